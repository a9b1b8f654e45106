//! What can be wrong with a program.

use super::diagnostic::{Diagnostic, Severity, Word};
use super::units::Quantity;
use serde::Serialize;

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

impl FaultKind {
    /// Its code; its words, with a place for its value and then its limit; and their unit and decimals.
    #[rustfmt::skip]
    fn wording(self) -> (&'static str, &'static str, &'static str, usize) {
        match self {
            Self::Gouge => ("gouge", "gouge of {}", "mm", 3),
            Self::TooDeep => ("too_deep", "cut {} below the floor", "mm", 3),
            Self::RapidInStock => ("rapid_in_stock", "rapid through stock", "", 0),
            Self::Plunge => ("plunge", "plunge into stock at {}, over {}", "°", 1),
            Self::Engagement => ("engagement", "overload: engagement of {}, over {}", "°", 1),
            Self::Load => ("load", "overload: {} times the nominal load", "", 2),
            Self::Chip => ("chip", "overload: {} times the thickest chip allowed", "", 2),
            Self::Force => ("force", "overload: force of {}, over {}", "N", 0),
            Self::Power => ("power", "overload: power of {}, over {}", "W", 0),
            Self::Missed => ("missed", "{} of stock missed", "mm²", 3),
            Self::Fixture => ("fixture", "the tool comes {} too near a fixture", "mm", 3),
            Self::Holder => ("holder", "the holder hits the stock: it needs a stick-out of {}, not {}", "mm", 2),
            Self::Shank => ("shank", "the shank hits stock that stands {} high, over flutes of {}", "mm", 2),
            Self::Deflection => ("deflection", "overload: the tool bends by {}, over {}", "mm", 4),
            Self::RemovalLimit => ("removal_limit", "overload: removing {}, over {}", "cm³/min", 2),
            Self::SlotDepth => ("slot_depth", "overload: a slot {} deep, over {}", "mm", 2),
            Self::LoosePiece => ("loose_piece", "cut on a piece that has come loose; cut it first, or hold it by tabs or a skin", "", 0),
            Self::Removal => ("removal", "overload: {} times the nominal removal rate", "", 2),
            Self::Table => ("table", "cut into the table, {} below the stock; --below-stock allows {}", "mm", 3),
            Self::SetsFree => ("sets_free", "a piece of {} is left with nothing to hold it", "mm²", 0),
            Self::SpindleReversed => ("spindle_reversed", "the spindle turns backwards for this tool: M{}, where it needs M{}", "", 0),
            Self::LengthOffset => ("length_offset", "the length offset is H{}, and the tool's is H{}", "", 0),
            Self::NoPoint => ("no_point", "the length {} has no decimal point, so Fanuc may read it in thousandths or less", "", 0),
            Self::DogLeg => ("dog_leg", "a rapid that hits if each axis goes at its own full speed", "", 0),
            Self::InsertedCode => ("inserted_code", "INSERT passes code to the controller, which cannot be checked", "", 0),
            Self::SpindleStopped => ("spindle_stopped", "cut with the spindle stopped", "", 0),
            Self::RampLoad => ("ramp_load", "overload: a ramp at {} times the nominal removal rate", "", 2),
            Self::OffStock => ("off_stock", "the tool is down {} from the stock, over {}", "mm", 1),
        }
    }
}

impl Fault {
    /// The same with its words.
    pub fn diagnostic(&self) -> Diagnostic {
        let (code, template, unit, decimals) = self.kind.wording();
        let figures = [("value", self.value), ("limit", self.limit)]
            .map(|(name, figure)| Quantity::new(name, figure, unit).to(decimals).into());
        let [x, y, z] = self.position.map(|along| {
            Quantity::length("", (along * 1e3).round() / 1e3)
                .bare()
                .into()
        });
        let place = Diagnostic::new(
            code,
            "{} at X{} Y{} Z{}: ",
            vec![Word::Line(self.line), x, y, z],
        );
        let mut whole = place.and(Diagnostic::new(
            code,
            template,
            figures[..template.matches("{}").count()].to_vec(),
        ));
        (whole.severity, whole.place) =
            (Severity::Fault, Some([self.position[0], self.position[1]]));
        whole
    }
}

impl std::fmt::Display for Fault {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.diagnostic().fmt(formatter)
    }
}
