//! Ways onto a pass, off it and across to the next, which keep out of the stock as it stands.

use super::field::Field;
use super::locations::{Location, Locations, Settling};
use super::pass::{Pass, heading, is_a_plunge, tips};
use super::standing::Standing;
use crate::geometry::flat;
use crate::setup::Nose;
use glam::DVec3;
use kurbo::Point;

/// A step onto a closed pass goes this many times as far along it as across, and so meets it nearly on a tangent.
pub(super) const SLANT: f64 = 3.0;
/// A lead ends this many of the field's pitches off the surface, and is this many times as long.
const LEAD_RISE: f64 = 1.6;
const LEAD_RUN: f64 = 3.0;
const LEAD_POINTS: u32 = 4;
/// Where a lead-in would start in stock, it is tried from this many spacings to each side, over the last pass.
const ASIDE: [f64; 5] = [0.0, 1.5, -1.5, 3.0, -3.0];
/// The tool crosses this far above the stock, mm.
pub(super) const LIFT: f64 = 0.3;
/// Stock within this of the shank, mm, only rubs.
const SKIN: f64 = 0.04;

/// The way onto a pass from the clear. It ends where the pass starts.
pub(super) struct Entry {
    pub points: Vec<DVec3>,
    /// How deep the stock is, if it must ramp down through that.
    pub ramp: Option<f64>,
}

#[derive(Clone, Copy)]
pub(super) struct Ways<'a> {
    pub field: &'a Field<'a>,
    pub standing: &'a Standing,
}

impl Ways<'_> {
    /// Whether the stock round the tool at `tip` stands no higher than its flutes.
    pub fn clears_the_shank(&self, tip: DVec3) -> bool {
        let Field {
            nose,
            recipe,
            stock,
            ..
        } = self.field;
        let flutes = recipe.tool.flute_length.unwrap_or(f64::MAX);
        let is_clear = |radius: f64| {
            self.standing.resting(Nose::cylinder(radius), flat(tip)) <= tip.z + flutes
        };
        // A corner of the stock may lie between the field's points. Only along a wall that the flutes have cut is none expected.
        let slides =
            || flutes >= nose.height() && self.field.has_a_wall_above(tip + DVec3::Z * flutes);
        tip.z + flutes >= stock.workpiece.top
            || is_clear(nose.radius + self.field.pitch())
            || (is_clear(nose.radius - SKIN) && slides())
    }

    /// The way along the surface from `end` to `pass`, if there is one. A closed pass is then begun further on.
    pub fn step_over(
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
        (way.windows(2).all(is_sound)
            && way
                .iter()
                .all(|location| self.clears_the_shank(location.tip)))
        .then(|| tips(&way))
    }

    /// An arc that leaves `from` along `heading`, and ends `off` the line of that. It is lifted where the model is in its way.
    fn lead(
        &self,
        from: Location,
        heading: DVec3,
        off: DVec3,
        locations: Locations,
    ) -> Option<Vec<Location>> {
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
            .then_some(arc)
    }

    pub fn lead_out(&self, end: Location, heading: DVec3) -> Vec<DVec3> {
        let (off, locations) = (
            end.normal * (LEAD_RISE * self.field.pitch()),
            self.field.locations(),
        );
        let mut leads = [heading, DVec3::ZERO, -heading]
            .into_iter()
            .filter_map(|heading| self.lead(end, heading, off, locations));
        tips(
            &leads
                .find(|lead| self.is_gentle(lead))
                .unwrap_or_else(|| vec![end]),
        )
    }

    /// Whether the tool neither plunges nor meets tall stock along `lead`, where no pass has gone before it.
    fn is_gentle(&self, lead: &[Location]) -> bool {
        let Field {
            nose, surfacing, ..
        } = self.field;
        let body = Nose {
            radius: nose.radius - SKIN,
            ..*nose
        };
        !lead.windows(2).any(|pair| is_a_plunge(&pair[0], &pair[1]))
            && lead
                .iter()
                .all(|location| self.clears_the_shank(location.tip))
            && lead.iter().all(|&Location { tip, .. }| {
                self.standing.resting(body, flat(tip)) < tip.z + surfacing.deepest / 2.0
            })
    }

    /// The Z from which the tool is clear of the stock at `axis`, with room for what lies between the field's points.
    fn clear_height(&self, axis: Point) -> f64 {
        let room = 1.1 * self.field.pitch();
        self.standing.resting(self.field.nose.grown(room), axis) + room
    }

    /// A pass that starts up a wall, out of stock, has no room for a ramp. It is begun on top of that, or not at all.
    pub fn entry(&self, pass: &mut Pass, locations: Locations) -> Option<Entry> {
        loop {
            if let Some(entry) = self.lead_in(pass, locations).or_else(|| self.ramp(pass)) {
                return Some(entry);
            }
            let top = 1 + pass
                .locations
                .windows(2)
                .skip(1)
                .position(|pair| !is_a_plunge(&pair[1], &pair[0]))?;
            pass.locations.drain(..top);
        }
    }

    fn lead_in(&self, pass: &Pass, locations: Locations) -> Option<Entry> {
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
                let Some(mut lead) = self.lead(start, heading, off, locations) else {
                    continue;
                };
                lead.reverse();
                if lead[0].tip.z >= self.clear_height(flat(lead[0].tip)) && self.is_gentle(&lead) {
                    return Some(Entry {
                        points: tips(&lead),
                        ramp: None,
                    });
                }
            }
        }
        None
    }

    /// To and fro over the start of `pass`, nearing it at the ramp's angle.
    fn ramp(&self, pass: &Pass) -> Option<Entry> {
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
        let shortest = self.field.pitch().max(4.0 * self.field.surfacing.tolerance);
        if stretch[..=count]
            .iter()
            .all(|other| flat(other.tip).distance(flat(stretch[0].tip)) < shortest)
        {
            return None;
        }
        let (mut points, mut above) = (vec![pass.locations[0].tip], 0.0);
        let mut last = points[0];
        for tip in (1..=count)
            .chain((0..count).rev())
            .cycle()
            .map(|index| stretch[index].tip)
        {
            above += slope * tip.distance(last);
            last = tip;
            points.push(tip + DVec3::Z * above);
            if tip.z + above >= self.clear_height(flat(tip)) {
                points.reverse();
                return Some(Entry {
                    points,
                    ramp: Some(above),
                });
            }
        }
        None
    }

    /// The Z at which the tool can go straight from over `from` to over `to`; none if it must leave the stock for that.
    pub fn crossing(&self, from: DVec3, to: DVec3, locations: Locations) -> Option<f64> {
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
}
