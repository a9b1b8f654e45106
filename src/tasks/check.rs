//! Runs a planned program, as written, through the simulator.
//!
//! It starts from the setup and the operations as the user gave them. Of the plan it takes only the text of the
//! program, and which moves are ramps and slots, which have limits of their own.

use super::plan::{Draft, Job};
use crate::geometry::region;
use crate::job::Recipe;
use crate::program::block::Block;
use crate::program::gcode;
use crate::program::toolpath::Role;
use crate::setup::{Tool, Workpiece};
use crate::simulator::{self, Attention, Limits, Outcome, Simulator, StockModel, Target, Task};
use crate::support::error::Error;
use crate::support::monitor::Stage;
use std::ops::Range;

/// The simulated engagement may pass the nominal by this many degrees: room for rounding.
pub(crate) const ENGAGEMENT_SLACK: f64 = 2.0;
/// Stock counts as missed if a tool this many times as large could reach it.
pub(crate) const EASY_REACH: f64 = 1.1;
/// Below the stock's top, the tool's centre stays within this many diameters of it.
const NEAR_THE_STOCK: f64 = 1.5;

#[derive(Clone, Copy)]
struct Look {
    /// The spacing of dexels, in radii of the smallest tool.
    pitch: f64,
    /// Steps to each twentieth of the tool's radius.
    fineness: f64,
}

const QUICK: Look = Look { pitch: 1.0 / 12.0, fineness: 0.5 };
const CLOSE: Look = Look { pitch: 1.0 / 60.0, fineness: 3.0 };

impl Job {
    /// Reads the program back and runs it. The verdict goes into the draft's report.
    pub(super) fn check(&self, recipes: &[Recipe], workpiece: &Workpiece, draft: &mut Draft) -> Result<(), Error> {
        let check = Check::new(self, recipes, workpiece, draft)?;
        let (mut simulator, outcomes) = check.run(draft.report.path_mm)?;
        check.look_again(&mut simulator)?;
        check.record(simulator, &outcomes, draft);
        Ok(())
    }
}

struct Check<'a> {
    job: &'a Job,
    recipes: &'a [Recipe<'a>],
    workpiece: &'a Workpiece,
    /// What was written, read back.
    blocks: Vec<Block>,
    roles: Vec<Role>,
    /// The blocks of each operation, with those that lead up to it.
    shares: Vec<Range<usize>>,
}

impl<'a> Check<'a> {
    fn new(job: &'a Job, recipes: &'a [Recipe], workpiece: &'a Workpiece, draft: &Draft) -> Result<Self, Error> {
        let blocks = gcode::read_files(draft.written.text.as_bytes(), workpiece.top)?.blocks;
        let position = |line: usize| blocks.partition_point(|block| block.line < line);
        let mut roles = vec![Role::Rapid; blocks.len()];
        let mut shares = vec![0..0; recipes.len()];
        let mut start = 0;
        for ((section, lines), &operation) in
            draft.toolpath.sections.iter().zip(&draft.written.lines).zip(&draft.cutting)
        {
            let mut next = position(lines[0]);
            for (step, &end) in section.moves.iter().zip(&lines[1..]) {
                let count = blocks[next..].iter().take_while(|block| block.line < end).count();
                roles[next..next + count].fill(step.role);
                next += count;
            }
            let end = if draft.cutting.last() == Some(&operation) { blocks.len() } else { next };
            shares[operation] = std::mem::replace(&mut start, end)..end;
        }
        Ok(Self { job, recipes, workpiece, blocks, roles, shares })
    }

    /// Runs the whole program, which is `length` mm long, on coarse dexels.
    fn run(&self, length: f64) -> Result<(Simulator, Vec<Outcome>), Error> {
        let mut simulator = self.empty_stock(QUICK)?;
        let progress = self.job.monitor.begin(Stage::Simulating, length);
        let mut outcomes = Vec::new();
        for (index, recipe) in self.recipes.iter().enumerate() {
            simulator.add_stock(&recipe.pocket, self.workpiece);
            outcomes.push(simulator.run(&self.task(index, QUICK), &progress, |_| {})?);
        }
        Ok((simulator, outcomes))
    }

    /// Coarse dexels can overstate the contact by a degree, so the stretches that seem overloaded are judged on fine ones.
    fn look_again(&self, quick: &mut Simulator) -> Result<(), Error> {
        let doubted = quick.doubted_lines();
        if doubted.is_empty() {
            return Ok(());
        }
        let attention: Vec<Attention> = simulator::focus(&self.blocks, &doubted, self.largest_radius());
        let mut closer = self.empty_stock(CLOSE)?;
        let silent = self.job.monitor.silent();
        for (index, recipe) in self.recipes.iter().enumerate() {
            closer.add_stock(&recipe.pocket, self.workpiece);
            let task = Task { attention: &attention[self.shares[index].clone()], ..self.task(index, CLOSE) };
            closer.cut(&task, &silent.begin(Stage::Simulating, 1.0), |_| {})?;
        }
        quick.revise(closer);
        Ok(())
    }

