//! Everything in a program round its moves: the start, retracts, tool changes and the end.

use super::write::Writer;
use super::{Post, Retract, ToolChange, Units};
use crate::program::block::Block;
use crate::program::toolpath::Coolant;
use crate::program::toolpath::{Section, Toolpath};
use crate::setup::Tool;
use std::collections::BTreeSet;
use std::ops::Range;

#[derive(Default)]
pub(crate) struct Written {
    /// Every file, one after another.
    pub text: String,
    pub files: Vec<File>,
    /// For each section, the first line of each move and then the line after the last, counted from 1.
    pub lines: Vec<Vec<usize>>,
    pub changes_tools: bool,
}

/// One whole program within [`Written::text`].
#[derive(Clone, Debug)]
pub(crate) struct File {
    /// The number of its first tool.
    pub tool: u32,
    pub bytes: Range<usize>,
}

/// What a program must know of the setup and the machine.
pub(crate) struct Preamble {
    /// The Z of the clearance height.
    pub clearance: f64,
    /// The top of Z's travel in machine coordinates, if it is known.
    pub home: Option<f64>,
    /// For the operator, at the start of each file.
    pub notes: Vec<String>,
}

/// `blocks` holds those of each section.
pub(crate) fn write(
    toolpath: &Toolpath,
    blocks: &[Vec<Block>],
    post: &Post,
    preamble: &Preamble,
) -> Written {
    let numbers = tool_numbers(toolpath);
    let parts: Vec<Part> = (toolpath.sections.iter().zip(blocks).zip(numbers))
        .map(|((section, blocks), tool)| Part {
            section,
            blocks,
            tool,
        })
        .collect();
    let tools: Vec<&[Part]> = parts.chunk_by(|a, b| a.tool == b.tool).collect();
    let tools_to_a_file = if post.way_to_change() == ToolChange::Files {
        1
    } else {
        tools.len().max(1)
    };

    let out = Writer::new(post, toolpath);
    let mut frame = Frame {
        out,
        post,
        preamble,
        lines: Vec::new(),
    };
    let mut files = Vec::new();
    for (number, tools) in (post.program_number..).zip(tools.chunks(tools_to_a_file)) {
        let start = frame.out.text.len();
        if post.dialect().is_apt {
            frame.apt_program(tools);
        } else {
            frame.program(number, tools);
        }
        files.push(File {
            tool: tools[0][0].tool,
            bytes: start..frame.out.text.len(),
        });
    }
    Written {
        text: frame.out.text,
        files,
        lines: frame.lines,
        changes_tools: tools.len() > 1,
    }
}

/// Each section's tool number. A tool without one takes the lowest that is free.
pub(crate) fn tool_numbers(toolpath: &Toolpath) -> Vec<u32> {
    let tools: Vec<&Tool> = toolpath
        .sections
        .iter()
        .map(|section| &section.tool)
        .collect();
    let mut free = (1..).filter(|&number| tools.iter().all(|tool| tool.number != Some(number)));
    let mut numbers: Vec<u32> = Vec::new();
    for tool in &tools {
        let earlier = tools
            .iter()
            .zip(&numbers)
            .find(|(other, _)| *other == tool)
            .map(|(_, &number)| number);
        numbers.push(tool.number.or(earlier).or_else(|| free.next()).unwrap_or(1));
    }
    numbers
}

pub(super) struct Part<'a> {
    pub section: &'a Section,
    pub blocks: &'a [Block],
    pub tool: u32,
}

pub(super) struct Frame<'a> {
    pub out: Writer<'a>,
    pub post: &'a Post,
    pub preamble: &'a Preamble,
    pub lines: Vec<Vec<usize>>,
}

