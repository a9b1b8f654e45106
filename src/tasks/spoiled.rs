//! A planned program, spoiled in each way that the check claims to catch.

use super::check::Check;
use super::plan::Job;
use crate::cutting::Material;
use crate::geometry::solid::Model;
use crate::geometry::{MultiPolygon, region};
use crate::operations::Operation;
use crate::setup::{Fixture, Machine, Setup, Stock, Tool};
use crate::support::fault::FaultKind::{self, *};
use kurbo::Rect;

fn rectangle(x0: f64, y0: f64, x1: f64, y1: f64) -> MultiPolygon {
    region::rectangle(Rect::new(x0, y0, x1, y1))
}

fn pocket(tool: Tool, depth: f64) -> Operation {
    Operation::new(
        rectangle(0.0, 0.0, 24.0, 16.0),
        tool,
        depth,
        1200.0,
        12000.0,
    )
}

fn plain() -> Job {
    Job::new(pocket(Tool::new(6.0), 3.0))
}

/// The faults of the program for `planned`, once `spoil` has had its text, when it is judged as the program for `judged`.
fn faults(planned: &Job, judged: &Job, spoil: impl Fn(&str) -> String) -> Vec<FaultKind> {
    let (operations, believed) = planned.check_operations().unwrap();
    let mut draft = planned.draft(&operations, &believed).unwrap();
    draft.written.text = spoil(&draft.written.text);
    let (operations, real) = judged.check_operations().unwrap();
    Check::new(judged, &operations, &real)
        .judge(&mut draft)
        .unwrap();
    draft
        .report
        .worst_faults()
        .map(|fault| fault.kind)
        .collect()
}

fn with_text(job: &Job, from: &str, to: &str) -> Vec<FaultKind> {
    faults(job, job, |text| {
        assert!(text.contains(from), "the program has no `{from}`");
        text.replace(from, to)
    })
}

fn judged_as(planned: &Job, judged: &Job) -> Vec<FaultKind> {
    faults(planned, judged, str::to_owned)
}

#[test]
fn the_program_passes_as_it_is() {
    assert_eq!(judged_as(&plain(), &plain()), []);
}

#[test]
fn changes_to_its_text_are_caught() {
    assert_eq!(with_text(&plain(), "M3\n", "M5\n"), [SpindleStopped]);
    assert_eq!(with_text(&plain(), "S12000", "S0"), [SpindleStopped]);
    assert!(with_text(&plain(), "F1200", "F1400").starts_with(&[Load, Chip]));
    assert!(with_text(&plain(), "Z-3", "Z-3.01").contains(&TooDeep));
    assert!(with_text(&plain(), "G0 Z1\n", "G0 Z-1\n").contains(&RapidInStock));
    assert!(with_text(&plain(), "G1 Z0.25", "G1 Z-1").contains(&Plunge));
    assert!(with_text(&plain(), "F1039", "F1600").contains(&RampLoad));
    assert!(with_text(&plain(), "M5\n", "G1 Z-1\nX30\nM5\n").contains(&Gouge));
    let cut_short = |text: &str| {
        text.lines()
            .take(text.lines().count() * 8 / 10)
            .map(|line| format!("{line}\n"))
            .collect()
    };
    assert_eq!(faults(&plain(), &plain(), cut_short), [Missed]);
}

#[test]
fn a_cut_that_is_heavier_than_was_asked_is_caught() {
    let lighter = Job::new(pocket(Tool::new(6.0), 3.0).engagement(55.0));
    assert!(judged_as(&plain(), &lighter).contains(&Engagement));
    let in_aluminium = Job::new(
        pocket(Tool::new(6.0).flutes(2), 3.0).material(Material::named("aluminium").unwrap()),
    );
    let weak = in_aluminium
        .clone()
        .machine(Machine::new().max_force(100.0).max_power(50.0));
    assert_eq!(judged_as(&in_aluminium, &weak), [Force, Power]);
}

#[test]
fn a_slot_that_is_too_deep_or_too_quick_is_caught() {
    let slotted = |depth: f64| {
        let channel = Operation::new(
            rectangle(0.0, 0.0, 80.0, 10.0),
            Tool::new(6.0),
            3.0,
            1200.0,
            12000.0,
        );
        Job::new(channel.slot_clearing(true).slot_depth(depth))
    };
    assert_eq!(judged_as(&slotted(1.0), &slotted(1.0)), []);
    assert_eq!(judged_as(&slotted(1.0), &slotted(0.9)), [SlotDepth]);
    assert_eq!(with_text(&slotted(1.0), "F900\n", "F1000\n"), [Load]);
}

