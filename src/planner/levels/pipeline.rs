//! From slices to moves: a route for each, then its feeds, then each of its levels.

use super::regions::Group;
use super::ways::Way;
use super::{Band, group};
use crate::geometry::{MultiPolygon, region};
use crate::job::{Order, Recipe};
use crate::planner::feeds::{Level, Timed, Writer, schedule};
use crate::planner::{InProcess, Route, Tally};
use crate::program::block::Timing;
use crate::program::toolpath::Section;
use crate::setup::{Void, Workpiece};
use crate::support::diagnostic::Diagnostic;
use crate::support::error::Error;
use crate::support::monitor::Progress;
use geo::Area;
use kurbo::Point;
use rayon::prelude::*;
use std::sync::Arc;

/// One group of regions in one band.
pub(crate) struct Slice {
    pub group: Group,
    pub band: Arc<Band>,
    /// What it clears, where the tool may then stay down.
    pub voids: Vec<Void>,
    /// Roughly where it leaves the tool.
    pub middle: Point,
    /// Whether it begins near the very end of the slice before, and so must wait for that one's route.
    pub follows_on: bool,
    pub is_finishing: bool,
}

impl Slice {
    pub fn new(group: Group, band: Arc<Band>) -> Self {
        Self {
            group,
            band,
            voids: Vec::new(),
            middle: Point::ZERO,
            follows_on: false,
            is_finishing: false,
        }
    }

    /// Its levels, down to the floor or to a skin.
    fn levels<'a>(
        &'a self,
        route: &'a [Timed],
        recipe: &Recipe,
    ) -> impl Iterator<Item = Level<'a>> + use<'a> {
        let lowest = self.group.floor(recipe);
        let pairs = self
            .band
            .heights
            .windows(2)
            .filter(move |pair| pair[0] > lowest + 1e-6);
        pairs.map(move |pair| Level {
            centres: self.group.centres(),
            route,
            top: pair[0],
            floor: pair[1].max(lowest),
        })
    }

    /// How long `route` takes for one level.
    pub(super) fn seconds(&self, route: &Route, recipe: &Recipe, workpiece: &Workpiece) -> f64 {
        let timed = schedule(route, self.group.centres(), &self.band, recipe);
        let mut writer = Writer::new(recipe, InProcess::new(workpiece));
        self.levels(&timed, recipe)
            .take(1)
            .for_each(|level| writer.level(&level));
        writer.finish().map_or(0.0, |section| {
            Timing::new(&section.blocks(), recipe.motion).total_seconds()
        })
    }
}

/// The progress that planning slices with this `area` of material will report.
pub(crate) fn effort(area: f64, recipe: &Recipe) -> f64 {
    Way::all(recipe).len() as f64 * area
}

/// Cuts `slices` in turn, or in `order` of level all of them at each height. None if there is nothing to cut.
pub(crate) fn cut(
    slices: &[&Slice],
    order: Order,
    recipe: &Recipe,
    stock: &InProcess,
    progress: &Progress,
) -> Result<Option<Section>, Error> {
    let routes = routes(slices, recipe, stock.workpiece, progress)?;
    let timed: Vec<Vec<Timed>> = slices
        .par_iter()
        .zip(&routes)
        .map(|(slice, route)| schedule(route, slice.group.centres(), &slice.band, recipe))
        .collect();
    let mut levels = Vec::new();
    for (slice, route) in slices.iter().zip(&timed) {
        levels.extend(
            slice
                .levels(route, recipe)
                .map(|level| (level, &slice.voids)),
        );
    }
    if order == Order::ByLevel {
        levels.sort_by(|(a, _), (b, _)| b.top.total_cmp(&a.top));
    }
    let mut writer = Writer::new(recipe, stock.clone());
    writer.reserve(levels.iter().map(|(level, _)| level.route.len()).sum());
    for (level, voids) in levels {
        writer.level(&level);
        writer.stay_down_over(voids);
    }
    Ok(writer.finish())
}

/// Runs of slices that follow on are planned side by side, so each knows only roughly where the last one ends.
fn routes(
    slices: &[&Slice],
    recipe: &Recipe,
    workpiece: &Workpiece,
    progress: &Progress,
) -> Result<Vec<Route>, Error> {
    let runs: Vec<&[&Slice]> = slices.chunk_by(|_, next| next.follows_on).collect();
    let routes_of = |index: usize| {
        let mut here = runs[..index]
            .last()
            .and_then(|run| run.last())
            .unwrap_or(&slices[0])
            .middle;
        let mut routes = Vec::new();
        for slice in runs[index] {
            let route = group::plan(slice, here, recipe, workpiece, progress)?;
            here = route.end_pose().map_or(here, |pose| pose.at);
            routes.push(route);
        }
        Ok(routes)
    };
    let routes: Vec<Vec<Route>> = (0..runs.len())
        .into_par_iter()
        .with_max_len(1)
        .map(routes_of)
        .collect::<Result<_, Error>>()?;
    Ok(routes.into_iter().flatten().collect())
}

/// Tells of a channel that is left though the tool fits it.
pub(crate) fn warning_of_a_channel(recipe: &Recipe, tally: &Tally) -> Option<Diagnostic> {
    let large: MultiPolygon = tally
        .out_of_reach
        .iter()
        .filter(|area| area.unsigned_area() > 4.0 * recipe.radius.powi(2))
        .cloned()
        .collect();
    if recipe.path.allow_slotting || large.0.is_empty() {
        return None;
    }
    let open = region::intersection(&large, &tally.unclamped);
    let centres = region::grow(
        &open,
        2.0 * recipe.tolerance - recipe.radius,
        recipe.tolerance,
    );
    let at = centres.iter().find_map(region::somewhere_in)?;
    Some(say!(
        "narrow_channel",
        "the channel at {} has no room for loops, and is left; --allow-slotting would cut it",
        at
    ))
}
