//! Runs a program on one stock, one task after another.

use super::dexel::DexelStock;
use super::meter::{Meter, Totals};
use super::overhead::Surround;
use super::peaks::{self, Peaks};
use super::pieces::{self, Loose};
use super::pixel::PixelStock;
use super::remains::Remains;
use super::stock::Stock;
use super::sweep::{Reading, longest_step, sweep};
use super::{
    Fragment, Sample, StockModel, Task, against_model, faults, gouge, leftover, reach, surroundings,
};
use crate::cutting::Limit;
use crate::geometry::solid::Surface;
use crate::geometry::{MultiPolygon, region};
use crate::setup::Workpiece;
use crate::support::error::Error;
use crate::support::fault::{Fault, FaultKind};
use crate::support::limits;
use crate::support::monitor::Progress;
use crate::support::report::{Patch, Report};
use kurbo::Rect;

pub(crate) use super::meter::Outcome;

/// The default pitch of each stock model, in radii of the smallest tool.
const DEXEL_PITCH: f64 = 1.0 / 20.0;
const PIXEL_PITCH: f64 = 1.0 / 60.0;
/// Pixels are made up to this many times coarser while there are more than so many of them, or of visits to them.
const COARSENINGS: [f64; 7] = [1.0, 1.5, 2.0, 3.0, 4.0, 6.0, 15.0];
const USUAL_PIXELS: f64 = 4e7;
const USUAL_VISITS: f64 = 4e9;

/// A program may put a floor this far below the true one, mm, and has not cut into it for that.
const ROUNDING: f64 = 2.5e-3;

/// A rounded tool may leave cusps this high on a floor, mm.
const CUSP: f64 = 0.02;

pub(crate) struct Simulator {
    stock: Box<dyn Stock>,
    /// The ground that the stock model holds.
    modelled: MultiPolygon,
    totals: Totals,
    /// What has come loose, after each task that has gone through the stock.
    loose: Vec<Loose>,
}

impl Simulator {
    /// The pitch of pixels over `bounds` for `tools`, each a radius and the length of its path.
    pub fn pixel_pitch(bounds: Rect, tools: &[(f64, f64)]) -> f64 {
        let finest = PIXEL_PITCH
            * tools
                .iter()
                .map(|&(radius, _)| radius)
                .fold(f64::MAX, f64::min);
        let visits = |pitch: f64| {
            let of_tool = |&(radius, length): &(f64, f64)| {
                length / longest_step(radius, 1.0, pitch) * 3.0 * (radius / pitch).powi(2)
            };
            tools.iter().map(of_tool).sum::<f64>()
        };
        // Only the size of the stock is worth the coarsest.
        let will_do = |&times: &f64| {
            bounds.area() < USUAL_PIXELS * (times * finest).powi(2)
                && (times >= 6.0 || visits(times * finest) < USUAL_VISITS)
        };
        finest
            * COARSENINGS
                .into_iter()
                .find(will_do)
                .unwrap_or(COARSENINGS[COARSENINGS.len() - 1])
    }

    /// An empty stock within `bounds`, at the default pitch for a tool of `radius` unless `pitch` is given.
    pub fn new(
        model: StockModel,
        bounds: Rect,
        workpiece: &Workpiece,
        radius: f64,
        pitch: Option<f64>,
    ) -> Result<Self, Error> {
        pitch.map_or(Ok(()), |pitch| {
            limits::check_range(
                "resolution",
                pitch,
                radius / 500.0,
                radius / 4.0 + 1e-9,
                "mm with this tool",
            )
        })?;
        limits::check_limit(
            "the stock's size over the tool's diameter",
            bounds.size().max_side() / (2.0 * radius),
            limits::SIZE_OVER_TOOL,
        )?;
        // With lines all round the stock, the rim is probed all round wherever it can touch.
        let stock: Box<dyn Stock> = match model {
            StockModel::Dexel => Box::new(DexelStock::new(
                bounds.inflate(radius, radius),
                pitch.unwrap_or(DEXEL_PITCH * radius),
            )),
            StockModel::Pixel => Box::new(PixelStock::new(
                bounds,
                pitch.unwrap_or(PIXEL_PITCH * radius),
                workpiece,
            )?),
        };
        Ok(Self {
            stock,
            modelled: region::empty(),
            totals: Totals::default(),
            loose: Vec::new(),
        })
    }

