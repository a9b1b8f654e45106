//! Lines at even distances from the edge of a zone, measured along the surface, and along the ridges where they meet.
//!
//! The distance spreads from the nearest points first, as in fast marching. A point takes the least over its eight
//! neighbours and the lines between those, which is exact for a straight front however the surface stretches the grid.

use super::contours::{self, Chain, Edge};
use crate::geometry::raster::Heights;
use glam::{Mat2, Vec2};
use kurbo::Point;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

/// A point is in the zone from this share of the points about it, so a strip one point wide is.
const INSIDE: f32 = 0.3;
/// The distance at the zone's edge, in spacings: where it fades out, and where it stops at a wall that has its own pass.
const AT_AN_EDGE: f32 = 0.5;
const AT_A_WALL: f32 = 0.35;
/// A ridge gets a pass where it is further than this many spacings from the last line.
const WIDEST_HALF_GAP: f32 = 0.58;
/// Fronts meet in a ridge where the cosine between their headings is less than this.
const OPPOSED: f32 = -0.25;
/// A ridge's pass goes on over gaps of this many edges.
const RIDGE_GAP: usize = 16;
/// The neighbours of a point, counter-clockwise.
const ROUND: [[isize; 2]; 8] = [
    [1, 0],
    [1, 1],
    [0, 1],
    [-1, 1],
    [-1, 0],
    [-1, -1],
    [0, -1],
    [1, -1],
];

pub(super) struct Zone {
    /// The share of the points about each that are wanted; negative where the tool must not go.
    shares: Heights,
    /// At each point, what makes the square of a step's length, in spacings, from the step in points.
    metrics: Vec<Mat2>,
}

/// Seen from above, with the later lines on its right.
pub(super) struct Line {
    pub points: Vec<Point>,
    /// From the edge inwards.
    pub rank: usize,
    pub is_a_ridge: bool,
}

/// The distance in spacings, and how it grows from point to point.
struct Distances {
    values: Heights,
    gradients: Vec<Vec2>,
}

impl Zone {
    /// `wanted` is one or zero at each point.
    pub fn new(
        wanted: &Heights,
        is_barred: impl Fn(usize) -> bool + Sync,
        metrics: Vec<Mat2>,
    ) -> Self {
        let (shares, width) = (wanted.blurred().blurred(), wanted.columns.count);
        let is_border = |index: usize| {
            index < width || index + width >= wanted.count() || (index + 1) % width < 2
        };
        let share = |index: usize| match shares.values[index] {
            share if is_border(index) || (share > 0.0 && is_barred(index)) => -1.0,
            share => share,
        };
        Self {
            shares: shares.with(share),
            metrics,
        }
    }

    fn contains(&self, index: usize) -> bool {
        self.shares.values[index] > INSIDE
    }

    fn neighbour(&self, index: usize, way: usize) -> (usize, Vec2) {
        let [x, y] = ROUND[way % 8];
        (
            index.wrapping_add_signed(x + y * self.shares.columns.count as isize),
            Vec2::new(x as f32, y as f32),
        )
    }

    /// The share of the way from `inside` to `outside` at which the zone ends, and the distance there.
    fn edge(&self, inside: usize, outside: usize) -> (f32, f32) {
        let [near, far] = [inside, outside].map(|index| self.shares.values[index]);
        if far < 0.0 {
            (0.0, AT_A_WALL)
        } else {
            ((near - INSIDE) / (near - far), AT_AN_EDGE)
        }
    }

    fn distances(&self) -> Distances {
        let values = self
            .shares
            .with(|index| if self.contains(index) { f32::MAX } else { 0.0 });
        let mut all = Distances {
            gradients: vec![Vec2::ZERO; values.count()],
            values,
        };
        let mut waiting = BinaryHeap::new();
        for index in (0..self.shares.count()).filter(|&index| self.contains(index)) {
            let mut outwards = Vec2::ZERO;
            for (other, step) in (0..8)
                .map(|way| self.neighbour(index, way))
                .filter(|(other, _)| !self.contains(*other))
            {
                let (share, at_the_edge) = self.edge(index, other);
                let distance = at_the_edge + share * step.dot(self.metrics[index] * step).sqrt();
                all.values.values[index] = all.values.values[index].min(distance);
                outwards += step;
            }
            if all.values.values[index] < f32::MAX {
                all.gradients[index] = -outwards
                    / outwards
                        .dot(self.metrics[index].inverse() * outwards)
                        .sqrt()
                        .max(1e-9);
                waiting.push(Reverse((all.values.values[index].to_bits(), index)));
            }
        }
        while let Some(Reverse((bits, index))) = waiting.pop() {
            if bits != all.values.values[index].to_bits() {
                continue;
            }
            for way in 0..8 {
                let (other, _) = self.neighbour(index, way);
                if self.contains(other) && self.improve(other, way + 4, &mut all) {
                    waiting.push(Reverse((all.values.values[other].to_bits(), other)));
                }
            }
        }
        all
    }

