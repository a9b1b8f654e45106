//! Reads STL and 3MF models.

mod stl;
mod three_mf;

use super::drawing::Reader;
use crate::geometry::solid::Model;
use crate::support::error::{self, Error};
use crate::support::{limits, text};
use std::path::Path;

/// Triangles as a file has them.
#[derive(Default)]
struct Soup {
    vertices: Vec<[f64; 3]>,
    triangles: Vec<[u32; 3]>,
}

/// Whether `bytes` are meant as a solid model, and not as a drawing.
pub(crate) fn is_model(bytes: &[u8]) -> bool {
    is_zip(bytes)
        || is_cad(bytes)
        || stl::is_whole_binary(bytes)
        || stl::starts_as_text(&text::narrow(bytes))
}

/// Whether the file at `path` is named as a solid model is.
#[cfg(feature = "files")]
pub(crate) fn is_named_as_model(path: &Path) -> bool {
    let endings = ["stl", "3mf", "step", "stp", "iges", "igs"];
    path.extension().is_some_and(|ending| {
        endings
            .iter()
            .any(|known| ending.eq_ignore_ascii_case(known))
    })
}

/// Whether the model in `bytes` is of a format that says what its unit is, as STL does not.
#[cfg(feature = "files")]
pub(crate) fn declares_unit(bytes: &[u8]) -> bool {
    is_zip(bytes)
}

/// The axis of the part that pointed up, if `bytes` are the stock that a job has left.
#[cfg(feature = "files")]
pub(crate) fn saved_stock(bytes: &[u8]) -> Option<crate::geometry::solid::Up> {
    use crate::geometry::solid::{Up, saved_stock_header};
    Up::ALL
        .iter()
        .copied()
        .find(|&up| bytes.starts_with(saved_stock_header(up).as_bytes()))
}

fn is_zip(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

/// STEP, or IGES with the mark of its first card.
fn is_cad(bytes: &[u8]) -> bool {
    bytes.trim_ascii_start().starts_with(b"ISO-10303")
        || matches!(bytes.get(72..80), Some(b"S      1" | b"S0000001"))
}

impl Reader {
    /// Reads the STL or 3MF model at `path`, whose name then starts each message.
    ///
    /// # Errors
    /// As [`Self::read_model`], or if the file cannot be opened.
    pub fn open_model(&self, path: impl AsRef<Path>) -> Result<Model, Error> {
        self.read_named_model(path.as_ref(), &text::read_file(path.as_ref())?)
    }

    pub(crate) fn read_named_model(&self, path: &Path, bytes: &[u8]) -> Result<Model, Error> {
        self.read_model(bytes)
            .map_err(|error| error.prefixed(&format!("{}: ", path.display())))
    }

    /// Reads an STL or 3MF model. Of the reader's settings, only its units and its scale apply.
    ///
    /// # Errors
    /// If the bytes are no model, are cut short, hold a coordinate that is not a number, or are past a limit.
    pub fn read_model(&self, bytes: &[u8]) -> Result<Model, Error> {
        limits::check_limit(
            "the size in bytes",
            bytes.len() as f64,
            limits::FILE_BYTES as f64,
        )?;
        limits::check_range("scale", self.scale, 1e-6, 1e6, "")?;
        if is_cad(bytes) {
            return Err(Error::drawing(
                "STEP and IGES files are not read; export the part as STL or 3MF".to_owned(),
            ));
        }
        error::contain(|| {
            let (mut soup, own_unit) = if is_zip(bytes) {
                three_mf::read(bytes)?
            } else {
                (stl::read(bytes)?, 1.0)
            };
            let scale = self.scale * self.units.map_or(own_unit, |unit| unit.millimetres());
            soup.vertices
                .iter_mut()
                .flatten()
                .for_each(|value| *value *= scale);
            Model::new(&soup.vertices, &soup.triangles)
        })
    }

    /// `model` in the reader's units, and at its scale.
    #[cfg(feature = "files")]
    pub(crate) fn rescaled(&self, model: &Model) -> Result<Model, Error> {
        limits::check_range("scale", self.scale, 1e-6, 1e6, "")?;
        let scale = self.scale * self.units.map_or(1.0, |unit| unit.millimetres());
        let model = model.mapped(|at| at.map(|value| value * scale));
        model
            .bounds()
            .iter()
            .try_for_each(|&[x, y, z]| limits::check_point(x, y).and(limits::check_point(x, z)))?;
        Ok(model)
    }
}
