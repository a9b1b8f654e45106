//! Which parts of the walls are still to be cut. A front is where done wall meets wall that is not.

use crate::planner::stock::Stock;
use crate::planner::walls::{WallPoint, Walls};
use ordered_float::OrderedFloat;
use std::collections::BTreeSet;

/// A stretch of wall shorter than this many tool radii holds nothing worth a move.
const NEGLIGIBLE: f64 = 1e-4;
/// Spacing, in tool radii, of the search for wall that needs no cut. The tool is wider, so nothing slips between.
const SEARCH_STEP: f64 = 0.05;
/// A piece of wall that turns left by this many radians within one such step is a corner.
const CORNER_TURN: f64 = 0.1;

/// A stretch of wall that is not done. It may run past the wall's start.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stretch {
    pub start: WallPoint,
    pub length: f64,
}

impl Stretch {
    pub fn end(&self) -> WallPoint {
        WallPoint {
            along: self.start.along + self.length,
            ..self.start
        }
    }
}

#[derive(Clone)]
enum State {
    Untouched,
    Open(Vec<Stretch>),
}

#[derive(Clone)]
pub(crate) struct Fronts {
    states: Vec<State>,
    lengths: Vec<f64>,
    /// The walls that have a front.
    active: BTreeSet<usize>,
    /// Short stretches that count as done, though each still holds a scallop.
    pub passed_over: Vec<Stretch>,
    negligible: f64,
}

impl Fronts {
    /// Every wall still to do.
    pub fn untouched(walls: &Walls, radius: f64) -> Self {
        let lengths = (0..walls.count()).map(|wall| walls.length(wall)).collect();
        let states = vec![State::Untouched; walls.count()];
        Self {
            states,
            lengths,
            active: BTreeSet::new(),
            passed_over: Vec::new(),
            negligible: NEGLIGIBLE * radius,
        }
    }

    /// The wall where the tool would be in `stock` by more than `depth`.
    pub fn in_stock(walls: &Walls, stock: &Stock, depth: f64) -> Self {
        let mut fronts = Self::untouched(walls, stock.radius());
        for wall in 0..walls.count() {
            let count = (walls.length(wall) / (SEARCH_STEP * stock.radius()))
                .ceil()
                .max(8.0) as usize;
            let step = walls.length(wall) / count as f64;
            let point = |index: usize| WallPoint {
                wall,
                along: index as f64 * step,
            };
            let is_clear = |index: usize| {
                // The tip of a corner may reach stock that the places on either side do not.
                let tips = walls
                    .stretch(point(index).advanced(-step), step)
                    .filter(|piece| piece.turn() > CORNER_TURN);
                tips.map(|piece| piece.middle())
                    .chain([walls.pose(point(index))])
                    .all(|pose| stock.is_clear(pose.at, depth))
            };
            let clear: Vec<bool> = (0..count).map(is_clear).collect();
            if clear.contains(&true) {
                let starts =
                    (0..count).filter(|&index| clear[index] && !clear[(index + 1) % count]);
                let stretches = starts.map(|index| {
                    let blocked = (1..count)
                        .take_while(|ahead| !clear[(index + ahead) % count])
                        .count();
                    Stretch {
                        start: point(index),
                        length: (blocked + 1) as f64 * step,
                    }
                });
                fronts.set(wall, stretches.collect());
            }
        }
        fronts
    }

    fn set(&mut self, wall: usize, mut stretches: Vec<Stretch>) {
        stretches.retain(|stretch| stretch.length > self.negligible);
        if stretches.is_empty() {
            self.active.remove(&wall);
        } else {
            self.active.insert(wall);
        }
        self.states[wall] = State::Open(stretches);
    }

    fn of(&self, wall: usize) -> &[Stretch] {
        match &self.states[wall] {
            State::Untouched => &[],
            State::Open(stretches) => stretches,
        }
    }

    /// Each stretch starts at a front. A wall that the tool has never touched has none.
    pub fn stretches(&self) -> impl Iterator<Item = &Stretch> {
        self.active.iter().flat_map(|&wall| self.of(wall))
    }

    pub fn untouched_walls(&self) -> impl Iterator<Item = usize> {
        (0..self.states.len()).filter(|&wall| self.is_untouched(wall))
    }

    pub fn is_untouched(&self, wall: usize) -> bool {
        matches!(self.states[wall], State::Untouched)
    }

