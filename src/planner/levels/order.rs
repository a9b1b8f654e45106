//! The order in which slices are cut.

use super::slicing::Tiered;
use crate::geometry::MultiPolygon;
use crate::geometry::region::{self, intersection};
use kurbo::Point;
use ordered_float::OrderedFloat;
use rayon::prelude::*;
use std::cmp::Reverse;

/// Each slice comes after the earlier ones that it overlaps, and as soon after them as it can.
///
/// If `by_tier`, it waits for all of the tiers above as well.
pub(super) fn cavity_by_cavity(slices: &[Tiered], by_tier: bool, radius: f64) -> Vec<usize> {
    // Rapids need a margin, so near neighbours count too.
    let rough =
        |one: &Tiered| region::grow(&one.slice.voids[0].region, radius / 10.0, radius / 10.0);
    let outlines: Vec<MultiPolygon> = slices.par_iter().map(rough).collect();
    let waits_for = |later: usize| {
        let (Tiered { slice, tier, .. }, outline) = (&slices[later], &outlines[later]);
        let comes_first = |&other: &usize| {
            (by_tier && slices[other].tier < *tier)
                || (slice.is_finishing && !slices[other].slice.is_finishing)
                || (region::bounds(outline).overlaps(region::bounds(&outlines[other]))
                    && !intersection(outline, &outlines[other]).0.is_empty())
        };
        (0..later).filter(comes_first).collect::<Vec<_>>()
    };
    let waits: Vec<Vec<usize>> = (0..slices.len()).into_par_iter().map(waits_for).collect();

    // For each slice that is cut, its place in the order, from 1.
    let mut turns: Vec<Option<usize>> = vec![None; slices.len()];
    let mut order = Vec::new();
    let mut here = Point::ZERO;
    loop {
        let urgency = |index: usize| {
            let freed = waits[index]
                .iter()
                .try_fold(0, |latest, &other| Some(turns[other]?.max(latest)))?;
            let distance = slices[index].slice.middle.distance(here);
            Some((Reverse(freed), OrderedFloat(distance), index))
        };
        let Some((.., next)) = (0..slices.len())
            .filter(|&index| turns[index].is_none())
            .filter_map(urgency)
            .min()
        else {
            return order;
        };
        order.push(next);
        turns[next] = Some(order.len());
        here = slices[next].slice.middle;
    }
}
