//! Finds the part of a model that is nearest to a point or to a tool.

use super::Model;
use crate::geometry::flat;
use glam::DVec3;
use kurbo::{Point, Vec2};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{ParentNode, RTree, RTreeNode, RTreeObject};
use std::sync::OnceLock;

/// Each round of a search along an edge leaves 0.618 of it.
const SEARCH_ROUNDS: usize = 28;

type Leaf = GeomWithData<Rectangle<[f64; 3]>, u32>;

#[derive(Clone, Copy)]
pub(crate) struct Triangle(pub [DVec3; 3]);

impl Triangle {
    /// As long as twice its area, and facing either way.
    pub fn normal(&self) -> DVec3 {
        (self.0[1] - self.0[0]).cross(self.0[2] - self.0[0])
    }

    pub fn sides(&self) -> [[DVec3; 2]; 3] {
        let [a, b, c] = self.0;
        [[a, b], [b, c], [c, a]]
    }

    pub fn bounds(&self) -> [DVec3; 2] {
        let [a, b, c] = self.0;
        [a.min(b).min(c), a.max(b).max(c)]
    }

    fn distance(&self, point: DVec3) -> f64 {
        let normal = self.normal();
        let is_inside =
            |&[from, to]: &[DVec3; 2]| (to - from).cross(point - from).dot(normal) > 0.0;
        if self.sides().iter().all(is_inside) {
            return (point - self.0[0]).dot(normal).abs() / normal.length();
        }
        let to_side = |[from, to]: [DVec3; 2]| {
            let share = (point - from).dot(to - from) / from.distance_squared(to);
            point.distance(from.lerp(to, share.clamp(0.0, 1.0)))
        };
        self.sides()
            .map(to_side)
            .into_iter()
            .fold(f64::MAX, f64::min)
    }

    /// Where the upright plane through `axis` that holds its steepest line cuts it.
    fn steepest_line(&self, axis: Point) -> Option<[DVec3; 2]> {
        let DVec3 { x, y, .. } = self.normal();
        let along = if x == 0.0 && y == 0.0 {
            Vec2::new(1.0, 0.0)
        } else {
            Vec2::new(x, y)
        };
        let mut crossings = self.sides().into_iter().filter_map(|[from, to]| {
            let [start, end] = [from, to].map(|at| along.cross(flat(at) - axis));
            ((start > 0.0) != (end > 0.0)).then(|| from.lerp(to, start / (start - end)))
        });
        Some([crossings.next()?, crossings.next()?])
    }
}

/// A model, indexed.
pub(crate) struct Surface {
    pub model: Model,
    tree: OnceLock<RTree<Leaf>>,
}

impl Surface {
    pub fn new(model: &Model) -> Self {
        Self {
            model: model.clone(),
            tree: OnceLock::new(),
        }
    }

    fn root(&self) -> &ParentNode<Leaf> {
        let leaf = |(index, triangle): (u32, Triangle)| {
            let [low, high] = triangle.bounds();
            Leaf::new(Rectangle::from_corners(low.into(), high.into()), index)
        };
        self.tree
            .get_or_init(|| RTree::bulk_load((0..).zip(self.model.triangles()).map(leaf).collect()))
            .root()
    }

    /// The distance from `point`, or `most` if that is less.
    pub fn distance(&self, point: DVec3, most: f64) -> f64 {
        let to_box = |[low, high]: [DVec3; 2]| point.distance(point.clamp(low, high));
        self.least(self.root(), most, &to_box, &|triangle, _| {
            triangle.distance(point)
        })
    }

    /// The least of `distance` over the surface, or `most` if that is less.
    ///
    /// `distance` takes how far a point is from the upright line through `axis`, and its Z. It is that from a convex
    /// solid of revolution that goes up for ever, and so rises with the first and falls with the second.
    pub fn clearance(&self, axis: Point, most: f64, distance: impl Fn(f64, f64) -> f64) -> f64 {
        let to_box = |[low, high]: [DVec3; 2]| {
            let nearest = Point::new(axis.x.clamp(low.x, high.x), axis.y.clamp(low.y, high.y));
            distance((nearest - axis).hypot2().sqrt(), high.z)
        };
        let to_line = |[from, to]: [DVec3; 2], least: f64| {
            let (start, run) = (flat(from) - axis, flat(to) - flat(from));
            let off_axis = |share: f64| (start + run * share).hypot2().sqrt();
            let nearest = (-start.dot(run) / run.hypot2().max(1e-300)).clamp(0.0, 1.0);
            if distance(off_axis(nearest), from.z.max(to.z)) >= least {
                return least;
            }
            // Further from the axis and lower down, nothing can be nearer.
            let highest = if from.z == to.z {
                nearest
            } else {
                f64::from(to.z > from.z)
            };
            let at = |share: f64| distance(off_axis(share), from.z + (to.z - from.z) * share);
            least_between(nearest, highest, at).min(least)
        };
        // By symmetry, a nearest point within a triangle lies on its steepest line through the axis.
        let to_triangle = |triangle: Triangle, least: f64| {
            triangle
                .sides()
                .into_iter()
                .chain(triangle.steepest_line(axis))
                .fold(least, |least, line| to_line(line, least))
        };
        self.least(self.root(), most, &to_box, &to_triangle)
    }

    fn least(
        &self,
        node: &ParentNode<Leaf>,
        mut least: f64,
        to_box: &impl Fn([DVec3; 2]) -> f64,
        to_triangle: &impl Fn(Triangle, f64) -> f64,
    ) -> f64 {
        let bound = |child: &RTreeNode<Leaf>| {
            to_box([child.envelope().lower(), child.envelope().upper()].map(DVec3::from))
        };
        let mut children: smallvec::SmallVec<[_; 8]> = node
            .children()
            .iter()
            .map(|child| (bound(child), child))
            .collect();
        children.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (bound, child) in children {
            least = match child {
                _ if bound >= least => break,
                RTreeNode::Leaf(leaf) => {
                    least.min(to_triangle(self.model.triangle(leaf.data as usize), least))
                }
                RTreeNode::Parent(parent) => self.least(parent, least, to_box, to_triangle),
            };
        }
        least
    }
}

/// The least of a convex function, by golden sections.
fn least_between(mut from: f64, mut to: f64, value: impl Fn(f64) -> f64) -> f64 {
    const GOLDEN: f64 = 0.618_033_988_749_895;
    let at_ends = value(from).min(value(to));
    if from == to {
        return at_ends;
    }
    let mut best = from + GOLDEN * (to - from);
    let mut least = value(best);
    for _ in 0..SEARCH_ROUNDS {
        let trial = from + GOLDEN * (best - from);
        let found = value(trial);
        if found < least {
            (to, best, least) = (best, trial, found);
        } else {
            (from, to) = (to, trial);
        }
    }
    least.min(at_ends)
}
