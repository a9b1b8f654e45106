//! Checks a draft, and repairs what fails in its own region. Only a thinner finishing pass reaches the whole operation.

use super::check::Check;
use super::plan::{Draft, Job};
use super::slowing;
use crate::geometry::flat;
use crate::job::Repair;
use crate::operations::Checked;
use crate::setup::Workpiece;
use crate::support::diagnostic::Diagnostic;
use crate::support::error::Error;
use crate::support::fault::{Fault, FaultKind};

/// A region is planned again this many times at most.
const ROUNDS: u8 = 3;

impl Job {
    /// `draft` with its verdict, once all is repaired that can be.
    pub(super) fn checked(
        &self,
        mut draft: Draft,
        operations: &mut [Checked],
        workpiece: &Workpiece,
    ) -> Result<Draft, Error> {
        let mut repaired = Vec::new();
        for round in 1.. {
            let unchecked = draft.report.clone();
            let check = Check::new(self, operations, workpiece);
            check.judge(&mut draft)?;
            // A change of feed moves the simulator's steps, which may then find another peak.
            for _ in 0..ROUNDS {
                if draft.report.is_clean()
                    || !draft
                        .report
                        .faults
                        .iter()
                        .all(|fault| fault.kind.follows_the_feed())
                {
                    break;
                }
                repaired.extend(draft.report.worst_faults().cloned());
                slowing::slow_down(&mut draft.toolpath, &draft.written.lines, &draft.overloads);
                draft.report = unchecked.clone();
                self.write(&mut draft, operations);
                check.judge(&mut draft)?;
            }
            let faults = &draft.report.faults;
            if faults.is_empty()
                || round > ROUNDS
                || !faults.iter().all(|fault| self.is_the_paths(fault.kind))
            {
                break;
            }
            for fault in faults {
                operations[draft.owner_of(fault.line)]
                    .recipe
                    .add_repair(repair_of(fault, round));
            }
            repaired.extend(draft.report.worst_faults().cloned());
            draft = self.draft(operations, workpiece)?;
        }
        if draft.report.is_clean() {
            draft
                .report
                .diagnostics
                .extend(repaired.iter().map(warning_of));
            draft.report.repaired = repaired;
        }
        Ok(draft)
    }

    /// Whether another path may be free of a fault of this `kind`.
    fn is_the_paths(&self, kind: FaultKind) -> bool {
        match kind {
            FaultKind::Missed | FaultKind::Plunge => true,
            // A model's levels keep these clear, so they have met a needle of stock that a pass only just missed.
            FaultKind::Holder | FaultKind::Shank => self
                .operations
                .iter()
                .any(|operation| operation.model.is_some()),
            _ => kind.is_overload(),
        }
    }
}

impl Draft {
    /// The operation that a `line` of its program belongs to.
    pub fn owner_of(&self, line: usize) -> usize {
        let started = self.written.lines.partition_point(|lines| lines[0] <= line);
        self.cutting[started.saturating_sub(1)]
    }
}

fn repair_of(fault: &Fault, round: u8) -> Repair {
    // Stock that is missed, or that the holder meets, may have been left by any level.
    let z = fault.kind.is_overload().then_some(fault.position[2]);
    Repair {
        at: flat(fault.position),
        z,
        is_a_plunge: fault.kind == FaultKind::Plunge,
        round,
    }
}

fn warning_of(fault: &Fault) -> Diagnostic {
    let change = match fault.kind {
        kind if kind.follows_the_feed() => "those moves are slowed",
        FaultKind::Plunge => "no link is lifted there, and that region takes a lighter cut",
        _ => "that region takes a lighter cut",
    };
    say!("repaired", "the first plan failed its check (")
        .and(fault.diagnostic())
        .and(format!("), so {change}"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::region;
    use crate::operations::Operation;
    use crate::program::toolpath::Move;
    use crate::setup::Tool;
    use kurbo::Rect;

    /// Two pockets, either side of X30.
    fn job() -> Job {
        let pockets = [0.0, 40.0].map(|x| region::rectangle(Rect::new(x, 0.0, x + 24.0, 16.0)));
        Job::new(Operation::new(
            region::union(&pockets[0], &pockets[1]),
            Tool::new(6.0),
            3.0,
            1200.0,
            12000.0,
        ))
    }

    /// The sound draft, and what comes of it once `spoil` has changed the moves in the second pocket.
    fn repaired(spoil: impl Fn(&mut Vec<Move>)) -> [Draft; 2] {
        let job = job();
        let (mut recipes, workpiece) = job.check_operations().unwrap();
        let [sound, mut draft] = [(); 2].map(|()| job.draft(&recipes, &workpiece).unwrap());
        let moves = &mut draft.toolpath.sections[0].moves;
        let mut second = moves.split_off(moves.iter().position(|step| step.to[0] > 30.0).unwrap());
        spoil(&mut second);
        moves.extend(second);
        job.write(&mut draft, &recipes);
        [sound, job.checked(draft, &mut recipes, &workpiece).unwrap()]
    }

    fn path_in(draft: &Draft, is_first: bool) -> Vec<([f64; 3], Option<f64>)> {
        let own = draft
            .toolpath
            .moves()
            .filter(|step| (step.to[0] < 30.0) == is_first);
        own.map(|step| (step.to, step.feed)).collect()
    }

    #[test]
    fn moves_that_are_too_quick_are_slowed() {
        let quicken = |step: &mut Move| {
            step.feed = step
                .feed
                .map(|feed| if feed == 1200.0 { 1400.0 } else { feed })
        };
        let [sound, draft] = repaired(|moves| moves.iter_mut().for_each(quicken));
        assert!(draft.report.is_clean() && draft.report.repaired[0].kind == FaultKind::Load);
        assert_eq!(path_in(&draft, true), path_in(&sound, true));
    }

    #[test]
    fn only_the_region_with_a_fault_is_planned_again() {
        let [sound, draft] = repaired(|moves| moves.truncate(moves.len() * 8 / 10));
        assert!(draft.report.is_clean() && draft.report.repaired[0].kind == FaultKind::Missed);
        assert_eq!(path_in(&draft, true), path_in(&sound, true));
        assert_ne!(path_in(&draft, false), path_in(&sound, false));
    }

    #[test]
    fn a_gouge_is_not_repaired() {
        let [_, draft] = repaired(|moves| moves.iter_mut().for_each(|step| step.to[2] -= 0.1));
        assert!(
            draft
                .report
                .faults
                .iter()
                .any(|fault| fault.kind == FaultKind::TooDeep)
                && draft.report.repaired.is_empty()
        );
    }
}
