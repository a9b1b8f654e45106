//! Gives another system's program feeds that keep its load, and changes nothing else.

use super::foreign::Foreign;
use super::verify::Verifier;
use crate::cutting::{FeedRule, Limit};
use crate::engagement::Contact;
use crate::geometry::Boundary;
use crate::planner::feeds::{Span, runs, usable_speeds};
use crate::program::block::{Block, flat, shape_legs};
use crate::program::gcode::{self, Run};
use crate::setup::Motion;
use crate::simulator::Reading;
use crate::simulator::simulation::Simulation;
use crate::support::error::Error;
use crate::support::report::Report;
use crate::support::text;

/// A block that cuts this deep into a wall, mm, meets material that the simulator knows nothing of.
const UNKNOWN_GROUND: f64 = 0.1;
/// The default resolution, in tool radii. A crumb that falls between two dexels would be met at the link feed.
const PITCH: f64 = 1.0 / 80.0;
/// A block is split only into parts at least this long, mm, so that no arc shrinks to a full circle.
const SHORTEST_PART: f64 = 0.02;
/// A new block must save the time that this many tool radii take at the nominal feed.
const WORTH_A_BLOCK: f64 = 0.0012;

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

/// What the tool met on one step.
struct Seen {
    length: f32,
    contact: Contact,
    /// The same without slivers.
    chips: Contact,
    depth: f32,
    mean_depth: f32,
    rounded_chip: Option<f32>,
    /// Whether anything at all came off.
    touches: bool,
    entry: bool,
}

impl Seen {
    fn new(reading: &Reading, radius: f64) -> Self {
        Self {
            length: reading.length as f32,
            contact: reading.contact,
            chips: reading
                .contact
                .filtered(|right, left| (left - right) * 2.0 * radius > reading.sliver),
            depth: reading.depth as f32,
            mean_depth: reading.mean_depth as f32,
            rounded_chip: reading.rounded_chip,
            touches: reading.volume > 0.0,
            entry: reading.entry,
        }
    }

    /// The fastest feed here, on a block whose `own` feed is given.
    fn allowed(&self, rule: &FeedRule, own: f64) -> f64 {
        let depth = f64::from(self.depth);
        let by_corner = self
            .rounded_chip
            .map_or(f64::MAX, |chip| rule.by_rounded_chip(chip, depth));
        let rule = rule.at_depth(self.mean_depth.into(), depth);
        let by_load = rule.load / self.contact.width();
        if self.entry {
            let most = own.min(rule.nominal).min(if rule.depth.is_some() {
                by_load
            } else {
                f64::MAX
            });
            return rule
                .within_effort((most, Limit::Ramp), &self.contact, depth)
                .0;
        }
        let feed = rule
            .allowed(&self.chips, depth)
            .0
            .min(by_load)
            .min(by_corner);
        // A rounded tool may be taking a finishing cut too light to be measured.
        if self.touches && self.chips.is_air() && !rule.edge.nose.is_flat() {
            feed.min(own)
        } else {
            feed
        }
    }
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
        let original = Foreign::new(self, &text)?;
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
        let mut seen: Vec<Vec<Seen>> = original.program.blocks.iter().map(|_| Vec::new()).collect();
        let before = original.simulate(Some(PITCH), |block, reading| {
            let stint = original
                .program
                .tools
                .partition_point(|used| used.first_block <= block)
                - 1;
            seen[block].push(Seen::new(
                reading,
                original.stints[stint].tool.diameter / 2.0,
            ));
        })?;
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
            return Err(Error::CheckFailed(Box::new(report)));
        }
        let feeds: Vec<Vec<Run>> = (0..original.stints.len())
            .flat_map(|stint| original.schedule(stint, &seen))
            .collect();
        let program = gcode::rewrite_feeds(&text, &original.program, &feeds);
        let mut after = self.judge(&program)?;
        for (stint, used) in original
            .stints
            .iter()
            .zip(&original.program.tools)
            .filter(|(stint, _)| stint.rule.is_none())
        {
            let tool = stint.tool.description(1.0, "mm");
            after.report.warnings.push(format!(
                "line {}: the {tool} has no nominal cut, so it keeps its feeds",
                used.line
            ));
        }
        Ok(Refed {
            after,
            program,
            before: before.report,
        })
    }
}

