//! The ways that save time, and the machine that they are timed on.

use crate::shapes::rectangle;
use crate::support::*;
use pocketmill::settings::{Purpose, Settings, Source};
use pocketmill::{
    Cornering, Effort, Job, Machine, Operation, Plan, Role, Setup, Stock, Tool, Verifier,
};

fn on_a_router(operation: Operation) -> Plan {
    let plan = Job::new(operation)
        .machine(Machine::new().acceleration(300.0).link_feed(4000.0))
        .plan()
        .unwrap();
    assert_eq!(plan.report().repaired, []);
    plan
}

fn fast(name: &str) -> Operation {
    Operation::new(sample(name), Tool::new(6.0), 3.0, 2400.0, 12000.0).engagement(75.0)
}

#[test]
fn slots_are_shallow_and_all_else_holds_the_engagement() {
    for name in ["ring.wkt", "comb.wkt", "narrow-slot.wkt"] {
        let slotted = on_a_router(fast(name).slot_clearing(true).slot_depth(1.2));
        assert!(
            slotted.report().time_s < 0.75 * on_a_router(fast(name)).report().time_s,
            "{name}"
        );
        assert_eq!(heights(&slotted, Role::Slot)[..3], [-1.0, -2.0, -3.0]);
        assert!(
            slotted
                .toolpath()
                .moves()
                .all(|step| step.role != Role::Cut || step.engagement < Some(77.0))
        );
        assert!(
            measured(slotted.report())
                .slotted_pct
                .is_some_and(|share| (10.0..90.0).contains(&share))
        );
    }
}

#[test]
fn passes_round_the_end_of_a_slot_hold_a_small_engagement() {
    for name in ["comb.wkt", "triangle.wkt"] {
        let operation =
            Operation::new(sample(name), Tool::new(6.0), 9.0, 4500.0, 12000.0).engagement(37.0);
        let machine = Machine::new().acceleration(2500.0).link_feed(10000.0);
        let plan = Job::new(operation.slot_clearing(true).slot_depth(1.5))
            .machine(machine)
            .plan()
            .unwrap();
        assert_eq!(plan.report().repaired, [], "{name}");
        assert!(measured(plan.report()).slotted_pct.is_some());
    }
}

#[test]
fn a_narrow_channel_is_entered_on_an_oval_unless_the_start_is_given() {
    let channel = || operation(rectangle(0.0, 0.0, 50.0, 8.0));
    let ramp_length = |plan: &Plan| {
        let along = || {
            plan.toolpath()
                .moves()
                .filter(|step| step.role == Role::Ramp)
                .map(|step| step.to[0])
        };
        along().fold(f64::MIN, f64::max) - along().fold(f64::MAX, f64::min)
    };
    let [oval, helix] = [channel(), channel().start(25.0, 4.0)].map(on_a_router);
    assert!(ramp_length(&oval) > 7.0 && ramp_length(&helix) < 2.01);
    assert!(oval.report().time_s < 0.97 * helix.report().time_s);
}

#[test]
fn a_ramp_is_drawn_out_to_an_oval_where_a_helix_would_sink_too_slowly() {
    let deep = || {
        Operation::new(
            rectangle(0.0, 0.0, 60.0, 30.0),
            Tool::new(6.0),
            9.0,
            2400.0,
            12000.0,
        )
        .engagement(37.0)
    };
    let is_a_helix = |plan: &Plan| {
        let centres = plan
            .toolpath()
            .moves()
            .filter(|step| step.role == Role::Ramp)
            .map(|step| step.shape.turn());
        let mut centres: Vec<_> = centres
            .map(|turn| turn.map(|(centre, _)| centre.map(f64::round)))
            .take(6)
            .collect();
        centres.dedup();
        centres.len() == 1
    };
    let [oval, helix] = [deep(), deep().helix_diameter(5.7)].map(on_a_router);
    assert!(!is_a_helix(&oval) && is_a_helix(&helix));
    assert!(oval.report().time_s < helix.report().time_s);
}

#[test]
fn the_lap_that_levels_a_deep_or_steep_ramp_passes_from_the_g_code_alone() {
    for (width, angle) in [(30.0, 3.0), (30.0, 8.0), (8.0, 8.0)] {
        let (pocket, tool) = (rectangle(0.0, 0.0, 50.0, width), Tool::new(6.0));
        let operation =
            Operation::new(pocket.clone(), tool.clone(), 12.0, 1200.0, 12000.0).stepdown(12.0);
        let program = plan(operation.ramp_angle(angle));
        let run = Verifier::on(Setup::new())
            .pocket(pocket)
            .tool(tool)
            .depth(12.0)
            .engagement(60.0)
            .verify(program.gcode())
            .unwrap();
        assert!(
            run.report().is_clean(),
            "{width} mm at {angle}°: {:?}",
            run.report().faults
        );
    }
}

