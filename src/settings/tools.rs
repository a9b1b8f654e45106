//! Tools that are given by name or number, from a table.

use super::declarations::*;
use super::kinds::{Kind, Length};
use super::tool_libraries::{self, Listing};
use super::values::{With, missing};
use super::{Entry, Settings, job_file};
use crate::job::Predrill;
use crate::program::gcode::Units;
use crate::setup::{Tool, ToolType};
use crate::support::error::Error;
use crate::support::text;
use crate::tasks::tool_table::{NominalCut, ToolTable};
use serde_json::Value;
use std::path::Path;

impl Settings {
    /// The settings of each tool of the `tool-table`.
    pub(super) fn library(&self) -> Result<Vec<Self>, Error> {
        let Some(path) = self.path(TOOL_TABLE) else { return Ok(Vec::new()) };
        if path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("toml")) {
            return job_file::tools(&path, self);
        }
        let entry =
            |value| Entry { values: vec![value], origin: Some(path.display().to_string()), folder: Default::default() };
        let settings = |listing: Listing| Self {
            entries: listing.into_iter().map(|(name, value)| (name, entry(value))).collect(),
            ..self.clone()
        };
        Ok(self.listings(&path)?.into_iter().map(settings).collect())
    }

    fn listings(&self, path: &Path) -> Result<Vec<Listing>, Error> {
        let fault = |problem: String| Error::File(format!("{}: {problem}", path.display()));
        let bytes = self.read(path)?.into_owned();
        let text = text::decode(&if bytes.starts_with(b"PK") {
            tool_libraries::unpacked(&bytes).map_err(fault)?
        } else {
            bytes
        });
        if !text.trim_start().starts_with('{') {
            let inches = self.get(TOOL_TABLE_UNITS)?.map(|units| units == Units::Inches);
            return tool_libraries::linuxcnc(&text, inches).map_err(fault);
        }
        let library: Value = serde_json::from_str(&text).map_err(|error| fault(error.to_string()))?;
        match (library["data"].as_array(), library["tools"].as_array()) {
            (Some(tools), _) => Ok(tools.iter().filter_map(tool_libraries::fusion).collect()),
            (_, Some(bits)) => bits.iter().filter_map(|bit| self.freecad_bit(path, bit).transpose()).collect(),
            _ => tool_libraries::freecad(&library, None)
                .map(|bit| vec![bit])
                .ok_or_else(|| fault("this is no tool library".to_owned())),
        }
    }

    /// FreeCAD keeps each tool in a file of its own, beside its library or in the folder `Bit`.
    fn freecad_bit(&self, library: &Path, entry: &Value) -> Result<Option<Listing>, Error> {
        let name = entry["path"].as_str().and_then(|path| path.rsplit(['/', '\\']).next()).unwrap_or_default();
        let beside = library.with_file_name(name);
        let path = if self.has_file(&beside) { beside } else { library.with_file_name("..").join("Bit").join(name) };
        let bit = serde_json::from_str(&self.read_text(&path)?);
        let bit: Value = bit.map_err(|error| Error::File(format!("{}: {error}", path.display())))?;
        Ok(tool_libraries::freecad(&bit, entry["nr"].as_f64()))
    }

    /// The one of `tools` that `name` names, by its name or as `T` and its number; none if that is a diameter.
    pub(super) fn tool_among<'a>(&self, name: &str, tools: &'a [Self]) -> Result<Option<&'a Self>, Error> {
        let is_named = |tool: &&Self| tool.text(TOOL_NAME).is_some_and(|own| own.eq_ignore_ascii_case(name));
        let is_numbered =
            |tool: &&Self| tool.text(TOOL_NUMBER).is_some_and(|own| Some(own) == name.strip_prefix(['T', 't']));
        match tools.iter().find(is_named).or_else(|| tools.iter().find(is_numbered)) {
            None if Length::parse(name).is_err() && tools.is_empty() && self.has(TOOL_TABLE) => {
                Err(self.fault(TOOL_TABLE.name, format!("it lists no tools, so `{name}` is not among them")))
            }
            None if Length::parse(name).is_err() && !tools.is_empty() => {
                let known: Vec<&str> = tools.iter().filter_map(|tool| tool.text(TOOL_NAME)).take(20).collect();
                Err(self.fault(TOOL.name, format!("`{name}` is not among the [tools]: {}", known.join(", "))))
            }
            found => Ok(found.filter(|_| Length::parse(name).is_err())),
        }
    }

    /// These settings, over those of the tool that they name.
    pub(super) fn with_named_tool(&self) -> Result<Self, Error> {
        let library = self.library()?;
        let named = self.text(TOOL).map(|name| self.tool_among(name, &library)).transpose()?.flatten();
        let mut own = self.clone();
        own.entries.retain(|&name, _| name != TOOL.name || named.is_none());
        Ok(named.map_or(own.clone(), |tool| own.over(tool)))
    }

    /// The drill for a pocket's entries: one of `tools`, or a diameter.
    pub(super) fn predrill(&self, tools: &[Self]) -> Result<Option<Predrill>, Error> {
        let Some(name) = self.text(PREDRILL) else { return Ok(None) };
        let (tool, feed, rpm) = match self.tool_among(name, tools)? {
            Some(listed) => {
                let tool = listed.tool()?;
                if tool.tool_type != ToolType::Drill {
                    return Err(self.fault(PREDRILL.name, format!("`{name}` is no drill; give it the type drill")));
                }
                (tool.clone(), listed.get(FEED)?, listed.rpm(&tool)?)
            }
            None => (Tool::new(self.required(PREDRILL)?), None, None),
        };
        let feed = self.get(PREDRILL_FEED)?.or(feed).ok_or_else(|| missing(PREDRILL_FEED.name))?;
        let rpm = self.get(PREDRILL_RPM)?.or(rpm).ok_or_else(|| missing(PREDRILL_RPM.name))?;
        Ok(Some(Predrill { tool, feed, rpm }))
    }

    /// The tools that a program from elsewhere may call.
    pub(super) fn tool_table(&self) -> Result<ToolTable, Error> {
        let own = self.with_named_tool()?;
        own.check_rivals()?;
        let main = own.has(TOOL).then(|| own.tool()).transpose()?;
        let mut numbered = Vec::new();
        for listed in self.library()?.iter().filter(|listed| listed.has(TOOL_NUMBER)) {
            // One that is unsound matters only if the program calls it.
            let tool = listed.applied(Tool::new(listed.required(TOOL)?))?;
            let cut = if tool.check().is_ok() { listed.nominal_cut(Some(&tool))? } else { NominalCut::new() };
            numbered.push((tool, cut));
        }
        Ok(ToolTable { cut: own.nominal_cut(main.as_ref())?, main, numbered })
    }

    fn nominal_cut(&self, tool: Option<&Tool>) -> Result<NominalCut, Error> {
        let cut = self.applied(NominalCut::new())?;
        let Some(tool) = tool else {
            if let Some(name) =
                [STEPOVER.name, CHIP_LOAD.name, SURFACE_SPEED.name].iter().find(|name| self.entries.contains_key(*name))
            {
                return Err(self.fault(name, "needs tool"));
            }
            let cut = cut.with(self.get(FEED)?, NominalCut::feed).with(self.get(RPM)?, NominalCut::rpm);
            return Ok(cut.with(self.get(ENGAGEMENT)?, NominalCut::engagement));
        };
        let engagement = self.engagement(tool)?;
        let rpm = self.rpm(tool)?;
        Ok(cut
            .with(self.feed(tool, rpm, engagement)?, NominalCut::feed)
            .with(rpm, NominalCut::rpm)
            .with((self.has(ENGAGEMENT) || self.has(STEPOVER)).then_some(engagement), NominalCut::engagement))
    }
}
