//! Runs a program on one stock, one task after another.

use super::dexel::DexelStock;
use super::meter::{Meter, Totals};
use super::pixel::PixelStock;
use super::stock::Stock;
use super::sweep::{Reading, sweep};
use super::{Fragment, Sample, StockModel, faults, gouge, leftover};
use crate::cutting::{Edge, FeedRule, Limit};
use crate::geometry::MultiPolygon;
use crate::program::block::Block;
use crate::program::toolpath::Role;
use crate::setup::{Machine, Motion};
use crate::support::error::Error;
use crate::support::limits;
use crate::support::monitor::Progress;
use crate::support::report::Report;

use kurbo::Rect;

/// The default pitch of each stock model, in radii of the smallest tool.
const DEXEL_PITCH: f64 = 1.0 / 20.0;
const PIXEL_PITCH: f64 = 1.0 / 60.0;

/// One tool's part of a program, and what it is judged against.
pub(crate) struct Task<'a> {
    pub blocks: &'a [Block],
    /// Each block's role, where the planner has said; else empty.
    pub roles: &'a [Role],
    pub edge: Edge,
    pub machine: &'a Machine,
    pub motion: Motion,
    /// None without a nominal feed.
    pub rule: Option<FeedRule>,
    /// Whether the spindle turns counter-clockwise.
    pub reversed: bool,
    pub pocket: &'a MultiPolygon,
    pub leave: f64,
    pub top: f64,
    pub floor: f64,
    /// Degrees, as is `steepest`.
    pub most_engagement: Option<f64>,
    pub steepest: f64,
    /// Stock counts as missed if a tool this many times as large could reach it.
    pub reach: f64,
    /// The program's last digit, mm.
    pub unit: f64,
    /// Steps to each twentieth of the tool's radius.
    pub fineness: f64,
}

impl Task<'_> {
    pub fn radius(&self) -> f64 {
        self.edge.radius
    }

    pub fn role(&self, block: usize) -> Option<Role> {
        self.roles.get(block).copied()
    }
}

pub(crate) struct Simulator {
    stock: Box<dyn Stock>,
    totals: Totals,
}

impl Simulator {
    /// An empty stock within `bounds`, at the default pitch for a tool of `radius` unless `pitch` is given.
    pub fn new(model: StockModel, bounds: Rect, radius: f64, pitch: Option<f64>) -> Result<Self, Error> {
        pitch.map_or(Ok(()), |pitch| {
            limits::check_range("resolution", pitch, radius / 500.0, radius / 4.0, "mm with this tool")
        })?;
        limits::check_limit(
            "the stock's size over the tool's diameter",
            bounds.size().max_side() / (2.0 * radius),
            limits::SIZE_OVER_TOOL,
        )?;
        // With lines all round the stock, the rim is probed all round wherever it can touch.
        let stock: Box<dyn Stock> = match model {
            StockModel::Dexel => {
                Box::new(DexelStock::new(bounds.inflate(radius, radius), pitch.unwrap_or(DEXEL_PITCH * radius)))
            }
            StockModel::Pixel => Box::new(PixelStock::new(bounds, pitch.unwrap_or(PIXEL_PITCH * radius))?),
        };
        Ok(Self { stock, totals: Totals::default() })
    }

    pub fn add_stock(&mut self, region: &MultiPolygon, top: f64) {
        self.stock.add(region, top);
    }

    /// Runs and judges `task`, showing each step to `observe`. Returns the share of the tool's life that it uses.
    pub fn run(
        &mut self,
        task: &Task,
        progress: &Progress,
        mut observe: impl FnMut(&Reading) + Send,
    ) -> Result<f64, Error> {
        let first_sample = self.totals.trace.len();
        let (stock, totals) = (&mut *self.stock, &mut self.totals);
        let cut = || {
            let mut meter = Meter::new(task, totals, stock.grain());
            sweep(stock, task, progress, |reading| {
                meter.record(reading);
                observe(reading);
            })?;
            Ok::<_, Error>(meter.finish())
        };
        let (wear, (gouges, easy)) = rayon::join(cut, || (gouge::check(task, progress), leftover::easy_reach(task)));
        let (wear, gouges) = (wear?, gouges?);
        let standing = self.stock.standing(&easy, task.floor + 1e-3f64.max(task.unit));
        let (missed, faults) = leftover::judge(&standing, self.stock.pitch(), task, &self.totals.trace[first_sample..]);
        let measured = &mut self.totals.measured;
        measured.gouge_mm = measured.gouge_mm.max(gouges.wall);
        measured.too_deep_mm = measured.too_deep_mm.max(gouges.floor);
        measured.missed_mm2 += missed;
        self.totals.faults.extend(gouges.faults.into_iter().chain(faults));
        Ok(wear)
    }

    /// The material in `region` above `floor`, in strips.
    pub fn standing(&self, region: &MultiPolygon, floor: f64) -> Vec<Fragment> {
        self.stock.standing(region, floor + 3e-3)
    }

    pub fn strip_width(&self) -> f64 {
        self.stock.pitch()
    }

    /// So far, mm³.
    pub fn removed_volume(&self) -> f64 {
        self.totals.volume
    }

    /// By level cuts so far, mm².
    pub fn removed_area(&self) -> f64 {
        self.totals.area
    }

    /// Puts the findings in `report`, and returns the trace.
    pub fn finish(self, report: &mut Report) -> Vec<Sample> {
        let Totals { mut measured, trace, limit_seconds, time, .. } = self.totals;
        measured.conventional_pct = 100.0 * self.totals.conventional_area / self.totals.area.max(1e-12);
        let shares = Limit::NAMES.iter().zip(limit_seconds).filter(|(_, seconds)| *seconds > 0.0);
        measured.limits_pct = shares.map(|(name, seconds)| ((*name).to_owned(), 100.0 * seconds / time)).collect();
        (report.entries, report.removed_mm3) = (self.totals.entries, self.totals.volume);
        (report.measured, report.faults) = (Some(measured), faults::ranked(self.totals.faults));
        trace
    }
}
