//! The edge of the material, as the user describes it.

use crate::geometry::Bend;
use crate::geometry::{Pose, Segment, fit_arcs};
use crate::support::error::Error;
use crate::support::limits;
use kurbo::{CubicBez, ParamCurve, ParamCurveArclen, ParamCurveDeriv, Point, Vec2};
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};
use std::sync::OnceLock;

/// Cubics are measured as arcs this close to them, mm.
const ARC_TOLERANCE: f64 = 1e-5;
const POSES_PER_CUBIC: usize = 512;

#[derive(Clone, Copy, Debug)]
pub(super) enum Piece {
    Arc(Segment),
    Cubic(CubicBez, f64),
}

impl Piece {
    pub fn length(&self) -> f64 {
        match self {
            Self::Arc(arc) => arc.length,
            Self::Cubic(_, length) => *length,
        }
    }

    /// The point and the velocity at `t`, which runs from 0 to the piece's length.
    pub fn at(&self, t: f64) -> (Point, Vec2) {
        match self {
            Self::Arc(arc) => (arc.pose_at(t).at, arc.pose_at(t).heading),
            Self::Cubic(cubic, length) => {
                // A handle of no length leaves no tangent at the very end.
                let inside = (t / length).clamp(1e-9, 1.0 - 1e-9);
                (
                    cubic.eval(t / length),
                    cubic.deriv().eval(inside).to_vec2() / *length,
                )
            }
        }
    }
}

type Arcs = RTree<GeomWithData<Rectangle<[f64; 2]>, Segment>>;

/// An open or closed edge of material, which lies on its right.
#[derive(Clone, Debug)]
pub struct Contour {
    start: Point,
    end: Point,
    pub(super) pieces: Vec<Piece>,
    /// The first piece that could not be added.
    fault: Option<String>,
    arcs: OnceLock<Arcs>,
}

impl Contour {
    /// A contour that starts at `start`.
    pub fn new(start: [f64; 2]) -> Self {
        let start = Point::new(start[0], start[1]);
        Self {
            start,
            end: start,
            pieces: Vec::new(),
            fault: None,
            arcs: OnceLock::new(),
        }
    }

    /// Adds a line.
    #[must_use]
    pub fn line_to(self, to: [f64; 2]) -> Self {
        self.extend([to], |from, [to]| {
            Ok((from != to)
                .then(|| Piece::Arc(Segment::line(from, to)))
                .into_iter()
                .collect())
        })
    }

    /// Adds an arc about `centre`: a whole circle if it ends where it starts.
    #[must_use]
    pub fn arc_to(self, centre: [f64; 2], to: [f64; 2], clockwise: bool) -> Self {
        self.extend([centre, to], |from, [centre, to]| {
            let Bend { radii, sweep, .. } = Bend::new(from, to, centre, clockwise);
            if radii[0] < 1e-6 || (radii[0] - radii[1]).abs() > 1e-4 {
                return Err(format!(
                    "its ends are {:.4} and {:.4} mm from its centre",
                    radii[0], radii[1]
                ));
            }
            let start = Pose::new(
                from,
                (from - centre).turn_90() * (sweep.signum() / radii[0]),
            );
            Ok(
                Segment::arcs(start, sweep.signum() / radii[0], sweep.abs() * radii[0])
                    .map(Piece::Arc)
                    .collect(),
            )
        })
    }

    /// Adds a cubic Bézier curve.
    #[must_use]
    pub fn cubic_to(self, first_handle: [f64; 2], second_handle: [f64; 2], to: [f64; 2]) -> Self {
        self.extend(
            [first_handle, second_handle, to],
            |from, [first, second, to]| {
                let cubic = CubicBez::new(from, first, second, to);
                Ok(Some(Piece::Cubic(cubic, cubic.arclen(1e-6)))
                    .filter(|piece| piece.length() > 0.0)
                    .into_iter()
                    .collect())
            },
        )
    }

    /// Adds a line back to the start.
    #[must_use]
    pub fn close(self) -> Self {
        let start = self.start;
        if self.end.distance(start) < 1e-9 {
            self
        } else {
            self.line_to([start.x, start.y])
        }
    }

    fn extend<const N: usize>(
        mut self,
        points: [[f64; 2]; N],
        pieces: impl FnOnce(Point, [Point; N]) -> Result<Vec<Piece>, String>,
    ) -> Self {
        let points = points.map(|[x, y]| Point::new(x, y));
        let checked = points
            .iter()
            .chain([&self.end])
            .try_for_each(|point| limits::check_point(point.x, point.y));
        match checked
            .map_err(|error| error.to_string())
            .and_then(|()| pieces(self.end, points))
        {
            Ok(pieces) => self.pieces.extend(pieces),
            Err(problem) => {
                self.fault = self.fault.or(Some(format!(
                    "the piece from {}: {problem}",
                    crate::geometry::place(self.end)
                )))
            }
        }
        Self {
            end: points[N - 1],
            arcs: OnceLock::new(),
            ..self
        }
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        let problem = self.fault.clone().or(self
            .pieces
            .is_empty()
            .then(|| "it has no length".to_owned()));
        problem.map_or(Ok(()), |problem| Err(Error::parameter("contour", problem)))
    }

    /// The furthest round from its right-hand side that the material touches a tool at `pose`, radians.
    pub(super) fn engagement(&self, pose: Pose, radius: f64) -> f64 {
        let arcs = self
            .arcs
            .get_or_init(|| RTree::bulk_load(self.as_arcs().into_iter().map(boxed).collect()));
        let near = arcs.locate_within_distance([pose.at.x, pose.at.y], radius * radius);
        let crossings = near
            .flat_map(|arc| {
                arc.data
                    .circle_crossings(pose.at, radius, 1e-3 * radius)
                    .points()
            })
            .map(|point| pose.local(point));
        crossings
            .filter(|local| local.x > 0.0)
            .map(|local| local.x.atan2(-local.y))
            .fold(0.0, f64::max)
    }

    fn as_arcs(&self) -> Vec<Segment> {
        let mut arcs = Vec::new();
        for piece in &self.pieces {
            if let Piece::Arc(arc) = piece {
                arcs.push(*arc);
                continue;
            }
            let samples = (0..=POSES_PER_CUBIC)
                .map(|index| piece.at(piece.length() * index as f64 / POSES_PER_CUBIC as f64));
            let poses: Vec<Pose> = samples
                .filter(|at| at.1.length() > 0.0)
                .map(|(at, velocity)| Pose::new(at, velocity.normalize()))
                .collect();
            fit_arcs(
                &poses,
                0.0,
                |arc, index| arc.side_of(poses[index].at).abs() < ARC_TOLERANCE,
                &mut arcs,
            );
        }
        arcs
    }
}

fn boxed(arc: Segment) -> GeomWithData<Rectangle<[f64; 2]>, Segment> {
    let (middle, reach) = (arc.middle().at, arc.length / 2.0);
    GeomWithData::new(
        Rectangle::from_corners(
            [middle.x - reach, middle.y - reach],
            [middle.x + reach, middle.y + reach],
        ),
        arc,
    )
}
