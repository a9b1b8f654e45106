//! Tells an outline that is a circle.

use super::region::{filled, point};
use super::{Circle, LineString};
use geo::Centroid;

/// A ring with fewer corners is meant as a polygon.
const FEWEST_CORNERS: usize = 12;
/// The corners of a circle are off its radius by no more than this share of it, and [`SLACK`] mm.
const CORNER_SHARE: f64 = 0.002;
const SLACK: f64 = 0.002;
/// No edge spans more than this share of the radius, as those of a dodecagon do not.
const LONGEST_EDGE: f64 = 0.52;

/// The circle that the corners of `ring` lie on, if they do.
pub(crate) fn as_circle(ring: &LineString) -> Option<Circle> {
    let centre = point(
        filled(ring)
            .centroid()
            .filter(|_| ring.0.len() > FEWEST_CORNERS)?
            .0,
    );
    let radii = || ring.coords().map(|&corner| point(corner).distance(centre));
    let radius = radii().sum::<f64>() / ring.0.len() as f64;
    let is_round = radii().all(|own| (own - radius).abs() <= CORNER_SHARE * radius + SLACK)
        && ring
            .lines()
            .all(|edge| point(edge.start).distance(point(edge.end)) <= LONGEST_EDGE * radius);
    is_round.then_some(Circle {
        centre: [centre.x, centre.y],
        radius,
    })
}
