//! Pixel stock: a height for each pixel. The contact is read from the pixels that each step removes.

use super::scanline::Scanlines;
use super::stock::{Bite, Fragment, Stock, Tip};
use crate::engagement::Contact;
use crate::geometry::{MultiPolygon, Pose, region};
use crate::program::block::Block;
use crate::support::error::Error;
use crate::support::limits;
use kurbo::{Point, Rect, Vec2};
use std::collections::VecDeque;

/// The contact is read from the pixels removed over this many pixels of travel.
const MEMORY: f64 = 2.5;
/// Removed pixels further apart than this many pixels, across the travel, belong to different spans.
const GAP: f64 = 2.5;
/// Heights are single precision, so they compare less finely than the dexels', mm.
const LEVEL: f32 = 5e-4;

pub(super) struct PixelStock {
    rows: Scanlines,
    columns: Scanlines,
    heights: Vec<f32>,
    radius: f64,
    /// The last cut, whose inside need not be visited again at the same height.
    last: Option<(Pose, f32)>,
    travelled: f64,
    /// For each pixel removed lately: the travel then, how far left it was, and its depth.
    removed: VecDeque<(f64, f64, f64)>,
}

impl PixelStock {
    pub fn new(bounds: Rect, pitch: f64) -> Result<Self, Error> {
        let (rows, columns) =
            (Scanlines::new(bounds.y0, bounds.y1, pitch), Scanlines::new(bounds.x0, bounds.x1, pitch));
        limits::check_limit("the number of pixels", rows.count as f64 * columns.count as f64, limits::PIXELS as f64)?;
        let heights = vec![f32::NEG_INFINITY; rows.count * columns.count];
        Ok(Self { rows, columns, heights, radius: 0.0, last: None, travelled: 0.0, removed: VecDeque::new() })
    }

    /// The columns that a disc at `centre` covers in `row`.
    fn chord(&self, centre: Point, row: usize) -> std::ops::Range<usize> {
        let half = (self.radius.powi(2) - (self.rows.position(row) - centre.y).powi(2)).max(0.0).sqrt();
        self.columns.between(centre.x - half, centre.x + half)
    }

    fn contact(&self) -> Contact {
        let mut places: Vec<f64> = self.removed.iter().map(|pixel| pixel.1).collect();
        places.sort_unstable_by(f64::total_cmp);
        let (mut contact, pitch) = (Contact::AIR, self.rows.pitch);
        for run in places.chunk_by(|a, b| b - a < GAP * pitch) {
            // The angle changes fast at the sides, so a span that comes near one reaches it.
            let end =
                |place: f64| if place.abs() > self.radius - GAP * pitch { place.signum() } else { place / self.radius };
            contact.push(end(run[0]), end(run[run.len() - 1]));
        }
        contact
    }

    fn stretches(&self, region: &MultiPolygon) -> Vec<(usize, std::ops::Range<usize>)> {
        let rows = self.rows.crossings(region::edges(region)).into_iter().enumerate();
        let columns = |row: usize, pair: &[f64]| (row, self.columns.between(pair[0], pair[1]));
        rows.flat_map(|(row, crossings)| crossings.chunks_exact(2).map(|pair| columns(row, pair)).collect::<Vec<_>>())
            .collect()
    }
}

impl Stock for PixelStock {
    fn pitch(&self) -> f64 {
        self.rows.pitch
    }

    fn grain(&self) -> f64 {
        self.rows.pitch
    }

    fn add(&mut self, region: &MultiPolygon, top: f64) {
        for (row, columns) in self.stretches(region) {
            self.heights[row * self.columns.count..][columns]
                .iter_mut()
                .for_each(|height| *height = height.max(top as f32));
        }
        self.last = None;
    }

    fn load(&mut self, _: &[Block], radius: f64) {
        if radius != self.radius {
            (self.radius, self.last) = (radius, None);
        }
    }

    fn cut(&mut self, Tip { pose, z, travel, .. }: Tip) -> Bite {
        let (tip, pitch, mut bite) = (z as f32, self.rows.pitch, Bite::default());
        let last = self.last.replace((pose, tip));
        // The pixels went during the step, so their place is taken from its middle.
        let middle = match last.filter(|(last, _)| last.heading.dot(pose.heading) > 0.99 && last.at != pose.at) {
            Some((last, _)) => {
                Pose::new(last.at.midpoint(pose.at), (pose.at - last.at) / pose.at.distance(last.at).max(1e-12))
            }
            None => pose,
        };
        self.travelled += if travel > 0.0 { travel } else { MEMORY * pitch };
        // After a corner, places across the old heading mean nothing.
        let turned = last.is_some_and(|last| last.0.heading.dot(pose.heading) < 0.99);
        self.removed.retain(|pixel| !turned && pixel.0 > self.travelled - MEMORY * pitch);
        for row in self.rows.between(pose.at.y - self.radius, pose.at.y + self.radius) {
            let chord = self.chord(pose.at, row);
            let done = last.filter(|last| last.1 <= tip).map_or(0..0, |last| self.chord(last.0.at, row));
            for column in (chord.start..chord.end.min(done.start)).chain(chord.start.max(done.end)..chord.end) {
                let height = &mut self.heights[row * self.columns.count + column];
                if *height > tip + LEVEL {
                    let depth = f64::from(std::mem::replace(height, tip) - tip);
                    (bite.area, bite.volume) = (bite.area + pitch * pitch, bite.volume + depth * pitch * pitch);
                    let place = Point::new(self.columns.position(column), self.rows.position(row));
                    let local = middle.local(place);
                    if pose.heading != Vec2::ZERO
                        && local.x > -travel
                        && pose.at.distance(place) > self.radius - travel - pitch
                    {
                        self.removed.push_back((self.travelled, local.y, depth));
                    }
                }
            }
        }
        let depth = self.removed.iter().map(|pixel| pixel.2).sum::<f64>() / self.removed.len().max(1) as f64;
        Bite { contact: self.contact(), depth, ..bite }
    }

    fn highest(&self, centre: Point, reach: f64, top: f64) -> f64 {
        let mut highest = f64::NEG_INFINITY;
        for row in self.rows.between(centre.y - reach, centre.y + reach) {
            let half = (reach * reach - (self.rows.position(row) - centre.y).powi(2)).max(0.0).sqrt();
            let heights =
                &self.heights[row * self.columns.count..][self.columns.between(centre.x - half, centre.x + half)];
            highest = heights.iter().map(|&height| f64::from(height)).fold(highest, f64::max);
            if highest >= top - f64::from(LEVEL) {
                return top;
            }
        }
        highest
    }

    fn standing(&self, region: &MultiPolygon, floor: f64) -> Vec<Fragment> {
        let mut fragments = Vec::new();
        for (row, columns) in self.stretches(region) {
            let (mut column, high) = (columns.start, |height: &f32| f64::from(*height) > floor);
            for run in self.heights[row * self.columns.count..][columns].chunk_by(|a, b| high(a) == high(b)) {
                let from = self.columns.position(column) - self.pitch() / 2.0;
                let to = from + run.len() as f64 * self.pitch();
                fragments.extend(high(&run[0]).then(|| Fragment { y: self.rows.position(row), from, to }));
                column += run.len();
            }
        }
        fragments
    }
}