#[test]
fn a_second_wide_place_gets_a_spiral_unless_the_start_is_given_or_its_helix_is_slow() {
    let dumbbell = || fast("dumbbell.wkt");
    let [two, one, slow] = [
        dumbbell(),
        dumbbell().start(0.0, 0.0),
        dumbbell().ramp_angle(0.3),
    ]
    .map(on_a_router);
    assert_eq!(
        [&two, &one, &slow].map(|plan| plan.report().entries),
        [2, 1, 1]
    );
    assert!(two.report().time_s < 0.95 * one.report().time_s);
    for name in ["rectangle.wkt", "star.wkt"] {
        assert_eq!(
            on_a_router(fast(name)).report().entries,
            1,
            "{name} has only corners beside its spiral"
        );
    }
}

/// How often the tool turns by more than a right angle between two moves on the floor.
fn reversals(plan: &Plan) -> usize {
    let on_the_floor = plan.toolpath().sections[0]
        .moves_from()
        .filter(|(from, step)| from[2].max(step.to[2]) < -2.99);
    let ends: Vec<_> = on_the_floor
        .map(|(from, step)| [from, step.to].map(|at| heading(from, step, at)))
        .collect();
    ends.windows(2)
        .filter(|pair| pair[0][1][0] * pair[1][0][0] + pair[0][1][1] * pair[1][0][1] < 0.0)
        .count()
}

#[test]
fn both_ways_turns_round_without_a_stop_on_a_given_radius() {
    let both = || operation(sample("slot.wkt")).both_ways(true);
    let [stopping, turning] = [both(), both().turn_radius(0.05)].map(plan);
    assert!(
        reversals(&stopping) > 100 && reversals(&turning) < 5,
        "{}",
        reversals(&turning)
    );
    assert!(
        turning
            .toolpath()
            .moves()
            .filter(|step| step.role == Role::Return)
            .count()
            > 100
    );
    assert!(turning.report().time_s < 0.95 * plan(operation(sample("slot.wkt"))).report().time_s);
    assert_says(&refusal(both().turn_radius(-1.0)), "turn-radius");
}

#[test]
fn no_option_is_slower_than_one_way() {
    for name in ["circle.wkt", "rounded.wkt", "star.wkt"] {
        let plain = on_a_router(fast(name)).report().time_s;
        for other in [
            fast(name).slot_clearing(true),
            fast(name).both_ways(true),
            fast(name).effort(Effort::Thorough),
        ] {
            assert!(on_a_router(other).report().time_s < 1.005 * plain, "{name}");
        }
    }
    assert_eq!(
        measured(on_a_router(fast("circle.wkt").slot_clearing(true)).report()).slotted_pct,
        None
    );
}

#[test]
fn both_ways_ends_with_a_climb_lap_of_the_scallops_that_it_leaves() {
    let both = on_a_router(fast("slot.wkt").both_ways(true));
    assert!(both.report().time_s < 0.8 * on_a_router(fast("slot.wkt")).report().time_s);
    assert_eq!(measured(both.report()).missed_mm2, 0.0);
    let moves: Vec<_> = both.toolpath().moves().collect();
    let last_return = moves
        .iter()
        .rposition(|step| step.role == Role::Return)
        .unwrap();
    let reach = |pick: fn(f64, f64) -> f64| {
        moves[last_return..]
            .iter()
            .map(|step| step.to[0])
            .fold(50.0, pick)
    };
    assert!(reach(f64::max) - reach(f64::min) > 80.0);
}

#[test]
fn a_long_opening_and_a_long_face_are_cut_in_long_passes() {
    let ratio = |operation: Operation| on_a_router(operation).report().time_ratio.unwrap();
    let channel = || {
        Operation::new(
            rectangle(0.0, 0.0, 200.0, 30.0),
            Tool::new(6.0),
            3.0,
            2400.0,
            12000.0,
        )
    };
    let round_an_opening = geo::BooleanOps::difference(
        &rectangle(-9.0, -9.0, 220.0, 50.0),
        &rectangle(10.0, 11.0, 180.0, 8.0),
    );
    assert!(ratio(channel().stock(round_an_opening)) < 1.3);
    assert!(ratio(channel().stock(rectangle(-9.0, 12.0, 220.0, 40.0))) < 1.9);
}

#[test]
fn the_tool_stays_down_on_the_way_back_round_an_open_face() {
    let wall = rectangle(0.0, 0.0, 40.0, 100.0);
    let step = plan(operation(wall).stock(rectangle(-9.0, 15.0, 29.0, 70.0)));
    assert_eq!((step.report().entries, step.report().retracts), (0, 0));
}

/// The seconds that `moves` take in the air, at 6000 mm/min.
fn seconds(machine: Machine, moves: &str) -> f64 {
    let setup = Setup::new().stock(Stock::block([0.0, 0.0, -90.0], [9.0, 9.0, -80.0]));
    let verifier = Verifier::on(setup).tool(Tool::new(6.0)).machine(machine);
    let after = |moves: &str| {
        verifier
            .verify(format!(
                "G21 G90 S9000 M3\nG0 X0 Y0 Z-1\nZ0\nG1 F6000\n{moves}\nM2\n"
            ))
            .unwrap()
            .report()
            .time_s
    };
    after(moves) - after("")
}

