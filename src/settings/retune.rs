//! Tunes a job file as a whole, and writes it again with its new feeds and speeds.

use super::declarations::*;
use super::job_file;
use super::values::With;
use super::{Settings, Source};
use crate::cutting::{FeedLimits, Goal};
use crate::job::OperationKind;
use crate::support::error::Error;
use crate::support::text;
use crate::tasks::job_tuning::{JobTuner, TunedJob};
use std::path::Path;
use toml_edit::visit_mut::{VisitMut, visit_table_like_kv_mut};
use toml_edit::{DocumentMut, Item, KeyMut, TableLike, Value};

/// The keys that name files.
const PATHS: [&str; 7] = [
    "drawing",
    STOCK.name,
    FIXTURE.name,
    BOUNDARY.name,
    TOOL_TABLE.name,
    TRIALS.name,
    MACHINE.name,
];

impl Settings {
    /// Whether `source` has several operations, or these settings limit it as a whole. [`Self::job_tuner`] is then the one to use.
    ///
    /// # Errors
    /// If a job file cannot be read.
    pub fn tunes_whole_job(&self, source: &Source) -> Result<bool, Error> {
        let job = self.expand(source)?;
        Ok(job.operations.len() > 1 || job.whole.has(TIME_BUDGET) || job.whole.has(MAX_WEAR))
    }

    /// The search for the feeds and speeds of all of the operations of `source`.
    ///
    /// # Errors
    /// If a setting is bad or missing, or a file cannot be read.
    pub fn job_tuner(&self, source: &Source) -> Result<JobTuner, Error> {
        if let Some(name) = [TOOLS.name, ENGAGEMENTS.name, STEPDOWNS.name]
            .into_iter()
            .find(|name| self.entries.contains_key(name))
        {
            return Err(Error::parameter(
                name,
                "is for ranking ways to cut one operation; a whole job keeps its own",
            ));
        }
        let job_file::Expanded { whole, operations } = self.expand(source)?;
        let mut limits = Vec::new();
        let mut goal = Goal::Cost;
        for job_file::Part {
            settings, place, ..
        } in &operations
        {
            if settings.get(KIND)? == Some(OperationKind::Drill) {
                limits.push(FeedLimits::new());
                continue;
            }
            limits.push(
                settings
                    .tool()
                    .and_then(|tool| settings.feed_limits(&tool))
                    .map_err(|error| error.prefixed(place))?,
            );
            goal = if settings.goal()? == Goal::Time {
                Goal::Time
            } else {
                goal
            };
        }
        let tuner = JobTuner::new(self.job(source)?, limits).goal(goal);
        Ok(tuner
            .with(whole.get(TIME_BUDGET)?, JobTuner::time_budget)
            .with(whole.get(MAX_WEAR)?, JobTuner::max_wear))
    }
}

impl TunedJob {
    /// The text of the job file at `path`, with these feeds and speeds and with its comments.
    ///
    /// `way_back` leads from the new file's folder to the old one's, and goes before each relative path.
    ///
    /// # Errors
    /// If the file cannot be read, or lacks an operation.
    pub fn job_file(&self, path: &Path, way_back: &Path) -> Result<String, Error> {
        let fault = |problem: String| Error::File(format!("{}: {problem}", path.display()));
        let text = text::decode(&text::read_file(path)?);
        let mut file: DocumentMut = text
            .parse()
            .map_err(|_| fault("only a job file can be written again".to_owned()))?;
        for tuned in &self.operations {
            let operation = file
                .get_mut("operations")
                .and_then(|all| all.get_mut(tuned.number - 1))
                .and_then(Item::as_table_like_mut);
            let operation = operation
                .ok_or_else(|| fault(format!("there is no operation {}", tuned.number)))?;
            set(operation, FEED.name, tuned.feed, CHIP_LOAD.name);
            set(operation, RPM.name, tuned.rpm, SURFACE_SPEED.name);
        }
        Rebase(way_back).visit_document_mut(&mut file);
        Ok(file.to_string())
    }
}

fn set(table: &mut dyn TableLike, name: &str, figure: f64, rival: &str) {
    table.remove(rival);
    table.remove(&rival.replace('-', "_"));
    let figure = Value::from(figure.round() as i64);
    match table.get_mut(name).and_then(Item::as_value_mut) {
        Some(old) => replace(old, figure),
        None => drop(table.insert(name, figure.into())),
    }
}

/// Keeps the comment beside `old`.
fn replace(old: &mut Value, mut new: Value) {
    *new.decor_mut() = old.decor().clone();
    *old = new;
}

struct Rebase<'a>(&'a Path);

impl Rebase<'_> {
    fn rebase(&self, value: &mut Value) {
        if let Some(names) = value.as_array_mut() {
            names.iter_mut().for_each(|name| self.rebase(name));
        } else if let Some(name) = value.as_str().filter(|_| !self.0.as_os_str().is_empty()) {
            let moved = self.0.join(name).to_string_lossy().into_owned();
            replace(value, moved.into());
        }
    }
}

impl VisitMut for Rebase<'_> {
    fn visit_table_like_kv_mut(&mut self, key: KeyMut<'_>, node: &mut Item) {
        if let Some(value) = node
            .as_value_mut()
            .filter(|_| PATHS.contains(&key.replace('_', "-").as_str()))
        {
            self.rebase(value);
        }
        visit_table_like_kv_mut(self, key, node);
    }
}
