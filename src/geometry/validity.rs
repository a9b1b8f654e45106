//! Finds outlines that cross, and nests those that do not.

use super::region::{bounds, filled, point};
use super::{Boundary, Segment};
use geo::orient::Direction;
use geo::{Area, LineString, MultiPolygon, Orient, Polygon};
use kurbo::{Point, Rect};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{RTree, RTreeObject};
use std::cell::OnceCell;
use std::collections::BTreeMap;

/// Outlines may overlap by this much, mm, and still only touch: twice the error of a flattened curve.
pub(crate) const TOUCHING: f64 = 2e-3;
/// The search stops after this many meetings: one fault is enough to refuse a drawing.
const MOST_MEETINGS: usize = 20_000;
/// Edges are indexed in runs of this many, since building the index costs more than searching it.
const RUN: usize = 6;

/// Where closed `rings` cross themselves or each other by more than `depth`. Touching is no crossing.
pub(crate) fn crossings(rings: &[&LineString], depth: f64) -> Vec<Point> {
    let mut crossed = Vec::new();
    for ((a, b), points) in meetings(rings) {
        if a == b {
            crossed.extend(
                points
                    .into_iter()
                    .filter(|&at| winds_wrongly(rings[a], at, depth))
                    .take(20),
            );
        } else if straddles(rings[a], rings[b], &points, depth)
            || straddles(rings[b], rings[a], &points, depth)
        {
            crossed.extend(points.into_iter().take(20));
        }
    }
    crossed.dedup_by(|a, b| a.distance(*b) < depth);
    crossed
}

/// Where edges that are not neighbours meet, for each pair of rings.
fn meetings(rings: &[&LineString]) -> BTreeMap<(usize, usize), Vec<Point>> {
    let edges_of = |ring: &&LineString| {
        ring.lines()
            .filter(|line| line.start != line.end)
            .map(|line| [point(line.start), point(line.end)])
            .collect()
    };
    let edges: Vec<Vec<[Point; 2]>> = rings.iter().map(edges_of).collect();
    let mut runs = Vec::new();
    for (ring, edges) in edges.iter().enumerate() {
        for (first, run) in (0..).step_by(RUN).zip(edges.chunks(RUN)) {
            let area = run
                .iter()
                .fold(extent(run[0]), |area, &edge| area.union(extent(edge)));
            runs.push(GeomWithData::new(
                Rectangle::from_corners([area.x0, area.y0], [area.x1, area.y1]),
                (ring, first),
            ));
        }
    }
    let tree = RTree::bulk_load(runs.clone());
    let members = |(ring, first): (usize, usize)| first..edges[ring].len().min(first + RUN);
    let (mut meetings, mut found) = (BTreeMap::<_, Vec<_>>::new(), 0);
    for run in &runs {
        for other in tree
            .locate_in_envelope_intersecting(run.envelope())
            .filter(|other| other.data >= run.data)
        {
            let ((ring, other_ring), [low, high]) = (
                (run.data.0, other.data.0),
                [other.geom().lower(), other.geom().upper()],
            );
            let area = Rect::new(low[0], low[1], high[0], high[1]);
            for index in
                members(run.data).filter(|&index| extent(edges[ring][index]).overlaps(area))
            {
                let apart = |&other: &usize| {
                    ring != other_ring
                        || (index + 1 < other && other - index + 1 < edges[ring].len())
                };
                let others = members(other.data)
                    .filter(apart)
                    .map(|other| edges[other_ring][other]);
                for at in others.filter_map(|other| meeting(edges[ring][index], other)) {
                    meetings.entry((ring, other_ring)).or_default().push(at);
                    found += 1;
                }
            }
        }
        if found > MOST_MEETINGS {
            break;
        }
    }
    meetings
}

fn extent([from, to]: [Point; 2]) -> Rect {
    Rect::from_points(from, to).inflate(1e-9, 1e-9)
}

fn meeting(edge: [Point; 2], other: [Point; 2]) -> Option<Point> {
    let line = |[from, to]: [Point; 2]| Segment::line(from, to);
    extent(edge)
        .overlaps(extent(other))
        .then(|| line(edge).crossings(&line(other), 1e-9).next())?
}

