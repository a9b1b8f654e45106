//! Turns loose strokes into closed outlines.

use super::Remark;
use super::chain::{self, Chain};
use super::filter::Style;
use super::overlap::{Edges, length, probes, repeats, without_overlaps};
use super::sketch::{Lines, Stroke};
use crate::geometry::{LineString, place, region};
use kurbo::Point;
use std::collections::HashMap;

/// A hatch has an outline of its own if more than this share of its boundary lies on other lines.
const OUTLINED: f64 = 0.1;

#[derive(Clone, Debug)]
pub(super) struct Ring {
    pub line: LineString,
    /// Whether it was drawn closed, and so is an outline whatever touches it.
    pub whole: bool,
}

/// A drawing's lines, once they are joined.
#[derive(Clone, Debug, Default)]
pub(super) struct Linework {
    pub rings: Vec<Ring>,
    /// Lines that are part of loops, but were left over where three or more meet.
    pub ambiguous: Vec<Stroke>,
    /// Lines that lead to a free end.
    pub dangling: Vec<Stroke>,
}

impl Linework {
    pub fn new(lines: &Lines, tolerance: f64, warnings: &mut Vec<Remark>) -> Self {
        let closes = |stroke: &Stroke| closes(stroke, tolerance);
        let strokes = |style| lines.in_style(style).filter(|stroke| length(stroke) > 1e-6);
        let (mut closed, open): (Vec<Stroke>, Vec<Stroke>) =
            strokes(Style::Solid).partition(closes);
        let (closed_dashes, open_dashes): (Vec<Stroke>, Vec<Stroke>) =
            strokes(Style::Dashed).partition(closes);
        let mut dashed_outline = closed_dashes.first().map(|stroke| stroke[0]);
        closed.extend(closed_dashes);

        let (mut looped, mut dangling) =
            chain::prune(without_overlaps(open, &closed, tolerance), tolerance);
        if !open_dashes.is_empty() {
            let drawn = [&closed[..], &looped, &dangling].concat();
            let dashes = without_overlaps(open_dashes, &drawn, tolerance);
            let (more, rest) = chain::prune([&dangling[..], &dashes].concat(), tolerance);
            let dashes: std::collections::HashSet<_> = dashes.iter().map(fingerprint).collect();
            let is_dashed = |stroke: &Stroke| dashes.contains(&fingerprint(stroke));
            dashed_outline = dashed_outline.or(more
                .iter()
                .find(|stroke| is_dashed(stroke))
                .map(|stroke| stroke[0]));
            let skipped: Vec<Stroke>;
            (skipped, dangling) = rest.into_iter().partition(is_dashed);
            warnings.extend(skipped.first().map(|first| {
                Remark::at(
                    first[0],
                    format!(
                        "skipped open dashed lines: {}, the first from {}",
                        skipped.len(),
                        place(first[0])
                    ),
                )
            }));
            looped.extend(more);
        }
        warnings.extend(dashed_outline.map(|at| {
            Remark::at(
                at,
                format!(
                    "the outline at {} is dashed, but is read as an edge",
                    place(at)
                ),
            )
        }));

        let mut work = Self::default();
        closed.iter().for_each(|stroke| work.add_ring(stroke, true));
        for Chain {
            points,
            closed: joined,
            ..
        } in chain::join(&looped, |_| tolerance, true)
        {
            if joined || closes(&points) {
                work.add_ring(&points, false);
            } else if length(&points) > 2.0 * tolerance {
                work.ambiguous.push(points);
            }
        }
        work.dangling = chain::join(&dangling, |_| tolerance, false)
            .into_iter()
            .map(|chain| chain.points)
            .collect();
        work.dangling.retain(|stroke| length(stroke) > tolerance);
        work.add_hatches(lines, tolerance);
        work.drop_copies(&[], tolerance);
        work
    }

    pub fn of_rings(rings: impl Iterator<Item = LineString>) -> Self {
        Self {
            rings: rings.map(|line| Ring { line, whole: true }).collect(),
            ..Self::default()
        }
    }

