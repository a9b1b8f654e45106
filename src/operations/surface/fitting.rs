//! Joins close points by as few lines, arcs and helices as keep within a tolerance of them.

use crate::geometry::{Segment, flat, raised};
use glam::DVec3;

/// The most that an arc turns, radians.
const MOST_TURN: f64 = 2.5;
/// An arc that bulges by fewer tolerances than this is no better than a line.
const LEAST_BULGE: f64 = 1.5;

/// The end of each move, and its arc as that is seen from above, if it is not straight.
pub(super) fn moves(points: &[DVec3], tolerance: f64) -> Vec<(DVec3, Option<Segment>)> {
    let (mut moves, mut rest) = (Vec::new(), points);
    while rest.len() > 1 {
        let attempt = |last: usize| {
            let part = &rest[..=last];
            if is_straight(part, tolerance) {
                Some(None)
            } else {
                arc(part, tolerance).map(Some)
            }
        };
        let mut best = (1, None);
        // It doubles until it fails, and then halves what is in doubt.
        let mut failed = rest.len();
        while best.0 + 1 < failed {
            let last = if failed == rest.len() {
                (2 * best.0).min(failed - 1)
            } else {
                best.0.midpoint(failed)
            };
            match attempt(last) {
                Some(path) => best = (last, path),
                None => failed = last,
            }
        }
        moves.push((rest[best.0], best.1));
        rest = &rest[best.0..];
    }
    moves
}

fn is_straight(points: &[DVec3], tolerance: f64) -> bool {
    let (from, to) = (points[0], points[points.len() - 1]);
    let way = to - from;
    let is_near = |&point: &DVec3| {
        let share = ((point - from).dot(way) / way.length_squared()).clamp(0.0, 1.0);
        point.distance_squared(from + way * share) <= tolerance * tolerance
    };
    points.iter().all(is_near)
}

/// Through the ends and the middle, with Z changing evenly.
fn arc(points: &[DVec3], tolerance: f64) -> Option<Segment> {
    let (first, last) = (points[0], points[points.len() - 1]);
    let [from, by, to] = [first, points[points.len() / 2], last].map(flat);
    if (by - from).cross(to - from).abs() < tolerance * tolerance {
        return None;
    }
    let arc = Segment::by_three_points(from, by, to);
    let is_worth_it = arc.turn().abs() < MOST_TURN
        && (arc.turn() * arc.length).abs() / 8.0 > LEAST_BULGE * tolerance;
    let is_near = |point: DVec3| {
        let along = arc.nearest(flat(point));
        let on = raised(
            arc.pose_at(along).at,
            first.z + (last.z - first.z) * along / arc.length,
        );
        point.distance_squared(on) <= tolerance * tolerance
    };
    // It could bulge between two points, so the middle of each chord counts too.
    let all_near = || {
        points
            .windows(2)
            .all(|pair| is_near(pair[0].midpoint(pair[1])) && is_near(pair[1]))
    };
    (is_worth_it && is_near(points[points.len() / 4]) && all_near()).then_some(arc)
}
