//! Roughing solid models.

use crate::parts::Part;
use crate::shapes::rectangle;
use crate::solids::{Facet, block, cuboid, frustum, model};
use crate::support::*;
use pocketmill::drawing::Reader;
use pocketmill::{Error, Job, Model, Move, Operation, Plan, Role, Setup, Stock, Tool, Verifier};
use proptest::prelude::*;

/// Seeds that have found a fault.
const FINDS: &[u64] = &[106, 162, 172, 221, 304, 456, 526, 556, 563, 831];

fn roughing(solid: &Model, tool: Tool) -> Operation {
    Operation::model(solid.clone(), tool, 1200.0, 12000.0)
        .stepdown(6.0)
        .step_up(1.0)
}

/// A block of 60 by 24 by 10 with two cavities of 22 by 16, 8 deep.
fn two_cavities() -> Vec<Facet> {
    let walls = [
        [0.0, 0.0, 60.0, 4.0],
        [0.0, 20.0, 60.0, 24.0],
        [0.0, 0.0, 4.0, 24.0],
        [26.0, 0.0, 34.0, 24.0],
        [56.0, 0.0, 60.0, 24.0],
    ];
    let walls = walls
        .into_iter()
        .flat_map(|[x0, y0, x1, y1]| block([x0, y0, -10.0], [x1, y1, 0.0]));
    walls
        .chain(block([0.0, 0.0, -10.0], [60.0, 24.0, -8.0]))
        .collect()
}

fn pyramid() -> Model {
    model(&frustum(
        &[[0.0, 0.0], [30.0, 0.0], [30.0, 30.0], [0.0, 30.0]],
        -8.0,
        0.0,
        0.3,
    ))
}

fn lowest(plan: &Plan) -> f64 {
    plan.report().extents.unwrap()[2]
}

#[test]
fn cavities_are_cut_one_at_a_time_to_their_flats_without_leaving_the_stock() {
    let plan = plan(roughing(&model(&two_cavities()), Tool::new(6.0)).stock_to_leave(0.5));
    assert_eq!(heights(&plan, Role::Cut), [-6.0, -7.5, -6.0, -7.5]);
    assert_eq!(plan.report().retracts, 1);
    let corners = (4.0 - std::f64::consts::PI) * 3.285f64.powi(2);
    assert_near(
        plan.report().removed_mm3,
        2.0 * 7.5 * (21.0 * 15.0 - corners),
        15.0,
    );
}

#[test]
fn a_wide_cavity_is_entered_on_a_helix() {
    let walls = [
        [0.0, 0.0, 50.0, 4.0],
        [0.0, 36.0, 50.0, 40.0],
        [0.0, 0.0, 4.0, 40.0],
        [46.0, 0.0, 50.0, 40.0],
    ];
    let walls: Vec<Facet> = walls
        .into_iter()
        .flat_map(|[x0, y0, x1, y1]| block([x0, y0, -6.0], [x1, y1, 0.0]))
        .collect();
    let plan = plan(roughing(&model(&walls), Tool::new(6.0)));
    let ramp: Vec<&Move> = plan
        .toolpath()
        .moves()
        .filter(|step| step.role == Role::Ramp)
        .collect();
    assert!(ramp.len() > 6 && ramp.iter().all(|step| step.shape.turn().is_some()));
}

#[test]
fn a_slope_is_climbed_in_steps_and_keeps_its_stock() {
    let plan = plan(roughing(&pyramid(), Tool::new(6.0)).stock_to_leave(0.3));
    assert_eq!(
        heights(&plan, Role::Cut)[..6],
        [-6.0, -5.0, -4.0, -3.0, -2.0, -1.0]
    );
    assert_eq!(plan.report().entries, 0);
    let judged = |leave: f64| {
        let verifier = Verifier::on(Setup::new())
            .part_model(pyramid())
            .stock_to_leave(leave);
        measured(verifier.verify(plan.gcode()).unwrap().report()).gouge_mm
    };
    // The stock stays sideways and upwards, so square to a slope there is up to √2 times as much.
    assert!(judged(0.3) < 0.01 && judged(0.6) > 0.1);
}

