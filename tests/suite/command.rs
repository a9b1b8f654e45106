//! The command line.

use crate::support::{assert_says, file};
use std::path::Path;
use std::process::Command;
use tempfile::TempDir;

const CUT: &str = "--tool 6 --depth 3 --feed 1200 --rpm 12000";

/// A folder that holds `part.dxf`.
fn workshop() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::copy(file("pockets/bracket.dxf"), folder.path().join("part.dxf")).unwrap();
    folder
}

/// The exit code, standard output and standard error. `~` in `line` stands for a space within an argument.
pub fn run(folder: &TempDir, line: &str) -> (i32, String, String) {
    let arguments = line.split(' ').map(|argument| argument.replace('~', " "));
    let done = Command::new(env!("CARGO_BIN_EXE_pocketmill"))
        .args(arguments)
        .current_dir(folder)
        .output()
        .unwrap();
    (
        done.status.code().unwrap(),
        String::from_utf8(done.stdout).unwrap(),
        String::from_utf8(done.stderr).unwrap(),
    )
}

pub fn text(folder: &TempDir, name: &str) -> String {
    std::fs::read_to_string(folder.path().join(name)).unwrap()
}

#[test]
fn plan_then_verify_then_refeed() {
    let folder = workshop();
    let (code, summary, _) = run(
        &folder,
        &format!(
            "plan part.dxf {CUT} -o a.nc --svg a.svg --medial-axis --report a.json --html a.html --csv a.csv --moves a.moves"
        ),
    );
    assert_eq!(code, 0);
    [
        "Run time",
        "times the theoretical minimum",
        "Peak engagement",
        "retracts",
        "Stock stays",
        "passed",
    ]
    .iter()
    .for_each(|part| assert_says(&summary, part));
    ["medial axis", "stock left", "10 mm", "feed reached"]
        .iter()
        .for_each(|part| assert_says(&text(&folder, "a.svg"), part));
    assert_eq!(
        run(
            &folder,
            "verify a.nc --pocket part.dxf --tool 6 --depth 3 --report b.json -q"
        ),
        (0, String::new(), String::new())
    );
    for report in ["a.json", "b.json"]
        .map(|name| serde_json::from_str::<serde_json::Value>(&text(&folder, name)).unwrap())
    {
        assert!(
            [
                "peak_engagement_deg",
                "gouge_mm",
                "missed_mm2",
                "time_s",
                "removed_mm3"
            ]
            .iter()
            .all(|field| report[field].is_number())
        );
    }
    let (code, _, faults) = run(
        &folder,
        "verify a.nc --pocket part.dxf --tool 6.5 --depth 3 --report c.json",
    );
    assert!(
        code == 1
            && faults.contains("gouge of 0.2")
            && text(&folder, "c.json").contains("\"gouge\"")
    );
    assert_eq!(
        run(
            &folder,
            "refeed a.nc --pocket part.dxf --tool 6 --depth 3 --feed 600 -o slow.nc"
        )
        .0,
        0
    );
    assert_eq!(
        run(
            &folder,
            "verify slow.nc --pocket part.dxf --tool 6 --depth 3 --feed 600"
        )
        .0,
        0
    );
}

#[test]
fn a_job_file_has_fixtures_and_writes_a_file_for_each_tool() {
    let folder = workshop();
    let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    write("small.wkt", "POLYGON ((0 0, 24 0, 24 16, 0 16, 0 0))");
    write("clamp.wkt", "POLYGON ((22 0, 40 0, 40 16, 22 16, 22 0))");
    let start = "version = 1\ndrawing = 'small.wkt'\ndepth = 2\nfeed = 900\nrpm = 12000\ntool-change = 'files'\n";
    let clamp = "[[fixtures]]\ndrawing = 'clamp.wkt'\nheight = 12\nclearance = 1\n";
    write(
        "job.toml",
        &format!(
            "{start}{clamp}[[operations]]\ntool = 8\nname = 'rough'\n[[operations]]\ntool = 3\n"
        ),
    );
    let (code, summary, warnings) = run(&folder, "plan job.toml -o part.nc");
    assert_eq!(code, 0);
    assert_says(
        &summary,
        "Operation 1     rough: 8 mm tool out 15 mm or more, 12000 rpm, 900 mm/min, 2 mm deep",
    );
    assert_says(&summary, "Z -2 to 17");
    assert_says(&warnings, "beside a fixture");
    assert!(
        text(&folder, "part-1-T1.nc").ends_with("M2\n")
            && text(&folder, "part-2-T2.nc").contains("tool 3 mm")
    );
    assert_says(
        &run(&folder, "plan job.toml -o clamp.wkt").2,
        "would overwrite an input",
    );
    let verify = "verify part-1-T1.nc --pocket small.wkt --tool 8 --depth 2 --fixture clamp.wkt --fixture-height 12";
    assert_says(&run(&folder, verify).2, "too near a fixture");
    for (slip, code, mend) in [
        ("--tool 0.75 --depth 3 --feed 1200", 2, "give 0.75in"),
        ("--tool 6 --depth 3 --feed 40", 2, "give 40ipm"),
        ("--tool 6 --depth 0.25 --feed 1200", 0, "--depth 0.25in"),
    ] {
        let said = run(
            &folder,
            &format!("plan small.wkt {slip} --rpm 12000 --output-units inch --no-verify"),
        );
        assert_eq!(said.0, code);
        assert_says(&said.2, mend);
    }
}

