//! Takes a noisy outline down to its peaks before it is offset.
//!
//! Clipper's work grows with the square of how rough an outline is, though the offset feels only the peaks.

use super::region::{coord, map_rings, point};
use super::{Pose, Segment};
use geo::orient::Direction;
use geo::{LineString, MultiPolygon, Orient};
use kurbo::Point;

/// How many vertices ahead one round looks for the far side of a notch.
const LOOK_AHEAD: usize = 48;
/// A ring of fewer vertices is quick enough as it is.
const FEW_VERTICES: usize = 1000;

/// `region` with each notch filled as far as the disc of an offset by `distance` would reach, to within `tolerance`.
pub(crate) fn without_notches(
    region: &MultiPolygon,
    distance: f64,
    tolerance: f64,
) -> MultiPolygon {
    let ring = |ring: &LineString| {
        if ring.0.len() < FEW_VERTICES {
            ring.clone()
        } else {
            bridged(ring, distance, tolerance)
        }
    };
    map_rings(&region.orient(Direction::Default), ring)
}

fn bridged(ring: &LineString, distance: f64, tolerance: f64) -> LineString {
    // The disc sinks less than the tolerance below a chord this short.
    let flat = (8.0 * distance.abs() * tolerance).sqrt();
    // Each vertex, and whether the disc rests on it and the next.
    let mut peaks: Vec<(Point, bool)> = ring.coords().map(|&at| (point(at), false)).collect();
    loop {
        let (mut kept, mut rest) = (Vec::new(), &peaks[..]);
        while let [(from, rests), ahead @ ..] = rest {
            // What lies behind a bridge must be too small to hold the disc.
            let near = ahead
                .iter()
                .take(LOOK_AHEAD)
                .take_while(|next| next.0.distance(*from) < distance.abs() / 2.0)
                .count();
            let spans_notch = |&end: &usize| {
                let (chord, centre) = (
                    ahead[end].0 - *from,
                    resting_centre(*from, ahead[end].0, distance),
                );
                let is_behind = |at: Point| chord.cross(at - *from) * distance >= 0.0;
                let is_outside_disc =
                    |at: Point| at.distance_squared(centre) >= distance * distance;
                // A long edge can cut through the disc between two ends that are outside it.
                let misses_disc = |pair: &[(Point, bool)]| {
                    let ((start, is_bridge), (end, _)) = (pair[0], pair[1]);
                    is_bridge
                        || start.distance(end) <= flat
                        || !Segment::line(start, end).is_within(centre, distance.abs() - tolerance)
                };
                let is_short = chord.length() <= flat;
                ahead[..end]
                    .iter()
                    .all(|&(at, _)| is_behind(at) && (is_short || is_outside_disc(at)))
                    && (is_short || rest[..end + 2].windows(2).all(misses_disc))
            };
            let end = (1..near).rfind(spans_notch);
            kept.push((*from, *rests || end.is_some()));
            rest = &ahead[end.unwrap_or(0)..];
        }
        if kept.len() < 4 || 20 * kept.len() > 19 * peaks.len() {
            break;
        }
        peaks = kept;
    }
    let mut points = vec![peaks[0].0];
    for pair in peaks.windows(2) {
        let ((from, rests), (to, _)) = (pair[0], pair[1]);
        if rests && from.distance(to) > flat {
            let heading = (resting_centre(from, to, distance) - from).turn_90() / distance;
            points.extend(
                Segment::through(Pose::new(from, heading), to)
                    .chunks(flat)
                    .map(|part| part.end.at),
            );
        } else {
            points.push(to);
        }
    }
    points.into_iter().map(coord).collect()
}

/// The centre of the disc that rests on two points: on their left for a negative `distance`.
fn resting_centre(from: Point, to: Point, distance: f64) -> Point {
    let height = (distance * distance / from.distance_squared(to) - 0.25).sqrt();
    from.midpoint(to) - (to - from).turn_90() * height.copysign(distance)
}
