//! The ground that the tool has covered, for asking whether a point has been cut away.

use crate::geometry::{Disc, DiscList, Grid, Segment};
use crate::planner::pages::{Pages, Slot};
use kurbo::{Point, Rect};
use std::f64::consts::FRAC_1_SQRT_2;

/// Cell size in tool radii. Smaller cells hold shorter lists, but each sweep visits more of them.
const CELL: f64 = 1.0;

/// Sweeps make one run while they follow on from each other, and stay within this many tool radii of its centre.
const RUN: f32 = 0.15;

/// Paths that follow each other on one page.
#[derive(Clone, Copy)]
struct Run {
    page: u32,
    first: u8,
    last: u8,
}

#[derive(Clone)]
enum Cell {
    /// Each run with a disc that holds its sweeps, measured from the cell's centre. Where loops are tight a
    /// cell lists hundreds, and the discs dismiss most of them without a look at the paths.
    Open(DiscList<Run>),
    /// One sweep covers the whole cell, and the others are forgotten.
    Covered(Run),
}

impl Default for Cell {
    fn default() -> Self {
        Self::Open(DiscList::default())
    }
}

impl DiscList<Run> {
    /// Adds `new` to the last run, if that stays under the radius `widest`, or else after it.
    fn add(&mut self, disc: Disc, new: Run, widest: f32) {
        let join = |wider: Disc, run: Run| {
            let follows = (run.page, run.last + 1) == (new.page, new.first);
            let wider = follows
                .then(|| wider.widened_round(disc))
                .filter(|wider| wider.radius < widest)?;
            Some((
                wider,
                Run {
                    last: new.last,
                    ..run
                },
            ))
        };
        if disc.radius >= widest || !self.replace_last(join) {
            self.push(disc, new);
        }
    }
}

#[derive(Clone)]
pub(super) struct Sweeps {
    radius: f64,
    paths: Pages<Segment>,
    cells: Grid<Cell>,
}

impl Sweeps {
    pub fn new(bounds: Rect, radius: f64) -> Self {
        Self {
            radius,
            paths: Pages::default(),
            cells: Grid::new(bounds, CELL * radius),
        }
    }

    pub fn insert(&mut self, path: Segment) {
        let Slot { page, place } = self.paths.push(path);
        let run = Run {
            page,
            first: place,
            last: place,
        };
        let (middle, half) = (path.middle().at, path.length / 2.0);
        let (radius, widest) = (
            1.0001 * self.radius + half,
            (1.0 + RUN) * self.radius as f32,
        );
        let is_short = (radius as f32) < widest;
        let half_diagonal = 1.001 * FRAC_1_SQRT_2 * CELL * self.radius;
        let (covers, touches) = (self.radius - half_diagonal, self.radius + half_diagonal);
        let reach = self.radius + path.turn().abs() * path.length / 8.0;
        let (columns, rows) = self
            .cells
            .cover(Rect::from_points(path.start.at, path.end.at).inflate(reach, reach));
        for row in rows {
            for column in columns.clone() {
                let centre = self.cells.centre((column, row));
                let may_be_within =
                    |reach: f64| centre.distance_squared(middle) < (reach + half).powi(2);
                let cell = self.cells.get_mut((column, row));
                let Cell::Open(runs) = cell else { continue };
                if may_be_within(covers) && path.is_within(centre, covers) {
                    *cell = Cell::Covered(run);
                } else if may_be_within(touches) && (is_short || path.is_within(centre, touches)) {
                    runs.add(Disc::new(middle - centre, radius), run, widest);
                }
            }
        }
    }

    /// A box round the sweeps that a `copy` lacks.
    pub fn bounds_beyond(&self, copy: &Self) -> Rect {
        let bounds = |path: &Segment| {
            Rect::from_points(path.start.at, path.end.at)
                .inflate(self.radius + path.length, self.radius + path.length)
        };
        let paths = self.paths.items_from(self.paths.shared_with(&copy.paths));
        paths
            .map(bounds)
            .reduce(|all, more| all.union(more))
            .unwrap_or_default()
    }

    /// Adds the sweeps that a `copy` has gained.
    pub fn merge(&mut self, copy: Self) {
        let shared = self.paths.shared_with(&copy.paths);
        let shift = (self.paths.page_count() - shared) as u32;
        self.paths.append_from(copy.paths, shared);
        let moved = |run: Run| Run {
            page: run.page + shift,
            ..run
        };
        self.cells
            .merge(copy.cells, |cell, theirs| match (cell, theirs) {
                (Cell::Covered(_), _) => {}
                // It was open when the copy was made, so this run is one of the copy's own.
                (cell, Cell::Covered(run)) => *cell = Cell::Covered(moved(run)),
                (Cell::Open(mine), Cell::Open(theirs)) => {
                    let gained = theirs.iter().filter(|(_, run)| run.page as usize >= shared);
                    gained.for_each(|(disc, &run)| mine.push(disc, moved(run)));
                }
            });
    }

    /// A late path that came within `reach` of `point`, which is all but the tool's radius.
    pub fn covering(&self, point: Point, reach: f64) -> Option<&Segment> {
        let is_near =
            |path: &Segment| point.distance_squared(path.end.at) < (reach + path.length).powi(2);
        let in_run = |run: Run| {
            let paths = &self.paths.page(run.page)[run.first.into()..=run.last.into()];
            paths
                .iter()
                .rfind(|path| is_near(path) && path.is_within(point, reach))
        };
        let index = self.cells.locate(point);
        match self.cells.get(index)? {
            Cell::Open(runs) => {
                runs.find_newest(Disc::new(point - self.cells.centre(index), 0.0), in_run)
            }
            Cell::Covered(run) => in_run(*run),
        }
    }
}
