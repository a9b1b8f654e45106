//! Damaged input gets an answer or a clear error, never a panic. `PROPTEST_CASES` sets a longer run.

use crate::shapes::{Dice, rectangle};
use crate::support::{file, seeded};
use pocketmill::drawing::Reader;
use pocketmill::settings::{Purpose, Settings, Source};
use pocketmill::{Error, Setup, Tool, Verifier};
use proptest::prelude::*;

const TOKENS: [&str; 16] = [
    "", "0", "-1", "1e308", "nan", "1e-300", "99999", "\n", "(", ")", "INSERT", "SPLINE", "70",
    "G2", "R", "\u{fffd}",
];

/// The file with some of its words or bytes replaced, dropped or repeated.
fn damaged(path: &str, seed: u64) -> Vec<u8> {
    let (mut bytes, mut dice) = (std::fs::read(file(path)).unwrap(), Dice(seed));
    let entities = bytes
        .windows(8)
        .position(|word| word == b"ENTITIES")
        .unwrap_or(0);
    for _ in 0..=dice.below(4) {
        let start = (entities + dice.below((bytes.len() - entities.min(bytes.len())).min(1500)))
            .min(bytes.len());
        let word = bytes[start..]
            .iter()
            .position(u8::is_ascii_whitespace)
            .unwrap_or(0);
        let new = match dice.below(4) {
            0 => vec![dice.below(256) as u8],
            1 => bytes[start..(start + 60).min(bytes.len())].to_vec(),
            _ => dice.pick(&TOKENS).into(),
        };
        bytes.splice(start..start + word, new);
    }
    bytes
}

fn is_sound<T>(outcome: Result<T, Error>) -> Result<(), String> {
    match outcome {
        Err(Error::Internal(message)) => Err(message),
        _ => Ok(()),
    }
}

fn cases(usual: u32) -> proptest::test_runner::Config {
    seeded(std::env::var("PROPTEST_CASES").map_or(usual, |count| count.parse().unwrap()))
}

proptest! {
    #![proptest_config(cases(1500))]
    #[test]
    fn drawings(seed: u64, name in prop::sample::select(&[
        "binary.dxf", "block.dxf", "duplicates.dxf", "r12-cp1252.dxf", "rational-splines-ellipse.dxf", "use-and-hidden.svg", "hairlines.svg", "part.wkt",
    ][..])) {
        prop_assert_eq!(is_sound(Reader::new().read(&damaged(&format!("tests/data/forms/{name}"), seed))), Ok(()));
    }

    #[test]
    fn tangles_of_lines(lines in prop::collection::vec(prop::collection::vec((0..5u8, 0..5u8), 2..6), 1..12)) {
        let line = |points: &Vec<(u8, u8)>| format!("LINESTRING ({})\n", points.iter().map(|(x, y)| format!("{x} {y}")).collect::<Vec<_>>().join(","));
        prop_assert!(Reader::new().read(lines.iter().map(line).collect::<String>().as_bytes()).is_ok());
    }

    #[test]
    fn tables_of_trials(seed: u64) {
        prop_assert_eq!(is_sound(pocketmill::cutting::fit_trials(&damaged("pockets/trials.csv", seed))), Ok(()));
    }
}

proptest! {
    #![proptest_config(cases(300))]
    #[test]
    fn programs(seed: u64) {
        let verifier = Verifier::on(Setup::new()).pocket(rectangle(0.0, 0.0, 60.0, 40.0)).tool(Tool::new(20.0)).depth(3.0).feed(1000.0).resolution(1.0);
        prop_assert_eq!(is_sound(verifier.refeed(damaged("tests/data/dialects.nc", seed))), Ok(()));
    }

    #[test]
    fn job_files(seed: u64) {
        let folder = tempfile::tempdir().unwrap();
        std::fs::copy(file("pockets/housing.dxf"), folder.path().join("housing.dxf")).unwrap();
        std::fs::write(folder.path().join("job.toml"), damaged("pockets/housing.toml", seed)).unwrap();
        prop_assert_eq!(is_sound(Settings::new(Purpose::Plan).job(&Source::File(folder.path().join("job.toml")))), Ok(()));
    }
}
