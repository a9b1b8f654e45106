//! An operation that has been checked, with every default worked out.

use super::{Operation, Strategy, geometric_tolerance, round_boss};
use crate::cutting::{Edge, FeedRule};
use crate::geometry::{MultiPolygon, region, without_notches};
use crate::setup::{Machine, Motion};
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
    /// Where there is material in the pocket before the job, if not everywhere.
    pub stock: Option<MultiPolygon>,
    pub radius: f64,
    /// Radians, as are the next two.
    pub engagement: f64,
    /// The engagement to plan for: less, where rounding the program would take it past its limit.
    pub aim: f64,
    pub return_engagement: Option<f64>,
    pub stepover: f64,
    pub min_radius: f64,
    pub helix_radius: f64,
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
    pub motion: Motion,
    pub feeds: FeedRule,
}

impl<'a> Recipe<'a> {
    /// `highest` is the Z of the highest stock in the job, and `unit` is the program's last digit.
    pub fn new(operation: &'a Operation, machine: &Machine, highest: f64, unit: f64) -> Result<Self, Error> {
        machine.check()?;
        operation.tool.check()?;
        let radius = operation.tool.diameter / 2.0;
        let engagement = operation.cut.engagement.radians(operation.tool.diameter)?;
        let stepover = radius * (1.0 - engagement.cos());
        check_figures(operation, engagement, stepover)?;
        let finest = if operation.path.finish { (FINISH_TOLERANCE * stepover).max(1e-4) } else { f64::MAX };
        let tolerance = geometric_tolerance(radius).min(finest);
        let (drawn, stock) = regions(operation, tolerance)?;
        let edge =
            Edge::new(&operation.tool, Some(operation.cut.rpm), operation.physics.material, operation.physics.taylor)?;
        let allowance =
            if operation.path.stock_to_leave > 0.0 { operation.path.stock_to_leave } else { (stepover / 5.0).min(0.2) };
        let return_engagement = operation.path.return_engagement.map_or(RETURN_SHARE * engagement, f64::to_radians);
        let aim = |angle: f64| (angle - (rounding_lean(unit, radius, angle) - HARMLESS_LEAN).max(0.0)).max(angle / 2.0);
        let full_feed_radius = (operation.cut.feed / 60.0).powi(2) / machine.acceleration;
        let recipe = Self {
            operation,
            pocket: without_notches(&drawn, -radius, tolerance / 12.0),
            drawn,
            stock,
            radius,
            engagement,
            aim: aim(engagement),
            return_engagement: operation.path.both_ways.then_some(aim(return_engagement)),
            stepover,
            min_radius: operation
                .path
                .min_radius
                .unwrap_or(full_feed_radius.clamp(MIN_RADIUS.0 * radius, MIN_RADIUS.1 * radius)),
            helix_radius: operation.entry.helix_diameter.map_or(HELIX_RADIUS * radius, |diameter| diameter / 2.0),
            allowance: if operation.path.finish { allowance } else { 0.0 },
            leave: if operation.path.finish { 0.0 } else { operation.path.stock_to_leave },
            tolerance,
            unit,
            lean: rounding_lean(unit, radius, engagement),
            safe_z: highest + machine.safe_height,
            motion: machine.motion(operation.cut.feed),
            feeds: FeedRule::new(edge, machine, operation.cut.feed, engagement, operation.cut.max_chip)?,
        };
        recipe.check_size()?;
        Ok(recipe)
    }

    pub fn floor(&self) -> f64 {
        self.operation.levels.top - self.operation.levels.depth + self.operation.levels.floor_stock_to_leave
    }

    /// How many equal levels it takes to cut `height`.
    pub fn level_count(&self, height: f64) -> f64 {
        self.operation.levels.stepdown.map_or(1.0, |stepdown| (height / stepdown - 1e-9).ceil().max(1.0))
    }

    /// Whether the path promises to stay within the engagement.
    pub fn holds_engagement(&self) -> bool {
        self.operation.path.strategy == Strategy::Adaptive
    }

    /// Where the plan must depart from the settings.
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        let capped = self.feeds.fastest < self.operation.cut.feed;
        let lowered = self.holds_engagement() && self.aim < 0.98 * self.engagement;
        let coarse = || {
            let aim = self.aim.to_degrees();
            format!(
                "the controller's last digit is coarse for this tool, so the path aims at an engagement of {aim:.1}°"
            )
        };
        capped
            .then(|| "the feed is above the link feed, which caps it".to_owned())
            .into_iter()
            .chain(lowered.then(coarse))
    }

    fn check_size(&self) -> Result<(), Error> {
        let height = self.operation.levels.top - self.floor();
        let levels = self.level_count(height);
        check_limit("the number of levels", levels, limits::LEVELS as f64)?;
        if let Some(length) = self.operation.tool.flute_length.filter(|&length| height / levels > length + 1e-9) {
            let problem =
                format!("{length} mm is less than a level of {:.3} mm; give a smaller stepdown", height / levels);
            return Err(Error::parameter("flute-length", problem));
        }
        let size = region::bounds(&self.pocket).size().max_side();
        check_limit("the pocket's size over the tool's diameter", size / (2.0 * self.radius), limits::SIZE_OVER_TOOL)?;
        check_limit("the pocket's size over the stepover", size / self.stepover, limits::SIZE_OVER_STEPOVER)?;
        let ramps = self.pocket.0.len() as f64 * height / self.operation.entry.ramp_angle.to_radians().tan();
        let length = levels * self.stock.as_ref().unwrap_or(&self.pocket).unsigned_area() / self.stepover + ramps;
        check_limit("the path's length over the tool's diameter", length / (2.0 * self.radius), limits::PATH_OVER_TOOL)
    }
}

fn check_figures(operation: &Operation, engagement: f64, stepover: f64) -> Result<(), Error> {
    let (tool, depth) = (operation.tool.diameter, operation.levels.depth);
    let figures = [
        ("depth", Some(depth), 0.005, 2000.0, "mm"),
        ("feed", Some(operation.cut.feed), 1.0, 1e6, "mm/min"),
        ("top", Some(operation.levels.top), -1e4, 1e4, "mm"),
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
    operation
        .entry
        .predrilled
        .iter()
        .try_for_each(|hole| check_range("predrilled", hole.diameter, 0.01, 1e4, "mm in diameter"))
}

/// Where the tool may go, and where in that there is material.
fn regions(operation: &Operation, tolerance: f64) -> Result<(MultiPolygon, Option<MultiPolygon>), Error> {
    let drawn = operation.pocket.region("pocket")?;
    let stock = operation.blank.stock.as_ref().map(|stock| stock.region("stock")).transpose()?;
    let room = ROOM_OUTSIDE * operation.tool.diameter / 2.0 + operation.path.stock_to_leave;
    let pocket = if operation.blank.outside { round_boss(&drawn, stock.as_ref(), room)? } else { drawn };
    let mut stock = stock.map(|stock| region::intersection(&stock, &pocket));
    for &super::groups::Hole { centre, diameter } in &operation.entry.predrilled {
        let hole = region::capsule(centre, centre, diameter / 2.0, tolerance / 4.0).into();
        stock = Some(region::difference(stock.as_ref().unwrap_or(&pocket), &hole));
    }
    Ok((pocket, stock))
}
