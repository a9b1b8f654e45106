//! The main job on the sample pockets.

use crate::shapes::{disc, polygon, rectangle};
use crate::support::*;
use geo::{Area, BooleanOps};
use pocketmill::engagement::Integrator;
use pocketmill::geometry::{MedialAxis, offset};
use pocketmill::{
    Error, Job, Machine, Monitor, Operation, Plan, Role, Stage, Tool, Toolpath, Verifier,
};
use std::sync::{Arc, Mutex};

const REFERENCE: [&str; 13] = [
    "circle",
    "comb",
    "dumbbell",
    "ell",
    "islands",
    "narrow-slot",
    "rectangle",
    "ring",
    "river",
    "rounded",
    "slot",
    "star",
    "triangle",
];

#[test]
fn the_reference_pockets_are_cut_quickly_with_few_entries() {
    let reports = REFERENCE.map(|name| {
        plan(operation(sample(&format!("{name}.wkt"))))
            .report()
            .clone()
    });
    let mean = reports
        .iter()
        .map(|report| report.time_ratio.unwrap().ln())
        .sum::<f64>()
        / 13.0;
    assert!(mean.exp() <= 1.28, "mean time ratio {}", mean.exp());
    assert!(
        reports
            .iter()
            .all(|report| report.entries == 1 + report.retracts
                && measured(report).peak_engagement_deg > 59.5)
    );
    assert!(reports.iter().map(|report| report.retracts).sum::<usize>() <= 4);
}

#[test]
fn each_integrator_steers_its_own_sound_path() {
    let steer = |integrator: &Integrator| {
        plan(operation(sample("star.wkt")).integrator(*integrator))
            .gcode()
            .to_owned()
    };
    let programs: std::collections::HashSet<String> = Integrator::ALL.iter().map(steer).collect();
    assert_eq!(programs.len(), 7);
}

#[test]
fn the_path_is_tangent() {
    // Two arcs that each stand for several may both lean by 1.2 % of the engagement.
    const JOINED_LEAN: f64 = 2.0 * 0.012 * std::f64::consts::FRAC_PI_3;
    let plan = plan(operation(sample("rounded.wkt")));
    let (mut last, mut kinks) = (None::<[f64; 2]>, 0);
    for (from, step) in plan.toolpath().sections[0]
        .moves_from()
        .filter(|(_, step)| step.feed.is_some())
    {
        let heading = |at: [f64; 3]| heading(from, step, at);
        let turn = |a: [f64; 2], b: [f64; 2]| {
            (a[0] * b[1] - a[1] * b[0])
                .atan2(a[0] * b[0] + a[1] * b[1])
                .abs()
        };
        kinks += usize::from(
            last.replace(heading(step.to))
                .is_some_and(|last| turn(last, heading(from)) > JOINED_LEAN),
        );
    }
    assert!(kinks <= 2, "{kinks} kinks");
}

#[test]
fn the_helix_is_at_the_largest_inscribed_circle() {
    let plan = plan(operation(disc(0.0, 0.0, 8.0).union(&disc(19.0, 0.0, 15.0))));
    let (centre, clockwise) = plan
        .toolpath()
        .moves()
        .find(|step| step.role == Role::Ramp)
        .unwrap()
        .shape
        .turn()
        .unwrap();
    assert!((centre[0] - 19.0).hypot(centre[1]) < 0.2 && !clockwise);
}

#[test]
fn every_pocket_is_cut_and_one_too_small_is_a_warning() {
    let ring = rectangle(0.0, 0.0, 50.0, 50.0).difference(&rectangle(10.0, 10.0, 30.0, 30.0));
    let pockets = ring
        .union(&rectangle(15.0, 15.0, 20.0, 20.0))
        .union(&rectangle(60.0, 0.0, 5.0, 30.0));
    let report = plan(operation(pockets)).report().clone();
    assert_eq!(report.entries, 2);
    assert_says(&report.warnings[0], "a 4.54 mm tool would fit");
    assert_near(report.uncut[0].area_mm2, 150.0, 0.01);
    plan(Operation::new(
        rectangle(60.0, 0.0, 5.0, 30.0),
        Tool::new(4.54),
        1.0,
        1200.0,
        12000.0,
    ));
}

#[test]
fn the_bytes_do_not_depend_on_threads_or_on_the_check() {
    let job = Job::new(operation(
        sample("bracket.dxf").union(&rectangle(70.0, 30.0, 30.0, 20.0)),
    ));
    let on = |threads| {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap()
            .install(|| job.plan().unwrap())
    };
    let (one, many) = (on(1), on(5));
    assert!(one.gcode() == many.gcode() && one.report() == many.report());
    assert!(one.gcode() == job.clone().verify(false).plan().unwrap().gcode());
}

#[test]
fn only_a_checked_plan_has_a_chart_of_its_engagement() {
    let picture = |verify: bool| {
        Job::new(operation(sample("slot.wkt")))
            .verify(verify)
            .plan()
            .unwrap()
            .svg(&pocketmill::Preview::new())
    };
    assert!(
        picture(true).contains("engagement, degrees")
            && !picture(false).contains("engagement, degrees")
    );
}

