//! Writes moves and comments as lines of G-code.

use super::apt::record;
use super::cycles::{self, Cycle, Hole};
use super::post::CHORD_TOLERANCE;
use super::words::push_number;
use super::{Post, Precision, Units};
use crate::geometry::Bend;
use crate::program::block::Block;
use crate::program::toolpath::{Role, Section, Toolpath};
use crate::setup::ToolType;
use glam::DVec3;
use kurbo::Vec2;

/// A flatter arc, mm, is written as lines: Grbl's single precision cannot place its centre.
const LARGEST_RADIUS: f64 = 2000.0;
/// An arc whose ends are closer than this many last digits is written as a line, lest it be read as a full circle.
const SHORTEST_CHORD: f64 = 10.0;
/// Grbl reads lines of 80 characters.
const LONGEST_COMMENT: usize = 70;
/// Most moves take fewer bytes than this.
const USUAL_LINE: usize = 48;

pub(super) struct Writer<'a> {
    post: &'a Post,
    precision: Precision,
    pub text: String,
    lines: usize,
    /// The position as written, in last digits.
    at: [Option<i64>; 3],
    feed: Option<i64>,
}

impl<'a> Writer<'a> {
    /// All tools get the digits of the smallest, so that a floor which they share is rounded to one height.
    pub fn new(post: &'a Post, toolpath: &Toolpath) -> Self {
        let text = String::with_capacity(USUAL_LINE * toolpath.moves().count());
        let smallest = toolpath
            .sections
            .iter()
            .map(|section| section.tool.diameter)
            .fold(f64::MAX, f64::min);
        Self {
            post,
            precision: post.precision(smallest / 2.0),
            text,
            lines: 0,
            at: [None; 3],
            feed: None,
        }
    }

    pub fn line(&mut self, line: &str) {
        self.text.push_str(line);
        self.text.push('\n');
        self.lines += 1;
    }

    /// The label comes first so that a name cannot start a comment that LinuxCNC acts on, such as `MSG,`.
    /// Brackets would end the comment, `%` the program, and Grbl obeys `!`, `?`, `~` and high bytes even here.
    pub fn comment(&mut self, label: &str, name: Option<&str>) {
        let text = name.map_or_else(|| label.to_owned(), |name| format!("{label} - {name}"));
        let plain = text.chars().map(|c| {
            if c.is_ascii_alphanumeric() || " .,-=/+".contains(c) {
                c
            } else {
                '_'
            }
        });
        let plain: String = plain.take(LONGEST_COMMENT).collect();
        let dialect = self.post.dialect();
        let plain = if dialect.is_upper_case {
            plain.to_uppercase()
        } else {
            plain
        };
        self.line(&if dialect.is_apt {
            format!("$$ {plain}")
        } else {
            format!("({plain})")
        });
    }

    fn word(&mut self, letter: char, count: i64, decimals: u32) {
        self.text.push(' ');
        self.text.push(letter);
        push_number(
            &mut self.text,
            count,
            decimals,
            self.post.dialect().needs_points,
        );
    }

    fn digits(&self, length: f64) -> i64 {
        (length / self.precision.unit).round() as i64
    }

    /// Takes nothing for granted of the position or the feed.
    pub fn start_afresh(&mut self) {
        self.at = [None; 3];
        self.feed = None;
    }

    /// A rapid along the axes that are given, which also takes up a tool's `length_offset`.
    pub fn rapid(&mut self, to: [Option<f64>; 3], length_offset: Option<u32>) {
        let to = to.map(|value| value.map(|value| self.digits(value)));
        if to
            .iter()
            .zip(self.at)
            .all(|(&to, at)| to.is_none() || to == at)
        {
            return;
        }
        self.text.push_str("G0");
        self.text
            .extend(length_offset.map(|number| format!(" G43 H{number}")));
        for (axis, letter) in ['X', 'Y', 'Z'].into_iter().enumerate() {
            if let Some(digits) = to[axis] {
                self.at[axis] = Some(digits);
                self.word(letter, digits, self.precision.decimals);
            }
        }
        self.line("");
    }

    /// A rapid to `z` in machine coordinates, rounded down so as to stay within the travel.
    pub fn rapid_on_the_machine(&mut self, z: f64) {
        self.text.push_str("G53 G0");
        self.word(
            'Z',
            (z / self.precision.unit + 1e-6).floor() as i64,
            self.precision.decimals,
        );
        self.line("");
    }

