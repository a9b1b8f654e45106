//! Sorts the words of one line by what they do, since their order on the line means nothing.

use crate::program::gcode::words::Word;

/// A code in tenths: G54.1 is 541.
pub(super) type Code = u32;

/// The groups of which a line may have one code each.
#[derive(Clone, Copy)]
pub(super) enum Group {
    Motion,
    /// Dwells, and moves in machine coordinates.
    OneLine,
    Plane,
    Units,
    Distance,
    ArcDistance,
    WorkOffset,
    LengthOffset,
    Spindle,
    ToolChange,
    Stop,
}

const GROUPS: usize = Group::Stop as usize + 1;

pub(super) struct Line<'a> {
    pub number: usize,
    pub text: &'a [u8],
    codes: [Option<Code>; GROUPS],
    values: [Option<f64>; 26],
    /// A code that is passed over, though on some controllers it takes the line's axis words for its own.
    pub takes_axes: Option<f64>,
    /// Whether a code that is passed over takes the line's P or Q.
    pub takes_p: bool,
    /// A word whose effect is not known.
    pub unknown: Option<String>,
}

impl<'a> Line<'a> {
    pub fn sort(words: &[Word], text: &'a [u8], number: usize) -> Result<Self, String> {
        let mut line = Self {
            number,
            text,
            codes: [None; GROUPS],
            values: [None; 26],
            takes_axes: None,
            takes_p: false,
            unknown: None,
        };
        for &Word { letter, value, .. } in words {
            match letter {
                b'G' | b'M' => line.add_code(letter, value)?,
                b'A' | b'B' | b'C' if value == 0.0 => {}
                b'A' | b'B' | b'C' | b'U' | b'V' | b'W' | b'E' => {
                    return Err(format!("the {} axis is not supported", char::from(letter)));
                }
                _ if line.values[usize::from(letter - b'A')].replace(value).is_some() => {
                    return Err(format!("{} is given twice", char::from(letter)));
                }
                _ => {}
            }
        }
        Ok(line)
    }

    pub fn code(&self, group: Group) -> Option<Code> {
        self.codes[group as usize]
    }

    pub fn value(&self, letter: u8) -> Option<f64> {
        self.values[usize::from(letter - b'A')]
    }

    fn add_code(&mut self, letter: u8, value: f64) -> Result<(), String> {
        let code = (value * 10.0).round() as Code;
        let name = || format!("{}{value}", char::from(letter));
        let group = match letter {
            _ if value < 0.0 || (value * 10.0 - f64::from(code)).abs() > 1e-6 => Err("this code is"),
            b'G' => self.g_group(code, value),
            _ => self.m_group(code, value),
        };
        let Some(group) = group.map_err(|what| format!("{}: {what} not supported", name()))? else { return Ok(()) };
        match self.codes[group as usize].replace(code) {
            // Start-up lines often cancel the length offset and then take one up.
            Some(490) if code == 430 => Ok(()),
            Some(other) if other != code => {
                Err(format!("{} and {}{} cannot share a line", name(), char::from(letter), f64::from(other) / 10.0))
            }
            _ => Ok(()),
        }
    }

    /// None for a code that leaves the path as it is. The error names what is not supported.
    fn g_group(&mut self, code: Code, value: f64) -> Result<Option<Group>, &'static str> {
        Ok(Some(match code {
            0 | 10 | 20 | 30 => Group::Motion,
            40 | 280 | 300 | 530 => Group::OneLine,
            170 | 180 | 190 => Group::Plane,
            200 | 210 | 700 | 710 => Group::Units,
            900 | 910 => Group::Distance,
            901 | 911 => Group::ArcDistance,
            540 | 541 | 550 | 560 | 570 | 580 | 590..=593 => Group::WorkOffset,
            430 | 490 => Group::LengthOffset,
            // Codes that cancel a mode, or that change how the path is followed but not the path.
            90 | 150 | 400 | 610 | 611 | 690 | 800 | 940 | 970 | 980 | 990 => return Ok(None),
            51 | 80 | 500 | 501 | 640 | 1870 => {
                self.takes_p = true;
                self.takes_axes = self.takes_axes.or((![80, 640].contains(&code)).then_some(value));
                return Ok(None);
            }
            921 => {
                self.unknown = Some("G92.1, which clears an offset that the program does not give,".to_owned());
                return Ok(None);
            }
            410..=421 => return Err("cutter compensation is"),
            730..=890 => return Err("canned cycles are"),
            650..=670 => return Err("subprograms are"),
            930 | 950 => return Err("this feed mode is"),
            100 | 160 | 431 | 432 | 440 | 510 | 511 | 520 | 680 | 920 => return Err("changing the coordinates is"),
            _ => return Err("this code is"),
        }))
    }

    fn m_group(&mut self, code: Code, value: f64) -> Result<Option<Group>, &'static str> {
        Ok(Some(match code {
            0 | 10 | 20 | 300 | 600 => Group::Stop,
            30 | 40 | 50 => Group::Spindle,
            60 | 610 => Group::ToolChange,
            // Coolant and overrides.
            70 | 80 | 90 | 480 | 490 => return Ok(None),
            970 | 980 | 990 | 1980 => return Err("subprograms are"),
            _ => {
                self.unknown = Some(format!("M{value}, which is not known,"));
                self.takes_p = true;
                return Ok(None);
            }
        }))
    }
}
