//! Clipper2 in Rust.

use super::{Boolean, Corner, Region};
use clipper2_rust::geo::{multi_polygon_from_poly_tree64, path_from_ring};
use clipper2_rust::{
    ClipType, Clipper64, ClipperOffset, EndType, FillRule, JoinType, Paths64, PolyTree64,
};

/// Each ring the way that it runs.
fn paths(region: &Region) -> Paths64 {
    region
        .iter()
        .flat_map(|polygon| std::iter::once(polygon.exterior()).chain(polygon.interiors()))
        .map(path_from_ring)
        .collect()
}

pub fn combine(boolean: Boolean, a: &Region, b: &Region) -> Region {
    let kind = match boolean {
        Boolean::Union => ClipType::Union,
        Boolean::Difference => ClipType::Difference,
        Boolean::Intersection => ClipType::Intersection,
    };
    let (mut clipper, mut tree) = (Clipper64::new(), PolyTree64::new());
    clipper.set_preserve_collinear(false);
    clipper.add_subject(&paths(a));
    clipper.add_clip(&paths(b));
    clipper.execute_tree(kind, FillRule::NonZero, &mut tree, &mut Paths64::new());
    multi_polygon_from_poly_tree64(&tree)
}

pub fn offset(region: &Region, distance: f64, corner: Corner) -> Region {
    offset_paths(&paths(region), distance, corner, EndType::Polygon)
}

pub fn along(lines: &geo::MultiLineString<i64>, distance: f64, stray: f64) -> Region {
    let paths = lines
        .iter()
        .map(clipper2_rust::geo::path_from_line_string)
        .collect();
    offset_paths(&paths, distance, Corner::Round(stray), EndType::Round)
}

fn offset_paths(paths: &Paths64, distance: f64, corner: Corner, end: EndType) -> Region {
    let (mut offset, mut tree) = (ClipperOffset::new_default(), PolyTree64::new());
    let join = match corner {
        Corner::Round(stray) => {
            offset.set_arc_tolerance(stray);
            JoinType::Round
        }
        Corner::Mitred(limit) => {
            offset.set_miter_limit(limit);
            JoinType::Miter
        }
    };
    offset.add_paths(paths, join, end);
    offset.execute_tree(distance, &mut tree);
    multi_polygon_from_poly_tree64(&tree)
}
