//! Operations whose settings are sound, but which cannot be cut as the work stands.

use super::{Goal, OperationKind, Recipe, Shop};
use crate::geometry::MultiPolygon;
use crate::geometry::region::{self, difference, grow, intersection};
use crate::setup::Workpiece;
use crate::support::error::Error;
use crate::support::limits::{self, check_limit};
use crate::support::units::Quantity;
use geo::Area;

/// A channel under this many diameters is cut as a slot.
const NARROW: f64 = 1.1;

impl Recipe<'_> {
    pub(super) fn check(&self, shop: Shop) -> Result<(), Error> {
        self.check_depth(shop.workpiece)?;
        self.check_size(shop.workpiece)?;
        self.check_flutes()?;
        self.check_fixtures(shop.workpiece)?;
        self.check_roughed(shop.earlier)
    }

    fn check_depth(&self, workpiece: &Workpiece) -> Result<(), Error> {
        if self.top - self.floor() < 0.005 - 1e-9 {
            let problem =
                "leaves nothing to cut above the floor's stock, the skin or the stock's bottom";
            return Err(Error::parameter("depth", problem));
        }
        let below = workpiece.bottom.map_or(0.0, |bottom| bottom - self.floor());
        if below > workpiece.below_stock + 1e-6 {
            let problem = say!(
                "below_stock",
                "the floor is {} below the stock; if there is room to cut there, give --below-stock",
                Quantity::length("below", below).to(3)
            );
            return Err(Error::parameter("depth", problem));
        }
        Ok(())
    }

    fn check_size(&self, workpiece: &Workpiece) -> Result<(), Error> {
        let height = workpiece.top - self.floor();
        let levels = match &self.goal {
            Goal::Model(solid) => (height / solid.step.min(self.deepest_level())).ceil(),
            _ if self.is_slotted() => (height / self.slot_depth()).ceil(),
            _ => self.level_count(self.top - self.floor()),
        };
        check_limit("the number of levels", levels, limits::LEVELS as f64)?;
        let size = region::bounds(&self.pocket).size().max_side();
        check_limit(
            "the pocket's size over the tool's diameter",
            size / (2.0 * self.radius),
            limits::SIZE_OVER_TOOL,
        )?;
        check_limit(
            "the pocket's size over the stepover",
            size / self.stepover,
            limits::SIZE_OVER_STEPOVER,
        )?;
        let slope = if matches!(self.goal, Goal::Drills(_)) {
            1.0
        } else {
            self.operation.entry.ramp_angle.to_radians().tan()
        };
        let ramps = self.pocket.0.len() as f64 * height / slope;
        let stock = self
            .stock
            .as_ref()
            .or(workpiece.extent.as_ref())
            .unwrap_or(&self.pocket);
        let length =
            levels * stock.unsigned_area().min(self.pocket.unsigned_area()) / self.stepover + ramps;
        check_limit(
            "the path's length over the tool's diameter",
            length / (2.0 * self.radius),
            limits::PATH_OVER_TOOL,
        )
    }

    fn check_flutes(&self) -> Result<(), Error> {
        let Some(length) = self.operation.tool.flute_length else {
            return Ok(());
        };
        let level = self.level_depth();
        if level > length + 1e-9 {
            let (flutes, level) = (
                Quantity::length("flutes", length),
                Quantity::length("level", level).to(3),
            );
            let problem = match self.goal {
                Goal::Drills(_) => say!(
                    "short_flutes",
                    "{} is less than the hole's depth of {}",
                    flutes,
                    level
                ),
                _ => say!(
                    "short_flutes",
                    "{} is less than a level of {}; give a smaller stepdown",
                    flutes,
                    level
                ),
            };
            return Err(Error::parameter("flute-length", problem));
        }
        let depth = self.top - self.floor();
        if matches!(self.goal, Goal::Pocket) && self.operation.path.allow_slotting && depth > length
        {
            let reached =
                |radius: f64| region::open(&self.pocket, radius + self.leave, self.tolerance);
            let narrow = difference(
                &reached(self.radius - self.tolerance),
                &reached(NARROW * self.radius),
            );
            if let Some(channel) = grow(&narrow, -self.radius / 2.0, self.tolerance).0.first() {
                return self.check_slot(depth, region::point(channel.exterior()[0]));
            }
        }
        Ok(())
    }

    /// Refuses a slot `at` a place, if it is `depth` deep and the shank would be in it.
    pub fn check_slot(&self, depth: f64, at: kurbo::Point) -> Result<(), Error> {
        match self.operation.tool.deepest_slot() {
            Some(length) if depth > length + 1e-6 => Err(Error::parameter(
                "flute-length",
                say!(
                    "shank_in_slot",
                    "the slot at {} is {} deep, so the shank would rub on both sides above flutes of {}; \
                     give a longer tool, a narrower --shank-diameter, or a profile a --channel-width",
                    at,
                    Quantity::length("depth", depth).to(3),
                    Quantity::length("flutes", length)
                ),
            )),
            _ => Ok(()),
        }
    }

    /// Refuses a hole or a slot that a fixture is in the way of. Other work leaves the stock there.
    fn check_fixtures(&self, workpiece: &Workpiece) -> Result<(), Error> {
        if !self.is_slotted() && !matches!(self.goal, Goal::Drills(_) | Goal::Bores(_)) {
            return Ok(());
        }
        for fixture in &workpiece.fixtures {
            let Some(keep_out) =
                fixture.keep_out(&self.operation.tool, self.lowest(), self.tolerance)
            else {
                continue;
            };
            if let Some(clash) = intersection(&keep_out, &self.drawn).0.first() {
                let (kind, at) = (self.operation.kind.name(), region::bounds(clash).center());
                return Err(Error::parameter(
                    "fixture",
                    say!("in_the_way", "is in the way of the {} at {}", kind, at),
                ));
            }
        }
        Ok(())
    }

    /// Refuses to finish a pocket that nothing has roughed: the user takes it for empty, and it may not be meant at all.
    fn check_roughed(&self, earlier: &[Recipe]) -> Result<(), Error> {
        if self.operation.kind != OperationKind::Finish
            || self.operation.blank.previous_tool.is_some()
        {
            return Ok(());
        }
        let clears = |recipe: &&Recipe| {
            !matches!(
                recipe.operation.kind,
                OperationKind::Drill | OperationKind::Face | OperationKind::Profile
            )
        };
        let roughed = region::union_of(
            earlier
                .iter()
                .filter(clears)
                .flat_map(|recipe| recipe.drawn.clone()),
        );
        for pocket in &self.drawn {
            let centres = grow(
                &MultiPolygon::from(pocket.clone()),
                -self.radius,
                self.tolerance,
            );
            if let Some(room) = centres.0.first()
                && intersection(&pocket.clone().into(), &roughed).0.is_empty()
            {
                let problem = say!(
                    "not_roughed",
                    "must be given if another program has roughed the pocket at {}; no earlier operation does",
                    region::point(room.exterior()[0])
                );
                return Err(Error::parameter("previous-tool", problem));
            }
        }
        Ok(())
    }
}