    /// Puts into the model what `workpiece` has in `area`, where the model holds nothing yet.
    ///
    /// Stock beyond the walls is left out, or every pass along one would read its rounding as contact.
    pub fn add_stock(&mut self, area: &MultiPolygon, workpiece: &Workpiece) {
        self.add_stock_in_levels(area, workpiece, &[]);
    }

    /// The same for dexels, which hold a stock that is a model as stairs that lie just below the given `levels`.
    pub fn add_stock_in_levels(
        &mut self,
        area: &MultiPolygon,
        workpiece: &Workpiece,
        levels: &[f64],
    ) {
        let fresh = region::difference(area, &self.modelled);
        let floors = workpiece
            .voids
            .iter()
            .map(|void| void.floor)
            .chain(levels.iter().copied())
            .filter(|floor| floor.is_finite() && *floor < workpiece.top);
        let mut heights: Vec<f64> = floors.chain([workpiece.top]).collect();
        heights.sort_by(f64::total_cmp);
        heights.dedup();
        let mut below = f64::NEG_INFINITY;
        for height in heights {
            let rounded = if height < workpiece.top {
                height - ROUNDING
            } else {
                height
            };
            let material = if levels.is_empty() {
                workpiece.material(&fresh, below)
            } else {
                Some(workpiece.standing(&fresh, below))
            };
            self.stock.add(material.as_ref().unwrap_or(&fresh), rounded);
            below = height;
        }
        self.modelled = if self.modelled.0.is_empty() {
            fresh
        } else {
            region::union(&self.modelled, area)
        };
    }

    /// Runs `task` on the stock, showing each step that is measured to `observe`.
    pub fn cut(
        &mut self,
        task: &Task,
        progress: &Progress,
        mut observe: impl FnMut(&Reading),
    ) -> Result<Outcome, Error> {
        let surround = Surround::new(&self.modelled, task.workpiece);
        let mut meter = Meter::new(task, &mut self.totals, self.stock.grain());
        sweep(&mut *self.stock, task, &surround, progress, |reading| {
            meter.record(reading);
            observe(reading);
        })?;
        Ok(meter.finish())
    }

    /// The same, and judges the path against its target and its surroundings too.
    pub fn run(
        &mut self,
        task: &Task,
        progress: &Progress,
        observe: impl FnMut(&Reading) + Send,
    ) -> Result<Outcome, Error> {
        let first_sample = self.totals.trace.len();
        let by_geometry = || {
            Ok::<_, Error>((
                gouge::check(task, progress)?,
                surroundings::check(task, progress)?,
                leftover::easy_reach(task),
            ))
        };
        let (outcome, by_geometry) = rayon::join(|| self.cut(task, progress, observe), by_geometry);
        let (gouges, surroundings, easy) = by_geometry?;
        let mut outcome = outcome?;
        outcome.stick_out = outcome
            .stick_out
            .max(surroundings.stick_out)
            .max(task.tool.flute_length.unwrap_or(0.0));
        let (standing, pitch) = self.missed(task, easy.as_ref());
        let trace = &self.totals.trace[first_sample..];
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
        let measured = &mut self.totals.measured;
        measured.gouge_mm = measured.gouge_mm.max(gouges.wall);
        measured.too_deep_mm = measured.too_deep_mm.max(gouges.floor);
        measured.missed_mm2 += missed;
        measured.least_stick_out_mm = measured.least_stick_out_mm.max(outcome.stick_out);
        self.totals.faults.extend(
            gouges
                .faults
                .into_iter()
                .chain(surroundings.faults)
                .chain(faults),
        );
        Ok(outcome)
    }

