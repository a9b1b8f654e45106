//! Distance and containment queries on a region.

use super::region::{coord, edges};
use geo::indexed::IntervalTreeMultiPolygon;
use geo::{Contains, MultiPolygon};
use kurbo::Point;
use rstar::primitives::Line;
use rstar::{PointDistance, RTree};
use std::sync::OnceLock;

type Edge = Line<[f64; 2]>;

/// The edges near a place serve for this share of its clearance round it.
const NEIGHBOURHOOD: f64 = 0.25;
/// With this many edges near, the tree is quicker.
const CROWD: usize = 100;

pub(crate) struct Boundary {
    pub region: MultiPolygon,
    inside: IntervalTreeMultiPolygon<f64>,
    edges: OnceLock<RTree<Edge>>,
}

impl Boundary {
    pub fn new(region: &MultiPolygon) -> Self {
        Self {
            region: region.clone(),
            inside: IntervalTreeMultiPolygon::new(region),
            edges: OnceLock::new(),
        }
    }

    pub fn contains(&self, point: Point) -> bool {
        self.inside.contains(&coord(point))
    }

    fn tree(&self) -> &RTree<Edge> {
        self.edges.get_or_init(|| {
            RTree::bulk_load(
                edges(&self.region)
                    .map(|(a, b)| Line::new([a.x, a.y], [b.x, b.y]))
                    .collect(),
            )
        })
    }

    /// Distance to the nearest edge.
    pub fn distance(&self, point: Point) -> f64 {
        self.tree()
            .nearest_neighbor_with_distance_2([point.x, point.y])
            .map_or(f64::INFINITY, |(_, squared)| squared.sqrt())
    }

    /// Whether an edge is within `reach`. Far from all of them, that is much quicker than finding the nearest.
    pub fn is_near(&self, point: Point, reach: f64) -> bool {
        self.tree()
            .locate_within_distance([point.x, point.y], reach * reach)
            .next()
            .is_some()
    }

    /// Distance to the nearest edge, negative outside.
    pub fn clearance(&self, point: Point) -> f64 {
        if self.contains(point) {
            self.distance(point)
        } else {
            -self.distance(point)
        }
    }

    /// The same as [`Self::clearance`], and quicker for points that mostly lie close to the one before.
    pub fn clearances(&self) -> impl FnMut(Point) -> f64 {
        // Within `reach` of `anchor`, every point is inside, and its nearest edge is one of `near`.
        let (mut anchor, mut reach, mut near) = (Point::ZERO, 0.0, Vec::<&Edge>::new());
        move |point: Point| {
            let (moved, place) = (anchor.distance(point), [point.x, point.y]);
            if moved < reach && near.is_empty() {
                let furthest = reach / NEIGHBOURHOOD + 2.0 * reach;
                near.extend(
                    self.tree()
                        .locate_within_distance([anchor.x, anchor.y], furthest * furthest)
                        .take(CROWD),
                );
            }
            if moved < reach && near.len() < CROWD {
                return near
                    .iter()
                    .map(|edge| edge.distance_2(&place))
                    .fold(f64::INFINITY, f64::min)
                    .sqrt();
            }
            let clearance = self.clearance(point);
            (anchor, reach) = (point, NEIGHBOURHOOD * clearance);
            near.clear();
            clearance
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::region;
    use kurbo::{Rect, Vec2};

    #[test]
    fn clearances_along_a_path_are_those_of_each_point() {
        let island = region::capsule(Point::new(-3.0, 1.0), Point::new(4.0, 2.0), 2.0, 1e-3).into();
        let walls = Boundary::new(&region::difference(
            &region::rectangle(Rect::new(-12.0, -9.0, 12.0, 9.0)),
            &island,
        ));
        let mut clearances = walls.clearances();
        for step in (0..3000).map(f64::from) {
            let point = (Vec2::from_angle(step / 80.0) * (step / 200.0)).to_point();
            assert_eq!(clearances(point), walls.clearance(point));
        }
    }
}
