//! What is left of the stock at each height, by geometry alone.

use crate::geometry::MultiPolygon;
use crate::geometry::region::{self, difference, grow, union};
use crate::job::Recipe;
use crate::planner::Cleared;
use crate::planner::levels::bands::SAME_FLOOR;
use crate::setup::Workpiece;

/// The holder and a wide shank keep this far from the stock, mm.
const HOLDER_MARGIN: f64 = 0.3;

pub(super) struct Ledger<'a> {
    workpiece: &'a Workpiece,
    cleared: Vec<Cleared>,
    /// The error in the material's outline, mm.
    pub tolerance: f64,
}

impl<'a> Ledger<'a> {
    pub fn new(workpiece: &'a Workpiece, earlier: &[Cleared], tolerance: f64) -> Self {
        let cleared: Vec<Cleared> = earlier
            .iter()
            .filter(|other| !other.is_narrow)
            .cloned()
            .collect();
        let tolerance = cleared
            .iter()
            .map(|other| other.tolerance)
            .fold(tolerance, f64::max);
        Self {
            workpiece,
            cleared,
            tolerance,
        }
    }

    pub fn add(&mut self, cleared: &Cleared) {
        self.cleared.push(cleared.clone());
    }

    /// The material in `area` that stands above `z`.
    pub fn material(&self, area: &MultiPolygon, z: f64) -> MultiPolygon {
        self.left_of(&self.workpiece.standing(area, z), z)
    }

    /// What no cut down to `z` has taken of `stock`.
    fn left_of(&self, stock: &MultiPolygon, z: f64) -> MultiPolygon {
        let bounds = region::bounds(stock);
        // Slices may be as little apart as floors that otherwise count as the same.
        let gone = self
            .cleared
            .iter()
            .filter(|cleared| cleared.floor < z + SAME_FLOOR / 20.0)
            .flat_map(|cleared| &cleared.region);
        let gone = gone
            .filter(|polygon| region::bounds(*polygon).overlaps(bounds))
            .cloned()
            .collect();
        difference(stock, &gone)
    }

    /// Where the cutting end must not go at `z`, because the holder or a wide shank would be in the stock.
    pub fn overhung(&self, recipe: &Recipe, z: f64) -> MultiPolygon {
        let tool = &recipe.operation.tool;
        let parts = [
            (tool.stick_out, tool.holder_radius()),
            (tool.flute_length, tool.shank_radius()),
        ];
        let keep_out = |(length, radius): (Option<f64>, f64)| {
            let height = Some(z + length?).filter(|&height| {
                height < self.workpiece.top - SAME_FLOOR && radius > recipe.radius
            })?;
            let reach = radius - recipe.radius + HOLDER_MARGIN;
            let around = region::rectangle(region::bounds(&recipe.drawn).inflate(reach, reach));
            // The check does not model the stock beyond the work, and takes it to reach the top.
            let beyond = difference(&around, &recipe.drawn);
            let beyond = self.workpiece.material(&beyond, height).unwrap_or(beyond);
            let stock = union(&self.workpiece.standing(&around, height), &beyond);
            let standing = region::open(
                &self.left_of(&stock, height),
                self.tolerance,
                self.tolerance,
            );
            Some(grow(&standing, reach, HOLDER_MARGIN / 10.0))
        };
        region::union_of(parts.into_iter().filter_map(keep_out).flatten())
    }
}
