//! What the simulator asks of a stock model.

use super::overhead::Overhead;
use crate::engagement::Contact;
use crate::geometry::{MultiPolygon, Pose};
use crate::program::block::Block;
use kurbo::Point;

/// Material must stand this far above the tool's tip to be cut, mm.
pub(super) const LEVEL: f64 = 1e-4;

choices! {
    /// How the simulator holds the stock.
    StockModel {
        /// Lines through the stock in X and in Y, with exact ends. Work grows as one over the pitch.
        #[default]
        Dexel = "dexel",
        /// A height for each pixel: slower and rougher, as a cross-check.
        Pixel = "pixel",
    }
}

/// One position of the tool's tip.
#[derive(Clone, Copy)]
pub(super) struct Tip {
    pub block: usize,
    /// A plunge has a zero heading.
    pub pose: Pose,
    pub z: f64,
    /// From the last position.
    pub travel: f64,
}

/// What the tool met on one step.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Bite {
    pub contact: Contact,
    /// The mean height of the material in contact above the tip, mm.
    pub depth: f64,
    /// mm², seen from above.
    pub area: f64,
    pub volume: f64,
    pub overhead: Overhead,
}

/// A strip of material along X, one pitch wide.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fragment {
    pub y: f64,
    pub from: f64,
    pub to: f64,
}

pub(super) trait Stock: Send {
    /// The spacing of the model's lines or pixels, mm.
    fn pitch(&self) -> f64;
    /// The width of the thinnest cut that the model can tell from none, mm.
    fn grain(&self) -> f64;
    /// Fills `region` with material up to `top`.
    fn add(&mut self, region: &MultiPolygon, top: f64);
    /// Announces the blocks that the next cuts belong to.
    fn load(&mut self, blocks: &[Block], radius: f64);
    fn cut(&mut self, tip: Tip) -> Bite;
    /// Leaves the stock just as [`Self::cut`] would, and measures nothing.
    fn skim(&mut self, tip: Tip) {
        self.cut(tip);
    }
    /// A copy, if this model is quick to copy and to skim.
    fn copy(&self) -> Option<Box<dyn Stock>> {
        None
    }
    /// How many lines a copy holds.
    fn line_count(&self) -> usize {
        0
    }
    /// The Z of the highest material within `reach` of `centre`. None is higher than `top`.
    fn highest(&self, centre: Point, reach: f64, top: f64) -> f64;
    /// The material in `region` that stands above `floor`.
    fn standing(&self, region: &MultiPolygon, floor: f64) -> Vec<Fragment>;
}
