//! Flattens SVG paths into strokes.

use crate::import::drawing::sketch::Sketch;
use crate::support::error::Error;
use kurbo::{BezPath, CubicBez, ParamCurve, PathEl, Point, QuadBez};
use usvg::tiny_skia_path::{self, PathSegment};

pub(super) fn bezier(path: &tiny_skia_path::Path) -> BezPath {
    let point = |at: tiny_skia_path::Point| Point::new(at.x.into(), at.y.into());
    let element = |segment| match segment {
        PathSegment::MoveTo(to) => PathEl::MoveTo(point(to)),
        PathSegment::LineTo(to) => PathEl::LineTo(point(to)),
        PathSegment::QuadTo(a, to) => PathEl::QuadTo(point(a), point(to)),
        PathSegment::CubicTo(a, b, to) => PathEl::CurveTo(point(a), point(b), point(to)),
        PathSegment::Close => PathEl::ClosePath,
    };
    path.segments().map(element).collect()
}

/// With `has_arcs`, a cubic that stands for an arc is drawn as that arc.
pub(super) fn draw(path: &BezPath, has_arcs: bool, sketch: &mut Sketch) -> Result<(), Error> {
    let mut here = Point::ZERO;
    for &element in path.elements() {
        match element {
            PathEl::MoveTo(to) => sketch.move_to(to)?,
            PathEl::LineTo(to) => sketch.line_to(to)?,
            PathEl::QuadTo(a, to) => sketch.curve_to(2, &|t| QuadBez::new(here, a, to).eval(t))?,
            PathEl::CurveTo(a, b, to) => {
                let cubic = CubicBez::new(here, a, b, to);
                match true_arc(cubic).filter(|_| has_arcs) {
                    Some(arc) => sketch.curve_to(2, &arc)?,
                    None => sketch.curve_to(8, &|t| cubic.eval(t))?,
                }
            }
            PathEl::ClosePath => sketch.close()?,
        }
        here = element.end_point().unwrap_or(here);
    }
    Ok(())
}

/// `path` with each cubic that stands for an arc split into ones that follow the arc far more closely.
pub(super) fn refined(path: &BezPath, has_arcs: bool) -> BezPath {
    const PARTS: u32 = 8;
    let mut finer = BezPath::new();
    let mut here = Point::ZERO;
    for &element in path.elements() {
        let arc = if let PathEl::CurveTo(a, b, to) = element {
            true_arc(CubicBez::new(here, a, b, to))
        } else {
            None
        };
        match arc.filter(|_| has_arcs) {
            Some(arc) => {
                let step = f64::from(PARTS).recip();
                let handle = |t: f64| (arc(t + 1e-4) - arc(t - 1e-4)) * (step / 6e-4);
                for [from, to] in
                    (0..PARTS).map(|part| [part, part + 1].map(|end| f64::from(end) * step))
                {
                    finer.curve_to(arc(from) + handle(from), arc(to) - handle(to), arc(to));
                }
            }
            None => finer.push(element),
        }
        here = element.end_point().unwrap_or(here);
    }
    finer
}

/// The circular or elliptical arc that `cubic` stands for, if it is the usual stand-in for one.
///
/// The stand-in strays by up to 0.03 % of the radius, which on a large arc is a gouge. Both its handles
/// go the share `(4/3) tan(α/4) / tan(α/2)` of the way to where the tangents meet, for a sweep of α.
fn true_arc(cubic: CubicBez) -> Option<impl Fn(f64) -> Point> {
    let (first, second, chord) = (
        cubic.p1 - cubic.p0,
        cubic.p2 - cubic.p3,
        cubic.p3 - cubic.p0,
    );
    let shares = [
        first.cross(second) / chord.cross(second),
        first.cross(second) / chord.cross(first),
    ];
    let (share, apex) = ((shares[0] + shares[1]) / 2.0, cubic.p0 + first / shares[0]);
    let quarter_tangent_squared = 1.0 - 1.5 * share;
    let weight = (1.0 - quarter_tangent_squared) / (1.0 + quarter_tangent_squared);
    ((shares[0] - shares[1]).abs() < 2e-4 && (0.49..0.66).contains(&share)).then_some(
        move |t: f64| {
            let weights = [(1.0 - t) * (1.0 - t), 2.0 * t * (1.0 - t) * weight, t * t];
            cubic.p0
                + ((apex - cubic.p0) * weights[1] + chord * weights[2])
                    / weights.iter().sum::<f64>()
        },
    )
}
