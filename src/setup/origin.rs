//! Where the program's zero lies.

use crate::support::error::Error;
use crate::support::limits::{COORDINATE, check_range};
use kurbo::{Point, Rect, Vec2};

/// The place that becomes X0 Y0. Everything else is still given in the drawing's coordinates.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Origin {
    /// The least X and Y of the stock if that is given, and else of what is to be cut.
    LowerLeft,
    /// The middle of the same.
    Centre,
    /// This X and Y of the drawing.
    At([f64; 2]),
}

impl Origin {
    /// What to add to the drawing's coordinates. `stock` and `chosen` are boxes round those.
    pub(crate) fn shift(
        self,
        stock: impl Iterator<Item = Rect>,
        chosen: impl Iterator<Item = Rect>,
    ) -> Result<Vec2, Error> {
        let union = |all: Rect, more: Rect| all.union(more);
        let frame = stock.reduce(union).or_else(|| chosen.reduce(union)).unwrap_or_default();
        let zero = match self {
            Self::LowerLeft => frame.origin(),
            Self::Centre => frame.center(),
            Self::At([x, y]) => {
                [x, y].into_iter().try_for_each(|at| check_range("origin", at, -COORDINATE, COORDINATE, "mm"))?;
                Point::new(x, y)
            }
        };
        Ok(-zero.to_vec2())
    }
}
