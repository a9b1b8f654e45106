//! Regions, offset curves and the medial axis.
//!
//! A region is a [`MultiPolygon`] in millimetres: each exterior is a pocket wall, each interior an island.

mod angle;
mod bend;
mod biarc;
mod boundary;
mod clipper;
mod crossing;
mod disc_list;
mod distance;
mod grid;
mod medial_axis;
mod notches;
mod outlines;
pub(crate) mod raster;
pub(crate) mod region;
mod round;
mod segment;
mod segment_grid;
mod smooth;
pub(crate) mod solid;
mod validity;

pub use geo::{Coord, LineString, MultiPolygon, Polygon};
pub use medial_axis::{Circle, MedialAxis};
pub use region::offset;

pub(crate) use angle::{angle_of, unit_at};
pub(crate) use bend::Bend;
pub(crate) use biarc::fit_arcs;
pub(crate) use boundary::Boundary;
pub(crate) use disc_list::{Disc, DiscList};
pub(crate) use grid::Grid;
pub(crate) use notches::without_notches;
pub(crate) use outlines::Outlines;
pub(crate) use round::as_circle;
pub(crate) use segment::{MAX_SWEEP, Pose, Segment, length_of, reversed, rotate};
pub(crate) use segment_grid::{Placed, SegmentGrid};
pub(crate) use smooth::{smooth_ring, smoothly_grown};
#[cfg(feature = "drawing")]
pub(crate) use validity::probes;
pub(crate) use validity::{TOUCHING, crossings, nest};

/// `at` seen from above.
pub(crate) fn flat(at: impl Into<glam::DVec3>) -> kurbo::Point {
    let at = at.into();
    kurbo::Point::new(at.x, at.y)
}

/// `point` at the height of `z`.
pub(crate) fn raised(point: kurbo::Point, z: f64) -> glam::DVec3 {
    glam::DVec3::new(point.x, point.y, z)
}

/// A point in words, for messages.
pub(crate) fn place(point: kurbo::Point) -> String {
    format!("({:.3}, {:.3})", point.x + 0.0, point.y + 0.0)
}
