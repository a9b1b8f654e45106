//! The main job: operations in, a checked program out.

use crate::cutting::Rates;
use crate::geometry::region;
use crate::job::{Operation, Recipe};
use crate::planner::{Layout, feeds};
use crate::program::gcode::{self, Post, Written};
use crate::program::toolpath::{Section, Toolpath};
use crate::setup::Machine;
use crate::simulator::simulation::{Scene, Simulation};
use crate::support::error::Error;
use crate::support::monitor::{Monitor, Stage};
use crate::support::report::{Patch, Report};
use geo::{Area, InteriorPoint};
use rayon::prelude::*;

/// Operations to be cut in order on one machine. Each starts from what the earlier ones left.
///
/// ```
/// use pocketmill::{geometry::Polygon, Job, Machine, Operation, Tool};
///
/// let pocket = Polygon::new(vec![(0., 0.), (60., 0.), (60., 40.), (0., 40.)].into(), vec![]);
/// let plan = Job::new(Operation::new(pocket.clone(), Tool::new(12.0), 3.0, 1500.0, 8000.0))
///     .then(Operation::new(pocket, Tool::new(4.0), 3.0, 800.0, 16000.0))
///     .machine(Machine::new().acceleration(500.0))
///     .plan()?;
/// assert!(plan.gcode().contains("G3 "));
/// assert_eq!(plan.report().entries, 1); // the small tool starts from cleared floor
/// # Ok::<(), pocketmill::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Job {
    pub(crate) operations: Vec<Operation>,
    pub(crate) machine: Machine,
    pub(crate) post: Post,
    pub(crate) verify: bool,
    pub(crate) rates: Option<Rates>,
    pub(crate) monitor: Monitor,
    pub(crate) notes: Vec<String>,
}

/// A planned job: its moves, its program and its figures.
#[derive(Clone, Debug)]
pub struct Plan {
    pub(crate) toolpath: Toolpath,
    pub(crate) outcome: Simulation,
}

/// What is known before any path is planned.
struct Survey {
    report: Report,
    /// What each operation clears, over all its levels, mm².
    areas: Vec<f64>,
}

/// A program that is written, and has yet to be checked.
pub(super) struct Draft {
    pub toolpath: Toolpath,
    /// The operation that each section belongs to.
    pub cutting: Vec<usize>,
    pub written: Written,
    pub report: Report,
    pub scene: Scene,
}

impl Plan {
    /// The program.
    pub fn gcode(&self) -> &str {
        &self.outcome.gcode
    }

    /// The moves, before rounding.
    pub fn toolpath(&self) -> &Toolpath {
        &self.toolpath
    }

    /// The figures.
    pub fn report(&self) -> &Report {
        &self.outcome.report
    }

    /// What the simulator saw, unless the job was not to be verified.
    pub fn simulation(&self) -> Option<&Simulation> {
        self.report().measured.is_some().then_some(&self.outcome)
    }
}

impl Job {
    /// A job of one operation, on the default machine, for Grbl.
    pub fn new(operation: Operation) -> Self {
        let (machine, post, monitor, notes) = Default::default();
        Self { operations: vec![operation], machine, post, verify: true, rates: None, monitor, notes }
    }

    /// Adds an operation after the others.
    #[must_use]
    pub fn then(mut self, operation: Operation) -> Self {
        self.operations.push(operation);
        self
    }

    setters! {
        /// The machine.
        machine: Machine;
        /// How to write the program.
        post: Post;
        /// Whether to run the program through the simulator, as by default. The program is the same either way.
        verify: bool;
        /// What time and tools cost, for the report.
        rates: Rates => Some;
        /// Reports progress, and stops the work on request.
        monitor: Monitor;
    }

    /// Plans the path, writes the program, and checks it as written.
    ///
    /// # Errors
    /// If a setting or an outline is bad, there is nothing to cut, the check fails, or the monitor is cancelled.
    pub fn plan(&self) -> Result<Plan, Error> {
        let plan = self.monitor.run(self, |monitor| self.clone().monitor(monitor), Self::plan_whatever_the_verdict)?;
        if plan.report().is_clean() { Ok(plan) } else { Err(Error::CheckFailed(Box::new(plan.outcome.report))) }
    }

    fn plan_whatever_the_verdict(&self) -> Result<Plan, Error> {
        let recipes = self.recipes()?;
        let layouts = self.lay_out(&recipes)?;
        let (sections, survey) = rayon::join(|| self.cut(&layouts), || self.survey(&layouts));
        let mut draft = self.write(&layouts, sections?, survey)?;
        if self.verify {
            self.check(&layouts, &mut draft)?;
        }
        let Draft { toolpath, written, report, scene, .. } = draft;
        Ok(Plan { toolpath, outcome: Simulation { report, gcode: written.text, scene } })
    }

    /// The Z of the highest stock.
    fn top(&self) -> f64 {
        self.operations.iter().map(|operation| operation.levels.top).fold(f64::MIN, f64::max)
    }

