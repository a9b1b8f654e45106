//! What made each face of the dexel stock, so that the contact can be found exactly between two lines.

use super::{LEVEL, Tip};
use crate::geometry::{MAX_SWEEP, Pose, Segment, flat};
use crate::program::block::Block;
use kurbo::Point;
use rstar::RTree;
use rstar::primitives::Line;
use std::sync::Arc;

/// How many of the makers met lately are remembered. A face may be cut away before the contact is done with it.
const REMEMBERED: usize = 12;
const LONGEST_WALK: usize = 32;
/// Moves this few apart in the program count as one run.
const NEIGHBOURS: usize = 3;
/// A point must be this far inside a sweep, in tool radii, to be in air: the rim lies along its own last position.
const MARGIN: f64 = 1e-9;

#[derive(Clone)]
enum Maker {
    /// The stock as it was to begin with.
    Edge,
    /// A move of the tool, no higher than `z`.
    Sweep { path: Segment, radius: f64, z: f64 },
    /// A move whose sweep has no simple outline.
    Other,
}

/// The makers of some faces, the latest first.
#[derive(Clone, Copy, Default)]
pub(crate) struct Suspects {
    makers: [u32; REMEMBERED],
    count: usize,
}

impl Suspects {
    #[inline]
    pub fn add(&mut self, maker: u32) {
        let mut moved = maker;
        for place in &mut self.makers[..self.count] {
            moved = std::mem::replace(place, moved);
            if moved == maker {
                return;
            }
        }
        if self.count < REMEMBERED {
            (self.makers[self.count], self.count) = (moved, self.count + 1);
        }
    }

    fn iter(&self) -> impl Iterator<Item = usize> {
        self.makers[..self.count]
            .iter()
            .map(|&maker| maker as usize)
    }
}

#[derive(Clone, Default)]
pub(crate) struct Faces {
    makers: Arc<Vec<Maker>>,
    /// The makers that are the task's first block, and the move in progress.
    first: usize,
    current: usize,
    /// Of the stock as it was, with the material on their left.
    edges: Arc<RTree<Line<[f64; 2]>>>,
    /// Of the faces cut away lately.
    lately: Suspects,
    /// The tool's centre on this step, and its height.
    tip: (Point, f64),
}

impl Faces {
    /// Returns the maker that stands for them all.
    pub fn add_edges(&mut self, edges: impl Iterator<Item = (Point, Point)>) -> u32 {
        let lines = edges.map(|(from, to)| Line::new([from.x, from.y], [to.x, to.y]));
        self.edges = Arc::new(RTree::bulk_load(
            self.edges.iter().copied().chain(lines).collect(),
        ));
        Arc::make_mut(&mut self.makers).push(Maker::Edge);
        self.makers.len() as u32 - 1
    }

    pub fn load(&mut self, blocks: &[Block], radius: f64, shoulder: f64) {
        let maker = |block: &Block| {
            let simple = block.flat_length() > 1e-9
                && block
                    .bend
                    .is_none_or(|bend| bend.sweep.abs() <= MAX_SWEEP + 0.01);
            let path =
                || Segment::through(Pose::new(flat(block.from), block.at(0.0).1), flat(block.to));
            if simple {
                Maker::Sweep {
                    path: path(),
                    radius,
                    z: block.from.z.max(block.to.z) + shoulder,
                }
            } else {
                Maker::Other
            }
        };
        self.first = self.makers.len();
        Arc::make_mut(&mut self.makers).extend(blocks.iter().map(maker));
    }

    pub fn step(&mut self, tip: Tip) {
        (self.current, self.tip) = (self.first + tip.block, (tip.pose.at, tip.z));
    }

    pub fn current(&self) -> u32 {
        self.current as u32
    }

    pub fn lately(&self) -> Suspects {
        self.lately
    }

    /// Remembers the maker of a face that is being cut away.
    #[inline]
    pub fn note(&mut self, maker: u32) {
        if self.counts(maker) {
            self.lately.add(maker);
        }
    }

    /// Whether `maker` came before the move in progress, and can bound its contact.
    #[inline]
    pub fn counts(&self, maker: u32) -> bool {
        maker != self.current() && self.reaches_tip(maker as usize)
    }

    fn reaches_tip(&self, maker: usize) -> bool {
        match self.makers[maker] {
            Maker::Edge => true,
            Maker::Sweep { z, .. } => z <= self.tip.1 + LEVEL,
            Maker::Other => false,
        }
    }