    pub fn are_all_done(&self) -> bool {
        self.active.is_empty() && self.untouched_walls().next().is_none()
    }

    /// How far forwards it is from `from` to `to` on one wall. A hair behind counts as level.
    pub fn gap(&self, from: WallPoint, to: WallPoint) -> f64 {
        let hair = self.negligible / 2.0;
        (to.along - from.along + hair).rem_euclid(self.lengths[from.wall]) - hair
    }

    /// The length of all the walls, done or not.
    pub fn wall_length(&self) -> f64 {
        self.lengths.iter().sum()
    }

    pub fn holds(&self, stretch: &Stretch, point: WallPoint) -> bool {
        point.wall == stretch.start.wall
            && self.gap(stretch.start, point) <= stretch.length + self.negligible
    }

    /// Whether `stretch` is what is left of one of the `earlier` ones, or a part of that.
    pub fn is_within(&self, stretch: &Stretch, earlier: &[Stretch]) -> bool {
        earlier
            .iter()
            .any(|earlier| self.holds(earlier, stretch.start.advanced(stretch.length / 2.0)))
    }

    /// Takes over from a copy what it has made of the stretches that were `its_own`, and of walls untouched here.
    pub fn merge(&mut self, copy: &Self, its_own: &[Stretch]) {
        for (wall, state) in copy.states.iter().enumerate() {
            let State::Open(theirs) = state else { continue };
            let untouched = self.is_untouched(wall);
            let mine = self
                .of(wall)
                .iter()
                .filter(|stretch| !self.is_within(stretch, its_own));
            let theirs = theirs
                .iter()
                .filter(|stretch| untouched || self.is_within(stretch, its_own));
            self.set(wall, mine.chain(theirs).copied().collect());
        }
        self.passed_over.extend(&copy.passed_over);
    }

    /// Makes what was passed over wall to do again, in stretches that run on over gaps of up to `most`.
    pub fn reopen(&mut self, most: f64) {
        let mut scallops = std::mem::take(&mut self.passed_over);
        scallops.iter_mut().for_each(|one| {
            one.start.along = one.start.along.rem_euclid(self.lengths[one.start.wall])
        });
        scallops.sort_by_key(|one| (one.start.wall, OrderedFloat(one.start.along)));
        for on_wall in scallops.chunk_by(|a, b| a.start.wall == b.start.wall) {
            let wall = on_wall[0].start.wall;
            let mut joined: Vec<Stretch> = Vec::new();
            for next in on_wall {
                let runs_on = |last: &&mut Stretch| {
                    let gap = next.start.along - last.end().along;
                    gap < most
                        && self
                            .of(wall)
                            .iter()
                            .all(|open| self.gap(last.end(), open.start) > gap)
                };
                match joined.last_mut().filter(runs_on) {
                    Some(last) => last.length = next.end().along - last.start.along,
                    None => joined.push(*next),
                }
            }
            self.set(wall, [self.of(wall), &joined].concat());
        }
    }

    /// How much wall is still to do from `point`, forwards or backwards.
    pub fn remaining(&self, point: WallPoint, backwards: bool) -> f64 {
        if self.is_untouched(point.wall) {
            return self.lengths[point.wall];
        }
        let left = |stretch: &Stretch| match backwards {
            false => stretch.length - self.gap(stretch.start, point),
            true => stretch.length - self.gap(point, stretch.end()),
        };
        self.of(point.wall).iter().map(left).fold(0.0, f64::max)
    }

    /// Marks `length` of wall from `from` as done. It must lie within one stretch.
    pub fn mark_done(&mut self, from: WallPoint, length: f64) {
        let after = WallPoint {
            along: from.along + length,
            ..from
        };
        let mut stretches = match &self.states[from.wall] {
            State::Untouched => vec![Stretch {
                start: from,
                length: self.lengths[from.wall],
            }],
            State::Open(stretches) => stretches.clone(),
        };
        if let Some(index) = stretches
            .iter()
            .position(|stretch| self.gap(stretch.start, from) < stretch.length)
        {
            let before = self.gap(stretches[index].start, from);
            stretches.push(Stretch {
                start: after,
                length: stretches[index].length - before - length,
            });
            stretches[index].length = before;
        }
        self.set(from.wall, stretches);
    }
}
