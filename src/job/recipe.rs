//! An operation that has been checked, with every default worked out.

use super::{Entry, Hold, Hole, Levels, Path, Repair, Strategy};
use crate::cutting::FeedRule;
use crate::geometry::solid::Model;
use crate::geometry::{MultiPolygon, region, without_notches};
use crate::program::gcode::Precision;
use crate::program::toolpath::Coolant;
use crate::setup::{Motion, Tool};
use crate::support::diagnostic::Diagnostic;
use geo::Contains;
use kurbo::Point;

/// The default helix radius, in tool radii. Under one, it leaves no pip at the centre.
const HELIX_RADIUS: f64 = 0.95;
/// The deepest level of a tool whose flutes are not known, in diameters.
const USUAL_STEPDOWN: f64 = 2.0;
/// The section of the ridge between two passes of a bull nose, in squares of its corner radius, twice over for safety.
const RIDGE: f64 = 0.86;
/// The deepest skim, in tool radii.
const SKIM: f64 = 0.35;
/// The finishing pass may take this share of the stepover. Any more, and it would pass the engagement in bends.
pub(crate) const MOST_ALLOWANCE: f64 = 0.7;

/// What a finishing pass takes where the user has not said, mm.
pub(crate) fn usual_allowance(stepover: f64) -> f64 {
    (stepover / 5.0).min(0.2)
}

pub(crate) fn usual_helix_radius(tool: &Tool) -> f64 {
    HELIX_RADIUS * tool.nose().flat
}

/// The deepest level of a pocket, where the user has not said, mm.
pub(crate) fn usual_stepdown(tool: &Tool) -> f64 {
    tool.flute_length.unwrap_or(USUAL_STEPDOWN * tool.diameter)
}

#[derive(Clone)]
pub(crate) struct Recipe<'a> {
    pub name: Option<&'a str>,
    pub tool: &'a Tool,
    pub coolant: Coolant,
    pub model: Option<&'a Model>,
    pub levels: &'a Levels,
    pub path: &'a Path,
    pub entry: &'a Entry,
    /// The lowest Z that is cut at the full diameter.
    pub floor: f64,
    /// No level is deeper, however far down the floor is, mm.
    pub stepdown: f64,
    /// The height of the steps back up each level, if it has any.
    pub step_up: Option<f64>,
    /// The height of its scallops, if it follows a surface and not levels.
    pub scallop: Option<f64>,
    /// Whether it clears regions, and does not only follow given lines.
    pub clears: bool,
    /// Whether it cuts at full width in shallow passes.
    pub is_slotted: bool,
    /// Whether it takes floors to size that are roughed.
    pub finishes_floors: bool,
    /// Whether the user has asked for pieces to come free.
    pub may_set_free: bool,
    pub tabs: Option<Hold>,
    /// Where stock may stay, though the tool may go there.
    pub spared: MultiPolygon,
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
    /// What its kind has to tell the user.
    pub remarks: Vec<Diagnostic>,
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
    /// What a previous tool has left on them. The allowance may be less.
    pub left_before: f64,
    pub tolerance: f64,
    pub precision: Precision,
    /// How far rounding can move the ends of the nominal contact, radians.
    pub lean: f64,
    pub safe_z: f64,
    pub feed_height: f64,
    /// What the path is shaped for, and how the controller runs it.
    pub motion: Motion,
    pub timing: Motion,

    pub feeds: FeedRule,
}

impl Recipe<'_> {
    /// Sets where the tool may go.
    pub fn keep_to(&mut self, drawn: MultiPolygon) {
        self.pocket = without_notches(&drawn, -self.radius, self.tolerance / 12.0);
        self.drawn = drawn;
    }

    /// Links may cross the ridges that a bull nose has yet to take off the floor.
    pub fn slow_for_ridges(&mut self) {
        let over_ridges = self.removal_rate() / (RIDGE * self.tool.corner_radius.powi(2));
        self.feeds.fastest = self.feeds.fastest.min(over_ridges.max(self.feeds.nominal));
    }

    /// A finishing lap is not steered, so only a thin enough layer keeps it within `engagement`.
    pub fn most_allowance(&self, engagement: f64) -> f64 {
        MOST_ALLOWANCE * self.radius * (1.0 - engagement.cos())
    }

    /// The heading of rows over `area`, radians.
    pub fn pass_angle(&self, area: kurbo::Rect) -> f64 {
        let degrees = self
            .path
            .pass_angle
            .unwrap_or(if area.width() >= area.height() {
                0.0
            } else {
                90.0
            });
        ((degrees + 180.0).rem_euclid(360.0) - 180.0).to_radians()
    }

    /// From the top to the floor, mm.
    pub fn height(&self) -> f64 {
        self.top - self.floor
    }

    /// The lowest Z of the tool's tip.
    pub fn lowest(&self) -> f64 {
        self.floor - self.tool.overrun()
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
        let mut holds: Vec<Hold> = self.tabs.iter().chain(&self.skin).cloned().collect();
        holds.sort_by(|a, b| b.top.total_cmp(&a.top));
        holds
    }

    /// Whether any of it may be cut at full width, in shallow passes.
    pub fn has_shallow_slots(&self) -> bool {
        self.is_slotted || (self.path.slot_clearing && self.holds_engagement())
    }

    /// The deepest pass at full width, mm.
    pub fn slot_depth(&self) -> f64 {
        let at_nominal_rate =
            self.removal_rate() / (2.0 * self.radius * self.feeds.chip.min(self.feeds.nominal));
        self.path
            .slot_depth
            .unwrap_or(at_nominal_rate.min(self.radius))
            .min(self.deepest_level())
    }

    /// A layer thinner than this, mm, may be taken off a floor at any width.
    pub fn deepest_skim(&self) -> f64 {
        (SKIM * self.radius).min(self.level_depth() / 2.0)
    }

    /// How many passes a slot takes through `height`.
    pub fn slot_passes(&self, height: f64) -> usize {
        (height / self.slot_depth() - 1e-6).ceil().max(1.0) as usize
    }

    pub fn hole_floor(&self, hole: &Hole) -> f64 {
        self.top - hole.depth.unwrap_or(self.levels.depth.min(2000.0))
    }

    /// How many equal levels it takes to cut `height`.
    pub fn level_count(&self, height: f64) -> f64 {
        (height / self.deepest_level() - 1e-9).ceil().max(1.0)
    }

    /// No level is deeper, mm.
    pub fn deepest_level(&self) -> f64 {
        self.stepdown.min(self.height())
    }

    /// The depth of the nominal cut, mm.
    pub fn level_depth(&self) -> f64 {
        match self.step_up {
            Some(_) => self.deepest_level(),
            None => self.height() / self.level_count(self.height()),
        }
    }

    /// The removal rate of the nominal cut, mm³/min.
    pub fn removal_rate(&self) -> f64 {
        (self.feeds.nominal * self.stepover * self.level_depth())
            .min(self.feeds.max_removal.unwrap_or(f64::MAX))
    }

    /// Whether the path promises to stay within the engagement.
    pub fn holds_engagement(&self) -> bool {
        self.clears && self.path.strategy == Strategy::Adaptive
    }
}
