//! The stock as a pass sees it. A conventional pass sees the mirror image, and so steers by the same code.

use super::target::Target;
use super::{Edge, GRAZE, Rim, Stock};
use crate::engagement::Contact;
use crate::geometry::{Pose, Segment};
use kurbo::{Point, Vec2};
use std::cell::Cell;

pub(crate) struct View<'a> {
    pub stock: &'a mut Stock,
    pub mirrored: bool,
}

impl View<'_> {
    /// `path` in the stock's own frame.
    pub fn real(&self, path: &Segment) -> Segment {
        if self.mirrored {
            path.mirrored()
        } else {
            *path
        }
    }

    fn real_pose(&self, pose: Pose) -> Pose {
        if self.mirrored { pose.mirrored() } else { pose }
    }

    pub fn is_material(&self, point: Point) -> bool {
        self.stock.is_material(if self.mirrored {
            Point::new(point.x, -point.y)
        } else {
            point
        })
    }

    /// Removes what a pass sweeps, which has material only on its right.
    pub fn cut(&mut self, path: &Segment) {
        self.stock
            .cut_between(&self.real(path), [!self.mirrored, self.mirrored]);
    }

    /// The contact at `pose`, where the tool touches no edges but `edges`.
    ///
    /// The stock lags behind the tool, so on a tight turn it shows material that is gone. `in_wake` says whether
    /// a point is within a distance of the path that the stock has yet to hear of.
    pub fn contact(
        &self,
        pose: Pose,
        edges: &[&Edge],
        target: &Target,
        in_wake: impl Fn(Point, f64) -> bool,
    ) -> Contact {
        let mut rim = Rim::new(self.stock, self.real_pose(pose));
        edges.iter().for_each(|edge| rim.meet(edge));
        self.contact_on(&rim, pose, target, in_wake)
    }

    fn contact_on(
        &self,
        rim: &Rim,
        pose: Pose,
        target: &Target,
        in_wake: impl Fn(Point, f64) -> bool,
    ) -> Contact {
        let seen = |contact: Contact| {
            if self.mirrored {
                contact.mirrored()
            } else {
                contact
            }
        };
        if let Some(contact) = rim
            .plain()
            .map(|touch| seen(touch.0))
            .filter(|contact| contact.lead() <= target.limit)
        {
            return contact;
        }
        let radius = self.stock.radius();
        let is_covered = |across: f64| {
            in_wake(
                pose.at + pose.towards_rim(across) * (radius * (1.0 - GRAZE)),
                radius * (1.0 - 2.0 * GRAZE),
            )
        };
        let is_gone = |right: f64, left: f64| {
            (0..=8)
                .rev()
                .all(|eighth| is_covered(right + (left - right) * f64::from(eighth) / 8.01))
        };
        seen(rim.probed()).filtered(|right, left| left <= target.limit || !is_gone(right, left))
    }

    /// The direction of the leading point of contact, or none in air. While it stays on the edge
    /// in `cursor`, nothing else is looked at: the survey of the path that follows will do that.
    pub fn lead<'s>(
        &'s self,
        pose: Pose,
        cursor: &Cell<Option<&'s Segment>>,
        target: &Target,
        in_wake: impl Fn(Point, f64) -> bool,
    ) -> Option<Vec2> {
        let radius = self.stock.radius() * (1.0 - GRAZE);
        let leaving = |edge: &Segment| {
            let outwards = edge.circle_crossings(pose.at, radius, 0.0).leaves? - pose.at;
            (outwards.dot(pose.heading) > 0.0).then(|| outwards * radius.recip())
        };
        cursor.get().and_then(leaving).or_else(|| {
            let rim = self.stock.rim(self.real_pose(pose));
            // One span from the tool's side is the cut itself, and cannot be its wake.
            let is_the_cut = |contact: &Contact| !self.mirrored && contact.is_from_side();
            let touch = rim.plain().filter(|touch| is_the_cut(&touch.0));
            let (contact, edge) =
                touch.unwrap_or_else(|| (self.contact_on(&rim, pose, target, in_wake), None));
            cursor.set(edge);
            (!contact.is_air()).then(|| pose.towards_rim(contact.lead()))
        })
    }
}
