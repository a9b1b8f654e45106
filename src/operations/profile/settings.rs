//! What the user may say of a profile.

use crate::geometry::MultiPolygon;
use crate::operations::Operation;
use crate::support::error::Error;
use crate::support::limits::{COORDINATE, check_places, check_ranges};
use kurbo::Point;

#[derive(Clone, Debug, Default)]
pub(crate) struct Settings {
    pub channel_width: Option<f64>,
    pub tab_spacing: Option<f64>,
    pub tab_points: Vec<Point>,
    pub tab_width: Option<f64>,
    pub tab_height: Option<f64>,
    /// The outlines to cut along, if not all.
    pub only: Option<MultiPolygon>,
}

impl Settings {
    pub(super) fn check(&self, operation: &Operation) -> Result<(), Error> {
        let tool = operation.tool.diameter;
        check_ranges([
            (
                "channel-width",
                self.channel_width,
                1.15 * tool,
                20.0 * tool,
                "mm with this tool",
            ),
            (
                "tab-spacing",
                self.tab_spacing,
                2.0 * tool,
                COORDINATE,
                "mm with this tool",
            ),
            ("tab-width", self.tab_width, 0.05, 1000.0, "mm"),
            (
                "tab-height",
                self.tab_height,
                0.01,
                operation.within_depth(),
                "mm at this depth",
            ),
        ])?;
        if self.tab_spacing.is_some() && operation.holding.tabs.is_some() {
            return Err(Error::parameter(
                "tab-spacing",
                "is another way to give tabs; give only one",
            ));
        }
        check_places("tab-at", self.tab_points.iter().copied())
    }
}

impl Operation {
    /// Adds a tab where a profile comes nearest to this point.
    #[must_use]
    pub fn tab_at(mut self, x: f64, y: f64) -> Self {
        self.own.profile.tab_points.push(Point::new(x, y));
        self
    }

    setters! {
        /// Cuts a profile at full depth, in loops along a channel this wide.
        own.profile.channel_width: f64 => Some;
        /// The most distance between tabs, in place of their number.
        own.profile.tab_spacing: f64 => Some;
        /// A tab's length along the outline. The default is the tool's diameter.
        own.profile.tab_width: f64 => Some;
        /// A tab's height. The default is a quarter of the depth, and at most 1.5.
        own.profile.tab_height: f64 => Some;
    }
}

#[cfg(feature = "files")]
pub(crate) mod flags {
    use crate::settings::declaring::*;

    declare! {
        "Profile", for EachOperation {
            /// Cut at full depth, in loops along a channel this wide
            CHANNEL_WIDTH = "channel-width": Length, for [Plan], sets [Operation::channel_width];
            /// Tabs on each outline; 0 lets pieces come free, in any kind of operation [default: 4, through the stock]
            TABS = "tabs": Count, for [Plan], sets [Operation::tabs];
            /// Most distance between tabs, in place of their number
            TAB_SPACING = "tab-spacing": Length, for [Plan], sets [Operation::tab_spacing];
            /// Leave a tab here
            TAB_AT = "tab-at": Many<Lengths<2>>, for [Plan], sets [|operation: Operation, [x, y]| operation.tab_at(x, y)];
            /// Length of a tab along the outline [default: the tool]
            TAB_WIDTH = "tab-width": Length, for [Plan], sets [Operation::tab_width];
            /// Height of a tab [default: a quarter of the depth, at most 1.5]
            TAB_HEIGHT = "tab-height": Length, for [Plan], sets [Operation::tab_height];
            /// Leave a floor this thick above the stock's bottom: in place of tabs, or in other kinds where a piece needs it [default there: 0.5]
            SKIN = "skin": Length, for [Plan], sets [Operation::skin];
        }
    }
}
