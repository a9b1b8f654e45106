//! Moves, the blocks that a controller runs and their timing, and G-code both ways.

pub(crate) mod block;
pub(crate) mod gcode;
pub(crate) mod toolpath;
