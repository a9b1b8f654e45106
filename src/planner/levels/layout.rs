//! An operation's share of the job: its regions, the material that earlier operations leave it, and its levels.

use super::bands::{Band, bands};
use super::group::{self, Ground};
use super::regions::{self, Group};
use super::ways::Way;
use crate::geometry::region::{self, difference, grow, intersection};
use crate::geometry::{Boundary, MedialAxis, MultiPolygon, Polygon, smoothly_grown};
use crate::job::{Recipe, largest_tool, swept};
use crate::planner::route::Route;
use crate::planner::{Cleared, Cutting, Tally, Work, feeds};
use crate::program::gcode::Precision;
use crate::setup::Workpiece;
use crate::support::diagnostic::Diagnostic;
use crate::support::error::Error;
use crate::support::monitor::Progress;
use crate::support::units::Quantity;
use geo::Area;
use kurbo::Point;
use rayon::prelude::*;
pub(crate) struct Layout<'a> {
    pub recipe: &'a Recipe<'a>,
    pub workpiece: &'a Workpiece,
    pub bands: Vec<Band>,
    /// The blank within the pocket, where that is not all of it.
    pub blank: Option<MultiPolygon>,
    /// The part of the pocket that fixtures leave to the tool.
    pub unclamped: MultiPolygon,
    pub warnings: Vec<Diagnostic>,
    pub(in crate::planner) groups: Vec<Group>,
    /// Holes that earlier operations have drilled.
    pub drilled: Vec<Cleared>,
}

impl<'a> Layout<'a> {
    pub fn new(
        recipe: &'a Recipe<'a>,
        workpiece: &'a Workpiece,
        earlier: Vec<Cleared>,
    ) -> Result<Self, Error> {
        let blank = workpiece.blank(&recipe.pocket);
        let tool = &recipe.operation.tool;
        let unclamped =
            workpiece.clear_of_fixtures(&recipe.pocket, tool, recipe.floor(), recipe.tolerance);
        let near = blank
            .as_ref()
            .map(|blank| regions::near(blank, recipe.radius));
        let groups_of = |pocket| regions::groups(pocket, near.as_ref(), recipe);
        let by_pocket: Vec<Vec<Group>> = unclamped.0.par_iter().map(groups_of).collect();
        let has_stock = |pocket: &Polygon| {
            blank
                .as_ref()
                .is_none_or(|blank| !intersection(blank, &pocket.clone().into()).0.is_empty())
        };
        let unfit = unclamped
            .iter()
            .zip(&by_pocket)
            .filter(|(pocket, groups)| groups.is_empty() && has_stock(pocket));
        let warnings = unfit.map(|(pocket, _)| too_small(pocket, recipe)).collect();
        let groups = in_cutting_order(by_pocket.into_iter().flatten().collect());

        let overlaps = |other: &Cleared| !intersection(&other.region, &recipe.pocket).0.is_empty();
        let (drilled, earlier): (Vec<_>, Vec<_>) = earlier
            .into_iter()
            .filter(overlaps)
            .partition(|other| other.is_narrow);
        let bands = bands(recipe, workpiece, &earlier)?;
        let layout = Self {
            recipe,
            workpiece,
            bands,
            blank,
            unclamped,
            warnings,
            groups,
            drilled,
        };
        layout.check_entry_points()?;
        Ok(layout)
    }

    fn check_entry_points(&self) -> Result<(), Error> {
        let entry = &self.recipe.operation.entry;
        let holes = entry
            .predrilled
            .iter()
            .map(|hole| ("predrilled", hole.centre));
        for (name, point) in entry
            .starts
            .iter()
            .map(|&start| ("start", start))
            .chain(holes)
        {
            let fits = |group: &Group| {
                Boundary::new(&group.rough).clearance(point) >= self.recipe.radius / 25.0
            };
            if !self.groups.is_empty() && !self.groups.iter().any(fits) {
                return Err(Error::parameter(
                    name,
                    say!("no_room", "the tool has no room in the pocket at {}", point),
                ));
            }
        }
        Ok(())
    }

    fn centres(&self) -> MultiPolygon {
        self.groups.iter().flat_map(Group::centres).collect()
    }

    fn material<'b>(&'b self, band: &'b Band) -> &'b MultiPolygon {
        band.material.as_ref().unwrap_or(&self.recipe.pocket)
    }

