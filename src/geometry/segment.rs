//! Lines and arcs as one type, described by curvature so that a nearly straight arc stays exact.

use super::{angle_of, unit_at};
use kurbo::{Point, Vec2};

/// The most that one segment turns, in radians. Staying short of a half turn keeps
/// [`Segment::spans`] a pair of half-plane tests and the crossing parameter finite.
pub(crate) const MAX_SWEEP: f64 = 3.0;

/// Turns `vector` by the angle whose cosine and sine are `by`.
pub(crate) fn rotate(vector: Vec2, by: Vec2) -> Vec2 {
    Vec2::new(
        vector.x * by.x - vector.y * by.y,
        vector.x * by.y + vector.y * by.x,
    )
}

/// A position with a direction of travel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Pose {
    pub at: Point,
    /// A unit vector.
    pub heading: Vec2,
}

impl Pose {
    pub fn new(at: Point, heading: Vec2) -> Self {
        Self { at, heading }
    }

    /// The point `distance` to the left.
    pub fn beside(self, distance: f64) -> Point {
        self.at + self.heading.turn_90() * distance
    }

    /// The unit vector ahead whose part to the left is `across`.
    pub fn towards_rim(self, across: f64) -> Vec2 {
        rotate(
            self.heading,
            Vec2::new((1.0 - across * across).sqrt(), across),
        )
    }

    /// `point` as (ahead, left).
    pub fn local(self, point: Point) -> Vec2 {
        let offset = point - self.at;
        Vec2::new(offset.dot(self.heading), self.heading.cross(offset))
    }

    pub fn turned(self, angle: f64) -> Self {
        Self::new(self.at, rotate(self.heading, unit_at(angle)))
    }

    /// The turn to `heading`, from -π to π, positive to the left.
    pub fn turn_to(self, heading: Vec2) -> f64 {
        angle_of(Vec2::new(
            self.heading.dot(heading),
            self.heading.cross(heading),
        ))
    }

    pub fn reversed(self) -> Self {
        Self::new(self.at, -self.heading)
    }

    /// The image in the X axis.
    pub fn mirrored(self) -> Self {
        Self::new(
            Point::new(self.at.x, -self.at.y),
            Vec2::new(self.heading.x, -self.heading.y),
        )
    }

    /// Where `distance` of travel at `curvature` ends.
    pub fn advanced(self, curvature: f64, distance: f64) -> Self {
        if curvature == 0.0 {
            return Self::new(self.at + self.heading * distance, self.heading);
        }
        let half_turn = unit_at(curvature * distance / 2.0);
        let chord = rotate(self.heading, half_turn);
        Self::new(
            self.at + chord * (2.0 * half_turn.y / curvature),
            rotate(chord, half_turn),
        )
    }
}

/// A line or an arc of at most [`MAX_SWEEP`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Segment {
    pub start: Pose,
    pub end: Pose,
    /// Positive to the left; zero on a line.
    pub curvature: f64,
    pub length: f64,
}

impl Segment {
    pub fn new(start: Pose, curvature: f64, length: f64) -> Self {
        Self {
            start,
            end: start.advanced(curvature, length),
            curvature,
            length,
        }
    }

    /// The points must differ.
    pub fn line(from: Point, to: Point) -> Self {
        let length = from.distance(to);
        debug_assert!(length > 0.0);
        let heading = (to - from) / length;
        Self {
            start: Pose::new(from, heading),
            end: Pose::new(to, heading),
            curvature: 0.0,
            length,
        }
    }

    /// The arc that leaves `start` along its heading and ends at `to`.
    pub fn through(start: Pose, to: Point) -> Self {
        let local = start.local(to);
        let squared = local.hypot2();
        if local.y.abs() <= 1e-10 * local.x || squared == 0.0 {
            return Self {
                start,
                end: Pose::new(to, start.heading),
                curvature: 0.0,
                length: local.x,
            };
        }
        let curvature = 2.0 * local.y / squared;
        let heading = rotate(start.heading, rotate(local, local) / squared);
        Self {
            start,
            end: Pose::new(to, heading),
            curvature,
            length: 2.0 * angle_of(local) / curvature,
        }
    }

