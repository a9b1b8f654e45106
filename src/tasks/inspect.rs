//! What a machinist wants to know of a model before choosing tools.

use crate::geometry::MultiPolygon;
use crate::geometry::region::{self, difference, grow};
use crate::geometry::solid::{FLATNESS, Model, Shadows};
use crate::setup::Tool;
use crate::simulator;
use crate::support::error::{self, Error};
use geo::Area;
use rayon::prelude::*;
use serde::Serialize;

/// A flat is listed from this area, mm².
const LEAST_FLAT: f64 = 1.0;
/// The walls are looked at just above each of this many flats, and at this many more heights.
const HEIGHTS: usize = 8;
/// A disc fits a corner if it leaves less than this in it, mm: the facets of a mesh stray as far.
const FACETS: f64 = 0.02;
/// A disc of that much more radius leaves just that in a square corner.
const OVERSHOOT: f64 = 2.0 * FACETS / (std::f64::consts::SQRT_2 - 1.0);

/// A model, as a tool finds it from above.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ModelInspection {
    /// How many triangles it has, each counted once.
    pub triangles: usize,
    /// The least X, Y and Z, and the most.
    pub bounds: [[f64; 3]; 2],
    /// The flats that are open from above, from the highest down.
    pub flats: Vec<FlatFigures>,
    /// The radius of the tightest inside corner or gap between its walls, to about 0.1 mm; none if it has none.
    pub least_inside_radius_mm: Option<f64>,
    /// The space under its overhangs.
    pub hidden_mm3: f64,
    /// That, and what a flat end mill of the tool's size cannot get to; none without a tool.
    pub unreachable_mm3: Option<f64>,
    /// What the user should know of the mesh.
    pub warnings: Vec<String>,
}

/// All of a model that is level at one height.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct FlatFigures {
    /// Its height.
    pub z: f64,
    /// Its area.
    pub area_mm2: f64,
}

impl ModelInspection {
    /// The figures as indented JSON.
    pub fn to_json(&self) -> String {
        crate::support::json::pretty(self)
    }
}

impl Model {
    /// Its size, its flats, and what is too tight for a tool.
    ///
    /// # Errors
    /// If the tool is out of range.
    pub fn inspect(&self, tool: Option<&Tool>) -> Result<ModelInspection, Error> {
        tool.map_or(Ok(()), Tool::check)?;
        error::contain(|| {
            let shadows = Shadows::new(self);
            let flats = shadows.flats(LEAST_FLAT);
            let flats: Vec<FlatFigures> = flats
                .iter()
                .rev()
                .map(|flat| FlatFigures {
                    z: flat.z,
                    area_mm2: flat.region.unsigned_area(),
                })
                .collect();
            let evenly = (0..HEIGHTS).map(|level| {
                self.bottom() + (self.top() - self.bottom()) * (level as f64 + 0.5) / HEIGHTS as f64
            });
            let heights: Vec<f64> = flats
                .iter()
                .take(HEIGHTS)
                .map(|flat| flat.z + FLATNESS)
                .chain(evenly)
                .collect();
            let most = self.footprint().size().max_side() / 2.0;
            let radii: Vec<_> = heights
                .par_iter()
                .map(|&z| inside_radius(&shadows.above(z), most))
                .collect();
            let hidden_mm3 =
                simulator::hidden(self, self.bottom()).map_or(0.0, |hidden| hidden.volume);
            Ok(ModelInspection {
                triangles: self.triangles().len(),
                bounds: self.bounds(),
                flats,
                least_inside_radius_mm: radii.into_iter().flatten().reduce(f64::min),
                hidden_mm3,
                unreachable_mm3: tool
                    .map(|tool| hidden_mm3 + simulator::out_of_reach(self, tool.diameter / 2.0)),
                warnings: self
                    .warning()
                    .map(|warning| warning.message)
                    .into_iter()
                    .collect(),
            })
        })
    }
}

/// The radius of the largest disc that gets all round `shadow`, if that is under `most`.
fn inside_radius(shadow: &MultiPolygon, most: f64) -> Option<f64> {
    let fits = |radius: f64| {
        let closed = region::open(shadow, -radius, FACETS / 8.0);
        grow(&difference(&closed, shadow), -FACETS, FACETS / 4.0)
            .0
            .is_empty()
    };
    let mut too_large = std::iter::successors(Some(0.5), |radius| Some(2.0 * radius))
        .take_while(|&radius| radius < 2.0 * most)
        .find(|&radius| !fits(radius))?;
    let mut fitting = if too_large > 0.5 {
        too_large / 2.0
    } else {
        0.0
    };
    while too_large - fitting > 0.02 {
        let radius = (fitting + too_large) / 2.0;
        *if fits(radius) {
            &mut fitting
        } else {
            &mut too_large
        } = radius;
    }
    Some(((fitting - OVERSHOOT) * 10.0).round().max(0.0) / 10.0)
}
