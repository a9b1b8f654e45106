//! Reads a machine's limits from Grbl's `$$` listing, or from a LinuxCNC INI file.

use super::declarations::*;
use super::{Entry, Settings};
use crate::support::error::Error;
use std::collections::BTreeMap;

type Figures = Vec<(&'static str, Option<f64>)>;

impl Settings {
    /// These settings, over those of the `machine` file that they name.
    pub(super) fn with_machine_file(&self) -> Result<Self, Error> {
        let Some(path) = self.path(MACHINE) else { return Ok(self.clone()) };
        let text = self.read_text(&path)?;
        let fault = |problem: String| Error::File(format!("{}: {problem}", path.display()));
        let is_ini = text.lines().any(|line| line.trim().eq_ignore_ascii_case("[TRAJ]"));
        let (post, figures) = if is_ini { ("linuxcnc", linuxcnc(&text)) } else { ("grbl", grbl(&text)) };
        let figures =
            figures.map_err(fault)?.into_iter().filter_map(|(name, figure)| Some((name, figure?.to_string())));
        let entry =
            |value| Entry { values: vec![value], origin: Some(path.display().to_string()), folder: Default::default() };
        let entries: BTreeMap<_, _> =
            figures.chain([(POST.name, post.to_owned())]).map(|(name, value)| (name, entry(value))).collect();
        if !entries.contains_key(LINK_FEED.name) || !entries.contains_key(ACCELERATION.name) {
            return Err(fault(
                "it gives no speed or no acceleration for X and Y; it must be Grbl's $$ listing or a LinuxCNC INI file"
                    .to_owned(),
            ));
        }
        Ok(self.over(&Self { entries, ..self.clone() }))
    }
}

/// Each value by its key, with its line.
struct Values<'a>(BTreeMap<String, (usize, &'a str)>);

impl Values<'_> {
    fn word(&self, key: &str) -> Option<&str> {
        self.0.get(key)?.1.split([' ', '\t', '(', '#', ';']).next()
    }

    /// The least of those that are given, times `scale`.
    fn least(&self, keys: &[&str], scale: f64) -> Result<Option<f64>, String> {
        let number = |key: &&str| {
            let word = self.word(key)?;
            let number = word.parse::<f64>().ok().filter(|number| number.is_finite() && *number >= 0.0);
            Some(number.ok_or_else(|| format!("line {}: `{word}` is no figure for {key}", self.0[*key].0)))
        };
        let numbers: Vec<f64> = keys.iter().filter_map(number).collect::<Result<_, _>>()?;
        Ok(numbers.into_iter().filter(|&number| number > 0.0).reduce(f64::min).map(|number| number * scale))
    }
}

fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let ending = if text.contains('\n') { '\n' } else { '\r' };
    (1..).zip(text.split(ending).map(str::trim))
}

/// The spindle's range is left out: $30 and $31 scale a voltage, and are seldom set to true speeds.
fn grbl(text: &str) -> Result<Figures, String> {
    let mut values = Values(BTreeMap::new());
    for (number, line) in lines(text) {
        // A sender's console may put a prompt or the time first.
        if let Some((key, value)) = line.find('$').and_then(|start| line[start..].split_once('=')) {
            values.0.insert(key.trim().to_owned(), (number, value.trim()));
        }
    }
    Ok(vec![
        (LINK_FEED.name, values.least(&["$110", "$111"], 1.0)?),
        (Z_FEED.name, values.least(&["$112"], 1.0)?),
        (ACCELERATION.name, values.least(&["$120", "$121"], 1.0)?),
        (Z_ACCELERATION.name, values.least(&["$122"], 1.0)?),
        (JUNCTION_DEVIATION.name, values.least(&["$11"], 1.0)?),
        (ARC_TOLERANCE.name, values.least(&["$12"], 1.0)?),
    ])
}

fn linuxcnc(text: &str) -> Result<Figures, String> {
    let mut values = Values(BTreeMap::new());
    let mut section = String::new();
    for (number, line) in lines(text).filter(|(_, line)| !line.starts_with(['#', ';'])) {
        if let Some((name, _)) = line.strip_prefix('[').and_then(|rest| rest.split_once(']')) {
            // Before version 2.8, axes had numbers.
            section =
                name.to_uppercase().replace("AXIS_0", "AXIS_X").replace("AXIS_1", "AXIS_Y").replace("AXIS_2", "AXIS_Z");
        } else if let Some((key, value)) = line.split_once('=') {
            values.0.entry(format!("[{section}]{}", key.trim().to_uppercase())).or_insert((number, value.trim()));
        }
    }
    let unit = match values.word("[TRAJ]LINEAR_UNITS").map(str::to_lowercase).as_deref() {
        Some("mm" | "metric") => 1.0,
        Some("in" | "inch" | "imperial") => 25.4,
        _ => values.least(&["[TRAJ]LINEAR_UNITS"], 1.0)?.ok_or("it gives no [TRAJ]LINEAR_UNITS")?.recip(),
    };
    let level = |figure: &str, scale: f64| {
        values.least(
            &[
                &format!("[AXIS_X]MAX_{figure}"),
                &format!("[AXIS_Y]MAX_{figure}"),
                &format!("[TRAJ]MAX_LINEAR_{figure}"),
            ],
            scale,
        )
    };
    Ok(vec![
        (LINK_FEED.name, level("VELOCITY", 60.0 * unit)?),
        (Z_FEED.name, values.least(&["[AXIS_Z]MAX_VELOCITY"], 60.0 * unit)?),
        (ACCELERATION.name, level("ACCELERATION", unit)?),
        (Z_ACCELERATION.name, values.least(&["[AXIS_Z]MAX_ACCELERATION"], unit)?),
        (JERK.name, level("JERK", unit)?),
        (MIN_RPM.name, values.least(&["[SPINDLE_0]MIN_FORWARD_VELOCITY"], 1.0)?),
        (MAX_RPM.name, values.least(&["[SPINDLE_0]MAX_FORWARD_VELOCITY"], 1.0)?),
    ])
}
