//! Draws each kind of DXF entity.

use super::document::Record;
use super::{hatch, spline};
use crate::import::drawing::sketch::Sketch;
use crate::support::error::Error;
use kurbo::{Affine, Point, Vec2};
use std::f64::consts::TAU;

/// Draws `entity`. An old-style polyline takes its vertices from the records `after` it.
pub(super) fn draw(
    entity: &Record,
    after: &[Record],
    transform: Affine,
    sketch: &mut Sketch,
) -> Result<(), Error> {
    let flags = entity.integer(70).unwrap_or(0);
    let in_world =
        ["LINE", "SPLINE"].contains(&entity.kind) || (entity.kind == "POLYLINE" && flags & 8 != 0);
    let Some(plane) = (if in_world {
        Some(Affine::IDENTITY)
    } else {
        entity.plane()?
    }) else {
        sketch.skip(&format!("{} outside the XY plane", entity.kind), || {
            entity.place()
        });
        return Ok(());
    };
    sketch.transform = transform * plane;
    if entity.kind.ends_with("POLYLINE") && has_width(entity, after)? {
        sketch.skip("the width of a polyline, whose middle is read,", || {
            entity.place()
        });
    }
    match entity.kind {
        "LINE" => sketch
            .move_to(entity.point(10)?)
            .and(sketch.line_to(entity.point(11)?)),
        "CIRCLE" | "ARC" => {
            let (radius, angles) = (
                entity.required(40)?.abs(),
                [entity.number(50, 0.0)?, entity.number(51, 360.0)?],
            );
            ellipse(
                sketch,
                entity.point(10)?,
                [Vec2::new(radius, 0.0), Vec2::new(0.0, radius)],
                angles.map(f64::to_radians),
            )
        }
        "ELLIPSE" => {
            // Its points are in world coordinates. Only its direction follows the extrusion.
            sketch.transform = transform;
            let major = entity.point(11)?.to_vec2();
            let minor = major.turn_90() * (entity.required(40)? * plane.determinant());
            ellipse(
                sketch,
                entity.point(10)?,
                [major, minor],
                [entity.number(41, 0.0)?, entity.number(42, TAU)?],
            )
        }
        "LWPOLYLINE" => polyline(sketch, vertices_of(entity)?, flags & 1 == 1),
        "POLYLINE" if flags & (16 | 64) == 0 => {
            let mut vertices = Vec::new();
            for vertex in after.iter().take_while(|record| record.kind == "VERTEX") {
                // Flag 16 marks the frame of a fitted spline, which is not on the curve.
                if vertex.integer(70)? & 16 == 0 {
                    vertices.push((vertex.point(10)?, vertex.number(42, 0.0)?));
                }
            }
            polyline(sketch, vertices, flags & 1 == 1)
        }
        "SPLINE" => spline::draw(entity, sketch),
        "HATCH" => hatch::draw(entity, sketch),
        other => {
            sketch.skip(if other == "POLYLINE" { "a mesh" } else { other }, || {
                entity.place()
            });
            Ok(())
        }
    }
}

/// Each point of `record` with the bulge that follows it.
pub(super) fn vertices_of(record: &Record) -> Result<Vec<(Point, f64)>, Error> {
    let mut vertices: Vec<(Point, f64)> = record
        .points(10)?
        .into_iter()
        .map(|point| (point, 0.0))
        .collect();
    let mut count = 0usize;
    for pair in record.pairs {
        count += usize::from(pair.code == 10);
        if let Some((_, bulge)) = count
            .checked_sub(1)
            .filter(|_| pair.code == 42)
            .map(|vertex| &mut vertices[vertex])
        {
            *bulge = pair.number()?;
        }
    }
    Ok(vertices)
}

fn has_width(polyline: &Record, after: &[Record]) -> Result<bool, Error> {
    let vertices = after
        .iter()
        .take_while(|record| polyline.kind == "POLYLINE" && record.kind == "VERTEX");
    for record in std::iter::once(polyline).chain(vertices) {
        for code in [40, 41, 43] {
            if record.numbers(code)?.iter().any(|&width| width > 0.0) {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

/// Counter-clockwise from the first angle to the second, in the frame of `axes`.
pub(super) fn ellipse(
    sketch: &mut Sketch,
    centre: Point,
    axes: [Vec2; 2],
    [start, end]: [f64; 2],
) -> Result<(), Error> {
    let sweep = (end - start).rem_euclid(TAU);
    let whole = start != end && !(1e-6..TAU - 1e-6).contains(&sweep) && (end - start).abs() > 1.0;
    let sweep = if whole { TAU } else { sweep };
    let point =
        |t: f64| centre + axes[0] * (start + sweep * t).cos() + axes[1] * (start + sweep * t).sin();
    sketch.move_to(point(0.0))?;
    sketch.curve_to((4.0 * sweep / TAU).ceil().max(1.0) as usize, &|t| {
        point(if whole && t == 1.0 { 0.0 } else { t })
    })
}

/// Each vertex has the bulge of the side that leaves it: the tangent of a quarter of its counter-clockwise sweep.
pub(super) fn polyline(
    sketch: &mut Sketch,
    mut vertices: Vec<(Point, f64)>,
    closed: bool,
) -> Result<(), Error> {
    let Some(&first) = vertices.first() else {
        return Ok(());
    };
    vertices.extend(closed.then_some(first));
    sketch.move_to(first.0)?;
    for side in vertices.windows(2) {
        let ((from, bulge), (to, _)) = (side[0], side[1]);
        if bulge.abs() < 1e-9 || from == to {
            sketch.line_to(to)?;
            continue;
        }
        let half = 2.0 * bulge.atan();
        let along = |t: f64| {
            crate::geometry::rotate(to - from, Vec2::from_angle(half * (t - 1.0)))
                * ((half * t).sin() / half.sin())
        };
        sketch.curve_to(2, &|t| if t == 1.0 { to } else { from + along(t) })?;
    }
    Ok(())
}
