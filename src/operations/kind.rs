//! What each kind of operation must tell the job.

use super::Operation;
use crate::geometry::MultiPolygon;
use crate::job::Recipe;
use crate::planner::{InProcess, Work};
use crate::program::gcode::Post;
use crate::setup::{Machine, Setup, Void, Workpiece};
use crate::simulator::Target;
use crate::support::diagnostic::Diagnostic;
use crate::support::error::Error;
use crate::support::monitor::Progress;
use std::any::Any;

pub(crate) trait Kind: Any + Sync {
    /// Lays it out on the `stock` that the earlier operations leave.
    fn lay_out<'a>(
        &'a self,
        recipe: &'a Recipe,
        stock: InProcess<'a>,
        _: &Progress,
    ) -> Result<Box<dyn Work + 'a>, Error>;

    /// What the check holds it to. The `usual` is to clear all that is drawn, down to the floor.
    fn target<'a>(&'a self, _: &'a Recipe, usual: Target<'a>) -> Target<'a> {
        usual
    }

    /// What the user says is gone before the job starts.
    fn already_cut(&self, _: &Recipe) -> Vec<Void> {
        Vec::new()
    }

    /// The separate areas that it works in at the stock's `bottom`, and all that it may remove there.
    fn cut_through(&self, recipe: &Recipe, _bottom: f64) -> [MultiPolygon; 2] {
        [recipe.drawn.clone(), recipe.drawn.clone()]
    }

    /// Tells of the stock that it has `left`, and that no later operation takes.
    fn warning(&self, _: &Recipe, _left: &MultiPolygon) -> Option<Diagnostic> {
        None
    }

    /// The Z of the stock's bottom, if the work makes sense only where it goes through that.
    fn presumed_bottom(&self, _: &Recipe) -> Option<f64> {
        None
    }
}

/// An operation that has been checked, with every default worked out.
pub(crate) struct Checked<'a> {
    pub operation: &'a Operation,
    pub recipe: Recipe<'a>,
    pub kind: Box<dyn Kind>,
}

/// What an operation is cut on.
#[derive(Clone, Copy)]
pub(crate) struct Shop<'a> {
    pub machine: &'a Machine,
    pub post: &'a Post,
    pub setup: &'a Setup,
    pub workpiece: &'a Workpiece,
    /// The operations before it.
    pub earlier: &'a [Checked<'a>],
}

impl<'a> Checked<'a> {
    pub fn new(operation: &'a Operation, shop: Shop) -> Result<Self, Error> {
        let mut recipe = operation.usual_recipe(shop)?;
        let kind = operation.typed(&mut recipe, shop)?;
        recipe.check(shop.workpiece)?;
        if recipe.has_shallow_slots() {
            recipe.feeds.depth = Some(recipe.level_depth());
        }
        if recipe.scallop.is_none() {
            recipe.slow_for_ridges();
        }
        Ok(Self {
            operation,
            recipe,
            kind,
        })
    }
}
