//! Plans one group of regions on one stock: the strategy, then the finishing pass, then slotting.

use super::regions::Group;
use super::ways::Way;
use super::{Band, Slice};
use crate::geometry::{Boundary, MultiPolygon, region};
use crate::job::{Direction, Recipe, SlotPattern, Strategy};
use crate::planner::adaptive::clearing::{self, Entries};
use crate::planner::feeds;
use crate::planner::linking::site::Site;
use crate::planner::patterns::tracer::Tracer;
use crate::planner::patterns::trails;
use crate::planner::patterns::{classic, slot};
use crate::planner::route::Route;
use crate::planner::stock::Stock;
use crate::planner::style::Style;
use crate::setup::Workpiece;
use crate::support::error::Error;
use crate::support::monitor::Progress;
use kurbo::Point;
use rayon::prelude::*;

/// A predrilled hole under this many tool diameters leaves no room to start a spiral, so the helix goes down it.
const SPIRAL_ROOM: f64 = 1.1;

/// Another way must be quicker than the plain one by this share, or the gain may be an error of the clock.
const WORTH_A_CHANGE: f64 = 0.004;

/// The rows that finish a floor are this many radii of the tool's flat apart.
const SKIM_SPACING: f64 = 1.4;

/// A group and what it is cut out of, as climb milling sees them.
struct Ground {
    group: Group,
    air: MultiPolygon,
    blank: Option<MultiPolygon>,
    /// Where the user wants it entered.
    starts: Vec<Point>,
    /// Where the tool is beforehand.
    coming_from: Point,
}

/// The quickest of the ways to cut `slice`.
pub(super) fn plan(
    slice: &Slice,
    coming_from: Point,
    recipe: &Recipe,
    workpiece: &Workpiece,
    progress: &Progress,
) -> Result<Route, Error> {
    let band = &*slice.band;
    let repairs = recipe.repairs_of(slice.group.centres(), band.heights[0], band.floor());
    let eased = (repairs > 0).then(|| recipe.eased(repairs));
    let ways = if band.is_a_skim {
        vec![Way::PLAIN]
    } else {
        Way::after(repairs, recipe)
    };
    let recipe = eased.as_ref().unwrap_or(recipe);
    let ground = Ground::new(slice, coming_from, recipe);
    let timed = |(index, &way): (usize, &Way)| {
        let mut route = ground.climb(way, band, recipe, progress)?;
        if recipe.path.direction == Direction::Conventional {
            route.mirror();
        }
        let seconds = if ways.len() > 1 {
            slice.seconds(&route, recipe, workpiece)
        } else {
            0.0
        };
        Ok((
            if index == 0 {
                seconds * (1.0 - WORTH_A_CHANGE)
            } else {
                seconds
            },
            route,
        ))
    };
    let quicker = |a: (f64, Route), b: (f64, Route)| {
        Ok::<_, Error>(if b.0 < a.0 && !b.1.is_empty() { b } else { a })
    };
    let (_, mut route) = ways
        .par_iter()
        .enumerate()
        .map(timed)
        .try_reduce_with(quicker)
        .transpose()?
        .unwrap_or_default();
    if slice.is_finishing {
        route.mark_as_finishing();
    }
    Ok(route)
}

impl Ground {
    fn new(Slice { group, band, .. }: &Slice, mut coming_from: Point, recipe: &Recipe) -> Self {
        let (entry, air) = (recipe.entry, &band.air.region);
        let mut starts = entry.starts.clone();
        let small_holes = entry
            .predrilled
            .iter()
            .filter(|hole| hole.diameter < SPIRAL_ROOM * recipe.tool.diameter);
        starts.extend(small_holes.map(|hole| hole.centre));
        if entry.starts.is_empty() && air.0.is_empty() {
            starts.extend(recipe.path.slot.map(|slot| slot.start));
        }
        if recipe.path.direction == Direction::Climb {
            return Self {
                group: group.clone(),
                air: air.clone(),
                blank: band.blank.clone(),
                starts,
                coming_from,
            };
        }
        // Conventional milling is climb milling in a mirror.
        starts
            .iter_mut()
            .chain([&mut coming_from])
            .for_each(|at| at.y = -at.y);
        Self {
            group: group.mirrored(),
            air: region::mirrored(air),
            blank: band.blank.as_ref().map(region::mirrored),
            starts,
            coming_from,
        }
    }

    fn climb(
        &self,
        way: Way,
        band: &Band,
        recipe: &Recipe,
        progress: &Progress,
    ) -> Result<Route, Error> {
        let (group, helix_radius) = (&self.group, recipe.helix_radius);
        let styled = |engagement: f64| Style {
            retract_seconds: recipe.motion.retract_seconds(band.crossing - band.floor()),
            min_radius: way.exits * recipe.min_radius,
            // A scallop of this length is half a stepover high.
            longest_scallop: if way.laps_walls {
                2.0 * (recipe.radius * recipe.stepover).sqrt()
            } else {
                0.0
            },
            return_penalty: way.returns.unwrap_or_default(),
            ..Style::new(recipe, engagement)
        };
        let style = styled(recipe.aim);
        let returns = way.returns.and(recipe.return_engagement).map(styled);
        let stock = &mut Stock::new(region::bounds(group.centres()), recipe.radius, &self.air);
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
                recipe.path.strategy,
                recipe
                    .path
                    .slot
                    .filter(|slot| slot.pattern != SlotPattern::Constant),
            ) {
                _ if band.is_a_skim => {
                    classic::zigzag(&mut tracer, SKIM_SPACING * recipe.tool.nose().flat)?;
                    part.mark_as_finishing();
                }
                (Strategy::Contour, _) => classic::contour(&mut tracer, recipe.stepover)?,
                (Strategy::Zigzag, _) => classic::zigzag(&mut tracer, recipe.stepover)?,
                (_, Some(slot)) => part = slot::clear(slot, site, stock, recipe, progress)?,
                (_, None) => {
                    let depth = band.level_depth();
                    let slots = match way.slots {
                        Some(slope) if self.starts.is_empty() => {
                            trails::along_the_axis(site, slope, recipe.slot_passes(depth))
                        }
                        _ => Vec::new(),
                    };
                    let price = || feeds::helix_price(recipe, depth) + style.retract_seconds;
                    let entries = Entries {
                        slots: &slots,
                        lap: feeds::best_lap(recipe, depth),
                        is_contrary: way.is_contrary,
                        spiral_price: way.has_more_spirals.then(price),
                        coming_from: self.coming_from,
                        ..Entries::by_helix(helix_radius, &self.starts)
                    };
                    part = clearing::clear(site, stock, returns.as_ref(), entries, progress)?;
                }
            }
            stock.end_cut();
            route.append(part);
        }
        // Only the lap of the rounded walls can hold the engagement, so the corners and channels come after it.
        let blank = std::cell::LazyCell::new(|| self.blank.as_ref().map(Boundary::new));
        for centres in &group.finish {
            let site = &Site::new(centres, &style);
            let mut tracer = Tracer {
                site,
                stock,
                route: &mut route,
                helix_radius,
                progress,
            };
            tracer.finish_walls(recipe.allowance, recipe.path.spring_passes, blank.as_ref())?;
        }
        for tight in &group.tight {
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
        if !recipe.tool.nose().is_flat() && !route.is_empty() {
            let centres = if group.finish.0.is_empty() {
                &group.rough
            } else {
                &group.finish
            };
            super::ridges::level(&mut route, centres, &self.air, recipe, progress)?;
        }
        Ok(route)
    }
}
