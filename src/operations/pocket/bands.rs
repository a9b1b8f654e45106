//! Splits a pocket's depth wherever the material that it finds changes shape.

use crate::geometry::MultiPolygon;
use crate::job::Recipe;
use crate::planner::levels::{Band, regions};
use crate::planner::{InProcess, SAME_FLOOR};
use crate::support::error::Error;
use crate::support::limits;

/// Each band and its material, from the stock's top, whatever the operation's own: nothing above that is gone by itself.
pub(super) fn bands(
    recipe: &Recipe,
    stock: &InProcess,
) -> Result<Vec<(Band, MultiPolygon)>, Error> {
    let top = stock.workpiece.top;
    let inside = recipe.floor + SAME_FLOOR..top - SAME_FLOOR;
    let floors = stock
        .voids_to(&recipe.pocket, top)
        .map(|void| void.floor)
        .chain([recipe.top]);
    let mut breaks: Vec<f64> = floors
        .filter(|z| inside.contains(z))
        .chain([top, recipe.floor])
        .collect();
    breaks.sort_by(|a, b| b.total_cmp(a));
    breaks.dedup_by(|a, b| *b - *a < SAME_FLOOR);
    breaks
        .windows(2)
        .map(|pair| band(recipe, stock, pair[0], pair[1]))
        .collect()
}

fn band(
    recipe: &Recipe,
    stock: &InProcess,
    top: f64,
    floor: f64,
) -> Result<(Band, MultiPolygon), Error> {
    let (pocket, just_above) = (&recipe.pocket, floor + 0.95 * SAME_FLOOR);
    let cut_before = stock
        .voids_to(pocket, just_above)
        .map(|void| void.tolerance)
        .fold(0.0, f64::max);
    let tolerance = recipe.tolerance.max(cut_before);
    let mut material = stock.section(pocket, just_above);
    if cut_before > 0.0 {
        material = regions::without_slivers(&material, tolerance);
    }
    let for_flutes = recipe
        .tool
        .flute_length
        .map_or(1.0, |length| ((top - floor) / length - 1e-9).ceil());
    let count = if material.0.is_empty() {
        1.0
    } else {
        recipe.level_count(top - floor).max(for_flutes)
    };
    limits::check_limit(
        "the number of levels in the stock above the top",
        count,
        limits::LEVELS as f64,
    )?;
    let heights = (0..=count as usize)
        .map(|level| top + (floor - top) * level as f64 / count)
        .collect();
    Ok((
        Band::new(
            pocket,
            &material,
            heights,
            stock.workpiece.top,
            tolerance,
            recipe,
        ),
        material,
    ))
}
