//! Profiles, holes, faces and finishing.

use crate::parts::Part;
use crate::shapes::{disc, rectangle};
use crate::support::*;
use pocketmill::geometry::MultiPolygon;
use pocketmill::*;
use proptest::prelude::*;
use std::f64::consts::PI;

/// Seeds that have found a fault.
const FINDS: &[u64] = &[0, 108, 118, 33, 154, 978_485];

fn of(kind: OperationKind, outlines: MultiPolygon, depth: f64) -> Operation {
    Operation::new(outlines, Tool::new(6.0), depth, 1200.0, 12000.0).kind(kind)
}

fn cut_out() -> Operation {
    of(OperationKind::Profile, rectangle(0.0, 0.0, 60.0, 40.0), 6.0).outside(true)
}

fn drilling() -> Operation {
    let drill = Tool::new(5.0).tool_type(ToolType::Drill);
    Operation::new(disc(10.0, 10.0, 2.5), drill, 6.0, 200.0, 4000.0)
        .kind(OperationKind::Drill)
        .at(50.0, 10.0)
        .at(30.0, 10.0)
}

fn on_a_sheet(job: Job) -> Job {
    job.setup(Setup::new().stock(Stock::block([-15.0, -15.0, -6.0], [75.0, 55.0, 0.0])))
}

fn warnings(plan: &Plan) -> String {
    plan.report().warnings.join("\n")
}

#[test]
fn tabs_have_their_size_and_keep_away_from_corners() {
    let free = plan(cut_out().tabs(0));
    assert_near(
        free.report().removed_mm3,
        6.0 * (6.0 * 200.0 + PI * 36.0),
        30.0,
    );
    assert_says(&warnings(&free), "a piece comes loose, of 2400 mm²");

    let held = plan(cut_out().tabs(4).tab_width(5.0).tab_height(2.0));
    let fillets = 9.0 * (4.0 - PI);
    assert_near(
        free.report().removed_mm3 - held.report().removed_mm3,
        4.0 * 2.0 * (5.0 * 6.0 + fillets),
        12.0,
    );
    assert_eq!(warnings(&held), "");
    let over_tabs: Vec<&Move> = held
        .toolpath()
        .moves()
        .filter(|step| step.role == Role::Link && step.to[2] < 0.0)
        .collect();
    assert!(!over_tabs.is_empty() && over_tabs.iter().all(|step| step.shape == Shape::Line));
    assert_eq!(warnings(&plan(cut_out().skin(0.3))), "");
    assert_says(&refusal(cut_out().tabs(40)), "has room for");
    assert_says(
        &refusal(cut_out().tab_at(30.0, 20.0).tab_width(2.0)),
        "no outline passes near",
    );
}

#[test]
fn passes_keep_the_slot_depth_and_a_channel_keeps_the_engagement() {
    assert_eq!(
        heights(&plan(cut_out().tabs(0).slot_depth(2.0)), Role::Slot),
        [-2.0, -4.0, -6.0]
    );
    let channel = plan(cut_out().channel_width(9.0));
    assert!(measured(channel.report()).peak_engagement_deg < 62.0);
    assert_eq!(heights(&channel, Role::Cut), [-4.5, -6.0]);
}

#[test]
fn inner_outlines_come_first_and_a_loose_piece_is_not_cut() {
    let mut frame = rectangle(0.0, 0.0, 60.0, 40.0);
    frame.0[0].interiors_push(disc(30.0, 20.0, 12.0).0[0].exterior().clone());
    let both = on_a_sheet(Job::new(
        of(OperationKind::Profile, frame, 6.0).outside(true),
    ))
    .plan()
    .unwrap();
    let [x, y, _] = both.toolpath().sections[0].start;
    assert_near((x - 30.0).hypot(y - 20.0), 9.0, 0.01);
    assert_says(&warnings(&both), "tabs stay on the core");

    for later in [operation(rectangle(20.0, 10.0, 20.0, 20.0)), drilling()] {
        let job = |tabs| on_a_sheet(Job::new(cut_out().tabs(tabs)).then(later.clone())).plan();
        assert_says(
            &job(0).unwrap_err().to_string(),
            "cut on a piece that has come loose",
        );
        assert!(job(4).is_ok());
    }
}

