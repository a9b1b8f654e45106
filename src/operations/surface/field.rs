//! The tool's location over each point of a grid, whether it has anything to take there, and how low it may go.

use super::locations::{CHORD_SHARE, Location, Locations};
use super::standing::Standing;
use super::{Surfacing, TOLERANCE};
use crate::geometry::raster::{Heights, NOTHING};
use crate::geometry::region::{self, difference, grow};
use crate::geometry::{Boundary, flat, raised};
use crate::job::Recipe;
use crate::planner::{HOLDER_MARGIN, InProcess};
use crate::setup::{Dropper, Nose};
use crate::support::error::Error;
use crate::support::limits::{self, check_limit};
use crate::support::monitor::Progress;
use glam::{DVec3, Vec3};
use rayon::prelude::*;
use std::ops::RangeInclusive;
use std::sync::OnceLock;

/// Points are half the spacing of the passes apart, within this range of corner radii.
const PITCH: (f64, f64) = (1.0 / 20.0, 1.0 / 5.0);
/// A larger field is coarser, until its points are this many corner radii apart.
const USUAL_POINTS: f64 = 4e6;
const COARSEST: f64 = 0.4;
/// Stock is worth a pass from this many scallops. A larger tool has bridged a crease unless it is twice that far off.
const WORTH: f64 = 2.0;
/// And from this many geometric tolerances, which is the error of a finished wall.
const WALL_ERROR: f64 = 3.0;

pub(super) struct Field<'a> {
    pub surfacing: &'a Surfacing,
    pub recipe: &'a Recipe<'a>,
    pub stock: &'a InProcess<'a>,
    pub nose: Nose,
    dropper: Dropper,
    /// For a shank with some room round it.
    shank: OnceLock<Dropper>,
    /// Those of the tip.
    pub heights: Heights,
    pub nodes: Vec<Node>,
    /// The stock before any finish.
    stairs: Heights,
    blank: Option<Boundary>,
    /// The lowest that the tip may go, for the holder, the fixtures and the boundary.
    least: Heights,
}

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub normal: Vec3,
    touches: bool,
    pub is_wanted: bool,
}

impl<'a> Field<'a> {
    pub fn new(
        surfacing: &'a Surfacing,
        recipe: &'a Recipe<'a>,
        stock: &'a InProcess<'a>,
        progress: &Progress,
    ) -> Result<Self, Error> {
        let (nose, grid) = (recipe.tool.nose(), grid(surfacing, recipe, stock)?);
        let dropper = || Dropper::new(&surfacing.model, nose.grown(surfacing.standoff()));
        let (dropper, stairs) = rayon::join(dropper, || stock.stairs(&grid));
        let blank = stock.workpiece.extent.as_ref().map(Boundary::new);
        let mut field = Self {
            surfacing,
            recipe,
            stock,
            nose,
            dropper,
            shank: OnceLock::new(),
            least: grid.clone(),
            heights: grid,
            nodes: Vec::new(),
            stairs,
            blank,
        };
        field.least = field.least();
        let node = |index: usize| {
            if index.is_multiple_of(1024) {
                progress.advance(0.0)?;
            }
            let location = field.locations().at(field.heights.place(index));
            let node = Node {
                normal: location.normal.as_vec3(),
                touches: location.touches,
                is_wanted: field.is_wanted(&location),
            };
            Ok((location.tip.z as f32, node))
        };
        let (heights, nodes): (Vec<f32>, Vec<Node>) = (0..field.heights.count())
            .into_par_iter()
            .map(node)
            .collect::<Result<_, Error>>()?;
        field.heights.values[..heights.len()].copy_from_slice(&heights);
        field.nodes = nodes;
        let length = field.wanted_area() / surfacing.spacing / recipe.tool.diameter;
        check_limit(
            "the path's length over the tool's diameter",
            length,
            limits::PATH_OVER_TOOL,
        )?;
        Ok(field)
    }

    pub fn pitch(&self) -> f64 {
        self.heights.rows.pitch
    }

