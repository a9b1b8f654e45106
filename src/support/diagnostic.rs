//! Warnings, faults and errors as data, which is worded last, in the user's units.

use super::units::{Quantity, Units};
use kurbo::Point;
use serde::Serialize;

/// How bad a [`Diagnostic`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Severity {
    /// The user should know, though the program is sound.
    Warning,
    /// The program must not be run.
    Fault,
    /// There is no program.
    Error,
}

/// One thing that the user is told.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Diagnostic {
    /// What kind of thing it is. A fault's is its [kind](crate::FaultKind).
    pub code: &'static str,
    /// How bad it is.
    pub severity: Severity,
    /// The operation's place in the job, from 1.
    pub operation: Option<usize>,
    /// The setting at fault, or else the first that would mend it, as a flag without its dashes.
    pub setting: Option<String>,
    /// X and Y, mm.
    pub place: Option<[f64; 2]>,
    /// Whether that is in a drawing's own coordinates, and not the program's.
    pub is_in_drawing: bool,
    /// The line of the program.
    pub line: Option<usize>,
    /// The figures that it names, in millimetres whatever the message has.
    pub quantities: Vec<Quantity>,
    /// All of it in words.
    pub message: String,
    #[serde(skip)]
    words: Vec<Word>,
    /// What stands before and after the words, to say which operation or line of a job file is meant.
    #[serde(skip)]
    frame: [String; 2],
    #[serde(skip)]
    units: Units,
}

/// A part of a message.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Word {
    Text(String),
    Flag(String),
    Quantity(Quantity),
    Place(Point),
    Line(usize),
}

/// A diagnostic of this `code`. Each `{}` of the template takes a quantity, a point or text.
macro_rules! say {
    ($code:literal, $template:literal $(, $word:expr)* $(,)?) => {
        $crate::support::diagnostic::Diagnostic::new($code, $template, vec![$($word.into()),*])
    };
}

impl From<Quantity> for Word {
    fn from(quantity: Quantity) -> Self {
        Self::Quantity(quantity)
    }
}

impl From<Point> for Word {
    fn from(place: Point) -> Self {
        Self::Place(place)
    }
}

impl From<&str> for Word {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl From<String> for Word {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl From<String> for Diagnostic {
    fn from(text: String) -> Self {
        Self::of_words("", with_flags(&text))
    }
}

impl From<&str> for Diagnostic {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

/// `text`, in which each flag is a word of its own.
fn with_flags(text: &str) -> Vec<Word> {
    let mut parts = text.split("--");
    let mut words = vec![Word::from(parts.next().unwrap_or_default())];
    for part in parts {
        let (name, rest) = part.split_at(
            part.find(|c: char| !c.is_ascii_lowercase() && c != '-')
                .unwrap_or(part.len()),
        );
        words.extend([Word::Flag(name.to_owned()), rest.into()]);
    }
    words
}

impl Word {
    fn written(&self, units: Units) -> String {
        match self {
            Self::Text(text) => text.clone(),
            Self::Flag(name) => format!("--{name}"),
            Self::Quantity(quantity) => quantity.written(units),
            Self::Place(at) => {
                let [x, y] = [at.x, at.y]
                    .map(|along| Quantity::length("", along).to(3).bare().written(units));
                format!("({x}, {y})")
            }
            Self::Line(line) => format!("line {line}"),
        }
    }
}

impl Diagnostic {
    pub(crate) fn new(code: &'static str, template: &str, given: Vec<Word>) -> Self {
        let mut given = given.into_iter();
        let words = template
            .split("{}")
            .flat_map(|text| with_flags(text).into_iter().chain(given.next()));
        Self::of_words(code, words.collect())
    }

    fn of_words(code: &'static str, words: Vec<Word>) -> Self {
        let blank = Self {
            code,
            severity: Severity::Warning,
            operation: None,
            setting: None,
            place: None,
            is_in_drawing: false,
            line: None,
            quantities: Vec::new(),
            message: String::new(),
            words: Vec::new(),
            frame: Default::default(),
            units: Units::default(),
        };
        blank.with_words(words)
    }

    fn with_words(mut self, words: Vec<Word>) -> Self {
        for word in &words {
            match word {
                Word::Flag(name) if !name.is_empty() => {
                    _ = self.setting.get_or_insert_with(|| name.clone())
                }
                Word::Quantity(quantity) if !quantity.name.is_empty() => {
                    self.quantities.push(*quantity)
                }
                Word::Place(at) => _ = self.place.get_or_insert([at.x, at.y]),
                Word::Line(line) => _ = self.line.get_or_insert(*line),
                _ => {}
            }
        }
        self.words.extend(words);
        self.reworded()
    }

    /// The same, going on with the words of `more`.
    pub(crate) fn and(self, more: impl Into<Self>) -> Self {
        let Self {
            words,
            frame: [before, after],
            ..
        } = more.into();
        self.with_words([vec![before.into()], words, vec![after.into()]].concat())
    }

    /// The same with `text` at the start, such as the name of the file that it is about.
    pub(crate) fn after(mut self, text: &str) -> Self {
        self.words.insert(0, text.into());
        self.reworded()
    }

    /// The same with words round it that say where in the job it is.
    pub(crate) fn framed(mut self, before: &str, after: &str) -> Self {
        self.frame[0].insert_str(0, before);
        self.frame[1].push_str(after);
        self.reworded()
    }

    /// The same in the operation of this `number`, which `label` names.
    pub(crate) fn of_operation(self, number: usize, label: &str) -> Self {
        Self {
            operation: Some(number),
            ..self
        }
        .framed(label, "")
    }

    /// The same at a point of a drawing.
    #[cfg(feature = "drawing")]
    pub(crate) fn in_drawing(self, place: Option<[f64; 2]>) -> Self {
        Self {
            place,
            is_in_drawing: true,
            ..self
        }
    }

    /// The same with `prefix` before each of these `flags`.
    #[cfg(feature = "files")]
    pub(crate) fn with_flags_prefixed(mut self, flags: &[&str], prefix: &str) -> Self {
        let own = self.words.iter_mut().filter_map(|word| {
            if let Word::Flag(name) = word {
                Some(name)
            } else {
                None
            }
        });
        own.chain(&mut self.setting)
            .filter(|name| flags.contains(&name.as_str()))
            .for_each(|name| name.insert_str(0, prefix));
        self.reworded()
    }

    /// The same with its message in other units.
    #[must_use]
    pub fn in_units(self, units: Units) -> Self {
        Self { units, ..self }.reworded()
    }

    /// As indented JSON.
    pub fn to_json(&self) -> String {
        super::json::pretty(self)
    }

    fn reworded(self) -> Self {
        let words: String = self
            .words
            .iter()
            .map(|word| word.written(self.units))
            .collect();
        Self {
            message: format!("{}{words}{}", self.frame[0], self.frame[1]),
            ..self
        }
    }

    /// For the web page, which has its own names for settings and operations: each word as text, or a setting in a list of one.
    #[doc(hidden)]
    pub fn page_data(&self) -> serde_json::Value {
        let word = |word: &Word| match word {
            Word::Flag(name) => serde_json::json!([name]),
            other => other.written(self.units).into(),
        };
        let mut data = serde_json::json!(self);
        data["words"] = self.words.iter().map(word).collect();
        data
    }
}

impl std::fmt::Display for Diagnostic {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&self.message)
    }
}
