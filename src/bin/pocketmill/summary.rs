//! Results as text for a person.

use pocketmill::cutting::{Fit, Optimum};
use pocketmill::drawing::Inspection;
use pocketmill::{
    Measured, ModelInspection, OperationFigures, Quantity, Ranking, Report, TunedJob, Units,
};

const MOST_PLACES: usize = 4;

/// Rows of a label and its text.
#[derive(Default)]
struct Lines(String);

impl Lines {
    fn add(&mut self, label: &str, text: impl Into<Option<String>>) {
        self.0
            .extend(text.into().map(|text| format!("{label:16}{text}\n")));
    }
}

fn clock(seconds: f64) -> String {
    let whole = seconds.round() as u64;
    match whole {
        0..60 => format!("{seconds:.1} s"),
        60..3600 => format!("{} min {} s", whole / 60, whole % 60),
        _ => format!("{} h {} min", whole / 3600, whole / 60 % 60),
    }
}

/// Writes figures, which are in millimetres, in the user's units.
#[derive(Clone, Copy)]
struct Ruler(Units);

impl Ruler {
    fn figure(self, value: f64, unit: &'static str, decimals: usize) -> String {
        Quantity::new("", value, unit).to(decimals).written(self.0)
    }

    fn length(self, length: f64) -> String {
        Quantity::length("", short(length)).written(self.0)
    }

    fn bare(self, length: f64) -> String {
        Quantity::length("", short(length)).bare().written(self.0)
    }

    fn point(self, at: [f64; 2]) -> String {
        let [x, y] = at.map(|along| {
            Quantity::length("", (along * 10.0).round() / 10.0)
                .to(1)
                .bare()
                .written(self.0)
        });
        format!("({x}, {y})")
    }

    fn extents(self, corners: [f64; 6]) -> String {
        let [x0, y0, z0, x1, y1, z1] = corners.map(|along| self.bare(along));
        format!("X {x0} to {x1}, Y {y0} to {y1}, Z {z0} to {z1}")
    }
}

pub fn report(report: &Report) -> String {
    let (mut lines, ruler) = (Lines::default(), Ruler(report.units));
    for one in &report.operations {
        lines.add(&format!("Operation {}", one.number), operation(one, ruler));
        lines.add("", outlines(one, ruler));
    }
    lines.add(
        "Extents",
        report.extents.map(|corners| ruler.extents(corners)),
    );
    let minimum = report.time_ratio.zip(report.minimum_time_s);
    let ratio = minimum.map_or(String::new(), |(ratio, least)| {
        format!(
            ", {ratio:.2} times the theoretical minimum of {}",
            clock(least)
        )
    });
    lines.add("Run time", clock(report.time_s) + &ratio);
    if let Some(measured) = &report.measured {
        lines.add("Peak engagement", peak_engagement(measured));
        lines.add(
            "Steepest entry",
            report
                .operations
                .is_empty()
                .then(|| format!("{:.1}°", measured.ramp_deg)),
        );
        lines.add(
            "Least stick-out",
            ruler.length(rounded_up(measured.least_stick_out_mm)),
        );
    }
    lines.add(
        "Entries",
        format!("{}; retracts: {}", report.entries, report.retracts),
    );
    let (path, removed) = (
        ruler.figure(report.path_mm, "mm", 0),
        ruler.figure(report.removed_mm3, "mm³", 0),
    );
    lines.add(
        "Path",
        format!("{path} in {} blocks, removing {removed}", report.blocks),
    );
    uncut(&mut lines, report);
    match &report.measured {
        Some(measured) => check(&mut lines, report, measured),
        None => lines.add("Check", "skipped".to_owned()),
    }
    lines.0
}

