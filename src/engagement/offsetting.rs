//! Constant-engagement offsetting: the tool path along a known edge of material.

use super::contour::Piece;
use super::{Contour, Course, Integrator, Rule, spline_pose};
use crate::geometry::{Pose, place, rotate};
use crate::support::error::Error;
use crate::support::limits;
use kurbo::{Point, Vec2};

/// The longest adaptive step, in settling lengths (r sin θ). Explicit steps of over two are unstable.
const LONGEST_STEP: f64 = 1.5;
/// The shortest adaptive step, in tool radii.
const SHORTEST_STEP: f64 = 1e-5;
/// The contour is searched for other contact each time the tool has gone this many radii.
const LOOK_ROUND: f64 = 0.25;
/// Other contact this far past the engagement, radians, is another part of the contour in the way.
const IN_THE_WAY: f64 = 0.02;

/// How far the point of contact goes along the contour in each step.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Stepping {
    /// About this many millimetres: each piece of the contour is divided evenly.
    Fixed(f64),
    /// As far as keeps the path's turn within this many degrees.
    Adaptive(f64),
}

/// How the points of the path are joined.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Join {
    /// By straight lines.
    Line,
    /// By cubic splines through the known tangents.
    #[default]
    Spline,
}

/// Offsets contours so that a tool keeps one engagement along them, in climb milling.
///
/// ```
/// use pocketmill::engagement::{Contour, Integrator, Offsetting};
///
/// let wave = Contour::new([0.0, 0.0]).cubic_to([20.0, 15.0], [30.0, -15.0], [50.0, 0.0]);
/// let path = Offsetting::new(6.0, 60.0).integrator(Integrator::RungeKutta).offset(&wave)?;
/// assert!(path.engagement_error(&wave) < 0.2);
/// # Ok::<(), pocketmill::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Offsetting {
    tool: f64,
    engagement: f64,
    integrator: Integrator,
    stepping: Stepping,
    join: Join,
}

/// The path of the tool's centre.
#[derive(Clone, Debug)]
pub struct OffsetPath {
    poses: Vec<Pose>,
    settings: Offsetting,
}

struct Advance<'a> {
    piece: &'a Piece,
    from: Node,
    length: f64,
    radius: f64,
    rule: Rule,
}

/// The tool's centre, and its velocity as the contact goes along the piece from `t`.
#[derive(Clone, Copy)]
struct Node {
    t: f64,
    at: Point,
    velocity: Vec2,
}

impl Advance<'_> {
    /// None where the contour runs into the tool or away behind it, and not out through its rim.
    fn node(&self, t: f64, at: Point) -> Option<Node> {
        let (contact, along) = self.piece.at(t);
        let to_contact = (contact - at).normalize();
        let speed = along.dot(to_contact) / self.rule.sine();
        (speed > 0.0).then(|| Node {
            t,
            at,
            velocity: self.rule.heading(to_contact) * speed,
        })
    }

    /// Where the ray along `velocity` first comes within the tool's radius of the step's last point of contact.
    fn land(&self, velocity: Vec2) -> Option<Node> {
        let (t, ray) = (
            self.from.t + self.length,
            Pose::new(self.from.at, velocity.normalize()),
        );
        let contact = ray.local(self.piece.at(t).0);
        let distance = contact.x - (self.radius * self.radius - contact.y * contact.y).sqrt();
        (distance > 0.0).then(|| self.node(t, ray.at + ray.heading * distance))?
    }
}

impl Course for Advance<'_> {
    fn start(&self) -> Vec2 {
        self.from.velocity
    }

    // Trial points are left off the circle about the contact. Pulling them onto it would cost Runge–Kutta an order.
    fn velocity_after(&self, velocity: Vec2, share: f64) -> Option<Vec2> {
        let length = self.length * share;
        Some(
            self.node(self.from.t + length, self.from.at + velocity * length)?
                .velocity,
        )
    }
}

impl Offsetting {
    /// For a tool of diameter `tool` at `engagement` degrees, by improved Euler with adaptive steps of 3° and splines.
    pub fn new(tool: f64, engagement: f64) -> Self {
        Self {
            tool,
            engagement,
            integrator: Integrator::default(),
            stepping: Stepping::Adaptive(3.0),
            join: Join::default(),
        }
    }

    setters! {
        /// How the direction of each step is chosen.
        integrator: Integrator;
        /// How long the steps are.
        stepping: Stepping;
        /// How the points are joined.
        join: Join;
    }

