//! No piece comes free unless the user asks, whatever the order of the operations.

use crate::defaults::Shop;
use crate::jobs::JobFile;
use crate::support::{assert_near, assert_says, seeded};
use proptest::prelude::*;

const SHEET: &str = "--stock-box -15,-15,-6,95,65,0";

/// Seeds that have found a fault.
const FINDS: &[u64] = &[7, 39, 91, 555, 569, 897, 100_006, 100_472, 101_216];

/// Plans `line` on `stock`, and returns what it says and whether `verify` finds a piece loose.
#[track_caller]
fn cut(shop: &Shop, line: &str, stock: &str) -> (String, bool) {
    let said = shop.exits(0, &format!("plan {line} {stock} -o out.nc"));
    (
        said,
        shop.exits(0, &format!("verify out.nc {stock}"))
            .contains("loose"),
    )
}

#[test]
fn a_skin_or_tabs_hold_each_piece_unless_the_user_says_otherwise() {
    let shop = Shop::new();
    for (line, word) in [
        (
            "lid.stl MILL --depth 10 --stock-box -9,-9,-10,59,39,0",
            "a skin of 0.500 mm",
        ),
        ("island.dxf MILL --depth 6", "a skin of 0.500 mm"),
        (
            "island.dxf MILL --depth 6.5 --skin 0.2",
            "a skin of 0.200 mm",
        ),
        ("rect.wkt MILL --depth 6 --outside", "a skin of 0.500 mm"),
        (
            "rect.wkt MILL --depth 6 --kind profile",
            "tabs stay on the core",
        ),
        (
            "rect.wkt MILL --depth 6 --kind profile --scale 0.26",
            "--held-below",
        ),
    ] {
        let (line, stock) = line
            .split_once(" --stock-box")
            .map_or((line, SHEET.to_owned()), |(line, size)| {
                (line, format!("--stock-box{size}"))
            });
        let (said, is_loose) = cut(&shop, line, &stock);
        assert_says(&said, word);
        assert!(!is_loose, "{line}");
        let (said, is_loose) = cut(&shop, &format!("{line} --held-below"), &stock);
        assert!(is_loose && !said.contains("warning"), "{line}: {said}");
        assert_says(
            &shop.exits(0, &format!("plan {line} {stock} --tabs 0")),
            "comes loose",
        );
    }
}

#[test]
fn no_cut_is_made_on_a_piece_that_was_set_free() {
    let (shop, line) = (
        Shop::new(),
        "island.dxf MILL --depth 6.5 --finish-stepdown 6",
    );
    assert!(!cut(&shop, line, SHEET).1);
    shop.withholds(1, &format!("plan {line} {SHEET} --tabs 0"), "loose");
}

#[test]
fn only_the_pocket_that_needs_a_skin_gets_one() {
    let shop = Shop::new();
    let ring = "((0 0, 30 0, 30 30, 0 30, 0 0), (10 10, 20 10, 20 20, 10 20, 10 10))";
    shop.write(
        "two.wkt",
        format!("MULTIPOLYGON ({ring}, ((40 0, 60 0, 60 20, 40 20, 40 0)))"),
    );
    let removed =
        |flags: &str| shop.removed(&format!("plan two.wkt MILL --depth 6 {SHEET}{flags}"));
    assert_near(removed(" --held-below") - removed(""), 0.5 * 791.0, 4.0);
    shop.write("screw.wkt", "POLYGON ((14 14, 16 14, 16 16, 14 16, 14 14))");
    assert_near(
        removed(" --fixture screw.wkt --fixture-height 1"),
        removed(" --held-below"),
        4.0,
    );
    // The tool before it has left the skin too.
    shop.exits(
        0,
        &format!("plan two.wkt MILL --depth 6 {SHEET} -o first.nc"),
    );
    let rest = shop.program(&format!(
        "plan two.wkt MILL --tool 3 --previous-tool 6 --depth 6 {SHEET}"
    ));
    shop.write("both.nc", shop.read("first.nc").replace("M2\n", "") + &rest);
    assert!(
        !shop
            .exits(0, &format!("verify both.nc {SHEET}"))
            .contains("loose")
    );
}

#[test]
fn a_skin_is_measured_from_the_stocks_bottom() {
    let line =
        format!("plan rect.wkt --kind profile --outside MILL --depth 6.5 --skin 0.3 {SHEET}");
    assert_eq!(Shop::new().report(&line)["extents"][2], -5.7);
}

#[test]
fn a_finish_or_a_second_profile_laps_the_wall_and_keeps_the_tabs() {
    let shop = Shop::new();
    for (job, stock, wall) in [
        (
            "profile-then-finish.toml --feed 1200 --rpm 12000",
            SHEET,
            260.0 * 6.0,
        ),
        (
            "profile-twice.toml",
            "--stock-box -12,-12,-10,72,52,0",
            200.0 * 10.0,
        ),
    ] {
        assert!(!cut(&shop, job, stock).1, "{job}");
        let report = shop.report(&format!("plan {job}"));
        let [first, second] =
            [0, 1].map(|index| report["operations"][index]["time_s"].as_f64().unwrap());
        assert!(
            second < first,
            "{job}: the lap takes {second} s after {first} s"
        );
        let text = shop.read(job.split(' ').next().unwrap());
        shop.write("first.toml", &text[..text.rfind("[[operations]]").unwrap()]);
        shop.exits(0, "plan first.toml --feed 1200 --rpm 12000 -o first.nc");
        let [both, first] =
            ["out", "first"].map(|name| shop.removed(&format!("verify {name}.nc {stock}")));
        // The tabs keep about a hundredth of the wall.
        assert_near((both - first) / (0.3 * wall), 0.99, 0.008);
    }
}

#[test]
fn small_windows_and_channels_take_tabs() {
    let shop = Shop::new();
    assert!(
        !cut(
            &shop,
            "circle.dxf --kind profile --tabs 2 MILL --depth 6",
            "--stock-box -30,-30,-6,60,60,0"
        )
        .1
    );
    let channel = "channel.dxf --layer S --kind profile --outside --oversize 0.15 --channel-width 10.16 MILL --tool 6.35";
    assert!(
        !cut(
            &shop,
            &format!("{channel} --depth 10"),
            "--stock-box -16.7,-16.7,-10,46.9,52.5,0"
        )
        .1
    );
}

fn check(seed: u64) -> Result<(), String> {
    let file = JobFile::new(seed);
    match file.job().and_then(|job| job.plan()) {
        Ok(plan) => file
            .disagreement(&plan)
            .map_or(Ok(()), |found| Err(format!("{seed}: verify finds {found}"))),
        Err(error) if file.is_fair_refusal(&error) => Ok(()),
        Err(error) => Err(format!("{seed}: {error}")),
    }
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn verify_agrees_with_random_jobs(seed in 0..1_000_000u64) {
        prop_assert_eq!(check(seed), Ok(()));
    }
}

#[test]
fn the_jobs_that_found_faults_pass() {
    FINDS
        .iter()
        .for_each(|&seed| assert_eq!(check(seed), Ok(())));
}
