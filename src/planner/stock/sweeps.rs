//! The ground that the tool has covered, for asking whether a point has been cut away.

use crate::geometry::{Grid, Segment};
use kurbo::{Point, Rect, Vec2};
use std::f64::consts::FRAC_1_SQRT_2;
use std::ops::Range;
use std::sync::Arc;

/// Cell size in tool radii. Smaller cells hold shorter lists, but each sweep visits more of them.
const CELL: f64 = 1.0;

/// Sweeps share an entry while they follow on from each other, and stay within this many tool radii of its centre.
const RUN: f32 = 0.15;
/// Few cells end with fewer entries than this.
const FIRST_ROOM: usize = 16;
/// Paths to a page.
const PAGE: usize = 32;

/// A run of sweeps with a circle that holds it, measured from the cell's centre. Where loops are tight a
/// cell lists hundreds, and the circle dismisses most of them without a look at the paths.
#[derive(Clone)]
struct Entry {
    centre: [f32; 2],
    radius: f32,
    page: u32,
    paths: Range<u8>,
}

impl Entry {
    fn distance_squared(&self, [x, y]: [f32; 2]) -> f32 {
        (self.centre[0] - x).powi(2) + (self.centre[1] - y).powi(2)
    }
}

#[derive(Clone, Default)]
struct Cell {
    sweeps: Vec<Entry>,
    /// One sweep covers the whole cell, and the others are forgotten.
    sealed: bool,
}

impl Cell {
    /// Adds `new` to the last run, if that stays under the radius `widest`.
    fn add(&mut self, new: Entry, widest: f32) {
        let last = self
            .sweeps
            .last_mut()
            .filter(|last| (last.page, last.paths.end) == (new.page, new.paths.start) && new.radius < widest);
        match last.map(|last| (last.distance_squared(new.centre).sqrt() + new.radius, last)) {
            Some((wider, last)) if wider < widest => {
                (last.radius, last.paths.end) = (last.radius.max(wider), new.paths.end)
            }
            _ => {
                self.sweeps.reserve(if self.sweeps.is_empty() && !self.sealed { FIRST_ROOM } else { 1 });
                self.sweeps.push(new);
            }
        }
    }
}

#[derive(Clone)]
pub(super) struct Sweeps {
    radius: f64,
    /// The paths in order. A copy shares the pages so far, and neither adds to those.
    pages: Vec<Arc<Vec<Segment>>>,
    cells: Grid<Cell>,
}

impl Sweeps {
    pub fn new(bounds: Rect, radius: f64) -> Self {
        Self { radius, pages: Vec::new(), cells: Grid::new(bounds, CELL * radius) }
    }

    pub fn insert(&mut self, path: Segment) {
        let (page, place) = self.record(path);
        let (middle, half) = (path.middle().at, path.length / 2.0);
        let (radius, widest) = ((1.0001 * self.radius + half) as f32, (1.0 + RUN) * self.radius as f32);
        let half_diagonal = 1.001 * FRAC_1_SQRT_2 * CELL * self.radius;
        let (covers, touches) = (self.radius - half_diagonal, self.radius + half_diagonal);
        let reach = self.radius + path.turn().abs() * path.length / 8.0;
        let (columns, rows) = self.cells.cover(Rect::from_points(path.start.at, path.end.at).inflate(reach, reach));
        for row in rows {
            for column in columns.clone() {
                let centre = self.cells.centre((column, row));
                let may_be_within = |reach: f64| centre.distance_squared(middle) < (reach + half).powi(2);
                let cell = self.cells.get_mut((column, row));
                if cell.sealed || !may_be_within(touches) {
                    continue;
                }
                if may_be_within(covers) && path.is_within(centre, covers) {
                    cell.sweeps.clear();
                    cell.sealed = true;
                }
                cell.add(Entry { centre: narrow(middle - centre), radius, page, paths: place..place + 1 }, widest);
            }
        }
    }

    /// Stores `path`, and returns its page and its place there.
    fn record(&mut self, path: Segment) -> (u32, u8) {
        match self.pages.last_mut().and_then(Arc::get_mut).filter(|page| page.len() < PAGE) {
            Some(page) => page.push(path),
            None => {
                let mut page = Vec::with_capacity(PAGE);
                page.push(path);
                self.pages.push(Arc::new(page));
            }
        }
        let page = self.pages.len() - 1;
        (page as u32, self.pages[page].len() as u8 - 1)
    }

    /// How many pages this has in common with a `copy`.
    fn shared_pages(&self, copy: &Self) -> usize {
        self.pages.iter().zip(&copy.pages).take_while(|(mine, theirs)| Arc::ptr_eq(mine, theirs)).count()
    }

    /// A box round the sweeps that a `copy` lacks.
    pub fn bounds_beyond(&self, copy: &Self) -> Rect {
        let bounds = |path: &Segment| {
            Rect::from_points(path.start.at, path.end.at).inflate(self.radius + path.length, self.radius + path.length)
        };
        let paths = self.pages[self.shared_pages(copy)..].iter().flat_map(|page| page.iter());
        paths.map(bounds).reduce(|all, more| all.union(more)).unwrap_or_default()
    }

    /// Adds the sweeps that a `copy` has gained.
    pub fn merge(&mut self, copy: Self) {
        let shared = self.shared_pages(&copy);
        let shift = (self.pages.len() - shared) as u32;
        self.pages.extend(copy.pages.into_iter().skip(shared));
        self.cells.merge(copy.cells, |mine, theirs| {
            if !mine.sealed {
                if theirs.sealed {
                    *mine = Cell { sweeps: Vec::new(), sealed: true };
                }
                let new = theirs.sweeps.into_iter().filter(|entry| entry.page as usize >= shared);
                mine.sweeps.extend(new.map(|entry| Entry { page: entry.page + shift, ..entry }));
            }
        });
    }

    /// A late path that came within `reach` of `point`, which is all but the tool's radius.
    pub fn covering(&self, point: Point, reach: f64) -> Option<&Segment> {
        let index = self.cells.locate(point);
        let local = narrow(point - self.cells.centre(index));
        let runs = self.cells.get(index)?.sweeps.iter().rev();
        runs.filter(|run| run.distance_squared(local) < run.radius * run.radius).find_map(|run| {
            let paths = &self.pages[run.page as usize][run.paths.start.into()..run.paths.end.into()];
            paths.iter().rfind(|path| path.is_within(point, reach))
        })
    }
}

fn narrow(offset: Vec2) -> [f32; 2] {
    [offset.x as f32, offset.y as f32]
}
