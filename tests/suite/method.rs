//! Contour offsetting, the closed forms, slots and the other strategies.

use crate::support::*;
use pocketmill::engagement::{
    Contour, Integrator, Join, Offsetting, Stepping, Surface, engagement_for_stepover,
    stepover_for_engagement,
};
use pocketmill::{Job, SlotPattern};

#[test]
fn each_integrator_converges_at_its_order() {
    let wave = Contour::new([0.0, 0.0]).cubic_to([10.0, 6.0], [14.0, -8.0], [24.0, 3.0]);
    let end = |integrator, step| {
        let path = Offsetting::new(6.0, 60.0)
            .integrator(integrator)
            .stepping(Stepping::Fixed(step))
            .offset(&wave)
            .unwrap();
        path.points().last().unwrap().0
    };
    let exact = end(Integrator::RungeKutta, 0.005);
    for &integrator in Integrator::ALL {
        let [coarse, fine] = [0.2, 0.05]
            .map(|step| end(integrator, step))
            .map(|at| (at[0] - exact[0]).hypot(at[1] - exact[1]));
        let order = (coarse / fine).log(4.0);
        assert!(
            (order - f64::from(integrator.order())).abs() < 0.25,
            "{integrator:?} has order {order}"
        );
    }
}

#[test]
fn circles_are_offset_by_the_closed_form_stepover() {
    for (clockwise, surface, sign) in [
        (false, Surface::Concave(10.0), -1.0),
        (true, Surface::Convex(10.0), 1.0),
    ] {
        let stepover = stepover_for_engagement(6.0, 50.0, surface).unwrap();
        assert_near(
            engagement_for_stepover(6.0, stepover, surface).unwrap(),
            50.0,
            1e-9,
        );
        let circle = Contour::new([10.0, 0.0]).arc_to([0.0, 0.0], [10.0, 0.0], clockwise);
        let path = Offsetting::new(6.0, 50.0)
            .integrator(Integrator::RungeKutta)
            .offset(&circle)
            .unwrap();
        path.flatten(4)
            .iter()
            .for_each(|at| assert_near(at[0].hypot(at[1]), 10.0 + sign * (3.0 - stepover), 1e-3));
    }
    assert!(stepover_for_engagement(6.0, 60.0, Surface::Concave(2.0)).is_err());
}

#[test]
fn corners_of_a_closed_contour_are_followed_and_splines_beat_lines() {
    let boss = Contour::new([0.0, 0.0])
        .line_to([0.0, 20.0])
        .line_to([30.0, 20.0])
        .line_to([30.0, 0.0])
        .close();
    let error = |join| {
        Offsetting::new(6.0, 45.0)
            .integrator(Integrator::RungeKutta)
            .join(join)
            .offset(&boss)
            .unwrap()
            .engagement_error(&boss)
    };
    assert!(
        error(Join::Spline) < 0.5 && error(Join::Line) > 2.0 * error(Join::Spline),
        "{} {}",
        error(Join::Spline),
        error(Join::Line)
    );
}

#[test]
fn a_contour_too_tight_for_the_angle_says_where() {
    let hook = Contour::new([0.0, 0.0])
        .line_to([20.0, 0.0])
        .arc_to([20.0, 1.0], [20.0, 2.0], false)
        .line_to([0.0, 2.0]);
    assert_says(
        &Offsetting::new(6.0, 60.0)
            .offset(&hook)
            .unwrap_err()
            .to_string(),
        "too tight for 60° at (",
    );
    let corner = Contour::new([0.0, 0.0])
        .line_to([20.0, 0.0])
        .line_to([20.0, 20.0]);
    assert_says(
        &Offsetting::new(6.0, 60.0)
            .offset(&corner)
            .unwrap_err()
            .to_string(),
        ", 0.000)",
    );
}

#[test]
fn the_constant_pattern_is_the_quickest_slot_at_the_same_peak() {
    for (width, engagement) in [(7.5, 60.0), (12.0, 30.0), (18.0, 90.0)] {
        let cut = |pattern| {
            plan(
                operation(sample("slot.wkt"))
                    .engagement(engagement)
                    .slot(30.0, width, pattern)
                    .unwrap(),
            )
            .report()
            .clone()
        };
        let [constant, circular, cycloid] = [
            SlotPattern::Constant,
            SlotPattern::Circular,
            SlotPattern::Cycloid,
        ]
        .map(cut);
        assert!(constant.time_s < circular.time_s.min(cycloid.time_s));
        [constant, circular, cycloid]
            .iter()
            .for_each(|report| assert_near(measured(report).peak_engagement_deg, engagement, 1.5));
    }
}

#[test]
fn the_classic_strategies_are_sound_but_cannot_hold_the_engagement() {
    let comparison = Job::new(operation(sample("bracket.dxf")))
        .compare()
        .unwrap();
    let [adaptive, classic @ ..] = &comparison.contenders[..] else {
        panic!("no contenders")
    };
    assert!(adaptive.peak_load < 1.06 && classic.len() == 2);
    for one in classic {
        assert!(
            one.peak_engagement_deg > 120.0
                && one.peak_load > 3.0
                && one.time_s < one.equal_load_time_s
        );
        assert!(
            one.plan.report().is_clean() && one.plan.report().retracts <= 4,
            "{:?}",
            one.plan.report().retracts
        );
    }
}
