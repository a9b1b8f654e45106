//! Chooses each operation's feed and speed for the least cost of a whole job.

use super::plan::{Job, Plan};
use crate::cutting::{FeedLimits, FeedProblem, Goal, Optimum, SharedLimits, Workload};
use crate::operations::OperationKind;
use crate::program::toolpath::Role;
use crate::support::error::Error;
use crate::support::limits::check_range;
use crate::support::monitor::Monitor;
use serde::Serialize;

/// Light cuts, ramps and links do not follow the feed exactly, so the job is planned and measured up to this many times.
const ROUNDS: usize = 6;
/// The limits are aimed at with this share of them, since feeds and speeds are whole numbers.
const AIM: f64 = 0.997;

/// Tunes all of a job's feeds and speeds together. Its paths, depths and drills stay as they are.
#[derive(Clone, Debug)]
pub struct JobTuner {
    job: Job,
    limits: Vec<FeedLimits>,
    goal: Goal,
    time_budget: Option<f64>,
    max_wear: Option<f64>,
}

/// The feeds and speeds of a job, and what it then takes in the simulator.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TunedJob {
    /// Each operation that mills anything.
    pub operations: Vec<TunedOperation>,
    /// The run time.
    pub time_s: f64,
    /// The cost of a part, with Taylor's constants and rates.
    pub cost: Option<f64>,
    /// Those of the job's plan.
    pub warnings: Vec<String>,
}

/// One operation of a [`TunedJob`].
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TunedOperation {
    /// Its place in the job, from 1.
    pub number: usize,
    /// mm/min.
    pub feed: f64,
    /// The spindle speed.
    pub rpm: f64,
    /// Its run time.
    pub time_s: f64,
    /// The share of its tool's life that it uses.
    pub wear: Option<f64>,
    /// The limits that decide the feed and speed. With none, tool life does.
    pub binding: Vec<String>,
}

impl TunedJob {
    /// The result as indented JSON.
    pub fn to_json(&self) -> String {
        crate::support::json::pretty(self)
    }
}

/// An operation whose feed is to be chosen.
struct Choice {
    place: usize,
    workload: Workload,
    best: Optimum,
}

impl JobTuner {
    /// `limits` are those of each operation of `job`, in order.
    pub fn new(job: Job, limits: Vec<FeedLimits>) -> Self {
        Self {
            job,
            limits,
            goal: Goal::default(),
            time_budget: None,
            max_wear: None,
        }
    }

    setters! {
        /// What to make least.
        goal: Goal;
        /// The most that the job may take, minutes, with its share of the changes of worn tools.
        time_budget: f64 => Some;
        /// The share of its life that each tool may use on one part. It needs Taylor's constants.
        max_wear: f64 => Some;
    }

    /// Reports progress, and stops the work on request.
    #[must_use]
    pub fn monitor(self, monitor: Monitor) -> Self {
        Self {
            job: self.job.monitor(monitor),
            ..self
        }
    }

    /// Finds the feeds and speeds, and checks the job with them.
    ///
    /// # Errors
    /// If the limits cannot be met together, or the job cannot be planned.
    pub fn run(&self) -> Result<TunedJob, Error> {
        self.time_budget.map_or(Ok(()), |minutes| {
            check_range("time-budget", minutes, 1e-6, 1e9, "minutes")
        })?;
        self.max_wear.map_or(Ok(()), |share| {
            check_range("max-wear", share, 1e-9, 1e6, "of a life")
        })?;
        let mut choices = self.choices()?;
        for round in 1..=ROUNDS {
            let plan = self.planned(&choices)?;
            choices.retain(|choice| {
                plan.report()
                    .operations
                    .iter()
                    .any(|one| one.number == choice.place + 1)
            });
            let (fixed_minutes, tuned) = self.measure(&plan, &mut choices);
            let limits = SharedLimits {
                minutes: self.time_budget.map(|most| AIM * most),
                fixed_minutes,
                wear: self.max_wear.map(|most| AIM * most),
            };
            let (workloads, before): (Vec<Workload>, Vec<_>) = choices
                .into_iter()
                .map(|choice| (choice.workload, (choice.place, choice.best)))
                .unzip();
            let bests = limits.solve(&workloads)?;
            let is_settled = bests
                .iter()
                .zip(&before)
                .all(|(best, (_, last))| (best.feed / last.feed - 1.0).abs() < 0.005);
            if (is_settled || round == ROUNDS) && self.is_within_limits(&tuned, &workloads) {
                return Ok(tuned);
            }
            choices = (workloads.into_iter().zip(bests).zip(before))
                .map(|((workload, best), (place, _))| Choice {
                    place,
                    workload,
                    best,
                })
                .collect();
        }
        let name = if self.time_budget.is_some() {
            "time-budget"
        } else {
            "max-wear"
        };
        Err(Error::parameter(
            name,
            "is too near to what the limits allow to be met in the simulator",
        ))
    }

