//! What must never come out with exit 0 unless the user has asked for it, tried as a user would.

use crate::command::{run, text};
use crate::support::{assert_near, assert_says, file};
use pocketmill::drawing::Reader;
use serde_json::Value;
use std::path::Path;
use tempfile::TempDir;

const MILL: &str = "--tool 6 --feed 1200 --rpm 12000";
const BLOCK: &str = "--stock-box 0,0,-10,30,20,0";

pub struct Shop(TempDir);

fn copy(from: &Path, to: &Path) {
    std::fs::create_dir_all(to).unwrap();
    for entry in std::fs::read_dir(from).unwrap().map(Result::unwrap) {
        if entry.path().is_dir() {
            copy(&entry.path(), &to.join(entry.file_name()));
        } else {
            std::fs::copy(entry.path(), to.join(entry.file_name())).unwrap();
        }
    }
}

impl Shop {
    pub fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        copy(&file("tests/data/defaults"), folder.path());
        Self(folder)
    }

    pub fn path(&self, name: &str) -> std::path::PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        text(&self.0, name)
    }

    /// All that the command says, once it has ended with `code`.
    #[track_caller]
    pub fn exits(&self, code: i32, line: &str) -> String {
        let (ended, out, errors) =
            run(&self.0, &line.replace("MILL", MILL).replace("BLOCK", BLOCK));
        assert_eq!(ended, code, "{line}: {out}{errors}");
        out + &errors
    }

    /// The command stops with `code`, says `cause`, and writes no program.
    #[track_caller]
    pub fn withholds(&self, code: i32, line: &str, cause: &str) {
        assert_says(&self.exits(code, &format!("{line} -o withheld.nc")), cause);
        assert!(!self.path("withheld.nc").exists());
    }

    #[track_caller]
    pub fn program(&self, line: &str) -> String {
        self.exits(0, &format!("{line} -o out.nc"));
        self.read("out.nc")
    }

    #[track_caller]
    pub fn report(&self, line: &str) -> Value {
        self.exits(0, &format!("{line} --report out.json"));
        serde_json::from_str(&self.read("out.json")).unwrap()
    }

    #[track_caller]
    pub fn removed(&self, line: &str) -> f64 {
        self.report(line)["removed_mm3"].as_f64().unwrap()
    }

    #[track_caller]
    fn extents(&self, line: &str) -> [f64; 6] {
        serde_json::from_value::<[f64; 6]>(self.report(line)["extents"].clone())
            .unwrap()
            .map(|at| (at * 10.0).round() / 10.0)
    }
}

#[test]
fn nothing_is_taken_to_be_cut_that_is_not() {
    let shop = Shop::new();
    shop.withholds(
        2,
        "plan rect.wkt --kind finish MILL --depth 3",
        "previous-tool: must be given",
    );
    // The pocket before it has roughed only a part of its outline.
    shop.exits(0, "plan finish-unroughed.toml -o out.nc");
    shop.exits(
        0,
        "verify out.nc --stock-box -12,-12,-10,72,52,0 --engagement 90",
    );
    shop.withholds(1, "plan model-then-pocket.toml", "gouge of 3.000 mm");
}

#[test]
fn the_table_is_not_cut_and_no_level_outruns_the_flutes() {
    let shop = Shop::new();
    let deep =
        "plan small.wkt --tool 4 --feed 1200 --rpm 12000 --stock-box -10,-10,-6,20,20,0 --depth";
    shop.withholds(2, &format!("{deep} 7.1"), "--below-stock");
    assert!(!shop.exits(0, &format!("{deep} 7")).contains("warning"));
    shop.exits(0, &format!("{deep} 9 --below-stock 3 -o deep.nc"));
    assert_says(
        &shop.exits(1, "verify deep.nc --stock-box -10,-10,-6,20,20,0"),
        "FAILED: cut into the table",
    );
    let drill = "plan rect.wkt --kind drill --at 9,9 --tool 10 --tool-type drill --feed 99 --rpm 900 BLOCK --depth 10.5";
    assert_eq!(shop.extents(drill)[2], -13.5);

    let levels = shop.program("plan small.wkt --tool 4 --feed 1200 --rpm 12000 --depth 40");
    assert!(
        [8, 16, 24, 32, 40]
            .iter()
            .all(|depth| levels.contains(&format!(" Z-{depth} ")))
    );
    let slot = "plan rect.wkt --kind profile --outside MILL --depth 20 --flute-length 12";
    shop.withholds(2, slot, "flute-length: the slot");
    shop.exits(0, &format!("{slot} --shank-diameter 5.5"));
    shop.write("keyway.wkt", "POLYGON ((0 0, 40 0, 40 6.2, 0 6.2, 0 0))");
    shop.withholds(
        2,
        "plan keyway.wkt MILL --depth 9 --flute-length 5 --allow-slotting",
        "flute-length: the slot",
    );
}

