//! Writes an APT cutter location file.

use super::Units;
use super::frame::{Frame, Part};
use super::words::push_number;
use crate::program::toolpath::Coolant;
use crate::setup::Tool;
use glam::DVec3;

impl Frame<'_> {
    /// One file, of the parts that each of its `tools` cuts.
    pub(super) fn apt_program(&mut self, tools: &[&[Part]]) {
        self.out.line("PARTNO/POCKETMILL");
        self.out.comment("pocketmill", self.post.title.as_deref());
        self.brief(tools);
        self.out.line(if self.post.units == Units::Inches {
            "UNITS/INCHES"
        } else {
            "UNITS/MM"
        });
        self.out.line("MULTAX/OFF");
        for parts in tools {
            self.out
                .line(&cutter(&parts[0].section.tool, self.post.units));
            self.out.line(&format!("LOADTL/{}", parts[0].tool));
            parts.iter().for_each(|part| self.apt_part(part));
            self.out.line("SPINDL/OFF");
        }
        self.out.line("FINI");
    }

    fn apt_part(
        &mut self,
        Part {
            section, blocks, ..
        }: &Part,
    ) {
        let start = DVec3::from(section.start);
        let clearance = self.preamble.clearance.max(start.z);
        if section.name.is_some() {
            self.out.comment("operation", section.name.as_deref());
        }
        self.out.line(&format!("SPINDL/RPM,{:.0},CLW", section.rpm));
        self.out.start_afresh();
        self.out.motion(start.with_z(clearance), None, None);
        self.out.motion(start, None, None);
        match section.coolant {
            Coolant::Flood => self.out.line("COOLNT/FLOOD"),
            Coolant::Mist => self.out.line("COOLNT/MIST"),
            Coolant::Off => {}
        }
        self.lines.push(self.out.moves(section, blocks));
        self.out.motion(
            blocks
                .last()
                .map_or(start, |last| last.to)
                .with_z(clearance),
            None,
            None,
        );
        if section.coolant != Coolant::Off {
            self.out.line("COOLNT/OFF");
        }
    }
}

fn cutter(tool: &Tool, units: Units) -> String {
    let size = |length: f64| (length / units.millimetres() * 1e6).round() / 1e6;
    let [diameter, corner, height] =
        [tool.diameter, tool.corner_radius, tool.nose().height()].map(size);
    match tool.point() {
        None => format!("CUTTER/{diameter},{corner}"),
        Some(angle) if corner > 0.0 => format!(
            "CUTTER/{diameter},{corner},0,{corner},0,{},{height}",
            angle / 2.0
        ),
        Some(angle) => format!(
            "CUTTER/{diameter},0,{},{height},{},0",
            diameter / 2.0,
            90.0 - angle / 2.0
        ),
    }
}

/// `word` and its `figures`, which are in units of the last of `decimals` places.
pub(super) fn record(word: &str, figures: impl IntoIterator<Item = i64>, decimals: u32) -> String {
    let mut text = word.to_owned();
    for figure in figures {
        text.extend((text.len() > word.len()).then_some(','));
        push_number(&mut text, figure, decimals, false);
    }
    text
}
