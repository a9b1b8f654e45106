//! The planner's one record of what is left: the workpiece, less what the operations so far are sure to take.

use crate::geometry::raster::{Heights, NOTHING};
use crate::geometry::region::{self, difference, grow, intersection, union};
use crate::geometry::{Boundary, MultiPolygon, Segment, flat};
use crate::job::{Recipe, finest_step};
use crate::setup::{Nose, Void, Workpiece};
use glam::DVec3;
use kurbo::Point;
use std::sync::{Arc, OnceLock};

/// Floors closer than this, mm, are the same floor.
pub(crate) const SAME_FLOOR: f64 = 1e-3;
/// A move that rises to cross a floor goes this far above it, mm.
const LIFT: f64 = 0.2;
/// The holder and a wide shank keep this far from the stock, mm.
pub(crate) const HOLDER_MARGIN: f64 = 0.3;

#[derive(Clone)]
pub(crate) struct InProcess<'a> {
    pub workpiece: &'a Workpiece,
    /// From the lowest up.
    floors: Vec<Arc<Floor>>,
    pub finishes: Vec<Arc<Finish>>,
}

/// What a rounded tool has done along a surface. Work in levels takes no account of it, and so assumes material.
pub(crate) struct Finish {
    pub nose: Nose,
    /// Close together along its path.
    pub tips: Vec<DVec3>,
    /// The most that it leaves where it has been, mm.
    pub thickest: f64,
    /// Whether it has been to a place by the surface, which has the given normal.
    pub has_reached: Box<dyn Fn(DVec3, DVec3) -> bool + Send + Sync>,
}

struct Floor {
    void: Void,
    boundary: OnceLock<Boundary>,
}

impl<'a> InProcess<'a> {
    pub fn new(workpiece: &'a Workpiece) -> Self {
        Self {
            workpiece,
            floors: Vec::new(),
            finishes: Vec::new(),
        }
    }

    pub fn remove(&mut self, voids: impl IntoIterator<Item = Void>) {
        for void in voids {
            let place = self
                .floors
                .partition_point(|floor| floor.void.floor <= void.floor);
            self.floors.insert(
                place,
                Arc::new(Floor {
                    void,
                    boundary: OnceLock::new(),
                }),
            );
        }
    }

    /// The same, forgetting the cuts that lie outside `area`.
    pub fn within(&self, area: &MultiPolygon) -> Self {
        let bounds = region::bounds(area);
        self.keeping(|void| {
            region::bounds(&void.region).overlaps(bounds)
                && !intersection(&void.region, area).0.is_empty()
        })
    }

    /// The same without slots and drilled holes, beside which the walls still stand.
    pub fn wide(&self) -> Self {
        self.keeping(|void| !void.is_narrow)
    }

    fn keeping(&self, is_kept: impl Fn(&Void) -> bool) -> Self {
        let floors = self.floors.iter().filter(|floor| is_kept(&floor.void));
        Self {
            floors: floors.cloned().collect(),
            finishes: self.finishes.clone(),
            ..*self
        }
    }

    /// The wide cuts that go down to `z`.
    fn cuts_to(&self, z: f64) -> impl Iterator<Item = &Void> {
        // Slices may be as little apart as floors that otherwise count as the same.
        let voids = self.floors.iter().map(|floor| &floor.void);
        voids.filter(move |void| !void.is_narrow && void.floor < z + SAME_FLOOR / 20.0)
    }

    /// Those, and the voids in `area` that the workpiece began with.
    pub fn voids_to(&self, area: &MultiPolygon, z: f64) -> impl Iterator<Item = &Void> {
        self.cuts_to(z).chain(self.workpiece.voids_to(area, z))
    }

    /// The material in `area` that stands above `z`.
    pub fn section(&self, area: &MultiPolygon, z: f64) -> MultiPolygon {
        self.left_of(&self.workpiece.standing(area, z), z)
    }

    /// The top of the material at each point of `grid`, before any finish.
    pub fn stairs(&self, grid: &Heights) -> Heights {
        let Workpiece {
            top,
            ref extent,
            ref mesh,
            ref voids,
            ..
        } = *self.workpiece;
        let mut heights = Heights::new(grid.rows, grid.columns);
        match (mesh, extent) {
            (Some(mesh), _) => heights.raise_to(mesh),
            (_, Some(extent)) => heights.raise(extent, top),
            _ => heights.values.fill(top as f32),
        }
        for void in self.floors.iter().map(|floor| &floor.void).chain(voids) {
            heights.lower(&void.region, void.floor.max(NOTHING.into()));
        }
        heights
    }

