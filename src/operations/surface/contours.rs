//! Lines across a grid, as the edges that they cross.

use crate::geometry::raster::Heights;
use std::collections::{BTreeMap, BTreeSet};

/// From a point to the next along X, or along Y.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Edge {
    pub from: usize,
    pub to: usize,
}

/// A closed one ends with the edge that it starts with.
pub(super) type Chain = Vec<Edge>;

/// The first corner of each cell of `grid`.
pub(super) fn cells(grid: &Heights) -> impl Iterator<Item = usize> + use<> {
    let width = grid.columns.count;
    (0..grid.rows.count - 1).flat_map(move |row| row * width..(row + 1) * width - 1)
}

/// The corners of a cell, counter-clockwise.
pub(super) fn corners(grid: &Heights, cell: usize) -> [usize; 4] {
    let width = grid.columns.count;
    [cell, cell + 1, cell + width + 1, cell + width]
}

/// The side after each corner.
pub(super) fn sides(grid: &Heights, cell: usize) -> [Edge; 4] {
    let [a, b, c, d] = corners(grid, cell);
    [(a, b), (b, c), (d, c), (a, d)].map(|(from, to)| Edge { from, to })
}

/// The lines in `cells` where `values` pass each of the rising `levels`, with the index of that. Higher ground is on their right.
pub(super) fn level_lines(
    values: &Heights,
    cells: impl Iterator<Item = usize>,
    levels: &[f64],
) -> Vec<(usize, Chain)> {
    let mut steps: Vec<(usize, Edge, Edge)> = Vec::new();
    for cell in cells {
        let heights = corners(values, cell).map(|corner| f64::from(values.values[corner]));
        let [low, high] =
            [f64::min, f64::max].map(|pick| heights.into_iter().reduce(pick).unwrap_or_default());
        let sides = sides(values, cell);
        let first = levels.partition_point(|&level| level < low);
        for (level, &height) in
            (first..).zip(levels[first..].iter().take_while(|&&level| level < high))
        {
            let is_above = |corner: usize| heights[corner % 4] > height;
            // A line comes in where the sides rise, and goes out where they next fall.
            for side in (0..4).filter(|&side| !is_above(side) && is_above(side + 1)) {
                let out = (side + 1..side + 4).find(|&later| !is_above(later + 1));
                steps.extend(out.map(|out| (level, sides[side], sides[out % 4])));
            }
        }
    }
    steps.sort_unstable();
    steps
        .chunk_by(|a, b| a.0 == b.0)
        .flat_map(|own| joined(own).into_iter().map(|chain| (own[0].0, chain)))
        .collect()
}

/// `steps`, which are in order, end to end.
fn joined(steps: &[(usize, Edge, Edge)]) -> Vec<Chain> {
    let next: Vec<Option<usize>> = steps
        .iter()
        .map(|step| steps.binary_search_by_key(&step.2, |other| other.1).ok())
        .collect();
    let mut is_first = vec![true; steps.len()];
    next.iter()
        .flatten()
        .for_each(|&step| is_first[step] = false);
    let (mut is_used, mut chains) = (vec![false; steps.len()], Vec::new());
    for first in (0..steps.len())
        .filter(|&step| is_first[step])
        .chain(0..steps.len())
    {
        let mut chain = vec![steps[first].1];
        for step in std::iter::successors(Some(first), |&step| next[step]) {
            if std::mem::replace(&mut is_used[step], true) {
                break;
            }
            chain.push(steps[step].2);
        }
        chains.extend((chain.len() > 1).then_some(chain));
    }
    chains
}

/// The lines through the `marked` edges, from cell to cell.
pub(super) fn through<T>(grid: &Heights, marked: &BTreeMap<Edge, T>) -> Vec<Chain> {
    let neighbours = |edge: Edge| {
        let across = if edge.to == edge.from + 1 {
            grid.columns.count
        } else {
            1
        };
        let cells = [edge.from.checked_sub(across), Some(edge.from)]
            .into_iter()
            .flatten();
        cells
            .flat_map(|cell| sides(grid, cell))
            .filter(move |other| *other != edge && marked.contains_key(other))
    };
    let mut left: BTreeSet<Edge> = marked.keys().copied().collect();
    let mut chains = Vec::new();
    while let Some(first) = left.pop_first() {
        let mut chain = vec![first];
        for _ in 0..2 {
            while let Some(next) =
                neighbours(chain[chain.len() - 1]).find(|other| left.remove(other))
            {
                chain.push(next);
            }
            chain.reverse();
        }
        if chain.len() > 4 && neighbours(chain[chain.len() - 1]).any(|other| other == chain[0]) {
            chain.push(chain[0]);
        }
        chains.extend((chain.len() > 1).then_some(chain));
    }
    chains
}
