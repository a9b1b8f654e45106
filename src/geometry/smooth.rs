//! Turns a polygon's ring into tangent lines and arcs.

use super::region::{coord, point};
use super::{Pose, Segment, fit_arcs, region};
use geo::Simplify;
use geo::{LineString, MultiPolygon};

/// The ring as a closed tangent curve that strays from it by `tolerance` at its corners, and at worst by half as much again.
///
/// Each corner is rounded, then runs of short pieces are merged into arcs.
/// A straight stretch of over `straight` stays a line.
pub(crate) fn smooth_ring(ring: &LineString, tolerance: f64, straight: f64) -> Vec<Segment> {
    let edges: Vec<Segment> = ring
        .simplify(tolerance / 5.0)
        .lines()
        .filter(|line| line.start != line.end)
        .map(|line| Segment::line(point(line.start), point(line.end)))
        .collect();
    let setback = |before: &Segment, after: &Segment| {
        let turn = before.end.turn_to(after.start.heading).abs();
        (tolerance / (turn / 4.0).tan())
            .min(before.length / 2.0)
            .min(after.length / 2.0)
    };
    let count = edges.len();
    if count < 3 {
        return Vec::new();
    }
    // Starting on the longest edge puts the seam where the fit would break anyway.
    let Some(first) = (0..count).max_by(|&a, &b| edges[a].length.total_cmp(&edges[b].length))
    else {
        return Vec::new();
    };
    let (mut segments, mut run) = (Vec::new(), Vec::new());
    for index in first..=first + count {
        let edge = &edges[index % count];
        let from = setback(&edges[(index + count - 1) % count], edge);
        let to = edge.length - setback(edge, &edges[(index + 1) % count]);
        run.push(edge.pose_at(from));
        if index == first + count || to - from > straight {
            fit_arcs(
                &run,
                1e-9,
                |arc, index| follows(arc, &run[index - 1..=index + 1], tolerance),
                &mut segments,
            );
            run.clear();
            if index < first + count {
                segments.push(edge.part(from, to));
                run.push(edge.pose_at(to));
            }
        } else if to - from > 1e-7 {
            run.extend([edge.pose_at((from + to) / 2.0), edge.pose_at(to)]);
        }
    }
    segments
}

/// `region` grown by `distance` once it is smoothed, to within twice `tolerance`.
///
/// Where the offset shrinks an arc to a point, this is far quicker than offsetting the arc's many chords.
pub(crate) fn smoothly_grown(region: &MultiPolygon, distance: f64, tolerance: f64) -> MultiPolygon {
    let offset = |ring: &LineString| {
        let chords = |piece: Segment| {
            let radius = (piece.curvature.recip() + distance).abs();
            let count = if piece.curvature == 0.0 {
                1.0
            } else {
                piece.turn().abs() * (radius / tolerance / 4.0).sqrt()
            };
            piece.chunks(piece.length / count.max(1.0))
        };
        let pieces = smooth_ring(ring, tolerance, distance / 3.0)
            .into_iter()
            .flat_map(chords);
        pieces
            .map(|piece| coord(piece.start.beside(-distance)))
            .collect()
    };
    region::enclosed(region::rings(region).map(offset))
}

/// Whether `arc` keeps within half of `tolerance` about the middle one of three `poses`.
fn follows(arc: &Segment, poses: &[Pose], tolerance: f64) -> bool {
    let (pose, gap) = (
        poses[1],
        poses[1]
            .at
            .distance(poses[0].at)
            .max(poses[1].at.distance(poses[2].at)),
    );
    // An arc that crosses at an angle bulges on its way to the next pose, by about a sixth of this.
    let lean = (arc.heading_at(pose.at) - pose.heading).length() * gap;
    arc.side_of(pose.at).abs().max(lean / 6.0) <= tolerance / 2.0
}
