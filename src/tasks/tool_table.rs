//! Finds out which tool cuts in each part of another system's program.

use crate::engagement::Engagement;
use crate::program::gcode::{Program, ToolUse};
use crate::setup::Tool;
use crate::support::diagnostic::{Diagnostic, Word};
use crate::support::error::Error;

/// The straight cut that a tool's load and chip are judged by.
#[derive(Clone, Copy, Debug, Default)]
pub struct NominalCut {
    pub(crate) feed: Option<f64>,
    pub(crate) engagement: Option<Engagement>,
    pub(crate) depth: Option<f64>,
    pub(crate) rpm: Option<f64>,
    pub(crate) max_chip: Option<f64>,
    /// Whether it is a library's starting point, which the user has not given as a limit.
    pub(crate) is_a_preset: bool,
}

impl NominalCut {
    /// None yet: the tool is measured, and not judged.
    pub fn new() -> Self {
        Self::default()
    }

    setters! {
        /// The feed, mm/min. With it, load and chip are judged.
        feed: f64 => Some;
        /// The engagement, degrees. Over 2° more is an overload. Load and chip take it to be 60 if it is not given.
        engagement: f64 => (|degrees| Some(Engagement::Degrees(degrees)));
        /// The axial depth, mm. With it, load goes by the volume removed, and not by width alone.
        depth: f64 => Some;
        /// The spindle speed. The default is the program's.
        rpm: f64 => Some;
        /// The thickest chip allowed, mm. The default is this cut's.
        max_chip: f64 => Some;
    }
}

/// The tools that the user gives.
#[derive(Clone, Debug, Default)]
pub(crate) struct ToolTable {
    /// For a tool that is not among the others, and its cut.
    pub main: Option<Tool>,
    pub cut: NominalCut,
    pub numbered: Vec<(Tool, NominalCut)>,
    /// The numbers that a table lists but that cannot be used, each with the reason.
    pub refused: Vec<(u32, String)>,
}

impl ToolTable {
    /// The tool and the cut of each of the program's tools.
    pub fn resolve(
        &self,
        program: &Program,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Vec<(Tool, NominalCut)>, Error> {
        let is_same = |a: &ToolUse, b: &ToolUse| {
            std::ptr::eq(a, b) || (a.number.is_some() && a.number == b.number)
        };
        let is_alone = program
            .tools
            .iter()
            .all(|used| is_same(used, &program.tools[0]));
        let is_wanting =
            |used: &&ToolUse| self.listed(used).is_none() && (is_alone || used.described.is_none());
        let stood_for = program.tools.iter().find(is_wanting);
        let resolve = |used: &ToolUse| {
            // A machine's table cannot give a bull nose's corner, but the program's comments may.
            let has_a_corner = used
                .described
                .as_ref()
                .is_some_and(|said| said.corner_radius > 0.0);
            if let Some((number, reason)) = self
                .refused
                .iter()
                .find(|(number, _)| Some(*number) == used.number)
                && !has_a_corner
            {
                return Err(Error::Program {
                    line: used.line,
                    problem: format!("T{number} cannot be simulated: {reason}"),
                });
            }
            let main = self
                .main
                .as_ref()
                .filter(|_| stood_for.is_some_and(|first| is_same(first, used)));
            let (tool, own_cut) = match (self.listed(used), main, &used.described) {
                (Some((tool, cut)), ..) => (shaped_as(tool, used), cut.feed.map(|_| *cut)),
                (None, Some(tool), _) => (tool.clone(), Some(self.cut)),
                (None, None, Some(tool)) => (
                    self.main
                        .as_ref()
                        .filter(|main| is_like(main, tool))
                        .unwrap_or(tool)
                        .clone(),
                    None,
                ),
                (None, None, None) => {
                    return Err(unknown(used, stood_for.is_some() && self.main.is_some()));
                }
            };
            if let Some(said) = used.described.as_ref().filter(|said| !is_like(said, &tool)) {
                let [said, taken] = [said, &tool].map(|tool| tool.description(1.0, "mm"));
                warnings.push(say!(
                    "other_tool",
                    "{}: the program's comments give a {}, and a {} is simulated",
                    Word::Line(used.line),
                    said,
                    taken
                ));
            }
            // A feed that suits one tool may break another.
            let is_meant = is_alone || self.main.as_ref().is_some_and(|main| is_like(main, &tool));
            let shared = if is_meant {
                self.cut
            } else {
                NominalCut {
                    engagement: self.cut.engagement,
                    ..NominalCut::new()
                }
            };
            let cut = own_cut
                .filter(|_| !is_meant || self.cut.feed.is_none())
                .unwrap_or(shared);
            tool.check()
                .map(|()| (tool, cut))
                .map_err(|error| error.prefixed(&format!("the tool of line {}", used.line)))
        };
        program.tools.iter().map(resolve).collect()
    }

    fn listed(&self, used: &ToolUse) -> Option<&(Tool, NominalCut)> {
        self.numbered
            .iter()
            .rfind(|(tool, _)| tool.number.is_some() && tool.number == used.number)
    }
}

fn is_like(a: &Tool, b: &Tool) -> bool {
    let [a, b] = [a, b].map(Tool::nose);
    (a.radius - b.radius).abs().max((a.flat - b.flat).abs()) < 0.01
        && a.slope.is_some() == b.slope.is_some()
}

/// A machine's table has diameters alone, so a shape that the program gives for a tool of that size is believed.
fn shaped_as(listed: &Tool, used: &ToolUse) -> Tool {
    let is_fuller =
        |said: &&Tool| listed.nose().is_flat() && (said.diameter - listed.diameter).abs() < 0.01;
    let Some(said) = used.described.as_ref().filter(is_fuller) else {
        return listed.clone();
    };
    let tool = listed
        .clone()
        .tool_type(said.tool_type)
        .corner_radius(said.corner_radius.min(listed.diameter / 2.0));
    said.point().into_iter().fold(tool, Tool::point_angle)
}

fn unknown(used: &ToolUse, is_second: bool) -> Error {
    let name = used
        .number
        .map_or(String::new(), |number| format!(", T{number},"));
    let problem = match is_second {
        true => {
            format!("a second tool{name} is not known; give its number and size with --tool-table")
        }
        false => format!("the tool{name} is not known; give --tool or --tool-table"),
    };
    Error::Program {
        line: used.line,
        problem,
    }
}
