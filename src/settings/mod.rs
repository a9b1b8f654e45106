//! Settings by name, as flags, job files and the language bindings give them.
//!
//! ```
//! use pocketmill::settings::{Purpose, Settings, Source};
//!
//! let mut settings = Settings::new(Purpose::Plan);
//! for (name, value) in [("tool", "1/4in"), ("depth", "3"), ("feed", "50ipm"), ("rpm", "12000"), ("stepover", "20%")] {
//!     settings.set(name, value)?;
//! }
//! let plan = settings.job(&Source::File("pockets/bracket.dxf".into()))?.plan()?;
//! assert!(plan.report().is_clean());
//! # Ok::<(), pocketmill::Error>(())
//! ```

mod build;
mod contents;
mod cutting_data;
mod declarations;
mod drawings;
mod files;
mod job_file;
mod job_writer;
mod keys;
mod kinds;
mod libraries;
mod machine_file;
mod quantity;
#[cfg(test)]
mod reference;
mod retune;
mod slips;
mod template;
mod tools;
mod units;
mod values;

pub use contents::Contents;
pub use job_writer::JobTable;
pub use keys::{Key, Purpose};

pub(crate) use keys::Declaration;

/// All that a `declare!` needs.
pub(crate) mod declaring {
    pub(crate) use super::keys::{Declaration, Purpose, Scope, Setting, declare};
    pub(crate) use super::kinds::*;
    pub(crate) use crate::operations::Operation;
}

use crate::geometry::MultiPolygon;
use crate::geometry::solid::Model;
use crate::import::model;
use crate::support::error::Error;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

/// Where a pocket or the stock comes from.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Source {
    /// A drawing, an STL or 3MF model, or for a job a `.toml` job file.
    File(PathBuf),
    /// The bytes of a drawing or a model.
    Bytes(Vec<u8>),
    /// Polygons in millimetres. Their rings are nested afresh, so each ring may come as a polygon of its own.
    Region(MultiPolygon),
    /// A solid model.
    Model(Model),
}

impl Source {
    /// Whether it is a solid model. A file is told by its name.
    pub fn is_model(&self) -> bool {
        match self {
            Self::File(path) => model::is_named_as_model(path),
            Self::Bytes(bytes) => model::is_model(bytes),
            Self::Region(_) => false,
            Self::Model(_) => true,
        }
    }
}

#[derive(Clone, Debug)]
struct Entry {
    values: Vec<String>,
    /// The file and line that it came from, for messages.
    origin: Option<String>,
    /// What a path in it is relative to.
    folder: PathBuf,
}

impl Entry {
    /// A value that the file at `path` gives.
    fn from_file(path: &Path, value: String) -> Self {
        Self {
            values: vec![value],
            origin: Some(path.display().to_string()),
            folder: PathBuf::new(),
        }
    }
}

/// Named settings, from which jobs and verifiers are built.
#[derive(Clone, Debug)]
pub struct Settings {
    purpose: Purpose,
    entries: BTreeMap<&'static str, Entry>,
    stock: Option<Source>,
    /// Those that a job file's `[[fixtures]]` give.
    fixtures: Vec<Self>,
    /// Whether the part is in several files, so that `units` is only for those that name none.
    keeps_declared_unit: bool,
    /// Shared with the settings derived from these, such as a job file's operations.
    files_read: Arc<Mutex<Vec<PathBuf>>>,
    files_given: Arc<BTreeMap<PathBuf, Vec<u8>>>,
}

impl Settings {
    /// No settings yet.
    pub fn new(purpose: Purpose) -> Self {
        Self {
            purpose,
            entries: BTreeMap::new(),
            stock: None,
            fixtures: Vec::new(),
            keeps_declared_unit: false,
            files_read: Arc::default(),
            files_given: Arc::default(),
        }
    }

    /// Sets one of [`Key::all`], or adds to one that repeats. A switch takes `true` or `false`.
    ///
    /// # Errors
    /// If the name is unknown. The value is checked when it is used.
    pub fn set(&mut self, name: &str, value: &str) -> Result<(), Error> {
        let key = Key::find(name, Key::all(self.purpose), &[])?;
        let entry = self.entries.entry(key.name).or_insert(Entry {
            values: Vec::new(),
            origin: None,
            folder: PathBuf::new(),
        });
        entry.values.retain(|_| key.repeats);
        entry.values.push(value.to_owned());
        Ok(())
    }

    /// Gives the stock, in place of the `stock` setting.
    pub fn set_stock(&mut self, stock: Source) {
        self.stock = Some(stock);
    }

    /// These settings, with those of `other` for each of `names` that it has.
    fn taking(&self, names: &[&str], other: &Self) -> Self {
        let mut settings = Self {
            keeps_declared_unit: other.keeps_declared_unit,
            ..self.clone()
        };
        let taken = other
            .entries
            .iter()
            .filter(|(name, _)| names.contains(name));
        settings
            .entries
            .extend(taken.map(|(name, entry)| (*name, entry.clone())));
        settings
    }

    /// These settings, with those of `base` wherever these say nothing of the matter.
    fn over(&self, base: &Self) -> Self {
        let has = |name: &str| self.entries.contains_key(name);
        let is_rival = |name: &str| {
            declarations::RIVALS
                .iter()
                .any(|&(a, b)| (a == name && has(b)) || (b == name && has(a)))
        };
        let inherited = base.entries.iter().filter(|(name, _)| !is_rival(name));
        let entries = inherited
            .chain(&self.entries)
            .map(|(name, entry)| (*name, entry.clone()))
            .collect();
        Self {
            entries,
            ..self.clone()
        }
    }
}