#[test]
fn a_drill_reaches_its_full_diameter_by_the_short_way_in_moves_or_cycles() {
    let point = 2.5 / 59f64.to_radians().tan();
    let plain = plan(drilling().peck(2.0));
    assert_near(plain.report().extents.unwrap()[2], -6.0 - point, 1e-6);
    let mut places: Vec<f64> = plain
        .toolpath()
        .moves()
        .map(|step| step.to[0].round())
        .collect();
    places.dedup();
    assert_eq!(places, [10.0, 30.0, 50.0]);

    let post = Post::new(Controller::LinuxCnc).cycles(true);
    let canned = Job::new(drilling().peck(2.0))
        .post(post.clone())
        .plan()
        .unwrap();
    assert_says(
        canned.gcode(),
        "G98 G83 X10 Y10 Z-7.5022 R1 Q2 F200\nX30 Y10\nX50 Y10\nG80\n",
    );
    assert_near(
        canned.report().removed_mm3,
        plain.report().removed_mm3,
        1e-3,
    );
    assert_says(
        Job::new(drilling()).post(post).plan().unwrap().gcode(),
        "G81",
    );
    assert_says(
        &refusal(of(OperationKind::Drill, disc(0.0, 0.0, 3.0), 3.0)),
        "must be drill",
    );
    let large = Operation::new(
        disc(0.0, 0.0, 2.0),
        Tool::new(5.0).tool_type(ToolType::Drill),
        6.0,
        200.0,
        4000.0,
    );
    assert_says(
        &refusal(large.kind(OperationKind::Drill)),
        "larger than the 4.000 mm hole",
    );
}

#[test]
fn a_drilled_entry_shortens_the_ramp() {
    let pocket = Operation::new(
        rectangle(0.0, 0.0, 40.0, 30.0),
        Tool::new(6.0),
        9.0,
        1200.0,
        12000.0,
    );
    let drilled = plan(pocket.predrill(Tool::new(9.0), 200.0, 3000.0));
    assert_eq!(
        drilled
            .report()
            .operations
            .iter()
            .map(|one| (one.number, &one.kind[..]))
            .collect::<Vec<_>>(),
        [(1, "drill"), (1, "pocket")]
    );
    assert!(
        drilled.report().extents.unwrap()[2] >= -9.0 && heights(&drilled, Role::Ramp)[0] < -5.9
    );
}

#[test]
fn bores_of_any_size_leave_no_core() {
    for radius in [3.15, 5.0, 14.0] {
        let bore = plan(of(OperationKind::Bore, disc(0.0, 0.0, radius), 4.0).finish(true));
        assert_near(
            bore.report().removed_mm3 / (PI * radius * radius * 4.0),
            1.0,
            0.01,
        );
    }
    assert_says(
        &refusal(of(OperationKind::Bore, disc(0.0, 0.0, 3.0), 4.0)),
        "drill it",
    );
    assert_says(
        &refusal(of(OperationKind::Bore, rectangle(0.0, 0.0, 9.0, 9.0), 4.0)),
        "no round hole",
    );
}

#[test]
fn a_face_is_entered_from_outside_and_later_work_starts_from_it() {
    let face = of(OperationKind::Face, rectangle(0.0, 0.0, 60.0, 40.0), 1.0).engagement(110.0);
    let faced = plan(face.clone());
    assert_eq!(faced.report().entries, 0);
    assert_near(faced.report().removed_mm3, 2400.0, 10.0);
    let both = on_a_sheet(Job::new(face).then(cut_out().tabs(0)))
        .plan()
        .unwrap();
    assert_eq!(heights(&both, Role::Slot).len(), 3);
}

