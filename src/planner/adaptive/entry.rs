//! The helix that opens a region.

use crate::geometry::{Circle, MedialAxis, Pose, Segment};
use crate::planner::linking::site::Site;
use crate::planner::route::{Route, Step};
use crate::planner::stock::Stock;
use crate::planner::walls::WallPoint;
use kurbo::{Point, Vec2};
use ordered_float::OrderedFloat;
use std::f64::consts::TAU;

/// Circles within this share of the largest are as good as it.
const AS_LARGE: f64 = 0.995;

/// The centre of the largest circle on `axis` at which the tool still has something to cut.
pub(crate) fn best_centre(site: &Site, axis: &MedialAxis, stock: &Stock, at_an_end: bool) -> Option<Point> {
    let has_stock = |node: &&Circle| !stock.is_clear(node.point(), site.style.scallop + site.style.tolerance);
    let nodes: Vec<&Circle> = axis.nodes().iter().filter(has_stock).collect();
    let largest = nodes.iter().map(|node| node.radius).reduce(f64::max)?;
    let equals: Vec<Point> =
        nodes.iter().filter(|node| node.radius >= AS_LARGE * largest).map(|node| node.point()).collect();
    let middle = (equals.iter().map(|point| point.to_vec2()).sum::<Vec2>() / equals.len() as f64).to_point();
    // From the middle, the tool can go round from one front to the other while they are still close.
    equals.into_iter().min_by_key(|point| OrderedFloat(if at_an_end { -1.0 } else { 1.0 } * point.distance(middle)))
}

/// Ramps down on a circle about `centre` of at most `radius`.
/// Returns where the level lap ends, and the place on the wall if the circle touches it there.
pub(crate) fn helix(
    site: &Site,
    stock: &mut Stock,
    route: &mut Route,
    centre: Point,
    radius: f64,
) -> (Pose, Option<WallPoint>) {
    let touch = site.walls.nearest(centre, radius);
    let (start, radius) = match touch {
        Some((on, distance)) => (site.walls.pose(on), distance.max(1e-4 * radius)),
        None => (Pose::new(centre + (radius, 0.0), Vec2::new(0.0, 1.0)), radius),
    };
    ramp(stock, route, Segment::arcs(start, radius.recip(), TAU * radius).collect());
    (start, touch.map(|(on, _)| on))
}

/// Ramps down round a closed `track`.
pub(crate) fn ramp(stock: &mut Stock, route: &mut Route, track: Vec<Segment>) {
    track.iter().for_each(|piece| stock.cut(piece));
    stock.end_cut();
    route.push(Step::Ramp(track));
}
