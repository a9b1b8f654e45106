//! The best feed and speed for a cut, and what follows from them.

use serde::Serialize;

/// The best feed and speed, and what follows from them.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Optimum {
    /// mm/min.
    pub feed: f64,
    /// Per minute.
    pub rpm: f64,
    /// mm.
    pub feed_per_tooth: f64,
    /// m/min.
    pub surface_speed: f64,
    /// cm³/min.
    pub removal_rate: f64,
    /// The removal rate of least cost at this feed per tooth if nothing limited the speed, cm³/min.
    pub optimal_removal_rate: Option<f64>,
    /// The peak sum of the tangential forces, N.
    pub force_n: Option<f64>,
    /// The peak resultant, N.
    pub resultant_n: Option<f64>,
    /// The peak force at right angles to the wall, N.
    pub normal_force_n: Option<f64>,
    /// How far that bends the tip, mm; none without the stick-out.
    pub deflection_mm: Option<f64>,
    /// The mean power at the cut, W.
    pub power_w: Option<f64>,
    /// Tool life, minutes.
    pub life_min: Option<f64>,
    /// The cost of removing a cubic centimetre.
    pub cost_per_cm3: Option<f64>,
    /// The limits that hold the optimum where it is. With none, tool life does.
    pub binding: Vec<String>,
    /// The corners of the allowed polygon as surface speed and feed per tooth, with the limit from each to the next.
    pub polygon: Vec<([f64; 2], Option<String>)>,
    /// The cost at other speeds, with this feed per tooth; empty without Taylor's constants and rates.
    pub cost_curve: Vec<CostPoint>,
    /// What the user should know.
    pub warnings: Vec<String>,
}

impl Optimum {
    /// The optimum as indented JSON.
    pub fn to_json(&self) -> String {
        crate::support::json::pretty(self)
    }
}

/// The cost of a cut at one speed.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CostPoint {
    /// cm³/min.
    pub removal_rate: f64,
    /// The cost of removing a cubic centimetre.
    pub cost_per_cm3: f64,
    /// Whether the limits allow it.
    pub allowed: bool,
}
