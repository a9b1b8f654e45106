//! Offsets and booleans of regions.

use super::clipper::{self, Boolean, Corner};
use super::without_notches;
use crate::support::error::Error;
use crate::support::limits;
use geo::orient::Direction;
use geo::{Area, Simplify};
use geo::{BoundingRect, Coord, CoordsIter, LineString, MapCoords, MultiPolygon, Orient, Polygon};
use kurbo::{Point, Rect, Vec2};
use std::f64::consts::TAU;

/// Clipper works in integers: this many to the millimetre.
const UNITS_PER_MM: f64 = 1e6;

/// The region grown by `distance`, or shrunk where that is negative, with round corners.
///
/// The result is within `tolerance` of the exact offset.
///
/// ```
/// use pocketmill::geometry::{offset, Polygon};
///
/// let square = Polygon::new(vec![(0., 0.), (20., 0.), (20., 20.), (0., 20.)].into(), vec![]);
/// let centres = offset(&square.into(), -3.0, 0.001)?;
/// assert!(centres.0[0].exterior().coords().all(|corner| corner.x == 3.0 || corner.x == 17.0));
/// # Ok::<(), pocketmill::Error>(())
/// ```
///
/// # Errors
/// If a coordinate or the distance is not a number or out of range, or the tolerance is under 0.00001 mm.
pub fn offset(region: &MultiPolygon, distance: f64, tolerance: f64) -> Result<MultiPolygon, Error> {
    check(region)?;
    limits::check_range(
        "distance",
        distance,
        -limits::COORDINATE,
        limits::COORDINATE,
        "mm",
    )?;
    limits::check_range("tolerance", tolerance, 1e-5, limits::COORDINATE, "mm")?;
    Ok(grow(region, distance, tolerance))
}

/// Refuses a region that is past a limit, or has a coordinate that is not a number.
pub(crate) fn check(region: &MultiPolygon) -> Result<(), Error> {
    limits::check_limit(
        "the number of vertices",
        region.coords_count() as f64,
        limits::VERTICES as f64,
    )?;
    region
        .coords_iter()
        .try_for_each(|at| limits::check_point(at.x, at.y))
}

/// [`offset`] for input that has been checked.
pub(crate) fn grow(region: &MultiPolygon, distance: f64, tolerance: f64) -> MultiPolygon {
    let region = map_rings(
        &without_notches(region, distance, tolerance / 4.0),
        |ring| ring.simplify(tolerance / 4.0),
    );
    // Clipper rounds the number of steps in an arc, so a chord may stray by 2.25 times what it is told.
    let corner = Corner::Round(tolerance / 3.0 * UNITS_PER_MM);
    from_units(&clipper::offset(
        &to_units(&region),
        distance * UNITS_PER_MM,
        corner,
    ))
}

/// What a disc of `radius` covers without leaving the region.
pub(crate) fn open(region: &MultiPolygon, radius: f64, tolerance: f64) -> MultiPolygon {
    grow(&grow(region, -radius, tolerance), radius, tolerance)
}

/// The same with sharp corners kept, for a `distance` that is small beside the region.
pub(crate) fn mitred(region: &MultiPolygon, distance: f64) -> MultiPolygon {
    from_units(&clipper::offset(
        &to_units(region),
        distance * UNITS_PER_MM,
        Corner::Mitred(100.0),
    ))
}

/// The points within `distance` of any of `lines`, to within about `tolerance`.
pub(crate) fn along(lines: geo::MultiLineString, distance: f64, tolerance: f64) -> MultiPolygon {
    let stray = tolerance * UNITS_PER_MM;
    from_units(&clipper::along(
        &lines.map_coords(in_units),
        distance * UNITS_PER_MM,
        stray,
    ))
}

/// The union of `polygons`, which may overlap.
pub(crate) fn union_of(polygons: impl IntoIterator<Item = Polygon>) -> MultiPolygon {
    union(&polygons.into_iter().collect(), &empty())
}

pub(crate) fn union(a: &MultiPolygon, b: &MultiPolygon) -> MultiPolygon {
    combine(Boolean::Union, a, b)
}

pub(crate) fn difference(a: &MultiPolygon, b: &MultiPolygon) -> MultiPolygon {
    if b.0.is_empty() {
        a.clone()
    } else {
        combine(Boolean::Difference, a, b)
    }
}

pub(crate) fn intersection(a: &MultiPolygon, b: &MultiPolygon) -> MultiPolygon {
    combine(Boolean::Intersection, a, b)
}

fn combine(boolean: Boolean, a: &MultiPolygon, b: &MultiPolygon) -> MultiPolygon {
    from_units(&clipper::combine(boolean, &to_units(a), &to_units(b)))
}

/// What `rings` wind round, each the way that it runs. They may cross.
pub(crate) fn enclosed(rings: impl Iterator<Item = LineString>) -> MultiPolygon {
    let rings: MultiPolygon = rings.map(|ring| Polygon::new(ring, Vec::new())).collect();
    from_units(&clipper::combine(
        Boolean::Union,
        &scaled(&rings),
        &MultiPolygon(Vec::new()),
    ))
}

