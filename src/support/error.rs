//! What can go wrong.

use super::report::Report;

/// Why a call failed. Each message names the cause and the place.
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
        problem: String,
    },
    /// A drawing cannot be read, or its outlines do not bound a pocket.
    #[error("{0}")]
    Drawing(String),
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
    File(String),
    /// The input is past one of the [`limits`](crate::limits).
    #[error("{0}")]
    Limit(String),
    /// The tool fits nowhere, or there is no stock where it does.
    #[error("nothing to cut: {0}")]
    NothingToCut(String),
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
    pub(crate) fn parameter(name: &str, problem: impl Into<String>) -> Self {
        Self::Parameter {
            name: name.to_owned(),
            problem: problem.into(),
        }
    }

    /// For a `file` that names no unit, where `setting` must give one for this `reason`.
    pub(crate) fn no_unit(file: &str, setting: &str, reason: &str) -> Self {
        Self::parameter(
            setting,
            format!("{file} names no unit, and {reason}; give --{setting} inch, or --{setting} mm"),
        )
    }

    /// The message, without the name of the setting that it is about.
    #[cfg(feature = "files")]
    pub(crate) fn problem(self) -> String {
        match self {
            Self::Parameter { problem, .. } => problem,
            other => other.to_string(),
        }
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
            Self::Drawing(message) => Self::Drawing(WAYS.iter().fold(message, |message, way| {
                message.replace(&format!("--{way}"), &format!("--{prefix}{way}"))
            })),
            other => other,
        }
    }

    /// The same error, with `hints` after its message if it may come of a wrong scale.
    pub(crate) fn explained(self, hints: &[String]) -> Self {
        let with_hints = |message: String| {
            hints
                .iter()
                .fold(message, |message, hint| format!("{message}; {hint}"))
        };
        match self {
            Self::NothingToCut(message) => Self::NothingToCut(with_hints(message)),
            Self::Limit(message) => Self::Limit(with_hints(message)),
            other => other,
        }
    }

    /// The same error, with `place` in front of its message.
    pub(crate) fn prefixed(self, place: &str) -> Self {
        match self {
            Self::Parameter { name, problem } if !place.is_empty() => Self::Parameter {
                name,
                problem: format!("{problem} ({})", place.trim_end_matches([':', ' '])),
            },
            Self::Drawing(message) => Self::Drawing(format!("{place}{message}")),
            Self::File(message) => Self::File(format!("{place}{message}")),
            Self::Limit(message) => Self::Limit(format!("{place}{message}")),
            other => other,
        }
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
