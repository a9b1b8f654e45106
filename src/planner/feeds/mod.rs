//! Gives routes their feeds and depths.

mod clearance;
mod film;
mod fuse;
mod lift;
mod ramp;
mod schedule;
mod slots;
mod timed;
mod writer;

pub(crate) use schedule::{Span, runs, usable_speeds};

pub(crate) use clearance::{MARGIN, Way};
pub(crate) use timed::Timed;
pub(crate) use writer::{Level, RAMP_LEAD, Writer};

pub(super) use film::Film;
pub(super) use ramp::{best_lap, helix_price};
pub(super) use timed::schedule;
