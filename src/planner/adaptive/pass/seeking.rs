//! Carries a pass over the places where the steering rule has no answer: its start, a gap where
//! two fronts have met, a tip of material met head on.

use super::{Mode, Pass, Stop};
use crate::engagement::Contact;
use crate::geometry::Segment;
use crate::planner::route::Cut;

/// The curvatures to try, over the tool's. The furthest right that works takes the most material.
const CURVATURES: [f64; 9] = [-2.0, -1.0, -0.4, 0.0, 0.6, 2.0, 4.0, 10.0, 24.0];
/// The most that one trial turns, radians.
const TRIAL_TURN: f64 = 2.6;
/// The longest trial, in tool radii.
const TRIAL_LENGTH: f64 = 2.5;
/// A trial shorter than this many tool radii has got nowhere.
const LEAST_GAIN: f64 = 0.02;
/// Unless it reaches the target, and every other way leaves the material: those only nibble at a hollow face.
const LEAST_BITE: f64 = 0.004;
/// The step of the search for a sharp turn, as a share of the engagement.
const CORNER_STEP: f64 = 0.25;

impl Pass<'_> {
    pub fn seek(&mut self) -> Mode {
        // The best ways on that do not get the pass back to its target.
        let [mut blocked, mut leaving, mut short]: [Option<Cut>; 3] = Default::default();
        let step = CORNER_STEP * self.style.rule.sine().asin().min(0.5);
        // A corner is the last resort: it stops the machine, in material.
        for corner in (0..(std::f64::consts::PI / step) as u32).map(|index| f64::from(index) * step)
        {
            for (index, curvature) in CURVATURES
                .into_iter()
                .enumerate()
                .filter(|(_, curvature)| corner == 0.0 || *curvature >= 0.0)
            {
                let curvature = (curvature / self.style.radius).max(-self.style.min_radius.recip());
                let Some((cut, stop)) = self.trial(corner, curvature) else {
                    continue;
                };
                let on_target = matches!(stop, Stop::AtLimit)
                    && cut.end_contact().lead() >= self.style.target.near;
                let mode = match stop {
                    _ if cut.path.length < LEAST_GAIN * self.style.radius => {
                        short = short.or(Some(cut).filter(|_| on_target));
                        continue;
                    }
                    _ if on_target => Mode::Steer,
                    Stop::AtLimit => {
                        blocked = blocked
                            .filter(|best| best.removal() >= cut.removal())
                            .or(Some(cut));
                        continue;
                    }
                    // The tightest right turn finds nothing more: the material is gone.
                    _ if cut.end_contact().is_air() && index == 0 => return self.leave(Some(cut)),
                    _ if cut.end_contact().is_air() => {
                        leaving = leaving.or(Some(cut));
                        continue;
                    }
                    Stop::AtWall(hit) => Mode::Exit(hit),
                    Stop::Complete => Mode::Seek,
                };
                self.push(cut);
                return mode;
            }
            if let Some(cut) = blocked.take() {
                self.push(cut);
                return Mode::Seek;
            }
        }
        let Some(cut) = short else {
            return self.leave(leaving);
        };
        self.push(cut);
        Mode::Steer
    }

    /// Ends the pass where `cut` leaves the material.
    fn leave(&mut self, cut: Option<Cut>) -> Mode {
        if let Some(mut cut) = cut {
            let last = cut
                .samples
                .iter()
                .rposition(|sample| !sample.contact.is_air())
                .unwrap_or(0);
            cut.truncate(cut.samples[last + 1].distance);
            self.push(cut);
        }
        Mode::Done(None)
    }

    /// The move that turns left by `corner` and goes on at `curvature`, if it gets anywhere and cuts anything.
    fn trial(&self, corner: f64, curvature: f64) -> Option<(Cut, Stop)> {
        let length = (TRIAL_LENGTH * self.style.radius).min(TRIAL_TURN / curvature.abs());
        let start = if corner == 0.0 {
            self.contact
        } else {
            Contact::AIR
        };
        let (cut, stop) = self.try_move(
            &Segment::new(self.pose.turned(corner), curvature, length),
            start,
            &self.style.target,
        );
        (cut.path.length >= LEAST_BITE * self.style.radius && !cut.is_air()).then_some((cut, stop))
    }
}
