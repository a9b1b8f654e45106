//! Outlines as the user gave them, and the region that they bound.

use super::{MultiPolygon, TOUCHING, crossings, nest, place, region};
use crate::support::error::Error;
use geo::Area;
use kurbo::{Rect, Vec2};

#[derive(Clone, Debug)]
pub(crate) struct Outlines {
    rings: MultiPolygon,
    /// Whether a drawing's reader has already found that none cross.
    uncrossed: bool,
    /// The edge of the part that they were chosen from, where that is known.
    pub part: Option<MultiPolygon>,
}

impl Outlines {
    pub fn new(rings: impl Into<MultiPolygon>) -> Self {
        Self {
            rings: rings.into(),
            uncrossed: false,
            part: None,
        }
    }

    #[cfg(feature = "files")]
    pub fn uncrossed(rings: MultiPolygon, part: Option<MultiPolygon>) -> Self {
        Self {
            rings,
            uncrossed: true,
            part,
        }
    }

    /// Round the outlines, and the part's edge; none if there are none.
    pub fn bounds(&self) -> Option<Rect> {
        let regions = [&self.rings]
            .into_iter()
            .chain(&self.part)
            .filter(|region| !region.0.is_empty());
        regions
            .map(region::bounds)
            .reduce(|all, more| all.union(more))
    }

    pub fn rings(&self) -> &MultiPolygon {
        &self.rings
    }

    pub fn shift(&mut self, by: Vec2) {
        self.rings = region::moved(&self.rings, by);
        self.part = self.part.as_ref().map(|part| region::moved(part, by));
    }

    /// All that the outermost outlines go round.
    pub fn silhouette(&self) -> Result<MultiPolygon, Error> {
        let region = self
            .part
            .clone()
            .map_or_else(|| self.region("drawing"), Ok)?;
        Ok(region::union_of(
            region
                .iter()
                .flat_map(|polygon| region::filled(polygon.exterior())),
        ))
    }

    /// The region, nested afresh, if its coordinates are in range and its outlines do not cross.
    pub fn region(&self, what: &str) -> Result<MultiPolygon, Error> {
        region::check(&self.rings)?;
        if self.rings.0.is_empty() && self.part.is_some() {
            return Err(Error::parameter(
                "part",
                "no outline lies inside the part's edge; without it, the outline itself is cut",
            ));
        }
        let rings: Vec<_> = region::rings(&self.rings)
            .filter(|ring| ring.0.len() > 3)
            .collect();
        if !self.uncrossed
            && let Some(&at) = crossings(&rings, TOUCHING).first()
        {
            return Err(Error::drawing(format!(
                "outlines of the {what} cross at {}",
                place(at)
            )));
        }
        let nested = nest(rings.into_iter().cloned().collect(), TOUCHING);
        match nested.unsigned_area() > 0.0 {
            true => Ok(nested),
            false => Err(Error::drawing(format!("the {what} has no area"))),
        }
    }
}
