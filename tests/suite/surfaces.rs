//! Finishing a model's surface, facing, and skimming floors.

use crate::parts::Part;
use crate::shapes::{disc, rectangle};
use crate::solids::{block, cuboid, frustum, model, terrain};
use crate::support::*;
use pocketmill::{Strategy, *};
use proptest::prelude::*;

/// Seeds that have found a fault.
const FINDS: &[u64] = &[4, 15, 22, 34, 36, 114, 200, 1124, 1331];

fn ball(diameter: f64) -> Tool {
    Tool::new(diameter).corner_radius(diameter / 2.0)
}

fn on(solid: &Model, tool: Tool) -> Operation {
    Operation::model(solid.clone(), tool, 1200.0, 12000.0)
}

fn surface(solid: &Model, tool: Tool) -> Operation {
    on(solid, tool).kind(OperationKind::Surface).scallop(0.02)
}

fn roughed(solid: &Model) -> Job {
    Job::new(on(solid, Tool::new(6.0)).stock_to_leave(0.2)).post(Post::new(Controller::LinuxCnc))
}

fn finished(solid: &Model, operation: Operation) -> Plan {
    passed_at_once(roughed(solid).then(operation).plan()).unwrap()
}

fn finish_of(plan: &Plan) -> &SurfaceFinish {
    measured(plan.report()).finish.as_ref().unwrap()
}

/// The ends of the finishing moves of the last operation.
fn strokes(plan: &Plan) -> Vec<[[f64; 3]; 2]> {
    let moves = &plan.toolpath().sections.last().unwrap().moves;
    moves
        .windows(2)
        .filter(|pair| pair[1].role == Role::Finish)
        .map(|pair| [pair[0].to, pair[1].to])
        .collect()
}

/// A plane of 16 by 12 that falls along X by `slope` degrees.
fn incline(slope: f64) -> Model {
    let plane = terrain([16.0, 12.0], 1, |x, _| -x * slope.to_radians().tan());
    model(&[plane, block([0.0, 0.0, -17.0], [16.0, 12.0, -16.0])].concat())
}

fn hills() -> Model {
    let hills = terrain([20.0, 16.0], 30, |x, y| {
        1.5 * (x / 4.0).sin() * (y / 4.0).cos()
    });
    model(&[hills, block([0.0, 0.0, -4.0], [20.0, 16.0, -3.0])].concat())
}

/// A pyramid of about 50° on a floor.
fn pyramid() -> Model {
    let hill = frustum(
        &[[7.0, 7.0], [19.0, 7.0], [19.0, 19.0], [7.0, 19.0]],
        -5.0,
        0.0,
        0.3,
    );
    model(&[hill, block([0.0, 0.0, -6.0], [26.0, 26.0, -5.0])].concat())
}

/// A block of 20 by 14 with a step 4 deep, whose wall is at X6.
fn step() -> Model {
    model(
        &[
            block([0.0, 0.0, -6.0], [6.0, 14.0, 0.0]),
            block([0.0, 0.0, -6.0], [20.0, 14.0, -4.0]),
        ]
        .concat(),
    )
}

#[test]
fn rows_are_as_far_apart_along_any_slope_as_the_scallop_allows() {
    for (slope, leave) in [(10.0f64, 0.0), (40.0, 0.0), (40.0, 0.1)] {
        let solid = incline(slope);
        let rows = surface(&solid, ball(6.0))
            .strategy(Strategy::Zigzag)
            .pass_angle(90.0);
        let plan = finished(&solid, rows.stock_to_leave(leave));
        let is_a_row = |[from, to]: &[[f64; 3]; 2]| {
            (to[1] - from[1]).abs() > 8.0 && (6.0..14.0).contains(&to[0])
        };
        let mut rows: Vec<[f64; 3]> = strokes(&plan)
            .into_iter()
            .filter(is_a_row)
            .map(|[_, to]| to)
            .collect();
        rows.sort_by(|a, b| a[0].total_cmp(&b[0]));
        assert!(rows.len() > 8);
        let (sine, cosine) = slope.to_radians().sin_cos();
        for pair in rows.windows(2) {
            assert_near(
                (pair[1][0] - pair[0][0]) / cosine,
                2.0 * (0.02f64 * 5.98).sqrt(),
                0.02,
            );
            // The ball's centre is a radius from the plane.
            assert_near(
                pair[0][0] * sine + (pair[0][2] + 3.0) * cosine,
                3.0 + leave,
                0.005,
            );
        }
    }
}

