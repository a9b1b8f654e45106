//! Writes a toolpath as G-code.

use super::post::CHORD_TOLERANCE;
use super::words::push_number;
use super::{Controller, Post, Precision, Units};
use crate::geometry::Bend;
use crate::job::Coolant;
use crate::program::block::{Block, Xyz};
use crate::program::toolpath::{Role, Section, Toolpath};
use crate::setup::Tool;
use kurbo::Vec2;

/// A flatter arc, mm, is written as lines: Grbl's single precision cannot place its centre.
const LARGEST_RADIUS: f64 = 2000.0;
/// An arc whose ends are closer than this many last digits is written as a line, lest it be read as a full circle.
const SHORTEST_CHORD: f64 = 10.0;
/// Grbl reads lines of 80 characters.
const LONGEST_COMMENT: usize = 70;
/// Most moves take fewer bytes than this.
const USUAL_LINE: usize = 48;

pub(crate) struct Written {
    pub text: String,
    /// For each section, the first line of each move and then the line after the last, counted from 1.
    pub lines: Vec<Vec<usize>>,
}

/// `blocks` holds those of each section.
pub(crate) fn write(toolpath: &Toolpath, blocks: &[Vec<Block>], post: &Post) -> Written {
    let text = String::with_capacity(USUAL_LINE * toolpath.moves().count());
    let mut writer = Writer { post, precision: post.precision(0.0), text, lines: 0, at: [None; 3], feed: None };
    let fanuc = post.controller == Controller::Fanuc;
    if post.controller != Controller::Grbl {
        writer.line("%");
    }
    if fanuc {
        writer.line("O0001");
    }
    writer.comment("pocketmill", post.title.as_deref());
    writer.line(if post.units == Units::Inches { "G20" } else { "G21" });
    writer.line(if fanuc { "G17 G40 G80 G90 G94" } else { "G17 G40 G80 G90 G91.1 G94" });
    writer.line(&format!("G{}", post.work_offset));
    if post.controller == Controller::LinuxCnc {
        // Plain G64 would round corners without limit. Q0 keeps short lines from being merged.
        writer.line(if post.units == Units::Inches { "G64 P0.0001 Q0" } else { "G64 P0.003 Q0" });
    }
    let numbers = tool_numbers(toolpath);
    let changes = fanuc || numbers.windows(2).any(|pair| pair[0] != pair[1]);
    let mut lines = Vec::new();
    for (index, section) in toolpath.sections.iter().enumerate() {
        let new_tool = index == 0 || numbers[index - 1] != numbers[index];
        let load = (new_tool && (changes || section.tool.number.is_some())).then_some(numbers[index]);
        writer.begin(section, load, index.checked_sub(1).map(|before| &toolpath.sections[before]));
        let mut starts = Vec::with_capacity(section.moves.len() + 1);
        for (block, step) in blocks[index].iter().zip(&section.moves) {
            starts.push(writer.lines + 1);
            writer.block(block, step.role, section);
        }
        starts.push(writer.lines + 1);
        lines.push(starts);
    }
    toolpath.sections.last().into_iter().for_each(|last| writer.stop(last));
    writer.line(if fanuc { "M30" } else { "M2" });
    if post.controller != Controller::Grbl {
        writer.line("%");
    }
    Written { text: writer.text, lines }
}

/// Each section's tool number. A tool without one takes the lowest that is free.
fn tool_numbers(toolpath: &Toolpath) -> Vec<u32> {
    let tools = || toolpath.sections.iter().map(|section| &section.tool);
    let mut free = (1..).filter(|&number| tools().all(|tool| tool.number != Some(number)));
    let mut known: Vec<(&Tool, u32)> = Vec::new();
    for tool in tools() {
        let earlier = known.iter().find(|known| known.0 == tool).map(|known| known.1);
        known.push((tool, tool.number.or(earlier).or_else(|| free.next()).unwrap_or(1)));
    }
    known.into_iter().map(|known| known.1).collect()
}

struct Writer<'a> {
    post: &'a Post,
    precision: Precision,
    text: String,
    lines: usize,
    /// The position as written, in last digits.
    at: [Option<i64>; 3],
    feed: Option<i64>,
}

