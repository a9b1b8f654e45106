//! What a controller holds between lines, and what each line does to it, in the order that RS274 lays down.

use super::arcs::{self, Centre};
use super::cycles::{Cycle, Holes};
use super::line::{Code, Group, Line};
use super::offsets::{Offsets, Whereabouts};
use super::tooling::Tooling;
use super::{Assumed, Compensation, Doubt, Modes, Program, Units};
use crate::geometry::Bend;
use crate::program::block::Block;
use crate::support::limits;
use glam::DVec3;

/// No more doubts are kept.
const MOST_KEPT: usize = 8;

pub(super) struct State {
    pub program: Program,
    top: f64,
    modes: Modes,
    knows_units: bool,
    /// NaN where it is not known yet.
    at: DVec3,
    motion: Code,
    cycle: Cycle,
    /// G99.
    stays_low: bool,
    feed: Option<f64>,
    plane: Code,
    offsets: Offsets,
    tooling: Tooling,
    spindle_on: bool,
    speed: Option<f64>,
    has_cut: bool,
}

impl State {
    pub fn new(program: Program, Assumed { top, units }: Assumed) -> Self {
        Self {
            program,
            top,
            modes: Modes {
                inches: units == Some(Units::Inches),
                ..Modes::default()
            },
            knows_units: units.is_some(),
            at: DVec3::NAN,
            // Controllers start in G0.
            motion: 0,
            cycle: Cycle::default(),
            stays_low: false,
            feed: None,
            plane: 170,
            offsets: Offsets::default(),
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
        self.set_compensation(line)?;
        self.note_unknown(line);
        self.check_lengths(line)?;
        self.go(line)?;
        if let Some(code @ (0 | 10 | 600)) = line.code(Group::Stop) {
            self.pause(code, line);
        }
        Ok(matches!(line.code(Group::Stop), Some(20 | 300)))
    }

    /// The program, which has a tool even if it cuts nothing.
    pub fn finish(mut self) -> Program {
        if self.program.tools.is_empty() {
            self.tooling
                .cut(1, self.modes.millimetres(), self.speed, &mut self.program);
        }
        self.program
    }

    fn doubt(&mut self, line: &Line, what: impl FnOnce() -> String) {
        if self.program.doubts.len() < MOST_KEPT {
            self.program.doubts.push(Doubt {
                line: line.number,
                what: what(),
            });
        }
    }

    fn set_modes(&mut self, line: &Line) {
        self.knows_units |= line.code(Group::Units).is_some();
        let modes = &mut self.modes;
        modes.inches = line
            .code(Group::Units)
            .map_or(modes.inches, |code| code == 200 || code == 700);
        modes.incremental = line
            .code(Group::Distance)
            .map_or(modes.incremental, |code| code == 910);
        modes.absolute_centres = line
            .code(Group::ArcDistance)
            .map_or(modes.absolute_centres, |code| code == 901);
        self.plane = line.code(Group::Plane).unwrap_or(self.plane);
        let after_cycle = line
            .code(Group::EndOfCycle)
            .filter(|_| self.is_in_cycle())
            .map(|_| 0);
        self.motion = line
            .code(Group::Motion)
            .or(after_cycle)
            .unwrap_or(self.motion);
        self.stays_low = line
            .code(Group::CycleReturn)
            .map_or(self.stays_low, |code| code == 990);
        if !self.is_in_cycle() {
            self.cycle = Cycle::default();
        }
        self.feed = line
            .value(b'F')
            .map(|feed| feed * self.modes.millimetres())
            .or(self.feed);
    }

    fn set_spindle(&mut self, line: &Line) {
        self.speed = line.value(b'S').or(self.speed);
        if let Some(code) = line.code(Group::Spindle) {
            self.spindle_on = code != 50;
            self.modes.reversed = code == 40;
        }
    }

    fn change_tool(&mut self, line: &Line) {
        self.tooling.obey(line, &self.program);
        if line.code(Group::ToolChange) == Some(60) {
            // Not every machine moves for a change, so a tool that is down is taken to stay there.
            if self.at.z >= self.top {
                self.at.z = f64::NAN;
            }
            self.spindle_on = false;
        }
    }

    /// The operator may do anything while the program waits.
    fn pause(&mut self, code: Code, line: &Line) {
        if self.tooling.comment_changed {
            self.tooling.note_change(line, &self.program);
        } else if self.has_cut && !self.tooling.is_changed() {
            self.doubt(line, || {
                format!(
                    "M{}, a pause in which the tool or an offset may be changed,",
                    code / 10
                )
            });
        }
    }

    fn set_offsets(&mut self, line: &Line) -> Result<(), String> {
        if let Some(code) = line.code(Group::LengthOffset) {
            let offset = if code == 490 {
                Some(0.0)
            } else {
                line.value(b'H').or(self.tooling.loaded)
            };
            let before = std::mem::replace(&mut self.tooling.length_offset, offset);
            self.modes.length_offset = if code == 490 {
                None
            } else {
                offset.map(|number| number as u32)
            };
            if self.has_cut
                && !self.tooling.is_changed()
                && before != offset
                && (code == 430 || before.is_some())
            {
                self.doubt(line, || "a new tool length offset".to_owned());
            }
        }
        if let Some(code) = line.code(Group::WorkOffset) {
            let p_is_taken =
                line.takes_p || line.code(Group::OneLine) == Some(40) || self.turns(line);
            let offset = (
                code,
                line.value(b'P').filter(|_| !p_is_taken || code == 541),
            );
            self.offsets.select(
                offset,
                Whereabouts {
                    at: &mut self.at,
                    has_cut: self.has_cut,
                },
            )?;
        }
        if line.code(Group::OneLine) == Some(921) && !self.offsets.clear_local() && self.has_cut {
            self.doubt(line, || {
                "G92.1, which clears an offset that the program does not give,".to_owned()
            });
        }
        Ok(())
    }

    fn set_compensation(&mut self, line: &Line) -> Result<(), String> {
        let Some(code) = line.code(Group::Compensation) else {
            return Ok(());
        };
        let is_given = code % 10 == 1;
        let word = line.value(b'D');
        if code != 400 && (self.plane != 170 || (is_given && word.is_none())) {
            return Err(
                "cutter compensation is supported only in G17, and G41.1 and G42.1 need D"
                    .to_owned(),
            );
        }
        if code != 400
            && !is_given
            && word.is_some_and(|number| number != 0.0 && Some(number) != self.tooling.loaded)
        {
            self.doubt(line, || {
                "cutter compensation by another number than the tool's".to_owned()
            });
        }
        let radius = word
            .filter(|&word| is_given || word == 0.0)
            .map(|diameter| diameter * self.modes.millimetres() / 2.0);
        self.modes.compensation = (code != 400).then_some(Compensation {
            left: code < 420,
            radius,
        });
        Ok(())
    }

    fn note_unknown(&mut self, line: &Line) {
        if line.text.trim_ascii_start().starts_with(b"/") {
            self.doubt(line, || {
                "a line that the block delete switch may skip".to_owned()
            });
        }
        if !self.has_cut {
            return;
        }
        let has_p_code = line.takes_p
            || line
                .code(Group::OneLine)
                .or(line.code(Group::WorkOffset))
                .is_some();
        let is_stray = |letter: &u8| match letter {
            b'P' => !has_p_code && self.motion < 20,
            b'Q' => !line.takes_p && line.code(Group::ToolChange).is_none() && !self.is_in_cycle(),
            b'L' => line.code(Group::OneLine) != Some(100) && !self.is_in_cycle(),
            b'D' => line.code(Group::Compensation).is_none(),
            b'H' => line.code(Group::LengthOffset).is_none(),
            _ => true,
        };
        let stray = b"DHLOPQ"
            .iter()
            .filter(|&&letter| line.value(letter).is_some())
            .find(|letter| is_stray(letter));
        let stray = stray
            .map(|&letter| format!("{}, which no code on its line takes,", char::from(letter)));
        if let Some(what) = line.unknown.clone().or(stray) {
            self.doubt(line, || what);
        }
    }

    /// Refuses a length whose unit is not known, and notes one without a point.
    fn check_lengths(&mut self, line: &Line) -> Result<(), String> {
        // Fanuc gives a dwell's time as X.
        if line.code(Group::OneLine) == Some(40) && line.value(b'P').is_none() {
            return Ok(());
        }
        let is_a_length = |letter: u8| match letter {
            b'Q' => self.is_in_cycle(),
            b'K' => !self.is_in_cycle(),
            b'R' => !line.takes_p,
            _ => true,
        };
        if let Some(&(_, value)) = line
            .no_points
            .iter()
            .find(|(letter, _)| is_a_length(*letter))
        {
            self.program.no_point.get_or_insert((line.number, value));
        }
        if !self.knows_units
            && b"XYZ"
                .iter()
                .any(|&letter| line.value(letter).is_some_and(|value| value != 0.0))
        {
            return Err(
                "no G20 or G21, or UNITS in APT, comes before this move; give --program-units mm or inch".to_owned()
            );
        }
        Ok(())
    }

    /// Whether `line` is an arc.
    fn turns(&self, line: &Line) -> bool {
        matches!(self.motion, 20 | 30) && b"IJKR".iter().any(|&letter| line.value(letter).is_some())
    }

    fn is_in_cycle(&self) -> bool {
        self.motion > 30
    }

    fn lengths(&self, line: &Line, letters: &[u8; 3]) -> [Option<f64>; 3] {
        letters.map(|letter| {
            line.value(letter)
                .map(|value| value * self.modes.millimetres())
        })
    }

    fn go(&mut self, line: &Line) -> Result<(), String> {
        let mut axes = self.lengths(line, b"XYZ");
        if let Some(code @ (100 | 520 | 920)) = line.code(Group::OneLine) {
            return self.offsets.set(
                code,
                line,
                axes,
                Whereabouts {
                    at: &mut self.at,
                    has_cut: self.has_cut,
                },
            );
        }
        let turns = self.turns(line);
        let dwells = line.code(Group::OneLine) == Some(40);
        if dwells && line.value(b'P').is_none() {
            // Fanuc gives a dwell's seconds as X.
            if line.code(Group::Motion).is_some() || axes[1..].iter().any(Option::is_some) {
                return Err(
                    "G4 has no P, so its time cannot be told from the move on its line".to_owned(),
                );
            }
            axes[0] = None;
        }
        if let Some(code @ (280 | 300 | 530)) = line.code(Group::OneLine) {
            return self.go_home(code, axes, line);
        }
        if self.is_in_cycle() {
            self.cycle.note(line, self.modes.millimetres());
        }
        let begins_cycle = self.is_in_cycle() && line.code(Group::Motion).is_some();
        if axes.iter().all(Option::is_none) && !turns && !begins_cycle {
            return Ok(());
        }
        if let Some(code) = line
            .takes_axes
            .filter(|_| line.code(Group::Motion).is_none())
        {
            return Err(format!("G{code} with coordinates is not supported"));
        }
        if turns && line.value(b'P').is_some() && (dwells || line.takes_p) {
            return Err(
                "P may be the arc's turns, or belong to another code on its line".to_owned(),
            );
        }
        self.modes.in_cycle = self.is_in_cycle();
        self.modes.whole = self.is_in_cycle()
            || self.offsets.shift() != DVec3::ZERO
            || (turns && self.plane != 170);
        match self.motion {
            0 | 10 => self.travel(self.target(axes), self.motion == 10, None, line.number),
            20 | 30 => self.turn(axes, line),
            _ => self.drill(axes, line),
        }
    }

    fn turn(&mut self, axes: [Option<f64>; 3], line: &Line) -> Result<(), String> {
        let (from, to) = (self.at, self.target(axes));
        if from.is_nan() {
            return Err(self.unplaced());
        }
        let plane = arcs::axes_of(self.plane);
        let shift = if self.modes.absolute_centres {
            self.offsets.shift()
        } else {
            DVec3::ZERO
        };
        let words = self.lengths(line, b"IJK");
        let [i, j, along_axis] = plane.map(|axis| words[axis].map(|value| value + shift[axis]));
        if along_axis.is_some_and(|value| value != 0.0) && axes[plane[2]].is_none() {
            return Err(format!(
                "{} on an arc in G{} is not supported",
                ['I', 'J', 'K'][plane[2]],
                self.plane / 10
            ));
        }
        let centre = Centre {
            i,
            j,
            radius: line
                .value(b'R')
                .map(|radius| radius * self.modes.millimetres()),
        };
        let [start, end] = [from, to].map(|at| arcs::seen_in(plane, at));
        let bend = arcs::bend(
            start,
            end,
            centre,
            self.modes,
            self.motion == 20,
            line.value(b'P').unwrap_or(1.0),
        )?;
        match self.plane {
            170 => self.travel(to, true, Some(bend), line.number),
            _ => arcs::chords(from, to, bend, plane)
                .try_for_each(|to| self.travel(to, true, None, line.number)),
        }
    }

    fn drill(&mut self, axes: [Option<f64>; 3], line: &Line) -> Result<(), String> {
        if self.plane != 170 {
            return Err(format!(
                "a drilling cycle in G{} is not supported",
                self.plane / 10
            ));
        }
        let DVec3 { x, y, .. } = self.target(axes);
        let holes = Holes {
            first: [x, y],
            pitch: [0, 1].map(|axis| axes[axis].filter(|_| self.modes.incremental).unwrap_or(0.0)),
            zero: (!self.modes.incremental).then(|| self.offsets.shift()[2]),
            stays_low: self.stays_low,
        };
        let strokes = self.cycle.strokes(self.motion, line, self.at, &holes)?;
        strokes
            .into_iter()
            .try_for_each(|(to, is_fed)| self.travel(to, is_fed, None, line.number))
    }

    fn unplaced(&self) -> String {
        match self.at.to_array().map(f64::is_nan) {
            [false, true, _] if self.plane == 180 => {
                "there is no Y, and turning programs are not supported".to_owned()
            }
            _ => "the tool cuts before its X, Y and Z are known".to_owned(),
        }
    }

    fn target(&self, axes: [Option<f64>; 3]) -> DVec3 {
        let origin = if self.modes.incremental {
            self.at
        } else {
            self.offsets.shift()
        };
        let moved = |axis: usize, value: f64| origin[axis] + value;
        [0, 1, 2]
            .map(|axis| axes[axis].map_or(self.at[axis], |value| moved(axis, value)))
            .into()
    }

    /// G28, G30 and G53 go to places in machine coordinates, which the program does not give.
    fn go_home(
        &mut self,
        code: Code,
        mut axes: [Option<f64>; 3],
        line: &Line,
    ) -> Result<(), String> {
        if axes.iter().all(Option::is_none) {
            axes = [(code != 530).then_some(f64::NAN); 3];
        } else if code != 530 {
            self.travel(self.target(axes), false, None, line.number)?;
        }
        if axes[..2].iter().any(Option::is_some) && self.at.z < self.top {
            return Err(
                "a move across to machine coordinates while the tool is down is not supported"
                    .to_owned(),
            );
        }
        (0..3)
            .filter(|&axis| axes[axis].is_some())
            .for_each(|axis| self.at[axis] = f64::NAN);
        Ok(())
    }

    fn travel(
        &mut self,
        to: DVec3,
        is_fed: bool,
        bend: Option<Bend>,
        line: usize,
    ) -> Result<(), String> {
        if to.abs().cmpgt(DVec3::splat(limits::COORDINATE)).any() {
            return Err(format!(
                "a coordinate is past the limit of {} mm",
                limits::COORDINATE
            ));
        }
        if self.program.blocks.len() >= limits::BLOCKS {
            return Err(format!(
                "the program is past the limit of {} blocks",
                limits::BLOCKS
            ));
        }
        let valid_feed = self.feed.filter(|feed| (1e-3..1e9).contains(feed));
        let feed = if is_fed {
            Some(valid_feed.ok_or("this move has no valid feed")?)
        } else {
            None
        };
        let mut from = std::mem::replace(&mut self.at, to);
        let placed = |at: DVec3| !at.x.is_nan() && !at.y.is_nan();
        let unknown = !placed(from) || to.z.is_nan();
        if unknown && is_fed && (to.z < self.top || to.z.is_nan() && placed(from)) {
            return Err(self.unplaced());
        }
        if !placed(from) {
            from = to.with_z(f64::NAN);
        }
        let block = Block {
            from,
            to,
            bend,
            feed,
            line,
            spinning: self.spindle_on && self.speed != Some(0.0),
        };
        if placed(to) && !to.z.is_nan() && (from.z.is_nan() || block.length() > 1e-9) {
            self.add(block);
        } else if let Some(feed) = feed {
            self.program
                .unplaced_feeds
                .push((line, feed / self.modes.millimetres()));
        }
        Ok(())
    }

    fn add(&mut self, block: Block) {
        self.program.blocks.push(block);
        self.program.modes.push(self.modes);
        if block.to.z < self.top {
            self.has_cut = true;
            self.tooling.cut(
                block.line,
                self.modes.millimetres(),
                self.speed,
                &mut self.program,
            );
        }
    }
}
