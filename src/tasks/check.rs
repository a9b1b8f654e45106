//! Runs a planned program, as written, through the simulator.
//!
//! It starts from the setup and the operations as the user gave them. Of the plan it takes only the text of the
//! program, and which moves are ramps and slots, which have limits of their own.

use super::feeding::{self, Seen};
use super::plan::{Draft, Job};
use crate::cutting::FeedRule;
use crate::geometry::region;
use crate::geometry::solid::Surface;
use crate::job::{Goal, Hold, Recipe};
use crate::program::block::Block;
use crate::program::gcode;
use crate::program::toolpath::{Role, Toolpath};
use crate::setup::{Tool, Workpiece};
use crate::simulator::{
    self, Attention, Limits, ModelTarget, Outcome, Roughing, Simulator, StockModel, Target, Task,
    Through,
};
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

const QUICK: Look = Look {
    pitch: 1.0 / 12.0,
    fineness: 0.5,
};
const CLOSE: Look = Look {
    pitch: 1.0 / 60.0,
    fineness: 3.0,
};

impl Job {
    /// Reads the program back and runs it. The verdict goes into the draft's report.
    pub(super) fn check(
        &self,
        recipes: &[Recipe],
        workpiece: &Workpiece,
        draft: &mut Draft,
    ) -> Result<(), Error> {
        let check = Check::new(self, recipes, workpiece, draft)?;
        let (mut simulator, outcomes) = check.run(draft.report.path_mm)?;
        check.look_again(&mut simulator)?;
        let outcomes = check.look_in_the_round(&mut simulator, outcomes)?;
        check.record(simulator, &outcomes, draft);
        Ok(())
    }

    /// The planner's stock has upright faces, so the feeds of a bull nose follow the contact that the simulator finds.
    ///
    /// `cutting` has the operation of each section of `toolpath`.
    pub(super) fn fit_rounded_feeds(
        &self,
        toolpath: &mut Toolpath,
        cutting: &[usize],
        recipes: &[Recipe],
        workpiece: &Workpiece,
    ) -> Result<(), Error> {
        let Some(last) = cutting
            .iter()
            .rposition(|&index| is_rounded(&recipes[index]))
        else {
            return Ok(());
        };
        let (mut blocks, mut roles, mut shares) =
            (Vec::new(), Vec::new(), vec![0..0; recipes.len()]);
        for (section, &index) in toolpath.sections.iter().zip(cutting) {
            shares[index] = blocks.len()..blocks.len() + section.moves.len();
            blocks.extend(section.blocks());
            roles.extend(section.moves.iter().map(|step| step.role));
        }
        let holds = vec![Vec::new(); recipes.len()];
        let trial = Check {
            job: self,
            recipes,
            workpiece,
            blocks,
            roles,
            shares,
            surfaces: Vec::new(),
            holds,
            levels: Vec::new(),
        };
        let mut pixels = trial.empty_pixels()?;
        let silent = self.monitor.silent();
        for (index, recipe) in recipes.iter().enumerate().take(cutting[last] + 1) {
            let task = trial.task_in_the_round(index);
            let mut seen: Vec<Vec<Seen>> = task.blocks.iter().map(|_| Vec::new()).collect();
            pixels.add_stock(&recipe.pocket, workpiece);
            pixels.cut(&task, &silent.begin(Stage::Simulating, 1.0), |reading| {
                seen[reading.block].push(Seen::new(reading, recipe.radius))
            })?;
            if let (Some(rule), Ok(section)) = (task.rule, cutting.binary_search(&index)) {
                feeding::fit(
                    &mut toolpath.sections[section],
                    &seen,
                    &rule,
                    recipe.motion,
                    pixels.strip_width(),
                );
            }
        }
        Ok(())
    }
}

fn is_rounded(recipe: &Recipe) -> bool {
    recipe.operation.tool.corner_radius > 0.0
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
    /// Each of the job's models, once.
    surfaces: Vec<Surface>,
    /// Those of each operation.
    holds: Vec<Vec<Hold>>,
    /// The heights at which a stock that is a model is told apart.
    levels: Vec<f64>,
}

