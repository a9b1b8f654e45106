//! Depth, stock, entries and rest machining.

use crate::shapes::{disc, rectangle};
use crate::support::*;
use geo::BooleanOps;
use pocketmill::{Direction, Job, Operation, Order, Role, Tool};

fn small() -> Operation {
    operation(rectangle(0.0, 0.0, 30.0, 20.0))
}

#[test]
fn levels_are_equal_and_each_entry_starts_just_above_the_last_floor() {
    let plan = plan(
        Operation::new(disc(0.0, 0.0, 12.0), Tool::new(6.0), 9.5, 1200.0, 12000.0)
            .top(2.0)
            .stepdown(4.0)
            .floor_stock_to_leave(0.5),
    );
    assert_eq!(heights(&plan, Role::Cut), [-1.0, -4.0, -7.0]);
    assert_eq!(heights(&plan, Role::Rapid), [3.0, 7.0, 0.0, 7.0, -3.0, 7.0]);
    assert_eq!(heights(&plan, Role::Plunge), [2.25, -0.75, -3.75]);
    let short = Operation::new(
        disc(0.0, 0.0, 12.0),
        Tool::new(6.0).flute_length(8.0),
        9.0,
        1200.0,
        12000.0,
    );
    assert_eq!(
        heights(&super::support::plan(short.clone()), Role::Cut),
        [-4.5, -9.0]
    );
    assert_says(&refusal(short.stepdown(9.0)), "flute-length");
}

#[test]
fn pockets_and_levels_go_in_the_order_asked() {
    let two = operation(disc(0.0, 0.0, 8.0).union(&disc(30.0, 0.0, 8.0))).stepdown(1.5);
    assert_eq!(
        heights(&plan(two.clone()), Role::Cut),
        [-1.5, -3.0, -1.5, -3.0]
    );
    assert_eq!(
        heights(&plan(two.order(Order::ByLevel)), Role::Cut),
        [-1.5, -3.0]
    );
}

#[test]
fn stock_to_leave_stays_until_a_finishing_pass_takes_it() {
    let least_x = |plan: &pocketmill::Plan, role| {
        let along_side = plan
            .toolpath()
            .moves()
            .filter(|step| step.role == role && (8.0..12.0).contains(&step.to[1]));
        along_side.map(|step| step.to[0]).fold(f64::MAX, f64::min)
    };
    assert_near(
        least_x(&plan(small().stock_to_leave(0.3)), Role::Cut),
        3.3,
        0.005,
    );
    let finished = plan(small().stock_to_leave(0.3).finish(true).finish_feed(500.0));
    assert_near(least_x(&finished, Role::Cut), 3.3, 0.01);
    let lap: Vec<_> = finished
        .toolpath()
        .moves()
        .filter(|step| step.role == Role::Finish)
        .collect();
    assert!(
        lap.iter().all(|step| step.feed <= Some(500.0))
            && lap.iter().any(|step| step.to[0] < 3.005)
    );
    assert!(lap[0].shape.turn().is_some() && lap[lap.len() - 1].shape.turn().is_some());
}

#[test]
fn direction_lift_and_both_ways_do_what_they_say() {
    let share = |operation| measured(plan(operation).report()).conventional_pct;
    assert!(share(small()) < 0.1 && share(small().direction(Direction::Conventional)) > 99.9);
    assert!(heights(&plan(small().lift(0.4)), Role::Link).contains(&-2.6));
    let time = |both| {
        plan(operation(sample("slot.wkt")).both_ways(both))
            .report()
            .time_s
    };
    assert!(time(true) < 0.98 * time(false));
}

#[test]
fn entries_go_where_and_how_they_are_told() {
    let plan_at = plan(
        small()
            .start(8.0, 9.0)
            .helix_diameter(3.0)
            .ramp_feed(400.0)
            .ramp_angle(8.0),
    );
    let ramp = plan_at
        .toolpath()
        .moves()
        .find(|step| step.role == Role::Ramp)
        .unwrap();
    assert_near((ramp.to[0] - 8.0).hypot(ramp.to[1] - 9.0), 1.5, 1e-6);
    assert_eq!(ramp.feed, Some(400.0));
    assert_near(measured(plan_at.report()).ramp_deg, 8.0, 0.05);
    assert_says(
        &refusal(small().start(1.0, 1.0)),
        "start: the tool has no room",
    );
    assert_eq!(
        plan(small().predrilled(15.0, 10.0, 8.0)).report().entries,
        0
    );
}

#[test]
fn a_step_and_a_boss_are_entered_from_the_air() {
    let step = plan(operation(sample("step.wkt")).stock(sample("step-stock.wkt")));
    let boss = plan(
        operation(sample("boss.wkt"))
            .stock(sample("boss-stock.wkt"))
            .outside(true),
    );
    assert_eq!([step.report().entries, boss.report().entries], [0, 0]);
    assert_near(boss.report().removed_mm3, 3.0 * (60.0 * 44.0 - 830.0), 10.0);
    assert_says(
        &refusal(small().stock(rectangle(100.0, 0.0, 5.0, 5.0))),
        "nothing to cut",
    );
}

#[test]
fn rest_machining_takes_under_half_the_time() {
    let with =
        |tool: f64| Operation::new(sample("comb.wkt"), Tool::new(tool), 3.0, 1200.0, 12000.0);
    let [alone, rest, large] = [with(4.0), with(4.0).previous_tool(12.0), with(12.0)]
        .map(|operation| plan(operation).report().time_s);
    assert!(rest < alone / 2.0, "{rest} s against {alone} s");
    assert_near(
        Job::new(with(12.0))
            .then(with(4.0))
            .plan()
            .unwrap()
            .report()
            .time_s,
        large + rest,
        0.03 * rest,
    );
}

#[test]
fn slotting_cuts_the_channel_that_is_otherwise_reported() {
    let keyed = rectangle(0.0, 0.0, 20.0, 20.0).union(&rectangle(10.0, 7.0, 40.0, 6.2));
    let left = |plan: &pocketmill::Plan| plan.report().uncut[0].area_mm2;
    assert!(left(&plan(operation(keyed.clone()))) > 150.0);
    let slotted = plan(operation(keyed).allow_slotting(true));
    assert!(left(&slotted) < 2.0 && measured(slotted.report()).peak_load < Some(1.06));
    assert!(
        slotted
            .toolpath()
            .moves()
            .any(|step| step.role == Role::Slot && step.feed == Some(300.0))
    );
    assert_eq!(
        plan(operation(rectangle(0.0, 0.0, 40.0, 6.0)).allow_slotting(true))
            .report()
            .entries,
        1
    );
}
