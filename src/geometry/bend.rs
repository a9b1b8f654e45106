//! An arc by its centre, as programs give it.

use super::angle_of;
use kurbo::{Point, Vec2};
use std::f64::consts::TAU;

/// An arc whose radius may drift from one end to the other, as rounded coordinates make it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bend {
    pub centre: Point,
    pub radii: [f64; 2],
    /// The unit vector from the centre to the start.
    pub outwards: Vec2,
    /// Positive counter-clockwise.
    pub sweep: f64,
}

impl Bend {
    /// Ends that coincide make a full circle.
    pub fn new(from: Point, to: Point, centre: Point, clockwise: bool) -> Self {
        let (start, end, sign) = (
            from - centre,
            to - centre,
            if clockwise { -1.0 } else { 1.0 },
        );
        let sweep = (sign * angle_of(Vec2::new(start.dot(end), start.cross(end)))).rem_euclid(TAU);
        let sweep = if sweep * start.length() < 1e-7 {
            TAU
        } else {
            sweep
        };
        Self {
            centre,
            radii: [start.length(), end.length()],
            outwards: start / start.length().max(1e-300),
            sweep: sign * sweep,
        }
    }
}
