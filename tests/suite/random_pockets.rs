//! Random pockets: each plan ends, and the simulator finds no gouge, nothing missed and no overload.
//!
//! `examples/soak.rs` runs the same cases by the thousand.

use crate::mixed::{Mixed, RIVALS, is_fair_refusal};
use crate::shapes::Case;
use crate::support::{measured, passed_at_once, seeded};
use pocketmill::{Error, Job};
use proptest::prelude::*;
use std::collections::BTreeSet;

/// Seeds that have found a fault.
const PLAIN_FINDS: &[u64] = &[
    6, 12, 20, 38, 42, 55, 124, 141, 145, 147, 174, 185, 356, 399, 524, 756, 980, 1028, 1268, 1452,
];
const SHOP_FINDS: &[u64] = &[
    8, 11, 44, 60, 76, 123, 130, 209, 244, 332, 375, 1156, 1234, 1274, 1360, 1395, 1423, 1746,
    1780, 1839, 1949, 1961, 2519, 10_820, 23_871, 100_549, 515_529,
];

const MIXED_FINDS: &[u64] = &[
    111, 186, 337, 339, 2431, 3020, 3482, 4100, 5384, 5599, 6852, 8015, 8327, 8812, 9353, 9812,
    20_244, 40_124, 40_647, 40_722, 50_106, 50_550, 50_756, 50_788, 50_796, 60_187, 448_934,
];

fn check(job: &Job, engagement: Option<f64>) -> Result<(), String> {
    let plan = match job.plan() {
        Err(Error::NothingToCut(_)) if engagement.is_none() => return Ok(()),
        outcome => passed_at_once(outcome)?,
    };
    let found = measured(plan.report());
    let sound = found.gouge_mm <= 0.01
        && found.missed_mm2 <= 0.04
        && engagement.is_none_or(|angle| found.peak_engagement_deg <= angle + 2.0);
    if sound {
        Ok(())
    } else {
        Err(format!("{found:?}"))
    }
}

fn check_plain(seed: u64) -> Result<(), String> {
    let case = Case::new(seed);
    check(&case.plain_job(), Some(case.engagement))
        .map_err(|fault| format!("{}: {fault}", case.family))
}

fn check_shop(seed: u64) -> Result<(), String> {
    check(&Case::new(seed).shop_job().0, None)
}

fn check_mixed(seed: u64) -> Result<(), String> {
    let Mixed { job, label, .. } = Mixed::new(seed);
    match job.plan() {
        Err(error) if is_fair_refusal(&error) => Ok(()),
        outcome => passed_at_once(outcome)
            .map(drop)
            .map_err(|fault| format!("{label}: {fault}")),
    }
}

#[test]
fn mixed_jobs_have_every_pair_of_options() {
    let jobs: Vec<BTreeSet<&str>> = (0..1000).map(|seed| Mixed::new(seed).options).collect();
    let all: BTreeSet<&str> = jobs.iter().flatten().copied().collect();
    assert!(all.len() > 25 && all.contains("fixture") && all.contains("top"));
    for (first, second) in all
        .iter()
        .flat_map(|first| all.iter().map(move |second| (first, second)))
    {
        let are_rivals = RIVALS
            .iter()
            .any(|rivals| rivals.contains(first) && rivals.contains(second));
        assert!(
            are_rivals
                || jobs
                    .iter()
                    .any(|job| job.contains(first) && job.contains(second)),
            "{first} with {second}"
        );
    }
}

proptest! {
    #![proptest_config(seeded(32))]
    #[test]
    fn closed_pockets_are_cut_soundly(seed in 0..1_000_000u64) {
        prop_assert_eq!(check_plain(seed), Ok(()));
    }

    #[test]
    fn mixed_jobs_are_cut_soundly(seed in 0..1_000_000u64) {
        prop_assert_eq!(check_mixed(seed), Ok(()));
    }

    #[test]
    fn shop_jobs_are_cut_soundly(seed in 0..1_000_000u64) {
        prop_assert_eq!(check_shop(seed), Ok(()));
    }
}

#[test]
fn the_seeds_that_found_faults_pass() {
    PLAIN_FINDS
        .iter()
        .for_each(|&seed| assert_eq!(check_plain(seed), Ok(()), "plain {seed}"));
    SHOP_FINDS
        .iter()
        .for_each(|&seed| assert_eq!(check_shop(seed), Ok(()), "shop {seed}"));
    MIXED_FINDS
        .iter()
        .for_each(|&seed| assert_eq!(check_mixed(seed), Ok(())));
}
