//! Reads DXF, SVG and WKT drawings into regions.
//!
//! ```
//! use pocketmill::drawing::Reader;
//!
//! let drawing = Reader::new().read(b"POLYGON ((0 0, 40 0, 40 30, 0 30, 0 0))")?;
//! assert_eq!(drawing.region()?.0.len(), 1);
//! # Ok::<(), pocketmill::Error>(())
//! ```

mod chain;
mod dxf;
mod inspection;
mod outlines;
mod overlap;
mod sketch;
mod svg;
mod wkt;

pub use inspection::{Inspection, Pocket};

use crate::geometry::MultiPolygon;
use crate::support::error::Error;
use crate::support::{error, limits, text};
use kurbo::Point;
use serde::Serialize;
use sketch::Sketch;
use std::path::Path;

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
    fn millimetres(self) -> f64 {
        match self {
            Self::Millimetre => 1.0,
            Self::Centimetre => 10.0,
            Self::Metre => 1000.0,
            Self::Inch => 25.4,
            Self::Foot => 304.8,
        }
    }
}

/// How to read drawings. The format is told from the content.
#[derive(Clone, Debug)]
pub struct Reader {
    units: Option<Unit>,
    dpi: f64,
    join_tolerance: f64,
    layers: Vec<String>,
    unwanted_layers: Vec<String>,
}

impl Default for Reader {
    fn default() -> Self {
        Self { units: None, dpi: 96.0, join_tolerance: 0.05, layers: Vec::new(), unwanted_layers: Vec::new() }
    }
}

impl Reader {
    /// A reader with the defaults that each method names.
    pub fn new() -> Self {
        Self::default()
    }

    setters! {
        /// The drawing's unit, whatever a DXF file says. In SVG, it is the size of a pixel.
        units: Unit => Some;
        /// SVG pixels to the inch. The default is 96.
        dpi: f64;
        /// Ends this close are joined, mm. The default is 0.05.
        join_tolerance: f64;
    }

    /// Adds a layer to read: a DXF layer, or an SVG group's label or id. With none, all that are on are read.
    #[must_use]
    pub fn layer(mut self, name: impl Into<String>) -> Self {
        self.layers.push(name.into());
        self
    }

    /// Leaves a layer out, unless it is asked for.
    #[cfg(feature = "files")]
    pub(crate) fn without_layer(mut self, name: String) -> Self {
        self.unwanted_layers.push(name);
        self
    }

    /// Reads the file at `path`, whose name then starts each message.
    ///
    /// # Errors
    /// As [`Self::read`], or if the file cannot be opened.
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Drawing, Error> {
        let (bytes, place) = (text::read_file(path.as_ref())?, format!("{}: ", path.as_ref().display()));
        Ok(Drawing { place: place.clone(), ..self.read(&bytes).map_err(|error| error.prefixed(&place))? })
    }

    /// Reads a drawing. Faults in its outlines are not errors until [`Drawing::region`].
    ///
    /// # Errors
    /// If the bytes are no drawing, a layer is not in it, or it is past a limit.
    pub fn read(&self, bytes: &[u8]) -> Result<Drawing, Error> {
        limits::check_range("dpi", self.dpi, 0.01, 1e5, "")?;
        limits::check_range("join-tolerance", self.join_tolerance, 0.0, 100.0, "mm")?;
        limits::check_limit("the size in bytes", bytes.len() as f64, limits::FILE_BYTES as f64)?;
        error::contain(|| {
            let (bytes, mut sketch) = (text::narrow(bytes), Sketch::new(&self.layers, &self.unwanted_layers));
            let format = match bytes.trim_ascii_start() {
                [] => return Err(Error::Drawing("the file is empty".to_owned())),
                [b'0'..=b'9', ..] => dxf::read(&bytes, self, &mut sketch).map(|()| "DXF"),
                start if start.starts_with(b"AutoCAD Binary DXF") => {
                    dxf::read(&bytes, self, &mut sketch).map(|()| "DXF")
                }
                [b'<', ..] => svg::read(&text::decode(&bytes), self, &mut sketch).map(|()| "SVG"),
                [b'A', b'C', b'1', ..] => return Err(Error::Drawing("this is a DWG file; save it as DXF".to_owned())),
                _ => wkt::read(&text::decode(&bytes), self, &mut sketch).map(|()| "WKT"),
            }?;
            sketch.check_layers()?;
            Ok(outlines::assemble(sketch, format, self.join_tolerance.max(1e-7)))
        })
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
    pub(crate) region: MultiPolygon,
    /// Lines that are part of no closed outline.
    pub(crate) loose: Vec<Vec<Point>>,
    pub(crate) faults: Vec<Remark>,
    pub(crate) warnings: Vec<Remark>,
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
        Self { message, at: at.map(|at| [at.x, at.y]) }
    }
}

impl Drawing {
    /// The pockets. Nested outlines alternate between pocket and island.
    ///
    /// # Errors
    /// If an outline nearly closes or crosses, since a guess could cut away an island, or if there is none.
    pub fn region(&self) -> Result<&MultiPolygon, Error> {
        let first: Vec<&str> = self.faults.iter().take(3).map(|fault| fault.message.as_str()).collect();
        let more = if self.faults.len() > first.len() {
            format!("; and {} more", self.faults.len() - first.len())
        } else {
            String::new()
        };
        match first.is_empty() {
            true => Ok(&self.region),
            false => Err(Error::Drawing(format!("{}{}{more}", self.place, first.join("; ")))),
        }
    }

    /// What was assumed or skipped, each starting with the file's name if there is one.
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        self.warnings.iter().map(|warning| format!("{}{}", self.place, warning.message))
    }
}
