//! Programs for each controller.

use crate::shapes::rectangle;
use crate::support::*;
use pocketmill::{
    Controller, Coolant, Job, Machine, Operation, Plan, Post, Retract, Tool, ToolChange, Units,
};
use std::process::Command;

use pocketmill::settings::{Purpose, Settings, Source};

fn two_tools(post: Post) -> String {
    two_tool_job(post).plan().unwrap().gcode().to_owned()
}

fn two_tool_job(post: Post) -> Job {
    let hostile = "MSG,) G0 Z-99 (%!?~\nM30 é";
    let with = |tool: Tool| {
        Operation::new(rectangle(0.0, 0.0, 40.0, 25.0), tool, 3.0, 1200.0, 12000.0)
            .coolant(Coolant::Flood)
            .name(hostile)
    };
    Job::new(with(Tool::new(10.0).name(hostile)))
        .then(with(Tool::new(5.0)))
        .post(post.title(hostile))
}

fn every_post() -> impl Iterator<Item = Post> {
    [Controller::Grbl, Controller::LinuxCnc, Controller::Fanuc]
        .iter()
        .flat_map(|&controller| {
            Units::ALL
                .iter()
                .map(move |&units| Post::new(controller).units(units))
        })
}

#[test]
fn each_controller_gets_its_own_tool_change() {
    let [grbl, linuxcnc, fanuc] = [Controller::Grbl, Controller::LinuxCnc, Controller::Fanuc]
        .map(|one| two_tools(Post::new(one).work_offset(56)));
    assert!(
        grbl.matches("M9\nM5\nM2\n").count() == 2 && !grbl.contains("M6") && !grbl.contains('%')
    );
    let paused = |controller| two_tools(Post::new(controller).tool_change(ToolChange::Pause));
    assert!(
        paused(Controller::Grbl).contains("\nM0\n") && !paused(Controller::Grbl).contains("G43")
    );
    assert!(
        paused(Controller::Fanuc).contains("G43 H1")
            && paused(Controller::Fanuc).contains("G43 H2")
    );
    assert!(
        linuxcnc.contains("T2 M6\nS12000 M3\nG0 X")
            && linuxcnc.contains("\nG0 G43 H2 Z5\n")
            && linuxcnc.matches("G53 G0 Z0\n").count() == 3
            && linuxcnc.contains("G64 P")
            && linuxcnc.contains("\nG56\n")
    );
    assert!(
        fanuc.starts_with("%\nO0001\n")
            && fanuc.ends_with("M30\n%\n")
            && fanuc.contains("H1 Z5.\n")
            && fanuc == fanuc.to_uppercase()
    );
    assert!(!two_tools(Post::default().arcs(false)).contains(" I"));
    let waiting = two_tools(
        Post::new(Controller::Fanuc)
            .retract(Retract::Clearance)
            .spindle_wait(1.5),
    );
    assert!(waiting.contains("T2 M6\nG0 G43 H2 Z5.\nS12000 M3\nG4 P1500\n"));
}

#[test]
fn a_job_file_that_homes_for_tool_changes_retracts_by_g28() {
    let shop = crate::defaults::Shop::new();
    let program = |top: &str, machine: &str| {
        let operation =
            "[[operations]]\ndrawing = 'small.wkt'\ntool = 4\ndepth = 1\nfeed = 900\nrpm = 9000";
        shop.write(
            "job.toml",
            format!("version = 1\n{top}\n[machine]\n{machine}\n{operation}"),
        );
        shop.program("plan job.toml")
    };
    let homing = program("", "retract = 'g28'");
    assert_eq!(program("", "home-for-tool-change = true"), homing);
    assert_eq!(
        program("home_for_tool_change = true", "retract = 'clearance'"),
        homing
    );
    assert!(
        !program(
            "home-for-tool-change = true",
            "home-for-tool-change = false"
        )
        .contains("G28")
    );
}

