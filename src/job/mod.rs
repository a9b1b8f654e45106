//! What every kind of operation has in common: its settings, and the recipe that is worked out from them.

mod groups;
mod hold;
mod options;
mod reach;
mod recipe;
mod refusals;
mod repairs;
mod warnings;

pub use options::{Direction, Effort, Order, SlotPattern, Strategy};

pub(crate) use groups::*;
pub(crate) use hold::{CHIP, Hold, KEPT_EDGE};
pub(crate) use reach::*;
pub(crate) use recipe::*;
pub(crate) use repairs::Repair;
pub(crate) use warnings::word_of_holding;
