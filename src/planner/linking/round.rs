//! Links that go round what is in the way, through places that are known to be clear.

use super::link::{Link, Linker};
use crate::geometry::Pose;
use crate::planner::route::Route;
use kurbo::Point;

/// The way back must pass within this many tool radii of the link's end.
const NEAR: f64 = 4.0;
/// How far it keeps off the cuts, in tool radii, so that its corners can be rounded: the first that is clear.
const BERTHS: [f64; 3] = [0.5, 0.15, 0.0];
/// The parts of the route that are looked at for each tool radius that the link may run: many are short, and it cuts corners.
const PARTS_PER_RADIUS: f64 = 3.0;

impl Linker<'_> {
    /// A link from the end of `route` back beside it, if that passes near `to` and takes under `budget` seconds.
    ///
    /// It serves on a face of stock that bulges, where no axis is clear yet.
    pub fn retracing(&self, route: &Route, from: Pose, to: Pose, budget: f64) -> Option<Link> {
        let radius = self.style.radius;
        let most_parts = (PARTS_PER_RADIUS * budget * self.style.motion.fastest / radius) as usize;
        let parts = route
            .paths_backwards()
            .flat_map(|path| path.reversed().chunks(radius));
        let mut ends = parts.take(most_parts).map(|part| part.end);
        let mut poses: Vec<Pose> = Vec::new();
        while !poses
            .last()
            .is_some_and(|pose| pose.at.distance(to.at) < NEAR * radius)
        {
            poses.push(ends.next()?);
        }
        // Seen backwards, the material is on the left.
        let beside = |pose: &Pose| {
            BERTHS
                .into_iter()
                .map(|berth| pose.beside(-berth * radius))
                .find(|&at| self.can_see(pose.at, at))
        };
        let places: Vec<Point> = poses.iter().filter_map(beside).collect();
        self.by_way_of(from, &places, to, budget)
    }

    /// A link that keeps near the clear `places`, in their order, if there is one within `budget` seconds.
    pub fn by_way_of(&self, from: Pose, places: &[Point], to: Pose, budget: f64) -> Option<Link> {
        let corners = pull_tight(self, &[&[from.at], places, &[to.at]].concat())?;
        let shortest: f64 = corners.windows(2).map(|leg| leg[0].distance(leg[1])).sum();
        if shortest > budget * self.style.motion.fastest {
            return None;
        }
        let mut poses = vec![from];
        poses.extend(corners.windows(3).map(|three| {
            let bisector = (three[1] - three[0]).normalize() + (three[2] - three[1]).normalize();
            Pose::new(
                three[1],
                if bisector.length() > 1e-6 {
                    bisector
                } else {
                    three[1] - three[0]
                }
                .normalize(),
            )
        }));
        poses.push(to);
        let full = self.style.motion.fastest;
        let mut path = Vec::new();
        for (leg, pair) in poses.windows(2).enumerate() {
            let speeds = [
                if leg == 0 { self.speed } else { full },
                if leg + 2 == poses.len() {
                    self.style.handover_speed
                } else {
                    full
                },
            ];
            path.extend(self.direct_at(speeds, pair[0], pair[1], budget)?.path);
        }
        Some(self.along(path)).filter(|link| link.seconds < budget)
    }
}

/// Keeps few of `points`, each in sight of the last.
fn pull_tight(linker: &Linker, points: &[Point]) -> Option<Vec<Point>> {
    let (mut corners, mut from) = (vec![points[0]], 0);
    while from + 1 < points.len() {
        let mut ahead = std::iter::successors(Some(points.len() - 1 - from), |&ahead| {
            (ahead > 1).then(|| ahead * 3 / 4)
        });
        from += ahead.find(|ahead| linker.can_see(points[from], points[from + ahead]))?;
        corners.push(points[from]);
    }
    corners.dedup_by(|a, b| a.distance(*b) < 1e-6);
    Some(corners)
}
