//! Drops the vertices of a ring that hardly change its shape, by Ramer, Douglas and Peucker's method.
//!
//! `geo`'s takes several times as long, which shows in a small plan.

use super::region::point;
use geo::LineString;
use kurbo::Point;

/// `ring` with few of its vertices, and within `tolerance` of all of them. A ring that would vanish stays as it is.
pub(crate) fn thinned(ring: &LineString, tolerance: f64) -> LineString {
    let Some(&first) = ring.0.first() else {
        return ring.clone();
    };
    let (mut kept, mut from, mut ends) = (vec![first], 0, vec![ring.0.len() - 1]);
    while let Some(&to) = ends.last() {
        let (start, end) = (point(ring[from]), point(ring[to]));
        let per_length = start.distance_squared(end).max(f64::MIN_POSITIVE).recip();
        let stray = |at: Point| {
            at.distance_squared(start.lerp(
                end,
                ((at - start).dot(end - start) * per_length).clamp(0.0, 1.0),
            ))
        };
        let strays = (from + 1..to).map(|index| (index, stray(point(ring[index]))));
        let furthest = strays
            .fold((to, tolerance * tolerance), |most, next| {
                if next.1 > most.1 { next } else { most }
            })
            .0;
        if furthest < to {
            ends.push(furthest);
        } else {
            kept.push(ring[to]);
            ends.pop();
            from = to;
        }
    }
    if kept.len() < 4 {
        ring.clone()
    } else {
        LineString(kept)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use geo::Simplify;

    #[test]
    fn it_keeps_what_geo_keeps() {
        let vertex = |index: u32| {
            let (angle, radius) = (
                f64::from(index % 500) * 0.012_56,
                10.0 + f64::from(index % 500 * 7919 % 101) * 1e-3,
            );
            (radius * angle.cos(), radius * angle.sin())
        };
        let ring: LineString = (0..=500).map(vertex).collect();
        assert_eq!(thinned(&ring, 0.07), ring.simplify(0.07));
        assert!(thinned(&ring, 0.07).0.len() < 300);
        assert_eq!(thinned(&ring, 50.0), ring);
    }
}
