//! How a program is to be written.

use crate::geometry::Segment;
use crate::support::error::Error;
use crate::support::limits;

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
    }
}

choices! {
    /// The units of a program.
    Units {
        /// Millimetres, G21.
        #[default]
        Millimetres = "mm",
        /// Inches, G20.
        Inches = "inch",
    }
}

impl Units {
    pub(crate) fn millimetres(self) -> f64 {
        if self == Self::Inches { 25.4 } else { 1.0 }
    }
}

/// The post-processor's settings.
#[derive(Clone, Debug, PartialEq)]
pub struct Post {
    pub(crate) controller: Controller,
    pub(crate) units: Units,
    pub(crate) arcs: bool,
    pub(crate) work_offset: u32,
    pub(crate) spindle_wait: f64,
    pub(crate) home_for_tool_change: bool,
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
            work_offset: 54,
            spindle_wait: 0.0,
            home_for_tool_change: false,
            title: None,
        }
    }

    setters! {
        /// The program's units.
        units: Units;
        /// Whether to write G2 and G3. Without them, arcs become short lines.
        arcs: bool;
        /// The work offset's G-code, from 54 to 59.
        work_offset: u32;
        /// Seconds to wait for the spindle, on a machine that does not wait by itself.
        spindle_wait: f64;
        /// Sends Z home with G28 before a tool change, on a machine whose change does not do that.
        home_for_tool_change: bool;
        /// A name for the program's first comment.
        title: impl Into<String> => (|title| Some(Into::into(title)));
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        limits::check_range("work-offset", f64::from(self.work_offset), 54.0, 59.0, "")?;
        limits::check_range("spindle-wait", self.spindle_wait, 0.0, 600.0, "seconds")
    }

    /// How finely the path of a tool of `radius` is written.
    pub(crate) fn precision(&self, radius: f64) -> Precision {
        // Fanuc's least increment is fixed. Elsewhere a small tool gets a digit more, as rounding shifts its contact.
        let in_millimetres = match self.controller {
            Controller::Fanuc => 3,
            _ => 4 + u32::from(radius < 1.5),
        };
        let decimals = in_millimetres + u32::from(self.units == Units::Inches);
        Precision { decimals, unit: self.units.millimetres() / 10f64.powi(decimals as i32), arcs: self.arcs }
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
        if self.arcs { path.length } else { path.length.min((4.0 * CHORD_TOLERANCE / path.curvature.abs()).sqrt()) }
    }
}
