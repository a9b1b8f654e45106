//! What the operations say of the stock.

use super::{Checked, holding};
use crate::geometry::MultiPolygon;
use crate::geometry::region::{self, difference, grow, union};
use crate::job::Recipe;
use crate::setup::{Void, Workpiece};
use crate::support::error::Error;

/// The air of an open pocket goes on this far past its walls, mm, so that no sliver of stock stands along them.
const PAST_THE_WALLS: f64 = 0.05;

/// The room round the stock of a boss, a face or a model, in tool radii.
const ROOM_OUTSIDE: f64 = 3.0;

impl Recipe<'_> {
    /// The outline of the stock that it cuts, if that is known.
    pub(super) fn blank<'b>(&'b self, workpiece: &'b Workpiece) -> Option<&'b MultiPolygon> {
        self.stock.as_ref().or(workpiece.extent.as_ref())
    }

    /// Where its tool may go to clear that from round `boss`.
    pub(super) fn round(
        &self,
        boss: &MultiPolygon,
        workpiece: &Workpiece,
    ) -> Result<MultiPolygon, Error> {
        round_boss(
            boss,
            self.blank(workpiece),
            ROOM_OUTSIDE * self.radius + self.path.stock_to_leave,
        )
    }
}

/// Where the tool may go to clear `stock` from round `boss`: up to `room` beyond the stock.
pub(crate) fn round_boss(
    boss: &MultiPolygon,
    stock: Option<&MultiPolygon>,
    room: f64,
) -> Result<MultiPolygon, Error> {
    let stock = stock.ok_or_else(|| {
        Error::parameter("outside", "needs the stock, to know how far out to clear")
    })?;
    Ok(difference(&grow(stock, room, 1e-3 * room), boss))
}

/// Takes out of `workpiece` what the operations say is not there, and has them leave what must hold the rest.
///
/// Each speaks only for its own pocket, and only where no earlier one has: what that took for material is material.
pub(crate) fn describe_stock(workpiece: &mut Workpiece, all: &mut [Checked]) {
    add_air(workpiece, all);
    // A previous tool has left the same skin as this one must.
    holding::hold(all, workpiece);
    for (index, Checked { recipe, kind, .. }) in all.iter().enumerate() {
        for void in kind.already_cut(recipe) {
            workpiece.voids.push(Void {
                region: unspoken(void.region, &all[..index]),
                ..void
            });
        }
        for hole in &recipe.entry.predrilled {
            let disc = region::capsule(
                hole.centre,
                hole.centre,
                hole.diameter / 2.0,
                recipe.tolerance / 4.0,
            );
            workpiece
                .voids
                .push(Void::new(disc.into(), recipe.hole_floor(hole), 0.0));
        }
    }
    workpiece.voids.retain(|void| !void.region.0.is_empty());
}

fn unspoken(area: MultiPolygon, earlier: &[Checked]) -> MultiPolygon {
    earlier.iter().fold(area, |area, earlier| {
        difference(&area, &earlier.recipe.drawn)
    })
}

fn add_air(workpiece: &mut Workpiece, all: &[Checked]) {
    let outlines: Option<Vec<&MultiPolygon>> =
        all.iter().map(|one| one.recipe.stock.as_ref()).collect();
    if let Some([first, others @ ..]) = outlines.as_deref() {
        workpiece.confine(
            &others
                .iter()
                .fold((*first).clone(), |all, more| union(&all, more)),
        );
    }
    if all.len() == 1 {
        return;
    }
    for (index, Checked { recipe, .. }) in all.iter().enumerate() {
        if let Some(stock) = &recipe.stock {
            let air = difference(
                &grow(&recipe.drawn, PAST_THE_WALLS, recipe.tolerance),
                stock,
            );
            workpiece.voids.push(Void::new(
                unspoken(air, &all[..index]),
                f64::NEG_INFINITY,
                0.0,
            ));
        }
    }
}