    pub fn locations(&self) -> Locations<'_> {
        let Self {
            surfacing, recipe, ..
        } = self;
        let floor = recipe
            .skin
            .as_ref()
            .map_or(recipe.floor, |skin| skin.top.max(recipe.floor));
        let longest = (8.0 * self.nose.corner * CHORD_SHARE * surfacing.tolerance).sqrt();
        Locations {
            dropper: &self.dropper,
            leave: surfacing.standoff(),
            floor,
            tolerance: surfacing.tolerance,
            longest,
        }
    }

    pub fn location(&self, index: usize) -> Location {
        let Node {
            normal, touches, ..
        } = self.nodes[index];
        Location {
            tip: raised(self.heights.place(index), self.heights.values[index].into()),
            normal: normal.as_dvec3(),
            touches,
        }
    }

    /// The stock as the operation finds it.
    pub fn standing(&self) -> Standing {
        let mut standing = Standing {
            heights: self.stairs.clone(),
        };
        for finish in &self.stock.finishes {
            standing.cut(finish.nose, finish.tips.iter().copied());
        }
        standing
    }

    pub fn allows(&self, tip: DVec3) -> bool {
        !tip.is_nan() && tip.z >= self.lowest(flat(tip))
    }

    /// Whether the model stands beside the shank, higher than this `point` of its axis.
    pub fn has_a_wall_above(&self, point: DVec3) -> bool {
        let radius = self.nose.radius + self.surfacing.standoff() + 1.5 * self.pitch();
        let shank = self
            .shank
            .get_or_init(|| Dropper::new(&self.surfacing.model, Nose::cylinder(radius)));
        shank.land(flat(point), point.z - self.pitch()).is_some()
    }

    pub fn lowest(&self, axis: kurbo::Point) -> f64 {
        self.least.round(axis)[1]
    }

    /// Whether the tool has stock to take where it touches, on a slope that is asked for.
    pub fn is_wanted(&self, location: &Location) -> bool {
        location.touches
            && has_slope(&self.surfacing.slopes, location.normal)
            && self.has_stock(location)
    }

    fn has_stock(&self, &Location { tip, normal, .. }: &Location) -> bool {
        let Surfacing { leave, scallop, .. } = *self.surfacing;
        // A coarse finish still takes what a fine one would.
        let thickness =
            (WORTH * scallop.min(super::SCALLOP)).max(WALL_ERROR * self.recipe.tolerance);
        let probe = tip + self.nose.touching(normal) + normal * thickness;
        let [lowest, highest] = self.stairs.round(flat(probe));
        let is_off_the_blank = || {
            self.blank
                .as_ref()
                .is_some_and(|blank| !blank.contains(flat(probe)))
        };
        if probe.z >= highest
            || (probe.z >= lowest
                && (is_off_the_blank() || self.stock.is_over_a_floor(probe, lowest)))
        {
            return false;
        }
        let mut as_fine = self
            .stock
            .finishes
            .iter()
            .filter(|finish| finish.thickest <= leave + scallop + 1e-6);
        !as_fine.any(|finish| (finish.has_reached)(probe + normal * thickness, normal))
    }

    /// That of the surface with stock on it, mm². Walls count for little.
    pub fn wanted_area(&self) -> f64 {
        let wanted = self.nodes.iter().filter(|node| node.is_wanted);
        wanted
            .map(|node| f64::from(node.normal.z).max(0.1).recip())
            .sum::<f64>()
            * self.pitch().powi(2)
    }

    fn least(&self) -> Heights {
        let (recipe, workpiece, pitch) = (self.recipe, self.stock.workpiece, self.pitch());
        let mut least = self.stairs.with(|_| f32::MAX);
        least.lower(
            &grow(
                &recipe.drawn,
                -recipe.radius - pitch / 10.0,
                recipe.tolerance,
            ),
            NOTHING.into(),
        );
        for fixture in &workpiece.fixtures {
            for (height, radius) in recipe.tool.wider_parts().chain([(0.0, recipe.radius)]) {
                let berth = grow(
                    &fixture.region,
                    radius + fixture.clearance + pitch,
                    pitch / 10.0,
                );
                least.raise(&berth, fixture.ceiling() - height + 0.01);
            }
        }
        for at in recipe.places_hit() {
            let square =
                kurbo::Rect::from_center_size(at, (recipe.tool.diameter, recipe.tool.diameter));
            least.raise(&region::rectangle(square), workpiece.top);
        }
        for (height, radius) in parts_in_the_way(recipe, self.stock) {
            let mut heights = self.standing().heights;
            // The check does not model the stock beyond the work, and takes it to reach the top.
            if let (Some(_), Some(extent)) = (&workpiece.mesh, &workpiece.extent) {
                heights.raise(&difference(extent, &recipe.drawn), workpiece.top);
            }
            heights.raise_to_edges(&self.surfacing.model);
            let overhead = heights.spread(radius + HOLDER_MARGIN + pitch, f32::max);
            least.combine(&overhead, |least, highest| {
                least.max(highest + (HOLDER_MARGIN - height) as f32)
            });
        }
        least
    }

    /// As [`crate::planner::Finish::has_reached`], for passes that finish these `slopes`.
    pub fn into_reach(
        self,
        slopes: RangeInclusive<f64>,
    ) -> Box<dyn Fn(DVec3, DVec3) -> bool + Send + Sync> {
        let Locations { leave, floor, .. } = self.locations();
        let Self {
            dropper,
            least,
            nose,
            ..
        } = self;
        Box::new(move |place, normal| {
            let tip = place - nose.touching(normal);
            has_slope(&slopes, normal)
                && tip.z >= floor.max(least.round(flat(tip))[1])
                && dropper.land(flat(tip), tip.z - leave).is_none()
        })
    }
}