#[test]
fn steps_are_counted_from_the_top_of_their_tier() {
    let plan = plan(roughing(&pyramid(), Tool::new(6.0)).step_up(2.5).depth(6.0));
    assert_eq!(heights(&plan, Role::Cut), [-6.0, -5.0, -2.5]);
}

#[test]
fn each_step_starts_near_the_end_of_the_last() {
    let boss = |x: f64| {
        frustum(
            &[[x, 0.0], [x + 12.0, 0.0], [x + 12.0, 12.0], [x, 12.0]],
            -5.0,
            0.0,
            0.3,
        )
    };
    let plan = plan(roughing(
        &model(&[boss(0.0), boss(60.0)].concat()),
        Tool::new(6.0),
    ));
    let on_steps = plan
        .toolpath()
        .moves()
        .filter(|step| step.role == Role::Cut && step.to[2] > -4.5);
    let mut bosses: Vec<bool> = on_steps.map(|step| step.to[0] > 36.0).collect();
    bosses.dedup();
    // One crossing on each of the four steps, and none between them.
    assert_eq!(bosses.len(), 5);
}

#[test]
fn a_tier_ends_on_a_flat_unless_that_adds_a_tier_below() {
    let levels = |floor: f64| {
        let base = block([0.0, 0.0, floor - 1.0], [40.0, 30.0, floor]);
        let solid = model(&[base, block([14.0, 9.0, floor], [26.0, 21.0, -4.0])].concat());
        let setup = Setup::new().stock(Stock::block([0.0, 0.0, floor - 1.0], [40.0, 30.0, 0.0]));
        heights(
            &Job::new(roughing(&solid, Tool::new(6.0)))
                .setup(setup)
                .plan()
                .unwrap(),
            Role::Cut,
        )
    };
    assert_eq!(levels(-9.0), [-4.0, -9.0]);
    assert_eq!(levels(-11.0), [-6.0, -4.0, -11.0]);
}

#[test]
fn flats_have_a_leave_of_their_own_and_a_finish_takes_them_and_the_walls_to_size() {
    let operation = roughing(&model(&two_cavities()), Tool::new(6.0)).stock_to_leave(0.5);
    assert_near(
        lowest(&plan(operation.clone().floor_stock_to_leave(0.1))),
        -7.9,
        1e-9,
    );
    assert_near(lowest(&plan(operation.clone().depth(4.0))), -4.0, 1e-9);
    let finished = plan(operation.finish(true));
    assert_near(lowest(&finished), -8.0, 1e-9);
    assert_near(finished.report().extents.unwrap()[0], 7.0, 0.01);
}

#[test]
fn an_overhang_is_left_whole_and_reported() {
    let solid = Reader::new()
        .open_model(file("pockets/overhang.stl"))
        .unwrap();
    let plan = plan(roughing(&solid, Tool::new(10.0)));
    assert_says(&plan.report().warnings.join("\n"), "under overhangs");
    let mushroom = model(
        &[
            block([8.0, 8.0, -6.0], [12.0, 12.0, -2.0]),
            block([0.0, 0.0, -2.0], [20.0, 20.0, 0.0]),
        ]
        .concat(),
    );
    assert_near(
        mushroom.inspect(None).unwrap().hidden_mm3,
        4.0 * (400.0 - 16.0),
        15.0,
    );
}

#[test]
fn a_second_tool_and_a_second_job_take_only_what_is_left() {
    let solid = model(&two_cavities());
    let first = roughing(&solid, Tool::new(10.0));
    let both = Job::new(first.clone())
        .then(roughing(&solid, Tool::new(4.0)))
        .plan()
        .unwrap();
    let alone = plan(roughing(&solid, Tool::new(4.0)));
    assert!(both.report().operations[1].time_s < 0.3 * alone.report().time_s);
    assert_near(both.report().removed_mm3, alone.report().removed_mm3, 15.0);

    let left = Reader::new()
        .read_model(&plan(first).simulation().unwrap().stock_stl())
        .unwrap();
    let later = Job::new(roughing(&solid, Tool::new(4.0)))
        .setup(Setup::new().stock(Stock::model(left)))
        .plan()
        .unwrap();
    assert!(later.report().time_s < 0.5 * alone.report().time_s);
}

