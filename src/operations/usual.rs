//! The recipe that every kind starts from: the range of each common setting, and its default.

use super::{Operation, OperationKind, Shop};
use crate::cutting::{Edge, FeedRule};
use crate::geometry::region;
use crate::job::{
    MOST_ALLOWANCE, Recipe, Strategy, geometric_tolerance, usual_allowance, usual_helix_radius,
    usual_stepdown,
};
use crate::setup::{Hand, ToolType};
use crate::support::error::Error;
use crate::support::limits::{check_places, check_range, check_ranges};
use std::f64::consts::SQRT_2;

/// A corner larger than this share of the diameter leaves too small a flat to cut a floor with.
const MOST_CORNER: f64 = 0.4;
/// The range of the default minimum radius, in tool radii. Smaller exits waste less of each pass, so the
/// default is the smallest that the machine can follow at the nominal feed.
const MIN_RADIUS: (f64, f64) = (0.12, 0.5);
/// The default engagement on the way back, as a share of the engagement.
const RETURN_SHARE: f64 = 0.9;
/// Before a finishing pass, walls are held to this share of the stepover: in a corner, their error wraps round the tool.
const FINISH_TOLERANCE: f64 = 1.0 / 80.0;
/// Rounding may move the contact by this much, radians, and leave the engagement within its limit.
const HARMLESS_LEAN: f64 = 0.8f64.to_radians();

/// How far rounding to `unit` can move the ends of a contact of `engagement`, both in radians.
///
/// It turns the path over the twentieth of a radius that peaks are measured on, and shifts it in the tightest corners.
fn rounding_lean(unit: f64, radius: f64, engagement: f64) -> f64 {
    let lean = unit / radius * (20.0 * SQRT_2).hypot(8.0 / engagement.sin());
    // A loop in such a corner advances by about a digit, so large errors add up in full.
    lean * (1.0 + lean)
}

