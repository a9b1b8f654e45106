//! What every other module leans on: errors, limits, progress, text and the report.

#[macro_use]
mod macros;

#[macro_use]
pub(crate) mod diagnostic;
pub(crate) mod error;
pub(crate) mod fault;
pub(crate) mod json;
pub mod limits;
pub(crate) mod monitor;
pub(crate) mod report;
pub(crate) mod text;
pub(crate) mod units;
