//! What the geometry alone tells of a job: the warnings, the stock that stays, and the area that is cleared.

use super::plan::Job;
use crate::geometry::{MultiPolygon, Polygon, place, region};
use crate::planner::Layout;
use crate::support::report::{Patch, Report};
use geo::{Area, InteriorPoint};

pub(super) struct Survey {
    pub report: Report,
    /// What each operation clears, over all its levels, mm².
    pub areas: Vec<f64>,
}

impl Job {
    pub(super) fn survey(&self, layouts: &[Layout]) -> Survey {
        let mut report = Report { warnings: self.notes.clone(), ..Report::default() };
        let mut areas = Vec::new();
        for (index, layout) in layouts.iter().enumerate() {
            let tally = layout.tally();
            areas.push(tally.area);
            report.removed_mm3 += tally.volume;
            // A later operation that goes as deep answers for its own pocket.
            let later =
                layouts[index + 1..].iter().filter(|later| later.recipe.floor() <= layout.recipe.floor() + 1e-3);
            let left = later.fold(tally.out_of_reach, |left, later| region::difference(&left, &later.recipe.pocket));
            let least = 1e-3 * layout.recipe.radius.powi(2);
            report.uncut.extend(left.iter().filter_map(patch).filter(|patch| patch.area_mm2 > least));

            let mut warnings = layout.warnings.clone();
            warnings.extend(layout.recipe.warnings(layout.workpiece));
            warnings.extend(clamped(layout, &left));
            warnings.extend(channel(layout, &left).filter(|_| layout.warnings.is_empty()));
            report.warnings.extend(warnings.into_iter().map(|warning| self.label(index) + &warning));
        }
        report.uncut.sort_by(|a, b| b.area_mm2.total_cmp(&a.area_mm2));
        Survey { report, areas }
    }
}

fn patch(area: &Polygon) -> Option<Patch> {
    Some(Patch { at: area.interior_point()?.into(), area_mm2: area.unsigned_area() })
}

fn somewhere_in(area: &Polygon) -> Option<String> {
    Some(place(region::point(area.interior_point()?.0)))
}

/// Tells of the stock that is `left` because of a fixture.
fn clamped(layout: &Layout, left: &MultiPolygon) -> Option<String> {
    layout.workpiece.fixtures.first()?;
    let clamped =
        region::open(&region::difference(left, &layout.unclamped), layout.recipe.tolerance, layout.recipe.tolerance);
    let largest = clamped.iter().max_by(|a, b| a.unsigned_area().total_cmp(&b.unsigned_area()))?;
    Some(format!(
        "{:.1} mm² of stock stays under or beside a fixture, at {}",
        clamped.unsigned_area(),
        somewhere_in(largest)?
    ))
}

/// Tells of a channel that is `left` though the tool fits it.
fn channel(layout: &Layout, left: &MultiPolygon) -> Option<String> {
    let recipe = layout.recipe;
    let is_large =
        |area: &&Polygon| !recipe.operation.path.allow_slotting && area.unsigned_area() > 4.0 * recipe.radius.powi(2);
    let large: MultiPolygon = left.iter().filter(is_large).cloned().collect();
    large.0.first()?;
    let centres = region::grow(
        &region::intersection(&large, &layout.unclamped),
        2.0 * recipe.tolerance - recipe.radius,
        recipe.tolerance,
    );
    let at = centres.iter().find_map(somewhere_in)?;
    Some(format!("the channel at {at} has no room for loops, and is left; --allow-slotting would cut it"))
}
