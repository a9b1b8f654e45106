//! From loose lines to outlines.

use crate::drawings::{area, fault, warnings};
use crate::shapes::{Dice, polar};
use crate::support::*;
use geo::{Area, BooleanOps};
use pocketmill::drawing::Reader;
use pocketmill::geometry::MultiPolygon;
use proptest::prelude::*;

const FRAME: &str = "POLYGON ((0 0, 100 0, 100 100, 0 100, 0 0))";

fn framed(lines: &str) -> Vec<u8> {
    format!("{FRAME}\nMULTILINESTRING ({lines})").into_bytes()
}

#[test]
fn overlaps_duplicates_and_strays_leave_the_outline_whole() {
    let island = "(10 10, 25 10), (20 10, 30 10), (30 10, 30 30), (30 30, 30 10), (30 30, 10 30, 10 10), (12 30, 14 30), (10 10, 10 10)";
    assert_near(area(&framed(island)), 9600.0, 1e-9);
    let with_strays = framed(&format!("{island}, (30 30, 50 60), (0 50, 100 50)"));
    assert_near(area(&with_strays), 9600.0, 1e-9);
    assert_says(&warnings(&with_strays), "stray line");
}

#[test]
fn an_island_that_might_be_lost_is_an_error_with_its_place() {
    assert_says(
        &fault(&framed("(10 10, 30 10, 30 30, 10 30, 10 11)")),
        "gap of 1.000 mm",
    );
    assert_says(
        &fault(&framed("(10 10, 30 10, 30 29), (30 30, 10 30, 10 11)")),
        "not closed",
    );
    assert_says(
        &fault(&framed(
            "(9 10, 31 10), (30 9, 30 31), (31 30, 9 30), (10 31, 10 9)",
        )),
        "not closed",
    );
    assert_says(
        &fault(&framed("(20 0, 40 15, 60 0)")),
        "may bound an island",
    );
    assert_says(
        &fault(&framed("(90 10, 110 10, 110 20, 90 20, 90 10)")),
        "cross at (100.000, ",
    );
    assert_says(
        &fault(&framed(
            "(10 10, 30 10, 30 30), (30 30, 10 30, 10 10), (10 10, 30 30)",
        )),
        "three or more lines meet",
    );
    let wide = Reader::new()
        .join_tolerance(1.5)
        .read(&framed("(10 10, 30 10, 30 30, 10 30, 10 11)"))
        .unwrap();
    assert_eq!(wide.region().unwrap().0[0].interiors().len(), 1);
}

#[test]
fn outlines_may_touch() {
    assert_near(
        area(&framed(
            "(50 0, 60 10, 40 10, 50 0), (0 40, 10 40, 10 50, 0 50, 0 40), (10 50, 20 50, 20 60, 10 50)",
        )),
        9750.0,
        1e-9,
    );
}

/// The sides of `outline` as lines in any order, each running on past its corners by up to `overshoot`.
fn loose_sides(outline: &MultiPolygon, overshoot: f64, dice: &mut Dice) -> Vec<String> {
    let mut lines = Vec::new();
    for side in outline.0[0].exterior().lines() {
        let along = side.delta() / side.dx().hypot(side.dy());
        let [from, to] = [
            side.start - along * dice.between(-0.01, overshoot),
            side.end + along * dice.between(-0.01, overshoot),
        ];
        lines.insert(
            dice.below(lines.len() + 1),
            format!("({} {}, {} {})", from.x, from.y, to.x, to.y),
        );
    }
    lines
}

proptest! {
    #![proptest_config(seeded(100))]
    #[test]
    fn a_picked_face_is_whole_however_its_lines_overshoot(seed: u64, count in 4..20usize) {
        let mut dice = Dice(seed);
        let outline = polar(0.0, 0.0, count, |_, _| dice.between(40.0, 50.0));
        let island = polar(12.0, 0.0, 3, |_, _| dice.between(4.0, 8.0));
        let lines = [&outline, &island].map(|shape| loose_sides(shape, 1.5, &mut dice)).concat();
        let drawing = Reader::new().pick(0.0, 0.0).read(format!("MULTILINESTRING ({})", lines.join(", ")).as_bytes()).unwrap();
        prop_assert!(drawing.region().unwrap().xor(&outline.difference(&island)).unsigned_area() < 3.0);
    }

    #[test]
    fn merged_outlines_are_their_union(seed: u64, count in 2..6usize) {
        let mut dice = Dice(seed);
        // Alike in size, so that none lies wholly inside another.
        let shapes: Vec<MultiPolygon> = (0..count).map(|_| polar(dice.between(0.0, 40.0), dice.between(0.0, 40.0), 7, |_, _| 12.0)).collect();
        let lines: Vec<String> = shapes.iter().flat_map(|shape| loose_sides(shape, 0.01, &mut dice)).collect();
        let drawing = Reader::new().merge(true).read(format!("MULTILINESTRING ({})", lines.join(", ")).as_bytes()).unwrap();
        let union = shapes.iter().fold(MultiPolygon::empty(), |all, shape| all.union(shape));
        prop_assert!(drawing.region().unwrap().xor(&union).unsigned_area() < 3.0);
    }
}

proptest! {
    #![proptest_config(seeded(200))]
    #[test]
    fn a_shuffled_shaken_outline_comes_back_together(seed: u64, count in 3..40usize) {
        let mut dice = Dice(seed);
        let outline = crate::shapes::polar(0.0, 0.0, count, |_, _| dice.between(20.0, 50.0));
        let mut lines = Vec::new();
        for side in outline.0[0].exterior().lines() {
            for _ in 0..1 + dice.below(2) {
                let mut ends = [side.start, side.end].map(|at| format!("{} {}", at.x + dice.between(-0.01, 0.01), at.y + dice.between(-0.01, 0.01)));
                ends.rotate_left(dice.below(2));
                lines.insert(dice.below(lines.len() + 1), format!("({}, {})", ends[0], ends[1]));
            }
        }
        let found = area(format!("MULTILINESTRING ({})", lines.join(", ")).as_bytes());
        prop_assert!((found - geo::Area::unsigned_area(&outline)).abs() < 8.0);
    }
}
