//! Cuts along the outlines, as a slot or in a channel, and leaves tabs.

mod band;
mod settings;
mod slots;
mod tabs;

pub(crate) use band::Profile;
pub(crate) use settings::*;

use super::Kind;
use crate::geometry::MultiPolygon;
use crate::geometry::region::{self, difference};
use crate::job::{CORNER, Recipe};
use crate::planner::levels::{Opening, Slicing};
use crate::planner::{InProcess, Work};
use crate::simulator::Target;
use crate::support::diagnostic::Diagnostic;
use crate::support::error::Error;
use crate::support::monitor::Progress;
use crate::support::units::Quantity;
use geo::Area;

impl Kind for Profile {
    fn lay_out<'a>(
        &'a self,
        recipe: &'a Recipe,
        stock: InProcess<'a>,
        _: &Progress,
    ) -> Result<Box<dyn Work + 'a>, Error> {
        Ok(match recipe.is_slotted {
            true => Box::new(slots::Slots::new(self, recipe, stock)?),
            false => Box::new(self.in_a_channel(recipe, stock)),
        })
    }

    fn target<'a>(&'a self, _: &'a Recipe, usual: Target<'a>) -> Target<'a> {
        match &self.channel {
            Some(channel) => Target {
                pocket: Some(channel),
                leave: 0.0,
                ..usual
            },
            None => usual,
        }
    }

    fn cut_through(&self, recipe: &Recipe, _: f64) -> [MultiPolygon; 2] {
        let removed = if recipe.is_slotted {
            &self.slots(recipe)
        } else {
            &recipe.drawn
        };
        [recipe.drawn.clone(), difference(removed, &self.tabs)]
    }

    /// Of what is more than an inside corner: a notch, or the bridge between two parts.
    fn warning(&self, recipe: &Recipe, left: &MultiPolygon) -> Option<Diagnostic> {
        let largest =
            region::largest(left).filter(|patch| patch.unsigned_area() >= recipe.radius.powi(2))?;
        Some(say!(
            "narrow_gap",
            "the gap at {} is too narrow for the {} tool, so {} of stock stays in it",
            region::somewhere_in(largest)?,
            Quantity::length("tool", recipe.tool.diameter),
            Quantity::new("area", largest.unsigned_area(), "mm²").to(1)
        ))
    }

    fn presumed_bottom(&self, recipe: &Recipe) -> Option<f64> {
        Some(recipe.top - recipe.levels.depth)
    }
}

impl Profile {
    /// At full depth, in loops.
    fn in_a_channel<'a>(&self, recipe: &Recipe<'a>, stock: InProcess<'a>) -> Slicing<'a> {
        let mut breaks = vec![stock.workpiece.top, recipe.floor];
        breaks.extend(recipe.holds().iter().map(|hold| hold.top));
        breaks.sort_by(|a, b| b.total_cmp(a));
        let mut slicing = Slicing::new(recipe, stock);
        for (leave, is_finishing) in passes(recipe) {
            let band = self.band_within(leave, recipe.tolerance / 3.0);
            for pair in breaks.windows(2).filter(|pair| pair[0] - pair[1] > 1e-3) {
                for [top, floor] in
                    equal_levels(pair[0], pair[1], recipe.level_count(pair[0] - pair[1]))
                {
                    slicing.add_tier(
                        top,
                        vec![Opening {
                            floor,
                            free: band.clone(),
                        }],
                        is_finishing,
                    );
                }
            }
        }
        let free = self.out_of_reach(
            (1.0 + CORNER) * recipe.radius,
            recipe.leave,
            recipe.tolerance,
        );
        slicing.wanted.push(Opening {
            floor: recipe.floor,
            free,
        });
        slicing
    }
}

/// What each pass leaves on the wall, and whether it is the finishing one.
fn passes(recipe: &Recipe) -> impl Iterator<Item = (f64, bool)> {
    std::iter::once((recipe.leave + recipe.allowance, false))
        .chain((recipe.allowance > 0.0).then_some((0.0, true)))
}

/// The top and the floor of each of `count` levels.
fn equal_levels(top: f64, floor: f64, count: f64) -> impl Iterator<Item = [f64; 2]> {
    (0..count as usize)
        .map(move |level| [level, level + 1].map(|done| top + (floor - top) * done as f64 / count))
}