    /// How far the material goes along `arc`, from 0 where the dexels say that there is some to 1 where they
    /// say not, or have not looked if `open`. None if a sweep covers even the start.
    pub fn material_end(
        &self,
        suspects: &Suspects,
        arc: impl Fn(f64) -> Point,
        open: bool,
    ) -> Option<f64> {
        let (solid, mut end) = (arc(0.0), self.edge_crossing(suspects, &arc));
        let mut clear = arc(end.unwrap_or(1.0));
        let nearest = self.nearest_in_runs(suspects, clear);
        let others = suspects
            .iter()
            .filter(|&maker| nearest.iter().all(|known| known != maker));
        for maker in nearest
            .iter()
            .chain(others)
            .filter(|&maker| maker < self.current)
            .chain([self.current])
        {
            let Maker::Sweep { path, radius, .. } = &self.makers[maker] else {
                continue;
            };
            if !self.reaches_tip(maker) || (maker == self.current && end.is_some()) {
                continue;
            }
            let path = if maker == self.current {
                &path.part(0.0, path.nearest(self.tip.0))
            } else {
                path
            };
            let outside =
                |point: Point| path.distance_squared(point) - radius * radius * (1.0 - MARGIN);
            let beyond = (end.unwrap_or(1.0), outside(clear));
            if beyond.1 < 0.0 {
                let start = Some(outside(solid)).filter(|&start| start > 0.0)?;
                let share = root(start, beyond, |share| outside(arc(share)));
                (end, clear) = (Some(share), arc(share));
            }
        }
        end.or(Some(if open { 1.0 } else { 0.5 }))
    }

    /// The move nearest to `point` in the run of moves about each suspect. Short moves leave no face of their own on any line.
    fn nearest_in_runs(&self, suspects: &Suspects, point: Point) -> Suspects {
        let distance = |maker: usize| match self.makers[..self.current].get(maker) {
            Some(Maker::Sweep { path, .. }) => path.distance_squared(point),
            _ => f64::MAX,
        };
        let mut found = Suspects::default();
        for maker in suspects.iter() {
            // The neighbours of one that is found would only lead to it again.
            if found
                .iter()
                .any(|known| known.abs_diff(maker) <= NEIGHBOURS)
            {
                continue;
            }
            let (here, next) = ((maker, distance(maker)), (maker + 1, distance(maker + 1)));
            let (start, step) = if next.1 < here.1 {
                (next, 1)
            } else {
                (here, -1)
            };
            let walk = std::iter::successors(Some(start), |&(at, least)| {
                Some(at.wrapping_add_signed(step))
                    .map(|next| (next, distance(next)))
                    .filter(|next| next.1 < least)
            });
            found.add(walk.take(LONGEST_WALK).last().map_or(maker, |last| last.0) as u32);
        }
        found
    }

    /// Where `arc` first leaves the stock that there was to begin with, if such an edge is about.
    fn edge_crossing(&self, suspects: &Suspects, arc: impl Fn(f64) -> Point) -> Option<f64> {
        suspects
            .iter()
            .find(|&maker| matches!(self.makers[maker], Maker::Edge))?;
        let (solid, clear, middle) = (arc(0.0), arc(1.0), arc(0.5));
        let near = self
            .edges
            .locate_within_distance([middle.x, middle.y], solid.distance_squared(clear) / 3.0);
        let crossings = near.filter_map(|line| {
            let edge = Segment::line(
                Point::new(line.from[0], line.from[1]),
                Point::new(line.to[0], line.to[1]),
            );
            let sides = Some([solid, clear].map(|point| edge.side_of(point)))
                .filter(|sides| sides[0] > 0.0 && sides[1] < 0.0)?;
            let share = root(sides[0], (1.0, sides[1]), |share| edge.side_of(arc(share)));
            edge.spans(arc(share), 0.02 * solid.distance(clear))
                .then_some(share)
        });
        crossings.reduce(f64::min)
    }
}

/// Where `value` falls through zero, between `start` at zero and the negative `beyond`, by false position.
fn root(start: f64, beyond: (f64, f64), value: impl Fn(f64) -> f64) -> f64 {
    let between =
        |low: (f64, f64), high: (f64, f64)| low.0 + (high.0 - low.0) * low.1 / (low.1 - high.1);
    let (mut low, mut high) = ((0.0, start), beyond);
    let middle = (between(low, high), value(between(low, high)));
    *if middle.1 > 0.0 { &mut low } else { &mut high } = middle;
    between(low, high)
}
