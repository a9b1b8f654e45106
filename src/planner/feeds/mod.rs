//! Gives routes their feeds and depths.

mod clearance;
mod floors;
mod levels;
mod ramp;
mod schedule;
mod skin;
mod timed;
mod writer;

pub(crate) use schedule::{Span, runs, usable_speeds};

pub(super) use clearance::{MARGIN, Way};
pub(super) use levels::{schedule_routes, section};
pub(super) use timed::Timed;
pub(super) use writer::{Level, RAMP_LEAD, Writer};