#[test]
fn hills_are_finished_to_the_scallop_and_verify_finds_the_same() {
    let solid = hills();
    let plan = finished(&solid, surface(&solid, ball(4.0)));
    let verified = |scallop: f64| {
        let simulation = Verifier::on(Setup::new())
            .part_model(hills())
            .scallop(scallop)
            .verify(plan.gcode())
            .unwrap();
        assert!(simulation.report().faults.is_empty());
        measured(simulation.report()).finish.unwrap()
    };
    assert!(measured(plan.report()).gouge_mm < 0.006);
    assert!(finish_of(&plan).finished_pct > 99.0);
    assert_near(
        verified(0.02).finished_pct,
        finish_of(&plan).finished_pct,
        0.5,
    );
    // With 0.005 for chords, that is half the height of a round scallop, which √½ of its width is under.
    assert_near(verified(0.005).finished_pct, 71.0, 6.0);
    let fastest = plan.toolpath().sections[1]
        .moves
        .iter()
        .filter(|step| step.role == Role::Finish);
    assert_eq!(
        fastest.filter_map(|step| step.feed).fold(0.0, f64::max),
        1200.0
    );
}

#[test]
fn waterlines_are_level_and_a_pencil_follows_the_creases() {
    let solid = pyramid();
    let levels = finished(
        &solid,
        surface(&solid, ball(4.0))
            .strategy(Strategy::Waterline)
            .slopes(30.0..=90.0),
    );
    let long: Vec<_> = strokes(&levels)
        .into_iter()
        .filter(|[from, to]| (to[0] - from[0]).abs() > 5.0)
        .collect();
    assert!(
        long.len() > 8
            && long
                .iter()
                .all(|[from, to]| (to[2] - from[2]).abs() < 0.005)
    );
    let pencil = finished(
        &solid,
        surface(&solid, ball(4.0)).strategy(Strategy::Pencil),
    );
    let long: Vec<_> = strokes(&pencil)
        .into_iter()
        .filter(|[from, to]| (to[0] - from[0]).abs() > 5.0)
        .collect();
    // The ball touches the floor, and is a radius times the tangent of half the slope from the foot.
    let off = 2.0 * ((5.0f64 / 4.2).atan() / 2.0).tan();
    assert_eq!(long.len(), 2);
    for [_, to] in long {
        assert_near(to[2], -5.0, 0.02);
        assert_near((to[1] - 13.0).abs(), 6.0 + off, 0.03);
    }
}

#[test]
fn slopes_and_a_boundary_limit_a_surface() {
    let solid = pyramid();
    let off_centre = |[_, to]: [[f64; 3]; 2]| (to[0] - 13.0).abs().max((to[1] - 13.0).abs());
    let steep = finished(&solid, surface(&solid, ball(4.0)).slopes(30.0..=90.0));
    let on_the_floor = strokes(&steep)
        .into_iter()
        .filter(|[_, to]| to[2] > -5.001)
        .map(off_centre);
    assert!(
        on_the_floor
            .into_iter()
            .all(|off| !(9.0..12.5).contains(&off))
    );
    let within = finished(
        &solid,
        surface(&solid, ball(4.0)).boundary(disc(13.0, 13.0, 9.0)),
    );
    let furthest = strokes(&within)
        .into_iter()
        .map(|[_, to]| (to[0] - 13.0).hypot(to[1] - 13.0))
        .fold(0.0, f64::max);
    assert!((6.0..7.01).contains(&furthest), "{furthest}");
}

#[test]
fn each_tool_takes_only_what_the_last_has_left() {
    let solid = pyramid();
    let job = Job::new(on(&solid, Tool::new(6.0)).stock_to_leave(0.2).finish(true))
        .then(surface(&solid, ball(6.0)));
    let (large, whole) = (
        job.plan().unwrap(),
        finished(&solid, surface(&solid, ball(6.0))),
    );
    assert!(large.report().operations[1].time_s < 0.6 * whole.report().operations[1].time_s);
    let small = job.then(surface(&solid, ball(2.0))).plan().unwrap();
    assert!(strokes(&small).iter().all(|[_, to]| to[2] < -2.5));
    assert!(finish_of(&small).finished_pct > finish_of(&large).finished_pct + 2.0);
    assert!(finish_of(&small).unreachable_pct < finish_of(&large).unreachable_pct / 2.0);
}

