//! Searches tools, engagements and stepdowns for the quickest or cheapest way to cut a real pocket.

use super::plan::Job;
use crate::cutting::{FeedLimits, FeedProblem, Goal};
use crate::job::usual_stepdown;
use crate::operations::{Operation, OperationKind};
use crate::setup::Tool;
use crate::support::error::Error;
use crate::support::limits;
use crate::support::monitor::{Monitor, Stage};
use rayon::prelude::*;
use serde::Serialize;

const ENGAGEMENTS: [f64; 6] = [20.0, 30.0, 45.0, 60.0, 75.0, 90.0];
/// The default stepdowns divide the deepest level that the tool allows into these numbers of levels.
const LEVELS: [f64; 3] = [1.0, 2.0, 3.0];
const MOST_CANDIDATES: f64 = 10_000.0;
/// This many of the best candidates are tried with both ways and with slot clearing too.
const VARIED: usize = 3;

/// Plans one operation many ways, each at its best feed and speed within the same limits.
#[derive(Clone, Debug)]
pub struct Tuner {
    job: Job,
    limits: FeedLimits,
    tools: Vec<Tool>,
    engagements: Vec<f64>,
    stepdowns: Vec<f64>,
    goal: Goal,
}

/// One way to cut the pocket, planned and simulated.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Candidate {
    /// The tool's diameter.
    pub tool_mm: f64,
    /// The engagement.
    pub engagement_deg: f64,
    /// The depth of each level.
    pub stepdown_mm: f64,
    /// The best feed, mm/min.
    pub feed: f64,
    /// The best spindle speed.
    pub rpm: f64,
    /// The limits that decide the feed and speed.
    pub binding: Vec<String>,
    /// The simulated run time.
    pub time_s: f64,
    /// The cost of a part, with Taylor's constants and rates.
    pub cost: Option<f64>,
    /// The stock that this tool cannot reach.
    pub uncut_mm2: f64,
    /// The setting that one of [`Ranking::variants`] adds: `both-ways` or `slot-clearing`.
    pub with: Option<String>,
    #[serde(skip)]
    warnings: Vec<String>,
}

/// The candidates, best first.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Ranking {
    /// Those that could be planned.
    pub candidates: Vec<Candidate>,
    /// The best with both ways, and with slot clearing, where the job lacks that and it would beat them all.
    pub variants: Vec<Candidate>,
    /// Why each of the others could not.
    pub rejected: Vec<String>,
    /// Those of the best candidate's plan.
    pub warnings: Vec<String>,
}

impl Ranking {
    /// The ranking as indented JSON.
    pub fn to_json(&self) -> String {
        crate::support::json::pretty(self)
    }
}

impl Tuner {
    /// Tunes `job`, which must have one operation. Its feed, speed, engagement and stepdown are replaced.
    pub fn new(job: Job, limits: FeedLimits) -> Self {
        Self {
            job,
            limits,
            tools: Vec::new(),
            engagements: ENGAGEMENTS.to_vec(),
            stepdowns: Vec::new(),
            goal: Goal::default(),
        }
    }

    setters! {
        /// The tools to try. The default is the operation's.
        tools: Vec<Tool>;
        /// The engagements to try, degrees. The default is six from 20 to 90.
        engagements: Vec<f64>;
        /// The stepdowns to try, mm. The default is the deepest level that the flutes allow, a half and a third of it,
        /// and the depths at which a tool's helix makes its force steady.
        stepdowns: Vec<f64>;
        /// What to rank by.
        goal: Goal;
    }

    /// Reports progress, and stops the work on request.
    #[must_use]
    pub fn monitor(self, monitor: Monitor) -> Self {
        Self {
            job: self.job.monitor(monitor),
            ..self
        }
    }

    /// Plans every combination, in parallel.
    ///
    /// # Errors
    /// If the job has several operations, or no combination can be planned: then with the first one's error.
    pub fn run(&self) -> Result<Ranking, Error> {
        let [operation] = &self.job.operations[..] else {
            return Err(Error::parameter("operations", "tuning takes one at a time"));
        };
        let of_model = operation
            .model
            .as_ref()
            .map_or(f64::INFINITY, |model| model.top() - model.bottom());
        let height = operation.levels.depth.min(of_model)
            - operation.levels.floor_stock_to_leave.unwrap_or(0.0);
        self.stepdowns.iter().try_for_each(|&stepdown| {
            limits::check_range("stepdowns", stepdown, 0.005, 2000.0, "mm")
        })?;
        let mut levels: Vec<f64> = self
            .stepdowns
            .iter()
            .map(|stepdown| (height / stepdown - 1e-9).ceil().max(1.0))
            .collect();
        levels.extend(LEVELS.iter().filter(|_| self.stepdowns.is_empty()));
        levels.sort_by(f64::total_cmp);
        levels.dedup();
        let tools = if self.tools.is_empty() {
            std::slice::from_ref(&operation.tool)
        } else {
            &self.tools
        };
        limits::check_limit(
            "the number of candidates",
            (tools.len() * self.engagements.len() * levels.len()) as f64,
            MOST_CANDIDATES,
        )?;
        let mut ways = Vec::new();
        for (tool, &engagement) in tools
            .iter()
            .flat_map(|tool| self.engagements.iter().map(move |angle| (tool, angle)))
        {
            let deepest = usual_stepdown(tool);
            let fewest = if self.stepdowns.is_empty() {
                (height / deepest - 1e-9).ceil().max(1.0)
            } else {
                1.0
            };
            ways.extend(
                levels
                    .iter()
                    .map(|count| (tool, engagement, height / (fewest * count))),
            );
            let steady =
                steady_depths(tool).take_while(|&depth| depth < height.min(deepest) - 0.01);
            ways.extend(
                steady
                    .filter(|_| self.stepdowns.is_empty())
                    .map(|depth| (tool, engagement, depth)),
            );
        }
        let progress = self.job.monitor.begin(Stage::Planning, ways.len() as f64);
        let plan = |&(tool, engagement, stepdown): &_| {
            self.candidate(tool, engagement, stepdown)
                .and_then(|found| progress.advance(1.0).map(|()| found))
        };
        let outcomes: Vec<Result<Candidate, Error>> = ways.par_iter().map(plan).collect();
        self.job.monitor.check()?;

        let (mut ranking, mut first_error) = (
            Ranking {
                candidates: Vec::new(),
                variants: Vec::new(),
                rejected: Vec::new(),
                warnings: Vec::new(),
            },
            None,
        );
        for ((tool, engagement, stepdown), outcome) in ways.into_iter().zip(outcomes) {
            match outcome {
                Ok(candidate) => ranking.candidates.push(candidate),
                Err(error) => {
                    ranking.rejected.push(format!(
                        "{} mm at {engagement}°, {stepdown:.3} mm deep: {error}",
                        tool.diameter
                    ));
                    first_error.get_or_insert(error);
                }
            }
        }
        ranking
            .candidates
            .sort_by(|a, b| self.score(a).total_cmp(&self.score(b)));
        if ranking.candidates.is_empty() {
            return Err(
                first_error.unwrap_or_else(|| Error::parameter("engagements", "none is given"))
            );
        }
        ranking.warnings = ranking.candidates[0].warnings.clone();
        let varied = |(name, job)| {
            Self {
                job,
                ..self.clone()
            }
            .best_of(&ranking.candidates, tools, name)
        };
        ranking.variants = self.job.variants().filter_map(varied).collect();
        self.job.monitor.check().map(|()| ranking)
    }

