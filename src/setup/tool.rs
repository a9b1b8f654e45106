//! The cutter.

use crate::support::error::Error;
use crate::support::limits::check_range;

/// The holder's diameter where none is given, mm: the nut of an ER32 collet.
const USUAL_HOLDER: f64 = 50.0;

/// A flat end mill, with its shank and its holder.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Tool {
    pub(crate) diameter: f64,
    pub(crate) flutes: Option<u32>,
    pub(crate) flute_length: Option<f64>,
    pub(crate) number: Option<u32>,
    pub(crate) name: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) shank_diameter: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) stick_out: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) holder_diameter: Option<f64>,
}

impl Tool {
    /// A tool of this diameter, mm.
    pub fn new(diameter: f64) -> Self {
        Self {
            diameter,
            flutes: None,
            flute_length: None,
            number: None,
            name: None,
            shank_diameter: None,
            stick_out: None,
            holder_diameter: None,
        }
    }

    setters! {
        /// The number of cutting edges. Chip thickness, force and tool life need it.
        flutes: u32 => Some;
        /// The length of the cutting edges, mm. A level deeper than this is refused, and a higher wall is a warning.
        flute_length: f64 => Some;
        /// The diameter above the flutes, mm. The default is the tool's. A wider one needs the flute length.
        shank_diameter: f64 => Some;
        /// From the tip to the holder, mm. With it, the holder is checked against the stock and the fixtures.
        stick_out: f64 => Some;
        /// The holder's diameter, mm. The default is 50, or twice the tool's if that is more.
        holder_diameter: f64 => Some;
        /// The tool's place in the machine's tool table. With one, the program loads the tool.
        number: u32 => Some;
        /// A name for the program's comments.
        name: impl Into<String> => (|name| Some(Into::into(name)));
    }

    /// The diameter, mm.
    pub fn diameter(&self) -> f64 {
        self.diameter
    }

    pub(crate) fn shank_radius(&self) -> f64 {
        self.shank_diameter.unwrap_or(self.diameter) / 2.0
    }

    pub(crate) fn holder_radius(&self) -> f64 {
        self.holder_diameter
            .map_or((USUAL_HOLDER / 2.0).max(self.diameter).max(self.shank_radius()), |holder| holder / 2.0)
    }

    /// The radius of the widest part within `height` of the tip.
    pub(crate) fn radius_within(&self, height: f64) -> f64 {
        let reaches = |length: Option<f64>| length.is_some_and(|length| length < height);
        let shank = if reaches(self.flute_length) { self.shank_radius() } else { 0.0 };
        let holder = if reaches(self.stick_out) { self.holder_radius() } else { 0.0 };
        (self.diameter / 2.0).max(shank).max(holder)
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        check_range("tool", self.diameter, 0.05, 500.0, "mm")?;
        self.flutes.map_or(Ok(()), |flutes| check_range("flutes", f64::from(flutes), 1.0, 100.0, ""))?;
        self.number.map_or(Ok(()), |number| check_range("tool-number", f64::from(number), 1.0, 9999.0, ""))?;
        let figures = [
            ("flute-length", self.flute_length, 0.01, 2000.0, "mm"),
            ("shank-diameter", self.shank_diameter, 0.01, 500.0, "mm"),
            ("stick-out", self.stick_out, self.flute_length.unwrap_or(0.01), 2000.0, "mm with these flutes"),
            ("holder-diameter", self.holder_diameter, 2.0 * self.shank_radius(), 1000.0, "mm with this shank"),
        ];
        for (name, value, low, high, unit) in figures {
            value.map_or(Ok(()), |value| check_range(name, value, low, high, unit))?;
        }
        if self.shank_diameter > Some(self.diameter) && self.flute_length.is_none() {
            return Err(Error::parameter("shank-diameter", "needs flute-length, to know where the shank begins"));
        }
        Ok(())
    }
}