fn uncut(lines: &mut Lines, Report { uncut, units, .. }: &Report) {
    if uncut.is_empty() {
        return;
    }
    let ruler = Ruler(*units);
    let area = ruler.figure(uncut.iter().map(|patch| patch.area_mm2).sum(), "mm²", 2);
    lines.add(
        "Stock stays",
        format!("{area} where the tool cannot get to it"),
    );
    for patch in uncut.iter().take(MOST_PLACES) {
        lines.add(
            "",
            format!(
                "{} at {}",
                ruler.figure(patch.area_mm2, "mm²", 2),
                ruler.point(patch.at)
            ),
        );
    }
    if uncut.len() > MOST_PLACES {
        lines.add("", format!("and {} more places", uncut.len() - MOST_PLACES));
    }
}

fn check(lines: &mut Lines, report: &Report, measured: &Measured) {
    let ruler = Ruler(report.units);
    if let Some(left) = measured.stock_left {
        let [x, y, z] = left.position.map(|along| ruler.bare(along));
        let (volume, thickest) = (
            ruler.figure(left.volume_mm3, "mm³", 0),
            ruler.figure(left.thickest_mm, "mm", 3),
        );
        lines.add(
            "Stock left",
            format!(
                "{volume} on the model, and {thickest} thick at X{x} Y{y} Z{z}, near line {}",
                left.line
            ),
        );
    }
    if let Some(finish) = measured.finish {
        let place = |at: [f64; 3]| {
            let [x, y, z] = at.map(|along| ruler.bare(along));
            format!("X{x} Y{y} Z{z}")
        };
        let mut text = format!(
            "{:.1} % of the surface is within {}",
            finish.finished_pct,
            ruler.figure(finish.within_mm, "mm", 3)
        );
        if let Some((thickest, at)) = finish.thickest_mm.zip(finish.thickest_at) {
            text += &format!(
                "; up to {} stays, at {}",
                ruler.figure(thickest, "mm", 3),
                place(at)
            );
        }
        lines.add("Finish", text);
        if let Some(at) = finish.unreachable_at {
            lines.add(
                "Out of reach",
                format!(
                    "{:.1} % of the surface, most deeply at {}",
                    finish.unreachable_pct,
                    place(at)
                ),
            );
        }
    }
    if let Some(share) = measured.slotted_pct {
        lines.add(
            "Removed",
            format!(
                "{share:.0} % by slots and ramps, {:.0} % within the engagement",
                100.0 - share
            ),
        );
    }
    physics(lines, measured, ruler);
    let failed: Vec<&str> = report
        .worst_faults()
        .map(|fault| fault.kind.name())
        .collect();
    let (gouge, missed) = (
        ruler.figure(measured.gouge_mm, "mm", 3),
        ruler.figure(measured.missed_mm2, "mm²", 3),
    );
    lines.add(
        "Check",
        if failed.is_empty() {
            format!("passed: gouge {gouge}, missed {missed}")
        } else {
            format!("FAILED: {}", failed.join(", "))
        },
    );
}

fn operation(one: &OperationFigures, ruler: Ruler) -> String {
    let name = match &one.name {
        Some(name) => format!("{name}: "),
        None if one.kind == "pocket" => String::new(),
        None => format!("{}: ", one.kind),
    };
    let stick_out = one.least_stick_out_mm.map_or(String::new(), |length| {
        format!(" out {} or more", ruler.length(rounded_up(length)))
    });
    let (tool, feed, depth) = (
        ruler.length(one.tool_mm),
        ruler.figure(one.feed, "mm/min", 0),
        ruler.length(one.depth_mm),
    );
    format!(
        "{name}{tool} tool{stick_out}, {:.0} rpm, {feed}, {depth} deep, {}",
        one.rpm,
        clock(one.time_s)
    )
}

fn outlines(one: &OperationFigures, ruler: Ruler) -> Option<String> {
    let what = match one.kind.as_str() {
        "pocket" | "finish" => format!(
            "{} with {}",
            counted(one.pockets, "pocket"),
            counted(one.islands, "island")
        ),
        "drill" | "bore" => counted(one.pockets, "hole"),
        "profile" => counted(one.pockets, "outline"),
        _ => return None,
    };
    Some(format!(
        "{what}, in {} × {}",
        ruler.bare(one.size_mm[0]),
        ruler.length(one.size_mm[1])
    ))
}

