//! Finds the segments near a point, in a set that keeps changing.

use super::{Disc, DiscList, Grid, Segment};
use kurbo::{Point, Rect};
use std::ops::Range;

/// The side of a cell, in lengths of the longest segment. The usual search then opens no more than four.
const CELL: f64 = 3.5;
/// Covers the rounding of a [`Disc`], as a share of the grid's size.
const ROUNDING: f64 = 1e-6;

/// A short segment, filed under its middle so that it is found once.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Placed<T> {
    pub middle: Point,
    pub segment: Segment,
    pub tag: T,
}

#[derive(Clone)]
pub(crate) struct SegmentGrid<T> {
    cells: Grid<DiscList<Placed<T>>>,
    origin: Point,
    longest: f64,
    rounding: f64,
}

impl<T: Copy> SegmentGrid<T> {
    /// A grid for segments no longer than `longest`.
    pub fn new(bounds: Rect, longest: f64) -> Self {
        let rounding = ROUNDING * (bounds.size().max_side() + longest);
        Self {
            cells: Grid::new(bounds, CELL * longest),
            origin: bounds.center(),
            longest,
            rounding,
        }
    }

    pub fn insert(&mut self, segment: Segment, tag: T) {
        let middle = segment.middle().at;
        let disc = Disc::new(middle - self.origin, segment.length / 2.0 + self.rounding);
        self.cells.get_mut(self.cells.locate(middle)).push(
            disc,
            Placed {
                middle,
                segment,
                tag,
            },
        );
    }

    /// The columns and rows in which to search within `radius` of `centre`, and the disc to search for.
    fn search(&self, centre: Point, radius: f64) -> (Range<usize>, Range<usize>, Disc) {
        let reach = radius + self.longest / 2.0;
        let (columns, rows) = self
            .cells
            .cover(Rect::from_points(centre, centre).inflate(reach, reach));
        (columns, rows, Disc::new(centre - self.origin, radius))
    }

    /// Visits every segment within `radius` of `centre`, and some just beyond.
    #[inline]
    pub fn visit<'a>(&'a self, centre: Point, radius: f64, mut visit: impl FnMut(&'a Placed<T>)) {
        self.any(centre, radius, |placed| {
            visit(placed);
            false
        });
    }

    /// Whether `test` holds for any of the segments that [`Self::visit`] would see.
    #[inline]
    pub fn any<'a>(
        &'a self,
        centre: Point,
        radius: f64,
        mut test: impl FnMut(&'a Placed<T>) -> bool,
    ) -> bool {
        let (columns, rows, disc) = self.search(centre, radius);
        for row in rows {
            for column in columns.clone() {
                if self
                    .cells
                    .get((column, row))
                    .is_some_and(|list| list.any(disc, &mut test))
                {
                    return true;
                }
            }
        }
        false
    }

    /// Drops those of the segments that [`Self::visit`] would see for which `keep` fails.
    pub fn retain(&mut self, centre: Point, radius: f64, mut keep: impl FnMut(&Placed<T>) -> bool) {
        let (columns, rows, disc) = self.search(centre, radius);
        for row in rows {
            for column in columns.clone() {
                self.cells.get_mut((column, row)).retain(disc, &mut keep);
            }
        }
    }

    /// Keeps what a grid of the same shape holds too. Returns what only this one held, and what only that.
    pub fn keep_common(&mut self, other: Self) -> [Vec<Placed<T>>; 2]
    where
        T: PartialEq,
    {
        let holds = |list: &DiscList<_>, disc, placed: &Placed<T>| {
            list.any(disc, &mut |other| other == placed)
        };
        let (mut only_mine, mut only_theirs) = (Vec::new(), Vec::new());
        self.cells.merge(other.cells, |mine, theirs| {
            if mine.items().ne(theirs.items()) {
                only_theirs.extend(
                    theirs
                        .iter()
                        .filter(|&(disc, placed)| !holds(mine, disc, placed))
                        .map(|(_, placed)| *placed),
                );
                mine.retain_all(|disc, placed| {
                    let common = holds(&theirs, disc, placed);
                    only_mine.extend((!common).then_some(*placed));
                    common
                });
            }
        });
        [only_mine, only_theirs]
    }

    pub fn iter(&self) -> impl Iterator<Item = &Placed<T>> {
        self.cells.values().flat_map(DiscList::items)
    }
}