/// Whether three different winding numbers surround `at`, as they do where a ring crosses itself.
fn winds_wrongly(ring: &LineString, at: Point, depth: f64) -> bool {
    let radius = 10.0 * depth;
    let near = ring.lines().filter(|line| line.start != line.end);
    let near = near.map(|line| Segment::line(point(line.start), point(line.end)));
    let mut steps: Vec<(f64, i32)> = Vec::new();
    for edge in near.filter(|edge| edge.distance_squared(at) <= radius * radius) {
        let outward = |on: Point| {
            if (on - at).dot(edge.start.heading) > 0.0 {
                1
            } else {
                -1
            }
        };
        steps.extend(
            edge.circle_crossings(at, radius, 0.0)
                .points()
                .map(|on| ((on - at).atan2(), outward(on))),
        );
    }
    steps.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut winding, mut low, mut high) = (0, 0, 0);
    for (index, &(angle, step)) in steps.iter().enumerate() {
        winding += step;
        if steps
            .get(index + 1)
            .is_none_or(|next| next.0 - angle > 1e-6)
        {
            (low, high) = (low.min(winding), high.max(winding));
        }
    }
    high - low > 1
}

/// Whether `ring` runs both inside and outside `other`, by more than `depth`.
fn straddles(ring: &LineString, other: &LineString, meetings: &[Point], depth: f64) -> bool {
    let other = Boundary::new(&filled(other));
    let between = meetings
        .iter()
        .take(8)
        .flat_map(|a| meetings.iter().take(8).map(|b| a.midpoint(*b)));
    let own = Boundary::new(&filled(ring));
    let probes = probes(ring).chain(between.filter(|&at| own.distance(at) < 1e-6));
    let sides: Vec<f64> = probes.map(|at| other.clearance(at)).collect();
    sides.iter().any(|&side| side > depth) && sides.iter().any(|&side| side < -depth)
}

/// The corners of `ring`, and the middles of its edges.
pub(crate) fn probes(ring: &LineString) -> impl Iterator<Item = Point> {
    ring.lines().flat_map(|line| {
        [
            point(line.start),
            point(line.start).midpoint(point(line.end)),
        ]
    })
}

/// Nests rings that do not cross: outermost are pockets, those in them islands, those in islands pockets.
/// A ring that repeats another is dropped.
pub(crate) fn nest(mut rings: Vec<LineString>, depth: f64) -> MultiPolygon {
    rings.sort_by_cached_key(|ring| ordered_float::OrderedFloat(-filled(ring).unsigned_area()));
    let corners = |ring: &LineString, margin: f64| {
        let area = bounds(ring).inflate(margin, margin);
        ([area.x0, area.y0], [area.x1, area.y1])
    };
    let boxes = rings.iter().enumerate().map(|(index, ring)| {
        let (low, high) = corners(ring, depth);
        GeomWithData::new(Rectangle::from_corners(low, high), index)
    });
    let boxes = RTree::bulk_load(boxes.collect());
    let boundaries: Vec<OnceCell<Boundary>> = rings.iter().map(|_| OnceCell::new()).collect();
    let mut polygons: Vec<Polygon> = Vec::new();
    // For each ring, the polygon that it is the exterior of.
    let mut pocket_of: Vec<Option<usize>> = Vec::new();
    for (index, ring) in rings.iter().enumerate() {
        // Whether the ring is inside another; none if it runs along it all the way.
        let inside = |outer: usize| {
            let boundary = boundaries[outer].get_or_init(|| Boundary::new(&filled(&rings[outer])));
            probes(ring)
                .map(|at| boundary.clearance(at))
                .find(|side| side.abs() > depth)
                .map(|side| side > 0.0)
        };
        let around = boxes
            .locate_all_at_point(corners(ring, 0.0).0)
            .map(|found| found.data);
        let mut around: Vec<usize> = around.filter(|&outer| outer < index).collect();
        around.sort_unstable();
        let parent = around
            .into_iter()
            .rev()
            .map(|outer| (outer, inside(outer)))
            .find(|found| found.1 != Some(false));
        pocket_of.push(
            match parent.map(|(outer, inside)| (pocket_of[outer], inside)) {
                Some((same, None)) => same,
                Some((Some(pocket), _)) => {
                    polygons[pocket].interiors_push(ring.clone());
                    None
                }
                _ => {
                    polygons.push(Polygon::new(ring.clone(), Vec::new()));
                    Some(polygons.len() - 1)
                }
            },
        );
    }
    MultiPolygon(polygons).orient(Direction::Default)
}