    /// Whether `place` lies over a floor that has been cut. None there is below `lowest`.
    pub fn is_over_a_floor(&self, place: DVec3, lowest: f64) -> bool {
        let first = self
            .floors
            .partition_point(|floor| floor.void.floor < lowest - SAME_FLOOR);
        let mut below = self.floors[first..]
            .iter()
            .take_while(|floor| floor.void.floor <= place.z);
        below.any(|floor| floor.walls().contains(flat(place)))
    }

    fn left_of(&self, stock: &MultiPolygon, z: f64) -> MultiPolygon {
        let bounds = region::bounds(stock);
        let gone = self.cuts_to(z).flat_map(|void| &void.region);
        difference(
            stock,
            &gone
                .filter(|polygon| region::bounds(*polygon).overlaps(bounds))
                .cloned()
                .collect(),
        )
    }

    /// Where the cutting end must not go at `z`, because the holder or a wide shank would be in the stock.
    ///
    /// Stock that is thinner than twice the `tolerance` does not count.
    pub fn overhung(&self, recipe: &Recipe, z: f64, tolerance: f64) -> MultiPolygon {
        let mut keep_outs = Vec::new();
        for (length, radius) in recipe.tool.wider_parts() {
            let (height, reach) = (z + length, radius - recipe.radius + HOLDER_MARGIN);
            if height >= self.workpiece.top - SAME_FLOOR {
                continue;
            }
            let around = region::rectangle(region::bounds(&recipe.drawn).inflate(reach, reach));
            // The check does not model the stock beyond the work, and takes it to reach the top.
            let beyond = difference(&around, &recipe.drawn);
            let beyond = self.workpiece.material(&beyond, height).unwrap_or(beyond);
            let stock = union(&self.workpiece.standing(&around, height), &beyond);
            let standing = region::open(&self.left_of(&stock, height), tolerance, tolerance);
            keep_outs.extend(grow(&standing, reach, HOLDER_MARGIN / 10.0));
        }
        region::union_of(keep_outs)
    }

    /// The lowest floor that the tool of `recipe` fits on all along `track`, and its least room there.
    pub fn floor_under(&self, track: &[Segment], recipe: &Recipe) -> Option<(f64, f64)> {
        self.floors.iter().find_map(|floor| {
            let pieces = track
                .iter()
                .flat_map(|piece| piece.chunks(finest_step(recipe.radius)));
            let mut places = pieces.flat_map(|piece| [piece.start.at, piece.end.at]);
            let room = places.try_fold(f64::MAX, |least, at| {
                Some(floor.room(at, recipe)?.min(least))
            })?;
            Some((floor.void.floor, room))
        })
    }

    /// The lowest Z, from `least` up, at which that tool can go straight from `from` to `to` over the floors.
    pub fn crossing(&self, from: Point, to: Point, least: f64, recipe: &Recipe) -> Option<f64> {
        let length = from.distance(to);
        let (mut height, mut along) = (least, 0.0);
        loop {
            let at = from.lerp(to, if length > 0.0 { along / length } else { 0.0 });
            let (z, room) = self
                .floors
                .iter()
                .find_map(|floor| Some((floor.void.floor, floor.room(at, recipe)?)))?;
            if z > height {
                height = z + LIFT;
            }
            if along == length {
                return Some(height);
            }
            along = (along + room.max(finest_step(recipe.radius))).min(length);
        }
    }
}

impl Floor {
    fn walls(&self) -> &Boundary {
        self.boundary
            .get_or_init(|| Boundary::new(&self.void.region))
    }
    /// How far the tool at `centre` is from its walls; none if it does not fit.
    fn room(&self, centre: Point, recipe: &Recipe) -> Option<f64> {
        let walls = self.walls();
        let room = walls
            .contains(centre)
            .then(|| walls.distance(centre) - recipe.radius);
        room.filter(|&room| room >= -recipe.tolerance)
    }
}
