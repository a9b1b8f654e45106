//! The worst that each block meets.

use crate::cutting::Effort;
use crate::support::report::Measured;

/// Means over the meter's window, but for `widest`. Figures that cannot be known are NaN.
#[derive(Clone, Copy)]
pub(crate) struct Peaks {
    pub line: usize,
    /// The engagement of any one step, degrees, ramps included.
    pub widest: f64,
    pub angle: f64,
    pub load: f64,
    pub chip: f64,
    pub effort: Effort,
    /// How many times too fast its feed is, if any figure was over its limit.
    pub overload: Option<f64>,
}

impl Peaks {
    pub fn none(line: usize) -> Self {
        let unknown = f64::NAN;
        Self {
            line,
            widest: 0.0,
            angle: 0.0,
            load: unknown,
            chip: unknown,
            effort: Effort::UNKNOWN,
            overload: None,
        }
    }
}

/// Puts the highest of all `peaks` in `measured`.
pub(crate) fn sum_up(peaks: &[Peaks], measured: &mut Measured) {
    for block in peaks {
        if block.angle > measured.peak_engagement_deg {
            measured.peak_engagement_deg = block.angle;
            measured.peak_engagement_line = block.line;
        }
    }
    let highest = |figure: fn(&Peaks) -> f64| {
        Some(peaks.iter().map(figure).fold(f64::NAN, f64::max)).filter(|most| !most.is_nan())
    };
    measured.peak_load = highest(|block| block.load);
    measured.peak_chip = highest(|block| block.chip);
    measured.peak_force_n = highest(|block| block.effort.force);
    measured.peak_resultant_n = highest(|block| block.effort.resultant);
    measured.peak_normal_force_n = highest(|block| block.effort.normal);
    measured.peak_deflection_mm = highest(|block| block.effort.deflection);
    measured.peak_power_w = highest(|block| block.effort.power);
    measured.peak_torque_nm = highest(|block| block.effort.torque);
}

pub(crate) fn of_line(peaks: &mut [Peaks], line: usize) -> Option<&mut Peaks> {
    let index = peaks.binary_search_by_key(&line, |known| known.line).ok()?;
    peaks.get_mut(index)
}
