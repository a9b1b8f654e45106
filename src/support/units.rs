//! Figures with their units, in millimetres or in inches.

use serde::Serialize;

choices! {
    /// The units of a program, and of all that is said of it.
    Units {
        /// Millimetres, G21.
        #[default]
        Millimetres = "mm",
        /// Inches, G20.
        Inches = "inch",
    }
}

impl Units {
    pub(crate) fn millimetres(self) -> f64 {
        if self == Self::Inches { 25.4 } else { 1.0 }
    }
}

/// A figure that a message names.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Quantity {
    /// What it is of.
    pub name: &'static str,
    /// In its unit.
    pub value: f64,
    /// `mm`, `mm²`, `mm³`, `mm/min`, another that inches do not change, or none.
    pub unit: &'static str,
    /// How many it is written with in millimetres; none for as few as it needs.
    #[serde(skip)]
    decimals: Option<usize>,
    #[serde(skip)]
    is_bare: bool,
}

/// Each unit that inches change: its name then, the power of the length in it, and how many more decimals it needs.
const IN_INCHES: [(&str, &str, i32, usize); 4] = [
    ("mm", "in", 1, 1),
    ("mm²", "in²", 2, 3),
    ("mm³", "in³", 3, 4),
    ("mm/min", "ipm", 1, 1),
];

impl Quantity {
    /// `value` in `unit`.
    pub fn new(name: &'static str, value: f64, unit: &'static str) -> Self {
        Self {
            name,
            value,
            unit,
            decimals: None,
            is_bare: false,
        }
    }

    /// `value` millimetres.
    pub fn length(name: &'static str, value: f64) -> Self {
        Self::new(name, value, "mm")
    }

    /// The same, written with so many `decimals` in millimetres, and as finely in inches.
    #[must_use]
    pub fn to(self, decimals: usize) -> Self {
        Self {
            decimals: Some(decimals),
            ..self
        }
    }

    /// The same, written without its unit.
    #[must_use]
    pub fn bare(self) -> Self {
        Self {
            is_bare: true,
            ..self
        }
    }

    /// As text in `units`.
    pub fn written(self, units: Units) -> String {
        let (unit, value, more, most) = match IN_INCHES.iter().find(|(own, ..)| *own == self.unit) {
            Some(&(_, unit, power, more)) if units == Units::Inches => {
                (unit, self.value / 25.4f64.powi(power), more, 1e4)
            }
            _ => (self.unit, self.value, 0, 1e6),
        };
        let figure = match self.decimals {
            Some(decimals) => format!("{:.*}", decimals + more, value + 0.0),
            None if value.abs() < 1e12 => ((value * most).round() / most + 0.0).to_string(),
            None => value.to_string(),
        };
        match unit {
            _ if self.is_bare => figure,
            "" | "°" => figure + unit,
            _ => format!("{figure} {unit}"),
        }
    }
}
