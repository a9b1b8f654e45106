//! Moves in the clear, from one cut to the next.

pub(super) mod gap;
pub(super) mod link;
mod roadmap;
mod round;
pub(super) mod site;
mod swing;