    /// What `task` has left on its model, or on the `easy` part of its floor, in strips, and their width.
    fn missed(&self, task: &Task, easy: Option<&MultiPolygon>) -> (Vec<Fragment>, f64) {
        if let Some((model, roughing)) = task
            .target
            .model
            .and_then(|target| Some((&target.surface.model, target.roughing?)))
        {
            return reach::missed(&*self.stock, task, model, roughing);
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

    /// Takes the stock of `pixels`, which have run the same program with the true shape of each tool, and what that alone can tell.
    pub fn take_shape_from(&mut self, pixels: Self) {
        for block in pixels.totals.peaks.iter().filter(|block| block.overloaded) {
            if let Some(known) = self.peaks_of(block.line) {
                known.load = known.load.max(block.load);
                known.chip = known.chip.max(block.chip);
                known.removal = known.removal.max(block.removal);
                known.overloaded = true;
            }
        }
        let is_of_shape = |kind: FaultKind| {
            kind.follows_the_feed()
                || matches!(
                    kind,
                    FaultKind::RapidInStock | FaultKind::Missed | FaultKind::Removal
                )
        };
        self.totals.faults.extend(
            pixels
                .totals
                .faults
                .into_iter()
                .filter(|fault| is_of_shape(fault.kind)),
        );
        self.totals.measured.missed_mm2 = self
            .totals
            .measured
            .missed_mm2
            .max(pixels.totals.measured.missed_mm2);
        self.totals.volume = pixels.totals.volume;
        self.stock = pixels.stock;
    }

    /// Those of each line that has been measured, in order.
    pub fn peaks(&self) -> &[Peaks] {
        &self.totals.peaks
    }

    /// The lines that are overloaded, if there is no other fault.
    pub fn doubted_lines(&self) -> Vec<usize> {
        let only_overloads = self
            .totals
            .faults
            .iter()
            .all(|fault| fault.kind.is_overload());
        self.totals
            .peaks
            .iter()
            .filter(|block| only_overloads && block.overloaded)
            .map(|block| block.line)
            .collect()
    }

    /// Takes the word of a `closer` look, which has measured every doubted line, for the overloads.
    pub fn revise(&mut self, closer: Self) {
        self.totals.faults = closer
            .totals
            .faults
            .into_iter()
            .filter(|fault| fault.kind.is_overload())
            .collect();
        for block in closer.totals.peaks {
            if let Some(known) = self.peaks_of(block.line) {
                *known = block;
            }
        }
    }

    fn peaks_of(&mut self, line: usize) -> Option<&mut Peaks> {
        let index = self
            .totals
            .peaks
            .binary_search_by_key(&line, |known| known.line)
            .ok()?;
        self.totals.peaks.get_mut(index)
    }

    /// The material in `region` above `floor`, in strips.
    pub fn standing(&self, region: &MultiPolygon, floor: f64) -> Vec<Fragment> {
        self.stock.standing(region, floor + 3e-3)
    }

    pub fn strip_width(&self) -> f64 {
        self.stock.pitch()
    }

    /// Those found so far.
    pub fn faults(&self) -> &[Fault] {
        &self.totals.faults
    }

    /// By level cuts so far, mm².
    pub fn removed_area(&self) -> f64 {
        self.totals.area
    }

    /// Measures the stock that stands above `part`.
    pub fn compare_with(&mut self, part: &Surface, workpiece: &Workpiece) {
        let bottom = workpiece.bottom.unwrap_or(part.model.bottom());
        let left = against_model::stock_left(
            &*self.stock,
            region::bounds(&self.modelled),
            bottom,
            part,
            &self.totals.trace,
        );
        self.totals.measured.stock_left = Some(left);
    }

    /// Puts the findings in `report`, and returns the trace and what is left of `workpiece`.
    pub fn finish(self, workpiece: &Workpiece, report: &mut Report) -> (Vec<Sample>, Remains) {
        let Totals {
            mut measured,
            trace,
            limit_seconds,
            time,
            ..
        } = self.totals;
        peaks::sum_up(&self.totals.peaks, &mut measured);
        measured.conventional_pct =
            100.0 * self.totals.conventional_area / self.totals.area.max(1e-12);
        let at_full_width = self.totals.slotted + self.totals.ramped;
        measured.slotted_pct = (self.totals.slotted > 0.0)
            .then(|| (100.0 * at_full_width / self.totals.volume).min(100.0));
        let shares = Limit::NAMES
            .iter()
            .zip(limit_seconds)
            .filter(|(_, seconds)| *seconds > 0.0);
        measured.limits_pct = shares
            .map(|(name, seconds)| ((*name).to_owned(), 100.0 * seconds / time))
            .collect();
        (report.entries, report.removed_mm3) = (self.totals.entries, self.totals.volume);
        (report.measured, report.faults) = (Some(measured), faults::ranked(self.totals.faults));
        // A stock of no known thickness is shown a little thicker than it is cut.
        let lowest = trace
            .iter()
            .map(|sample| sample.at[2])
            .fold(workpiece.top, f64::min);
        let bottom = workpiece
            .bottom
            .unwrap_or(lowest - 1f64.max((workpiece.top - lowest) / 4.0));
        let extent = workpiece.extent.clone();
        (
            trace,
            Remains {
                stock: self.stock.into(),
                modelled: self.modelled,
                extent,
                top: workpiece.top,
                bottom,
            },
        )
    }
}
