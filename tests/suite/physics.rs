//! Force, power, tool life and cost.

use crate::shapes::rectangle;
use crate::support::*;
use crate::verifying::midway;
use pocketmill::cutting::{FeedLimits, FeedProblem, Goal, Material, Rates, Taylor, fit_trials};
use pocketmill::{Job, Machine, Operation, Plan, Setup, Stock, Tool, Tuner, Verifier};
use std::f64::consts::PI;

fn taylor() -> Taylor {
    let exponents = Taylor::EXPONENTS
        .into_iter()
        .zip([0.45, 0.1, 0.4, 0.15, 0.1]);
    exponents.fold(Taylor::new(41.0, 0.2).unwrap(), |law, (name, value)| {
        law.exponent(name, value).unwrap()
    })
}

fn worked_example(limits: FeedLimits) -> FeedProblem {
    let problem = FeedProblem::new(
        Tool::new(40.0).flutes(6),
        6.0,
        limits.min_chip(0.2).max_chip(0.5),
    )
    .engagement(90.0);
    problem
        .taylor(taylor())
        .rates(Rates::new(166.0, 5000.0, 5.0).unwrap())
        .goal(Goal::Cost)
}

#[test]
fn the_milling_example_comes_out_to_its_printed_digits() {
    let free = worked_example(FeedLimits::new()).solve().unwrap();
    let specific = free.optimal_removal_rate.unwrap() * 4f64.powf(0.2) / 0.5f64.powf(0.6);
    let printed = format!(
        "{specific:.3} {:.1} {:.2} {:.2} {:.1}",
        free.feed_per_tooth,
        free.removal_rate,
        free.life_min.unwrap(),
        free.surface_speed
    );
    assert_eq!(printed, "270.356 0.5 135.18 140.48 47.2");
    let held = worked_example(
        FeedLimits::new()
            .min_surface_speed(10.0)
            .max_surface_speed(20.0),
    )
    .solve()
    .unwrap();
    let printed = format!(
        "{:.1} {:.0} {:.2} {:.6}",
        held.feed_per_tooth,
        held.surface_speed,
        held.removal_rate,
        held.cost_per_cm3.unwrap() / 166.0
    );
    assert_eq!(printed, "0.5 20 57.30 0.017513");
    assert_eq!(held.binding, ["max-surface-speed", "max-chip"]);
}

#[test]
fn a_time_budget_buys_speed_with_tool_life_and_clashes_are_named() {
    let hurried = worked_example(FeedLimits::new())
        .time_budget(1500.0, 10.0)
        .solve()
        .unwrap();
    assert_near(
        1500.0 / hurried.removal_rate * (1.0 + 5.0 / hurried.life_min.unwrap()),
        10.0,
        1e-6,
    );
    assert_says(
        &worked_example(FeedLimits::new())
            .time_budget(1500.0, 5.0)
            .solve()
            .unwrap_err()
            .to_string(),
        "time-budget",
    );
    let clash = worked_example(
        FeedLimits::new()
            .min_rpm(500.0)
            .max_rpm(900.0)
            .max_surface_speed(20.0),
    )
    .solve()
    .unwrap_err();
    assert!(
        clash
            .to_string()
            .starts_with("min-rpm and max-surface-speed:"),
        "{clash}"
    );
}

