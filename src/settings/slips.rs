//! Notices figures that were most likely meant in inches.

use super::Settings;
use super::declarations::{DEPTH, FEED, OUTPUT_UNITS, RPM, TOOL};
use super::keys::Setting;
use crate::program::gcode::Units;

/// Sizes of inch tools, in inches, that no metric tool has in millimetres.
const INCH_SIZES: [f64; 6] = [0.0625, 0.09375, 0.125, 0.1875, 0.3125, 0.375];
/// A tool that advances less than this share of its diameter in a turn only rubs.
const LEAST_ADVANCE: f64 = 1e-3;

impl Settings {
    /// A warning for each likely slip of units, with its mend.
    pub(super) fn slips(&self) -> Vec<String> {
        let inch_program = matches!(self.get(OUTPUT_UNITS), Ok(Some(Units::Inches)));
        let tool = self.bare(TOOL).filter(|&size| (inch_program && size < 1.0) || INCH_SIZES.contains(&size));
        let depth = self.bare(DEPTH).filter(|&depth| tool.is_some() && depth <= 2.0);
        let diameter = self.get(TOOL).ok().flatten().unwrap_or(0.0) * if tool.is_some() { 25.4 } else { 1.0 };
        let least_feed = LEAST_ADVANCE * diameter * self.bare(RPM).unwrap_or(0.0);
        let feed = self.bare(FEED).filter(|&feed| feed < least_feed);

        let length = |name: &str, value| format!("--{name} {value} is {value} mm; for inches, give --{name} {value}in");
        let slips = [
            tool.map(|size| length(TOOL.name, size)),
            depth.map(|depth| length(DEPTH.name, depth)),
            feed.map(|feed| {
                format!("--feed {feed} is {feed} mm/min, at which the tool rubs; for inches, give --feed {feed}ipm")
            }),
        ];
        slips.into_iter().flatten().collect()
    }

    /// The value, if it has no unit.
    fn bare<K>(&self, setting: Setting<K>) -> Option<f64> {
        self.text(setting)?.trim().parse().ok()
    }
}
