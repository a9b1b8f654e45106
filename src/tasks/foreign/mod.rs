//! Another system's program, with its tools, its stock and its target, ready to be run.

mod controller;
mod setting_up;

use super::check::{EASY_REACH, ENGAGEMENT_SLACK};
use super::verify::Verifier;
use crate::cutting::{Edge, FeedRule};
use crate::engagement::Engagement;
use crate::geometry::solid::Surface;
use crate::geometry::{MultiPolygon, region};
use crate::program::block::Block;
use crate::program::gcode::{self, Assumed, Doubt, Program};
use crate::setup::{Hand, Motion, Tool, ToolType, Workpiece};
use crate::simulator::simulation::{Scene, Simulation};
use crate::simulator::{
    self, Limits, ModelTarget, Outcome, Reading, Simulator, StockModel, Target, Task, Through,
};
use crate::support::diagnostic::{Diagnostic, Word};
use crate::support::error::Error;
use crate::support::fault::FaultKind;
use crate::support::limits;
use crate::support::monitor::Stage;
use crate::support::report::Report;
use crate::support::units::Units;
use setting_up::Placed;

/// One stretch of the program, and its tool.
pub(super) struct Stint {
    pub tool: Tool,
    edge: Edge,
    /// None without a nominal feed.
    pub rule: Option<FeedRule>,
    /// Degrees; none if it is not judged.
    engagement: Option<f64>,
    /// Whether the user has given its nominal cut as a limit.
    is_limited: bool,
}

pub(super) struct Foreign<'a> {
    verifier: &'a Verifier,
    pub program: Program,
    pub stints: Vec<Stint>,
    pub workpiece: Workpiece,
    /// Where the tool may go.
    pub pocket: Option<MultiPolygon>,
    part: Option<Surface>,
    /// The Z that the depth is measured from.
    top: f64,
    warnings: Vec<Diagnostic>,
}

impl<'a> Foreign<'a> {
    pub fn new(verifier: &'a Verifier, text: &[u8]) -> Result<Self, Error> {
        verifier.check()?;
        let Placed {
            workpiece,
            pocket,
            part,
            top,
        } = verifier.placed()?;
        let mut program = gcode::read(
            text,
            Assumed {
                top: workpiece.top,
                units: verifier.program_units,
            },
        )?;
        if let Some((file, setting)) = &verifier.unitless
            && program.modes.iter().any(|modes| modes.inches)
        {
            return Err(Error::no_unit(file, setting, "the program is in inches"));
        }
        if program.blocks.is_empty() {
            return Err(Error::Program {
                line: 1,
                problem: "the program has no moves".to_owned(),
            });
        }
        let mut warnings = verifier.notes.clone();
        warnings.extend(part.as_ref().and_then(|part| part.model.warning()));
        let tools = verifier.tools.resolve(&program, &mut warnings)?;
        let stint = |((tool, cut), used): (_, &gcode::ToolUse)| verifier.stint(tool, cut, used.rpm);
        let stints: Vec<Stint> = tools
            .into_iter()
            .zip(&program.tools)
            .map(stint)
            .collect::<Result<_, _>>()?;
        program.compensate(
            &stints
                .iter()
                .map(|stint| stint.edge.radius)
                .collect::<Vec<_>>(),
        )?;
        Ok(Self {
            verifier,
            program,
            stints,
            workpiece,
            pocket,
            part,
            top,
            warnings,
        })
    }

    /// Those that a cut comes after.
    pub fn doubts(&self) -> impl Iterator<Item = &Doubt> {
        let last = self.program.last_line_below(self.workpiece.top);
        self.program
            .doubts
            .iter()
            .filter(move |doubt| doubt.line <= last)
    }

    pub fn motion(&self) -> Motion {
        let feeds = self
            .stints
            .iter()
            .filter_map(|stint| stint.rule)
            .map(|rule| rule.nominal);
        self.verifier.machine.motion(feeds.fold(0.0, f64::max))
    }

