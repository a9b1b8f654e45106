//! Takes the top off the stock, as a pocket that is open all round.

use super::pocket::Pocket;
use super::{Operation, Shop};
use crate::geometry::region;
use crate::job::Recipe;
use crate::support::error::Error;

pub(super) fn new(operation: &Operation, recipe: &mut Recipe, shop: Shop) -> Result<Pocket, Error> {
    operation.need_a_flat_end()?;
    if recipe.blank(shop.workpiece).is_none() {
        recipe.stock = Some(operation.pocket.silhouette()?);
    }
    recipe.keep_to(recipe.round(&region::empty(), shop.workpiece)?);
    Ok(Pocket {
        previous_tool: operation.blank.previous_tool,
        previous_floor: recipe.floor,
    })
}
