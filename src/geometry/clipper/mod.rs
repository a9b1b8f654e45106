//! Booleans and offsets in integers, by Clipper. A place is inside where its rings wind round it at all.
//!
//! The C++ library is the quicker, and its port to Rust serves where C++ cannot be linked.

#[cfg_attr(target_family = "wasm", path = "ported.rs")]
#[cfg_attr(not(target_family = "wasm"), path = "native.rs")]
mod backend;

pub(super) use backend::*;

pub(super) type Region = geo::MultiPolygon<i64>;

#[derive(Clone, Copy)]
pub(super) enum Boolean {
    Union,
    Difference,
    Intersection,
}

/// How an offset goes round a corner.
#[derive(Clone, Copy)]
pub(super) enum Corner {
    /// In chords that stray by about this much.
    Round(f64),
    /// To a point, unless that is further out than this many times the offset.
    Mitred(f64),
}
