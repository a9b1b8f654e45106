//! Results as text for a person.

mod inspection;
mod program;
mod tuning;

pub use inspection::{inspection, model};
pub use program::{before, faults, report};
pub use tuning::{fit, optimum, ranking, tuned};

use pocketmill::{Quantity, Units};

/// Rows of a label and its text.
#[derive(Default)]
struct Lines(String);

impl Lines {
    fn add(&mut self, label: &str, text: impl Into<Option<String>>) {
        self.0
            .extend(text.into().map(|text| format!("{label:16}{text}\n")));
    }
}

fn clock(seconds: f64) -> String {
    let whole = seconds.round() as u64;
    match whole {
        0..60 => format!("{seconds:.1} s"),
        60..3600 => format!("{} min {} s", whole / 60, whole % 60),
        _ => format!("{} h {} min", whole / 3600, whole / 60 % 60),
    }
}

/// Writes figures, which are in millimetres, in the user's units.
#[derive(Clone, Copy)]
struct Ruler(Units);

impl Ruler {
    fn figure(self, value: f64, unit: &'static str, decimals: usize) -> String {
        Quantity::new("", value, unit).to(decimals).written(self.0)
    }

    fn length(self, length: f64) -> String {
        Quantity::length("", short(length)).written(self.0)
    }

    fn bare(self, length: f64) -> String {
        Quantity::length("", short(length)).bare().written(self.0)
    }

    fn point(self, at: [f64; 2]) -> String {
        let [x, y] = at.map(|along| {
            Quantity::length("", (along * 10.0).round() / 10.0)
                .to(1)
                .bare()
                .written(self.0)
        });
        format!("({x}, {y})")
    }

    fn extents(self, corners: [f64; 6]) -> String {
        let [x0, y0, z0, x1, y1, z1] = corners.map(|along| self.bare(along));
        format!("X {x0} to {x1}, Y {y0} to {y1}, Z {z0} to {z1}")
    }
}

fn short(length: f64) -> f64 {
    (length * 1e3).round() / 1e3 + 0.0
}

fn counted(count: usize, what: &str) -> String {
    format!("{count} {what}{}", if count == 1 { "" } else { "s" })
}

pub fn table<const N: usize>(rows: &[[String; N]]) -> String {
    let width = |column: usize| {
        rows.iter()
            .map(|row| row[column].chars().count())
            .max()
            .unwrap_or(0)
    };
    let widths: [usize; N] = std::array::from_fn(width);
    let line = |row: &[String; N]| {
        row.iter()
            .zip(widths)
            .map(|(cell, width)| format!("{cell:>width$}"))
            .collect::<Vec<_>>()
            .join("  ")
            + "\n"
    };
    rows.iter().map(line).collect()
}