#[test]
fn finishing_is_one_lap_at_full_depth_and_then_spring_passes() {
    let pocket = || Operation::new(sample("rounded.wkt"), Tool::new(6.0), 9.0, 1200.0, 12000.0);
    let apart = plan(pocket().stepdown(3.0).finish_stepdown(9.0));
    assert_eq!(heights(&apart, Role::Finish), [-9.0]);
    assert_near(
        apart.report().removed_mm3,
        plan(pocket()).report().removed_mm3,
        20.0,
    );

    assert_says(
        &refusal(pocket().kind(OperationKind::Finish)),
        "previous-tool: must be given",
    );
    let finish = || pocket().kind(OperationKind::Finish).previous_tool(6.0);
    let alone = |passes| plan(finish().stock_to_leave(0.2).spring_passes(passes));
    let [once, twice] = [0, 1].map(alone);
    assert_eq!(once.report().entries, 0);
    assert!(
        (0.6..1.0)
            .contains(&((twice.report().path_mm - once.report().path_mm) / once.report().path_mm))
    );
    let with_floor = plan(finish().floor_stock_to_leave(0.3));
    assert!(with_floor.report().removed_mm3 > 1.5 * once.report().removed_mm3);
}

#[test]
fn oversize_moves_the_wall_and_a_dogbone_reaches_the_corner() {
    let square = || operation(rectangle(0.0, 0.0, 30.0, 30.0));
    for oversize in [0.1, -0.2] {
        assert_near(
            plan(square().oversize(oversize)).report().extents.unwrap()[0],
            3.0 - oversize,
            0.01,
        );
    }
    for relieved in [square(), square().kind(OperationKind::Profile)] {
        let nearest = plan(relieved.dogbone(true))
            .toolpath()
            .moves()
            .map(|step| step.to[0].hypot(step.to[1]))
            .fold(f64::MAX, f64::min);
        assert!((2.7..3.03).contains(&nearest), "{nearest}");
    }
}

#[test]
fn a_fixture_in_the_way_of_a_slot_is_refused() {
    let setup = Setup::new().fixture(Fixture::new(rectangle(65.0, 10.0, 20.0, 10.0), 10.0));
    assert_says(
        &Job::new(cut_out())
            .setup(setup)
            .plan()
            .unwrap_err()
            .to_string(),
        "in the way of the profile",
    );
}

#[test]
fn the_sheet_has_the_setup_and_keeps_names_as_text() {
    let job = on_a_sheet(Job::new(drilling().name("<b>holes</b>")).then(cut_out()));
    let sheet = job.plan().unwrap().sheet(&Preview::new().title("a<b"));
    for expected in [
        "X -15 to 75, Y -15 to 55; Z -6 to 0",
        "5 mm drill",
        "<td>6 mm</td>",
        "drill: &lt;b&gt;holes",
        "a&lt;b",
    ] {
        assert_says(&sheet, expected);
    }
}

fn check(seed: u64) -> Result<(), String> {
    let Part { job, label } = Part::plate(seed);
    passed_at_once(job.plan())
        .map(drop)
        .map_err(|fault| format!("{label}: {fault}"))
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn random_plates_are_cut_soundly(seed in 0..1_000_000u64) {
        prop_assert_eq!(check(seed), Ok(()));
    }
}

#[test]
fn the_plates_that_found_faults_pass() {
    FINDS
        .iter()
        .for_each(|&seed| assert_eq!(check(seed), Ok(())));
}

#[test]
fn the_holder_is_looked_at_after_the_last_short_peck() {
    let pecking = |tool: Tool| {
        let drill = tool.tool_type(ToolType::Drill).holder_diameter(20.0);
        Operation::new(disc(10.0, 10.0, 2.1), drill, 6.0, 200.0, 4000.0)
            .kind(OperationKind::Drill)
            .peck(2.0)
    };
    let free = plan(pecking(Tool::new(4.2)));
    assert_near(measured(free.report()).least_stick_out_mm, 7.262, 0.001);
    let short = Job::new(pecking(Tool::new(4.2).stick_out(7.1))).plan();
    assert_says(&short.expect_err("the holder hits").to_string(), "holder");
}
