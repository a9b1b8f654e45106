//! What every kind of operation gives the job: its moves, and what they leave for the next.

use super::Layout;
use super::features::{Bores, Drills, Slots};
use super::slices::Slicing;
use crate::geometry::{MultiPolygon, region};
use crate::job::{Goal, Recipe, swept};
use crate::program::gcode::Precision;
use crate::program::toolpath::Section;
use crate::setup::Workpiece;
use crate::support::diagnostic::Diagnostic;
use crate::support::error::Error;
use crate::support::monitor::Progress;

/// An operation, laid out on the material that it finds.
pub(crate) trait Work: Sync {
    fn recipe(&self) -> &Recipe<'_>;

    /// What it is sure to take away.
    fn cleared(&self) -> Vec<Cleared>;

    /// The progress that planning it will report, mm².
    fn effort(&self) -> f64 {
        0.0
    }

    fn tally(&self) -> Tally;

    fn warnings(&self) -> &[Diagnostic] {
        &[]
    }

    /// None if it has nothing to cut.
    fn cut(&self, precision: Precision, progress: &Progress) -> Result<Option<Cutting>, Error>;
}

/// A place with no material from the stock's top down to a floor.
#[derive(Clone)]
pub(crate) struct Cleared {
    pub region: MultiPolygon,
    pub floor: f64,
    /// The error in its outline, mm.
    pub tolerance: f64,
    /// A drilled hole or a slot shortens a ramp that fits it, and is otherwise taken for material: it is not worth a level.
    pub is_narrow: bool,
}

impl Cleared {
    /// What the tool of `recipe` clears at `floor`, with its centre all over `centres`, where it sweeps `whole`.
    pub(super) fn by(
        recipe: &Recipe,
        centres: &MultiPolygon,
        whole: MultiPolygon,
        floor: f64,
    ) -> Vec<Self> {
        let nose = recipe.operation.tool.nose();
        let to = |region, floor| Self {
            region,
            floor,
            tolerance: recipe.tolerance,
            is_narrow: false,
        };
        let mut cleared = vec![to(whole, floor + nose.height())];
        cleared.extend((!nose.is_flat()).then(|| to(swept(centres, nose.flat), floor)));
        cleared
    }
}

pub(crate) struct Tally {
    /// Cleared, over all levels, mm².
    pub area: f64,
    pub volume: f64,
    /// The material that stays where the tool does not fit, seen from above, not counting stock to leave.
    pub out_of_reach: MultiPolygon,
    /// The part of the pocket that fixtures leave to the tool.
    pub unclamped: MultiPolygon,
}

impl Tally {
    pub(super) fn of_volume(volume: f64, recipe: &Recipe) -> Self {
        Self {
            area: volume / recipe.level_depth(),
            volume,
            out_of_reach: region::empty(),
            unclamped: recipe.drawn.clone(),
        }
    }
}

/// An operation's moves.
pub(crate) struct Cutting {
    pub section: Section,
    /// The Z of the highest stock that it cuts.
    pub highest: f64,
}

/// Lays `recipe` out on what the `earlier` operations leave of `workpiece`.
pub(crate) fn lay_out<'a>(
    recipe: &'a Recipe,
    workpiece: &'a Workpiece,
    earlier: &[Cleared],
) -> Result<Box<dyn Work + 'a>, Error> {
    let bounds = region::bounds(&recipe.drawn);
    let earlier: Vec<Cleared> = earlier
        .iter()
        .filter(|other| region::bounds(&other.region).overlaps(bounds))
        .cloned()
        .collect();
    Ok(match &recipe.goal {
        Goal::Pocket => Box::new(Layout::new(recipe, workpiece, earlier)?),
        Goal::Model(solid) => Box::new(Slicing::of_model(solid, recipe, workpiece, earlier)),
        Goal::Profile(profile) if recipe.is_slotted() => {
            Box::new(Slots::new(profile, recipe, workpiece, earlier)?)
        }
        Goal::Profile(profile) => {
            Box::new(Slicing::of_channel(profile, recipe, workpiece, earlier))
        }
        Goal::Bores(bores) => Box::new(Bores {
            bores,
            recipe,
            workpiece,
            earlier,
        }),
        Goal::Drills(points) => Box::new(Drills {
            points,
            recipe,
            workpiece,
            earlier,
        }),
    })
}
