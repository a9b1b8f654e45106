//! A summary of a drawing.

use super::{Drawing, Layer, Remark};
use crate::geometry::{MedialAxis, Polygon, region};
use crate::job::largest_tool;
use geo::Area;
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
    /// The closed outlines, nested.
    pub pockets: Vec<Pocket>,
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

impl Inspection {
    /// The inspection as indented JSON.
    pub fn to_json(&self) -> String {
        crate::support::json::pretty(self)
    }
}

impl Drawing {
    pub(crate) fn bounds(&self) -> kurbo::Rect {
        let outlines = region::edges(&self.region).map(|edge| edge.0);
        let points = outlines.chain(self.loose.iter().flatten().copied());
        points
            .map(|point| kurbo::Rect::from_points(point, point))
            .reduce(|all, more| all.union(more))
            .unwrap_or_default()
    }

    /// Measures the drawing.
    pub fn inspect(&self) -> Inspection {
        let corners = |area: kurbo::Rect| [area.x0, area.y0, area.x1, area.y1];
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
            pockets: self.region.0.par_iter().map(pocket).collect(),
            faults: self.faults.clone(),
            warnings: self.warnings.clone(),
        }
    }
}