    /// Runs the program, showing each step and the number of its block to `observe`.
    ///
    /// Unless the user has chosen, dexels are `dexel_pitch` tool radii apart, if that is given.
    pub fn simulate(
        &self,
        dexel_pitch: Option<f64>,
        mut observe: impl FnMut(usize, &Reading) + Send,
    ) -> Result<Simulation, Error> {
        let mut report = self.count()?;
        let stock = self.stock()?;
        let mut simulator = self.simulator(&stock, dexel_pitch)?;
        simulator.add_stock(&stock, &self.workpiece);
        let progress = self
            .verifier
            .monitor
            .begin(Stage::Simulating, report.path_mm);
        let mut tallies = Vec::new();
        for index in 0..self.stints.len() {
            let (first, before) = (self.program.share(index).start, simulator.removed_area());
            let outcome = simulator.run(&self.task(index), &progress, |reading| {
                observe(first + reading.block, reading)
            })?;
            tallies.push((outcome, simulator.removed_area() - before));
        }
        self.part
            .iter()
            .for_each(|part| simulator.compare_with(part, &self.workpiece));

        let left = self
            .pocket
            .as_ref()
            .zip(self.floor())
            .map(|(pocket, floor)| simulator.standing(pocket, floor));
        let strip_width = simulator.strip_width();
        let (trace, remains) = simulator.finish(&self.workpiece, &mut report);
        self.sum_up(&tallies, &mut report);
        let mut faults = std::mem::take(&mut report.faults);
        faults.extend(self.controller_faults(&stock, &faults)?);
        report.faults = simulator::ranked(faults);
        let is_in_inches = self.program.modes.iter().all(|modes| modes.inches);
        report.put_in_words(
            if is_in_inches {
                Units::Inches
            } else {
                Units::Millimetres
            },
            |_| None,
        );
        let first_used = |(index, stint): (usize, &Stint)| {
            Some((
                self.program.blocks[self.program.share(index)].first()?.line,
                stint.tool.clone(),
            ))
        };
        let engagement = self
            .stints
            .iter()
            .filter_map(|stint| stint.engagement)
            .reduce(f64::max);
        let scene = Scene {
            pockets: self.pocket.iter().cloned().collect(),
            floors: self.pocket.as_ref().and(self.floor()).into_iter().collect(),
            part: self.part.as_ref().map(|part| part.model.clone()),
            tools: self
                .stints
                .iter()
                .enumerate()
                .filter_map(first_used)
                .collect(),
            stock: vec![stock],
            left: left.unwrap_or_default(),
            strip_width,
            trace,
            remains: Some(remains),
            is_solid: self.pocket.is_none(),
            engagement: engagement.unwrap_or(if self.pocket.is_some() {
                Engagement::default().degrees(1.0)?
            } else {
                0.0
            }),
            ..Scene::of(&self.workpiece)
        };
        Ok(Simulation {
            report,
            gcode: String::new(),
            scene,
        })
    }

    /// The report with the figures that need no stock.
    fn count(&self) -> Result<Report, Error> {
        let mut report = Report {
            diagnostics: self.warnings.clone(),
            ..Report::default()
        };
        let passed_over = |doubt: &Doubt| {
            say!(
                "passed_over",
                "{}: {} is taken to change nothing",
                Word::Line(doubt.line),
                doubt.what.to_string()
            )
        };
        report.diagnostics.extend(self.doubts().map(passed_over));
        report.count_blocks(&self.program.blocks, self.motion(), self.workpiece.top);
        report.extents.map_or(Ok(()), |extents| {
            self.verifier.machine.check_travel(extents)
        })?;
        report.blocks = self
            .program
            .blocks
            .chunk_by(|a, b| a.line == b.line)
            .count();
        let diameters = self
            .travels()
            .iter()
            .map(|(radius, length)| length / radius / 2.0)
            .sum();
        limits::check_limit(
            "the path's length over the tool's diameter",
            diameters,
            limits::PATH_OVER_TOOL,
        )?;
        Ok(report)
    }

    /// The radius and the length of path of each stint.
    fn travels(&self) -> Vec<(f64, f64)> {
        let length = |index: usize| {
            self.program.blocks[self.program.share(index)]
                .iter()
                .map(Block::length)
                .sum()
        };
        self.stints
            .iter()
            .enumerate()
            .map(|(index, stint)| (stint.edge.radius, length(index)))
            .collect()
    }

    /// The ground to be simulated.
    fn stock(&self) -> Result<MultiPolygon, Error> {
        let extent = self.workpiece.extent.as_ref();
        let Some(pocket) = &self.pocket else {
            let problem = "must be given, or else a stock, a pocket or a part-model";
            return extent
                .cloned()
                .ok_or_else(|| Error::parameter("stock-box", problem));
        };
        let outline = extent.filter(|_| self.verifier.stock.is_some() && !self.verifier.outside);
        Ok(outline
            .cloned()
            .or_else(|| self.workpiece.blank(pocket))
            .unwrap_or_else(|| pocket.clone()))
    }

    fn simulator(
        &self,
        stock: &MultiPolygon,
        dexel_pitch: Option<f64>,
    ) -> Result<Simulator, Error> {
        let suits_dexels = self.workpiece.mesh.is_none()
            && self.stints.iter().all(|stint| stint.edge.nose.is_flat());
        let model = match self.verifier.stock_model {
            Some(StockModel::Dexel) if !suits_dexels => {
                return Err(Error::parameter(
                    "stock-model",
                    "dexels serve only flat end mills, on a stock with a flat top",
                ));
            }
            Some(model) => model,
            None if suits_dexels && self.pocket.is_some() => StockModel::Dexel,
            None => StockModel::Pixel,
        };
        let (bounds, travels) = (region::bounds(stock), self.travels());
        let smallest = travels
            .iter()
            .map(|&(radius, _)| radius)
            .fold(f64::MAX, f64::min);
        let largest = travels
            .iter()
            .map(|&(radius, _)| radius)
            .fold(0.0, f64::max);
        let (bounds, pitch) = match model {
            StockModel::Dexel => (
                bounds.inflate(largest - smallest, largest - smallest),
                dexel_pitch.map(|pitch| pitch * smallest),
            ),
            StockModel::Pixel => (bounds, Some(Simulator::pixel_pitch(bounds, &travels))),
        };
        Simulator::new(
            model,
            bounds,
            &self.workpiece,
            smallest,
            self.verifier.resolution.or(pitch),
        )
    }

