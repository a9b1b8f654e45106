//! One tool clearing one set of pockets to one depth.

use super::groups::{Blank, Cut, Entry, Hole, Levels, Path, Physics, Slot};
use super::{Coolant, Direction, Order, SlotPattern, Strategy};
use crate::cutting::{Material, Taylor};
use crate::engagement::{Engagement, Integrator};
use crate::geometry::{MultiPolygon, Outlines, region};
use crate::setup::Tool;
use crate::support::error::Error;
use crate::support::limits;
use kurbo::{Point, Vec2};

/// One tool clearing one set of pockets to one depth.
///
/// Lengths are in millimetres, feeds in mm/min and angles in degrees.
/// Nothing is checked until the [`Job`](crate::Job) is planned.
///
/// ```
/// use pocketmill::{geometry::Polygon, Operation, Tool};
///
/// let pocket = Polygon::new(vec![(0., 0.), (40., 0.), (40., 30.), (0., 30.)].into(), vec![]);
/// let roughing = Operation::new(pocket, Tool::new(6.0), 10.0, 1200.0, 12000.0)
///     .engagement(45.0)
///     .stepdown(4.0)
///     .stock_to_leave(0.2);
/// ```
#[derive(Clone, Debug)]
pub struct Operation {
    pub(crate) pocket: Outlines,
    pub(crate) tool: Tool,
    pub(crate) cut: Cut,
    pub(crate) levels: Levels,
    pub(crate) path: Path,
    pub(crate) entry: Entry,
    pub(crate) blank: Blank,
    pub(crate) physics: Physics,
    pub(crate) name: Option<String>,
    pub(crate) coolant: Coolant,
}

impl Operation {
    /// Clears `pocket` to `depth` below the stock's top. No default is safe for any of these.
    ///
    /// `feed` is that of a straight cut at the nominal engagement. Other feeds follow from it.
    pub fn new(pocket: impl Into<MultiPolygon>, tool: Tool, depth: f64, feed: f64, rpm: f64) -> Self {
        Self {
            pocket: Outlines::new(pocket),
            tool,
            cut: Cut { feed, rpm, ..Cut::default() },
            levels: Levels { depth, ..Levels::default() },
            path: Path::default(),
            entry: Entry::default(),
            blank: Blank::default(),
            physics: Physics::default(),
            name: None,
            coolant: Coolant::default(),
        }
    }

    /// Replaces the pocket by a slot with round ends, centred on the line from (0, 0) to (`length`, 0).
    ///
    /// # Errors
    /// If the length or the width is out of range.
    pub fn slot(mut self, length: f64, width: f64, pattern: SlotPattern) -> Result<Self, Error> {
        limits::check_range("length", length, 0.01, 1e5, "mm")?;
        limits::check_range("width", width, 0.05, 1e4, "mm")?;
        self.pocket = Outlines::new(region::capsule(Point::ZERO, Point::new(length, 0.0), width / 2.0, 2e-4));
        self.path.slot = Some(Slot { start: Point::ZERO, length, width, pattern });
        Ok(self)
    }

    /// The engagement, given as the stepover of a straight cut.
    #[must_use]
    pub fn stepover(mut self, stepover: f64) -> Self {
        self.cut.engagement = Engagement::Stepover(stepover);
        self
    }

    /// Enters the pocket that holds this point there. Each pocket may have one.
    #[must_use]
    pub fn start(mut self, x: f64, y: f64) -> Self {
        self.entry.starts.push(Point::new(x, y));
        self
    }

    /// Adds a hole that is already drilled to full depth, for the tool to go down.
    #[must_use]
    pub fn predrilled(self, x: f64, y: f64, diameter: f64) -> Self {
        self.with_hole(Hole { centre: Point::new(x, y), diameter, depth: None })
    }

    /// Adds a hole that is already drilled to `depth` below the top, at its full diameter. The tool ramps on from there.
    #[must_use]
    pub fn predrilled_to(self, x: f64, y: f64, diameter: f64, depth: f64) -> Self {
        self.with_hole(Hole { centre: Point::new(x, y), diameter, depth: Some(depth) })
    }

    /// Moves every place that the operation names.
    pub(crate) fn shift(&mut self, by: Vec2) {
        self.pocket.shift(by);
        self.blank.stock.iter_mut().for_each(|stock| stock.shift(by));
        self.path.slot.iter_mut().for_each(|slot| slot.start += by);
        self.entry.starts.iter_mut().for_each(|start| *start += by);
        self.entry.predrilled.iter_mut().for_each(|hole| hole.centre += by);
    }

    pub(crate) fn with_hole(mut self, hole: Hole) -> Self {
        self.entry.predrilled.push(hole);
        self
    }

    setters! {
        /// A name for the report and the program's comments.
        name: impl Into<String> => (|name| Some(Into::into(name)));
        /// The angle of the tool's rim that is in material, from 5 to 150. The default is 60.
        cut.engagement: f64 => Engagement::Degrees;
        /// The shape of the path.
        path.strategy: Strategy;
        /// Climb or conventional milling.
        path.direction: Direction;
        /// Cuts on the way back too, in the other direction.
        path.both_ways: bool;
        /// The engagement on the way back. The default is 0.9 of the engagement.
        path.return_engagement: f64 => Some;
        /// The integrator that steers the tool.
        path.integrator: Integrator;
        /// The radius of exits and of the tightest right turn, where it fits. The default follows the tool's size.
        path.min_radius: f64 => Some;
        /// How far the tool rises off the floor on links.
        path.lift: f64;
        /// Also cuts channels under 1.1 diameters and the last of sharp corners, at a feed that keeps the load.
        path.allow_slotting: bool;
        /// The Z that the depth is measured from. The default is the top of the setup's stock, or else 0.
        /// Stock that still stands above it is cut too, in levels no deeper than the operation's own.
        levels.top: f64 => Some;
        /// The deepest level. The depth is split into equal levels; the default is one.
        levels.stepdown: f64 => Some;
        /// The order of pockets and levels.
        levels.order: Order;
        /// Material to leave on the walls. A finishing pass takes it.
        path.stock_to_leave: f64;
        /// Material to leave on the floor.
        levels.floor_stock_to_leave: f64;
        /// Ends each level with one lap of each wall at full size, with a tangent lead-in and lead-out.
        path.finish: bool;
        /// The feed of the finishing pass. The default is the nominal feed.
        path.finish_feed: f64 => Some;
        /// The steepest descent into material. The default is 3.
        entry.ramp_angle: f64;
        /// The feed of ramps. The default keeps the chip as thin as the nominal cut's.
        /// A ramp is made shallower where it would pass the nominal removal rate.
        entry.ramp_feed: f64 => Some;
        /// The diameter of the helix that the tool's centre follows. The default is 0.95 of the tool's.
        entry.helix_diameter: f64 => Some;
        /// Where there is material. The rest of the pocket is air, and the tool enters from there.
        blank.stock: impl Into<MultiPolygon> => (|stock| Some(Outlines::new(stock)));
        /// Clears the [stock](Self::stock) round the drawing, which then stands as a boss.
        blank.outside: bool;
        /// Cuts only what a tool of this diameter has left.
        blank.previous_tool: f64 => Some;
        /// The thickest chip allowed. The default is the nominal cut's; more lets light cuts run faster.
        cut.max_chip: f64 => Some;
        /// The workpiece's material, for force and power.
        physics.material: Material => Some;
        /// The tool's life in this material, for wear and cost.
        physics.taylor: Taylor => Some;
        /// What is switched on while cutting.
        coolant: Coolant;
    }
}
