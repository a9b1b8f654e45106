//! Changes to a drawn outline that make a mating part fit.

use crate::geometry::MultiPolygon;
use crate::geometry::region::{self, union};
use crate::job::Recipe;
use geo::Orient;
use geo::Simplify;
use geo::orient::Direction;
use kurbo::Point;

/// A turn of more than this, radians, is a corner and not a part of a curve.
const CORNER: f64 = 0.55;
/// So is a lesser one between sides longer than half the tool's radius, if the tool would leave this much in it, mm.
const LEFT_IN_A_CORNER: f64 = 0.01;
/// The radius of a relief in tool radii, which leaves the tool room to turn; and how far from the corner its centre is.
const RELIEF: f64 = 1.12;
const SETBACK: f64 = 1.08;

/// `room`, where the tool may go, with the oversize and the dogbones that `recipe` asks for.
pub(super) fn fitted(room: MultiPolygon, recipe: &Recipe) -> MultiPolygon {
    let Recipe {
        path,
        radius,
        tolerance,
        ..
    } = *recipe;
    let room = if path.oversize == 0.0 {
        room
    } else {
        region::mitred(&room, path.oversize)
    };
    if !path.dogbone {
        return room;
    }
    let mut reliefs = Vec::new();
    for ring in region::rings(&room.orient(Direction::Default)) {
        let corners: Vec<Point> = ring
            .simplify(tolerance)
            .coords()
            .skip(1)
            .map(|&at| region::point(at))
            .collect();
        for (index, &corner) in corners.iter().enumerate() {
            let arriving = corner - corners[(index + corners.len() - 1) % corners.len()];
            let leaving = corners[(index + 1) % corners.len()] - corner;
            let turn = arriving.cross(leaving).atan2(arriving.dot(leaving));
            let is_blunt_corner = turn > 0.0
                && arriving.length().min(leaving.length()) > radius / 2.0
                && radius / (turn / 2.0).cos() - radius > LEFT_IN_A_CORNER;
            if turn > CORNER || is_blunt_corner {
                let (arriving, leaving) = (arriving.normalize(), leaving.normalize());
                // Along the bisector, from where the tool is free of both walls.
                let inwards = (leaving - arriving).normalize() * radius;
                let free = RELIEF / (turn / 2.0).cos().max(0.2);
                reliefs.push(region::capsule(
                    corner + inwards * SETBACK,
                    corner + inwards * free,
                    RELIEF * radius,
                    tolerance / 4.0,
                ));
            }
        }
    }
    union(&room, &MultiPolygon::new(reliefs))
}
