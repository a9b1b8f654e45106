//! An operation's share of the job: its regions, the material that earlier operations leave it, and its levels.

use super::regions::Group;
use super::{group, regions};
use crate::geometry::region::{difference, grow, intersection, union};
use crate::geometry::{Boundary, MedialAxis, MultiPolygon, Polygon, place, region, smoothly_grown};
use crate::job::{Recipe, geometric_tolerance, largest_tool};
use crate::planner::Route;
use crate::support::error::Error;
use crate::support::monitor::Progress;
use geo::Area;
use kurbo::Point;
use rayon::prelude::*;
use std::sync::OnceLock;

/// Floors closer than this, mm, are the same floor.
const SAME_FLOOR: f64 = 1e-3;

/// A range of depth over which the material has one shape, so that one plan serves each level in it.
pub(crate) struct Band {
    /// The top of the band, then the floor of each level.
    pub heights: Vec<f64>,
    /// None if the whole pocket is material.
    material: Option<MultiPolygon>,
    /// The error in the material's outline, mm.
    tolerance: f64,
}

impl Band {
    /// How deep each of its levels is, mm.
    pub fn level_depth(&self) -> f64 {
        self.heights[0] - self.heights[1]
    }

    /// How thick the scallops and slivers may be that the material's outline leaves out, mm.
    pub fn unseen(&self) -> f64 {
        if self.material.is_some() { 4.0 * self.tolerance } else { 0.0 }
    }
}

pub(crate) struct Tally {
    /// Cleared, over all levels, mm².
    pub area: f64,
    pub volume: f64,
    /// The material left on the floor, not counting stock to leave.
    pub out_of_reach: MultiPolygon,
}

pub(crate) struct Layout<'a> {
    pub recipe: &'a Recipe<'a>,
    pub bands: Vec<Band>,
    /// The material before the job, where that is not the whole pocket.
    pub stock: Option<MultiPolygon>,
    pub warnings: Vec<String>,
    groups: Vec<Group>,
    cleared: OnceLock<MultiPolygon>,
}

impl<'a> Layout<'a> {
    pub fn new(recipe: &'a Recipe<'a>, earlier: &[Layout]) -> Result<Self, Error> {
        let by_pocket: Vec<Vec<Group>> =
            recipe.pocket.0.par_iter().map(|pocket| regions::groups(pocket, recipe)).collect();
        let unfit = recipe.pocket.iter().zip(&by_pocket).filter(|(_, groups)| groups.is_empty());
        let warnings = unfit.map(|(pocket, _)| too_small(pocket, recipe)).collect();
        let groups = in_cutting_order(by_pocket.into_iter().flatten().collect());

        let (mut stock, mut tolerance) = (recipe.stock.clone(), recipe.tolerance);
        if let Some(radius) = recipe.operation.blank.previous_tool.map(|diameter| diameter / 2.0) {
            tolerance = geometric_tolerance(radius);
            let cleared = regions::cleared_by(&recipe.pocket, radius, recipe.leave + recipe.allowance);
            let rest = difference(stock.as_ref().unwrap_or(&recipe.pocket), &cleared);
            stock = Some(regions::without_slivers(&rest, tolerance));
        }
        let bands = bands(recipe, stock.as_ref(), tolerance, earlier);
        let layout = Self { recipe, bands, stock, warnings, groups, cleared: OnceLock::new() };
        layout.check_entry_points()?;
        Ok(layout)
    }

    fn check_entry_points(&self) -> Result<(), Error> {
        let operation = self.recipe.operation;
        let holes = operation.entry.predrilled.iter().map(|hole| ("predrilled", hole.centre));
        for (name, point) in operation.entry.starts.iter().map(|&start| ("start", start)).chain(holes) {
            let fits = |group: &Group| Boundary::new(&group.rough).clearance(point) >= self.recipe.radius / 25.0;
            if !self.groups.is_empty() && !self.groups.iter().any(fits) {
                return Err(Error::parameter(name, format!("the tool has no room in the pocket at {}", place(point))));
            }
        }
        Ok(())
    }

    /// Everything that the tool sweeps.
    fn cleared(&self) -> &MultiPolygon {
        let centres = || self.groups.iter().flat_map(Group::centres).collect();
        self.cleared.get_or_init(|| regions::swept(&centres(), self.recipe.radius))
    }

    fn material<'b>(&'b self, band: &'b Band) -> &'b MultiPolygon {
        band.material.as_ref().unwrap_or(&self.recipe.pocket)
    }

    /// The area of material in each band, mm², whether the tool reaches it or not.
    pub fn material_area(&self) -> f64 {
        self.bands.iter().map(|band| self.material(band).unsigned_area()).sum()
    }

