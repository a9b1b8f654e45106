//! Operations whose settings are sound, but which cannot be cut as the work stands.

use super::Recipe;
use crate::geometry::region::{self, intersection};
use crate::setup::Workpiece;
use crate::support::error::Error;
use crate::support::limits::{self, check_limit};
use crate::support::units::Quantity;
use geo::Area;

impl Recipe<'_> {
    pub fn check(&self, workpiece: &Workpiece) -> Result<(), Error> {
        self.check_depth(workpiece)?;
        self.check_size(workpiece)?;
        self.check_flutes()
    }

    fn check_depth(&self, workpiece: &Workpiece) -> Result<(), Error> {
        if self.height() < 0.005 - 1e-9 {
            let problem =
                "leaves nothing to cut above the floor's stock, the skin or the stock's bottom";
            return Err(Error::parameter("depth", problem));
        }
        let below = workpiece.bottom.map_or(0.0, |bottom| bottom - self.floor);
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
        let height = workpiece.top - self.floor;
        let levels = match self.step_up {
            Some(step) => (height / step.min(self.deepest_level())).ceil(),
            None if self.is_slotted => (height / self.slot_depth()).ceil(),
            None => self.level_count(self.height()),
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
        let slope = if self.tool.mills() {
            self.entry.ramp_angle.to_radians().tan()
        } else {
            1.0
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
        let level = self.level_depth();
        let Some(length) = self
            .tool
            .flute_length
            .filter(|length| level > length + 1e-9)
        else {
            return Ok(());
        };
        let (flutes, level) = (
            Quantity::length("flutes", length),
            Quantity::length("level", level).to(3),
        );
        let problem = match self.tool.mills() {
            true => say!(
                "short_flutes",
                "{} is less than a level of {}; give a smaller stepdown",
                flutes,
                level
            ),
            false => say!(
                "short_flutes",
                "{} is less than the hole's depth of {}",
                flutes,
                level
            ),
        };
        Err(Error::parameter("flute-length", problem))
    }

    /// Refuses a slot `at` a place, if it is `depth` deep and the shank would be in it.
    pub fn check_slot(&self, depth: f64, at: kurbo::Point) -> Result<(), Error> {
        match self.tool.deepest_slot() {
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

    /// Refuses work of this `kind`, which cannot go round a fixture, if one is in its way.
    pub fn check_fixtures(&self, workpiece: &Workpiece, kind: &str) -> Result<(), Error> {
        for keep_out in workpiece.keep_outs(self.tool, self.lowest(), self.tolerance) {
            if let Some(clash) = intersection(&keep_out, &self.drawn).0.first() {
                let at = region::bounds(clash).center();
                return Err(Error::parameter(
                    "fixture",
                    say!(
                        "in_the_way",
                        "is in the way of the {} at {}",
                        kind.to_owned(),
                        at
                    ),
                ));
            }
        }
        Ok(())
    }
}
