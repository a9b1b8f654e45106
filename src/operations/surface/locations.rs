//! The cutter-location surface: where the tool's tip is when it touches the model.
//!
//! It bulges nowhere more tightly than the tool's corner. So a chord between two of its points that is short enough
//! cannot cut in by more than the tolerance, whatever lies between them.

use crate::geometry::{flat, raised};
use crate::setup::Dropper;
use glam::DVec3;
use kurbo::Point;

/// The share of the tolerance that goes to the chords between locations. The rest goes to the moves that join them.
pub(super) const CHORD_SHARE: f64 = 0.4;

#[derive(Clone, Copy)]
pub(super) struct Location {
    pub tip: DVec3,
    /// Away from the model, where the tool touches that.
    pub normal: DVec3,
    /// If not, it rests on the operation's floor.
    pub touches: bool,
}

impl Location {
    /// It parts a run where no way was found.
    pub const BREAK: Self = Self {
        tip: DVec3::NAN,
        normal: DVec3::Z,
        touches: false,
    };

    /// Degrees.
    pub fn slope(&self) -> f64 {
        libm::acos(self.normal.z.min(1.0)).to_degrees()
    }

    pub fn lerp(self, other: Self, share: f64) -> Self {
        let normal = self.normal.lerp(other.normal, share).normalize_or(DVec3::Z);
        Self {
            tip: self.tip.lerp(other.tip, share),
            normal,
            touches: self.touches || other.touches,
        }
    }

    /// How far the surface has turned by `other`, about in radians, if it is hollow between them.
    pub fn hollow_to(&self, other: &Self) -> f64 {
        let turn = other.normal - self.normal;
        if turn.dot(other.tip - self.tip) < 0.0 {
            turn.length()
        } else {
            0.0
        }
    }
}

/// How a point between two locations is brought onto the surface.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Settling {
    /// Up or down, so that the path is the same seen from above.
    Upright,
    /// Sideways.
    Level,
    /// Along the normal.
    Nearest,
    /// The same, but only out of the model: it bridges a hollow.
    Outwards,
}

#[derive(Clone, Copy)]
pub(super) struct Locations<'a> {
    pub dropper: &'a Dropper,
    /// The dropped tool is larger than the real one by this, mm.
    pub leave: f64,
    pub floor: f64,
    pub tolerance: f64,
    /// The longest chord that needs no look between its ends, mm.
    pub longest: f64,
}

impl Locations<'_> {
    pub fn at(&self, point: Point) -> Location {
        // A flat at the very floor is touched too.
        match self.dropper.land(point, self.floor - self.leave - 1e-3) {
            Some(landing) => Location {
                tip: raised(point, (landing.z + self.leave).max(self.floor)),
                normal: landing.normal,
                touches: true,
            },
            None => Location {
                tip: raised(point, self.floor),
                normal: DVec3::Z,
                touches: false,
            },
        }
    }

    pub fn is_clear(&self, tip: DVec3) -> bool {
        tip.z >= self.floor && self.dropper.land(flat(tip), tip.z - self.leave).is_none()
    }

    /// Nothing finer than this is looked for, mm.
    pub fn grain(&self) -> f64 {
        self.tolerance / 5.0
    }

    /// `run`, with as many more locations as it takes to keep each chord on the surface.
    pub fn refined(&self, run: &[Location], settling: Settling) -> Vec<Location> {
        let mut fine = Vec::with_capacity(2 * run.len());
        fine.extend(run.first());
        for pair in run.windows(2) {
            self.refine(pair[0], pair[1], settling, &mut fine);
        }
        fine
    }

    fn refine(&self, from: Location, to: Location, settling: Settling, fine: &mut Vec<Location>) {
        let length = from.tip.distance(to.tip);
        // A chord across a crease stands off it by a quarter of its length times the turn.
        let bridges =
            settling != Settling::Outwards && length * from.hollow_to(&to) > 2.0 * self.tolerance;
        let is_a_cliff =
            settling == Settling::Upright && flat(from.tip).distance(flat(to.tip)) < self.grain();
        if (length <= self.longest && !bridges)
            || (length < 8.0 * self.grain() && settling != Settling::Upright)
            || is_a_cliff
            || length.is_nan()
        {
            return fine.push(to);
        }
        let between = from.lerp(to, 0.5);
        let across = |way: DVec3| way.reject_from(to.tip - from.tip);
        let middle = match settling {
            Settling::Upright => Some(self.at(flat(between.tip))),
            Settling::Level => self.settled(
                between,
                across(between.normal.with_z(0.0)),
                length / 2.0,
                true,
            ),
            _ => self.settled(
                between,
                across(between.normal),
                length / 2.0,
                settling == Settling::Nearest,
            ),
        };
        let Some(middle) = middle else {
            return fine.extend([Location::BREAK, to]);
        };
        self.refine(from, middle, settling, fine);
        self.refine(middle, to, settling, fine);
    }

    /// `location` moved along `way` until it is just clear; none if that is beyond `reach`.
    fn settled(
        &self,
        location: Location,
        way: DVec3,
        reach: f64,
        may_sink: bool,
    ) -> Option<Location> {
        let way = way.normalize_or_zero();
        let is_clear = |along: f64| self.is_clear(location.tip + way * along);
        let starts_clear = is_clear(0.0);
        if starts_clear && !may_sink {
            return Some(location);
        }
        let sign = if starts_clear { -1.0 } else { 1.0 };
        let (mut near, mut far) = (0.0, 2.0 * self.grain());
        while is_clear(sign * far) == starts_clear {
            if far >= reach {
                return starts_clear.then_some(location);
            }
            (near, far) = (far, (4.0 * far).min(reach));
        }
        while far - near > 2.0 * self.grain() {
            let middle = near.midpoint(far);
            *if is_clear(sign * middle) == starts_clear {
                &mut near
            } else {
                &mut far
            } = middle;
        }
        let along = if starts_clear { -near } else { far };
        Some(Location {
            tip: location.tip + way * along,
            ..location
        })
    }
}
