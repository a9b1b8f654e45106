//! Tells the moves that a canned cycle can stand for.

use crate::geometry::flat;
use crate::program::block::Block;
use kurbo::Point;

/// What G81 or G83 does at each hole, with G98.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Cycle {
    /// The Z that it starts from and comes back to.
    pub initial: f64,
    /// The Z from which it feeds.
    pub retract: f64,
    pub bottom: f64,
    pub peck: Option<f64>,
    pub feed: f64,
}

pub(super) struct Hole {
    pub at: Point,
    pub cycle: Cycle,
    /// How many blocks it takes.
    pub count: usize,
}

/// The hole that `blocks` of a drill start with, if they do: down, in pecks, and back up to the same height.
pub(super) fn hole(blocks: &[Block]) -> Option<Hole> {
    let start = blocks.first()?.from;
    let count = blocks
        .iter()
        .take_while(|block| flat(block.to) == flat(start))
        .count();
    let mut pecks = blocks[..count].iter().filter(|block| block.feed.is_some());
    let (first, last) = (pecks.next()?, pecks.next_back());
    let cycle = Cycle {
        initial: start.z,
        retract: first.from.z,
        bottom: last.unwrap_or(first).to.z,
        peck: last.map(|_| -first.rise()),
        feed: first.feed?,
    };
    (blocks[count - 1].to == start).then_some(Hole {
        at: flat(start),
        cycle,
        count,
    })
}
