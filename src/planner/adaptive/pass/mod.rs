//! One pass: from a front, along the wall, across the material by the steering rule, and onto done wall.

mod exit;
mod seeking;
mod steering;

pub(crate) use exit::SHARE_OF_ROOM;

use super::fronts::{Fronts, Stretch};
use crate::engagement::Contact;
use crate::geometry::{Pose, Segment};
use crate::planner::route::Cut;
use crate::planner::stock::target::Target;
use crate::planner::stock::view::View;
use crate::planner::style::Style;
use crate::planner::walls::{Hit, Seam, WallPoint, Walls};
use crate::support::error::Error;
use crate::support::monitor::Progress;

/// Cuts within this many minimum radii of the tool are kept from the stock, so that an exit can replace them.
const HELD_LENGTH: f64 = 4.0;
/// No more turning than this is held back, in radians, or the tool would miss the edge that it has just made.
const HELD_TURN: f64 = 2.0;
/// A pass gives up after this many changes of mode in a row that each gain less than [`STALL_LENGTH`].
const MOST_STALLS: u32 = 12;
/// In tool radii.
const STALL_LENGTH: f64 = 2e-3;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Mode {
    /// Follow the wall until the contact reaches its target.
    Wall(WallPoint),
    /// Cut along an arc that meets the wall a little past the front.
    RollIn {
        arc: Segment,
        front: WallPoint,
        skipped: f64,
    },
    /// Hold the target by the steering rule.
    Steer,
    /// The rule has no answer here: try plain arcs until it has.
    Seek,
    /// The path has met a wall: roll onto it.
    Exit(WallPoint),
    /// Ended, on a wall or not.
    Done(Option<WallPoint>),
}

/// Why a move ended.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Stop {
    Complete,
    AtLimit,
    AtWall(WallPoint),
}

pub(crate) struct Pass<'a> {
    pub view: View<'a>,
    /// The walls in the view's frame.
    pub walls: &'a Walls,
    pub fronts: &'a mut Fronts,
    pub style: &'a Style,
    pub pose: Pose,
    pub contact: Contact,
    pub cuts: Vec<Cut>,
    /// How many of the cuts the stock has heard of.
    pub committed: usize,
    pub travelled: f64,
    /// How far the pass had gone when it last left a wall.
    pub left_wall_at: f64,
}

impl<'a> Pass<'a> {
    pub fn new(
        view: View<'a>,
        walls: &'a Walls,
        fronts: &'a mut Fronts,
        style: &'a Style,
        pose: Pose,
    ) -> Self {
        Self {
            view,
            walls,
            fronts,
            style,
            pose,
            contact: Contact::AIR,
            cuts: Vec::new(),
            committed: 0,
            travelled: 0.0,
            left_wall_at: 0.0,
        }
    }

    /// Returns the cuts, and the place on the wall where they end.
    pub fn run(
        mut self,
        mut mode: Mode,
        progress: &Progress,
    ) -> Result<(Vec<Cut>, Option<WallPoint>), Error> {
        let (mut stalls, mut furthest) = (0, 0.0);
        let end = loop {
            let committed = self.committed;
            mode = match mode {
                Mode::Done(end) => break end,
                _ if stalls > MOST_STALLS => break None,
                Mode::Wall(from) => self.follow_wall(from, 0.0),
                Mode::RollIn {
                    arc,
                    front,
                    skipped,
                } => self.roll_in(&arc, front, skipped),
                Mode::Steer => self.steer(),
                Mode::Seek => {
                    // Seeking may turn the tool right round, to face its own wake.
                    self.commit_all_but(0.0);
                    self.view.stock.end_cut();
                    self.seek()
                }
                Mode::Exit(hit) => {
                    let lands = match self.scallop_from(hit) {
                        None => self.exit(hit, self.style.min_radius),
                        Some(_) if self.style.turn_radius > 0.0 => {
                            self.exit(hit, self.style.turn_radius)
                        }
                        Some(_) => self.stop_at(hit),
                    };
                    if self.passes_over(lands) {
                        Mode::Done(Some(lands))
                    } else {
                        Mode::Wall(lands)
                    }
                }
            };
            (stalls, furthest) = match self.travelled > furthest + STALL_LENGTH * self.style.radius
            {
                true => (0, self.travelled),
                false => (stalls + 1, furthest),
            };
            if !matches!(mode, Mode::Exit(_)) {
                self.commit_all_but(HELD_LENGTH * self.style.min_radius);
            }
            progress.advance(
                self.cuts[committed..self.committed]
                    .iter()
                    .map(Cut::removal)
                    .sum::<f64>()
                    * self.style.radius,
            )?;
        };
        self.commit_all_but(0.0);
        self.view.stock.end_cut();
        Ok((self.cuts, end))
    }

    pub fn held(&self) -> &[Cut] {
        &self.cuts[self.committed..]
    }

