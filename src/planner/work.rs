//! What every kind of operation gives the job: its moves, and what they leave for the next.

use super::Finish;
use crate::geometry::{MultiPolygon, region};
use crate::job::{Recipe, swept};
use crate::program::toolpath::Section;
use crate::setup::Void;
use crate::support::diagnostic::Diagnostic;
use crate::support::error::Error;
use crate::support::monitor::Progress;
use std::sync::Arc;

/// An operation, laid out on the material that it finds.
pub(crate) trait Work: Sync {
    /// What it is sure to take away.
    fn voids(&self) -> Vec<Void>;

    /// The same along a surface.
    fn finish(&self) -> Option<Arc<Finish>> {
        None
    }

    /// The progress that planning it will report, mm².
    fn effort(&self) -> f64 {
        0.0
    }

    fn tally(&self) -> Tally;

    /// The `tally` has only the stock that no later operation takes.
    fn warnings(&self, _tally: &Tally) -> Vec<Diagnostic> {
        Vec::new()
    }

    /// None if it has nothing to cut.
    fn cut(&self, progress: &Progress) -> Result<Option<Section>, Error>;
}

pub(crate) struct Tally {
    pub volume: f64,
    /// Cleared, over all levels, mm²; none if it is not known exactly.
    pub area: Option<f64>,
    /// The operation's top, or the Z of the stock that it finds above that.
    pub highest: f64,
    /// The material that stays where the tool does not fit, seen from above, not counting stock to leave.
    pub out_of_reach: MultiPolygon,
    /// The part of the pocket that fixtures leave to the tool.
    pub unclamped: MultiPolygon,
}

impl Tally {
    pub fn of_volume(volume: f64, recipe: &Recipe) -> Self {
        Self {
            volume,
            area: None,
            highest: recipe.top,
            out_of_reach: region::empty(),
            unclamped: recipe.drawn.clone(),
        }
    }
}

impl Recipe<'_> {
    /// What its tool clears at `floor`, with its centre all over `centres`, where it sweeps `whole`.
    pub fn voids(&self, centres: &MultiPolygon, whole: MultiPolygon, floor: f64) -> Vec<Void> {
        let nose = self.tool.nose();
        let mut voids = vec![Void::new(whole, floor + nose.height(), self.tolerance)];
        if !nose.is_flat() {
            voids.push(Void::new(swept(centres, nose.flat), floor, self.tolerance));
        }
        voids
    }
}
