//! What the user should know of an operation's settings.

use super::{Goal, Recipe};
use crate::geometry::region;
use crate::setup::Workpiece;
use crate::support::diagnostic::Diagnostic;
use crate::support::units::Quantity;
use geo::InteriorPoint;

/// Few end mills have flutes longer than this many diameters.
const USUAL_FLUTES: f64 = 3.0;

impl Recipe<'_> {
    pub fn warnings(&self, workpiece: &Workpiece) -> Vec<Diagnostic> {
        let (tool, asked) = (&self.operation.tool, &self.operation.cut);
        let mut warnings = Vec::new();
        if let Goal::Model(solid) = &self.goal {
            warnings.extend(solid.model.warning());
        }
        if (self.rpm - asked.rpm).abs() >= 0.5 {
            warnings.push(say!(
                "spindle_range",
                "the spindle cannot turn at {}, so it runs at {}, and the feed follows to {}",
                Quantity::new("asked", asked.rpm, "rpm").to(0),
                Quantity::new("rpm", self.rpm, "rpm").to(0).bare(),
                Quantity::new("feed", self.feeds.nominal, "mm/min").to(0)
            ));
        }
        warnings.extend(
            self.feeds
                .warning_of_straight_flutes(self.level_depth())
                .filter(|_| !matches!(self.goal, Goal::Drills(_))),
        );
        if self.feeds.fastest < self.feeds.nominal {
            warnings.push(say!(
                "feed_capped",
                "the feed is above the link feed, which caps it"
            ));
        }
        if self.holds_engagement() && self.aim < 0.98 * self.engagement {
            let aim = Quantity::new("aim", self.aim.to_degrees(), "°").to(1);
            warnings.push(say!(
                "coarse_digit",
                "the controller's last digit is coarse for this tool, so the path aims at an engagement of {}",
                aim
            ));
        }
        let is_milled = self.holds_engagement() || matches!(self.goal, Goal::Pocket);
        if is_milled
            && tool.flute_length.is_none()
            && self.level_depth() > USUAL_FLUTES * tool.diameter + 1e-9
        {
            warnings.push(say!(
                "deep_level",
                "a level of {} is over three diameters deep; give --flute-length, or a smaller --stepdown",
                Quantity::length("level", self.level_depth()).to(3)
            ));
        }
        warnings.extend(self.word_of_holding(workpiece));
        warnings
    }

    /// Tells of what is left to hold a piece, where the user may not expect it.
    fn word_of_holding(&self, workpiece: &Workpiece) -> Option<Diagnostic> {
        let what = match (&self.skin, &self.goal) {
            (Some(skin), _) => {
                let thickness = Quantity::length("skin", skin.top - self.through?).to(3);
                say!(
                    "skin",
                    "a skin of {} stays at {}",
                    thickness,
                    region::point(skin.region.interior_point()?.0)
                )
            }
            (None, Goal::Profile(profile)) => say!(
                "tabbed_core",
                "tabs stay on the core at {}",
                profile.tabbed_core?
            ),
            _ => return None,
        };
        let doubt = if workpiece.bottom.is_none() {
            " if the stock is no thicker than the cut"
        } else {
            ""
        };
        Some(what.and(say!(
            "",
            ", or nothing would hold a piece{}; to cut through, give --held-below for tape or a vacuum, or --tabs 0",
            doubt
        )))
    }
}
