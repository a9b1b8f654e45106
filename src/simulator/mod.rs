//! Runs a program on simulated stock and judges it.
//!
//! It shares no stock code with the planner, so that each can catch the other's faults.

mod dexel;
mod dexel_line;
mod faces;
mod faults;
mod gouge;
mod leftover;
mod meter;
mod pixel;
mod run;
mod scanline;
pub(crate) mod simulation;
mod stock;
mod sweep;
mod trace;

pub use stock::StockModel;

pub(crate) use run::{Simulator, Task};
pub(crate) use stock::Fragment;
pub(crate) use sweep::Reading;
pub(crate) use trace::{Sample, csv};
