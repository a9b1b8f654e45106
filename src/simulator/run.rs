//! The one driver of the simulator: runs a program on one stock, one task after another.

use super::meter::peaks::{self, Peaks};
use super::meter::{Meter, Totals};
use super::simulation::Scene;
use super::stock::Stock;
use super::stock::blank;
use super::stock::remains::Remains;
use super::sweep::{Reading, sweep};
use super::verdict::finish;
use super::verdict::overhead::Surround;
use super::verdict::pieces::{self, Loose};
use super::verdict::{against_model, faults, gouge, leftover, reach, surroundings};
use super::{Fragment, StockModel, Task};
use crate::cutting::Limit;
use crate::geometry::solid::Surface;
use crate::geometry::{MultiPolygon, region};
use crate::support::error::Error;
use crate::support::fault::{Fault, FaultKind};
use crate::support::monitor::Progress;
use crate::support::report::{Patch, Report};

pub(crate) use super::meter::Outcome;

/// A rounded tool may leave cusps this high on a floor, mm.
const CUSP: f64 = 0.02;

pub(crate) struct Simulator {
    stock: Box<dyn Stock>,
    /// The ground that the stock model holds.
    modelled: MultiPolygon,
    /// Those of each task.
    totals: Vec<Totals>,
    /// What has come loose, after each task that has gone through the stock.
    loose: Vec<Loose>,
}

/// How a program is run.
#[derive(Clone, Copy)]
pub(crate) struct Look {
    pub model: StockModel,
    /// The spacing of its lines or pixels, mm; none for the model's default.
    pub pitch: Option<f64>,
    /// Whether the path is judged against its target and its surroundings, and not only metered.
    pub judges: bool,
}

impl Simulator {
    /// Shows each step that is measured to `observe`, with the index of its task.
    pub fn run(
        tasks: &[Task],
        look: Look,
        progress: &Progress,
        mut observe: impl FnMut(usize, &Reading) + Send,
    ) -> Result<Self, Error> {
        let stock = blank::empty(tasks, look)?;
        let mut simulator = Self {
            stock,
            modelled: region::empty(),
            totals: Vec::new(),
            loose: Vec::new(),
        };
        let stairs = if look.model == StockModel::Dexel {
            blank::stairs(tasks)
        } else {
            Vec::new()
        };
        for (index, task) in tasks.iter().enumerate() {
            let fresh = region::difference(task.ground, &simulator.modelled);
            if !fresh.0.is_empty() {
                blank::fill(&mut *simulator.stock, &fresh, task.workpiece, &stairs);
                simulator.modelled = if index == 0 {
                    fresh
                } else {
                    region::union(&simulator.modelled, task.ground)
                };
            }
            let observe = |reading: &Reading| observe(index, reading);
            let totals = if look.judges {
                simulator.judge(task, progress, observe)
            } else {
                simulator.cut(task, progress, observe)
            };
            simulator.totals.push(totals?);
        }
        Ok(simulator)
    }

    fn cut(
        &mut self,
        task: &Task,
        progress: &Progress,
        mut observe: impl FnMut(&Reading),
    ) -> Result<Totals, Error> {
        let surround = Surround::new(&self.modelled, task.workpiece);
        let mut meter = Meter::new(task, self.stock.grain());
        sweep(&mut *self.stock, task, &surround, progress, |reading| {
            meter.record(reading);
            observe(reading);
        })?;
        Ok(meter.finish())
    }

