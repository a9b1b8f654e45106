//! One page to print and take to the machine.

use super::Preview;
use super::sheet::{ALARM, BLUE, INK, Outline, Sheet, View, WIDTH};
use crate::geometry::region;
use crate::geometry::solid::{FLATNESS, Shadows};
use crate::program::gcode::{self, Units};
use crate::simulator::simulation::Scene;
use crate::support::units::Quantity;
use crate::tasks::briefing::Briefing;
use crate::tasks::plan::Plan;
use kurbo::{Point, Rect};
use std::collections::BTreeMap;

const STYLE: &str = "@page{margin:12mm}body{font:10pt sans-serif;max-width:186mm;margin:auto;color:#22272e}\
h1{font-size:15pt}h2{font-size:11pt;margin:9pt 0 3pt}svg{width:100%;height:auto}\
table{border-collapse:collapse;width:100%}td,th{border-bottom:1px solid #aab1ba;padding:2pt 6pt 2pt 0;text-align:left}";

/// A model is drawn by its outlines at this many heights, and at those of as many flats.
const CONTOURS: usize = 6;

fn escaped(text: &str) -> String {
    let plain: String = text
        .chars()
        .map(|c| if c.is_control() { '\u{fffd}' } else { c })
        .collect();
    plain
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
}

fn table<const N: usize>(
    title: &str,
    heading: [&str; N],
    rows: impl Iterator<Item = [String; N]>,
) -> String {
    let row = |tag: &str, cells: [&str; N]| {
        format!(
            "<tr>{}</tr>\n",
            cells
                .map(|cell| format!("<{tag}>{}</{tag}>", escaped(cell)))
                .concat()
        )
    };
    let body: String = rows
        .map(|cells| row("td", cells.each_ref().map(String::as_str)))
        .collect();
    let head = if heading.concat().is_empty() {
        String::new()
    } else {
        row("th", heading)
    };
    if body.is_empty() {
        body
    } else {
        format!("<h2>{title}</h2>\n<table>\n{head}{body}</table>\n")
    }
}

fn short(length: f64) -> f64 {
    (length * 1e3).round() / 1e3 + 0.0
}

fn clock(seconds: f64) -> String {
    let whole = seconds.round() as u64;
    format!("{} min {:02} s", whole / 60, whole % 60)
}

impl Plan {
    /// A page to print: the programs, the stock, the zero, the fixtures, each tool with its stick-out, and the operations.
    pub fn sheet(&self, preview: &Preview) -> String {
        let title = escaped(preview.title.as_deref().unwrap_or("pocketmill"));
        let warnings = table(
            "Warnings",
            [""],
            self.report()
                .warnings
                .iter()
                .map(|warning| [warning.clone()]),
        );
        let parts = [
            plan_view(&self.outcome.scene, self.post.units),
            self.setup_table(),
            self.program_table(preview),
            self.tool_table(),
            self.operation_table(),
            warnings,
        ]
        .concat();
        format!(
            "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n<title>{title}</title>\n<style>{STYLE}</style>\n<h1>Setup sheet: {title}</h1>\n{parts}</html>\n"
        )
    }

    fn setup_table(&self) -> String {
        let (scene, report) = (&self.outcome.scene, self.report());
        let briefing = Briefing {
            scene,
            units: self.post.units,
        };
        let mut materials: Vec<String> = Vec::new();
        for material in &self.materials {
            let name = material.name().map_or_else(
                || format!("kc {}, mc {}", material.kc(), material.mc()),
                str::to_owned,
            );
            if !materials.contains(&name) {
                materials.push(name);
            }
        }
        let post = &self.post;
        let mut rows = vec![
            (
                "Controller",
                format!(
                    "{}, in {}, with work offset G{}",
                    post.controller.name(),
                    post.units.name(),
                    post.work_offset
                ),
            ),
            (
                "Material",
                if materials.is_empty() {
                    "not given".to_owned()
                } else {
                    materials.join(", ")
                },
            ),
            ("Stock", briefing.stock().join("; ")),
            ("Zero", format!("The cross: {}", briefing.zero().join("; "))),
        ];
        for (fixture, &top) in scene.fixtures.iter().zip(&scene.fixture_tops) {
            rows.push((
                "Fixture",
                format!(
                    "{}; top at Z {}",
                    briefing.sides(region::bounds(fixture)),
                    Quantity::length("", short(top)).bare().written(post.units)
                ),
            ));
        }
        if let Some([x0, y0, z0, x1, y1, z1]) = report.extents {
            rows.push((
                "Travel",
                format!(
                    "{}, {}",
                    briefing.sides(Rect::new(x0, y0, x1, y1)),
                    briefing.span('Z', z0, z1)
                ),
            ));
        }
        rows.push(("Run time", clock(report.time_s) + ", without tool changes"));
        rows.push((
            "Check",
            if report.measured.is_some() {
                "Passed in the simulator"
            } else {
                "Skipped"
            }
            .to_owned(),
        ));
        table(
            if post.units == Units::Inches {
                "Setup, in inches"
            } else {
                "Setup, in mm"
            },
            ["", ""],
            rows.into_iter().map(|(name, text)| [name.to_owned(), text]),
        )
    }

