//! An operation that has been checked, with every default worked out.

use super::{Hole, Operation, Strategy, geometric_tolerance, round_boss};
use crate::cutting::{Edge, FeedRule};
use crate::geometry::{MultiPolygon, region, without_notches};
use crate::setup::{Machine, Motion, Setup, Workpiece};
use crate::support::error::Error;
use crate::support::limits::{self, check_limit, check_range};
use geo::Area;
use std::f64::consts::SQRT_2;

/// The range of the default minimum radius, in tool radii. Smaller exits waste less of each pass, so the
/// default is the smallest that the machine can follow at the nominal feed.
const MIN_RADIUS: (f64, f64) = (0.12, 0.5);
/// The default helix radius, in tool radii. Under one, it leaves no pip at the centre.
const HELIX_RADIUS: f64 = 0.95;
/// The default engagement on the way back, as a share of the engagement.
const RETURN_SHARE: f64 = 0.9;
/// The room round the stock of a boss, in tool radii.
const ROOM_OUTSIDE: f64 = 3.0;
/// The finishing pass may take this share of the stepover. Any more, and it would pass the engagement in bends.
const MOST_ALLOWANCE: f64 = 0.7;
/// Before a finishing pass, walls are held to this share of the stepover: in a corner, their error wraps round the tool.
const FINISH_TOLERANCE: f64 = 1.0 / 80.0;
/// Rounding may move the contact by this much, radians, and leave the engagement within its limit.
const HARMLESS_LEAN: f64 = 0.8f64.to_radians();

/// Each degree of caution lowers the engagement that is aimed at by this share.
const CAUTION: f64 = 0.03;

/// How far rounding to `unit` can move the ends of a contact of `engagement`, both in radians.
///
/// It turns the path over the twentieth of a radius that peaks are measured on, and shifts it in the tightest corners.
fn rounding_lean(unit: f64, radius: f64, engagement: f64) -> f64 {
    unit / radius * (20.0 * SQRT_2).hypot(8.0 / engagement.sin())
}

pub(crate) struct Recipe<'a> {
    pub operation: &'a Operation,
    /// Where the tool may go, before any stock to leave.
    pub drawn: MultiPolygon,
    /// The same without the notches that the tool cannot feel.
    pub pocket: MultiPolygon,
    /// The outline that the operation gives the stock.
    pub stock: Option<MultiPolygon>,
    /// The Z that the depth is measured from.
    pub top: f64,
    /// The spindle speed, within the machine's range.
    pub rpm: f64,
    pub finish_feed: f64,
    pub ramp_feed: Option<f64>,
    /// How many plans have failed their check.
    pub caution: u8,
    pub radius: f64,
    /// Radians, as are the next two.
    pub engagement: f64,
    /// The engagement to plan for: less, where rounding the program would take it past its limit.
    pub aim: f64,
    pub return_engagement: Option<f64>,
    pub stepover: f64,
    pub min_radius: f64,
    pub helix_radius: f64,
    pub lift: f64,
    /// What the finishing pass takes.
    pub allowance: f64,
    /// What stays on the walls at the end.
    pub leave: f64,
    pub tolerance: f64,
    /// The program's last digit, mm.
    pub unit: f64,
    /// How far rounding to it can move the ends of the nominal contact, radians.
    pub lean: f64,
    pub safe_z: f64,
    pub feed_height: f64,
    pub motion: Motion,
    pub feeds: FeedRule,
}

/// What an operation is cut on.
#[derive(Clone, Copy)]
pub(crate) struct Shop<'a> {
    pub machine: &'a Machine,
    pub setup: &'a Setup,
    pub workpiece: &'a Workpiece,
}

