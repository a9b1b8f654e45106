//! One tool's work on one set of outlines, or on a model.

use super::kinds::{OperationKind, OwnSettings};
use crate::cutting::{Material, Taylor};
use crate::engagement::{Engagement, Integrator};
use crate::geometry::solid::Model;
use crate::geometry::{Circle, MultiPolygon, Outlines, Polygon, as_circle, region};
use crate::job::{Blank, Cut, Entry, Holding, Hole, Levels, Path, Physics, Slot};
use crate::job::{Direction, Effort, Order, SlotPattern, Strategy};
use crate::program::toolpath::Coolant;
use crate::setup::Tool;
use crate::support::error::Error;
use crate::support::limits;
use kurbo::{Point, Vec2};

/// One tool clearing pockets, roughing a [model](Self::model), or doing another [kind](Self::kind) of work on outlines.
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
    pub(crate) model: Option<Model>,
    pub(crate) kind: OperationKind,
    /// Its place among the operations that the user gave, from 0, once the job has added its own.
    pub(crate) place: usize,
    pub(crate) tool: Tool,
    pub(crate) own: OwnSettings,
    pub(crate) holding: Holding,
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
    pub fn new(
        pocket: impl Into<MultiPolygon>,
        tool: Tool,
        depth: f64,
        feed: f64,
        rpm: f64,
    ) -> Self {
        Self {
            pocket: Outlines::new(pocket),
            model: None,
            kind: OperationKind::default(),
            place: 0,
            tool,
            own: OwnSettings::default(),
            holding: Holding::default(),
            cut: Cut {
                feed,
                rpm,
                ..Cut::default()
            },
            levels: Levels {
                depth,
                ..Levels::default()
            },
            path: Path::default(),
            entry: Entry::default(),
            blank: Blank::default(),
            physics: Physics::default(),
            name: None,
            coolant: Coolant::default(),
        }
    }

    /// Roughs `model` out of the stock. That is by default the box round it, with Z0 on top.
    ///
    /// ```
    /// use pocketmill::{Job, Model, Operation, Tool};
    ///
    /// let corners = [[0.0, 0.0, -6.0], [30.0, 0.0, -6.0], [0.0, 30.0, -6.0], [0.0, 0.0, 0.0]];
    /// let model = Model::new(&corners, &[[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]])?;
    /// let roughing = Operation::model(model, Tool::new(6.0), 1200.0, 12000.0).step_up(1.0).stock_to_leave(0.3);
    /// assert!(Job::new(roughing).plan()?.report().removed_mm3 > 3500.0);
    /// # Ok::<(), pocketmill::Error>(())
    /// ```
    pub fn model(model: Model, tool: Tool, feed: f64, rpm: f64) -> Self {
        Self {
            model: Some(model),
            ..Self::new(region::empty(), tool, f64::INFINITY, feed, rpm)
        }
    }

    /// Keeps the tool that cuts a model within `outline`.
    #[must_use]
    pub fn boundary(mut self, outline: impl Into<MultiPolygon>) -> Self {
        self.pocket = Outlines::new(outline);
        self
    }

    /// Replaces the pocket by a slot with round ends, centred on the line from (0, 0) to (`length`, 0).
    ///
    /// # Errors
    /// If the length or the width is out of range.
    pub fn slot(mut self, length: f64, width: f64, pattern: SlotPattern) -> Result<Self, Error> {
        limits::check_range("length", length, 0.01, 1e5, "mm")?;
        limits::check_range("width", width, 0.05, 1e4, "mm")?;
        self.pocket = Outlines::new(region::capsule(
            Point::ZERO,
            Point::new(length, 0.0),
            width / 2.0,
            2e-4,
        ));
        self.path.slot = Some(Slot {
            start: Point::ZERO,
            length,
            width,
            pattern,
        });
        Ok(self)
    }

    /// The engagement, given as the stepover of a straight cut. For a surface it is the spacing of the passes along that.
    #[must_use]
    pub fn stepover(mut self, stepover: f64) -> Self {
        self.cut.engagement = Some(Engagement::Stepover(stepover));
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
        self.with_hole(Hole {
            centre: Point::new(x, y),
            diameter,
            depth: None,
        })
    }

    /// Adds a hole that is already drilled to `depth` below the top, at its full diameter. The tool ramps on from there.
    #[must_use]
    pub fn predrilled_to(self, x: f64, y: f64, diameter: f64, depth: f64) -> Self {
        self.with_hole(Hole {
            centre: Point::new(x, y),
            diameter,
            depth: Some(depth),
        })
    }

    /// Moves the model, and every place in plan that the operation names.
    pub(crate) fn shift(&mut self, by: glam::DVec3) {
        self.model = self.model.as_ref().map(|model| model.moved(by));
        let by = Vec2::new(by.x, by.y);
        self.pocket.shift(by);
        self.own.shift(by);
        self.blank
            .stock
            .iter_mut()
            .for_each(|stock| stock.shift(by));
        self.path.slot.iter_mut().for_each(|slot| slot.start += by);
        self.entry.starts.iter_mut().for_each(|start| *start += by);
        self.entry
            .predrilled
            .iter_mut()
            .for_each(|hole| hole.centre += by);
    }

    /// The outlines, which must all be circles with nothing in them.
    pub(super) fn circles(&self) -> Result<Vec<Circle>, Error> {
        let circle = |hole: &Polygon| match as_circle(hole.exterior()) {
            Some(circle) if hole.interiors().is_empty() => Ok(circle),
            _ => Err(Error::drawing(say!(
                "no_round_hole",
                "the outline at {} is no round hole; choose the holes with --circles A..B",
                region::point(hole.exterior()[0])
            ))),
        };
        self.pocket.region("drawing")?.iter().map(circle).collect()
    }

    pub(crate) fn with_hole(mut self, hole: Hole) -> Self {
        self.entry.predrilled.push(hole);
        self
    }

    setters! {
        /// A name for the report and the program's comments.
        name: impl Into<String> => (|name| Some(Into::into(name)));
        /// What is done with the outlines. The default is to clear them as pockets.
        kind: OperationKind;
        /// How far below the top to cut. For a model the default is the stock's bottom; for a drill it is to the full diameter.
        levels.depth: f64;
        /// Finishes after all the roughing, in levels this deep.
        levels.finish_stepdown: f64 => Some;
        /// How often the finishing lap is run again, to take what the tool's bending left.
        path.spring_passes: u32;
        /// Moves the finished wall this far into the material, or if negative out of it, to size a fit.
        path.oversize: f64;
        /// Relieves inside corners, so that a square part fits.
        path.dogbone: bool;
        /// The deepest pass of a profile, or of slot clearing. The default keeps the nominal removal rate, and is at most half a diameter.
        path.slot_depth: f64 => Some;
        /// How many tabs each outline of a profile gets. The default is four, where it goes through the stock.
        /// Zero lets pieces come free, in any kind of operation.
        holding.tabs: u32 => Some;
        /// The thickness of a floor that a profile leaves in place of tabs, from the stock's bottom.
        /// Other kinds leave one only where a piece would come free, by default of 0.5.
        holding.skin: f64;
        /// The angle of the tool's rim that is in material, from 5 to 150. The default is 60, and for a face 70 % of the diameter.
        cut.engagement: f64 => (|degrees| Some(Engagement::Degrees(degrees)));
        /// The shape of the path.
        path.strategy: Strategy;
        /// The heading of the rows of a face or a surface, from X. The default is the stock's longer side.
        path.pass_angle: f64 => Some;
        /// Climb or conventional milling.
        path.direction: Direction;
        /// Where it saves time, opens a pocket by slots in shallow passes, and peels outwards from those.
        path.slot_clearing: bool;
        /// How many ways of cutting are tried.
        path.effort: Effort;
        /// Cuts on the way back too, in the other direction, where that saves time.
        path.both_ways: bool;
        /// The engagement on the way back. The default is 0.9 of the engagement.
        path.return_engagement: f64 => Some;
        /// The radius on which both ways turns round, where it fits. The default is zero: a stop, which is quicker.
        path.turn_radius: f64;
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
        /// The deepest level. The depth is split into equal levels. The default is the flute length, or else two diameters.
        /// A model is cut in levels of just this depth, by default the tool's diameter.
        levels.stepdown: f64 => Some;
        /// The order of pockets and levels.
        levels.order: Order;
        /// Material to leave on the walls. A finishing pass takes it.
        path.stock_to_leave: f64;
        /// Material to leave on the floor. On the flats of a model the default is the stock to leave.
        levels.floor_stock_to_leave: f64 => Some;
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
        /// Clears the [stock](Self::stock) round the drawing, which then stands as a boss. A profile is cut outside it.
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