    fn length(&self, length: f64) -> String {
        Quantity::length("", short(length)).written(self.post.units)
    }

    fn program_table(&self, preview: &Preview) -> String {
        let row = |(index, (tool, _)): (usize, (u32, &str))| {
            let name = preview
                .programs
                .get(index)
                .map_or("not named", String::as_str);
            [(index + 1).to_string(), name.to_owned(), format!("T{tool}")]
        };
        table(
            "Programs, in order",
            ["", "File", "First tool"],
            self.files().enumerate().map(row),
        )
    }

    fn tool_table(&self) -> String {
        let mut tools = BTreeMap::new();
        for ((section, figures), number) in self
            .toolpath
            .sections
            .iter()
            .zip(&self.report().operations)
            .zip(gcode::tool_numbers(&self.toolpath))
        {
            let (_, stick_out) = tools.entry(number).or_insert((&section.tool, None));
            *stick_out = figures
                .least_stick_out_mm
                .map(|own| own.max(stick_out.unwrap_or(0.0)));
        }
        let rows = tools.into_iter().map(|(number, (tool, stick_out))| {
            let least = stick_out.map_or("not checked".to_owned(), |length: f64| {
                self.length((length * 10.0 - 0.03).ceil() / 10.0)
            });
            let given = tool
                .stick_out
                .map_or("not given".to_owned(), |length| self.length(length));
            let offset = tool
                .length_offset
                .map_or(String::new(), |offset| format!(" H{offset}"));
            [
                format!("T{number}{offset}"),
                tool.name.clone().unwrap_or_default(),
                tool.description(self.post.units.millimetres(), self.post.units.name()),
                given,
                least,
            ]
        });
        table(
            "Tools",
            ["Tool", "Name", "Shape", "Stick-out", "Least stick-out"],
            rows,
        )
    }

    fn operation_table(&self) -> String {
        let operations = self.report().operations.iter().zip(&self.toolpath.sections);
        let rows =
            operations
                .zip(gcode::tool_numbers(&self.toolpath))
                .map(|((one, section), tool)| {
                    let name = one
                        .name
                        .as_ref()
                        .map_or(one.kind.clone(), |name| format!("{}: {name}", one.kind));
                    let depth = self.length(one.depth_mm);
                    [
                        one.number.to_string(),
                        name,
                        format!("T{tool}"),
                        depth,
                        format!("{:.0}", one.rpm),
                        Quantity::new("", one.feed, "mm/min")
                            .to(0)
                            .bare()
                            .written(self.post.units),
                        section.coolant.name().to_owned(),
                        clock(one.time_s),
                    ]
                });
        table(
            "Operations",
            [
                "",
                "Operation",
                "Tool",
                "Depth",
                "rpm",
                if self.post.units == Units::Inches {
                    "ipm"
                } else {
                    "mm/min"
                },
                "Coolant",
                "Time",
            ],
            rows,
        )
    }
}

/// The stock, the fixtures, what is cut and the zero, from above.
fn plan_view(scene: &Scene, units: Units) -> String {
    let shapes = scene
        .extent
        .iter()
        .chain(&scene.fixtures)
        .chain(&scene.stock)
        .filter(|shape| !shape.0.is_empty());
    let bounds = shapes
        .map(region::bounds)
        .fold(Rect::ZERO, |all, more| all.union(more));
    let mut sheet = Sheet::new();
    let view = View::fit(bounds, Rect::new(30.0, 20.0, WIDTH - 30.0, 420.0));
    scene
        .extent
        .iter()
        .for_each(|extent| sheet.fill(view.outline(extent), super::map::STOCK));
    scene
        .extent
        .iter()
        .for_each(|extent| sheet.stroke(view.outline(extent), INK, 1.5));
    scene
        .fixtures
        .iter()
        .for_each(|fixture| sheet.fill(view.outline(fixture), super::map::FIXTURE));
    scene
        .stock
        .iter()
        .for_each(|cut| sheet.stroke(view.outline(cut), BLUE, 1.2));
    if let Some(model) = &scene.part {
        let shadows = Shadows::new(model);
        let evenly = (0..CONTOURS).map(|level| {
            model.bottom() + (model.top() - model.bottom()) * level as f64 / CONTOURS as f64
        });
        let flats = shadows
            .flats(1.0)
            .into_iter()
            .take(CONTOURS)
            .map(|flat| flat.z);
        for z in evenly.chain(flats) {
            sheet.stroke(view.outline(&shadows.above(z + FLATNESS)), BLUE, 0.8);
        }
    }
    let zero = view.place(Point::ZERO);
    sheet.ring(zero, 7.0, ALARM);
    for arm in [(16.0, 0.0), (0.0, 16.0)] {
        sheet.stroke(Outline::through([zero - arm, zero + arm]), ALARM, 2.0);
    }
    sheet.scale_bar(&view, Point::new(WIDTH - 30.0, view.bottom() + 8.0), units);
    sheet.finish(view.bottom() + 20.0)
}
