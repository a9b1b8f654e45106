//! What the user may say of drilling.

use crate::operations::Operation;
use crate::setup::Tool;
use kurbo::Point;

#[derive(Clone, Debug, Default)]
pub(crate) struct Settings {
    pub points: Vec<Point>,
    pub peck: Option<f64>,
    pub predrill: Option<Predrill>,
}

/// The drill that opens a pocket's entries.
#[derive(Clone, Debug)]
pub(crate) struct Predrill {
    pub tool: Tool,
    pub feed: f64,
    pub rpm: f64,
}

impl Operation {
    /// Adds a place to drill, beside the circles among the outlines.
    #[must_use]
    pub fn at(mut self, x: f64, y: f64) -> Self {
        self.own.drill.points.push(Point::new(x, y));
        self
    }

    /// Has `drill` open each of a pocket's entries first, at the places that the planner picks.
    #[must_use]
    pub fn predrill(mut self, drill: Tool, feed: f64, rpm: f64) -> Self {
        self.own.drill.predrill = Some(Predrill {
            tool: drill,
            feed,
            rpm,
        });
        self
    }

    setters! {
        /// How deep a drill goes before it comes out to clear its chips.
        own.drill.peck: f64 => Some;
    }
}

#[cfg(feature = "files")]
pub(crate) mod flags {
    use crate::settings::declaring::*;

    declare! {
        "Drilling", for EachOperation {
            /// Drill here
            AT = "at": Many<Lengths<2>>, for [Plan], sets [|operation: Operation, [x, y]| operation.at(x, y)];
            /// Come out to clear the chips after this much depth
            PECK = "peck": Length, for [Plan], sets [Operation::peck];
            /// Drill a pocket's entries first, with the drill of this diameter or name
            PREDRILL = "predrill": Length, for [Plan];
            /// Feed of that drill [default: its own in the table]
            PREDRILL_FEED = "predrill-feed": Feed, for [Plan];
            /// Speed of that drill [default: its own in the table]
            PREDRILL_RPM = "predrill-rpm": Number as "RPM", for [Plan];
        }
    }
}