    fn add_ring(&mut self, stroke: &[Point], whole: bool) {
        self.rings.extend(
            simple_rings(&chain::closed(stroke))
                .into_iter()
                .map(|line| Ring { line, whole }),
        );
    }

    /// Adds the boundary of each hatch that has no outline of its own.
    fn add_hatches(&mut self, lines: &Lines, tolerance: f64) {
        let outlines = std::cell::LazyCell::new(|| {
            let drawn: Vec<Stroke> = lines
                .in_style(Style::Solid)
                .chain(lines.in_style(Style::Dashed))
                .collect();
            Edges::new(drawn.iter())
        });
        for boundary in lines
            .in_style(Style::Hatch)
            .filter(|stroke| closes(stroke, tolerance))
        {
            let outlined = probes(&boundary)
                .filter(|&probe| outlines.near(probe, tolerance.max(0.01)).next().is_some());
            if (outlined.count() as f64) <= OUTLINED * probes(&boundary).count() as f64 {
                self.add_ring(&boundary, true);
            }
        }
    }

    /// Drops each ring that repeats an earlier one, or one of `others`.
    pub fn drop_copies(&mut self, others: &[LineString], tolerance: f64) {
        let all: Vec<&LineString> = others
            .iter()
            .chain(self.rings.iter().map(|ring| &ring.line))
            .collect();
        let mut repeats = repeats(&all, tolerance).into_iter().skip(others.len());
        self.rings.retain(|_| repeats.next() == Some(false));
    }

    /// The lines that are part of no ring.
    pub fn loose(&self) -> impl Iterator<Item = &Stroke> {
        self.ambiguous.iter().chain(&self.dangling)
    }

    pub fn lines(&self) -> Vec<LineString> {
        self.rings.iter().map(|ring| ring.line.clone()).collect()
    }
}

fn closes(stroke: &Stroke, tolerance: f64) -> bool {
    stroke.len() > 3
        && stroke[0].distance(stroke[stroke.len() - 1]) <= tolerance.min(length(stroke) / 8.0)
}

/// Tells one stroke from another.
fn fingerprint(stroke: &Stroke) -> [[u64; 2]; 3] {
    [0, stroke.len() / 2, stroke.len() - 1]
        .map(|index| [stroke[index].x.to_bits(), stroke[index].y.to_bits()])
}

/// `ring` without spurs, split wherever it comes back to one of its own vertices.
fn simple_rings(ring: &[Point]) -> Vec<LineString> {
    let (mut rings, mut path, mut seen) = (Vec::new(), Vec::<Point>::new(), HashMap::new());
    let key = |point: Point| [point.x, point.y].map(|at| (at * 1e7).round() as i64);
    for &point in ring.iter().chain(ring.first()) {
        match seen
            .get(&key(point))
            .copied()
            .filter(|&index| path.get(index).is_some_and(|&old| key(old) == key(point)))
        {
            Some(index) => {
                rings.extend(without_spurs(&path[index..]));
                path.truncate(index + 1);
            }
            None => {
                seen.insert(key(point), path.len());
                path.push(point);
            }
        }
    }
    rings
}

/// The ring through `points` without the places where it doubles back, unless that leaves nothing.
fn without_spurs(points: &[Point]) -> Option<LineString> {
    let is_spur = |[before, tip, after]: [Point; 3]| {
        let (out, back) = (tip - before, after - tip);
        out.dot(back) < 0.0 && out.cross(back).abs() < 1e-6 * out.length().max(back.length())
    };
    let mut kept = std::collections::VecDeque::new();
    for &point in points {
        while kept.len() > 1 && is_spur([kept[kept.len() - 2], kept[kept.len() - 1], point]) {
            kept.pop_back();
        }
        kept.push_back(point);
    }
    while let (3.., last) = (kept.len(), kept.len().wrapping_sub(1)) {
        if is_spur([kept[last - 1], kept[last], kept[0]]) {
            kept.pop_back();
        } else if is_spur([kept[last], kept[0], kept[1]]) {
            kept.pop_front();
        } else {
            return Some(
                kept.iter()
                    .chain(kept.front())
                    .map(|&point| region::coord(point))
                    .collect(),
            );
        }
    }
    None
}
