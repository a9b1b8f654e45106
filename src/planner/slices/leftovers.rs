//! The stock that slices leave where they were meant to take it.

use super::Slicing;
use crate::geometry::MultiPolygon;
use crate::geometry::region::{self, grow, intersection, open, union};
use crate::job::Recipe;

/// What is thinner than twice this many tool radii is a wall's scallops, or was not worth a pass.
const FILM: f64 = 0.02;

impl Slicing<'_> {
    /// All of it, seen from above, and the part that a fixture keeps the tool from.
    pub(super) fn leftovers(&self) -> (MultiPolygon, MultiPolygon) {
        let Recipe {
            operation,
            radius,
            tolerance,
            ..
        } = self.recipe;
        let (mut all, mut clamped) = (region::empty(), region::empty());
        for wanted in &self.wanted {
            // Above the fillet of a bull nose.
            let material = self
                .ledger
                .material(&wanted.free, wanted.floor + operation.tool.corner_radius);
            let left = open(
                &material,
                (FILM * radius).max(2.0 * self.ledger.tolerance),
                tolerance,
            );
            if left.0.is_empty() {
                continue;
            }
            for fixture in &self.workpiece.fixtures {
                if let Some(keep_out) = fixture.keep_out(&operation.tool, wanted.floor, tolerance) {
                    clamped = union(
                        &clamped,
                        &intersection(&left, &grow(&keep_out, 2.0 * radius, radius / 100.0)),
                    );
                }
            }
            all = union(&all, &left);
        }
        (all, clamped)
    }
}
