//! Cuts along given paths, whatever the engagement, recording the contact so that feeds can keep the load.

use crate::geometry::{Pose, Segment};
use crate::planner::adaptive::entry;
use crate::planner::adaptive::fronts::{Fronts, Stretch};
use crate::planner::linking::site::Site;
use crate::planner::route::{Cut, Route, Sample, Step};
use crate::planner::stock::Stock;
use crate::planner::stock::view::View;
use crate::planner::walls::WallPoint;
use crate::program::toolpath::Role;
use crate::support::error::Error;
use crate::support::monitor::Progress;
use kurbo::{Point, Vec2};
use ordered_float::OrderedFloat;
use std::f64::consts::TAU;

/// The stock hears of the cut after this much turning, radians, since it knows nothing of the tool's own wake.
const COMMIT_TURN: f64 = 0.5;
/// The length of a to-and-fro ramp, in tool radii.
const RAMP_LENGTH: f64 = 4.0;
/// Places tried on each wall for the start of its finishing lap.
const LEAD_IN_PLACES: usize = 24;

pub(crate) struct Tracer<'a> {
    pub site: &'a Site<'a>,
    pub stock: &'a mut Stock,
    pub route: &'a mut Route,
    pub helix_radius: f64,
    pub progress: &'a Progress<'a>,
}