impl<'a> Recipe<'a> {
    /// `unit` is the program's last digit, mm.
    pub fn new(operation: &'a Operation, shop: Shop, unit: f64, caution: u8) -> Result<Self, Error> {
        let Operation { tool, cut, path, entry, physics, .. } = operation;
        let machine = shop.machine;
        tool.check()?;
        let radius = tool.diameter / 2.0;
        let engagement = cut.engagement.radians(tool.diameter)?;
        let stepover = radius * (1.0 - engagement.cos());
        check_figures(operation, engagement, stepover)?;

        let finest = if path.finish { (FINISH_TOLERANCE * stepover).max(1e-4) } else { f64::MAX };
        let tolerance = geometric_tolerance(radius).min(finest);
        let stock = operation.blank.stock.as_ref().map(|stock| stock.region("stock")).transpose()?;
        let mut drawn = operation.pocket.region("pocket")?;
        if operation.blank.outside {
            let blank = stock.as_ref().or(shop.workpiece.extent.as_ref());
            drawn = round_boss(&drawn, blank, ROOM_OUTSIDE * radius + path.stock_to_leave)?;
        }

        // The chip stays as it is when the spindle's range changes the speed.
        let rpm = machine.spindle_speed(cut.rpm);
        let pace = rpm / cut.rpm;
        let feed = cut.feed * pace;
        let edge = Edge::new(tool, Some(rpm), physics.material, physics.taylor)?;
        let allowance = if path.stock_to_leave > 0.0 { path.stock_to_leave } else { (stepover / 5.0).min(0.2) };
        let return_engagement = path.return_engagement.map_or(RETURN_SHARE * engagement, f64::to_radians);
        let aim = |angle: f64| {
            let for_rounding = (rounding_lean(unit, radius, angle) - HARMLESS_LEAN).max(0.0);
            (angle - for_rounding).max(angle / 2.0) * (1.0 - CAUTION * f64::from(caution))
        };
        let full_feed_radius = (feed / 60.0).powi(2) / machine.acceleration;
        let recipe = Self {
            operation,
            pocket: without_notches(&drawn, -radius, tolerance / 12.0),
            drawn,
            stock,
            top: operation.levels.top.or(shop.setup.top()).unwrap_or(0.0),
            rpm,
            finish_feed: path.finish_feed.map_or(feed, |finish| finish * pace),
            ramp_feed: entry.ramp_feed.map(|ramp| ramp * pace),
            caution,
            radius,
            engagement,
            aim: aim(engagement),
            return_engagement: path.both_ways.then_some(aim(return_engagement)),
            stepover,
            min_radius: path.min_radius.unwrap_or(full_feed_radius.clamp(MIN_RADIUS.0 * radius, MIN_RADIUS.1 * radius)),
            helix_radius: entry.helix_diameter.map_or(HELIX_RADIUS * radius, |diameter| diameter / 2.0),
            // Coming down from a lift, the tool can graze a sliver that a level link would only brush.
            lift: if caution == 0 { path.lift } else { 0.0 },
            allowance: if path.finish { allowance } else { 0.0 },
            leave: if path.finish { 0.0 } else { path.stock_to_leave },
            tolerance,
            unit,
            lean: rounding_lean(unit, radius, engagement),
            safe_z: shop.workpiece.top + machine.safe_height,
            feed_height: machine.feed_height.min(machine.safe_height),
            motion: machine.motion(feed),
            feeds: FeedRule::new(edge, machine, feed, engagement, cut.max_chip)?,
        };
        recipe.check_size(shop.workpiece)?;
        Ok(recipe)
    }

    pub fn floor(&self) -> f64 {
        self.top - self.operation.levels.depth + self.operation.levels.floor_stock_to_leave
    }

    pub fn hole_floor(&self, hole: &Hole) -> f64 {
        self.top - hole.depth.unwrap_or(self.operation.levels.depth)
    }

    /// How many equal levels it takes to cut `height`.
    pub fn level_count(&self, height: f64) -> f64 {
        (height / self.deepest_level() - 1e-9).ceil().max(1.0)
    }

    /// No level is deeper, mm.
    pub fn deepest_level(&self) -> f64 {
        self.operation.levels.stepdown.unwrap_or(f64::MAX).min(self.top - self.floor())
    }

    /// The depth of the nominal cut, mm.
    pub fn level_depth(&self) -> f64 {
        let height = self.top - self.floor();
        height / self.level_count(height)
    }

    /// The removal rate of the nominal cut, mm³/min.
    pub fn removal_rate(&self) -> f64 {
        self.feeds.nominal * self.stepover * self.level_depth()
    }

    /// Whether the path promises to stay within the engagement.
    pub fn holds_engagement(&self) -> bool {
        self.operation.path.strategy == Strategy::Adaptive
    }

