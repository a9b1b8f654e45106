//! The slots that open a region: its medial axis, pruned, smoothed and split into a few long trails.

use crate::geometry::{Circle, Pose, Segment, fit_arcs, length_of, reversed};
use crate::planner::linking::site::Site;
use crate::planner::route::Trail;
use kurbo::Point;
use ordered_float::OrderedFloat;
use std::collections::VecDeque;

// Lengths here are in tool radii.
/// A branch is kept once it has run this much further than its clearance accounts for.
const WORTH_A_BRANCH: f64 = 0.05;
const SHORTEST_TRAIL: f64 = 3.0;
/// The spacing of the points that are smoothed, and how far arcs may stray from them.
const SPACING: f64 = 0.5;
const STRAY: f64 = 0.03;
const SMOOTHINGS: usize = 6;

/// The axis as a graph whose edges are used up.
struct Graph<'a> {
    nodes: &'a [Circle],
    neighbours: Vec<Vec<usize>>,
}

/// The trails where the clearance grows by no more than `slope`, for slots of `passes`. Each but the first starts in an earlier one, if it can.
pub(crate) fn along_the_axis(site: &Site, slope: f64, passes: usize) -> Vec<Trail> {
    let radius = site.style.radius;
    let mut graph = Graph::new(site);
    graph.prune(slope, WORTH_A_BRANCH * radius);
    let mut trails: Vec<Trail> = Vec::new();
    let mut is_cut = vec![false; graph.nodes.len()];
    while let Some(first) = graph.next_start(&is_cut) {
        let nodes = graph.walk(first);
        let last = nodes[nodes.len() - 1];
        let mut points: Vec<Point> = nodes
            .iter()
            .map(|&node| graph.nodes[node].point())
            .collect();
        let is_closed = first == last && !is_cut[first];
        let mut open_ends = [false; 2];
        for (end, index) in [0, points.len() - 1]
            .into_iter()
            .enumerate()
            .filter(|&(_, index)| is_cut[nodes[index]])
        {
            if let Some(joint) = nearest_on(&trails, points[index])
                .filter(|joint| joint.distance(points[index]) < radius)
            {
                points[index] = joint;
                open_ends[end] = true;
            }
        }
        nodes.iter().for_each(|&node| is_cut[node] = true);
        let Some(path) = smoothed(&points, is_closed, site) else {
            continue;
        };
        // The first pass must start at the open end, and a trail is held as its last pass runs.
        let trail = match passes.is_multiple_of(2) && !is_closed {
            true => Trail {
                path: reversed(&path),
                open_ends: [open_ends[1], open_ends[0]],
                is_closed,
            },
            false => Trail {
                path,
                open_ends,
                is_closed,
            },
        };
        trails.push(trail);
    }
    trails
}

impl<'a> Graph<'a> {
    fn new(site: &'a Site) -> Self {
        let axis = site.axis();
        let mut neighbours = vec![Vec::new(); axis.nodes().len()];
        for &[a, b] in axis.edges() {
            neighbours[a].push(b);
            neighbours[b].push(a);
        }
        Self {
            nodes: axis.nodes(),
            neighbours,
        }
    }

    fn distance(&self, a: usize, b: usize) -> f64 {
        self.nodes[a].point().distance(self.nodes[b].point())
    }

    fn remove(&mut self, a: usize, b: usize) {
        self.neighbours[a].retain(|&other| other != b);
        self.neighbours[b].retain(|&other| other != a);
    }

    /// Eats each branch from its tip, for as long as its clearance grows by more than `slope`.
    fn prune(&mut self, slope: f64, worth: f64) {
        let mut gains = vec![0.0f64; self.nodes.len()];
        let mut tips: VecDeque<usize> = (0..self.nodes.len()).collect();
        while let Some(tip) = tips.pop_front() {
            let [next] = self.neighbours[tip][..] else {
                continue;
            };
            let gain = gains[tip] + slope * self.distance(tip, next)
                - (self.nodes[next].radius - self.nodes[tip].radius);
            if gain < worth {
                gains[next] = gains[next].max(gain);
                self.remove(tip, next);
                tips.push_back(next);
            }
        }
    }

    /// A node with an edge left: one that `is_cut`, or else the tip at one end of the longest way through, or any.
    fn next_start(&self, is_cut: &[bool]) -> Option<usize> {
        let left = || (0..self.nodes.len()).filter(|&node| !self.neighbours[node].is_empty());
        left().find(|&node| is_cut[node]).or_else(|| {
            let any = left().next()?;
            let tips = self
                .reach(any)
                .into_iter()
                .enumerate()
                .filter(|&(node, _)| self.neighbours[node].len() == 1);
            let furthest = tips
                .filter_map(|(node, reach)| Some((OrderedFloat(reach?.0), node)))
                .max();
            Some(furthest.map_or(any, |(_, node)| node))
        })
    }

