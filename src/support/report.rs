//! What a program does, in the terms that a machinist asks about.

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

/// A patch of stock, seen from above.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Patch {
    /// X and Y of a point in it.
    pub at: [f64; 2],
    /// Its area.
    pub area_mm2: f64,
}

/// The ways that a program can be wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum FaultKind {
    /// The tool cuts into a wall or an island, by this many mm.
    Gouge,
    /// The tool cuts below the floor, by this many mm.
    TooDeep,
    /// A rapid removes material, this many mm wide.
    RapidInStock,
    /// The tool descends into material too steeply, at this many degrees.
    Plunge,
    /// The engagement is too large, at this many degrees.
    Engagement,
    /// The load is too high, at this many times the nominal cut's.
    Load,
    /// The chip is too thick, at this many times its limit.
    Chip,
    /// The force is too high, at this many N.
    Force,
    /// The power is too high, at this many W.
    Power,
    /// This many mm² of stock are left within easy reach.
    Missed,
    /// A part of the tool comes this many mm into the clearance round a fixture.
    Fixture,
    /// The holder hits the stock, which stands this many mm above the tip.
    Holder,
    /// The shank hits the stock, which stands this many mm above the tip.
    Shank,
    /// The tool cuts, this many mm wide, with the spindle stopped.
    SpindleStopped,
    /// A planned ramp removes this many times the nominal rate.
    RampLoad,
    /// A planned move takes the tool's centre this many mm from the stock, below its top.
    OffStock,
    /// A planned slot is this many mm deep in one pass.
    SlotDepth,
    /// The tool cuts a piece that has come loose, of which there are this many.
    LoosePiece,
    /// A planned move of a bull nose removes this many times the nominal rate.
    Removal,
    /// The tool bends too far, by this many mm.
    Deflection,
    /// The removal rate is over the machine's limit, at this many cm³/min.
    RemovalLimit,
    /// The tip goes this many mm below the stock, into whatever that lies on.
    Table,
    /// A planned operation sets a piece of this many mm² free.
    SetsFree,
    /// The tool cuts while the spindle turns the wrong way for its hand.
    SpindleReversed,
    /// The tool cuts with the length offset of this number, which is not its own.
    LengthOffset,
    /// This length has no decimal point, so Fanuc may read it in its least increments.
    NoPoint,
    /// A rapid hits something if each axis goes at its own full speed, as Fanuc's may.
    DogLeg,
    /// An APT file passes code straight to the controller, which cannot be simulated.
    InsertedCode,
}

impl FaultKind {
    /// What it is, in a word or two.
    pub fn name(self) -> &'static str {
        match self {
            Self::Gouge => "gouge",
            Self::TooDeep => "cut below the floor",
            Self::RapidInStock => "rapid through stock",
            Self::Plunge => "plunge",
            Self::Engagement => "engagement",
            Self::Load => "load",
            Self::Chip => "chip",
            Self::Force => "force",
            Self::Power => "power",
            Self::Missed => "stock missed",
            Self::Fixture => "fixture",
            Self::Holder => "holder",
            Self::Shank => "shank",
            Self::SpindleStopped => "spindle stopped",
            Self::RampLoad => "load on a ramp",
            Self::OffStock => "away from the stock",
            Self::SlotDepth => "depth of a slot",
            Self::LoosePiece => "cut on a loose piece",
            Self::Removal | Self::RemovalLimit => "removal rate",
            Self::Deflection => "deflection",
            Self::Table => "cut into the table",
            Self::SetsFree => "piece set free",
            Self::SpindleReversed => "spindle reversed",
            Self::LengthOffset => "length offset",
            Self::NoPoint => "length with no point",
            Self::DogLeg => "dog-leg rapid",
            Self::InsertedCode => "inserted code",
        }
    }

    /// Whether it is a collision, or may be one, at any feed.
    pub fn is_a_crash(self) -> bool {
        matches!(
            self,
            Self::RapidInStock
                | Self::Fixture
                | Self::Holder
                | Self::Shank
                | Self::SpindleStopped
                | Self::Table
                | Self::SpindleReversed
                | Self::LengthOffset
                | Self::NoPoint
                | Self::DogLeg
                | Self::InsertedCode
        )
    }
    pub(crate) fn is_overload(self) -> bool {
        self == Self::Engagement || self.follows_the_feed()
    }

    pub(crate) fn follows_the_feed(self) -> bool {
        matches!(
            self,
            Self::Load
                | Self::Chip
                | Self::Force
                | Self::Power
                | Self::Deflection
                | Self::RemovalLimit
        )
    }
}

