//! The shape of a link: a bend, a line and a bend.
//!
//! The tool gathers speed as it turns away from a pass, so each bend is a few arcs that widen towards the line.

use crate::geometry::{Pose, Segment, rotate};
use crate::setup::{Leg, Motion};
use kurbo::{Point, Vec2};
use std::f64::consts::TAU;

/// The most arcs in a bend before its widest. Each saves less than the one before, and is one more block.
pub(crate) const MOST_EASES: usize = 2;
/// Past this many radians the tool is up to speed, and the widest arc takes the rest of the turn.
const MOST_EASED_TURN: f64 = 2.0;
/// The radius grows by e to this times the turn. Full acceleration would give 2, but each arc holds one speed.
const GROWTH: f64 = 1.6;
/// A bend of more than this many radians is a detour.
const MOST_TURN: f64 = 0.7 * TAU;

/// One end of a link, seen from the pass outwards.
#[derive(Clone, Copy)]
pub(crate) struct Bend {
    eases: [Option<Segment>; MOST_EASES],
    /// Where the widest arc starts.
    pose: Pose,
    /// The widest arc's, positive to the left. Zero is a corner.
    radius: f64,
}

impl Bend {
    /// The bend from `pose` whose widest arc has `radius`, for a turn of about `turn` radians.
    pub fn new(mut pose: Pose, radius: f64, turn: f64, eases: usize) -> Self {
        let share = turn.min(MOST_EASED_TURN) / (eases as f64 + 0.6);
        let growth = (GROWTH * share).exp();
        let ease = |index: usize| {
            let tighter = radius / growth.powi((eases - index) as i32);
            let arc = Segment::new(pose, tighter.recip(), tighter.abs() * share);
            pose = arc.end;
            arc
        };
        let mut arcs = (0..eases).map(ease);
        let eases = std::array::from_fn(|_| arcs.next());
        Self { eases, pose, radius }
    }

    /// The radius of the tightest arc.
    pub fn tightest(&self) -> f64 {
        self.eases[0].map_or(self.radius, |arc| arc.curvature.recip()).abs()
    }

    fn centre(&self) -> Point {
        self.pose.beside(self.radius)
    }

    /// How far the widest arc turns to reach `heading`.
    fn turn_to(&self, heading: Vec2) -> f64 {
        let turn = self.pose.turn_to(heading);
        if turn * self.radius < -1e-9 * self.radius.abs() { TAU - turn.abs() } else { turn.abs() }
    }

    fn arcs(&self, turn: f64) -> Vec<Segment> {
        let length = self.radius.abs() * turn;
        let widest = (length > 1e-7).then(|| Segment::arcs(self.pose, self.radius.recip(), length));
        self.eases.into_iter().flatten().chain(widest.into_iter().flatten()).collect()
    }

    fn legs(&self, turn: f64, motion: Motion) -> impl DoubleEndedIterator<Item = Leg> {
        let leg = move |length: f64, top: f64| motion.leg(length, top, f64::MAX);
        let widest = match self.radius.abs() {
            0.0 => leg(0.0, motion.corner_speed(turn.cos())),
            radius => leg(radius * turn, motion.turning_speed(radius.recip())),
        };
        self.eases.iter().flatten().map(move |arc| leg(arc.length, motion.turning_speed(arc.curvature))).chain([widest])
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Swing {
    /// The second is seen backwards, from the pass that it leads to.
    bends: [Bend; 2],
    turns: [f64; 2],
    line: (Point, Point),
    pub seconds: f64,
}

impl Swing {
    /// The link between two bends, timed between passes that run at `speeds`.
    pub fn new(bends: [Bend; 2], speeds: [f64; 2], motion: Motion) -> Option<Self> {
        let (between, step) = (bends[1].centre() - bends[0].centre(), -bends[1].radius - bends[0].radius);
        let length = Some((between.hypot2() - step * step).sqrt()).filter(|&length| length > 1e-9)?;
        let heading = rotate(between, Vec2::new(length, -step)) / between.hypot2();
        let turns = [bends[0].turn_to(heading), bends[1].turn_to(-heading)];
        if turns[0].max(turns[1]) > MOST_TURN {
            return None;
        }
        let straight = motion.leg(length, motion.fastest, f64::MAX);
        let all = bends[0].legs(turns[0], motion).chain([straight]).chain(bends[1].legs(turns[1], motion).rev());
        let mut legs = [Leg::default(); 2 * MOST_EASES + 3];
        let count = legs.iter_mut().zip(all).map(|(place, leg)| *place = leg).count();
        // A bend slower than the pass beside it costs the time to slow down there.
        let slowing = |leg: &Leg, speed: f64| (speed - leg.top).max(0.0).powi(2) / (2.0 * motion.acceleration * speed);
        let lost = slowing(&legs[0], speeds[0]) + slowing(&legs[count - 1], speeds[1]);
        legs[0].entry = speeds[0];
        let line = (
            bends[0].centre() - heading.turn_90() * bends[0].radius,
            bends[1].centre() + heading.turn_90() * bends[1].radius,
        );
        Some(Self { bends, turns, line, seconds: motion.seconds(&mut legs[..count], speeds[1]) + lost })
    }

    pub fn path(&self) -> Vec<Segment> {
        let mut path = self.bends[0].arcs(self.turns[0]);
        path.push(Segment::line(self.line.0, self.line.1));
        path.extend(self.bends[1].arcs(self.turns[1]).iter().rev().map(Segment::reversed));
        path
    }
}
