//! An operation's settings, in the groups that the command's help lists them in.

use super::{Direction, Effort, Order, SlotPattern, Strategy};
use crate::cutting::{Material, Taylor};
use crate::engagement::{Engagement, Integrator};
use crate::geometry::Outlines;
use kurbo::Point;

/// The nominal straight cut.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cut {
    pub feed: f64,
    pub rpm: f64,
    pub engagement: Option<Engagement>,
    pub max_chip: Option<f64>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Levels {
    /// Infinite for a model that is cut to the stock's bottom.
    pub depth: f64,
    pub top: Option<f64>,
    pub finish_stepdown: Option<f64>,
    pub stepdown: Option<f64>,
    pub order: Order,
    pub floor_stock_to_leave: Option<f64>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Path {
    pub slot: Option<Slot>,
    pub strategy: Strategy,
    /// That of rows, from X, degrees.
    pub pass_angle: Option<f64>,
    pub direction: Direction,
    pub both_ways: bool,
    pub slot_clearing: bool,
    pub slot_depth: Option<f64>,
    pub effort: Effort,
    pub return_engagement: Option<f64>,
    pub turn_radius: f64,
    pub min_radius: Option<f64>,
    pub integrator: Integrator,
    pub lift: f64,
    pub allow_slotting: bool,
    pub stock_to_leave: f64,
    pub finish: bool,
    pub finish_feed: Option<f64>,
    pub spring_passes: u32,
    pub oversize: f64,
    pub dogbone: bool,
}

/// How pieces are kept from coming free.
#[derive(Clone, Debug, Default)]
pub(crate) struct Holding {
    pub tabs: Option<u32>,
    pub skin: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Slot {
    /// The centre of its first end. It runs along X from there.
    pub start: Point,
    pub length: f64,
    pub width: f64,
    pub pattern: SlotPattern,
}

#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub ramp_angle: f64,
    pub ramp_feed: Option<f64>,
    pub helix_diameter: Option<f64>,
    pub starts: Vec<Point>,
    pub predrilled: Vec<Hole>,
}

impl Default for Entry {
    fn default() -> Self {
        Self {
            ramp_angle: 3.0,
            ramp_feed: None,
            helix_diameter: None,
            starts: Vec::new(),
            predrilled: Vec::new(),
        }
    }
}

/// A hole that is there before the job.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hole {
    pub centre: Point,
    pub diameter: f64,
    /// Below the operation's top; none if it goes to the floor.
    pub depth: Option<f64>,
}

/// The material that the operation finds.
#[derive(Clone, Debug, Default)]
pub(crate) struct Blank {
    pub stock: Option<Outlines>,
    pub outside: bool,
    pub previous_tool: Option<f64>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Physics {
    pub material: Option<Material>,
    pub taylor: Option<Taylor>,
}