#[test]
fn a_straight_cut_has_the_power_force_and_wear_of_the_closed_forms() {
    let verifier =
        Verifier::on(Setup::new().stock(Stock::outline(rectangle(-50.0, -20.0, 100.0, 20.0), 0.0)))
            .pocket(rectangle(-60.0, -60.0, 120.0, 120.0))
            .tool(Tool::new(6.0).flutes(2))
            .depth(3.0);
    let run = |kc, mc| {
        verifier
            .clone()
            .material(Material::new(kc, mc).unwrap())
            .taylor(taylor())
            .verify("G21 S10000 M3\nG0 X-55 Y0 Z-3\nG1 X55 F1200")
            .unwrap()
    };
    // With no size effect, power is the specific force times the removal rate.
    assert_near(
        midway(&run(800.0, 0.0), 3, "power_w"),
        800.0 * 3.0 * 3.0 * 20.0 / 1000.0,
        0.2,
    );
    // The integral of the square root of the sine over a right angle is 1.19814.
    let (simulation, speed) = (run(800.0, 0.5), PI * 6.0 * 10.0);
    assert_near(
        midway(&simulation, 3, "power_w")
            / (800.0 * 3.0 * 0.06f64.sqrt() * 1.198_14 / PI * speed / 60.0),
        1.0,
        0.002,
    );
    assert_near(
        midway(&simulation, 3, "force_n"),
        800.0 * 3.0 * 0.06f64.sqrt(),
        0.5,
    );
    let life = (41.0 * 6f64.powf(0.45)
        / (speed * 3f64.powf(0.25) * 0.06f64.powf(0.4) * 2f64.powf(0.1)))
    .powi(5);
    assert_near(
        measured(simulation.report()).wear.unwrap() * life / (100.0 / 1200.0),
        1.0,
        0.02,
    );
}

fn aluminium() -> Operation {
    Operation::new(
        sample("ell.wkt"),
        Tool::new(6.0).flutes(2),
        3.0,
        1200.0,
        12000.0,
    )
    .material(Material::named("aluminium").unwrap())
}

#[test]
fn force_and_power_limits_change_the_feeds_and_not_the_path() {
    let limits = FeedLimits::new()
        .max_rpm(12000.0)
        .max_chip(0.05 * 0.75f64.sqrt());
    let nominal = FeedProblem::new(Tool::new(6.0).flutes(2), 3.0, limits)
        .material(Material::named("aluminium").unwrap())
        .solve()
        .unwrap();
    let (power, force, free) = (
        nominal.power_w.unwrap() / 2.0,
        nominal.force_n.unwrap() / 2.0,
        plan(aluminium()),
    );
    let limited = |machine| Job::new(aluminium()).machine(machine).plan().unwrap();
    let by_power = limited(Machine::new().max_power(power));
    assert_near(
        measured(by_power.report()).peak_power_w.unwrap() / power,
        1.0,
        0.03,
    );
    assert!(measured(by_power.report()).limits_pct["power"] > 80.0);
    assert_near(
        measured(limited(Machine::new().max_force(force)).report())
            .peak_force_n
            .unwrap()
            / force,
        1.0,
        0.03,
    );
    let last_point = |plan: &Plan| plan.toolpath().moves().last().unwrap().to;
    // Which arcs are joined depends on their feeds, and none are where deflection is limited.
    let unjoined = |machine: Machine| {
        let operation = Operation::new(
            sample("rounded.wkt"),
            Tool::new(6.0).flutes(2).stick_out(20.0),
            3.0,
            1200.0,
            12000.0,
        );
        let job = Job::new(operation.material(Material::named("aluminium").unwrap()));
        job.machine(machine.max_deflection(1.0))
            .plan()
            .unwrap()
            .report()
            .path_mm
    };
    assert_near(
        unjoined(Machine::new().max_power(power)),
        unjoined(Machine::new()),
        1e-3,
    );
    assert_near(last_point(&by_power)[0], last_point(&free)[0], 1e-6);
    assert!(plan(aluminium().max_chip(0.1)).report().time_s < 0.995 * free.report().time_s);
}

#[test]
fn trials_are_fitted_as_spreadsheets_save_them() {
    let plain = std::fs::read_to_string(file("pockets/trials.csv")).unwrap();
    let european = format!(
        "\u{feff}{}",
        plain
            .replace(',', ";")
            .replace('.', ",")
            .replace('\n', "\r\n;;;\r\n")
    );
    let utf16: Vec<u8> = european
        .replace(';', "\t")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    for table in [plain.as_bytes(), european.as_bytes(), &utf16] {
        assert_eq!(
            fit_trials(table).unwrap().taylor.to_string(),
            "cv=41.0002,m=0.2,xv=0.1,yv=0.4"
        );
    }
    assert_says(
        &fit_trials(b"speed,life\n100,20\n200,none\n")
            .unwrap_err()
            .to_string(),
        "line 3",
    );
    assert_says(
        &fit_trials(b"speed (sfm),life\n100,20\n200,2\n")
            .unwrap_err()
            .to_string(),
        "m/min",
    );
    assert_says(
        &fit_trials(b"speed,fz,life\n100,0.1,20\n200,0.2,2\n")
            .unwrap_err()
            .to_string(),
        "apart from",
    );
}

