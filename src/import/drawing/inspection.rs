//! A summary of a drawing.

use super::faces;
use super::overlap::Edges;
use super::{Drawing, Layer, Remark};
use crate::geometry::{MedialAxis, Polygon, as_circle, region};
use crate::job::largest_tool;
use crate::support::units::{Quantity, Units};
use geo::orient::Direction;
use geo::{Area, Contains, InteriorPoint, Orient};
use kurbo::Point;
use ordered_float::OrderedFloat;
use rayon::prelude::*;
use serde::Serialize;

/// What a drawing holds, and what is wrong with it.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Inspection {
    /// DXF, SVG or WKT.
    pub format: String,
    /// The drawing's unit, and how that is known.
    pub units: String,
    /// The least X and Y, then the most, mm.
    pub bounds: [f64; 4],
    /// The layers that hold geometry.
    pub layers: Vec<Layer>,
    /// What is chosen to be cut.
    pub pockets: Vec<Pocket>,
    /// Every area that lines enclose, chosen or not, the largest first.
    pub faces: Vec<Face>,
    /// What stops the drawing from being cut.
    pub faults: Vec<Remark>,
    /// What was assumed or skipped.
    pub warnings: Vec<Remark>,
}

/// One pocket of a drawing.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Pocket {
    /// The least X and Y, then the most, mm.
    pub bounds: [f64; 4],
    /// Its area without its islands.
    pub area_mm2: f64,
    /// How many islands it has.
    pub islands: usize,
    /// The centre of the largest inscribed circle.
    pub centre: [f64; 2],
    /// That circle's diameter.
    pub inscribed_mm: f64,
    /// The largest tool that has room to enter and loop.
    pub largest_tool_mm: f64,
}

/// An area that a drawing's lines enclose.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Face {
    /// A point to [pick](super::Reader::pick) it by.
    pub pick: [f64; 2],
    /// The least X and Y, then the most, mm.
    pub bounds: [f64; 4],
    /// Its area without its islands.
    pub area_mm2: f64,
    /// How many islands it has.
    pub islands: usize,
    /// Its diameter, if its outline is a circle.
    pub diameter_mm: Option<f64>,
    /// The colour of its outline, as [`Reader::colour`](super::Reader::colour) takes it.
    pub colour: Option<String>,
    /// The layer of its outline.
    pub layer: Option<String>,
    /// The SVG id or the DXF handle of its outline, or of the longest line in that.
    pub id: Option<String>,
}

impl Inspection {
    /// The inspection as indented JSON.
    pub fn to_json(&self) -> String {
        crate::support::json::pretty(self)
    }
}

impl Drawing {
    pub(crate) fn bounds(&self) -> kurbo::Rect {
        let outlines = self
            .rings()
            .flat_map(|ring| ring.coords().map(|&at| region::point(at)));
        let points = outlines.chain(self.loose().flatten().copied());
        points
            .map(|point| kurbo::Rect::from_points(point, point))
            .reduce(|all, more| all.union(more))
            .unwrap_or_default()
    }

    /// Measures the drawing.
    pub fn inspect(&self) -> Inspection {
        let pocket = |pocket: &Polygon| {
            let circle = MedialAxis::largest_circle_in(pocket);
            Pocket {
                bounds: corners(region::bounds(pocket)),
                area_mm2: pocket.unsigned_area(),
                islands: pocket.interiors().len(),
                centre: circle.centre,
                inscribed_mm: 2.0 * circle.radius,
                largest_tool_mm: largest_tool(circle.radius, false),
            }
        };
        Inspection {
            format: self.format.to_owned(),
            units: self.units.clone(),
            bounds: corners(self.bounds()),
            layers: self.layers.clone(),
            pockets: self.chosen.region.0.par_iter().map(pocket).collect(),
            faces: self.faces().into_iter().map(|(face, _)| face).collect(),
            faults: self.chosen.faults.clone(),
            warnings: self.warnings.clone(),
        }
    }

