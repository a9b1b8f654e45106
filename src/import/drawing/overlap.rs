//! Drops what has been drawn twice.

use super::sketch::Stroke;
use crate::geometry::{Boundary, LineString, region};
use kurbo::{Point, Rect};
use rstar::primitives::{GeomWithData, Line};
use rstar::{PointDistance, RTree};

/// Two flattenings of one curve are this close, mm.
const SAME_CURVE: f64 = 2.5e-3;
/// No more than this many strokes near a point are looked at, so that a pile of copies takes linear time.
const MOST_NEAR: usize = 64;

pub(super) fn length(stroke: &[Point]) -> f64 {
    stroke
        .windows(2)
        .map(|pair| pair[0].distance(pair[1]))
        .sum()
}

/// The edges of some strokes, each with its stroke's index.
pub(super) struct Edges(RTree<GeomWithData<Line<[f64; 2]>, usize>>);

impl Edges {
    pub fn new<'a>(strokes: impl Iterator<Item = &'a Stroke>) -> Self {
        let line = |pair: &[Point]| Line::new([pair[0].x, pair[0].y], [pair[1].x, pair[1].y]);
        let edges = strokes.enumerate().flat_map(|(index, stroke)| {
            stroke
                .windows(2)
                .map(move |pair| GeomWithData::new(line(pair), index))
        });
        Self(RTree::bulk_load(edges.collect()))
    }

    /// The strokes that pass within `reach` of `point`.
    pub fn near(&self, point: Point, reach: f64) -> impl Iterator<Item = usize> {
        self.0
            .locate_within_distance([point.x, point.y], reach * reach)
            .take(MOST_NEAR)
            .map(|edge| edge.data)
    }
}

/// Points along `stroke`, with enough of them to tell a chord from its arc.
pub(super) fn probes(stroke: &[Point]) -> impl Iterator<Item = Point> {
    let parts = if stroke.len() > 8 { 2 } else { 8 };
    let along = move |pair: &[Point]| {
        let (from, to) = (pair[0], pair[1]);
        (0..parts).map(move |part| from.lerp(to, f64::from(part) / f64::from(parts)))
    };
    stroke
        .windows(2)
        .flat_map(along)
        .chain(stroke.last().copied())
}

/// The `open` strokes, less those that lie on a ring or on longer ones, and less ends that overlap another's.
pub(super) fn without_overlaps(
    mut open: Vec<Stroke>,
    rings: &[Stroke],
    tolerance: f64,
) -> Vec<Stroke> {
    if open.is_empty() {
        return open;
    }
    open.sort_by_cached_key(|stroke| {
        (
            ordered_float::OrderedFloat(-length(stroke)),
            stroke[0].x.to_bits(),
            stroke[0].y.to_bits(),
        )
    });
    open.dedup();
    let edges = Edges::new(rings.iter().chain(&open));
    let mut kept: Vec<Option<Stroke>> = Vec::with_capacity(open.len());
    for stroke in open {
        let is_earlier = |other: usize| {
            other < rings.len() || kept.get(other - rings.len()).is_some_and(Option::is_some)
        };
        let reach = tolerance.max(SAME_CURVE).min(length(&stroke) / 8.0);
        let repeats = probes(&stroke).all(|point| edges.near(point, reach).any(is_earlier));
        let trimmed = (0..2).fold(stroke, |mut stroke, _| {
            let mut others = edges
                .near(stroke[0], SAME_CURVE)
                .filter_map(|other| kept.get(other.checked_sub(rings.len())?)?.as_ref());
            stroke = others
                .find_map(|other| beyond(&stroke, other))
                .unwrap_or(stroke);
            stroke.reverse();
            stroke
        });
        kept.push((!repeats).then_some(trimmed));
    }
    kept.into_iter().flatten().collect()
}

/// Whether each of `rings` repeats an earlier one, to within `tolerance`.
pub(super) fn repeats(rings: &[&LineString], tolerance: f64) -> Vec<bool> {
    let corners = |ring: &LineString| {
        let Rect { x0, y0, x1, y1 } = region::bounds(ring);
        [x0, y0, x1, y1]
    };
    let mut kept: RTree<GeomWithData<[f64; 4], usize>> = RTree::new();
    let lies_on = |ring: &LineString, other: &LineString| {
        let other = Boundary::new(&region::filled(other));
        crate::geometry::probes(ring).all(|probe| other.distance(probe) <= tolerance)
    };
    let is_repeat = |(index, &ring): (usize, &&LineString)| {
        let mut alike = kept
            .locate_within_distance(corners(ring), 4.0 * tolerance * tolerance)
            .take(MOST_NEAR);
        let is_repeat =
            alike.any(|other| lies_on(ring, rings[other.data]) && lies_on(rings[other.data], ring));
        drop(alike);
        if !is_repeat {
            kept.insert(GeomWithData::new(corners(ring), index));
        }
        is_repeat
    };
    rings.iter().enumerate().map(is_repeat).collect()
}

/// What is left of `stroke` past an end of `other`, if it starts by running along `other` to that end.
fn beyond(stroke: &[Point], other: &[Point]) -> Option<Stroke> {
    let touches = |pair: &[Point], point: Point| {
        Line::new([pair[0].x, pair[0].y], [pair[1].x, pair[1].y]).distance_2(&[point.x, point.y])
            <= SAME_CURVE * SAME_CURVE
    };
    let ends = [other[0], other[other.len() - 1]];
    if ends.iter().any(|end| end.distance(stroke[0]) <= SAME_CURVE) {
        return None;
    }
    ends.into_iter().find_map(|end| {
        let edge = stroke.windows(2).position(|pair| touches(pair, end))?;
        let shared = [&stroke[..=edge], &[end]].concat();
        let runs_along =
            probes(&shared).all(|point| other.windows(2).any(|pair| touches(pair, point)));
        runs_along.then(|| [&[end], &stroke[edge + 1..]].concat())
    })
}
