//! Clears one region at constant engagement, pass after pass.

mod branches;
mod opening;
mod starts;

pub(crate) use opening::Entries;

use super::clearing::branches::Branch;
use super::clearing::starts::{Lead, MOST_ATTEMPTS, Start};
use super::entry;
use super::fronts::Fronts;
use super::pass::{Mode, Pass};
use crate::planner::linking::gap::{BY_THE_RULE, Choice};
use crate::planner::linking::link::Link;
use crate::planner::linking::site::Site;
use crate::planner::route::{Cut, Route, Step};
use crate::planner::stock::Stock;
use crate::planner::stock::view::View;
use crate::planner::style::Style;
use crate::planner::walls::{WallPoint, Walls};
use crate::program::toolpath::Role;
use crate::support::error::Error;
use crate::support::monitor::Progress;
use kurbo::Point;
use std::collections::BTreeMap;

/// How often the starts that were given up are tried once more, after all else is done.
const SECOND_CHANCES: u8 = 8;

/// A lap that takes scallops keeps to the wall over gaps of this many tool radii between them.
const LAPPED_GAP: f64 = 0.5;

/// The last try at loose material may turn at this many tool radii, since a wider turn can miss a thin pillar.
const ROUND_A_PILLAR: f64 = 0.5;

pub(crate) struct Adaptive<'a> {
    pub site: &'a Site<'a>,
    pub stock: &'a mut Stock,
    pub fronts: Fronts,
    /// The style and the mirrored walls of return passes, when cutting both ways.
    pub returns: Option<(&'a Style, &'a Walls)>,
    pub route: Route,
    pub tool: ToolState,
    /// Starts beside live edges. They go stale as the stock is cut, and are checked again when used.
    pub loose: Vec<Start>,
    pub attempts: BTreeMap<[u64; 2], u8>,
    pub stock_changed: bool,
    pub branch: Branch,
    pub coming_from: Point,
}

/// The tool at the end of the route.
#[derive(Clone, Copy)]
pub(crate) struct ToolState {
    pub on_wall: Option<WallPoint>,
    /// mm/s.
    pub speed: f64,
    pub last_link: Choice,
    /// The length of the last pass, mm.
    pub last_pass: f64,
}

/// The route that clears `site`. With a style for `returns`, it cuts both ways.
pub(crate) fn clear(
    site: &Site,
    stock: &mut Stock,
    returns: Option<&Style>,
    entries: Entries,
    progress: &Progress,
) -> Result<Route, Error> {
    entries
        .slots
        .iter()
        .for_each(|trail| stock.cut_from_above(&trail.path));
    let fronts = match stock.began_with_air() || !entries.slots.is_empty() {
        true => Fronts::in_stock(&site.walls, stock, 0.0),
        false => Fronts::untouched(&site.walls, site.style.radius),
    };
    site.walls.pieces().for_each(|piece| stock.add_wall(piece));
    let mirrored = returns.map(|_| site.walls.mirrored());
    let (returns, stock_changed) = (returns.zip(mirrored.as_ref()), stock.began_with_air());
    let tool = ToolState {
        on_wall: None,
        speed: site.style.handover_speed,
        last_link: BY_THE_RULE,
        last_pass: 0.0,
    };
    let (route, loose, attempts, branch) = Default::default();
    let coming_from = entries.coming_from;
    Adaptive {
        site,
        stock,
        fronts,
        returns,
        route,
        tool,
        loose,
        attempts,
        stock_changed,
        branch,
        coming_from,
    }
    .run(entries, progress)
}

impl Adaptive<'_> {
    fn run(mut self, entries: Entries, progress: &Progress) -> Result<Route, Error> {
        self.open_up(entries, progress)?;
        let mut second_chances = SECOND_CHANCES;
        loop {
            self.follow_fronts(progress)?;
            // What is left now may lie between two cleared places, and so is no branch of its own.
            self.branch = Branch::default();
            self.lap_scallops(progress)?;
            if std::mem::take(&mut self.stock_changed) {
                // What stood in the way of a front may have gone since.
                if let Some(fewer) = second_chances.checked_sub(1) {
                    second_chances = fewer;
                    self.attempts
                        .values_mut()
                        .for_each(|count| *count = (*count).min(MOST_ATTEMPTS - 1));
                }
                // No front is left, but a pillar may stand clear of every wall.
                self.loose = self
                    .stock
                    .edge_poses()
                    .filter_map(|edge| self.start_beside(edge))
                    .collect();
                if self.loose.is_empty()
                    && self.fronts.are_all_done()
                    && !self.stock.began_with_air()
                {
                    return Ok(self.route);
                }
            } else {
                let Some(centre) =
                    entry::best_centre(self.site, self.site.axis(), self.stock, false)
                else {
                    return Ok(self.route);
                };
                self.spiral(centre, entries.helix_radius, None, progress)?;
            }
        }
    }

    /// Takes what the turns of both ways have left on the walls, in climb milling. All that follows goes one way too.
    fn lap_scallops(&mut self, progress: &Progress) -> Result<(), Error> {
        if self.fronts.passed_over.is_empty() {
            return Ok(());
        }
        self.returns = None;
        self.fronts.reopen(LAPPED_GAP * self.site.style.radius);
        self.follow_fronts(progress)
    }

    /// Adds the pass from `start`, and the `link` to it, if it cuts anything.
    pub fn pass(
        &mut self,
        start: Start,
        link: Option<Link>,
        progress: &Progress,
    ) -> Result<(), Error> {
        let (style, walls) = match self.returns {
            Some((style, walls)) if start.returning => (style, walls),
            _ => (self.site.style, &self.site.walls),
        };
        let in_view = |point: WallPoint| {
            if start.returning {
                walls.opposite(point)
            } else {
                point
            }
        };
        let attempts = self.attempts.entry(start.key(self.site)).or_default();
        *attempts += 1;
        let is_stubborn = start.wall.is_none() && *attempts == MOST_ATTEMPTS;
        let min_radius = if is_stubborn {
            style.min_radius.min(ROUND_A_PILLAR * style.radius)
        } else {
            style.min_radius
        };
        let link = link.map(|link| link.into_steps(self.stock, self.site.style));
        let view = View {
            stock: self.stock,
            mirrored: start.returning,
        };
        let pose = if start.returning {
            start.pose.mirrored()
        } else {
            start.pose
        };
        let mode = match (start.wall.map(in_view), start.lead) {
            (None, _) | (_, Lead::Beside) => Mode::Seek,
            (Some(front), Lead::OnTheWall) => Mode::Wall(front),
            (Some(front), Lead::Roll { arc, skipped }) => Mode::RollIn {
                arc,
                front,
                skipped,
            },
        };
        let longest_scallop = self.returns.map_or(0.0, |_| style.longest_scallop);
        let style = &Style {
            longest_scallop,
            min_radius,
            ..*style
        };
        let (mut cuts, end) =
            Pass::new(view, walls, &mut self.fronts, style, pose).run(mode, progress)?;

        if cuts.iter().all(Cut::is_air) {
            return Ok(());
        }
        (self.stock_changed, self.tool.speed) = (true, style.speed_after(&cuts));
        self.tool.last_pass = cuts.iter().map(|cut| cut.path.length).sum();
        if start.returning {
            cuts.iter_mut().for_each(Cut::mirror);
        }
        self.route.extend(link.into_iter().flatten());
        let role = if start.returning {
            Role::Return
        } else {
            Role::Cut
        };
        self.route
            .extend(cuts.into_iter().map(|cut| Step::Cut(cut, role)));
        self.tool.on_wall = end.filter(|_| !start.returning);
        Ok(())
    }
}
