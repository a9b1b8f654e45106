//! The search for the quickest swing between two passes.
//!
//! A rule of thumb shapes each bend, and small steps from there improve it.

use super::swing::{Bend, MOST_EASES, Swing};
use crate::geometry::Pose;
use crate::planner::style::Style;
use crate::setup::Motion;
use ordered_float::OrderedFloat;
use std::f64::consts::FRAC_PI_2;

/// By the rule, the widest arc has this share of the gap for its radius, and turns by this many radians.
const WIDEST: f64 = 0.6;
const WIDEST_TURN: f64 = 0.5;
/// In a quarter turn the tightest has this share of that radius, and less by e to this power for each radian more.
const TIGHTEST: f64 = 0.27;
const TIGHTENING: f64 = 1.8;
/// But no more than this many times the radius that the pass's own speed needs.
const BEYOND_NEED: f64 = 2.0;
/// A line can beat bends that meet only over a gap of this many times the radius that the link feed needs.
const LINE_PAYS: f64 = 4.0;
/// One step changes a radius by this factor, or a turn by this many radians.
const RADIUS_STEP: f64 = 1.3;
const TURN_STEP: f64 = 0.12;
/// No arc is tighter than this share of the minimum radius, unless nothing else fits.
const LEAST_RADIUS: f64 = 0.12;
/// The seconds that one more block must save.
const WORTH_A_BLOCK: f64 = 4e-4;
/// The seconds that a step must save.
const WORTH_A_STEP: f64 = 1e-4;
/// The radii that are tried in a tight place, over the widest.
const NARROW: [f64; 3] = [0.55, 0.24, 0.065];

/// How many steps a bend is from the rule.
#[derive(Clone, Copy)]
pub(crate) struct Steps {
    tightest: i8,
    widest: i8,
    turn: i8,
    eases: i8,
}

impl Steps {
    const fn new(tightest: i8, widest: i8, turn: i8, eases: i8) -> Self {
        Self {
            tightest,
            widest,
            turn,
            eases,
        }
    }

    fn plus(self, more: Self, times: i8) -> Self {
        let sum = |own: i8, more: i8| own.saturating_add(times * more);
        Self {
            tightest: sum(self.tightest, more.tightest),
            widest: sum(self.widest, more.widest),
            turn: sum(self.turn, more.turn),
            eases: sum(self.eases, more.eases),
        }
    }
}

/// The bend from the last pass, and the bend into the next.
pub(crate) type Choice = [Steps; 2];
pub(crate) const BY_THE_RULE: Choice = [Steps::new(0, 0, 0, 0); 2];

/// Each is tried forwards and backwards. One more arc leaves less of the turn to the widest.
const MOVES: [Steps; 4] = [
    Steps::new(1, 0, 0, 0),
    Steps::new(0, 1, 0, 0),
    Steps::new(0, 0, 1, 0),
    Steps::new(0, 1, -1, 1),
];
const TIGHTER: Steps = Steps::new(-2, -3, 0, 0);
/// How many times a swing is made tighter, to fit or to get clear.
const MOST_TIGHTENINGS: i8 = 4;

/// One end of a gap, seen from the pass outwards.
struct End {
    pose: Pose,
    /// To the chord, radians, positive to the left.
    turn: f64,
    /// Those of the rule.
    radii: [f64; 2],
    eases: i8,
}

impl End {
    fn new(pose: Pose, other: Pose, speed: f64, motion: Motion) -> Self {
        let chord = other.at - pose.at;
        let (turn, distance) = (pose.turn_to(chord.normalize()), chord.length());
        let widest = (WIDEST * distance).min(motion.turning_radius(motion.fastest));
        let excess = turn.abs() - FRAC_PI_2;
        let tightest = TIGHTEST * widest * (-TIGHTENING * excess).exp();
        let tightest = tightest
            .min(BEYOND_NEED * motion.turning_radius(speed))
            .min(widest);
        let eases = (widest / tightest).ln().round() as i8;
        Self {
            pose,
            turn,
            radii: [tightest, widest],
            eases: eases.min(MOST_EASES as i8),
        }
    }

    fn bend(&self, steps: Steps, least_radius: f64) -> Bend {
        let eases = self
            .eases
            .saturating_add(steps.eases)
            .clamp(0, MOST_EASES as i8) as usize;
        let sized = |radius: f64, steps: i8| {
            (radius * RADIUS_STEP.powi(steps.into()))
                .max(least_radius)
                .copysign(self.turn)
        };
        let radii = [
            sized(self.radii[0], steps.tightest),
            sized(self.radii[1], steps.widest),
        ];
        let turn = self.turn.abs() - (WIDEST_TURN + TURN_STEP * f64::from(steps.turn)).max(0.0);
        Bend::eased(self.pose, radii, turn, eases)
    }
}

