//! DXF splines: NURBS from control points, or a cubic through fit points.

use super::document::Record;
use crate::import::drawing::sketch::Sketch;
use crate::support::error::Error;
use kurbo::{CubicBez, ParamCurve, Point, Vec2};

const HIGHEST_DEGREE: usize = 15;
/// Each round at least halves the error in the tangents.
const RELAXATION_ROUNDS: usize = 50;

pub(super) fn draw(spline: &Record, sketch: &mut Sketch) -> Result<(), Error> {
    // Flags 1 and 2: closed and periodic.
    let (points, closed) = (spline.points(10)?, spline.integer(70)? & 3 != 0);
    if points.is_empty() {
        through_fit_points(spline, closed, sketch)
    } else {
        nurbs(spline, [71, 41], &points, closed, sketch)
    }
}

/// `codes` are those of the degree and the weights, which differ in a hatch.
pub(super) fn nurbs(
    spline: &Record,
    codes: [u16; 2],
    points: &[Point],
    closed: bool,
    sketch: &mut Sketch,
) -> Result<(), Error> {
    let degree = spline.number(codes[0], 3.0)? as usize;
    let weights = spline.numbers(codes[1])?;
    let mut knots = spline.numbers(40)?;
    if !(1..=HIGHEST_DEGREE).contains(&degree) {
        return Err(spline.fault(&format!("the degree must be from 1 to {HIGHEST_DEGREE}")));
    }
    if (!weights.is_empty() && weights.len() != points.len())
        || weights.iter().any(|&weight| weight <= 0.0)
    {
        return Err(spline.fault("each control point needs a positive weight"));
    }
    let weighted = |(index, point): (usize, &Point)| {
        let weight = weights.get(index).copied().unwrap_or(1.0);
        (point.to_vec2() * weight, weight)
    };
    let mut controls: Vec<(Vec2, f64)> = points.iter().enumerate().map(weighted).collect();
    let count = controls.len();
    let unwrapped = closed
        && count >= degree
        && (knots.len() == count + 1 || (knots.is_empty() && points[0] != points[count - 1]));
    if knots.is_empty() {
        let knot = |index: usize| if unwrapped { index } else { index.clamp(degree, count.max(degree)) } as f64;
        knots = (0..=count + if unwrapped { 0 } else { degree })
            .map(knot)
            .collect();
    }
    if unwrapped {
        // One period is given: repeat it at both ends.
        let period = knots[count] - knots[0];
        let (before, after) = (
            knots[count - degree..count].iter(),
            knots[1..=degree].iter(),
        );
        knots = before
            .map(|knot| knot - period)
            .chain(knots.iter().copied())
            .chain(after.map(|knot| knot + period))
            .collect();
        controls.extend_from_within(..degree);
    } else if knots.len() == count + 2 * degree + 1 && closed && count >= degree {
        controls.extend_from_within(..degree);
    }
    if controls.len() <= degree || knots.len() != controls.len() + degree + 1 || !knots.is_sorted()
    {
        return Err(spline.fault(&format!(
            "{} knots do not suit {count} control points of degree {degree}",
            knots.len()
        )));
    }
    for (index, span) in (degree..controls.len())
        .filter(|&span| knots[span] < knots[span + 1])
        .enumerate()
    {
        let point = |t: f64| {
            de_boor(
                &controls,
                &knots,
                degree,
                span,
                knots[span] + (knots[span + 1] - knots[span]) * t,
            )
        };
        if index == 0 {
            sketch.move_to(point(0.0))?;
        }
        sketch.curve_to(if degree == 1 { 1 } else { 2 * degree }, &point)?;
    }
    Ok(())
}

fn de_boor(controls: &[(Vec2, f64)], knots: &[f64], degree: usize, span: usize, at: f64) -> Point {
    let mut row = [(Vec2::ZERO, 0.0); HIGHEST_DEGREE + 1];
    row[..=degree].copy_from_slice(&controls[span - degree..=span]);
    for level in 1..=degree {
        for index in (level..=degree).rev() {
            let low = knots[span - degree + index];
            let share = (at - low) / (knots[span + 1 + index - level] - low);
            let (before, after) = (row[index - 1], row[index]);
            row[index] = (
                before.0.lerp(after.0, share),
                before.1 + (after.1 - before.1) * share,
            );
        }
    }
    (row[degree].0 / row[degree].1).to_point()
}

/// The twice-smooth cubic through the fit points, by chord length. An end with no given tangent is free.
fn through_fit_points(spline: &Record, closed: bool, sketch: &mut Sketch) -> Result<(), Error> {
    let mut points = spline.points(11)?;
    points.dedup();
    let Some(&first) = points.first().filter(|_| points.len() > 1) else {
        return Err(spline.fault("it has neither control points nor two fit points"));
    };
    points.extend((closed && points.last() != Some(&first)).then_some(first));
    let chords: Vec<(Vec2, f64)> = points
        .windows(2)
        .map(|pair| ((pair[1] - pair[0]).normalize(), pair[0].distance(pair[1])))
        .collect();
    let given = |code: u16| {
        spline
            .point(code)
            .ok()
            .map(Point::to_vec2)
            .filter(|tangent| tangent.length() > 1e-12)
            .map(Vec2::normalize)
    };
    let (ends, last) = ([given(12), given(13)], chords.len());
    let mut tangents = vec![Vec2::ZERO; last + 1];
    for index in (0..RELAXATION_ROUNDS).flat_map(|_| 0..=last) {
        tangents[index] = match (index == 0, index == last) {
            (true, _) if !closed || ends[0].is_some() => {
                ends[0].unwrap_or((chords[0].0 * 3.0 - tangents[1]) / 2.0)
            }
            (_, true) if !closed || ends[1].is_some() => {
                ends[1].unwrap_or((chords[last - 1].0 * 3.0 - tangents[last - 1]) / 2.0)
            }
            _ => {
                let (before, after) = ((index + last - 1) % last, index % last);
                let pulls = [
                    chords[before].0 * 3.0 - tangents[before],
                    chords[after].0 * 3.0 - tangents[after + 1],
                ];
                (pulls[0] * chords[after].1 + pulls[1] * chords[before].1)
                    / (2.0 * (chords[before].1 + chords[after].1))
            }
        };
    }
    sketch.move_to(first)?;
    for (index, (_, length)) in chords.into_iter().enumerate() {
        let (from, to) = (points[index], points[index + 1]);
        let cubic = CubicBez::new(
            from,
            from + tangents[index] * (length / 3.0),
            to - tangents[index + 1] * (length / 3.0),
            to,
        );
        sketch.curve_to(6, &|t| cubic.eval(t))?;
    }
    Ok(())
}