impl Foreign<'_> {
    /// The runs of each block of a stint; none for a rapid. `seen` is for all of the program.
    fn schedule(&self, stint: usize, seen: &[Vec<Seen>]) -> Vec<Vec<Run>> {
        let share = self.program.share(stint);
        let (blocks, modes, seen) = (
            &self.program.blocks[share.clone()],
            &self.program.modes[share.clone()],
            &seen[share],
        );
        let as_it_is = |block: &Block| {
            block
                .feed
                .map(|feed| Run { until: 1.0, feed })
                .into_iter()
                .collect::<Vec<_>>()
        };
        let Some(rule) = &self.stints[stint].rule else {
            return blocks.iter().map(as_it_is).collect();
        };
        let spans = self.spans(blocks, seen, rule);
        let mut rest = &spans[..];
        let block_runs = |((block, seen), modes): ((&Block, &Vec<Seen>), &gcode::Modes)| {
            let own = rest.split_off(..seen.len()).unwrap_or_default();
            if block.feed.is_none() || modes.in_cycle {
                as_it_is(block)
            } else {
                merged_runs(block, own, rule)
            }
        };
        blocks.iter().zip(seen).zip(modes).map(block_runs).collect()
    }

    /// One for each step of `blocks`.
    fn spans(&self, blocks: &[Block], seen: &[Vec<Seen>], rule: &FeedRule) -> Vec<Span> {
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
                .any(|at| at[2] < self.workpiece.top && is_in_a_wall(at))
        };
        let mut spans = Vec::new();
        for ((block, seen), leg) in blocks
            .iter()
            .zip(seen)
            .zip(shape_legs(blocks, self.motion()))
        {
            let most = block.feed.filter(|_| gouges(block)).unwrap_or(rule.fastest);
            spans.extend(seen.iter().enumerate().map(|(index, step)| {
                Span {
                    length: step.length.into(),
                    allowed: block
                        .feed
                        .map_or(rule.fastest, |own| step.allowed(rule, own).min(most)),
                    usable: 60.0 * if index == 0 { leg.entry } else { leg.top },
                }
            }));
        }
        guard_edges(&mut spans, self.motion());
        usable_speeds(&mut spans, self.motion());
        spans
    }
}

/// The runs of `block`, none of them too short to be written.
fn merged_runs(block: &Block, spans: &[Span], rule: &FeedRule) -> Vec<Run> {
    let mut merged: Vec<Run> = Vec::new();
    let mut done = 0.0;
    for (length, feed) in runs(spans, WORTH_A_BLOCK * rule.edge.radius / rule.nominal) {
        let started = merged.iter().nth_back(1).map_or(0.0, |run| run.until) * block.length();
        let run = Run {
            until: (done + length) / block.length(),
            feed,
        };
        match merged
            .last_mut()
            .filter(|_| (done - started).min(block.length() - done) < SHORTEST_PART)
        {
            Some(short) => {
                *short = Run {
                    feed: feed.min(short.feed),
                    ..run
                }
            }
            None => merged.push(run),
        }
        done += length;
    }
    merged
}

/// Material may begin or end anywhere between two steps, so the steps beside a slow one are slowed too.
/// That costs no time: they get the feed that the machine could reach from it.
fn guard_edges(spans: &mut [Span], motion: Motion) {
    let own: Vec<f64> = spans.iter().map(|span| span.allowed).collect();
    for (index, span) in spans.iter_mut().enumerate() {
        let slowest = own[index.saturating_sub(1)..own.len().min(index + 2)]
            .iter()
            .copied()
            .fold(f64::MAX, f64::min);
        span.allowed = span
            .allowed
            .min(60.0 * motion.speed_after(slowest / 60.0, span.length));
    }
}