#[test]
fn what_the_tool_cannot_reach_is_said() {
    let shop = Shop::new();
    assert_says(
        &shop.exits(0, "plan notch.dxf --kind profile --part MILL --depth 6"),
        "too narrow for the 6 mm tool",
    );
    shop.write(
        "pair.wkt",
        "MULTIPOLYGON (((0 0, 30 0, 30 30, 0 30, 0 0)), ((34 0, 64 0, 64 30, 34 30, 34 0)))",
    );
    assert_says(
        &shop.exits(0, "plan pair.wkt --kind profile --outside MILL --depth 3"),
        "the gap at (32.000, 15.000)",
    );
    let vice = "--fixture jaws.wkt --fixture-height -6 --fixture-clearance 0.5";
    assert_says(
        &shop.exits(0, &format!("plan boss.stl MILL {vice}")),
        "beside a fixture",
    );
    assert_eq!(
        shop.report("plan lid.stl MILL")["uncut"]
            .as_array()
            .unwrap()
            .len(),
        4
    );

    let clean = shop.report("plan boss.stl MILL --finish");
    assert_eq!(
        (
            clean["stock_left"]["volume_mm3"].as_f64(),
            clean["uncut"].as_array().unwrap().len()
        ),
        (Some(0.0), 0)
    );
    assert!(
        !shop
            .exits(0, "plan dodec.wkt --dogbone MILL --depth 3")
            .contains("Stock stays")
    );
}

#[test]
fn each_file_keeps_its_unit_and_a_doubt_is_refused() {
    let shop = Shop::new();
    let clamped = "plan inches.dxf --units inch MILL --depth 3 --fixture-height 10 --fixture";
    assert_says(
        &shop.exits(0, &format!("{clamped} clamp.dxf")),
        "beside a fixture",
    );
    shop.withholds(2, &format!("{clamped} jaws.wkt"), "--fixture-units");
    let vice = "plan rect.wkt MILL --depth 3 --scale 0.5 --fixture jaws.wkt --fixture-height 10";
    shop.withholds(2, vice, "fixture-scale: must be given");
    assert_eq!(shop.extents(&format!("{vice} --fixture-scale 1"))[1], 5.0);

    shop.withholds(2, "plan inches.dxf MILL --depth 3", "--units inch");
    shop.withholds(
        2,
        "plan tall-inches.stl MILL",
        "--units inch would make that 50.0 mm",
    );
    shop.withholds(
        2,
        "plan box.stl MILL --output-units inch",
        "the program is in inches",
    );
    shop.write("inch.nc", format!("G20\n{}", shop.read("inch-no-g20.nc")));
    assert_says(
        &shop.exits(2, "verify inch.nc --tool 1/4in --part-model box.stl"),
        "the program is in inches",
    );
    assert_eq!(
        shop.extents(
            "plan tall-inches.stl --units inch --stock casting-inches.stl MILL --no-verify"
        )[5],
        27.0
    );
    shop.withholds(
        2,
        "plan tall-inches.stl --units inch --stock box.stl MILL",
        "--stock-units",
    );
    shop.withholds(
        2,
        "plan lid.stl --stock-box 0,0,0,50,30,10 MILL",
        "the model is not inside the stock",
    );
    shop.withholds(
        2,
        "plan lid.stl --stock-box 1,0,-10,50,30,0 MILL",
        "the model is not inside the stock",
    );

    let operations =
        "[[operations]]\ndrawing = 'inches.dxf'\n[[operations]]\ndrawing = 'circle.dxf'\n";
    shop.write(
        "two.toml",
        format!("version = 1\nunits = 'inch'\ndepth = 1\n{operations}"),
    );
    let sizes = shop.report("plan two.toml MILL --no-verify");
    assert!(
        sizes["operations"]
            .as_array()
            .unwrap()
            .iter()
            .all(|one| (20.0..99.0).contains(&one["size_mm"][0].as_f64().unwrap()))
    );
    std::fs::copy(file("pockets/motor-plate.dxf"), shop.path("whole.dxf")).unwrap();
    shop.withholds(2, "plan whole.dxf MILL --depth 1", "give --islands");
    shop.exits(0, "plan whole.dxf MILL --depth 1 --islands --no-verify");
}

