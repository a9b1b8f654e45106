//! Finishing a model's surface, facing, and skimming floors.

use crate::parts::Part;
use crate::support::{passed_at_once, seeded};
use pocketmill::*;
use proptest::prelude::*;

fn check(seed: u64) -> Result<(), String> {
    let Part { job, label } = Part::surface(seed);
    match job.plan() {
        Err(Error::NothingToCut(_)) => Ok(()),
        outcome => passed_at_once(outcome)
            .map(drop)
            .map_err(|fault| format!("{label}: {fault}")),
    }
}

proptest! {
    #![proptest_config(seeded(8))]

    #[test]
    fn random_surfaces_are_cut_soundly(seed in 0..1_000_000u64) {
        prop_assert_eq!(check(seed), Ok(()));
    }
}
