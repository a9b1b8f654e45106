//! SVG. `usvg` resolves styles, units, `use` and basic shapes.

mod curves;
mod source;
mod walk;

use super::Reader;
use super::sketch::Sketch;
use crate::support::error::Error;
use crate::support::limits;
use kurbo::{Affine, Rect};
use source::Source;
use usvg::roxmltree::{Document, ParsingOptions};
use walk::{Context, Walk};

/// Arrowheads are not outlines, and the page's background is no shape.
const STYLE: &str =
    "* { marker-start: none !important; marker-mid: none !important; marker-end: none !important;
    background-color: none !important }";

pub(super) fn read(text: &str, reader: &Reader, sketch: &mut Sketch) -> Result<(), Error> {
    let bad = |problem: &dyn std::fmt::Display| Error::drawing(format!("bad SVG: {problem}"));
    source::check_nesting(text)?;
    let options = ParsingOptions {
        allow_dtd: true,
        nodes_limit: limits::VERTICES as u32,
        ..ParsingOptions::default()
    };
    let document =
        Document::parse_with_options(text.trim_start(), options).map_err(|error| bad(&error))?;
    let source = Source::new(&document, reader.choice.painted, sketch)?;
    let pixel = settle_pixel(&document, reader, sketch);

    let options = usvg::Options {
        dpi: (25.4 / pixel) as f32,
        style_sheet: Some(STYLE.to_owned()),
        ..usvg::Options::default()
    };
    let mut resolvers = usvg::Resolvers::default();
    // The default would open whatever file an image names.
    resolvers.image_href.resolve_string = Box::new(|_, _, _| None);
    resolvers.image_href.resolve_data = Box::new(|_, _, _, _| None);
    let tree =
        usvg::Tree::from_xmltree(&document, &options, &resolvers).map_err(|error| bad(&error))?;

    let size = pixel * reader.scale;
    let page = Rect::new(
        0.0,
        0.0,
        f64::from(tree.size().width()) * size,
        f64::from(tree.size().height()) * size,
    );
    let context = Context::on_page(Affine::new([size, 0.0, 0.0, -size, 0.0, page.y1]));
    let mut walk = Walk {
        source,
        page,
        unpainted: false,
        all_strokes: reader.choice.painted,
        sketch,
    };
    walk.group(tree.root(), &context)?;
    if walk.sketch.strokes.is_empty() && !reader.choice.painted {
        walk.unpainted = true;
        walk.group(tree.root(), &context)?;
    }
    Ok(())
}

/// Returns the size of a pixel, mm.
fn settle_pixel(document: &Document, reader: &Reader, sketch: &mut Sketch) -> f64 {
    let pixel = reader
        .units
        .map_or(25.4 / reader.dpi, |unit| unit.millimetres());
    let width = document
        .root_element()
        .attribute("width")
        .unwrap_or_default()
        .trim();
    if let Some(unit) = ["mm", "cm", "in", "pt", "pc"]
        .into_iter()
        .find(|unit| width.ends_with(unit))
    {
        sketch.units = format!("{unit} (from the file)");
        return pixel;
    }
    sketch.is_unit_named = reader.units.is_some();
    sketch.unit = reader.units.map_or(1.0, |unit| unit.millimetres());
    sketch.units = format!("pixels, {} to the inch", (25.4e4 / pixel).round() / 1e4);
    if reader.units.is_none() && reader.dpi == Reader::new().dpi {
        let mend = match source::exporter_dpi(document) {
            Some((exporter, dpi)) => {
                format!(
                    "it comes from {exporter}, which draws at {dpi} to the inch: give --dpi {dpi}"
                )
            }
            None => "give --dpi if that is wrong".to_owned(),
        };
        sketch.warn(format!(
            "the drawing has no physical size, so 96 pixels are taken as an inch; {mend}"
        ));
    }
    pixel
}
