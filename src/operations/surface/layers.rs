//! Level passes that take stock down first, wherever it would bury the tool.

use super::DEEPEST;
use super::field::Field;
use super::fronts::Zone;
use super::locations::Locations;
use super::pass::Passes;
use super::patterns::dropped;
use super::standing::Standing;
use crate::support::error::Error;
use crate::support::limits::{self, check_limit};
use crate::support::monitor::Progress;
use glam::Mat2;

/// From the top down, each with the locations that it keeps to.
pub(super) fn of<'a>(
    field: &'a Field,
    standing: &Standing,
    progress: &Progress,
) -> Result<Vec<(Locations<'a>, Passes)>, Error> {
    let (grid, pitch, deepest) = (&field.heights, field.pitch(), field.surfacing.deepest);
    // Stock that stands only against the tool's side is a wall's, and is taken from the top down anyway.
    let core = (field.nose.flat + field.nose.corner / 2.0).min(field.nose.radius - 2.0 * pitch);
    let over = standing.heights.spread(core.max(pitch), f32::max);
    let is_buried = |index: usize| {
        field.nodes[index].is_wanted
            && f64::from(over.values[index] - grid.values[index]) > deepest
            && field.allows(field.location(index).tip)
    };
    let Some(top) = (0..grid.count())
        .filter(|&index| is_buried(index))
        .map(|index| over.values[index])
        .reduce(f32::max)
    else {
        return Ok(Vec::new());
    };
    let buried = grid
        .with(|index| f32::from(is_buried(index)))
        .spread(3.0 * pitch, f32::max);
    let lowest = (0..grid.count())
        .filter(|&index| is_buried(index))
        .map(|index| grid.values[index])
        .fold(top, f32::min);
    let (step, spacing) = (
        deepest / DEEPEST,
        field
            .recipe
            .stepover
            .min(field.nose.flat + field.nose.corner / 2.0),
    );
    let count = ((f64::from(top - lowest) - deepest) / step).ceil();
    check_limit("the number of levels", count, limits::LEVELS as f64)?;
    let metric = Mat2::IDENTITY * (pitch / spacing).powi(2) as f32;
    let mut layers = Vec::new();
    for layer in 1..=count as usize {
        let floor = f64::from(top) - step * layer as f64;
        let is_cut = |index: usize| {
            let [tip, stock] = [grid, &over].map(|all| f64::from(all.values[index]));
            buried.values[index] > 0.0
                && tip + deepest < floor + step
                && stock > floor + step / 10.0
        };
        let is_barred = |index: usize| {
            f64::from(grid.values[index]) > floor || field.lowest(grid.place(index)) > floor
        };
        let zone = Zone::new(
            &grid.with(|index| f32::from(is_cut(index))),
            is_barred,
            vec![metric; grid.count()],
        );
        let locations = Locations {
            floor,
            ..field.locations()
        };
        layers.push((
            locations,
            Passes {
                all: dropped(zone.lines(), locations),
                reach: 1.5 * spacing,
            },
        ));
        progress.advance(0.0)?;
    }
    Ok(layers)
}
