//! The cutter.

use crate::support::error::Error;
use crate::support::limits::check_range;

/// A flat end mill.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Tool {
    pub(crate) diameter: f64,
    pub(crate) flutes: Option<u32>,
    pub(crate) flute_length: Option<f64>,
    pub(crate) number: Option<u32>,
    pub(crate) name: Option<String>,
}

impl Tool {
    /// A tool of this diameter, mm.
    pub fn new(diameter: f64) -> Self {
        Self { diameter, flutes: None, flute_length: None, number: None, name: None }
    }

    setters! {
        /// The number of cutting edges. Chip thickness, force and tool life need it.
        flutes: u32 => Some;
        /// The length of the cutting edges, mm. A level deeper than this is refused.
        flute_length: f64 => Some;
        /// The tool's place in the machine's tool table. With one, the program loads the tool.
        number: u32 => Some;
        /// A name for the program's comments.
        name: impl Into<String> => (|name| Some(Into::into(name)));
    }

    /// The diameter, mm.
    pub fn diameter(&self) -> f64 {
        self.diameter
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        check_range("tool", self.diameter, 0.05, 500.0, "mm")?;
        self.flutes.map_or(Ok(()), |flutes| check_range("flutes", f64::from(flutes), 1.0, 100.0, ""))?;
        self.number.map_or(Ok(()), |number| check_range("tool-number", f64::from(number), 1.0, 9999.0, ""))?;
        self.flute_length.map_or(Ok(()), |length| check_range("flute-length", length, 0.01, 2000.0, "mm"))
    }
}
