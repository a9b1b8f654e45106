//! The area that an SVG file paints, shape over shape.

use super::sketch::Stroke;
use crate::geometry::{LineString, MultiPolygon, Polygon, region};
use geo::bool_ops::{BooleanOps, FillRule, OpType};

/// One fill or one stroke.
struct Coat {
    area: MultiPolygon,
    /// Whether it covers what is under it with bare paper.
    bare: bool,
    is_stroke: bool,
}

#[derive(Default)]
pub(super) struct Paint {
    coats: Vec<Coat>,
    /// Whether some closed shape has a stroke and no fill, so that the drawing is one of outlines.
    pub has_bare_outline: bool,
    /// The first thing that shows but cannot be read, with how to mend it.
    pub unreadable: Option<String>,
}

/// What `rings` enclose by the even-odd rule, or else by the non-zero one.
pub(super) fn area_of(rings: &[Stroke], even_odd: bool) -> MultiPolygon {
    let rings = rings.iter().filter(|ring| ring.len() > 2).map(|ring| {
        ring.iter()
            .map(|&at| region::coord(at))
            .collect::<LineString>()
    });
    if !even_odd {
        return region::enclosed(rings);
    }
    let rings: MultiPolygon = rings.map(|ring| Polygon::new(ring, Vec::new())).collect();
    rings.boolean_op_with_fill_rule(&region::empty(), OpType::Union, FillRule::EvenOdd)
}

impl Paint {
    pub fn add(&mut self, area: MultiPolygon, bare: bool, is_stroke: bool) {
        self.coats.push(Coat {
            area,
            bare,
            is_stroke,
        });
    }

    /// Whether every closed shape is filled, so that the picture may be what was meant.
    pub fn is_all_filled(&self) -> bool {
        !self.has_bare_outline && self.coats.iter().any(|coat| !coat.is_stroke && !coat.bare)
    }

    /// Where the page is not bare.
    pub fn area(&self, with_strokes: bool) -> MultiPolygon {
        let coats: Vec<&Coat> = self
            .coats
            .iter()
            .filter(|coat| with_strokes || !coat.is_stroke)
            .collect();
        let runs = coats.chunk_by(|a, b| a.bare == b.bare);
        let layers: Vec<Layer> = runs.map(Layer::of).collect();
        stacked(&layers).painted
    }
}

/// What some coats come to.
#[derive(Clone)]
struct Layer {
    painted: MultiPolygon,
    /// Where they hide what is under them.
    covered: MultiPolygon,
}

impl Layer {
    /// Of coats that are all bare or all not.
    fn of(coats: &[&Coat]) -> Self {
        let covered = region::union_of(coats.iter().flat_map(|coat| coat.area.iter().cloned()));
        Self {
            painted: if coats[0].bare {
                region::empty()
            } else {
                covered.clone()
            },
            covered,
        }
    }
}

/// By halves, so that each coat takes part in only a few polygon operations.
fn stacked(layers: &[Layer]) -> Layer {
    match layers {
        [] => Layer {
            painted: region::empty(),
            covered: region::empty(),
        },
        [only] => only.clone(),
        _ => {
            let (under, over) = layers.split_at(layers.len() / 2);
            let (under, over) = (stacked(under), stacked(over));
            Layer {
                painted: region::union(
                    &region::difference(&under.painted, &over.covered),
                    &over.painted,
                ),
                covered: region::union(&under.covered, &over.covered),
            }
        }
    }
}
