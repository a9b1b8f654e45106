//! Job files and saved toolpaths.

use crate::support::*;
use pocketmill::settings::{Purpose, Settings, Source};
use pocketmill::{Error, Plan, Role, Toolpath};

fn planned(path: std::path::PathBuf, flags: &[(&str, &str)]) -> Result<Plan, Error> {
    let mut settings = Settings::new(Purpose::Plan);
    flags
        .iter()
        .for_each(|(name, value)| settings.set(name, value).unwrap());
    settings.job(&Source::File(path))?.plan()
}

fn fault(text: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    std::fs::copy(file("pockets/ell.wkt"), folder.path().join("ell.wkt")).unwrap();
    std::fs::write(folder.path().join("job.toml"), text).unwrap();
    planned(folder.path().join("job.toml"), &[])
        .unwrap_err()
        .to_string()
}

#[test]
fn the_sample_jobs_pass_their_checks() {
    for (name, entries) in [
        ("deep", 3),
        ("step", 0),
        ("boss", 0),
        ("inch", 2),
        ("rest", 1),
    ] {
        assert_eq!(
            planned(file(&format!("pockets/{name}.toml")), &[])
                .unwrap()
                .report()
                .entries,
            entries,
            "{name}"
        );
    }
}

#[test]
fn flags_override_the_file_whichever_way_it_gives_a_figure() {
    let plan = planned(
        file("pockets/housing.toml"),
        &[("feed", "40ipm"), ("post", "fanuc"), ("stepover", "20%")],
    )
    .unwrap();
    assert!(plan.gcode().contains("O0001") && plan.gcode().contains("F1016."));
    assert!(
        plan.report()
            .operations
            .iter()
            .all(|operation| operation.feed == 1016.0)
    );
    assert_near(plan.toolpath().sections[0].engagement, 53.13, 0.01);
}

#[test]
fn mistakes_are_named_with_their_line() {
    let start = "version = 1\ndrawing = \"ell.wkt\"\nfeed = 900\nrpm = 9000\n[[operations]]\n";
    assert_says(
        &fault(&format!("{start}tool = 6\ndepht = 3")),
        "job.toml line 7: depht: unknown key; did you mean `depth`?",
    );
    assert_says(
        &fault(&format!("{start}tool = 6\ndepth = \"3 cubits\"")),
        "job.toml line 7",
    );
    assert_says(
        &fault(&format!("{start}tool = \"big\"\ndepth = 3")),
        "not among the [tools]",
    );
    assert_says(&fault(&format!("{start}post = \"fanuc\"")), "whole job");
    assert_says(&fault(&format!("{start}tool = 6")), "depth: must be given");
    assert_says(&fault(&start.replace("= 1", "= 2")), "version 1");
    assert_says(
        &fault("version = 1\n[[operation]]"),
        "did you mean `operations`?",
    );
}

#[test]
fn a_job_file_of_version_1_opens_whole() {
    let plan = planned(file("tests/data/version-1/job.toml"), &[]).unwrap();
    let sections = plan.toolpath().sections.iter().map(|section| {
        (
            section.name.as_deref().unwrap(),
            section.tool.diameter(),
            section.rpm,
        )
    });
    assert_eq!(
        sections.collect::<Vec<_>>(),
        [
            ("recess", 10.0, 12000.0),
            ("well", 10.0, 12000.0),
            ("recess walls", 6.35, 16000.0)
        ]
    );
    assert_eq!(heights(&plan, Role::Finish), [-9.0, -14.0]);
    assert!(plan.gcode().contains("T2 M6") && measured(plan.report()).peak_power_w <= Some(900.0));
}

#[test]
fn a_toolpath_of_version_1_opens_whole() {
    let text = std::fs::read_to_string(file("tests/data/version-1/toolpath.json")).unwrap();
    let json = |text: &str| serde_json::from_str::<serde_json::Value>(text).unwrap();
    assert_eq!(
        json(&Toolpath::from_json(&text).unwrap().to_json()),
        json(&text)
    );
    assert_says(
        &Toolpath::from_json(&text.replace("\"version\":1", "\"version\":2"))
            .unwrap_err()
            .to_string(),
        "version 2",
    );
}
