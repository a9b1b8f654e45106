//! Lays the flat routes out in depth, level after level.

use super::clearance::Clearance;
use super::film::Film;
use super::timed::{Timed, schedule};
use super::writer::{Level, Writer};
use crate::geometry::{Boundary, MultiPolygon};
use crate::job::{Order, Recipe};
use crate::planner::levels::group::Ground;
use crate::planner::{Band, Cutting, Layout, Route};
use crate::program::block::Timing;
use crate::program::gcode::Precision;

use crate::support::error::Error;
use crate::support::monitor::Progress;

/// Plans `layout`. None if it has nothing to cut.
pub(crate) fn section(
    layout: &Layout,
    precision: Precision,
    progress: &Progress,
) -> Result<Option<Cutting>, Error> {
    let Layout { recipe, bands, .. } = layout;
    let routes = layout.plan(precision, progress)?;
    let centres: Vec<MultiPolygon> = layout.groups.iter().map(|group| group.centres()).collect();
    let timed: Vec<_> = bands
        .iter()
        .zip(&routes)
        .map(|(band, routes)| schedule_routes(recipe, &recipe.pocket, band, routes, &centres))
        .collect();

    let floors: Vec<f64> = layout
        .groups
        .iter()
        .map(|group| group.floor(recipe))
        .collect();
    let mut levels = Vec::new();
    for (band, groups) in bands.iter().zip(&timed) {
        for pair in band.heights.windows(2) {
            let cutting = groups
                .iter()
                .enumerate()
                .filter(|&(group, route)| !route.is_empty() && pair[0] > floors[group] + 1e-6);
            levels.extend(cutting.map(|(group, route)| Level {
                group,
                centres: &centres[group],
                route,
                top: pair[0],
                floor: pair[1].max(floors[group]),
            }));
        }
    }
    let Some(highest) = levels.first().map(|level| level.top) else {
        return Ok(None);
    };
    if recipe.operation.levels.order == Order::ByPocket {
        levels.sort_by_key(|level| level.group);
    }
    let mut writer = Writer::new(recipe, layout.workpiece, &layout.drilled, precision);
    writer.reserve(levels.iter().map(|level| level.route.len()).sum());
    levels.iter().for_each(|level| writer.level(level));
    Ok(writer.finish().map(|section| Cutting { section, highest }))
}

/// The route of each group of `pocket`, with its feeds.
pub(crate) fn schedule_routes<'a>(
    recipe: &Recipe,
    pocket: &MultiPolygon,
    band: &Band,
    routes: &'a [Route],
    centres: &[MultiPolygon],
) -> Vec<Vec<Timed<'a>>> {
    let film = Film::new(recipe, pocket, band);
    let air = (!band.air.0.is_empty()).then(|| Boundary::new(&band.air));
    let timed = |(route, centres)| {
        schedule(
            route,
            &Clearance {
                recipe,
                centres,
                air: air.as_ref(),
            },
            band,
            film.as_ref(),
        )
    };
    routes.iter().zip(centres).map(timed).collect()
}

/// How long `route` takes for one level of `ground`, within `centres`.
pub(crate) fn seconds(
    route: &Route,
    centres: &MultiPolygon,
    ground: Ground,
    recipe: &Recipe,
) -> f64 {
    let timed = schedule_routes(
        recipe,
        ground.pocket,
        ground.band,
        std::slice::from_ref(route),
        std::slice::from_ref(centres),
    );
    let mut writer = Writer::new(recipe, ground.workpiece, &[], ground.precision);
    writer.level(&Level {
        group: 0,
        centres,
        route: &timed[0],
        top: ground.band.heights[0],
        floor: ground.band.heights[1],
    });
    writer.finish().map_or(0.0, |section| {
        Timing::new(&section.blocks(), recipe.motion).total_seconds()
    })
}