/// One thing wrong with a program.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Fault {
    /// What is wrong.
    pub kind: FaultKind,
    /// The line of G-code; for missed stock, the one that passes nearest.
    pub line: usize,
    /// X, Y and Z, mm.
    pub position: [f64; 3],
    /// How bad it is at its worst, in the kind's unit.
    pub value: f64,
    /// The most that passes.
    pub limit: f64,
}

impl std::fmt::Display for Fault {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { value, limit, .. } = self;
        let what = match self.kind {
            FaultKind::Gouge => format!("gouge of {value:.3} mm"),
            FaultKind::TooDeep => format!("cut {value:.3} mm below the floor"),
            FaultKind::RapidInStock => "rapid through stock".to_owned(),
            FaultKind::Plunge => format!("plunge into stock at {value:.1}°, over {limit:.1}°"),
            FaultKind::Engagement => {
                format!("overload: engagement of {value:.1}°, over {limit:.1}°")
            }
            FaultKind::Load => format!("overload: {value:.2} times the nominal load"),
            FaultKind::Chip => format!("overload: {value:.2} times the thickest chip allowed"),
            FaultKind::Force => format!("overload: force of {value:.0} N, over {limit:.0} N"),
            FaultKind::Power => format!("overload: power of {value:.0} W, over {limit:.0} W"),
            FaultKind::Missed => format!("{value:.3} mm² of stock missed"),
            FaultKind::Fixture => format!("the tool comes {value:.3} mm too near a fixture"),
            FaultKind::Holder => {
                format!(
                    "the holder hits the stock: it needs a stick-out of {value:.2} mm, not {limit}"
                )
            }
            FaultKind::Shank => {
                format!(
                    "the shank hits stock that stands {value:.2} mm high, over flutes of {limit} mm"
                )
            }
            FaultKind::Deflection => {
                format!("overload: the tool bends by {value:.4} mm, over {limit:.4} mm")
            }
            FaultKind::RemovalLimit => {
                format!("overload: removing {value:.2} cm³/min, over {limit:.2}")
            }
            FaultKind::SlotDepth => {
                format!("overload: a slot {value:.2} mm deep, over {limit:.2} mm")
            }
            FaultKind::LoosePiece => {
                "cut on a piece that has come loose; cut it first, or hold it by tabs or a skin"
                    .to_owned()
            }
            FaultKind::Removal => format!("overload: {value:.2} times the nominal removal rate"),
            FaultKind::Table => {
                format!(
                    "cut into the table, {value:.3} mm below the stock; --below-stock allows {limit:.3} mm"
                )
            }
            FaultKind::SetsFree => {
                format!("a piece of {value:.0} mm² is left with nothing to hold it")
            }
            FaultKind::SpindleReversed => {
                format!(
                    "the spindle turns backwards for this tool: M{value}, where it needs M{limit}"
                )
            }
            FaultKind::LengthOffset => {
                format!("the length offset is H{value}, and the tool's is H{limit}")
            }
            FaultKind::NoPoint => {
                format!(
                    "the length {value} has no decimal point, so Fanuc may read it in thousandths or less"
                )
            }
            FaultKind::DogLeg => {
                "a rapid that hits if each axis goes at its own full speed".to_owned()
            }
            FaultKind::InsertedCode => {
                "INSERT passes code to the controller, which cannot be checked".to_owned()
            }
            FaultKind::SpindleStopped => "cut with the spindle stopped".to_owned(),
            FaultKind::RampLoad => {
                format!("overload: a ramp at {value:.2} times the nominal removal rate")
            }
            FaultKind::OffStock => {
                format!("the tool is down {value:.1} mm from the stock, over {limit:.1} mm")
            }
        };
        let [x, y, z] = self.position.map(|value| (value * 1e3).round() / 1e3 + 0.0);
        write!(formatter, "line {} at X{x} Y{y} Z{z}: {what}", self.line)
    }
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

    pub(crate) fn fault_summary(&self) -> String {
        self.worst_faults()
            .map(Fault::to_string)
            .collect::<Vec<_>>()
            .join("; ")
    }
}
