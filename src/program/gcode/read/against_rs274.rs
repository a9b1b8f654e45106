//! Random programs, with words in any order and several codes to a line, read here and by LinuxCNC's interpreter.

use super::read;
use crate::program::block::Xyz;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRng};
use std::f64::consts::TAU;
use std::process::Command;

/// `rs274` prints four decimals, which may be of an inch.
const SAME: f64 = 0.004;

#[derive(Debug)]
struct Travel {
    to: Xyz,
    rapid: bool,
    /// The centre, and the signed number of turns begun.
    arc: Option<([f64; 2], f64)>,
    spinning: bool,
}

/// Writes valid lines, keeping track of what they do.
struct Author {
    dice: TestRng,
    at: Xyz,
    inches: bool,
    incremental: bool,
    absolute_centres: bool,
    motion: u32,
}

impl Author {
    fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * f64::from(self.dice.next_u32()) / f64::from(u32::MAX)
    }

    fn chance(&mut self, share: f64) -> bool {
        self.between(0.0, 1.0) < share
    }

    fn length(&self, letter: char, millimetres: f64) -> String {
        format!("{letter}{:.6}", millimetres / if self.inches { 25.4 } else { 1.0 })
    }

    fn axis(&mut self, axis: usize, to: f64) -> String {
        let from = std::mem::replace(&mut self.at[axis], to);
        self.length(['X', 'Y', 'Z'][axis], if self.incremental { to - from } else { to })
    }

    fn modes(&mut self) -> Vec<String> {
        let mut words = Vec::new();
        if self.chance(0.15) {
            self.inches = !self.inches;
            words.push(if self.inches { "G20" } else { "G21" });
        }
        if self.chance(0.2) {
            self.incremental = !self.incremental;
            words.push(if self.incremental { "G91" } else { "G90" });
        }
        if self.chance(0.1) {
            self.absolute_centres = !self.absolute_centres;
            words.push(if self.absolute_centres { "G90.1" } else { "G91.1" });
        }
        let spindle = ["M3", "M4", "M5"][self.dice.next_u32() as usize % 3];
        let others = [spindle, "S9000", "M8", "G17", "G40", "G54", "G61", "F250", "(G1 X99)"];
        words.extend(others.into_iter().filter(|_| self.chance(0.12)));
        words.into_iter().map(str::to_owned).collect()
    }

    fn arc(&mut self) -> Vec<String> {
        let (radius, start, end) = (self.between(1.0, 20.0), self.between(0.0, TAU), self.between(0.3, 6.0));
        let centre = [self.at[0] - radius * start.cos(), self.at[1] - radius * start.sin()];
        let sweep = if self.motion == 2 { -end } else { end };
        let mut words = Vec::new();
        if self.chance(0.3) && (end - TAU / 2.0).abs() > 0.5 {
            words.push(self.length('R', if end < TAU / 2.0 { radius } else { -radius }));
        } else {
            let origin = if self.absolute_centres { [0.0; 3] } else { self.at };
            words.extend([self.length('I', centre[0] - origin[0]), self.length('J', centre[1] - origin[1])]);
            words.extend(self.chance(0.15).then(|| "P2".to_owned()));
        }
        words.push(self.axis(0, centre[0] + radius * (start + sweep).cos()));
        words.push(self.axis(1, centre[1] + radius * (start + sweep).sin()));
        words
    }

    fn line(&mut self) -> String {
        let mut words = self.modes();
        if self.chance(0.85) {
            let motion = self.dice.next_u32() % 4;
            if std::mem::replace(&mut self.motion, motion) != motion || self.chance(0.5) {
                words.push(format!("G{}{motion}", if self.chance(0.3) { "0" } else { "" }));
            }
            let first_free_axis = if motion > 1 { 2 } else { 0 };
            if motion > 1 {
                words.extend(self.arc());
            }
            for axis in first_free_axis..3 {
                if self.chance(0.6) {
                    let to = self.between(-30.0, 30.0);
                    words.push(self.axis(axis, to));
                }
            }
        }
        if self.motion < 2 && self.chance(0.2) {
            words.extend(["G4", "P0.5"].map(str::to_owned));
        }
        words.sort_by_cached_key(|_| self.dice.next_u32());
        let line = words.join(if self.chance(0.3) { "" } else { " " });
        if self.chance(0.2) { line.to_lowercase() } else { line }
    }
}

