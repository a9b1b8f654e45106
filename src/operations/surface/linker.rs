//! Cuts passes in order, and gets the tool from each to the next: along the surface, or off it and back on tangents.

use super::field::Field;
use super::fitting;
use super::locations::{CHORD_SHARE, Location, Locations};
use super::order::Order;
use super::pass::{Pass, Passes, heading, is_a_plunge, runs, tips};
use super::standing::Standing;
use super::ways::{LIFT, SLANT, Ways};
use crate::geometry::flat;
use crate::job::Direction;
use crate::planner::feeds::Writer;
use crate::program::toolpath::{Role, Section};
use crate::support::diagnostic::Diagnostic;
use crate::support::error::Error;
use crate::support::monitor::Progress;
use crate::support::units::Quantity;
use glam::DVec3;
use kurbo::Point;
use rayon::prelude::*;

/// Stock along a wall may taper out, too thin for the field to show, over this many tool radii.
const WEDGE: f64 = 1.5;

pub(super) struct Linker<'a> {
    field: &'a Field<'a>,
    writer: Writer<'a>,
    standing: Standing,
    /// The stock's volume at first, mm³.
    volume: f64,
    /// The last location of the last pass, and its heading there.
    end: Option<(Location, DVec3)>,
    tips: Vec<DVec3>,
    /// The locations that it has had to leave, which are about a pitch apart.
    held_off: Vec<Point>,
}

fn length(points: &[DVec3]) -> f64 {
    points
        .windows(2)
        .map(|pair| pair[0].distance(pair[1]))
        .sum()
}

/// The parts of `pass` between its plunges and the places where it `is_barred`, and those places.
///
/// It stops `short` mm before each.
fn without(
    mut pass: Pass,
    short: f64,
    is_barred: impl Fn(DVec3) -> bool,
) -> (Vec<Pass>, Vec<Point>) {
    let (is_reversible, mut lost) = (pass.is_reversible, Vec::new());
    let barred: Vec<bool> = pass
        .locations
        .iter()
        .map(|at| !at.tip.is_nan() && is_barred(at.tip))
        .collect();
    let (tips, count) = (&tips(&pass.locations), barred.len());
    for run in runs(&barred, 0) {
        let near = |end: usize| move |&index: &usize| tips[index].distance(tips[end]) < short;
        let before = (0..run.start).rev().take_while(near(run.start));
        for index in before
            .chain((run.end..count).take_while(near(run.end - 1)))
            .chain(run)
        {
            lost.push(flat(tips[index]));
            pass.locations[index] = Location::BREAK;
        }
    }
    let is_broken = |a: &Location, b: &Location| {
        (a.tip + b.tip).is_nan() || is_a_plunge(a, b) || (is_reversible && is_a_plunge(b, a))
    };
    (pass.parted(is_broken), lost)
}

impl<'a> Linker<'a> {
    pub fn new(field: &'a Field<'a>) -> Self {
        let standing = field.standing();
        Self {
            field,
            writer: Writer::new(field.recipe, field.stock.clone()),
            volume: standing.volume_above(field.recipe.floor),
            standing,
            end: None,
            tips: Vec::new(),
            held_off: Vec::new(),
        }
    }

    pub fn standing(&self) -> &Standing {
        &self.standing
    }

