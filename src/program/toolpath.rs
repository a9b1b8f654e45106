//! The moves: the one type that every stage after planning speaks.

use super::block::Block;
use crate::setup::Tool;
use crate::support::error::Error;
use serde::{Deserialize, Serialize};

/// The way from one move's end to the next.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "shape", rename_all = "snake_case")]
#[non_exhaustive]
pub enum Shape {
    /// A straight line.
    Line,
    /// A level arc of less than half a turn.
    #[non_exhaustive]
    Arc {
        /// X and Y.
        centre: [f64; 2],
        /// Seen from above.
        clockwise: bool,
    },
    /// An arc of less than half a turn along which Z changes evenly.
    #[non_exhaustive]
    Helix {
        /// X and Y.
        centre: [f64; 2],
        /// Seen from above.
        clockwise: bool,
    },
}

impl Shape {
    /// The centre of an arc or a helix, and whether it runs clockwise.
    pub fn turn(self) -> Option<([f64; 2], bool)> {
        match self {
            Self::Line => None,
            Self::Arc { centre, clockwise } | Self::Helix { centre, clockwise } => {
                Some((centre, clockwise))
            }
        }
    }
}

/// What a move is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Role {
    /// Up, over or down through air, at the machine's full speed.
    Rapid,
    /// The last of a descent through air.
    Plunge,
    /// A descent into material, and the lap that levels it.
    Ramp,
    /// Cutting.
    Cut,
    /// Cutting on the way back, in the other direction.
    Return,
    /// Cutting a narrow channel or a corner beyond the engagement, at a reduced feed.
    Slot,
    /// The finishing pass, with its lead-in and lead-out.
    Finish,
    /// Crossing cleared floor to the next pass.
    Link,
    /// A drill going down.
    Drill,
}

impl Role {
    /// The name in saved toolpaths.
    pub fn name(self) -> &'static str {
        match self {
            Self::Rapid => "rapid",
            Self::Plunge => "plunge",
            Self::Ramp => "ramp",
            Self::Cut => "cut",
            Self::Return => "return",
            Self::Slot => "slot",
            Self::Finish => "finish",
            Self::Link => "link",
            Self::Drill => "drill",
        }
    }
}

/// One move of the tool's tip, from where the last one ended.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Move {
    /// Line, arc or helix.
    #[serde(flatten)]
    pub shape: Shape,
    /// X, Y and Z at the end, mm.
    pub to: [f64; 3],
    /// What the move is for.
    pub role: Role,
    /// mm/min; none on a rapid.
    pub feed: Option<f64>,
    /// The peak simulated engagement, degrees; none if the plan was not verified.
    pub engagement: Option<f64>,
}

choices! {
    /// What is switched on during an operation.
    #[derive(Serialize, Deserialize)]
    #[serde(rename_all = "snake_case")]
    Coolant {
        /// Nothing.
        #[default]
        Off = "off",
        /// M8.
        Flood = "flood",
        /// M7.
        Mist = "mist",
    }
}

/// The moves of one operation.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Section {
    /// The operation's name.
    pub name: Option<String>,
    /// The tool.
    pub tool: Tool,
    /// The spindle speed, clockwise.
    pub rpm: f64,
    /// The nominal engagement, degrees.
    pub engagement: f64,
    /// The coolant.
    pub coolant: Coolant,
    /// Where the first move starts: at the safe height, above the first entry.
    pub start: [f64; 3],
    /// The moves, ending at the safe height.
    pub moves: Vec<Move>,
}

impl Section {
    /// Each move with the point that it starts from.
    pub fn moves_from(&self) -> impl Iterator<Item = ([f64; 3], &Move)> {
        std::iter::once(self.start)
            .chain(self.moves.iter().map(|step| step.to))
            .zip(&self.moves)
    }

    /// One block for each move.
    pub(crate) fn blocks(&self) -> Vec<Block> {
        self.moves_from()
            .map(|(from, step)| Block::of_move(from, step))
            .collect()
    }
}

/// A whole job's moves. It serialises with a format version, and later releases read every earlier one.
///
/// ```
/// use pocketmill::{geometry::Polygon, Job, Operation, Role, Tool, Toolpath};
///
/// let pocket = Polygon::new(vec![(0., 0.), (30., 0.), (30., 20.), (0., 20.)].into(), vec![]);
/// let plan = Job::new(Operation::new(pocket, Tool::new(6.0), 3.0, 1200.0, 12000.0)).plan()?;
/// assert!(plan.toolpath().moves().any(|step| step.role == Role::Ramp));
/// assert_eq!(&Toolpath::from_json(&plan.toolpath().to_json())?, plan.toolpath());
/// # Ok::<(), pocketmill::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Toolpath {
    version: Version,
    /// One for each operation that has something to cut, in order.
    pub sections: Vec<Section>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "u32")]
struct Version(u32);

impl TryFrom<u32> for Version {
    type Error = String;

    fn try_from(version: u32) -> Result<Self, String> {
        match version {
            1 => Ok(Self(version)),
            _ => Err(format!(
                "toolpath format version {version} is unknown; this release reads version 1"
            )),
        }
    }
}

impl Toolpath {
    pub(crate) fn new(sections: Vec<Section>) -> Self {
        Self {
            version: Version(1),
            sections,
        }
    }

    /// The moves of every section.
    pub fn moves(&self) -> impl Iterator<Item = &Move> {
        self.sections.iter().flat_map(|section| &section.moves)
    }

    /// The toolpath as JSON.
    pub fn to_json(&self) -> String {
        serde_json::to_string(self).unwrap_or_default() + "\n"
    }

    /// Reads what [`Self::to_json`] wrote, in this release or an earlier one.
    ///
    /// # Errors
    /// If the text is not a toolpath, or its version is newer than this release.
    pub fn from_json(text: &str) -> Result<Self, Error> {
        serde_json::from_str(text.trim_start_matches('\u{feff}'))
            .map_err(|error| Error::file(error.to_string()))
    }
}

impl Move {
    /// `feed` rounded down to a whole mm/min, or to a hundredth at a crawl.
    pub(crate) fn written_feed(feed: f64) -> f64 {
        if feed >= 100.0 {
            (feed + 1e-3).floor()
        } else {
            ((feed * 100.0 + 1e-3).floor() / 100.0).max(0.01)
        }
    }
}
