//! What the geometry alone tells of a job: the warnings, the stock that stays, and the area that is cleared.

use super::plan::Job;
use crate::geometry::{MultiPolygon, Polygon, place, region};
use crate::job::{Goal, Recipe};
use crate::planner::Work;
use crate::setup::Workpiece;
use crate::simulator;
use crate::support::report::{Patch, Report};
use geo::{Area, InteriorPoint};

pub(super) struct Survey {
    pub report: Report,
    /// What each operation clears, over all its levels, mm².
    pub areas: Vec<f64>,
}

impl Job {
    pub(super) fn survey(&self, layouts: &[Box<dyn Work + '_>], workpiece: &Workpiece) -> Survey {
        let mut report = Report {
            warnings: self.notes.clone(),
            ..Report::default()
        };
        let mut areas = Vec::new();
        for (index, layout) in layouts.iter().enumerate() {
            let recipe = layout.recipe();
            let tally = layout.tally();
            areas.push(tally.area);
            report.removed_mm3 += tally.volume;
            // A later operation that goes as deep answers for its own pocket.
            let later = layouts[index + 1..]
                .iter()
                .map(|later| later.recipe())
                .filter(|later| later.floor() <= recipe.floor() + 1e-3);
            let left = later.fold(tally.out_of_reach, |left, later| {
                region::difference(&left, &later.pocket)
            });
            let least = 1e-3 * recipe.radius.powi(2);
            report.uncut.extend(
                left.iter()
                    .filter_map(patch)
                    .filter(|patch| patch.area_mm2 > least),
            );

            report
                .skipped
                .extend(left_whole(&recipe.pocket, &left).filter_map(patch));

            let mut warnings = layout.warnings().to_vec();
            warnings.extend(recipe.warnings(workpiece));
            warnings.extend(
                workpiece
                    .fixtures
                    .first()
                    .and_then(|_| clamped(recipe, &left, &tally.unclamped)),
            );
            warnings.extend(
                channel(recipe, &left, &tally.unclamped).filter(|_| layout.warnings().is_empty()),
            );
            warnings.extend(uncut_outline(recipe, &left).filter(|_| layout.warnings().is_empty()));
            warnings.extend(overhangs(recipe));
            report.warnings.extend(
                warnings
                    .into_iter()
                    .map(|warning| self.label(index) + &warning),
            );
        }
        report.warnings.dedup();
        report
            .uncut
            .sort_by(|a, b| b.area_mm2.total_cmp(&a.area_mm2));
        Survey { report, areas }
    }
}

fn patch(area: &Polygon) -> Option<Patch> {
    Some(Patch {
        at: area.interior_point()?.into(),
        area_mm2: area.unsigned_area(),
    })
}

/// Those of `pockets` of which all is `left`.
fn left_whole<'a>(
    pockets: &'a MultiPolygon,
    left: &MultiPolygon,
) -> impl Iterator<Item = &'a Polygon> {
    let mut patches: Vec<_> = left
        .iter()
        .map(|patch| (patch.unsigned_area(), region::bounds(patch).center()))
        .collect();
    patches.sort_by(|a, b| b.0.total_cmp(&a.0));
    pockets.iter().filter(move |pocket| {
        let (least, middle) = (
            0.99 * pocket.unsigned_area(),
            region::bounds(*pocket).center(),
        );
        patches
            .iter()
            .take_while(|(area, _)| *area > least)
            .any(|(_, at)| at.distance(middle) < 0.05 * least.sqrt())
    })
}

fn somewhere_in(area: &Polygon) -> Option<String> {
    Some(place(region::point(area.interior_point()?.0)))
}

/// Tells of what a model hides from above.
fn overhangs(recipe: &Recipe) -> Option<String> {
    let Goal::Model(solid) = &recipe.goal else {
        return None;
    };
    let hidden = simulator::hidden(&solid.model, recipe.floor())?;
    Some(format!(
        "about {:.0} mm³ of stock stays under overhangs, most at {}",
        hidden.volume,
        place(hidden.at)
    ))
}

/// Tells of what a profile has `left` that is more than an inside corner: a notch, or the bridge between two parts.
fn uncut_outline(recipe: &Recipe, left: &MultiPolygon) -> Option<String> {
    let largest = left
        .iter()
        .max_by(|a, b| a.unsigned_area().total_cmp(&b.unsigned_area()))?;
    let area = largest.unsigned_area();
    if !matches!(recipe.goal, Goal::Profile(_)) || area < recipe.radius.powi(2) {
        return None;
    }
    let (at, tool) = (somewhere_in(largest)?, recipe.operation.tool.diameter);
    Some(format!(
        "the gap at {at} is too narrow for the {tool} mm tool, so {area:.1} mm² of stock stays in it"
    ))
}

/// Tells of the stock that is `left` because of a fixture.
fn clamped(recipe: &Recipe, left: &MultiPolygon, unclamped: &MultiPolygon) -> Option<String> {
    let clamped = region::open(
        &region::difference(left, unclamped),
        recipe.tolerance,
        recipe.tolerance,
    );
    let largest = clamped
        .iter()
        .max_by(|a, b| a.unsigned_area().total_cmp(&b.unsigned_area()))?;
    Some(format!(
        "{:.1} mm² of stock stays under or beside a fixture, at {}",
        clamped.unsigned_area(),
        somewhere_in(largest)?
    ))
}

/// Tells of a channel that is `left` though the tool fits it.
fn channel(recipe: &Recipe, left: &MultiPolygon, unclamped: &MultiPolygon) -> Option<String> {
    let is_large = |area: &&Polygon| {
        !recipe.operation.path.allow_slotting && area.unsigned_area() > 4.0 * recipe.radius.powi(2)
    };
    let large: MultiPolygon = left.iter().filter(is_large).cloned().collect();
    large.0.first()?;
    let centres = region::grow(
        &region::intersection(&large, unclamped),
        2.0 * recipe.tolerance - recipe.radius,
        recipe.tolerance,
    );
    let at = centres.iter().find_map(somewhere_in)?;
    Some(format!(
        "the channel at {at} has no room for loops, and is left; --allow-slotting would cut it"
    ))
}
