//! One page to print and take to the machine.

use super::Preview;
use super::sheet::{ALARM, BLUE, INK, Outline, Sheet, View, WIDTH};
use crate::geometry::{MultiPolygon, region};
use crate::program::gcode;
use crate::simulator::simulation::Scene;
use crate::tasks::plan::Plan;
use kurbo::{Point, Rect};
use std::collections::BTreeMap;

const STYLE: &str = "@page{margin:12mm}body{font:10pt sans-serif;max-width:186mm;margin:auto;color:#22272e}\
h1{font-size:15pt}h2{font-size:11pt;margin:9pt 0 3pt}svg{width:100%;height:auto}\
table{border-collapse:collapse;width:100%}td,th{border-bottom:1px solid #aab1ba;padding:2pt 6pt 2pt 0;text-align:left}";

fn escaped(text: &str) -> String {
    let plain: String = text.chars().map(|c| if c.is_control() { '\u{fffd}' } else { c }).collect();
    plain.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

fn table<const N: usize>(title: &str, heading: [&str; N], rows: impl Iterator<Item = [String; N]>) -> String {
    let row = |tag: &str, cells: [&str; N]| {
        format!("<tr>{}</tr>\n", cells.map(|cell| format!("<{tag}>{}</{tag}>", escaped(cell))).concat())
    };
    let body: String = rows.map(|cells| row("td", cells.each_ref().map(String::as_str))).collect();
    let head = if heading.concat().is_empty() { String::new() } else { row("th", heading) };
    if body.is_empty() { body } else { format!("<h2>{title}</h2>\n<table>\n{head}{body}</table>\n") }
}

fn short(length: f64) -> f64 {
    (length * 1e3).round() / 1e3 + 0.0
}

fn clock(seconds: f64) -> String {
    let whole = seconds.round() as u64;
    format!("{} min {:02} s", whole / 60, whole % 60)
}

fn span(shape: &MultiPolygon) -> String {
    let Rect { x0, y0, x1, y1 } = region::bounds(shape);
    format!("X {} to {}, Y {} to {}", short(x0), short(x1), short(y0), short(y1))
}

impl Plan {
    /// A page to print: the stock, the zero, the fixtures, each tool with its least stick-out, and the operations with their times.
    pub fn sheet(&self, preview: &Preview) -> String {
        let title = escaped(preview.title.as_deref().unwrap_or("pocketmill"));
        let warnings = table("Warnings", [""], self.report().warnings.iter().map(|warning| [warning.clone()]));
        let parts =
            [plan_view(&self.outcome.scene), self.setup_table(), self.tool_table(), self.operation_table(), warnings]
                .concat();
        format!(
            "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n<title>{title}</title>\n<style>{STYLE}</style>\n<h1>Setup sheet: {title}</h1>\n{parts}</html>\n"
        )
    }

    fn setup_table(&self) -> String {
        let (scene, report) = (&self.outcome.scene, self.report());
        let sides = scene.extent.as_ref().map_or("Beyond the cut on every side".to_owned(), span);
        let height = scene.bottom.map_or(format!("top at Z {}", short(scene.top)), |bottom| {
            format!("Z {} to {}", short(bottom), short(scene.top))
        });
        let level = match short(scene.top) {
            0.0 => "on the stock's top".to_owned(),
            top => format!("{} mm {} the stock's top", top.abs(), if top > 0.0 { "below" } else { "above" }),
        };
        let mut rows =
            vec![("Stock", format!("{sides}; {height}")), ("Zero", format!("X0 Y0 at the cross; Z0 {level}"))];
        rows.extend(
            scene
                .fixtures
                .iter()
                .zip(&scene.fixture_tops)
                .map(|(fixture, &top)| ("Fixture", format!("{}; top at Z {}", span(fixture), short(top)))),
        );
        rows.extend(
            report
                .extents
                .map(|all| all.map(short))
                .map(|[x0, y0, z0, x1, y1, z1]| ("Travel", format!("X {x0} to {x1}, Y {y0} to {y1}, Z {z0} to {z1}"))),
        );
        rows.push(("Run time", clock(report.time_s) + ", without tool changes"));
        rows.push(("Check", if report.measured.is_some() { "Passed in the simulator" } else { "Skipped" }.to_owned()));
        table("Setup, in mm", ["", ""], rows.into_iter().map(|(name, text)| [name.to_owned(), text]))
    }

    fn tool_table(&self) -> String {
        let mut tools = BTreeMap::new();
        for ((section, figures), number) in
            self.toolpath.sections.iter().zip(&self.report().operations).zip(gcode::tool_numbers(&self.toolpath))
        {
            let (_, stick_out) = tools.entry(number).or_insert((&section.tool, None));
            *stick_out = figures.least_stick_out_mm.map(|own| own.max(stick_out.unwrap_or(0.0)));
        }
        let rows = tools.into_iter().map(|(number, (tool, stick_out))| {
            let least = stick_out.map_or("not checked".to_owned(), |length: f64| {
                format!("{} mm", (length * 10.0 - 0.03).ceil() / 10.0 + 0.0)
            });
            [format!("T{number}"), tool.name.clone().unwrap_or_default(), tool.description(1.0, "mm"), least]
        });
        table("Tools", ["Tool", "Name", "Shape", "Least stick-out"], rows)
    }

    fn operation_table(&self) -> String {
        let rows = self.report().operations.iter().zip(gcode::tool_numbers(&self.toolpath)).map(|(one, tool)| {
            let name = one.name.as_ref().map_or(one.kind.clone(), |name| format!("{}: {name}", one.kind));
            let depth = format!("{} mm", short(one.depth_mm));
            [
                one.number.to_string(),
                name,
                format!("T{tool}"),
                depth,
                format!("{:.0}", one.rpm),
                format!("{:.0}", one.feed),
                clock(one.time_s),
            ]
        });
        table("Operations", ["", "Operation", "Tool", "Depth", "rpm", "mm/min", "Time"], rows)
    }
}

/// The stock, the fixtures, what is cut and the zero, from above.
fn plan_view(scene: &Scene) -> String {
    let shapes = scene.extent.iter().chain(&scene.fixtures).chain(&scene.stock).filter(|shape| !shape.0.is_empty());
    let bounds = shapes.map(region::bounds).fold(Rect::ZERO, |all, more| all.union(more));
    let mut sheet = Sheet::new();
    let view = View::fit(bounds, Rect::new(30.0, 20.0, WIDTH - 30.0, 420.0));
    scene.extent.iter().for_each(|extent| sheet.fill(view.outline(extent), super::map::STOCK));
    scene.extent.iter().for_each(|extent| sheet.stroke(view.outline(extent), INK, 1.5));
    scene.fixtures.iter().for_each(|fixture| sheet.fill(view.outline(fixture), super::map::FIXTURE));
    scene.stock.iter().for_each(|cut| sheet.stroke(view.outline(cut), BLUE, 1.2));
    let zero = view.place(Point::ZERO);
    sheet.ring(zero, 7.0, ALARM);
    for arm in [(16.0, 0.0), (0.0, 16.0)] {
        sheet.stroke(Outline::through([zero - arm, zero + arm]), ALARM, 2.0);
    }
    sheet.scale_bar(&view, Point::new(WIDTH - 30.0, view.bottom() + 8.0));
    sheet.finish(view.bottom() + 20.0)
}
