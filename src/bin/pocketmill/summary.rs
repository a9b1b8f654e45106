//! Results as text for a person.

use pocketmill::cutting::{Fit, Optimum};
use pocketmill::drawing::Inspection;
use pocketmill::{Measured, ModelInspection, OperationFigures, Ranking, Report, TunedJob};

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

fn point([x, y]: [f64; 2]) -> String {
    format!(
        "({:.1}, {:.1})",
        (x * 10.0).round() / 10.0 + 0.0,
        (y * 10.0).round() / 10.0 + 0.0
    )
}

pub fn report(report: &Report) -> String {
    let mut lines = Lines::default();
    for one in &report.operations {
        lines.add(&format!("Operation {}", one.number), operation(one));
        let [width, height] = one.size_mm.map(short);
        let what = match one.kind.as_str() {
            "pocket" | "finish" => {
                format!(
                    "{} with {}",
                    counted(one.pockets, "pocket"),
                    counted(one.islands, "island")
                )
            }
            "drill" | "bore" => counted(one.pockets, "hole"),
            "profile" => counted(one.pockets, "outline"),
            _ => continue,
        };
        lines.add("", format!("{what}, in {width} × {height} mm"));
    }
    lines.add("Extents", report.extents.map(extents));
    let minimum = report.time_ratio.zip(report.minimum_time_s);
    let ratio = minimum.map_or(String::new(), |(ratio, least)| {
        format!(
            ", {ratio:.2} times the theoretical minimum of {}",
            clock(least)
        )
    });
    lines.add("Run time", clock(report.time_s) + &ratio);
    lines.add(
        "Peak engagement",
        report.measured.as_ref().map(peak_engagement),
    );
    if report.operations.is_empty() {
        lines.add(
            "Steepest entry",
            report
                .measured
                .as_ref()
                .map(|all| format!("{:.1}°", all.ramp_deg)),
        );
    }
    lines.add(
        "Least stick-out",
        report
            .measured
            .as_ref()
            .map(|all| format!("{} mm", rounded_up(all.least_stick_out_mm))),
    );
    lines.add(
        "Entries",
        format!("{}; retracts: {}", report.entries, report.retracts),
    );
    lines.add(
        "Path",
        format!(
            "{:.0} mm in {} blocks, removing {:.0} mm³",
            report.path_mm, report.blocks, report.removed_mm3
        ),
    );
    if !report.uncut.is_empty() {
        let area: f64 = report.uncut.iter().map(|patch| patch.area_mm2).sum();
        lines.add(
            "Stock stays",
            format!("{area:.2} mm² where the tool cannot get to it"),
        );
        report.uncut.iter().take(MOST_PLACES).for_each(|patch| {
            lines.add(
                "",
                format!("{:.2} mm² at {}", patch.area_mm2, point(patch.at)),
            )
        });
        lines.add(
            "",
            report
                .uncut
                .get(MOST_PLACES)
                .map(|_| format!("and {} more places", report.uncut.len() - MOST_PLACES)),
        );
    }
    match &report.measured {
        Some(measured) => {
            lines.add(
                "Stock left",
                measured.stock_left.map(|left| {
                    let [x, y, z] = left.position.map(short);
                    let place = format!("X{x} Y{y} Z{z}, near line {}", left.line);
                    format!(
                        "{:.0} mm³ on the model, and {:.3} mm thick at {place}",
                        left.volume_mm3, left.thickest_mm
                    )
                }),
            );
            lines.add(
                "Removed",
                measured.slotted_pct.map(|share| {
                    format!(
                        "{share:.0} % by slots and ramps, {:.0} % within the engagement",
                        100.0 - share
                    )
                }),
            );
            physics(&mut lines, measured);
            let figures = format!(
                "gouge {:.3} mm, missed {:.3} mm²",
                measured.gouge_mm, measured.missed_mm2
            );
            let failed: Vec<&str> = report
                .worst_faults()
                .map(|fault| fault.kind.name())
                .collect();
            lines.add(
                "Check",
                if failed.is_empty() {
                    format!("passed: {figures}")
                } else {
                    format!("FAILED: {}", failed.join(", "))
                },
            );
        }
        None => lines.add("Check", "skipped".to_owned()),
    }
    lines.0
}

fn operation(one: &OperationFigures) -> String {
    let name = one
        .name
        .as_ref()
        .or(Some(&one.kind).filter(|kind| *kind != "pocket"))
        .map_or(String::new(), |name| format!("{name}: "));
    let stick_out = one.least_stick_out_mm.map_or(String::new(), |length| {
        format!(" out {} mm or more", rounded_up(length))
    });
    format!(
        "{name}{} mm tool{stick_out}, {:.0} rpm, {:.0} mm/min, {} mm deep, {}",
        short(one.tool_mm),
        one.rpm,
        one.feed,
        short(one.depth_mm),
        clock(one.time_s)
    )
}

fn counted(count: usize, what: &str) -> String {
    format!("{count} {what}{}", if count == 1 { "" } else { "s" })
}

fn extents(corners: [f64; 6]) -> String {
    let [x0, y0, z0, x1, y1, z1] = corners.map(short);
    format!("X {x0} to {x1}, Y {y0} to {y1}, Z {z0} to {z1}")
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

fn physics(lines: &mut Lines, all: &Measured) {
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
        all.peak_deflection_mm.map(|bend| format!("{bend:.4} mm")),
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
    let line = |fault: &pocketmill::Fault| match report
        .faults
        .iter()
        .filter(|other| other.kind == fault.kind)
        .count()
    {
        1 => format!("  {fault}\n"),
        count => format!("  {fault} (the worst of {count} listed)\n"),
    };
    report.worst_faults().map(line).collect()
}

pub fn inspection(found: &Inspection) -> String {
    let mut lines = Lines::default();
    let size = |[x0, y0, x1, y1]: [f64; 4]| {
        format!(
            "{:.3} × {:.3} mm from {}",
            x1 - x0,
            y1 - y0,
            point([x0, y0])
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
        .for_each(|(number, face)| lines.add(&format!("Face {number}"), face.to_string()));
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
        lines.add(
            &format!("Pocket {number}"),
            format!(
                "{}, {:.1} mm², islands: {}",
                size(pocket.bounds),
                pocket.area_mm2,
                pocket.islands
            ),
        );
        let circle = format!(
            "in a circle of {:.2} mm at {}",
            pocket.inscribed_mm,
            point(pocket.centre)
        );
        lines.add(
            "",
            format!("largest tool {} mm, {circle}", pocket.largest_tool_mm),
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

pub fn model(found: &ModelInspection) -> String {
    let mut lines = Lines::default();
    let [low, high] = found.bounds;
    let [width, length, height] = [0, 1, 2].map(|axis| short(high[axis] - low[axis]));
    lines.add(
        "Size",
        format!(
            "{width} × {length} × {height} mm, in {}",
            counted(found.triangles, "triangle")
        ),
    );
    lines.add(
        "Extents",
        extents([low[0], low[1], low[2], high[0], high[1], high[2]]),
    );
    found.flats.iter().for_each(|flat| {
        lines.add(
            "Flat",
            format!("Z{}, {:.0} mm²", short(flat.z), flat.area_mm2),
        )
    });
    lines.add(
        "Inside radius",
        found
            .least_inside_radius_mm
            .map_or("none".to_owned(), |radius| {
                format!("{radius} mm at the least")
            }),
    );
    lines.add("Overhangs", format!("hide {:.0} mm³", found.hidden_mm3));
    let unreachable = found
        .unreachable_mm3
        .map(|volume| format!("{volume:.0} mm³ with this tool"));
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