    fn largest_radius(&self) -> f64 {
        self.recipes.iter().map(|recipe| recipe.radius).fold(0.0, f64::max)
    }

    fn empty_stock(&self, look: Look) -> Result<Simulator, Error> {
        let bounds =
            self.recipes.iter().map(|recipe| region::bounds(&recipe.drawn)).reduce(|all, more| all.union(more));
        let bounds = bounds.unwrap_or_default().inflate(self.largest_radius(), self.largest_radius());
        let smallest = self.recipes.iter().map(|recipe| recipe.radius).fold(f64::MAX, f64::min);
        Simulator::new(StockModel::Dexel, bounds, self.workpiece, smallest, Some(look.pitch * smallest))
    }

    fn task(&self, index: usize, look: Look) -> Task<'_> {
        let recipe = &self.recipes[index];
        let operation = recipe.operation;
        let reach = if operation.path.allow_slotting { 1.02 } else { EASY_REACH };
        Task {
            blocks: &self.blocks[self.shares[index].clone()],
            roles: &self.roles[self.shares[index].clone()],
            attention: &[],
            workpiece: self.workpiece,
            tool: &operation.tool,
            edge: recipe.feeds.edge,
            machine: &self.job.machine,
            motion: recipe.motion,
            rule: Some(recipe.feeds),
            reversed: false,
            target: Target {
                pocket: Some(&recipe.drawn),
                model: None,
                leave: recipe.leave,
                leave_on_flats: 0.0,
                floor: recipe.floor(),
                reach: Some(reach * recipe.radius),
            },
            limits: Limits {
                engagement: recipe.holds_engagement().then(|| recipe.engagement.to_degrees() + ENGAGEMENT_SLACK),
                steepest: operation.entry.ramp_angle + 0.05,
                ramp_removal: Some(recipe.removal_rate()),
                off_stock: Some(NEAR_THE_STOCK * operation.tool.diameter),
            },
            unit: recipe.unit,
            fineness: look.fineness,
        }
    }

    /// Puts the findings in the draft's moves, scene and report.
    fn record(&self, simulator: Simulator, outcomes: &[Outcome], draft: &mut Draft) {
        draft.overloads = simulator.peaks().iter().filter(|block| block.overloaded).copied().collect();
        let mut peaks = simulator.peaks().iter().peekable();
        for (section, lines) in draft.toolpath.sections.iter_mut().zip(&draft.written.lines) {
            for (step, &end) in section.moves.iter_mut().zip(&lines[1..]) {
                let own = std::iter::from_fn(|| peaks.next_if(|block| block.line < end));
                let widest = own.map(|block| block.widest).fold(0.0, f64::max);
                step.engagement = Some((widest * 100.0).round() / 100.0);
            }
        }
        // What stands above a deeper pocket's floor is shown with that pocket.
        draft.scene.left =
            self.recipes.iter().flat_map(|recipe| simulator.standing(&recipe.pocket, recipe.floor())).collect();
        draft.scene.strip_width = simulator.strip_width();

        let report = &mut draft.report;
        let (trace, remains) = simulator.finish(self.workpiece, report);
        draft.scene.trace = trace;
        draft.scene.remains = Some(remains);
        report.count_wear(&self.wear_of_each_tool(outcomes), self.job.rates, self.economic_minutes(outcomes));
        for (index, outcome) in outcomes.iter().enumerate() {
            report.note_rub(outcome, &self.job.operations[index].tool, &self.job.label(index));
        }
        for figures in &mut report.operations {
            figures.least_stick_out_mm = Some(outcomes[figures.number - 1].stick_out);
        }
    }

    /// For each tool whose life is known.
    fn wear_of_each_tool(&self, outcomes: &[Outcome]) -> Vec<f64> {
        let mut tools: Vec<&Tool> = Vec::new();
        let mut wear = Vec::new();
        for (operation, outcome) in self.job.operations.iter().zip(outcomes) {
            match tools.iter().position(|&tool| *tool == operation.tool) {
                Some(known) => wear[known] += outcome.wear,
                None if operation.physics.taylor.is_some() => {
                    tools.push(&operation.tool);
                    wear.push(outcome.wear);
                }
                None => {}
            }
        }
        wear
    }

    /// The time that the same work takes at the rate of least cost.
    fn economic_minutes(&self, outcomes: &[Outcome]) -> Option<f64> {
        let minutes = |(recipe, outcome): (&Recipe, &Outcome)| {
            recipe.feeds.economic_minutes(outcome.volume, recipe.level_depth(), self.job.rates?)
        };
        self.recipes.iter().zip(outcomes).map(minutes).sum()
    }
}
