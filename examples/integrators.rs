//! The points and the time that each of the 28 ways to offset a contour needs to hold the engagement to ±1°.

use pocketmill::engagement::{Contour, Integrator, Join, Offsetting, Stepping};
use std::f64::consts::{FRAC_PI_2, TAU};
use std::time::Instant;

/// Three waves 40 mm long and 4 mm high, as a cubic for each quarter.
fn sine_wave() -> Contour {
    let (slope, third) = (
        |quarter: f64| 4.0 * TAU / 40.0 * (quarter * FRAC_PI_2).cos(),
        10.0 / 3.0,
    );
    let point = |quarter: f64, ahead: f64| {
        [
            10.0 * quarter + ahead,
            4.0 * (quarter * FRAC_PI_2).sin() + ahead * slope(quarter),
        ]
    };
    (0..12)
        .map(f64::from)
        .fold(Contour::new([0.0, 0.0]), |wave, at| {
            wave.cubic_to(
                point(at, third),
                point(at + 1.0, -third),
                point(at + 1.0, 0.0),
            )
        })
}

/// Inside a pocket 80 by 50 mm with corners of 5 mm.
fn rounded_pocket() -> Contour {
    let sides = [
        ([75.0, 0.0], [75.0, 5.0], [80.0, 5.0]),
        ([80.0, 45.0], [75.0, 45.0], [75.0, 50.0]),
        ([5.0, 50.0], [5.0, 45.0], [0.0, 45.0]),
        ([0.0, 5.0], [5.0, 5.0], [5.0, 0.0]),
    ];
    sides
        .into_iter()
        .fold(Contour::new([5.0, 0.0]), |wall, (end, centre, next)| {
            wall.line_to(end).arc_to(centre, next, false)
        })
}

/// Round a boss 60 by 40 mm with sharp corners.
fn square_boss() -> Contour {
    Contour::new([0.0, 0.0])
        .line_to([0.0, 40.0])
        .line_to([60.0, 40.0])
        .line_to([60.0, 0.0])
        .close()
}

/// The points and microseconds at the longest step that holds the engagement.
fn cheapest(
    contour: &Contour,
    integrator: Integrator,
    stepping: fn(f64) -> Stepping,
    join: Join,
) -> String {
    let at = |step: f64| {
        Offsetting::new(6.0, 60.0)
            .integrator(integrator)
            .stepping(stepping(step))
            .join(join)
    };
    let holds = |way: &Offsetting| {
        way.offset(contour)
            .is_ok_and(|path| path.engagement_error(contour) <= 1.0)
    };
    let Some(way) = (0..200)
        .map(|index| at(45.0 * 0.95f64.powi(index)))
        .find(holds)
    else {
        return "none".to_owned();
    };
    let run = |_| {
        let started = Instant::now();
        let points = way.offset(contour).map_or(0, |path| path.points().len());
        (started.elapsed(), points)
    };
    (0..200)
        .map(run)
        .min()
        .map_or_else(String::new, |(time, points)| {
            format!("{points} / {}", time.as_micros())
        })
}

fn main() {
    println!(
        "| Contour | Integrator | Fixed, lines | Fixed, splines | Adaptive, lines | Adaptive, splines |\n|---|---|--:|--:|--:|--:|"
    );
    for (name, contour) in [
        ("sine wave", sine_wave()),
        ("rounded pocket", rounded_pocket()),
        ("square boss", square_boss()),
    ] {
        for &integrator in Integrator::ALL {
            let steppings: [fn(f64) -> Stepping; 2] = [Stepping::Fixed, Stepping::Adaptive];
            let cells = steppings.map(|stepping| {
                [Join::Line, Join::Spline]
                    .map(|join| cheapest(&contour, integrator, stepping, join))
            });
            println!(
                "| {name} | {} | {} |",
                integrator.name(),
                cells.as_flattened().join(" | ")
            );
        }
    }
}