#[test]
fn z0_is_on_top_of_a_model_and_saved_stock_keeps_its_faces() {
    let shop = Shop::new();
    let heights = |flags: &str| {
        let [x, _, floor, .., safe] =
            shop.extents(&format!("plan low.stl MILL --no-verify{flags}"));
        [x, floor, safe]
    };
    assert_eq!(heights(""), [28.0, -8.0, 5.0]);
    assert_eq!(heights(" --origin centre"), [-17.0, -8.0, 5.0]);
    assert_eq!(heights(" --origin model"), [28.0, -38.0, -25.0]);
    assert_eq!(heights(" --origin 8,0,-50"), [20.0, 12.0, 25.0]);
    assert_eq!(
        heights(" --stock-box 0,0,-50,90,60,-30"),
        [28.0, -38.0, -25.0]
    );

    shop.exits(
        0,
        "plan low.stl MILL --origin centre -o first.nc --stock-out left.stl",
    );
    shop.exits(0, "verify first.nc --part-model low.stl --origin centre");
    let left = Reader::new().open_model(shop.path("left.stl")).unwrap();
    assert_eq!(left.bounds(), [[0.0, 0.0, -50.0], [90.0, 60.0, -30.0]]);
    let second_side = "plan low.stl MILL --origin lower-left --up -z --no-verify";
    for stock in ["--stock left.stl", "--stock left.stl --stock-up -z"] {
        assert_eq!(
            shop.extents(&format!("{second_side} {stock}")),
            shop.extents(second_side)
        );
    }
}

#[test]
fn the_header_and_the_sheet_say_how_to_set_up() {
    let shop = Shop::new();
    let flags = "--origin lower-left --stick-out 25 --work-offset 55 --material brass --flutes 2 --coolant flood";
    let program = shop.program(&format!("plan lid.stl MILL {flags} --sheet out.html"));
    for line in [
        "(units mm, work offset G55)",
        "(X0 Y0 at the lower left corner of the stock)",
        "(Z0 on top of the stock)",
        "(stock X 0 to 50, Y 0 to 30)\n(stock Z -10 to 0)",
        "(uses T1, 6 mm flat end mill, stick-out 25)",
    ] {
        assert_says(&program, line);
    }
    for cell in [
        "out.nc",
        "grbl, in mm, with work offset G55",
        "brass",
        "<td>flood",
        "<td>25 mm",
        "Z0 on top",
    ] {
        assert_says(&shop.read("out.html"), cell);
    }
}

#[test]
fn machine_files_are_read_as_their_controllers_read_them() {
    let shop = Shop::new();
    let on = |machine: &str| {
        shop.program(&format!(
            "plan small.wkt MILL --depth 3 --machine {machine}"
        ))
    };
    assert_says(&on("grbl.txt --rpm 30000"), "S24000");
    assert_says(&on("grbl.txt --rpm 5000"), "S10000");
    assert_says(&on("grbl.txt --retract g53"), "G53 G0 Z-1\n");
    assert_says(&on("z-up.ini"), "G53 G0 Z120\n");
    assert_says(&on("z-up.ini --output-units inch"), "G53 G0 Z4.7244\n");
    assert_says(&on("include.ini"), "S3000");
    shop.write(
        "fresh.txt",
        shop.read("grbl.txt")
            .replace("$30=24000", "$30=1000")
            .replace("$22=1", "$22=0"),
    );
    assert_says(&on("fresh.txt"), "S12000");
    shop.withholds(
        2,
        "plan small.wkt MILL --depth 3 --machine fresh.txt --retract g53",
        "$22=0",
    );
    shop.withholds(
        2,
        "plan small.wkt MILL --depth 3 --machine laser.txt",
        "laser",
    );
    shop.withholds(
        2,
        "plan small.wkt MILL --depth 90 --machine grbl.txt",
        "z-travel: the program needs 95.000 mm",
    );

    let seconds = |keys: &str| {
        shop.write(
            "jerk.ini",
            shop.read("z-up.ini")
                .replace("[TRAJ]", &format!("[TRAJ]\n{keys}")),
        );
        shop.report("verify base.nc BLOCK --machine jerk.ini")["time_s"]
            .as_f64()
            .unwrap()
    };
    assert_eq!(seconds("MAX_LINEAR_JERK = 50"), seconds(""));
    assert!(seconds("MAX_LINEAR_JERK = 50\nPLANNER_TYPE = 1") > 1.05 * seconds(""));
}