fn to_units(region: &MultiPolygon) -> MultiPolygon<i64> {
    scaled(&region.orient(Direction::Default))
}

fn scaled(region: &MultiPolygon) -> MultiPolygon<i64> {
    region.map_coords(in_units)
}

fn in_units(at: Coord) -> Coord<i64> {
    Coord {
        x: (at.x * UNITS_PER_MM).round() as i64,
        y: (at.y * UNITS_PER_MM).round() as i64,
    }
}

fn from_units(region: &MultiPolygon<i64>) -> MultiPolygon {
    region.map_coords(|at| Coord {
        x: at.x as f64 / UNITS_PER_MM,
        y: at.y as f64 / UNITS_PER_MM,
    })
}

pub(crate) fn empty() -> MultiPolygon {
    MultiPolygon(Vec::new())
}

pub(crate) fn rectangle(area: Rect) -> MultiPolygon {
    geo::Rect::new((area.x0, area.y0), (area.x1, area.y1))
        .to_polygon()
        .into()
}

/// All that `ring` goes round.
pub(crate) fn filled(ring: &LineString) -> MultiPolygon {
    Polygon::new(ring.clone(), Vec::new()).into()
}

pub(crate) fn moved(region: &MultiPolygon, by: Vec2) -> MultiPolygon {
    region.map_coords(|at| coord(point(at) + by))
}

/// The image in the X axis.
pub(crate) fn mirrored(region: &MultiPolygon) -> MultiPolygon {
    region
        .map_coords(|at| Coord { x: at.x, y: -at.y })
        .orient(Direction::Default)
}

/// The points within `radius` of the line from `from` to `to`; a disc if they are the same.
pub(crate) fn capsule(from: Point, to: Point, radius: f64, tolerance: f64) -> Polygon {
    let steps = (TAU / 4.0 / (1.0 - (tolerance / radius).min(0.1)).acos()).ceil() as u32;
    let start = (to - from).atan2() - TAU / 4.0;
    let end = |centre: Point, start: f64| {
        (0..=steps).map(move |i| {
            centre + Vec2::from_angle(start + TAU / 2.0 * f64::from(i) / f64::from(steps)) * radius
        })
    };
    Polygon::new(
        end(to, start)
            .chain(end(from, start + TAU / 2.0))
            .map(coord)
            .collect(),
        Vec::new(),
    )
}

/// The union of discs, each a centre and a radius.
pub(crate) fn discs(circles: impl Iterator<Item = (Point, f64)>, tolerance: f64) -> MultiPolygon {
    union_of(circles.map(|(centre, radius)| capsule(centre, centre, radius, tolerance)))
}

pub(crate) fn rings(region: &MultiPolygon) -> impl Iterator<Item = &LineString> {
    region.iter().flat_map(polygon_rings)
}

pub(super) fn map_rings(
    region: &MultiPolygon,
    change: impl Fn(&LineString) -> LineString,
) -> MultiPolygon {
    let polygon = |polygon: &Polygon| {
        Polygon::new(
            change(polygon.exterior()),
            polygon.interiors().iter().map(&change).collect(),
        )
    };
    region.iter().map(polygon).collect()
}

pub(crate) fn polygon_rings(polygon: &Polygon) -> impl Iterator<Item = &LineString> {
    std::iter::once(polygon.exterior()).chain(polygon.interiors())
}

/// The edges of every ring, without those of no length.
pub(crate) fn edges(region: &MultiPolygon) -> impl Iterator<Item = (Point, Point)> {
    let lines = rings(region)
        .flat_map(LineString::lines)
        .filter(|line| line.start != line.end);
    lines.map(|line| (point(line.start), point(line.end)))
}

pub(crate) fn perimeter(region: &MultiPolygon) -> f64 {
    edges(region).map(|(from, to)| from.distance(to)).sum()
}

pub(crate) fn bounds<G: BoundingRect<f64, Output = Option<geo::Rect>>>(shape: &G) -> Rect {
    shape.bounding_rect().map_or(Rect::ZERO, |rect| {
        Rect::from_points(point(rect.min()), point(rect.max()))
    })
}

pub(crate) fn somewhere_in(area: &Polygon) -> Option<Point> {
    Some(point(geo::InteriorPoint::interior_point(area)?.0))
}

pub(crate) fn largest(region: &MultiPolygon) -> Option<&Polygon> {
    region
        .iter()
        .max_by(|a, b| a.unsigned_area().total_cmp(&b.unsigned_area()))
}

pub(crate) fn point(coord: Coord) -> Point {
    Point::new(coord.x, coord.y)
}

pub(crate) fn coord(point: Point) -> Coord {
    Coord {
        x: point.x,
        y: point.y,
    }
}
