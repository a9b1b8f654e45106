//! Judges a program as its controller would take it.

use super::Foreign;
use crate::geometry::MultiPolygon;
use crate::program::block::Block;
use crate::program::gcode::Controller;
use crate::simulator::{Attention, Target, Task};
use crate::support::error::Error;
use crate::support::fault::{Fault, FaultKind};
use crate::support::monitor::Stage;
use crate::tasks::controller_faults::{self, dog_legs};
use std::collections::BTreeSet;

impl Foreign<'_> {
    /// Those that come of how the controller takes the program, beside the `known` ones of its path.
    pub(super) fn controller_faults(
        &self,
        stock: &MultiPolygon,
        known: &[Fault],
    ) -> Result<Vec<Fault>, Error> {
        let dialect = self
            .verifier
            .controller
            .unwrap_or(Controller::LinuxCnc)
            .dialect();
        let mut faults = controller_faults::of_text(&self.program, dialect.needs_points);
        for (index, stint) in self.stints.iter().enumerate() {
            faults.extend(controller_faults::of_tool(
                &self.program,
                index,
                &stint.tool,
                self.workpiece.top,
            ));
        }
        if dialect.has_dog_legs {
            let is_new = |fault: &Fault| known.iter().all(|other| other.line != fault.line);
            faults.extend(self.dog_leg_faults(stock)?.into_iter().filter(is_new));
        }
        Ok(faults)
    }

    /// Runs the program again if any of its rapids could hit by going crooked.
    fn dog_leg_faults(&self, stock: &MultiPolygon) -> Result<Vec<Fault>, Error> {
        let ceiling = self
            .workpiece
            .fixtures
            .iter()
            .map(|fixture| fixture.ceiling())
            .fold(self.workpiece.top, f64::max);
        let legs = |block: &Block| {
            if block.lowest() < ceiling {
                dog_legs(block, self.motion())
            } else {
                vec![*block]
            }
        };
        let crooked: BTreeSet<usize> = self
            .program
            .blocks
            .iter()
            .filter(|block| legs(block).len() > 1)
            .map(|block| block.line)
            .collect();
        if crooked.is_empty() {
            return Ok(Vec::new());
        }
        let mut simulator = self.simulator(stock, None)?;
        simulator.add_stock(stock, &self.workpiece);
        let silent = self.verifier.monitor.silent();
        for index in 0..self.stints.len() {
            let task = self.task(index);
            let blocks: Vec<Block> = task.blocks.iter().flat_map(legs).collect();
            let attend = |block: &Block| {
                if crooked.contains(&block.line) {
                    Attention::Measure
                } else {
                    Attention::Skim
                }
            };
            let attention: Vec<Attention> = blocks.iter().map(attend).collect();
            let target = Target {
                reach: None,
                ..task.target
            };
            let task = Task {
                blocks: &blocks,
                attention: &attention,
                target,
                through: None,
                ..task
            };
            simulator.run(&task, &silent.begin(Stage::Simulating, 1.0), |_| {})?;
        }
        let hits = |fault: &&Fault| {
            crooked.contains(&fault.line)
                && (fault.kind.is_a_crash() || fault.kind == FaultKind::Gouge)
        };
        Ok(simulator
            .faults()
            .iter()
            .filter(hits)
            .map(|fault| Fault {
                kind: FaultKind::DogLeg,
                ..fault.clone()
            })
            .collect())
    }
}
