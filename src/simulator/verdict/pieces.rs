//! Finds the pieces of stock that nothing holds any more.

use super::faults::{Faults, Place};
use crate::geometry::raster::Scanlines;
use crate::geometry::{MultiPolygon, Polygon, Pose, Segment, flat, region};
use crate::job::{CHIP, KEPT_EDGE};
use crate::setup::Workpiece;
use crate::simulator::stock::Stock;
use crate::simulator::{Sample, Through};
use crate::support::fault::{Fault, FaultKind};
use crate::support::report::Patch;
use kurbo::{Point, Rect, Vec2};
use std::collections::{BTreeMap, BTreeSet};

/// The share of the blank's edge that a piece keeps may read this much too low.
const EDGE_SLACK: f64 = 0.05;
/// Material this close along a line, mm, is joined.
const JOINED: f64 = 0.02;
/// Stock is looked at this many lines beyond what is simulated, or as far as its edge if that is within the second figure.
/// A piece that goes on from there is held.
const BORDER: f64 = 8.0;
const FURTHEST: f64 = 4000.0;

/// A stretch of material along one line.
#[derive(Clone, Copy)]
struct Run {
    row: usize,
    from: f64,
    to: f64,
}

pub(crate) struct Loose {
    rows: Scanlines,
    /// In order.
    runs: Vec<Run>,
    /// The largest first.
    pub pieces: Vec<Patch>,
    may_be_cut: bool,
}

impl Loose {
    /// What stands above the bottom and is not held: by the stock beyond, by a fixture, or by enough of the blank's edge.
    pub fn find(
        stock: &dyn Stock,
        modelled: &MultiPolygon,
        workpiece: &Workpiece,
        through: Through,
    ) -> Self {
        let (pitch, cut) = (stock.pitch(), region::bounds(modelled));
        let furthest = cut.inflate(FURTHEST * pitch, FURTHEST * pitch);
        let whole = workpiece.extent.as_ref().map_or(cut, |extent| {
            region::bounds(extent).intersect(furthest).union(cut)
        });
        let frame = whole.inflate(BORDER * pitch, BORDER * pitch);
        // The rows lie on the stock's own lines.
        let first = stock.sample(cut.origin())[1];
        let rows = Scanlines::from(
            first - ((first - frame.y0) / pitch - 2.0).floor() * pitch,
            frame.y1 - pitch,
            pitch,
        );
        let runs = runs(stock, modelled, workpiece, through.bottom, frame, rows);
        let roots = roots(&runs);

        let mut held = BTreeSet::new();
        let grips: Vec<_> = workpiece
            .fixtures
            .iter()
            .map(|fixture| rows.crossings(region::edges(&fixture.grip(through.bottom))))
            .collect();
        for (run, &root) in runs.iter().zip(&roots) {
            let mut gripped = grips.iter().flat_map(|grip| grip[run.row].chunks_exact(2));
            let goes_on = run.row == 0
                || run.row + 1 == rows.count
                || run.from < frame.x0 + pitch
                || run.to > frame.x1 - pitch;
            if goes_on || gripped.any(|ends| ends[0] < run.to && run.from < ends[1]) {
                held.insert(root);
            }
        }
        for blank in workpiece.blank(&region::rectangle(frame)).iter().flatten() {
            held.extend(keeping_the_edge(blank, &runs, &roots, rows));
        }
        let mut pieces: BTreeMap<usize, Vec<Run>> = BTreeMap::new();
        for (run, root) in runs
            .into_iter()
            .zip(roots)
            .filter(|(_, root)| !held.contains(root))
        {
            pieces.entry(root).or_default().push(run);
        }
        let mut loose: Vec<Vec<Run>> = pieces.into_values().collect();
        let middle = |run: &Run| Point::new((run.from + run.to) / 2.0, rows.position(run.row));
        let area = |piece: &[Run]| {
            piece
                .iter()
                .map(|run| (run.to - run.from) * pitch)
                .sum::<f64>()
        };
        loose.retain(|piece| area(piece) > CHIP);
        let mut pieces: Vec<Patch> = loose
            .iter()
            .map(|piece| Patch {
                at: <(f64, f64)>::from(middle(&piece[piece.len() / 2])).into(),
                area_mm2: area(piece),
            })
            .collect();
        pieces.sort_by(|a, b| b.area_mm2.total_cmp(&a.area_mm2));
        let mut runs = loose.concat();
        runs.sort_by(in_order);
        Self {
            rows,
            runs,
            pieces,
            may_be_cut: through.may_cut_loose,
        }
    }

