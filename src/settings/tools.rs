//! Tools that are given by name or number, from a table.

use super::Settings;
use super::declarations::*;
use super::kinds::{Kind, Length};
use super::libraries::Listed;
use super::values::{With, missing};
use crate::operations::Predrill;
use crate::setup::{Tool, ToolType};
use crate::support::error::Error;
use crate::tasks::tool_table::{NominalCut, ToolTable};
use std::collections::BTreeMap;

/// The one tool that `alike` are, which share a name or a number; or why they cannot be used.
fn only<'a>(alike: &[&'a Listed]) -> Result<&'a Listed, String> {
    // A job file's own tools come first, and stand in for a library's.
    let first = alike[0];
    let shape = |listed: &Listed| {
        let tool = listed
            .settings
            .applied(Tool::new(listed.settings.get(TOOL).ok()??))
            .ok()?;
        Some((tool.diameter, tool.nose(), tool.tool_type))
    };
    if let Some(other) = alike
        .iter()
        .find(|other| other.is_imported == first.is_imported && shape(other) != shape(first))
    {
        let [first, other] = [first, other].map(|listed| {
            listed
                .settings
                .text(TOOL_NAME)
                .unwrap_or("one with no name")
        });
        return Err(format!(
            "the table has it twice, as different tools: {first} and {other}"
        ));
    }
    first.refusal.clone().map_or(Ok(first), Err)
}

