//! What is on the machine, and the machine itself.

mod machine;
mod motion;
mod tool;

pub use machine::Machine;
pub use tool::Tool;

pub(crate) use motion::{Leg, Motion};
