//! The main job: operations in, a checked program out.

use super::briefing::Briefing;
use super::survey::Survey;
use crate::cutting::Rates;
use crate::geometry::region;
use crate::job::Recipe;
use crate::operations::{Checked, Operation, Shop, describe_stock};
use crate::planner::{InProcess, Work};
use crate::program::gcode::{self, File, Post, Preamble, Retract, Written};
use crate::program::toolpath::{Coolant, Section, Toolpath};
use crate::setup::{Machine, Setup, Tool, Workpiece};
use crate::simulator::simulation::{Scene, Simulation};
use crate::support::diagnostic::Diagnostic;
use crate::support::error::Error;
use crate::support::monitor::{Monitor, Stage};
use crate::support::report::{OperationFigures, Report};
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
    pub(crate) setup: Setup,
    pub(crate) post: Post,
    pub(crate) verify: bool,
    pub(crate) rates: Option<Rates>,
    pub(crate) monitor: Monitor,
    pub(crate) notes: Vec<Diagnostic>,
    /// What may explain a job that is too large, or has nothing to cut.
    pub(crate) hints: Vec<String>,
}

/// A planned job: its moves, its program and its figures.
#[derive(Clone, Debug)]
pub struct Plan {
    pub(crate) toolpath: Toolpath,
    pub(crate) outcome: Simulation,
    files: Vec<File>,
    #[cfg(feature = "preview")]
    pub(crate) post: Post,
    /// Each that an operation names.
    #[cfg(feature = "preview")]
    pub(crate) materials: Vec<crate::cutting::Material>,
}

/// A program that is written, and has yet to be checked.
pub(super) struct Draft {
    pub toolpath: Toolpath,
    /// The operation that each section belongs to.
    pub cutting: Vec<usize>,
    /// What each operation clears, over all its levels, mm², where geometry alone tells.
    pub areas: Vec<Option<f64>>,
    pub written: Written,
    pub report: Report,
    pub scene: Scene,
    /// Each line that the check finds overloaded, and how many times too fast it is.
    pub overloads: Vec<(usize, f64)>,
}

impl Plan {
    /// The program. Where each tool has its own, as for Grbl by default, it is all the [files](Self::files), one after another.
    pub fn gcode(&self) -> &str {
        &self.outcome.gcode
    }

    /// Each program to run, in order, with the number of its first tool. There is one unless each tool has its own.
    pub fn files(&self) -> impl Iterator<Item = (u32, &str)> {
        self.files
            .iter()
            .map(|file| (file.tool, &self.gcode()[file.bytes.clone()]))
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
        Self {
            operations: vec![operation],
            machine: Machine::new(),
            setup: Setup::new(),
            post: Post::default(),
            verify: true,
            rates: None,
            monitor: Monitor::new(),
            notes: Vec::new(),
            hints: Vec::new(),
        }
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
        /// The stock and the fixtures.
        setup: Setup;
        /// How to write the program.
        post: Post;
        /// Whether to run the program through the simulator, as by default.
        /// A program that passes at once is the same either way.
        verify: bool;
        /// What time and tools cost, for the report.
        rates: Rates => Some;
        /// Reports progress, and stops the work on request.
        monitor: Monitor;
    }

    /// Plans the path, writes the program, and checks it as written.
    ///
    /// Moves that the check finds overloaded are slowed. Where that cannot help, the region with the fault is planned
    /// again with a lighter cut. Either is a warning, and the result is checked afresh.
    ///
    /// # Errors
    /// If a setting or an outline is bad, there is nothing to cut, the check fails, or the monitor is cancelled.
    pub fn plan(&self) -> Result<Plan, Error> {
        let plan = self.monitor.run(
            self,
            |monitor| self.clone().monitor(monitor),
            |job| job.prepared()?.plan_whatever_the_verdict(),
        );
        let plan = plan.map_err(|error| error.explained(&self.hints).in_units(self.post.units))?;
        if plan.report().is_clean() {
            Ok(plan)
        } else {
            Err(Error::CheckFailed(Box::new(plan.outcome.report)))
        }
    }

