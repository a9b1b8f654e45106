//! Chip, force, power, tool life and cost.
//!
//! These are textbook models. None has been checked against measured cuts.

mod edge;
mod feed_rule;
mod flutes;
mod job_optimum;
mod material;
mod milling;
mod optimum;
mod taylor;
#[cfg(feature = "files")]
mod trials;
mod window;

pub use material::Material;
pub use milling::{FeedLimits, FeedProblem, Goal};
pub use optimum::{CostPoint, Optimum};
pub use taylor::{Rates, Taylor};
#[cfg(feature = "files")]
pub use trials::{Fit, fit_trials};

pub(crate) use edge::{Edge, Effort};
pub(crate) use feed_rule::{FeedRule, Limit};
pub(crate) use job_optimum::{SharedLimits, Workload};

use std::f64::consts::PI;

/// The spindle speed, per minute, at which a tool of diameter `tool` mm cuts at `surface_speed` m/min.
pub fn rpm_for_surface_speed(surface_speed: f64, tool: f64) -> f64 {
    1000.0 * surface_speed / (PI * tool)
}

/// The feed, mm/min, at which the thickest chip is `chip_load` mm.
///
/// Under 90° of `engagement` a tooth leaves the cut before it has taken a full bite, so the chip is
/// thinner than the feed per tooth by sin θ. The feed is raised to make up for that.
///
/// ```
/// let feed = pocketmill::cutting::feed_for_chip_load(0.05, 2, 10_000.0, 30.0);
/// assert!((feed - 2000.0).abs() < 1e-9);
/// ```
pub fn feed_for_chip_load(chip_load: f64, flutes: u32, rpm: f64, engagement: f64) -> f64 {
    chip_load * f64::from(flutes) * rpm / engagement.min(90.0).to_radians().sin()
}