/// What a link must cross, if nothing is in the way.
pub(super) struct Gap {
    ends: [End; 2],
    /// Of the passes at the ends, mm/s.
    speeds: [f64; 2],
    motion: Motion,
    least_radius: f64,
    is_short: bool,
}

impl Gap {
    /// `from` and `to` must be apart.
    pub fn new(from: Pose, to: Pose, speeds: [f64; 2], style: &Style) -> Self {
        let motion = style.motion;
        let ends = [
            End::new(from, to, speeds[0], motion),
            End::new(to.reversed(), from, speeds[1], motion),
        ];
        let distance = from.at.distance(to.at);
        let least_radius = LEAST_RADIUS * style.min_radius.min(distance);
        let is_short = distance < LINE_PAYS * motion.turning_radius(motion.fastest);
        Self {
            ends,
            speeds,
            motion,
            least_radius,
            is_short,
        }
    }

    /// Tries each move once, from the `last` link's choice or from the rule, whichever is quicker.
    pub fn quickest(&self, last: Choice) -> Option<Choice> {
        let with_cost = |choice: Choice| Some((choice, cost(&self.swing(choice)?)));
        let by_the_rule = tightened(BY_THE_RULE).find_map(with_cost);
        let starts = by_the_rule.into_iter().chain(with_cost(last));
        let (mut best, mut least) = starts.min_by_key(|&(_, cost)| OrderedFloat(cost))?;
        let mut bends = self.bends(best);
        for end in 0..2 {
            for step in MOVES {
                let mut trials = [1, -1].into_iter().filter_map(|way| {
                    let steps = best[end].plus(step, way);
                    let mut trial = bends;
                    trial[end] = self.ends[end].bend(steps, self.least_radius);
                    Some((steps, trial, cost(&self.joined(trial)?)))
                });
                if let Some(better) = trials.find(|&(.., cost)| cost < least - WORTH_A_STEP) {
                    (best[end], bends, least) = better;
                }
            }
        }
        Some(best)
    }

    /// The swing of `choice`, and then ever tighter ones: what is in the way is nearly always in the way of a wide bend.
    pub fn swings(&self, choice: Choice) -> impl Iterator<Item = Swing> {
        tightened(choice).filter_map(|choice| self.swing(choice))
    }

    /// Swings for a tight place, the quickest first: either way round, with unlike radii, and with corners.
    pub fn narrow_swings(&self) -> Vec<Swing> {
        let widest = self.ends[0].radii[1];
        let radii = NARROW
            .into_iter()
            .flat_map(|share| [share * widest, -share * widest])
            .chain([0.0]);
        let plain = |end: usize| {
            radii
                .clone()
                .map(move |radius| Bend::plain(self.ends[end].pose, radius))
        };
        let pairs = plain(0).flat_map(|first| plain(1).map(move |second| [first, second]));
        let mut swings: Vec<Swing> = pairs
            .filter_map(|bends| Swing::new(bends, self.speeds, self.motion))
            .collect();
        swings.sort_by_cached_key(|swing| OrderedFloat(swing.seconds));
        swings
    }

    fn bends(&self, choice: Choice) -> [Bend; 2] {
        [0, 1].map(|end| self.ends[end].bend(choice[end], self.least_radius))
    }

    fn swing(&self, choice: Choice) -> Option<Swing> {
        self.joined(self.bends(choice))
    }

    /// The better of the two ways to join `bends`: where they meet, and by a line.
    fn joined(&self, [first, second]: [Bend; 2]) -> Option<Swing> {
        let meeting = second
            .meeting(&first)
            .filter(|second| second.tightest() >= self.least_radius);
        let swing = |second: Bend| Swing::new([first, second], self.speeds, self.motion);
        let met = meeting.and_then(swing);
        if met.is_some() && self.is_short {
            return met;
        }
        met.into_iter()
            .chain(swing(second))
            .min_by_key(|swing| OrderedFloat(cost(swing)))
    }
}

fn cost(swing: &Swing) -> f64 {
    swing.seconds + swing.blocks as f64 * WORTH_A_BLOCK
}

fn tightened(choice: Choice) -> impl Iterator<Item = Choice> {
    (0..MOST_TIGHTENINGS).map(move |times| choice.map(|steps| steps.plus(TIGHTER, times)))
}
