//! Runs a planned program, as written, through the simulator.

use super::plan::{Draft, Job};
use crate::geometry::region;
use crate::job::Recipe;
use crate::planner::Layout;
use crate::program::block::Block;
use crate::program::gcode::{self, Program};
use crate::program::toolpath::{Move, Role};
use crate::setup::Tool;
use crate::simulator::{Simulator, StockModel, Task};
use crate::support::error::Error;
use crate::support::monitor::{Progress, Stage};

/// The simulated engagement may pass the nominal by this many degrees: room for rounding.
pub(crate) const ENGAGEMENT_SLACK: f64 = 2.0;
/// Stock counts as missed if a tool this many times as large could reach it.
pub(crate) const EASY_REACH: f64 = 1.1;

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
    pub(super) fn check(&self, layouts: &[Layout], draft: &mut Draft) -> Result<(), Error> {
        let program = gcode::read(draft.written.text.as_bytes())?;
        let check = Check { job: self, layouts, program: &program };
        check.simulate(QUICK, draft)?;
        // Coarse dexels can overstate the contact by a degree, so an overload is judged again on fine ones.
        if !draft.report.is_clean() && draft.report.faults.iter().all(|fault| fault.kind.is_overload()) {
            check.simulate(CLOSE, draft)?;
        }
        Ok(())
    }
}

struct Check<'a> {
    job: &'a Job,
    layouts: &'a [Layout<'a>],
    /// What was written, read back.
    program: &'a Program,
}

/// What one operation took out of the stock, and out of its tool.
struct Work {
    volume: f64,
    wear: f64,
}

impl<'a> Check<'a> {
    fn simulate(&self, look: Look, draft: &mut Draft) -> Result<(), Error> {
        let mut simulator = self.empty_stock(look)?;
        let progress = self.job.monitor.begin(Stage::Simulating, draft.report.path_mm);
        let mut work = Vec::new();
        for index in 0..self.layouts.len() {
            self.add_stock(index, &mut simulator, draft);
            work.push(self.run_operation(index, look, &mut simulator, draft, &progress)?);
        }
        self.show_what_is_left(&simulator, draft);
        draft.scene.trace = simulator.finish(&mut draft.report);
        draft.report.count_wear(&self.wear_of_each_tool(&work), self.job.rates, self.economic_minutes(&work));
        Ok(())
    }

    fn recipes(&self) -> impl Iterator<Item = &'a Recipe<'a>> {
        self.layouts.iter().map(|layout| layout.recipe)
    }

    fn empty_stock(&self, look: Look) -> Result<Simulator, Error> {
        let bounds = self.recipes().map(|recipe| region::bounds(&recipe.drawn)).reduce(|all, more| all.union(more));
        let largest = self.recipes().map(|recipe| recipe.radius).fold(0.0, f64::max);
        let smallest = self.recipes().map(|recipe| recipe.radius).fold(f64::MAX, f64::min);
        let bounds = bounds.unwrap_or_default().inflate(largest, largest);
        Simulator::new(StockModel::Dexel, bounds, smallest, Some(look.pitch * smallest))
    }

    /// Within an earlier operation's pocket, the stock is what that one has left.
    fn add_stock(&self, index: usize, simulator: &mut Simulator, draft: &Draft) {
        let known = self.recipes().take(index).fold(region::empty(), |all, one| region::union(&all, &one.pocket));
        let top = self.layouts[index].recipe.operation.levels.top;
        simulator.add_stock(&region::difference(&draft.scene.stock[index], &known), top);
    }

    /// Also notes each move's peak engagement in the toolpath.
    fn run_operation(
        &self,
        index: usize,
        look: Look,
        simulator: &mut Simulator,
        draft: &mut Draft,
        progress: &Progress,
    ) -> Result<Work, Error> {
        let (moves, lines): (&mut [Move], &[usize]) = match draft.cutting.binary_search(&index) {
            Ok(section) => (&mut draft.toolpath.sections[section].moves, &draft.written.lines[section]),
            Err(_) => (&mut [], &[0]),
        };
        let position = |line: usize| self.program.blocks.partition_point(|block| block.line < line);
        let blocks = &self.program.blocks[position(lines[0])..position(lines[lines.len() - 1])];
        let owner = |block: &Block| lines.partition_point(|&line| line <= block.line) - 1;
        let owners: Vec<usize> = blocks.iter().map(owner).collect();
        let roles: Vec<Role> = owners.iter().map(|&owner| moves[owner].role).collect();
        let task = self.task(self.layouts[index].recipe, blocks, &roles, draft.scene.top, look);

        let before = simulator.removed_volume();
        let mut peaks = vec![0.0f64; moves.len()];
        let wear = simulator.run(&task, progress, |reading| {
            let peak = &mut peaks[owners[reading.block]];
            *peak = peak.max(reading.contact.angle());
        })?;
        for (step, peak) in moves.iter_mut().zip(peaks) {
            step.engagement = Some((peak.to_degrees() * 100.0).round() / 100.0);
        }
        Ok(Work { volume: simulator.removed_volume() - before, wear })
    }

    fn task(&self, recipe: &'a Recipe, blocks: &'a [Block], roles: &'a [Role], top: f64, look: Look) -> Task<'a> {
        Task {
            blocks,
            roles,
            edge: recipe.feeds.edge,
            machine: &self.job.machine,
            motion: recipe.motion,
            rule: Some(recipe.feeds),
            reversed: false,
            pocket: &recipe.drawn,
            leave: recipe.leave,
            top,
            floor: recipe.floor(),
            most_engagement: recipe.holds_engagement().then(|| recipe.engagement.to_degrees() + ENGAGEMENT_SLACK),
            steepest: recipe.operation.entry.ramp_angle + 0.05,
            reach: if recipe.operation.path.allow_slotting { 1.02 } else { EASY_REACH },
            unit: recipe.unit,
            fineness: look.fineness,
        }
    }

    /// What stands above a deeper pocket's floor is shown with that pocket.
    fn show_what_is_left(&self, simulator: &Simulator, draft: &mut Draft) {
        draft.scene.left =
            self.recipes().flat_map(|recipe| simulator.standing(&recipe.pocket, recipe.floor())).collect();
        draft.scene.strip_width = simulator.strip_width();
    }

    /// For each tool whose life is known.
    fn wear_of_each_tool(&self, work: &[Work]) -> Vec<f64> {
        let mut tools: Vec<&Tool> = Vec::new();
        let mut wear = Vec::new();
        for (operation, work) in self.job.operations.iter().zip(work) {
            match tools.iter().position(|&tool| *tool == operation.tool) {
                Some(known) => wear[known] += work.wear,
                None if operation.physics.taylor.is_some() => {
                    tools.push(&operation.tool);
                    wear.push(work.wear);
                }
                None => {}
            }
        }
        wear
    }

    /// The time that the same work takes at the rate of least cost.
    fn economic_minutes(&self, work: &[Work]) -> Option<f64> {
        let minutes = |(recipe, work): (&Recipe, &Work)| {
            let height = recipe.operation.levels.top - recipe.floor();
            recipe.feeds.economic_minutes(work.volume, height / recipe.level_count(height), self.job.rates?)
        };
        self.recipes().zip(work).map(minutes).sum()
    }
}
