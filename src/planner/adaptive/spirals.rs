//! Which wide places of a region get a spiral of their own.
//!
//! A spiral never leaves the cut, while loops across the same place each pay for a return.
//! It also costs a retract and a helix, so only a place that is wide enough has one.

use crate::geometry::{Circle, MedialAxis};
use crate::planner::style::Style;
use kurbo::Point;
use ordered_float::OrderedFloat;

/// A spiral in a channel saves the loops along this many of its radii. The rest of its width is lost to the corners that it leaves.
const LOOPS_SAVED: f64 = 1.3;
/// The bends of a loop take as long as reaching the nominal feed this many times.
const BENDS: f64 = 1.5;
/// Where the clearance changes faster than this along the axis, the place is a corner, which takes few loops.
const STEEPEST: f64 = 0.45;
/// Two circles keep this many tool radii apart, so that one spiral is whole before it breaks into the other.
const APART: f64 = 2.4;
/// A circle counts as smaller by this share of its distance from the others, so that those in a channel pack closely.
const PACKING: f64 = 0.01;

struct Candidate {
    circle: Circle,
    /// To the nearest circle that is chosen, mm.
    gap: f64,
}

/// The centres of the spirals after the one about `first`, in the order to cut them. Each must save `price` seconds.
pub(crate) fn after(first: Point, axis: &MedialAxis, style: &Style, price: f64) -> Vec<Point> {
    let Some(&first) = axis.nodes().iter().find(|node| node.point() == first) else {
        return Vec::new();
    };
    if saving(&first, style) <= price {
        return Vec::new();
    }
    let pays =
        |(circle, slope): &(&Circle, f64)| *slope < STEEPEST && saving(circle, style) > price;
    let candidates = axis.nodes().iter().zip(slopes(axis)).filter(pays);
    let mut free: Vec<Candidate> = candidates
        .map(|(&circle, _)| Candidate {
            circle,
            gap: f64::MAX,
        })
        .collect();
    let next = |last: &Circle| {
        free.retain_mut(|Candidate { circle, gap }| {
            *gap = gap.min(circle.point().distance(last.point()) - circle.radius - last.radius);
            *gap > APART * style.radius
        });
        free.iter()
            .max_by_key(|one| OrderedFloat(one.circle.radius - PACKING * one.gap))
            .map(|one| one.circle)
    };
    let chosen = std::iter::successors(Some(first), next)
        .skip(1)
        .map(|circle| circle.point());
    nearest_first(first.point(), chosen.collect())
}

/// The seconds of returns that a spiral over `circle` saves.
fn saving(circle: &Circle, style: &Style) -> f64 {
    let loops = LOOPS_SAVED * circle.radius / (style.target.width * style.radius);
    let bends = BENDS * style.cutting_speed / style.motion.acceleration;
    loops * (style.motion.hop_seconds(2.0 * circle.radius) + bends)
}

/// For each node, how quickly the clearance grows from it; infinite for one that is off the skeleton.
fn slopes(axis: &MedialAxis) -> Vec<f64> {
    let nodes = axis.nodes();
    let mut uphill: Vec<Option<usize>> = vec![None; nodes.len()];
    for (node, next) in axis.edges().iter().flat_map(|&[a, b]| [(a, b), (b, a)]) {
        let best = uphill[node].unwrap_or(node);
        uphill[node] = Some(if nodes[next].radius > nodes[best].radius {
            next
        } else {
            best
        });
    }
    let slope = |(node, circle): (usize, &Circle)| {
        let way = std::iter::successors(uphill[node], |&last| {
            uphill[last].filter(|&next| next != last)
        });
        // One edge can be too short to tell by.
        let span = circle.radius / 2.0;
        let mut slope = f64::INFINITY;
        for higher in way.map(|higher| nodes[higher]) {
            let distance = higher.point().distance(circle.point());
            slope = (higher.radius - circle.radius) / distance.max(span);
            if distance > span {
                break;
            }
        }
        slope
    };
    nodes.iter().enumerate().map(slope).collect()
}

fn nearest_first(mut here: Point, mut places: Vec<Point>) -> Vec<Point> {
    let next = || {
        let nearest = (0..places.len())
            .min_by_key(|&index| OrderedFloat(places[index].distance_squared(here)))?;
        here = places.swap_remove(nearest);
        Some(here)
    };
    std::iter::from_fn(next).collect()
}
