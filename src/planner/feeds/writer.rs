//! Turns levels into moves: descents, ramps, cuts, lifted links and retracts.

use super::clearance::{Clearance, MARGIN, Way};
use super::lift::Lift;
use super::ramp::Ramp;
use super::timed::Timed;
use crate::geometry::{Boundary, MultiPolygon, Segment, flat, raised, region};
use crate::job::Recipe;
use crate::planner::InProcess;
use crate::program::toolpath::{Move, Role, Section, Shape};
use crate::setup::{Obstacle, Void, Workpiece};
use geo::Contains;
use glam::DVec3;
use kurbo::{Point, Rect};
use std::iter::{repeat, repeat_n};

/// A ramp starts this far above material, mm.
pub(crate) const RAMP_LEAD: f64 = 0.25;
/// Room for this many moves is kept for the descents.
const DESCENT_MOVES: usize = 128;

/// One route at one depth.
pub(crate) struct Level<'a> {
    pub centres: &'a MultiPolygon,
    pub route: &'a [Timed<'a>],
    pub top: f64,
    pub floor: f64,
}

pub(crate) struct Writer<'a> {
    pub(super) recipe: &'a Recipe<'a>,
    pub(super) workpiece: &'a Workpiece,
    start: Option<DVec3>,
    at: DVec3,
    moves: Vec<Move>,
    stock: InProcess<'a>,
    /// Only what this very tool has cut, where its holder is clear too.
    own: InProcess<'a>,
    /// Whether the tool has yet to get out of a place that is too tight for a rapid.
    is_hemmed_in: bool,
}

impl<'a> Writer<'a> {
    /// Ramps start from the floors of `stock`, where they fit.
    pub fn new(recipe: &'a Recipe, stock: InProcess<'a>) -> Self {
        let (workpiece, own) = (stock.workpiece, InProcess::new(stock.workpiece));
        Self {
            recipe,
            workpiece,
            start: None,
            at: DVec3::ZERO,
            moves: Vec::new(),
            stock,
            own,
            is_hemmed_in: false,
        }
    }

    /// About `count` moves are to come.
    pub fn reserve(&mut self, count: usize) {
        self.moves.reserve(count + DESCENT_MOVES);
    }

    /// Lets the tool stay down over the `voids` that it has just made.
    pub fn stay_down_over(&mut self, voids: &[Void]) {
        self.stock.remove(voids.to_vec());
        self.own.remove(voids.to_vec());
    }

    pub fn position(&self) -> DVec3 {
        self.at
    }

    pub fn level(&mut self, level: &Level) {
        let is_link = |step: &Timed| {
            matches!(
                step,
                Timed::Level {
                    role: Role::Link,
                    ..
                }
            )
        };
        let walls = (self.recipe.path.lift > 0.0).then(|| Boundary::new(level.centres));
        for run in level.route.chunk_by(|a, b| is_link(a) && is_link(b)) {
            match run[0] {
                Timed::Ramp(track) => self.ramp(track, level),
                Timed::Slot(trail) => self.slot(trail, level),
                Timed::Plunge(point, way) => self.plunge(point, way, level),
                Timed::Retract(way) => self.leave(way),
                Timed::Level {
                    role: Role::Link, ..
                } => self.link(run, level.floor, walls.as_ref()),
                Timed::Level { path, role, feed } => self.follow(&path, level.floor, role, feed),
            }
        }
    }

    /// None if there were no moves.
    pub fn finish(mut self) -> Option<Section> {
        let start = self.start?;
        self.get_clear();
        self.rapid(flat(self.at), start.z);
        let Recipe {
            name,
            tool,
            coolant,
            rpm,
            engagement,
            ..
        } = *self.recipe;
        Some(Section {
            name: name.map(str::to_owned),
            tool: tool.clone(),
            rpm,
            engagement: (engagement.to_degrees() * 1e6).round() / 1e6,
            coolant,
            start: start.into(),
            moves: self.moves,
        })
    }

    pub fn push(&mut self, shape: Shape, to: Point, z: f64, role: Role, feed: Option<f64>) {
        if flat(self.at).distance(to).max((z - self.at.z).abs()) > 1e-6 {
            self.at = raised(to, z);
            let feed = feed.map(|feed| Move::written_feed(feed.min(self.recipe.feeds.fastest)));
            self.moves.push(Move {
                shape,
                to: self.at.into(),
                role,
                feed,
                engagement: None,
            });
        }
    }

    pub fn rapid(&mut self, to: Point, z: f64) {
        self.push(Shape::Line, to, z, Role::Rapid, None);
    }

    /// A straight move through air at the nominal feed.
    pub fn feed(&mut self, to: Point, z: f64, role: Role) {
        self.push(Shape::Line, to, z, role, Some(self.recipe.feeds.nominal));
    }

    /// A straight move at `feed`.
    pub fn line(&mut self, to: DVec3, role: Role, feed: f64) {
        self.push(Shape::Line, flat(to), to.z, role, Some(feed));
    }

