//! Packs a simulation into one page with its player.

use crate::geometry::{MultiPolygon, region};
use crate::simulator::Sample;
use crate::simulator::simulation::Simulation;
use crate::support::report::Fault;
use serde_json::{Value, json};

const PAGE: &str = include_str!("player/page.html");
const STYLE: &str = include_str!("player/style.css");
const SCRIPTS: [&str; 4] = [
    include_str!("player/trace.js"),
    include_str!("player/stage.js"),
    include_str!("player/charts.js"),
    include_str!("player/player.js"),
];

pub(super) fn page(simulation: &Simulation, title: &str) -> String {
    let scene = &simulation.scene;
    let bounds = scene.bounds();
    let rings = |regions: &[MultiPolygon]| -> Vec<Vec<Vec<f64>>> {
        let ring = |ring: &geo::LineString| {
            ring.coords().flat_map(|at| [at.x, at.y]).map(|value| (value * 1e3).round() / 1e3).collect()
        };
        regions.iter().map(|shape| region::rings(shape).map(ring).collect()).collect()
    };
    let fault = |fault: &Fault| {
        let [x, y, _] = fault.position;
        json!({ "text": fault.to_string(), "x": x, "y": y, "sample": sample_at(&scene.trace, fault) })
    };
    let data = json!({
        "title": title,
        "headline": simulation.headline(),
        "bounds": [bounds.x0, bounds.y0, bounds.x1, bounds.y1],
        "top": scene.top,
        "pockets": rings(&scene.pockets),
        "stock": rings(&scene.stock),
        "fixtures": rings(&scene.fixtures),
        "faults": simulation.report.faults.iter().map(fault).collect::<Vec<_>>(),
        "gcode": simulation.gcode,
        "trace": columns(&scene.trace),
    });
    // With no `<` in it, nothing in the data can end the script element.
    let data = data.to_string().replace('<', "\\u003c");
    PAGE.replacen("/*style*/", STYLE, 1).replacen("/*script*/", &SCRIPTS.concat(), 1).replacen("/*data*/", &data, 1)
}

/// The index of the sample on the fault's line that is nearest to it.
fn sample_at(trace: &[Sample], fault: &Fault) -> usize {
    let first_on = |line: usize| trace.partition_point(|sample| (sample.line as usize) < line);
    let distance = |index: usize| (0..3).map(|axis| (trace[index].at[axis] - fault.position[axis]).powi(2)).sum();
    let on_line = first_on(fault.line)..first_on(fault.line + 1);
    on_line.min_by(|&a, &b| f64::total_cmp(&distance(a), &distance(b))).unwrap_or(0)
}

/// Each figure as its scale and then the change in whole steps from sample to sample, which is short as text.
fn columns(trace: &[Sample]) -> Value {
    let column = |scale: f64, value: &dyn Fn(&Sample) -> f64| {
        let mut last = 0;
        let changes = trace
            .iter()
            .map(|sample| (value(sample) * scale).round() as i64)
            .map(|now| now - std::mem::replace(&mut last, now));
        std::iter::once(scale as i64).chain(changes).collect::<Vec<_>>()
    };
    let spans = |sample: &Sample| (sample.contact.spans().next().map_or(-1.0, |span| span.0), sample.contact.lead());
    json!({
        "x": column(1e3, &|sample| sample.at[0]),
        "y": column(1e3, &|sample| sample.at[1]),
        "z": column(1e3, &|sample| sample.at[2]),
        "time": column(1e4, &|sample| sample.time.into()),
        "line": column(1.0, &|sample| sample.line.into()),
        "radius": column(1e3, &|sample| sample.radius.into()),
        "heading": column(1e2, &|sample| sample.heading.into()),
        "right": column(1e2, &|sample| spans(sample).0.asin()),
        "left": column(1e2, &|sample| spans(sample).1.asin()),
        "engagement": column(1e1, &|sample| if sample.entry { 0.0 } else { sample.engagement.into() }),
        "cuts": column(1.0, &|sample| f64::from(sample.entry || sample.engagement != 0.0)),
        "feed": column(1.0, &|sample| sample.reached.into()),
        "force": column(1e1, &|sample| sample.force.into()),
        "deflection": column(1e1, &|sample| 1000.0 * f64::from(sample.deflection)),
    })
}
