//! A grid of square cells that takes memory only where it is written.

use kurbo::{Point, Rect};
use std::ops::Range;

/// Cells along each side of a tile, the unit of allocation.
const TILE: usize = 8;

#[derive(Clone)]
pub(crate) struct Grid<T> {
    origin: Point,
    size: f64,
    per_mm: f64,
    columns: usize,
    rows: usize,
    tiles: Vec<Option<Box<[T; TILE * TILE]>>>,
}

impl<T: Default> Grid<T> {
    /// Points outside `bounds` belong to the nearest cell.
    pub fn new(bounds: Rect, size: f64) -> Self {
        let count = |length: f64| ((length / size) as usize + 1).next_multiple_of(TILE);
        let (columns, rows) = (count(bounds.width()), count(bounds.height()));
        let tiles = std::iter::repeat_with(|| None)
            .take(columns * rows / (TILE * TILE))
            .collect();
        Self {
            origin: bounds.origin(),
            size,
            per_mm: size.recip(),
            columns,
            rows,
            tiles,
        }
    }

    pub fn locate(&self, point: Point) -> (usize, usize) {
        let scaled = (point - self.origin) * self.per_mm;
        (
            (scaled.x as u32 as usize).min(self.columns - 1),
            (scaled.y as u32 as usize).min(self.rows - 1),
        )
    }

    /// The columns and rows that `area` touches.
    pub fn cover(&self, area: Rect) -> (Range<usize>, Range<usize>) {
        let (low, high) = (
            self.locate(area.origin()),
            self.locate(Point::new(area.x1, area.y1)),
        );
        (low.0..high.0 + 1, low.1..high.1 + 1)
    }

    pub fn centre(&self, (column, row): (usize, usize)) -> Point {
        self.origin
            + (
                self.size * (column as f64 + 0.5),
                self.size * (row as f64 + 0.5),
            )
    }

    fn address(&self, (column, row): (usize, usize)) -> (usize, usize) {
        (
            row / TILE * (self.columns / TILE) + column / TILE,
            row % TILE * TILE + column % TILE,
        )
    }

    pub fn get(&self, cell: (usize, usize)) -> Option<&T> {
        let (tile, index) = self.address(cell);
        self.tiles[tile].as_ref().map(|cells| &cells[index])
    }

    pub fn get_mut(&mut self, cell: (usize, usize)) -> &mut T {
        let (tile, index) = self.address(cell);
        &mut self.tiles[tile].get_or_insert_with(blank_tile)[index]
    }

    /// Hands each cell of a grid of the same shape to `merge`, with this grid's cell at the same place.
    pub fn merge(&mut self, other: Self, mut merge: impl FnMut(&mut T, T)) {
        for (mine, theirs) in self.tiles.iter_mut().zip(other.tiles) {
            let Some(theirs) = theirs else { continue };
            mine.get_or_insert_with(blank_tile)
                .iter_mut()
                .zip(*theirs)
                .for_each(|(mine, theirs)| merge(mine, theirs));
        }
    }

    pub fn values(&self) -> impl Iterator<Item = &T> {
        self.tiles.iter().flatten().flat_map(|cells| cells.iter())
    }
}

fn blank_tile<T: Default>() -> Box<[T; TILE * TILE]> {
    Box::new(std::array::from_fn(|_| T::default()))
}
