//! Writes job files: anew, or again with other feeds and the same comments.

use super::declarations::*;
use super::job_file::VERSION;
use std::path::Path;
use toml_edit::visit_mut::{VisitMut, visit_table_like_kv_mut};
use toml_edit::{ArrayOfTables, DocumentMut, Item, KeyMut, Table, TableLike, Value};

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

/// The settings of one table, in order, each with its values as flags would give them.
#[doc(hidden)]
#[derive(Default)]
pub struct JobTable(Table);

impl JobTable {
    /// Adds a setting with one value.
    pub fn set(mut self, name: &str, text: impl ToString) -> Self {
        let text = text.to_string();
        let is_plain = text
            .parse::<f64>()
            .is_ok_and(|number| number.to_string() == text && number.abs() < 1e15);
        let bare = if is_plain || text.parse::<bool>().is_ok() {
            text.parse().ok()
        } else {
            None
        };
        self.0
            .insert(name, Item::Value(bare.unwrap_or_else(|| text.into())));
        self
    }

    /// Adds a setting that repeats.
    pub fn list(mut self, name: &str, texts: &[String]) -> Self {
        self.0.insert(
            name,
            Item::Value(texts.iter().map(String::as_str).collect()),
        );
        self
    }

    /// Puts `comments` after the last setting. They start beside it, and may go on below.
    pub(super) fn remark(mut self, comments: &str) -> Self {
        if let Some(last) = self
            .0
            .iter_mut()
            .last()
            .and_then(|(_, item)| item.as_value_mut())
        {
            last.decor_mut().set_suffix(comments);
        }
        self
    }

    /// Puts `comment` beside its heading.
    pub(super) fn titled(mut self, comment: &str) -> Self {
        self.0.decor_mut().set_suffix(format!(" # {comment}"));
        self
    }

    /// The text of the job file that has these settings at its top.
    pub fn into_job(
        self,
        machine: Self,
        tools: Vec<(String, Self)>,
        operations: Vec<Self>,
    ) -> String {
        let mut file = DocumentMut::from(Self::default().set("version", VERSION).0);
        file.extend(self.0);
        file["machine"] = Item::Table(machine.0);
        let mut tools: Table = tools
            .into_iter()
            .map(|(name, tool)| (name, Item::Table(tool.0)))
            .collect();
        tools.set_implicit(true);
        file["tools"] = Item::Table(tools);
        file["operations"] = operations
            .into_iter()
            .map(|operation| operation.0)
            .collect::<ArrayOfTables>()
            .into();
        file.to_string()
    }
}

/// `text` with the `feeds` and speeds of the operations of those numbers, and with `way_back` before each relative path.
pub(super) fn with_feeds(
    text: &str,
    feeds: impl Iterator<Item = (usize, f64, f64)>,
    way_back: &Path,
) -> Result<String, String> {
    let mut file: DocumentMut = text
        .parse()
        .map_err(|_| "only a job file can be written again")?;
    for (number, feed, rpm) in feeds {
        let operation = file
            .get_mut("operations")
            .and_then(|all| all.get_mut(number - 1))
            .and_then(Item::as_table_like_mut);
        let operation = operation.ok_or_else(|| format!("there is no operation {number}"))?;
        set(operation, FEED.name, feed, CHIP_LOAD.name);
        set(operation, RPM.name, rpm, SURFACE_SPEED.name);
    }
    Rebase(way_back).visit_document_mut(&mut file);
    Ok(file.to_string())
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
