//! Notices figures that were most likely meant in inches.

use super::Settings;
use super::declarations::{DEPTH, FEED, OUTPUT_UNITS, RPM, TOOL};
use super::keys::Setting;
use crate::program::gcode::Units;
use crate::support::diagnostic::Diagnostic;
use crate::support::error::Error;

/// Sizes of inch tools, in inches, that no metric tool has in millimetres.
const INCH_SIZES: [f64; 9] = [
    0.03125, 0.0625, 0.09375, 0.125, 0.1875, 0.3125, 0.375, 0.4375, 0.625,
];
/// A tool that advances less than this share of its diameter in a turn only rubs.
const LEAST_ADVANCE: f64 = 1e-3;

impl Settings {
    /// A warning for each likely slip of units, with its mend.
    ///
    /// # Errors
    /// If the tool's size is one: the real tool would cut far beyond its path.
    pub(super) fn slips(&self) -> Result<Vec<Diagnostic>, Error> {
        let in_inches = self.writes_inches();
        if let Some(size) = self
            .bare(TOOL)
            .filter(|&size| (in_inches && size <= 1.0) || INCH_SIZES.contains(&size))
        {
            return Err(self.fault(
                TOOL.name,
                format!("{size} looks like a size in inches; give {size}in, or {size}mm"),
            ));
        }
        let mut slips = Vec::new();
        if let Some(depth) = self.bare(DEPTH).filter(|&depth| in_inches && depth < 1.0) {
            slips.push(say!("unit_slip", "").and(format!(
                "--depth {depth} is {depth} mm; for inches, give --depth {depth}in"
            )));
        }
        let least_feed = LEAST_ADVANCE
            * self.get(TOOL).ok().flatten().unwrap_or(0.0)
            * self.bare(RPM).unwrap_or(0.0);
        if let Some(feed) = self.bare(FEED).filter(|&feed| feed < least_feed) {
            if in_inches {
                return Err(self.fault(
                    FEED.name,
                    format!("at {feed} mm/min the tool rubs; give {feed}ipm, or {feed}mm/min"),
                ));
            }
            slips.push(say!("unit_slip", "").and(format!(
                "--feed {feed} is {feed} mm/min, at which the tool rubs; for inches, give --feed {feed}ipm"
            )));
        }
        Ok(slips)
    }

    /// The units of the program, and of what is said of it.
    pub fn output_units(&self) -> Units {
        self.get(OUTPUT_UNITS).ok().flatten().unwrap_or_default()
    }

    pub(super) fn writes_inches(&self) -> bool {
        self.output_units() == Units::Inches
    }

    /// The value, if it has no unit.
    fn bare<K>(&self, setting: Setting<K>) -> Option<f64> {
        self.text(setting)?.trim().parse().ok()
    }
}