impl Writer<'_> {
    fn line(&mut self, line: &str) {
        self.text.push_str(line);
        self.text.push('\n');
        self.lines += 1;
    }

    /// The label comes first so that a name cannot start a comment that LinuxCNC acts on, such as `MSG,`.
    /// Brackets would end the comment, `%` the program, and Grbl obeys `!`, `?`, `~` and high bytes even here.
    fn comment(&mut self, label: &str, name: Option<&str>) {
        let text = name.map_or_else(|| label.to_owned(), |name| format!("{label} - {name}"));
        let plain = text.chars().map(|c| if c.is_ascii_alphanumeric() || " .,-=/+".contains(c) { c } else { '_' });
        let plain: String = plain.take(LONGEST_COMMENT).collect();
        self.line(&format!(
            "({})",
            if self.post.controller == Controller::Fanuc { plain.to_uppercase() } else { plain }
        ));
    }

    fn word(&mut self, letter: char, count: i64, decimals: u32) {
        self.text.push(' ');
        self.text.push(letter);
        push_number(&mut self.text, count, decimals, self.post.controller == Controller::Fanuc);
    }

    fn digits(&self, length: f64) -> i64 {
        (length / self.precision.unit).round() as i64
    }

    fn stop(&mut self, section: &Section) {
        if section.coolant != Coolant::Off {
            self.line("M9");
        }
        self.line("M5");
    }

    /// Loads tool number `load`, if any, starts the spindle and goes to the section's start.
    fn begin(&mut self, section: &Section, load: Option<u32>, before: Option<&Section>) {
        let post = self.post;
        (self.precision, self.at, self.feed) = (post.precision(section.tool.diameter / 2.0), [None; 3], None);
        match before {
            Some(before) if load.is_some() => self.stop(before),
            Some(before) if before.coolant != section.coolant && before.coolant != Coolant::Off => self.line("M9"),
            _ => {}
        }
        if section.name.is_some() {
            self.comment("operation", section.name.as_deref());
        }
        let size = (section.tool.diameter / post.units.millimetres() * 1e4).round() / 1e4;
        self.comment(&format!("tool {size} {} flat end mill", post.units.name()), section.tool.name.as_deref());
        let mut length_offset = String::new();
        if let Some(number) = load {
            if post.home_for_tool_change {
                self.line("G91 G28 Z0");
                self.line("G90");
            }
            if post.controller != Controller::Grbl {
                self.line(&format!("T{number} M6"));
                length_offset = format!(" G43 H{number}");
            } else if before.is_some() {
                // Grbl has no M6, so it pauses for a change by hand.
                self.line("M0");
            }
        }
        self.line(&format!("S{:.0} M3", section.rpm));
        if post.spindle_wait > 0.0 {
            let scale = if post.controller == Controller::Fanuc { 1.0 } else { 1000.0 };
            self.line(&format!("G4 P{}", (post.spindle_wait * 1000.0).round() / scale));
        }
        // Up before across: the tool may start anywhere.
        self.text.push_str(&format!("G0{length_offset}"));
        self.at[2] = Some(self.digits(section.start[2]));
        self.word('Z', self.digits(section.start[2]), self.precision.decimals);
        self.line("");
        self.motion(section.start, None, None);
        match section.coolant {
            Coolant::Flood => self.line("M8"),
            Coolant::Mist => self.line("M7"),
            Coolant::Off => {}
        }
    }

    fn block(&mut self, block: &Block, role: Role, section: &Section) {
        let Some(bend) = block.bend.filter(|bend| !self.post.arcs || bend.radii[0] > LARGEST_RADIUS) else {
            return self.motion(block.to, block.bend, block.feed);
        };
        // A chord leans off the tangent by half its turn, and the engagement with it.
        // Chords much shorter than the tool need not mind: their errors cancel before a tooth feels them.
        let by_turn = (bend.sweep.abs() / (section.engagement / 50.0).to_radians())
            .min(block.flat_length() * 80.0 / section.tool.diameter);
        // Nor may its sag change the load by more than a per cent or two, which matters at small stepovers.
        let sag = 4e-4 * section.tool.diameter * (section.engagement.to_radians() / 2.0).tan();
        // The level lap of a ramp shapes the stock that the first pass meets.
        let cutting = role != Role::Link && block.rise() == 0.0;
        let count = match cutting {
            true => block.chords(sag.max(self.precision.unit / 2.0).min(CHORD_TOLERANCE)).max(by_turn.ceil() as usize),
            false => block.chords(CHORD_TOLERANCE),
        };
        for index in 1..=count {
            self.motion(block.at(index as f64 / count as f64).0, None, block.feed);
        }
    }

    fn motion(&mut self, to: Xyz, bend: Option<Bend>, feed: Option<f64>) {
        let (to, decimals) = (to.map(|value| self.digits(value)), self.precision.decimals);
        if to.map(Some) == self.at {
            return;
        }
        let chord =
            self.at[0].zip(self.at[1]).map_or(Vec2::ZERO, |(x, y)| Vec2::new((to[0] - x) as f64, (to[1] - y) as f64));
        let bulges = |bend: &Bend| chord.length() * bend.sweep.abs() / 4.0 > 0.5;
        let bend = bend.filter(|bend| chord.length() >= SHORTEST_CHORD && bulges(bend));
        self.text.push_str(match (feed, bend) {
            (None, _) => "G0",
            (_, None) => "G1",
            (_, Some(bend)) if bend.sweep < 0.0 => "G2",
            _ => "G3",
        });
        for (axis, letter) in ['X', 'Y', 'Z'].into_iter().enumerate() {
            if self.at[axis].replace(to[axis]) != Some(to[axis]) || (bend.is_some() && axis < 2) {
                self.word(letter, to[axis], decimals);
            }
        }
        if let Some(bend) = bend {
            // The centre comes from the rounded ends, so that both radii agree to the last digit.
            let centre = (chord + chord.turn_90() / libm::tan(bend.sweep / 2.0)) / 2.0;
            self.word('I', centre.x.round() as i64, decimals);
            self.word('J', centre.y.round() as i64, decimals);
        }
        let hundredths = feed.map(|feed| ((feed / self.post.units.millimetres() * 100.0 + 1e-6) as i64).max(1));
        if let Some(hundredths) = hundredths.filter(|&new| self.feed.replace(new) != Some(new)) {
            self.word('F', hundredths, 2);
        }
        self.line("");
    }
}
