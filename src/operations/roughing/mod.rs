//! Roughs a model out of the stock, in tiers with steps up its slopes.

#[cfg(feature = "files")]
pub(super) mod flags {
    use crate::settings::declaring::*;

    declare! {
        "Depth", for EachOperation {
            /// Height of the steps that climb a model's slopes [default: a sixth of the tool]
            STEP_UP = "step-up": Length, for [Plan, Compare, Tune], sets [Operation::step_up];
        }
    }
}
mod heights;
mod tiers;

use super::{Kind, Operation, Shop};
use crate::geometry::MultiPolygon;
use crate::geometry::region::{self, difference, intersection};
use crate::geometry::solid::{FLATNESS, Model, Shadows};
use crate::job::{Recipe, usual_stepdown};
use crate::planner::{InProcess, Work};
use crate::simulator::{self, ModelTarget, Stairs, Target};
use crate::support::diagnostic::Diagnostic;
use crate::support::error::Error;
use crate::support::limits::check_range;
use crate::support::monitor::Progress;
use crate::support::units::Quantity;

/// The default height of the steps up a slope, in tool radii.
const STEP_UP: f64 = 1.0 / 3.0;

#[derive(Clone, Debug, Default)]
pub(crate) struct Settings {
    step_up: Option<f64>,
}

impl Operation {
    setters! {
        /// The height of the steps that climb a model's slopes. The default is a sixth of the tool's diameter.
        own.roughing.step_up: f64 => Some;
    }

    /// Has `recipe` go all round the stock of `model`, down to its bottom, or keep within the boundary.
    pub(super) fn reach_all_of(
        &self,
        model: &Model,
        recipe: &mut Recipe,
        shop: Shop,
    ) -> Result<(), Error> {
        for (name, is_given) in [
            ("oversize", self.path.oversize != 0.0),
            ("dogbone", self.path.dogbone),
        ] {
            if is_given {
                return Err(Error::parameter(name, "is for drawings, not for a model"));
            }
        }
        if self.blank.outside {
            return Err(Error::parameter(
                "outside",
                "is for drawings; a model is cleared all round",
            ));
        }
        self.refuse_a_previous_tool()?;
        recipe.floor =
            (recipe.top - self.levels.depth).max(shop.workpiece.bottom.unwrap_or(model.bottom()));
        let mut drawn = recipe.round(&region::empty(), shop.workpiece)?;
        if self.pocket.bounds().is_some() {
            drawn = intersection(&self.pocket.region("boundary")?, &drawn);
        }
        recipe.keep_to(drawn);
        Ok(())
    }
}

pub(super) struct Roughing {
    model: Model,
    /// What roughing leaves on every surface but the flats, mm.
    leave: f64,
    leave_on_flats: f64,
    step: f64,
    /// Whether it then takes the walls and the flats to size.
    finishes: bool,
}

impl Roughing {
    pub fn new(
        model: &Model,
        operation: &Operation,
        recipe: &mut Recipe,
        shop: Shop,
    ) -> Result<Self, Error> {
        let Operation {
            tool,
            levels,
            path,
            own,
            ..
        } = operation;
        operation.need_a_flat_end()?;
        let step = own
            .roughing
            .step_up
            .unwrap_or((STEP_UP * recipe.radius).max(tool.nose().height()));
        check_range("step-up", step, 0.005, 2000.0, "mm")?;
        operation.reach_all_of(model, recipe, shop)?;
        recipe.stepdown = levels
            .stepdown
            .unwrap_or(usual_stepdown(tool).min(tool.diameter));
        recipe.step_up = Some(step);
        recipe.finishes_floors = operation.finishes();
        recipe.feeds.faster_under = operation.cut.max_chip.map(|_| recipe.level_depth());
        let leave = path.stock_to_leave;
        Ok(Self {
            model: model.clone(),
            leave,
            leave_on_flats: levels.floor_stock_to_leave.unwrap_or(leave),
            step,
            finishes: operation.finishes(),
        })
    }
}

impl Kind for Roughing {
    fn lay_out<'a>(
        &'a self,
        recipe: &'a Recipe,
        stock: InProcess<'a>,
        _: &Progress,
    ) -> Result<Box<dyn Work + 'a>, Error> {
        Ok(Box::new(heights::slicing(self, recipe, stock)))
    }

    fn target<'a>(&'a self, recipe: &'a Recipe, usual: Target<'a>) -> Target<'a> {
        let [leave, leave_on_flats] = if self.finishes {
            [0.0; 2]
        } else {
            [self.leave, self.leave_on_flats]
        };
        let stairs = usual.reach.map(|reach| Stairs {
            reach,
            leave: self.leave.max(self.leave_on_flats),
            step: self.step.min(recipe.deepest_level()),
        });
        let model = usual.model.map(|model| ModelTarget {
            leave,
            leave_on_flats,
            stairs,
            ..model
        });
        Target {
            model,
            reach: None,
            ..usual
        }
    }

    fn warning(&self, recipe: &Recipe, _: &MultiPolygon) -> Option<Diagnostic> {
        let hidden = simulator::hidden(&self.model, recipe.floor)?;
        let volume = Quantity::new("volume", hidden.volume, "mm³").to(0);
        Some(say!(
            "overhangs",
            "about {} of stock stays under overhangs, most at {}",
            volume,
            hidden.at
        ))
    }

    fn cut_through(&self, recipe: &Recipe, bottom: f64) -> [MultiPolygon; 2] {
        let areas = difference(
            &recipe.drawn,
            &Shadows::new(&self.model).above(bottom + FLATNESS),
        );
        [areas.clone(), areas]
    }
}
