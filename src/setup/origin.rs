//! Where the program's zero lies.

use crate::support::error::Error;
use crate::support::limits::{COORDINATE, check_range};
use glam::DVec3;
use kurbo::Rect;

/// The place that becomes X0 Y0 Z0. Everything else is still given in the drawing's coordinates.
///
/// Where it names no Z, that is the top of the stock, if the stock is known.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Origin {
    /// The least X and Y of the stock if that is given, and else of what is to be cut.
    LowerLeft,
    /// The middle of the same.
    Centre,
    /// This X and Y of the drawing.
    At([f64; 2]),
    /// This X, Y and Z.
    Point([f64; 3]),
    /// The model's or the drawing's own zero.
    Model,
}

impl Origin {
    /// What to add to the drawing's coordinates. `frame` goes round the work, and `top` is the Z of its top.
    pub(crate) fn shift(self, frame: Rect, top: f64) -> Result<DVec3, Error> {
        let zero = match self {
            Self::LowerLeft => [frame.x0, frame.y0, top],
            Self::Centre => [frame.center().x, frame.center().y, top],
            Self::At([x, y]) => [x, y, top],
            Self::Point(point) => point,
            Self::Model => [0.0; 3],
        };
        for at in zero {
            check_range("origin", at, -COORDINATE, COORDINATE, "mm")?;
        }
        Ok(DVec3::ZERO - DVec3::from(zero))
    }
}
