//! How to read a drawing, and what to choose from it.

use super::assemble::assemble;
use super::choice::Choice;
use super::filter::Names;
use super::sketch::Sketch;
use super::{Drawing, Unit, dxf, svg, wkt};
use crate::geometry::{MultiPolygon, region};
use crate::support::error::{self, Error};
use crate::support::{limits, text};
use kurbo::{Affine, Point};
use std::ops::RangeInclusive;
use std::path::Path;

/// How to read drawings, and what to choose from them. The format is told from the content.
///
/// Layers, colours and ids narrow what is read. Then come painting, merging, circles, the part and the picks, in that order.
///
/// ```
/// use pocketmill::drawing::Reader;
///
/// let plate = b"POLYGON ((0 0, 90 0, 90 50, 0 50, 0 0), (10 10, 40 10, 40 40, 10 40, 10 10))";
/// let window = Reader::new().pick(20.0, 20.0).read(plate)?;
/// assert_eq!(window.region()?, Reader::new().part(true).read(plate)?.region()?);
/// # Ok::<(), pocketmill::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Reader {
    pub(crate) units: Option<Unit>,
    pub(super) dpi: f64,
    pub(crate) scale: f64,
    pub(super) join_tolerance: f64,
    pub(super) wanted: Names,
    /// Of the stock and the fixtures.
    pub(super) unwanted: Vec<Names>,
    pub(super) choice: Choice,
}

impl Default for Reader {
    fn default() -> Self {
        Self {
            units: None,
            dpi: 96.0,
            scale: 1.0,
            join_tolerance: 0.05,
            wanted: Names::default(),
            unwanted: Vec::new(),
            choice: Choice::default(),
        }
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
        /// Multiplies every coordinate. Picks and diameters are given as they are afterwards.
        scale: f64;
        /// Ends this close are joined, and outlines this close are one, mm. The default is 0.05.
        join_tolerance: f64;
        /// Takes the area that an SVG file paints: with fill rules, stacking, clips and stroke widths, and white as bare.
        choice.painted: bool;
        /// Takes the union of outlines that overlap or share a wall. One that lies wholly inside another stays an island.
        choice.merge: bool;
        /// Takes only circles with these diameters, mm.
        choice.circles: RangeInclusive<f64> => Some;
        /// Takes the outermost outline for the edge of a part, and what lies inside it for the pockets.
        choice.part: bool;
        /// Takes the outermost outline for a pocket's wall, and what lies inside it for islands.
        /// A DXF or SVG drawing with one outline round several others needs this, or another choice.
        choice.islands: bool;
    }

    /// Adds a layer to read: a DXF layer, or an SVG group's label or id. With none, all that are on are read.
    #[must_use]
    pub fn layer(mut self, name: impl Into<String>) -> Self {
        self.wanted.layers.push(name.into());
        self
    }

    /// Adds a colour to read, of a line or a fill: a name, `#rrggbb` or a DXF index.
    #[must_use]
    pub fn colour(mut self, colour: impl Into<String>) -> Self {
        self.wanted.colours.push(colour.into());
        self
    }

    /// Adds a shape to read, by its SVG id or its DXF handle, or by that of a group or an insert that holds it.
    #[must_use]
    pub fn id(mut self, id: impl Into<String>) -> Self {
        self.wanted.ids.push(id.into());
        self
    }

    /// Adds the face round this point, with its islands. Its lines may cross or overshoot.
    #[must_use]
    pub fn pick(mut self, x: f64, y: f64) -> Self {
        self.choice.picks.push(Point::new(x, y));
        self
    }

    /// Reads the file at `path`, whose name then starts each message.
    ///
    /// # Errors
    /// As [`Self::read`], or if the file cannot be opened.
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Drawing, Error> {
        self.read_named(path.as_ref(), &text::read_file(path.as_ref())?)
    }

    pub(crate) fn read_named(&self, path: &Path, bytes: &[u8]) -> Result<Drawing, Error> {
        let place = format!("{}: ", path.display());
        let drawing = self.read(bytes).map_err(|error| error.prefixed(&place))?;
        Ok(Drawing { place, ..drawing })
    }

