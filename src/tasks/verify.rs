//! The simulator as a tool of its own, for programs from any CAM system.

use super::check::{EASY_REACH, ENGAGEMENT_SLACK};
use crate::cutting::{Edge, FeedRule, Material, Rates, Taylor};
use crate::engagement::Engagement;
use crate::geometry::{MultiPolygon, Outlines, region};
use crate::job::round_boss;
use crate::program::gcode::{self, Doubt, Program};
use crate::setup::{Machine, Motion, Setup, Tool, Workpiece};
use crate::simulator::simulation::{Scene, Simulation};
use crate::simulator::{Limits, Reading, Simulator, StockModel, Target, Task};
use crate::support::error::Error;
use crate::support::limits::check_range;
use crate::support::monitor::{Monitor, Stage};
use crate::support::report::Report;
use crate::support::{limits, text};

/// How far beyond the stock of a boss the tool may go, in diameters.
const ROOM_OUTSIDE: f64 = 50.0;

/// Judges a 2.5D program for one tool against the pocket that it should cut.
///
/// ```
/// use pocketmill::{geometry::Polygon, FaultKind, Tool, Verifier};
///
/// let pocket = Polygon::new(vec![(0., 0.), (40., 0.), (40., 30.), (0., 30.)].into(), vec![]);
/// let program = "G0 X10 Y10 Z5\nG1 Z-3 F300\nX39\n";
/// let simulation = Verifier::new(pocket, Tool::new(6.0), 3.0).verify(program)?;
/// let gouge = &simulation.report().faults[0];
/// assert!(gouge.kind == FaultKind::Gouge && gouge.line == 3 && (gouge.value - 2.0).abs() < 1e-6);
/// # Ok::<(), pocketmill::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Verifier {
    pub(crate) pocket: Outlines,
    pub(crate) tool: Tool,
    depth: f64,
    top: Option<f64>,
    setup: Setup,
    pub(crate) stock: Option<Outlines>,
    outside: bool,
    stock_to_leave: f64,
    engagement: Engagement,
    pub(crate) feed: Option<f64>,
    rpm: Option<f64>,
    max_chip: Option<f64>,
    ramp_angle: f64,
    machine: Machine,
    material: Option<Material>,
    taylor: Option<Taylor>,
    rates: Option<Rates>,
    model: StockModel,
    pub(crate) resolution: Option<f64>,
    monitor: Monitor,
    pub(crate) notes: Vec<String>,
}

impl Verifier {
    /// `pocket` is where the tool may go, and `depth` is that of its floor below the stock's top.
    pub fn new(pocket: impl Into<MultiPolygon>, tool: Tool, depth: f64) -> Self {
        Self {
            pocket: Outlines::new(pocket),
            tool,
            depth,
            top: None,
            setup: Setup::new(),
            stock: None,
            outside: false,
            stock_to_leave: 0.0,
            engagement: Engagement::default(),
            feed: None,
            rpm: None,
            max_chip: None,
            ramp_angle: 30.0,
            machine: Machine::new(),
            material: None,
            taylor: None,
            rates: None,
            model: StockModel::default(),
            resolution: None,
            monitor: Monitor::new(),
            notes: Vec::new(),
        }
    }

    /// The nominal engagement in degrees. Over 2° more is an overload. The default is 60.
    #[must_use]
    pub fn engagement(self, degrees: f64) -> Self {
        Self { engagement: Engagement::Degrees(degrees), ..self }
    }

    setters! {
        /// The Z that the depth is measured from. The default is the top of the setup's stock, or else 0.
        top: f64 => Some;
        /// The stock and the fixtures.
        setup: Setup;
        /// Where there is material, if not in all of the pocket.
        stock: impl Into<MultiPolygon> => (|stock| Some(Outlines::new(stock)));
        /// Takes the pocket's outline for a boss, which the program clears the [stock](Self::stock) from.
        outside: bool;
        /// Material that should stay on the walls, mm.
        stock_to_leave: f64;
        /// The feed of the nominal straight cut, mm/min. With it, load and chip are judged too.
        feed: f64 => Some;
        /// The spindle speed. The default is the program's.
        rpm: f64 => Some;
        /// The thickest chip allowed, mm. The default is the nominal cut's.
        max_chip: f64 => Some;
        /// A descent into material steeper than this many degrees is a plunge. The default is 30.
        ramp_angle: f64;
        /// The machine.
        machine: Machine;
        /// The workpiece's material, for force and power.
        material: Material => Some;
        /// The tool's life in this material.
        taylor: Taylor => Some;
        /// What time and tools cost.
        rates: Rates => Some;
        /// How the stock is held.
        model: StockModel;
        /// The spacing of dexels or pixels, mm. The default is 1/20 or 1/60 of the tool's radius.
        resolution: f64 => Some;
        /// Reports progress, and stops the work on request.
        monitor: Monitor;
    }