impl Settings {
    /// The one of `tools` that `name` names, by its name or as `T` and its number; none if that is a diameter.
    pub(super) fn tool_among<'a>(
        &self,
        name: &str,
        tools: &'a [Listed],
    ) -> Result<Option<&'a Self>, Error> {
        if Length::parse(name).is_ok() || (tools.is_empty() && !self.has(TOOL_TABLE)) {
            return Ok(None);
        }
        let is_named = |tool: &&Listed| {
            tool.settings
                .text(TOOL_NAME)
                .is_some_and(|own| own.eq_ignore_ascii_case(name))
        };
        let is_numbered = |tool: &&Listed| {
            tool.settings
                .text(TOOL_NUMBER)
                .is_some_and(|own| Some(own) == name.strip_prefix(['T', 't']))
        };
        let mut found: Vec<&Listed> = tools.iter().filter(is_named).collect();
        if found.is_empty() {
            found = tools.iter().filter(is_numbered).collect();
        }
        if tools.is_empty() {
            return Err(self.fault(
                TOOL_TABLE.name,
                format!("it lists no tools, so `{name}` is not among them"),
            ));
        }
        if found.is_empty() {
            let known: Vec<&str> = tools
                .iter()
                .filter_map(|tool| tool.settings.text(TOOL_NAME))
                .take(20)
                .collect();
            return Err(self.fault(
                TOOL.name,
                format!("`{name}` is not among the [tools]: {}", known.join(", ")),
            ));
        }
        let listed = only(&found).map_err(|reason| {
            self.fault(TOOL.name, format!("`{name}` cannot be used: {reason}"))
        })?;
        Ok(Some(&listed.settings))
    }

    /// These settings, over those of the tool that they name.
    pub(super) fn with_named_tool(&self) -> Result<Self, Error> {
        let library = self.library()?;
        let named = self
            .text(TOOL)
            .map(|name| self.tool_among(name, &library))
            .transpose()?
            .flatten();
        let mut own = self.clone();
        own.entries
            .retain(|&name, _| name != TOOL.name || named.is_none());
        Ok(named.map_or(own.clone(), |tool| own.over(tool)))
    }

    /// The drill for a pocket's entries: one of `tools`, or a diameter.
    pub(super) fn predrill(&self, tools: &[Listed]) -> Result<Option<Predrill>, Error> {
        let Some(name) = self.text(PREDRILL) else {
            return Ok(None);
        };
        let (tool, feed, rpm) = match self.tool_among(name, tools)? {
            Some(listed) => {
                let tool = listed.tool()?;
                if tool.tool_type != ToolType::Drill {
                    return Err(self.fault(
                        PREDRILL.name,
                        format!("`{name}` is no drill; give it the type drill"),
                    ));
                }
                let rpm = self.get(PREDRILL_RPM)?.or(listed.rpm(&tool)?);
                (tool.clone(), listed.feed(&tool, rpm, 180.0)?, rpm)
            }
            None => (Tool::new(self.required(PREDRILL)?), None, None),
        };
        let feed = self
            .get(PREDRILL_FEED)?
            .or(feed)
            .ok_or_else(|| missing(PREDRILL_FEED.name))?;
        let rpm = self
            .get(PREDRILL_RPM)?
            .or(rpm)
            .ok_or_else(|| missing(PREDRILL_RPM.name))?;
        Ok(Some(Predrill { tool, feed, rpm }))
    }

    /// The tools that a program from elsewhere may call.
    pub(super) fn tool_table(&self) -> Result<ToolTable, Error> {
        let own = self.with_named_tool()?;
        own.check_rivals()?;
        let main = own.has(TOOL).then(|| own.tool()).transpose()?;
        let mut cut = own.nominal_cut(main.as_ref())?;
        let library = self.library()?;
        cut.is_a_preset = !self.has(FEED)
            && !self.has(CHIP_LOAD)
            && library.iter().any(|listed| listed.is_imported);
        let mut by_number: BTreeMap<u32, Vec<&Listed>> = BTreeMap::new();
        for listed in &library {
            if let Some(number) = listed.settings.get(TOOL_NUMBER)? {
                by_number.entry(number).or_default().push(listed);
            }
        }
        let mut table = ToolTable {
            cut,
            main,
            ..ToolTable::default()
        };
        // One that is unsound matters only if the program calls it.
        for (number, alike) in by_number {
            // Of two with one number, the user may have named one.
            let is_named = |listed: &&Listed| {
                listed
                    .settings
                    .text(TOOL_NAME)
                    .is_some_and(|name| own.text(TOOL_NAME) == Some(name))
            };
            let named: Vec<&Listed> = alike.iter().copied().filter(is_named).collect();
            match only(if named.is_empty() { &alike } else { &named }) {
                Ok(Listed {
                    settings,
                    is_imported,
                    ..
                }) => {
                    let tool = settings.applied(Tool::new(settings.required(TOOL)?))?;
                    let cut = if tool.check().is_ok() {
                        settings.nominal_cut(Some(&tool))?
                    } else {
                        NominalCut::new()
                    };
                    table.numbered.push((
                        tool,
                        NominalCut {
                            is_a_preset: *is_imported,
                            ..cut
                        },
                    ));
                }
                Err(reason) => table.refused.push((number, reason)),
            }
        }
        Ok(table)
    }

    fn nominal_cut(&self, tool: Option<&Tool>) -> Result<NominalCut, Error> {
        let cut = self.applied(NominalCut::new())?;
        let Some(tool) = tool else {
            if let Some(name) = [STEPOVER.name, CHIP_LOAD.name, SURFACE_SPEED.name]
                .iter()
                .find(|name| self.entries.contains_key(*name))
            {
                return Err(self.fault(name, "needs tool"));
            }
            let cut = cut
                .with(self.get(FEED)?, NominalCut::feed)
                .with(self.get(RPM)?, NominalCut::rpm);
            return Ok(cut.with(self.get(ENGAGEMENT)?, NominalCut::engagement));
        };
        let engagement = self.engagement(tool)?;
        let rpm = self.rpm(tool)?;
        Ok(cut
            .with(self.feed(tool, rpm, engagement)?, NominalCut::feed)
            .with(rpm, NominalCut::rpm)
            .with(
                (self.has(ENGAGEMENT) || self.has(STEPOVER)).then_some(engagement),
                NominalCut::engagement,
            ))
    }
}
