//! Clipper in C++.

use super::{Boolean, Corner, Region};
use geo_clipper::{ClipperInt, EndType, JoinType};

pub fn combine(boolean: Boolean, a: &Region, b: &Region) -> Region {
    match boolean {
        Boolean::Union => a.union(b),
        Boolean::Difference => a.difference(b),
        Boolean::Intersection => a.intersection(b),
    }
}

pub fn offset(region: &Region, distance: f64, corner: Corner) -> Region {
    let join = match corner {
        Corner::Round(stray) => JoinType::Round(stray),
        Corner::Mitred(limit) => JoinType::Miter(limit),
    };
    region.offset(distance, join, EndType::ClosedPolygon)
}

pub fn along(lines: &geo::MultiLineString<i64>, distance: f64, stray: f64) -> Region {
    geo_clipper::ClipperOpenInt::offset(
        lines,
        distance,
        JoinType::Round(stray),
        EndType::OpenRound(stray),
    )
}
