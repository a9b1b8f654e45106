//! Splits an operation into bands of depth and groups of regions, and has each planned.

pub(super) mod bands;
pub(super) mod group;
pub(super) mod layout;
pub(super) mod regions;
mod ridges;
pub(super) mod ways;
