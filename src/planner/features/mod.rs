//! Work whose path follows from the drawing alone: slots along outlines, bores and drilled holes.

mod bores;
mod drills;
mod slots;
mod tour;

pub(super) use bores::Bores;
pub(super) use drills::Drills;
pub(super) use slots::Slots;
