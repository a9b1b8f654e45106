//! Stock, fixtures, the tool's assembly and the machine.

use crate::shapes::rectangle;
use crate::support::*;
use geo::BooleanOps;
use pocketmill::{
    Error, FaultKind, Fixture, Job, Machine, Operation, Plan, Role, Setup, Stock, Tool, Verifier,
};

fn cut(pocket: pocketmill::geometry::MultiPolygon, depth: f64) -> Operation {
    Operation::new(pocket, Tool::new(6.0), depth, 1200.0, 12000.0)
}

fn warnings(plan: &Plan) -> String {
    plan.report().warnings.join("\n")
}

#[test]
fn stock_above_an_operations_top_is_cut_in_its_own_levels() {
    let well = |x: f64| cut(rectangle(x, 4.0, 14.0, 12.0), 3.0).top(-6.0);
    let job = |x: f64| {
        Job::new(cut(rectangle(0.0, 0.0, 24.0, 20.0), 6.0))
            .then(well(x))
            .plan()
            .unwrap()
    };
    assert_eq!(heights(&job(5.0), Role::Cut), [-6.0, -9.0]);
    assert_eq!(warnings(&job(5.0)), "");
    assert_eq!(heights(&job(20.0), Role::Cut), [-6.0, -3.0, -6.0, -9.0]);
    assert_says(
        &warnings(&job(20.0)),
        "operation 2: stock still stands above its top of Z-6, up to Z0",
    );
}

#[test]
fn a_block_of_stock_gives_the_top_and_keeps_the_tool_near() {
    let block = Setup::new().stock(Stock::block([0.0, 0.0, 8.0], [30.0, 20.0, 10.0]));
    let step = cut(rectangle(-40.0, -40.0, 120.0, 48.0), 3.0).finish(true);
    let plan = Job::new(step.clone()).setup(block.clone()).plan().unwrap();
    let [x0, y0, z0, x1, ..] = plan.report().extents.unwrap();
    assert!(x0 >= -9.0 && y0 >= -9.0 && x1 <= 39.0 && z0 == 7.0);
    assert_eq!(warnings(&plan), "");
    let lap = plan
        .toolpath()
        .moves()
        .filter(|step| step.role == Role::Finish);
    assert!(lap.map(|step| step.to[1]).all(|y| (y - 5.0).abs() < 0.01));
    assert_says(
        &Job::new(step.top(11.0))
            .setup(block)
            .plan()
            .unwrap_err()
            .to_string(),
        "top: Z11 is above the stock",
    );
}

#[test]
fn fixtures_are_cleared_from_the_side_and_from_above() {
    let two = rectangle(0.0, 0.0, 20.0, 20.0).union(&rectangle(30.0, 0.0, 20.0, 20.0));
    let clamp = Fixture::new(rectangle(23.0, -5.0, 12.0, 30.0), 22.0).clearance(1.0);
    let plan = Job::new(cut(two, 3.0))
        .setup(Setup::new().fixture(clamp))
        .plan()
        .unwrap();
    assert_says(
        &warnings(&plan),
        "119.9 mm² of stock stays under or beside a fixture",
    );
    for (from, step) in plan.toolpath().sections[0].moves_from() {
        let passes_the_clamp = from[0].max(step.to[0]) > 19.0 && from[0].min(step.to[0]) < 39.0;
        assert!(
            !passes_the_clamp || from[2].min(step.to[2]) >= 23.0,
            "{step:?}"
        );
    }
    assert!(plan.svg(&Default::default()).contains("fixture"));
    assert_near(measured(plan.report()).least_stick_out_mm, 26.0, 1e-6);
}