    /// For each band, the route of each group. A route is empty where there is nothing to cut.
    pub(in crate::planner) fn plan(
        &self,
        precision: Precision,
        progress: &Progress,
    ) -> Result<Vec<Vec<Route>>, Error> {
        let plan_band = |band: &Band| {
            let ground = Ground {
                workpiece: self.workpiece,
                pocket: &self.recipe.pocket,
                band,
                precision,
                air: &band.air,
                blank: self.blank.as_ref(),
                retract: self.recipe.safe_z - self.recipe.floor(),
                coming_from: Point::ZERO,
            };
            let groups = if self.material(band).0.is_empty() {
                &[]
            } else {
                &self.groups[..]
            };
            groups
                .par_iter()
                .map(|group| group::plan(group, ground, self.recipe, progress))
                .collect()
        };
        self.bands.par_iter().map(plan_band).collect()
    }
}

impl Work for Layout<'_> {
    fn recipe(&self) -> &Recipe<'_> {
        self.recipe
    }

    fn cleared(&self) -> Vec<Cleared> {
        let recipe = self.recipe;
        let mut cleared = Vec::new();
        for floor in
            std::iter::once(recipe.floor()).chain(recipe.skin.as_ref().map(|skin| skin.top))
        {
            let groups = self
                .groups
                .iter()
                .filter(|group| group.floor(recipe) == floor);
            let centres: MultiPolygon = groups.flat_map(Group::centres).collect();
            cleared.extend(Cleared::by(
                recipe,
                &centres,
                swept(&centres, recipe.radius),
                floor,
            ));
        }
        cleared
    }

    fn effort(&self) -> f64 {
        Way::all(self.recipe).len() as f64
            * self
                .bands
                .iter()
                .map(|band| self.material(band).unsigned_area())
                .sum::<f64>()
    }

    fn tally(&self) -> Tally {
        let Recipe {
            pocket,
            leave,
            tolerance,
            radius,
            ..
        } = self.recipe;
        // With a margin for the errors of smoothing, so that a clean wall shows no slivers.
        let reached = smoothly_grown(&self.centres(), radius + 4.0 * tolerance, *tolerance);
        let inside_leave = (*leave > 0.0).then(|| grow(pocket, -leave, *tolerance));
        let mut tally = Tally {
            area: 0.0,
            volume: 0.0,
            out_of_reach: region::empty(),
            unclamped: self.unclamped.clone(),
        };
        for band in &self.bands {
            let inside = inside_leave
                .as_ref()
                .map(|inside| intersection(self.material(band), inside));
            let wanted = inside.as_ref().unwrap_or(self.material(band));
            tally.out_of_reach = difference(wanted, &reached);
            let area = wanted.unsigned_area() - tally.out_of_reach.unsigned_area();
            tally.area += area * (band.heights.len() - 1) as f64;
            tally.volume += area * (band.heights[0] - band.floor());
        }
        tally
    }

    fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    fn cut(&self, precision: Precision, progress: &Progress) -> Result<Option<Cutting>, Error> {
        feeds::section(self, precision, progress)
    }
}

/// Each group followed by the nearest of the rest, starting from the origin.
fn in_cutting_order(groups: Vec<Group>) -> Vec<Group> {
    let mut centres: Vec<Point> = groups
        .iter()
        .map(|group| region::bounds(&group.centres()).center())
        .collect();
    let mut left = groups;
    let mut ordered = Vec::new();
    let mut here = Point::ZERO;
    while let Some(next) = (0..left.len()).min_by(|&a, &b| {
        centres[a]
            .distance(here)
            .total_cmp(&centres[b].distance(here))
    }) {
        here = centres.swap_remove(next);
        ordered.push(left.swap_remove(next));
    }
    ordered
}

fn too_small(pocket: &Polygon, recipe: &Recipe) -> Diagnostic {
    let circle = MedialAxis::largest_circle_in(pocket);
    let room = circle.radius - recipe.leave;
    let slotting = recipe.operation.path.allow_slotting;
    let advice = match largest_tool(room, slotting) {
        _ if !slotting
            && room > recipe.radius - recipe.tolerance
            && region::bounds(pocket).size().max_side() > 2.2 * circle.radius =>
        {
            "it has no room for loops, but --allow-slotting would cut it".into()
        }
        0.0 => "no tool would fit".into(),
        largest => say!(
            "",
            "a {} tool would fit",
            Quantity::length("largest", largest)
        ),
    };
    let tool = Quantity::length("tool", recipe.operation.tool.diameter);
    say!(
        "too_small",
        "the pocket at {} is too small for the {} tool; ",
        circle.point(),
        tool
    )
    .and(advice)
}
