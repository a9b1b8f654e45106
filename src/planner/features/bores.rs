//! Round holes, milled on a helix.

use super::tour::tour;
use crate::geometry::{Circle, MultiPolygon, Pose, Segment, region};
use crate::job::{Direction, Recipe};
use crate::planner::feeds::{Level, MARGIN, Timed, Way, Writer};
use crate::planner::{Cleared, Cutting, Tally, Work};
use crate::program::gcode::Precision;
use crate::program::toolpath::Role;
use crate::setup::Workpiece;
use crate::support::error::Error;
use crate::support::monitor::Progress;
use geo::Area;
use kurbo::{Point, Vec2};
use std::f64::consts::{PI, TAU};

/// The first helix is no wider than this share of the tool's flat, so that it leaves no core.
/// Each further one is up to twice that much wider.
const OVERLAP: f64 = 0.95;
/// No helix is tighter than this many tool radii.
const TIGHTEST: f64 = 0.03;

pub(crate) struct Bores<'a> {
    pub bores: &'a [Circle],
    pub recipe: &'a Recipe<'a>,
    pub workpiece: &'a Workpiece,
    pub earlier: Vec<Cleared>,
}

impl Bores<'_> {
    /// Part of the circle of `radius` about `centre`, from its rightmost point, the way that the tool goes.
    fn arc(&self, centre: Point, radius: f64, turn: f64) -> Vec<Segment> {
        let hand = if self.recipe.operation.path.direction == Direction::Climb {
            1.0
        } else {
            -1.0
        };
        Segment::arcs(
            Pose::new(centre + (radius, 0.0), Vec2::new(0.0, hand)),
            hand / radius,
            turn * radius,
        )
        .collect()
    }

    fn bore(&self, writer: &mut Writer, bore: Circle) {
        let recipe = self.recipe;
        let finished = bore.radius - recipe.radius - recipe.leave;
        let rough = (finished - recipe.allowance)
            .max(TIGHTEST * recipe.radius)
            .min(finished);
        let first = (OVERLAP * recipe.operation.tool.nose().flat).min(rough);
        let more = ((rough - first) / (2.0 * first) - 1e-9).ceil().max(0.0);
        let mut radii: Vec<f64> = (0..=more as usize)
            .map(|ring| first + (rough - first) * ring as f64 / more.max(1.0))
            .collect();
        radii.extend((finished > rough).then_some(finished));
        for (ring, &radius) in radii.iter().enumerate() {
            let track = self.arc(bore.point(), radius, TAU);
            let again = if ring + 1 == radii.len() {
                recipe.operation.path.spring_passes as usize
            } else {
                0
            };
            let lead = (radius / 2.0).min(recipe.radius / 2.0);
            let lead_out = self.arc(bore.point() + (radius - lead, 0.0), lead, PI);
            let feed = recipe.finish_feed.min(recipe.feeds.chip);
            let laps = std::iter::repeat_n(&track, again)
                .flatten()
                .chain(&lead_out);
            let mut route = vec![Timed::Ramp(&track)];
            route.extend(laps.map(|&path| Timed::Level {
                path,
                role: Role::Finish,
                feed,
            }));
            let end = lead_out[lead_out.len() - 1].end.at;
            route.push(Timed::Retract(if 2.0 * lead > 1.5 * MARGIN {
                Way::Rapid(end)
            } else {
                Way::Fed
            }));
            let (top, floor) = (self.workpiece.top, recipe.floor_at(bore.point()));
            writer.level(&Level {
                group: 0,
                centres: &region::empty(),
                route: &route,
                top,
                floor,
            });
        }
    }
}

impl Work for Bores<'_> {
    fn recipe(&self) -> &Recipe<'_> {
        self.recipe
    }

    fn cleared(&self) -> Vec<Cleared> {
        let Recipe {
            drawn,
            leave,
            radius,
            tolerance,
            skin,
            ..
        } = self.recipe;
        let to = |holes: &MultiPolygon, floor: f64| {
            let shrunk = |by: f64| region::grow(holes, -by, tolerance / 2.0);
            Cleared::by(self.recipe, &shrunk(leave + radius), shrunk(*leave), floor)
        };
        match skin {
            None => to(drawn, self.recipe.floor()),
            Some(skin) => [
                to(drawn, skin.top),
                to(
                    &region::difference(drawn, &skin.region),
                    self.recipe.floor(),
                ),
            ]
            .concat(),
        }
    }

    fn tally(&self) -> Tally {
        Tally::of_volume(
            self.recipe.drawn.unsigned_area() * (self.recipe.top - self.recipe.floor()),
            self.recipe,
        )
    }

    fn cut(&self, precision: Precision, progress: &Progress) -> Result<Option<Cutting>, Error> {
        let mut writer = Writer::new(self.recipe, self.workpiece, &self.earlier, precision);
        for index in tour(&self.bores.iter().map(Circle::point).collect::<Vec<_>>()) {
            self.bore(&mut writer, self.bores[index]);
            progress.advance(0.0)?;
        }
        Ok(writer.finish().map(|section| Cutting {
            section,
            highest: self.recipe.top,
        }))
    }
}
