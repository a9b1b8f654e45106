//! Splits an operation into bands of depth and groups of regions, and has each planned.

mod group;
pub(super) mod layout;
mod regions;