    /// Runs `program` on simulated stock. Its faults are in the report, not errors.
    ///
    /// # Errors
    /// If a setting or an outline is bad, or the program has something that is not supported.
    pub fn verify(&self, program: impl AsRef<[u8]>) -> Result<Simulation, Error> {
        self.on_own_thread(program.as_ref(), Self::judge)
    }

    /// Calls `work`, in a way that cancelling can cut short.
    pub(crate) fn on_own_thread<T: Send + 'static>(
        &self,
        program: &[u8],
        work: fn(&Self, &[u8]) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let program = program.to_vec();
        self.monitor.run(self, |monitor| self.clone().monitor(monitor), move |verifier| work(verifier, &program))
    }

    pub(crate) fn judge(&self, program: &[u8]) -> Result<Simulation, Error> {
        let text = text::narrow(program);
        let (simulation, _) = self.simulate(&gcode::read(&text, self.stock_top())?, |_| {})?;
        Ok(Simulation { gcode: String::from_utf8_lossy(&text).into_owned(), ..simulation })
    }

    /// Runs `program`, showing each step to `observe`. Returns the feed rule too, if there is a nominal feed.
    pub(crate) fn simulate(
        &self,
        program: &Program,
        observe: impl FnMut(&Reading) + Send,
    ) -> Result<(Simulation, Option<FeedRule>), Error> {
        self.check(program)?;
        let engagement = self.engagement.radians(self.tool.diameter)?;
        let rpm = self.rpm.or(program.speeds.first().copied().filter(|_| program.speeds.len() == 1));
        let edge = Edge::new(&self.tool, rpm, self.material, self.taylor)?;
        let rule =
            self.feed.map(|feed| FeedRule::new(edge, &self.machine, feed, engagement, self.max_chip)).transpose()?;
        let (workpiece, pocket) = self.workpiece_and_pocket()?;
        let task = Task {
            blocks: &program.blocks,
            roles: &[],
            attention: &[],
            workpiece: &workpiece,
            tool: &self.tool,
            edge,
            machine: &self.machine,
            motion: self.motion(),
            rule,
            reversed: program.reversed,
            target: Target { pocket: &pocket, leave: self.stock_to_leave, floor: self.floor(), reach: EASY_REACH },
            limits: Limits {
                engagement: Some(engagement.to_degrees() + ENGAGEMENT_SLACK),
                steepest: self.ramp_angle + 0.05,
                ramp_removal: None,
                off_stock: None,
            },
            unit: if program.modes.iter().any(|modes| modes.inches) { 0.00254 } else { 0.001 },
            // Other systems' programs have corners, where the contact changes faster than along tangent arcs.
            fineness: 3.0,
        };
        let mut report = self.count(program)?;
        let mut scene = self.run(&task, &mut report, observe)?;
        scene.engagement = engagement.to_degrees();
        Ok((Simulation { report, gcode: String::new(), scene }, rule))
    }

    /// The setup with the stock's outline, and where the tool may go.
    fn workpiece_and_pocket(&self) -> Result<(Workpiece, MultiPolygon), Error> {
        let (mut setup, mut pocket, mut stock) = (self.setup.clone(), self.pocket.clone(), self.stock.clone());
        if let Some(shift) = setup.move_to_origin(self.stock.iter(), std::iter::once(&self.pocket))? {
            stock.iter_mut().chain([&mut pocket]).for_each(|outlines| outlines.shift(shift));
        }
        let mut workpiece = Workpiece::new(&setup, std::iter::once(self.top))?;
        let mut pocket = pocket.region("pocket")?;
        if let Some(stock) = &stock {
            workpiece.confine(&stock.region("stock")?);
        }
        if self.outside {
            pocket = round_boss(&pocket, workpiece.extent.as_ref(), ROOM_OUTSIDE * self.tool.diameter)?;
        }
        Ok((workpiece, pocket))
    }

    /// The report with the figures that need no stock.
    fn count(&self, program: &Program) -> Result<Report, Error> {
        let mut report = Report { warnings: self.notes.clone(), ..Report::default() };
        let passed_over = |doubt: &Doubt| format!("line {}: {} is taken to change nothing", doubt.line, doubt.what);
        report.warnings.extend(self.doubts(program).map(passed_over));
        report.count_blocks(&program.blocks, self.motion(), self.stock_top());
        let diameters = report.path_mm / self.tool.diameter;
        limits::check_limit("the path's length over the tool's diameter", diameters, limits::PATH_OVER_TOOL)?;
        Ok(report)
    }

    fn run(&self, task: &Task, report: &mut Report, observe: impl FnMut(&Reading) + Send) -> Result<Scene, Error> {
        let Task { workpiece, target, rule, .. } = *task;
        let outline = workpiece.extent.as_ref().filter(|_| self.stock.is_some() && !self.outside);
        let stock =
            outline.cloned().or_else(|| workpiece.blank(target.pocket)).unwrap_or_else(|| target.pocket.clone());
        let mut simulator = Simulator::new(self.model, region::bounds(&stock), task.radius(), self.resolution)?;
        simulator.add_stock(&stock, workpiece);
        let outcome = simulator.run(task, &self.monitor.begin(Stage::Simulating, report.path_mm), observe)?;

        let area = simulator.removed_area();
        let scene = Scene {
            pockets: vec![target.pocket.clone()],
            stock: vec![stock],
            left: simulator.standing(target.pocket, target.floor),
            strip_width: simulator.strip_width(),
            trace: simulator.finish(report),
            ..Scene::of(workpiece)
        };
        rule.inspect(|rule| report.count_minimum(area.max(outcome.volume / self.depth), rule));
        let mean_depth = self.depth.min(outcome.volume / area);
        let economic =
            rule.zip(self.rates).and_then(|(rule, rates)| rule.economic_minutes(outcome.volume, mean_depth, rates));
        report.count_wear(self.taylor.map(|_| outcome.wear).as_slice(), self.rates, economic);
        report.note_rub(&outcome, &self.tool, "");
        Ok(scene)
    }

    pub(super) fn stock_top(&self) -> f64 {
        self.setup.top().or(self.top).unwrap_or(0.0)
    }

    fn floor(&self) -> f64 {
        self.top.unwrap_or(self.stock_top()) - self.depth
    }

    /// Those that a cut comes after.
    pub(super) fn doubts<'a>(&self, program: &'a Program) -> impl Iterator<Item = &'a Doubt> {
        let last = program.last_line_below(self.stock_top());
        program.doubts.iter().filter(move |doubt| doubt.line <= last)
    }

    pub(crate) fn motion(&self) -> Motion {
        self.machine.motion(self.feed.unwrap_or(0.0))
    }

    fn check(&self, program: &Program) -> Result<(), Error> {
        self.tool.check()?;
        self.machine.check()?;
        check_range("depth", self.depth, 0.005, 2000.0, "mm")?;
        check_range("top", self.top.unwrap_or(0.0), -1e4, 1e4, "mm")?;
        check_range("stock-to-leave", self.stock_to_leave, 0.0, 100.0, "mm")?;
        check_range("ramp-angle", self.ramp_angle, 0.1, 90.0, "degrees")?;
        self.feed.map_or(Ok(()), |feed| check_range("feed", feed, 1.0, 1e6, "mm/min"))?;
        if self.material.is_none() {
            self.machine.check_needs_no_material()?;
        }
        let last_cut = program.last_line_below(self.stock_top());
        match program.tool_changes.iter().find(|&&line| line <= last_cut) {
            Some(&line) => Err(Error::Program {
                line,
                problem: "a second tool is not supported; check each tool's part alone".to_owned(),
            }),
            None if program.blocks.is_empty() => {
                Err(Error::Program { line: 1, problem: "the program has no moves".to_owned() })
            }
            None => Ok(()),
        }
    }
}