#[test]
fn alone_on_raw_stock_a_ball_goes_down_in_layers() {
    let solid = pyramid();
    let plan = passed_at_once(Job::new(surface(&solid, ball(3.0))).plan()).unwrap();
    let first = plan
        .toolpath()
        .moves()
        .find(|step| step.role == Role::Cut)
        .unwrap();
    assert!(first.to[2] > -1.51);
    assert!(finish_of(&plan).finished_pct + finish_of(&plan).unreachable_pct > 98.0);
}

#[test]
fn what_a_holder_or_a_clamp_keeps_the_tool_from_is_told() {
    let solid = pyramid();
    let is_held_off = |plan: &Plan| {
        plan.report()
            .diagnostics
            .iter()
            .any(|told| told.code == "held_off")
    };
    assert!(!is_held_off(&finished(&solid, surface(&solid, ball(4.0)))));
    let short = finished(
        &solid,
        surface(&solid, ball(4.0).stick_out(4.5).holder_diameter(16.0)),
    );
    assert!(is_held_off(&short) && finish_of(&short).finished_pct < 80.0);
    let clamp = Setup::new().fixture(Fixture::new(rectangle(-5.0, 10.0, 7.0, 6.0), 5.0));
    assert!(is_held_off(
        &roughed(&solid)
            .then(surface(&solid, ball(4.0)))
            .setup(clamp)
            .plan()
            .unwrap()
    ));
}

#[test]
fn a_wall_deeper_than_the_flutes_is_finished_from_the_top_down() {
    let solid = step();
    let [long, short] =
        [10.0, 2.5].map(|flutes| finished(&solid, surface(&solid, ball(3.0).flute_length(flutes))));
    assert_near(
        finish_of(&short).finished_pct,
        finish_of(&long).finished_pct,
        1.0,
    );
}

#[test]
fn a_bull_nose_finishes_a_fillet_of_its_own_radius() {
    let on_the_arc = |index: u32| {
        let (sine, cosine) = (f64::from(index) * 90.0 / 32.0).to_radians().sin_cos();
        [8.0 - 2.0 * cosine, -2.0 - 2.0 * sine]
    };
    let wedge = |index: u32| {
        frustum(
            &[[5.0, -5.0], on_the_arc(index + 1), on_the_arc(index)],
            0.0,
            14.0,
            1.0,
        )
    };
    let mut facets: Vec<_> = (0..32).flat_map(wedge).collect();
    facets
        .as_flattened_mut()
        .iter_mut()
        .for_each(|corner| corner.swap(1, 2));
    facets.extend(
        [
            block([0.0, 0.0, -6.0], [6.0, 14.0, 0.0]),
            block([0.0, 0.0, -6.0], [20.0, 14.0, -4.0]),
        ]
        .concat(),
    );
    let solid = model(&facets);
    let plan = finished(&solid, surface(&solid, Tool::new(8.0).corner_radius(2.0)));
    let is_in_the_fillet = |[from, to]: &[[f64; 3]; 2]| {
        (to[0] - 10.0).abs() < 0.05 && (to[2] + 4.0).abs() < 0.02 && (to[1] - from[1]).abs() > 5.0
    };
    assert!(strokes(&plan).iter().any(is_in_the_fillet));
    assert!(
        finish_of(&plan).finished_pct > 98.0,
        "{:?}",
        finish_of(&plan)
    );
}

#[test]
fn a_tapered_ball_keeps_its_flank_off_a_wall_and_is_read_back_from_the_program() {
    let solid = step();
    let plan = finished(
        &solid,
        surface(&solid, Tool::new(6.0).corner_radius(1.0).point_angle(30.0)),
    );
    let is_along_the_wall = |[from, to]: &[[f64; 3]; 2]| (from[1] - 7.0) * (to[1] - 7.0) < 0.0;
    let on_the_floor = strokes(&plan)
        .into_iter()
        .filter(is_along_the_wall)
        .filter(|[_, to]| (to[2] + 4.0).abs() < 0.01);
    let nearest = on_the_floor
        .map(|[_, to]| to[0])
        .filter(|&x| x > 0.0)
        .fold(f64::MAX, f64::min);
    // Its flank touches the wall's top edge, 3 above the ball's centre.
    let half = 15f64.to_radians();
    assert_near(nearest, 6.0 + 1.0 / half.cos() + 3.0 * half.tan(), 0.03);
    let simulation = Verifier::on(Setup::new())
        .part_model(step())
        .scallop(0.02)
        .verify(plan.gcode())
        .unwrap();
    let verified = measured(simulation.report());
    assert!(verified.gouge_mm < 0.006);
    assert_near(
        verified.finish.unwrap().finished_pct,
        finish_of(&plan).finished_pct,
        0.5,
    );
}

