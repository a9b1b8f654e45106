//! Round holes, milled on a helix.

use super::{Kind, Operation, Shop};
use crate::geometry::{Circle, MultiPolygon, Pose, Segment, region};
use crate::job::{Direction, Recipe};
use crate::planner::feeds::{Level, MARGIN, Timed, Way, Writer};
use crate::planner::{InProcess, Tally, Work, tour};
use crate::program::toolpath::{Role, Section};
use crate::setup::Void;
use crate::simulator::Target;
use crate::support::error::Error;
use crate::support::monitor::Progress;
use crate::support::units::Quantity;
use geo::Area;
use kurbo::{Point, Vec2};
use std::f64::consts::{PI, TAU};

/// The first helix is no wider than this share of the tool's flat, so that it leaves no core.
/// Each further one is up to twice that much wider.
const OVERLAP: f64 = 0.95;
/// No helix is tighter than this many tool radii.
const TIGHTEST: f64 = 0.03;

/// A bore must be this many tool diameters across, or its helix would be drilling.
const SMALLEST: f64 = 1.03;

pub(super) struct Boring {
    bores: Vec<Circle>,
}

impl Boring {
    pub fn new(operation: &Operation, recipe: &mut Recipe, shop: Shop) -> Result<Self, Error> {
        operation.mill_walls(recipe)?;
        let mut bores = operation.circles()?;
        for bore in &mut bores {
            bore.radius += operation.path.oversize;
            if bore.radius - recipe.leave < SMALLEST * recipe.radius {
                let tool = Quantity::length("tool", recipe.tool.diameter);
                let problem = say!(
                    "no_room",
                    "the hole at {} has no room for a helix with the {} tool; drill it",
                    bore.point(),
                    tool
                );
                return Err(Error::parameter("tool", problem));
            }
        }
        recipe.keep_to(region::discs(
            bores.iter().map(|bore| (bore.point(), bore.radius)),
            recipe.tolerance / 4.0,
        ));
        recipe.clears = false;
        recipe.check_fixtures(shop.workpiece, "bore")?;
        Ok(Self { bores })
    }
}

impl Kind for Boring {
    fn lay_out<'a>(
        &'a self,
        recipe: &'a Recipe,
        stock: InProcess<'a>,
        _: &Progress,
    ) -> Result<Box<dyn Work + 'a>, Error> {
        Ok(Box::new(Bores {
            bores: &self.bores,
            recipe,
            stock,
        }))
    }

    fn target<'a>(&'a self, recipe: &'a Recipe, usual: Target<'a>) -> Target<'a> {
        Target {
            reach: Some(recipe.radius),
            ..usual
        }
    }
}

struct Bores<'a> {
    bores: &'a [Circle],
    recipe: &'a Recipe<'a>,
    stock: InProcess<'a>,
}

impl Bores<'_> {
    /// Part of the circle of `radius` about `centre`, from its rightmost point, the way that the tool goes.
    fn arc(&self, centre: Point, radius: f64, turn: f64) -> Vec<Segment> {
        let hand = if self.recipe.path.direction == Direction::Climb {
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
        let first = (OVERLAP * recipe.tool.nose().flat).min(rough);
        let more = ((rough - first) / (2.0 * first) - 1e-9).ceil().max(0.0);
        let mut radii: Vec<f64> = (0..=more as usize)
            .map(|ring| first + (rough - first) * ring as f64 / more.max(1.0))
            .collect();
        radii.extend((finished > rough).then_some(finished));
        for (ring, &radius) in radii.iter().enumerate() {
            let track = self.arc(bore.point(), radius, TAU);
            let again = if ring + 1 == radii.len() {
                recipe.path.spring_passes as usize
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
            let (top, floor) = (self.stock.workpiece.top, recipe.floor_at(bore.point()));
            writer.level(&Level {
                centres: &region::empty(),
                route: &route,
                top,
                floor,
            });
        }
    }
}

impl Work for Bores<'_> {
    fn voids(&self) -> Vec<Void> {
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
            self.recipe
                .voids(&shrunk(leave + radius), shrunk(*leave), floor)
        };
        match skin {
            None => to(drawn, self.recipe.floor),
            Some(skin) => [
                to(drawn, skin.top),
                to(&region::difference(drawn, &skin.region), self.recipe.floor),
            ]
            .concat(),
        }
    }

    fn tally(&self) -> Tally {
        Tally::of_volume(
            self.recipe.drawn.unsigned_area() * self.recipe.height(),
            self.recipe,
        )
    }

    fn cut(&self, progress: &Progress) -> Result<Option<Section>, Error> {
        let mut writer = Writer::new(self.recipe, self.stock.clone());
        for index in tour(&self.bores.iter().map(Circle::point).collect::<Vec<_>>()) {
            self.bore(&mut writer, self.bores[index]);
            progress.advance(0.0)?;
        }
        Ok(writer.finish())
    }
}
