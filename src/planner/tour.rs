//! A short route through a set of places.

use kurbo::Point;
use rstar::RTree;
use rstar::primitives::GeomWithData;

/// Crossings are undone between legs at most this many stops apart, and in at most this many rounds.
const REACH: usize = 200;
const ROUNDS: usize = 8;

/// The order in which to visit `places`: always the nearest next, from the origin, and then without crossings.
pub(crate) fn tour(places: &[Point]) -> Vec<usize> {
    let stops = places
        .iter()
        .enumerate()
        .map(|(index, at)| GeomWithData::new([at.x, at.y], index));
    let mut left = RTree::bulk_load(stops.collect());
    let mut order = Vec::new();
    let mut here = [0.0; 2];
    while let Some(next) = left.pop_nearest_neighbor(here) {
        here = *next.geom();
        order.push(next.data);
    }
    for _ in 0..ROUNDS {
        if !shorten(&mut order, places) {
            break;
        }
    }
    order
}

/// Turns round each stretch of `order` that is shorter so. Returns whether there was one.
fn shorten(order: &mut [usize], places: &[Point]) -> bool {
    let mut is_shorter = false;
    for first in 0..order.len() {
        for last in first + 1..order.len().min(first + REACH) {
            // The route's two ends are free.
            let leg = |a: usize, b: usize| {
                order
                    .get(a)
                    .zip(order.get(b))
                    .map_or(0.0, |(&a, &b)| places[a].distance(places[b]))
            };
            let before = first.wrapping_sub(1);
            if leg(before, last) + leg(first, last + 1)
                < leg(before, first) + leg(last, last + 1) - 1e-9
            {
                order[first..=last].reverse();
                is_shorter = true;
            }
        }
    }
    is_shorter
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_row_that_straddles_the_origin_is_walked_from_one_end() {
        let places = [1.0, -2.0, 5.0, -11.0, 23.0].map(|x| Point::new(x, 0.0));
        let order = tour(&places);
        assert_eq!(
            order
                .windows(2)
                .map(|leg| places[leg[0]].distance(places[leg[1]]))
                .sum::<f64>(),
            34.0
        );
    }
}
