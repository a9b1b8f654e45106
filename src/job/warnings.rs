//! What the user should know of an operation's settings.

use super::{Goal, Recipe};
use crate::setup::Workpiece;

/// Few end mills have flutes longer than this many diameters.
const USUAL_FLUTES: f64 = 3.0;

impl Recipe<'_> {
    pub fn warnings(&self, workpiece: &Workpiece) -> Vec<String> {
        let (tool, asked) = (&self.operation.tool, &self.operation.cut);
        let mut warnings = Vec::new();
        let lowest = if self.lowest() < self.floor() { "the drill's point" } else { "the floor" };
        if let Goal::Model(solid) = &self.goal {
            warnings.extend(solid.model.warning());
        }
        if (self.rpm - asked.rpm).abs() >= 0.5 {
            warnings.push(format!(
                "the spindle cannot turn at {:.0} rpm, so it runs at {:.0}, and the feed follows to {:.0} mm/min",
                asked.rpm, self.rpm, self.feeds.nominal
            ));
        }
        warnings.extend(
            self.feeds.warning_of_straight_flutes(self.level_depth()).filter(|_| !matches!(self.goal, Goal::Drills(_))),
        );
        if self.feeds.fastest < self.feeds.nominal {
            warnings.push("the feed is above the link feed, which caps it".to_owned());
        }
        if self.holds_engagement() && self.aim < 0.98 * self.engagement && self.caution == 0 {
            let aim = self.aim.to_degrees();
            warnings.push(format!(
                "the controller's last digit is coarse for this tool, so the path aims at an engagement of {aim:.1}°"
            ));
        }
        let is_milled = self.holds_engagement() || matches!(self.goal, Goal::Pocket);
        if is_milled && tool.flute_length.is_none() && self.level_depth() > USUAL_FLUTES * tool.diameter + 1e-9 {
            warnings.push(format!(
                "a level of {:.3} mm is over three diameters deep; give --flute-length, or a smaller --stepdown",
                self.level_depth()
            ));
        }
        if let Some(below) = workpiece.bottom.map(|bottom| bottom - self.lowest()).filter(|&below| below > 1e-3) {
            warnings.push(format!("{lowest} is {below:.3} mm below the stock, in whatever that lies on"));
        }
        warnings
    }
}
