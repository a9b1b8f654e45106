//! Well-known text: polygons, and line strings to be chained.

use super::Reader;
use super::sketch::Sketch;
use crate::support::error::Error;
use crate::support::limits;
use kurbo::{Affine, Point};
use std::str::FromStr;
use wkt::Wkt;
use wkt::types::LineString;

const DEEPEST: i32 = 32;

pub(super) fn read(text: &str, reader: &Reader, sketch: &mut Sketch) -> Result<(), Error> {
    sketch.transform = Affine::scale(sketch.settle_unit(reader, None));
    limits::check_limit(
        "the number of vertices",
        text.matches(',').count() as f64,
        limits::VERTICES as f64,
    )?;
    let (mut rest, mut line) = (text, 1);
    loop {
        let start =
            rest.trim_start_matches(|c: char| c.is_whitespace() || ",;\"\u{1a}\0".contains(c));
        line += rest[..rest.len() - start.len()].matches('\n').count();
        if start.is_empty() {
            return Ok(());
        }
        let fault = |problem: &str| Error::drawing(format!("line {line}: {problem}"));
        let geometry;
        (geometry, rest) = start.split_at(geometry_length(start).map_err(fault)?);
        let plain = geometry
            .split_once(';')
            .map_or(geometry, |(_srid, plain)| plain)
            .replace(char::is_whitespace, " ");
        add(
            &Wkt::from_str(&plain).map_err(|problem| fault(&explain(&plain, problem)))?,
            sketch,
            line,
        )?;
        line += geometry.matches('\n').count();
    }
}

/// The length of the first geometry, up to the bracket that closes it.
fn geometry_length(text: &str) -> Result<usize, &'static str> {
    let keyword = text
        .split(['(', '\n'])
        .next()
        .unwrap_or_default()
        .to_uppercase();
    if !["POLYGON", "LINESTRING", "POINT", "GEOMETRYCOLLECTION"]
        .iter()
        .any(|known| keyword.contains(known))
    {
        return Err("this is not DXF, SVG, or a WKT polygon or line string");
    }
    if keyword.trim_end().ends_with("EMPTY") {
        return Ok(text.find('\n').unwrap_or(text.len()));
    }
    let mut depth = 0;
    for (index, bracket) in text.match_indices(['(', ')']) {
        depth += if bracket == "(" { 1 } else { -1 };
        match depth {
            ..=0 => return Ok(index + 1),
            DEEPEST.. => return Err("the WKT is nested too deeply"),
            _ => {}
        }
    }
    Err("the WKT ends before its brackets close")
}

/// Names the first point that is not two numbers, since the parser does not say where it stopped.
fn explain(geometry: &str, problem: &str) -> String {
    let lists = geometry
        .split('(')
        .filter_map(|part| part.split_once(')'))
        .flat_map(|(list, _)| list.split(','));
    let is_point = |point: &str| {
        (2..=4).contains(&point.split_whitespace().count())
            && point
                .split_whitespace()
                .all(|number| number.parse().is_ok_and(f64::is_finite))
    };
    match lists.enumerate().find(|(_, point)| !is_point(point)) {
        Some((index, point)) => format!(
            "point {}, `{:.40}`, is not a pair of numbers",
            index + 1,
            point.trim()
        ),
        None => format!("bad WKT: {problem}"),
    }
}

fn add(geometry: &Wkt<f64>, sketch: &mut Sketch, line: usize) -> Result<(), Error> {
    let mut stroke = |points: &LineString<f64>| {
        sketch.strokes.push(Vec::new());
        points
            .coords()
            .iter()
            .try_for_each(|at| sketch.line_to(Point::new(at.x, at.y)))
    };
    match geometry {
        Wkt::LineString(points) => stroke(points),
        Wkt::MultiLineString(lines) => lines.line_strings().iter().try_for_each(stroke),
        Wkt::Polygon(polygon) => polygon.rings().iter().try_for_each(stroke),
        Wkt::MultiPolygon(polygons) => polygons
            .polygons()
            .iter()
            .flat_map(|polygon| polygon.rings())
            .try_for_each(stroke),
        Wkt::GeometryCollection(all) => all
            .geometries()
            .iter()
            .try_for_each(|inner| add(inner, sketch, line)),
        Wkt::Point(_) | Wkt::MultiPoint(_) => {
            sketch.skip("a point", || format!("line {line}"));
            Ok(())
        }
    }
}