    /// Has a point take its distance by way of one neighbour, or of the lines from that to the next two, if that is shorter.
    fn improve(&self, index: usize, way: usize, all: &mut Distances) -> bool {
        let (metric, (near, step)) = (self.metrics[index], self.neighbour(index, way));
        let (start, own) = (all.values.values[near], all.values.values[index]);
        if start >= own {
            return false;
        }
        let square = step.dot(metric * step);
        let mut best = (start + square.sqrt(), step);
        for (other, end) in [way + 1, way + 7].map(|way| self.neighbour(index, way)) {
            let (along, change) = (end - step, all.values.values[other] - start);
            let [a, b] = [along, step].map(|vector| vector.dot(metric * along));
            if self.contains(other) && change * change < a && !all.are_opposed(near, other) {
                let share = (-b
                    - change * ((a * square - b * b).max(0.0) / (a - change * change)).sqrt())
                    / a;
                let foot = step + along * share.clamp(0.0, 1.0);
                let distance =
                    start + change * share.clamp(0.0, 1.0) + foot.dot(metric * foot).sqrt();
                if distance < best.0 {
                    best = (distance, foot);
                }
            }
        }
        let (distance, foot) = best;
        let is_shorter = distance < own - 2e-3;
        if is_shorter {
            all.values.values[index] = distance;
            all.gradients[index] = -(metric * foot) / foot.dot(metric * foot).sqrt();
        }
        is_shorter
    }

    pub fn lines(&self) -> Vec<Line> {
        let distances = self.distances();
        let (grid, values) = (&distances.values, &distances.values.values);
        let furthest = values[..grid.count()].iter().copied().fold(0.0, f32::max);
        let levels: Vec<f64> = (1..=furthest as usize).map(|level| level as f64).collect();
        let mut lines = Vec::new();
        for (rank, chain) in contours::level_lines(grid, contours::cells(grid), &levels) {
            let crossing = |&Edge { from, to }: &Edge| {
                let (high, low) = if values[from] > values[to] {
                    (from, to)
                } else {
                    (to, from)
                };
                let (end, at_the_end) = if self.contains(low) {
                    (1.0, values[low])
                } else {
                    self.edge(high, low)
                };
                let share =
                    end * (values[high] - levels[rank] as f32) / (values[high] - at_the_end);
                grid.place(high).lerp(grid.place(low), share.into())
            };
            lines.push(Line {
                points: smoothed(chain.iter().map(crossing).collect()),
                rank,
                is_a_ridge: false,
            });
        }
        lines.extend(self.ridges(&distances));
        lines
    }

    /// The lines along the ridges that the last level lines are too far from.
    fn ridges(&self, distances: &Distances) -> Vec<Line> {
        let (grid, values) = (&distances.values, &distances.values.values);
        let mut marked = BTreeMap::new();
        for from in (0..grid.count()).filter(|&index| self.contains(index)) {
            for (to, step) in [0, 2].map(|way| self.neighbour(from, way)) {
                let [rising, falling] =
                    [from, to].map(|index| distances.gradients[index].dot(step));
                if self.contains(to) && rising > falling && distances.are_opposed(from, to) {
                    let share = ((values[to] - values[from] - falling) / (rising - falling))
                        .clamp(0.0, 1.0);
                    let last = values[from].max(values[to]).floor();
                    let is_wanted = values[from] + share * rising - last > WIDEST_HALF_GAP;
                    marked.insert(
                        Edge { from, to },
                        (
                            grid.place(from).lerp(grid.place(to), share.into()),
                            last as usize,
                            is_wanted,
                        ),
                    );
                }
            }
        }
        let of_chain = |chain: Chain| {
            let wanted: Vec<bool> = chain.iter().map(|edge| marked[edge].2).collect();
            let line = |run: std::ops::Range<usize>| Line {
                points: smoothed(
                    chain[run.clone()]
                        .iter()
                        .map(|edge| marked[edge].0)
                        .collect(),
                ),
                rank: chain[run]
                    .iter()
                    .map(|edge| marked[edge].1)
                    .max()
                    .unwrap_or_default(),
                is_a_ridge: true,
            };
            super::pass::runs(&wanted, RIDGE_GAP)
                .into_iter()
                .filter(|run| run.len() > 3)
                .map(line)
                .collect::<Vec<_>>()
        };
        contours::through(grid, &marked)
            .into_iter()
            .flat_map(of_chain)
            .collect()
    }
}

impl Distances {
    fn are_opposed(&self, a: usize, b: usize) -> bool {
        let [a, b] = [a, b].map(|index| self.gradients[index]);
        let dot = a.dot(b);
        dot < 0.0 && dot * dot > OPPOSED * OPPOSED * a.length_squared() * b.length_squared()
    }
}

/// Without the grid's grain, which would cost blocks.
fn smoothed(mut points: Vec<Point>) -> Vec<Point> {
    let (last, is_closed) = (points.len() - 1, points[0] == points[points.len() - 1]);
    for _ in 0..3 {
        let old = points.clone();
        let mean = |before: usize, own: usize, after: usize| {
            old[own].midpoint(old[before].midpoint(old[after]))
        };
        (1..last).for_each(|index| points[index] = mean(index - 1, index, index + 1));
        if is_closed {
            points[0] = mean(last - 1, 0, 1);
            points[last] = points[0];
        }
    }
    points
}
