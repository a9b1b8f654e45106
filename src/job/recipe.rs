//! An operation that has been checked, with every default worked out.

use super::goal::{Bounds, Scope};
use super::{Goal, Hold, Hole, Operation, OperationKind, Repair, Strategy, geometric_tolerance};
use crate::cutting::{Edge, FeedRule};
use crate::geometry::{MultiPolygon, region, without_notches};
use crate::setup::{Machine, Motion, Setup, Tool, Workpiece};
use crate::support::error::Error;
use geo::Contains;
use kurbo::Point;
use std::f64::consts::SQRT_2;

/// The range of the default minimum radius, in tool radii. Smaller exits waste less of each pass, so the
/// default is the smallest that the machine can follow at the nominal feed.
const MIN_RADIUS: (f64, f64) = (0.12, 0.5);
/// The default helix radius, in tool radii. Under one, it leaves no pip at the centre.
const HELIX_RADIUS: f64 = 0.95;
/// The deepest level of a tool whose flutes are not known, in diameters.
const USUAL_STEPDOWN: f64 = 2.0;
/// A tool that would touch a tab is lifted, and so may leave stock this many radii from it: a diameter, and a gap too short to ramp in.
const TAB_SHADE: f64 = 2.3;
/// The default engagement on the way back, as a share of the engagement.
const RETURN_SHARE: f64 = 0.9;
/// The section of the ridge between two passes of a bull nose, in squares of its corner radius, twice over for safety.
const RIDGE: f64 = 0.86;
/// The finishing pass may take this share of the stepover. Any more, and it would pass the engagement in bends.
pub(crate) const MOST_ALLOWANCE: f64 = 0.7;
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

/// What a finishing pass takes where the user has not said, mm.
pub(crate) fn usual_allowance(stepover: f64) -> f64 {
    (stepover / 5.0).min(0.2)
}

pub(crate) fn usual_helix_radius(tool: &Tool) -> f64 {
    HELIX_RADIUS * (tool.diameter / 2.0 - tool.corner_radius)
}

/// The deepest level of a pocket, where the user has not said, mm.
pub(crate) fn usual_stepdown(tool: &Tool) -> f64 {
    tool.flute_length.unwrap_or(USUAL_STEPDOWN * tool.diameter)
}

#[derive(Clone)]
pub(crate) struct Recipe<'a> {
    pub operation: &'a Operation,
    pub goal: Goal,
    /// The lowest Z that is cut at the full diameter.
    pub(super) floor: f64,
    /// The Z of the stock's bottom, if it goes through that and nothing holds the pieces from below.
    pub through: Option<f64>,
    /// What it leaves uncut, lest a piece come free.
    pub skin: Option<Hold>,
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
    pub repairs: Vec<Repair>,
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
    /// What a previous tool has left on them. The allowance may be less.
    pub left_before: f64,
    pub tolerance: f64,
    /// The program's last digit, mm.
    pub unit: f64,
    /// How far rounding to it can move the ends of the nominal contact, radians.
    pub lean: f64,
    pub safe_z: f64,
    pub feed_height: f64,
    /// What the path is shaped for, and how the controller runs it.
    pub motion: Motion,
    pub timing: Motion,

    pub feeds: FeedRule,
}

/// What an operation is cut on.
#[derive(Clone, Copy)]
pub(crate) struct Shop<'a> {
    pub machine: &'a Machine,
    pub setup: &'a Setup,
    pub workpiece: &'a Workpiece,
    /// The operations before it.
    pub earlier: &'a [Recipe<'a>],
}

