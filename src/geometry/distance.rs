//! How a point lies to a segment.

use super::{Pose, Segment, angle_of};
use kurbo::{Point, Vec2};
use wide::f64x4;

impl Segment {
    /// Whether `point` is abreast of the segment, allowing `margin` past each end.
    pub fn spans(&self, point: Point, margin: f64) -> bool {
        ((point - self.start.at).dot(self.start.heading) >= -margin)
            & ((point - self.end.at).dot(self.end.heading) <= margin)
    }

    /// Signed distance from the whole line or circle, positive on the left.
    pub fn side_of(&self, point: Point) -> f64 {
        let rough = self.rough_side_of(point);
        2.0 * rough / (1.0 + (1.0 - 2.0 * self.curvature * rough).max(0.0).sqrt())
    }

    /// `d - κd²/2` for a point that is `d` to the left: the right sign anywhere, and the right size close by.
    pub fn rough_side_of(&self, point: Point) -> f64 {
        let local = self.start.local(point);
        local.y - self.curvature / 2.0 * local.hypot2()
    }

    /// Whether `point` is nearer than `reach`. This takes no root and no branch.
    #[inline]
    pub fn is_within(&self, point: Point, reach: f64) -> bool {
        let (off, bend) = (
            self.rough_side_of(point) + self.curvature / 2.0 * reach * reach,
            self.curvature * reach,
        );
        // Where the reach passes an arc's centre, that side has no bound.
        let beside = ((off < reach) | (bend > 1.0)) & ((off > -reach) | (bend < -1.0));
        let near = |end: Point| point.distance_squared(end) < reach * reach;
        (self.spans(point, 0.0) & beside) | near(self.start.at) | near(self.end.at)
    }

    /// How far three points are from the segment, all at once.
    #[inline]
    pub fn distances(&self, [a, b, c]: [Point; 3]) -> [f64; 3] {
        let (x, y) = (
            f64x4::from_array([a.x, b.x, c.x, c.x]),
            f64x4::from_array([a.y, b.y, c.y, c.y]),
        );
        let seen_from = |Pose { at, heading }| {
            let (x, y) = (x - at.x, y - at.y);
            (
                x * heading.x + y * heading.y,
                y * heading.x - x * heading.y,
                x * x + y * y,
            )
        };
        let ((ahead, left, to_start), (beyond, _, to_end)) =
            (seen_from(self.start), seen_from(self.end));
        let (spans, twice_rough) = (
            ahead.simd_ge(0.0) & beyond.simd_le(0.0),
            left + left - to_start * self.curvature,
        );
        let root = spans
            .select(
                (1.0 - twice_rough * self.curvature).fast_max(f64x4::ZERO),
                to_start.fast_min(to_end),
            )
            .sqrt();
        let [a, b, c, _] = spans
            .select(twice_rough.abs() / (root + 1.0), root)
            .to_array();
        [a, b, c]
    }

    /// The heading at `point`, which lies on the whole line or circle.
    pub fn heading_at(&self, point: Point) -> Vec2 {
        self.start.heading + (point - self.start.at).turn_90() * self.curvature
    }

    #[inline]
    pub fn distance_squared(&self, point: Point) -> f64 {
        if self.spans(point, 0.0) {
            self.side_of(point).powi(2)
        } else {
            point
                .distance_squared(self.start.at)
                .min(point.distance_squared(self.end.at))
        }
    }

    /// How far along the whole line or circle `point` is abreast; negative before the start.
    pub fn distance_along(&self, point: Point) -> f64 {
        let local = self.start.local(point);
        if self.curvature == 0.0 {
            return local.x;
        }
        angle_of(Vec2::new(
            1.0 - self.curvature * local.y,
            self.curvature * local.x,
        )) / self.curvature
    }

    /// How far along the segment its nearest point to `point` is.
    pub fn nearest(&self, point: Point) -> f64 {
        if self.spans(point, 0.0) {
            self.distance_along(point).clamp(0.0, self.length)
        } else if point.distance_squared(self.start.at) < point.distance_squared(self.end.at) {
            0.0
        } else {
            self.length
        }
    }

    /// The segment's nearest point to `point`.
    pub fn nearest_point(&self, point: Point) -> Point {
        let abreast = self.heading_at(point);
        if self.spans(point, 0.0) && abreast.hypot2() > 0.0 {
            point - abreast.turn_90() * (self.side_of(point) / abreast.length())
        } else if point.distance_squared(self.start.at) < point.distance_squared(self.end.at) {
            self.start.at
        } else {
            self.end.at
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::{MAX_SWEEP, unit_at};
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    proptest! {
        #![proptest_config(Config { cases: 2000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]
        #[test]
        fn every_measure_agrees_with_a_walk_along_the_segment(
            heading in 0.0..6.3,
            turn in prop_oneof![Just(0.0), -MAX_SWEEP..MAX_SWEEP],
            length in 0.01..4.0,
            places in [(-3.0..3.0, -3.0..3.0), (-3.0..3.0, -3.0..3.0), (-0.1..0.1, -0.1..0.1)],
        ) {
            let segment = Segment::new(Pose::new(Point::ZERO, unit_at(heading)), turn / length, length);
            let (points, step) = (places.map(Point::from), length / 400.0);
            for (point, distance) in points.into_iter().zip(segment.distances(points)) {
                let walk = (0..=400).map(|index| segment.pose_at(f64::from(index) * step).at.distance(point));
                let least = walk.fold(f64::MAX, f64::min);
                prop_assert!(least - step < distance && distance < least + 1e-9);
                prop_assert!((segment.distance_squared(point).sqrt() - distance).abs() < 1e-9);
                for reach in [0.5 * distance, distance - 1e-6, distance + 1e-6, 5.0 * distance] {
                    prop_assert_eq!(segment.is_within(point, reach), distance < reach);
                }
            }
        }
    }
}
