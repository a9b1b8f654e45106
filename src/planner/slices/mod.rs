//! Work whose outline changes with depth: a model, or a channel with tabs in it.
//!
//! It goes down in tiers. Each tier is cut at its floor first, and then in steps back up.

mod ledger;
mod leftovers;
mod order;
mod solid;
mod tiers;

use super::feeds::{self, Level, Writer};
use super::levels::group::{self, Ground};
use super::levels::regions::{self, Group};
use super::levels::ways::Way;
use super::{Band, Cleared, Cutting, Route, Tally, Work};
use crate::geometry::MultiPolygon;
use crate::geometry::region::{self, difference, grow, intersection};
use crate::job::{CORNER, Hold, Order, Profile, Recipe, swept};
use crate::program::gcode::Precision;
use crate::setup::Workpiece;
use crate::support::diagnostic::Diagnostic;
use crate::support::error::Error;
use crate::support::monitor::Progress;
use geo::Area;
use kurbo::Point;
use ledger::Ledger;
use rayon::prelude::*;

/// A region is passed over if all of its material is thinner than this many tool radii: at a tier's floor, and on a step.
/// What a step leaves, the next one up takes.
const THINNEST: [f64; 2] = [0.01, 0.027];
/// The same in mm, for a large tool.
const THINNEST_MM: [f64; 2] = [0.03, 0.08];

/// A height to cut at, and where the tool may go there.
struct Opening {
    floor: f64,
    free: MultiPolygon,
}

/// One region at one height.
struct Slice {
    tier: usize,
    group: Group,
    /// The part of the opening that it lies in.
    pocket: MultiPolygon,
    band: Band,
    /// What it sweeps, and with a bull nose what its flat does.
    cleared: Vec<Cleared>,
    /// Of its material, mm².
    area: f64,
    /// Of the box round its material.
    middle: Point,
    /// Whether it is above its tier's floor.
    is_a_step: bool,
    is_finishing: bool,
}

pub(crate) struct Slicing<'a> {
    /// With nothing to leave: the openings have that in them.
    recipe: Recipe<'a>,
    given: &'a Recipe<'a>,
    workpiece: &'a Workpiece,
    ledger: Ledger<'a>,
    earlier: Vec<Cleared>,
    /// Where the tool's centre may be, if the stock has an edge.
    near: Option<MultiPolygon>,
    /// In an order that they can be cut in.
    slices: Vec<Slice>,
    tiers: usize,
    /// Its tabs and its skin.
    holds: Vec<Hold>,
    /// What it would leave empty, if the tool could get everywhere.
    wanted: Vec<Opening>,
    /// Whether the holder has had to keep away from anything.
    is_held_off: bool,
    warnings: Vec<Diagnostic>,
}

impl<'a> Slicing<'a> {
    fn new(given: &'a Recipe<'a>, workpiece: &'a Workpiece, earlier: Vec<Cleared>) -> Self {
        let mut recipe = given.clone();
        recipe.leave = 0.0;
        recipe.allowance = 0.0;
        let near = workpiece
            .blank(&given.drawn)
            .map(|blank| regions::near(&blank, given.radius));
        let ledger = Ledger::new(workpiece, &earlier, given.tolerance);
        Self {
            recipe,
            given,
            workpiece,
            ledger,
            earlier,
            near,
            slices: Vec::new(),
            tiers: 0,
            holds: given.holds(),
            wanted: Vec::new(),
            is_held_off: false,
            warnings: Vec::new(),
        }
    }

    /// A profile cut at full depth, in loops.
    pub fn of_channel(
        profile: &Profile,
        recipe: &'a Recipe<'a>,
        workpiece: &'a Workpiece,
        earlier: Vec<Cleared>,
    ) -> Self {
        let mut slicing = Self::new(recipe, workpiece, earlier);
        let mut breaks: Vec<f64> = slicing
            .holds
            .iter()
            .map(|hold| hold.top)
            .chain([workpiece.top, recipe.floor()])
            .collect();
        breaks.sort_by(|a, b| b.total_cmp(a));
        let passes = [
            Some((recipe.leave + recipe.allowance, false)),
            (recipe.allowance > 0.0).then_some((0.0, true)),
        ];
        for (leave, is_finishing) in passes.into_iter().flatten() {
            let band = profile.band_within(leave, recipe.tolerance / 3.0);
            for pair in breaks.windows(2) {
                let [top, floor] = [pair[0], pair[1]];
                let count = if top - floor > 1e-3 {
                    recipe.level_count(top - floor)
                } else {
                    0.0
                };
                let height = |level: usize| top + (floor - top) * level as f64 / count;
                for level in 0..count as usize {
                    slicing.add_tier(
                        height(level),
                        vec![Opening {
                            floor: height(level + 1),
                            free: band.clone(),
                        }],
                        is_finishing,
                    );
                }
            }
        }
        let free = profile.out_of_reach(
            (1.0 + CORNER) * recipe.radius,
            recipe.leave,
            recipe.tolerance,
        );
        slicing.wanted.push(slicing.without_holds(Opening {
            floor: recipe.floor(),
            free,
        }));
        slicing
    }

