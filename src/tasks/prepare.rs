//! Works out what a job leaves unsaid: the stock of a model, the program's zero, and the operations that others imply.

use super::plan::Job;
use crate::geometry::{Outlines, flat, region};
use crate::job::usual_helix_radius;
use crate::operations::{Operation, OperationKind, Predrill};
use crate::program::toolpath::{Role, Section};
use crate::setup::ToolType;
use crate::support::error::Error;
use crate::support::limits::check_range;
use kurbo::Point;

/// A drill of this many diameters of the mill leaves it room for a helix; and the largest that a helix covers.
const ROOM_FOR_A_HELIX: f64 = 1.15;
const LARGEST_DRILL: f64 = 1.9;
/// The point of a drill stays this far above a pocket's floor, mm.
const ABOVE_THE_FLOOR: f64 = 0.05;

impl Job {
    /// The same job in the program's coordinates, with a stock and with every operation spelled out.
    pub(super) fn prepared(&self) -> Result<Self, Error> {
        let mut job = self.clone();
        job.operations
            .iter_mut()
            .enumerate()
            .for_each(|(place, operation)| operation.place = place);
        job.machine
            .cornering
            .get_or_insert(job.post.dialect().cornering);
        job.stock_the_models()?;
        job.move_to_origin()?;
        if let Some(top) = job.setup.top() {
            job.operations
                .iter_mut()
                .for_each(|operation| _ = operation.levels.top.get_or_insert(top));
        }
        for operation in &job.operations {
            region::check(operation.pocket.rings())?;
        }
        for operation in std::mem::take(&mut job.operations) {
            job.spell_out(operation)?;
        }
        Ok(job)
    }

    fn stock_the_models(&mut self) -> Result<(), Error> {
        let models: Vec<_> = self
            .operations
            .iter()
            .filter_map(|operation| operation.model.as_ref())
            .collect();
        let outline = self
            .operations
            .iter()
            .find_map(|operation| operation.blank.stock.as_ref());
        let top = self
            .operations
            .iter()
            .filter_map(|operation| operation.levels.top)
            .reduce(f64::max);
        self.setup.stock_models(&models, outline, top)
    }

    fn move_to_origin(&mut self) -> Result<(), Error> {
        let stock = self
            .operations
            .iter()
            .filter_map(|operation| operation.blank.stock.as_ref());
        let points = self
            .operations
            .iter()
            .flat_map(|operation| &operation.own.drill.points);
        let points: Vec<Outlines> = points
            .map(|&at| Outlines::new(region::rectangle(kurbo::Rect::from_points(at, at))))
            .collect();
        let chosen = self
            .operations
            .iter()
            .map(|operation| &operation.pocket)
            .chain(&points);
        if let Some(shift) = self.setup.move_to_origin(stock, chosen)? {
            for operation in &mut self.operations {
                operation.shift(shift);
                operation.levels.top = self.setup.moved_top(operation.levels.top);
            }
        }
        Ok(())
    }

    /// Adds `operation`, with the drilling before it and the finishing after it that it asks for.
    fn spell_out(&mut self, mut operation: Operation) -> Result<(), Error> {
        let later = operation.split_off_finishing();
        if let Some(drill) = operation.own.drill.predrill.take()
            && operation.kind == OperationKind::Pocket
        {
            self.drill_entries(&mut operation, drill)?;
        }
        for operation in std::iter::once(operation).chain(later) {
            self.operations.extend(operation.after(&self.operations));
        }
        Ok(())
    }

    /// Adds the drilling of each place where `pocket` goes down on a helix, once that fits the hole.
    fn drill_entries(
        &mut self,
        pocket: &mut Operation,
        Predrill { tool, feed, rpm }: Predrill,
    ) -> Result<(), Error> {
        let (drill, mill) = (tool.tool_type(ToolType::Drill), pocket.tool.diameter);
        drill.check()?;
        check_range(
            "predrill",
            drill.diameter,
            0.05,
            LARGEST_DRILL * mill,
            "mm with this tool",
        )?;
        // A helix of a given size is never drawn out to an oval, which would miss its hole.
        let usual = pocket
            .entry
            .helix_diameter
            .unwrap_or(2.0 * usual_helix_radius(&pocket.tool));
        pocket.entry.helix_diameter = Some(if drill.diameter >= ROOM_FOR_A_HELIX * mill {
            drill.diameter - mill
        } else {
            usual
        });
        // The holes are the way in, so no slot is needed.
        pocket.path.slot_clearing = false;
        let trial = self
            .clone()
            .verify(false)
            .monitor(self.monitor.silent())
            .then(pocket.clone());
        let trial = trial.plan_whatever_the_verdict()?;
        let is_its_own = trial
            .report()
            .operations
            .last()
            .is_some_and(|last| last.number == pocket.place + 1);
        let mut entries = trial
            .toolpath
            .sections
            .last()
            .filter(|_| is_its_own)
            .map_or(Vec::new(), |section| entries(section, drill.diameter));
        entries.sort_by(|a, b| b.1.total_cmp(&a.1));
        let top = trial.outcome.scene.top;
        for alike in entries.chunk_by(|a, b| a.1 == b.1) {
            let depth = top - alike[0].1 - drill.nose().height() - ABOVE_THE_FLOOR;
            let mut drilling = Operation::new(region::empty(), drill.clone(), depth, feed, rpm)
                .kind(OperationKind::Drill)
                .top(top)
                .name("entries");
            drilling.own.drill.points = alike.iter().map(|&(centre, _)| centre).collect();
            drilling.own.drill.peck = pocket.own.drill.peck;
            drilling.blank.stock = pocket.blank.stock.clone();

            drilling.coolant = pocket.coolant;
            drilling.place = pocket.place;
            self.operations.extend((depth >= 0.005).then_some(drilling));
        }
        Ok(())
    }
}

/// The centre of each helix of `section` that covers a hole of `diameter`, and the lowest Z that it reaches.
fn entries(section: &Section, diameter: f64) -> Vec<(Point, f64)> {
    let mut entries: Vec<(Point, f64)> = Vec::new();
    for ramp in section
        .moves
        .chunk_by(|a, b| a.role == b.role)
        .filter(|run| run[0].role == Role::Ramp)
    {
        let last = ramp[ramp.len() - 1];
        let Some(([x, y], _)) = last.shape.turn() else {
            continue;
        };
        let centre = Point::new(x, y);
        let radius = centre.distance(flat(last.to));
        let is_helix = ramp
            .iter()
            .all(|step| (centre.distance(flat(step.to)) - radius).abs() < 1e-4);
        if is_helix && 2.0 * radius + section.tool.diameter > diameter - 1e-3 {
            entries.retain(|(other, _)| other.distance(centre) > 1e-3);
            entries.extend(
                entries
                    .iter()
                    .all(|(other, _)| other.distance(centre) > diameter)
                    .then_some((centre, last.to[2])),
            );
        }
    }
    entries
}
