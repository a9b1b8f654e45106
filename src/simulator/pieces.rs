//! Finds the pieces of stock that nothing holds any more.

use super::Sample;
use super::faults::{Faults, Place};
use super::scanline::Scanlines;
use super::stock::Stock;
use crate::geometry::{MultiPolygon, Pose, region};
use crate::program::block::flat;
use crate::setup::Workpiece;
use crate::support::report::{Fault, FaultKind, Patch};
use kurbo::{Point, Rect, Vec2};
use ordered_float::OrderedFloat;
use std::collections::BTreeMap;

/// A smaller piece, mm², is a chip.
const CHIP: f64 = 1.0;
/// Material this close along a line, mm, is joined.
const JOINED: f64 = 0.02;
/// Stock is looked at this many lines beyond what is simulated. A piece that goes on from there is held.
const BORDER: f64 = 8.0;

/// A stretch of material along one line.
#[derive(Clone, Copy)]
struct Run {
    row: usize,
    from: f64,
    to: f64,
}

pub(super) struct Loose {
    rows: Scanlines,
    /// In order.
    runs: Vec<Run>,
    /// The largest first.
    pub pieces: Vec<Patch>,
}

impl Loose {
    /// What stands above `bottom` and is joined to nothing that is held: the stock beyond `modelled`, what lies under
    /// a fixture, or else the widest piece.
    pub fn find(stock: &dyn Stock, modelled: &MultiPolygon, workpiece: &Workpiece, bottom: f64) -> Self {
        let pitch = stock.pitch();
        let frame = region::bounds(modelled).inflate(BORDER * pitch, BORDER * pitch);
        let rows = Scanlines::from(
            stock.sample(region::bounds(modelled).origin())[1] - (BORDER - 2.0) * pitch,
            frame.y1 - pitch,
            pitch,
        );
        let runs = runs(stock, modelled, workpiece, bottom, frame, rows);
        let mut pieces: BTreeMap<usize, Vec<Run>> = BTreeMap::new();
        roots(&runs).into_iter().zip(runs).for_each(|(root, run)| pieces.entry(root).or_default().push(run));

        let middle = |run: &Run| Point::new((run.from + run.to) / 2.0, rows.position(run.row));
        let clamps: Vec<_> =
            workpiece.fixtures.iter().map(|fixture| rows.crossings(region::edges(&fixture.region))).collect();
        let is_held = |run: &Run| {
            let is_under = |clamp: &Vec<Vec<f64>>| {
                clamp[run.row].chunks_exact(2).any(|ends| ends[0] < run.to && run.from < ends[1])
            };
            run.row == 0
                || run.row + 1 == rows.count
                || run.from < frame.x0 + pitch
                || run.to > frame.x1 - pitch
                || clamps.iter().any(is_under)
        };
        let count = pieces.len();
        let mut loose: Vec<Vec<Run>> = pieces.into_values().filter(|piece| !piece.iter().any(is_held)).collect();
        if loose.len() == count {
            let spread = |piece: &[Run]| {
                let boxes = piece.iter().map(|run| Rect::from_center_size(middle(run), (run.to - run.from, pitch)));
                boxes.reduce(|all, more| all.union(more)).unwrap_or_default().area()
            };
            loose.sort_by_cached_key(|piece| OrderedFloat(spread(piece)));
            loose.pop();
        }
        let area = |piece: &[Run]| piece.iter().map(|run| (run.to - run.from) * pitch).sum::<f64>();
        loose.retain(|piece| area(piece) > CHIP);
        let mut pieces: Vec<Patch> = loose
            .iter()
            .map(|piece| Patch {
                at: <(f64, f64)>::from(middle(&piece[piece.len() / 2])).into(),
                area_mm2: area(piece),
            })
            .collect();
        pieces.sort_by_cached_key(|piece| OrderedFloat(-piece.area_mm2));
        let mut runs = loose.concat();
        runs.sort_by(in_order);
        Self { rows, runs, pieces }
    }

    fn contains(&self, point: Point) -> bool {
        let row = self.rows.nearest(point.y);
        let next = self.runs.partition_point(|run| (run.row, run.to) < (row, point.x));
        self.runs.get(next).is_some_and(|run| run.row == row && run.from < point.x)
    }

    /// A fault for each stretch of `trace` that cuts one of the pieces.
    pub fn cuts_in(&self, trace: &[Sample]) -> impl Iterator<Item = Fault> {
        let mut faults = Faults::default();
        for sample in trace.iter().filter(|_| !self.runs.is_empty()) {
            let pose = Pose::new(flat(sample.at), Vec2::from_angle(sample.heading.into()));
            let radius = f64::from(sample.radius);
            let mut on_rim =
                sample.contact.spans().map(|(right, left)| pose.at + pose.towards_rim((right + left) / 2.0) * radius);
            if on_rim.any(|at| self.contains(at)) || (sample.entry && self.contains(pose.at)) {
                let place = Place {
                    line: sample.line as usize,
                    position: sample.at,
                    travelled: f64::from(sample.distance) / radius,
                };
                faults.check(FaultKind::LoosePiece, self.pieces.len() as f64, 0.0, place);
            }
        }
        faults.finish()
    }
}

fn in_order(a: &Run, b: &Run) -> std::cmp::Ordering {
    a.row.cmp(&b.row).then(a.from.total_cmp(&b.from))
}

/// All the material above `bottom` within `frame`, in order.
fn runs(
    stock: &dyn Stock,
    modelled: &MultiPolygon,
    workpiece: &Workpiece,
    bottom: f64,
    frame: Rect,
    rows: Scanlines,
) -> Vec<Run> {
    let simulated = stock.standing(modelled, bottom + 3e-3).into_iter();
    let mut runs: Vec<Run> =
        simulated.map(|strip| Run { row: rows.nearest(strip.y), from: strip.from, to: strip.to }).collect();
    let uncut = workpiece.standing(&region::difference(&region::rectangle(frame), modelled), bottom);
    for (row, crossings) in rows.crossings(region::edges(&uncut)).iter().enumerate() {
        runs.extend(crossings.chunks_exact(2).map(|ends| Run { row, from: ends[0], to: ends[1] }));
    }
    runs.sort_by(in_order);
    runs.dedup_by(|next, last| {
        let joins = next.row == last.row && next.from < last.to + JOINED;
        last.to = if joins { last.to.max(next.to) } else { last.to };
        joins
    });
    runs
}

/// For each of `runs`, the first of its piece.
fn roots(runs: &[Run]) -> Vec<usize> {
    let mut parents: Vec<usize> = (0..runs.len()).collect();
    let root = |parents: &mut [usize], mut index: usize| {
        while parents[index] != index {
            parents[index] = parents[parents[index]];
            index = parents[index];
        }
        index
    };
    for (index, run) in runs.iter().enumerate() {
        let first = runs.partition_point(|other| (other.row, other.to) < (run.row + 1, run.from));
        for other in
            (first..runs.len()).take_while(|&other| runs[other].row == run.row + 1 && runs[other].from < run.to)
        {
            let [a, b] = [index, other].map(|one| root(&mut parents, one));
            parents[a.max(b)] = a.min(b);
        }
    }
    (0..runs.len()).map(|index| root(&mut parents, index)).collect()
}
