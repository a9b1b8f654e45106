//! The ground within reach of one short move, and how an edge of the stock lies to it.

use super::Edge;
use crate::geometry::Segment;
use kurbo::Point;

pub(super) struct Swath<'a> {
    path: &'a Segment,
    reach: f64,
    /// Of a circle that holds it all, as is the radius.
    pub centre: Point,
    pub radius: f64,
}

impl<'a> Swath<'a> {
    pub fn new(path: &'a Segment, reach: f64) -> Self {
        Self {
            path,
            reach,
            centre: path.middle().at,
            radius: reach + path.length / 2.0,
        }
    }

    /// How far the start, middle and end of `edge` are from the path; none if the tool is sure not to run into it.
    #[inline]
    pub fn distances(&self, edge: &Edge) -> Option<[f64; 3]> {
        let (path, segment, half) = (self.path, &edge.segment, edge.segment.length / 2.0);
        // Only the leading half of the tool cuts.
        if path
            .start
            .local(edge.middle)
            .x
            .max(path.end.local(edge.middle).x)
            < -half
        {
            return None;
        }
        let [start, middle, end] = path.distances([segment.start.at, edge.middle, segment.end.at]);
        // The most that the edge can dip towards the path between those points, times the reach.
        let dip = half * half / 8.0 * (1.0 + segment.curvature.abs() * self.reach);
        ((middle < self.reach + half)
            & ((start.min(middle).min(end) - self.reach) * self.reach < dip))
            .then_some([start, middle, end])
    }

    /// Whether a tool that starts in the clear runs into `edge`.
    pub fn meets(&self, edge: &Edge) -> bool {
        self.distances(edge).is_some_and(|distances| {
            distances.iter().any(|&distance| distance < self.reach)
                || edge.segment.is_within(self.path.end.at, self.reach)
                || sides_near(
                    self.path,
                    self.reach,
                    edge.middle,
                    edge.segment.length / 2.0,
                )
                .any(|side| edge.segment.crossings(&side, 0.0).next().is_some())
        })
    }
}

/// Those of the curves `reach` either side of `path` that may come within `distance` of `point`.
fn sides_near(
    path: &Segment,
    reach: f64,
    point: Point,
    distance: f64,
) -> impl Iterator<Item = Segment> {
    let left = path.side_of(point);
    [reach, -reach]
        .into_iter()
        .filter(move |side| (left - side).abs() <= distance)
        .filter_map(|side| path.offset(side))
}

/// Calls `keep` with each part of `edge` that is further than `reach` from `path`.
/// Returns false, without a call, if that is all of it.
pub(super) fn subtract(
    edge: &Segment,
    path: &Segment,
    reach: f64,
    mut keep: impl FnMut(Segment),
) -> bool {
    let (mut cuts, mut count) = ([0.0; 10], 1);
    let mut cut = |point: Point| {
        cuts[count] = edge.distance_along(point).clamp(0.0, edge.length);
        count += 1;
    };
    // The edge lies within `half` of its middle, which rules out most of the sweep's outline.
    let (middle, half) = (edge.middle().at, edge.length / 2.0 + 1e-6 * reach);
    for side in sides_near(path, reach, middle, half) {
        edge.crossings(&side, 1e-9).for_each(&mut cut);
    }
    for end in [path.start.reversed(), path.end]
        .into_iter()
        .filter(|end| end.local(middle).x >= -half)
    {
        let on_circle = edge.circle_crossings(end.at, reach, 1e-9).points();
        on_circle
            .filter(|&point| end.local(point).x >= 0.0)
            .for_each(&mut cut);
    }
    let covered = |point: Point| path.is_within(point, reach);
    if count == 1 {
        return covered(middle);
    }
    cuts[count] = edge.length;
    cuts[..count].sort_unstable_by(f64::total_cmp);
    let mut kept_from = 0.0;
    for span in cuts[..=count].windows(2).filter(|span| span[1] > span[0]) {
        if covered(edge.pose_at((span[0] + span[1]) / 2.0).at) {
            if span[0] > kept_from {
                keep(edge.part(kept_from, span[0]));
            }
            kept_from = span[1];
        }
    }
    if kept_from > 0.0 && kept_from < edge.length {
        keep(edge.part(kept_from, edge.length));
    }
    kept_from > 0.0
}