    /// The Z at which rapids are clear of the stock and of `fixtures`.
    fn height_over<'f>(&self, fixtures: impl Iterator<Item = &'f Obstacle>) -> f64 {
        let safe_height = self.recipe.safe_z - self.workpiece.top;
        fixtures
            .map(|fixture| fixture.height + fixture.clearance.max(safe_height))
            .fold(self.recipe.safe_z, f64::max)
    }

    /// Goes up, over to `to`, and down to `z`.
    pub fn move_over(&mut self, to: Point, z: f64) {
        self.get_clear();
        let fixtures = &self.workpiece.fixtures;
        if self.start.is_none() {
            self.at = raised(to, self.height_over(fixtures.iter()));
            self.start = Some(self.at);
        }
        // Some controllers run each axis of a rapid at its own speed, so the tool may be anywhere in this box.
        let crossed = Rect::from_points(flat(self.at), to);
        let tool = self.recipe.tool;
        let in_the_way = |fixture: &&Obstacle| {
            let berth = tool.radius_within(f64::MAX) + fixture.clearance;
            region::bounds(&fixture.region)
                .inflate(berth, berth)
                .overlaps(crossed)
        };
        let height = self
            .height_over(fixtures.iter().filter(in_the_way))
            .max(self.at.z);
        self.rapid(flat(self.at), height);
        self.rapid(to, height);
        self.rapid(to, z);
    }

    /// Comes down by `way` to `point` at the Z of `z`, where the material is no higher than `material`.
    pub fn descend(&mut self, point: Point, way: Way, material: f64, z: f64) {
        if self.stay_down(point, way, material, z) {
            return;
        }
        match way {
            Way::Rapid(clear) => {
                self.move_over(clear, material + self.recipe.feed_height);
                self.feed(clear, z, Role::Plunge);
                self.feed(point, z, Role::Link);
            }
            Way::Fed => {
                self.move_over(point, self.workpiece.top + self.recipe.feed_height);
                self.feed(point, z, Role::Plunge);
            }
        }
    }

    /// The same without leaving the stock, if the tool has cleared a straight way there.
    fn stay_down(&mut self, point: Point, way: Way, material: f64, z: f64) -> bool {
        let over = if let Way::Rapid(clear) = way {
            clear
        } else {
            point
        };
        let height = self
            .own
            .crossing(flat(self.at), over, self.at.z.max(z), self.recipe);
        let Some(height) =
            height.filter(|&height| self.start.is_some() && height < self.workpiece.top)
        else {
            return false;
        };
        let feeds = &self.recipe.feeds;
        let is_hemmed_in = std::mem::take(&mut self.is_hemmed_in);
        // Where the way is clear at its present height, the tool rises as it goes.
        if is_hemmed_in
            || self
                .own
                .crossing(flat(self.at), over, self.at.z, self.recipe)
                != Some(self.at.z)
        {
            let upwards = if is_hemmed_in {
                feeds.nominal
            } else {
                feeds.fastest
            };
            self.push(
                Shape::Line,
                flat(self.at),
                height,
                Role::Link,
                Some(upwards),
            );
        }
        self.push(Shape::Line, over, height, Role::Link, Some(feeds.fastest));
        if matches!(way, Way::Rapid(_)) {
            self.push(
                Shape::Line,
                over,
                height.min(material + self.recipe.feed_height).max(z),
                Role::Link,
                Some(feeds.fastest),
            );
        }
        self.feed(over, z, Role::Plunge);
        self.feed(point, z, Role::Link);
        true
    }

    /// Gets the tool off the walls, if there is room.
    pub fn leave(&mut self, way: Way) {
        match way {
            Way::Rapid(clear) => self.feed(clear, self.at.z, Role::Link),
            Way::Fed => self.is_hemmed_in = true,
        }
    }

    /// Gets the tool ready for a rapid up.
    fn get_clear(&mut self) {
        if std::mem::take(&mut self.is_hemmed_in) {
            self.feed(
                flat(self.at),
                self.workpiece.top + self.recipe.feed_height,
                Role::Link,
            );
        } else if self.start.is_some() && self.at.z < self.workpiece.top {
            // A bull nose sits in the fillet that it has made.
            self.feed(
                flat(self.at),
                self.at.z + self.fillet(self.at.z),
                Role::Link,
            );
        }
    }

    /// The highest material along `track`, if it is known to be below `top`, and whether a rapid can go down to it.
    pub fn ground_under(&self, track: &[Segment], top: f64) -> Option<(f64, bool)> {
        let (z, room) = self
            .stock
            .floor_under(track, self.recipe)
            .filter(|&(z, _)| z < top - 1e-3)?;
        Some((z, room > MARGIN))
    }

    fn plunge(&mut self, point: Point, way: Way, level: &Level) {
        let recipe = self.recipe;
        let holes = recipe
            .entry
            .predrilled
            .iter()
            .filter(|hole| recipe.hole_floor(hole) < level.floor + 1e-3);
        let mut around = holes.filter(|hole| {
            hole.centre.distance(point) < hole.diameter / 2.0 - recipe.radius + recipe.tolerance
        });
        let is_in_sight = |centre: Point| {
            (0..16).all(|step| {
                level
                    .centres
                    .contains(&region::coord(centre.lerp(point, f64::from(step) / 16.0)))
            })
        };
        match around.find(|hole| is_in_sight(hole.centre)) {
            Some(hole) => {
                // A drilled hole holds chips and may have wandered, so all of this level's part of it is fed.
                self.descend(
                    hole.centre,
                    self.way_down_to(hole.centre, level),
                    level.top,
                    level.floor,
                );
                self.feed(point, level.floor, Role::Link);
            }
            None => self.descend(point, way, level.floor, level.floor),
        }
    }

    /// The height of the fillet that a rounded end has left along the walls of a floor at `z`.
    pub(super) fn fillet(&self, z: f64) -> f64 {
        let nose = self.recipe.tool.nose();
        if z < self.workpiece.top && nose.is_rounded() {
            nose.height()
        } else {
            0.0
        }
    }

    /// The Z at which a ramp into a floor at `z` starts.
    pub(super) fn ramp_start(&self, z: f64) -> f64 {
        z + (RAMP_LEAD + self.fillet(z)).min(self.recipe.feed_height)
    }

    /// The way through the levels above to `point` at the top of `level`.
    pub(super) fn way_down_to(&self, point: Point, level: &Level) -> Way {
        match level.top + self.recipe.feed_height >= self.workpiece.top {
            true => Way::Rapid(point),
            false => Clearance {
                recipe: self.recipe,
                centres: level.centres,
                air: None,
            }
            .when_done(point),
        }
    }

    fn ramp(&mut self, track: &[Segment], level: &Level) {
        let ground = self.ground_under(track, level.top);
        let top = ground.map_or(level.top, |(z, _)| z.max(level.floor));
        let depth = if ground.is_some() {
            (top - level.floor).max(RAMP_LEAD)
        } else {
            top - level.floor
        };
        let ramp = Ramp::new(track, depth, self.recipe);
        let last_lap = repeat_n(ramp.last_slope(track, self.recipe.radius), track.len());
        let start = self.ramp_start(top);
        // Laid out from the floor up, so that the ramp ends at the track's start.
        let mut pieces = Vec::new();
        let mut z = level.floor;
        let mut entry = track[0].start.at;
        for (piece, slope) in track
            .iter()
            .rev()
            .cycle()
            .zip(last_lap.chain(repeat(ramp.slope)))
        {
            let length = piece.length.min((start - z) / slope);
            let part = piece.part(piece.length - length, piece.length);
            entry = part.start.at;
            pieces.push((part, z));
            z += slope * length;
            if z >= start - 1e-9 {
                break;
            }
        }
        let way = match ground {
            Some((_, true)) => Way::Rapid(entry),
            Some((_, false)) => Way::Fed,
            None => self.way_down_to(entry, level),
        };
        self.descend(entry, way, top, start);
        for (piece, z) in pieces
            .into_iter()
            .rev()
            .chain(track.iter().map(|piece| (*piece, level.floor)))
        {
            let turning = 60.0 * self.recipe.motion.turning_speed(piece.curvature);
            self.follow(&piece, z, Role::Ramp, ramp.feed.min(turning));
        }
    }

    pub fn follow(&mut self, path: &Segment, z: f64, role: Role, feed: f64) {
        // An arc that bulges by less than a nanometre, or is only a speck, is a line.
        let shape = if (path.turn() * path.length).abs() < 8e-6 {
            Shape::Line
        } else {
            let (centre, clockwise) = (
                path.start.beside(path.curvature.recip()),
                path.curvature < 0.0,
            );
            let centre = [centre.x, centre.y];
            if z == self.at.z {
                Shape::Arc { centre, clockwise }
            } else {
                Shape::Helix { centre, clockwise }
            }
        };
        self.push(shape, path.end.at, z, role, Some(feed));
    }

    /// Lifts it, given the `walls` that it must come down clear of.
    fn link(&mut self, run: &[Timed], floor: f64, walls: Option<&Boundary>) {
        let pieces = run.iter().filter_map(|step| {
            if let Timed::Level { path, feed, .. } = *step {
                Some((path, feed))
            } else {
                None
            }
        });
        let path = || pieces.clone().map(|(path, _)| path).collect::<Vec<_>>();
        let Some(mut lift) = walls.and_then(|walls| Lift::new(&path(), walls, self.recipe, floor))
        else {
            return pieces.for_each(|(path, feed)| self.follow(&path, floor, Role::Link, feed));
        };
        for (path, feed) in pieces {
            for (part, height) in lift.parts(&path) {
                self.follow(&part, floor + height, Role::Link, feed);
            }
        }
    }
}