    fn ways(&self) -> Ways<'_> {
        Ways {
            field: self.field,
            standing: &self.standing,
        }
    }

    /// So far, mm³.
    pub fn removed(&self) -> f64 {
        self.volume - self.standing.volume_above(self.field.recipe.floor)
    }

    /// Tells of the surface that is left because the holder, the shank or a fixture is in the way.
    pub fn warning(&self) -> Option<Diagnostic> {
        let field = self.field;
        let is_left = |&index: &usize| {
            let tip = field.location(index).tip;
            field.nodes[index].is_wanted
                && (tip.z..f32::MAX.into()).contains(&field.lowest(flat(tip)))
        };
        let left: Vec<usize> = (0..field.nodes.len()).filter(is_left).collect();
        let area = (left.len() as f64 * field.pitch()
            + self.held_off.len() as f64 * field.surfacing.spacing)
            * field.pitch();
        let at = left
            .get(left.len() / 2)
            .map(|&index| field.heights.place(index))
            .or(self.held_off.first().copied())?;
        let area = Quantity::new("area", area.max(1.0), "mm²").to(0);
        Some(say!(
            "held_off",
            "about {} of the surface stays unfinished where the holder or the shank would hit the stock, or the tool a fixture, at {}",
            area,
            at
        ))
    }

    /// Its moves, and the places that it has cut at.
    pub fn finish(mut self) -> (Option<Section>, Vec<DVec3>) {
        if let Some(lead) = self
            .end
            .map(|(end, heading)| self.ways().lead_out(end, heading))
        {
            self.follow(&lead, Role::Finish, self.field.recipe.finish_feed);
            self.rise_out();
        }
        (self.writer.finish(), self.tips)
    }

    pub fn cut(
        &mut self,
        passes: Passes,
        locations: Locations,
        role: Role,
        progress: &Progress,
    ) -> Result<(), Error> {
        let recipe = self.field.recipe;
        let feed = if role == Role::Finish {
            recipe.finish_feed
        } else {
            recipe.feeds.nominal
        };
        let mut order = Order::new(self.allowed(passes.all), passes.reach);
        while let Some(whole) = order.next(self.end.map_or(DVec3::ZERO, |(end, _)| end.tip)) {
            // Only now is it known what the passes above have left beside the shank.
            let ways = self.ways();
            let (parts, lost) = without(whole, WEDGE * self.field.nose.radius, |tip| {
                !ways.clears_the_shank(tip)
            });
            self.held_off.extend(lost);
            let pitch = self.field.pitch();
            for mut pass in parts.into_iter().filter(|pass| pass.length() > pitch) {
                let Some(mut points) = self.get_onto(&mut pass, locations, role, feed) else {
                    continue;
                };
                points.extend(tips(&pass.locations[1..]));
                self.follow(&points, role, feed);
                let last = pass.locations[pass.locations.len() - 1];
                self.end = Some((
                    last,
                    -heading(pass.locations.iter().rev(), locations.longest),
                ));
            }
            progress.advance(0.0)?;
        }
        Ok(())
    }

    /// The parts of `passes` that the holder, the fixtures and the boundary allow, each the way that it is to be cut.
    fn allowed(&mut self, passes: Vec<Pass>) -> Vec<Pass> {
        let (field, path) = (self.field, self.field.recipe.path);
        let parts = |mut pass: Pass| {
            if path.direction == Direction::Conventional {
                pass.locations.reverse();
            }
            pass.is_reversible |= path.both_ways;
            without(pass, 0.0, |tip| !field.allows(tip))
        };
        let (parts, lost): (Vec<_>, Vec<_>) = passes.into_par_iter().map(parts).unzip();
        self.held_off.extend(
            lost.into_iter()
                .flatten()
                .filter(|&at| field.lowest(at) < f32::MAX.into()),
        );
        parts
            .into_iter()
            .flatten()
            .filter(|pass| pass.length() > field.pitch())
            .collect()
    }

    /// Takes the tool towards `pass` by the quicker way. Returns what is still to be cut up to its start.
    fn get_onto(
        &mut self,
        pass: &mut Pass,
        locations: Locations,
        role: Role,
        feed: f64,
    ) -> Option<Vec<DVec3>> {
        let (recipe, ways) = (self.field.recipe, self.ways());
        let near = 4.0 * self.field.surfacing.spacing.max(self.field.pitch());
        let step = self
            .end
            .and_then(|(end, _)| ways.step_over(end, pass, locations));
        if step
            .as_ref()
            .is_some_and(|step| length(step) < near * SLANT / 2.0)
        {
            return step;
        }
        let mut shortened = pass.clone();
        let Some(entry) = ways.entry(&mut shortened, locations) else {
            return step;
        };
        let lead_out = self.end.map(|(end, heading)| ways.lead_out(end, heading));
        let from = lead_out.as_ref().map(|lead| lead[lead.len() - 1]);
        let height = from.and_then(|from| ways.crossing(from, entry.points[0], locations));
        if let (Some(step), Some(from), Some(lead_out)) = (step, from, &lead_out) {
            let (motion, to) = (recipe.motion, entry.points[0]);
            let in_air = motion
                .retract_seconds(height.unwrap_or(recipe.safe_z) - to.z.midpoint(from.z))
                + motion.hop_seconds(from.distance(to));
            if length(&step) < length(lead_out) + length(&entry.points) + in_air * feed / 60.0 {
                return Some(step);
            }
        }
        *pass = shortened;
        if let Some(lead_out) = lead_out {
            self.follow(&lead_out, role, feed);
        }
        self.come_down(entry.points[0], height);
        let Some(depth) = entry.ramp else {
            return Some(entry.points);
        };
        let ramp_feed = self
            .writer
            .slot_feed(depth, 0.0)
            .min(recipe.ramp_feed.unwrap_or(feed));
        self.follow(&entry.points, Role::Ramp, ramp_feed);
        Some(vec![pass.locations[0].tip])
    }

    fn rise_out(&mut self) {
        let (recipe, at) = (self.field.recipe, self.writer.position());
        self.go(at.with_z(at.z.max(self.field.stock.workpiece.top + recipe.feed_height)));
    }

    /// To `to`, which is in the clear: across at `height`, or else over the stock.
    fn come_down(&mut self, to: DVec3, height: Option<f64>) {
        let above = self.field.stock.workpiece.top + self.field.recipe.feed_height;
        if let Some(height) = height {
            self.go(self.writer.position().with_z(height));
            self.go(to.with_z(height));
        } else {
            if self.end.is_some() {
                self.rise_out();
            }
            self.writer.move_over(flat(to), above.max(to.z));
        }
        self.go(to.with_z((to.z + LIFT).min(self.writer.position().z)));
        self.writer.feed(flat(to), to.z, Role::Plunge);
    }

    /// At the link feed, unless the tool is still on the surface.
    fn go(&mut self, to: DVec3) {
        let (recipe, from) = (self.field.recipe, self.writer.position());
        if self
            .end
            .is_some_and(|(end, _)| end.tip.distance(from) < self.field.pitch())
        {
            self.writer.feed(
                flat(from),
                to.z.min(from.z + self.field.nose.height()),
                Role::Link,
            );
        }
        self.writer.line(to, Role::Link, recipe.feeds.fastest);
    }

    fn follow(&mut self, points: &[DVec3], role: Role, feed: f64) {
        for (to, arc) in
            fitting::moves(points, (1.0 - CHORD_SHARE) * self.field.surfacing.tolerance)
        {
            match arc {
                Some(arc) => self.writer.follow(&arc, to.z, role, feed),
                None => self.writer.line(to, role, feed),
            }
        }
        let first = self.tips.len();
        for &point in points {
            if self
                .tips
                .last()
                .is_none_or(|last| last.distance(point) > self.field.pitch())
            {
                self.tips.push(point);
            }
        }
        self.tips.extend(points.last());
        self.standing
            .cut(self.field.nose, self.tips[first..].iter().copied());
    }
}