    /// Each face with its outline.
    pub(crate) fn faces(&self) -> Vec<(Face, Polygon)> {
        let lines = faces::lines_of(&self.chosen.work.lines(), self.loose());
        let mut faces = faces::faces(&lines, &faces::clusters(&lines, self.tolerance));
        faces.sort_by_cached_key(|face| {
            OrderedFloat(-region::filled(face.exterior()).unsigned_area())
        });
        let drawn = Edges::new(self.lines.strokes.iter());
        let face = |face: &Polygon| {
            let edges = face
                .exterior()
                .lines()
                .map(|edge| [edge.start, edge.end].map(region::point));
            let longest = edges.max_by_key(|[from, to]| OrderedFloat(from.distance(*to)));
            let stroke = longest.and_then(|[from, to]| {
                drawn
                    .near(from.midpoint(to), self.tolerance.max(0.01))
                    .min()
            });
            let tag = stroke.and_then(|stroke| self.lines.tag(stroke));
            Face {
                pick: point_to_pick(face),
                bounds: corners(region::bounds(face)),
                area_mm2: face.unsigned_area(),
                islands: face.interiors().len(),
                diameter_mm: as_circle(face.exterior()).map(|circle| 2.0 * circle.radius),
                colour: tag
                    .and_then(|tag| tag.colours.first())
                    .map(ToString::to_string),
                layer: tag.and_then(|tag| tag.layers.first()).cloned(),
                id: tag.and_then(|tag| tag.ids.last()).cloned(),
            }
        };
        faces
            .par_iter()
            .map(|outline| outline.orient(Direction::Default))
            .map(|outline| (face(&outline), outline))
            .collect()
    }
}

fn corners(area: kurbo::Rect) -> [f64; 4] {
    [area.x0, area.y0, area.x1, area.y1]
}

/// A point well inside `face`, with as few decimals as keep it there.
fn point_to_pick(face: &Polygon) -> [f64; 2] {
    let circle = match as_circle(face.exterior()).filter(|_| face.interiors().is_empty()) {
        Some(circle) => circle,
        None => MedialAxis::largest_circle_in(face),
    };
    let rounded = |decimals: i32| {
        circle
            .centre
            .map(|at| (at * 10f64.powi(decimals)).round() / 10f64.powi(decimals) + 0.0)
    };
    let is_well_inside =
        |&[x, y]: &[f64; 2]| Point::new(x, y).distance(circle.point()) < circle.radius / 3.0;
    let anywhere = || {
        face.interior_point()
            .filter(|inside| face.contains(inside))
            .map(Into::into)
    };
    (0..5)
        .map(rounded)
        .filter(|&at| face.contains(&geo::Point::from(at)))
        .find(is_well_inside)
        .or_else(anywhere)
        .unwrap_or(circle.centre)
}

/// Its flag, size, colour, layer and id, in a line.
impl Face {
    /// In words, after the flag that picks it. That is in millimetres, as a bare number in a flag is.
    pub fn written(&self, units: Units) -> String {
        let ([x, y], [x0, y0, x1, y1]) = (self.pick, self.bounds);
        let length = |length: f64| Quantity::length("", (length * 100.0).round() / 100.0);
        let mut text = match self.diameter_mm {
            Some(diameter) => format!(
                "--pick {x},{y}  circle of {}",
                length(diameter).written(units)
            ),
            None => format!(
                "--pick {x},{y}  {} × {}",
                length(x1 - x0).bare().written(units),
                length(y1 - y0).written(units)
            ),
        };
        let islands = (self.islands > 0).then(|| self.islands.to_string());
        for (name, fact) in [
            ("islands", &islands),
            ("colour", &self.colour),
            ("layer", &self.layer),
            ("id", &self.id),
        ] {
            text.extend(fact.iter().map(|fact| format!(", {name} {fact}")));
        }
        text
    }
}

impl std::fmt::Display for Face {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&self.written(Units::Millimetres))
    }
}