fn counted(count: usize, what: &str) -> String {
    format!("{count} {what}{}", if count == 1 { "" } else { "s" })
}

fn peak_engagement(all: &Measured) -> String {
    match all.peak_engagement_line {
        0 => "none: nothing is cut but by ramps and plunges".to_owned(),
        line => format!("{:.1}° at line {line}", all.peak_engagement_deg),
    }
}

fn short(length: f64) -> f64 {
    (length * 1e3).round() / 1e3 + 0.0
}

/// To a tenth of a millimetre.
fn rounded_up(length: f64) -> f64 {
    (length * 10.0 - 0.03).ceil() / 10.0 + 0.0
}

fn physics(lines: &mut Lines, all: &Measured, ruler: Ruler) {
    lines.add(
        "Peak load",
        all.peak_load
            .map(|load| format!("{load:.2} times the nominal cut's")),
    );
    let forces = all
        .peak_force_n
        .zip(all.peak_resultant_n)
        .zip(all.peak_normal_force_n);
    lines.add(
        "Peak force",
        forces.map(|((force, all), normal)| {
            format!("{force:.0} N; resultant {all:.0} N, and {normal:.0} N on the wall")
        }),
    );
    lines.add(
        "Peak deflection",
        all.peak_deflection_mm
            .map(|bend| ruler.figure(bend, "mm", 4)),
    );
    let spindle = all.peak_power_w.zip(all.peak_torque_nm).zip(all.energy_kj);
    lines.add(
        "Peak power",
        spindle.map(|((power, torque), energy)| {
            format!("{power:.0} W and {torque:.3} N·m; {energy:.2} kJ in all")
        }),
    );
    let mut limits: Vec<(&String, &f64)> = all
        .limits_pct
        .iter()
        .filter(|limit| *limit.1 >= 0.5)
        .collect();
    limits.sort_by(|a, b| b.1.total_cmp(a.1));
    let limits: Vec<String> = limits
        .iter()
        .map(|(name, share)| format!("{} {share:.0} %", name.replace('_', " ")))
        .collect();
    lines.add(
        "Feed held by",
        (!limits.is_empty()).then(|| limits.join(", ")),
    );
    lines.add(
        "Tool wear",
        all.wear.zip(all.parts_per_tool).map(|(wear, parts)| {
            format!(
                "{:.2} % of a life; {parts:.1} parts to a tool",
                100.0 * wear
            )
        }),
    );
    lines.add(
        "Cost",
        all.cost_per_part.map(|cost| format!("{cost:.2} a part")),
    );
    lines.add(
        "Efficiency",
        all.efficiency
            .map(|share| format!("{:.0} % of the removal rate of least cost", 100.0 * share)),
    );
}

pub fn before(report: &Report) -> String {
    let mut lines = Lines::default();
    let load = report
        .measured
        .as_ref()
        .and_then(|all| all.peak_load)
        .unwrap_or_default();
    lines.add(
        "Before",
        format!("{}, at a peak load of {load:.2}", clock(report.time_s)),
    );
    lines.0
}

/// The worst fault of each kind.
pub fn faults(report: &Report) -> String {
    let mut text = String::new();
    for alike in report.faults.chunk_by(|a, b| a.kind == b.kind) {
        let more = if alike.len() > 1 {
            format!(" (the worst of {} listed)", alike.len())
        } else {
            String::new()
        };
        text += &format!("  {}{more}\n", alike[0].diagnostic().in_units(report.units));
    }
    text
}

