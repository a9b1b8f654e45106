//! The figures that shape a path, worked out once from the job.

use super::route::Cut;
use super::stock::target::Target;
use crate::engagement::{Integrator, Rule};
use crate::job::Recipe;
use crate::setup::Motion;

/// The most error allowed in the engagement, degrees. More gives fewer arcs, and a less even load.
const SLACK: f64 = 0.8;
/// The highest scallop left on a wall, in geometric tolerances. Skipping it saves two per cent of the time.
const SCALLOP: f64 = 3.0;

#[derive(Clone, Copy)]
pub(crate) struct Style {
    pub radius: f64,
    pub min_radius: f64,
    /// The radius on which a pass turns back when cutting both ways, mm. Zero is a stop.
    pub turn_radius: f64,
    /// How far a wall may stray from the drawing, mm.
    pub tolerance: f64,
    pub rule: Rule,
    pub target: Target,
    /// The error allowed in the engagement angle, radians.
    pub slack: f64,
    pub integrator: Integrator,
    pub motion: Motion,
    /// The nominal feed, mm/s.
    pub cutting_speed: f64,
    /// The highest scallop that passes may leave between them on a wall, mm.
    pub scallop: f64,
    /// The usual speed where a link meets a pass, mm/s.
    pub handover_speed: f64,
    /// Seconds to go up to the safe height and down again.
    pub retract_seconds: f64,
    /// How much of the time that a return pass loses by its lighter cut counts against it.
    pub return_penalty: f64,
    /// A pass that lands nearer than this to done wall turns back at once, and leaves a scallop for a lap at the end, mm.
    pub longest_scallop: f64,
}

impl Style {
    /// The style of passes that engage `engagement` radians.
    pub fn new(recipe: &Recipe, engagement: f64) -> Self {
        let slack = (engagement / 40.0).min(SLACK.to_radians());
        let integrator = recipe.path.integrator;
        let motion = recipe.motion;
        let target = Target::new(engagement, slack);
        Self {
            radius: recipe.radius,
            min_radius: recipe.min_radius,
            turn_radius: recipe.path.turn_radius,
            tolerance: recipe.tolerance,
            rule: Rule::new(engagement),
            // The chip hides a passing peak of the width, unless the removal rate has a lower limit of its own.
            target: if recipe.feeds.max_removal.is_some() {
                target.closely()
            } else {
                target
            },
            slack,
            integrator,
            motion,
            cutting_speed: recipe.feeds.nominal / 60.0,
            scallop: SCALLOP * recipe.tolerance,
            handover_speed: (recipe.feeds.nominal / 60.0).min(motion.fastest),
            retract_seconds: motion.retract_seconds(recipe.safe_z - recipe.floor),
            return_penalty: 0.0,
            longest_scallop: 0.0,
        }
    }

    /// The speed that the tool has at the end of `cuts`, mm/s.
    pub fn speed_after(&self, cuts: &[Cut]) -> f64 {
        let mut speed = self.cutting_speed;
        for cut in &cuts[cuts.len().saturating_sub(3)..] {
            let top = self.motion.turning_speed(cut.path.curvature);
            for pair in cut.samples.windows(2) {
                let allowed = top.min(self.cutting_speed / self.target.load(&pair[0].contact));
                speed = self
                    .motion
                    .speed_after(speed, pair[1].distance - pair[0].distance)
                    .min(allowed);
            }
        }
        speed
    }
}
