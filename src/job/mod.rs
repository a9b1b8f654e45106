//! What to cut, and how: checked once, then trusted.

mod figures;
mod fit;
mod goal;
mod groups;
mod holding;
mod operation;
mod options;
mod profile;
mod reach;
mod recipe;
mod refusals;
mod repairs;
mod stock;
mod tabs;
mod warnings;

pub use operation::Operation;
pub use options::{Coolant, Direction, Effort, OperationKind, Order, SlotPattern, Strategy};

pub(crate) use goal::{Goal, Solid};
pub(crate) use groups::{Hole, Predrill, Slot};
pub(crate) use holding::{CHIP, Hold, KEPT_EDGE};
pub(crate) use profile::Profile;
pub(crate) use reach::{
    CORNER, SHORTEST_SLOT, geometric_tolerance, largest_tool, rounded_centres, swept,
};
pub(crate) use recipe::{
    MOST_ALLOWANCE, Recipe, Shop, usual_allowance, usual_helix_radius, usual_stepdown,
};
pub(crate) use repairs::Repair;
pub(crate) use stock::{describe_stock, round_boss};
