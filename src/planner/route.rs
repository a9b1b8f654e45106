//! The flat path for one level, before feeds and depths.

use super::pages::Pages;
use crate::engagement::Contact;
use crate::geometry::{Pose, Segment};
use crate::program::toolpath::Role;
use kurbo::Point;

/// The contact at one place on a [`Cut`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sample {
    pub distance: f64,
    pub contact: Contact,
}

/// A move in material. Its samples run from its start to its end.
#[derive(Clone, Debug)]
pub(crate) struct Cut {
    pub path: Segment,
    pub samples: Vec<Sample>,
}

impl Cut {
    pub fn end_contact(&self) -> Contact {
        self.samples
            .last()
            .map_or(Contact::AIR, |sample| sample.contact)
    }

    pub fn is_air(&self) -> bool {
        self.samples.iter().all(|sample| sample.contact.is_air())
    }

    /// Area removed, over the tool's radius.
    pub fn removal(&self) -> f64 {
        let mean = |pair: &[Sample]| (pair[0].contact.width() + pair[1].contact.width()) / 2.0;
        self.samples
            .windows(2)
            .map(|pair| mean(pair) * (pair[1].distance - pair[0].distance))
            .sum()
    }

    /// Ends the cut at `distance`. The sample next beyond stands for the new end.
    pub fn truncate(&mut self, distance: f64) {
        self.path = self.path.part(0.0, distance);
        self.samples.truncate(
            self.samples
                .partition_point(|sample| sample.distance < distance)
                + 1,
        );
        if let Some(last) = self.samples.last_mut() {
            last.distance = distance;
        }
    }

    pub fn mirror(&mut self) {
        self.path = self.path.mirrored();
        self.samples
            .iter_mut()
            .for_each(|sample| sample.contact = sample.contact.mirrored());
    }
}

/// The line of a slot.
#[derive(Clone, Debug)]
pub(crate) struct Trail {
    /// The way that the last pass runs. Passes go to and fro, unless it is closed.
    pub path: Vec<Segment>,
    /// Whether its start and its end lie in an earlier slot, where the tool can step down without a ramp.
    pub open_ends: [bool; 2],
    pub is_closed: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum Step {
    /// Retract, move over, and go straight down where there is no material.
    Plunge(Point),
    /// Retract, move over, and ramp down round a closed track, ending with a level lap at the track's start.
    Ramp(Vec<Segment>),
    /// Retract, move over, and cut a slot in shallow passes.
    Slot(Trail),
    /// A move at the floor that touches nothing.
    Link(Segment),
    Cut(Cut, Role),
}

impl Step {
    /// What the tool follows on the floor.
    pub fn paths(&self) -> &[Segment] {
        match self {
            Self::Plunge(_) => &[],
            Self::Ramp(track) | Self::Slot(Trail { path: track, .. }) => track,
            Self::Link(path) | Self::Cut(Cut { path, .. }, _) => std::slice::from_ref(path),
        }
    }
}

/// The steps that clear one pocket. The first is a plunge, a ramp or a slot.
#[derive(Default)]
pub(crate) struct Route {
    steps: Pages<Step>,
}

impl Route {
    pub fn steps(&self) -> impl Iterator<Item = &Step> {
        self.steps.items_from(0)
    }

    /// What the tool has followed since it last came down, from the end.
    pub fn paths_backwards(&self) -> impl Iterator<Item = &Segment> {
        let on_the_floor = self
            .steps
            .items_from(0)
            .rev()
            .take_while(|step| matches!(step, Step::Link(_) | Step::Cut(..)));
        on_the_floor.flat_map(Step::paths)
    }

    pub fn len(&self) -> usize {
        self.steps.len()
    }

    pub fn is_empty(&self) -> bool {
        self.steps.last().is_none()
    }

    pub fn push(&mut self, step: Step) {
        self.steps.push(step);
    }

    pub fn extend(&mut self, steps: impl IntoIterator<Item = Step>) {
        steps.into_iter().for_each(|step| self.push(step));
    }

    pub(crate) fn append(&mut self, other: Self) {
        self.steps.append_from(other.steps, 0);
    }

    /// Holds its cuts to the finishing feed.
    pub(crate) fn mark_as_finishing(&mut self) {
        for step in self.steps.items_mut() {
            if let Step::Cut(_, role @ Role::Cut) = step {
                *role = Role::Finish;
            }
        }
    }

    pub(crate) fn mirror(&mut self) {
        for step in self.steps.items_mut() {
            match step {
                Step::Plunge(point) => point.y = -point.y,
                Step::Ramp(track) | Step::Slot(Trail { path: track, .. }) => {
                    track.iter_mut().for_each(|piece| *piece = piece.mirrored())
                }
                Step::Link(path) => *path = path.mirrored(),
                Step::Cut(cut, _) => cut.mirror(),
            }
        }
    }

    /// Where the route leaves the tool, unless it is empty or has only just plunged.
    pub(crate) fn end_pose(&self) -> Option<Pose> {
        self.steps.last()?.paths().last().map(|path| path.end)
    }
}