#[test]
fn grbl_lifts_and_waits_for_its_spindle_and_gets_a_file_for_each_tool() {
    let job = |post: Post| {
        two_tool_job(post)
            .machine(Machine::new().clearance_height(30.0))
            .plan()
            .unwrap()
    };
    let apart = job(Post::default());
    assert_eq!(apart.files().count(), 2);
    for (_, program) in apart.files() {
        assert!(
            program.contains("G0 Z30\nS12000 M3\nG4 P3\nG0 X")
                && program.ends_with("G0 Z30\nM9\nM5\nM2\n")
        );
        assert!(!program.contains("G80"), "Grbl would refuse a G28 after it");
    }
    assert_says(&apart.report().warnings[0], "--tool-change");
    let by_sender = job(Post::default()
        .tool_change(ToolChange::M6)
        .spindle_wait(0.0));
    assert!(
        by_sender.gcode().contains("T2 M6\nG0 Z30\nS12000 M3\n")
            && by_sender.report().warnings.is_empty()
    );
    assert_says(
        &plan(operation(rectangle(0.0, 0.0, 20.0, 14.0)).coolant(Coolant::Mist))
            .report()
            .warnings[0],
        "M7",
    );
}

#[test]
fn each_tool_can_have_a_whole_program_of_its_own() {
    let post = Post::new(Controller::Fanuc)
        .tool_change(ToolChange::Files)
        .program_number(120);
    let plan: Plan = two_tool_job(post).plan().unwrap();
    assert_eq!(
        plan.files().map(|(tool, _)| tool).collect::<Vec<_>>(),
        [1, 2]
    );
    for (tool, program) in plan.files() {
        assert!(
            program.starts_with(&format!("%\nO{:04}\n", 119 + tool))
                && program.ends_with("G28 Z0\nG90\nM30\n%\n")
        );
        assert_eq!(program.matches(" M6\n").count(), 1);
    }
}

#[test]
fn names_stay_inside_their_comments() {
    for line in two_tools(Post::default())
        .lines()
        .filter(|line| line.contains("MSG") || line.contains("M30"))
    {
        let inside = line
            .strip_prefix('(')
            .and_then(|line| line.strip_suffix(')'))
            .unwrap();
        assert!(
            inside.is_ascii()
                && !inside.contains(['(', ')', '%', '!', '?', '~'])
                && !inside.starts_with("MSG")
                && line.len() < 80
        );
    }
}

#[test]
fn every_arc_survives_rounding() {
    for program in every_post().map(two_tools) {
        let (scale, mut at, mut arcs) = (
            if program.contains("G20") { 25.4 } else { 1.0 },
            [0.0; 2],
            0,
        );
        for line in program.lines().filter(|line| line.starts_with('G')) {
            let word = |letter: char| {
                line.split(' ')
                    .find_map(|word| word.strip_prefix(letter))
                    .map(|number| scale * number.parse::<f64>().unwrap())
            };
            let from = at;
            at = [word('X').unwrap_or(at[0]), word('Y').unwrap_or(at[1])];
            if let Some((i, j)) = word('I').zip(word('J')) {
                assert_near(
                    i.hypot(j),
                    (from[0] + i - at[0]).hypot(from[1] + j - at[1]),
                    0.004,
                );
                assert_ne!(from, at);
                arcs += 1;
            }
        }
        assert!(arcs > 100);
    }
}

#[test]
#[ignore = "needs LinuxCNC's rs274"]
fn linuxcnc_reads_every_dialect() {
    let folder = tempfile::tempdir().unwrap();
    let plate = Settings::new(Purpose::Plan)
        .job(&Source::File(crate::support::file(
            "pockets/motor-plate.toml",
        )))
        .unwrap();
    let plate = |post: Post| {
        plate
            .clone()
            .post(post.cycles(true))
            .verify(false)
            .plan()
            .unwrap()
            .gcode()
            .to_owned()
    };
    let pockets = every_post()
        .chain([Post::default().arcs(false)])
        .map(two_tools);
    for program in pockets.chain(every_post().map(plate)) {
        std::fs::write(folder.path().join("part.ngc"), &program).unwrap();
        let run = Command::new("rs274")
            .args(["-g", "part.ngc"])
            .current_dir(&folder)
            .env("HOME", folder.path())
            .output();
        let run = run.expect("rs274 is installed");
        assert!(
            run.status.success(),
            "{}",
            String::from_utf8_lossy(&run.stderr)
        );
    }
}

#[test]
fn a_coarse_last_digit_lowers_the_aim_and_says_so() {
    let warnings = |tool: f64| {
        let operation = Operation::new(
            rectangle(0.0, 0.0, 5.0 * tool, 4.0 * tool),
            Tool::new(tool),
            1.0,
            600.0,
            12000.0,
        );
        let job = Job::new(operation).post(Post::new(Controller::Fanuc).units(Units::Inches));
        job.plan().unwrap().report().warnings.join("\n")
    };
    assert_says(&warnings(1.0), "aims at an engagement of 50.");
    assert_eq!(warnings(6.35), "");
}