#[test]
fn tuning_ranks_what_can_be_cut_and_says_what_cannot() {
    let job = Job::new(aluminium()).machine(Machine::new().max_power(150.0));
    let tuner = Tuner::new(job, FeedLimits::new().max_rpm(18000.0).max_chip(0.05))
        .engagements(vec![20.0, 60.0])
        .stepdowns(vec![3.0, 1.5]);
    let ranking = tuner
        .tools(vec![Tool::new(8.0).flutes(2), Tool::new(50.0).flutes(2)])
        .run()
        .unwrap();
    assert_eq!((ranking.candidates.len(), ranking.rejected.len()), (4, 4));
    assert!(
        ranking.candidates.is_sorted_by_key(|one| one.time_s)
            && ranking.candidates[0].time_s < 0.9 * ranking.candidates[3].time_s
    );
    assert_says(&ranking.rejected[0], "too small for the 50 mm tool");
}

#[test]
fn helical_forces_and_deflection_match_the_worked_table_in_feeds_and_in_verify() {
    let table: [[f64; 7]; 5] = [
        [3.0, 60.0, 0.0, 187.8, 196.1, 190.8, 0.0289],
        [3.0, 60.0, 30.0, 156.1, 160.8, 141.3, 0.0214],
        [12.0, 30.0, 0.0, 751.3, 784.4, 570.9, 0.0549],
        [12.0, 30.0, 30.0, 159.9, 165.8, 101.5, 0.0098],
        [12.0, 30.0, 45.0, 117.1, 121.2, 71.2, 0.0068],
    ];
    let material = Material::new(700.0, 0.25).unwrap();
    for [depth, engagement, helix, expected @ ..] in table {
        let tool = Tool::new(6.0).flutes(3).helix_angle(helix).stick_out(20.0);
        let limits = FeedLimits::new().max_rpm(10_000.0).max_chip(0.04);
        let best = FeedProblem::new(tool.clone(), depth, limits)
            .engagement(engagement)
            .material(material)
            .solve()
            .unwrap();
        let width = 3.0 * (1.0 - engagement.to_radians().cos());
        let verifier = Verifier::on(Setup::new().stock(Stock::outline(
            rectangle(-40.0, -20.0, 80.0, 17.0 + width),
            0.0,
        )))
        .pocket(rectangle(-60.0, -60.0, 120.0, 120.0))
        .tool(tool)
        .depth(depth);
        let simulation = verifier
            .material(material)
            .verify(format!(
                "G21 S10000 M3\nG0 X-55 Y0 Z-{depth}\nG1 X55 F{}",
                best.feed
            ))
            .unwrap();
        let all = measured(simulation.report());
        let solved = [
            best.force_n,
            best.resultant_n,
            best.normal_force_n,
            best.deflection_mm,
        ];
        let simulated = [
            all.peak_force_n,
            all.peak_resultant_n,
            all.peak_normal_force_n,
            all.peak_deflection_mm,
        ];
        for ((solved, simulated), expected) in solved.into_iter().zip(simulated).zip(expected) {
            // Where a short part of each flute cuts, the table's force is over the exact integral: 117.1 N for 114.5.
            assert_near(
                solved.unwrap() / expected,
                1.0,
                if depth * helix > 100.0 { 0.03 } else { 0.01 },
            );
            assert_near(simulated.unwrap() / expected, 1.0, 0.03);
        }
        assert_near(
            midway(&simulation, 3, "deflection_mm") / expected[3],
            1.0,
            0.03,
        );
        // The table's last two rows are of coarse slices, and a little high. At 45° the peak is just two whole arcs
        // of contact, over each of which the sine to the power of 0.75 integrates to 0.18125.
        if helix == 45.0 {
            assert_near(
                best.force_n.unwrap(),
                2.0 * 3.0 * 700.0 * 0.08f64.powf(0.75) * 0.181_25,
                0.1,
            );
        }
    }
}

