//! The engagement that the user asks for.

use super::{Surface, engagement_for_stepover};
use crate::support::error::Error;
use crate::support::limits;

/// The two ways to give the engagement.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Engagement {
    Degrees(f64),
    Stepover(f64),
}

impl Default for Engagement {
    fn default() -> Self {
        Self::Degrees(60.0)
    }
}

impl Engagement {
    const LEAST: f64 = 5.0;
    const MOST: f64 = 150.0;

    /// The angle in radians, for a tool whose diameter has been checked.
    pub fn radians(self, tool: f64) -> Result<f64, Error> {
        self.degrees(tool).map(f64::to_radians)
    }

    pub fn degrees(self, tool: f64) -> Result<f64, Error> {
        match self {
            Self::Degrees(degrees) => {
                limits::check_range("engagement", degrees, Self::LEAST, Self::MOST, "degrees")?;
                Ok(degrees)
            }
            Self::Stepover(stepover) => {
                let at = |degrees: f64| tool / 2.0 * (1.0 - degrees.to_radians().cos());
                limits::check_range(
                    "stepover",
                    stepover,
                    at(Self::LEAST),
                    at(Self::MOST),
                    "mm with this tool",
                )?;
                // Rounded, so that 1.5 mm of a 6 mm tool plans exactly as 60° does.
                let degrees = engagement_for_stepover(tool, stepover, Surface::Straight)?;
                Ok((degrees * 1e9).round() / 1e9)
            }
        }
    }
}
