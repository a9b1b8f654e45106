//! The floors that have been cut so far, for moves that stay below the stock's top.

use crate::geometry::{Boundary, MultiPolygon, Segment};
use crate::job::Recipe;
use crate::planner::Cleared;
use kurbo::Point;

/// A move that rises to cross a floor goes this far above it, mm.
const LIFT: f64 = 0.2;

struct Floor {
    region: Boundary,
    z: f64,
    /// Whether this very tool has been all over it, so that its holder is clear there too.
    is_own: bool,
}

pub(crate) struct Floors {
    /// From the lowest up.
    floors: Vec<Floor>,
    radius: f64,
    tolerance: f64,
}

impl Floors {
    /// Those that other tools have `cleared`, for the tool of `recipe`.
    pub fn new<'a>(recipe: &Recipe, cleared: impl IntoIterator<Item = &'a Cleared>) -> Self {
        let mut floors = Self {
            floors: Vec::new(),
            radius: recipe.radius,
            tolerance: recipe.tolerance,
        };
        cleared
            .into_iter()
            .for_each(|cleared| floors.add(&cleared.region, cleared.floor, false));
        floors
    }

    pub fn add(&mut self, region: &MultiPolygon, z: f64, is_own: bool) {
        let place = self.floors.partition_point(|floor| floor.z <= z);
        self.floors.insert(
            place,
            Floor {
                region: Boundary::new(region),
                z,
                is_own,
            },
        );
    }

    /// How far the tool at `centre` is from the walls of `floor`; none if it does not fit.
    fn room(&self, floor: &Floor, centre: Point) -> Option<f64> {
        let room = floor
            .region
            .contains(centre)
            .then(|| floor.region.distance(centre) - self.radius);
        room.filter(|&room| room >= -self.tolerance)
    }

    /// Between two looks this far apart, the tool can clip a corner by a thousandth of a millimetre.
    fn finest_step(&self) -> f64 {
        (0.008 * self.radius).sqrt().min(self.radius / 10.0)
    }

    /// The lowest floor that the tool fits on all along `track`, and its least room there.
    pub fn under(&self, track: &[Segment]) -> Option<(f64, f64)> {
        let places = || {
            track
                .iter()
                .flat_map(|piece| piece.chunks(self.finest_step()))
                .flat_map(|piece| [piece.start.at, piece.end.at])
        };
        let least_room = |floor: &Floor| {
            places().try_fold(f64::MAX, |least, at| Some(self.room(floor, at)?.min(least)))
        };
        self.floors
            .iter()
            .find_map(|floor| Some((floor.z, least_room(floor)?)))
    }

    /// The lowest Z, from `least` up, at which the tool can go straight from `from` to `to` over its own floors.
    pub fn crossing(&self, from: Point, to: Point, least: f64) -> Option<f64> {
        let length = from.distance(to);
        let (mut height, mut along) = (least, 0.0);
        loop {
            let at = from.lerp(to, if length > 0.0 { along / length } else { 0.0 });
            let mut fitting = self
                .floors
                .iter()
                .filter(|floor| floor.is_own)
                .filter_map(|floor| Some((floor.z, self.room(floor, at)?)));
            let (z, room) = fitting.next()?;
            if z > height {
                height = z + LIFT;
            }
            if along == length {
                return Some(height);
            }
            along = (along + room.max(self.finest_step())).min(length);
        }
    }
}