#[test]
fn deflection_and_removal_hold_the_feed_and_straight_flutes_are_a_warning() {
    let job = |tool: Tool, machine: Machine| {
        let operation = Operation::new(sample("ell.wkt"), tool.flutes(3), 9.0, 2400.0, 12000.0)
            .engagement(40.0);
        Job::new(operation.material(Material::named("aluminium").unwrap()))
            .machine(machine)
            .plan()
    };
    let tool = Tool::new(6.0).stick_out(25.0);
    let stiff = job(
        tool.clone().helix_angle(35.0),
        Machine::new().max_deflection(0.02),
    )
    .unwrap();
    assert_near(
        measured(stiff.report()).peak_deflection_mm.unwrap(),
        0.02,
        0.0006,
    );
    // Only full cuts bend it that far. Light cuts, ramps and links take the rest of the time.
    assert!(
        measured(stiff.report()).limits_pct["deflection"] > 10.0
            && stiff.report().warnings.is_empty()
    );
    let slow = job(tool.clone(), Machine::new().max_removal(5.0)).unwrap();
    assert_near(measured(slow.report()).peak_removal_cm3_min, 5.0, 0.3);
    assert_says(
        &job(tool, Machine::new().max_force(300.0))
            .unwrap()
            .report()
            .warnings[0],
        "a 30° helix would bear",
    );
    assert_says(
        &job(Tool::new(6.0), Machine::new().max_deflection(0.02))
            .unwrap_err()
            .to_string(),
        "stick-out",
    );
}

#[test]
fn life_is_a_limit_and_a_tool_that_will_not_last_is_a_warning() {
    let lasting = worked_example(FeedLimits::new().min_life(300.0))
        .solve()
        .unwrap();
    assert_eq!(
        format!(
            "{:.1} {:.2} {:.2}",
            lasting.feed_per_tooth, lasting.surface_speed, lasting.removal_rate
        ),
        "0.5 40.54 116.15"
    );
    assert_says(
        &Job::new(aluminium().taylor(Taylor::new(100.0, 0.2).unwrap()))
            .plan()
            .unwrap()
            .report()
            .warnings[0],
        "will not outlast",
    );

    // Where feed costs more life than speed does, the least chip is the best.
    let steep = Taylor::new(0.05, 0.3)
        .unwrap()
        .exponent("wv", 2.151)
        .unwrap()
        .exponent("yv", 1.4)
        .unwrap();
    assert_near(
        worked_example(FeedLimits::new())
            .taylor(steep)
            .solve()
            .unwrap()
            .feed_per_tooth,
        0.2,
        1e-6,
    );
    let scattered = fit_trials(b"speed,life\n100,30\n100,10\n200,2\n200,0.666667\n").unwrap();
    let (m, shorter) = (2f64.ln() / 15f64.ln(), 3f64.sqrt().recip() - 1.0);
    assert_near(
        scattered.cost_scatter()[0],
        -m * shorter / (1.0 + shorter),
        1e-4,
    );
}

#[test]
fn tuning_tries_the_depth_at_which_a_helix_steadies_the_force() {
    let tool = Tool::new(6.0).flutes(3).helix_angle(45.0);
    let operation = Operation::new(sample("circle.wkt"), tool, 8.0, 1.0, 1.0)
        .material(Material::named("aluminium").unwrap());
    let tuner = Tuner::new(
        Job::new(operation),
        FeedLimits::new().max_rpm(18000.0).max_chip(0.03),
    )
    .engagements(vec![60.0]);
    assert!(
        tuner
            .run()
            .unwrap()
            .candidates
            .iter()
            .any(|one| (one.stepdown_mm - 2.0 * PI).abs() < 1e-9)
    );
}