#[test]
fn bad_parameters_are_refused_by_name() {
    let pocket = || rectangle(0.0, 0.0, 30.0, 20.0);
    for bad in [f64::NAN, 0.0, -1.0, 1e12, f64::INFINITY] {
        let cases = [
            (
                "tool",
                Operation::new(pocket(), Tool::new(bad), 3.0, 1200.0, 12000.0),
            ),
            (
                "depth",
                Operation::new(pocket(), Tool::new(6.0), bad, 1200.0, 12000.0),
            ),
            (
                "feed",
                Operation::new(pocket(), Tool::new(6.0), 3.0, bad, 12000.0),
            ),
            (
                "rpm",
                Operation::new(pocket(), Tool::new(6.0), 3.0, 1200.0, bad),
            ),
            ("engagement", operation(pocket()).engagement(bad)),
            ("stepover", operation(pocket()).stepover(bad)),
            ("stepdown", operation(pocket()).stepdown(bad)),
            ("min-radius", operation(pocket()).min_radius(bad)),
            ("ramp-angle", operation(pocket()).ramp_angle(bad)),
        ];
        for (name, operation) in cases {
            assert!(refusal(operation).starts_with(name), "{name} = {bad}");
        }
        let error = Job::new(operation(pocket()))
            .machine(Machine::new().acceleration(bad))
            .plan()
            .unwrap_err();
        assert!(matches!(error, Error::Parameter { name, .. } if name == "acceleration"));
    }
}

#[test]
fn bad_outlines_and_limits_are_named() {
    assert_says(
        &refusal(operation(polygon([
            (0.0, 0.0),
            (60.0, 40.0),
            (60.0, 0.0),
            (0.0, 40.0),
        ]))),
        "cross at (30.000, 20.000)",
    );
    assert_says(
        &refusal(operation(polygon([
            (0.0, 0.0),
            (f64::NAN, 40.0),
            (60.0, 0.0),
        ]))),
        "not a number",
    );
    assert_says(
        &refusal(operation(rectangle(0.0, 0.0, 2000.0, 9.0)).engagement(5.0)),
        "size over the stepover",
    );
    assert_says(
        &refusal(operation(rectangle(0.0, 0.0, 9000.0, 9000.0))),
        "path's length",
    );
}

#[test]
fn progress_is_reported_and_cancelling_stops_the_work() {
    let (seen, monitor) = (Arc::new(Mutex::new(Vec::new())), Monitor::new());
    let (noted, handle) = (Arc::clone(&seen), monitor.clone());
    let monitor = monitor.on_progress(move |stage, share| {
        noted.lock().unwrap().push(stage);
        if share > 0.2 {
            handle.cancel();
        }
    });
    assert!(matches!(
        Job::new(operation(sample("islands.wkt")))
            .monitor(monitor)
            .plan(),
        Err(Error::Cancelled)
    ));
    let seen = seen.lock().unwrap();
    assert!((10..30).contains(&seen.len()) && seen.iter().all(|stage| *stage == Stage::Planning));
}

#[test]
fn the_public_types_cross_threads() {
    fn is_shareable<T: Send + Sync + 'static>(_: Option<T>) -> bool {
        true
    }
    let plan = std::thread::spawn(|| plan(operation(disc(0.0, 0.0, 8.0))))
        .join()
        .unwrap();
    assert!(
        is_shareable(None::<(Job, Plan, Verifier, Error, Monitor, Toolpath)>)
            && plan.report().is_clean()
    );
}

/// The compiler makes this check: a private field can take these traits away unseen.
const _: fn() = || {
    fn crosses_a_caught_panic<T: std::panic::UnwindSafe + std::panic::RefUnwindSafe>() {}
    crosses_a_caught_panic::<(
        Plan,
        pocketmill::Simulation,
        pocketmill::Refed,
        pocketmill::Comparison,
    )>();
};

#[test]
fn offsets_and_the_medial_axis_match_closed_forms() {
    let grown = offset(&rectangle(0.0, 0.0, 20.0, 10.0), 2.0, 1e-4).unwrap();
    assert_near(
        grown.unsigned_area(),
        200.0 + 120.0 + 4.0 * std::f64::consts::PI,
        0.002,
    );
    let axis = MedialAxis::new(&polygon([(0.0, 0.0), (40.0, 0.0), (0.0, 30.0)]), 0.1).unwrap();
    assert_near(axis.largest_circle().unwrap().radius, 10.0, 0.01);
    for node in axis
        .edges()
        .iter()
        .flatten()
        .map(|&node| axis.nodes()[node])
    {
        let [x, y] = node.centre;
        let mut sides = [x, y, 24.0 - 0.6 * x - 0.8 * y];
        sides.sort_by(f64::total_cmp);
        assert!(
            (node.radius - sides[0]).abs() < 0.06 && sides[1] - sides[0] < 0.06,
            "{node:?}"
        );
    }
}