pub fn inspection(found: &Inspection, units: Units) -> String {
    let (mut lines, ruler) = (Lines::default(), Ruler(units));
    let size = |[x0, y0, x1, y1]: [f64; 4]| {
        let width = Quantity::length("", x1 - x0).to(3).bare().written(units);
        format!(
            "{width} × {} from {}",
            ruler.figure(y1 - y0, "mm", 3),
            ruler.point([x0, y0])
        )
    };
    lines.add("Format", found.format.clone());
    lines.add("Units", found.units.clone());
    lines.add("Size", size(found.bounds));
    for layer in &found.layers {
        lines.add(
            "Layer",
            format!(
                "{}: {} shapes{}",
                layer.name,
                layer.shapes,
                if layer.read { "" } else { ", not read" }
            ),
        );
    }
    (1..)
        .zip(&found.faces)
        .for_each(|(number, face)| lines.add(&format!("Face {number}"), face.written(units)));
    lines.add(
        "Outlines",
        found
            .pockets
            .iter()
            .map(|pocket| 1 + pocket.islands)
            .sum::<usize>()
            .to_string(),
    );
    for (number, pocket) in (1..).zip(&found.pockets) {
        let area = ruler.figure(pocket.area_mm2, "mm²", 1);
        lines.add(
            &format!("Pocket {number}"),
            format!(
                "{}, {area}, islands: {}",
                size(pocket.bounds),
                pocket.islands
            ),
        );
        let circle = format!(
            "in a circle of {} at {}",
            ruler.figure(pocket.inscribed_mm, "mm", 2),
            ruler.point(pocket.centre)
        );
        lines.add(
            "",
            format!(
                "largest tool {}, {circle}",
                ruler.length(pocket.largest_tool_mm)
            ),
        );
    }
    found
        .warnings
        .iter()
        .for_each(|warning| lines.add("Warning", warning.message.clone()));
    found
        .faults
        .iter()
        .for_each(|fault| lines.add("Fault", fault.message.clone()));
    lines.0
}

pub fn model(found: &ModelInspection, units: Units) -> String {
    let (mut lines, ruler) = (Lines::default(), Ruler(units));
    let [low, high] = found.bounds;
    let [width, length] = [0, 1].map(|axis| ruler.bare(high[axis] - low[axis]));
    lines.add(
        "Size",
        format!(
            "{width} × {length} × {}, in {}",
            ruler.length(high[2] - low[2]),
            counted(found.triangles, "triangle")
        ),
    );
    lines.add(
        "Extents",
        ruler.extents([low[0], low[1], low[2], high[0], high[1], high[2]]),
    );
    for flat in &found.flats {
        lines.add(
            "Flat",
            format!(
                "Z{}, {}",
                ruler.bare(flat.z),
                ruler.figure(flat.area_mm2, "mm²", 0)
            ),
        );
    }
    lines.add(
        "Inside radius",
        found
            .least_inside_radius_mm
            .map_or("none".to_owned(), |radius| {
                format!("{} at the least", ruler.length(radius))
            }),
    );
    lines.add(
        "Overhangs",
        format!("hide {}", ruler.figure(found.hidden_mm3, "mm³", 0)),
    );
    let unreachable = found
        .unreachable_mm3
        .map(|volume| format!("{} with this tool", ruler.figure(volume, "mm³", 0)));
    lines.add(
        "Out of reach",
        unreachable.unwrap_or("give --tool to find that".to_owned()),
    );
    lines.0
}

