//! Gives routes their feeds and depths.

mod clearance;
mod film;
mod floors;
mod fuse;
mod levels;
mod lift;
mod ramp;
mod schedule;
mod slots;
mod timed;
mod writer;

pub(crate) use schedule::{Span, runs, usable_speeds};

pub(super) use clearance::{MARGIN, Way};
pub(super) use floors::Floors;
pub(super) use levels::{schedule_routes, seconds, section};
pub(super) use ramp::{best_lap, helix_price};
pub(super) use timed::Timed;
pub(super) use writer::{Level, RAMP_LEAD, Writer};
