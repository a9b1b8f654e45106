//! Gives routes their feeds and depths.

mod clearance;
mod levels;
mod ramp;
mod schedule;
mod skin;
mod timed;
mod writer;

pub(crate) use levels::{Cutting, section};
pub(crate) use schedule::{Span, runs, usable_speeds};
