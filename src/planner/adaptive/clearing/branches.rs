//! Plans the branches of a pocket side by side.
//!
//! Once the tool has settled into one branch, the others are planned on a copy of the stock and cut after it.
//! That is safe, since the copy has no less material than the tool will meet. Where the work is split depends
//! on the path alone, so the number of threads cannot change the program.

use super::Adaptive;
use super::starts::Start;
use crate::planner::adaptive::fronts::Stretch;
use crate::planner::linking::link::Link;
use crate::planner::route::Route;
use crate::support::error::Error;
use crate::support::monitor::Progress;
use kurbo::Point;

/// The most splits within splits. Each holds a copy of the stock.
const MOST_SPLITS: u8 = 8;
/// Each side of a split has at least this many tool radii of wall, and this share of all the walls.
const LEAST_WALL: (f64, f64) = (16.0, 1.0 / 40.0);
/// The tool has settled into a branch once it has turned back into it this often.
const SETTLED: u8 = 2;

/// The part of a pocket that one planner has.
#[derive(Clone, Default)]
pub(crate) struct Branch {
    /// The walls that are left to others.
    foreign: Vec<Stretch>,
    splits_left: u8,
}

impl Branch {
    /// A whole pocket that began as solid stock.
    pub fn trunk() -> Self {
        Self {
            foreign: Vec::new(),
            splits_left: MOST_SPLITS,
        }
    }

    fn without(&self, stretches: &[Stretch]) -> Self {
        Self {
            foreign: [&self.foreign, stretches].concat(),
            splits_left: self.splits_left - 1,
        }
    }
}

impl Adaptive<'_> {
    pub fn own_stretches(&self) -> impl Iterator<Item = Stretch> {
        self.fronts
            .stretches()
            .copied()
            .filter(|stretch| !self.fronts.is_within(stretch, &self.branch.foreign))
    }

    /// Cuts pass after pass, until there is no start left.
    pub fn follow_fronts(&mut self, progress: &Progress) -> Result<(), Error> {
        // The wall that the last pass spanned from end to end, touching no other. It closes off a branch.
        let (mut spanned, mut turns_back) = (None, 0);
        while let Some((start, link)) = self.next_start() {
            let stretch = start
                .wall
                .and_then(|front| self.own_stretches().find(|stretch| stretch.start == front));
            let same = stretch
                .filter(|stretch| self.fronts.is_within(stretch, Option::as_slice(&spanned)));
            turns_back = if same.is_some() {
                SETTLED.min(turns_back + 1)
            } else {
                0
            };
            match same
                .filter(|_| turns_back == SETTLED)
                .and_then(|own| Some((own, self.others(own)?)))
            {
                Some((own, others)) => self.split(own, &others, (start, link), progress)?,
                None => {
                    let count = self.fronts.stretches().count();
                    self.pass(start, Some(link), progress)?;
                    let end = self
                        .tool
                        .on_wall
                        .filter(|_| self.fronts.stretches().count() == count);
                    spanned = stretch
                        .filter(|stretch| end.is_some_and(|end| self.fronts.holds(stretch, end)));
                }
            }
        }
        Ok(())
    }

    /// The stretches besides `own`, if both they and it are worth planning apart.
    fn others(&self, own: Stretch) -> Option<Vec<Stretch>> {
        let least =
            (LEAST_WALL.0 * self.site.style.radius).max(LEAST_WALL.1 * self.fronts.wall_length());
        if self.branch.splits_left == 0 || own.length < least {
            return None;
        }
        let others: Vec<Stretch> = self
            .own_stretches()
            .filter(|stretch| stretch.start != own.start)
            .collect();
        (others.iter().map(|stretch| stretch.length).sum::<f64>() >= least).then_some(others)
    }

    /// Clears `own`, starting with the `next` pass, and then `others`.
    fn split(
        &mut self,
        own: Stretch,
        others: &[Stretch],
        next: (Start, Link),
        progress: &Progress,
    ) -> Result<(), Error> {
        let (whole, mut stock) = (self.branch.clone(), self.stock.clone());
        let mut rest = Adaptive {
            stock: &mut stock,
            fronts: self.fronts.clone(),
            route: Route::default(),
            loose: Vec::new(),
            attempts: self.attempts.clone(),
            branch: whole.without(&[own]),
            ..*self
        };
        rest.fronts.passed_over.clear();
        self.branch = whole.without(others);
        let mouth = next.0.pose.at;
        let (first, second) = rayon::join(
            || {
                self.pass(next.0, Some(next.1), progress)
                    .and_then(|()| self.follow_fronts(progress))
            },
            || {
                let Some(opening) = rest.open(mouth, progress)? else {
                    return Ok(None);
                };
                rest.follow_fronts(progress).map(|()| Some(opening))
            },
        );
        self.branch = whole;
        if let Some((_, link)) = first.and(second)?.and_then(|opening| self.link_to(opening)) {
            self.route
                .extend(link.into_steps(self.stock, self.site.style));
            self.route.append(rest.route);
            self.tool = rest.tool;
            self.fronts.merge(&rest.fronts, others);
            self.attempts.append(&mut rest.attempts);
            self.stock.merge(stock);
        }
        Ok(())
    }

    /// Cuts the first pass, from the front nearest to `here`, with no link to it. Returns its start.
    fn open(&mut self, here: Point, progress: &Progress) -> Result<Option<Start>, Error> {
        while let Some(&start) = self.starts(here).first() {
            self.pass(start, None, progress)?;
            if !self.route.is_empty() {
                return Ok(Some(start));
            }
        }
        Ok(None)
    }
}
