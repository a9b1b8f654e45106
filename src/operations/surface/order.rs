//! The order of passes: always the nearest of those that wait for no other.

use super::pass::Pass;
use crate::geometry::flat;
use glam::DVec3;
use ordered_float::OrderedFloat;
use std::collections::{BTreeSet, HashMap};

pub(super) struct Order {
    /// Each until it is taken.
    passes: Vec<Option<Pass>>,
    boxes: Vec<[DVec3; 2]>,
    /// For each, how many it waits for, and those that wait for it.
    waits: Vec<usize>,
    followers: Vec<Vec<usize>>,
    ready: Vec<usize>,
}

impl Order {
    /// A pass waits for those of lower rank within about `reach`, seen from above.
    pub fn new(mut passes: Vec<Pass>, reach: f64) -> Self {
        passes.sort_by_key(|pass| pass.rank);
        let (mut waits, mut followers) = (vec![0; passes.len()], vec![Vec::new(); passes.len()]);
        // The last pass in each square. It is only looked up, so its order does not matter.
        let mut owners: HashMap<[i32; 2], usize> = HashMap::new();
        let mut first = 0;
        for equals in passes.chunk_by(|a, b| a.rank == b.rank) {
            let squares: Vec<Vec<[i32; 2]>> =
                equals.iter().map(|pass| squares(pass, reach)).collect();
            for (index, own) in (first..).zip(&squares) {
                let near = own
                    .iter()
                    .flat_map(|&[x, y]| [[x, y], [x - 1, y], [x + 1, y], [x, y - 1], [x, y + 1]]);
                for earlier in near
                    .filter_map(|square| owners.get(&square))
                    .collect::<BTreeSet<_>>()
                {
                    followers[*earlier].push(index);
                    waits[index] += 1;
                }
            }
            for (index, own) in (first..).zip(squares) {
                owners.extend(own.into_iter().map(|square| (square, index)));
            }
            first += equals.len();
        }
        let round = |pass: &Pass| {
            [DVec3::min, DVec3::max].map(|pick| {
                pass.locations
                    .iter()
                    .map(|one| one.tip)
                    .reduce(pick)
                    .unwrap_or_default()
            })
        };
        let (boxes, ready) = (
            passes.iter().map(round).collect(),
            (0..passes.len())
                .filter(|&index| waits[index] == 0)
                .collect(),
        );
        Self {
            passes: passes.into_iter().map(Some).collect(),
            boxes,
            waits,
            followers,
            ready,
        }
    }

    /// The next pass for a tool at `here`, begun as near to that as it can be.
    pub fn next(&mut self, here: DVec3) -> Option<Pass> {
        let mut best: Option<(f64, usize, usize)> = None;
        for (place, &index) in self.ready.iter().enumerate() {
            let [low, high] = self.boxes[index];
            if best.is_none_or(|(least, ..)| here.distance(here.clamp(low, high)) < least) {
                let (distance, start) = nearest_start(self.passes[index].as_ref()?, here);
                best = best
                    .filter(|(least, ..)| *least <= distance)
                    .or(Some((distance, place, start)));
            }
        }
        let (_, place, start) = best?;
        let index = self.ready.remove(place);
        for &follower in &self.followers[index] {
            self.waits[follower] -= 1;
            self.ready
                .extend((self.waits[follower] == 0).then_some(follower));
        }
        let mut pass = self.passes[index].take()?;
        if pass.is_closed() {
            pass.start_at(start);
        } else if start > 0 {
            pass.locations.reverse();
        }
        Some(pass)
    }
}

fn squares(pass: &Pass, side: f64) -> Vec<[i32; 2]> {
    let square = |at: kurbo::Point| [at.x, at.y].map(|along| (along / side).floor() as i32);
    let mut squares: Vec<[i32; 2]> = pass
        .locations
        .iter()
        .map(|one| square(flat(one.tip)))
        .collect();
    squares.dedup();
    squares
}

/// How far from `here` the nearest place to begin `pass` is, and its index.
fn nearest_start(pass: &Pass, here: DVec3) -> (f64, usize) {
    let last = pass.locations.len() - 1;
    let starts = match (pass.is_closed(), pass.is_reversible) {
        (true, _) => (0..last).step_by(1),
        (false, true) => (0..last + 1).step_by(last),
        (false, false) => (0..1).step_by(1),
    };
    let distance = |index: usize| pass.locations[index].tip.distance_squared(here);
    let start = starts
        .min_by_key(|&index| OrderedFloat(distance(index)))
        .unwrap_or_default();
    (distance(start).sqrt(), start)
}