    /// Checks every setting, and works out the defaults.
    fn recipes(&self) -> Result<Vec<Recipe<'_>>, Error> {
        self.post.check()?;
        self.monitor.check()?;
        let mut recipes = Vec::new();
        for (index, operation) in self.operations.iter().enumerate() {
            let unit = self.post.precision(operation.tool.diameter / 2.0).unit;
            let recipe = Recipe::new(operation, &self.machine, self.top(), unit);
            recipes.push(recipe.map_err(|error| self.locate(index, error))?);
        }
        self.check_tool_numbers()?;
        Ok(recipes)
    }

    /// Gives each operation the material that the earlier ones leave it.
    fn lay_out<'a>(&self, recipes: &'a [Recipe]) -> Result<Vec<Layout<'a>>, Error> {
        let mut layouts = Vec::new();
        for (index, recipe) in recipes.iter().enumerate() {
            layouts.push(Layout::new(recipe, &layouts).map_err(|error| self.locate(index, error))?);
            self.monitor.check()?;
        }
        Ok(layouts)
    }

    /// The moves of each operation; none for one that has nothing to cut.
    fn cut(&self, layouts: &[Layout]) -> Result<Vec<Option<Section>>, Error> {
        let progress = self.monitor.begin(Stage::Planning, layouts.iter().map(Layout::material_area).sum());
        let section = |layout: &Layout| {
            let routes = layout.plan(&progress)?;
            let precision = self.post.precision(layout.recipe.radius);
            Ok(feeds::section(layout.recipe, &layout.bands, &routes, precision))
        };
        layouts.par_iter().map(section).collect()
    }

    /// Writes the program, and counts the figures that need no stock.
    fn write(&self, layouts: &[Layout], sections: Vec<Option<Section>>, survey: Survey) -> Result<Draft, Error> {
        let Survey { mut report, areas } = survey;
        let (cutting, idle): (Vec<usize>, Vec<usize>) =
            (0..sections.len()).partition(|&index| sections[index].is_some());
        for index in idle.into_iter().filter(|&index| layouts[index].warnings.is_empty()) {
            report.warnings.push(self.label(index) + "there is no stock that the tool can reach");
        }
        if cutting.is_empty() {
            let reasons: Vec<String> = report.warnings.into_iter().skip(self.notes.len()).take(3).collect();
            return Err(Error::NothingToCut(reasons.join("; ")));
        }
        self.monitor.check()?;

        let toolpath = Toolpath::new(sections.into_iter().flatten().collect());
        let blocks: Vec<_> = toolpath.sections.iter().map(Section::blocks).collect();
        let written = gcode::write(&toolpath, &blocks, &self.post);
        for ((section, blocks), &index) in toolpath.sections.iter().zip(&blocks).zip(&cutting) {
            report.count_section(section, blocks, layouts[index].recipe.motion, self.top());
        }
        report.blocks = written.lines.iter().map(|lines| lines[lines.len() - 1] - lines[0]).sum();
        for (layout, area) in layouts.iter().zip(areas) {
            report.count_minimum(area, &layout.recipe.feeds);
        }
        Ok(Draft { toolpath, cutting, written, report, scene: self.scene(layouts) })
    }

    fn scene(&self, layouts: &[Layout]) -> Scene {
        let mut scene = Scene { top: self.top(), ..Scene::default() };
        for layout in layouts {
            scene.pockets.push(layout.recipe.drawn.clone());
            scene.stock.push(layout.stock.clone().unwrap_or_else(|| layout.recipe.pocket.clone()));
            scene.engagement = scene.engagement.max(layout.recipe.engagement.to_degrees());
        }
        scene
    }

    /// What the geometry alone tells: the warnings, the stock that stays, and the area that each operation clears.
    fn survey(&self, layouts: &[Layout]) -> Survey {
        let mut report = Report { warnings: self.notes.clone(), ..Report::default() };
        let mut areas = Vec::new();
        for (index, layout) in layouts.iter().enumerate() {
            let warnings = layout.warnings.iter().cloned().chain(layout.recipe.warnings());
            report.warnings.extend(warnings.map(|warning| self.label(index) + &warning));
            let tally = layout.tally();
            areas.push(tally.area);
            report.removed_mm3 += tally.volume;
            // A later operation that goes as deep answers for its own pocket.
            let later =
                layouts[index + 1..].iter().filter(|later| later.recipe.floor() <= layout.recipe.floor() + 1e-3);
            let left = later.fold(tally.out_of_reach, |left, later| region::difference(&left, &later.recipe.pocket));
            let patch = |patch: &geo::Polygon| {
                Some(Patch { at: patch.interior_point()?.into(), area_mm2: patch.unsigned_area() })
            };
            report.uncut.extend(
                left.iter().filter_map(patch).filter(|patch| patch.area_mm2 > 1e-3 * layout.recipe.radius.powi(2)),
            );
        }
        report.uncut.sort_by(|a, b| b.area_mm2.total_cmp(&a.area_mm2));
        Survey { report, areas }
    }

    fn check_tool_numbers(&self) -> Result<(), Error> {
        let tools = || self.operations.iter().map(|operation| &operation.tool);
        let clash = |tool: &&crate::setup::Tool| {
            tools().any(|other| other.number == tool.number && other.diameter != tool.diameter)
        };
        match tools().filter(clash).find_map(|tool| tool.number) {
            Some(number) => {
                Err(Error::parameter("tool-number", format!("two tools of different sizes are both number {number}")))
            }
            None => Ok(()),
        }
    }

    /// The start of a message about one operation.
    fn label(&self, index: usize) -> String {
        match &self.operations[index].name {
            _ if self.operations.len() == 1 => String::new(),
            Some(name) => format!("operation {} ({name}): ", index + 1),
            None => format!("operation {}: ", index + 1),
        }
    }

    fn locate(&self, index: usize, error: Error) -> Error {
        error.prefixed(&self.label(index))
    }
}