#[test]
fn the_tools_length_is_judged_against_the_whole_wall() {
    let deep = |tool: Tool| {
        Job::new(
            Operation::new(rectangle(0.0, 0.0, 20.0, 14.0), tool, 12.0, 1200.0, 12000.0)
                .stepdown(6.0),
        )
    };
    let rubbing = deep(Tool::new(6.0).flute_length(8.0)).plan().unwrap();
    assert_says(
        &warnings(&rubbing),
        "the wall is 12.000 mm high, and the flutes are 8 mm long",
    );
    assert_eq!(
        rubbing.report().operations[0].least_stick_out_mm,
        Some(12.0)
    );
    assert_eq!(
        warnings(
            &deep(Tool::new(6.0).flute_length(8.0).shank_diameter(5.5))
                .plan()
                .unwrap()
        ),
        ""
    );
    let Err(Error::CheckFailed(report)) = deep(Tool::new(6.0).stick_out(10.0)).plan() else {
        panic!("the holder hits")
    };
    assert_says(
        &report.faults[0].to_string(),
        "needs a stick-out of 12.00 mm",
    );
    assert_says(
        &warnings(&plan(
            cut(rectangle(0.0, 0.0, 20.0, 14.0), 19.0).stepdown(19.0),
        )),
        "over three diameters deep",
    );
}

#[test]
fn a_holder_may_follow_the_tool_into_a_wide_recess() {
    let tool = Tool::new(6.0).stick_out(7.0).holder_diameter(12.0);
    let with =
        |pocket, depth| Operation::new(pocket, tool.clone(), depth, 1200.0, 12000.0).stepdown(6.0);
    let job = |x: f64| {
        Job::new(with(rectangle(0.0, 0.0, 30.0, 24.0), 6.0))
            .then(with(rectangle(x, 6.0, 12.0, 12.0), 12.0))
    };
    assert_eq!(
        measured(job(9.0).plan().unwrap().report()).least_stick_out_mm,
        6.0
    );
    assert!(
        matches!(job(2.0).plan(), Err(Error::CheckFailed(report)) if report.faults[0].kind == FaultKind::Holder)
    );
}

#[test]
fn the_feed_follows_a_speed_that_the_spindle_cannot_reach() {
    for (machine, rpm, feed) in [
        (Machine::new().max_rpm(9000.0), 9000.0, 900.0),
        (Machine::new().min_rpm(15000.0), 15000.0, 1500.0),
    ] {
        let plan = Job::new(cut(rectangle(0.0, 0.0, 20.0, 14.0), 3.0))
            .machine(machine)
            .plan()
            .unwrap();
        assert_eq!(
            (
                plan.report().operations[0].rpm,
                plan.report().operations[0].feed
            ),
            (rpm, feed)
        );
        assert!(
            plan.gcode().contains(&format!("S{rpm} M3"))
                && plan.gcode().contains(&format!("F{feed}\n"))
        );
    }
}

#[test]
fn rapids_keep_off_the_walls_and_a_slot_is_fed_out_of() {
    let pocket = plan(cut(rectangle(0.0, 0.0, 20.0, 14.0), 6.0).stepdown(3.0));
    for (from, step) in pocket.toolpath().sections[0]
        .moves_from()
        .filter(|(_, step)| step.role == Role::Rapid)
    {
        let room = step.to[0]
            .min(20.0 - step.to[0])
            .min(step.to[1])
            .min(14.0 - step.to[1]);
        assert!(from[2].min(step.to[2]) >= 0.0 || room >= 3.099, "{step:?}");
    }
    let slot = plan(
        cut(rectangle(0.0, 0.0, 30.0, 6.0), 6.0)
            .stepdown(3.0)
            .allow_slotting(true),
    );
    assert!(
        slot.toolpath().sections[0]
            .moves_from()
            .all(|(from, step)| step.feed.is_some() || from[2].min(step.to[2]) >= 1.0)
    );
}

#[test]
fn a_ramp_into_a_shallow_level_keeps_the_nominal_removal_rate() {
    let plan = plan(cut(rectangle(0.0, 0.0, 20.0, 14.0), 1.0));
    assert!(measured(plan.report()).peak_removal_cm3_min < 1.06 * 1.5 * 1.0 * 1.2);
}

#[test]
fn a_drilled_hole_is_entered_down_its_centre_as_far_as_it_goes() {
    let plan = plan(cut(rectangle(0.0, 0.0, 30.0, 20.0), 6.0).predrilled_to(12.0, 9.0, 9.0, 4.0));
    let down = plan
        .toolpath()
        .moves()
        .find(|step| step.to[2] < 0.0)
        .unwrap();
    assert_eq!((down.to, down.role), ([12.0, 9.0, -4.0], Role::Plunge));
    assert_eq!(
        (heights(&plan, Role::Cut), plan.report().entries),
        (vec![-4.0, -6.0], 1)
    );
}