    /// The path from where the tool first touches the contour's start to where it touches its end.
    ///
    /// # Errors
    /// If a figure is out of range, or the contour is too tight for the angle: the message says where.
    pub fn offset(&self, contour: &Contour) -> Result<OffsetPath, Error> {
        self.check(contour)?;
        let (radius, rule) = (self.tool / 2.0, Rule::new(self.engagement.to_radians()));
        let too_tight = |at: Point| {
            let coarse = if matches!(self.stepping, Stepping::Fixed(_)) {
                ", or the step too long,"
            } else {
                ""
            };
            Error::parameter(
                "contour",
                format!(
                    "too tight{coarse} for {}° at {}",
                    self.engagement,
                    place(at)
                ),
            )
        };
        let first = &contour.pieces[0];
        let mut poses =
            vec![steady_start(first, radius, rule).ok_or_else(|| too_tight(first.at(0.0).0))?];
        let (mut length, mut looked) = (0.1 * radius, Point::new(f64::MAX, 0.0));
        for piece in &contour.pieces {
            let unset = Node {
                t: 0.0,
                at: poses[poses.len() - 1].at,
                velocity: Vec2::ZERO,
            };
            let mut step = Advance {
                piece,
                from: unset,
                length,
                radius,
                rule,
            };
            step.from = step
                .node(0.0, unset.at)
                .ok_or_else(|| too_tight(piece.at(0.0).0))?;
            let mut last = None;
            while step.from.t < piece.length() * (1.0 - 1e-12) {
                let next = self
                    .advance(&mut step, &mut length, last)
                    .ok_or_else(|| too_tight(piece.at(step.from.t).0))?;
                let pose = Pose::new(next.at, next.velocity.normalize());
                if pose.at.distance(looked) > LOOK_ROUND * radius {
                    looked = pose.at;
                    if contour.engagement(pose, radius) > self.engagement.to_radians() + IN_THE_WAY
                    {
                        return Err(too_tight(piece.at(next.t).0));
                    }
                }
                limits::check_limit(
                    "the number of points",
                    poses.len() as f64,
                    limits::VERTICES as f64,
                )?;
                poses.push(pose);
                (last, step.from) = (Some((step.from.velocity, step.length)), next);
            }
        }
        Ok(OffsetPath {
            poses,
            settings: *self,
        })
    }

    /// Takes one step. `wanted` carries the adaptive length from step to step.
    fn advance(
        &self,
        step: &mut Advance,
        wanted: &mut f64,
        last: Option<(Vec2, f64)>,
    ) -> Option<Node> {
        let attempt = |step: &mut Advance, longest: f64| {
            let left = step.piece.length() - step.from.t;
            step.length = left / (left / longest - 1e-9).ceil().max(1.0);
            step.land(self.integrator.mean_velocity(
                step,
                last.map(|(velocity, length)| (velocity, step.length / length)),
            )?)
        };
        let most = match self.stepping {
            Stepping::Fixed(length) => return attempt(step, length),
            Stepping::Adaptive(degrees) => degrees.to_radians(),
        };
        while *wanted > SHORTEST_STEP * step.radius {
            let next = attempt(step, *wanted);
            let before = Pose::new(step.from.at, step.from.velocity.normalize());
            let turn = next.map_or(f64::MAX, |next| before.turn_to(next.velocity).abs());
            *wanted = (step.length * (0.9 * most / turn).clamp(0.25, 2.0))
                .min(LONGEST_STEP * step.radius * step.rule.sine());
            if turn <= most {
                *wanted = wanted.max(2.0 * SHORTEST_STEP * step.radius);
                return next;
            }
        }
        None
    }

    fn check(&self, contour: &Contour) -> Result<(), Error> {
        limits::check_range("tool", self.tool, 0.05, 500.0, "mm")?;
        limits::check_range("engagement", self.engagement, 1.0, 175.0, "degrees")?;
        match self.stepping {
            Stepping::Fixed(length) => {
                limits::check_range("step", length, 1e-6, limits::COORDINATE, "mm")?
            }
            Stepping::Adaptive(turn) => limits::check_range("step", turn, 1e-3, 90.0, "degrees")?,
        }
        contour.check()
    }
}

/// The pose that the tool would have settled into, had the contour always curved as it starts.
fn steady_start(piece: &Piece, radius: f64, rule: Rule) -> Option<Pose> {
    let [(contact, along), (next, ahead)] = [0.0, 1e-4 * piece.length()].map(|t| piece.at(t));
    let curvature = Pose::new(contact, along.normalize()).turn_to(ahead) / contact.distance(next);
    let lag = (curvature * radius * rule.sine()).max(-0.99);
    let heading = rotate(along.normalize(), Vec2::new((1.0 - lag * lag).sqrt(), -lag));
    (lag < 1.0).then(|| Pose::new(contact - rule.to_contact(heading) * radius, heading))
}

impl OffsetPath {
    /// The points that the integrator found, each with the path's unit tangent there.
    pub fn points(&self) -> impl ExactSizeIterator<Item = ([f64; 2], [f64; 2])> {
        self.poses
            .iter()
            .map(|pose| ([pose.at.x, pose.at.y], [pose.heading.x, pose.heading.y]))
    }

    /// The joined path as a polyline, with `per_step` lines to each step.
    pub fn flatten(&self, per_step: usize) -> Vec<[f64; 2]> {
        let mut points: Vec<_> = self
            .joined(per_step.max(1))
            .map(|pose| [pose.at.x, pose.at.y])
            .collect();
        points.dedup_by(|a, b| (a[0] - b[0]).hypot(a[1] - b[1]) < 1e-12);
        points
    }

    /// The most that the engagement strays along the joined path, in degrees, measured against `contour`.
    pub fn engagement_error(&self, contour: &Contour) -> f64 {
        let Offsetting {
            tool, engagement, ..
        } = self.settings;
        self.joined(6)
            .map(|pose| (contour.engagement(pose, tool / 2.0).to_degrees() - engagement).abs())
            .fold(0.0, f64::max)
    }

    fn joined(&self, per_step: usize) -> impl Iterator<Item = Pose> {
        let between = move |pair: &[Pose], t: f64| match self.settings.join {
            Join::Line => Pose::new(
                pair[0].at.lerp(pair[1].at, t),
                (pair[1].at - pair[0].at).normalize(),
            ),
            Join::Spline => spline_pose(pair[0], pair[1], t),
        };
        self.poses.windows(2).flat_map(move |pair| {
            (0..=per_step).map(move |index| between(pair, index as f64 / per_step as f64))
        })
    }
}