#[test]
fn each_axis_and_the_jerk_have_their_own_limits() {
    // Distance over speed, and speed over acceleration. The tool does not quite stop where the move before it ends.
    assert_near(seconds(Machine::new(), "X100"), 1.0 + 0.1, 0.01);
    assert_near(
        seconds(Machine::new().z_feed(600.0).z_acceleration(50.0), "Z-50"),
        5.0 + 0.2,
        0.01,
    );
    assert!(seconds(Machine::new().jerk(2000.0), "X100") > 1.2);
    let corner =
        |deviation: f64| seconds(Machine::new().junction_deviation(deviation), "X100\nY100");
    assert!(corner(1.0) < corner(0.01) - 0.05);
}

#[test]
fn grbl_slows_on_an_arc_only_where_its_lines_meet() {
    let circles = "G2 I3\n".repeat(20);
    let on = |cornering: Cornering| {
        seconds(
            Machine::new().acceleration(200.0).cornering(cornering),
            &circles,
        )
    };
    let length = 20.0 * std::f64::consts::TAU * 3.0;
    assert_near(
        on(Cornering::Sideways),
        length / (200.0f64 * 3.0).sqrt(),
        0.2,
    );
    // Lines that stray by e meet at a speed of √(a r δ / e), unless the look-ahead holds it lower.
    let chord = (8.0f64 * 0.002 * 3.0).sqrt();
    let speed = (200.0f64 * 3.0 * 0.01 / 0.002)
        .min(2.0 * 200.0 * 15.0 * chord)
        .sqrt();
    assert_near(on(Cornering::Junctions), length / speed, 0.3);
}

fn program_with(settings: &[(&str, &str)]) -> Result<(String, f64), String> {
    let mut all = Settings::new(Purpose::Plan);
    for (name, value) in [
        ("tool", "6"),
        ("depth", "3"),
        ("feed", "1200"),
        ("rpm", "12000"),
    ]
    .iter()
    .chain(settings)
    {
        all.set(name, value).unwrap();
    }
    let plan = all
        .job(&Source::Region(rectangle(0.0, 0.0, 30.0, 20.0)))
        .and_then(|job| job.plan());
    plan.map(|plan| (plan.gcode().to_owned(), plan.report().time_s))
        .map_err(|error| error.to_string())
}

#[test]
fn a_machine_file_stands_for_its_flags() {
    let folder = tempfile::tempdir().unwrap();
    let with_file = |text: &str, more: &[(&str, &str)]| {
        let path = folder.path().join("machine.txt");
        std::fs::write(&path, text).unwrap();
        program_with(&[&[("machine", path.to_str().unwrap())], more].concat())
    };
    let grbl = ">>> $$\r\n$11=0.020 (junction deviation, mm)\r\n$110=5000.000\r\n$111=4000.000\r\n$112=600\r\n$120=300\r\n$121=400\r\n$122=80\r\nok\r\n";
    let flags = [
        ("junction-deviation", "0.02"),
        ("link-feed", "4000"),
        ("z-feed", "600"),
        ("z-acceleration", "80"),
    ];
    assert_eq!(
        with_file(grbl, &[]),
        program_with(&[&flags[..], &[("acceleration", "300")]].concat())
    );
    assert_eq!(
        with_file(grbl, &[("acceleration", "90")]),
        program_with(&[&flags[..], &[("acceleration", "90")]].concat())
    );

    let ini = "\u{feff}[TRAJ]\nLINEAR_UNITS = inch\n# MAX_LINEAR_VELOCITY = 1\n[AXIS_X]\nMAX_VELOCITY = 2.5\nMAX_ACCELERATION = 20\n";
    assert_eq!(
        with_file(ini, &[]),
        program_with(&[
            ("post", "linuxcnc"),
            ("link-feed", "3810"),
            ("acceleration", "508")
        ])
    );
    assert_says(
        &with_file(&ini.replace("2.5", "fast"), &[]).unwrap_err(),
        "line 5: `fast`",
    );
    assert_says(
        &with_file("hello", &[]).unwrap_err(),
        "Grbl's $$ listing or a LinuxCNC INI file",
    );
}

#[test]
fn a_comparison_has_the_ways_that_the_job_lacks() {
    let names = |operation: Operation| -> Vec<_> {
        Job::new(operation)
            .compare()
            .unwrap()
            .variants
            .iter()
            .map(|one| one.name)
            .collect()
    };
    assert_eq!(
        names(operation(sample("slot.wkt"))),
        ["both-ways", "slot-clearing"]
    );
    assert_eq!(
        names(operation(sample("slot.wkt")).both_ways(true)),
        ["slot-clearing"]
    );
}