impl Frame<'_> {
    /// One program, of the parts that each of its `tools` cuts.
    fn program(&mut self, number: u32, tools: &[&[Part]]) {
        self.open(number, tools);
        self.go_home();
        for (index, parts) in tools.iter().enumerate() {
            for (before, part) in std::iter::once(None)
                .chain(parts.iter().map(Some))
                .zip(*parts)
            {
                self.announce(part.section, before.map(|before| before.section));
                let length_offset = if before.is_none() {
                    self.load(part, index, tools.len())
                } else {
                    None
                };
                self.arrive(part.section, before.is_none(), length_offset);
                self.lines.push(self.out.moves(part.section, part.blocks));
            }
            self.put_away(parts[parts.len() - 1].section);
        }
        self.out.line(self.post.dialect().end);
        self.tape_mark();
    }

    fn tape_mark(&mut self) {
        if self.post.dialect().has_tape_marks {
            self.out.line("%");
        }
    }

    /// Tells the operator how to set up for `tools`.
    pub(super) fn brief(&mut self, tools: &[&[Part]]) {
        let units = self.post.units;
        self.out.comment(
            &format!(
                "units {}, work offset G{}",
                units.name(),
                self.post.work_offset
            ),
            None,
        );
        self.preamble
            .notes
            .iter()
            .for_each(|note| self.out.comment(note, None));
        let mut told = BTreeSet::new();
        for Part { section, tool, .. } in tools
            .iter()
            .map(|parts| &parts[0])
            .filter(|part| told.insert(part.tool))
        {
            let mut line = format!(
                "uses T{tool}, {}",
                section.tool.description(units.millimetres(), units.name())
            );
            if let Some(length) = section.tool.stick_out {
                line += &format!(
                    ", stick-out {}",
                    (length / units.millimetres() * 1e3).round() / 1e3
                );
            }
            self.out.comment(&line, None);
        }
    }

    fn open(&mut self, number: u32, tools: &[&[Part]]) {
        let post = self.post;
        let dialect = post.dialect();
        let inches = post.units == Units::Inches;
        self.tape_mark();
        if dialect.has_program_number {
            self.out.line(&format!("O{:04}", (number - 1) % 9999 + 1));
        }
        self.out.comment("pocketmill", post.title.as_deref());
        self.brief(tools);
        self.out.line(if inches { "G20" } else { "G21" });
        self.out.line(dialect.safe_start);
        self.out.line(&format!("G{}", post.work_offset));
        if let Some(blending) = dialect.blending {
            self.out.line(blending[usize::from(inches)]);
        }
    }

    fn go_home(&mut self) {
        match self.post.way_to_retract() {
            Retract::Clearance => {}
            Retract::G28 => {
                self.out.line("G91 G28 Z0");
                self.out.line("G90");
            }
            Retract::G53 => self
                .out
                .rapid_on_the_machine(self.preamble.home.unwrap_or(self.post.dialect().home)),
        }
    }

    fn announce(&mut self, section: &Section, before: Option<&Section>) {
        if before.is_some_and(|before| {
            before.coolant != section.coolant && before.coolant != Coolant::Off
        }) {
            self.out.line("M9");
        }
        if section.name.is_some() {
            self.out.comment("operation", section.name.as_deref());
        }
        let units = self.post.units;
        let description = section.tool.description(units.millimetres(), units.name());
        self.out
            .comment(&format!("tool {description}"), section.tool.name.as_deref());
    }

    /// Loads the tool that is at `index` among the program's `count`. Returns the length offset that it then needs.
    fn load(&mut self, part: &Part, index: usize, count: usize) -> Option<u32> {
        let post = self.post;
        // A lone tool with no number is the one in the spindle, with the offset that it has.
        let Tool {
            number,
            length_offset,
            ..
        } = part.section.tool;
        if count == 1 && number.or(length_offset).is_none() && !post.dialect().always_loads {
            return None;
        }
        let has_changer = post.dialect().has_changer;
        match post.way_to_change() {
            ToolChange::Pause if index > 0 => self.out.line("M0"),
            ToolChange::Pause => {}
            ToolChange::Files if !has_changer => {}
            ToolChange::M6 | ToolChange::Files => self.out.line(&format!("T{} M6", part.tool)),
        }
        has_changer.then_some(length_offset.unwrap_or(part.tool))
    }

    fn start_spindle(&mut self, section: &Section) {
        self.out.line(&format!("S{:.0} M3", section.rpm));
        let milliseconds = (self.post.seconds_for_spindle() * 1000.0).round();
        if milliseconds > 0.0 {
            self.out.line(&format!(
                "G4 P{}",
                milliseconds * self.post.dialect().dwell / 1000.0
            ));
        }
    }

    /// Goes to the section's start: across and then down from home, and otherwise up first, from wherever the tool is.
    ///
    /// The spindle starts only once the tool is up, since it may have been left touching the stock.
    fn arrive(&mut self, section: &Section, new_tool: bool, length_offset: Option<u32>) {
        let [x, y, z] = section.start;
        self.out.start_afresh();
        if new_tool && self.post.way_to_retract() != Retract::Clearance {
            self.start_spindle(section);
            self.out.rapid([Some(x), Some(y), None], None);
            self.out.rapid([None, None, Some(z)], length_offset);
        } else {
            self.out.rapid(
                [
                    None,
                    None,
                    Some(if new_tool {
                        self.preamble.clearance.max(z)
                    } else {
                        z
                    }),
                ],
                length_offset,
            );
            self.start_spindle(section);
            self.out.rapid([Some(x), Some(y), None], None);
            self.out.rapid([None, None, Some(z)], None);
        }
        match section.coolant {
            Coolant::Flood => self.out.line("M8"),
            Coolant::Mist => self.out.line("M7"),
            Coolant::Off => {}
        }
    }

    /// Stops and retracts the tool that has cut `last`.
    fn put_away(&mut self, last: &Section) {
        if self.post.way_to_retract() == Retract::Clearance {
            self.out.rapid(
                [None, None, Some(self.preamble.clearance.max(last.start[2]))],
                None,
            );
        }
        if last.coolant != Coolant::Off {
            self.out.line("M9");
        }
        self.out.line("M5");
        self.go_home();
    }
}
