//! Reads a 2.5D program into blocks. What would change the path and is not understood is an error.

use super::words::{Word, words};
use crate::geometry::Bend;
use crate::program::block::{Block, Xyz, flat};
use crate::support::error::Error;
use crate::support::limits;
use kurbo::{Point, Vec2};

/// The two radii of an arc may differ by this much, mm, or by [`RADIUS_SHARE`]. LinuxCNC allows 0.028 mm.
const RADIUS_SLACK: f64 = 0.08;
const RADIUS_SHARE: f64 = 0.001;

/// How the numbers on a line are to be read.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Modes {
    pub inches: bool,
    pub incremental: bool,
    pub absolute_centres: bool,
}

impl Modes {
    pub fn millimetres(self) -> f64 {
        if self.inches { 25.4 } else { 1.0 }
    }
}

#[derive(Default)]
pub(crate) struct Program {
    /// Each has length.
    pub blocks: Vec<Block>,
    /// The modes of each block.
    pub modes: Vec<Modes>,
    /// Each different spindle speed.
    pub speeds: Vec<f64>,
    /// The line of each tool change that follows a cutting move.
    pub tool_changes: Vec<usize>,
    /// Whether the spindle turns counter-clockwise.
    pub reversed: bool,
    /// Each line that needs a feed but has no block, with that feed in the line's own units.
    pub unplaced_feeds: Vec<(usize, f64)>,
}

struct Reader {
    program: Program,
    modes: Modes,
    /// NaN where it is not known yet.
    at: Xyz,
    motion: Option<u32>,
    feed: Option<f64>,
    plane: u32,
    work_offset: Option<u32>,
    ended: bool,
}

pub(crate) fn read(text: &[u8]) -> Result<Program, Error> {
    limits::check_limit("the program's size in bytes", text.len() as f64, limits::FILE_BYTES as f64)?;
    let (program, modes) = (Program::default(), Modes::default());
    let mut reader = Reader {
        program,
        modes,
        at: [f64::NAN; 3],
        motion: None,
        feed: None,
        plane: 170,
        work_offset: None,
        ended: false,
    };
    let mut found = Vec::new();
    for (index, line) in crate::support::text::lines(text).enumerate() {
        let outcome = words(line, &mut found).and_then(|()| reader.line(&found, index + 1));
        outcome.map_err(|problem| Error::Program { line: index + 1, problem })?;
        if reader.ended {
            break;
        }
    }
    let mut program = reader.program;
    // A move from an unknown height starts clear of the work.
    let highest = program.blocks.iter().map(|block| block.from[2].max(block.to[2])).fold(0.0, f64::max);
    for block in &mut program.blocks {
        block.from[2] = if block.from[2].is_nan() { highest + 1.0 } else { block.from[2] };
    }
    Ok(program)
}

impl Reader {
    fn line(&mut self, words: &[Word], line: usize) -> Result<(), String> {
        let mut values = [None; 26];
        let (mut dwells, mut homes) = (false, false);
        for word in words {
            let code = (word.value * 10.0).round() as u32;
            match word.letter {
                b'G' if code == 40 => dwells = true,
                b'G' if [280, 300, 530].contains(&code) => homes = true,
                b'G' => self.g_code(code, word.value)?,
                b'M' => self.m_code(code / 10, line)?,
                b'A' | b'B' | b'C' if word.value == 0.0 => {}
                b'A' | b'B' | b'C' | b'U' | b'V' | b'W' | b'E' => {
                    return Err(format!("the {} axis is not supported", char::from(word.letter)));
                }
                letter if values[usize::from(letter - b'A')].replace(word.value).is_some() => {
                    return Err(format!("{} is given twice", char::from(letter)));
                }
                _ => {}
            }
        }
        let value = |letter: u8| values[usize::from(letter - b'A')];
        let scale = self.modes.millimetres();
        self.feed = value(b'F').map(|feed| feed * scale).or(self.feed);
        if let Some(speed) = value(b'S').filter(|speed| *speed > 0.0 && !self.program.speeds.contains(speed)) {
            self.program.speeds.extend((self.program.speeds.len() < 8).then_some(speed));
        }
        let axes = [b'X', b'Y', b'Z'].map(|axis| value(axis).map(|value| value * scale));
        if homes {
            return self.home(axes, words, line);
        }
        let centre = [b'I', b'J', b'R'].map(|letter| value(letter).map(|value| value * scale));
        let turns = self.motion >= Some(2) && centre.iter().any(Option::is_some);
        if dwells || (axes.iter().all(Option::is_none) && !turns) {
            return Ok(());
        }
        if turns && value(b'K').is_some_and(|k| k != 0.0) && axes[2].is_none() {
            return Err("K on a level arc is not supported".to_owned());
        }
        let laps = value(b'P').filter(|_| turns).unwrap_or(1.0);
        self.travel(self.target(axes), centre, laps, line)
    }

    fn target(&self, axes: [Option<f64>; 3]) -> Xyz {
        [0, 1, 2].map(|axis| {
            axes[axis].map_or(self.at[axis], |value| if self.modes.incremental { self.at[axis] + value } else { value })
        })
    }

