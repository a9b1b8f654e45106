//! The best feeds and settings, and a fitted law.

use super::{Lines, clock, table};
use pocketmill::cutting::{Fit, Optimum};
use pocketmill::{Ranking, TunedJob};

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
