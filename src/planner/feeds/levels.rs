//! Lays the flat routes out in depth, level after level.

use super::clearance::Clearance;
use super::skin::Skin;
use super::timed::{Timed, schedule};
use super::writer::{Level, Writer};
use crate::geometry::{Boundary, MultiPolygon};
use crate::job::Order;
use crate::planner::{Band, Layout, Route};
use crate::program::gcode::Precision;
use crate::program::toolpath::Section;
use crate::support::error::Error;
use crate::support::monitor::Progress;

/// An operation's moves.
pub(crate) struct Cutting {
    pub section: Section,
    /// The Z of the highest stock that it cuts.
    pub highest: f64,
}

/// Plans `layout`. None if it has nothing to cut.
pub(crate) fn section(layout: &Layout, precision: Precision, progress: &Progress) -> Result<Option<Cutting>, Error> {
    let Layout { recipe, bands, .. } = layout;
    let routes = layout.plan(progress)?;
    let centres: Vec<MultiPolygon> = layout.groups.iter().map(|group| group.centres()).collect();
    let timed: Vec<_> =
        bands.iter().zip(&routes).map(|(band, routes)| schedule_band(layout, band, routes, &centres)).collect();

    let mut levels = Vec::new();
    for (band, groups) in bands.iter().zip(&timed) {
        for pair in band.heights.windows(2) {
            let cutting = groups.iter().enumerate().filter(|(_, route)| !route.is_empty());
            levels.extend(cutting.map(|(group, route)| Level {
                group,
                centres: &centres[group],
                route,
                top: pair[0],
                floor: pair[1],
            }));
        }
    }
    let Some(highest) = levels.first().map(|level| level.top) else { return Ok(None) };
    if recipe.operation.levels.order == Order::ByPocket {
        levels.sort_by_key(|level| level.group);
    }
    let mut writer = Writer::new(layout, precision, levels.iter().map(|level| level.route.len()).sum());
    levels.iter().for_each(|level| writer.level(level));
    Ok(writer.finish().map(|section| Cutting { section, highest }))
}

/// The route of each group, with its feeds.
fn schedule_band<'a>(
    layout: &Layout,
    band: &Band,
    routes: &'a [Route],
    centres: &[MultiPolygon],
) -> Vec<Vec<Timed<'a>>> {
    let recipe = layout.recipe;
    let skin = Skin::new(recipe, band);
    let air = (!band.air.0.is_empty()).then(|| Boundary::new(&band.air));
    let timed =
        |(route, centres)| schedule(route, &Clearance { recipe, centres, air: air.as_ref() }, band, skin.as_ref());
    routes.iter().zip(centres).map(timed).collect()
}
