//! What a grid seen from above cannot resolve: walls, which get level passes, and creases.
//!
//! Both are read off the surface's profile along those edges of the grid that are steep or bent.

use super::contours::{self, Edge};
use super::field::Field;
use super::locations::{Location, Settling};
use super::pass::{self, Pass, Passes};
use crate::geometry::flat;
use glam::DVec3;
use rayon::prelude::*;
use std::collections::BTreeMap;

/// Level passes keep their spacing down to this slope, degrees.
pub(super) const SHALLOWEST: f64 = 11.5;
/// A crease turns by more than this, radians, within this many spacings.
const CREASE: f64 = 0.35;
const WITHIN: f64 = 0.25;
/// A pass goes on over gaps of this many locations, since a link would take as long.
pub(super) const GAP: usize = 24;

pub(super) struct Profiles<'a> {
    field: &'a Field<'a>,
    /// Level passes are for this slope and more, degrees.
    least_slope: f64,
    cells: Vec<usize>,
    /// Each from its lower end.
    profiles: BTreeMap<Edge, Vec<Location>>,
}

impl<'a> Profiles<'a> {
    pub fn new(field: &'a Field<'a>, least_slope: f64) -> Self {
        let (grid, locations) = (&field.heights, field.locations());
        let (sin, cos) = libm::sincos((least_slope - 5.0).clamp(0.1, 60.0).to_radians());
        let is_special = |Edge { from, to }: Edge| {
            let [a, b] = [from, to].map(|index| field.nodes[index].normal);
            let rise = f64::from(grid.values[from] - grid.values[to]).abs();
            f64::from(a.z) < cos
                || rise * cos > field.pitch() * sin
                || f64::from(a.distance(b)) > CREASE
        };
        let cells: Vec<usize> = contours::cells(grid)
            .filter(|&cell| contours::sides(grid, cell).into_iter().any(is_special))
            .collect();
        let mut edges: Vec<Edge> = cells
            .iter()
            .flat_map(|&cell| contours::sides(grid, cell))
            .collect();
        edges.sort_unstable();
        edges.dedup();
        let profile = |edge: Edge| {
            let mut ends = [edge.from, edge.to].map(|index| field.location(index));
            ends.sort_by(|a, b| a.tip.z.total_cmp(&b.tip.z));
            (edge, locations.refined(&ends, Settling::Upright))
        };
        Self {
            field,
            least_slope,
            cells,
            profiles: edges.into_par_iter().map(profile).collect(),
        }
    }

    /// Where `profile` first rises through `z`.
    fn crossing(&self, profile: &[Location], z: f64) -> Option<Location> {
        let pair = profile
            .windows(2)
            .find(|pair| (pair[0].tip.z..pair[1].tip.z).contains(&z))?;
        let (low, high) = (pair[0], pair[1]);
        let way = (low.tip - high.tip).with_z(0.0);
        if way.length() < self.field.locations().grain() {
            // Down a cliff the tool touches with its side, at the same place as on the brink.
            let normal = high.normal.with_z(0.0).normalize_or(way.normalize());
            return Some(Location {
                tip: low.tip.with_z(z),
                normal,
                touches: true,
            });
        }
        let location = low.lerp(high, (z - low.tip.z) / (high.tip.z - low.tip.z));
        Some(Location {
            tip: location.tip.with_z(z),
            ..location
        })
    }

    fn is_wanted(&self, location: &Location) -> bool {
        location.slope() >= self.least_slope && self.field.is_wanted(location)
    }

    /// The heights of the level passes, as close as the shallowest or most hollow place at each needs.
    fn levels(&self) -> Vec<f64> {
        let Field {
            surfacing, stock, ..
        } = self.field;
        let span =
            self.field.locations().floor..stock.workpiece.top + surfacing.leave + surfacing.spacing;
        let count = (2.0 * (span.end - span.start) / surfacing.spacing)
            .ceil()
            .max(1.0);
        let part = (span.end - span.start) / count;
        let middle = |index: usize| span.start + part * (index as f64 + 0.5);
        let needs = |mut most: Vec<f64>, profile: &Vec<Location>| {
            let [first, last] = [profile[0], profile[profile.len() - 1]]
                .map(|end| ((end.tip.z - span.start) / part + 0.5) as usize);
            for index in first..last.min(most.len()) {
                let Some(location) = self.crossing(profile, middle(index)) else {
                    continue;
                };
                let slope = location
                    .normal
                    .truncate()
                    .length()
                    .max(SHALLOWEST.to_radians().sin());
                let passes = part / slope / surfacing.spacing * self.crowding(profile, &location);
                if passes > most[index] && self.is_wanted(&location) {
                    most[index] = passes;
                }
            }
            most
        };
        let none = || vec![0.0; count as usize];
        let more =
            |a: Vec<f64>, b: Vec<f64>| a.into_iter().zip(b).map(|(a, b)| f64::max(a, b)).collect();
        let density = self
            .profiles
            .par_iter()
            .map(|(_, profile)| profile)
            .fold(none, needs)
            .reduce(none, more);
        pass::levels(span, &density)
    }