    pub(super) fn plan_whatever_the_verdict(&self) -> Result<Plan, Error> {
        let (mut operations, workpiece) = self.check_operations()?;
        let mut draft = self.draft(&operations, &workpiece)?;
        if self.verify {
            draft = self.checked(draft, &mut operations, &workpiece)?;
        }
        let mut report = std::mem::take(&mut draft.report);
        report.put_in_words(self.post.units, |line| {
            Some(self.operations[draft.owner_of(line)].place + 1)
        });
        let Draft {
            toolpath,
            written,
            mut scene,
            ..
        } = draft;
        // A tool is in the spindle from where the last one stopped cutting.
        let ends =
            std::iter::once(0).chain(written.lines.iter().map(|lines| lines[lines.len() - 1]));
        scene.tools = ends
            .zip(&toolpath.sections)
            .map(|(line, section)| (line, section.tool.clone()))
            .collect();
        Ok(Plan {
            toolpath,
            files: written.files,
            outcome: Simulation {
                report,
                gcode: written.text,
                scene,
            },
            #[cfg(feature = "preview")]
            post: self.post.clone(),
            #[cfg(feature = "preview")]
            materials: self
                .operations
                .iter()
                .filter_map(|operation| operation.physics.material)
                .collect(),
        })
    }

    /// Checks the setup and every operation, and works out their defaults.
    pub(super) fn check_operations(&self) -> Result<(Vec<Checked<'_>>, Workpiece), Error> {
        let Self {
            machine,
            post,
            setup,
            ..
        } = self;
        post.check()?;
        machine.check()?;
        self.monitor.check()?;
        let mut workpiece = Workpiece::new(
            setup,
            self.operations.iter().map(|operation| operation.levels.top),
        )?;
        let mut all = Vec::new();
        for (index, operation) in self.operations.iter().enumerate() {
            let shop = Shop {
                machine,
                post,
                setup,
                workpiece: &workpiece,
                earlier: &all,
            };
            let checked =
                Checked::new(operation, shop).map_err(|error| self.locate(index, error))?;
            all.push(checked);
        }
        self.check_tool_numbers()?;
        describe_stock(&mut workpiece, &mut all);
        Ok((all, workpiece))
    }

    pub(super) fn draft(
        &self,
        operations: &[Checked],
        workpiece: &Workpiece,
    ) -> Result<Draft, Error> {
        let works = self.lay_out(operations, workpiece)?;
        let progress = self.monitor.begin(
            Stage::Planning,
            works.iter().map(|work| work.effort()).sum(),
        );
        let cut = || {
            works
                .par_iter()
                .map(|work| work.cut(&progress))
                .collect::<Result<Vec<_>, _>>()
        };
        let (cuts, Survey { mut report, areas }) =
            rayon::join(cut, || self.survey(operations, &works, workpiece));
        let cuts = cuts?;
        self.remark_on(&cuts, &mut report)?;
        let cutting: Vec<usize> = (0..cuts.len())
            .filter(|&index| cuts[index].is_some())
            .collect();
        let (toolpath, scene) = (
            Toolpath::new(cuts.into_iter().flatten().collect()),
            scene(operations, workpiece),
        );
        let mut draft = Draft {
            toolpath,
            cutting,
            areas,
            written: Written::default(),
            report,
            scene,
            overloads: Vec::new(),
        };
        self.write(&mut draft, operations);
        draft
            .report
            .extents
            .map_or(Ok(()), |extents| self.machine.check_travel(extents))?;
        if self.fit_feeds(&mut draft, operations, workpiece)? {
            self.write(&mut draft, operations);
        }
        let uses_mist = draft
            .toolpath
            .sections
            .iter()
            .any(|section| section.coolant == Coolant::Mist);
        draft
            .report
            .diagnostics
            .extend(self.post.warnings(draft.written.changes_tools, uses_mist));
        Ok(draft)
    }