    pub fn contains(&self, point: Point) -> bool {
        let row = self.rows.nearest(point.y);
        let next = self
            .runs
            .partition_point(|run| (run.row, run.to) < (row, point.x));
        self.runs
            .get(next)
            .is_some_and(|run| run.row == row && run.from < point.x)
    }

    /// A fault for each stretch of `trace` that cuts one of the pieces.
    pub fn cuts_in(&self, trace: &[Sample]) -> impl Iterator<Item = Fault> {
        let mut faults = Faults::default();
        let is_judged = !self.runs.is_empty() && !self.may_be_cut;
        for sample in if is_judged { trace } else { &[] } {
            let pose = Pose::new(flat(sample.at), Vec2::from_angle(sample.heading.into()));
            let radius = f64::from(sample.radius);
            let mut on_rim = sample
                .contact
                .spans()
                .map(|(right, left)| pose.at + pose.towards_rim((right + left) / 2.0) * radius);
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

/// The fault of having set `piece` free, by the program in `trace`.
pub(crate) fn fault(piece: &Patch, bottom: f64, trace: &[Sample]) -> Fault {
    let position = [piece.at[0], piece.at[1], bottom];
    let line = crate::simulator::meter::trace::line_nearest(trace, position.into());
    Fault {
        kind: FaultKind::SetsFree,
        line,
        position,
        value: piece.area_mm2,
        limit: CHIP,
    }
}

/// The roots of the pieces that keep enough of the edge of `blank`.
fn keeping_the_edge(blank: &Polygon, runs: &[Run], roots: &[usize], rows: Scanlines) -> Vec<usize> {
    let near = 2.0 * rows.pitch;
    let mut lengths: BTreeMap<usize, f64> = BTreeMap::new();
    let outline = region::filled(blank.exterior());
    for part in region::edges(&outline).flat_map(|(from, to)| Segment::line(from, to).chunks(near))
    {
        let at = part.middle().at;
        let mut touching = BTreeSet::new();
        for row in rows.between(at.y - near, at.y + near) {
            let first = runs.partition_point(|run| (run.row, run.to) < (row, at.x - near));
            let close = (first..runs.len())
                .take_while(|&run| runs[run].row == row && runs[run].from < at.x + near);
            touching.extend(close.map(|run| roots[run]));
        }
        touching
            .into_iter()
            .for_each(|root| *lengths.entry(root).or_default() += part.length);
    }
    let least = (KEPT_EDGE - EDGE_SLACK) * region::perimeter(&outline);
    lengths
        .into_iter()
        .filter(|&(_, length)| length > least)
        .map(|(root, _)| root)
        .collect()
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
    let mut runs: Vec<Run> = simulated
        .map(|strip| Run {
            row: rows.nearest(strip.y),
            from: strip.from,
            to: strip.to,
        })
        .collect();
    let uncut = workpiece.standing(
        &region::difference(&region::rectangle(frame), modelled),
        bottom,
    );
    for (row, crossings) in rows.crossings(region::edges(&uncut)).iter().enumerate() {
        runs.extend(crossings.chunks_exact(2).map(|ends| Run {
            row,
            from: ends[0],
            to: ends[1],
        }));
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
        for other in (first..runs.len())
            .take_while(|&other| runs[other].row == run.row + 1 && runs[other].from < run.to)
        {
            let [a, b] = [index, other].map(|one| root(&mut parents, one));
            parents[a.max(b)] = a.min(b);
        }
    }
    (0..runs.len())
        .map(|index| root(&mut parents, index))
        .collect()
}
