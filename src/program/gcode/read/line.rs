//! Sorts the words of one line by what they do, since their order on the line means nothing.

use crate::program::gcode::words::Word;
use smallvec::SmallVec;

/// A code in tenths: G54.1 is 541.
pub(super) type Code = u32;

/// The groups of which a line may have one code each.
#[derive(Clone, Copy)]
pub(super) enum Group {
    Motion,
    /// Dwells, moves in machine coordinates, and new offsets.
    OneLine,
    Plane,
    Units,
    Distance,
    ArcDistance,
    WorkOffset,
    LengthOffset,
    Compensation,
    /// G80, which often shares a line with a motion.
    EndOfCycle,
    CycleReturn,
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
    /// The letter and the value of each word that could be a length, is not zero, and has no decimal point.
    pub no_points: SmallVec<[(u8, f64); 4]>,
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
            no_points: SmallVec::new(),
            unknown: None,
        };
        for word @ &Word { letter, value, .. } in words {
            if value.fract() == 0.0
                && value != 0.0
                && b"XYZIJKRQ".contains(&letter)
                && word.decimals(text).is_none()
            {
                line.no_points.push((letter, value));
            }
            match letter {
                b'G' | b'M' => line.add_code(letter, value)?,
                b'A' | b'B' | b'C' if value == 0.0 => {}
                b'A' | b'B' | b'C' => {
                    let axis = char::from(letter);
                    return Err(format!(
                        "the {axis} axis turns, and four- and five-axis programs are not supported"
                    ));
                }
                b'U' | b'V' | b'W' | b'E' => {
                    let axis = char::from(letter);
                    return Err(format!(
                        "the {axis} axis is not supported, nor are turning or printing programs"
                    ));
                }
                _ if line.values[usize::from(letter - b'A')]
                    .replace(value)
                    .is_some() =>
                {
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
            _ if value < 0.0 || (value * 10.0 - f64::from(code)).abs() > 1e-6 => {
                Err("this code is")
            }
            b'G' => self.g_group(code, value),
            _ => self.m_group(code, value),
        };
        let Some(group) = group.map_err(|what| format!("{}: {what} not supported", name()))? else {
            return Ok(());
        };
        match self.codes[group as usize].replace(code) {
            // Start-up lines often cancel the length offset and then take one up.
            Some(490) if code == 430 => Ok(()),
            Some(400) if code > 400 => Ok(()),
            Some(other) if other != code => Err(format!(
                "{} and {}{} cannot share a line",
                name(),
                char::from(letter),
                f64::from(other) / 10.0
            )),
            _ => Ok(()),
        }
    }

    /// None for a code that leaves the path as it is. The error names what is not supported.
    fn g_group(&mut self, code: Code, value: f64) -> Result<Option<Group>, &'static str> {
        Ok(Some(match code {
            0 | 10 | 20 | 30 | 730 | 810 | 820 | 830 | 850 | 860 | 890 => Group::Motion,
            40 | 100 | 280 | 300 | 520 | 530 | 920 | 921 => Group::OneLine,
            400 | 410 | 411 | 420 | 421 => Group::Compensation,
            800 => Group::EndOfCycle,
            980 | 990 => Group::CycleReturn,
            170 | 180 | 190 => Group::Plane,
            200 | 210 | 700 | 710 => Group::Units,
            900 | 910 => Group::Distance,
            901 | 911 => Group::ArcDistance,
            540 | 541 | 550 | 560 | 570 | 580 | 590..=593 => Group::WorkOffset,
            430 | 490 => Group::LengthOffset,
            // Codes that cancel a mode, or that change how the path is followed but not the path.
            90 | 150 | 610 | 611 | 690 | 940 | 970 => return Ok(None),
            51 | 80 | 500 | 501 | 640 | 1870 => {
                self.takes_p = true;
                self.takes_axes = self
                    .takes_axes
                    .or((![80, 640].contains(&code)).then_some(value));
                return Ok(None);
            }
            70 | 320 | 330 | 720 | 750 | 960 => return Err("turning programs are"),
            434 | 435 | 531 | 682..=684 | 930 | 2340 | 2540 => {
                return Err("four- and five-axis programs are");
            }
            331 | 740 | 840..=849 => return Err("tapping cycles are"),
            731..=889 => return Err("this canned cycle is"),
            650..=670 => return Err("subprograms are"),
            950 => return Err("feed for each turn, as turning programs have, is"),
            160 | 431 | 432 | 440 | 510 | 511 | 680 | 922 | 923 => {
                return Err("changing the coordinates is");
            }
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
