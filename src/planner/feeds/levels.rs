//! Lays the flat routes out in depth: retracts, ramps, lifted links, level after level.

use super::skin::Skin;
use super::timed::{Timed, schedule};
use crate::cutting::Limit;
use crate::engagement::Contact;
use crate::geometry::Segment;
use crate::job::{Order, Recipe};
use crate::planner::{Band, Route, Step};
use crate::program::block::flat;
use crate::program::gcode::Precision;
use crate::program::toolpath::{Move, Role, Section, Shape};
use kurbo::Point;
use std::f64::consts::PI;

/// Rapids stop this far above material, mm.
const CLEARANCE: f64 = 0.25;
/// A lifted link climbs over this many times its lift.
const LIFT_RUN: f64 = 8.0;
/// A move shorter than this many tool radii is a speck.
const SPECK: f64 = 0.02;
/// Room for this many moves is kept for each level's descents.
const RAMP_MOVES: usize = 64;

/// The moves for `routes`, which holds a route for each band and group; none if every route is empty.
pub(crate) fn section<'a>(
    recipe: &Recipe,
    bands: &[Band],
    routes: &'a [Vec<Route>],
    precision: Precision,
) -> Option<Section> {
    let mut levels = Vec::new();
    let timed = |(band, routes): (&Band, &'a Vec<Route>)| {
        let skin = Skin::new(recipe, band);
        routes.iter().map(|route| schedule(route, recipe, band, skin.as_ref())).collect::<Vec<_>>()
    };
    let timed: Vec<_> = bands.iter().zip(routes).map(timed).collect();
    for (band, groups) in bands.iter().zip(&timed) {
        for pair in band.heights.windows(2) {
            levels.extend(groups.iter().enumerate().map(|(group, route)| (group, route, pair[0], pair[1])));
        }
    }
    if recipe.operation.levels.order == Order::ByPocket {
        levels.sort_by_key(|level| level.0);
    }
    let moves = Vec::with_capacity(levels.iter().map(|level| level.1.len() + RAMP_MOVES).sum());
    let mut writer = Writer { recipe, precision, start: None, at: [0.0; 3], moves };
    for (_, route, top, floor) in levels {
        writer.level(route, top, floor);
    }
    let start = writer.start?;
    writer.rapid(flat(writer.at), recipe.safe_z);
    let operation = recipe.operation;
    Some(Section {
        name: operation.name.clone(),
        tool: operation.tool.clone(),
        rpm: operation.cut.rpm,
        engagement: (recipe.engagement.to_degrees() * 1e6).round() / 1e6,
        coolant: operation.coolant,
        start,
        moves: writer.moves,
    })
}

struct Writer<'a> {
    recipe: &'a Recipe<'a>,
    precision: Precision,
    start: Option<[f64; 3]>,
    at: [f64; 3],
    moves: Vec<Move>,
}