    fn check_size(&self, workpiece: &Workpiece) -> Result<(), Error> {
        let height = workpiece.top - self.floor();
        let levels = self.level_count(self.top - self.floor());
        check_limit("the number of levels", levels, limits::LEVELS as f64)?;
        if let Some(length) = self.operation.tool.flute_length.filter(|&length| self.level_depth() > length + 1e-9) {
            let problem =
                format!("{length} mm is less than a level of {:.3} mm; give a smaller stepdown", self.level_depth());
            return Err(Error::parameter("flute-length", problem));
        }
        let size = region::bounds(&self.pocket).size().max_side();
        check_limit("the pocket's size over the tool's diameter", size / (2.0 * self.radius), limits::SIZE_OVER_TOOL)?;
        check_limit("the pocket's size over the stepover", size / self.stepover, limits::SIZE_OVER_STEPOVER)?;
        let ramps = self.pocket.0.len() as f64 * height / self.operation.entry.ramp_angle.to_radians().tan();
        let stock = self.stock.as_ref().or(workpiece.extent.as_ref()).unwrap_or(&self.pocket);
        let length = levels * stock.unsigned_area().min(self.pocket.unsigned_area()) / self.stepover + ramps;
        check_limit("the path's length over the tool's diameter", length / (2.0 * self.radius), limits::PATH_OVER_TOOL)
    }
}

fn check_figures(operation: &Operation, engagement: f64, stepover: f64) -> Result<(), Error> {
    let (tool, depth) = (operation.tool.diameter, operation.levels.depth);
    let figures = [
        ("depth", Some(depth), 0.005, 2000.0, "mm"),
        ("feed", Some(operation.cut.feed), 1.0, 1e6, "mm/min"),
        ("rpm", Some(operation.cut.rpm), 1.0, 500_000.0, "per minute"),
        ("top", operation.levels.top, -1e4, 1e4, "mm"),
        ("stepdown", operation.levels.stepdown, 0.005, 2000.0, "mm"),
        ("stock-to-leave", Some(operation.path.stock_to_leave), 0.0, 100.0, "mm"),
        ("floor-stock-to-leave", Some(operation.levels.floor_stock_to_leave), 0.0, depth - 0.005, "mm at this depth"),
        ("finish-feed", operation.path.finish_feed, 1.0, 1e6, "mm/min"),
        ("ramp-angle", Some(operation.entry.ramp_angle), 0.1, 45.0, "degrees"),
        ("ramp-feed", operation.entry.ramp_feed, 1.0, 1e6, "mm/min"),
        ("helix-diameter", operation.entry.helix_diameter, 0.05 * tool, tool, "mm with this tool"),
        ("min-radius", operation.path.min_radius, 0.01 * tool, 10.0 * tool, "mm with this tool"),
        ("lift", Some(operation.path.lift), 0.0, 10.0, "mm"),
        ("previous-tool", operation.blank.previous_tool, tool, 500.0, "mm with this tool"),
        ("return-engagement", operation.path.return_engagement, 5.0, engagement.to_degrees() + 1e-9, "degrees"),
    ];
    for (name, value, low, high, unit) in figures {
        value.map_or(Ok(()), |value| check_range(name, value, low, high, unit))?;
    }
    if operation.path.finish {
        let unit = "mm for a finishing pass at this engagement";
        check_range("stock-to-leave", operation.path.stock_to_leave, 0.0, MOST_ALLOWANCE * stepover, unit)?;
    }
    let holes = operation.entry.predrilled.iter().map(|hole| ("predrilled", &hole.centre));
    for (name, point) in operation.entry.starts.iter().map(|point| ("start", point)).chain(holes) {
        [point.x, point.y]
            .iter()
            .try_for_each(|&at| check_range(name, at, -limits::COORDINATE, limits::COORDINATE, "mm"))?;
    }
    for hole in &operation.entry.predrilled {
        check_range("predrilled", hole.diameter, 0.01, 1e4, "mm in diameter")?;
        hole.depth.map_or(Ok(()), |depth| check_range("predrilled", depth, 0.005, 2000.0, "mm deep"))?;
    }
    Ok(())
}
