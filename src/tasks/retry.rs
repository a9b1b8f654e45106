//! Plans a job again when its path fails the check.

use super::plan::{Job, Plan};
use crate::job::{Effort, Operation};
use crate::support::error::Error;
use crate::support::report::FaultKind;

/// The cut is made lighter this many times at most.
const MOST_CAUTION: u8 = 2;

impl Job {
    /// The first plan if it passes, or else the quickest other that does. If none does, the first.
    pub(super) fn plan_whatever_the_verdict(&self) -> Result<Plan, Error> {
        let first = self.plan_with_caution(0)?;
        if first.report().is_clean() || !first.report().faults.iter().all(|fault| self.is_the_paths(fault.kind)) {
            return Ok(first);
        }
        // A lighter cut may lose more than an option gains.
        let plain = self.without_search().map(|job| job.first_to_pass(0)).transpose()?.flatten();
        let lighter = self.first_to_pass(1)?.map(|(plan, _)| (plan, "takes a lighter cut"));
        let plain = plain.map(|(plan, caution)| {
            (plan, if caution == 0 { "is cut the plain way" } else { "is cut the plain way, with a lighter cut" })
        });
        let passed = lighter.into_iter().chain(plain);
        let Some((mut plan, change)) = passed.min_by(|(a, _), (b, _)| a.report().time_s.total_cmp(&b.report().time_s))
        else {
            return Ok(first);
        };
        let faults = first.report().fault_summary();
        plan.outcome.report.warnings.push(format!("the first plan failed its check ({faults}), so this one {change}"));
        Ok(plan)
    }

    /// Whether another path may be free of a fault of this `kind`.
    fn is_the_paths(&self, kind: FaultKind) -> bool {
        match kind {
            FaultKind::Missed | FaultKind::Plunge | FaultKind::SlotDepth => true,
            // A model's levels keep these clear, so they have met a needle of stock that a pass only just missed.
            FaultKind::Holder | FaultKind::Shank => self.operations.iter().any(|operation| operation.model.is_some()),
            _ => kind.is_overload(),
        }
    }

    /// The least cautious plan that passes, from `least` on, and its caution.
    fn first_to_pass(&self, least: u8) -> Result<Option<(Plan, u8)>, Error> {
        for caution in least..=MOST_CAUTION {
            let plan = self.plan_with_caution(caution)?;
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
        let plain =
            |operation: &Operation| operation.clone().both_ways(false).slot_clearing(false).effort(Effort::Normal);
        let operations = self.operations.iter().map(plain).collect();
        self.operations.iter().any(searches).then(|| Self { operations, ..self.clone() })
    }
}
