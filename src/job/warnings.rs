//! What the user should know of an operation's settings.

use super::{Goal, Recipe};
use crate::geometry::{place, region};
use crate::setup::Workpiece;
use geo::InteriorPoint;

/// Few end mills have flutes longer than this many diameters.
const USUAL_FLUTES: f64 = 3.0;

impl Recipe<'_> {
    pub fn warnings(&self, workpiece: &Workpiece) -> Vec<String> {
        let (tool, asked) = (&self.operation.tool, &self.operation.cut);
        let mut warnings = Vec::new();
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
            self.feeds
                .warning_of_straight_flutes(self.level_depth())
                .filter(|_| !matches!(self.goal, Goal::Drills(_))),
        );
        if self.feeds.fastest < self.feeds.nominal {
            warnings.push("the feed is above the link feed, which caps it".to_owned());
        }
        if self.holds_engagement() && self.aim < 0.98 * self.engagement {
            let aim = self.aim.to_degrees();
            warnings.push(format!(
                "the controller's last digit is coarse for this tool, so the path aims at an engagement of {aim:.1}°"
            ));
        }
        let is_milled = self.holds_engagement() || matches!(self.goal, Goal::Pocket);
        if is_milled
            && tool.flute_length.is_none()
            && self.level_depth() > USUAL_FLUTES * tool.diameter + 1e-9
        {
            warnings.push(format!(
                "a level of {:.3} mm is over three diameters deep; give --flute-length, or a smaller --stepdown",
                self.level_depth()
            ));
        }
        warnings.extend(self.word_of_holding(workpiece));
        warnings
    }

    /// Tells of what is left to hold a piece, where the user may not expect it.
    fn word_of_holding(&self, workpiece: &Workpiece) -> Option<String> {
        let what = match (&self.skin, &self.goal) {
            (Some(skin), _) => {
                let at = place(region::point(skin.region.interior_point()?.0));
                format!("a skin of {:.3} mm stays at {at}", skin.top - self.through?)
            }
            (None, Goal::Profile(profile)) => {
                format!("tabs stay on the core at {}", place(profile.tabbed_core?))
            }
            _ => return None,
        };
        let doubt = if workpiece.bottom.is_none() {
            " if the stock is no thicker than the cut"
        } else {
            ""
        };
        Some(format!(
            "{what}, or nothing would hold a piece{doubt}; to cut through, give --held-below for tape or a vacuum, or --tabs 0"
        ))
    }
}