#[test]
fn the_holder_and_a_boundary_limit_the_work() {
    let solid = model(&two_cavities());
    let short = plan(roughing(
        &solid,
        Tool::new(6.0).stick_out(6.5).holder_diameter(20.0),
    ));
    assert!(lowest(&short) >= -6.5);
    assert_says(&short.report().warnings.join("\n"), "the holder");
    let half = plan(roughing(&solid, Tool::new(6.0)).boundary(rectangle(-5.0, -5.0, 35.0, 40.0)));
    assert!(half.report().extents.unwrap()[3] < 30.0);
}

#[test]
fn a_thicker_chip_speeds_up_only_the_shallow_levels() {
    let tool = Tool::new(6.0).flutes(2);
    let cavities = model(&two_cavities());
    let [nominal, thicker] = [
        roughing(&cavities, tool.clone()),
        roughing(&cavities, tool.clone()).max_chip(0.1),
    ];
    let [nominal, thicker] = [nominal, thicker].map(plan);
    assert!(thicker.report().time_s < 0.85 * nominal.report().time_s);

    // A verifier that is told nothing of the plan goes by volume.
    let verifier = Verifier::on(Setup::new())
        .part_model(cavities)
        .tool(tool)
        .stepdown(6.0)
        .feed(1200.0);
    let allowed = verifier
        .clone()
        .max_chip(0.1)
        .verify(thicker.gcode())
        .unwrap();
    assert_eq!(allowed.report().faults, []);
    assert_near(
        measured(allowed.report()).peak_removal_cm3_min,
        1.5 * 6.0 * 1.2,
        0.6,
    );
    let chip = measured(verifier.verify(thicker.gcode()).unwrap().report())
        .peak_chip
        .unwrap();
    assert_near(chip, 0.1 / (0.05 * 60f64.to_radians().sin()), 0.1);
}

#[test]
fn the_tool_rises_to_a_step_on_its_way_there() {
    let plan = plan(roughing(&pyramid(), Tool::new(6.0)));
    let moves = &plan.toolpath().sections[0].moves;
    let links_up = moves
        .windows(2)
        .filter(|pair| pair[1].role == Role::Link && pair[1].to[2] > pair[0].to[2]);
    let is_slanted: Vec<bool> = links_up
        .map(|pair| pair[0].to[..2] != pair[1].to[..2])
        .collect();
    assert!(
        is_slanted.iter().filter(|&&is_slanted| is_slanted).count() >= 5,
        "{is_slanted:?}"
    );
}

/// The program of `plan` without the comments that name its tool.
fn uncommented(plan: &Plan) -> String {
    plan.gcode()
        .lines()
        .filter(|line| !line.starts_with('('))
        .collect::<Vec<_>>()
        .join("\n")
}

#[test]
fn a_bull_nose_leaves_no_ridge_on_a_floor() {
    let bull = Tool::new(6.0).corner_radius(1.5);
    let plan = plan(
        Operation::new(sample("dumbbell.wkt"), bull.clone(), 3.0, 1200.0, 12000.0)
            .engagement(100.0),
    );
    let judge = |program: &str| {
        Verifier::on(Setup::new())
            .pocket(sample("dumbbell.wkt"))
            .tool(bull.clone())
            .depth(3.0)
            .verify(program)
            .unwrap()
    };
    assert!(measured(judge(plan.gcode()).report()).missed_mm2 < 0.02);
    let as_if_flat = crate::support::plan(operation(sample("dumbbell.wkt")).engagement(100.0));
    // How much a path that knows no corner leaves hangs on where its passes meet. This is fifty times the limit.
    assert!(measured(judge(&uncommented(&as_if_flat)).report()).missed_mm2 > 1.0);
    assert_says(
        &refusal(roughing(&pyramid(), Tool::new(6.0).corner_radius(3.0))),
        "needs a flat end",
    );
}

