//! The ramp that opens a region: a helix, or an oval in a narrow channel.

use crate::geometry::{Circle, MedialAxis, Pose, Segment};
use crate::planner::linking::site::Site;
use crate::planner::route::{Route, Step};
use crate::planner::stock::Stock;
use crate::planner::walls::WallPoint;
use kurbo::{Point, Vec2};
use ordered_float::OrderedFloat;
use std::f64::consts::{PI, TAU};

/// Circles within this share of the largest are as good as it.
const AS_LARGE: f64 = 0.995;
/// An oval pays where there is room for less than this share of the helix's radius.
const NARROW: f64 = 0.6;
/// It keeps at least this share of that room all along.
const AS_WIDE: f64 = 0.8;
/// How far along the wall its middle is tried, in helix radii. The widest place is often at a channel's end.
const SHIFTS: [f64; 7] = [0.0, 1.1, -1.1, 1.5, -1.5, 3.0, -3.0];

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

/// Ramps down on an oval near `centre`, if that is in a channel too narrow for a helix of `radius`.
/// Returns where the level lap ends.
///
/// Its lap is no longer than the helix's, and so no deeper, and it opens a length of channel that would take many loops.
pub(crate) fn oval(site: &Site, stock: &mut Stock, route: &mut Route, centre: Point, radius: f64) -> Option<Pose> {
    let (on, widest) = site.walls.nearest(centre, NARROW * radius)?;
    let track = SHIFTS.into_iter().find_map(|shift| {
        let middle = on.advanced(shift * radius);
        let room = Some(site.walls.room(middle, widest)).filter(|&room| room > AS_WIDE * widest)?;
        round_the_spine(site, spine(site, middle, room, PI * (radius - room))?, room)
    })?;
    let start = track[0].start;
    ramp(stock, route, track);
    Some(start)
}

/// The arc that runs `room` off the wall about `middle` for about `length`, if the wall is straight enough.
fn spine(site: &Site, middle: WallPoint, room: f64, length: f64) -> Option<Segment> {
    let [start, end] = [-0.5, 0.5].map(|share| site.walls.pose(middle.advanced(share * length)));
    let spine = Segment::through(Pose::new(start.beside(room), start.heading), end.beside(room));
    (spine.length > length / 2.0 && spine.turn().abs() < 1.0).then(|| spine.part(0.0, spine.length.min(length)))
}

/// The widest oval round `spine` that fits in the walls, if that is nearly `room` wide on each side.
fn round_the_spine(site: &Site, spine: Segment, room: f64) -> Option<Vec<Segment>> {
    let places = spine.chunks(spine.length / 16.0).flat_map(|part| [part.start.at, part.end.at]);
    let least = places.map(|at| site.walls.distance(at, room)).fold(room, f64::min);
    let radius = Some(least - site.style.tolerance).filter(|&radius| radius > AS_WIDE * room)?;
    let [out, back] = [spine.offset(-radius)?, spine.reversed().offset(-radius)?];
    let half_turn = |leg: Segment| Segment::arcs(leg.end, radius.recip(), PI * radius);
    let track: Vec<Segment> = half_turn(out).chain([back]).chain(half_turn(back)).chain([out]).collect();
    (site.boundary.contains(spine.start.at) && track.iter().all(|piece| site.walls.hit(piece).is_none()))
        .then_some(track)
}

/// Ramps down round a closed `track`.
pub(crate) fn ramp(stock: &mut Stock, route: &mut Route, track: Vec<Segment>) {
    track.iter().for_each(|piece| stock.cut(piece));
    stock.end_cut();
    route.push(Step::Ramp(track));
}
