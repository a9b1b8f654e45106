//! Plans a job again when its path fails the check.

use super::plan::{Job, Plan};
use crate::job::{Effort, Operation};
use crate::support::error::Error;
use crate::support::report::FaultKind;

/// The cut is made lighter this many times at most.
const MOST_CAUTION: u8 = 2;

/// Plans a job with some caution, and checks it.
type Attempt<'a> = &'a dyn Fn(&Job, u8) -> Result<Plan, Error>;

impl Job {
    /// The first plan if it passes, or else the quickest other that does. If none does, the first.
    pub(super) fn plan_whatever_the_verdict(&self) -> Result<Plan, Error> {
        self.best_of(&Self::plan_with_caution)
    }

    fn best_of(&self, attempt: Attempt) -> Result<Plan, Error> {
        let first = attempt(self, 0)?;
        if first.report().is_clean()
            || !first
                .report()
                .faults
                .iter()
                .all(|fault| self.is_the_paths(fault.kind))
        {
            return Ok(first);
        }
        // A lighter cut may lose more than an option gains.
        let plain = self
            .without_search()
            .map(|job| job.first_to_pass(0, attempt))
            .transpose()?
            .flatten();
        let lighter = self
            .first_to_pass(1, attempt)?
            .map(|(plan, _)| (plan, "takes a lighter cut"));
        let plain = plain.map(|(plan, caution)| {
            (
                plan,
                if caution == 0 {
                    "is cut the plain way"
                } else {
                    "is cut the plain way, with a lighter cut"
                },
            )
        });
        let passed = lighter.into_iter().chain(plain);
        let Some((mut plan, change)) =
            passed.min_by(|(a, _), (b, _)| a.report().time_s.total_cmp(&b.report().time_s))
        else {
            return Ok(first);
        };
        let faults = first.report().fault_summary();
        plan.outcome.report.warnings.push(format!(
            "the first plan failed its check ({faults}), so this one {change}"
        ));
        Ok(plan)
    }

    /// Whether another path may be free of a fault of this `kind`.
    fn is_the_paths(&self, kind: FaultKind) -> bool {
        match kind {
            FaultKind::Missed | FaultKind::Plunge | FaultKind::SlotDepth => true,
            // A model's levels keep these clear, so they have met a needle of stock that a pass only just missed.
            FaultKind::Holder | FaultKind::Shank => self
                .operations
                .iter()
                .any(|operation| operation.model.is_some()),
            _ => kind.is_overload(),
        }
    }

    /// The least cautious plan that passes, from `least` on, and its caution.
    fn first_to_pass(&self, least: u8, attempt: Attempt) -> Result<Option<(Plan, u8)>, Error> {
        for caution in least..=MOST_CAUTION {
            let plan = attempt(self, caution)?;
            if plan.report().is_clean() {
                return Ok(Some((plan, caution)));
            }
        }
        Ok(None)
    }

    /// The job with one way to cut each region; none if it has no other.
    fn without_search(&self) -> Option<Self> {
        let searches = |Operation { path, .. }: &Operation| {
            path.both_ways || path.slot_clearing || path.effort == Effort::Thorough
        };
        let plain = |operation: &Operation| {
            operation
                .clone()
                .both_ways(false)
                .slot_clearing(false)
                .effort(Effort::Normal)
        };
        let operations = self.operations.iter().map(plain).collect();
        self.operations.iter().any(searches).then(|| Self {
            operations,
            ..self.clone()
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::region;
    use crate::setup::Tool;
    use crate::support::report::Fault;
    use kurbo::Rect;

    /// The plan for a slot cut both ways, if each attempt that `fails` has a fault of this `kind`.
    fn planned(kind: FaultKind, fails: impl Fn(bool, u8) -> bool) -> Plan {
        let slot = region::rectangle(Rect::new(0.0, 0.0, 40.0, 12.0));
        let job =
            Job::new(Operation::new(slot, Tool::new(6.0), 3.0, 1200.0, 12000.0).both_ways(true));
        let attempt = |job: &Job, caution: u8| {
            let mut plan = job.plan_with_caution(caution)?;
            if fails(job.operations[0].path.both_ways, caution) {
                plan.outcome.report.faults.push(Fault {
                    kind,
                    line: 9,
                    position: [0.0; 3],
                    value: 70.0,
                    limit: 62.0,
                });
            }
            Ok(plan)
        };
        job.best_of(&attempt).unwrap()
    }

    #[track_caller]
    fn assert_passes_and_says(plan: &Plan, change: &str) {
        let warnings = &plan.report().warnings;
        assert!(
            plan.report().is_clean() && warnings.iter().any(|warning| warning.ends_with(change)),
            "{warnings:?}"
        );
    }

    #[test]
    fn the_quickest_plan_that_passes_is_taken_and_says_how_it_differs() {
        let overloaded = |fails: fn(bool, u8) -> bool| planned(FaultKind::Engagement, fails);
        assert_passes_and_says(
            &overloaded(|both_ways, caution| both_ways && caution == 0),
            "takes a lighter cut",
        );
        assert_passes_and_says(
            &overloaded(|both_ways, _| both_ways),
            "is cut the plain way",
        );
        assert_passes_and_says(
            &overloaded(|both_ways, caution| both_ways || caution < MOST_CAUTION),
            "the plain way, with a lighter cut",
        );
    }

    #[test]
    fn the_first_plan_stands_with_its_faults_if_none_passes_or_it_gouges() {
        assert!(
            !planned(FaultKind::Engagement, |_, _| true)
                .report()
                .is_clean()
        );
        assert!(
            !planned(FaultKind::Gouge, |both_ways, caution| both_ways
                && caution == 0)
            .report()
            .is_clean()
        );
    }
}