    fn score(&self, candidate: &Candidate) -> f64 {
        candidate
            .cost
            .filter(|_| self.goal == Goal::Cost)
            .unwrap_or(candidate.time_s)
    }

    /// The best that the first of `ranked` do in this tuner's job, which differs by `setting`, if that is better.
    fn best_of(&self, ranked: &[Candidate], tools: &[Tool], setting: &str) -> Option<Candidate> {
        let again = |one: &Candidate| {
            let tool = tools.iter().find(|tool| tool.diameter == one.tool_mm)?;
            self.candidate(tool, one.engagement_deg, one.stepdown_mm)
                .ok()
        };
        let found: Vec<Candidate> = ranked.par_iter().take(VARIED).filter_map(again).collect();
        let best = found
            .into_iter()
            .min_by(|a, b| self.score(a).total_cmp(&self.score(b)))?;
        (self.score(&best) < self.score(&ranked[0])).then(|| Candidate {
            with: Some(setting.to_owned()),
            ..best
        })
    }

    fn candidate(&self, tool: &Tool, engagement: f64, stepdown: f64) -> Result<Candidate, Error> {
        let mut job = self
            .job
            .clone()
            .verify(true)
            .monitor(self.job.monitor.silent());
        let operation = &mut job.operations[0];
        let mut problem = FeedProblem::new(tool.clone(), stepdown, self.limits)
            .engagement(engagement)
            .machine(self.job.machine.clone())
            .goal(self.goal);
        (problem.material, problem.taylor, problem.rates) = (
            operation.physics.material,
            operation.physics.taylor,
            self.job.rates,
        );
        let best = problem.solve()?;
        *operation = operation.clone().engagement(engagement).stepdown(stepdown);
        (operation.tool, operation.cut.feed, operation.cut.rpm) =
            (tool.clone(), best.feed, best.rpm);
        operation.cut.max_chip = self.limits.max_chip;
        job.operations = in_levels_of(job.operations.remove(0), stepdown, job.setup.top());
        let plan = job.plan()?;
        Ok(Candidate {
            tool_mm: tool.diameter,
            engagement_deg: engagement,
            stepdown_mm: stepdown,
            feed: best.feed,
            rpm: best.rpm,
            binding: best.binding,
            time_s: plan.report().time_s,
            cost: plan
                .report()
                .measured
                .as_ref()
                .and_then(|measured| measured.cost_per_part),
            uncut_mm2: plan
                .report()
                .uncut
                .iter()
                .fold(0.0, |sum, patch| sum + patch.area_mm2),
            with: None,
            warnings: plan.report().warnings.clone(),
        })
    }
}

/// The first few depths over which each flute winds round to where another starts.
fn steady_depths(tool: &Tool) -> impl Iterator<Item = f64> {
    let helix = tool
        .helix_angle
        .filter(|&angle| angle > 0.0)
        .zip(tool.flutes);
    let pitch = helix.map(|(angle, flutes)| {
        std::f64::consts::PI * tool.diameter / f64::from(flutes) / angle.to_radians().tan()
    });
    pitch
        .into_iter()
        .flat_map(|pitch| [1.0, 2.0, 3.0].map(|count| count * pitch))
}

/// `operation` in levels of just `stepdown`, and then whatever is left. A pocket's own levels are all equal.
fn in_levels_of(operation: Operation, stepdown: f64, stock_top: Option<f64>) -> Vec<Operation> {
    let height = operation.levels.depth - operation.levels.floor_stock_to_leave.unwrap_or(0.0);
    let whole = (height / stepdown + 1e-6).floor() * stepdown;
    if operation.model.is_some() || operation.kind != OperationKind::Pocket || height - whole < 0.01
    {
        return vec![operation];
    }
    let top = operation.levels.top.or(stock_top).unwrap_or(0.0);
    let rest = operation
        .clone()
        .top(top - whole)
        .depth(operation.levels.depth - whole);
    vec![operation.depth(whole).floor_stock_to_leave(0.0), rest]
}
