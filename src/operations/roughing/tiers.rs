//! Where each tier of a model ends.
//!
//! A flat a little above a tier's floor stands in it as an island, which costs loops, and then needs a level of its own.
//! So the tier ends on that flat, unless the tiers below then have more to cut.

use crate::geometry::region::{self, difference};
use crate::geometry::solid::{FLATNESS, Flat, Shadows};
use crate::job::Recipe;
use crate::setup::Workpiece;
use geo::Area;

/// The loops round an island take about as long as a strip round it of this many tool radii.
const LOOPS: f64 = 1.0;
/// With more tiers than this below, one island counts for too little to be worth weighing.
const MOST_BELOW: f64 = 8.0;

pub(super) struct Tiers<'a> {
    pub recipe: &'a Recipe<'a>,
    pub workpiece: &'a Workpiece,
    pub shadows: &'a Shadows,
    /// From the lowest up.
    pub flats: &'a [Flat],
    /// What stays on them, mm.
    pub leave: f64,
    pub stepdown: f64,
}

impl Tiers<'_> {
    /// The floor of the tier below `top`.
    pub fn floor_under(&self, top: f64) -> f64 {
        let deepest = top - self.stepdown;
        let is_few = (0.0..MOST_BELOW * self.stepdown).contains(&(deepest - self.recipe.floor));
        let lowest_flat = self
            .flats
            .iter()
            .find(|flat| flat.z + self.leave > deepest - FLATNESS);
        let pays = |flat: &&Flat| {
            let saved = LOOPS * self.recipe.radius * region::perimeter(&flat.region);
            self.area_below(flat.z + self.leave) < self.area_below(deepest) + saved
        };
        let within =
            lowest_flat.filter(|flat| is_few && flat.z + self.leave < top - self.stepdown / 10.0);
        within
            .filter(pays)
            .map_or(deepest, |flat| flat.z + self.leave)
    }

    /// The area that whole tiers must cover from `top` down, mm².
    fn area_below(&self, top: f64) -> f64 {
        let tops = std::iter::successors(Some(top - 2.0 * FLATNESS), |z| Some(z - self.stepdown));
        let open = |z: f64| {
            let stock = self.workpiece.standing(&self.recipe.drawn, z);
            difference(&stock, &self.shadows.above(z - self.leave)).unsigned_area()
        };
        tops.take_while(|&z| z > self.recipe.floor).map(open).sum()
    }
}