impl<'a> Recipe<'a> {
    /// `unit` is the program's last digit, mm.
    pub fn new(operation: &'a Operation, shop: Shop, unit: f64) -> Result<Self, Error> {
        let Operation {
            tool,
            cut,
            path,
            entry,
            physics,
            ..
        } = operation;
        let machine = shop.machine;
        tool.check()?;
        let radius = tool.diameter / 2.0;
        let engagement = cut.engagement.radians(tool.diameter)?;
        let stepover = radius * (1.0 - engagement.cos());
        operation.check(engagement, stepover)?;

        let finishes = operation.finishes() && operation.model.is_none();
        let finest = if finishes {
            (FINISH_TOLERANCE * stepover).max(1e-4)
        } else {
            f64::MAX
        };
        let tolerance = geometric_tolerance(radius).min(finest);
        let leave = match path.stock_to_leave {
            _ if operation.model.is_some()
                || matches!(operation.kind, OperationKind::Drill | OperationKind::Face) =>
            {
                0.0
            }
            0.0 if finishes => usual_allowance(stepover),
            leave => leave,
        };
        let top = operation.levels.top.or(shop.setup.top()).unwrap_or(0.0);
        let floor = floor_of(operation, top, shop.workpiece);
        let Scope { goal, drawn, stock } = Scope::new(
            operation,
            Bounds {
                workpiece: shop.workpiece,
                earlier: shop.earlier,
                top,
                floor,
                leave,
                tolerance,
            },
        )?;

        // The chip stays as it is when the spindle's range changes the speed.
        let rpm = machine.spindle_speed(cut.rpm);
        let pace = rpm / cut.rpm;
        let feed = cut.feed * pace;
        // The models of force and life are those of milling.
        let is_drill = operation.kind == OperationKind::Drill;
        let edge = Edge::new(
            tool,
            Some(rpm),
            physics.material.filter(|_| !is_drill),
            physics.taylor.filter(|_| !is_drill),
        )?;
        let limits = if is_drill {
            &machine.without_limits_on_effort()
        } else {
            machine
        };

        let return_engagement = path
            .return_engagement
            .map_or(RETURN_SHARE * engagement, f64::to_radians);
        let aim = |angle: f64| {
            let for_rounding = (rounding_lean(unit, radius, angle) - HARMLESS_LEAN).max(0.0);
            (angle - for_rounding).max(angle / 2.0)
        };
        // A finishing lap is not steered, so only a thinner layer makes it lighter.
        let most_allowance = MOST_ALLOWANCE * radius * (1.0 - aim(engagement).cos());
        let full_feed_radius = machine.motion(feed).turning_radius(feed / 60.0);
        let mut recipe = Self {
            operation,
            goal,
            floor,
            through: None,
            skin: None,
            pocket: without_notches(&drawn, -radius, tolerance / 12.0),
            drawn,
            stock,
            top,
            rpm,
            finish_feed: path.finish_feed.map_or(feed, |finish| finish * pace),
            ramp_feed: entry.ramp_feed.map(|ramp| ramp * pace),
            repairs: Vec::new(),
            radius,
            engagement,
            aim: aim(engagement),
            return_engagement: path.both_ways.then_some(aim(return_engagement)),
            stepover,
            min_radius: path
                .min_radius
                .unwrap_or(full_feed_radius.clamp(MIN_RADIUS.0 * radius, MIN_RADIUS.1 * radius)),
            helix_radius: entry
                .helix_diameter
                .map_or(usual_helix_radius(tool), |diameter| diameter / 2.0),
            lift: path.lift,
            allowance: if finishes {
                leave.min(most_allowance)
            } else {
                0.0
            },
            leave: if finishes { 0.0 } else { leave },
            left_before: leave,
            tolerance,
            unit,
            lean: rounding_lean(unit, radius, engagement),
            safe_z: shop.workpiece.top + machine.safe_height,
            feed_height: (machine.feed_height + tool.corner_radius).min(machine.safe_height),
            motion: machine.motion(feed).smooth(),
            timing: machine.motion(feed),
            feeds: FeedRule::new(edge, limits, feed, engagement, cut.max_chip)?,
        };
        recipe.check(shop)?;
        if recipe.has_shallow_slots() {
            recipe.feeds.depth = Some(recipe.level_depth());
        }
        if operation.model.is_some() && cut.max_chip.is_some() {
            recipe.feeds.faster_under = Some(recipe.level_depth());
        }
        // Links may cross the ridges that a bull nose has yet to take off the floor.
        let over_ridges = recipe.removal_rate() / (RIDGE * tool.corner_radius.powi(2));
        recipe.feeds.fastest = recipe.feeds.fastest.min(over_ridges.max(feed));
        Ok(recipe)
    }

    pub fn floor(&self) -> f64 {
        self.floor
    }

    /// The lowest Z of the tool's tip.
    pub fn lowest(&self) -> f64 {
        self.floor - self.operation.tool.overrun()
    }

