//! The boundary of a hatch.

use super::document::Record;
use super::{curves, spline};
use crate::import::drawing::sketch::{Sketch, Stroke};
use crate::support::error::Error;
use kurbo::Vec2;

/// Flags of a boundary path.
const IS_POLYLINE: i64 = 2;
const IS_TEXT_BOX: i64 = 8;

/// Adds one closed stroke for each of the hatch's paths. A hatch that cannot be read is skipped, as it may be only shading.
pub(super) fn draw(hatch: &Record, sketch: &mut Sketch) -> Result<(), Error> {
    // The paths run from the first group 92 to the hatch's style.
    let from_paths = &hatch.pairs[hatch
        .pairs
        .iter()
        .position(|pair| pair.code == 92)
        .unwrap_or(hatch.pairs.len())..];
    let paths = &from_paths[..from_paths
        .iter()
        .position(|pair| [75, 98].contains(&pair.code))
        .unwrap_or(from_paths.len())];
    let paths = paths
        .chunk_by(|_, next| next.code != 92)
        .map(|pairs| Record { pairs, ..*hatch });
    let first = sketch.strokes.len();
    match paths
        .map(|path| ring(&path, sketch))
        .collect::<Result<Vec<Stroke>, Error>>()
    {
        Ok(rings) if !rings.is_empty() => sketch.strokes.extend(rings),
        Err(limit @ Error::Limit(_)) => return Err(limit),
        _ => {
            sketch.strokes.truncate(first);
            sketch.skip("HATCH", || hatch.place());
        }
    }
    Ok(())
}

fn ring(path: &Record, sketch: &mut Sketch) -> Result<Stroke, Error> {
    let first = sketch.strokes.len();
    match path.integer(92)? {
        flags if flags & IS_TEXT_BOX != 0 => {}
        flags if flags & IS_POLYLINE != 0 => {
            curves::polyline(sketch, curves::vertices_of(path)?, true)?
        }
        _ => {
            let mut edges = path.pairs.chunk_by(|_, next| next.code != 72).skip(1);
            edges.try_for_each(|pairs| edge(&Record { pairs, ..*path }, sketch))?;
        }
    }
    Ok(joined(sketch.strokes.split_off(first)))
}

fn edge(edge: &Record, sketch: &mut Sketch) -> Result<(), Error> {
    match edge.integer(72)? {
        1 => sketch
            .move_to(edge.point(10)?)
            .and(sketch.line_to(edge.point(11)?)),
        kind @ (2 | 3) => {
            let major = if kind == 2 {
                Vec2::new(edge.required(40)?, 0.0)
            } else {
                edge.point(11)?.to_vec2()
            };
            let ratio = if kind == 2 { 1.0 } else { edge.required(40)? };
            // A clockwise edge measures its angles clockwise, and an ellipse's are true angles and not parameters.
            let hand = if edge.number(73, 1.0)? == 0.0 {
                -1.0
            } else {
                1.0
            };
            let parameter = |degrees: f64| {
                let angle = degrees.to_radians();
                angle
                    + ((1.0 - ratio) * angle.sin() * angle.cos())
                        .atan2(ratio * angle.cos().powi(2) + angle.sin().powi(2))
            };
            let angles = [edge.number(50, 0.0)?, edge.number(51, 360.0)?].map(parameter);
            curves::ellipse(
                sketch,
                edge.point(10)?,
                [major, major.turn_90() * (ratio * hand)],
                angles,
            )
        }
        4 => spline::nurbs(edge, [94, 42], &edge.points(10)?, false, sketch),
        _ => Err(edge.fault("an edge is of no known kind")),
    }
}

/// `edges` end to end, each the way round that follows on from the last.
fn joined(edges: Vec<Stroke>) -> Stroke {
    let mut ring: Stroke = Vec::new();
    for mut edge in edges {
        if let Some((end, (first, last))) = ring.last().zip(edge.first().zip(edge.last()))
            && end.distance(*last) < end.distance(*first)
        {
            edge.reverse();
        }
        let is_joined = ring
            .last()
            .zip(edge.first())
            .is_some_and(|(end, start)| end.distance(*start) < 1e-3);
        ring.extend(edge.into_iter().skip(usize::from(is_joined)));
    }
    ring
}
