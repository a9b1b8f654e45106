//! Joins open strokes end to end.

use super::sketch::Stroke;
use kurbo::Point;
use rstar::RTree;
use rstar::primitives::GeomWithData;

/// No more ends than this are considered at one place.
const MOST_NEIGHBOURS: usize = 8;

/// Strokes joined in a row.
pub(super) struct Chain {
    pub points: Stroke,
    /// Whether the last stroke joins the first.
    pub closed: bool,
    /// The two sides of the widest gap that was joined.
    pub widest_gap: Option<(Point, Point)>,
}

/// Stroke `n` has ends `2n` and `2n + 1`.
fn end_point(strokes: &[Stroke], end: usize) -> Point {
    let stroke = &strokes[end / 2];
    stroke[end % 2 * (stroke.len() - 1)]
}

/// For each end, the nearest ends of other strokes that are within `reach` of both strokes.
fn neighbours(strokes: &[Stroke], reach: impl Fn(usize) -> f64) -> Vec<Vec<(f64, usize)>> {
    let place = |end: usize| [end_point(strokes, end).x, end_point(strokes, end).y];
    let tree = RTree::bulk_load(
        (0..2 * strokes.len())
            .map(|end| GeomWithData::new(place(end), end))
            .collect(),
    );
    let near = |end: usize| {
        let found = tree
            .nearest_neighbor_iter_with_distance_2(place(end))
            .take(MOST_NEIGHBOURS);
        let found = found
            .map(|(other, squared)| (squared.sqrt(), other.data))
            .take_while(|found| found.0 <= reach(end / 2));
        found
            .filter(|&(gap, other)| other / 2 != end / 2 && gap <= reach(other / 2))
            .collect()
    };
    (0..2 * strokes.len()).map(near).collect()
}

/// Splits `strokes` into those that may be part of a loop, and those that lead only to a free end.
pub(super) fn prune(strokes: Vec<Stroke>, tolerance: f64) -> (Vec<Stroke>, Vec<Stroke>) {
    let near = neighbours(&strokes, |_| tolerance);
    let (mut alive, mut waiting) = (
        vec![true; strokes.len()],
        (0..near.len()).collect::<Vec<_>>(),
    );
    while let Some(end) = waiting.pop() {
        if alive[end / 2] && !near[end].iter().any(|&(_, other)| alive[other / 2]) {
            alive[end / 2] = false;
            waiting.extend(
                near[end]
                    .iter()
                    .chain(&near[end ^ 1])
                    .map(|&(_, other)| other),
            );
        }
    }
    let mut alive = alive.into_iter();
    strokes
        .into_iter()
        .partition(|_| alive.next().unwrap_or(false))
}

/// Joins the nearest ends first, each within the `reach` of both its strokes. With `weld`, each joint is one point.
pub(super) fn join(strokes: &[Stroke], reach: impl Fn(usize) -> f64, weld: bool) -> Vec<Chain> {
    let near = neighbours(strokes, reach).into_iter().enumerate();
    let mut gaps: Vec<_> = near
        .flat_map(|(end, near)| near.into_iter().map(move |(gap, other)| (gap, end, other)))
        .collect();
    gaps.sort_by(|a, b| a.0.total_cmp(&b.0).then((a.1, a.2).cmp(&(b.1, b.2))));
    let mut partner = vec![None; 2 * strokes.len()];
    for (_, a, b) in gaps {
        if partner[a].is_none() && partner[b].is_none() {
            (partner[a], partner[b]) = (Some(b), Some(a));
        }
    }
    let (mut used, mut chains) = (vec![false; strokes.len()], Vec::new());
    let free_ends = (0..partner.len()).filter(|&end| partner[end].is_none());
    for start in free_ends.chain(0..partner.len()) {
        let mut chain = Chain {
            points: Vec::new(),
            closed: partner[start].is_some(),
            widest_gap: None,
        };
        let mut next = Some(start);
        while let Some(end) = next.filter(|end| !std::mem::replace(&mut used[end / 2], true)) {
            let mut stroke = strokes[end / 2].clone();
            if end % 2 == 1 {
                stroke.reverse();
            }
            if weld && !chain.points.is_empty() {
                weld_ends(&mut chain.points, &mut stroke);
            }
            chain.points.append(&mut stroke);
            next = partner[end ^ 1];
            let gap = next.map(|next| (end_point(strokes, end ^ 1), end_point(strokes, next)));
            let width = |gap: &(Point, Point)| ordered_float::OrderedFloat(gap.0.distance(gap.1));
            chain.widest_gap = chain.widest_gap.into_iter().chain(gap).max_by_key(width);
        }
        if !chain.points.is_empty() {
            chains.push(chain);
        }
    }
    chains
}

/// `stroke` with its two ends welded.
pub(super) fn closed(stroke: &[Point]) -> Stroke {
    let (mut head, mut tail) = (
        stroke[..stroke.len() / 2].to_vec(),
        stroke[stroke.len() / 2..].to_vec(),
    );
    weld_ends(&mut tail, &mut head);
    [head, tail].concat()
}

/// Makes the end of `before` the start of `after`, so that ends which overshoot leave no spur or loop.
fn weld_ends(before: &mut Stroke, after: &mut Stroke) {
    let (Some(&end), Some(&start)) = (before.last(), after.first()) else {
        return;
    };
    if end == start {
        return;
    }
    let (middle, gap) = (end.midpoint(start), end.distance(start));
    // Where two straight ends aim at a nearby point, that is the corner that was meant.
    let corner = before
        .iter()
        .nth_back(1)
        .zip(after.get(1))
        .and_then(|(&behind, &ahead)| {
            let (first, second) = (end - behind, ahead - start);
            Some(end + first * ((start - end).cross(second) / first.cross(second)))
                .filter(|corner| corner.distance(middle) <= gap)
        });
    let joint = corner.unwrap_or(middle);
    before.pop();
    before.truncate(
        before
            .iter()
            .rposition(|point| point.distance(joint) > gap)
            .map_or(before.len(), |far| far + 1),
    );
    before.push(joint);
    let far = after
        .iter()
        .skip(1)
        .position(|point| point.distance(joint) > gap)
        .unwrap_or(0);
    after.splice(..=far, [joint]);
}
