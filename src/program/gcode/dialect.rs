//! What sets each controller apart, in writing its programs, in judging them and in timing them.

use super::{Controller, Retract, ToolChange};
use crate::setup::Cornering;

pub(crate) struct Dialect {
    /// Whether it is a cutter location file, and no G-code.
    pub is_apt: bool,
    /// Whether a program stands between two `%`, and whether it has an O number.
    pub has_tape_marks: bool,
    pub has_program_number: bool,
    pub is_upper_case: bool,
    /// Whether a length with no decimal point may be read in least increments.
    pub needs_points: bool,
    /// In millimetres, where the least increment is fixed.
    pub decimals: Option<u32>,
    /// The modes that a program starts by setting.
    pub safe_start: &'static str,
    /// What limits the rounding of corners, in millimetres and in inches.
    pub blending: Option<[&'static str; 2]>,
    pub end: &'static str,
    /// Whether it has M6 and length offsets, and whether even a lone tool with no number is loaded.
    pub has_changer: bool,
    pub always_loads: bool,
    pub has_cycles: bool,
    /// Whether every build of it knows M7.
    pub has_mist: bool,
    /// G4's P for one second.
    pub dwell: f64,
    /// The defaults of the post's settings.
    pub spindle_wait: f64,
    pub retract: Retract,
    pub tool_change: ToolChange,
    /// The machine's Z at the top of its travel, unless that is given, mm.
    pub home: f64,
    pub cornering: Cornering,
    /// Whether each axis of a rapid may go at its own full speed.
    pub has_dog_legs: bool,
}

const LINUXCNC: Dialect = Dialect {
    is_apt: false,
    has_tape_marks: true,
    has_program_number: false,
    is_upper_case: false,
    needs_points: false,
    decimals: None,
    safe_start: "G17 G40 G80 G90 G91.1 G94",
    // Plain G64 would round corners without limit. Q0 keeps short lines from being merged.
    blending: Some(["G64 P0.003 Q0", "G64 P0.0001 Q0"]),
    end: "M2",
    has_changer: true,
    always_loads: false,
    has_cycles: true,
    has_mist: true,
    dwell: 1.0,
    spindle_wait: 0.0,
    retract: Retract::G53,
    tool_change: ToolChange::M6,
    home: 0.0,
    cornering: Cornering::Sideways,
    has_dog_legs: false,
};

const GRBL: Dialect = Dialect {
    has_tape_marks: false,
    // It has no cycle to cancel, and refuses every axis word while G80 holds, even G28's.
    safe_start: "G17 G40 G90 G91.1 G94",
    blending: None,
    has_changer: false,
    has_cycles: false,
    has_mist: false,
    // It goes straight on after M3, and a router takes about this long to reach its speed.
    spindle_wait: 3.0,
    // It may have no homing, and it cannot set Z during a pause.
    retract: Retract::Clearance,
    tool_change: ToolChange::Files,
    // Its homing switch is at Z0, and it backs off by this much unless it is told otherwise.
    home: -1.0,
    cornering: Cornering::Junctions,
    ..LINUXCNC
};

const FANUC: Dialect = Dialect {
    has_program_number: true,
    is_upper_case: true,
    needs_points: true,
    decimals: Some(3),
    safe_start: "G17 G40 G80 G90 G94",
    blending: None,
    end: "M30",
    always_loads: true,
    dwell: 1000.0,
    retract: Retract::G28,
    has_dog_legs: true,
    ..LINUXCNC
};

const APT: Dialect = Dialect {
    is_apt: true,
    has_cycles: false,
    retract: Retract::Clearance,
    ..LINUXCNC
};

impl Controller {
    pub(crate) fn dialect(self) -> &'static Dialect {
        match self {
            Self::Grbl => &GRBL,
            Self::LinuxCnc => &LINUXCNC,
            Self::Fanuc => &FANUC,
            Self::Apt => &APT,
        }
    }
}