impl Tracer<'_> {
    pub fn position(&self) -> Option<Point> {
        self.route.end_pose().map(|pose| pose.at)
    }

    /// Cuts along `path`, from whose start the tool must be.
    pub fn follow(&mut self, path: impl IntoIterator<Item = Segment>, role: Role) -> Result<(), Error> {
        let (target, radius) = (self.site.style.target.traced(), self.site.style.radius);
        for piece in path {
            let (mut cut, mut done) = (Cut { path: piece, samples: Vec::new() }, 0.0);
            for chunk in piece.chunks(COMMIT_TURN / piece.curvature.abs()) {
                let start = self.stock.contact(chunk.pose_at(1e-3 * radius));
                let view = View { stock: self.stock, mirrored: false };
                let (part, _) = view.survey(&chunk, Some(start), &target, &[]);
                self.stock.cut(&chunk);
                cut.samples.extend(part.samples.iter().map(|&one| Sample { distance: done + one.distance, ..one }));
                done += chunk.length;
            }
            self.progress.advance(cut.removal() * radius)?;
            self.route.push(Step::Cut(cut, role));
        }
        Ok(())
    }

    /// Cuts straight from where the tool is to `to`.
    pub fn cut_to(&mut self, to: Point, role: Role) -> Result<(), Error> {
        let from = self.position().filter(|from| from.distance(to) > 1e-7);
        self.follow(from.map(|from| Segment::line(from, to)), role)
    }

    /// Whether a tool along `path` would cut anything.
    pub fn has_stock(&self, path: &[Segment]) -> bool {
        let points = path.iter().flat_map(|piece| piece.chunks(self.site.style.radius / 4.0));
        points.into_iter().any(|piece| !self.stock.is_clear(piece.end.at, self.site.style.tolerance))
    }

    /// Links or retracts to `to`, where the tool must be in the clear, and cuts along `lead`.
    pub fn travel(&mut self, to: Pose, lead: Option<Segment>, role: Role) -> Result<(), Error> {
        self.stock.end_cut();
        let link = self.site.travel(self.stock, self.route.end_pose(), to);
        self.route.extend(link.into_steps(self.stock, self.site.style));
        if self.route.end_pose().is_none() {
            // A plunge has no heading, so give the route a step that has.
            self.route.push(Step::Link(Segment::new(to, 0.0, 0.0)));
        }
        self.follow(lead, role)
    }

    /// A clear place within `reach` of `pose` from which a straight cut leads there.
    pub fn approach(&self, pose: Pose, reach: f64) -> Option<Segment> {
        let directions = [2, 3, 4, 1, 5, 6, 0, 7].map(|eighth| pose.turned(f64::from(eighth) * TAU / 8.0).heading);
        let offsets =
            [0.5, 1.0].into_iter().flat_map(|share| directions.map(|direction: Vec2| direction * (share * reach)));
        let mut leads = offsets.map(|offset| Segment::line(pose.at, pose.at + offset));
        leads
            .find(|out| self.stock.is_clear(out.end.at, 0.0) && self.site.walls.hit(out).is_none())
            .map(|out| out.reversed())
    }

    /// Gets the tool to the start of `path`: from cleared floor within `reach` if there is any, else down a ramp.
    pub fn enter(&mut self, path: &[Segment], reach: f64, role: Role) -> Result<(), Error> {
        let Some(start) = path.first().map(|piece| piece.start) else { return Ok(()) };
        self.stock.end_cut();
        if self.stock.is_clear(start.at, 0.0) {
            return self.travel(start, None, role);
        }
        if let Some(lead) = self.approach(start, reach) {
            return self.travel(lead.start, Some(lead), role);
        }
        let radius = self.site.style.radius;
        let radii = std::iter::successors(Some(self.helix_radius), |wider| Some(wider * 0.7));
        let mut circles = radii
            .take_while(|&circle| circle > 0.04 * radius)
            .map(|circle| Segment::arcs(start, circle.recip(), TAU * circle).collect::<Vec<_>>());
        let track = circles.find(|circle| circle.iter().all(|arc| self.site.walls.hit(arc).is_none()));
        entry::ramp(self.stock, self.route, track.unwrap_or_else(|| to_and_fro(path, RAMP_LENGTH * radius)));
        Ok(())
    }

    /// Cuts every stretch of the walls that has more than `allowance` of material on it.
    pub fn slot_walls(&mut self, allowance: f64) -> Result<(), Error> {
        let (walls, depth) = (&self.site.walls, allowance + 3.0 * self.site.style.tolerance);
        let fronts = Fronts::in_stock(walls, self.stock, depth);
        let whole = |wall: usize| Stretch { start: WallPoint { wall, along: 0.0 }, length: walls.length(wall) };
        let mut stretches: Vec<Stretch> =
            fronts.stretches().copied().chain(fronts.untouched_walls().map(whole)).collect();
        while let Some(next) = self.nearest(stretches.iter().map(|stretch| walls.pose(stretch.start).at)) {
            let stretch = stretches.swap_remove(next);
            let path: Vec<Segment> = walls.stretch(stretch.start, stretch.length).collect();
            let mut points = path.iter().flat_map(|piece| piece.chunks(self.site.style.radius / 20.0));
            if points.any(|piece| !self.stock.is_clear(piece.end.at, depth)) {
                self.enter(&path, 4.0 * depth, Role::Slot)?;
                self.follow(path, Role::Slot)?;
            }
            self.stock.end_cut();
        }
        Ok(())
    }

    /// Laps each wall once, arriving and leaving on tangent arcs.
    pub fn finish_walls(&mut self, allowance: f64) -> Result<(), Error> {
        let (site, walls) = (self.site, &self.site.walls);
        let mut laps: Vec<(WallPoint, f64)> = (0..walls.count()).map(|wall| self.roomiest(wall)).collect();
        while let Some(next) = self.nearest(laps.iter().map(|lap| walls.pose(lap.0).at)) {
            let (start, room) = laps.swap_remove(next);
            let lap: Vec<Segment> = walls.stretch(start, walls.length(start.wall)).collect();
            let pose = walls.pose(start);
            self.stock.end_cut();
            if self.stock.began_with_air() && !self.has_stock(&lap) {
                continue;
            }
            let quarter = |from: Pose, hand: f64| Segment::new(from, hand / room, TAU / 4.0 * room);
            let lead_in = quarter(pose.reversed(), -1.0).reversed();
            if self.stock.is_clear(lead_in.start.at, 0.0) && site.walls.hit(&lead_in.reversed()).is_none() {
                self.travel(lead_in.start, Some(lead_in), Role::Finish)?;
            } else {
                self.enter(&lap, 2.5 * allowance, Role::Finish)?;
            }
            self.follow(lap, Role::Finish)?;
            self.follow(Some(quarter(pose, 1.0)).filter(|lead_out| site.walls.hit(lead_out).is_none()), Role::Finish)?;
        }
        Ok(())
    }

    /// The place on `wall` with the most room for a lead-in, and the radius for one.
    fn roomiest(&self, wall: usize) -> (WallPoint, f64) {
        let (walls, most) = (&self.site.walls, 2.0 * self.site.style.radius);
        let place =
            |index: usize| WallPoint { wall, along: walls.length(wall) * (index as f64 + 0.5) / LEAD_IN_PLACES as f64 };
        let rooms = (0..LEAD_IN_PLACES).map(|index| (place(index), (walls.room(place(index), most) / 2.0).max(1e-3)));
        rooms.max_by_key(|room| OrderedFloat(room.1)).unwrap_or((place(0), most))
    }

    /// Which of `points` is nearest to the tool.
    pub fn nearest(&self, points: impl Iterator<Item = Point>) -> Option<usize> {
        let here = self.position().unwrap_or_default();
        points.enumerate().min_by_key(|(_, point)| OrderedFloat(point.distance_squared(here))).map(|(index, _)| index)
    }
}

/// Out along the first `length` of `path`, and back.
fn to_and_fro(path: &[Segment], length: f64) -> Vec<Segment> {
    let mut left = length;
    let out = path.iter().map_while(|piece| {
        let part = (left > 1e-6).then(|| piece.part(0.0, piece.length.min(left)));
        left -= piece.length;
        part
    });
    let out: Vec<Segment> = out.collect();
    out.iter().copied().chain(out.iter().rev().map(Segment::reversed)).collect()
}
