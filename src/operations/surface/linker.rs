//! Cuts passes in order, and gets the tool from each to the next: along the surface, or off it and back on tangents.

use super::field::Field;
use super::fitting;
use super::locations::{CHORD_SHARE, Location, Locations, Settling};
use super::order::Order;
use super::pass::{Pass, Passes, is_a_plunge};
use super::standing::Standing;
use crate::geometry::flat;
use crate::job::Direction;
use crate::planner::feeds::Writer;
use crate::program::toolpath::{Role, Section};
use crate::setup::Nose;
use crate::support::diagnostic::Diagnostic;
use crate::support::error::Error;
use crate::support::monitor::Progress;
use crate::support::units::Quantity;
use glam::DVec3;
use kurbo::Point;
use rayon::prelude::*;

/// A step onto a closed pass goes this many times as far along it as across, and so meets it nearly on a tangent.
const SLANT: f64 = 3.0;
/// A lead ends this many of the field's pitches off the surface, and is this many times as long.
const LEAD_RISE: f64 = 1.6;
const LEAD_RUN: f64 = 3.0;
const LEAD_POINTS: u32 = 4;
/// Where a lead-in would start in stock, it is tried from this many spacings to each side, over the last pass.
const ASIDE: [f64; 5] = [0.0, 1.5, -1.5, 3.0, -3.0];
/// The tool crosses this far above the stock, mm.
const LIFT: f64 = 0.3;
/// Stock within this of the shank, mm, only rubs.
const SKIN: f64 = 0.04;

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

/// The way onto a pass from the clear. It ends where the pass starts.
struct Entry {
    points: Vec<DVec3>,
    /// How deep the stock is, if it must ramp down through that.
    ramp: Option<f64>,
}

fn length(points: &[DVec3]) -> f64 {
    points
        .windows(2)
        .map(|pair| pair[0].distance(pair[1]))
        .sum()
}

