//! The faces that lines divide the plane into, whether they are outlines, or cross, overshoot or stop just short.
//!
//! Lines that touch make a cluster. Drawn as thick as the join tolerance, a cluster's holes are its cells.

use super::sketch::Stroke;
use crate::geometry::region::{self, bounds, filled};
use crate::geometry::{Boundary, LineString, MultiPolygon, Polygon, TOUCHING, crossings};
use geo::Simplify;
use geo::{Area, Distance, Euclidean, Line};
use kurbo::{Point, Rect};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};
use std::cell::OnceCell;

/// Cells that share a wall overlap by twice this, mm, so that their union has no seam.
const SEAM: f64 = 1e-4;

/// An edge is tried at so many steps for whether it runs along a cell.
const PROBES: usize = 32;

type Boxes = RTree<GeomWithData<Rectangle<[f64; 2]>, usize>>;

fn index(areas: impl Iterator<Item = Rect>) -> Boxes {
    let entry = |(number, area): (usize, Rect)| {
        GeomWithData::new(
            Rectangle::from_corners([area.x0, area.y0], [area.x1, area.y1]),
            number,
        )
    };
    RTree::bulk_load(areas.enumerate().map(entry).collect())
}

fn overlapping(boxes: &Boxes, area: Rect) -> impl Iterator<Item = usize> {
    boxes
        .locate_in_envelope_intersecting(AABB::from_corners([area.x0, area.y0], [area.x1, area.y1]))
        .map(|found| found.data)
}

/// Lines that touch, and what they enclose.
pub(super) struct Cluster {
    /// Indices of the lines.
    pub members: Vec<usize>,
    pub cells: Vec<Polygon>,
}

/// `rings`, and after them the `loose` lines.
pub(super) fn lines_of<'a>(
    rings: &[LineString],
    loose: impl Iterator<Item = &'a Stroke>,
) -> Vec<LineString> {
    rings
        .iter()
        .cloned()
        .chain(loose.map(|stroke| stroke.iter().map(|&at| region::coord(at)).collect()))
        .collect()
}

pub(super) fn clusters(lines: &[LineString], tolerance: f64) -> Vec<Cluster> {
    let tolerance = tolerance.max(2.0 * TOUCHING);
    let cluster = |members: Vec<usize>| {
        let cells = match members[..] {
            [only] if lines[only].0.len() < 4 => Vec::new(),
            [only]
                if lines[only].is_closed() && crossings(&[&lines[only]], TOUCHING).is_empty() =>
            {
                filled(&lines[only]).0
            }
            _ => cells(
                members
                    .iter()
                    .map(|&member| lines[member].clone())
                    .collect(),
                tolerance,
            ),
        };
        Cluster { members, cells }
    };
    touching_groups(lines, tolerance)
        .into_iter()
        .map(cluster)
        .collect()
}

fn cells(lines: geo::MultiLineString, tolerance: f64) -> Vec<Polygon> {
    let thick = region::along(lines, tolerance / 2.0, tolerance / 200.0);
    let holes = thick.iter().flat_map(Polygon::interiors);
    let cells = holes.flat_map(|hole| region::mitred(&filled(hole), tolerance / 2.0 + SEAM));
    let tidy = |cell: Polygon| {
        Polygon::new(
            cell.exterior().simplify(2.0 * SEAM),
            cell.interiors()
                .iter()
                .map(|ring| ring.simplify(2.0 * SEAM))
                .collect(),
        )
    };
    cells
        .map(tidy)
        .filter(|cell| cell.unsigned_area() > 4.0 * tolerance * tolerance)
        .collect()
}

/// The indices of `lines`, grouped wherever they come within `tolerance`.
fn touching_groups(lines: &[LineString], tolerance: f64) -> Vec<Vec<usize>> {
    let areas: Vec<Rect> = lines.iter().map(bounds).collect();
    let boxes = index(areas.iter().copied());
    let edge =
        |line: usize, index: usize| Line::new(lines[line].0[index], lines[line].0[index + 1]);
    let extent = |edge: Line| Rect::from_points(region::point(edge.start), region::point(edge.end));
    let trees: Vec<OnceCell<Boxes>> = lines.iter().map(|_| OnceCell::new()).collect();
    let edges_near = |line: usize, area: Rect| {
        let tree = trees[line].get_or_init(|| index(lines[line].lines().map(extent)));
        overlapping(tree, area.inflate(tolerance, tolerance)).map(move |index| edge(line, index))
    };
    let touch = |large: usize, small: usize| {
        edges_near(large, areas[small]).any(|one| {
            edges_near(small, extent(one))
                .any(|other| Euclidean.distance(&one, &other) <= tolerance)
        })
    };

    let mut is_grouped = vec![false; lines.len()];
    let mut groups = Vec::new();
    for first in 0..lines.len() {
        if std::mem::replace(&mut is_grouped[first], true) {
            continue;
        }
        let mut group = vec![first];
        let mut next = 0;
        while let Some(&line) = group.get(next) {
            next += 1;
            for other in overlapping(&boxes, areas[line].inflate(tolerance, tolerance)) {
                let is_larger = areas[line].area() > areas[other].area();
                if !is_grouped[other]
                    && if is_larger {
                        touch(line, other)
                    } else {
                        touch(other, line)
                    }
                {
                    is_grouped[other] = true;
                    group.push(other);
                }
            }
        }
        groups.push(group);
    }
    groups
}