impl Writer<'_> {
    fn level(&mut self, route: &[Timed], top: f64, floor: f64) {
        let is_link = |step: &Timed| matches!(step, Timed::Level { role: Role::Link, .. });
        for run in route.chunk_by(|a, b| is_link(a) && is_link(b)) {
            match run[0] {
                Timed::Descent(Step::Ramp(track)) => self.ramp(track, top, floor),
                Timed::Descent(&Step::Plunge(point)) => {
                    self.move_over(point, floor + CLEARANCE);
                    self.push(Shape::Line, point, floor, Role::Plunge, Some(self.recipe.feeds.nominal));
                }
                Timed::Descent(_) => {}
                Timed::Level { role: Role::Link, .. } => self.link(run, floor),
                Timed::Level { path, role, feed } => self.follow(&path, floor, role, feed),
            }
        }
    }

    fn push(&mut self, shape: Shape, to: Point, z: f64, role: Role, feed: Option<f64>) {
        if flat(self.at).distance(to).max((z - self.at[2]).abs()) > 1e-6 {
            self.at = [to.x, to.y, z];
            let feed = feed.map(|feed| round_down(feed.min(self.recipe.feeds.fastest)));
            self.moves.push(Move { shape, to: self.at, role, feed, engagement: None });
        }
    }

    fn rapid(&mut self, to: Point, z: f64) {
        self.push(Shape::Line, to, z, Role::Rapid, None);
    }

    fn move_over(&mut self, to: Point, z: f64) {
        let safe_z = self.recipe.safe_z;
        if self.start.is_none() {
            self.at = [to.x, to.y, safe_z];
            self.start = Some(self.at);
        }
        self.rapid(flat(self.at), safe_z);
        self.rapid(to, safe_z);
        self.rapid(to, z.min(safe_z));
    }

    fn follow(&mut self, path: &Segment, z: f64, role: Role, feed: f64) {
        // An arc that bulges by less than a nanometre, or is only a speck, is a line.
        let shape = if (path.turn() * path.length).abs() < 8e-6 {
            Shape::Line
        } else {
            let (centre, clockwise) = (path.start.beside(path.curvature.recip()), path.curvature < 0.0);
            let centre = [centre.x, centre.y];
            if z == self.at[2] { Shape::Arc { centre, clockwise } } else { Shape::Helix { centre, clockwise } }
        };
        self.push(shape, path.end.at, z, role, Some(feed));
    }

    fn link(&mut self, run: &[Timed], floor: f64) {
        let pieces = || {
            run.iter()
                .filter_map(|step| if let Timed::Level { path, feed, .. } = step { Some((path, *feed)) } else { None })
        };
        // Rounding can turn a speck of a block any way, so none climbs or descends.
        let speck = SPECK * self.recipe.radius;
        let run_of = |path: &Segment| if path.length > speck { path.length } else { 0.0 };
        let length: f64 = pieces().map(|piece| run_of(piece.0)).sum();
        // The ends of a link touch the material, so the tool is on the floor there.
        let level = (0.1 * self.recipe.radius).min(length / 8.0);
        let lift = self.recipe.operation.path.lift.min(self.recipe.safe_z - floor).min(length / 2.0 - level);
        if lift <= 0.0 || level <= speck {
            return pieces().for_each(|(path, feed)| self.follow(path, floor, Role::Link, feed));
        }
        let climb = (LIFT_RUN * lift).min(length / 2.0 - level);
        let height = |along: f64| floor + lift * ((along.min(length - along) - level) / climb - 1e-9).clamp(0.0, 1.0);
        let mut done = 0.0;
        for (path, feed) in pieces() {
            let mut from = 0.0;
            for bend in [level, level + climb, length - level - climb, length - level].map(|along| along - done) {
                if from + speck < bend && bend < path.length - speck {
                    self.follow(&path.part(from, bend), height(done + bend), Role::Link, feed);
                    from = bend;
                }
            }
            done += run_of(path);
            self.follow(&path.part(from, path.length), height(done), Role::Link, feed);
        }
    }

    fn ramp(&mut self, track: &[Segment], top: f64, floor: f64) {
        let (recipe, lap) = (self.recipe, track.iter().map(|piece| piece.length).sum::<f64>());
        let steepest = recipe.operation.entry.ramp_angle.to_radians().tan();
        // Rounding moves each end of a block, so a short one needs some slope in hand.
        let block = track.iter().map(|piece| self.precision.shortest_block(piece)).fold(f64::MAX, f64::min);
        let slope = (steepest - self.precision.unit / block).max(0.5 * steepest);
        let start = (top + CLEARANCE).min(recipe.safe_z);
        // At least one whole lap is in material, so the level lap meets only the ramp's own floor.
        let slope = slope.min((top - floor) / lap);
        let rule = &recipe.feeds;
        let wanted = recipe.operation.entry.ramp_feed.unwrap_or(rule.chip.min(rule.nominal));
        let feed = rule.within_effort((wanted, Limit::Ramp), &Contact::straight(PI), slope * lap).0;

        let mut pieces = Vec::new();
        let mut z = floor;
        for piece in track.iter().rev().cycle() {
            let length = piece.length.min((start - z) / slope);
            pieces.push((piece.part(piece.length - length, piece.length), z));
            z += slope * length;
            if z >= start - 1e-9 {
                break;
            }
        }
        self.move_over(pieces[pieces.len() - 1].0.start.at, start);
        for (piece, z) in pieces.into_iter().rev().chain(track.iter().map(|piece| (*piece, floor))) {
            self.follow(&piece, z, Role::Ramp, feed.min(60.0 * recipe.motion.turning_speed(piece.curvature)));
        }
    }
}

/// To a whole mm/min, or a hundredth at a crawl.
fn round_down(feed: f64) -> f64 {
    if feed >= 100.0 { (feed + 1e-3).floor() } else { ((feed * 100.0 + 1e-3).floor() / 100.0).max(0.01) }
}