    /// The arc from `from` through `between` to `to`.
    pub fn by_three_points(from: Point, between: Point, to: Point) -> Self {
        // The angle at a point of an arc is the angle between its chord and its tangent.
        let half_turn =
            Pose::new(from, (between - from).normalize()).turn_to((to - between).normalize());
        Self::through(
            Pose::new(from, (to - from).normalize()).turned(-half_turn),
            to,
        )
    }

    /// An arc of any sweep, in equal parts.
    pub fn arcs(start: Pose, curvature: f64, length: f64) -> impl Iterator<Item = Self> {
        let count = (curvature.abs() * length / MAX_SWEEP).ceil().max(1.0);
        let part = length / count;
        let first = Self::new(start, curvature, part);
        std::iter::successors(Some(first), move |last| {
            Some(Self::new(last.end, curvature, part))
        })
        .take(count as usize)
    }

    pub fn turn(&self) -> f64 {
        self.curvature * self.length
    }

    pub fn pose_at(&self, distance: f64) -> Pose {
        self.start.advanced(self.curvature, distance)
    }

    pub fn middle(&self) -> Pose {
        let sum = self.start.heading + self.end.heading;
        let cosine = sum.length() / 2.0;
        let heading = sum / (2.0 * cosine);
        let sagitta =
            self.curvature * self.start.at.distance_squared(self.end.at) / (4.0 * (1.0 + cosine));
        Pose::new(
            self.start.at.midpoint(self.end.at) - heading.turn_90() * sagitta,
            heading,
        )
    }

    pub fn part(&self, from: f64, to: f64) -> Self {
        let start = if from > 0.0 {
            self.pose_at(from)
        } else {
            self.start
        };
        let end = if to < self.length {
            self.pose_at(to)
        } else {
            self.end
        };
        Self {
            start,
            end,
            curvature: self.curvature,
            length: to - from,
        }
    }

    /// Equal parts no longer than `longest`.
    pub fn chunks(self, longest: f64) -> impl Iterator<Item = Self> {
        let count = (self.length / longest).ceil().max(1.0) as usize;
        let length = self.length / count as f64;
        let mut start = self.start;
        (1..=count).map(move |index| {
            let end = if index == count {
                self.end
            } else {
                self.pose_at(index as f64 * length)
            };
            Self {
                start: std::mem::replace(&mut start, end),
                end,
                curvature: self.curvature,
                length,
            }
        })
    }

    pub fn reversed(&self) -> Self {
        Self {
            start: self.end.reversed(),
            end: self.start.reversed(),
            curvature: -self.curvature,
            ..*self
        }
    }

    pub fn mirrored(&self) -> Self {
        Self {
            start: self.start.mirrored(),
            end: self.end.mirrored(),
            curvature: -self.curvature,
            ..*self
        }
    }

    /// The parallel curve `distance` to the left, unless that reaches the arc's centre.
    pub fn offset(&self, distance: f64) -> Option<Self> {
        let scale = 1.0 - self.curvature * distance;
        let shift = |pose: Pose| Pose::new(pose.beside(distance), pose.heading);
        (scale > 1e-9).then(|| Self {
            start: shift(self.start),
            end: shift(self.end),
            curvature: self.curvature / scale,
            length: self.length * scale,
        })
    }
}

pub(crate) fn length_of(path: &[Segment]) -> f64 {
    path.iter().map(|piece| piece.length).sum()
}

pub(crate) fn reversed(path: &[Segment]) -> Vec<Segment> {
    path.iter().rev().map(Segment::reversed).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::f64::consts::FRAC_PI_2;

    fn quarter() -> Segment {
        Segment::new(
            Pose::new(Point::new(2.0, 0.0), Vec2::new(0.0, 1.0)),
            0.5,
            2.0 * FRAC_PI_2,
        )
    }

    #[test]
    fn an_arc_through_a_point_is_the_arc_that_ends_there() {
        let arc = Segment::through(quarter().start, Point::new(0.0, 2.0));
        assert!(
            (arc.length - quarter().length).abs() < 1e-12 && (arc.curvature - 0.5).abs() < 1e-12
        );
        assert!((arc.end.heading - Vec2::new(-1.0, 0.0)).length() < 1e-12);
        assert!(
            arc.middle()
                .at
                .distance(Point::new(2f64.sqrt(), 2f64.sqrt()))
                < 1e-12
        );
    }
}