    /// Writes the `blocks` of `section`. Returns the first line of each, and then the line after the last.
    pub fn moves(&mut self, section: &Section, blocks: &[Block]) -> Vec<usize> {
        let mut starts = Vec::with_capacity(blocks.len() + 1);
        let has_cycles = self.post.writes_cycles() && section.tool.tool_type == ToolType::Drill;
        let mut running = None;
        while let Some(block) = blocks.get(starts.len()) {
            // A running cycle moves over to its next hole by itself.
            let over = usize::from(running.is_some() && block.rise() == 0.0);
            let hole = has_cycles
                .then(|| cycles::hole(&blocks[starts.len() + over..]))
                .flatten();
            if running.is_some() && hole.as_ref().map(|hole| hole.cycle) != running {
                self.line("G80");
                running = None;
            } else if let Some(hole) = hole {
                starts.extend(std::iter::repeat_n(self.lines + 1, over + hole.count));
                self.drill(&hole, running.replace(hole.cycle).is_none());
            } else {
                let role = section.moves[starts.len()].role;
                starts.push(self.lines + 1);
                self.block(block, role, section);
            }
        }
        running.inspect(|_| self.line("G80"));
        starts.push(self.lines + 1);
        starts
    }

    fn drill(&mut self, hole: &Hole, is_first: bool) {
        let Cycle {
            retract,
            bottom,
            peck,
            feed,
            ..
        } = hole.cycle;
        let start = self.text.len();
        let mut words = vec![('X', hole.at.x), ('Y', hole.at.y)];
        if is_first {
            self.text
                .push_str(if peck.is_some() { "G98 G83" } else { "G98 G81" });
            words.extend(
                [('Z', bottom), ('R', retract)]
                    .into_iter()
                    .chain(peck.map(|peck| ('Q', peck))),
            );
        }
        words.into_iter().for_each(|(letter, length)| {
            self.word(letter, self.digits(length), self.precision.decimals)
        });
        if is_first {
            self.feed = Some(self.hundredths(feed));
            self.word('F', self.hundredths(feed), 2);
        } else {
            self.text.remove(start);
        }
        self.at[..2].copy_from_slice(
            &[hole.at.x, hole.at.y]
                .map(|length| Some((length / self.precision.unit).round() as i64)),
        );
        self.line("");
    }

    fn hundredths(&self, feed: f64) -> i64 {
        ((feed / self.post.units.millimetres() * 100.0 + 1e-6) as i64).max(1)
    }

    fn block(&mut self, block: &Block, role: Role, section: &Section) {
        let Some(bend) = block
            .bend
            .filter(|bend| !self.post.arcs || bend.radii[0] > LARGEST_RADIUS)
        else {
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
            true => block
                .chords(sag.max(self.precision.unit / 2.0).min(CHORD_TOLERANCE))
                .max(by_turn.ceil() as usize),
            false => block.chords(CHORD_TOLERANCE),
        };
        for index in 1..=count {
            self.motion(block.at(index as f64 / count as f64).0, None, block.feed);
        }
    }

    pub fn motion(&mut self, to: DVec3, bend: Option<Bend>, feed: Option<f64>) {
        let (to, decimals) = (
            to.to_array().map(|value| self.digits(value)),
            self.precision.decimals,
        );
        if to.map(Some) == self.at {
            return;
        }
        let chord = self.at[0].zip(self.at[1]).map_or(Vec2::ZERO, |(x, y)| {
            Vec2::new((to[0] - x) as f64, (to[1] - y) as f64)
        });
        let bulges = |bend: &Bend| chord.length() * bend.sweep.abs() / 4.0 > 0.5;
        let bend = bend.filter(|bend| chord.length() >= SHORTEST_CHORD && bulges(bend));
        // The centre comes from the rounded ends, so that both radii agree to the last digit.
        let centre = bend
            .map(|bend| ((chord + chord.turn_90() / libm::tan(bend.sweep / 2.0)) / 2.0).round());
        let hundredths = feed.map(|feed| self.hundredths(feed));
        let new_feed = hundredths.filter(|&new| self.feed.replace(new) != Some(new));
        if self.post.dialect().is_apt {
            match new_feed {
                Some(feed) if self.post.units == Units::Inches => {
                    self.line(&record("FEDRAT/IPM,", [feed], 2))
                }
                Some(feed) => self.line(&record("FEDRAT/MMPM,", [feed], 2)),
                None if feed.is_none() => self.line("RAPID"),
                None => {}
            }
            return self.apt_motion(to, bend.zip(centre));
        }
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
        if let Some(centre) = centre {
            self.word('I', centre.x as i64, decimals);
            self.word('J', centre.y as i64, decimals);
        }
        if let Some(hundredths) = new_feed {
            self.word('F', hundredths, 2);
        }
        self.line("");
    }

    /// An `arc` comes with its centre, from where the tool is.
    fn apt_motion(&mut self, to: [i64; 3], arc: Option<(Bend, Vec2)>) {
        let decimals = self.precision.decimals;
        let [x, y, z] =
            std::mem::replace(&mut self.at, to.map(Some)).map(Option::unwrap_or_default);
        if let Some((bend, centre)) = arc {
            let axis = 10i64.pow(decimals) * bend.sweep.signum() as i64;
            let figures = [
                x + centre.x as i64,
                y + centre.y as i64,
                z,
                0,
                0,
                axis,
                centre.length().round() as i64,
            ];
            self.line(&record("CIRCLE/", figures, decimals));
        }
        self.line(&record("GOTO/", to, decimals));
    }
}
