//! What a controller holds between lines, and what each line does to it, in the order that RS274 lays down.

use super::arcs::{self, Centre};
use super::line::{Code, Group, Line};
use super::{Doubt, Modes, Program};
use crate::program::block::{Block, Xyz, flat};
use crate::support::limits;

/// No more different spindle speeds, or doubts, are kept.
const MOST_KEPT: usize = 8;

/// Which tool is in the spindle, as far as the program tells.
#[derive(Default)]
struct Tooling {
    /// The last T word.
    selected: Option<f64>,
    /// The T word that held at the last M6, or else at the first cut.
    loaded: Option<f64>,
    /// Whether the program changes tools with M6, so that a T word alone only readies the next.
    uses_m6: bool,
    /// The H word; zero once it is cancelled.
    length_offset: Option<f64>,
    /// The last comment that names a tool, and whether it differs from the one at the last cut.
    comment: Vec<u8>,
    comment_changed: bool,
    /// Whether a change has been noted since the last cut.
    changed: bool,
}

pub(super) struct State {
    pub program: Program,
    top: f64,
    modes: Modes,
    /// NaN where it is not known yet.
    at: Xyz,
    motion: Option<Code>,
    feed: Option<f64>,
    plane: Code,
    /// The code, and its P word.
    work_offset: Option<(Code, Option<f64>)>,
    tooling: Tooling,
    spindle_on: bool,
    speed: Option<f64>,
    has_cut: bool,
}

impl State {
    pub fn new(program: Program, top: f64) -> Self {
        Self {
            program,
            top,
            modes: Modes::default(),
            at: [f64::NAN; 3],
            motion: None,
            feed: None,
            plane: 170,
            work_offset: None,
            tooling: Tooling::default(),
            spindle_on: false,
            speed: None,
            has_cut: false,
        }
    }

    /// Returns whether the line ends the program.
    pub fn obey(&mut self, line: &Line) -> Result<bool, String> {
        self.set_modes(line);
        self.change_tool(line);
        self.set_spindle(line);
        self.set_offsets(line)?;
        self.note_unknown(line);
        self.go(line)?;
        if let Some(code @ (0 | 10 | 600)) = line.code(Group::Stop) {
            self.pause(code, line);
        }
        Ok(matches!(line.code(Group::Stop), Some(20 | 300)))
    }

    fn doubt(&mut self, line: &Line, what: impl FnOnce() -> String) {
        if self.program.doubts.len() < MOST_KEPT {
            self.program.doubts.push(Doubt { line: line.number, what: what() });
        }
    }

    fn set_modes(&mut self, line: &Line) {
        let modes = &mut self.modes;
        modes.inches = line.code(Group::Units).map_or(modes.inches, |code| code == 200 || code == 700);
        modes.incremental = line.code(Group::Distance).map_or(modes.incremental, |code| code == 910);
        modes.absolute_centres = line.code(Group::ArcDistance).map_or(modes.absolute_centres, |code| code == 901);
        self.plane = line.code(Group::Plane).unwrap_or(self.plane);
        self.motion = line.code(Group::Motion).or(self.motion);
        self.feed = line.value(b'F').map(|feed| feed * self.modes.millimetres()).or(self.feed);
    }

    fn set_spindle(&mut self, line: &Line) {
        self.speed = line.value(b'S').or(self.speed);
        let speeds = &mut self.program.speeds;
        if let Some(speed) = line.value(b'S').filter(|speed| *speed > 0.0 && !speeds.contains(speed)) {
            speeds.extend((speeds.len() < MOST_KEPT).then_some(speed));
        }
        if let Some(code) = line.code(Group::Spindle) {
            self.spindle_on = code != 50;
            self.program.reversed = if self.spindle_on { code == 40 } else { self.program.reversed };
        }
    }

    fn note_change(&mut self, line: &Line) {
        if self.has_cut && !std::mem::replace(&mut self.tooling.changed, true) {
            self.program.tool_changes.push(line.number);
        }
    }

