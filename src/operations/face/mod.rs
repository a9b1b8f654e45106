//! Takes the top off the stock, in straight rows that start and end in the air.

use super::pocket::Pocket;
use super::{Kind, Operation, Shop};
use crate::engagement::Contact;
use crate::geometry::region::{self, grow, intersection};
use crate::geometry::{MultiPolygon, Pose, Segment, flat, unit_at};
use crate::job::{Direction, Recipe, Strategy};
use crate::planner::feeds::Writer;
use crate::planner::levels::regions::without_slivers;
use crate::planner::{InProcess, Tally, Work};
use crate::program::toolpath::{Role, Section};
use crate::setup::Void;
use crate::support::error::Error;
use crate::support::monitor::Progress;
use geo::{Area, MapCoords};
use kurbo::{Point, Rect};

/// The default stepover, in diameters.
pub(super) const STEPOVER: f64 = 0.7;
/// The tool comes down this many of its radii clear of the stock.
const GAP: f64 = 0.1;
/// A bull nose's rows are at most this many radii of its flat apart.
const WIDEST: f64 = 1.9;

/// Rows cannot go round a fixture or keep within a boundary, so there it is cleared as an open pocket.
pub(super) fn new(
    operation: &Operation,
    recipe: &mut Recipe,
    shop: Shop,
) -> Result<Box<dyn Kind>, Error> {
    operation.need_a_flat_end()?;
    if let Some(model) = &operation.model {
        let floor = recipe.floor;
        operation.reach_all_of(model, recipe, shop)?;
        let leave = recipe.levels.floor_stock_to_leave.unwrap_or(0.0);
        recipe.floor = if floor.is_finite() {
            floor
        } else {
            model.top() + leave
        };
        if recipe.floor < model.top() - 1e-3 {
            return Err(Error::parameter(
                "depth",
                "goes below the model's top, which a face would cut off",
            ));
        }
        if recipe.height() < 0.005 {
            return Err(Error::parameter(
                "stock",
                "does not stand above the model, so there is nothing to face",
            ));
        }
    } else {
        if recipe.blank(shop.workpiece).is_none() {
            recipe.stock = Some(operation.pocket.silhouette()?);
        }
        recipe.keep_to(recipe.round(&region::empty(), shop.workpiece)?);
    }
    let is_bounded = operation.model.is_some() && operation.pocket.bounds().is_some();
    let is_open = !is_bounded && recipe.check_fixtures(shop.workpiece, "face").is_ok();
    match recipe.path.strategy {
        Strategy::Adaptive | Strategy::Parallel | Strategy::Zigzag
            if is_open && operation.blank.previous_tool.is_none() =>
        {
            Ok(Box::new(Facing))
        }
        Strategy::Adaptive | Strategy::Contour | Strategy::Zigzag => Ok(Box::new(Pocket {
            previous_tool: operation.blank.previous_tool,
            previous_floor: recipe.floor,
        })),
        other => Err(Error::parameter(
            "strategy",
            format!("{} cannot cut this face; leave it out", other.name()),
        )),
    }
}

struct Facing;

impl Kind for Facing {
    fn lay_out<'a>(
        &'a self,
        recipe: &'a Recipe,
        stock: InProcess<'a>,
        _: &Progress,
    ) -> Result<Box<dyn Work + 'a>, Error> {
        let (top, floor) = (
            stock.workpiece.top,
            recipe.skin.as_ref().map_or(recipe.floor, |skin| skin.top),
        );
        let count = recipe.level_count(top - floor);
        let level = |level: usize| {
            let z = top + (floor - top) * level as f64 / count;
            (
                z,
                without_slivers(&stock.section(&recipe.drawn, z), recipe.tolerance),
            )
        };
        let levels = (1..=count as usize)
            .map(level)
            .filter(|(_, material)| !material.0.is_empty())
            .collect();
        Ok(Box::new(Rows {
            recipe,
            depth: (top - floor) / count,
            floor,
            levels,
            stock,
        }))
    }
}

struct Rows<'a> {
    recipe: &'a Recipe<'a>,
    stock: InProcess<'a>,
    depth: f64,
    floor: f64,
    /// The floor of each, and its material.
    levels: Vec<(f64, MultiPolygon)>,
}

