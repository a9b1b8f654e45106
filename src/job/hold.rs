//! What keeps a piece of the stock from coming free.

use crate::geometry::MultiPolygon;
use crate::geometry::region::grow;

/// A smaller piece, mm², is a chip.
pub(crate) const CHIP: f64 = 1.0;
/// The share of the blank's edge that a piece must keep.
pub(crate) const KEPT_EDGE: f64 = 0.5;

/// Material that must stay below a height: tabs, or a skin.
#[derive(Clone)]
pub(crate) struct Hold {
    pub region: MultiPolygon,
    pub top: f64,
    /// Stock within this of it may stand as high, since it keeps the tool off, mm.
    pub shade: f64,
}

impl Hold {
    /// Where stock may stand as high as its top.
    pub fn shaded(&self) -> MultiPolygon {
        if self.shade > 0.0 {
            grow(&self.region, self.shade, self.shade / 1000.0)
        } else {
            self.region.clone()
        }
    }
}