impl Operation {
    /// It has nowhere to go yet, and leaves nothing on its walls.
    pub(super) fn usual_recipe(&self, shop: Shop) -> Result<Recipe<'_>, Error> {
        let Self {
            tool,
            cut,
            levels,
            path,
            entry,
            ..
        } = self;
        let (machine, radius) = (shop.machine, tool.diameter / 2.0);
        tool.check()?;
        let engagement = self.nominal_engagement().radians(tool.diameter)?;
        self.check(engagement)?;
        // The chip stays as it is when the spindle's range changes the speed.
        let rpm = machine.spindle_speed(cut.rpm);
        let pace = rpm / cut.rpm;
        let feed = cut.feed * pace;
        let (precision, motion) = (shop.post.precision(radius), machine.motion(feed));
        let aim = |angle: f64| {
            let for_rounding =
                (rounding_lean(precision.unit, radius, angle) - HARMLESS_LEAN).max(0.0);
            (angle - for_rounding).max(angle / 2.0)
        };
        let return_engagement = path
            .return_engagement
            .map_or(RETURN_SHARE * engagement, f64::to_radians);
        let min_radius = motion
            .turning_radius(feed / 60.0)
            .clamp(MIN_RADIUS.0 * radius, MIN_RADIUS.1 * radius);
        let top = levels.top.or(shop.setup.top()).unwrap_or(0.0);
        Ok(Recipe {
            name: self.name.as_deref(),
            tool,
            coolant: self.coolant,
            model: self.model.as_ref(),
            levels,
            path,
            entry,
            top,
            floor: top - levels.depth + levels.floor_stock_to_leave.unwrap_or(0.0),
            stepdown: levels.stepdown.unwrap_or(usual_stepdown(tool)),
            step_up: None,
            scallop: None,
            clears: true,
            is_slotted: false,
            finishes_floors: false,
            may_set_free: self.holding.tabs == Some(0),
            tabs: None,
            through: None,
            skin: None,
            drawn: region::empty(),
            pocket: region::empty(),
            spared: region::empty(),
            stock: self
                .blank
                .stock
                .as_ref()
                .map(|stock| stock.region("stock"))
                .transpose()?,
            rpm,
            finish_feed: path.finish_feed.map_or(feed, |finish| finish * pace),
            ramp_feed: entry.ramp_feed.map(|ramp| ramp * pace),
            repairs: Vec::new(),
            remarks: Vec::new(),
            radius,
            engagement,
            aim: aim(engagement),
            return_engagement: path.both_ways.then_some(aim(return_engagement)),
            stepover: radius * (1.0 - engagement.cos()),
            min_radius: path.min_radius.unwrap_or(min_radius),
            helix_radius: entry
                .helix_diameter
                .map_or(usual_helix_radius(tool), |diameter| diameter / 2.0),
            allowance: 0.0,
            leave: 0.0,
            left_before: 0.0,
            tolerance: geometric_tolerance(radius),
            precision,
            lean: rounding_lean(precision.unit, radius, engagement),
            safe_z: shop.workpiece.top + machine.safe_height,
            feed_height: (machine.feed_height + tool.corner_radius).min(machine.safe_height),
            motion: motion.smooth(),
            timing: motion,
            feeds: self.feed_rule(shop, rpm, feed, engagement)?,
        })
    }

    fn feed_rule(
        &self,
        shop: Shop,
        rpm: f64,
        feed: f64,
        engagement: f64,
    ) -> Result<FeedRule, Error> {
        // The models of force and life are those of milling.
        let (physics, machine) = match self.tool.mills() {
            true => (&self.physics, shop.machine),
            false => (
                &Default::default(),
                &shop.machine.without_limits_on_effort(),
            ),
        };
        let edge = Edge::new(&self.tool, Some(rpm), physics.material, physics.taylor)?;
        FeedRule::new(edge, machine, feed, engagement, self.cut.max_chip)
    }

    /// Whether it is asked to end with its walls at full size.
    pub(super) fn finishes(&self) -> bool {
        self.kind == OperationKind::Finish
            || self.path.finish
            || self.levels.finish_stepdown.is_some()
    }

    /// Readies `recipe` for milling walls with a flat end: what stays on them, and what a finishing pass takes.
    pub(super) fn mill_walls(&self, recipe: &mut Recipe) -> Result<(), Error> {
        self.need_a_flat_end()?;
        let (asked, stepover) = (self.path.stock_to_leave, recipe.stepover);
        if !self.finishes() {
            (recipe.leave, recipe.left_before) = (asked, asked);
            return Ok(());
        }
        check_range(
            "stock-to-leave",
            asked,
            0.0,
            MOST_ALLOWANCE * stepover,
            "mm for a finishing pass at this engagement",
        )?;
        recipe.tolerance = recipe
            .tolerance
            .min((FINISH_TOLERANCE * stepover).max(1e-4));
        recipe.left_before = if asked == 0.0 {
            usual_allowance(stepover)
        } else {
            asked
        };
        recipe.allowance = recipe.left_before.min(recipe.most_allowance(recipe.aim));
        Ok(())
    }

    pub(super) fn need_a_flat_end(&self) -> Result<(), Error> {
        let tool = &self.tool;
        if tool.tool_type != ToolType::EndMill {
            let problem = format!(
                "a {} needs an end mill, not a {}",
                self.kind.name(),
                tool.tool_type.name()
            );
            return Err(Error::parameter("tool-type", problem));
        }
        if tool.point().is_some() {
            return Err(Error::parameter(
                "point-angle",
                "makes this a tapered ball, which only a surface can use",
            ));
        }
        if self.kind != OperationKind::Face && !Strategy::OF_POCKETS.contains(&self.path.strategy) {
            return Err(Error::parameter(
                "strategy",
                format!("{} is for kind surface", self.path.strategy.name()),
            ));
        }
        let unit = "mm to plan with this tool, which needs a flat end";
        check_range(
            "corner-radius",
            tool.corner_radius,
            0.0,
            MOST_CORNER * tool.diameter,
            unit,
        )
    }

    /// The most that may stay on its floor, mm.
    pub(super) fn within_depth(&self) -> f64 {
        self.levels.depth.min(2000.0) - 0.005
    }

    fn check(&self, engagement: f64) -> Result<(), Error> {
        let Self {
            cut,
            levels,
            path,
            entry,
            holding,
            ..
        } = self;
        if self.tool.hand == Hand::Left {
            return Err(Error::parameter(
                "hand",
                "the tool is left-handed, and programs are planned only for M3",
            ));
        }
        if path.slot.is_some() && self.kind != OperationKind::Pocket {
            return Err(Error::parameter("kind", "is for drawings, not for a slot"));
        }
        let (tool, within_depth) = (self.tool.diameter, self.within_depth());
        let goes_to_the_bottom = self.model.is_some() && levels.depth == f64::INFINITY;
        let turn_radius = (path.turn_radius != 0.0).then_some(path.turn_radius);
        check_ranges([
            (
                "depth",
                (!goes_to_the_bottom).then_some(levels.depth),
                0.005,
                2000.0,
                "mm",
            ),
            ("feed", Some(cut.feed), 1.0, 1e6, "mm/min"),
            ("rpm", Some(cut.rpm), 1.0, 500_000.0, "per minute"),
            ("top", levels.top, -1e4, 1e4, "mm"),
            ("stepdown", levels.stepdown, 0.005, 2000.0, "mm"),
            (
                "finish-stepdown",
                levels.finish_stepdown,
                0.005,
                2000.0,
                "mm",
            ),
            (
                "stock-to-leave",
                Some(path.stock_to_leave),
                0.0,
                100.0,
                "mm",
            ),
            (
                "floor-stock-to-leave",
                levels.floor_stock_to_leave,
                0.0,
                within_depth,
                "mm at this depth",
            ),
            ("finish-feed", path.finish_feed, 1.0, 1e6, "mm/min"),
            (
                "spring-passes",
                Some(path.spring_passes.into()),
                0.0,
                10.0,
                "",
            ),
            ("oversize", Some(path.oversize), -100.0, 100.0, "mm"),
            ("ramp-angle", Some(entry.ramp_angle), 0.1, 45.0, "degrees"),
            ("ramp-feed", entry.ramp_feed, 1.0, 1e6, "mm/min"),
            (
                "helix-diameter",
                entry.helix_diameter,
                0.05 * tool,
                tool,
                "mm with this tool",
            ),
            (
                "min-radius",
                path.min_radius,
                0.01 * tool,
                10.0 * tool,
                "mm with this tool",
            ),
            (
                "turn-radius",
                turn_radius,
                0.005 * tool,
                tool,
                "mm with this tool, or 0",
            ),
            ("pass-angle", path.pass_angle, -360.0, 360.0, "degrees"),
            ("lift", Some(path.lift), 0.0, 10.0, "mm"),
            (
                "previous-tool",
                self.blank.previous_tool,
                tool,
                500.0,
                "mm with this tool",
            ),
            (
                "return-engagement",
                path.return_engagement,
                5.0,
                engagement.to_degrees() + 1e-9,
                "degrees",
            ),
            ("slot-depth", path.slot_depth, 0.005, 2000.0, "mm"),
            ("tabs", holding.tabs.map(f64::from), 0.0, 1000.0, ""),
            (
                "skin",
                Some(holding.skin),
                0.0,
                within_depth,
                "mm at this depth",
            ),
        ])?;
        check_places("start", entry.starts.iter().copied())?;
        for hole in &entry.predrilled {
            check_places("predrilled", [hole.centre])?;
            check_range("predrilled", hole.diameter, 0.01, 1e4, "mm in diameter")?;
            check_ranges([("predrilled", hole.depth, 0.005, 2000.0, "mm deep")])?;
        }
        Ok(())
    }

    /// Refuses `previous-tool`, which only a pocket can take into account.
    pub(super) fn refuse_a_previous_tool(&self) -> Result<(), Error> {
        match self.blank.previous_tool {
            Some(_) => Err(Error::parameter(
                "previous-tool",
                "is for pockets; give that tool an operation of its own",
            )),
            None => Ok(()),
        }
    }
}