impl Rows<'_> {
    /// The strokes over `material`, row by row. Each has fresh stock only on one side, and no wider than the stepover.
    fn strokes(&self, material: &MultiPolygon) -> Vec<Vec<Segment>> {
        let Recipe {
            radius,
            stepover,
            tool,
            path,
            ..
        } = *self.recipe;
        let frame = Pose::new(
            Point::ZERO,
            unit_at(self.recipe.pass_angle(region::bounds(material))),
        );
        let hand = if path.direction == Direction::Climb {
            -1.0
        } else {
            1.0
        };
        let turned = material.map_coords(|at| {
            let local = frame.local(region::point(at));
            (local.x, hand * local.y).into()
        });
        let (bounds, corner, gap) = (region::bounds(&turned), tool.nose().height(), GAP * radius);
        // The first row takes a whole stepover, and the flat of the last just covers the edge.
        let (spacing, span) = (
            stepover.min(WIDEST * tool.nose().flat),
            bounds.height() + corner + gap / 10.0,
        );
        let count = (span / spacing).ceil();
        let row = |row: usize| {
            let edge = bounds.y0 + span * row as f64 / count;
            let strip = Rect::new(
                bounds.x0 - 1.0,
                edge - span / count - corner,
                bounds.x1 + 1.0,
                edge + gap,
            );
            let mut ends: Vec<[f64; 2]> = intersection(&turned, &region::rectangle(strip))
                .iter()
                .map(region::bounds)
                .map(|part| [part.x0 - radius - gap, part.x1 + radius + gap])
                .collect();
            ends.sort_by(|a, b| a[0].total_cmp(&b[0]));
            ends.dedup_by(|next, last| {
                (next[0] < last[1])
                    .then(|| last[1] = last[1].max(next[1]))
                    .is_some()
            });
            let place = |x: f64| frame.beside(hand * (edge - radius)) + frame.heading * x;
            ends.into_iter()
                .map(|[from, to]| Segment::line(place(from), place(to)))
                .collect()
        };
        (1..=count as usize).map(row).collect()
    }

    fn cut_level(&self, writer: &mut Writer, z: f64, material: &MultiPolygon) {
        let recipe = self.recipe;
        let cut = Contact::straight(recipe.engagement);
        let feed = recipe
            .feeds
            .allowed(&cut, self.depth)
            .0
            .min(recipe.feeds.allowed(&cut.mirrored(), self.depth).0)
            .min(recipe.feeds.nominal);
        let zigzags = recipe.path.strategy != Strategy::Parallel || recipe.path.both_ways;
        let mut is_down = false;
        for (row, mut strokes) in self.strokes(material).into_iter().enumerate() {
            if zigzags && row % 2 == 1 {
                strokes = crate::geometry::reversed(&strokes);
            }
            for (index, stroke) in strokes.iter().enumerate() {
                let (here, start) = (flat(writer.position()), stroke.start);
                let past = -start.local(here).x;
                // Round the end of the row, on the side where the stock ends later.
                if is_down && zigzags && index == 0 && past.abs() < recipe.radius {
                    let corner = if past > 0.0 {
                        start.at - start.heading * past
                    } else {
                        here - start.heading * -past
                    };
                    [corner, start.at]
                        .into_iter()
                        .for_each(|to| writer.feed(to, z, Role::Link));
                } else {
                    writer.move_over(start.at, self.stock.workpiece.top + recipe.feed_height);
                    writer.feed(start.at, z, Role::Plunge);
                }
                writer.follow(
                    stroke,
                    z,
                    if zigzags && row % 2 == 1 {
                        Role::Return
                    } else {
                        Role::Cut
                    },
                    feed,
                );
            }
            is_down = !strokes.is_empty();
        }
    }
}

impl Work for Rows<'_> {
    fn voids(&self) -> Vec<Void> {
        vec![Void::new(
            grow(
                &self.recipe.drawn,
                -self.recipe.tolerance,
                self.recipe.tolerance,
            ),
            self.floor,
            0.0,
        )]
    }

    fn tally(&self) -> Tally {
        let area: f64 = self
            .levels
            .iter()
            .map(|(_, material)| material.unsigned_area())
            .sum();
        let highest = self
            .levels
            .first()
            .map_or(self.floor, |(z, _)| z + self.depth);
        Tally {
            area: Some(area),
            highest,
            ..Tally::of_volume(area * self.depth, self.recipe)
        }
    }

    fn cut(&self, progress: &Progress) -> Result<Option<Section>, Error> {
        let mut writer = Writer::new(self.recipe, self.stock.clone());
        for (z, material) in &self.levels {
            self.cut_level(&mut writer, *z, material);
            progress.advance(0.0)?;
        }
        Ok(writer.finish())
    }
}
