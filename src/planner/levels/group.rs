//! Plans one group of regions on one stock: the strategy, then the finishing pass, then slotting.

use super::bands::Band;
use super::regions::Group;
use super::ways::Way;
use crate::geometry::{Boundary, MultiPolygon, region};
use crate::job::{Direction, Recipe, Slot, SlotPattern, Strategy};
use crate::planner::adaptive::clearing::{self, Entries};
use crate::planner::feeds;
use crate::planner::linking::site::Site;
use crate::planner::patterns::tracer::Tracer;
use crate::planner::patterns::trails;
use crate::planner::patterns::{classic, slot};
use crate::planner::route::Route;
use crate::planner::stock::Stock;
use crate::planner::style::Style;
use crate::program::gcode::Precision;
use crate::setup::Workpiece;
use crate::support::error::Error;
use crate::support::monitor::Progress;
use kurbo::Point;
use rayon::prelude::*;

/// A predrilled hole under this many tool diameters leaves no room to start a spiral, so the helix goes down it.
const SPIRAL_ROOM: f64 = 1.1;

/// Another way must be quicker than the plain one by this share, or the gain may be an error of the clock.
const WORTH_A_CHANGE: f64 = 0.004;

/// What a group is cut out of.
#[derive(Clone, Copy)]
pub(crate) struct Ground<'a> {
    pub workpiece: &'a Workpiece,
    pub pocket: &'a MultiPolygon,
    pub band: &'a Band,
    pub precision: Precision,
    pub air: &'a MultiPolygon,
    /// The blank, where it does not fill the pocket.
    pub blank: Option<&'a MultiPolygon>,
    /// How far the tool rises to cross it, mm.
    pub retract: f64,
    /// Where the tool is beforehand.
    pub coming_from: Point,
}

/// The quickest of the ways to cut `group`.
pub(crate) fn plan(
    group: &Group,
    ground: Ground,
    recipe: &Recipe,
    progress: &Progress,
) -> Result<Route, Error> {
    if recipe.repairs.is_empty() {
        return quickest(&Way::all(recipe), group, ground, recipe, progress);
    }
    let repairs = recipe.repairs_of(
        &group.centres(),
        ground.band.heights[0],
        ground.band.floor(),
    );
    quickest(
        &Way::after(repairs, recipe),
        group,
        ground,
        &recipe.eased(repairs),
        progress,
    )
}

fn quickest(
    ways: &[Way],
    group: &Group,
    ground: Ground,
    recipe: &Recipe,
    progress: &Progress,
) -> Result<Route, Error> {
    if let [only] = ways[..] {
        return plan_by(only, group, ground, recipe, progress);
    }
    let centres = group.centres();
    let timed = |(index, &way): (usize, &Way)| {
        let route = plan_by(way, group, ground, recipe, progress)?;
        let seconds = feeds::seconds(&route, &centres, ground, recipe);
        Ok((
            if index == 0 {
                seconds * (1.0 - WORTH_A_CHANGE)
            } else {
                seconds
            },
            route,
        ))
    };
    let quicker =
        |a: (f64, Route), b: (f64, Route)| Ok(if b.0 < a.0 && !b.1.is_empty() { b } else { a });
    ways.par_iter()
        .enumerate()
        .map(timed)
        .try_reduce_with(quicker)
        .map_or(Ok(Route::default()), |best| Ok(best?.1))
}

fn plan_by(
    way: Way,
    group: &Group,
    ground: Ground,
    recipe: &Recipe,
    progress: &Progress,
) -> Result<Route, Error> {
    let air = ground.air;
    let operation = recipe.operation;
    let small_holes = operation
        .entry
        .predrilled
        .iter()
        .filter(|hole| hole.diameter < SPIRAL_ROOM * operation.tool.diameter);
    let slot_end = operation
        .path
        .slot
        .filter(|_| operation.entry.starts.is_empty() && air.0.is_empty())
        .map(|slot| slot.start);
    let is_plain_slot =
        |slot: Slot| slot.start == Point::ZERO || slot.pattern == SlotPattern::Constant;
    if !operation.path.slot.is_none_or(is_plain_slot) {
        return Err(Error::parameter(
            "origin",
            "a circular or cycloid slot is cut only from the program's zero",
        ));
    }
    let mut starts: Vec<Point> = operation
        .entry
        .starts
        .iter()
        .copied()
        .chain(small_holes.map(|hole| hole.centre))
        .chain(slot_end)
        .collect();
    if operation.path.direction == Direction::Climb {
        return climb(way, group, ground, &starts, recipe, progress);
    }
    // Conventional milling is climb milling in a mirror.
    starts.iter_mut().for_each(|start| start.y = -start.y);
    let blank = ground.blank.map(region::mirrored);
    let coming_from = Point::new(ground.coming_from.x, -ground.coming_from.y);
    let image = Ground {
        air: &region::mirrored(air),
        blank: blank.as_ref(),
        coming_from,
        ..ground
    };
    let mut route = climb(way, &group.mirrored(), image, &starts, recipe, progress)?;
    route.mirror();
    Ok(route)
}