    /// Each operation that mills, at its own optimum.
    fn choices(&self) -> Result<Vec<Choice>, Error> {
        let operations = &self.job.operations;
        if self.limits.len() != operations.len() {
            return Err(Error::parameter(
                "limits",
                "must be given for each operation",
            ));
        }
        let mut plain = self.job.clone();
        plain
            .operations
            .iter_mut()
            .for_each(|operation| operation.own.drill.predrill = None);
        let plain = plain.prepared()?;
        let (checked, _) = plain.check_operations()?;
        let mut choices: Vec<Choice> = Vec::new();
        for (place, operation) in operations
            .iter()
            .enumerate()
            .filter(|(_, operation)| operation.kind != OperationKind::Drill)
        {
            let Some(index) = checked.iter().position(|one| one.operation.place == place) else {
                continue;
            };
            let recipe = &checked[index].recipe;
            if self.max_wear.is_some() && operation.physics.taylor.is_none() {
                return Err(plain.locate(
                    index,
                    Error::parameter("max-wear", "needs taylor or trials"),
                ));
            }
            let problem = FeedProblem::new(
                operation.tool.clone(),
                recipe.level_depth(),
                self.limits[place],
            );
            let mut problem = problem
                .engagement(recipe.engagement.to_degrees())
                .machine(self.job.machine.clone())
                .goal(self.goal);
            problem.material = operation.physics.material;
            problem.taylor = operation.physics.taylor;
            problem.rates = self.job.rates;
            let best = problem
                .solve()
                .map_err(|error| plain.locate(index, error))?;
            let tool = operations
                .iter()
                .position(|other| other.tool == operation.tool)
                .unwrap_or(place);
            choices.push(Choice {
                place,
                workload: Workload {
                    problem,
                    tool,
                    length: 1.0,
                    wearing_length: 1.0,
                },
                best,
            });
        }
        Ok(choices)
    }

    fn planned(&self, choices: &[Choice]) -> Result<Plan, Error> {
        let mut job = self.job.clone().verify(true);
        for Choice { place, best, .. } in choices {
            let cut = &mut job.operations[*place].cut;
            cut.rpm = (best.rpm + 1e-6).floor().max(1.0);
            cut.feed = (best.feed * cut.rpm / best.rpm + 1e-6).floor().max(1.0);
        }
        job.plan()
    }

    /// Sets each choice's lengths so that they give what `plan` takes. Returns the minutes that no feed changes, and the figures.
    fn measure(&self, plan: &Plan, choices: &mut [Choice]) -> (f64, TunedJob) {
        let report = plan.report();
        let mut fixed = report.time_s / 60.0;
        let mut operations = Vec::new();
        for Choice {
            place,
            workload,
            best,
        } in choices
        {
            let all = report.operations.iter().zip(&plan.toolpath.sections);
            let own: Vec<_> = all
                .filter(|(one, _)| {
                    one.number == *place + 1 && one.kind != OperationKind::Drill.name()
                })
                .collect();
            let steps = own
                .iter()
                .flat_map(|(_, section)| section.moves.iter().zip(section.blocks()));
            let cuts = steps.filter(|(step, _)| step.role != Role::Link);
            let minutes: f64 = cuts
                .filter_map(|(step, block)| Some(block.length() / step.feed?))
                .sum();
            let wear: Option<f64> = own.iter().map(|(one, _)| one.wear).sum();
            let Some((first, _)) = own.first() else {
                continue;
            };
            workload.length = minutes * best.feed;
            workload.wearing_length = wear
                .zip(best.life_min)
                .map_or(workload.length, |(wear, life)| wear * life * best.feed);
            fixed -= minutes;
            let time_s = own.iter().map(|(one, _)| one.time_s).sum();
            operations.push(TunedOperation {
                number: *place + 1,
                feed: first.feed,
                rpm: first.rpm,
                time_s,
                wear,
                binding: best.binding.clone(),
            });
        }
        let cost = report
            .measured
            .as_ref()
            .and_then(|measured| measured.cost_per_part);
        (
            fixed,
            TunedJob {
                operations,
                time_s: report.time_s,
                cost,
                warnings: report.warnings.clone(),
            },
        )
    }

    fn is_within_limits(&self, tuned: &TunedJob, workloads: &[Workload]) -> bool {
        let wear = |is_counted: &dyn Fn(&Workload) -> bool| {
            tuned
                .operations
                .iter()
                .zip(workloads)
                .filter(|(_, workload)| is_counted(workload))
                .filter_map(|(one, _)| one.wear)
                .sum::<f64>()
        };
        let minutes = tuned.time_s / 60.0
            + wear(&|_| true) * self.job.rates.map_or(0.0, |rates| rates.change);
        self.time_budget.is_none_or(|most| minutes <= most)
            && self.max_wear.is_none_or(|most| {
                workloads
                    .iter()
                    .all(|one| wear(&|other| other.tool == one.tool) <= most)
            })
    }
}
