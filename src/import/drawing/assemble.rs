//! From what a reader has sketched to the drawing, with what the user should know of it.

use super::choice::{Chosen, outermost};
use super::outlines::Linework;
use super::paint::Paint;
use super::sketch::Sketch;
use super::{Drawing, Reader, Remark, Unit};
use crate::geometry::region;
use crate::support::error::Error;
use geo::Area;

/// A drawing that is wider, mm, is most likely not in the unit that it names: in inches, and in any other.
const WIDEST_IN_INCHES: f64 = 2500.0;
const WIDEST: f64 = 10_000.0;
/// The sizes of usual parts, mm.
const USUAL: std::ops::Range<f64> = 8.0..2500.0;

pub(super) fn assemble(
    mut sketch: Sketch,
    format: &'static str,
    reader: &Reader,
) -> Result<Drawing, Error> {
    let tolerance = reader.join_tolerance.max(1e-7);
    let choice = &reader.choice;
    let mut warnings = std::mem::take(&mut sketch.warnings);
    warnings.extend(sketch.skip_warnings());
    let lines = sketch.take_lines();
    let as_painted = |warnings: &mut Vec<Remark>| {
        Ok(choice.choose(painted_outlines(&sketch.paint)?, tolerance, warnings))
    };

    let mut own_warnings = Vec::new();
    let mut chosen = match (choice.painted, format) {
        (true, "SVG") => as_painted(&mut own_warnings),
        (true, _) => Err(Error::parameter(
            "painted",
            format!("is for SVG, and this is {format}"),
        )),
        (false, _) => Ok(choice.choose(
            Linework::new(&lines, tolerance, &mut own_warnings),
            tolerance,
            &mut own_warnings,
        )),
    }?;
    if !choice.painted && sketch.paint.is_all_filled() {
        if chosen.has_crossings && !chosen.faults.is_empty() {
            own_warnings = vec![Remark::new(
                "filled shapes cross, so the drawing is read as it is painted".to_owned(),
                None,
            )];
            chosen = as_painted(&mut own_warnings)?;
        } else if chosen.faults.is_empty() && choice.takes_all() {
            own_warnings.extend(paint_differs(&chosen, &sketch.paint));
        }
    }
    warnings.extend(own_warnings);
    // WKT says which outlines are holes, and paint shows it.
    let is_told = choice.islands || choice.painted || !matches!(format, "DXF" | "SVG");
    let takes_all =
        choice.takes_all() && !choice.solid && reader.wanted.is_empty() && chosen.faults.is_empty();
    let part_or_pocket = if takes_all && !is_told {
        looks_like_a_part(&chosen)
    } else {
        None
    };
    warnings.extend(part_or_pocket.clone().map(|doubt| Remark::new(doubt, None)));
    if chosen.region.0.is_empty() && chosen.faults.is_empty() && chosen.work.rings.is_empty() {
        let skipped = warnings
            .iter()
            .find(|warning| warning.message.starts_with("skipped"));
        let hint = skipped.map_or(String::new(), |warning| format!(" ({})", warning.message));
        chosen.faults.push(Remark::new(
            format!("the drawing has no closed outline{hint}"),
            None,
        ));
    }

    let layers = sketch.layers.into_values().collect();
    let mut drawing = Drawing {
        place: String::new(),
        format,
        units: sketch.units,
        layers,
        lines,
        tolerance,
        chosen,
        warnings,
        scale_hint: None,
        unit: sketch.is_unit_named.then_some(sketch.unit),
        part_or_pocket,
    };
    let size = drawing.size();
    if reader.units.is_none() && format != "SVG" {
        drawing.scale_hint = likelier_unit(size, sketch.unit, sketch.is_unit_named);
        drawing.warnings.extend(
            drawing
                .scale_hint
                .clone()
                .filter(|_| sketch.is_unit_named)
                .map(|hint| Remark::new(hint, None)),
        );
    }
    Ok(drawing)
}

fn painted_outlines(paint: &Paint) -> Result<Linework, Error> {
    match &paint.unreadable {
        Some(problem) => Err(Error::drawing(problem.clone())),
        None => Ok(Linework::of_rings(
            region::rings(&paint.area(true)).cloned(),
        )),
    }
}

fn paint_differs(chosen: &Chosen, paint: &Paint) -> Option<Remark> {
    let painted = paint.area(false);
    let apart = region::difference(&painted, &chosen.region).unsigned_area()
        + region::difference(&chosen.region, &painted).unsigned_area();
    let message = format!(
        "outlines are taken to alternate between pocket and island, but {apart:.1} mm² shows otherwise; --painted cuts what shows"
    );
    (!painted.0.is_empty() && apart > 0.01 * region::perimeter(&chosen.region))
        .then(|| Remark::new(message, None))
}

fn looks_like_a_part(chosen: &Chosen) -> Option<String> {
    let inside = chosen
        .work
        .rings
        .len()
        .checked_sub(1)
        .filter(|&inside| inside > 1)?;
    let message = format!(
        "one outline goes round {inside} others; if it is the edge of a part, give --part to cut what lies in it, \
         and if it is a pocket's wall, give --islands to leave the others standing"
    );
    (outermost(&chosen.work.lines()).0.len() == 1).then_some(message)
}

/// Names the unit that would make more sense of a drawing `size` mm across, whose own unit is `unit` mm.
fn likelier_unit(size: f64, unit: f64, is_named: bool) -> Option<String> {
    let widest = if unit == Unit::Inch.millimetres() {
        WIDEST_IN_INCHES
    } else {
        WIDEST
    };
    let is_unlikely = if is_named {
        size > widest || size < 0.5
    } else {
        !(50.0..=WIDEST).contains(&size)
    };
    let mut others = [Unit::Millimetre, Unit::Inch, Unit::Metre]
        .into_iter()
        .filter(|other| is_unlikely && other.millimetres() != unit);
    let size_in = |other: &Unit| size / unit * other.millimetres();
    let other = others.find(|other| USUAL.contains(&size_in(other)))?;
    Some(format!(
        "the drawing is {size:.3} mm across; --units {} would make that {:.1} mm",
        other.name(),
        size_in(&other)
    ))
}