    fn floor(&self) -> Option<f64> {
        Some(self.top - self.verifier.depth?)
    }

    fn task(&self, index: usize) -> Task<'_> {
        let (verifier, stint) = (self.verifier, &self.stints[index]);
        let mills = self
            .stints
            .iter()
            .filter(|stint| stint.tool.tool_type == ToolType::EndMill);
        let finest = mills.map(|stint| stint.edge.radius).reduce(f64::min);
        let leave = verifier.stock_to_leave;
        let is_last = index + 1 == self.stints.len();
        let blocks = &self.program.blocks[self.program.share(index)];
        let goes_through = |&bottom: &f64| {
            !self.workpiece.held_below && blocks.iter().any(|block| block.to[2] <= bottom + 1e-3)
        };
        let through = |bottom| Through {
            bottom,
            may_set_free: true,
            may_cut_loose: true,
        };
        Task {
            blocks,
            roles: &[],
            attention: &[],
            workpiece: &self.workpiece,
            tool: &stint.tool,
            edge: stint.edge,
            machine: &verifier.machine,
            motion: self.motion(),
            rule: stint.rule,
            reversed: stint.tool.hand == Hand::Left,
            target: Target {
                pocket: self.pocket.as_ref(),
                model: self.part.as_ref().map(|surface| ModelTarget {
                    surface,
                    leave,
                    leave_on_flats: leave,
                    roughing: None,
                }),
                leave,
                floor: self.floor().unwrap_or(f64::NEG_INFINITY),
                reach: finest
                    .filter(|_| is_last && verifier.depth.is_some())
                    .map(|radius| EASY_REACH * radius),
                ..Target::ANYWHERE
            },
            through: self.workpiece.bottom.filter(goes_through).map(through),
            limits: Limits {
                nominal_cut: stint.is_limited,
                deep_slots: false,
                engagement: stint
                    .engagement
                    .map(|engagement| engagement + ENGAGEMENT_SLACK),
                steepest: verifier
                    .ramp_angle
                    .filter(|_| stint.tool.tool_type != ToolType::Drill)
                    .unwrap_or(90.0)
                    + 0.05,
                ramp_removal: None,
                removal: None,
                slot_depth: None,
                off_stock: None,
            },
            unit: if self.program.modes[self.program.share(index)]
                .iter()
                .any(|modes| modes.inches)
            {
                0.00254
            } else {
                0.001
            },
            // Other systems' programs have corners, where the contact changes faster than along tangent arcs.
            fineness: 3.0,
        }
    }

    /// Adds what follows from each stint's outcome and the area that it cleared.
    fn sum_up(&self, tallies: &[(Outcome, f64)], report: &mut Report) {
        let Verifier {
            depth,
            rates,
            taylor,
            ..
        } = *self.verifier;
        let mut economic = Some(0.0);
        let mut wear: Vec<(&Tool, f64)> = Vec::new();
        for (stint, (outcome, area)) in self.stints.iter().zip(tallies) {
            let by_width = depth.map_or(*area, |depth| area.max(outcome.volume / depth));
            stint.rule.inspect(|rule| {
                report.count_minimum(
                    rule.depth.map_or(by_width, |depth| outcome.volume / depth),
                    rule,
                )
            });
            let mean_depth = depth.unwrap_or(f64::MAX).min(outcome.volume / area);
            let own = stint
                .rule
                .zip(rates)
                .and_then(|(rule, rates)| rule.economic_minutes(outcome.volume, mean_depth, rates));
            economic = economic.zip(own).map(|(sum, own)| sum + own);
            match wear.iter_mut().find(|(tool, _)| **tool == stint.tool) {
                Some((_, sum)) => *sum += outcome.wear,
                None => wear.extend(taylor.map(|_| (&stint.tool, outcome.wear))),
            }
            report
                .diagnostics
                .extend(outcome.warnings(&stint.tool, &self.workpiece));
            let nominal = stint
                .rule
                .and_then(|rule| Some((rule, rule.depth.or(depth)?)));
            report
                .diagnostics
                .extend(nominal.and_then(|(rule, depth)| rule.warning_of_straight_flutes(depth)));
        }
        report.count_wear(&wear, rates, economic);

        let goes_by_width = |stint: &Stint| {
            stint.edge.nose.is_rounded() && stint.rule.is_some_and(|rule| rule.depth.is_none())
        };
        if self.stints.iter().any(goes_by_width)
            && report
                .faults
                .iter()
                .any(|fault| fault.kind == FaultKind::Load)
        {
            report.diagnostics.push(say!(
                "load_by_width",
                "by width alone, a rounded end's low ridges count as whole cuts; give a stepdown"
            ));
        }
    }
}