#[test]
fn a_finish_and_slotting_go_together_and_a_narrow_slot_names_its_flag() {
    let both = plan(
        cut(rectangle(0.0, 0.0, 40.0, 30.0), 3.0)
            .finish(true)
            .allow_slotting(true),
    );
    assert!(
        [Role::Finish, Role::Slot]
            .iter()
            .all(|role| both.toolpath().moves().any(|step| step.role == *role))
    );
    assert_says(
        &refusal(cut(rectangle(0.0, 0.0, 40.0, 6.2), 3.0)),
        "--allow-slotting",
    );
    let keyed = rectangle(0.0, 0.0, 20.0, 20.0).union(&rectangle(10.0, 7.0, 40.0, 6.2));
    assert_says(&warnings(&plan(cut(keyed, 3.0))), "--allow-slotting");
}

fn slot_verifier() -> Verifier {
    Verifier::on(Setup::new())
        .pocket(rectangle(0.0, 0.0, 60.0, 20.0))
        .tool(Tool::new(3.0))
        .depth(2.0)
        .feed(600.0)
        .program_units(pocketmill::Units::Millimetres)
}

#[test]
fn refeeding_stops_at_whatever_could_change_the_tool_or_an_offset() {
    let program = |between: &str| {
        format!(
            "T1 G54.1 P1\nS9000 M3\nG0 X10 Y10 Z5\nG1 Z-2 F100\nX50\nG0 Z5\n{between}\nG0 X10 Y10 Z1\nG1 Z-2 F60\n"
        )
    };
    for (between, cause) in [
        ("T2\nM0", "second tool"),
        ("M5\n(tool two)\nM0", "second tool"),
        ("M61 Q2", "second tool"),
        ("M0", "pause"),
        ("G54.1 P2", "work offset"),
        ("G59 P7", "work offset"),
        ("G43 H2", "length offset"),
        ("M106", "M106"),
        ("H2", "H, which"),
        ("G92.1", "G92.1"),
        ("G50 X0", "G50 with coordinates"),
        ("/G0 Z9", "block delete"),
    ] {
        assert_says(
            &slot_verifier()
                .refeed(program(between))
                .unwrap_err()
                .to_string(),
            cause,
        );
    }
    assert!(slot_verifier().refeed(program("T1 M8 G54.1 P1")).is_ok());
    let described = slot_verifier()
        .refeed(program("M5\n(tool 12 mm flat end mill)\nM0\nM3"))
        .unwrap();
    assert!(
        described.program.ends_with(b"G1 Z-2 F60\n"),
        "a tool with no nominal cut keeps its feeds"
    );
    assert_says(
        &slot_verifier()
            .verify(program("M106"))
            .unwrap()
            .report()
            .warnings[0],
        "line 7: M106",
    );
}

#[test]
fn a_move_beside_a_dwell_is_made_and_a_stopped_spindle_is_a_fault() {
    let kinds = |program: &str| {
        let simulation = slot_verifier().verify(program).unwrap();
        simulation
            .report()
            .worst_faults()
            .map(|fault| fault.kind)
            .collect::<Vec<_>>()
    };
    assert!(
        kinds("S9000 M3\nG0 X10 Y10 Z5\nG1 Z-2 F100\nG4 P0.2 G1 X70\n").contains(&FaultKind::Gouge)
    );
    assert!(!kinds("S9000 M3\nG0 X10 Y10 Z5\nG1 Z-2 F100\nG4 X70.\n").contains(&FaultKind::Gouge));
    for (start, stopped) in [
        ("S9000 M3", false),
        ("", true),
        ("S9000 M3\nT1 M6", true),
        ("S9000 M3\nM5", true),
    ] {
        assert_eq!(
            kinds(&format!("{start}\nG0 X10 Y10 Z5\nG1 Z-2 F100\n"))
                .contains(&FaultKind::SpindleStopped),
            stopped
        );
    }
}