impl Surfacing {
    /// How far the locations keep off the model, mm. A chord may cut in only by the usual tolerance, whatever it is allowed.
    fn standoff(&self) -> f64 {
        self.leave + (self.tolerance - TOLERANCE).max(0.0)
    }
}

fn has_slope(slopes: &RangeInclusive<f64>, normal: DVec3) -> bool {
    let [most, least] = [slopes.start() - 0.01, slopes.end() + 0.01]
        .map(|slope| libm::cos(slope.max(0.0).to_radians()));
    (least..=most + 1e-9).contains(&normal.z)
}

/// Those of the holder and the shank that can come down to the stock.
fn parts_in_the_way(recipe: &Recipe, stock: &InProcess) -> impl Iterator<Item = (f64, f64)> {
    let depth = stock.workpiece.top - recipe.floor;
    recipe
        .tool
        .wider_parts()
        .filter(move |&(height, _)| height < depth + HOLDER_MARGIN)
}

/// Over all that the tool can touch, and the stock that any part of it can then meet.
fn grid(surfacing: &Surfacing, recipe: &Recipe, stock: &InProcess) -> Result<Heights, Error> {
    let (corner, reach) = (
        recipe.tool.nose().corner,
        recipe.radius + surfacing.standoff(),
    );
    let centres = surfacing
        .model
        .footprint()
        .inflate(reach, reach)
        .intersect(region::bounds(&recipe.drawn));
    let widest = parts_in_the_way(recipe, stock)
        .map(|(_, radius)| radius + HOLDER_MARGIN)
        .fold(recipe.radius, f64::max);
    let bounds = centres.inflate(widest + 2.0 * corner, widest + 2.0 * corner);
    let wanted = (surfacing.spacing / 2.0).clamp(PITCH.0 * corner, PITCH.1 * corner);
    let pitch = wanted.max((bounds.area() / USUAL_POINTS).sqrt().min(COARSEST * corner));
    check_limit(
        "the number of points on a surface",
        bounds.area() / (pitch * pitch),
        limits::SURFACE_POINTS as f64,
    )?;
    Ok(Heights::over(bounds, pitch))
}
