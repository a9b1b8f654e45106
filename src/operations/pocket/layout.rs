//! A pocket's slices: each group of its regions, in each band that has material.

use super::bands::bands;
use crate::geometry::region::{self, difference, grow, intersection};
use crate::geometry::{Boundary, MedialAxis, MultiPolygon, Polygon, smoothly_grown};
use crate::job::{Recipe, largest_tool, swept};
use crate::planner::levels::regions::{self, Group};
use crate::planner::levels::{self, Band, Slice};
use crate::planner::{InProcess, Tally, Work};
use crate::program::toolpath::Section;
use crate::setup::Void;
use crate::support::diagnostic::Diagnostic;
use crate::support::error::Error;
use crate::support::monitor::Progress;
use crate::support::units::Quantity;
use geo::Area;
use kurbo::Point;
use rayon::prelude::*;
use std::sync::Arc;

pub(super) struct Layout<'a> {
    recipe: &'a Recipe<'a>,
    stock: InProcess<'a>,
    /// Each with its material.
    bands: Vec<(Arc<Band>, MultiPolygon)>,
    groups: Vec<Group>,
    /// The part of the pocket that fixtures leave to the tool.
    unclamped: MultiPolygon,
    too_small: Vec<Diagnostic>,
}

impl<'a> Layout<'a> {
    pub fn new(recipe: &'a Recipe<'a>, stock: InProcess<'a>) -> Result<Self, Error> {
        let blank = stock.workpiece.blank(&recipe.pocket);
        let unclamped = stock.workpiece.clear_of_fixtures(
            &recipe.pocket,
            recipe.tool,
            recipe.floor,
            recipe.tolerance,
        );
        let near = blank
            .as_ref()
            .map(|blank| regions::near(blank, recipe.radius));
        let by_pocket: Vec<Vec<Group>> = unclamped
            .0
            .par_iter()
            .map(|pocket| regions::groups(pocket, near.as_ref(), recipe))
            .collect();
        let has_stock = |pocket: &Polygon| {
            blank
                .as_ref()
                .is_none_or(|blank| !intersection(blank, &pocket.clone().into()).0.is_empty())
        };
        let unfit = unclamped
            .iter()
            .zip(&by_pocket)
            .filter(|(pocket, groups)| groups.is_empty() && has_stock(pocket));
        let too_small = unfit.map(|(pocket, _)| too_small(pocket, recipe)).collect();
        let groups = in_cutting_order(by_pocket.into_iter().flatten().collect());
        check_entry_points(&groups, recipe)?;
        let mut all = Vec::new();
        for (mut band, material) in bands(recipe, &stock)? {
            band.blank.clone_from(&blank);
            all.push((Arc::new(band), material));
        }
        Ok(Self {
            recipe,
            stock,
            bands: all,
            groups,
            unclamped,
            too_small,
        })
    }
}

fn check_entry_points(groups: &[Group], recipe: &Recipe) -> Result<(), Error> {
    let holes = recipe
        .entry
        .predrilled
        .iter()
        .map(|hole| ("predrilled", hole.centre));
    for (name, point) in recipe
        .entry
        .starts
        .iter()
        .map(|&start| ("start", start))
        .chain(holes)
    {
        let fits =
            |group: &Group| Boundary::new(&group.rough).clearance(point) >= recipe.radius / 25.0;
        if !groups.is_empty() && !groups.iter().any(fits) {
            return Err(Error::parameter(
                name,
                say!("no_room", "the tool has no room in the pocket at {}", point),
            ));
        }
    }
    Ok(())
}

impl Work for Layout<'_> {
    fn voids(&self) -> Vec<Void> {
        let recipe = self.recipe;
        let mut voids = Vec::new();
        for floor in std::iter::once(recipe.floor).chain(recipe.skin.as_ref().map(|skin| skin.top))
        {
            let groups = self
                .groups
                .iter()
                .filter(|group| group.floor(recipe) == floor);
            let centres: MultiPolygon = groups.flat_map(Group::centres).cloned().collect();
            voids.extend(recipe.voids(&centres, swept(&centres, recipe.radius), floor));
        }
        voids
    }

    fn effort(&self) -> f64 {
        levels::effort(
            self.bands
                .iter()
                .map(|(_, material)| material.unsigned_area())
                .sum(),
            self.recipe,
        )
    }

    fn tally(&self) -> Tally {
        let Recipe {
            ref pocket,
            leave,
            tolerance,
            radius,
            ..
        } = *self.recipe;
        let centres = self
            .groups
            .iter()
            .flat_map(Group::centres)
            .cloned()
            .collect();
        // With a margin for the errors of smoothing, so that a clean wall shows no slivers.
        let reached = smoothly_grown(&centres, radius + 4.0 * tolerance, tolerance);
        let inside_leave = (leave > 0.0).then(|| grow(pocket, -leave, tolerance));
        let mut tally = Tally {
            unclamped: self.unclamped.clone(),
            ..Tally::of_volume(0.0, self.recipe)
        };
        for (band, material) in &self.bands {
            let inside = inside_leave
                .as_ref()
                .map(|inside| intersection(material, inside));
            let wanted = inside.as_ref().unwrap_or(material);
            tally.out_of_reach = difference(wanted, &reached);
            let area = wanted.unsigned_area() - tally.out_of_reach.unsigned_area();
            *tally.area.get_or_insert(0.0) += area * (band.heights.len() - 1) as f64;
            tally.volume += area * (band.heights[0] - band.floor());
            if area > tolerance * radius {
                tally.highest = tally.highest.max(band.heights[0]);
            }
        }
        tally
    }

    fn warnings(&self, tally: &Tally) -> Vec<Diagnostic> {
        let mut warnings = self.too_small.clone();
        if warnings.is_empty() {
            warnings.extend(levels::warning_of_a_channel(self.recipe, tally));
        }
        warnings
    }

    fn cut(&self, progress: &Progress) -> Result<Option<Section>, Error> {
        let mut slices = Vec::new();
        for group in &self.groups {
            let bands = self
                .bands
                .iter()
                .filter(|(_, material)| !material.0.is_empty());
            slices.extend(bands.map(|(band, _)| Slice::new(group.clone(), band.clone())));
        }
        levels::cut(
            &Vec::from_iter(&slices),
            self.recipe.levels.order,
            self.recipe,
            &self.stock,
            progress,
        )
    }
}

/// Each group followed by the nearest of the rest, starting from the origin.
fn in_cutting_order(groups: Vec<Group>) -> Vec<Group> {
    let mut centres: Vec<Point> = groups
        .iter()
        .map(|group| region::bounds(group.centres()).center())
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
    let slotting = recipe.path.allow_slotting;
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
    let tool = Quantity::length("tool", recipe.tool.diameter);
    say!(
        "too_small",
        "the pocket at {} is too small for the {} tool; ",
        circle.point(),
        tool
    )
    .and(advice)
}
