//! Clearing at constant engagement: the entry, the passes, and the order to cut them in.

pub(super) mod clearing;
pub(super) mod entry;
pub(super) mod fronts;
mod pass;
mod spirals;
