//! Gathers faults, one for each stretch of path that is over a limit.

use crate::support::fault::{Fault, FaultKind};
use glam::DVec3;

/// The worst this many of each kind are kept.
const MOST_OF_A_KIND: usize = 50;

#[derive(Default)]
pub(crate) struct Faults {
    /// Each with how far along the path it was last seen.
    open: Vec<(Fault, f64)>,
    closed: Vec<Fault>,
}

/// A place on the path.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    pub line: usize,
    pub position: DVec3,
    /// Travel since the start, in tool radii.
    pub travelled: f64,
}

impl Faults {
    /// Notes a fault if `value` is over `limit`. Within a tool radius of the last of its kind, it is the same one.
    /// Returns whether it is.
    #[inline]
    pub fn check(&mut self, kind: FaultKind, value: f64, limit: f64, place: Place) -> bool {
        if value > limit {
            self.note(
                Fault {
                    kind,
                    line: place.line,
                    position: place.position.into(),
                    value,
                    limit,
                },
                place.travelled,
            );
        }
        value > limit
    }

    fn note(&mut self, fault: Fault, travelled: f64) {
        match self.open.iter_mut().find(|open| open.0.kind == fault.kind) {
            None => self.open.push((fault, travelled)),
            Some(open) if travelled - open.1 > 1.0 => self
                .closed
                .push(std::mem::replace(open, (fault, travelled)).0),
            Some(open) if fault.value > open.0.value => *open = (fault, travelled),
            Some(open) => open.1 = travelled,
        }
    }

    pub fn finish(self) -> impl Iterator<Item = Fault> {
        self.closed
            .into_iter()
            .chain(self.open.into_iter().map(|open| open.0))
    }
}

/// By kind, the worst first.
pub(crate) fn ranked(mut faults: Vec<Fault>) -> Vec<Fault> {
    faults.sort_by(|a, b| a.kind.cmp(&b.kind).then(b.value.total_cmp(&a.value)));
    faults
        .chunk_by(|a, b| a.kind == b.kind)
        .flat_map(|kind| kind.iter().take(MOST_OF_A_KIND).cloned())
        .collect()
}
