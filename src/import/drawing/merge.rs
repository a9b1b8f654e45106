//! Joins outlines that overlap or share a wall.

use super::faces::{self, Cluster, Locator};
use super::outlines::{Linework, Ring};
use super::sketch::Stroke;
use crate::geometry::{LineString, Polygon, TOUCHING, probes, region};
use geo::{Contains, InteriorPoint};

/// The merged outlines, and the parts of the loose lines that bound nothing.
pub(super) fn merged(work: &Linework, tolerance: f64) -> (Vec<LineString>, Vec<Stroke>) {
    let mut outlines = Vec::new();
    let mut cells = Vec::new();
    let mut loose: Vec<&Stroke> = work.loose().collect();
    let mut rings = work.rings.clone();
    // Outermost first, so that a ring inside another is merged only with those at its own depth.
    while !rings.is_empty() || !loose.is_empty() {
        let (outer, inner) = split_off_inner(rings, tolerance);
        let lines = faces::lines_of(&outer, std::mem::take(&mut loose).into_iter());
        for cluster in faces::clusters(&lines, tolerance) {
            let union = faces::united(enclosed_cells(&cluster, &lines, outer.len(), tolerance));
            outlines.extend(region::rings(&union).cloned());
            cells.extend(cluster.cells);
        }
        rings = inner;
    }
    (outlines, faces::unused(work.loose(), &cells, tolerance))
}

/// The rings that lie wholly inside no other, and the rest.
///
/// One that was only joined up from lines must keep clear of the other too, or it may be a face of it.
fn split_off_inner(rings: Vec<Ring>, tolerance: f64) -> (Vec<LineString>, Vec<Ring>) {
    let areas: Vec<Polygon> = rings
        .iter()
        .flat_map(|ring| region::filled(&ring.line))
        .collect();
    let locator = Locator::new(&areas);
    let is_inner = |number: usize, ring: &Ring| {
        let least = if ring.whole { -TOUCHING } else { tolerance };
        let size = |ring: usize| region::bounds(&areas[ring]).area();
        let mut larger = locator
            .near(region::point(ring.line.0[0]), tolerance)
            .filter(|&other| size(other) > size(number));
        larger.any(|other| {
            probes(&ring.line).all(|probe| locator.boundary(other).clearance(probe) > least)
        })
    };
    let (inner, outer): (Vec<_>, Vec<_>) = rings
        .into_iter()
        .enumerate()
        .partition(|(number, ring)| is_inner(*number, ring));
    (
        outer.into_iter().map(|(_, ring)| ring.line).collect(),
        inner.into_iter().map(|(_, ring)| ring).collect(),
    )
}

/// The cells that are inside one of the cluster's rings, or that loose lines bound: not a gap that rings only stand round.
///
/// The first `rings` of `lines` are rings.
fn enclosed_cells(
    cluster: &Cluster,
    lines: &[LineString],
    rings: usize,
    tolerance: f64,
) -> Vec<Polygon> {
    let (own_rings, loose): (Vec<usize>, Vec<usize>) =
        cluster.members.iter().partition(|&&member| member < rings);
    let areas: Vec<Polygon> = own_rings
        .iter()
        .flat_map(|&ring| region::filled(&lines[ring]))
        .collect();
    let in_rings = Locator::new(&areas);
    let in_cells = Locator::new(&cluster.cells);
    let mut is_bounded = vec![false; cluster.cells.len()];
    let loose_edges = loose.iter().flat_map(|&line| lines[line].lines());
    for probe in loose_edges.flat_map(|edge| {
        [0.25, 0.5, 0.75]
            .map(|share| region::point(edge.start).lerp(region::point(edge.end), share))
    }) {
        for cell in in_cells.near(probe, tolerance) {
            is_bounded[cell] |= in_cells.boundary(cell).distance(probe) <= tolerance.max(TOUCHING);
        }
    }
    let is_in_ring = |cell: &Polygon| {
        cell.interior_point().is_some_and(|inside| {
            in_rings
                .near(region::point(inside.0), 0.0)
                .any(|ring| areas[ring].contains(&inside))
        })
    };
    cluster
        .cells
        .iter()
        .zip(is_bounded)
        .filter(|(cell, is_bounded)| *is_bounded || is_in_ring(cell))
        .map(|(cell, _)| cell.clone())
        .collect()
}