    /// Gives each operation the material that the earlier ones leave it.
    fn lay_out<'a>(
        &self,
        operations: &'a [Checked],
        workpiece: &'a Workpiece,
    ) -> Result<Vec<Box<dyn Work + 'a>>, Error> {
        let mut works: Vec<Box<dyn Work>> = Vec::new();
        let mut stock = InProcess::new(workpiece);
        for (index, Checked { recipe, kind, .. }) in operations.iter().enumerate() {
            if let Some(last) = works.last() {
                stock.remove(last.voids());
                stock.finishes.extend(last.finish());
            }
            works.push(
                kind.lay_out(recipe, stock.within(&recipe.drawn), &self.monitor.unseen())
                    .map_err(|error| self.locate(index, error))?,
            );
            self.monitor.check()?;
        }
        Ok(works)
    }

    /// Warns of operations that cut nothing. It is an error if none cuts.
    fn remark_on(&self, cuts: &[Option<Section>], report: &mut Report) -> Result<(), Error> {
        for (index, _) in cuts.iter().enumerate().filter(|(_, cut)| cut.is_none()) {
            let remark = self.labelled(
                index,
                say!("no_stock", "there is no stock that the tool can reach"),
            );
            if !report
                .diagnostics
                .iter()
                .any(|told| told.operation == remark.operation && told.code == "too_small")
            {
                report.diagnostics.push(remark);
            }
        }
        if cuts.iter().all(Option::is_none) {
            let reasons = report.diagnostics.drain(self.notes.len()..).take(3);
            return Err(Error::nothing_to_cut(
                reasons
                    .reduce(|all, next| all.and("; ").and(next))
                    .unwrap_or("".into()),
            ));
        }
        self.monitor.check()
    }

    /// Writes the program, and counts afresh the figures that need no stock.
    pub(super) fn write(&self, draft: &mut Draft, operations: &[Checked]) {
        let Draft {
            toolpath,
            cutting,
            scene,
            report,
            written,
            ..
        } = draft;
        let top = scene.top;
        report.forget_the_path();
        let blocks: Vec<_> = toolpath.sections.iter().map(Section::blocks).collect();
        let clearance = top
            + self
                .machine
                .clearance_height
                .unwrap_or(self.machine.safe_height);
        let briefing = Briefing {
            scene,
            units: self.post.units,
        };
        let stock = briefing.stock().map(|stock| format!("stock {stock}"));
        let preamble = Preamble {
            clearance,
            home: self.machine.z_home,
            notes: [briefing.zero(), stock].concat(),
        };
        *written = gcode::write(toolpath, &blocks, &self.post, &preamble);

        for ((section, blocks), &index) in toolpath.sections.iter().zip(&blocks).zip(&*cutting) {
            let Checked {
                operation, recipe, ..
            } = &operations[index];
            let time_s = report.count_section(section, blocks, recipe.timing, top);
            report.operations.push(OperationFigures {
                number: operation.place + 1,
                kind: operation.kind_name().to_owned(),
                name: section.name.clone(),
                tool_mm: section.tool.diameter,
                rpm: section.rpm,
                feed: recipe.feeds.nominal,
                depth_mm: recipe.height(),
                pockets: recipe.drawn.0.len(),
                islands: recipe
                    .drawn
                    .iter()
                    .map(|pocket| pocket.interiors().len())
                    .sum(),
                size_mm: <(f64, f64)>::from(region::bounds(&recipe.drawn).size()).into(),
                time_s,
                least_stick_out_mm: None,
                wear: None,
            });
        }
        report.blocks = written
            .lines
            .iter()
            .map(|lines| lines[lines.len() - 1] - lines[0])
            .sum();
        if let Some([.., highest]) = report
            .extents
            .as_mut()
            .filter(|_| self.post.way_to_retract() == Retract::Clearance)
        {
            *highest = highest.max(clearance);
        }
        report.count_ratio();
    }

    fn check_tool_numbers(&self) -> Result<(), Error> {
        let tools = || self.operations.iter().map(|operation| &operation.tool);
        let clash = |tool: &&Tool| {
            tools().any(|other| {
                other.number == tool.number
                    && (other.diameter != tool.diameter || other.nose() != tool.nose())
            })
        };
        match tools().filter(clash).find_map(|tool| tool.number) {
            Some(number) => Err(Error::parameter(
                "tool-number",
                format!("two tools of different sizes or shapes are both number {number}"),
            )),
            None => Ok(()),
        }
    }

    /// The start of a message about one operation.
    fn label(&self, index: usize) -> String {
        let Operation { name, place, .. } = &self.operations[index];
        match name {
            _ if self.operations.iter().all(|other| other.place == 0) => String::new(),
            Some(name) => format!("operation {} ({name}): ", place + 1),
            None => format!("operation {}: ", place + 1),
        }
    }

    pub(super) fn labelled(&self, index: usize, warning: Diagnostic) -> Diagnostic {
        warning.of_operation(self.operations[index].place + 1, &self.label(index))
    }

    pub(super) fn locate(&self, index: usize, error: Error) -> Error {
        error.in_operation(self.operations[index].place + 1, &self.label(index))
    }
}

fn scene(operations: &[Checked], workpiece: &Workpiece) -> Scene {
    let mut scene = Scene::of(workpiece);
    for Checked { recipe, .. } in operations {
        let Recipe {
            drawn,
            pocket,
            engagement,
            top,
            ..
        } = recipe;
        scene.part = recipe.model.cloned().or(scene.part);
        scene.floors.push(recipe.lowest());
        scene.spared.push(
            recipe
                .holds()
                .iter()
                .fold(recipe.spared.clone(), |spared, hold| {
                    region::union(&spared, &hold.shaded())
                }),
        );
        scene.is_solid |= recipe.model.is_some();
        scene.pockets.push(drawn.clone());
        scene.stock.push(
            workpiece
                .material(pocket, top - 2e-3)
                .unwrap_or_else(|| pocket.clone()),
        );
        scene.engagement = scene.engagement.max(engagement.to_degrees());
    }
    scene
}
