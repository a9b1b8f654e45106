//! Where the next pass starts: at the front that is quickest to reach, or beside material that has come loose.

use super::Adaptive;
use crate::geometry::{Pose, Segment};
use crate::planner::adaptive::pass::SHARE_OF_ROOM;
use crate::planner::linking::link::{Link, Linker};
use crate::planner::linking::site::Site;
use crate::planner::style::Style;
use crate::planner::walls::{Seam, WallPoint};
use kurbo::Point;
use ordered_float::OrderedFloat;
use std::f64::consts::PI;

/// How many of the nearest fronts are tried for a link.
const FRONTS_TRIED: usize = 4;
/// A way round is looked for only if the straight line would be this many times quicker than the best link.
const DETOUR: f64 = 1.8;
/// A start is given up after this many passes from it. A pass that meets the stock head on leaves its front in place.
pub(crate) const MOST_ATTEMPTS: u8 = 3;
/// How far round the tool, in tool radii, to look for material that has come loose from the walls.
const LOOSE_REACH: f64 = 3.0;
/// A link along a wall is tested for too wide a cut at steps of this many tool radii.
const OVERLOAD_STEP: f64 = 0.05;

/// A roll-in takes this share of the room, which is more than an exit can: it cuts little.
const ROLL_IN_SHARE: f64 = 0.45;
/// And at most this many minimum radii.
const WIDEST_ROLL_IN: f64 = 1.3;

/// Where a pass can start.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Start {
    pub pose: Pose,
    /// None beside material that the pass must seek.
    pub wall: Option<WallPoint>,
    /// The pass runs the other way round, as conventional milling.
    pub returning: bool,
    pub lead: Lead,
}

/// How a pass from a front meets the wall.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Lead {
    /// It starts there.
    OnTheWall,
    /// By an arc that lands `skipped` past the front.
    Roll { arc: Segment, skipped: f64 },
    /// It does not: it starts a little off the wall, and seeks the material.
    Beside,
}

impl Start {
    pub fn climbing(pose: Pose, wall: Option<WallPoint>) -> Self {
        Self {
            pose,
            wall,
            returning: false,
            lead: Lead::OnTheWall,
        }
    }

    /// How fast the tool can go into it, mm/s.
    fn speed(&self, style: &Style) -> f64 {
        match self.lead {
            Lead::Roll { arc, .. } => style
                .handover_speed
                .min(style.motion.turning_speed(arc.curvature)),
            Lead::OnTheWall | Lead::Beside => style.handover_speed,
        }
    }

    /// Names the place. A front that moves at all has a new name; starts beside edges share one with their neighbours.
    pub fn key(&self, site: &Site) -> [u64; 2] {
        let (at, grain) = self.wall.map_or((self.pose.at, 1e-2), |wall| {
            (site.walls.pose(wall).at, 1e-5)
        });
        [at.x, at.y].map(|at| (at / (grain * site.style.radius)).round().to_bits())
    }
}

