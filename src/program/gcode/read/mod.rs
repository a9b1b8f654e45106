//! Reads a program into blocks. What would change the path and is not understood is an error.

#[cfg(test)]
mod against_rs274;
mod arcs;
mod line;
mod state;

use super::words::words;
use crate::program::block::Block;
use crate::support::error::Error;
use crate::support::{limits, text};
use line::Line;
use state::State;

/// How the numbers on a line are to be read.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Modes {
    pub inches: bool,
    pub incremental: bool,
    pub absolute_centres: bool,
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

#[derive(Default)]
pub(crate) struct Program {
    /// Each has length.
    pub blocks: Vec<Block>,
    /// The modes of each block.
    pub modes: Vec<Modes>,
    /// Each different spindle speed.
    pub speeds: Vec<f64>,
    /// The line of each tool change that follows a cutting move.
    pub tool_changes: Vec<usize>,
    pub doubts: Vec<Doubt>,
    /// Whether the spindle turns counter-clockwise.
    pub reversed: bool,
    /// Each line that needs a feed but has no block, with that feed in the line's own units.
    pub unplaced_feeds: Vec<(usize, f64)>,
}

impl Program {
    /// The line of the last block that goes below `top`.
    pub fn last_line_below(&self, top: f64) -> usize {
        self.blocks.iter().rfind(|block| block.to[2] < top).map_or(0, |block| block.line)
    }
}

/// Reads up to the program's end. `top` is the Z of the stock's top.
pub(crate) fn read(text: &[u8], top: f64) -> Result<Program, Error> {
    read_lines(text, top, false)
}

/// Reads programs that follow one another as one, each from an unknown place with the spindle stopped.
pub(crate) fn read_files(text: &[u8], top: f64) -> Result<Program, Error> {
    read_lines(text, top, true)
}

fn read_lines(text: &[u8], top: f64, goes_on: bool) -> Result<Program, Error> {
    limits::check_limit("the program's size in bytes", text.len() as f64, limits::FILE_BYTES as f64)?;
    let mut state = State::new(Program::default(), top);
    let mut found = Vec::new();
    for (number, text) in (1..).zip(text::lines(text)) {
        let line = words(text, &mut found).and_then(|()| Line::sort(&found, text, number));
        let ends =
            line.and_then(|line| state.obey(&line)).map_err(|problem| Error::Program { line: number, problem })?;
        match ends {
            true if goes_on => state = State::new(state.program, top),
            true => break,
            false => {}
        }
    }
    let mut program = state.program;
    // A move from an unknown height starts clear of the work.
    let highest = program.blocks.iter().map(|block| block.from[2].max(block.to[2])).fold(top, f64::max);
    for block in program.blocks.iter_mut().filter(|block| block.from[2].is_nan()) {
        block.from[2] = highest + 1.0;
    }
    Ok(program)
}
