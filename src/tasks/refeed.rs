//! Gives another system's program feeds that keep its load, and changes nothing else.

use super::feeding::{self, Seen};
use super::third_party::ThirdParty;
use super::verify::Verifier;
use crate::geometry::{Boundary, flat};
use crate::program::block::Block;
use crate::program::gcode::{self, Run};
use crate::simulator::simulation::Simulation;
use crate::support::diagnostic::Word;
use crate::support::error::Error;
use crate::support::report::Report;
use crate::support::text;

/// A block that cuts this deep into a wall, mm, meets material that the simulator knows nothing of.
const UNKNOWN_GROUND: f64 = 0.1;
/// The default resolution, in tool radii. A crumb that falls between two dexels would be met at the link feed.
const PITCH: f64 = 1.0 / 80.0;
/// A block is split only into parts at least this long, mm, so that no arc shrinks to a full circle.
const SHORTEST_PART: f64 = 0.02;

/// A program with new feeds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Refed {
    /// The new program. Bytes that are not text in UTF-8 are as they were.
    pub program: Vec<u8>,
    /// The figures of the program as it was.
    pub before: Report,
    /// The simulation of the new program.
    pub after: Simulation,
}

impl Verifier {
    /// Rewrites the feeds of `program` so that load and chip never pass the nominal cut's, and air moves run fast.
    ///
    /// Blocks are split where that saves time. The path and all other lines stay as they were.
    /// Descents into material are never sped up. Drilling cycles, and a tool with no nominal feed, keep their feeds.
    ///
    /// # Errors
    /// As [`Self::verify`], if no [`feed`](Self::feed) is given, or if a word that is not understood
    /// could change the tool, an offset or the position. Also if the program cuts none of the stock, which then cannot be
    /// the right one; and with [`Error::CheckFailed`], if it crashes.
    pub fn refeed(&self, program: impl AsRef<[u8]>) -> Result<Refed, Error> {
        self.on_own_thread(program.as_ref(), Self::rewrite)
    }

    fn rewrite(&self, program: &[u8]) -> Result<Refed, Error> {
        let tools = &self.tools;
        if tools.cut.feed.is_none() && tools.numbered.iter().all(|(_, cut)| cut.feed.is_none()) {
            return Err(Error::parameter(
                "feed",
                "must be given: it is the feed of the nominal cut",
            ));
        }
        let text = text::narrow(program);
        let original = ThirdParty::new(self, &text)?;
        if let Some(doubt) = original.doubts().next() {
            let problem = format!(
                "{} is not understood, so no feed after it can safely be raised",
                doubt.what
            );
            return Err(Error::Program {
                line: doubt.line,
                problem,
            });
        }
        let (before, seen) = original.simulate(Some(PITCH), Seen::on)?;
        if before.report.removed_mm3 <= 0.0 {
            let problem = "the program cuts none of it, so every move would be sped up; check where the stock lies";
            return Err(Error::parameter("stock", problem));
        }
        if before
            .report
            .faults
            .iter()
            .any(|fault| fault.kind.is_a_crash())
        {
            let mut report = before.report;
            report.faults.retain(|fault| fault.kind.is_a_crash());
            report.put_in_words(report.units, |_| None);
            return Err(Error::CheckFailed(Box::new(report)));
        }
        let feeds: Vec<Vec<Run>> = (0..original.runs.len())
            .flat_map(|run| original.schedule(run, &seen[run]))
            .collect();
        let program = gcode::rewrite_feeds(&text, &original.program, &feeds);
        let mut after = self.judge(&program)?;
        for (run, used) in original
            .runs
            .iter()
            .zip(&original.program.tools)
            .filter(|(run, _)| run.rule.is_none())
        {
            let tool = run.tool.description(1.0, "mm");
            after.report.diagnostics.push(say!(
                "keeps_feeds",
                "{}: the {} has no nominal cut, so it keeps its feeds",
                Word::Line(used.line),
                tool
            ));
        }
        after.report.put_in_words(after.report.units, |_| None);
        Ok(Refed {
            after,
            program,
            before: before.report,
        })
    }
}

impl ThirdParty<'_> {
    /// The feeds along each block of one tool's `run`; none for a rapid.
    fn schedule(&self, run: usize, seen: &[Vec<Seen>]) -> Vec<Vec<Run>> {
        let share = self.program.share(run);
        let (blocks, modes) = (
            &self.program.blocks[share.clone()],
            &self.program.modes[share],
        );
        let as_it_is = |block: &Block| {
            block
                .feed
                .map(|feed| Run { until: 1.0, feed })
                .into_iter()
                .collect::<Vec<_>>()
        };
        let Some(rule) = &self.runs[run].rule else {
            return blocks.iter().map(as_it_is).collect();
        };
        let walls = self.pocket.as_ref().map(Boundary::new);
        let is_in_a_wall = |at| {
            walls
                .as_ref()
                .is_some_and(|walls| walls.clearance(flat(at)) < rule.edge.radius - UNKNOWN_GROUND)
        };
        let gouges = |block: &Block| {
            [0.5, 1.0]
                .into_iter()
                .map(|share| block.at(share).0)
                .any(|at| at.z < self.workpiece.top && is_in_a_wall(at))
        };
        let most: Vec<f64> = blocks
            .iter()
            .map(|block| block.feed.filter(|_| gouges(block)).unwrap_or(rule.fastest))
            .collect();
        let allowed = |index: usize, step: &Seen| {
            blocks[index]
                .feed
                .map_or(rule.fastest, |own| step.allowed(rule, own).min(most[index]))
        };
        let mut all = feeding::runs_of(
            blocks,
            seen,
            rule,
            self.motion(),
            feeding::Parting {
                shortest: SHORTEST_PART,
                is_abrupt: false,
            },
            allowed,
        );
        for ((runs, block), modes) in all.iter_mut().zip(blocks).zip(modes) {
            if block.feed.is_none() || modes.in_cycle {
                *runs = as_it_is(block);
            }
        }
        all
    }
}
