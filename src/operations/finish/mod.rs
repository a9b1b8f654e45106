//! Takes the walls and the floor of a roughed pocket to size.

mod roughed;

pub(super) use roughed::{of_what_is_roughed, second_profile};

use super::pocket::Pocket;
use super::{Checked, Operation, OperationKind, Shop};
use crate::geometry::MultiPolygon;
use crate::geometry::region::{self, grow, intersection};
use crate::job::Recipe;
use crate::support::error::Error;

pub(super) fn new(operation: &Operation, recipe: &mut Recipe, shop: Shop) -> Result<Pocket, Error> {
    let previous_floor = std::mem::replace(&mut recipe.floor, recipe.top - operation.levels.depth);
    let pocket = Pocket::new(operation, recipe, shop)?;
    recipe.finishes_floors = true;
    if pocket.previous_tool.is_none() {
        check_roughed(recipe, shop.earlier)?;
    }
    Ok(Pocket {
        previous_floor,
        ..pocket
    })
}

/// Refuses to finish a pocket that nothing has roughed: the user takes it for empty, and it may not be meant at all.
fn check_roughed(recipe: &Recipe, earlier: &[Checked]) -> Result<(), Error> {
    let roughs = |one: &&Checked| {
        matches!(
            one.operation.kind,
            OperationKind::Pocket | OperationKind::Bore | OperationKind::Finish
        )
    };
    let roughed = region::union_of(
        earlier
            .iter()
            .filter(roughs)
            .flat_map(|one| one.recipe.drawn.clone()),
    );
    for pocket in &recipe.drawn {
        let pocket = MultiPolygon::from(pocket.clone());
        if let Some(room) = grow(&pocket, -recipe.radius, recipe.tolerance).0.first()
            && intersection(&pocket, &roughed).0.is_empty()
        {
            let problem = say!(
                "not_roughed",
                "must be given if another program has roughed the pocket at {}; no earlier operation does",
                region::point(room.exterior()[0])
            );
            return Err(Error::parameter("previous-tool", problem));
        }
    }
    Ok(())
}
