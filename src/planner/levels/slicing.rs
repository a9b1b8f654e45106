//! Slices for work whose outline changes with depth: a model, or a channel with tabs in it.
//!
//! It goes down in tiers. Each tier is cut at its floor first, and then in steps back up.

use super::regions::{self, Group};
use super::{Band, Slice, order, pipeline};
use crate::geometry::MultiPolygon;
use crate::geometry::region::{self, difference, grow, intersection, open, union};
use crate::job::{Hold, Order, Recipe, swept};
use crate::planner::{InProcess, Tally, Work};
use crate::program::toolpath::Section;
use crate::setup::Void;
use crate::support::diagnostic::Diagnostic;
use crate::support::error::Error;
use crate::support::monitor::Progress;
use crate::support::units::Quantity;
use geo::Area;
use rayon::prelude::*;
use std::sync::Arc;

/// A region is passed over if all of its material is thinner than this many tool radii: at a tier's floor, and on a step.
/// What a step leaves, the next one up takes.
const THINNEST: [f64; 2] = [0.01, 0.027];
/// The same in mm, for a large tool.
const THINNEST_MM: [f64; 2] = [0.03, 0.08];
/// What is left thinner than twice this many tool radii is a wall's scallops, or was not worth a pass.
const FILM: f64 = 0.02;

/// A height to cut at, and where the tool may go there.
pub(crate) struct Opening {
    pub floor: f64,
    pub free: MultiPolygon,
}

/// One region at one height.
pub(super) struct Tiered {
    pub slice: Slice,
    pub tier: usize,
    /// Of its material, mm².
    area: f64,
}

pub(crate) struct Slicing<'a> {
    /// With nothing to leave: the openings have that in them.
    recipe: Recipe<'a>,
    before: InProcess<'a>,
    /// After the slices so far.
    after: InProcess<'a>,
    /// The error in the material's outline, mm.
    tolerance: f64,
    /// Where the tool's centre may be, if the stock has an edge.
    near: Option<MultiPolygon>,
    /// In an order that they can be cut in.
    slices: Vec<Tiered>,
    holds: Vec<Hold>,
    /// What it would leave empty, if the tool could get everywhere.
    pub wanted: Vec<Opening>,
    /// Whether the tiers that are being added finish floors.
    pub skims: bool,
    /// Whether the holder has had to keep away from anything.
    is_held_off: bool,
}

impl<'a> Slicing<'a> {
    pub fn new(recipe: &Recipe<'a>, stock: InProcess<'a>) -> Self {
        let voids = stock.voids_to(&recipe.drawn, f64::MAX);
        Self {
            recipe: Recipe {
                leave: 0.0,
                allowance: 0.0,
                ..recipe.clone()
            },
            tolerance: voids
                .map(|void| void.tolerance)
                .fold(recipe.tolerance, f64::max),
            near: stock
                .workpiece
                .blank(&recipe.drawn)
                .map(|blank| regions::near(&blank, recipe.radius)),
            after: stock.clone(),
            before: stock,
            slices: Vec::new(),
            holds: recipe.holds(),
            wanted: Vec::new(),
            skims: false,
            is_held_off: false,
        }
    }

    /// The part of `opening` that is in no tab or skin.
    fn unheld(&self, opening: &Opening) -> MultiPolygon {
        let holds = self
            .holds
            .iter()
            .filter(|hold| opening.floor < hold.top - 1e-6);
        holds.fold(opening.free.clone(), |free, hold| {
            difference(&free, &hold.region)
        })
    }

    /// Adds what there is to cut below `top` in `openings`, which go from the lowest up.
    pub fn add_tier(&mut self, top: f64, mut openings: Vec<Opening>, is_finishing: bool) {
        openings
            .iter_mut()
            .for_each(|opening| opening.free = self.unheld(opening));
        let groups: Vec<_> = openings
            .par_iter()
            .map(|opening| self.groups_in(opening))
            .collect();
        let tier = self.slices.last().map_or(0, |last| last.tier + 1);
        for (step, (opening, (groups, is_held_off))) in openings.iter().zip(groups).enumerate() {
            let is_a_step = step > 0;
            let slice = |(group, whole)| {
                let (slice, area) =
                    self.slice(group, whole, top, opening, is_a_step && !is_finishing)?;
                Some(Tiered {
                    slice: Slice {
                        follows_on: is_a_step,
                        is_finishing,
                        ..slice
                    },
                    tier,
                    area,
                })
            };
            let slices: Vec<Tiered> = groups.into_par_iter().filter_map(slice).collect();
            self.after
                .remove(slices.iter().flat_map(|one| one.slice.voids.clone()));
            self.slices.extend(slices);
            self.is_held_off |= is_held_off;
        }
    }

