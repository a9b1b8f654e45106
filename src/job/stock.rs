//! What the operations say of the stock.

use super::{Goal, OperationKind, Recipe, geometric_tolerance, rounded_centres, swept};
use crate::geometry::MultiPolygon;
use crate::geometry::region::{self, difference, grow, union};
use crate::setup::{Void, Workpiece};
use crate::support::error::Error;

/// The air of an open pocket goes on this far past its walls, mm, so that no sliver of stock stands along them.
const PAST_THE_WALLS: f64 = 0.05;

/// Where the tool may go to clear `stock` from round `boss`: up to `room` beyond the stock.
pub(crate) fn round_boss(boss: &MultiPolygon, stock: Option<&MultiPolygon>, room: f64) -> Result<MultiPolygon, Error> {
    let stock = stock.ok_or_else(|| Error::parameter("outside", "needs the stock, to know how far out to clear"))?;
    Ok(difference(&grow(stock, room, 1e-3 * room), boss))
}

/// Takes out of `workpiece` what the operations say is not there.
///
/// Each speaks only for its own pocket, and only where no earlier one has: what that took for material is material.
pub(crate) fn describe_stock(workpiece: &mut Workpiece, recipes: &[Recipe]) {
    let outlines: Option<Vec<&MultiPolygon>> = recipes.iter().map(|recipe| recipe.stock.as_ref()).collect();
    if let Some([first, others @ ..]) = outlines.as_deref() {
        workpiece.confine(&others.iter().fold((*first).clone(), |all, more| union(&all, more)));
    }
    for (index, recipe) in recipes.iter().enumerate() {
        let unspoken = |area| recipes[..index].iter().fold(area, |area, earlier| difference(&area, &earlier.drawn));
        if let Some(stock) = recipe.stock.as_ref().filter(|_| recipes.len() > 1) {
            let air = difference(&grow(&recipe.drawn, PAST_THE_WALLS, recipe.tolerance), stock);
            workpiece.voids.push(Void { region: unspoken(air), floor: f64::NEG_INFINITY, tolerance: 0.0 });
        }
        let operation = recipe.operation;
        // Finishing follows roughing: by the same tool, unless the user says otherwise.
        let is_finishing = operation.kind == OperationKind::Finish;
        let previous = operation.blank.previous_tool.or(is_finishing.then_some(operation.tool.diameter));
        if let Some(radius) = previous.filter(|_| matches!(recipe.goal, Goal::Pocket)).map(|diameter| diameter / 2.0) {
            let on_floor = operation.levels.floor_stock_to_leave.filter(|_| is_finishing).unwrap_or(0.0);
            let cleared = swept(&rounded_centres(&recipe.pocket, radius, recipe.left_before, None), radius);
            let tolerance = geometric_tolerance(radius);
            workpiece.voids.push(Void { region: unspoken(cleared), floor: recipe.floor() + on_floor, tolerance });
        }
        for hole in &recipe.operation.entry.predrilled {
            let disc = region::capsule(hole.centre, hole.centre, hole.diameter / 2.0, recipe.tolerance / 4.0);
            workpiece.voids.push(Void { region: disc.into(), floor: recipe.hole_floor(hole), tolerance: 0.0 });
        }
    }
    workpiece.voids.retain(|void| !void.region.0.is_empty());
}
