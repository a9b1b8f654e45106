//! What the geometry alone tells of a job: the warnings, the stock that stays, and the area that is cleared.

use super::plan::Job;
use crate::geometry::{MultiPolygon, Polygon, region};
use crate::job::Recipe;
use crate::operations::Checked;
use crate::planner::{Tally, Work};
use crate::setup::Workpiece;
use crate::support::diagnostic::Diagnostic;
use crate::support::report::{Patch, Report};
use crate::support::units::Quantity;
use geo::{Area, InteriorPoint};

pub(super) struct Survey {
    pub report: Report,
    /// What each operation clears, over all its levels, mm², where that is known exactly.
    pub areas: Vec<Option<f64>>,
}

impl Job {
    pub(super) fn survey(
        &self,
        operations: &[Checked],
        works: &[Box<dyn Work + '_>],
        workpiece: &Workpiece,
    ) -> Survey {
        let mut report = Report {
            diagnostics: self.notes.clone(),
            ..Report::default()
        };
        let mut areas = Vec::new();
        for (
            index,
            (
                Checked {
                    operation,
                    recipe,
                    kind,
                },
                work,
            ),
        ) in operations.iter().zip(works).enumerate()
        {
            let mut tally = work.tally();
            areas.push(tally.area);
            report.removed_mm3 += tally.volume;
            report.count_minimum(
                tally.area.unwrap_or(tally.volume / recipe.level_depth()),
                &recipe.feeds,
            );
            // A later operation that goes as deep answers for its own pocket.
            for Checked { recipe: later, .. } in &operations[index + 1..] {
                if later.floor <= recipe.floor + 1e-3 && later.scallop.is_none() {
                    tally.out_of_reach = region::difference(&tally.out_of_reach, &later.pocket);
                }
            }
            let (left, least) = (&tally.out_of_reach, 1e-3 * recipe.radius.powi(2));
            report.uncut.extend(
                left.iter()
                    .filter_map(patch)
                    .filter(|patch| patch.area_mm2 > least),
            );
            report
                .skipped
                .extend(left_whole(&recipe.pocket, left).filter_map(patch));
            let mut warnings = work.warnings(&tally);
            if warnings.iter().all(|warning| warning.code != "too_small") {
                warnings.extend(kind.warning(recipe, left));
            }
            warnings.extend(recipe.warnings(workpiece, operation.cut.rpm));
            warnings.extend(
                workpiece
                    .fixtures
                    .first()
                    .and_then(|_| clamped(recipe, &tally)),
            );
            warnings.extend(above_the_top(recipe, &tally));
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

fn above_the_top(recipe: &Recipe, tally: &Tally) -> Option<Diagnostic> {
    let [top, highest] = [("top", recipe.top), ("stock", tally.highest)]
        .map(|(name, z)| Quantity::length(name, z).bare());
    (tally.highest > recipe.top + 1e-3).then(|| {
        say!(
            "above_top",
            "stock still stands above its top of Z{}, up to Z{}, so that is cut too",
            top,
            highest
        )
    })
}

/// Tells of the stock that is left because of a fixture.
fn clamped(recipe: &Recipe, tally: &Tally) -> Option<Diagnostic> {
    let clamped = region::open(
        &region::difference(&tally.out_of_reach, &tally.unclamped),
        recipe.tolerance,
        recipe.tolerance,
    );
    Some(say!(
        "clamped",
        "{} of stock stays under or beside a fixture, at {}",
        Quantity::new("area", clamped.unsigned_area(), "mm²").to(1),
        region::somewhere_in(region::largest(&clamped)?)?
    ))
}
