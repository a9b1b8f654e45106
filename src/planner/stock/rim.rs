//! The contact at one pose, from where the leading half of the tool's rim crosses the stock's edges.

use super::{Edge, GRAZE, Kind, SHORTEST_EDGE, Stock};
use crate::engagement::Contact;
use crate::geometry::{Pose, Segment};
use ordered_float::OrderedFloat;

const MOST_CROSSINGS: usize = 8;
/// An edge too short to keep leaves a gap, so material is sought in this many ever narrower spans beside a crossing.
const NARROWING_TRIES: usize = 6;

/// What the rim does at an edge, going from right to left.
#[derive(Clone, Copy)]
enum Passage<'a> {
    Enters,
    Leaves(&'a Segment),
    /// The edge stands for a wall, or ends just short of the rim.
    Unsure,
}

pub(crate) struct Rim<'a> {
    stock: &'a Stock,
    pose: Pose,
    radius: f64,
    /// How far left each is, in order.
    crossings: [(f64, Passage<'a>); MOST_CROSSINGS],
    count: usize,
    /// Whether some crossings found no room.
    crowded: bool,
}

impl<'a> Rim<'a> {
    /// The rim at `pose`, which has yet to [meet](Self::meet) the edges about it.
    pub fn new(stock: &'a Stock, pose: Pose) -> Self {
        let (radius, crossings) = (
            stock.radius() * (1.0 - GRAZE),
            [(0.0, Passage::Unsure); MOST_CROSSINGS],
        );
        Self {
            stock,
            pose,
            radius,
            crossings,
            count: 0,
            crowded: false,
        }
    }

    #[inline]
    pub fn meet(&mut self, edge: &'a Edge) {
        let (offset, half) = (
            edge.middle - self.pose.at,
            edge.segment.length / 2.0 + SHORTEST_EDGE * self.radius,
        );
        let (inner, outer) = ((self.radius - half).max(0.0), self.radius + half);
        if (inner * inner..=outer * outer).contains(&offset.hypot2())
            && offset.dot(self.pose.heading) >= -half
        {
            self.cross(edge);
        }
    }

    /// Most edges never get here, and their test is cheap only while it is small enough to inline.
    #[inline(never)]
    fn cross(&mut self, Edge { segment, tag, .. }: &'a Edge) {
        let crossings =
            segment.circle_crossings(self.pose.at, self.radius, SHORTEST_EDGE * self.radius);
        // An edge has the material on its right, so the rim leaves that where the edge leaves the tool.
        for (point, passage) in [
            (crossings.enters, Passage::Enters),
            (crossings.leaves, Passage::Leaves(segment)),
        ] {
            let Some(point) = point else { continue };
            let local = self.pose.local(point);
            if local.x > 0.0 {
                let sure = *tag == Kind::Cut && segment.spans(point, 0.0);
                self.insert(
                    (local.y / self.radius).clamp(-1.0, 1.0),
                    if sure { passage } else { Passage::Unsure },
                );
            }
        }
    }

    /// With no room, the one nearest to its neighbour goes: tiny edges crowd where the tool has pivoted.
    fn insert(&mut self, across: f64, passage: Passage<'a>) {
        if self.count == MOST_CROSSINGS {
            let gap = |&index: &usize| {
                OrderedFloat(self.crossings[index + 1].0 - self.crossings[index].0)
            };
            let spare = (0..MOST_CROSSINGS - 1).min_by_key(gap).unwrap_or(0);
            self.crossings[spare..].rotate_left(1);
            (self.count, self.crowded) = (self.count - 1, true);
        }
        let mut place = self.count;
        while place > 0 && self.crossings[place - 1].0 > across {
            self.crossings[place] = self.crossings[place - 1];
            place -= 1;
        }
        self.crossings[place] = (across, passage);
        self.count += 1;
    }

    /// The contact by the edges alone, where the rim enters and leaves the material in turn and ends in air.
    /// With it comes the edge that the leading point is on.
    pub fn plain(&self) -> Option<(Contact, Option<&'a Segment>)> {
        let crossings = self
            .crossings
            .get(..self.count)
            .filter(|all| !all.is_empty() && !self.crowded)?;
        if let [(left, Passage::Leaves(edge))] = *crossings {
            return Some((Contact::from_side(left), Some(edge)));
        }
        let mut touch = (Contact::AIR, None);
        for pair in crossings.rchunks(2).rev() {
            let (right, left, edge) = match *pair {
                [(left, Passage::Leaves(edge))] => (-1.0, left, edge),
                [(right, Passage::Enters), (left, Passage::Leaves(edge))] => (right, left, edge),
                _ => return None,
            };
            touch.0.push(right, left);
            touch.1 = Some(edge);
        }
        Some(touch)
    }

    /// The contact where the edges only split the rim, and the ground covered says which parts are in material.
    pub fn probed(&self) -> Contact {
        let Self { pose, radius, .. } = *self;
        let on_rim = |across: f64| pose.at + pose.towards_rim(across) * radius;
        let (mut contact, mut right) = (Contact::AIR, -1.0);
        for &(left, passage) in self.crossings[..self.count]
            .iter()
            .chain([&(1.0, Passage::Unsure)])
        {
            let tries = if matches!(passage, Passage::Leaves(_)) {
                NARROWING_TRIES
            } else {
                1
            };
            let narrowing = std::iter::successors(Some(right), |start| Some((start + left) / 2.0));
            let mut starts = narrowing.take(tries);
            if let Some(start) =
                starts.find(|start| self.stock.is_material(on_rim((start + left) / 2.0)))
            {
                contact.push(start, left);
            }
            right = left;
        }
        contact
    }
}
