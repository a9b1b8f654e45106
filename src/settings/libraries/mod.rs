//! Reads the tool tables and libraries of other programs, as the settings of each tool.
//!
//! A tool that is not understood stays in the list with the reason, so that only its use is refused, and by name.

mod freecad;
mod fusion;
mod linuxcnc;

use super::declarations::*;
use super::{Entry, Settings, job_file};
use crate::program::gcode::{Units, is_program};
use crate::support::error::Error;
use crate::support::text;
use serde_json::Value;
use std::path::Path;

/// A tool that a job or a program may call.
#[derive(Clone)]
pub(super) struct Listed {
    pub settings: Settings,
    /// Why it cannot be used.
    pub refusal: Option<String>,
    /// Whether it is from another program's library, and not from the user's own job file.
    pub is_imported: bool,
}

impl Listed {
    pub fn own(settings: Settings) -> Self {
        Self {
            settings,
            refusal: None,
            is_imported: false,
        }
    }
}

/// A tool as a reader finds it.
#[derive(Default)]
struct Listing {
    values: Vec<(&'static str, String)>,
    refusal: Option<String>,
}

impl Listing {
    fn new(name: Option<&str>, number: Option<f64>) -> Self {
        let mut listing = Self::default();
        listing.set(TOOL_NAME.name, name.unwrap_or_default());
        listing.figure(TOOL_NUMBER.name, number, "");
        listing
    }

    fn set(&mut self, name: &'static str, value: &str) {
        if !value.is_empty() {
            self.values.push((name, value.to_owned()));
        }
    }

    /// Libraries write zero for what they do not know.
    fn figure(&mut self, name: &'static str, value: Option<f64>, unit: &str) {
        if let Some(value) = value.filter(|&value| value > 0.0) {
            self.set(name, &format!("{value}{unit}"));
        }
    }

    fn length(&mut self, name: &'static str, millimetres: Option<f64>) {
        self.figure(name, millimetres, "mm");
    }

    /// With all that `describe` adds, or else with the reason that it gives.
    fn described(mut self, describe: impl FnOnce(&mut Self) -> Result<(), String>) -> Self {
        self.refusal = describe(&mut self).err();
        self
    }
}

/// Whether the file of `bytes`, whose text starts with `head`, lists tools.
pub(super) fn is_library(bytes: &[u8], head: &str) -> bool {
    let has_tools = |table: Vec<Listing>| !table.is_empty() && !is_program(head.as_bytes());
    head.trim_start().starts_with('{')
        || (bytes.starts_with(b"PK") && fusion::unpacked(bytes).is_ok())
        || linuxcnc::table(head, Some(Units::default()), false).is_ok_and(has_tools)
}

impl Settings {
    /// Each tool of the `tool-table`.
    pub(super) fn library(&self) -> Result<Vec<Listed>, Error> {
        let Some(path) = self.path(TOOL_TABLE) else {
            return Ok(Vec::new());
        };
        if path
            .extension()
            .is_some_and(|ending| ending.eq_ignore_ascii_case("toml"))
        {
            return Ok(job_file::tools(&path, self)?
                .into_iter()
                .map(Listed::own)
                .collect());
        }
        let listed = |Listing { values, refusal }| {
            let entries = values
                .into_iter()
                .map(|(name, value)| (name, Entry::from_file(&path, value)))
                .collect();
            Listed {
                settings: Self {
                    entries,
                    ..self.clone()
                },
                refusal,
                is_imported: true,
            }
        };
        Ok(self.listings(&path)?.into_iter().map(listed).collect())
    }

    fn listings(&self, path: &Path) -> Result<Vec<Listing>, Error> {
        let fault = |problem: String| Error::file(format!("{}: {problem}", path.display()));
        let bytes = self.read(path)?.into_owned();
        let text = text::decode(&if bytes.starts_with(b"PK") {
            fusion::unpacked(&bytes).map_err(fault)?
        } else {
            bytes
        });
        if !text.trim_start().starts_with('{') {
            let units: Option<Units> = self.with_machine_file()?.get(TOOL_TABLE_UNITS)?;
            return linuxcnc::table(&text, units, self.writes_inches()).map_err(fault);
        }
        let library: Value =
            serde_json::from_str(&text).map_err(|error| fault(error.to_string()))?;
        match (library["data"].as_array(), library["tools"].as_array()) {
            (Some(tools), _) => Ok(tools
                .iter()
                .filter(|tool| tool["type"] != "holder")
                .map(fusion::tool)
                .collect()),
            (_, Some(bits)) => bits.iter().map(|bit| self.freecad_bit(path, bit)).collect(),
            _ if library["parameter"].is_object() => Ok(vec![freecad::bit(&library, None)]),
            _ => Err(fault("this is no tool library".to_owned())),
        }
    }

    /// FreeCAD keeps each tool in a file of its own, beside its library or in the folder `Bit`.
    fn freecad_bit(&self, library: &Path, entry: &Value) -> Result<Listing, Error> {
        let name = entry["path"]
            .as_str()
            .and_then(|path| path.rsplit(['/', '\\']).next())
            .unwrap_or_default();
        let in_folder = |folder: &str| library.with_file_name("..").join(folder).join(name);
        let places = [
            library.with_file_name(name),
            in_folder("Bit"),
            in_folder("bit"),
            in_folder("BIT"),
        ];
        let path = places
            .iter()
            .find(|path| self.has_file(path))
            .unwrap_or(&places[1]);
        let bit = serde_json::from_str(&self.read_text(path)?);
        let bit: Value =
            bit.map_err(|error| Error::file(format!("{}: {error}", path.display())))?;
        Ok(freecad::bit(&bit, entry["nr"].as_f64()))
    }
}
