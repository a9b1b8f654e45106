//! A program, the geometry it was judged against, and what the simulator saw.

use super::{Fragment, Sample};
use crate::cutting::{FeedRule, Rates};
use crate::geometry::MultiPolygon;
use crate::program::block::{Block, Timing};
use crate::program::toolpath::{Role, Section};
use crate::setup::Motion;
use crate::simulator;
use crate::support::report::Report;

/// The outcome of running a program on simulated stock.
#[derive(Clone, Debug)]
#[cfg_attr(not(feature = "preview"), allow(dead_code))]
pub struct Simulation {
    pub(crate) report: Report,
    pub(crate) gcode: String,
    pub(crate) scene: Scene,
}

/// What a preview shows.
#[derive(Clone, Debug, Default)]
#[cfg_attr(not(feature = "preview"), allow(dead_code))]
pub(crate) struct Scene {
    pub pockets: Vec<MultiPolygon>,
    /// The material before the program.
    pub stock: Vec<MultiPolygon>,
    /// The material on the floor afterwards, in strips.
    pub left: Vec<Fragment>,
    pub strip_width: f64,
    pub trace: Vec<Sample>,
    pub top: f64,
    /// The largest nominal engagement, degrees.
    pub engagement: f64,
}

impl Simulation {
    /// The figures and the faults.
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// The figures along the path, as CSV with a header row.
    pub fn csv(&self) -> String {
        simulator::csv(&self.scene.trace)
    }
}

impl Report {
    /// Adds the figures of `blocks` that need no stock.
    pub(crate) fn count_blocks(&mut self, blocks: &[Block], motion: Motion, top: f64) {
        self.time_s += Timing::new(blocks, motion).total_seconds();
        self.path_mm += blocks.iter().map(Block::length).sum::<f64>();
        self.blocks += blocks.len();
        let descents = blocks.iter().filter(|block| block.from[2] >= top && block.to[2] < top).count();
        self.retracts += descents.saturating_sub(1);
    }

    /// The same for a planned `section`, which also tells its entries.
    pub(crate) fn count_section(&mut self, section: &Section, blocks: &[Block], motion: Motion, top: f64) {
        self.count_blocks(blocks, motion, top);
        self.entries += section.moves.chunk_by(|a, b| a.role == b.role).filter(|run| run[0].role == Role::Ramp).count();
    }

    /// Adds the time that `area` takes at the nominal rate.
    pub(crate) fn count_minimum(&mut self, area: f64, rule: &FeedRule) {
        let minimum = self.minimum_time_s.unwrap_or(0.0) + 60.0 * area / (rule.load * rule.edge.radius);
        (self.minimum_time_s, self.time_ratio) = (Some(minimum), (minimum > 0.0).then(|| self.time_s / minimum));
    }

    /// Sets the figures of wear and cost, from the wear of each tool and the least-cost time, minutes, if known.
    pub(crate) fn count_wear(&mut self, wear: &[f64], rates: Option<Rates>, economic_minutes: Option<f64>) {
        let Some(measured) = self.measured.as_mut().filter(|_| !wear.is_empty()) else { return };
        let (total, minutes) = (wear.iter().sum(), self.time_s / 60.0);
        measured.wear = Some(total);
        measured.parts_per_tool =
            Some(wear.iter().copied().fold(0.0, f64::max).recip()).filter(|parts| parts.is_finite());
        measured.cost_per_part = rates.map(|rates| rates.cost(minutes, total));
        measured.efficiency = economic_minutes.map(|economic| economic / minutes);
    }
}

impl FeedRule {
    /// Minutes to remove `volume` mm³ at the rate of least cost, in nominal cuts `depth` deep.
    pub(crate) fn economic_minutes(&self, volume: f64, depth: f64, rates: Rates) -> Option<f64> {
        let (edge, width) = (&self.edge, self.load / self.nominal * self.edge.radius);
        let law = edge.taylor?.for_cut(2.0 * edge.radius, edge.spin?.0, depth, width);
        let speed = law.economic_speed(edge.feed_per_tooth(self.nominal)?, rates.minutes_per_tool());
        Some(volume / (width * depth * self.nominal * speed / edge.surface_speed()?))
    }
}