fn tips(locations: &[Location]) -> Vec<DVec3> {
    locations.iter().map(|location| location.tip).collect()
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
            .map(|(end, heading)| self.lead_out(end, heading, self.field.locations()))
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
            let mut points = self.get_onto(&mut pass, locations, role, feed);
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
        let (field, recipe) = (self.field, self.field.recipe);
        let shank = Nose {
            radius: field.nose.radius - SKIN,
            flat: field.nose.radius - SKIN,
            ..Nose::default()
        };
        let flutes = if go_down {
            f64::MAX
        } else {
            recipe.tool.flute_length.unwrap_or(f64::MAX)
        };
        let is_too_short = |tip: DVec3| {
            tip.z + flutes < field.stock.workpiece.top
                && self.standing.resting(shank, flat(tip)) > tip.z + flutes
        };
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
    ) -> Vec<DVec3> {
        let recipe = self.field.recipe;
        let near = 4.0 * self.field.surfacing.spacing.max(self.field.pitch());
        let step = self
            .end
            .and_then(|(end, _)| self.step_over(end, pass, locations));
        if let Some(step) = step
            .as_ref()
            .filter(|step| length(step) < near * SLANT / 2.0)
        {
            return step.clone();
        }
        let entry = self.entry(pass, locations);
        let lead_out = self
            .end
            .map(|(end, heading)| self.lead_out(end, heading, self.field.locations()));
        let from = lead_out.as_ref().map(|lead| lead[lead.len() - 1]);
        let height = from.and_then(|from| self.crossing(from, entry.points[0], locations));
        if let (Some(step), Some(from), Some(lead_out)) = (step, from, &lead_out) {
            let (motion, to) = (recipe.motion, entry.points[0]);
            let in_air = motion
                .retract_seconds(height.unwrap_or(recipe.safe_z) - to.z.midpoint(from.z))
                + motion.hop_seconds(from.distance(to));
            if length(&step) < length(lead_out) + length(&entry.points) + in_air * feed / 60.0 {
                return step;
            }
        }
        if let Some(lead_out) = lead_out {
            self.follow(&lead_out, role, feed);
        }
        self.come_down(entry.points[0], height);
        let Some(depth) = entry.ramp else {
            return entry.points;
        };
        let ramp_feed = self
            .writer
            .slot_feed(depth, 0.0)
            .min(recipe.ramp_feed.unwrap_or(feed));
        self.follow(&entry.points, Role::Ramp, ramp_feed);
        vec![pass.locations[0].tip]
    }

    /// The way along the surface from `end` to `pass`, if there is one. A closed pass is then begun further on.
    fn step_over(
        &self,
        end: Location,
        pass: &mut Pass,
        locations: Locations,
    ) -> Option<Vec<DVec3>> {
        let Field {
            surfacing, nose, ..
        } = self.field;
        let gap = end.tip.distance(pass.locations[0].tip);
        if gap > 6.0 * nose.radius + 20.0 * surfacing.spacing {
            return None;
        }
        if pass.is_closed() {
            let (start, ahead) = (
                pass.locations[0].tip,
                (SLANT * gap.min(2.0 * surfacing.spacing)).min(pass.length() / 8.0),
            );
            pass.start_at(
                pass.locations
                    .iter()
                    .position(|other| other.tip.distance(start) >= ahead)
                    .unwrap_or(0),
            );
        }
        let way = locations.refined(&[end, pass.locations[0]], Settling::Outwards);
        let is_sound = |pair: &[Location]| {
            let tip = pair[1].tip;
            self.field.allows(tip)
                && !is_a_plunge(&pair[0], &pair[1])
                && self.standing.heights.round(flat(tip))[1] - tip.z < surfacing.deepest
        };
        let flutes = self.field.recipe.tool.flute_length.unwrap_or(f64::MAX);
        let shank = Nose {
            radius: nose.radius - SKIN,
            flat: nose.radius - SKIN,
            ..Nose::default()
        };
        let has_room = |location: &Location| {
            flutes == f64::MAX
                || self.standing.resting(shank, flat(location.tip)) < location.tip.z + flutes
        };
        (way.windows(2).all(is_sound) && way.iter().all(has_room)).then(|| tips(&way))
    }

    /// An arc that leaves `from` along `heading`, and ends `off` the line of that. It is lifted where the model is in its way.
    fn lead(
        &self,
        from: Location,
        heading: DVec3,
        off: DVec3,
        locations: Locations,
    ) -> Option<Vec<DVec3>> {
        let run = LEAD_RUN * off.length();
        let mut arc = vec![from];
        for share in (1..=LEAD_POINTS).map(|point| f64::from(point) / f64::from(LEAD_POINTS)) {
            let tip = from.tip + heading * (run * share) + off * (share * share);
            let lift = (locations.at(flat(tip)).tip.z + off.z.max(0.0) * share * share / 2.0
                - tip.z)
                .max(0.0);
            arc.push(Location {
                tip: tip + DVec3::Z * lift,
                ..from
            });
            if lift > run * share {
                return None;
            }
        }
        let arc = locations.refined(&arc, Settling::Outwards);
        arc.iter()
            .all(|location| self.field.allows(location.tip))
            .then(|| tips(&arc))
    }

    fn lead_out(&self, end: Location, heading: DVec3, locations: Locations) -> Vec<DVec3> {
        let off = end.normal * (LEAD_RISE * self.field.pitch());
        let mut leads = [heading, DVec3::ZERO, -heading]
            .into_iter()
            .filter_map(|heading| self.lead(end, heading, off, locations));
        leads
            .find(|lead| self.is_light(lead))
            .unwrap_or_else(|| vec![end.tip])
    }

    /// Whether the tool meets no tall stock along `points`, where no pass has gone before it.
    fn is_light(&self, points: &[DVec3]) -> bool {
        let Field {
            nose, surfacing, ..
        } = self.field;
        let body = Nose {
            radius: nose.radius - SKIN,
            ..*nose
        };
        points
            .iter()
            .all(|&tip| self.standing.resting(body, flat(tip)) < tip.z + surfacing.deepest / 2.0)
    }

    /// The Z from which the tool is clear of the stock at `axis`, with room for what lies between the field's points.
    fn clear_height(&self, axis: Point) -> f64 {
        let room = 1.1 * self.field.pitch();
        self.standing.resting(self.field.nose.grown(room), axis) + room
    }

    fn entry(&self, pass: &Pass, locations: Locations) -> Entry {
        let (start, forwards) = (
            pass.locations[0],
            heading(pass.locations.iter(), locations.longest),
        );
        let aside = start.normal.cross(forwards).normalize_or_zero() * self.field.surfacing.spacing;
        for (heading, rise) in [
            (-forwards, LEAD_RISE),
            (-forwards, 2.0 * LEAD_RISE),
            (forwards, 2.0 * LEAD_RISE),
        ] {
            for spacings in ASIDE {
                let off = start.normal * (rise * self.field.pitch()) + aside * spacings;
                if let Some(mut points) = self.lead(start, heading, off, locations)
                    && points
                        .last()
                        .is_some_and(|&first| first.z >= self.clear_height(flat(first)))
                    && self.is_light(&points)
                {
                    points.reverse();
                    return Entry { points, ramp: None };
                }
            }
        }
        self.ramp(pass)
    }

    /// To and fro over the start of `pass`, nearing it at the ramp's angle.
    fn ramp(&self, pass: &Pass) -> Entry {
        let slope = self.field.recipe.entry.ramp_angle.to_radians().tan();
        let stretch = pass.locations.iter().take_while(|other| {
            other.tip.distance(pass.locations[0].tip) < 3.0 * self.field.nose.radius
        });
        let stretch: Vec<&Location> = stretch.collect();
        // It is run both ways, so it ends before any wall.
        let count = stretch
            .windows(2)
            .take_while(|pair| !is_a_plunge(pair[1], pair[0]))
            .count();
        let (mut points, mut above) = (vec![pass.locations[0].tip], 0.0);
        let mut last = points[0];
        for tip in (1..=count)
            .chain((0..count).rev())
            .cycle()
            .map(|index| stretch[index].tip)
        {
            above += slope * tip.distance(last).max(self.field.pitch() / 20.0);
            last = tip;
            points.push(tip + DVec3::Z * above);
            if tip.z + above >= self.clear_height(flat(tip)) {
                break;
            }
        }
        points.reverse();
        Entry {
            points,
            ramp: Some(above),
        }
    }

    /// The Z at which the tool can go straight from over `from` to over `to`; none if it must leave the stock for that.
    fn crossing(&self, from: DVec3, to: DVec3, locations: Locations) -> Option<f64> {
        let count = (flat(from).distance(flat(to)) / locations.longest.min(self.field.pitch()))
            .ceil()
            .max(1.0);
        let mut height = from.z.max(to.z);
        for step in 0..=count as usize {
            let axis = flat(from.lerp(to, step as f64 / count));
            let mut lowest = self.field.lowest(axis).max(
                Locations {
                    floor: height - LIFT,
                    ..locations
                }
                .at(axis)
                .tip
                .z,
            );
            if step.is_multiple_of(2) {
                lowest = lowest.max(self.clear_height(axis));
            }
            height = height.max(lowest + LIFT);
            if height > self.field.recipe.safe_z {
                return None;
            }
        }
        Some(height)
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
        self.writer.link_to(to, recipe.feeds.fastest);
    }

    fn follow(&mut self, points: &[DVec3], role: Role, feed: f64) {
        for (path, z) in
            fitting::moves(points, (1.0 - CHORD_SHARE) * self.field.surfacing.tolerance)
        {
            self.writer.follow(&path, z, role, feed);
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

/// That from the first of `locations` to the first that is `far` from it.
fn heading<'a>(mut locations: impl Iterator<Item = &'a Location>, far: f64) -> DVec3 {
    let from = locations.next().map_or(DVec3::ZERO, |first| first.tip);
    let mut way = DVec3::ZERO;
    for location in locations {
        way = location.tip - from;
        if way.length() > far {
            break;
        }
    }
    way.normalize_or_zero()
}
