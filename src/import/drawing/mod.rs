//! Reads DXF, SVG and WKT drawings into regions.
//!
//! ```
//! use pocketmill::drawing::Reader;
//!
//! let drawing = Reader::new().read(b"POLYGON ((0 0, 40 0, 40 30, 0 30, 0 0))")?;
//! assert_eq!(drawing.region()?.0.len(), 1);
//! # Ok::<(), pocketmill::Error>(())
//! ```

mod assemble;
mod chain;
mod choice;
mod colour;
mod dxf;
mod faces;
mod filter;
mod flaws;
mod inspection;
mod merge;
mod outlines;
mod overlap;
mod paint;
mod reader;
mod sketch;
mod svg;
mod wkt;

pub use inspection::{Face, Inspection, Pocket};
pub use reader::Reader;

use crate::geometry::{LineString, MultiPolygon};
use crate::support::diagnostic::Diagnostic;
use crate::support::error::Error;
use choice::Chosen;
use kurbo::Point;
use serde::Serialize;
use sketch::Lines;

choices! {
    /// What one unit of a drawing is.
    Unit {
        /// A millimetre.
        #[default]
        Millimetre = "mm",
        /// A centimetre.
        Centimetre = "cm",
        /// A metre.
        Metre = "m",
        /// An inch.
        Inch = "inch",
        /// A foot.
        Foot = "foot",
    }
}

impl Unit {
    pub(crate) fn millimetres(self) -> f64 {
        match self {
            Self::Millimetre => 1.0,
            Self::Centimetre => 10.0,
            Self::Metre => 1000.0,
            Self::Inch => 25.4,
            Self::Foot => 304.8,
        }
    }
}

/// A drawing's outlines in millimetres, with what was noticed on the way.
#[derive(Clone, Debug)]
#[cfg_attr(not(feature = "preview"), allow(dead_code))]
pub struct Drawing {
    place: String,
    format: &'static str,
    units: String,
    layers: Vec<Layer>,
    /// As they were read.
    lines: Lines,
    /// Within which lines are joined, mm.
    tolerance: f64,
    chosen: Chosen,
    warnings: Vec<Remark>,
    /// Another unit, where that would make sense of the drawing's size.
    scale_hint: Option<String>,
    /// The size of the unit that the file or the user has named, mm; none if it is assumed.
    unit: Option<f64>,
    /// Why it may be a whole part, and not a pocket with islands.
    part_or_pocket: Option<String>,
}

/// A layer that holds geometry.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Layer {
    /// Its name.
    pub name: String,
    /// How many shapes it holds.
    pub shapes: usize,
    /// Whether it was read.
    pub read: bool,
}

/// A fault or a warning.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Remark {
    /// What it is, with its place.
    pub message: String,
    /// X and Y, mm, if it is at a point.
    pub at: Option<[f64; 2]>,
}

impl Remark {
    fn new(message: String, at: Option<Point>) -> Self {
        Self {
            message,
            at: at.map(|at| [at.x, at.y]),
        }
    }

    fn at(point: Point, message: String) -> Self {
        Self::new(message, Some(point))
    }
}

impl Drawing {
    /// The pockets that were chosen. Nested outlines alternate between pocket and island.
    ///
    /// # Errors
    /// If there is none, or if a flaw lies in one or could enclose one, since a guess could cut away an island.
    /// Also if it looks like a whole part, and the reader has been told neither [that](Reader::part) nor [otherwise](Reader::islands).
    pub fn region(&self) -> Result<&MultiPolygon, Error> {
        self.check().and_then(|()| self.check_is_no_part())?;
        Ok(&self.chosen.region)
    }

    /// Looks for flaws, whatever the outlines are meant as.
    ///
    /// # Errors
    /// If one lies in what is chosen or could enclose it, or if nothing is chosen.
    pub fn check(&self) -> Result<(), Error> {
        self.check_flaws()?;
        if self.chosen.region.0.is_empty() {
            let problem =
                "no outline lies inside the part's edge; without --part the outline itself is cut";
            return Err(Error::drawing(format!("{}{problem}", self.place)));
        }
        Ok(())
    }

    fn check_is_no_part(&self) -> Result<(), Error> {
        self.part_or_pocket.as_ref().map_or(Ok(()), |doubt| {
            Err(Error::drawing(format!("{}{doubt}", self.place)))
        })
    }

    fn check_flaws(&self) -> Result<(), Error> {
        let faults = &self.chosen.faults;
        let mut told: Vec<String> = faults
            .iter()
            .take(3)
            .map(|fault| fault.message.clone())
            .collect();
        told.extend((faults.len() > 3).then(|| format!("and {} more", faults.len() - 3)));
        let Some(first) = faults.first() else {
            return Ok(());
        };
        Err(Error::drawing(
            say!("flaw", "{}", self.place.as_str())
                .and(told.join("; "))
                .in_drawing(first.at),
        ))
    }

    /// The pockets, which may be none if the part's edge is known, and that edge.
    #[cfg(feature = "files")]
    pub(crate) fn outlines(&self) -> Result<crate::geometry::Outlines, Error> {
        self.check_flaws().and_then(|()| self.check_is_no_part())?;
        Ok(crate::geometry::Outlines::uncrossed(
            self.chosen.region.clone(),
            self.chosen.part.clone(),
        ))
    }

    /// The size of the unit that the file or the user has named, mm.
    #[cfg(feature = "files")]
    pub(crate) fn unit(&self) -> Option<f64> {
        self.unit
    }

    /// Whether its format has a place to name a unit that is often left empty.
    #[cfg(feature = "files")]
    pub(crate) fn is_dxf(&self) -> bool {
        self.format == "DXF"
    }

    /// Its longer side, mm.
    pub(crate) fn size(&self) -> f64 {
        self.bounds().size().max_side()
    }

    #[cfg(feature = "files")]
    pub(crate) fn scale_hint(&self) -> Option<String> {
        self.scale_hint
            .as_ref()
            .map(|hint| format!("{}{hint}", self.place))
    }

    /// Its unit, and how that is known.
    #[cfg(feature = "preview")]
    pub(crate) fn units(&self) -> &str {
        &self.units
    }

    /// Its faults, and then its warnings.
    #[cfg(feature = "preview")]
    pub(crate) fn remarks(&self) -> impl Iterator<Item = &Remark> {
        self.chosen.faults.iter().chain(&self.warnings)
    }

    /// What was chosen, whatever its faults.
    #[cfg(feature = "preview")]
    pub(crate) fn chosen_region(&self) -> &MultiPolygon {
        &self.chosen.region
    }

    /// Every closed outline, chosen or not.
    pub(crate) fn rings(&self) -> impl Iterator<Item = &LineString> {
        self.chosen.work.rings.iter().map(|ring| &ring.line)
    }

    /// Lines that are part of no closed outline.
    pub(crate) fn loose(&self) -> impl Iterator<Item = &Vec<Point>> {
        self.chosen.work.loose()
    }

    /// What was assumed or skipped, each starting with the file's name if there is one.
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        self.diagnostics().map(|warning| warning.message)
    }

    /// The same as data.
    pub fn diagnostics(&self) -> impl Iterator<Item = Diagnostic> {
        self.warnings.iter().map(|warning| {
            say!("drawing", "{}", self.place.as_str())
                .and(warning.message.as_str())
                .in_drawing(warning.at)
        })
    }
}
