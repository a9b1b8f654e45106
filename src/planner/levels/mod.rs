//! Clears regions level by level. An operation cuts its depth into slices, and the `pipeline` makes moves of them.

mod band;
mod group;
mod order;
mod pipeline;
pub(crate) mod regions;
mod ridges;
mod slicing;
mod ways;

pub(crate) use band::{Band, SCALLOPS};
pub(crate) use pipeline::{Slice, cut, effort, warning_of_a_channel};
pub(crate) use slicing::{Opening, Slicing};
