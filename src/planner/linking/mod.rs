//! Moves in the clear, from one cut to the next.

pub(super) mod link;
mod roadmap;
pub(super) mod site;
mod swing;
