//! The shape of a link: two bends, which meet or have a line between them.
//!
//! The tool gathers speed as it turns away from a pass, so each bend is a few arcs that widen towards the middle.

use crate::geometry::{Pose, Segment, rotate};
use crate::setup::{Leg, Motion};
use kurbo::{Point, Vec2};
use std::f64::consts::TAU;

/// The most arcs in a bend before its widest. Each saves less than the one before, and is one more block.
pub(super) const MOST_EASES: usize = 3;
/// The turn of each of those but the first, radians: about what the tool takes to reach the arc's own speed.
const EASE_TURN: f64 = 0.35;
/// The least turn of the first.
const LEAST_TURN: f64 = 0.15;
/// A bend of more than this many radians is a detour.
const MOST_TURN: f64 = 0.7 * TAU;
/// Bends do not meet if one would be this many times as wide as the other. A line is then as quick, and easier to write.
const MOST_UNLIKE: f64 = 50.0;

/// One end of a link, seen from the pass outwards.
#[derive(Clone, Copy)]
pub(super) struct Bend {
    eases: [Option<Segment>; MOST_EASES],
    /// Where the widest arc starts.
    pose: Pose,
    /// The widest arc's, positive to the left. Zero is a corner.
    radius: f64,
}

impl Bend {
    /// One arc from `pose`.
    pub fn plain(pose: Pose, radius: f64) -> Self {
        Self {
            eases: [None; MOST_EASES],
            pose,
            radius,
        }
    }

    /// Up to `eases` arcs that turn by `turn` radians in all, from the `tightest` radius, and then the `widest` arc.
    /// The radii are positive to the left.
    pub fn eased(mut pose: Pose, [tightest, widest]: [f64; 2], turn: f64, eases: usize) -> Self {
        let eases = eases.min(((turn - LEAST_TURN) / EASE_TURN + 1.0) as usize);
        if eases == 0 || widest.abs() <= tightest.abs() {
            return Self::plain(pose, tightest);
        }
        let growth = (widest / tightest).powf((eases as f64).recip());
        let mut radius = tightest;
        let mut ease = |index: usize| {
            let turn = if index == 0 {
                turn - EASE_TURN * (eases - 1) as f64
            } else {
                EASE_TURN
            };
            let arc = Segment::new(pose, radius.recip(), radius.abs() * turn);
            pose = arc.end;
            radius *= growth;
            arc
        };
        let eases = std::array::from_fn(|index| (index < eases).then(|| ease(index)));
        Self {
            eases,
            pose,
            radius: widest,
        }
    }

    /// The same with a widest arc that runs straight into that of `other`, if one that turns the same way does.
    pub fn meeting(self, other: &Self) -> Option<Self> {
        let centre = self.pose.local(other.centre());
        let radius = (centre.hypot2() - other.radius.powi(2)) / (2.0 * (centre.y + other.radius));
        let is_alike = (MOST_UNLIKE.recip()..MOST_UNLIKE).contains(&(radius / other.radius).abs());
        (is_alike && radius * self.radius > 0.0).then_some(Self { radius, ..self })
    }

    /// The radius of the tightest arc.
    pub fn tightest(&self) -> f64 {
        self.eases[0]
            .map_or(f64::MAX, |arc| arc.curvature.recip().abs())
            .min(self.radius.abs())
    }

    fn centre(&self) -> Point {
        self.pose.beside(self.radius)
    }

    /// How far the widest arc turns to reach `heading`.
    fn turn_to(&self, heading: Vec2) -> f64 {
        let turn = self.pose.turn_to(heading);
        if turn * self.radius < -1e-9 * self.radius.abs() {
            TAU - turn.abs()
        } else {
            turn.abs()
        }
    }

    fn arcs(&self, turn: f64) -> Vec<Segment> {
        let length = self.radius.abs() * turn;
        let widest = (length > 1e-7).then(|| Segment::arcs(self.pose, self.radius.recip(), length));
        self.eases
            .into_iter()
            .flatten()
            .chain(widest.into_iter().flatten())
            .collect()
    }

    fn legs(&self, turn: f64, motion: Motion) -> impl DoubleEndedIterator<Item = Leg> {
        let leg = move |length: f64, top: f64| motion.leg(length, top, f64::MAX);
        let widest = match self.radius.abs() {
            0.0 => leg(0.0, motion.corner_speed(turn.cos())),
            radius => leg(radius * turn, motion.turning_speed(radius.recip())),
        };
        self.eases
            .iter()
            .flatten()
            .map(move |arc| leg(arc.length, motion.turning_speed(arc.curvature)))
            .chain([widest])
    }
}

#[derive(Clone, Copy)]
pub(super) struct Swing {
    /// The second is seen backwards, from the pass that it leads to.
    bends: [Bend; 2],
    turns: [f64; 2],
    line: Option<[Point; 2]>,
    pub seconds: f64,
    pub blocks: usize,
}

impl Swing {
    /// The link between two bends, timed between passes that run at `speeds`.
    pub fn new(bends: [Bend; 2], speeds: [f64; 2], motion: Motion) -> Option<Self> {
        let (between, step) = (
            bends[1].centre() - bends[0].centre(),
            -bends[1].radius - bends[0].radius,
        );
        let excess = between.hypot2() - step * step;
        let they_meet = excess.abs() < 1e-9 * step * step;
        let length = if they_meet {
            0.0
        } else {
            Some(excess.sqrt()).filter(|&length| length > 1e-9)?
        };
        let heading = rotate(between, Vec2::new(length, -step)) / between.hypot2();
        let turns = [bends[0].turn_to(heading), bends[1].turn_to(-heading)];
        if turns[0].max(turns[1]) > MOST_TURN {
            return None;
        }
        let straight = (!they_meet).then(|| motion.leg(length, motion.fastest, f64::MAX));
        let all = bends[0]
            .legs(turns[0], motion)
            .chain(straight)
            .chain(bends[1].legs(turns[1], motion).rev());
        let mut legs = [Leg::default(); 2 * MOST_EASES + 3];
        let blocks = legs
            .iter_mut()
            .zip(all)
            .map(|(place, leg)| *place = leg)
            .count();
        // A bend slower than the pass beside it costs the time to slow down there.
        let slowing = |leg: &Leg, speed: f64| {
            (speed - leg.top).max(0.0).powi(2) / (2.0 * motion.acceleration * speed)
        };
        let lost = slowing(&legs[0], speeds[0]) + slowing(&legs[blocks - 1], speeds[1]);
        legs[0].entry = speeds[0];
        let line = (!they_meet).then(|| {
            [
                bends[0].centre() - heading.turn_90() * bends[0].radius,
                bends[1].centre() + heading.turn_90() * bends[1].radius,
            ]
        });
        Some(Self {
            bends,
            turns,
            line,
            blocks,
            seconds: motion.seconds(&mut legs[..blocks], speeds[1]) + lost,
        })
    }

    pub fn path(&self) -> Vec<Segment> {
        let mut path = self.bends[0].arcs(self.turns[0]);
        path.extend(self.line.map(|[from, to]| Segment::line(from, to)));
        path.extend(
            self.bends[1]
                .arcs(self.turns[1])
                .iter()
                .rev()
                .map(Segment::reversed),
        );
        path
    }
}
