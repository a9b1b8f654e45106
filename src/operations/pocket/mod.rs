//! Clears all that the outlines enclose, down to one floor.

mod bands;
mod layout;

use super::fit::fitted;
use super::{Kind, Operation, Shop};
use crate::geometry::region::{self, difference, grow};
use crate::job::{Recipe, SlotPattern, geometric_tolerance, rounded_centres, swept};
use crate::planner::{InProcess, Work};
use crate::setup::Void;
use crate::support::error::Error;
use crate::support::monitor::Progress;
use kurbo::Point;

/// A channel under this many diameters is cut as a slot.
const NARROW: f64 = 1.1;

pub(super) struct Pocket {
    /// The diameter of a tool that has been through it, and the Z that it went down to.
    pub previous_tool: Option<f64>,
    pub previous_floor: f64,
}

impl Pocket {
    pub fn new(operation: &Operation, recipe: &mut Recipe, shop: Shop) -> Result<Self, Error> {
        operation.mill_walls(recipe)?;
        if recipe
            .path
            .slot
            .is_some_and(|slot| slot.start != Point::ZERO && slot.pattern != SlotPattern::Constant)
        {
            return Err(Error::parameter(
                "origin",
                "a circular or cycloid slot is cut only from the program's zero",
            ));
        }
        let mut drawn = operation.pocket.region("pocket")?;
        if operation.blank.outside {
            drawn = recipe.round(&drawn, shop.workpiece)?;
        }
        recipe.keep_to(fitted(drawn, recipe));
        check_channels(recipe)?;
        Ok(Self {
            previous_tool: operation.blank.previous_tool,
            previous_floor: recipe.floor,
        })
    }
}

/// Refuses to slot a channel that is deeper than the flutes.
fn check_channels(recipe: &Recipe) -> Result<(), Error> {
    let Recipe {
        radius,
        leave,
        tolerance,
        ..
    } = *recipe;
    if !recipe.path.allow_slotting
        || recipe
            .tool
            .flute_length
            .is_none_or(|length| recipe.height() <= length)
    {
        return Ok(());
    }
    let reached = |radius: f64| region::open(&recipe.pocket, radius + leave, tolerance);
    let narrow = difference(&reached(radius - tolerance), &reached(NARROW * radius));
    match grow(&narrow, -radius / 2.0, tolerance).0.first() {
        Some(channel) => recipe.check_slot(recipe.height(), region::point(channel.exterior()[0])),
        None => Ok(()),
    }
}

impl Kind for Pocket {
    fn lay_out<'a>(
        &'a self,
        recipe: &'a Recipe,
        stock: InProcess<'a>,
        _: &Progress,
    ) -> Result<Box<dyn Work + 'a>, Error> {
        Ok(Box::new(layout::Layout::new(recipe, stock)?))
    }

    fn already_cut(&self, recipe: &Recipe) -> Vec<Void> {
        let Some(radius) = self.previous_tool.map(|diameter| diameter / 2.0) else {
            return Vec::new();
        };
        let (floor, tolerance) = (self.previous_floor, geometric_tolerance(radius));
        let cleared = swept(
            &rounded_centres(&recipe.pocket, radius, recipe.left_before, None),
            radius,
        );
        match &recipe.skin {
            None => vec![Void::new(cleared, floor, tolerance)],
            Some(skin) => vec![
                Void::new(difference(&cleared, &skin.region), floor, tolerance),
                Void::new(cleared, floor.max(skin.top), tolerance),
            ],
        }
    }
}
