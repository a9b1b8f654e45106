//! Cuts passes in order, and gets the tool from each to the next: along the surface, or off it and back on tangents.

use super::field::Field;
use super::fitting;
use super::locations::{CHORD_SHARE, Location, Locations};
use super::order::Order;
use super::pass::{Pass, Passes, heading, is_a_plunge, tips};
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

pub(super) struct Linker<'a> {
    field: &'a Field<'a>,
    writer: Writer<'a>,
    standing: Standing,
    /// The stock's volume at first, mm³.
    volume: f64,
    /// The last location of the last pass, and its heading there.
    end: Option<(Location, DVec3)>,
    tips: Vec<DVec3>,
    /// The length of pass that the shank has had to leave, mm, and a place on it.
    held_off: Option<(f64, Point)>,
}

fn length(points: &[DVec3]) -> f64 {
    points
        .windows(2)
        .map(|pair| pair[0].distance(pair[1]))
        .sum()
}

impl<'a> Linker<'a> {
    pub fn new(field: &'a Field<'a>) -> Self {
        let writer = Writer::new(field.recipe, field.stock.clone());
        let mut linker = Self {
            field,
            writer,
            standing: field.standing(),
            volume: 0.0,
            end: None,
            tips: Vec::new(),
            held_off: None,
        };
        linker.volume = -linker.removed();
        linker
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
        let heights = self
            .standing
            .heights
            .values
            .iter()
            .map(|&height| (f64::from(height) - self.field.recipe.floor).max(0.0));
        self.volume - heights.sum::<f64>() * self.field.pitch().powi(2)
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
        let area = left.len() as f64 * field.pitch().powi(2)
            + self
                .held_off
                .map_or(0.0, |(length, _)| length * field.surfacing.spacing);
        let at = left
            .get(left.len() / 2)
            .map(|&index| field.heights.place(index))
            .or(self.held_off.map(|(_, at)| at))?;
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
        let reach = passes.reach;
        let mut order = Order::new(self.allowed(passes), reach);
        while let Some(mut pass) = order.next(self.end.map_or(DVec3::ZERO, |(end, _)| end.tip)) {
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
            progress.advance(0.0)?;
        }
        Ok(())
    }

    /// The parts of `passes` that every part of the tool can take, each the way that it is to be cut.
    fn allowed(&mut self, Passes { all, go_down, .. }: Passes) -> Vec<Pass> {
        let (field, recipe, ways) = (self.field, self.field.recipe, self.ways());
        let is_too_short = |tip: DVec3| !ways.clears_the_shank(tip, go_down);
        let parts = |mut pass: Pass| {
            if recipe.path.direction == Direction::Conventional {
                pass.locations.reverse();
            }
            pass.is_reversible |= recipe.path.both_ways;
            let (is_reversible, mut lost) = (pass.is_reversible, None);
            for location in &mut pass.locations {
                let is_held_off = field.allows(location.tip) && is_too_short(location.tip);
                if is_held_off
                    || field.lowest(flat(location.tip)) < f32::MAX.into()
                        && !field.allows(location.tip)
                        && !location.tip.is_nan()
                {
                    lost.get_or_insert((0.0, flat(location.tip))).0 += field.pitch();
                }
                if is_held_off || !field.allows(location.tip) {
                    *location = Location::BREAK;
                }
            }
            let is_broken = |a: &Location, b: &Location| {
                (a.tip + b.tip).is_nan()
                    || is_a_plunge(a, b)
                    || (is_reversible && is_a_plunge(b, a))
            };
            (pass.parted(is_broken), lost)
        };
        let (parts, lost): (Vec<_>, Vec<_>) = all.into_par_iter().map(parts).unzip();
        self.held_off = self
            .held_off
            .into_iter()
            .chain(lost.into_iter().flatten())
            .reduce(|all, more| (all.0 + more.0, all.1));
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
