//! The steering rule.

use crate::geometry::rotate;
use kurbo::Vec2;

/// Holds an engagement angle θ, with the material on the right.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rule {
    /// The rotation by 90° − θ.
    turn: Vec2,
}

impl Rule {
    /// `engagement` is in radians.
    pub fn new(engagement: f64) -> Self {
        Self {
            turn: Vec2::new(engagement.sin(), engagement.cos()),
        }
    }

    /// The path's tangent, given the unit vector from the tool's centre to the leading point of contact.
    pub fn heading(self, to_contact: Vec2) -> Vec2 {
        rotate(to_contact, self.turn)
    }

    /// The inverse of [`Self::heading`].
    pub fn to_contact(self, heading: Vec2) -> Vec2 {
        rotate(heading, Vec2::new(self.turn.x, -self.turn.y))
    }

    /// sin θ. In tool radii, also the distance over which a disturbance dies away.
    pub fn sine(self) -> f64 {
        self.turn.x
    }
}
