//! The heights at which a model is cut, and what the tool keeps off at each.

use super::tiers::Tiers;
use super::{Opening, Slicing};
use crate::geometry::MultiPolygon;
use crate::geometry::region::{self, difference, grow, union};
use crate::geometry::solid::{FLATNESS, Flat, Shadows, Triangle};
use crate::job::{Recipe, Solid};
use crate::planner::Cleared;
use crate::setup::Workpiece;
use crate::support::units::Quantity;
use rayon::prelude::*;

/// A flat gets a level of its own from this many squares of the tool's radius.
const LEAST_FLAT: f64 = 0.1;
/// The room round a flat, in tool radii.
const ROOM_ON_FLATS: f64 = 4.0;
/// A face that leans by less than this, radians, is a vertical wall.
const UPRIGHT: f64 = 1e-3;
/// Heights are whole multiples of this, mm, which every controller can write.
const HEIGHT_STEP: f64 = 1e-3;

/// What stays on each kind of surface, mm.
#[derive(Clone, Copy)]
struct Leave {
    walls: f64,
    slopes: f64,
    flats: f64,
}

struct Shape<'a> {
    recipe: &'a Recipe<'a>,
    shadows: Shadows,
    /// Those of the faces that are neither level nor upright, where those have a leave of their own.
    slopes: Option<Shadows>,
    flats: Vec<Flat>,
}

fn rounded_up(z: f64) -> f64 {
    ((z - FLATNESS / 2.0) / HEIGHT_STEP).ceil() * HEIGHT_STEP
}

impl<'a> Slicing<'a> {
    pub fn of_model(
        solid: &Solid,
        recipe: &'a Recipe<'a>,
        workpiece: &'a Workpiece,
        earlier: Vec<Cleared>,
    ) -> Self {
        let operation = recipe.operation;
        let is_sloped = |triangle: &Triangle| {
            let ([x, y, z], [low, high]) = (triangle.normal(), triangle.bounds());
            high[2] - low[2] >= FLATNESS && z.abs() > UPRIGHT * x.hypot(y)
        };
        let tells_slopes = operation.finishes() || solid.leave_on_flats < solid.leave;
        let (shadows, slopes) = rayon::join(
            || Shadows::new(&solid.model),
            || tells_slopes.then(|| Shadows::of_part(&solid.model, is_sloped)),
        );
        let shape = Shape {
            recipe,
            flats: shadows.flats(LEAST_FLAT * recipe.radius.powi(2)),
            shadows,
            slopes,
        };

        let mut slicing = Self::new(recipe, workpiece, earlier);
        let rough = Leave {
            walls: solid.leave,
            slopes: solid.leave,
            flats: solid.leave_on_flats,
        };
        slicing.add_series(&shape, rough, recipe.deepest_level(), solid.step, false);
        if operation.finishes() {
            let flutes = operation.tool.flute_length.unwrap_or(f64::MAX);
            let stepdown = operation
                .levels
                .finish_stepdown
                .unwrap_or(recipe.deepest_level())
                .min(flutes);
            slicing.add_series(
                &shape,
                Leave {
                    walls: 0.0,
                    flats: 0.0,
                    ..rough
                },
                stepdown,
                solid.step,
                true,
            );
        }
        if slicing.is_held_off {
            let depth = workpiece.top - rounded_up(recipe.floor());
            slicing.warnings.push(say!(
                "held_off",
                "stock stays where the holder or the shank would hit; with {} below them, none would",
                Quantity::length("stick_out", depth).to(1)
            ));
        }
        slicing
    }

