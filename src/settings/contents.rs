//! Tells what a file is, for the web page, where the user does not say.

use super::libraries;
use crate::import::model;
use crate::program::gcode;
use crate::support::text;
use serde::Serialize;
use std::path::Path;

/// Only so many bytes at its start are looked at.
const HEAD: usize = 1 << 16;
const DRAWING_ENDINGS: [&str; 4] = ["dxf", "dwg", "svg", "wkt"];
const PROGRAM_ENDINGS: [&str; 11] = [
    "nc", "ngc", "gcode", "gc", "tap", "cnc", "iso", "eia", "apt", "cl", "cls",
];
/// One of these stands in each drawing.
const DRAWING_MARKS: [&str; 5] = [
    "<svg",
    "SECTION",
    "AutoCAD Binary DXF",
    "POLYGON",
    "LINESTRING",
];

/// What a file holds. It serves `bindings/web`, and is no part of the interface.
#[doc(hidden)]
#[derive(Debug, PartialEq, Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub enum Contents {
    Drawing,
    Model,
    Job { text: String },
    Program,
    Tools,
    Machine,
    Unknown,
}

impl Contents {
    /// A file that is named as a drawing, a model or a job is left to that reader to refuse.
    pub fn of(name: &Path, bytes: &[u8]) -> Self {
        let ending = name
            .extension()
            .unwrap_or_default()
            .to_string_lossy()
            .to_lowercase();
        if DRAWING_ENDINGS.contains(&ending.as_str()) {
            return Self::Drawing;
        }
        if model::is_named_as_model(name) {
            return Self::Model;
        }
        let head = text::decode(&bytes[..bytes.len().min(HEAD)]);
        if ending == "toml" || head.contains("[[operations]]") {
            Self::Job {
                text: text::decode(bytes),
            }
        } else if head.contains("[TRAJ]") || head.contains("$110=") {
            Self::Machine
        } else if libraries::is_library(bytes, &head) {
            Self::Tools
        } else if PROGRAM_ENDINGS.contains(&ending.as_str()) || gcode::is_program(head.as_bytes()) {
            Self::Program
        } else if DRAWING_MARKS.iter().any(|mark| head.contains(mark)) {
            Self::Drawing
        } else {
            Self::Unknown
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_is_told_by_what_it_holds() {
        for (name, contents, expected) in [
            (
                "part.txt",
                "%\nO12 (LID)\nN10 G21 G90\nG0 X1. Y2.\n",
                Contents::Program,
            ),
            (
                "PART.MPF",
                "; lid\r\nDEF REAL DEPTH\r\nG71\r\nG1X10Y5\r\n",
                Contents::Program,
            ),
            ("part", "PARTNO LID\nGOTO/1,2,3\n", Contents::Program),
            (
                "tools.txt",
                ";mill\nT1 P1 D6 Z0 ;flat\n\nT2 P2 D4\n",
                Contents::Tools,
            ),
            ("shop.json", "{\"data\": []}", Contents::Tools),
            (
                "grbl.txt",
                "$100=250.000\n$110=1500.000\n",
                Contents::Machine,
            ),
            ("part", "0\nSECTION\n2\nENTITIES\n", Contents::Drawing),
            ("empty.svg", "", Contents::Drawing),
            (
                "notes.txt",
                "Cut two of these.\nG is for good.\n",
                Contents::Unknown,
            ),
            ("empty", "", Contents::Unknown),
        ] {
            assert_eq!(
                Contents::of(Path::new(name), contents.as_bytes()),
                expected,
                "{name}"
            );
        }
    }
}
