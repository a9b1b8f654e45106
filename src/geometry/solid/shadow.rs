//! What the part of a model above a height covers, seen from above.
//!
//! With every triangle turned to run counter-clockwise, shared edges cancel. What is left is the silhouette and the
//! section at that height, and the shadow is what those wind round. It needs no closed mesh and no normals.

use super::{Model, Triangle};
use crate::geometry::{LineString, MultiPolygon, region};
use rayon::prelude::*;

pub(crate) struct Shadows {
    model: Model,
    /// Each counter-clockwise.
    faces: Vec<[u32; 3]>,
    silhouette: Vec<[u32; 2]>,
}

/// Heights closer than this, mm, are the same: the rounding of a file's coordinates.
pub(crate) const FLATNESS: f64 = 1e-4;
/// A mesh on a grid of heights can have thousands of flats. Only this many of the largest count.
const MOST_FLATS: usize = 200;

/// All that is level at one height.
pub(crate) struct Flat {
    pub z: f64,
    pub region: MultiPolygon,
}

/// A vertex twice over, or the place where the edge from a lower vertex to a higher one crosses the height.
type Corner = [u32; 2];

impl Shadows {
    pub fn new(model: &Model) -> Self {
        Self::of_part(model, |_| true)
    }

    /// The shadows of the triangles for which `is_wanted` holds.
    pub fn of_part(model: &Model, is_wanted: impl Fn(&Triangle) -> bool) -> Self {
        let turned = |(&[a, b, c], triangle): (&[u32; 3], Triangle)| match triangle.normal()[2] {
            area if area == 0.0 || !is_wanted(&triangle) => None,
            area => Some(if area > 0.0 { [a, b, c] } else { [a, c, b] }),
        };
        let faces: Vec<[u32; 3]> = model
            .triangles
            .iter()
            .zip(model.triangles())
            .filter_map(turned)
            .collect();

        let edges = faces.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
        let mut edges: Vec<_> = edges
            .map(|[from, to]| ([from.min(to), from.max(to)], from < to))
            .collect();
        edges.par_sort_unstable();
        let mut silhouette = Vec::new();
        for same in edges.chunk_by(|a, b| a.0 == b.0) {
            let [low, high] = same[0].0;
            let rising = same.iter().filter(|edge| edge.1).count();
            let falling = same.len() - rising;
            let edge = if rising > falling {
                [low, high]
            } else {
                [high, low]
            };
            silhouette.extend(std::iter::repeat_n(edge, rising.abs_diff(falling)));
        }
        Self {
            model: model.clone(),
            faces,
            silhouette,
        }
    }

    /// The flats that face up and are open from above, of `least` mm² or more, from the lowest up.
    pub fn flats(&self, least: f64) -> Vec<Flat> {
        let level = |triangle: Triangle| {
            let [low, high] = triangle.bounds();
            (high.z - low.z < FLATNESS).then(|| (high.z, triangle.normal()[2].abs() / 2.0))
        };
        let mut faces: Vec<(f64, f64)> = self.model.triangles().filter_map(level).collect();
        faces.sort_by(|a, b| a.0.total_cmp(&b.0));
        let sum = |same: &[(f64, f64)]| {
            (
                same[same.len() - 1].0,
                same.iter().map(|(_, area)| area).sum::<f64>(),
            )
        };
        let mut heights: Vec<(f64, f64)> = faces
            .chunk_by(|a, b| b.0 - a.0 < FLATNESS)
            .map(sum)
            .filter(|&(_, area)| area >= least)
            .collect();
        heights.sort_by(|a, b| b.1.total_cmp(&a.1));
        heights.truncate(MOST_FLATS);
        heights.sort_by(|a, b| a.0.total_cmp(&b.0));
        let flat = |&(z, _): &(f64, f64)| {
            let seen =
                region::difference(&self.above(z - 2.0 * FLATNESS), &self.above(z + FLATNESS));
            // Slopes that pass this height show as hairlines.
            let region = region::open(&seen, 0.01, 0.002);
            (geo::Area::unsigned_area(&region) >= least).then_some(Flat { z, region })
        };
        heights.par_iter().filter_map(flat).collect()
    }

    pub fn above(&self, z: f64) -> MultiPolygon {
        let is_above = |vertex: u32| self.model.vertices[vertex as usize][2] > z;
        let clipped = |&[from, to]: &[u32; 2]| match (is_above(from), is_above(to)) {
            (true, true) => Some([[from; 2], [to; 2]]),
            (true, false) => Some([[from; 2], [to, from]]),
            (false, true) => Some([[from, to], [to; 2]]),
            (false, false) => None,
        };
        let section = |&[a, b, c]: &[u32; 3]| {
            let sides = [[a, b], [b, c], [c, a]];
            let [high, low] = sides
                .into_iter()
                .find(|&[from, to]| is_above(from) && !is_above(to))?;
            let rising = sides
                .into_iter()
                .find(|&[from, to]| !is_above(from) && is_above(to))?;
            Some([[low, high], rising])
        };
        let edges = self
            .silhouette
            .iter()
            .filter_map(clipped)
            .chain(self.faces.iter().filter_map(section));
        let ring = |corners: Vec<Corner>| {
            corners
                .into_iter()
                .map(|corner| self.place(corner, z))
                .collect::<LineString>()
        };
        region::enclosed(loops(edges.collect()).into_iter().map(ring))
    }

    fn place(&self, corner: Corner, z: f64) -> (f64, f64) {
        let [low, high] = corner.map(|vertex| self.model.vertices[vertex as usize]);
        let share = if corner[0] == corner[1] {
            0.0
        } else {
            (z - low.z) / (high.z - low.z)
        };
        (
            low.x + (high.x - low.x) * share,
            low.y + (high.y - low.y) * share,
        )
    }
}

/// Joins `edges` end to end. As many leave each corner as arrive there.
fn loops(mut edges: Vec<[Corner; 2]>) -> Vec<Vec<Corner>> {
    edges.sort_unstable();
    let mut is_used = vec![false; edges.len()];
    let mut loops = Vec::new();
    for first in 0..edges.len() {
        let mut corners = Vec::new();
        let mut next = Some(first).filter(|&first| !is_used[first]);
        while let Some(index) = next {
            let [from, to] = edges[index];
            is_used[index] = true;
            corners.push(from);
            let leaving = (edges.partition_point(|edge| edge[0] < to)..edges.len())
                .take_while(|&at| edges[at][0] == to);
            next = leaving
                .into_iter()
                .find(|&at| !is_used[at])
                .filter(|_| to != corners[0]);
        }
        loops.extend((corners.len() > 2).then_some(corners));
    }
    loops
}