    fn judge(
        &mut self,
        task: &Task,
        progress: &Progress,
        observe: impl FnMut(&Reading) + Send,
    ) -> Result<Totals, Error> {
        let by_geometry = || {
            Ok::<_, Error>((
                gouge::check(task, progress)?,
                surroundings::check(task, progress)?,
                leftover::easy_reach(task),
            ))
        };
        let (totals, by_geometry) = rayon::join(|| self.cut(task, progress, observe), by_geometry);
        let (gouges, surroundings, easy) = by_geometry?;
        let mut totals = totals?;
        let Totals {
            outcome,
            trace,
            measured,
            ..
        } = &mut totals;
        outcome.stick_out = outcome
            .stick_out
            .max(surroundings.stick_out)
            .max(task.tool.flute_length.unwrap_or(0.0));
        let (standing, pitch) = self.missed(task, easy.as_ref());
        let (missed, mut faults) = leftover::judge(&standing, pitch, task, trace);
        faults.extend(self.loose.iter().flat_map(|loose| loose.cuts_in(trace)));
        if let Some(through) = task.through {
            let loose = Loose::find(&*self.stock, &self.modelled, task.workpiece, through);
            let was_held = |piece: &&Patch| {
                !self
                    .loose
                    .iter()
                    .any(|before| before.contains((piece.at[0], piece.at[1]).into()))
            };
            let freed: Vec<Patch> = loose.pieces.iter().filter(was_held).copied().collect();
            if through.may_set_free {
                outcome.loose = freed.first().map(|&largest| (freed.len(), largest));
            } else {
                faults.extend(
                    freed
                        .iter()
                        .map(|piece| pieces::fault(piece, through.bottom, trace)),
                );
            }
            self.loose.push(loose);
        }
        (measured.gouge_mm, measured.too_deep_mm, measured.missed_mm2) =
            (gouges.wall, gouges.floor, missed);
        totals.faults.extend(
            gouges
                .faults
                .into_iter()
                .chain(surroundings.faults)
                .chain(faults),
        );
        Ok(totals)
    }

    /// What `task` has left on its model, or on the `easy` part of its floor, in strips, and their width.
    fn missed(&self, task: &Task, easy: Option<&MultiPolygon>) -> (Vec<Fragment>, f64) {
        if let Some((model, stairs)) = task
            .target
            .model
            .and_then(|target| Some((&target.surface.model, target.stairs?)))
        {
            return reach::missed(&*self.stock, task, model, stairs);
        }
        let nose = task.tool.nose();
        let unevenness = if nose.slope.is_some() {
            nose.height()
        } else if nose.is_flat() {
            0.0
        } else {
            CUSP
        };
        let slack = 1e-3f64.max(task.unit) + unevenness;
        let (mut missed, mut rest) = (Vec::new(), easy.cloned().unwrap_or_else(region::empty));
        for hold in task.target.holds {
            let shaded = hold.shaded();
            missed.extend(
                self.stock
                    .standing(&region::intersection(&rest, &shaded), hold.top + slack),
            );
            rest = region::difference(&rest, &shaded);
        }
        missed.extend(self.stock.standing(&rest, task.target.floor + slack));
        (missed, self.stock.pitch())
    }

    /// Takes the stock of `pixels`, which have run the same `tasks` with the true shape of each tool, and what that alone can tell.
    pub fn take_shape_from(&mut self, pixels: Self, tasks: &[Task]) {
        let is_of_shape = |fault: &Fault| {
            fault.kind.follows_the_feed()
                || matches!(
                    fault.kind,
                    FaultKind::RapidInStock | FaultKind::Missed | FaultKind::Removal
                )
        };
        for ((own, exact), task) in self.totals.iter_mut().zip(pixels.totals).zip(tasks) {
            if task.limits.follows_slopes {
                *own = exact;
                continue;
            }
            for block in exact.peaks.iter().filter(|block| block.overload.is_some()) {
                if let Some(known) = peaks::of_line(&mut own.peaks, block.line) {
                    known.load = known.load.max(block.load);
                    known.chip = known.chip.max(block.chip);
                    known.overload = known
                        .overload
                        .into_iter()
                        .chain(block.overload)
                        .reduce(f64::max);
                }
            }
            own.faults
                .extend(exact.faults.into_iter().filter(is_of_shape));
            own.measured.missed_mm2 = own.measured.missed_mm2.max(exact.measured.missed_mm2);
            own.outcome.volume = exact.outcome.volume;
        }
        self.stock = pixels.stock;
    }

