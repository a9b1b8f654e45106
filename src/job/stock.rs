//! What the operations say of the stock.

use super::{Goal, OperationKind, Recipe, geometric_tolerance, holding, rounded_centres, swept};
use crate::geometry::MultiPolygon;
use crate::geometry::region::{self, difference, grow, union};
use crate::setup::{Void, Workpiece};
use crate::support::error::Error;

/// The air of an open pocket goes on this far past its walls, mm, so that no sliver of stock stands along them.
const PAST_THE_WALLS: f64 = 0.05;

/// Where the tool may go to clear `stock` from round `boss`: up to `room` beyond the stock.
pub(crate) fn round_boss(
    boss: &MultiPolygon,
    stock: Option<&MultiPolygon>,
    room: f64,
) -> Result<MultiPolygon, Error> {
    let stock = stock.ok_or_else(|| {
        Error::parameter("outside", "needs the stock, to know how far out to clear")
    })?;
    Ok(difference(&grow(stock, room, 1e-3 * room), boss))
}

/// Takes out of `workpiece` what the operations say is not there, and has `recipes` leave what must hold the rest.
///
/// Each speaks only for its own pocket, and only where no earlier one has: what that took for material is material.
pub(crate) fn describe_stock(workpiece: &mut Workpiece, recipes: &mut [Recipe]) {
    add_air(workpiece, recipes);
    // A previous tool has left the same skin as this one must.
    holding::hold(recipes, workpiece);
    for (index, recipe) in recipes.iter().enumerate() {
        for void in left_by_previous_tool(recipe) {
            workpiece.voids.push(Void {
                region: unspoken(void.region, &recipes[..index]),
                ..void
            });
        }
        for hole in &recipe.operation.entry.predrilled {
            let disc = region::capsule(
                hole.centre,
                hole.centre,
                hole.diameter / 2.0,
                recipe.tolerance / 4.0,
            );
            workpiece.voids.push(Void {
                region: disc.into(),
                floor: recipe.hole_floor(hole),
                tolerance: 0.0,
            });
        }
    }
    workpiece.voids.retain(|void| !void.region.0.is_empty());
}

fn unspoken(area: MultiPolygon, earlier: &[Recipe]) -> MultiPolygon {
    earlier
        .iter()
        .fold(area, |area, earlier| difference(&area, &earlier.drawn))
}

fn add_air(workpiece: &mut Workpiece, recipes: &[Recipe]) {
    let outlines: Option<Vec<&MultiPolygon>> =
        recipes.iter().map(|recipe| recipe.stock.as_ref()).collect();
    if let Some([first, others @ ..]) = outlines.as_deref() {
        workpiece.confine(
            &others
                .iter()
                .fold((*first).clone(), |all, more| union(&all, more)),
        );
    }
    if recipes.len() == 1 {
        return;
    }
    for (index, recipe) in recipes.iter().enumerate() {
        if let Some(stock) = &recipe.stock {
            let air = difference(
                &grow(&recipe.drawn, PAST_THE_WALLS, recipe.tolerance),
                stock,
            );
            let region = unspoken(air, &recipes[..index]);
            workpiece.voids.push(Void {
                region,
                floor: f64::NEG_INFINITY,
                tolerance: 0.0,
            });
        }
    }
}

fn left_by_previous_tool(recipe: &Recipe) -> Vec<Void> {
    let operation = recipe.operation;
    let (Some(diameter), Goal::Pocket) = (operation.blank.previous_tool, &recipe.goal) else {
        return Vec::new();
    };
    let (radius, tolerance) = (diameter / 2.0, geometric_tolerance(diameter / 2.0));
    let mut floor = recipe.floor();
    if operation.kind == OperationKind::Finish {
        floor += operation.levels.floor_stock_to_leave.unwrap_or(0.0);
    }
    let cleared = swept(
        &rounded_centres(&recipe.pocket, radius, recipe.left_before, None),
        radius,
    );
    match &recipe.skin {
        None => vec![Void {
            region: cleared,
            floor,
            tolerance,
        }],
        Some(skin) => vec![
            Void {
                region: difference(&cleared, &skin.region),
                floor,
                tolerance,
            },
            Void {
                region: cleared,
                floor: floor.max(skin.top),
                tolerance,
            },
        ],
    }
}
