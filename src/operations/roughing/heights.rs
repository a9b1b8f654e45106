//! The heights at which a model is cut, and what the tool keeps off at each.

use super::Roughing;
use super::tiers::Tiers;
use crate::geometry::MultiPolygon;
use crate::geometry::region::{self, difference, grow, union};
use crate::geometry::solid::{FLATNESS, Flat, Shadows, Triangle};
use crate::job::Recipe;
use crate::planner::InProcess;
use crate::planner::levels::{Opening, Slicing};
use crate::setup::Workpiece;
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
    workpiece: &'a Workpiece,
    shadows: Shadows,
    /// Those of the faces that are neither level nor upright, where those have a leave of their own.
    slopes: Option<Shadows>,
    flats: Vec<Flat>,
}

fn rounded_up(z: f64) -> f64 {
    ((z - FLATNESS / 2.0) / HEIGHT_STEP).ceil() * HEIGHT_STEP
}

pub(super) fn slicing<'a>(
    roughing: &Roughing,
    recipe: &Recipe<'a>,
    stock: InProcess<'a>,
) -> Slicing<'a> {
    let Roughing {
        ref model,
        leave,
        leave_on_flats,
        step,
        finishes,
    } = *roughing;
    let is_sloped = |triangle: &Triangle| {
        let (normal, [low, high]) = (triangle.normal(), triangle.bounds());
        high.z - low.z >= FLATNESS && normal.z.abs() > UPRIGHT * normal.truncate().length()
    };
    let (shadows, slopes) = rayon::join(
        || Shadows::new(model),
        || (finishes || leave_on_flats < leave).then(|| Shadows::of_part(model, is_sloped)),
    );
    let flats = shadows.flats(LEAST_FLAT * recipe.radius.powi(2));
    let shape = Shape {
        recipe,
        workpiece: stock.workpiece,
        flats,
        shadows,
        slopes,
    };
    let mut slicing = Slicing::new(recipe, stock);
    let rough = Leave {
        walls: leave,
        slopes: leave,
        flats: leave_on_flats,
    };
    shape.add_tiers(&mut slicing, rough, recipe.deepest_level(), step, false);
    if finishes {
        let flutes = recipe.tool.flute_length.unwrap_or(f64::MAX);
        let stepdown = recipe
            .levels
            .finish_stepdown
            .unwrap_or(recipe.deepest_level())
            .min(flutes);
        let to_size = Leave {
            walls: 0.0,
            flats: 0.0,
            ..rough
        };
        if (HEIGHT_STEP..recipe.deepest_skim() - HEIGHT_STEP).contains(&leave_on_flats) {
            shape.add_tiers(
                &mut slicing,
                Leave {
                    walls: 0.0,
                    ..rough
                },
                stepdown,
                step,
                true,
            );
            shape.add_skims(&mut slicing, to_size, leave_on_flats);
        } else {
            shape.add_tiers(&mut slicing, to_size, stepdown, step, true);
        }
    }
    slicing
}

fn is_same(a: f64, b: f64) -> bool {
    (a - b).abs() < HEIGHT_STEP / 2.0
}

impl Shape<'_> {
    /// Adds every tier from the stock's top to the floor.
    fn add_tiers(
        &self,
        slicing: &mut Slicing,
        leave: Leave,
        stepdown: f64,
        step: f64,
        is_finishing: bool,
    ) {
        let Self {
            recipe,
            workpiece,
            shadows,
            flats,
            ..
        } = self;
        let tiers = Tiers {
            recipe,
            workpiece,
            shadows,
            flats,
            leave: leave.flats,
            stepdown,
        };
        let (lowest, skin) = (
            rounded_up(recipe.floor),
            recipe.skin.as_ref().map(|skin| skin.top),
        );
        slicing.wanted.clear();
        let mut top = workpiece.top;
        while top > lowest + HEIGHT_STEP / 2.0 {
            let floor = rounded_up(tiers.floor_under(top)).max(lowest);
            let openings = self.openings(top, floor, step, leave);
            for &Opening { floor: z, ref free } in &openings {
                let is_a_floor = z == floor || skin.is_some_and(|skin| is_same(skin, z));
                let free = if is_a_floor {
                    free.clone()
                } else {
                    region::intersection(&self.flats_at(z, leave), free)
                };
                slicing.wanted.push(Opening { floor: z, free });
            }
            slicing.add_tier(top, openings, is_finishing);
            top = floor;
        }
    }

    /// Adds a tier for the layer, so `thick`, that is left on each flat.
    fn add_skims(&self, slicing: &mut Slicing, leave: Leave, thick: f64) {
        slicing.skims = true;
        let lowest = rounded_up(self.recipe.floor);
        for flat in self.flats.iter().rev() {
            let [floor, top] = [0.0, thick]
                .map(|layer| rounded_up(flat.z + layer).clamp(lowest, self.workpiece.top));
            if floor < top {
                let free = region::intersection(
                    &self.free_at(floor, leave),
                    &self.round_the_flats(floor, leave),
                );
                slicing.add_tier(top, vec![Opening { floor, free }], true);
            }
        }
    }

    /// Those of one tier, from its `floor` up: at each step, and on each flat.
    fn openings(&self, top: f64, floor: f64, step: f64, leave: Leave) -> Vec<Opening> {
        let inside = floor + HEIGHT_STEP / 2.0..top - HEIGHT_STEP / 2.0;
        // Counted from the top, each is as deep as it may be.
        let steps = (1..).map(|count| rounded_up(top - f64::from(count) * step));
        let mut steps: Vec<f64> = steps.take_while(|&z| z > inside.start).collect();
        steps.extend(
            self.recipe
                .skin
                .iter()
                .map(|skin| skin.top)
                .filter(|z| inside.contains(z)),
        );
        steps.push(floor);
        let flats = self
            .flats
            .iter()
            .map(|flat| rounded_up(flat.z + leave.flats));
        let mut heights: Vec<f64> = flats
            .filter(|z| inside.contains(z))
            .chain(steps.clone())
            .collect();
        heights.sort_by(f64::total_cmp);
        heights.dedup_by(|a, b| is_same(*a, *b));
        let opening = |&z: &f64| {
            let mut free = self.free_at(z, leave);
            // Between the steps, the slopes have nothing to gain.
            if !steps.iter().any(|&step| is_same(step, z)) {
                free = region::intersection(&free, &self.round_the_flats(z, leave));
            }
            Opening { floor: z, free }
        };
        heights.par_iter().map(opening).collect()
    }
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

    fn free_at(&self, z: f64, leave: Leave) -> MultiPolygon {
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
        difference(&self.recipe.drawn, &kept)
    }
}