    /// The lowest Z that is cut with the tool's centre at `point`.
    pub fn floor_at(&self, point: Point) -> f64 {
        match &self.skin {
            Some(skin) if skin.region.contains(&region::coord(point)) => skin.top,
            _ => self.floor,
        }
    }

    /// Its tabs and its skin, the higher first.
    pub fn holds(&self) -> Vec<Hold> {
        let tabs = match &self.goal {
            Goal::Profile(profile) if !profile.tabs.0.is_empty() => Some(Hold {
                region: profile.tabs.clone(),
                top: profile.tab_top,
                shade: TAB_SHADE * self.radius + self.left_before,
            }),
            _ => None,
        };
        let mut holds: Vec<Hold> = tabs.into_iter().chain(self.skin.clone()).collect();
        holds.sort_by(|a, b| b.top.total_cmp(&a.top));
        holds
    }

    /// Whether it cuts at full width in shallow passes.
    pub fn is_slotted(&self) -> bool {
        matches!(self.goal, Goal::Profile(_)) && self.operation.profiling.channel_width.is_none()
    }

    /// Whether any of it may.
    pub fn has_shallow_slots(&self) -> bool {
        self.is_slotted() || (self.operation.path.slot_clearing && self.holds_engagement())
    }

    /// The deepest pass at full width, mm.
    pub fn slot_depth(&self) -> f64 {
        let at_nominal_rate =
            self.removal_rate() / (2.0 * self.radius * self.feeds.chip.min(self.feeds.nominal));
        self.operation
            .profiling
            .slot_depth
            .unwrap_or(at_nominal_rate.min(self.radius))
            .min(self.deepest_level())
    }

    /// How many passes a slot takes through `height`.
    pub fn slot_passes(&self, height: f64) -> usize {
        (height / self.slot_depth() - 1e-6).ceil().max(1.0) as usize
    }

    pub fn hole_floor(&self, hole: &Hole) -> f64 {
        self.top
            - hole
                .depth
                .unwrap_or(self.operation.levels.depth.min(2000.0))
    }

    /// How many equal levels it takes to cut `height`.
    pub fn level_count(&self, height: f64) -> f64 {
        (height / self.deepest_level() - 1e-9).ceil().max(1.0)
    }

    /// No level is deeper, mm.
    pub fn deepest_level(&self) -> f64 {
        let tool = &self.operation.tool;
        let usual = match self.goal {
            Goal::Model(_) => usual_stepdown(tool).min(tool.diameter),
            Goal::Drills(_) => f64::MAX,
            _ => usual_stepdown(tool),
        };
        self.operation
            .levels
            .stepdown
            .unwrap_or(usual)
            .min(self.top - self.floor())
    }

    /// The depth of the nominal cut, mm.
    pub fn level_depth(&self) -> f64 {
        let height = self.top - self.floor();
        if self.operation.model.is_some() {
            self.deepest_level()
        } else {
            height / self.level_count(height)
        }
    }

    /// The removal rate of the nominal cut, mm³/min.
    pub fn removal_rate(&self) -> f64 {
        (self.feeds.nominal * self.stepover * self.level_depth())
            .min(self.feeds.max_removal.unwrap_or(f64::MAX))
    }

    /// Whether the path promises to stay within the engagement.
    pub fn holds_engagement(&self) -> bool {
        self.operation.path.strategy == Strategy::Adaptive
            && !self.is_slotted()
            && !matches!(self.goal, Goal::Drills(_) | Goal::Bores(_))
    }
}

fn floor_of(operation: &Operation, top: f64, workpiece: &Workpiece) -> f64 {
    let whole = top - operation.levels.depth;
    let on_floor = operation.levels.floor_stock_to_leave.unwrap_or(0.0);
    match (&operation.model, operation.kind) {
        (Some(model), _) => whole.max(workpiece.bottom.unwrap_or(model.bottom())),
        (_, OperationKind::Finish | OperationKind::Drill) => whole,
        (_, OperationKind::Profile) if operation.profiling.skin > 0.0 => {
            (whole + on_floor).max(workpiece.bottom.unwrap_or(whole) + operation.profiling.skin)
        }
        _ => whole + on_floor,
    }
}
