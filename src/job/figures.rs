//! The range of each of an operation's figures, and the settings that do not go together.

use super::{MOST_ALLOWANCE, Operation, OperationKind};
use crate::setup::{Hand, ToolType};
use crate::support::error::Error;
use crate::support::limits::{self, check_range};

/// A corner larger than this share of the diameter leaves too small a flat to cut a floor with.
const MOST_CORNER: f64 = 0.4;

impl Operation {
    pub(super) fn check(&self, engagement: f64, stepover: f64) -> Result<(), Error> {
        self.check_tool()?;
        self.check_ranges(engagement, stepover)?;
        self.check_places()?;
        self.check_kind()
    }

    fn check_tool(&self) -> Result<(), Error> {
        if self.tool.hand == Hand::Left {
            return Err(Error::parameter(
                "hand",
                "the tool is left-handed, and programs are planned only for M3",
            ));
        }
        match (self.kind, self.tool.tool_type) {
            (OperationKind::Drill, ToolType::Drill) => Ok(()),
            (OperationKind::Drill, _) => Err(Error::parameter(
                "tool-type",
                "must be drill, to drill with",
            )),
            (_, ToolType::EndMill) => {
                let unit = "mm to plan with this tool, which needs a flat end";
                check_range(
                    "corner-radius",
                    self.tool.corner_radius,
                    0.0,
                    MOST_CORNER * self.tool.diameter,
                    unit,
                )
            }
            (kind, other) => Err(Error::parameter(
                "tool-type",
                format!(
                    "a {} needs an end mill, not a {}",
                    kind.name(),
                    other.name()
                ),
            )),
        }
    }

    fn check_ranges(&self, engagement: f64, stepover: f64) -> Result<(), Error> {
        let Self {
            cut,
            levels,
            path,
            entry,
            profiling,
            ..
        } = self;
        let (tool, depth) = (self.tool.diameter, levels.depth);
        let within_depth = depth.min(2000.0) - 0.005;
        let figures = [
            (
                "depth",
                Some(depth).filter(|_| self.model.is_none() || depth != f64::INFINITY),
                0.005,
                2000.0,
                "mm",
            ),
            ("feed", Some(cut.feed), 1.0, 1e6, "mm/min"),
            ("rpm", Some(cut.rpm), 1.0, 500_000.0, "per minute"),
            ("top", levels.top, -1e4, 1e4, "mm"),
            ("stepdown", levels.stepdown, 0.005, 2000.0, "mm"),
            ("step-up", levels.step_up, 0.005, 2000.0, "mm"),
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
                Some(f64::from(path.spring_passes)),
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
                Some(path.turn_radius).filter(|&radius| radius != 0.0),
                0.005 * tool,
                tool,
                "mm with this tool, or 0",
            ),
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
            ("slot-depth", profiling.slot_depth, 0.005, 2000.0, "mm"),
            (
                "channel-width",
                profiling.channel_width,
                1.15 * tool,
                20.0 * tool,
                "mm with this tool",
            ),
            ("tabs", profiling.tabs.map(f64::from), 0.0, 1000.0, ""),
            (
                "tab-spacing",
                profiling.tab_spacing,
                2.0 * tool,
                limits::COORDINATE,
                "mm with this tool",
            ),
            ("tab-width", profiling.tab_width, 0.05, 1000.0, "mm"),
            (
                "tab-height",
                profiling.tab_height,
                0.01,
                within_depth,
                "mm at this depth",
            ),
            (
                "skin",
                Some(profiling.skin),
                0.0,
                within_depth,
                "mm at this depth",
            ),
            (
                "peck",
                self.drilling.peck,
                (depth / 1000.0).max(0.005),
                2000.0,
                "mm at this depth",
            ),
        ];
        for (name, value, low, high, unit) in figures {
            value.map_or(Ok(()), |value| check_range(name, value, low, high, unit))?;
        }
        if self.finishes() && self.model.is_none() {
            let unit = "mm for a finishing pass at this engagement";
            check_range(
                "stock-to-leave",
                path.stock_to_leave,
                0.0,
                MOST_ALLOWANCE * stepover,
                unit,
            )?;
        }
        Ok(())
    }

    fn check_places(&self) -> Result<(), Error> {
        let holes = self
            .entry
            .predrilled
            .iter()
            .map(|hole| ("predrilled", &hole.centre));
        let lists = [
            ("start", &self.entry.starts),
            ("at", &self.drilling.points),
            ("tab-at", &self.profiling.tab_points),
        ];
        let points = lists
            .into_iter()
            .flat_map(|(name, points)| points.iter().map(move |point| (name, point)));
        for (name, point) in points.chain(holes) {
            [point.x, point.y].iter().try_for_each(|&at| {
                check_range(name, at, -limits::COORDINATE, limits::COORDINATE, "mm")
            })?;
        }
        for hole in &self.entry.predrilled {
            check_range("predrilled", hole.diameter, 0.01, 1e4, "mm in diameter")?;
            hole.depth.map_or(Ok(()), |depth| {
                check_range("predrilled", depth, 0.005, 2000.0, "mm deep")
            })?;
        }
        Ok(())
    }

    /// Refuses a setting that would be passed over, where the part would then not be what the user meant.
    fn check_kind(&self) -> Result<(), Error> {
        let Self {
            path,
            profiling,
            blank,
            ..
        } = self;
        let is_channel = self.kind == OperationKind::Profile && profiling.channel_width.is_some();
        let has_slices = self.model.is_some() || is_channel;
        let clashes = [
            (
                "kind",
                self.model.is_some() && self.kind != OperationKind::Pocket,
                "is for drawings; a model is roughed as a pocket",
            ),
            (
                "kind",
                path.slot.is_some() && self.kind != OperationKind::Pocket,
                "is for drawings, not for a slot",
            ),
            (
                "oversize",
                self.model.is_some() && path.oversize != 0.0,
                "is for drawings, not for a model",
            ),
            (
                "dogbone",
                self.model.is_some() && path.dogbone,
                "is for drawings, not for a model",
            ),
            (
                "outside",
                self.model.is_some() && blank.outside,
                "is for drawings; a model is cleared all round",
            ),
            (
                "previous-tool",
                has_slices && blank.previous_tool.is_some(),
                "is for pockets; give that tool an operation of its own",
            ),
            (
                "at",
                self.kind != OperationKind::Drill && !self.drilling.points.is_empty(),
                "is for kind drill",
            ),
            (
                "tab-spacing",
                profiling.tab_spacing.is_some() && profiling.tabs.is_some(),
                "is another way to give tabs; give only one",
            ),
        ];
        clashes
            .iter()
            .find(|(_, clashes, _)| *clashes)
            .map_or(Ok(()), |(name, _, problem)| {
                Err(Error::parameter(name, *problem))
            })
    }

    /// Whether it ends with its walls at full size.
    pub(crate) fn finishes(&self) -> bool {
        match self.kind {
            OperationKind::Finish => true,
            OperationKind::Drill | OperationKind::Face => false,
            _ => self.path.finish || self.levels.finish_stepdown.is_some(),
        }
    }
}
