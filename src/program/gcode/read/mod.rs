//! Reads a program into blocks. What would change the path and is not understood is an error.

#[cfg(test)]
mod against_rs274;
pub(super) mod apt;
mod arcs;
mod compensation;
mod cycles;
mod line;
mod offsets;
mod state;
mod tool_comments;
mod tooling;

#[cfg(feature = "files")]
pub(crate) use tool_comments::type_named;

use super::Units;
use super::words::{Word, words};
use crate::program::block::Block;
use crate::setup::Tool;
use crate::support::error::Error;
use crate::support::{limits, text};
use compensation::Compensation;
use line::Line;
use state::State;

/// What is known of a program before it is read.
#[derive(Clone, Copy, Default)]
pub(crate) struct Assumed {
    /// The Z of the stock's top.
    pub top: f64,
    /// Those that hold until it names its own.
    pub units: Option<Units>,
}

/// How the numbers on a line are to be read, and what else holds there.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Modes {
    pub inches: bool,
    pub incremental: bool,
    pub absolute_centres: bool,
    /// Whether the line's numbers are not those of its blocks, so that it cannot be split.
    pub whole: bool,
    pub in_cycle: bool,
    /// Whether the spindle turns counter-clockwise.
    pub reversed: bool,
    /// The H of the last G43, unless that is cancelled.
    pub length_offset: Option<u32>,
    compensation: Option<Compensation>,
}

impl Modes {
    pub fn millimetres(self) -> f64 {
        if self.inches { 25.4 } else { 1.0 }
    }
}

/// Something after the first cut that may change the tool, an offset or the position, for all that can be told.
pub(crate) struct Doubt {
    pub line: usize,
    pub what: String,
}

/// A stretch of a program that one tool cuts in.
#[derive(Default)]
pub(crate) struct ToolUse {
    /// Where it is loaded.
    pub line: usize,
    pub first_block: usize,
    pub number: Option<u32>,
    /// By the program's comments.
    pub described: Option<Tool>,
    /// None unless it cuts at one speed throughout.
    pub rpm: Option<f64>,
}

#[derive(Default)]
pub(crate) struct Program {
    /// Each has length.
    pub blocks: Vec<Block>,
    /// The modes of each block.
    pub modes: Vec<Modes>,
    /// There is at least one.
    pub tools: Vec<ToolUse>,
    pub doubts: Vec<Doubt>,
    /// The first line with a length that is not zero and has no decimal point, and that length as it is written.
    pub no_point: Option<(usize, f64)>,
    /// The lines of an APT file that pass code straight to the controller.
    pub inserted: Vec<usize>,
    /// Each line that needs a feed but has no block, with that feed in the line's own units.
    pub unplaced_feeds: Vec<(usize, f64)>,
}

impl Program {
    /// The line of the last block that goes below `top`.
    pub fn last_line_below(&self, top: f64) -> usize {
        self.blocks
            .iter()
            .rfind(|block| block.to.z < top)
            .map_or(0, |block| block.line)
    }

    /// The blocks of the tool at `index`.
    pub fn share(&self, index: usize) -> std::ops::Range<usize> {
        self.tools[index].first_block
            ..self
                .tools
                .get(index + 1)
                .map_or(self.blocks.len(), |next| next.first_block)
    }
}

/// Reads G-code or APT up to the program's end.
pub(crate) fn read(text: &[u8], assumed: Assumed) -> Result<Program, Error> {
    read_lines(text, assumed, false)
}

/// Reads programs that follow one another as one, each from an unknown place with the spindle stopped.
pub(crate) fn read_files(text: &[u8], top: f64) -> Result<Program, Error> {
    read_lines(text, Assumed { top, units: None }, true)
}

fn read_lines(text: &[u8], assumed: Assumed, goes_on: bool) -> Result<Program, Error> {
    limits::check_limit(
        "the program's size in bytes",
        text.len() as f64,
        limits::FILE_BYTES as f64,
    )?;
    let mut state = State::new(Program::default(), assumed);
    let mut found: Vec<Word> = Vec::new();
    // Returns whether to read on.
    let mut obey = |number: usize, text: &[u8], doubt: Option<String>| {
        let line = words(text, &mut found).and_then(|()| Line::sort(&found, text, number));
        let ends = line.and_then(|mut line| {
            line.unknown = doubt.or(line.unknown);
            state.obey(&line)
        });
        let ends = ends.map_err(|problem| Error::Program {
            line: number,
            problem,
        })?;
        if ends && goes_on {
            state = State::new(std::mem::take(&mut state.program), assumed);
        }
        Ok(!ends || goes_on)
    };
    if apt::is_apt(text) {
        let inserted = apt::translate(text, assumed.units == Some(Units::Inches), &mut obey)?;
        (state.program.inserted, state.program.no_point) = (inserted, None);
    } else {
        for (number, line) in (1..).zip(text::lines(text)) {
            if !obey(number, line, None)? {
                break;
            }
        }
    }
    let mut program = state.finish();
    // A move from an unknown height starts clear of the work.
    let highest = program
        .blocks
        .iter()
        .map(|block| block.from.z.max(block.to.z))
        .fold(assumed.top, f64::max);
    for block in program
        .blocks
        .iter_mut()
        .filter(|block| block.from.z.is_nan())
    {
        block.from.z = highest + 1.0;
    }
    Ok(program)
}
