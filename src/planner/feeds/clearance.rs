//! Finds where the tool can go straight up or down without rubbing a wall.

use crate::geometry::{Boundary, MultiPolygon, Segment, region, unit_at};
use crate::job::Recipe;
use crate::planner::route::Step;
use geo::Contains;
use kurbo::Point;
use std::f64::consts::TAU;

/// How far a rapid keeps from the material, mm: more than a tool's runout and spring.
pub(crate) const MARGIN: f64 = 0.1;
/// The steps off a wall that are tried, in margins. The longer ones get out of corners.
const STEPS: [f64; 3] = [1.5, 3.0, 6.0];
const DIRECTIONS: u32 = 16;
/// Places round the tool at which material is looked for.
const PROBES: u32 = 96;

/// How the tool gets between a point on the floor and the safe height.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Way {
    /// By a rapid at this place, which is the point itself or in plain sight of it.
    Rapid(Point),
    /// There is no room, so it is fed.
    Fed,
}

/// The room that one group has in one band.
pub(super) struct Clearance<'a> {
    pub recipe: &'a Recipe<'a>,
    /// Everywhere that the tool's centre goes.
    pub centres: &'a MultiPolygon,
    pub air: Option<&'a Boundary>,
}

impl Clearance<'_> {
    /// The way at `point` through a level that is all cut.
    pub fn when_done(&self, point: Point) -> Way {
        self.search(point, |_, _| true)
    }

    /// The way at `point` when only the steps `so_far` are cut.
    pub fn after<'s>(&self, point: Point, so_far: impl Iterator<Item = &'s Step>) -> Way {
        let radius = self.recipe.radius;
        let reach = 2.0 * radius + 8.0 * MARGIN;
        let near: Vec<&Segment> = so_far
            .flat_map(Step::paths)
            .filter(|path| path.is_within(point, reach))
            .collect();
        let is_gone = |at: Point| {
            near.iter().rev().any(|path| path.is_within(at, radius))
                || self.air.is_some_and(|air| air.contains(at))
        };
        self.search(point, |centre, margin| {
            round(PROBES).all(|outwards| is_gone(centre + outwards * (radius + margin)))
        })
    }

    /// `is_clear` says whether the tool at a place is further than a margin from the material.
    fn search(&self, point: Point, is_clear: impl Fn(Point, f64) -> bool) -> Way {
        let edges = region::edges(self.centres).map(|(from, to)| Segment::line(from, to));
        let walls: Vec<Segment> = edges
            .filter(|wall| wall.is_within(point, 8.0 * MARGIN))
            .collect();
        let is_inside = |at: Point| walls.is_empty() || self.centres.contains(&region::coord(at));
        let has_room = |at: Point| {
            walls.iter().all(|wall| !wall.is_within(at, MARGIN))
                && is_inside(at)
                && is_clear(at, MARGIN)
        };
        let is_in_sight = |at: Point| {
            let way = Segment::line(point, at);
            // It may start on a wall.
            let crosses = |wall: &Segment| {
                way.crossings(wall, 1e-9)
                    .any(|on| on.distance(point) > self.recipe.tolerance)
            };
            let mut on_the_way = way.chunks((way.length / 3.0).min(self.recipe.radius / 4.0));
            !walls.iter().any(crosses)
                && on_the_way.all(|part| is_clear(part.middle().at, -self.recipe.tolerance))
        };
        if has_room(point) {
            return Way::Rapid(point);
        }
        let mut places = STEPS
            .into_iter()
            .flat_map(|step| round(DIRECTIONS).map(move |way| point + way * (step * MARGIN)));
        places
            .find(|&at| has_room(at) && is_in_sight(at))
            .map_or(Way::Fed, Way::Rapid)
    }
}

/// Unit vectors all round.
fn round(count: u32) -> impl Iterator<Item = kurbo::Vec2> {
    (0..count).map(move |index| unit_at(TAU * (f64::from(index) / f64::from(count) - 0.5)))
}