    /// How much closer than on a plane the passes must be at `location`, for the bend of its `profile` up the slope.
    fn crowding(&self, profile: &[Location], location: &Location) -> f64 {
        let Field {
            surfacing, nose, ..
        } = self.field;
        let heading = (profile[0].tip - profile[profile.len() - 1].tip)
            .truncate()
            .normalize();
        if !surfacing.holds_scallop
            || heading.dot(location.normal.truncate()) < 0.7 * location.normal.truncate().length()
        {
            return 1.0;
        }
        let mut near = profile
            .iter()
            .filter(|other| other.tip.distance(location.tip) < surfacing.spacing);
        let Some((low, high)) = near.next().zip(near.next_back()) else {
            return 1.0;
        };
        let (turn, length) = (
            low.hollow_to(high),
            low.tip.distance(high.tip).max(surfacing.spacing),
        );
        if turn > CREASE {
            1.0
        } else {
            (1.0 + nose.corner * turn / length).sqrt()
        }
    }

    pub fn waterlines(&self) -> Passes {
        let (field, levels) = (self.field, self.levels());
        let half = field.surfacing.spacing / 2.0 * self.least_slope.to_radians().sin();
        let passes = |(level, chain): (usize, contours::Chain)| {
            let (z, mut locations, mut wanted) = (levels[level], Vec::new(), Vec::new());
            for profile in chain.iter().map(|edge| &self.profiles[edge]) {
                // A pass also serves what lies up to halfway to the next.
                let mut served = [z, z + half, z - half]
                    .into_iter()
                    .filter_map(|z| self.crossing(profile, z));
                wanted.push(served.any(|location| self.is_wanted(&location)));
                locations.push(self.crossing(profile, z).unwrap_or(Location::BREAK));
            }
            let mut parts = Pass {
                locations,
                rank: levels.len() - level,
                is_reversible: false,
            }
            .where_wanted(wanted, GAP);
            parts.iter_mut().for_each(|part| {
                part.locations = field.locations().refined(&part.locations, Settling::Level)
            });
            parts
        };
        let lines = contours::level_lines(&field.heights, self.cells.iter().copied(), &levels);
        Passes {
            all: lines.into_par_iter().flat_map_iter(passes).collect(),
            reach: field.nose.radius,
        }
    }

    /// The sharpest crease in `profile`, with the normal that halves it, and whether there is stock in it.
    fn crease(&self, profile: &[Location]) -> Option<(Location, bool)> {
        let within = WITHIN * self.field.surfacing.spacing;
        let mut sharpest: Option<(f64, usize, usize)> = None;
        for first in 0..profile.len() - 1 {
            let near = profile[first + 2..]
                .iter()
                .take_while(|other| other.tip.distance(profile[first].tip) < within);
            let last = first + 1 + near.count();
            let turn = profile[first].hollow_to(&profile[last]);
            if turn > sharpest.map_or(CREASE, |(most, ..)| most + 0.01) {
                sharpest = Some((turn, first, last));
            }
        }
        let (_, first, last) = sharpest?;
        let sides = [profile[first].normal, profile[last].normal];
        let halving = (sides[0] + sides[1]).normalize_or(DVec3::Z);
        let before = (first..last)
            .rfind(|&index| profile[index].normal.dot(sides[0] - sides[1]) >= 0.0)
            .unwrap_or(first);
        let location = Location {
            normal: halving,
            touches: true,
            ..profile[before]
        };
        let wanted = |normal: DVec3| self.field.is_wanted(&Location { normal, ..location });
        Some((
            location,
            [halving, sides[0], sides[1]].into_iter().any(wanted),
        ))
    }

    /// A pass along each crease that is no steeper than `steepest` degrees.
    pub fn creases(&self, steepest: f64) -> Vec<Pass> {
        let marked: BTreeMap<Edge, (Location, bool)> = self
            .profiles
            .par_iter()
            .filter_map(|(edge, profile)| Some((*edge, self.crease(profile)?)))
            .collect();
        let most = steepest.to_radians().tan();
        let is_steep = |a: &Location, b: &Location| {
            (a.tip.z - b.tip.z).abs()
                > most * flat(a.tip).distance(flat(b.tip)) + self.field.pitch() / 4.0
        };
        let passes = |chain: contours::Chain| {
            let (mut locations, mut wanted): (Vec<Location>, Vec<bool>) =
                chain.iter().map(|edge| marked[edge]).unzip();
            let to_the_left =
                |pair: &[Location]| (pair[1].tip - pair[0].tip).cross(pair[0].normal).z;
            if locations.windows(2).map(to_the_left).sum::<f64>() < 0.0 {
                locations.reverse();
                wanted.reverse();
            }
            let parts = Pass {
                locations,
                rank: usize::MAX,
                is_reversible: false,
            }
            .where_wanted(wanted, GAP);
            let mut parts: Vec<Pass> = parts
                .into_iter()
                .flat_map(|part| part.parted(is_steep))
                .filter(|part| part.length() > 2.0 * self.field.pitch())
                .collect();
            parts.iter_mut().for_each(|part| {
                part.locations = self
                    .field
                    .locations()
                    .refined(&part.locations, Settling::Nearest)
            });
            parts
        };
        contours::through(&self.field.heights, &marked)
            .into_par_iter()
            .flat_map_iter(passes)
            .collect()
    }
}