    fn without_holds(&self, opening: Opening) -> Opening {
        let holds = self
            .holds
            .iter()
            .filter(|hold| opening.floor < hold.top - 1e-6);
        Opening {
            free: holds.fold(opening.free, |free, hold| difference(&free, &hold.region)),
            ..opening
        }
    }

    /// Adds what there is to cut below `top` in `openings`, which go from the lowest up.
    fn add_tier(&mut self, top: f64, openings: Vec<Opening>, is_finishing: bool) {
        let openings: Vec<Opening> = openings
            .into_iter()
            .map(|opening| self.without_holds(opening))
            .collect();
        let regions: Vec<_> = openings
            .par_iter()
            .map(|opening| self.regions_of(opening))
            .collect();
        let tolerance = self.ledger.tolerance;
        for (step, (opening, (regions, is_held_off))) in openings.iter().zip(regions).enumerate() {
            let which = usize::from(step > 0 && !is_finishing);
            let thinnest = (THINNEST[which] * self.recipe.radius)
                .min(THINNEST_MM[which])
                .max(3.0 * tolerance);
            let slice = |(group, whole): (Group, MultiPolygon)| {
                let pocket = intersection(
                    &grow(&whole, 0.2 * self.recipe.radius, 0.02 * self.recipe.radius),
                    &opening.free,
                );
                let material = regions::without_slivers(
                    &self.ledger.material(&pocket, opening.floor),
                    tolerance,
                );
                let within_reach = intersection(&material, &whole);
                grow(&within_reach, -thinnest / 2.0, tolerance / 2.0)
                    .0
                    .first()?;
                let band = Band::level(
                    &pocket,
                    material,
                    [top, opening.floor],
                    self.workpiece.top - top,
                    tolerance,
                );
                let cleared = Cleared::by(&self.recipe, &group.centres(), whole, opening.floor);
                Some(Slice {
                    tier: self.tiers,
                    group,
                    pocket,
                    band,
                    cleared,
                    area: within_reach.unsigned_area(),
                    middle: region::bounds(&within_reach).center(),
                    is_a_step: step > 0,
                    is_finishing,
                })
            };
            let slices: Vec<Slice> = regions.into_par_iter().filter_map(slice).collect();
            slices
                .iter()
                .flat_map(|slice| &slice.cleared)
                .for_each(|cleared| self.ledger.add(cleared));
            self.slices.extend(slices);
            self.is_held_off |= is_held_off;
        }
        self.tiers += 1;
    }

    /// Each region for the tool's centre with what it sweeps, and whether the holder narrows any.
    fn regions_of(&self, opening: &Opening) -> (Vec<(Group, MultiPolygon)>, bool) {
        let Recipe {
            operation,
            tolerance,
            radius,
            ..
        } = self.recipe;
        let free = self.workpiece.clear_of_fixtures(
            &opening.free,
            &operation.tool,
            opening.floor,
            tolerance,
        );
        let overhung = self.ledger.overhung(&self.recipe, opening.floor);
        let is_held_off = !overhung.0.is_empty()
            && !region::open(&intersection(&free, &overhung), radius / 10.0, tolerance)
                .0
                .is_empty();
        let free = difference(&free, &overhung);
        let groups = free
            .iter()
            .flat_map(|pocket| regions::groups(pocket, self.near.as_ref(), &self.recipe));
        let with_sweep = |group: Group| {
            let whole = swept(&group.centres(), radius);
            (group, whole)
        };
        (groups.map(with_sweep).collect(), is_held_off)
    }