    /// Those of each line that has been measured, in order.
    pub fn peaks(&self) -> impl Iterator<Item = &Peaks> {
        self.totals.iter().flat_map(|own| &own.peaks)
    }

    pub fn faults(&self) -> impl Iterator<Item = &Fault> {
        self.totals.iter().flat_map(|own| &own.faults)
    }

    /// The lines that are overloaded, if there is no other fault.
    pub fn doubted_lines(&self) -> Vec<usize> {
        let only_overloads = self.faults().all(|fault| fault.kind.is_overload());
        self.peaks()
            .filter(|block| only_overloads && block.overload.is_some())
            .map(|block| block.line)
            .collect()
    }

    /// Takes the word of a `closer` look, which has measured every doubted line, for the overloads.
    pub fn revise(&mut self, closer: Self) {
        for (own, closer) in self.totals.iter_mut().zip(closer.totals) {
            own.faults = closer
                .faults
                .into_iter()
                .filter(|fault| fault.kind.is_overload())
                .collect();
            for block in closer.peaks {
                if let Some(known) = peaks::of_line(&mut own.peaks, block.line) {
                    *known = block;
                }
            }
        }
    }

    /// The material in `region` above `floor`, in strips.
    pub fn standing(&self, region: &MultiPolygon, floor: f64) -> Vec<Fragment> {
        self.stock.standing(region, floor + 3e-3)
    }

    pub fn strip_width(&self) -> f64 {
        self.stock.pitch()
    }

    /// Puts the findings in `report` and `scene`, with the stock that stands above a `part`.
    pub fn finish(
        self,
        tasks: &[Task],
        part: Option<&Surface>,
        report: &mut Report,
        scene: &mut Scene,
    ) -> Vec<Outcome> {
        let (workpiece, outcomes) = (
            tasks[0].workpiece,
            self.totals.iter().map(|own| own.outcome).collect(),
        );
        let mut all = Totals::default();
        self.totals.into_iter().for_each(|own| all.append(own));
        let Totals {
            mut measured,
            trace,
            limit_seconds,
            time,
            outcome: Outcome { area, volume, .. },
            ..
        } = all;
        measured.finish = part.and_then(|part| finish::measure(part, tasks));
        measured.stock_left = part.map(|part| {
            let bottom = part
                .model
                .bottom()
                .max(workpiece.bottom.unwrap_or(f64::MIN));
            against_model::stock_left(
                &*self.stock,
                region::bounds(&self.modelled),
                bottom,
                part,
                &trace,
            )
        });
        peaks::sum_up(&all.peaks, &mut measured);
        measured.conventional_pct = 100.0 * all.conventional_area / area.max(1e-12);
        measured.slotted_pct =
            (all.slotted > 0.0).then(|| (100.0 * (all.slotted + all.ramped) / volume).min(100.0));
        let shares = Limit::NAMES
            .iter()
            .zip(limit_seconds)
            .filter(|(_, seconds)| *seconds > 0.0);
        measured.limits_pct = shares
            .map(|(name, seconds)| ((*name).to_owned(), 100.0 * seconds / time))
            .collect();
        (report.entries, report.removed_mm3) = (all.entries, volume);
        (report.measured, report.faults) = (Some(measured), faults::ranked(all.faults));
        // A stock of no known thickness is shown a little thicker than it is cut.
        let lowest = trace
            .iter()
            .map(|sample| sample.at.z)
            .fold(workpiece.top, f64::min);
        let bottom = workpiece
            .bottom
            .unwrap_or(lowest - 1f64.max((workpiece.top - lowest) / 4.0));
        let extent = workpiece.extent.clone();
        (scene.trace, scene.strip_width) = (trace, self.stock.pitch());
        scene.remains = Some(Remains {
            stock: self.stock.into(),
            modelled: self.modelled,
            extent,
            top: workpiece.top,
            bottom,
        });
        outcomes
    }
}
