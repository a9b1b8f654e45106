//! Finds links round obstacles, along the parts of the medial axis that are already clear.

use super::link::{Link, Linker};
use crate::geometry::{Grid, MedialAxis, Pose};
use kurbo::{Point, Rect};
use ordered_float::OrderedFloat;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

/// How far, in tool radii, the tool looks for the axis at first. Each failure doubles it.
const FIRST_LOOK: f64 = 3.0;
/// The most lines of sight tried at each end in one look.
const MOST_SIGHTINGS: usize = 8;

pub(crate) struct Roadmap {
    points: Vec<Point>,
    neighbours: Vec<Vec<usize>>,
    cells: Grid<Vec<usize>>,
}

impl Roadmap {
    pub fn new(axis: &MedialAxis, bounds: Rect, radius: f64) -> Self {
        let points: Vec<Point> = axis.nodes().iter().map(|node| node.point()).collect();
        let mut neighbours = vec![Vec::new(); points.len()];
        for &[a, b] in axis.edges() {
            neighbours[a].push(b);
            neighbours[b].push(a);
        }
        let mut cells = Grid::<Vec<usize>>::new(bounds, FIRST_LOOK * radius);
        for node in (0..points.len()).filter(|&node| !neighbours[node].is_empty()) {
            cells.get_mut(cells.locate(points[node])).push(node);
        }
        Self {
            points,
            neighbours,
            cells,
        }
    }

    /// A tool-down link from `from` to `to`, if there is one within `budget` seconds.
    pub fn link(&self, linker: &Linker, from: Pose, to: Pose, budget: f64) -> Option<Link> {
        let nodes = self.search(
            linker,
            from.at,
            to.at,
            1.3 * budget * linker.style.motion.fastest,
        )?;
        linker.by_way_of(from, &nodes, to, budget)
    }

    /// Some well-spread nodes in sight of `point`.
    fn in_sight(&self, linker: &Linker, point: Point, longest: f64) -> Vec<usize> {
        let mut reach = FIRST_LOOK * linker.style.radius;
        loop {
            let (columns, rows) = self
                .cells
                .cover(Rect::from_points(point, point).inflate(reach, reach));
            let cells = rows.flat_map(|row| {
                columns
                    .clone()
                    .filter_map(move |column| self.cells.get((column, row)))
            });
            let mut near: Vec<usize> = cells.flatten().copied().collect();
            near = near
                .iter()
                .copied()
                .step_by(near.len() / (8 * MOST_SIGHTINGS) + 1)
                .collect();
            near.retain(|&node| linker.stock.is_clear(self.points[node], 0.0));
            near.sort_by_cached_key(|&node| {
                OrderedFloat(self.points[node].distance_squared(point))
            });
            let tried = near.iter().step_by(near.len() / MOST_SIGHTINGS + 1);
            let seen: Vec<usize> = tried
                .copied()
                .filter(|&node| linker.can_see(point, self.points[node]))
                .collect();
            if !seen.is_empty() || reach > longest {
                return seen;
            }
            reach *= 2.0;
        }
    }

    /// The shortest way along clear nodes, by A*, if it is within `longest`.
    fn search(&self, linker: &Linker, from: Point, to: Point, longest: f64) -> Option<Vec<Point>> {
        let goals = self.in_sight(linker, to, longest);
        let entry = |length: f64, node: usize, before: Option<usize>| {
            Reverse((
                OrderedFloat(length + self.points[node].distance(to)),
                OrderedFloat(length),
                node,
                before,
            ))
        };
        let starts = self.in_sight(linker, from, longest).into_iter();
        let mut queue: BinaryHeap<_> = starts
            .map(|node| entry(from.distance(self.points[node]), node, None))
            .collect();
        let mut came_from = BTreeMap::new();
        while let Some(Reverse((estimate, length, node, before))) = queue.pop() {
            if estimate.0 > longest || goals.is_empty() {
                return None;
            }
            if came_from.contains_key(&node) || !linker.stock.is_clear(self.points[node], 0.0) {
                continue;
            }
            came_from.insert(node, before);
            if goals.contains(&node) {
                let trail = std::iter::successors(Some(node), |node| came_from[node]);
                let mut points: Vec<Point> = trail.map(|node| self.points[node]).collect();
                points.reverse();
                return Some(points);
            }
            for &next in self.neighbours[node]
                .iter()
                .filter(|next| !came_from.contains_key(next))
            {
                queue.push(entry(
                    length.0 + self.points[node].distance(self.points[next]),
                    next,
                    Some(node),
                ));
            }
        }
        None
    }
}
