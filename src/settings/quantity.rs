//! Numbers with units, as machinists write them.

/// Each suffix with its size in the unit that a bare number has. A longer suffix comes before one that ends it.
pub(super) type Units = &'static [(&'static str, f64)];

pub(super) const PLAIN: Units = &[];
pub(super) const LENGTH: Units = &[
    ("mm", 1.0),
    ("cm", 10.0),
    ("inches", 25.4),
    ("inch", 25.4),
    ("in", 25.4),
    ("\"", 25.4),
    ("thou", 0.0254),
    ("µm", 0.001),
    ("μm", 0.001),
    ("um", 0.001),
    ("m", 1000.0),
];
pub(super) const FEED: Units = &[
    ("mm/min", 1.0),
    ("mm/s", 60.0),
    ("in/min", 25.4),
    ("ipm", 25.4),
    ("m/min", 1000.0),
];
pub(super) const SURFACE_SPEED: Units = &[("m/min", 1.0), ("ft/min", 0.3048), ("sfm", 0.3048)];
pub(super) const ANGLE: Units = &[("deg", 1.0), ("°", 1.0)];
pub(super) const POWER: Units = &[("kw", 1000.0), ("w", 1.0), ("hp", 745.7)];

/// A decimal, a fraction such as `1/4`, or both as in `1 1/4`, and then perhaps a unit.
pub(super) fn parse(text: &str, units: Units) -> Result<f64, String> {
    let lower = text.trim().to_lowercase();
    let suffix = units
        .iter()
        .find_map(|&(suffix, size)| Some((lower.strip_suffix(suffix)?.trim_end(), size)));
    let (number, size) = suffix.unwrap_or((&lower, 1.0));
    let plain = |text: &str| text.trim().parse::<f64>().ok();
    let value = match number.split_once('/') {
        // A bare fraction is surely meant in inches, so it is not taken for millimetres.
        Some(_) if suffix.is_none() && units == LENGTH => {
            return Err(format!("`{text}` needs a unit, as in 1/4in"));
        }
        Some((above, below)) => {
            let (sign, above) = above
                .strip_prefix('-')
                .map_or((1.0, above), |rest| (-1.0, rest));
            let (whole, above) = above.trim().split_once([' ', '-']).unwrap_or(("0", above));
            plain(whole)
                .zip(plain(above))
                .zip(plain(below))
                .map(|((whole, above), below)| sign * (whole + above / below))
        }
        None => plain(number),
    };
    value
        .map(|value| value * size)
        .filter(|value| value.is_finite())
        .ok_or_else(|| {
            let names: Vec<&str> = units.iter().map(|unit| unit.0).collect();
            let hint = if names.is_empty() {
                String::new()
            } else {
                format!(" with perhaps one of the units {}", names.join(", "))
            };
            format!("`{text}` is not a number{hint}")
        })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lengths_take_units_and_fractions() {
        for (text, expected) in [
            ("6", 6.0),
            ("6mm", 6.0),
            ("0.25in", 6.35),
            ("1/4in", 6.35),
            ("1 1/4\"", 31.75),
            ("-1-1/2 IN", -38.1),
        ] {
            assert!(
                (parse(text, LENGTH).unwrap() - expected).abs() < 1e-12,
                "{text}"
            );
        }
        for text in ["", "1/4", "1/0in", "nan", "inf", "6 furlongs", "6,5"] {
            assert!(parse(text, LENGTH).is_err(), "{text}");
        }
    }
}
