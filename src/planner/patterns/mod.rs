//! Paths whose shape is fixed beforehand: contours, zigzags, slot loops and laps of the walls.

pub(super) mod classic;
mod laps;
pub(super) mod slot;
pub(super) mod tracer;
pub(super) mod trails;