#[test]
fn stock_above_the_top_is_not_taken_on_the_planners_word() {
    let job = Job::new(pocket(Tool::new(6.0), 3.0).top(-10.0));
    let under_stock = job
        .clone()
        .setup(Setup::new().stock(Stock::block([-9.0, -9.0, -20.0], [40.0, 40.0, 0.0])));
    assert!(judged_as(&job, &under_stock).contains(&RapidInStock));
}

#[test]
fn stock_missed_on_a_casting_is_caught() {
    let pyramid = |height: f64| {
        let corners = [
            [0.0, 0.0, 0.0],
            [30.0, 0.0, 0.0],
            [30.0, 30.0, 0.0],
            [0.0, 30.0, 0.0],
            [15.0, 15.0, height],
        ];
        Model::new(
            &corners,
            &[
                [0, 2, 1],
                [0, 3, 2],
                [0, 1, 4],
                [1, 2, 4],
                [2, 3, 4],
                [3, 0, 4],
            ],
        )
        .unwrap()
    };
    let to_depth = |depth: f64| {
        let roughing = Operation::model(pyramid(4.0), Tool::new(6.0), 1200.0, 12000.0).depth(depth);
        Job::new(roughing).setup(Setup::new().stock(Stock::model(pyramid(12.0))))
    };
    assert_eq!(judged_as(&to_depth(11.0), &to_depth(11.0)), []);
    assert_eq!(judged_as(&to_depth(7.0), &to_depth(11.0)), [Missed]);
}

#[test]
fn every_part_of_the_tool_is_kept_from_fixtures() {
    let beside = |gap: f64| {
        Setup::new()
            .fixture(Fixture::new(rectangle(24.0 + gap, 0.0, 50.0, 16.0), 20.0).clearance(1.0))
    };
    assert_eq!(judged_as(&plain(), &plain().setup(beside(1.1))), []);
    assert_eq!(
        judged_as(&plain(), &plain().setup(beside(0.9))),
        [FaultKind::Fixture]
    );
    let held = |stick_out| {
        Job::new(pocket(
            Tool::new(6.0).stick_out(stick_out).holder_diameter(20.0),
            3.0,
        ))
        .setup(beside(5.0))
    };
    assert_eq!(judged_as(&plain(), &held(24.1)), []);
    assert_eq!(judged_as(&plain(), &held(23.9)), [FaultKind::Fixture]);
    let over_the_clamp = plain().setup(beside(5.0));
    assert_eq!(with_text(&over_the_clamp, "M5\n", "G0 X60\nM5\n"), []);
    assert_eq!(
        with_text(&over_the_clamp, "M5\n", "G0 Z20.5\nX60\nM5\n"),
        [FaultKind::Fixture]
    );
}

#[test]
fn a_shank_or_a_holder_that_hits_the_stock_is_caught() {
    let deep = |tool: Tool| Job::new(pocket(tool, 6.0).stepdown(3.0));
    let with = |tool: Tool| judged_as(&deep(Tool::new(6.0)), &deep(tool));
    assert_eq!(with(Tool::new(6.0).flute_length(4.0).stick_out(6.0)), []);
    assert_eq!(with(Tool::new(6.0).stick_out(5.9)), [Holder]);
    assert_eq!(
        with(Tool::new(6.0).flute_length(4.0).shank_diameter(6.05)),
        [Shank]
    );
    let in_one_level = Job::new(pocket(Tool::new(6.0), 6.0));
    assert!(judged_as(&in_one_level, &deep(Tool::new(6.0).flute_length(4.0))).contains(&Shank));
}

#[test]
fn a_move_far_from_the_stock_is_caught() {
    let open = Operation::new(
        rectangle(-40.0, -40.0, 60.0, 5.0),
        Tool::new(6.0),
        3.0,
        1200.0,
        12000.0,
    );
    let job = Job::new(open.stock(rectangle(0.0, 0.0, 20.0, 20.0)));
    assert_eq!(with_text(&job, "M5\n", "G0 X10 Y-8.9\nZ-1\nZ5\nM5\n"), []);
    assert_eq!(
        with_text(&job, "M5\n", "G0 X10 Y-9.1\nZ-1\nZ5\nM5\n"),
        [OffStock]
    );
}
