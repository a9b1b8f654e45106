//! What the geometry alone tells of a job: the warnings, the stock that stays, and the area that is cleared.

use super::plan::Job;
use crate::geometry::{MultiPolygon, Polygon, region};
use crate::job::{Goal, Recipe};
use crate::planner::Work;
use crate::setup::Workpiece;
use crate::simulator;
use crate::support::diagnostic::Diagnostic;
use crate::support::report::{Patch, Report};
use crate::support::units::Quantity;
use geo::{Area, InteriorPoint};

pub(super) struct Survey {
    pub report: Report,
    /// What each operation clears, over all its levels, mm².
    pub areas: Vec<f64>,
}

impl Job {
    pub(super) fn survey(&self, layouts: &[Box<dyn Work + '_>], workpiece: &Workpiece) -> Survey {
        let mut report = Report {
            diagnostics: self.notes.clone(),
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
            report.diagnostics.extend(
                warnings
                    .into_iter()
                    .map(|warning| self.labelled(index, warning)),
            );
        }
        report.diagnostics.dedup();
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

fn somewhere_in(area: &Polygon) -> Option<kurbo::Point> {
    Some(region::point(area.interior_point()?.0))
}

/// Tells of what a model hides from above.
fn overhangs(recipe: &Recipe) -> Option<Diagnostic> {
    let Goal::Model(solid) = &recipe.goal else {
        return None;
    };
    let hidden = simulator::hidden(&solid.model, recipe.floor())?;
    Some(say!(
        "overhangs",
        "about {} of stock stays under overhangs, most at {}",
        Quantity::new("volume", hidden.volume, "mm³").to(0),
        hidden.at
    ))
}

/// Tells of what a profile has `left` that is more than an inside corner: a notch, or the bridge between two parts.
fn uncut_outline(recipe: &Recipe, left: &MultiPolygon) -> Option<Diagnostic> {
    let largest = left
        .iter()
        .max_by(|a, b| a.unsigned_area().total_cmp(&b.unsigned_area()))?;
    let area = largest.unsigned_area();
    if !matches!(recipe.goal, Goal::Profile(_)) || area < recipe.radius.powi(2) {
        return None;
    }
    let (at, tool) = (somewhere_in(largest)?, recipe.operation.tool.diameter);
    Some(say!(
        "narrow_gap",
        "the gap at {} is too narrow for the {} tool, so {} of stock stays in it",
        at,
        Quantity::length("tool", tool),
        Quantity::new("area", area, "mm²").to(1)
    ))
}

/// Tells of the stock that is `left` because of a fixture.
fn clamped(recipe: &Recipe, left: &MultiPolygon, unclamped: &MultiPolygon) -> Option<Diagnostic> {
    let clamped = region::open(
        &region::difference(left, unclamped),
        recipe.tolerance,
        recipe.tolerance,
    );
    let largest = clamped
        .iter()
        .max_by(|a, b| a.unsigned_area().total_cmp(&b.unsigned_area()))?;
    Some(say!(
        "clamped",
        "{} of stock stays under or beside a fixture, at {}",
        Quantity::new("area", clamped.unsigned_area(), "mm²").to(1),
        somewhere_in(largest)?
    ))
}

/// Tells of a channel that is `left` though the tool fits it.
fn channel(recipe: &Recipe, left: &MultiPolygon, unclamped: &MultiPolygon) -> Option<Diagnostic> {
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
    Some(say!(
        "narrow_channel",
        "the channel at {} has no room for loops, and is left; --allow-slotting would cut it",
        at
    ))
}