    /// What the tool clears, and what it cannot reach.
    pub fn tally(&self) -> Tally {
        let Recipe { pocket, leave, tolerance, radius, .. } = self.recipe;
        let centres = self.groups.iter().flat_map(Group::centres).collect();
        // With a margin for the errors of smoothing, so that a clean wall shows no slivers.
        let reached = smoothly_grown(&centres, radius + 4.0 * tolerance, *tolerance);
        let inside_leave = (*leave > 0.0).then(|| grow(pocket, -leave, *tolerance));
        let mut tally = Tally { area: 0.0, volume: 0.0, out_of_reach: region::empty() };
        for band in &self.bands {
            let inside = inside_leave.as_ref().map(|inside| intersection(self.material(band), inside));
            let wanted = inside.as_ref().unwrap_or(self.material(band));
            tally.out_of_reach = difference(wanted, &reached);
            let (area, levels) = (wanted.unsigned_area() - tally.out_of_reach.unsigned_area(), band.heights.len() - 1);
            tally.area += area * levels as f64;
            tally.volume += area * (band.heights[0] - band.heights[levels]);
        }
        tally
    }

    /// For each band, the route of each group. A route is empty where there is nothing to cut.
    pub fn plan(&self, progress: &Progress) -> Result<Vec<Vec<Route>>, Error> {
        let plan_band = |band: &Band| {
            let air = |material| regions::air(&self.recipe.pocket, material, band.tolerance);
            let air = band.material.as_ref().map_or_else(region::empty, air);
            self.groups.par_iter().map(|group| group::plan(group, &air, self.recipe, progress)).collect()
        };
        self.bands.par_iter().map(plan_band).collect()
    }
}

/// Splits the depth at the floors of the earlier operations that have cleared any of the pocket.
fn bands(recipe: &Recipe, stock: Option<&MultiPolygon>, tolerance: f64, earlier: &[Layout]) -> Vec<Band> {
    let overlaps = |other: &&Layout| !intersection(other.cleared(), &recipe.pocket).0.is_empty();
    let earlier: Vec<&Layout> = earlier.iter().filter(overlaps).collect();
    let (top, floor) = (recipe.operation.levels.top, recipe.floor());
    let between =
        earlier.iter().map(|other| other.recipe.floor()).filter(|z| (floor + SAME_FLOOR..top - SAME_FLOOR).contains(z));
    let mut breaks: Vec<f64> = between.chain([top, floor]).collect();
    breaks.sort_by(|a, b| b.total_cmp(a));
    breaks.dedup_by(|a, b| *b - *a < SAME_FLOOR);
    let band = |pair: &[f64]| {
        let count = recipe.level_count(pair[0] - pair[1]);
        let heights = (0..=count as usize).map(|level| pair[0] + (pair[1] - pair[0]) * level as f64 / count).collect();
        let deep_enough = || earlier.iter().filter(|other| other.recipe.floor() < pair[1] + SAME_FLOOR);
        let tolerance = deep_enough().map(|other| other.recipe.tolerance).fold(tolerance, f64::max);
        let cleared = deep_enough().map(|other| other.cleared().clone()).reduce(|all, more| union(&all, &more));
        let rest =
            |cleared| regions::without_slivers(&difference(stock.unwrap_or(&recipe.pocket), &cleared), tolerance);
        Band { heights, material: cleared.map(rest).or_else(|| stock.cloned()), tolerance }
    };
    breaks.windows(2).map(band).collect()
}

/// Each group followed by the nearest of the rest, starting from the origin.
fn in_cutting_order(groups: Vec<Group>) -> Vec<Group> {
    let mut left: Vec<(Point, Group)> =
        groups.into_iter().map(|group| (region::bounds(&group.centres()).center(), group)).collect();
    let (mut ordered, mut here) = (Vec::new(), Point::ZERO);
    while let Some(next) =
        (0..left.len()).min_by(|&a, &b| left[a].0.distance(here).total_cmp(&left[b].0.distance(here)))
    {
        let (centre, group) = left.swap_remove(next);
        here = centre;
        ordered.push(group);
    }
    ordered
}

fn too_small(pocket: &Polygon, recipe: &Recipe) -> String {
    let circle = MedialAxis::largest_circle_in(pocket);
    let largest = largest_tool(circle.radius - recipe.leave, recipe.operation.path.allow_slotting);
    let advice = if largest > 0.0 { format!("a {largest} mm tool would fit") } else { "no tool would fit".to_owned() };
    let tool = recipe.operation.tool.diameter;
    format!("the pocket at {} is too small for the {tool} mm tool; {advice}", place(circle.point()))
}