    /// Each region for the tool's centre with what it sweeps, and whether the holder narrows any.
    fn groups_in(&self, opening: &Opening) -> (Vec<(Group, MultiPolygon)>, bool) {
        let Recipe {
            tool,
            tolerance,
            radius,
            ..
        } = self.recipe;
        let free =
            self.after
                .workpiece
                .clear_of_fixtures(&opening.free, tool, opening.floor, tolerance);
        let overhung = self
            .after
            .overhung(&self.recipe, opening.floor, self.tolerance);
        let is_held_off = !overhung.0.is_empty()
            && !open(&intersection(&free, &overhung), radius / 10.0, tolerance)
                .0
                .is_empty();
        let mut groups = Vec::new();
        for pocket in &difference(&free, &overhung) {
            for group in regions::groups(pocket, self.near.as_ref(), &self.recipe) {
                let whole = swept(group.centres(), radius);
                groups.push((group, whole));
            }
        }
        (groups, is_held_off)
    }

    /// The slice of `group`, which sweeps `whole`, and the area of its material; none if that is not worth a pass.
    fn slice(
        &self,
        group: Group,
        whole: MultiPolygon,
        top: f64,
        opening: &Opening,
        may_leave_more: bool,
    ) -> Option<(Slice, f64)> {
        let (recipe, tolerance, which) =
            (&self.recipe, self.tolerance, usize::from(may_leave_more));
        let thinnest = (THINNEST[which] * recipe.radius)
            .min(THINNEST_MM[which])
            .max(3.0 * tolerance);
        let pocket = intersection(
            &grow(&whole, 0.2 * recipe.radius, 0.02 * recipe.radius),
            &opening.free,
        );
        let material =
            regions::without_slivers(&self.after.section(&pocket, opening.floor), tolerance);
        let within_reach = intersection(&material, &whole);
        grow(&within_reach, -thinnest / 2.0, tolerance / 2.0)
            .0
            .first()?;
        let highest = self.after.workpiece.top;
        let mut band = Band::new(
            &pocket,
            &material,
            vec![top, opening.floor],
            highest,
            tolerance,
            recipe,
        );
        band.is_a_skim &= self.skims;
        // Below the first tier, the tool can mostly cross over the tier above.
        if top < highest {
            band.crossing = top;
        }
        let voids = recipe.voids(group.centres(), whole, opening.floor);
        let middle = region::bounds(&within_reach).center();
        Some((
            Slice {
                voids,
                middle,
                ..Slice::new(group, Arc::new(band))
            },
            within_reach.unsigned_area(),
        ))
    }
}

impl Work for Slicing<'_> {
    fn voids(&self) -> Vec<Void> {
        self.slices
            .iter()
            .flat_map(|one| one.slice.voids.clone())
            .collect()
    }

    fn effort(&self) -> f64 {
        pipeline::effort(self.slices.iter().map(|one| one.area).sum(), &self.recipe)
    }

    fn tally(&self) -> Tally {
        let Recipe {
            tool,
            radius,
            tolerance,
            ..
        } = self.recipe;
        let roughing = self.slices.iter().filter(|one| !one.slice.is_finishing);
        let mut tally = Tally::of_volume(
            roughing
                .map(|one| one.area * one.slice.band.level_depth())
                .sum(),
            &self.recipe,
        );
        for wanted in &self.wanted {
            // Above the fillet of a bull nose.
            let material = self
                .after
                .section(&self.unheld(wanted), wanted.floor + tool.nose().height());
            let left = open(
                &material,
                (FILM * radius).max(2.0 * self.tolerance),
                tolerance,
            );
            if left.0.is_empty() {
                continue;
            }
            for keep_out in self
                .after
                .workpiece
                .keep_outs(tool, wanted.floor, tolerance)
            {
                let clamped = intersection(&left, &grow(&keep_out, 2.0 * radius, radius / 100.0));
                tally.unclamped = difference(&tally.unclamped, &clamped);
            }
            tally.out_of_reach = union(&tally.out_of_reach, &left);
        }
        tally
    }

    fn warnings(&self, tally: &Tally) -> Vec<Diagnostic> {
        if !self.is_held_off {
            return Vec::from_iter(pipeline::warning_of_a_channel(&self.recipe, tally));
        }
        let depth =
            Quantity::length("stick_out", self.after.workpiece.top - self.recipe.floor).to(1);
        vec![say!(
            "held_off",
            "stock stays where the holder or the shank would hit; with {} below them, none would",
            depth
        )]
    }

    fn cut(&self, progress: &Progress) -> Result<Option<Section>, Error> {
        let Recipe {
            tool,
            levels,
            radius,
            ..
        } = self.recipe;
        let by_tier =
            self.is_held_off || tool.stick_out.is_some() || levels.order == Order::ByLevel;
        let order = order::cavity_by_cavity(&self.slices, by_tier, radius);
        let slices: Vec<&Slice> = order
            .into_iter()
            .map(|index| &self.slices[index].slice)
            .collect();
        pipeline::cut(
            &slices,
            Order::ByPocket,
            &self.recipe,
            &self.before,
            progress,
        )
    }
}
