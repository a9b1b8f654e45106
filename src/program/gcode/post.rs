//! How a program is to be written.

use super::dialect::Dialect;
use crate::geometry::Segment;
use crate::support::diagnostic::Diagnostic;
use crate::support::error::Error;
use crate::support::limits;
use crate::support::units::Units;

/// How far a chord may stray from the arc that it stands for, mm.
pub(super) const CHORD_TOLERANCE: f64 = 0.001;

choices! {
    /// The controller that runs the program.
    Controller {
        /// Grbl 1.1. LinuxCNC reads these programs too.
        #[default]
        Grbl = "grbl",
        /// LinuxCNC.
        LinuxCnc = "linuxcnc",
        /// Fanuc, and the controllers that read its programs.
        Fanuc = "fanuc",
        /// No controller: an APT cutter location file, for a post-processor of your own.
        Apt = "apt",
    }
}

choices! {
    /// Where the tool goes at the start, for a tool change and at the end.
    Retract {
        /// To the machine's clearance height, in work coordinates.
        #[default]
        Clearance = "clearance",
        /// Home, with `G91 G28 Z0`.
        G28 = "g28",
        /// To the top of Z's travel, with `G53 G0`.
        G53 = "g53",
    }
}

choices! {
    /// How one tool gives way to the next.
    ToolChange {
        /// The spindle stops and the program waits, with `M0`.
        #[default]
        Pause = "pause",
        /// `Tn M6`.
        M6 = "m6",
        /// Each tool has a program of its own.
        Files = "files",
    }
}

/// The post-processor's settings.
#[derive(Clone, Debug, PartialEq)]
pub struct Post {
    pub(crate) controller: Controller,
    pub(crate) units: Units,
    pub(crate) arcs: bool,
    cycles: bool,
    pub(crate) work_offset: u32,
    spindle_wait: Option<f64>,
    retract: Option<Retract>,
    tool_change: Option<ToolChange>,
    pub(crate) program_number: u32,
    pub(crate) title: Option<String>,
}

impl Default for Post {
    fn default() -> Self {
        Self::new(Controller::default())
    }
}

impl Post {
    /// Millimetres, with arcs, in the first work offset.
    pub fn new(controller: Controller) -> Self {
        let units = Units::default();
        Self {
            controller,
            units,
            arcs: true,
            cycles: false,
            work_offset: 54,
            spindle_wait: None,
            retract: None,
            tool_change: None,
            program_number: 1,
            title: None,
        }
    }

    setters! {
        /// The program's units.
        units: Units;
        /// Whether to write G2 and G3. Without them, arcs become short lines.
        arcs: bool;
        /// Whether to drill with G81 and G83, where the controller has them.
        cycles: bool;
        /// The work offset's G-code, from 54 to 59.
        work_offset: u32;
        /// Seconds to wait for the spindle, on a machine that does not wait by itself.
        /// The default is 3 for Grbl, and none for the others.
        spindle_wait: f64 => Some;
        /// The default is G28 for Fanuc, G53 for LinuxCNC, and the clearance height for Grbl, which may have no homing.
        retract: Retract => Some;
        /// The default is a file for each tool for Grbl, which cannot set Z during a pause, and M6 for the others.
        tool_change: ToolChange => Some;
        /// Fanuc's O number. The default is 1, and further files count on from it.
        program_number: u32;
        /// A name for the program's first comment.
        title: impl Into<String> => (|title| Some(Into::into(title)));
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        limits::check_range("work-offset", f64::from(self.work_offset), 54.0, 59.0, "")?;
        limits::check_range(
            "program-number",
            f64::from(self.program_number),
            1.0,
            9999.0,
            "",
        )?;
        limits::check_range(
            "spindle-wait",
            self.seconds_for_spindle(),
            0.0,
            600.0,
            "seconds",
        )
    }

    pub(crate) fn dialect(&self) -> &'static Dialect {
        self.controller.dialect()
    }

    pub(super) fn writes_cycles(&self) -> bool {
        self.cycles && self.dialect().has_cycles
    }

    pub(super) fn seconds_for_spindle(&self) -> f64 {
        self.spindle_wait.unwrap_or(self.dialect().spindle_wait)
    }

    pub(crate) fn way_to_retract(&self) -> Retract {
        match self.retract {
            Some(retract) if !self.dialect().is_apt => retract,
            _ => self.dialect().retract,
        }
    }

    pub(super) fn way_to_change(&self) -> ToolChange {
        self.tool_change.unwrap_or(self.dialect().tool_change)
    }

    /// What the controller may not do as the user expects.
    pub(crate) fn warnings(&self, changes_tools: bool, uses_mist: bool) -> Vec<Diagnostic> {
        let dialect = self.dialect();
        let mut warnings = Vec::new();
        if changes_tools && self.tool_change.is_none() && dialect.tool_change == ToolChange::Files {
            warnings.push(say!(
                "file_for_each_tool",
                "each tool has a program of its own, since Grbl cannot set Z during a pause; \
                for a sender that handles the change, give --tool-change m6"
            ));
        }
        if uses_mist && !dialect.has_mist {
            warnings.push(say!(
                "no_mist",
                "Grbl refuses M7 for mist unless it was built with ENABLE_M7"
            ));
        }
        if self.cycles && !dialect.has_cycles && !dialect.is_apt {
            warnings.push(say!(
                "no_cycles",
                "Grbl has no canned cycles, so holes are drilled by plain moves"
            ));
        }
        warnings
    }

    /// How finely the path of a tool of `radius` is written.
    pub(crate) fn precision(&self, radius: f64) -> Precision {
        // A small tool gets a digit more where it can, as rounding shifts its contact.
        let in_millimetres = self
            .dialect()
            .decimals
            .unwrap_or(4 + u32::from(radius < 1.5));
        let decimals = in_millimetres + u32::from(self.units == Units::Inches);
        Precision {
            decimals,
            unit: self.units.millimetres() / 10f64.powi(decimals as i32),
            arcs: self.arcs,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Precision {
    pub decimals: u32,
    /// The last digit, mm.
    pub unit: f64,
    arcs: bool,
}

impl Precision {
    /// About the shortest block that a ramp along `path` is written as.
    pub fn shortest_block(self, path: &Segment) -> f64 {
        if self.arcs {
            path.length
        } else {
            path.length
                .min((4.0 * CHORD_TOLERANCE / path.curvature.abs()).sqrt())
        }
    }
}
