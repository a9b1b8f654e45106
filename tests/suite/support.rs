//! What the tests share.

use pocketmill::drawing::Reader;
use pocketmill::geometry::MultiPolygon;
use pocketmill::{Job, Measured, Move, Operation, Plan, Report, Role, Tool};
use proptest::test_runner::{Config, RngSeed};
use std::path::PathBuf;

pub fn file(path: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub fn sample(name: &str) -> MultiPolygon {
    Reader::new()
        .open(file(&format!("pockets/{name}")))
        .unwrap()
        .region()
        .unwrap()
        .clone()
}

/// The reference job: a 6 mm tool, 3 mm deep.
pub fn operation(pocket: MultiPolygon) -> Operation {
    Operation::new(pocket, Tool::new(6.0), 3.0, 1200.0, 12000.0)
}

/// A plan that has passed the simulator's check.
pub fn plan(operation: Operation) -> Plan {
    Job::new(operation).plan().unwrap()
}

pub fn refusal(operation: Operation) -> String {
    Job::new(operation).plan().unwrap_err().to_string()
}

pub fn measured(report: &Report) -> &Measured {
    report.measured.as_ref().unwrap()
}

/// The distinct heights at which moves of `role` end, in order of cutting.
pub fn heights(plan: &Plan, role: Role) -> Vec<f64> {
    let moves = plan.toolpath().moves().filter(|step| step.role == role);
    let mut heights: Vec<f64> = moves.map(|step| (step.to[2] * 1e6).round() / 1e6).collect();
    heights.dedup();
    heights
}

/// The direction of `step`, which starts at `from`, where it passes `at`.
pub fn heading(from: [f64; 3], step: &Move, at: [f64; 3]) -> [f64; 2] {
    match step.shape.turn() {
        Some((centre, clockwise)) => {
            [centre[1] - at[1], at[0] - centre[0]].map(|part| if clockwise { -part } else { part })
        }
        None => [step.to[0] - from[0], step.to[1] - from[1]],
    }
}

pub fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Config::default()
    }
}

#[track_caller]
pub fn assert_near(value: f64, expected: f64, within: f64) {
    assert!(
        (value - expected).abs() <= within,
        "{value} is not within {within} of {expected}"
    );
}

#[track_caller]
pub fn assert_says(message: &str, expected: &str) {
    assert!(
        message.contains(expected),
        "`{message}` does not say `{expected}`"
    );
}

/// The plan, if it needed no repair.
pub fn passed_at_once(
    outcome: Result<pocketmill::Plan, pocketmill::Error>,
) -> Result<pocketmill::Plan, String> {
    let plan = outcome.map_err(|error| error.to_string())?;
    match plan.report().repaired.first() {
        Some(fault) => Err(format!("repaired: {fault}")),
        None => Ok(plan),
    }
}
