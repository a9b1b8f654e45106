//! What can go wrong.

use super::diagnostic::{Diagnostic, Severity, Word};
use super::report::Report;
use super::units::Units;

/// Why a call failed. Each message names the cause and the place, and [`Error::diagnostic`] has those as data.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting is missing, out of range or at odds with another.
    #[error("{name}: {problem}")]
    #[non_exhaustive]
    Parameter {
        /// The setting, as the command line and job files spell it.
        name: String,
        /// What is wrong with it.
        problem: Box<Diagnostic>,
    },
    /// A drawing cannot be read, or its outlines do not bound a pocket.
    #[error("{0}")]
    Drawing(Box<Diagnostic>),
    /// A G-code program cannot be read.
    #[error("line {line}: {problem}")]
    #[non_exhaustive]
    Program {
        /// Counted from 1.
        line: usize,
        /// What is wrong with it.
        problem: String,
    },
    /// A job file, a saved toolpath or a table of trials cannot be read.
    #[error("{0}")]
    File(Box<Diagnostic>),
    /// The input is past one of the [`limits`](crate::limits).
    #[error("{0}")]
    Limit(Box<Diagnostic>),
    /// The tool fits nowhere, or there is no stock where it does.
    #[error("nothing to cut: {0}")]
    NothingToCut(Box<Diagnostic>),
    /// The simulator found faults in a planned program, or a crash in one that was to be refed, so it is withheld.
    #[error("the program failed its check: {}", .0.fault_summary())]
    CheckFailed(Box<Report>),
    /// The [`Monitor`](crate::Monitor) was cancelled.
    #[error("cancelled")]
    Cancelled,
    /// A fault in this crate or one that it uses, caught before it could unwind into the caller.
    #[error("internal fault: {0}")]
    Internal(String),
}

impl Error {
    /// The same as data.
    pub fn diagnostic(&self) -> Diagnostic {
        let (kind, mut own) = match self {
            Self::Parameter { problem, .. } => ("setting", (**problem).clone()),
            Self::Drawing(problem) => ("drawing", (**problem).clone()),
            Self::Program { line, problem } => (
                "program",
                say!("", "{}: ", Word::Line(*line)).and(problem.as_str()),
            ),
            Self::File(problem) => ("file", (**problem).clone()),
            Self::Limit(problem) => ("limit", (**problem).clone()),
            Self::NothingToCut(problem) => {
                ("nothing_to_cut", problem.clone().after("nothing to cut: "))
            }
            Self::CheckFailed(_) => ("check_failed", say!("", "{}", self.to_string())),
            Self::Cancelled => ("cancelled", self.to_string().into()),
            Self::Internal(_) => ("internal", self.to_string().into()),
        };
        if let Self::Parameter { name, .. } = self {
            own.setting = Some(name.clone());
        }
        if own.code.is_empty() {
            own.code = kind;
        }
        (own.severity, own.message) = (Severity::Error, self.to_string());
        own
    }

    pub(crate) fn parameter(name: &str, problem: impl Into<Diagnostic>) -> Self {
        Self::Parameter {
            name: name.to_owned(),
            problem: Box::new(problem.into()),
        }
    }

    pub(crate) fn drawing(problem: impl Into<Diagnostic>) -> Self {
        Self::Drawing(Box::new(problem.into()))
    }

    pub(crate) fn file(problem: impl Into<Diagnostic>) -> Self {
        Self::File(Box::new(problem.into()))
    }

    pub(crate) fn limit(problem: impl Into<Diagnostic>) -> Self {
        Self::Limit(Box::new(problem.into()))
    }

    pub(crate) fn nothing_to_cut(problem: impl Into<Diagnostic>) -> Self {
        Self::NothingToCut(Box::new(problem.into()))
    }

    /// For a `file` that names no unit, where `setting` must give one for this `reason`.
    pub(crate) fn no_unit(file: &str, setting: &str, reason: &str) -> Self {
        let mend = format!("give --{setting} inch, or --{setting} mm");
        Self::parameter(
            setting,
            say!("no_unit", "{} names no unit, and {}; ", file, reason).and(mend),
        )
    }

    /// The message, without the name of the setting that it is about.
    #[cfg(feature = "files")]
    pub(crate) fn problem(self) -> String {
        match self {
            Self::Parameter { problem, .. } => problem.message,
            other => other.to_string(),
        }
    }

    fn map(mut self, change: impl FnOnce(Diagnostic) -> Diagnostic) -> Self {
        if let Self::Parameter { problem, .. }
        | Self::Drawing(problem)
        | Self::File(problem)
        | Self::Limit(problem)
        | Self::NothingToCut(problem) = &mut self
        {
            **problem = change((**problem).clone());
        }
        self
    }

    /// The same error about a drawing, with `prefix` before each way of choosing that it names.
    #[cfg(feature = "files")]
    pub(crate) fn renamed(self, prefix: &str) -> Self {
        const WAYS: [&str; 8] = [
            "layer", "colour", "id", "pick", "circles", "part", "merge", "painted",
        ];
        match self {
            Self::Parameter { name, problem } if WAYS.contains(&name.as_str()) => Self::Parameter {
                name: format!("{prefix}{name}"),
                problem,
            },
            Self::Drawing(_) => self.map(|problem| problem.with_flags_prefixed(&WAYS, prefix)),
            other => other,
        }
    }

    /// The same error, with `hints` after its message if it may come of a wrong scale.
    pub(crate) fn explained(self, hints: &[String]) -> Self {
        match self {
            Self::NothingToCut(_) | Self::Limit(_) => self.map(|problem| {
                hints
                    .iter()
                    .fold(problem, |problem, hint| problem.and(format!("; {hint}")))
            }),
            other => other,
        }
    }

    pub(crate) fn in_units(self, units: Units) -> Self {
        self.map(|problem| problem.in_units(units))
    }

    /// The same error, with the `file` or the line that it is about in front of its message.
    pub(crate) fn prefixed(self, file: &str) -> Self {
        match self {
            Self::Drawing(_) | Self::File(_) | Self::Limit(_) => {
                self.map(|problem| problem.after(file))
            }
            other => other.placed(file),
        }
    }

    /// The same error at this `place` in a job.
    pub(crate) fn placed(self, place: &str) -> Self {
        match self {
            Self::Parameter { .. } if !place.is_empty() => self.map(|problem| {
                problem.framed("", &format!(" ({})", place.trim_end_matches([':', ' '])))
            }),
            Self::Drawing(_) | Self::File(_) | Self::Limit(_) => {
                self.map(|problem| problem.framed(place, ""))
            }
            other => other,
        }
    }

    /// The same error in the operation of this `number`, which `label` names.
    pub(crate) fn in_operation(self, number: usize, label: &str) -> Self {
        self.placed(label)
            .map(|problem| problem.of_operation(number, ""))
    }
}

/// Runs `work`, turning a panic into [`Error::Internal`].
pub(crate) fn contain<T>(work: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic
            .downcast_ref::<&str>()
            .copied()
            .or(panic.downcast_ref::<String>().map(String::as_str));
        Err(Error::Internal(text.unwrap_or("no message").to_owned()))
    })
}