    fn change_tool(&mut self, line: &Line) {
        let tooling = &mut self.tooling;
        let comment = line.text.trim_ascii();
        if comment.get(..6).is_some_and(|start| start.eq_ignore_ascii_case(b"(tool ")) && tooling.comment != comment {
            tooling.comment = comment.to_vec();
            tooling.comment_changed = true;
        }
        let is_m61 = line.code(Group::ToolChange) == Some(610);
        tooling.selected = line.value(if is_m61 { b'Q' } else { b'T' }).or(tooling.selected);
        let is_m6 = line.code(Group::ToolChange) == Some(60);
        tooling.uses_m6 |= is_m6;
        // Without M6 in a program, a T word is all that there is to tell of a change by hand.
        if is_m6 || is_m61 || (!tooling.uses_m6 && line.value(b'T').is_some()) {
            let is_same = tooling.selected.is_some() && tooling.loaded == tooling.selected;
            tooling.loaded = tooling.selected;
            if !is_same {
                self.note_change(line);
            }
        }
        if is_m6 {
            self.at[2] = f64::NAN;
            self.spindle_on = false;
        }
    }

    /// The operator may do anything while the program waits.
    fn pause(&mut self, code: Code, line: &Line) {
        if self.tooling.comment_changed {
            self.note_change(line);
        } else if self.has_cut && !self.tooling.changed {
            self.doubt(line, || format!("M{}, a pause in which the tool or an offset may be changed,", code / 10));
        }
    }

    fn set_offsets(&mut self, line: &Line) -> Result<(), String> {
        if let Some(code) = line.code(Group::LengthOffset) {
            let offset = if code == 490 { Some(0.0) } else { line.value(b'H').or(self.tooling.loaded) };
            let before = std::mem::replace(&mut self.tooling.length_offset, offset);
            if self.has_cut && !self.tooling.changed && before != offset && (code == 430 || before.is_some()) {
                self.doubt(line, || "a new tool length offset".to_owned());
            }
        }
        if let Some(code) = line.code(Group::WorkOffset) {
            let p_is_taken = line.takes_p || line.code(Group::OneLine) == Some(40) || self.turns(line);
            let offset = (code, line.value(b'P').filter(|_| !p_is_taken || code == 541));
            // A program that has cut without naming its offset is most likely in the first.
            if self.work_offset.replace(offset).unwrap_or((540, None)) != offset {
                if self.has_cut {
                    return Err(format!("G{}: a second work offset is not supported", f64::from(code) / 10.0));
                }
                self.at = [f64::NAN; 3];
            }
        }
        Ok(())
    }

    fn note_unknown(&mut self, line: &Line) {
        if line.text.trim_ascii_start().starts_with(b"/") {
            self.doubt(line, || "a line that the block delete switch may skip".to_owned());
        }
        if !self.has_cut {
            return;
        }
        let has_p_code = line.takes_p || line.code(Group::OneLine).or(line.code(Group::WorkOffset)).is_some();
        let is_stray = |letter: &u8| match letter {
            b'P' => !has_p_code && self.motion < Some(20),
            b'Q' => !line.takes_p && line.code(Group::ToolChange).is_none(),
            b'H' => line.code(Group::LengthOffset).is_none(),
            _ => true,
        };
        let stray = b"DHLOPQ".iter().filter(|&&letter| line.value(letter).is_some()).find(|letter| is_stray(letter));
        let stray = stray.map(|&letter| format!("{}, which no code on its line takes,", char::from(letter)));
        if let Some(what) = line.unknown.clone().or(stray) {
            self.doubt(line, || what);
        }
    }

    /// Whether `line` is an arc.
    fn turns(&self, line: &Line) -> bool {
        self.motion >= Some(20) && b"IJR".iter().any(|&letter| line.value(letter).is_some())
    }