fn climb(
    way: Way,
    group: &Group,
    ground: Ground,
    starts: &[Point],
    recipe: &Recipe,
    progress: &Progress,
) -> Result<Route, Error> {
    let (operation, helix_radius) = (recipe.operation, recipe.helix_radius);
    let styled = |engagement: f64| Style {
        retract_seconds: recipe.motion.retract_seconds(ground.retract),
        min_radius: way.exits * recipe.min_radius,
        // A scallop of this length is half a stepover high.
        longest_scallop: if way.laps_walls {
            2.0 * (recipe.radius * recipe.stepover).sqrt()
        } else {
            0.0
        },
        wariness: way.returns.unwrap_or_default(),
        ..Style::new(recipe, engagement)
    };
    let style = styled(recipe.aim);
    let returns = recipe
        .return_engagement
        .filter(|_| way.returns.is_some())
        .map(styled);
    let stock = &mut Stock::new(region::bounds(&group.centres()), recipe.radius, ground.air);
    let mut route = Route::default();
    for centres in &group.rough {
        let (site, mut part) = (&Site::new(centres, &style), Route::default());
        let mut tracer = Tracer {
            site,
            stock,
            route: &mut part,
            helix_radius,
            progress,
        };
        match (
            operation.path.strategy,
            operation
                .path
                .slot
                .filter(|slot| slot.pattern != SlotPattern::Constant),
        ) {
            (Strategy::Contour, _) => classic::contour(&mut tracer, recipe.stepover)?,
            (Strategy::Zigzag, _) => classic::zigzag(&mut tracer, recipe.stepover)?,
            (Strategy::Adaptive, Some(slot)) => {
                part = slot::clear(slot, site, stock, recipe, progress)?
            }
            (Strategy::Adaptive, None) => {
                let depth = ground.band.level_depth();
                let slots = way
                    .slots
                    .filter(|_| starts.is_empty())
                    .map(|slope| trails::along_the_axis(site, slope, recipe.slot_passes(depth)));
                let price =
                    || feeds::helix_price(recipe, depth, ground.precision) + style.retract_seconds;
                let entries = Entries {
                    slots: slots.as_deref().unwrap_or_default(),
                    lap: feeds::best_lap(recipe, depth),
                    is_contrary: way.is_contrary,
                    spiral_price: way.has_more_spirals.then(price),
                    coming_from: ground.coming_from,
                    ..Entries::by_helix(helix_radius, starts)
                };
                part = clearing::clear(site, stock, returns.as_ref(), entries, progress)?;
            }
        }
        stock.end_cut();
        route.append(part);
    }
    // Only the lap of the rounded walls can hold the engagement, so the corners and channels come after it.
    let blank = ground
        .blank
        .filter(|_| recipe.allowance > 0.0)
        .map(Boundary::new);
    for centres in &group.finish {
        let site = &Site::new(centres, &style);
        let mut tracer = Tracer {
            site,
            stock,
            route: &mut route,
            helix_radius,
            progress,
        };
        tracer.finish_walls(
            recipe.allowance,
            operation.path.spring_passes,
            blank.as_ref(),
        )?;
    }
    if let Some(tight) = &group.tight {
        let site = &Site::new(tight, &style);
        Tracer {
            site,
            stock,
            route: &mut route,
            helix_radius,
            progress,
        }
        .slot_walls()?;
    }
    if !operation.tool.nose().is_flat() && !route.is_empty() {
        super::ridges::level(
            &mut route,
            if group.finish.0.is_empty() {
                &group.rough
            } else {
                &group.finish
            },
            ground.air,
            recipe,
            progress,
        )?;
    }
    Ok(route)
}
