//! What a program does, in the terms that a machinist asks about.

use super::diagnostic::{Diagnostic, Severity};
use super::fault::Fault;
use super::units::Units;
use serde::Serialize;
use std::collections::BTreeMap;

/// The figures of a planned or verified program. As JSON, [`Self::measured`] is spread over the top level.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// Run time under the acceleration limit, without tool changes and waits.
    pub time_s: f64,
    /// The time to remove the same area at the nominal rate with no loss at all; none without a nominal feed.
    pub minimum_time_s: Option<f64>,
    /// Run time over the minimum.
    pub time_ratio: Option<f64>,
    /// The length of all moves.
    pub path_mm: f64,
    /// Blocks of G-code that move the tool.
    pub blocks: usize,
    /// Descents into material.
    pub entries: usize,
    /// Times that the tool leaves the pocket and comes back.
    pub retracts: usize,
    /// The volume removed: simulated if the program was, else from the geometry.
    pub removed_mm3: f64,
    /// Where stock stays because the tool cannot get to it, largest first.
    pub uncut: Vec<Patch>,
    /// The pockets that stay whole, because the tool cannot enter them.
    pub skipped: Vec<Patch>,
    /// Each planned operation that has something to cut.
    pub operations: Vec<OperationFigures>,
    /// The least X, Y and Z that the tool's tip goes to, and then the most.
    pub extents: Option<[f64; 6]>,
    /// What the simulator measured; none if it was not run.
    #[serde(flatten)]
    pub measured: Option<Measured>,
    /// What is wrong with the program, the worst of each kind first.
    pub faults: Vec<Fault>,
    /// The worst faults of a first plan, which this one is free of. Their lines are those of that plan.
    pub repaired: Vec<Fault>,
    /// What the user should know, though the program is sound.
    pub warnings: Vec<String>,
    /// The warnings and then the faults, as data.
    pub diagnostics: Vec<Diagnostic>,
    /// Those of the messages. Figures are in the units that their names give.
    #[serde(skip)]
    pub units: Units,
}

/// One operation, as it is cut.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct OperationFigures {
    /// Its place in the job, from 1. The drilling and the finishing that an operation asks for share its number.
    pub number: usize,
    /// The name of its [kind](crate::OperationKind), or `model`.
    pub kind: String,
    /// Its name.
    pub name: Option<String>,
    /// The tool's diameter.
    pub tool_mm: f64,
    /// The spindle speed, within the machine's range.
    pub rpm: f64,
    /// The nominal feed, mm/min.
    pub feed: f64,
    /// The floor's depth below the operation's top.
    pub depth_mm: f64,
    /// How many separate pockets it was given.
    pub pockets: usize,
    /// How many islands those have.
    pub islands: usize,
    /// Their size along X and Y, all together.
    pub size_mm: [f64; 2],
    /// Its run time.
    pub time_s: f64,
    /// As [`Measured::least_stick_out_mm`]; none if the program was not simulated.
    pub least_stick_out_mm: Option<f64>,
    /// The share of its tool's life that it uses; none without Taylor's constants, or the simulator.
    pub wear: Option<f64>,
}

