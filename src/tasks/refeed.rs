//! Gives another system's program feeds that keep its load, and changes nothing else.

use super::verify::Verifier;
use crate::cutting::{FeedRule, Limit};
use crate::engagement::Contact;
use crate::geometry::{Boundary, MultiPolygon};
use crate::planner::feeds::{Span, runs, usable_speeds};
use crate::program::block::{Block, flat, shape_legs};
use crate::program::gcode::{self, Program, Run};
use crate::setup::Motion;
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
    entry: bool,
}

impl Verifier {
    /// Rewrites the feeds of `program` so that load and chip never pass the nominal cut's, and air moves run fast.
    ///
    /// Blocks are split where that saves time. The path and all other lines stay as they were.
    /// Descents into material are never sped up.
    ///
    /// # Errors
    /// As [`Self::verify`], if no [`feed`](Self::feed) is given, or if a word that is not understood
    /// could change the tool, an offset or the position.
    pub fn refeed(&self, program: impl AsRef<[u8]>) -> Result<Refed, Error> {
        self.on_own_thread(program.as_ref(), Self::rewrite)
    }

    fn rewrite(&self, program: &[u8]) -> Result<Refed, Error> {
        let no_feed = || Error::parameter("feed", "must be given: it is the feed of the nominal cut");
        self.feed.ok_or_else(no_feed)?;
        let text = text::narrow(program);
        let original = gcode::read(&text, self.stock_top())?;
        if let Some(doubt) = self.doubts(&original).next() {
            let problem = format!("{} is not understood, so no feed after it can safely be raised", doubt.what);
            return Err(Error::Program { line: doubt.line, problem });
        }
        let mut seen: Vec<Vec<Seen>> = original.blocks.iter().map(|_| Vec::new()).collect();
        let fine = self.clone().resolution(self.resolution.unwrap_or(PITCH * self.tool.diameter / 2.0));
        let (before, rule) = fine.simulate(&original, |reading| {
            let (contact, entry) = (reading.contact, reading.entry);
            let chips = contact.filtered(|right, left| (left - right) * self.tool.diameter > reading.sliver);
            seen[reading.block].push(Seen {
                length: reading.length as f32,
                contact,
                chips,
                depth: reading.depth as f32,
                entry,
            });
        })?;
        let feeds = self.schedule(&original, &seen, &before.scene.pockets[0], &rule.ok_or_else(no_feed)?);
        let program = gcode::rewrite_feeds(&text, &original, &feeds);
        Ok(Refed { after: self.judge(&program)?, program, before: before.report })
    }

    /// The runs of each block; none for a rapid.
    fn schedule(&self, program: &Program, seen: &[Vec<Seen>], pocket: &MultiPolygon, rule: &FeedRule) -> Vec<Vec<Run>> {
        let (walls, radius) = (Boundary::new(pocket), rule.edge.radius);
        let gouges = |block: &Block| {
            let mut points = [0.5, 1.0].into_iter().map(|share| block.at(share).0);
            points.any(|at| at[2] < self.stock_top() && walls.clearance(flat(at)) < radius - UNKNOWN_GROUND)
        };
        let mut spans = Vec::new();
        for ((block, seen), leg) in program.blocks.iter().zip(seen).zip(shape_legs(&program.blocks, self.motion())) {
            let own = block.feed.unwrap_or(rule.fastest);
            let most = if gouges(block) { own } else { rule.fastest };
            for (index, step) in seen.iter().enumerate() {
                let depth = f64::from(step.depth);
                let here = match step.entry {
                    true => rule.within_effort((own.min(rule.nominal), Limit::Ramp), &step.contact, depth).0,
                    false => rule.allowed(&step.chips, depth).0.min(rule.load / step.contact.width()),
                };
                let allowed = if block.feed.is_some() { here.min(most) } else { rule.fastest };
                spans.push(Span {
                    length: step.length.into(),
                    allowed,
                    usable: 60.0 * if index == 0 { leg.entry } else { leg.top },
                });
            }
        }
        guard_edges(&mut spans, self.motion());
        usable_speeds(&mut spans, self.motion());

        let mut rest = &spans[..];
        let block_runs = |(block, seen): (&Block, &Vec<Seen>)| {
            let (own, mut merged) = (rest.split_off(..seen.len()).unwrap_or_default(), Vec::<Run>::new());
            let mut done = 0.0;
            for (length, feed) in runs(own, WORTH_A_BLOCK * radius / rule.nominal).filter(|_| block.feed.is_some()) {
                let started = merged.iter().nth_back(1).map_or(0.0, |run| run.until) * block.length();
                let run = Run { until: (done + length) / block.length(), feed };
                match merged.last_mut().filter(|_| (done - started).min(block.length() - done) < SHORTEST_PART) {
                    Some(short) => *short = Run { feed: feed.min(short.feed), ..run },
                    None => merged.push(run),
                }
                done += length;
            }
            merged
        };
        program.blocks.iter().zip(seen).map(block_runs).collect()
    }
}

/// Material may begin or end anywhere between two steps, so the steps beside a slow one are slowed too.
/// That costs no time: they get the feed that the machine could reach from it.
fn guard_edges(spans: &mut [Span], motion: Motion) {
    let own: Vec<f64> = spans.iter().map(|span| span.allowed).collect();
    for (index, span) in spans.iter_mut().enumerate() {
        let slowest = own[index.saturating_sub(1)..own.len().min(index + 2)].iter().copied().fold(f64::MAX, f64::min);
        span.allowed = span.allowed.min(60.0 * motion.speed_after(slowest / 60.0, span.length));
    }
}