#[test]
fn a_bull_nose_slows_down_over_its_ridges() {
    let bull = Tool::new(6.0).corner_radius(1.0);
    let as_if_flat = plan(operation(sample("ring.wkt")));
    let plan = plan(Operation::new(
        sample("ring.wkt"),
        bull.clone(),
        3.0,
        1200.0,
        12000.0,
    ));
    // On finer pixels than the planner's.
    let verifier = Verifier::on(Setup::new())
        .pocket(sample("ring.wkt"))
        .tool(bull)
        .depth(3.0)
        .resolution(0.03);
    let verifier = verifier.feed(1200.0).stepdown(3.0);
    let chip = |plan: &Plan| {
        measured(verifier.verify(uncommented(plan)).unwrap().report())
            .peak_chip
            .unwrap()
    };
    assert!(
        chip(&plan) < 1.1 && chip(&as_if_flat) > 1.4,
        "{} {}",
        chip(&plan),
        chip(&as_if_flat)
    );
}

#[test]
fn a_bull_nose_program_passes_as_one_from_elsewhere() {
    let bull = Tool::new(6.0).corner_radius(1.0);
    let plan =
        plan(Operation::new(sample("star.wkt"), bull.clone(), 6.0, 1200.0, 12000.0).stepdown(3.0));
    let by_width = Verifier::on(Setup::new())
        .pocket(sample("star.wkt"))
        .tool(bull)
        .depth(6.0)
        .feed(1200.0);
    assert_eq!(
        by_width
            .clone()
            .stepdown(3.0)
            .verify(plan.gcode())
            .unwrap()
            .report()
            .faults,
        []
    );
    assert_says(
        &by_width
            .verify(plan.gcode())
            .unwrap()
            .report()
            .warnings
            .join("; "),
        "give a stepdown",
    );
}

#[test]
fn the_feeds_of_a_bull_nose_suit_its_ridges_as_first_planned() {
    // Tall ridges met head on, in a cut and in a pass that levels them; and ridges at the rim of a lower level.
    for seed in [23, 24, 202, 349] {
        assert_eq!(
            Part::solid(seed).job.plan().unwrap().report().repaired,
            [],
            "{seed}"
        );
    }
}

#[test]
fn inspecting_finds_flats_corners_and_what_is_out_of_reach() {
    let found = model(&two_cavities())
        .inspect(Some(&Tool::new(6.0)))
        .unwrap();
    let flats: Vec<(f64, f64)> = found
        .flats
        .iter()
        .map(|flat| (flat.z, flat.area_mm2.round()))
        .collect();
    assert_eq!(flats, [(0.0, 736.0), (-8.0, 704.0)]);
    assert_eq!(found.least_inside_radius_mm, Some(0.0));
    assert_near(
        found.unreachable_mm3.unwrap() - found.hidden_mm3,
        2.0 * 8.0 * 9.0 * (4.0 - std::f64::consts::PI),
        12.0,
    );
    assert_eq!(
        cuboid([0.0; 3], [9.0; 3])
            .inspect(None)
            .unwrap()
            .least_inside_radius_mm,
        None
    );
}

fn check(seed: u64) -> Result<(), String> {
    let Part { job, label } = Part::solid(seed);
    match job.plan() {
        Err(Error::NothingToCut(_)) => Ok(()),
        outcome => passed_at_once(outcome)
            .map(drop)
            .map_err(|fault| format!("{label}: {fault}")),
    }
}

proptest! {
    #![proptest_config(seeded(10))]

    #[test]
    fn random_solids_are_cut_soundly(seed in 0..1_000_000u64) {
        prop_assert_eq!(check(seed), Ok(()));
    }
}

#[test]
fn the_solids_that_found_faults_pass() {
    FINDS
        .iter()
        .for_each(|&seed| assert_eq!(check(seed), Ok(())));
}