pub fn optimum(best: &Optimum) -> String {
    let mut lines = Lines::default();
    lines.add(
        "Feed",
        format!(
            "{:.0} mm/min, {:.4} mm a tooth",
            best.feed, best.feed_per_tooth
        ),
    );
    lines.add(
        "Speed",
        format!("{:.0} rpm, {:.1} m/min", best.rpm, best.surface_speed),
    );
    lines.add(
        "Held by",
        if best.binding.is_empty() {
            "tool life".to_owned()
        } else {
            best.binding.join(", ")
        },
    );
    let optimal = best.optimal_removal_rate.map_or(String::new(), |rate| {
        format!("; with no limit on speed, {rate:.2} would cost least")
    });
    lines.add(
        "Removal rate",
        format!("{:.2} cm³/min{optimal}", best.removal_rate),
    );
    lines.add(
        "Force",
        best.force_n.zip(best.power_w).map(|(force, power)| {
            format!("{force:.0} N at its peak, with {power:.0} W at the cut")
        }),
    );
    lines.add(
        "Deflection",
        best.deflection_mm.map(|bend| format!("{bend:.4} mm")),
    );
    lines.add(
        "Tool life",
        best.life_min.map(|life| format!("{life:.1} min")),
    );
    lines.add(
        "Cost",
        best.cost_per_cm3.map(|cost| format!("{cost:.4} a cm³")),
    );
    lines.0
}

pub fn ranking(ranking: &Ranking) -> String {
    let heading = [
        "tool",
        "engagement",
        "stepdown",
        "feed",
        "rpm",
        "time",
        "cost",
        "uncut",
        "held by",
    ]
    .map(str::to_owned);
    let rows = ranking
        .candidates
        .iter()
        .chain(&ranking.variants)
        .map(|one| {
            [
                format!("{} mm", one.tool_mm),
                format!("{}°", one.engagement_deg),
                format!("{:.2} mm", one.stepdown_mm),
                format!("{:.0}", one.feed),
                format!("{:.0}", one.rpm),
                format!("{:.1} s", one.time_s),
                one.cost.map_or("-".to_owned(), |cost| format!("{cost:.2}")),
                format!("{:.1} mm²", one.uncut_mm2),
                one.binding.join(", ")
                    + &one
                        .with
                        .as_ref()
                        .map_or(String::new(), |setting| format!("; with --{setting}")),
            ]
        });
    table(&std::iter::once(heading).chain(rows).collect::<Vec<_>>())
}

pub fn tuned(job: &TunedJob) -> String {
    let heading = ["operation", "feed", "rpm", "time", "wear", "held by"].map(str::to_owned);
    let rows = job.operations.iter().map(|one| {
        let wear = one
            .wear
            .map_or("-".to_owned(), |wear| format!("{:.1} %", 100.0 * wear));
        let held = if one.binding.is_empty() {
            "tool life".to_owned()
        } else {
            one.binding.join(", ")
        };
        [
            one.number.to_string(),
            format!("{:.0}", one.feed),
            format!("{:.0}", one.rpm),
            clock(one.time_s),
            wear,
            held,
        ]
    });
    let mut lines = Lines(table(
        &std::iter::once(heading).chain(rows).collect::<Vec<_>>(),
    ));
    lines.add("Run time", clock(job.time_s));
    lines.add("Cost", job.cost.map(|cost| format!("{cost:.2} a part")));
    lines.0
}

pub fn fit(fit: &Fit) -> String {
    let [dearer, cheaper] = fit.cost_scatter().map(|share| 100.0 * share);
    let scatter = format!(
        "{} trials, scatter in life {:.1} %",
        fit.trials,
        100.0 * fit.scatter
    );
    format!(
        "--taylor {}\n{scatter}\nAt the best speed, that moves the cost by {dearer:+.1} % to {cheaper:+.1} %\n",
        fit.taylor
    )
}

pub fn table<const N: usize>(rows: &[[String; N]]) -> String {
    let width = |column: usize| {
        rows.iter()
            .map(|row| row[column].chars().count())
            .max()
            .unwrap_or(0)
    };
    let widths: [usize; N] = std::array::from_fn(width);
    let line = |row: &[String; N]| {
        row.iter()
            .zip(widths)
            .map(|(cell, width)| format!("{cell:>width$}"))
            .collect::<Vec<_>>()
            .join("  ")
            + "\n"
    };
    rows.iter().map(line).collect()
}
