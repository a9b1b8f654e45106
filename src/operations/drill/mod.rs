//! Drills at circles and points.

mod settings;

pub(crate) use settings::*;

use super::{Kind, Operation, OperationKind, Shop};
use crate::geometry::{Pose, Segment, region};
use crate::job::Recipe;
use crate::planner::feeds::Writer;
use crate::planner::{InProcess, Tally, Work, tour};
use crate::program::toolpath::{Role, Section};
use crate::setup::{ToolType, Void};
use crate::simulator::Target;
use crate::support::error::Error;
use crate::support::limits::{check_places, check_ranges};
use crate::support::monitor::Progress;
use crate::support::units::Quantity;
use geo::Area;
use kurbo::{Point, Vec2};

/// A drill may be this much larger than the circle that is drawn for it, mm: the drawing's rounding.
const DRILL_SLACK: f64 = 0.011;
/// After a peck the drill comes back to this far above where it stopped, mm, as LinuxCNC's G83 does.
const PECK_GAP: f64 = 0.254;

pub(super) struct Drilling {
    points: Vec<Point>,
    peck: f64,
}

pub(super) fn refuse_stray_points(operation: &Operation) -> Result<(), Error> {
    if operation.kind == OperationKind::Drill || operation.own.drill.points.is_empty() {
        return Ok(());
    }
    Err(Error::parameter("at", "is for kind drill"))
}

impl Drilling {
    pub fn new(operation: &Operation, recipe: &mut Recipe, shop: Shop) -> Result<Self, Error> {
        let (own, depth) = (&operation.own.drill, operation.levels.depth);
        if operation.tool.tool_type != ToolType::Drill {
            return Err(Error::parameter(
                "tool-type",
                "must be drill, to drill with",
            ));
        }
        check_ranges([(
            "peck",
            own.peck,
            (depth / 1000.0).max(0.005),
            2000.0,
            "mm at this depth",
        )])?;
        check_places("at", own.points.iter().copied())?;
        let points = points(operation)?;
        recipe.keep_to(region::discs(
            points.iter().map(|&point| (point, recipe.radius)),
            recipe.tolerance / 4.0,
        ));
        recipe.spared = recipe.drawn.clone();
        recipe.floor = recipe.top - depth;
        recipe.stepdown = operation.levels.stepdown.unwrap_or(f64::MAX);
        recipe.clears = false;
        recipe.check_fixtures(shop.workpiece, "drill")?;
        Ok(Self {
            points,
            peck: own.peck.unwrap_or(f64::MAX),
        })
    }
}

fn points(operation: &Operation) -> Result<Vec<Point>, Error> {
    let (mut points, drill) = (operation.own.drill.points.clone(), operation.tool.diameter);
    let has_circles = points.is_empty() || operation.pocket.bounds().is_some();
    for circle in if has_circles {
        operation.circles()?
    } else {
        Vec::new()
    } {
        if drill > 2.0 * circle.radius + DRILL_SLACK {
            let problem = say!(
                "drill_too_large",
                "the {} drill is larger than the {} hole at {}",
                Quantity::length("drill", drill),
                Quantity::length("hole", 2.0 * circle.radius).to(3),
                circle.point()
            );
            return Err(Error::parameter("tool", problem));
        }
        points.push(circle.point());
    }
    points.sort_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
    points.dedup_by(|a, b| a.distance(*b) < 1e-3);
    Ok(points)
}

impl Kind for Drilling {
    fn lay_out<'a>(
        &'a self,
        recipe: &'a Recipe,
        stock: InProcess<'a>,
        _: &Progress,
    ) -> Result<Box<dyn Work + 'a>, Error> {
        Ok(Box::new(Holes {
            drilling: self,
            recipe,
            stock,
        }))
    }

    fn target<'a>(&'a self, recipe: &'a Recipe, usual: Target<'a>) -> Target<'a> {
        Target {
            reach: Some(0.9 * recipe.radius),
            spared: None,
            ..usual
        }
    }
}

struct Holes<'a> {
    drilling: &'a Drilling,
    recipe: &'a Recipe<'a>,
    stock: InProcess<'a>,
}

impl Holes<'_> {
    fn drill(&self, writer: &mut Writer, point: Point) {
        let (recipe, top) = (self.recipe, self.stock.workpiece.top);
        let ground = writer.ground_under(
            &[Segment::new(
                Pose::new(point, Vec2::new(1.0, 0.0)),
                0.0,
                0.0,
            )],
            top,
        );
        let material = if let Some((z, true)) = ground { z } else { top };
        if material <= recipe.lowest() {
            return;
        }
        // Pecks are counted from the height that the drill comes out to, as a canned cycle counts them.
        let out = material + recipe.feed_height;
        writer.move_over(point, out);
        let mut reached = out;
        while reached > recipe.lowest() + 1e-6 {
            writer.rapid(point, out);
            writer.rapid(point, (reached + PECK_GAP).min(out));
            reached = (reached - self.drilling.peck).max(recipe.lowest());
            writer.feed(point, reached, Role::Drill);
        }
    }
}

impl Work for Holes<'_> {
    fn voids(&self) -> Vec<Void> {
        let recipe = self.recipe;
        vec![Void::new(recipe.drawn.clone(), recipe.floor, recipe.tolerance).narrow()]
    }

    fn tally(&self) -> Tally {
        let depth = self.stock.workpiece.top - self.recipe.floor;
        Tally::of_volume(self.recipe.drawn.unsigned_area() * depth, self.recipe)
    }

    fn cut(&self, progress: &Progress) -> Result<Option<Section>, Error> {
        let mut writer = Writer::new(self.recipe, self.stock.clone());
        for index in tour(&self.drilling.points) {
            self.drill(&mut writer, self.drilling.points[index]);
            progress.advance(0.0)?;
        }
        Ok(writer.finish())
    }
}
