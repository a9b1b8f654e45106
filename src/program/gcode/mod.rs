//! Writing G-code for each controller, and reading it from any CAM system.

mod frame;
mod post;
mod read;
mod rewrite;
mod words;
mod write;

pub use post::{Controller, Post, Retract, ToolChange, Units};

pub(crate) use frame::{File, Written, write};
pub(crate) use post::Precision;
pub(crate) use read::{Doubt, Program, read, read_files};
pub(crate) use rewrite::{Run, rewrite_feeds};