    /// Adds every tier from the stock's top to the floor.
    fn add_series(
        &mut self,
        shape: &Shape,
        leave: Leave,
        stepdown: f64,
        step: f64,
        is_finishing: bool,
    ) {
        let lowest = rounded_up(shape.recipe.floor());
        let Shape {
            recipe,
            shadows,
            flats,
            ..
        } = shape;
        let tiers = Tiers {
            recipe,
            workpiece: self.workpiece,
            shadows,
            flats,
            leave: leave.flats,
            stepdown,
        };
        let skin = recipe.skin.as_ref().map(|skin| skin.top);
        self.wanted.clear();
        let mut top = self.workpiece.top;
        while top > lowest + HEIGHT_STEP / 2.0 {
            let floor = rounded_up(tiers.floor_under(top)).max(lowest);
            // Counted from the top, each is as deep as it may be.
            let steps = (1..).map(|count| rounded_up(top - f64::from(count) * step));
            let is_within = |&z: &f64| floor + HEIGHT_STEP / 2.0 < z && z < top - HEIGHT_STEP / 2.0;
            let steps = steps.take_while(|&z| z > floor + HEIGHT_STEP / 2.0);
            let steps: Vec<f64> = steps.chain(skin.filter(is_within)).chain([floor]).collect();
            let flats = shape
                .flats
                .iter()
                .map(|flat| rounded_up(flat.z + leave.flats))
                .filter(|&z| floor < z && z < top - HEIGHT_STEP / 2.0);
            let mut heights: Vec<f64> = flats.chain(steps.iter().copied()).collect();
            heights.sort_by(f64::total_cmp);
            heights.dedup_by(|a, b| *a - *b < HEIGHT_STEP / 2.0);
            let is_a_step = |z: f64| {
                steps
                    .iter()
                    .any(|step| (step - z).abs() < HEIGHT_STEP / 2.0)
            };
            // Between the steps, the slopes have nothing to gain.
            let opening = |z: &f64| {
                if is_a_step(*z) {
                    shape.opening(*z, leave)
                } else {
                    shape.opening_on_flats(*z, leave)
                }
            };
            let openings: Vec<Opening> = heights.par_iter().map(opening).collect();
            for Opening { floor: z, free } in &openings {
                let is_a_floor =
                    *z == floor || skin.is_some_and(|skin| (skin - z).abs() < HEIGHT_STEP / 2.0);
                let free = if is_a_floor {
                    free.clone()
                } else {
                    region::intersection(&shape.flats_at(*z, leave), free)
                };
                self.wanted
                    .push(self.without_holds(Opening { floor: *z, free }));
            }
            self.add_tier(top, openings, is_finishing);
            top = floor;
        }
    }
}

impl Shape<'_> {
    /// The flats that are cut at `z`.
    fn flats_at(&self, z: f64, leave: Leave) -> MultiPolygon {
        let own = self
            .flats
            .iter()
            .filter(|flat| rounded_up(flat.z + leave.flats) == z);
        region::union_of(own.flat_map(|flat| flat.region.clone()))
    }

    /// The same with room for the tool to pass over their edges.
    fn round_the_flats(&self, z: f64, leave: Leave) -> MultiPolygon {
        grow(
            &self.flats_at(z, leave),
            ROOM_ON_FLATS * self.recipe.radius + leave.slopes,
            0.004 * self.recipe.radius,
        )
    }

    fn opening_on_flats(&self, z: f64, leave: Leave) -> Opening {
        Opening {
            floor: z,
            free: region::intersection(
                &self.opening(z, leave).free,
                &self.round_the_flats(z, leave),
            ),
        }
    }

    fn opening(&self, z: f64, leave: Leave) -> Opening {
        let tolerance = self.recipe.tolerance / 3.0;
        let grown = |shadow: MultiPolygon, by: f64| {
            if by > 0.0 {
                grow(&shadow, by, tolerance)
            } else {
                shadow
            }
        };
        let mut kept = grown(self.shadows.above(z - leave.flats + FLATNESS), leave.walls);
        if let Some(slopes) = self
            .slopes
            .as_ref()
            .filter(|_| leave.slopes > leave.flats.min(leave.walls))
        {
            // A slope that falls away from a flat of this level must not keep the tool off that flat.
            let below = difference(
                &slopes.above(z - leave.slopes + FLATNESS),
                &self.round_the_flats(z, leave),
            );
            kept = union(
                &kept,
                &grown(
                    union(&below, &slopes.above(z - leave.flats + FLATNESS)),
                    leave.slopes,
                ),
            );
        }
        Opening {
            floor: z,
            free: difference(&self.recipe.drawn, &kept),
        }
    }
}