impl Adaptive<'_> {
    /// The start beside `edge`, if there is material behind it that the tool can reach.
    pub fn start_beside(&self, edge: Pose) -> Option<Start> {
        let Style {
            radius, tolerance, ..
        } = *self.site.style;
        let pose = Pose::new(edge.beside(radius), edge.heading);
        let inside = |point: Point| self.site.boundary.contains(point);
        (inside(pose.beside(-tolerance - self.site.style.scallop))
            && self.is_fresh(pose)
            && self.is_inside_walls(pose.at))
        .then_some(Start::climbing(pose, None))
    }

    fn is_inside_walls(&self, point: Point) -> bool {
        match self.site.beside_wall(point) {
            Some((_, inwards)) => inwards >= 0.0,
            None => self.site.boundary.contains(point),
        }
    }

    /// Whether the tool at `pose` is in the clear, with material just to its right.
    fn is_fresh(&self, pose: Pose) -> bool {
        let Style {
            radius, tolerance, ..
        } = *self.site.style;
        self.stock.is_material(pose.beside(-radius - tolerance))
            && self.stock.is_clear(pose.at, 0.0)
    }

    /// The starts to choose from, the nearest to `here` first.
    pub fn starts(&mut self, here: Point) -> Vec<Start> {
        let untried = |start: &Start| {
            self.attempts
                .get(&start.key(self.site))
                .is_none_or(|&count| count < MOST_ATTEMPTS)
        };
        let mut starts: Vec<Start> = self
            .fronts_from(here)
            .filter(untried)
            .take(FRONTS_TRIED)
            .collect();
        let reach = LOOSE_REACH * self.site.style.radius;
        if self.tool.on_wall.is_none()
            && starts
                .iter()
                .all(|start| start.pose.at.distance(here) > 2.0 * reach)
        {
            self.stock.visit_edge_poses(here, reach, |edge| {
                starts.extend(self.start_beside(edge).filter(untried))
            });
        }
        if starts.is_empty() {
            let mut loose = std::mem::take(&mut self.loose);
            loose.retain(|start| untried(start) && self.is_fresh(start.pose));
            starts.clone_from(&loose);
            self.loose = loose;
        }
        starts.sort_by_cached_key(|start| OrderedFloat(start.pose.at.distance_squared(here)));
        starts.truncate(FRONTS_TRIED);
        starts
    }

    /// The start at each front, the nearest to `here` first.
    fn fronts_from(&self, here: Point) -> impl Iterator<Item = Start> {
        let walls = &self.site.walls;
        let mut fronts = Vec::new();
        for stretch in self.own_stretches() {
            fronts.push((stretch.start, false));
            fronts.extend(self.returns.map(|_| (stretch.end(), true)));
        }
        fronts.sort_by_cached_key(|&(front, _)| {
            OrderedFloat(walls.pose(front).at.distance_squared(here))
        });
        fronts.into_iter().map(|(front, returning)| {
            let pose = if returning {
                walls.pose(front).reversed()
            } else {
                walls.pose(front)
            };
            Start {
                returning,
                ..Start::climbing(pose, Some(front))
            }
        })
    }

    pub fn next_start(&mut self) -> Option<(Start, Link)> {
        let starts = self.starts(
            self.route
                .end_pose()
                .map_or(self.coming_from, |from| from.at),
        );
        let linker = self.linker();
        let best = self.quickest(&linker, &starts, |start| {
            self.rolled_in(start).unwrap_or(start)
        });
        self.tool.last_link = linker.last_choice.get();
        best
    }

    /// The quickest link to `start` just as it is.
    pub fn link_to(&self, start: Start) -> Option<(Start, Link)> {
        self.quickest(&self.linker(), &[start], |start| start)
    }

    fn linker(&self) -> Linker<'_> {
        Linker {
            speed: self.tool.speed,
            last_choice: self.tool.last_link.into(),
            ..self.site.linker(self.stock)
        }
    }

    /// The quickest of `starts` to reach, once it is `adjusted`, and the way there.
    fn quickest(
        &self,
        linker: &Linker,
        starts: &[Start],
        adjusted: impl Fn(Start) -> Start,
    ) -> Option<(Start, Link)> {
        let (from, nearest) = (self.route.end_pose(), *starts.first()?);
        let Some(from) = from else {
            return Some((nearest, linker.retract(None, nearest.pose)));
        };
        let (mut best, mut least) = (
            None,
            linker.retract_seconds(from.at.distance(nearest.pose.at)),
        );
        // No link beats a straight run that starts and ends at the usual speeds.
        let in_reach = |start: &Start, seconds: f64| {
            let mut run = [linker.style.motion.leg(
                from.at.distance(start.pose.at),
                linker.style.motion.fastest,
                self.tool.speed,
            )];
            linker
                .style
                .motion
                .seconds(&mut run, 2.0 * linker.style.handover_speed)
                < seconds
        };
        let mut blocked = Vec::new();
        for &start in starts {
            let handicap = self.handicap(&start);
            let is_here = start.pose.at.distance(from.at) < linker.style.tolerance;
            if is_here
                && linker.style.turn_radius > 0.0
                && from.heading.dot(start.pose.heading) < 0.0
            {
                if let Some(found) = self
                    .turned_round(linker, from, start)
                    .filter(|turn| turn.1.seconds + handicap < least)
                {
                    (least, best) = (found.1.seconds + handicap, Some(found));
                }
            } else if in_reach(&start, least - handicap) {
                let start = if is_here { start } else { adjusted(start) };
                let speeds = [linker.speed, start.speed(linker.style)];
                let direct = linker
                    .direct_at(speeds, from, start.pose, least - handicap)
                    .map(|link| (start, link));
                blocked.extend(direct.is_none().then_some(start));
                let budget = direct
                    .as_ref()
                    .map_or(least - handicap, |direct| direct.1.seconds);
                if let Some(found) = self
                    .along_wall(start, budget)
                    .filter(|along| along.1.seconds < budget)
                    .or(direct)
                {
                    (least, best) = (found.1.seconds + handicap, Some(found));
                }
            }
        }
        for start in blocked {
            let handicap = self.handicap(&start);
            if in_reach(&start, least - handicap)
                && let Some(link) =
                    linker.retracing(&self.route, from, start.pose, least - handicap)
            {
                (least, best) = (link.seconds + handicap, Some((start, link)));
            }
            if in_reach(&start, least / DETOUR)
                && let Some(link) = self.site.detour(self.stock, from, start.pose, least)
            {
                (least, best) = (link.seconds, Some((start, link)));
            }
        }
        best.or_else(|| Some((nearest, linker.retract(Some(from.at), nearest.pose))))
    }

    /// `start`, which faces the tool at `from`, moved to the end of a half turn away from the wall; and that turn.
    fn turned_round(&self, linker: &Linker, from: Pose, start: Start) -> Option<(Start, Link)> {
        let radius = SHARE_OF_ROOM
            * self
                .site
                .walls
                .room(start.wall?, linker.style.turn_radius / SHARE_OF_ROOM);
        let curvature = if start.returning {
            radius.recip()
        } else {
            -radius.recip()
        };
        let path: Vec<Segment> = Segment::arcs(from, curvature, PI * radius).collect();
        let start = Start {
            pose: path.last()?.end,
            lead: Lead::Beside,
            ..start
        };
        (radius > 0.0 && path.iter().all(|piece| linker.is_clear(piece)))
            .then(|| (start, linker.along(path)))
    }

    /// The seconds that a pass from `start` loses by cutting less on the way back, if it is as long as the last.
    fn handicap(&self, start: &Start) -> f64 {
        let Some((back, _)) = self.returns.filter(|_| start.returning) else {
            return 0.0;
        };
        // At an equal chip, the removal rate goes as the tangent of half the engagement.
        let lost = 1.0 - back.target.rate() / self.site.style.target.rate();
        back.return_penalty * lost * self.tool.last_pass / self.site.style.cutting_speed
    }

    /// `start` moved back onto an arc that meets the wall a little past the front, which turns the tool as it begins to cut.
    fn rolled_in(&self, start: Start) -> Option<Start> {
        let (walls, style) = (&self.site.walls, self.site.style);
        let front = start
            .wall
            .filter(|_| !start.returning && !self.attempts.contains_key(&start.key(self.site)))?;
        let radius =
            ROLL_IN_SHARE * walls.room(front, WIDEST_ROLL_IN * style.min_radius / ROLL_IN_SHARE);
        let seam = Seam {
            at: front,
            backwards: false,
            height: style.scallop,
        };
        let most = walls.skippable_from(seam, radius, |at| self.stock.is_material(at));
        let most = most.min(self.fronts.remaining(front, false) / 2.0);
        let is_light = |skipped: &f64| {
            self.stock
                .contact(walls.pose(front.advanced(*skipped)))
                .lead()
                < style.target.near
        };
        let skipped = [1.0, 0.85, 0.7, 0.4]
            .into_iter()
            .map(|share| share * most)
            .find(is_light)?;
        let back = |turn: f64| {
            Segment::new(
                walls.pose(front.advanced(skipped)).reversed(),
                -radius.recip(),
                turn * radius,
            )
            .reversed()
        };
        let arc = (1..=12)
            .map(|step| back(f64::from(step) * 0.12))
            .find(|arc| self.stock.is_clear(arc.start.at, 0.0))?;
        walls.hit(&arc).is_none().then_some(Start {
            pose: arc.start,
            lead: Lead::Roll { arc, skipped },
            ..start
        })
    }

    /// The link to `start` along done wall, if it is the next front on the wall that the tool is on.
    fn along_wall(&self, start: Start, budget: f64) -> Option<(Start, Link)> {
        let (from, to) = (self.tool.on_wall?, start.wall.filter(|_| !start.returning)?);
        let length = (from.wall == to.wall).then(|| self.fronts.gap(from, to))?;
        let in_the_way =
            |front: WallPoint| front.wall == from.wall && self.fronts.gap(from, front) < length;
        if length >= budget * self.site.style.motion.fastest
            || self.fronts.stretches().any(|other| in_the_way(other.start))
        {
            return None;
        }
        let path: Vec<Segment> = self.site.walls.stretch(from, length).collect();
        // In a corner, a scallop that was passed over can be thicker than a whole cut.
        if self.returns.is_some() && path.iter().any(|piece| self.overloads(piece)) {
            return None;
        }
        let start = Start {
            pose: self.site.walls.pose(to),
            lead: Lead::OnTheWall,
            ..start
        };
        Some((start, self.site.linker(self.stock).along(path)))
    }

    /// Whether the tool would pass its engagement along `piece`.
    fn overloads(&self, piece: &Segment) -> bool {
        let style = self.site.style;
        let is_over = |step: Segment| self.stock.contact(step.end).lead() > style.target.limit;
        !self.stock.is_clear_along(piece, style.scallop)
            && piece.chunks(OVERLOAD_STEP * style.radius).any(is_over)
    }
}
