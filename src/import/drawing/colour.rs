//! The colours of shapes, and the ways that users name them.

use crate::support::error::Error;
use std::str::FromStr;

/// AutoCAD's colours 1 to 9. Number 7 is black on paper and white on a screen.
const NAMED: [(&str, [u8; 3]); 9] = [
    ("red", [255, 0, 0]),
    ("yellow", [255, 255, 0]),
    ("green", [0, 255, 0]),
    ("cyan", [0, 255, 255]),
    ("blue", [0, 0, 255]),
    ("magenta", [255, 0, 255]),
    ("black", [0, 0, 0]),
    ("grey", [128, 128, 128]),
    ("silver", [192, 192, 192]),
];
/// The brightness of each pair of its numbers within a hue, and its greys from 250 on.
const SHADES: [f64; 5] = [255.0, 204.0, 153.0, 127.0, 76.0];
const GREYS: [u8; 6] = [51, 91, 132, 173, 214, 255];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Colour {
    Index(u8),
    Rgb([u8; 3]),
}

impl Colour {
    pub fn rgb(self) -> [u8; 3] {
        let index = match self {
            Self::Rgb(rgb) => return rgb,
            Self::Index(index) => usize::from(index),
        };
        match index {
            0 => [0; 3],
            1..=9 => NAMED[index - 1].1,
            250.. => [GREYS[index - 250]; 3],
            _ => {
                // Tens go round the hues in steps of 15°, and odd numbers are half as saturated.
                let sixths = (index / 10 - 1) as f64 / 4.0;
                let saturation = if index % 2 == 0 { 1.0 } else { 0.5 };
                [5.0, 3.0, 1.0].map(|phase: f64| {
                    let round = (phase + sixths) % 6.0;
                    (SHADES[index % 10 / 2]
                        * (1.0 - saturation * round.min(4.0 - round).clamp(0.0, 1.0)))
                        as u8
                })
            }
        }
    }

    /// Whether it shows as bare paper.
    pub fn is_white(self) -> bool {
        self.rgb().iter().all(|&part| part >= 250)
    }

    /// The colours that a user means by `text`: a name, #rrggbb or a DXF index.
    pub fn meant_by(text: &str) -> Result<Vec<Self>, Error> {
        let name = text.trim().to_lowercase();
        if let Ok(index @ 1..) = name.parse::<u8>() {
            return Ok(vec![Self::Index(index)]);
        }
        let unknown = |_| {
            Error::parameter(
                "colour",
                format!("`{text}` is not a colour's name, #rrggbb, or a DXF index from 1 to 255"),
            )
        };
        let svgtypes::Color {
            red, green, blue, ..
        } = svgtypes::Color::from_str(&name).map_err(unknown)?;
        // AutoCAD's green is the web's lime.
        let in_cad = (name == "green").then_some(Self::Index(3));
        Ok([Self::Rgb([red, green, blue])]
            .into_iter()
            .chain(in_cad)
            .collect())
    }

    /// Whether a shape of this colour is one of the `wanted` colour.
    pub fn is(self, wanted: Self) -> bool {
        self.rgb() == wanted.rgb() || (self == Self::Index(7) && wanted.rgb() == [255; 3])
    }
}

/// As a user would give it.
impl std::fmt::Display for Colour {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match (NAMED.iter().find(|&&(_, rgb)| rgb == self.rgb()), self) {
            (Some((name, _)), _) => formatter.write_str(name),
            (None, Self::Index(index)) => write!(formatter, "{index}"),
            (None, Self::Rgb([red, green, blue])) => {
                write!(formatter, "#{red:02x}{green:02x}{blue:02x}")
            }
        }
    }
}
