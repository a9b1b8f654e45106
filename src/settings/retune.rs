//! Tunes a job file as a whole, and writes it again with its new feeds and speeds.

use super::declarations::*;
use super::values::With;
use super::{Settings, Source};
use super::{job_file, job_writer};
use crate::cutting::{FeedLimits, Goal};
use crate::operations::OperationKind;
use crate::support::error::Error;
use crate::support::text;
use crate::tasks::job_tuning::{JobTuner, TunedJob};
use std::path::Path;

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
        let fault = |problem: String| Error::file(format!("{}: {problem}", path.display()));
        let text = text::decode(&text::read_file(path)?);
        let feeds = self
            .operations
            .iter()
            .map(|tuned| (tuned.number, tuned.feed, tuned.rpm));
        job_writer::with_feeds(&text, feeds, way_back).map_err(fault)
    }
}
