//! Drilled holes.

use super::tour::tour;
use crate::geometry::{Pose, Segment};
use crate::job::Recipe;
use crate::planner::feeds::Writer;
use crate::planner::{Cleared, Cutting, Tally, Work};
use crate::program::gcode::Precision;
use crate::program::toolpath::Role;
use crate::setup::Workpiece;
use crate::support::error::Error;
use crate::support::monitor::Progress;
use geo::Area;
use kurbo::{Point, Vec2};

/// After a peck the drill comes back to this far above where it stopped, mm, as LinuxCNC's G83 does.
const PECK_GAP: f64 = 0.254;

pub(crate) struct Drills<'a> {
    pub points: &'a [Point],
    pub recipe: &'a Recipe<'a>,
    pub workpiece: &'a Workpiece,
    pub earlier: Vec<Cleared>,
}

impl Drills<'_> {
    fn drill(&self, writer: &mut Writer, point: Point) {
        let (recipe, top) = (self.recipe, self.workpiece.top);
        let ground = writer.ground_under(
            &[Segment::new(
                Pose::new(point, Vec2::new(1.0, 0.0)),
                0.0,
                0.0,
            )],
            top,
        );
        let material = ground
            .filter(|&(_, is_roomy)| is_roomy)
            .map_or(top, |(z, _)| z);
        if material <= recipe.lowest() {
            return;
        }
        // Pecks are counted from the height that the drill comes out to, as a canned cycle counts them.
        let out = material + recipe.feed_height;
        let peck = recipe.operation.drilling.peck.unwrap_or(f64::MAX);
        writer.move_over(point, out);
        let mut reached = out;
        while reached > recipe.lowest() + 1e-6 {
            writer.rapid(point, out);
            writer.rapid(point, (reached + PECK_GAP).min(out));
            reached = (reached - peck).max(recipe.lowest());
            writer.feed(point, reached, Role::Drill);
        }
    }
}

impl Work for Drills<'_> {
    fn recipe(&self) -> &Recipe<'_> {
        self.recipe
    }

    fn cleared(&self) -> Vec<Cleared> {
        let Recipe {
            drawn, tolerance, ..
        } = self.recipe;
        vec![Cleared {
            region: drawn.clone(),
            floor: self.recipe.floor(),
            tolerance: *tolerance,
            is_narrow: true,
        }]
    }

    fn tally(&self) -> Tally {
        let volume = self.recipe.drawn.unsigned_area() * (self.workpiece.top - self.recipe.floor());
        Tally::of_volume(volume, self.recipe)
    }

    fn cut(&self, precision: Precision, progress: &Progress) -> Result<Option<Cutting>, Error> {
        let mut writer = Writer::new(self.recipe, self.workpiece, &self.earlier, precision);
        for index in tour(self.points) {
            self.drill(&mut writer, self.points[index]);
            progress.advance(0.0)?;
        }
        Ok(writer.finish().map(|section| Cutting {
            section,
            highest: self.recipe.top,
        }))
    }
}
