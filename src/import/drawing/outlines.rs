//! Turns loose strokes into nested outlines, and says what stands in the way.

use super::chain::Chain;
use super::overlap::{Edges, length, without_overlaps};
use super::sketch::{Sketch, Stroke};
use super::{Drawing, Remark, chain};
use crate::geometry::{LineString, TOUCHING, crossings, nest, place, region};
use kurbo::Point;
use std::collections::HashMap;

/// An open line nearly closes if its ends are within this share of its length. Three sides of a square do.
const NEARLY_CLOSED: f64 = 0.5;
/// Open lines belong to one broken outline if their ends are within this share of the shorter one's length.
const BROKEN_GAP: f64 = 0.25;
const MOST_STRAY_WARNINGS: usize = 10;

pub(super) fn assemble(mut sketch: Sketch, format: &'static str, tolerance: f64) -> Drawing {
    let mut warnings = std::mem::take(&mut sketch.warnings);
    warnings.extend(sketch.skip_warnings());
    let closes = |stroke: &Stroke| {
        stroke.len() > 3 && stroke[0].distance(stroke[stroke.len() - 1]) <= tolerance.min(length(stroke) / 8.0)
    };
    let strokes = sketch.strokes.into_iter().filter(|stroke| length(stroke) > 1e-6);
    let (mut closed, open): (Vec<Stroke>, Vec<Stroke>) = strokes.partition(closes);

    let (looped, mut dangling) = chain::prune(without_overlaps(open, &closed, tolerance), tolerance);
    let (mut faults, mut loose) = (Vec::new(), Vec::new());
    for Chain { points, closed: joined, .. } in chain::join(&looped, |_| tolerance, true) {
        if joined || closes(&points) {
            closed.push(points);
        } else if length(&points) > 2.0 * tolerance {
            let message = format!("three or more lines meet at {}, so the outline is ambiguous", place(points[0]));
            faults.push(Remark::new(message, Some(points[0])));
            loose.push(points);
        }
    }
    dangling = chain::join(&dangling, |_| tolerance, false).into_iter().map(|chain| chain.points).collect();
    dangling.retain(|stroke| length(stroke) > tolerance);
    let strays = judge_open(&dangling, &closed, tolerance, &mut faults);
    warnings.extend(strays.iter().take(MOST_STRAY_WARNINGS).cloned());
    if strays.len() > MOST_STRAY_WARNINGS {
        warnings.push(Remark::new(format!("skipped {} more stray lines", strays.len() - MOST_STRAY_WARNINGS), None));
    }
    loose.append(&mut dangling);

    let rings: Vec<LineString> = closed.iter().flat_map(|ring| simple_rings(&chain::closed(ring))).collect();
    let crossed = crossings(&rings.iter().collect::<Vec<_>>(), TOUCHING);
    faults.extend(crossed.into_iter().map(|at| Remark::new(format!("outlines cross at {}", place(at)), Some(at))));
    if rings.is_empty() && faults.is_empty() {
        let skipped = warnings.iter().find(|warning| warning.message.starts_with("skipped"));
        let hint = skipped.map_or(String::new(), |warning| format!(" ({})", warning.message));
        faults.push(Remark::new(format!("the drawing has no closed outline{hint}"), None));
    }
    let (layers, region) = (sketch.layers.into_values().collect(), nest(rings, TOUCHING));
    Drawing { place: String::new(), format, units: sketch.units, layers, region, loose, faults, warnings }
}

/// Adds a fault for each open line that may be a broken outline. Returns a warning for each of the rest.
fn judge_open(open: &[Stroke], rings: &[Stroke], tolerance: f64, faults: &mut Vec<Remark>) -> Vec<Remark> {
    let (mut strays, outlines) = (Vec::new(), std::cell::LazyCell::new(|| Edges::new(rings.iter())));
    let lengths: Vec<f64> = open.iter().map(|stroke| length(stroke)).collect();
    for Chain { points, closed, widest_gap } in chain::join(open, |stroke| BROKEN_GAP * lengths[stroke], false) {
        let ends = (points[points.len() - 1], points[0]);
        let (span, length) = (ends.0.distance(ends.1), length(&points));
        let on_outlines = || [ends.0, ends.1].iter().all(|&end| outlines.near(end, tolerance).next().is_some());
        if closed || span < NEARLY_CLOSED * length {
            let (from, to) = widest_gap.filter(|_| closed).unwrap_or(ends);
            let gap = format!("a gap of {:.3} mm from {} to {}", from.distance(to), place(from), place(to));
            faults.push(Remark::new(
                format!("an outline is not closed: it has {gap}; close it or raise join-tolerance"),
                Some(from),
            ));
        } else if span < 0.95 * length && on_outlines() {
            let message = format!(
                "an open line from {} to {} may bound an island; close it or remove it",
                place(ends.1),
                place(ends.0)
            );
            faults.push(Remark::new(message, Some(ends.1)));
        } else {
            strays.push(Remark::new(
                format!("skipped a stray line from {} to {}", place(ends.1), place(ends.0)),
                Some(ends.1),
            ));
        }
    }
    strays
}

/// `ring` without spurs, split wherever it comes back to one of its own vertices.
fn simple_rings(ring: &[Point]) -> Vec<LineString> {
    let (mut rings, mut path, mut seen) = (Vec::new(), Vec::<Point>::new(), HashMap::new());
    let key = |point: Point| [point.x, point.y].map(|at| (at * 1e7).round() as i64);
    for &point in ring.iter().chain(ring.first()) {
        match seen.get(&key(point)).copied().filter(|&index| path.get(index).is_some_and(|&old| key(old) == key(point)))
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
            return Some(kept.iter().chain(kept.front()).map(|&point| region::coord(point)).collect());
        }
    }
    None
}
