//! The kinds of operation, each in a folder of its own, and what they share. `kinds` is the list.

mod bore;
mod drill;
mod face;
mod finish;
mod fit;
mod holding;
mod kind;
mod kinds;
mod operation;
mod pocket;
mod profile;
mod roughing;
mod stock;
mod surface;
mod usual;

pub use kinds::OperationKind;
pub use operation::Operation;

pub(crate) use drill::Predrill;
pub(crate) use kind::{Checked, Shop};
#[cfg(feature = "files")]
pub(crate) use kinds::flags;
pub(crate) use stock::{describe_stock, round_boss};

use kind::Kind;
