//! Cuts along given paths, whatever the engagement, recording the contact so that feeds can keep the load.

use crate::geometry::{Pose, Segment};
use crate::planner::adaptive::entry;
use crate::planner::linking::site::Site;
use crate::planner::route::{Cut, Route, Sample, Step};
use crate::planner::stock::Stock;
use crate::planner::stock::view::View;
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
    pub fn follow(
        &mut self,
        path: impl IntoIterator<Item = Segment>,
        role: Role,
    ) -> Result<(), Error> {
        let (target, radius) = (self.site.style.target.traced(), self.site.style.radius);
        for piece in path {
            let (mut cut, mut done) = (
                Cut {
                    path: piece,
                    samples: Vec::new(),
                },
                0.0,
            );
            for chunk in piece.chunks(COMMIT_TURN / piece.curvature.abs()) {
                let start = self.stock.contact(chunk.pose_at(1e-3 * radius));
                let view = View {
                    stock: self.stock,
                    mirrored: false,
                };
                let (part, _) = view.survey(&chunk, Some(start), &target, &[]);
                self.stock.cut(&chunk);
                cut.samples.extend(part.samples.iter().map(|&one| Sample {
                    distance: done + one.distance,
                    ..one
                }));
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
        let points = path
            .iter()
            .flat_map(|piece| piece.chunks(self.site.style.radius / 4.0));
        points
            .into_iter()
            .any(|piece| !self.stock.is_clear(piece.end.at, self.site.style.tolerance))
    }

    /// Links or retracts to `to`, where the tool must be in the clear, and cuts along `lead`.
    pub fn travel(&mut self, to: Pose, lead: Option<Segment>, role: Role) -> Result<(), Error> {
        self.stock.end_cut();
        let from = self.route.end_pose().map(|from| self.step_inside(from));
        let link = self.site.travel(self.stock, from, to);
        self.route
            .extend(link.into_steps(self.stock, self.site.style));
        if self.route.end_pose().is_none() {
            // A plunge has no heading, so give the route a step that has.
            self.route.push(Step::Link(Segment::new(to, 0.0, 0.0)));
        }
        self.follow(lead, role)
    }

    /// Moves onto the wall, if the last region's wall has left the tool a hair beyond it at `from`.
    /// A link from out there would cross no wall, however far into it it went.
    fn step_inside(&mut self, from: Pose) -> Pose {
        let Some((wall, _)) = self
            .site
            .beside_wall(from.at)
            .filter(|&(_, inwards)| inwards < -1e-6)
        else {
            return from;
        };
        self.route.push(Step::Link(Segment::line(from.at, wall)));
        Pose::new(wall, from.heading)
    }

    /// A clear place within `reach` of `pose` from which a straight cut leads there.
    pub fn approach(&self, pose: Pose, reach: f64) -> Option<Segment> {
        let directions = [2, 3, 4, 1, 5, 6, 0, 7]
            .map(|eighth| pose.turned(f64::from(eighth) * TAU / 8.0).heading);
        let offsets = [0.5, 1.0]
            .into_iter()
            .flat_map(|share| directions.map(|direction: Vec2| direction * (share * reach)));
        let mut leads = offsets.map(|offset| Segment::line(pose.at, pose.at + offset));
        leads
            .find(|out| self.stock.is_clear(out.end.at, 0.0) && self.site.walls.hit(out).is_none())
            .map(|out| out.reversed())
    }

    /// Gets the tool to the start of `path`: from cleared floor within `reach` if there is any, else down a ramp.
    pub fn enter(&mut self, path: &[Segment], reach: f64, role: Role) -> Result<(), Error> {
        let Some(start) = path.first().map(|piece| piece.start) else {
            return Ok(());
        };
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
        let track =
            circles.find(|circle| circle.iter().all(|arc| self.site.walls.hit(arc).is_none()));
        entry::ramp(
            self.stock,
            self.route,
            track.unwrap_or_else(|| to_and_fro(path, RAMP_LENGTH * radius)),
        );
        Ok(())
    }

    /// Which of `points` is nearest to the tool.
    pub fn nearest(&self, points: impl Iterator<Item = Point>) -> Option<usize> {
        let here = self.position().unwrap_or_default();
        points
            .enumerate()
            .min_by_key(|(_, point)| OrderedFloat(point.distance_squared(here)))
            .map(|(index, _)| index)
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
    out.iter()
        .copied()
        .chain(out.iter().rev().map(Segment::reversed))
        .collect()
}
