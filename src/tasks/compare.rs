//! Plans one job by every strategy.

use super::plan::{Job, Plan};
use crate::job::Strategy;
use crate::operations::Operation;
use crate::program::block::{Block, Timing};
use crate::program::toolpath::Role;
use crate::support::error::Error;
use rayon::prelude::*;

/// One strategy's plan and figures.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Contender {
    /// The strategy.
    pub strategy: Strategy,
    /// The strategy's name, or that of the setting by which it differs from the adaptive one.
    pub name: &'static str,
    /// Its plan, with feeds scheduled as always.
    pub plan: Plan,
    /// The run time if every cut ran at the nominal feed, as such paths are usually run.
    pub time_s: f64,
    /// The peak load at that constant feed, over the nominal cut's.
    pub peak_load: f64,
    /// The run time with feeds that hold the load to the nominal cut's.
    pub equal_load_time_s: f64,
    /// The peak engagement.
    pub peak_engagement_deg: f64,
    /// The length of all moves.
    pub path_mm: f64,
}

/// The strategies side by side.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Comparison {
    /// In the order of [`Strategy::OF_POCKETS`].
    pub contenders: Vec<Contender>,
    /// The adaptive strategy with both ways, and with slot clearing, each unless the job has it already.
    pub variants: Vec<Contender>,
}

impl Job {
    /// Plans and simulates the job by every strategy.
    ///
    /// # Errors
    /// As [`Self::plan`].
    pub fn compare(&self) -> Result<Comparison, Error> {
        let by = |strategy: Strategy| {
            let mut job = self.clone().verify(true);
            job.operations
                .iter_mut()
                .for_each(|operation| operation.path.strategy = strategy);
            (strategy, strategy.name(), job)
        };
        let mut jobs: Vec<_> = Strategy::OF_POCKETS.iter().copied().map(by).collect();
        let (.., adaptive) = by(Strategy::Adaptive);
        jobs.extend(
            adaptive
                .variants()
                .map(|(name, job)| (Strategy::Adaptive, name, job)),
        );
        let outcomes: Vec<_> = jobs
            .par_iter()
            .map(|(strategy, name, job)| job.contender(*strategy, name))
            .collect();
        let mut contenders = outcomes.into_iter().collect::<Result<Vec<_>, _>>()?;
        let variants = contenders.split_off(Strategy::OF_POCKETS.len());
        Ok(Comparison {
            contenders,
            variants,
        })
    }

    /// This job with each setting that trades something for time, and that it lacks, by the setting's name.
    pub(super) fn variants(&self) -> impl Iterator<Item = (&'static str, Self)> {
        let lacks = |has: fn(&Operation) -> bool| !self.operations.iter().any(has);
        let with = |change: fn(Operation, bool) -> Operation| {
            let operations = self
                .operations
                .iter()
                .map(|operation| change(operation.clone(), true))
                .collect();
            Self {
                operations,
                ..self.clone()
            }
        };
        let both_ways =
            lacks(|one| one.path.both_ways).then(|| ("both-ways", with(Operation::both_ways)));
        let slots = lacks(|one| one.path.slot_clearing)
            .then(|| ("slot-clearing", with(Operation::slot_clearing)));
        both_ways.into_iter().chain(slots)
    }

    fn contender(&self, strategy: Strategy, name: &'static str) -> Result<Contender, Error> {
        let plan = self.plan()?;
        let mut time_s = 0.0;
        for (section, figures) in plan.toolpath.sections.iter().zip(&plan.report().operations) {
            let feed = figures.feed;
            let block = |(from, step): (_, &crate::program::toolpath::Move)| {
                let cuts = matches!(step.role, Role::Cut | Role::Return);
                Block {
                    feed: if cuts { Some(feed) } else { step.feed },
                    ..Block::of_move(from, step)
                }
            };
            time_s += Timing::new(
                &section.moves_from().map(block).collect::<Vec<_>>(),
                self.machine.motion(feed),
            )
            .total_seconds();
        }
        let (report, scene) = (plan.report(), &plan.outcome.scene);
        // A shallow slot is wider than any other cut, but keeps the feed that holds its load.
        let cuts = || {
            plan.toolpath
                .moves()
                .filter(|step| matches!(step.role, Role::Cut | Role::Return))
        };
        let widest = match plan
            .report()
            .measured
            .as_ref()
            .and_then(|measured| measured.slotted_pct)
        {
            Some(_) => {
                1.0 - cuts()
                    .filter_map(|step| step.engagement)
                    .fold(0.0, f64::max)
                    .to_radians()
                    .cos()
            }
            None => scene
                .trace
                .iter()
                .filter(|sample| !sample.entry)
                .map(|sample| sample.contact.width())
                .fold(0.0, f64::max),
        };
        Ok(Contender {
            strategy,
            name,
            time_s,
            peak_load: widest / (1.0 - scene.engagement.to_radians().cos()),
            equal_load_time_s: report.time_s,
            peak_engagement_deg: report
                .measured
                .as_ref()
                .map_or(0.0, |measured| measured.peak_engagement_deg),
            path_mm: report.path_mm,
            plan,
        })
    }
}

impl Comparison {
    /// The figures as rows of text, with a heading row.
    pub fn table(&self) -> Vec<[String; 6]> {
        let heading = [
            "strategy",
            "time",
            "peak load",
            "time at equal peak load",
            "peak engagement",
            "path",
        ]
        .map(str::to_owned);
        let row = |one: &Contender| {
            [
                one.name.to_owned(),
                format!("{:.1} s", one.time_s),
                format!("{:.2}", one.peak_load),
                format!("{:.1} s", one.equal_load_time_s),
                format!("{:.1}°", one.peak_engagement_deg),
                format!("{:.0} mm", one.path_mm),
            ]
        };
        std::iter::once(heading)
            .chain(self.contenders.iter().chain(&self.variants).map(row))
            .collect()
    }
}
