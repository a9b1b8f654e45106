//! Where a segment meets a circle or another segment.

use super::{Segment, rotate};
use kurbo::{Point, Vec2};

/// Where a segment goes into a circle and where it comes out, if it does.
pub(crate) struct Crossings {
    pub enters: Option<Point>,
    pub leaves: Option<Point>,
}

impl Crossings {
    pub fn points(self) -> impl Iterator<Item = Point> {
        self.enters.into_iter().chain(self.leaves)
    }
}

impl Segment {
    /// Where the segment, lengthened by `margin` at each end, meets a circle.
    #[inline(always)]
    pub fn circle_crossings(&self, centre: Point, radius: f64, margin: f64) -> Crossings {
        let centre = self.start.local(centre);
        self.solve(
            1.0,
            centre * -2.0,
            centre.hypot2() - radius * radius,
            margin,
        )
    }

    /// Where the segment meets `other`, both lengthened by `margin` at each end.
    pub fn crossings<'a>(
        &self,
        other: &'a Self,
        margin: f64,
    ) -> impl Iterator<Item = Point> + use<'a> {
        let origin = self.start.local(other.start.at);
        let left = other.start.heading.turn_90();
        let left = Vec2::new(left.dot(self.start.heading), self.start.heading.cross(left));
        let linear = (origin * other.curvature + left) * -2.0;
        let constant = other.curvature * origin.hypot2() + 2.0 * left.dot(origin);
        self.solve(other.curvature, linear, constant, margin)
            .points()
            .filter(move |&point| other.spans(point, margin))
    }

    /// Where `square |p|² + linear · p + constant` falls and rises through zero, for `p` in the segment's local frame.
    ///
    /// The parameter is `u = (2 / κ) tan(κ s / 2)`, in which lines and arcs give the same quadratic.
    /// Inlined, so that a root which the caller ignores costs nothing.
    #[inline(always)]
    fn solve(&self, square: f64, linear: Vec2, constant: f64, margin: f64) -> Crossings {
        let (start, half) = (self.start, self.curvature / 2.0);
        let leading = square + half * (linear.y + half * constant);
        let discriminant = linear.x * linear.x - 4.0 * leading * constant;
        if discriminant < 0.0 {
            return Crossings {
                enters: None,
                leaves: None,
            };
        }
        let chord = self.end.at - start.at;
        let last = chord.hypot2() / chord.dot(start.heading);
        let pivot = -(linear.x + discriminant.sqrt().copysign(linear.x)) / 2.0;
        let roots = [pivot / leading, constant / pivot];
        let point = |u: f64| {
            ((u >= -margin) & (u <= last + margin)).then(|| {
                start.at
                    + rotate(start.heading, Vec2::new(u, half * u * u)) / (1.0 + (half * u).powi(2))
            })
        };
        let first = usize::from(linear.x.is_sign_negative());
        Crossings {
            enters: point(roots[first]),
            leaves: point(roots[1 - first]),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Pose;
    use std::f64::consts::PI;

    #[test]
    fn crossings_lie_on_both_curves() {
        let quarter = Segment::new(
            Pose::new(Point::new(2.0, 0.0), Vec2::new(0.0, 1.0)),
            0.5,
            PI,
        );
        let line = Segment::line(Point::new(1.0, -5.0), Point::new(1.0, 5.0));
        for found in [
            quarter.crossings(&line, 0.0).collect::<Vec<_>>(),
            line.crossings(&quarter, 0.0).collect(),
        ] {
            assert_eq!(found.len(), 1);
            assert!(found[0].distance(Point::new(1.0, 3f64.sqrt())) < 1e-12);
        }
    }

    #[test]
    fn a_segment_enters_a_circle_where_it_heads_inwards() {
        // Nearly half a turn, so that it can leave a circle before it enters, as well as after.
        let arc = Segment::new(
            Pose::new(Point::new(2.0, 0.0), Vec2::new(0.0, 1.0)),
            0.5,
            5.9,
        );
        for (centre, radius) in [(Point::new(0.0, 2.5), 1.5), (Point::new(0.0, -1.0), 2.7)] {
            for arc in [arc, arc.reversed()] {
                let Crossings { enters, leaves } = arc.circle_crossings(centre, radius, 0.0);
                let outwards = |point: Point| arc.heading_at(point).dot(point - centre);
                assert!(outwards(enters.unwrap()) < 0.0 && outwards(leaves.unwrap()) > 0.0);
            }
        }
    }

    #[test]
    fn a_nearly_straight_arc_keeps_its_precision() {
        let arc = Segment::new(
            Pose::new(Point::new(5000.0, 0.0), Vec2::new(1.0, 0.0)),
            1e-13,
            10.0,
        );
        let found: Vec<_> = arc
            .circle_crossings(Point::new(5000.0, 3.0), 5.0, 0.0)
            .points()
            .collect();
        assert_eq!(found.len(), 1);
        assert!(found[0].distance(Point::new(5004.0, 0.0)) < 1e-9);
        assert!((arc.side_of(Point::new(5004.0, 3.0)) - 3.0).abs() < 1e-9);
    }
}