/// The simulator's figures. Peaks are of the mean over a twentieth of the tool's radius, and leave out ramps.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Measured {
    /// The peak engagement angle.
    pub peak_engagement_deg: f64,
    /// The line of G-code where it is.
    pub peak_engagement_line: usize,
    /// The deepest cut into a wall, an island or the part's model.
    pub gouge_mm: f64,
    /// The deepest cut below the floor.
    pub too_deep_mm: f64,
    /// Stock left that a tool 10 % larger could have reached.
    pub missed_mm2: f64,
    /// The stock that stands above the part's model; none without one.
    pub stock_left: Option<StockLeft>,
    /// The finish on that model; none without a surface operation, or a scallop to verify by.
    pub finish: Option<SurfaceFinish>,
    /// The peak of radial width times programmed feed, over the nominal cut's.
    pub peak_load: Option<f64>,
    /// The peak chip thickness at the programmed feed, over its limit.
    pub peak_chip: Option<f64>,
    /// The peak removal rate, ramps included, at the feed reached.
    pub peak_removal_cm3_min: f64,
    /// The share of the area that is removed in conventional milling.
    pub conventional_pct: f64,
    /// The share of the volume that slots and their ramps remove; none if no slot is planned.
    pub slotted_pct: Option<f64>,
    /// The steepest descent into material.
    pub ramp_deg: f64,
    /// Rapid travel through material.
    pub rapid_in_stock_mm: f64,
    /// The shortest stick-out at which the holder clears the stock and the fixtures, and the flutes are out of it.
    pub least_stick_out_mm: f64,
    /// The peak sum of the tangential forces on the flutes, ramps included; none without a material, as are the next six.
    pub peak_force_n: Option<f64>,
    /// The peak of all the force across the tool's axis.
    pub peak_resultant_n: Option<f64>,
    /// The peak of its part at right angles to the wall.
    pub peak_normal_force_n: Option<f64>,
    /// How far that bends the tool's tip; none without the stick-out.
    pub peak_deflection_mm: Option<f64>,
    /// The peak torque at the cut.
    pub peak_torque_nm: Option<f64>,
    /// The peak power at the cut.
    pub peak_power_w: Option<f64>,
    /// The work done at the cut.
    pub energy_kj: Option<f64>,
    /// The share of a tool's life that the program uses, summed over its tools; none without Taylor's constants.
    pub wear: Option<f64>,
    /// How often the program runs before the most worn tool is spent.
    pub parts_per_tool: Option<f64>,
    /// Machine time and tool wear together; none without rates.
    pub cost_per_part: Option<f64>,
    /// The mean removal rate over the rate of least cost.
    pub efficiency: Option<f64>,
    /// The share of the time for which each limit holds the feed down; empty without a nominal feed.
    pub limits_pct: BTreeMap<String, f64>,
}

/// The stock that a program leaves on a part.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct StockLeft {
    /// Its volume, without what overhangs hide.
    pub volume_mm3: f64,
    /// The furthest that its top is from the model.
    pub thickest_mm: f64,
    /// X, Y and Z of that place.
    pub position: [f64; 3],
    /// The line of G-code that passes nearest to it.
    pub line: usize,
}

/// How much of a model is finished. Only the surface that is open from above counts.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SurfaceFinish {
    /// A place is finished with no more than this on it: the scallop, the tolerance and the stock to leave.
    pub within_mm: f64,
    /// The surface's area.
    pub area_mm2: f64,
    /// The share of it that is finished.
    pub finished_pct: f64,
    /// The most stock on a place that a tool of the job could reach; none if all of those are finished.
    pub thickest_mm: Option<f64>,
    /// X, Y and Z of that place.
    pub thickest_at: Option<[f64; 3]>,
    /// The share that is not finished, and that the shape of no tool of the job can get to.
    pub unreachable_pct: f64,
    /// The place in that with the most stock.
    pub unreachable_at: Option<[f64; 3]>,
}

/// A patch of stock, seen from above.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Patch {
    /// X and Y of a point in it.
    pub at: [f64; 2],
    /// Its area.
    pub area_mm2: f64,
}

impl Report {
    /// Whether there is no fault.
    pub fn is_clean(&self) -> bool {
        self.faults.is_empty()
    }

    /// The report as indented JSON, with figures to six decimals.
    pub fn to_json(&self) -> String {
        crate::support::json::pretty(self)
    }

    /// The worst fault of each kind.
    pub fn worst_faults(&self) -> impl Iterator<Item = &Fault> {
        self.faults
            .chunk_by(|a, b| a.kind == b.kind)
            .map(|kind| &kind[0])
    }

    /// Words the warnings that it has so far, and its faults, in `units`. `operation_at` tells whose a line is.
    pub(crate) fn put_in_words(
        &mut self,
        units: Units,
        operation_at: impl Fn(usize) -> Option<usize>,
    ) {
        let mut all = std::mem::take(&mut self.diagnostics);
        all.retain(|told| told.severity == Severity::Warning);
        self.warnings = all
            .iter()
            .map(|warning| warning.clone().in_units(units).message)
            .collect();
        for fault in &self.faults {
            let mut told = fault.diagnostic();
            told.operation = operation_at(fault.line);
            all.push(told);
        }
        self.diagnostics = all.into_iter().map(|told| told.in_units(units)).collect();
        self.units = units;
    }

    pub(crate) fn fault_summary(&self) -> String {
        self.worst_faults()
            .map(|fault| fault.diagnostic().in_units(self.units).message)
            .collect::<Vec<_>>()
            .join("; ")
    }
}
