//! Finishes a model's surface with a rounded tool.
//!
//! The tool is dropped on the mesh over a `field` of points, which also knows where stock is left. The `patterns` lie
//! on that as passes, and the `linker` puts them in order, joins them, and keeps track of the stock as it goes.

mod contours;
mod field;
mod fitting;
mod fronts;
mod layers;
mod linker;
mod locations;
mod order;
mod pass;
mod patterns;
mod settings;
mod standing;
mod steep;
mod ways;

pub(crate) use settings::*;

use super::{Kind, Operation, Shop};
use crate::engagement::Engagement;
use crate::geometry::solid::Model;
use crate::job::{Recipe, Strategy};
use crate::planner::{Finish, InProcess, Tally, Work};
use crate::program::toolpath::{Role, Section};
use crate::setup::{ToolType, Void};
use crate::simulator::{ModelTarget, Target};
use crate::support::diagnostic::Diagnostic;
use crate::support::error::Error;
use crate::support::limits::check_ranges;
use crate::support::monitor::Progress;
use field::Field;
use linker::Linker;
use std::ops::RangeInclusive;
use std::sync::Arc;

/// The defaults, mm.
const SCALLOP: f64 = 0.01;
const TOLERANCE: f64 = 0.005;
/// The deepest that a tool is buried, in its radii.
const DEEPEST: f64 = 1.5;

pub(super) struct Surfacing {
    model: Model,
    /// What stays on it, mm.
    leave: f64,
    scallop: f64,
    /// Between passes on a plane, mm.
    spacing: f64,
    /// Whether that changes with the curvature, to hold the scallop.
    holds_scallop: bool,
    tolerance: f64,
    /// Degrees.
    slopes: RangeInclusive<f64>,
    /// No more stock than this may stand over the tool's tip, mm.
    deepest: f64,
}

impl Surfacing {
    pub fn new(operation: &Operation, recipe: &mut Recipe, shop: Shop) -> Result<Self, Error> {
        let (own, tool) = (&operation.own.surface, &operation.tool);
        let model = operation.model.clone().ok_or_else(|| {
            Error::parameter("kind", "a surface needs a model, and this is a drawing")
        })?;
        let nose = tool.nose();
        if tool.tool_type != ToolType::EndMill || !nose.is_rounded() {
            let problem = "must be given: a surface needs a ball or a bull nose, and half the diameter is a ball";
            return Err(Error::parameter("corner-radius", problem));
        }
        let stepover = if let Some(Engagement::Stepover(width)) = operation.cut.engagement {
            Some(width)
        } else {
            None
        };
        if stepover.is_some() && own.scallop.is_some() {
            return Err(Error::parameter(
                "stepover",
                "is another way to give scallop; give only one",
            ));
        }
        let slopes = own.slopes.clone().unwrap_or(0.0..=90.0);
        check_ranges([
            (
                "corner-radius",
                Some(nose.corner),
                0.02,
                tool.diameter,
                "mm for a surface",
            ),
            (
                "scallop",
                own.scallop,
                5e-4,
                nose.corner / 2.0,
                "mm with this tool",
            ),
            (
                "stepover",
                stepover,
                0.005,
                1.7 * nose.corner,
                "mm for a surface with this tool",
            ),
            (
                "tolerance",
                own.tolerance,
                5e-4,
                nose.corner / 4.0,
                "mm with this tool",
            ),
            ("slopes", Some(*slopes.start()), 0.0, 90.0, "degrees"),
            (
                "slopes",
                Some(*slopes.end()),
                *slopes.start(),
                90.0,
                "degrees",
            ),
        ])?;
        let scallop = match stepover {
            Some(width) => nose.corner - (nose.corner.powi(2) - width * width / 4.0).sqrt(),
            None => own.scallop.unwrap_or(SCALLOP),
        };
        operation.reach_all_of(&model, recipe, shop)?;
        // A taper is as strong as a ball of twice its tip.
        let radius = if nose.slope.is_some() {
            nose.radius.min(2.0 * nose.corner)
        } else {
            nose.radius
        };
        recipe.stepdown = recipe
            .levels
            .stepdown
            .unwrap_or(recipe.stepdown.min(2.0 * radius));
        recipe.feeds.load *= radius / nose.radius;
        recipe.step_up = Some(recipe.stepdown);
        (recipe.scallop, recipe.clears) = (Some(scallop), false);
        Ok(Self {
            model,
            leave: operation.path.stock_to_leave,
            scallop,
            spacing: 2.0 * (scallop * (2.0 * nose.corner - scallop)).sqrt(),
            holds_scallop: stepover.is_none(),
            tolerance: own.tolerance.unwrap_or(TOLERANCE.min(nose.corner / 20.0)),
            slopes,
            deepest: recipe
                .path
                .slot_depth
                .unwrap_or(DEEPEST * radius)
                .min(recipe.stepdown),
        })
    }