#[test]
fn a_dash_is_standard_output_and_stepover_is_engagement() {
    let folder = workshop();
    let (code, program, summary) = run(&folder, &format!("plan part.dxf {CUT} -o - --no-verify"));
    assert!(code == 0 && program.ends_with("M2\n") && summary.contains("skipped"));
    for stepover in ["1.5", "25%"] {
        assert!(
            run(
                &folder,
                &format!("plan part.dxf {CUT} -o - --stepover {stepover}")
            )
            .1 == program
        );
    }
}

#[test]
fn bad_input_exits_2_and_writes_nothing() {
    let folder = workshop();
    let refused = std::fs::read_dir(file("tests/data/refused"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let drawings =
        refused.map(|path| format!("{} {CUT}", path.display().to_string().replace(' ', "~")));
    let flags = [
        "--engagement nan",
        "--engagement 30 --stepover 1",
        "--svg missing/a.svg",
        "--svg ./part.dxf",
        "--report out.nc",
        "--post haas",
    ];
    for line in drawings
        .chain(flags.map(|flags| format!("part.dxf {CUT} {flags}")))
        .chain(["part.dxf --tool 6".to_owned()])
    {
        let (code, _, message) = run(&folder, &format!("plan {line} -o out.nc"));
        assert!(
            code == 2 && message.starts_with("error: ") && !message.contains("internal"),
            "{line}: {message}"
        );
        assert_eq!(std::fs::read_dir(&folder).unwrap().count(), 1, "{line}");
    }
    assert_eq!(
        text(&folder, "part.dxf"),
        std::fs::read_to_string(file("pockets/bracket.dxf")).unwrap()
    );
}

#[test]
fn a_failed_check_exits_1_and_writes_no_program() {
    // Fanuc's last digit in inches is a third of this stepover.
    let folder = workshop();
    std::fs::write(
        folder.path().join("tiny.wkt"),
        "POLYGON ((0 0, 2 0, 2 2, 0 2, 0 0))",
    )
    .unwrap();
    let line = "plan tiny.wkt --tool 0.5mm --engagement 15 --depth 0.2 --feed 300 --rpm 20000 --post fanuc --output-units inch -o out.nc";
    let (code, _, message) = run(&folder, line);
    assert!(
        code == 1
            && message.contains("overload")
            && message.contains("line ")
            && !folder.path().join("out.nc").exists()
    );
}

#[test]
#[cfg(unix)]
fn names_stay_text_in_previews_and_links_do_not_hide_an_input() {
    let (folder, name) = (workshop(), "<script>&\u{1}.dxf");
    std::os::unix::fs::symlink(Path::new("part.dxf"), folder.path().join(name)).unwrap();
    assert_eq!(
        run(
            &folder,
            &format!("plan {name} {CUT} --svg a.svg --html a.html")
        )
        .0,
        0
    );
    assert!(
        usvg::roxmltree::Document::parse(&text(&folder, "a.svg"))
            .unwrap()
            .descendants()
            .all(|node| !node.has_tag_name("script"))
    );
    assert_eq!(text(&folder, "a.html").matches("<script").count(), 2);
    assert_says(
        &run(&folder, &format!("plan part.dxf {CUT} -o {name}")).2,
        "would overwrite an input",
    );
}

#[test]
fn the_other_commands_answer() {
    let (folder, search) = (
        workshop(),
        "--flutes 3 --depth 6 --material aluminium --max-rpm 18000 --max-chip 0.05 --max-power 400",
    );
    std::fs::copy(file("pockets/trials.csv"), folder.path().join("trials.csv")).unwrap();
    std::fs::copy(
        file("tests/data/refused/open-island.dxf"),
        folder.path().join("open.dxf"),
    )
    .unwrap();
    for (line, code, expected) in [
        ("inspect part.dxf".to_owned(), 0, "largest tool"),
        ("inspect open.dxf --svg -".to_owned(), 1, "1. an outline is not closed"),
        (format!("slot --length 20 --width 9 --pattern cycloid {CUT}"), 0, "passed"),
        (format!("compare part.dxf {CUT} --svg -"), 0, "time at equal peak load"),
        (format!("feeds --tool 6 {search} --svg -"), 0, "max-power"),
        (format!("tune part.dxf --tools 8 --engagements 45 --stepdowns 6 {search}"), 0, "max-chip, max-power"),
        (
            "plan part.dxf --tool 6 --depth 3 --flutes 2 --chip-load 0.05 --surface-speed 188.5 --engagement 30 -o -"
                .to_owned(),
            0,
            "F2000\n",
        ),
        ("fit trials.csv".to_owned(), 0, "m=0.2"),
        ("completions bash".to_owned(), 0, "--stock-to-leave"),
        ("plan --help".to_owned(), 0, "Examples:"),
    ] {
        let (found, output, _) = run(&folder, &line);
        assert!(found == code && output.contains(expected), "{line}: {found} {output:.300}");
    }
}

#[test]
fn a_new_job_plans_once_it_is_filled_in_and_is_never_overwritten() {
    let folder = workshop();
    std::fs::copy(
        file("pockets/motor-plate.dxf"),
        folder.path().join("my \"plate\".dxf"),
    )
    .unwrap();
    std::fs::create_dir(folder.path().join("jobs")).unwrap();
    let new = "new my~\"plate\".dxf -o jobs/job.toml";
    assert_eq!(run(&folder, new).0, 0);
    let job = text(&folder, "jobs/job.toml");
    let kinds: Vec<&str> = job
        .lines()
        .filter_map(|line| line.strip_prefix("kind = "))
        .collect();
    assert_eq!(kinds, ["\"drill\"", "\"bore\"", "\"profile\""]);
    assert_says(&run(&folder, "plan jobs/job.toml").2, "must be given");

    let filled = job
        .replace("# depth =", "depth = 3")
        .replace("# feed =", "feed = 900")
        .replace("# rpm =", "rpm = 9000");
    std::fs::write(folder.path().join("jobs/job.toml"), &filled).unwrap();
    assert_says(&run(&folder, new).2, "is not overwritten");
    assert_eq!(text(&folder, "jobs/job.toml"), filled);
    let (code, summary, _) = run(&folder, "plan jobs/job.toml --sheet sheet.html");
    assert!(
        code == 0 && summary.contains("profile: 6 mm tool"),
        "{summary}"
    );
    assert_says(&text(&folder, "sheet.html"), "Least stick-out");
}

#[test]
fn a_model_is_inspected_and_planned_and_step_is_refused() {
    let folder = workshop();
    std::fs::copy(file("pockets/mould.stl"), folder.path().join("part.stl")).unwrap();
    assert_says(&run(&folder, "inspect part.stl --tool 6").1, "Z-15");
    let plan =
        "plan part.stl --tool 10 --feed 1200 --rpm 9000 --depth 4 --origin centre --svg part.svg";
    assert_says(&run(&folder, plan).1, "Stock left");
    assert_says(&text(&folder, "part.svg"), "Z-4");
    std::fs::write(folder.path().join("part.step"), "ISO-10303-21;").unwrap();
    assert_says(
        &run(&folder, &plan.replace("part.stl", "part.step")).2,
        "STL or 3MF",
    );
}

#[test]
fn a_whole_job_is_tuned_within_its_limits_and_written_again() {
    let folder = workshop();
    let job = "version = 1\ndrawing = \"part.dxf\" # the bracket\nflutes = 3\ntaylor = \"cv=90,m=0.25,yv=0.35\"\nmax-chip = 0.05\n\
               [machine]\nmax-rpm = 20000\nmachine-rate = 1\ntool-cost = 30\npost = \"linuxcnc\"\n\
               [[operations]]\ntool = 10\ndepth = 3\nchip-load = 0.02\n[[operations]]\ntool = 5\ndepth = 3\nmin-life = 1\n";
    std::fs::write(folder.path().join("job.toml"), job).unwrap();
    std::fs::create_dir(folder.path().join("new")).unwrap();
    let figure = |line: &str, name: &str| {
        let (code, report, errors) = run(&folder, &format!("{line} --report -"));
        assert_eq!(code, 0, "{errors}");
        serde_json::from_str::<serde_json::Value>(&report)
            .unwrap()
            .pointer(name)
            .unwrap()
            .as_f64()
            .unwrap()
    };
    let free = figure("tune job.toml", "/time_s");
    let hurried = figure(
        &format!(
            "tune job.toml --time-budget {} -o new/job.toml",
            0.8 * free / 60.0
        ),
        "/time_s",
    );
    assert!(
        (0.78..=0.8).contains(&(hurried / free)),
        "{hurried} of {free}"
    );
    assert_says(
        &text(&folder, "new/job.toml"),
        "\"../part.dxf\" # the bracket",
    );
    assert_eq!(figure("plan new/job.toml", "/time_s"), hurried);
    assert!((0.0049..=0.005).contains(&figure(
        "tune job.toml --max-wear 0.005",
        "/operations/0/wear"
    )));
    assert_says(
        &run(&folder, "tune job.toml --time-budget 0.1").2,
        "at least",
    );
}
