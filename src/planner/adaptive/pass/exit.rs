//! Rolls a pass onto the wall that it has met.

use super::Pass;
use crate::geometry::{MAX_SWEEP, Segment};
use crate::planner::linking::link::SAME_PLACE;
use crate::planner::route::Cut;
use crate::planner::walls::WallPoint;

/// Where the minimum radius does not fit, the exit takes this share of the room.
/// More leaves too little of the loop for cutting forwards.
pub(crate) const SHARE_OF_ROOM: f64 = 0.22;
/// Each radius tried is this share of the last.
const SHRINK: f64 = 0.65;
const ATTEMPTS: i32 = 14;

/// An arc tangent to both the pass and the wall.
struct Roll {
    cut: usize,
    leaves_at: f64,
    arc: Segment,
    lands: WallPoint,
}

impl Pass<'_> {
    /// Replaces the end of the pass, which meets the wall at `hit`, by a tangent arc of at most the `widest` radius.
    /// Returns where that lands.
    pub fn exit(&mut self, hit: WallPoint, widest: f64) -> WallPoint {
        let room = self.walls.room(hit, widest / SHARE_OF_ROOM);
        for radius in (0..ATTEMPTS).map(|attempt| SHARE_OF_ROOM * room * SHRINK.powi(attempt)) {
            let Some(roll) = self
                .find_roll(radius)
                .filter(|roll| self.keeps_progress(roll))
            else {
                continue;
            };
            let mut before = self.cuts[roll.cut].clone();
            before.truncate(roll.leaves_at);
            if let Some(cut) = self.survey_roll(&roll, &mut before) {
                self.take_back(roll.cut);
                self.push(before);
                self.push(cut);
                return roll.lands;
            }
        }
        hit
    }

    /// Ends the pass a hair short of the wall that it meets at `hit`, so that a link from there is seen to cross it.
    pub fn stop_at(&mut self, hit: WallPoint) -> WallPoint {
        let hair = SAME_PLACE / 2.0 * self.style.radius;
        if let Some(last) = self
            .cuts
            .last_mut()
            .filter(|last| last.path.length > 2.0 * hair)
        {
            last.truncate(last.path.length - hair);
            return hit;
        }
        self.exit(hit, self.style.min_radius)
    }

    /// Whether `roll` keeps at least half of the way from the last wall. One that took it all would gain nothing.
    fn keeps_progress(&self, roll: &Roll) -> bool {
        let replaced = self.cuts[roll.cut..]
            .iter()
            .map(|cut| cut.path.length)
            .sum::<f64>()
            - roll.leaves_at;
        replaced <= (self.travelled - self.left_wall_at) / 2.0
    }

    /// The latest roll of this radius from the cuts that are still held back.
    fn find_roll(&self, radius: f64) -> Option<Roll> {
        (self.committed..self.cuts.len()).rev().find_map(|cut| {
            let path = &self.cuts[cut].path;
            let centres = path.offset(radius)?;
            let mut latest: Option<Roll> = None;
            self.walls
                .visit(self.pose.at, 6.0 * radius, |piece, start| {
                    let Some(beside_wall) = piece.offset(radius) else {
                        return;
                    };
                    for centre in centres.crossings(&beside_wall, 1e-9) {
                        let (leaves_at, along) = (path.nearest(centre), piece.nearest(centre));
                        let from = path.pose_at(leaves_at);
                        let turn = from.turn_to(piece.pose_at(along).heading);
                        if turn > 0.0
                            && turn < MAX_SWEEP
                            && latest
                                .as_ref()
                                .is_none_or(|roll| leaves_at > roll.leaves_at)
                        {
                            let arc = Segment::new(from, radius.recip(), turn * radius);
                            latest = Some(Roll {
                                cut,
                                leaves_at,
                                arc,
                                lands: WallPoint {
                                    along: start.along + along,
                                    ..start
                                },
                            });
                        }
                    }
                });
            latest
        })
    }

    /// Also measures the contact at the new end of the cut `before`.
    fn survey_roll(&self, roll: &Roll, before: &mut Cut) -> Option<Cut> {
        if self.walls.hit(&roll.arc).is_some() {
            return None;
        }
        let wake = [
            &self.cuts[self.committed..roll.cut],
            std::slice::from_ref(before),
        ]
        .concat();
        let (cut, whole) = self.view.survey(&roll.arc, None, &self.style.target, &wake);
        before.samples.last_mut()?.contact = cut.samples[0].contact;
        whole.then_some(cut)
    }
}