/// Finds which of some polygons hold a point.
pub(super) struct Locator<'a> {
    polygons: &'a [Polygon],
    boxes: Boxes,
    boundaries: Vec<OnceCell<Boundary>>,
}

impl<'a> Locator<'a> {
    pub fn new(polygons: &'a [Polygon]) -> Self {
        Self {
            polygons,
            boxes: index(polygons.iter().map(bounds)),
            boundaries: polygons.iter().map(|_| OnceCell::new()).collect(),
        }
    }

    pub fn boundary(&self, polygon: usize) -> &Boundary {
        self.boundaries[polygon]
            .get_or_init(|| Boundary::new(&self.polygons[polygon].clone().into()))
    }

    /// Those whose box comes within `reach` of `point`.
    pub fn near(&self, point: Point, reach: f64) -> impl Iterator<Item = usize> {
        overlapping(
            &self.boxes,
            Rect::from_points(point, point).inflate(reach, reach),
        )
    }

    /// The smallest that holds `point`, of those that `count`.
    pub fn smallest_round(&self, point: Point, count: impl Fn(usize) -> bool) -> Option<usize> {
        let holding = self
            .near(point, 0.0)
            .filter(|&polygon| count(polygon) && self.boundary(polygon).contains(point));
        holding.min_by_key(|&polygon| {
            (
                ordered_float::OrderedFloat(bounds(&self.polygons[polygon]).area()),
                polygon,
            )
        })
    }
}

/// Every face: a cell, less the clusters that lie in it.
pub(super) fn faces(lines: &[LineString], clusters: &[Cluster]) -> Vec<Polygon> {
    let cells: Vec<Polygon> = clusters
        .iter()
        .flat_map(|cluster| cluster.cells.iter().cloned())
        .collect();
    let owners: Vec<usize> = clusters
        .iter()
        .enumerate()
        .flat_map(|(owner, cluster)| vec![owner; cluster.cells.len()])
        .collect();
    let locator = Locator::new(&cells);
    let mut faces = cells.clone();
    for (number, cluster) in clusters
        .iter()
        .enumerate()
        .filter(|(_, cluster)| !cluster.cells.is_empty())
    {
        let somewhere = region::point(lines[cluster.members[0]].0[0]);
        if let Some(around) = locator.smallest_round(somewhere, |cell| owners[cell] != number) {
            for island in united(cluster.cells.clone()) {
                faces[around].interiors_push(island.exterior().clone());
            }
        }
    }
    faces
}

/// The union of `polygons`, which leaves a lone one exactly as it is.
pub(super) fn united(polygons: Vec<Polygon>) -> MultiPolygon {
    if polygons.len() > 1 {
        region::union_of(polygons)
    } else {
        MultiPolygon(polygons)
    }
}

/// The parts of the `loose` lines that bound none of `cells`. An edge that bounds one and overshoots it is not among them.
pub(super) fn unused<'a>(
    loose: impl Iterator<Item = &'a Stroke>,
    cells: &[Polygon],
    tolerance: f64,
) -> Vec<Stroke> {
    let locator = Locator::new(cells);
    let reach = 1.5 * tolerance.max(2.0 * TOUCHING);
    let is_used = |point: Point| {
        locator
            .near(point, reach)
            .any(|cell| locator.boundary(cell).distance(point) < reach)
    };
    let runs_along_a_cell = |from: Point, to: Point| {
        let used: Vec<bool> = (0..=PROBES)
            .map(|probe| is_used(from.lerp(to, probe as f64 / PROBES as f64)))
            .collect();
        let probes_in_a_row = if from.distance(to) > 4.0 * reach * PROBES as f64 {
            2
        } else {
            PROBES / 2
        };
        used.windows(probes_in_a_row)
            .any(|row| row.iter().all(|&is_used| is_used))
    };
    let mut parts = Vec::new();
    for stroke in loose {
        let edges: Vec<(&[Point], bool)> = stroke
            .windows(2)
            .map(|ends| (ends, !runs_along_a_cell(ends[0], ends[1])))
            .collect();
        for run in
            edges.chunk_by(|&(_, one_is_free), &(_, next_is_free)| one_is_free == next_is_free)
        {
            if let [(first, true), ..] = run {
                parts.push(
                    [first[0]]
                        .into_iter()
                        .chain(run.iter().map(|(ends, _)| ends[1]))
                        .collect(),
                );
            }
        }
    }
    parts
}
