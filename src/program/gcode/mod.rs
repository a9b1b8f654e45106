//! Writing G-code for each controller, and reading it from any CAM system.

mod post;
mod read;
mod rewrite;
mod words;
mod write;

pub use post::{Controller, Post, Units};

pub(crate) use post::Precision;
pub(crate) use read::{Program, read};
pub(crate) use rewrite::{Run, rewrite_feeds};
pub(crate) use write::{Written, write};
