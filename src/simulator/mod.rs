//! Runs a program on simulated stock and judges it.
//!
//! It shares no stock code with the planner, so that each can catch the other's faults.

mod against_model;
mod blank;
mod dexel;
mod dexel_line;
mod faces;
mod faults;
mod focus;
mod gouge;
#[cfg(feature = "preview")]
pub(crate) mod ground;
mod heights;
mod leftover;
mod meter;
mod overhead;
mod peaks;
mod pieces;
mod pixel;
mod pixel_rows;
mod reach;
pub(crate) mod remains;
mod run;
mod scanline;
pub(crate) mod simulation;
mod stock;
mod stock_mesh;
mod surroundings;
mod sweep;
mod task;
mod trace;

pub use stock::StockModel;

pub(crate) use blank::{largest_radius, smallest_radius};
pub(crate) use faults::ranked;
pub(crate) use focus::focus;
pub(crate) use reach::{hidden, out_of_reach};
pub(crate) use run::{Look, Outcome, Simulator};
pub(crate) use stock::Fragment;
pub(crate) use sweep::Reading;
pub(crate) use task::{Attention, Limits, ModelTarget, Stairs, Target, Task, Through};
pub(crate) use trace::{Sample, csv};