impl<'a> Check<'a> {
    fn new(
        job: &'a Job,
        recipes: &'a [Recipe],
        workpiece: &'a Workpiece,
        draft: &Draft,
    ) -> Result<Self, Error> {
        let blocks = gcode::read_files(draft.written.text.as_bytes(), workpiece.top)?.blocks;
        let position = |line: usize| blocks.partition_point(|block| block.line < line);
        let mut roles = vec![Role::Rapid; blocks.len()];
        let mut shares = vec![0..0; recipes.len()];
        let mut start = 0;
        for ((section, lines), &operation) in draft
            .toolpath
            .sections
            .iter()
            .zip(&draft.written.lines)
            .zip(&draft.cutting)
        {
            let mut next = position(lines[0]);
            for (step, &end) in section.moves.iter().zip(&lines[1..]) {
                let count = blocks[next..]
                    .iter()
                    .take_while(|block| block.line < end)
                    .count();
                roles[next..next + count].fill(step.role);
                next += count;
            }
            let end = if draft.cutting.last() == Some(&operation) {
                blocks.len()
            } else {
                next
            };
            shares[operation] = std::mem::replace(&mut start, end)..end;
        }
        let mut surfaces: Vec<Surface> = Vec::new();
        for model in job
            .operations
            .iter()
            .filter_map(|operation| operation.model.as_ref())
        {
            if surfaces.iter().all(|known| known.model != *model) {
                surfaces.push(Surface::new(model));
            }
        }
        let holds = recipes.iter().map(Recipe::holds).collect();
        let cuts = blocks.iter().zip(&roles).filter(|(block, role)| {
            workpiece.mesh.is_some() && block.rise() == 0.0 && **role != Role::Link
        });
        let mut levels: Vec<f64> = cuts.map(|(block, _)| block.to[2]).collect();
        levels.dedup();
        let lengths = job
            .operations
            .iter()
            .flat_map(|operation| [operation.tool.stick_out, operation.tool.flute_length])
            .flatten();
        let overhead: Vec<f64> = lengths
            .flat_map(|length| levels.iter().map(move |z| z + length))
            .collect();
        levels.extend(overhead);
        Ok(Self {
            job,
            recipes,
            workpiece,
            blocks,
            roles,
            shares,
            surfaces,
            holds,
            levels,
        })
    }

    /// Runs the whole program, which is `length` mm long, on coarse dexels.
    fn run(&self, length: f64) -> Result<(Simulator, Vec<Outcome>), Error> {
        let mut simulator = self.empty_stock(QUICK)?;
        let progress = self.job.monitor.begin(Stage::Simulating, length);
        let mut outcomes = Vec::new();
        for (index, recipe) in self.recipes.iter().enumerate() {
            simulator.add_stock_in_levels(&recipe.pocket, self.workpiece, &self.levels);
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
        let attention: Vec<Attention> =
            simulator::focus(&self.blocks, &doubted, self.largest_radius());
        let mut closer = self.empty_stock(CLOSE)?;
        let silent = self.job.monitor.silent();
        for (index, recipe) in self.recipes.iter().enumerate() {
            closer.add_stock_in_levels(&recipe.pocket, self.workpiece, &self.levels);
            let task = Task {
                attention: &attention[self.shares[index].clone()],
                ..self.task(index, CLOSE)
            };
            closer.cut(&task, &silent.begin(Stage::Simulating, 1.0), |_| {})?;
        }
        quick.revise(closer);
        Ok(())
    }

    /// Dexels take a bull nose for a cylinder. So a program that has one runs on pixels as well, for what its corner leaves.
    fn look_in_the_round(
        &self,
        simulator: &mut Simulator,
        mut outcomes: Vec<Outcome>,
    ) -> Result<Vec<Outcome>, Error> {
        if !self.recipes.iter().any(is_rounded) {
            return Ok(outcomes);
        }
        let mut pixels = self.empty_pixels()?;
        let silent = self.job.monitor.silent();
        for (index, recipe) in self.recipes.iter().enumerate() {
            pixels.add_stock(&recipe.pocket, self.workpiece);
            outcomes[index].volume = pixels
                .run(
                    &self.task_in_the_round(index),
                    &silent.begin(Stage::Simulating, 1.0),
                    |_| {},
                )?
                .volume;
        }
        simulator.take_shape_from(pixels);
        Ok(outcomes)
    }

    fn empty_pixels(&self) -> Result<Simulator, Error> {
        let length =
            |share: &Range<usize>| self.blocks[share.clone()].iter().map(Block::length).sum();
        let travels: Vec<(f64, f64)> = self
            .recipes
            .iter()
            .zip(&self.shares)
            .map(|(recipe, share)| (recipe.radius, length(share)))
            .collect();
        let pitch = Simulator::pixel_pitch(self.bounds(), &travels);
        Simulator::new(
            StockModel::Pixel,
            self.bounds(),
            self.workpiece,
            self.smallest_radius(),
            Some(pitch),
        )
    }

    /// It judges only what a cylinder does not show, and its load goes by volume.
    fn task_in_the_round(&self, index: usize) -> Task<'_> {
        let (recipe, mut task) = (&self.recipes[index], self.task(index, QUICK));
        task.limits = Limits {
            engagement: None,
            removal: task.limits.ramp_removal,
            ramp_removal: None,
            ..task.limits
        };
        task.edge.material = None;
        task.through = None;
        if is_rounded(recipe) {
            task.rule = task.rule.map(|rule| FeedRule {
                depth: Some(recipe.level_depth()),
                ..rule
            });
        } else {
            (task.rule, task.target.reach) = (None, None);
        }
        task
    }

