//! Outlines as the user gave them, and the region that they bound.

use super::{MultiPolygon, TOUCHING, crossings, nest, place, region};
use crate::support::error::Error;
use geo::Area;

#[derive(Clone, Debug)]
pub(crate) struct Outlines {
    rings: MultiPolygon,
    /// Whether a drawing's reader has already found that none cross.
    uncrossed: bool,
}

impl Outlines {
    pub fn new(rings: impl Into<MultiPolygon>) -> Self {
        Self { rings: rings.into(), uncrossed: false }
    }

    #[cfg(feature = "files")]
    pub fn uncrossed(rings: MultiPolygon) -> Self {
        Self { rings, uncrossed: true }
    }

    /// The region, nested afresh, if its coordinates are in range and its outlines do not cross.
    pub fn region(&self, what: &str) -> Result<MultiPolygon, Error> {
        region::check(&self.rings)?;
        let rings: Vec<_> = region::rings(&self.rings).filter(|ring| ring.0.len() > 3).collect();
        if !self.uncrossed
            && let Some(&at) = crossings(&rings, TOUCHING).first()
        {
            return Err(Error::Drawing(format!("outlines of the {what} cross at {}", place(at))));
        }
        let nested = nest(rings.into_iter().cloned().collect(), TOUCHING);
        match nested.unsigned_area() > 0.0 {
            true => Ok(nested),
            false => Err(Error::Drawing(format!("the {what} has no area"))),
        }
    }
}
