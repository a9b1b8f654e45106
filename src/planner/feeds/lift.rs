//! Raises a link off the floor, and brings it down again before the next pass.

use crate::geometry::{Boundary, Segment};
use crate::job::Recipe;

/// A link climbs over this many times its lift.
const RUN: f64 = 8.0;
/// A move shorter than this many tool radii is a speck. Rounding can turn one any way, so none climbs or descends.
const SPECK: f64 = 0.02;
/// The ends of a link touch the material, so the tool stays on the floor for this many tool radii there.
const LEVEL: f64 = 0.1;
/// A descent keeps this many geometric tolerances off the walls, or it would come down on their scallops.
const OFF_THE_WALLS: f64 = 6.0;
/// The walls are looked for at steps of this many tool radii.
const STEP: f64 = 0.05;

/// The heights of one link. Distances along it leave out its specks.
pub(super) struct Lift {
    height: f64,
    /// Where the climb starts and ends, and where the descent does.
    bends: [f64; 4],
    speck: f64,
    /// How far the link has been followed.
    done: f64,
}

impl Lift {
    /// None if `path` has no room to rise. `walls` bound the tool's centre.
    pub fn new(path: &[Segment], walls: &Boundary, recipe: &Recipe, floor: f64) -> Option<Self> {
        if !recipe.may_lift(path) {
            return None;
        }
        let speck = SPECK * recipe.radius;
        let pieces = path.iter().copied().filter(|piece| piece.length > speck);
        let length: f64 = pieces.clone().map(|piece| piece.length).sum();
        let level = (LEVEL * recipe.radius).min(length / 8.0);
        let [open_from, open_to] = last_open_stretch(pieces, length - level, walls, recipe)?;
        let room = ((open_to - level) / 2.0).min(open_to - open_from);
        let height = recipe.path.lift.min(recipe.safe_z - floor).min(room);
        let run = (RUN * height).min(room);
        let bends = [level, level + run, open_to - run, open_to];
        (height > 0.0 && level > speck && room > speck).then_some(Self {
            height,
            bends,
            speck,
            done: 0.0,
        })
    }

    /// The next `piece` of the link in parts of one slope, each with the height of its end.
    pub fn parts(&mut self, piece: &Segment) -> Vec<(Segment, f64)> {
        let (mut parts, mut from) = (Vec::new(), 0.0);
        for bend in self.bends.map(|along| along - self.done) {
            if from + self.speck < bend && bend < piece.length - self.speck {
                parts.push((piece.part(from, bend), self.height_at(self.done + bend)));
                from = bend;
            }
        }
        if piece.length > self.speck {
            self.done += piece.length;
        }
        parts.push((piece.part(from, piece.length), self.height_at(self.done)));
        parts
    }

    fn height_at(&self, along: f64) -> f64 {
        let [start, top, _, end] = self.bends;
        self.height * ((along - start).min(end - along) / (top - start) - 1e-9).clamp(0.0, 1.0)
    }
}

/// The last stretch of `pieces`, as far as `until` along them, that keeps off the `walls`.
fn last_open_stretch(
    pieces: impl Iterator<Item = Segment>,
    until: f64,
    walls: &Boundary,
    recipe: &Recipe,
) -> Option<[f64; 2]> {
    let (mut along, mut opened_at, mut last) = (0.0, None, None);
    for step in pieces.flat_map(|piece| piece.chunks(STEP * recipe.radius)) {
        along = (along + step.length).min(until);
        if walls.is_near(step.end.at, OFF_THE_WALLS * recipe.tolerance) {
            opened_at = None;
        } else {
            last = Some([*opened_at.get_or_insert(along), along]);
        }
        if along == until {
            break;
        }
    }
    last
}