    fn go(&mut self, line: &Line) -> Result<(), String> {
        let length = |letter: u8| line.value(letter).map(|value| value * self.modes.millimetres());
        let mut axes = [b'X', b'Y', b'Z'].map(length);
        let centre = Centre { i: length(b'I'), j: length(b'J'), radius: length(b'R') };
        let turns = self.turns(line);
        let dwells = line.code(Group::OneLine) == Some(40);
        if dwells && line.value(b'P').is_none() {
            // Fanuc gives a dwell's seconds as X.
            if line.code(Group::Motion).is_some() || axes[1..].iter().any(Option::is_some) {
                return Err("G4 has no P, so its time cannot be told from the move on its line".to_owned());
            }
            axes[0] = None;
        }
        if let Some(code @ (280 | 300 | 530)) = line.code(Group::OneLine) {
            return self.go_home(code, axes, line);
        }
        if axes.iter().all(Option::is_none) && !turns {
            return Ok(());
        }
        if let Some(code) = line.takes_axes.filter(|_| line.code(Group::Motion).is_none()) {
            return Err(format!("G{code} with coordinates is not supported"));
        }
        if turns && line.value(b'K').is_some_and(|k| k != 0.0) && axes[2].is_none() {
            return Err("K on a level arc is not supported".to_owned());
        }
        let laps = line.value(b'P').filter(|_| turns);
        if laps.is_some() && (dwells || line.takes_p) {
            return Err("P may be the arc's turns, or belong to another code on its line".to_owned());
        }
        let motion = self.motion.ok_or("coordinates come before any of G0 to G3")?;
        self.travel(motion, self.target(axes), centre, laps.unwrap_or(1.0), line.number)
    }

    fn target(&self, axes: [Option<f64>; 3]) -> Xyz {
        let moved = |axis: usize, value: f64| if self.modes.incremental { self.at[axis] + value } else { value };
        [0, 1, 2].map(|axis| axes[axis].map_or(self.at[axis], |value| moved(axis, value)))
    }

    /// G28, G30 and G53 go to places in machine coordinates, which the program does not give.
    fn go_home(&mut self, code: Code, mut axes: [Option<f64>; 3], line: &Line) -> Result<(), String> {
        if axes.iter().all(Option::is_none) {
            axes = [(code != 530).then_some(f64::NAN); 3];
        } else if code != 530 {
            self.travel(0, self.target(axes), Centre::default(), 1.0, line.number)?;
        }
        if axes[..2].iter().any(Option::is_some) && self.at[2] < self.top {
            return Err("a move across to machine coordinates while the tool is down is not supported".to_owned());
        }
        (0..3).filter(|&axis| axes[axis].is_some()).for_each(|axis| self.at[axis] = f64::NAN);
        Ok(())
    }

    fn travel(&mut self, motion: Code, to: Xyz, centre: Centre, laps: f64, line: usize) -> Result<(), String> {
        if to.iter().any(|value| value.abs() > limits::COORDINATE) {
            return Err(format!("a coordinate is past the limit of {} mm", limits::COORDINATE));
        }
        let valid_feed = self.feed.filter(|feed| (1e-3..1e9).contains(feed));
        let feed = if motion == 0 { None } else { Some(valid_feed.ok_or("this move has no valid feed")?) };
        let mut from = std::mem::replace(&mut self.at, to);
        let placed = |at: Xyz| !at[0].is_nan() && !at[1].is_nan();
        let unknown = !placed(from) || to[2].is_nan();
        if unknown && motion > 0 && (motion > 10 || to[2] < self.top || to[2].is_nan() && placed(from)) {
            return Err("the tool cuts before its X, Y and Z are known".to_owned());
        }
        if !placed(from) {
            from = [to[0], to[1], f64::NAN];
        }
        let mut bend = None;
        if motion > 10 {
            if self.plane != 170 {
                return Err(format!("arcs in the G{} plane are not supported", self.plane / 10));
            }
            bend = Some(arcs::bend(flat(from), flat(to), centre, self.modes, motion == 20, laps)?);
        }
        let block = Block { from, to, bend, feed, line, spinning: self.spindle_on && self.speed != Some(0.0) };
        if placed(to) && !to[2].is_nan() && (from[2].is_nan() || block.length() > 1e-9) {
            self.add(block);
        } else if let Some(feed) = feed {
            self.program.unplaced_feeds.push((line, feed / self.modes.millimetres()));
        }
        Ok(())
    }

    fn add(&mut self, block: Block) {
        self.program.blocks.push(block);
        self.program.modes.push(self.modes);
        if block.to[2] < self.top {
            self.has_cut = true;
            self.tooling.changed = false;
            self.tooling.comment_changed = false;
        }
    }
}