    fn g_code(&mut self, code: u32, value: f64) -> Result<(), String> {
        let unsupported = |what: &str| Err(format!("G{value}: {what} not supported"));
        match code {
            _ if value < 0.0 => return unsupported("this code is"),
            0 | 10 | 20 | 30 => self.motion = Some(code / 10),
            170 | 180 | 190 => self.plane = code,
            200 | 210 | 700 | 710 => self.modes.inches = code == 200 || code == 700,
            900 | 910 => self.modes.incremental = code == 910,
            901 | 911 => self.modes.absolute_centres = code == 901,
            540..=593 => {
                if self.work_offset.replace(code).is_some_and(|old| old != code) && self.has_cut() {
                    return unsupported("a second work offset is");
                }
            }
            // Codes that cancel a mode, or that change how the path is followed but not the path.
            51 | 80 | 90 | 150 | 400 | 430 | 490 | 500 | 501 | 610 | 611 | 640 | 690 | 800 | 921 | 940 | 970 | 980
            | 990 | 1870 => {}
            410..=421 => return unsupported("cutter compensation is"),
            730..=890 => return unsupported("canned cycles are"),
            650..=670 => return unsupported("subprograms are"),
            930 | 950 => return unsupported("this feed mode is"),
            100 | 160 | 431 | 432 | 510 | 511 | 520 | 680 | 920 => return unsupported("changing the coordinates is"),
            _ => return unsupported("this code is"),
        }
        Ok(())
    }

    fn has_cut(&self) -> bool {
        self.program.blocks.iter().any(|block| block.feed.is_some())
    }

    fn m_code(&mut self, code: u32, line: usize) -> Result<(), String> {
        match code {
            2 | 30 => self.ended = true,
            3 | 4 => self.program.reversed = code == 4,
            6 => {
                self.program.tool_changes.extend(self.has_cut().then_some(line));
                self.at[2] = f64::NAN;
            }
            97..=99 | 198 => return Err(format!("M{code}: subprograms are not supported")),
            _ => {}
        }
        Ok(())
    }

    /// G28, G30 and G53 go to places in machine coordinates, which the program does not give.
    fn home(&mut self, axes: [Option<f64>; 3], words: &[Word], line: usize) -> Result<(), String> {
        let all = axes.iter().all(Option::is_none);
        if !all && !words.iter().any(|word| word.letter == b'G' && word.value == 53.0) {
            let motion = self.motion.replace(0);
            self.travel(self.target(axes), [None; 3], 1.0, line)?;
            self.motion = motion;
        }
        if !all && axes[2].is_none() && self.at[2] < 0.0 {
            return Err("a move to machine coordinates while the tool is down is not supported".to_owned());
        }
        (0..3).filter(|&axis| all || axes[axis].is_some()).for_each(|axis| self.at[axis] = f64::NAN);
        Ok(())
    }

    fn travel(&mut self, to: Xyz, centre: [Option<f64>; 3], laps: f64, line: usize) -> Result<(), String> {
        let motion = self.motion.ok_or("coordinates come before any of G0 to G3")?;
        if to.iter().any(|value| value.abs() > limits::COORDINATE) {
            return Err(format!("a coordinate is past the limit of {} mm", limits::COORDINATE));
        }
        let feed = match motion {
            0 => None,
            _ => Some(self.feed.filter(|feed| (1e-3..1e9).contains(feed)).ok_or("this move has no valid feed")?),
        };
        let mut from = std::mem::replace(&mut self.at, to);
        let placed = |at: Xyz| !at[0].is_nan() && !at[1].is_nan();
        let unknown = !placed(from) || to[2].is_nan();
        if unknown && motion > 0 && (motion > 1 || to[2] < 0.0 || to[2].is_nan() && placed(from)) {
            return Err("the tool cuts before its X, Y and Z are known".to_owned());
        }
        if !placed(from) {
            from = [to[0], to[1], f64::NAN];
        }
        let bend = (motion > 1).then(|| self.bend(flat(from), flat(to), centre, motion == 2, laps)).transpose()?;
        let block = Block { from, to, bend, feed, line };
        if placed(to) && !to[2].is_nan() && (from[2].is_nan() || block.length() > 1e-9) {
            self.program.blocks.push(block);
            self.program.modes.push(self.modes);
        } else if let Some(feed) = feed {
            self.program.unplaced_feeds.push((line, feed / self.modes.millimetres()));
        }
        Ok(())
    }

    fn bend(
        &self,
        from: Point,
        to: Point,
        [i, j, radius]: [Option<f64>; 3],
        clockwise: bool,
        laps: f64,
    ) -> Result<Bend, String> {
        if self.plane != 170 {
            return Err(format!("arcs in the G{} plane are not supported", self.plane / 10));
        }
        let centre = match (i.or(j), radius) {
            (None, None) => return Err("the arc has neither I and J nor R".to_owned()),
            (Some(_), Some(_)) => return Err("the arc has both I or J and R".to_owned()),
            (Some(_), None) if self.modes.absolute_centres => Point::from(i.zip(j).ok_or("G90.1 needs both I and J")?),
            (Some(_), None) => from + Vec2::new(i.unwrap_or(0.0), j.unwrap_or(0.0)),
            (None, Some(radius)) => {
                let half = from.distance(to) / 2.0;
                if half < 1e-9 || half > radius.abs() + RADIUS_SLACK {
                    return Err(format!("no arc of radius {:.4} mm joins these two points", radius.abs()));
                }
                let side = if clockwise == (radius > 0.0) { -1.0 } else { 1.0 };
                from.midpoint(to)
                    + (to - from).turn_90() * (side * (radius * radius - half * half).max(0.0).sqrt() / (2.0 * half))
            }
        };
        let mut bend = Bend::new(from, to, centre, clockwise);
        let [first, second] = bend.radii;
        if !(1e-6..1e9).contains(&first) || (first - second).abs() > RADIUS_SLACK.max(RADIUS_SHARE * first) {
            return Err(format!("the arc's radius is {first:.4} mm at its start and {second:.4} mm at its end"));
        }
        if laps.fract() != 0.0 || !(1.0..=1e4).contains(&laps) {
            return Err(format!("P{laps} is not a number of turns"));
        }
        bend.sweep += (laps - 1.0) * std::f64::consts::TAU.copysign(bend.sweep);
        Ok(bend)
    }
}