#[test]
fn a_surface_is_refused_by_name() {
    let solid = hills();
    assert_says(&refusal(surface(&solid, Tool::new(6.0))), "corner-radius");
    assert_says(
        &refusal(surface(&solid, ball(6.0)).stepover(0.3)),
        "give only one",
    );
    assert_says(&refusal(surface(&solid, ball(6.0)).scallop(2.0)), "scallop");
    assert_says(
        &refusal(surface(&solid, ball(6.0)).slopes(50.0..=20.0)),
        "slopes",
    );
    assert_says(
        &refusal(operation(rectangle(0.0, 0.0, 20.0, 20.0)).kind(OperationKind::Surface)),
        "needs a model",
    );
    assert_says(
        &refusal(on(&solid, Tool::new(6.0)).strategy(Strategy::Pencil)),
        "strategy",
    );
}

#[test]
fn a_face_is_straight_rows_at_seven_tenths_of_the_tool() {
    let stock = Setup::new().stock(Stock::block([0.0, 0.0, -10.0], [140.0, 104.0, 0.0]));
    let face = Operation::new(
        rectangle(0.0, 0.0, 140.0, 104.0),
        Tool::new(50.0),
        1.0,
        1200.0,
        3000.0,
    );
    let plan = Job::new(face.kind(OperationKind::Face))
        .setup(stock)
        .plan()
        .unwrap();
    let rows: Vec<&Move> = plan
        .toolpath()
        .moves()
        .filter(|step| [Role::Cut, Role::Return].contains(&step.role))
        .collect();
    assert_eq!(rows.len(), 3);
    for pair in rows.windows(2) {
        assert_near((pair[1].to[1] - pair[0].to[1]).abs(), 35.0, 0.3);
    }
    assert!(
        rows.iter()
            .all(|row| row.feed <= Some(1200.0) && !(-25.0..165.0).contains(&row.to[0]))
    );
}

#[test]
fn a_face_takes_the_stock_down_to_a_models_top_and_no_further() {
    let face = on(
        &cuboid([0.0, 0.0, -8.0], [40.0, 30.0, 0.0]),
        Tool::new(20.0),
    )
    .kind(OperationKind::Face);
    let planned = |face: Operation| Job::new(face).setup(Setup::new().stock_margin(2.0)).plan();
    assert_eq!(heights(&planned(face.clone()).unwrap(), Role::Cut), [-2.0]);
    assert_says(
        &planned(face.clone().depth(3.0)).unwrap_err().to_string(),
        "below the model's top",
    );
    assert_says(&refusal(face), "nothing to face");
}

#[test]
fn a_floor_is_skimmed_in_less_time_than_it_is_roughed() {
    let pocket = operation(rectangle(0.0, 0.0, 60.0, 40.0));
    let roughing = pocket.clone().stock_to_leave(0.2).floor_stock_to_leave(0.2);
    let plan = Job::new(roughing)
        .then(pocket.kind(OperationKind::Finish))
        .plan()
        .unwrap();
    let [roughing, finish] = [0, 1].map(|index| plan.report().operations[index].time_s);
    assert!(finish < roughing, "{finish} s after {roughing} s");
    let is_a_row = |[from, to]: &[[f64; 3]; 2]| {
        (from[0] - 30.0) * (to[0] - 30.0) < 0.0 && (4.0..36.0).contains(&to[1])
    };
    let rows: Vec<f64> = strokes(&plan)
        .into_iter()
        .filter(is_a_row)
        .map(|[_, to]| to[1])
        .collect();
    assert_eq!(rows.len(), 8);
    rows.windows(2)
        .for_each(|pair| assert_near((pair[1] - pair[0]).abs(), 3.75, 0.05));
}

fn check(seed: u64) -> Result<(), String> {
    let Part { job, label } = Part::surface(seed);
    match job.plan() {
        Err(Error::NothingToCut(_)) => Ok(()),
        outcome => passed_at_once(outcome)
            .map(drop)
            .map_err(|fault| format!("{label}: {fault}")),
    }
}

#[test]
fn seeds_that_found_a_fault_pass() {
    FINDS.iter().for_each(|&seed| check(seed).unwrap());
}

proptest! {
    #![proptest_config(seeded(8))]

    #[test]
    fn random_surfaces_are_cut_soundly(seed in 0..1_000_000u64) {
        prop_assert_eq!(check(seed), Ok(()));
    }
}
