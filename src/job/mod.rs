//! What to cut, and how: checked once, then trusted.

mod groups;
mod operation;
mod options;
mod outlines;
mod reach;
mod recipe;

pub use operation::Operation;
pub use options::{Coolant, Direction, Order, SlotPattern, Strategy};

pub(crate) use groups::Slot;
pub(crate) use outlines::{Outlines, round_boss};
pub(crate) use reach::{CORNER, SHORTEST_SLOT, geometric_tolerance, largest_tool};
pub(crate) use recipe::Recipe;
