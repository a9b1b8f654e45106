//! Slows the moves in which the check has found too much load, chip, force, power or deflection.

use crate::job::Recipe;
use crate::program::toolpath::Toolpath;
use crate::simulator::Peaks;

/// A move is slowed to this share of the feed that would just do.
const SPARE: f64 = 0.98;
/// A peak is a mean over a short way, so the moves within this many tool radii before it have a part in it.
const RUN_UP: f64 = 0.06;

/// Lowers the feeds of `toolpath` for its `overloads`. `lines` and `recipes` are those of each section.
pub(super) fn slow_down<'a>(
    toolpath: &mut Toolpath,
    lines: &[Vec<usize>],
    recipes: impl Iterator<Item = &'a Recipe<'a>>,
    overloads: &[Peaks],
) {
    for ((section, lines), recipe) in toolpath.sections.iter_mut().zip(lines).zip(recipes) {
        let blocks = section.blocks();
        let mut shares = vec![1.0f64; blocks.len()];
        for peaks in overloads
            .iter()
            .filter(|peaks| (lines[0]..lines[lines.len() - 1]).contains(&peaks.line))
        {
            let owner = lines.partition_point(|&line| line <= peaks.line) - 1;
            let share = SPARE / excess(peaks, recipe);
            let mut left = RUN_UP * recipe.radius + blocks[owner].length();
            for index in (0..=owner).rev() {
                shares[index] = shares[index].min(share);
                left -= blocks[index].length();
                if left <= 0.0 {
                    break;
                }
            }
        }
        for (step, share) in section
            .moves
            .iter_mut()
            .zip(shares)
            .filter(|(_, share)| *share < 1.0)
        {
            step.feed = step
                .feed
                .map(|feed| ((feed * share * 100.0).floor() / 100.0).max(0.01));
        }
    }
}

/// How many times too fast the feed is.
fn excess(peaks: &Peaks, recipe: &Recipe) -> f64 {
    let rule = &recipe.feeds;
    let exponent = rule
        .edge
        .material
        .map_or(1.0, |material| material.exponent());
    let for_effort = |peak: f64, most: Option<f64>| {
        most.map_or(1.0, |most| (peak / most).powf(exponent.recip()))
    };
    let effort = peaks.effort;
    let efforts = [
        (effort.force, rule.max_force),
        (effort.power, rule.max_power),
        (effort.deflection, rule.max_deflection),
    ];
    let by_size = peaks
        .load
        .max(peaks.chip)
        .max(peaks.removal / rule.max_removal.unwrap_or(f64::MAX));
    efforts
        .into_iter()
        .map(|(peak, most)| for_effort(peak, most))
        .fold(by_size, f64::max)
}
