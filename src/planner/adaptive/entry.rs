//! The ramp that opens a region: a helix, or an oval where that is quicker.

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
/// With under a tool's radius of room no spiral gets far, so circles within this share count as one channel.
const SAME_CHANNEL: f64 = 0.8;
/// Circles that are as good make a corridor if they spread this many of their radii, or the tool's, from their middle.
const CORRIDOR: f64 = 4.0;
/// An oval pays where there is room for less than this share of the helix's radius, or its legs are this share long.
const NARROW: f64 = 0.6;
const SHORTEST_LEG: f64 = 0.3;
/// It keeps at least this share of that room all along.
const AS_WIDE: f64 = 0.8;
/// Ovals whose widths differ by less than about this share are as good as each other.
const ALIKE: f64 = 0.05;
/// How far along the wall its middle is tried, in radii of a circle as long as its lap. The widest place is often at a channel's end.
const SHIFTS: [f64; 7] = [0.0, 1.1, -1.1, 1.5, -1.5, 3.0, -3.0];

/// The centre of the largest circle on `axis` at which the tool still has something to cut.
///
/// Of several, it takes the middle one, or in a corridor the last. `is_contrary` swaps the two.
pub(crate) fn best_centre(
    site: &Site,
    axis: &MedialAxis,
    stock: &Stock,
    is_contrary: bool,
) -> Option<Point> {
    let has_stock =
        |node: &&Circle| !stock.is_clear(node.point(), site.style.scallop + site.style.tolerance);
    let nodes: Vec<&Circle> = axis.nodes().iter().filter(has_stock).collect();
    let largest = nodes.iter().map(|node| node.radius).reduce(f64::max)?;
    let least = AS_LARGE
        * if largest < site.style.radius {
            channel_width(&nodes, largest)
        } else {
            largest
        };
    let equals: Vec<Point> = nodes
        .iter()
        .filter(|node| node.radius >= least)
        .map(|node| node.point())
        .collect();
    let middle =
        (equals.iter().map(|point| point.to_vec2()).sum::<Vec2>() / equals.len() as f64).to_point();
    // From the middle, the tool can go round from one front to the other while they are close. From an end, it need not come back.
    let spread = equals
        .iter()
        .map(|point| point.distance(middle))
        .fold(0.0, f64::max);
    let at_an_end = (spread > CORRIDOR * largest.max(site.style.radius)) != is_contrary;
    equals.into_iter().min_by_key(|point| {
        OrderedFloat(if at_an_end { -1.0 } else { 1.0 } * point.distance(middle))
    })
}

/// The usual clearance of the channel whose widest place has the `largest`.
fn channel_width(nodes: &[&Circle], largest: f64) -> f64 {
    let mut radii: Vec<f64> = nodes
        .iter()
        .map(|node| node.radius)
        .filter(|&radius| radius >= SAME_CHANNEL * largest)
        .collect();
    radii.sort_by(f64::total_cmp);
    radii[radii.len() / 2]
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
        None => (
            Pose::new(centre + (radius, 0.0), Vec2::new(0.0, 1.0)),
            radius,
        ),
    };
    ramp(
        stock,
        route,
        Segment::arcs(start, radius.recip(), TAU * radius).collect(),
    );
    (start, touch.map(|(on, _)| on))
}

/// Ramps down on an oval near `centre`, of about `lap`, if that is longer than a helix of `radius` or has no room for one.
/// Returns where the level lap ends.
pub(crate) fn oval(
    site: &Site,
    stock: &mut Stock,
    route: &mut Route,
    centre: Point,
    radius: f64,
    lap: f64,
) -> Option<Pose> {
    let leg = |half_width: f64| lap / 2.0 - PI * half_width;
    let reach = if leg(radius) < SHORTEST_LEG * radius {
        radius
    } else {
        site.boundary.distance(centre) + radius
    };
    let (on, widest) = site.walls.nearest(centre, reach)?;
    if widest > NARROW * radius && leg(widest.min(radius)) < SHORTEST_LEG * radius {
        return None;
    }
    let along_the_wall = |shift: f64| {
        let middle = on.advanced(shift * lap / TAU);
        let room = Some(site.walls.room(middle, widest)).filter(|&room| room > AS_WIDE * widest)?;
        let half_width = room.min(radius);
        round_the_spine(
            site,
            spine(site, middle, room, leg(half_width))?,
            half_width,
        )
    };
    let track = if widest > radius + leg(radius) / 2.0 {
        let along = site.walls.pose(on).heading * (leg(radius) / 2.0);
        round_the_spine(site, Segment::line(centre - along, centre + along), radius)
    } else {
        // The first of the widest. Its first arc is one of its ends.
        let narrowness =
            |track: &Vec<Segment>| (track[0].curvature * widest.min(radius) / ALIKE).round() as u32;
        SHIFTS
            .into_iter()
            .filter_map(along_the_wall)
            .min_by_key(narrowness)
    }?;
    let start = track[0].start;
    ramp(stock, route, track);
    Some(start)
}

/// The arc that runs `room` off the wall about `middle` for about `length`, if the wall is straight enough.
fn spine(site: &Site, middle: WallPoint, room: f64, length: f64) -> Option<Segment> {
    let [start, end] = [-0.5, 0.5].map(|share| site.walls.pose(middle.advanced(share * length)));
    let spine = Segment::through(
        Pose::new(start.beside(room), start.heading),
        end.beside(room),
    );
    (spine.length > length / 2.0 && spine.turn().abs() < 1.0)
        .then(|| spine.part(0.0, spine.length.min(length)))
}

/// The widest oval round `spine` that fits in the walls, if that is nearly `room` wide on each side.
fn round_the_spine(site: &Site, spine: Segment, room: f64) -> Option<Vec<Segment>> {
    let places = spine
        .chunks(spine.length / 16.0)
        .flat_map(|part| [part.start.at, part.end.at]);
    let least = places
        .map(|at| site.walls.distance(at, room))
        .fold(room, f64::min);
    let radius = Some(least - site.style.tolerance).filter(|&radius| radius > AS_WIDE * room)?;
    let [out, back] = [spine.offset(-radius)?, spine.reversed().offset(-radius)?];
    let half_turn = |leg: Segment| Segment::arcs(leg.end, radius.recip(), PI * radius);
    let track: Vec<Segment> = half_turn(out)
        .chain([back])
        .chain(half_turn(back))
        .chain([out])
        .collect();
    (site.boundary.contains(spine.start.at)
        && track.iter().all(|piece| site.walls.hit(piece).is_none()))
    .then_some(track)
}

/// Ramps down round a closed `track`.
pub(crate) fn ramp(stock: &mut Stock, route: &mut Route, track: Vec<Segment>) {
    track.iter().for_each(|piece| stock.cut(piece));
    stock.end_cut();
    route.push(Step::Ramp(track));
}