    /// The slopes that its passes lie close enough on, whichever way those face.
    fn sure_slopes(&self, strategy: Strategy) -> RangeInclusive<f64> {
        let (least, most) = match strategy {
            Strategy::Parallel | Strategy::Zigzag => (0.0, 70.0),
            Strategy::Waterline => (steep::SHALLOWEST, 90.0),
            Strategy::Pencil => (90.0, -1.0),
            _ => (0.0, 90.0),
        };
        self.slopes.start().max(least)..=self.slopes.end().min(most)
    }
}

impl Kind for Surfacing {
    fn lay_out<'a>(
        &'a self,
        recipe: &'a Recipe,
        stock: InProcess<'a>,
        progress: &Progress,
    ) -> Result<Box<dyn Work + 'a>, Error> {
        let field = Field::new(self, recipe, &stock, progress)?;
        let mut linker = Linker::new(&field);
        for (locations, passes) in layers::of(&field, linker.standing(), progress)? {
            linker.cut(passes, locations, Role::Cut, progress)?;
        }
        for passes in patterns::of(&field, progress)? {
            linker.cut(passes, field.locations(), Role::Finish, progress)?;
        }
        let (volume, held_off) = (linker.removed(), linker.warning());
        let (section, tips) = linker.finish();
        let area = field.wanted_area() / self.spacing * recipe.stepover;
        let has_reached = field.into_reach(self.sure_slopes(recipe.path.strategy));
        let finish = Arc::new(Finish {
            nose: recipe.tool.nose(),
            tips,
            thickest: self.leave + self.scallop,
            has_reached,
        });
        Ok(Box::new(Planned {
            recipe,
            section,
            finish,
            volume,
            area,
            held_off,
        }))
    }

    fn target<'a>(&'a self, _: &'a Recipe, usual: Target<'a>) -> Target<'a> {
        let model = usual.model.map(|model| ModelTarget {
            leave: self.leave,
            leave_on_flats: self.leave,
            ..model
        });
        Target {
            model,
            reach: None,
            finish: Some(self.leave + self.scallop + self.tolerance),
            ..usual
        }
    }
}

/// What a surface leaves is known only from its moves, so those are planned as it is laid out.
struct Planned<'a> {
    recipe: &'a Recipe<'a>,
    section: Option<Section>,
    finish: Arc<Finish>,
    volume: f64,
    /// That which the nominal cut would clear in the time that the surface needs at least, mm².
    area: f64,
    held_off: Option<Diagnostic>,
}

impl Work for Planned<'_> {
    fn voids(&self) -> Vec<Void> {
        Vec::new()
    }

    fn finish(&self) -> Option<Arc<Finish>> {
        Some(self.finish.clone())
    }

    fn tally(&self) -> Tally {
        Tally {
            area: Some(self.area),
            ..Tally::of_volume(self.volume, self.recipe)
        }
    }

    fn warnings(&self, _: &Tally) -> Vec<Diagnostic> {
        Vec::from_iter(self.held_off.clone())
    }

    fn cut(&self, _: &Progress) -> Result<Option<Section>, Error> {
        Ok(self.section.clone())
    }
}
