//! Reads what is to be cut from the files that users have.

pub mod drawing;
pub(crate) mod model;