    /// For each node that can be reached from `first`: how far it is, and the node before it.
    fn reach(&self, first: usize) -> Vec<Option<(f64, usize)>> {
        let mut found = vec![None; self.nodes.len()];
        let mut waiting = vec![(first, first, 0.0)];
        // Depth first, so that a loop is gone right round.
        while let Some((node, before, far)) = waiting.pop() {
            if found[node].is_none() {
                found[node] = Some((far, before));
                waiting.extend(
                    self.neighbours[node]
                        .iter()
                        .map(|&next| (next, node, far + self.distance(node, next))),
                );
            }
        }
        found
    }

    /// Uses up a long way from `first`.
    fn walk(&mut self, first: usize) -> Vec<usize> {
        let found = self.reach(first);
        let furthest = (0..found.len())
            .filter(|&node| node != first)
            .filter_map(|node| Some((OrderedFloat(found[node]?.0), node)))
            .max();
        let before = |&node: &usize| {
            found[node]
                .map(|(_, before)| before)
                .filter(|_| node != first)
        };
        let mut nodes: Vec<usize> =
            std::iter::successors(furthest.map(|(_, node)| node), before).collect();
        nodes.reverse();
        nodes
            .windows(2)
            .for_each(|edge| self.remove(edge[0], edge[1]));
        // It may have stopped just short of its own start.
        if let Some(&last) = nodes
            .last()
            .filter(|&&last| self.neighbours[last].contains(&first))
        {
            self.remove(last, first);
            nodes.push(first);
        }
        nodes
    }
}

fn nearest_on(trails: &[Trail], point: Point) -> Option<Point> {
    trails
        .iter()
        .flat_map(|trail| &trail.path)
        .map(|piece| piece.nearest_point(point))
        .min_by_key(|near| OrderedFloat(near.distance(point)))
}

/// Tangent arcs near `points`, with the same ends; none if they are too few, or would leave the region.
fn smoothed(points: &[Point], is_closed: bool, site: &Site) -> Option<Vec<Segment>> {
    let radius = site.style.radius;
    let edges: Vec<Segment> = points
        .windows(2)
        .filter(|edge| edge[0] != edge[1])
        .map(|edge| Segment::line(edge[0], edge[1]))
        .collect();
    let length = Some(length_of(&edges)).filter(|&length| length > SHORTEST_TRAIL * radius)?;
    let spacing = length / (length / (SPACING * radius)).ceil();
    let (mut even, mut ahead) = (Vec::new(), 0.0);
    let mut done = 0.0;
    for edge in &edges {
        while ahead < edge.length && done + ahead < length - spacing / 2.0 {
            even.push(edge.pose_at(ahead).at);
            ahead += spacing;
        }
        ahead -= edge.length;
        done += edge.length;
    }
    even.push(points[points.len() - 1]);

    let last = even.len() - 1;
    let beside = |even: &[Point], index: usize| match index {
        _ if is_closed && (index == 0 || index == last) => [even[last - 1], even[1]],
        _ => [even[index.saturating_sub(1)], even[(index + 1).min(last)]],
    };
    // No point moves by more than a third of its room.
    let anchors: Vec<(Point, f64)> = even
        .iter()
        .map(|&at| (at, site.walls.distance(at, radius) / 3.0))
        .collect();
    for _ in 0..SMOOTHINGS {
        let relaxed = |index: usize| {
            let ([before, after], (anchor, room)) = (beside(&even, index), anchors[index]);
            let moved = even[index].midpoint(before.midpoint(after)) - anchor;
            if !is_closed && (index == 0 || index == last) {
                anchor
            } else {
                anchor + moved * (room / moved.length()).min(1.0)
            }
        };
        even = (0..=last).map(relaxed).collect();
    }
    let pose = |index: usize| {
        let [before, after] = beside(&even, index);
        Some(Pose::new(even[index], (after - before).normalize()))
            .filter(|pose| pose.heading.is_finite())
    };
    let poses: Vec<Pose> = (0..=last).map(pose).collect::<Option<_>>()?;
    let mut path = Vec::new();
    fit_arcs(
        &poses,
        1e-9,
        |arc, index| arc.side_of(poses[index].at).abs() < (STRAY * radius).min(anchors[index].1),
        &mut path,
    );
    let is_sound = |piece: &Segment| {
        piece.length > 1e-6 && piece.turn().abs() < 3.0 && site.walls.hit(piece).is_none()
    };
    (site.boundary.contains(even[0]) && path.iter().all(is_sound)).then_some(path)
}
