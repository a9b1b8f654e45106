//! What the user should know of an operation's settings.

use super::Recipe;
use crate::geometry::region;
use crate::setup::Workpiece;
use crate::support::diagnostic::Diagnostic;
use crate::support::units::Quantity;
use geo::InteriorPoint;

/// Few end mills have flutes longer than this many diameters.
const USUAL_FLUTES: f64 = 3.0;

impl Recipe<'_> {
    /// `rpm` is the speed that the user asks for.
    pub fn warnings(&self, workpiece: &Workpiece, rpm: f64) -> Vec<Diagnostic> {
        let tool = self.tool;
        let mut warnings = self.remarks.clone();
        warnings.extend(self.model.and_then(|model| model.warning()));
        if (self.rpm - rpm).abs() >= 0.5 {
            warnings.push(say!(
                "spindle_range",
                "the spindle cannot turn at {}, so it runs at {}, and the feed follows to {}",
                Quantity::new("asked", rpm, "rpm").to(0),
                Quantity::new("rpm", self.rpm, "rpm").to(0).bare(),
                Quantity::new("feed", self.feeds.nominal, "mm/min").to(0)
            ));
        }
        warnings.extend(self.feeds.warning_of_straight_flutes(self.level_depth()));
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
        if self.clears
            && tool.flute_length.is_none()
            && self.level_depth() > USUAL_FLUTES * tool.diameter + 1e-9
        {
            warnings.push(say!(
                "deep_level",
                "a level of {} is over three diameters deep; give --flute-length, or a smaller --stepdown",
                Quantity::length("level", self.level_depth()).to(3)
            ));
        }
        if let Some((skin, bottom)) = self.skin.as_ref().zip(self.through)
            && self.scallop.is_none()
            && let Some(at) = skin.region.interior_point()
        {
            let thickness = Quantity::length("skin", skin.top - bottom).to(3);
            let what = say!(
                "skin",
                "a skin of {} stays at {}",
                thickness,
                region::point(at.0)
            );
            warnings.push(word_of_holding(what, workpiece));
        }
        warnings
    }
}

/// Tells why `what` is left to hold a piece, where the user may not expect it.
pub(crate) fn word_of_holding(what: Diagnostic, workpiece: &Workpiece) -> Diagnostic {
    let doubt = if workpiece.bottom.is_none() {
        " if the stock is no thicker than the cut"
    } else {
        ""
    };
    what.and(say!(
        "",
        ", or nothing would hold a piece{}; to cut through, give --held-below for tape or a vacuum, or --tabs 0",
        doubt
    ))
}