    /// Reads a drawing. Faults in its outlines are not errors until [`Drawing::region`].
    ///
    /// # Errors
    /// If the bytes are no drawing, a layer, a colour or an id is not in it, or it is past a limit.
    pub fn read(&self, bytes: &[u8]) -> Result<Drawing, Error> {
        limits::check_limit(
            "the size in bytes",
            bytes.len() as f64,
            limits::FILE_BYTES as f64,
        )?;
        if crate::import::model::is_model(bytes) {
            return Err(Error::drawing(
                "this is a solid model, and a drawing is wanted here".to_owned(),
            ));
        }
        let bytes = text::narrow(bytes);
        self.sketch(|sketch| match bytes.trim_ascii_start() {
            [] => Err(Error::drawing("the file is empty".to_owned())),
            [b'0'..=b'9', ..] => dxf::read(&bytes, self, sketch).map(|()| "DXF"),
            start if start.starts_with(b"AutoCAD Binary DXF") => {
                dxf::read(&bytes, self, sketch).map(|()| "DXF")
            }
            [b'<', ..] => svg::read(&text::decode(&bytes), self, sketch).map(|()| "SVG"),
            [b'A', b'C', b'1', ..] => Err(Error::drawing(
                "this is a DWG file; save it as DXF".to_owned(),
            )),
            _ => wkt::read(&text::decode(&bytes), self, sketch).map(|()| "WKT"),
        })
    }

    /// Chooses from the rings of `outlines`, which may cross, as from those of a drawing.
    ///
    /// # Errors
    /// As [`Self::read`].
    pub fn choose_from(&self, outlines: &MultiPolygon) -> Result<Drawing, Error> {
        self.sketch(|sketch| {
            sketch.transform = Affine::scale(sketch.settle_unit(self, None));
            for ring in region::rings(outlines) {
                sketch.strokes.push(Vec::new());
                ring.coords()
                    .try_for_each(|&at| sketch.line_to(region::point(at)))?;
            }
            Ok("a list of rings")
        })
    }

    /// The drawing of what `draw` sketches, which returns the name of its format.
    fn sketch(
        &self,
        draw: impl FnOnce(&mut Sketch) -> Result<&'static str, Error>,
    ) -> Result<Drawing, Error> {
        limits::check_range("dpi", self.dpi, 0.01, 1e5, "")?;
        limits::check_range("scale", self.scale, 1e-6, 1e6, "")?;
        limits::check_range("join-tolerance", self.join_tolerance, 0.0, 100.0, "mm")?;
        for at in self.choice.picks.iter().flat_map(|pick| [pick.x, pick.y]) {
            limits::check_range("pick", at, -limits::COORDINATE, limits::COORDINATE, "mm")?;
        }
        error::contain(|| {
            let mut sketch = Sketch::new(self)?;
            let format = draw(&mut sketch)?;
            sketch.wanted.check(sketch.layers.keys())?;
            assemble(sketch, format, self)
        })
    }
}

#[cfg(feature = "files")]
impl Reader {
    /// Whether it takes anything but all the outlines as they are.
    pub(crate) fn chooses(&self) -> bool {
        !self.wanted.is_empty()
            || !self.choice.takes_all()
            || self.choice.merge
            || self.choice.painted
    }

    /// Whether it would make anything else of bare rings than they are.
    pub(crate) fn chooses_by_shape(&self) -> bool {
        self.scale != 1.0
            || !self.choice.takes_all()
            || self.choice.merge
            || !self.choice.others.is_empty()
    }

    /// For stock or a fixture: a part, or a picked face, is solid within its edge.
    pub(crate) fn solid(mut self) -> Self {
        self.choice.solid = true;
        self
    }

    /// Leaves out what `other` has chosen from the same drawing, which is `outlines`, unless it is asked for by name.
    pub(crate) fn without(mut self, other: &Self, outlines: &MultiPolygon) -> Self {
        if other.choice.takes_all() {
            self.unwanted
                .extend(Some(other.wanted.clone()).filter(|names| !names.is_empty()));
        } else if self.wanted.is_empty() && !(self.choice.part && other.choice.part) {
            self.choice.others.extend(region::rings(outlines).cloned());
        }
        self
    }
}