#[test]
fn feeds_suit_the_drill_the_material_and_the_tool() {
    let shop = Shop::new();
    let drill =
        "--kind drill --at 20,20 --tool 5 --tool-type drill --flutes 2 --rpm 1500 --chip-load 0.05";
    assert_says(
        &shop.program(&format!("plan rect.wkt {drill} --engagement 20 --depth 10")),
        "F150\n",
    );
    let feeds = "feeds --tool 1/2in --flutes 4 --material stainless --depth 0.5in --max-rpm 8100 --max-chip 0.08";
    assert_says(
        &shop.exits(0, &format!("{feeds} --tool-material hss")),
        " 18.0 m/min",
    );
    assert_says(&shop.exits(0, feeds), " 110.0 m/min");
    assert_says(
        &shop.exits(0, &format!("{feeds} --max-surface-speed 150")),
        " 150.0 m/min",
    );
    assert_says(
        &shop.exits(0, &format!("{feeds} --max-rpm 900")),
        "under the 60 to 110",
    );
    assert_says(
        &shop.exits(0, &format!("{feeds} --stick-out 90")),
        "over a hundredth of its diameter",
    );
    let slender = "plan small.wkt MILL --depth 6 --flutes 2 --material tool-steel --stick-out";
    assert_says(
        &shop.exits(0, &format!("{slender} 50")),
        "over a hundredth of its diameter",
    );
    assert!(
        !shop
            .exits(0, &format!("{slender} 12"))
            .contains("hundredth")
    );
}

#[test]
fn the_verdict_of_verify_is_about_the_program() {
    let shop = Shop::new();
    let fails = |line: &str, verdict: &str| {
        assert_says(&shop.exits(1, line), &format!("FAILED: {verdict}\n"))
    };
    shop.exits(0, "verify base.nc BLOCK --post fanuc");
    fails("verify backwards.nc BLOCK", "spindle reversed");
    shop.exits(0, "verify backwards.nc BLOCK --tool 6 --hand left");
    fails("verify wrong-h.nc BLOCK", "length offset");
    shop.exits(0, "verify wrong-h.nc BLOCK --tool 6 --length-offset 2");
    for (program, verdict) in [
        (
            "no-point.nc --tool 6 --stock-box 0,0,0,30,20,12",
            "length with no point",
        ),
        (
            "pointed.nc --tool 4 --stock-box 0,0,-20,40,40,0",
            "dog-leg rapid",
        ),
    ] {
        let moves = "G0 X-10. Y30. Z5.\nZ-5.\nX10. Y70.\nZ5.";
        shop.write("pointed.nc", format!("G21 S5000 M3\n{moves}\n"));
        shop.exits(0, &format!("verify {program}"));
        fails(&format!("verify {program} --post fanuc"), verdict);
    }
    assert_says(
        &shop.exits(
            1,
            "verify dogleg.nc --stock-box 0,0,-20,40,40,0 --tool 4 --post fanuc",
        ),
        "line 10",
    );
    let apt = "UNITS/MM\nCUTTER/6,0\nSPINDL/RPM,9000\nRAPID\nGOTO/5,-9,-1\nINSERT/(a note)\nFEDRAT/300\nGOTO/5,30,-1\n";
    shop.write("plain.cl", apt);
    shop.exits(0, "verify plain.cl BLOCK");
    shop.write("coded.cl", apt.replace("(a note)", "G0 Z-9"));
    fails("verify coded.cl BLOCK", "inserted code");

    let inches = "verify inch-no-g20.nc --stock-box 0,0,-10,50,25,0 --tool 1/4in";
    assert_says(&shop.exits(2, inches), "--program-units");
    assert_near(
        shop.removed(&format!("{inches} --program-units inch")),
        50.0 * 6.35 * 2.54,
        8.0,
    );
    let zigzag = "verify zigzag.nc --pocket zigzag.wkt --tool 6 --depth 2";
    assert_says(&shop.exits(0, zigzag), "Peak engagement 180.0°");
    fails(&format!("{zigzag} --engagement 60"), "engagement");
    fails(&format!("{zigzag} --ramp-angle 1"), "plunge");
}

#[test]
fn refeed_writes_no_crash_and_keeps_the_programs_digits() {
    let shop = Shop::new();
    shop.withholds(
        2,
        "refeed slot.nc --stock-box 0,0,-0.5,6,4,0 --feed 1200",
        "cuts none of it",
    );
    shop.withholds(
        1,
        "refeed rapid-in-stock.nc BLOCK --tool 6 --feed 600",
        "rapid through stock",
    );
    let refed = shop.program("refeed slot.nc --stock-box 0,0,-10,77.77777,40,0 --feed 1200");
    assert!(refed.lines().count() > shop.read("slot.nc").lines().count());
    for word in refed
        .lines()
        .skip(1)
        .flat_map(|line| line.split(' '))
        .filter(|word| word.starts_with(['X', 'F']))
    {
        assert!(
            word.split_once('.')
                .is_some_and(|(_, decimals)| decimals.len() <= 3),
            "{word}"
        );
    }
}
