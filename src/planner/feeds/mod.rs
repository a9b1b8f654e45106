//! Gives routes their feeds and depths.

mod levels;
mod schedule;
mod skin;
mod timed;

pub(crate) use levels::section;
pub(crate) use schedule::{Span, runs, usable_speeds};
