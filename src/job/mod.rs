//! What to cut, and how: checked once, then trusted.

mod groups;
mod operation;
mod options;
mod reach;
mod recipe;
mod stock;
mod warnings;

pub use operation::Operation;
pub use options::{Coolant, Direction, Order, SlotPattern, Strategy};

pub(crate) use groups::{Hole, Slot};
pub(crate) use reach::{CORNER, SHORTEST_SLOT, geometric_tolerance, largest_tool, rounded_centres, swept};
pub(crate) use recipe::{Recipe, Shop};
pub(crate) use stock::{describe_stock, round_boss};