fn program(dice: TestRng) -> String {
    let mut author =
        Author { dice, at: [0.0, 0.0, 5.0], inches: false, incremental: false, absolute_centres: false, motion: 0 };
    let lines: Vec<String> = (0..60).map(|_| author.line()).collect();
    format!("G21 G90 G17 S1000 F100 G0 X0 Y0 Z5\n{}\nM2\n", lines.join("\n"))
}

/// The moves by `rs274`; none if it is not installed.
fn by_rs274(program: &str) -> Option<Vec<Travel>> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("random.ngc"), program).unwrap();
    let run = Command::new("rs274")
        .args(["-g", "random.ngc"])
        .current_dir(&folder)
        .env("HOME", folder.path())
        .output()
        .ok()?;
    assert!(run.status.success(), "{}\n{program}", String::from_utf8_lossy(&run.stderr));
    let (mut scale, mut spinning, mut travels) = (1.0, false, Vec::<Travel>::new());
    for line in String::from_utf8_lossy(&run.stdout).lines() {
        let Some((call, arguments)) = line.split_once('(') else { continue };
        let numbers: Vec<f64> = arguments.split([',', ')']).filter_map(|number| number.trim().parse().ok()).collect();
        let point = |axes: [usize; 3]| axes.map(|axis| numbers[axis] * scale);
        let (to, rapid, arc) = match call.rsplit(' ').next().unwrap() {
            "STRAIGHT_TRAVERSE" => (point([0, 1, 2]), true, None),
            "STRAIGHT_FEED" => (point([0, 1, 2]), false, None),
            "ARC_FEED" => (point([0, 1, 5]), false, Some(([numbers[2] * scale, numbers[3] * scale], numbers[4]))),
            other => {
                match other {
                    "USE_LENGTH_UNITS" => scale = if arguments.contains("INCHES") { 25.4 } else { 1.0 },
                    "STOP_SPINDLE_TURNING" => spinning = false,
                    _ => spinning |= other.starts_with("START_SPINDLE"),
                }
                continue;
            }
        };
        if arc.is_some() || travels.last().is_none_or(|last| !is_near(&last.to, &to)) {
            travels.push(Travel { to, rapid, arc, spinning });
        }
    }
    Some(travels)
}

fn is_near(a: &[f64], b: &[f64]) -> bool {
    a.iter().zip(b).all(|(a, b)| (a - b).abs() < SAME)
}

proptest! {
    #![proptest_config(Config { cases: 40, rng_seed: RngSeed::Fixed(3), failure_persistence: None, max_shrink_iters: 0, ..Config::default() })]
    #[test]
    fn our_moves_are_those_of_linuxcnc(text in Just(()).prop_perturb(|(), dice| program(dice))) {
        let Some(theirs) = by_rs274(&text) else {
            prop_assert!(std::env::var_os("CI").is_none(), "rs274 is not installed");
            return Ok(());
        };
        let ours = read(text.as_bytes(), 0.0).unwrap().blocks;
        prop_assert_eq!(ours.len(), theirs.len());
        for (block, travel) in ours.iter().zip(&theirs) {
            let same_arc = match (block.bend, travel.arc) {
                (Some(bend), Some((centre, turns))) => {
                    is_near(&[bend.centre.x, bend.centre.y], &centre) && (bend.sweep.abs() / TAU).ceil().copysign(bend.sweep) == turns
                }
                (bend, arc) => bend.is_none() && arc.is_none(),
            };
            let same_way = block.feed.is_none() == travel.rapid && block.spinning == travel.spinning;
            prop_assert!(is_near(&block.to, &travel.to) && same_arc && same_way, "{:?} against {:?}", block, travel);
        }
    }
}
