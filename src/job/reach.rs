//! How closely a tool follows a drawing, and where it has room to work.

use crate::geometry::MultiPolygon;
use crate::geometry::region::{grow, intersection};

/// The radius that rounds the corners of the tool-centre region, in tool radii.
///
/// At a fixed engagement a loop's advance shrinks with its radius, so a sharp corner would never be
/// finished. Just under a tenth reaches everything that a tool 10 % larger could.
pub(crate) const CORNER: f64 = 0.095;
/// Slotting skips a region whose outline is shorter than this many tool radii: ramping there is drilling.
pub(crate) const SHORTEST_SLOT: f64 = 0.1;

/// How far the path of a tool of `radius` may stray from the drawing, mm.
pub(crate) fn geometric_tolerance(radius: f64) -> f64 {
    (0.002 * radius).clamp(1e-4, 0.004)
}

/// Between two looks this far apart, a tool of `radius` can clip a sharp corner by a thousandth of a millimetre.
pub(crate) fn finest_step(radius: f64) -> f64 {
    (0.008 * radius).sqrt().min(radius / 10.0)
}

/// The largest tool, to a hundredth of a millimetre, that has room to work in a circle of `radius`.
pub(crate) fn largest_tool(radius: f64, slotting: bool) -> f64 {
    let room = if slotting {
        1.0 + SHORTEST_SLOT / 2.0
    } else {
        1.005 + CORNER
    };
    ((200.0 * radius / room).floor() / 100.0).max(0.0)
}

/// The centres of a tool that keeps `leave` from the walls of `pocket`, with corners rounded.
///
/// Before they are rounded, they are kept `within` a region, if one is given.
pub(crate) fn rounded_centres(
    pocket: &MultiPolygon,
    radius: f64,
    leave: f64,
    within: Option<&MultiPolygon>,
) -> MultiPolygon {
    let tolerance = geometric_tolerance(radius) / 3.0;
    // A hair more, so that the errors of smoothing fall more on the side of leaving stock.
    let core = grow(
        pocket,
        -(leave + radius + CORNER * radius + tolerance),
        tolerance,
    );
    let core = within
        .map(|within| intersection(&core, within))
        .unwrap_or(core);
    grow(&core, CORNER * radius, tolerance / 2.0)
}

/// What a tool of `radius` clears with its centre all over `centres`.
pub(crate) fn swept(centres: &MultiPolygon, radius: f64) -> MultiPolygon {
    grow(centres, radius, geometric_tolerance(radius) / 2.0)
}