    fn commit_all_but(&mut self, keep: f64) {
        let (mut length, mut turn) = (0.0, 0.0);
        let held = self.held().iter().rev().take_while(|cut| {
            let wanted = length < keep && turn < HELD_TURN;
            (length, turn) = (length + cut.path.length, turn + cut.path.turn().abs());
            wanted
        });
        let until = self.cuts.len() - held.count();
        self.cuts[self.committed..until]
            .iter()
            .for_each(|cut| self.view.cut(&cut.path));
        self.committed = until;
    }

    /// As much of `path` as the walls and `target` allow.
    pub fn try_move(&self, path: &Segment, start: Contact, target: &Target) -> (Cut, Stop) {
        let hit = self.walls.hit(path);
        let inside = hit.map_or(*path, |Hit { distance, .. }| path.part(0.0, distance));
        let (cut, whole) = self.view.survey(&inside, Some(start), target, self.held());
        (
            cut,
            if whole {
                hit.map_or(Stop::Complete, |hit| Stop::AtWall(hit.on))
            } else {
                Stop::AtLimit
            },
        )
    }

    pub fn push(&mut self, cut: Cut) {
        if cut.path.length > 1e-9 {
            (self.pose, self.contact) = (cut.path.end, cut.end_contact());
            self.travelled += cut.path.length;
            self.cuts.push(cut);
        }
    }

    /// Drops the cuts from `first` on, which must still be held.
    pub fn take_back(&mut self, first: usize) {
        self.travelled -= self
            .cuts
            .drain(first..)
            .map(|cut| cut.path.length)
            .sum::<f64>();
    }

    fn roll_in(&mut self, arc: &Segment, front: WallPoint, skipped: f64) -> Mode {
        let (cut, whole) = self
            .view
            .survey(arc, Some(self.contact), &self.style.target, &[]);
        self.push(cut);
        if whole {
            self.follow_wall(front, skipped)
        } else {
            self.steer_or_seek()
        }
    }

    /// The wall between `from` and done wall, if it is short enough to pass over.
    fn scallop_from(&self, from: WallPoint) -> Option<Stretch> {
        let backwards = self.view.mirrored;
        let length = self.fronts.remaining(
            if backwards {
                self.walls.opposite(from)
            } else {
                from
            },
            backwards,
        );
        let start = if backwards {
            self.walls.opposite(from.advanced(length))
        } else {
            from
        };
        (length > 0.0
            && length < self.style.longest_scallop
            && !self.fronts.is_untouched(from.wall))
        .then_some(Stretch { start, length })
    }

    /// Leaves that to a later lap, so that the next pass can start back from here.
    fn passes_over(&mut self, from: WallPoint) -> bool {
        let Some(scallop) = self.scallop_from(from) else {
            return false;
        };
        self.fronts.mark_done(scallop.start, scallop.length);
        let seam = Seam {
            at: from,
            backwards: false,
            height: self.style.scallop,
        };
        if self.walls.skippable(seam, scallop.length) < scallop.length {
            self.fronts.passed_over.push(scallop);
        }
        true
    }

    /// Follows the wall from `skipped` past `from`, and marks it done from `from`.
    fn follow_wall(&mut self, from: WallPoint, skipped: f64) -> Mode {
        let (walls, backwards) = (self.walls, self.view.mirrored);
        let real = |point: WallPoint| {
            if backwards {
                walls.opposite(point)
            } else {
                point
            }
        };
        let remaining = self.fronts.remaining(real(from), backwards);
        // The last of the way to done wall holds only a scallop, and the link gains by starting sooner.
        let seam = Seam {
            at: from.advanced(remaining),
            backwards: true,
            height: self.style.scallop,
        };
        let tail = walls
            .skippable_from(seam, 0.0, |at| self.view.is_material(at))
            .min(remaining - skipped);
        let (mut followed, mut whole) = (skipped, true);
        self.pose = walls.pose(from.advanced(skipped));
        for piece in walls.stretch(from.advanced(skipped), remaining - skipped - tail) {
            self.commit_all_but(0.0);
            let cut;
            (cut, whole) = self
                .view
                .survey(&piece, Some(self.contact), &self.style.target, &[]);
            followed += cut.path.length;
            self.push(cut);
            if !whole {
                break;
            }
        }
        // Wall marked as done must stay cut, so no exit may reach back into it.
        self.commit_all_but(0.0);
        self.left_wall_at = self.travelled;
        let done = if whole { remaining } else { followed };
        if remaining > 0.0 {
            self.fronts.mark_done(
                real(if backwards { from.advanced(done) } else { from }),
                done,
            );
        }
        if whole {
            Mode::Done(Some(from.advanced(followed)))
        } else {
            self.steer_or_seek()
        }
    }

    pub fn steer_or_seek(&self) -> Mode {
        if self.contact.lead() >= self.style.target.near {
            Mode::Steer
        } else {
            Mode::Seek
        }
    }
}
