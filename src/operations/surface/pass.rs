//! One stroke of the tool along the surface.

use super::locations::Location;
use glam::DVec3;
use std::ops::Range;

/// No move goes down more steeply than this, as a sine: 80°. The tool's tip would be drilling.
const STEEPEST_DESCENT: f64 = 0.985;

/// Its material is on its right.
#[derive(Clone)]
pub(super) struct Pass {
    /// A closed one ends where it starts.
    pub locations: Vec<Location>,
    /// It is cut after those of a lower rank that lie beside it.
    pub rank: usize,
    /// Whether it has no side to climb on.
    pub is_reversible: bool,
}

/// Passes that are put in order together.
pub(super) struct Passes {
    pub all: Vec<Pass>,
    /// Two are beside each other within this, seen from above, mm.
    pub reach: f64,
}

impl Pass {
    pub fn is_closed(&self) -> bool {
        self.locations[0].tip == self.locations[self.locations.len() - 1].tip
    }

    pub fn length(&self) -> f64 {
        self.locations
            .windows(2)
            .map(|pair| pair[0].tip.distance(pair[1].tip))
            .sum()
    }

    /// A closed pass, begun at the location of index `first`.
    pub fn start_at(&mut self, first: usize) {
        self.locations.pop();
        let count = self.locations.len();
        self.locations.rotate_left(first % count);
        self.locations.push(self.locations[0]);
    }

    /// Its parts between the places where `is_broken` holds for a location and the next.
    pub fn parted(self, is_broken: impl Fn(&Location, &Location) -> bool) -> Vec<Self> {
        let mut parts: Vec<Vec<Location>> = self
            .locations
            .chunk_by(|a, b| !is_broken(a, b))
            .map(<[_]>::to_vec)
            .collect();
        if parts.len() > 1 && self.is_closed() {
            let first = parts.remove(0);
            parts
                .last_mut()
                .into_iter()
                .for_each(|last| last.extend(&first[1..]));
        }
        parts
            .into_iter()
            .filter(|part| part.len() > 1)
            .map(|locations| Self { locations, ..self })
            .collect()
    }

    /// Its parts that are `wanted`, with the gaps of up to `gap` locations between them.
    pub fn where_wanted(mut self, mut wanted: Vec<bool>, gap: usize) -> Vec<Self> {
        if self.is_closed()
            && let Some(first) = wanted.iter().position(|&is_wanted| is_wanted)
        {
            // Begun and ended on a wanted place, a gap across the seam is seen like any other.
            self.start_at(first);
            wanted.pop();
            wanted.rotate_left(first);
            wanted.push(true);
        }
        let mut runs: Vec<Vec<Location>> = Vec::new();
        for run in self::runs(&wanted, gap) {
            runs.push(
                self.locations[run.start.saturating_sub(1)..wanted.len().min(run.end + 1)].to_vec(),
            );
        }
        if runs.len() > 1 && self.is_closed() {
            let first = runs.remove(0);
            runs.last_mut()
                .into_iter()
                .for_each(|last| last.extend(&first[1..]));
        }
        runs.into_iter()
            .map(|locations| Self { locations, ..self })
            .collect()
    }
}

pub(super) fn is_a_plunge(from: &Location, to: &Location) -> bool {
    from.tip.z - to.tip.z > (STEEPEST_DESCENT * from.tip.distance(to.tip)).max(5e-4)
}

/// The runs that are `wanted`, joined over gaps of up to `gap`.
pub(super) fn runs(wanted: &[bool], gap: usize) -> Vec<Range<usize>> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    for index in (0..wanted.len()).filter(|&index| wanted[index]) {
        match runs.last_mut() {
            Some(last) if index - last.end <= gap => last.end = index + 1,
            _ => runs.push(index..index + 1),
        }
    }
    runs
}

/// Levels over `span` that are each one pass apart, where `density` has the passes needed in each of its equal parts.
pub(super) fn levels(span: Range<f64>, density: &[f64]) -> Vec<f64> {
    let part = (span.end - span.start) / density.len() as f64;
    let (mut levels, mut since) = (Vec::new(), 0.5);
    for (index, &passes) in density.iter().enumerate() {
        let mut done = 0.0;
        while since + passes * (1.0 - done) >= 1.0 {
            done += (1.0 - since) / passes;
            levels.push(span.start + part * (index as f64 + done));
            since = 0.0;
        }
        since = if passes > 0.0 {
            since + passes * (1.0 - done)
        } else {
            0.5
        };
    }
    levels
}

pub(super) fn tips(locations: &[Location]) -> Vec<DVec3> {
    locations.iter().map(|location| location.tip).collect()
}

/// That from the first of `locations` to the first that is `far` from it.
pub(super) fn heading<'a>(mut locations: impl Iterator<Item = &'a Location>, far: f64) -> DVec3 {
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