    /// The routes of `slices`: the first begun near `here`, and each other near the end of the last.
    fn routes(
        &self,
        slices: &[&Slice],
        mut here: Point,
        precision: Precision,
        progress: &Progress,
    ) -> Result<Vec<Route>, Error> {
        let next = |slice: &&Slice| {
            let route = self.route(slice, here, precision, progress)?;
            here = route.end_pose().map_or(here, |pose| pose.at);
            Ok(route)
        };
        slices.iter().map(next).collect()
    }

    fn route(
        &self,
        slice: &Slice,
        coming_from: Point,
        precision: Precision,
        progress: &Progress,
    ) -> Result<Route, Error> {
        // Below the first tier, the tool can mostly cross over the tier above.
        let Band { heights, air, .. } = &slice.band;
        let crossing = if heights[0] < self.workpiece.top {
            heights[0]
        } else {
            self.recipe.safe_z
        };
        let ground = Ground {
            workpiece: self.workpiece,
            pocket: &slice.pocket,
            band: &slice.band,
            precision,
            air,
            blank: None,
            retract: crossing - slice.band.floor(),
            coming_from,
        };
        let mut route = group::plan(&slice.group, ground, &self.recipe, progress)?;
        if slice.is_finishing {
            route.mark_as_finishing();
        }
        Ok(route)
    }
}

impl Work for Slicing<'_> {
    fn recipe(&self) -> &Recipe<'_> {
        self.given
    }

    fn cleared(&self) -> Vec<Cleared> {
        self.slices
            .iter()
            .flat_map(|slice| slice.cleared.clone())
            .collect()
    }

    fn effort(&self) -> f64 {
        Way::all(&self.recipe).len() as f64
            * self.slices.iter().map(|slice| slice.area).sum::<f64>()
    }

    fn tally(&self) -> Tally {
        let roughing = self.slices.iter().filter(|slice| !slice.is_finishing);
        let volume = roughing
            .map(|slice| slice.area * slice.band.level_depth())
            .sum();
        let (out_of_reach, clamped) = self.leftovers();
        Tally {
            out_of_reach,
            unclamped: difference(&self.given.drawn, &clamped),
            ..Tally::of_volume(volume, self.given)
        }
    }

    fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    fn cut(&self, precision: Precision, progress: &Progress) -> Result<Option<Cutting>, Error> {
        let by_tier = self.is_held_off
            || self.recipe.operation.tool.stick_out.is_some()
            || self.recipe.operation.levels.order == Order::ByLevel;
        let order = order::cavity_by_cavity(&self.slices, by_tier, self.recipe.radius);
        let slices: Vec<&Slice> = order.into_iter().map(|index| &self.slices[index]).collect();
        let climbs: Vec<&[&Slice]> = slices.chunk_by(|_, next| next.is_a_step).collect();
        // Climbs are planned side by side, so each knows only roughly where the last one ends.
        let routes_of = |index: usize| {
            let before = climbs[..index]
                .last()
                .and_then(|climb| climb.last())
                .unwrap_or(&slices[0]);
            self.routes(climbs[index], before.middle, precision, progress)
        };
        let routes: Vec<Vec<Route>> = (0..climbs.len())
            .into_par_iter()
            .with_max_len(1)
            .map(routes_of)
            .collect::<Result<_, _>>()?;
        let routes: Vec<Route> = routes.into_iter().flatten().collect();

        let centres: Vec<MultiPolygon> = slices.iter().map(|slice| slice.group.centres()).collect();
        let schedule = |index: usize| {
            let Slice { pocket, band, .. } = slices[index];
            feeds::schedule_routes(
                &self.recipe,
                pocket,
                band,
                &routes[index..=index],
                &centres[index..=index],
            )
            .remove(0)
        };
        let timed: Vec<_> = (0..routes.len()).into_par_iter().map(schedule).collect();

        let mut writer = Writer::new(&self.recipe, self.workpiece, &self.earlier, precision);
        for (index, Slice { band, cleared, .. }) in slices.into_iter().enumerate() {
            writer.level(&Level {
                group: index,
                centres: &centres[index],
                route: &timed[index],
                top: band.heights[0],
                floor: band.floor(),
            });
            cleared
                .iter()
                .for_each(|cleared| writer.note_cleared(cleared));
        }
        Ok(writer.finish().map(|section| Cutting {
            section,
            highest: self.recipe.top,
        }))
    }
}
