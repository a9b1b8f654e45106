//! The planner's stock: the live edge of the material, as lines and arcs with the material on their right.
//!
//! The edges are a loose set, not linked loops. A cut trims the old ones and adds what is exposed of its own sides.
//! Contacts and links trust that this leaves no gap. A spare edge only makes a cut lighter.

mod carve;
mod rim;
mod survey;
mod swath;
mod sweeps;
pub(super) mod target;
pub(super) mod view;

pub(crate) use rim::Rim;

use crate::engagement::Contact;
use crate::geometry::{Boundary, MultiPolygon, Placed, Pose, Segment, SegmentGrid, region};
use kurbo::{Point, Rect};
use std::sync::Arc;
use swath::Swath;
use sweeps::Sweeps;

// Lengths here are in tool radii.

/// Longer edges mean fewer of them, but wider searches.
const LONGEST_EDGE: f64 = 1.5;
/// Shorter edges are dropped, and every edge counts as this much longer at each end to close the gap.
const SHORTEST_EDGE: f64 = 1e-3;
/// A sweep trims only what it covers by this much, so that no trim is decided at an exact tangency.
const TRIM_BIAS: f64 = 1e-7;
/// Material that reaches less far into the tool is not contact: it is the wall that the tool runs along.
pub(crate) const GRAZE: f64 = 2e-5;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    Cut,
    /// Where the material will end once a wall is done. It stands for the many short edges that passes leave there.
    Wall,
}

pub(crate) type Edge = Placed<Kind>;

#[derive(Clone)]
pub(crate) struct Stock {
    radius: f64,
    edges: SegmentGrid<Kind>,
    sweeps: Sweeps,
    air: Option<Arc<Air>>,
    is_open: bool,
    /// The end of the cut in progress. Its cap joins the edges only once the tool leaves or turns sharply.
    tip: Option<Pose>,
    /// Whether the right side of the cut in progress ends in material.
    side_in_material: bool,
    /// Kept only for their memory.
    scratch: Vec<Segment>,
    trimmed: Vec<(Segment, Kind)>,
}

/// Where there was no material to begin with.
struct Air {
    region: Boundary,
    edges: SegmentGrid<()>,
}

impl Stock {
    /// Material everywhere but in `air`, for a tool whose centre stays in `bounds`.
    pub fn new(bounds: Rect, radius: f64, air: &MultiPolygon) -> Self {
        let bounds = bounds.inflate(2.0 * radius, 2.0 * radius);
        let (mut edges, mut air_edges) = (
            SegmentGrid::new(bounds, LONGEST_EDGE * radius),
            SegmentGrid::new(bounds, LONGEST_EDGE * radius),
        );
        let chunks = region::edges(air)
            .flat_map(|(from, to)| Segment::line(from, to).chunks(LONGEST_EDGE * radius));
        for edge in
            chunks.filter(|edge| bounds.contains(edge.start.at) || bounds.contains(edge.end.at))
        {
            edges.insert(edge, Kind::Cut);
            air_edges.insert(edge, ());
        }
        let air = (!air.0.is_empty()).then(|| {
            Arc::new(Air {
                region: Boundary::new(air),
                edges: air_edges,
            })
        });
        Self {
            radius,
            edges,
            sweeps: Sweeps::new(bounds, radius),
            is_open: air.is_some(),
            air,
            tip: None,
            side_in_material: false,
            scratch: Vec::new(),
            trimmed: Vec::new(),
        }
    }

    /// Announces a piece of the walls that the tool's centre keeps within.
    pub fn add_wall(&mut self, wall: &Segment) {
        let edges = wall
            .offset(-self.radius)
            .into_iter()
            .flat_map(|edge| edge.chunks(LONGEST_EDGE * self.radius));
        let in_air = |point: Point| {
            self.air
                .as_ref()
                .is_some_and(|air| air.region.contains(point))
        };
        let edges = edges.filter(|edge| {
            ![edge.start.at, edge.middle().at, edge.end.at]
                .into_iter()
                .any(in_air)
        });
        edges
            .collect::<Vec<_>>()
            .into_iter()
            .for_each(|edge| self.edges.insert(edge, Kind::Wall));
    }

    pub fn radius(&self) -> f64 {
        self.radius
    }

    /// Has the next region start from the edges that it finds, as it would from those of air.
    pub fn search_for_fronts(&mut self) {
        self.is_open = true;
    }

    pub fn began_with_air(&self) -> bool {
        self.is_open
    }

    pub fn is_material(&self, point: Point) -> bool {
        self.sweeps
            .covering(point, self.radius * (1.0 - 2.0 * TRIM_BIAS))
            .is_none()
            && !self
                .air
                .as_ref()
                .is_some_and(|air| air.region.contains(point))
    }

    /// The tool's rim at `pose`, among the edges.
    pub fn rim(&self, pose: Pose) -> Rim<'_> {
        let mut rim = Rim::new(self, pose);
        self.edges
            .visit(pose.at, self.radius, |edge| rim.meet(edge));
        rim
    }

    /// What the tool touches at `pose`.
    pub fn contact(&self, pose: Pose) -> Contact {
        let rim = self.rim(pose);
        rim.plain().map_or_else(|| rim.probed(), |touch| touch.0)
    }

    /// Visits the edges that the tool may run into along `path`, each with its [distances](Swath::distances).
    pub fn visit_swept<'a>(&'a self, path: &Segment, mut visit: impl FnMut(&'a Edge, [f64; 3])) {
        let swath = Swath::new(path, self.radius);
        self.edges.visit(swath.centre, swath.radius, |edge| {
            swath
                .distances(edge)
                .into_iter()
                .for_each(|distances| visit(edge, distances));
        });
    }

    /// Whether the tool at `centre` is in material by no more than `depth`.
    pub fn is_clear(&self, centre: Point, depth: f64) -> bool {
        let reach = self.radius * (1.0 - 3.0 * GRAZE) - depth;
        !self
            .edges
            .any(centre, reach, |edge| edge.segment.is_within(centre, reach))
            && !self.is_material(centre)
    }

    /// Whether a tool that starts in the clear goes no more than `depth` into material along `path`.
    pub fn is_clear_along(&self, path: &Segment, depth: f64) -> bool {
        let reach = self.radius * (1.0 - 3.0 * GRAZE) - depth;
        path.chunks(4.0 * self.radius).all(|chunk| {
            let swath = Swath::new(&chunk, reach);
            !self
                .edges
                .any(swath.centre, swath.radius, |edge| swath.meets(edge))
        })
    }

    /// The middle of each live edge, heading along it.
    pub fn edge_poses(&self) -> impl Iterator<Item = Pose> {
        self.edges
            .iter()
            .filter(|edge| edge.tag == Kind::Cut)
            .map(|edge| edge.segment.middle())
    }

    pub fn visit_edge_poses(&self, centre: Point, distance: f64, mut visit: impl FnMut(Pose)) {
        self.edges
            .visit(centre, distance, |edge| visit(edge.segment.middle()));
    }
}