    fn smallest_radius(&self) -> f64 {
        self.recipes
            .iter()
            .map(|recipe| recipe.radius)
            .fold(f64::MAX, f64::min)
    }

    fn bounds(&self) -> kurbo::Rect {
        let bounds = self
            .recipes
            .iter()
            .map(|recipe| region::bounds(&recipe.drawn))
            .reduce(|all, more| all.union(more));
        bounds
            .unwrap_or_default()
            .inflate(self.largest_radius(), self.largest_radius())
    }

    fn largest_radius(&self) -> f64 {
        self.recipes
            .iter()
            .map(|recipe| recipe.radius)
            .fold(0.0, f64::max)
    }

    fn empty_stock(&self, look: Look) -> Result<Simulator, Error> {
        let smallest = self.smallest_radius();
        Simulator::new(
            StockModel::Dexel,
            self.bounds(),
            self.workpiece,
            smallest,
            Some(look.pitch * smallest),
        )
    }

    fn target(&self, index: usize) -> Target<'_> {
        let recipe = &self.recipes[index];
        let operation = recipe.operation;
        // The drilling of entries is the planner's choice, and must keep within the pocket that it serves.
        let mut same_place = (index..self.recipes.len())
            .take_while(|&later| self.recipes[later].operation.place == operation.place);
        if let Some(served) = same_place
            .find(|&later| !matches!(self.recipes[later].goal, Goal::Drills(_)))
            .filter(|&later| later > index)
        {
            let target = self.target(served);
            return Target {
                reach: None,
                model: target.model.map(|model| ModelTarget {
                    roughing: None,
                    ..model
                }),
                ..target
            };
        }
        let reach = match recipe.goal {
            Goal::Drills(_) => 0.9,
            Goal::Bores(_) => 1.0,
            _ if operation.path.allow_slotting => 1.02,
            _ => EASY_REACH,
        } * recipe.radius;
        let target = Target {
            pocket: Some(&recipe.drawn),
            leave: recipe.leave,
            floor: recipe.lowest(),
            reach: Some(reach),
            others: &self.surfaces,
            holds: &self.holds[index],
            ..Target::ANYWHERE
        };
        let own = self
            .surfaces
            .iter()
            .find(|surface| Some(&surface.model) == operation.model.as_ref());
        match (&recipe.goal, own) {
            (Goal::Model(solid), Some(surface)) => {
                let kept = |leave: f64| if operation.finishes() { 0.0 } else { leave };
                let roughing = Some(Roughing {
                    reach,
                    leave: solid.leave.max(solid.leave_on_flats),
                    step: solid.step.min(recipe.deepest_level()),
                });
                let model = ModelTarget {
                    surface,
                    leave: kept(solid.leave),
                    leave_on_flats: kept(solid.leave_on_flats),
                    roughing,
                };
                let others = if self.surfaces.len() > 1 {
                    target.others
                } else {
                    &[]
                };
                Target {
                    model: Some(model),
                    others,
                    reach: None,
                    ..target
                }
            }
            (Goal::Profile(profile), _) => match &profile.channel {
                Some(channel) => Target {
                    pocket: Some(channel),
                    leave: 0.0,
                    ..target
                },
                None => Target {
                    spared: Some(&profile.spared),
                    ..target
                },
            },
            _ => target,
        }
    }

    fn task(&self, index: usize, look: Look) -> Task<'_> {
        let recipe = &self.recipes[index];
        let operation = recipe.operation;
        let is_milled = !matches!(recipe.goal, Goal::Drills(_));
        Task {
            blocks: &self.blocks[self.shares[index].clone()],
            roles: &self.roles[self.shares[index].clone()],
            attention: &[],
            workpiece: self.workpiece,
            tool: &operation.tool,
            edge: recipe.feeds.edge,
            machine: &self.job.machine,
            motion: recipe.timing,
            rule: is_milled.then_some(recipe.feeds),
            reversed: false,
            target: self.target(index),
            through: recipe.through.map(|bottom| Through {
                bottom,
                may_set_free: recipe.may_set_free(),
                may_cut_loose: false,
            }),
            limits: Limits {
                engagement: recipe
                    .holds_engagement()
                    .then(|| recipe.engagement.to_degrees() + ENGAGEMENT_SLACK),
                steepest: if is_milled {
                    operation.entry.ramp_angle
                } else {
                    90.0
                } + 0.05,
                nominal_cut: true,
                deep_slots: operation.path.allow_slotting,
                ramp_removal: is_milled.then(|| recipe.removal_rate()),
                removal: None,
                // Slotting has its own rule: full depth, at a feed that keeps the load.
                slot_depth: (recipe.is_slotted()
                    || (recipe.has_shallow_slots() && !operation.path.allow_slotting))
                    .then(|| recipe.slot_depth()),
                off_stock: Some(NEAR_THE_STOCK * operation.tool.diameter),
            },
            unit: recipe.unit,
            fineness: look.fineness,
        }
    }

    /// Puts the findings in the draft's moves, scene and report.
    fn record(&self, mut simulator: Simulator, outcomes: &[Outcome], draft: &mut Draft) {
        draft.overloads = simulator
            .peaks()
            .iter()
            .filter(|block| block.overloaded)
            .copied()
            .collect();
        let mut peaks = simulator.peaks().iter().peekable();
        for (section, lines) in draft.toolpath.sections.iter_mut().zip(&draft.written.lines) {
            for (step, &end) in section.moves.iter_mut().zip(&lines[1..]) {
                let own = std::iter::from_fn(|| peaks.next_if(|block| block.line < end));
                let widest = own.map(|block| block.widest).fold(0.0, f64::max);
                step.engagement = Some((widest * 100.0).round() / 100.0);
            }
        }
        // What stands above a deeper pocket's floor is shown with that pocket.
        draft.scene.left = self
            .recipes
            .iter()
            .filter(|recipe| recipe.operation.model.is_none())
            .flat_map(|recipe| simulator.standing(&recipe.pocket, recipe.floor()))
            .collect();
        self.surfaces
            .last()
            .inspect(|surface| simulator.compare_with(surface, self.workpiece));
        draft.scene.strip_width = simulator.strip_width();

        let report = &mut draft.report;
        let (trace, remains) = simulator.finish(self.workpiece, report);
        draft.scene.trace = trace;
        draft.scene.remains = Some(remains);
        report.count_wear(
            &self.wear_of_each_tool(outcomes),
            self.job.rates,
            self.economic_minutes(outcomes),
        );
        for (index, outcome) in outcomes.iter().enumerate() {
            let warnings = outcome.warnings(&self.job.operations[index].tool, self.workpiece);
            report.diagnostics.extend(
                warnings
                    .into_iter()
                    .map(|warning| self.job.labelled(index, warning)),
            );
        }
        for (figures, &index) in report.operations.iter_mut().zip(&draft.cutting) {
            figures.least_stick_out_mm = Some(outcomes[index].stick_out);
            figures.wear = self.job.operations[index]
                .physics
                .taylor
                .map(|_| outcomes[index].wear);
        }
        // Only a pocket's volume is known exactly before it is cut.
        report.minimum_time_s = None;
        for ((recipe, outcome), &area) in self.recipes.iter().zip(outcomes).zip(&draft.areas) {
            let is_known = matches!(recipe.goal, Goal::Pocket);
            report.count_minimum(
                if is_known {
                    area
                } else {
                    outcome.volume / recipe.level_depth()
                },
                &recipe.feeds,
            );
        }
    }

    /// For each tool whose life is known.
    fn wear_of_each_tool(&self, outcomes: &[Outcome]) -> Vec<(&Tool, f64)> {
        let mut wear: Vec<(&Tool, f64)> = Vec::new();
        for (operation, outcome) in self.job.operations.iter().zip(outcomes) {
            match wear.iter_mut().find(|(tool, _)| **tool == operation.tool) {
                Some((_, sum)) => *sum += outcome.wear,
                None => wear.extend(
                    operation
                        .physics
                        .taylor
                        .map(|_| (&operation.tool, outcome.wear)),
                ),
            }
        }
        wear
    }

    /// The time that the same work takes at the rate of least cost.
    fn economic_minutes(&self, outcomes: &[Outcome]) -> Option<f64> {
        let minutes = |(recipe, outcome): (&Recipe, &Outcome)| {
            recipe
                .feeds
                .economic_minutes(outcome.volume, recipe.level_depth(), self.job.rates?)
        };
        self.recipes.iter().zip(outcomes).map(minutes).sum()
    }
}
