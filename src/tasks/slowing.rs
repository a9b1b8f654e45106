//! Slows the moves in which the check has found too much load, chip, force, power or deflection.

use crate::program::toolpath::{Move, Toolpath};

/// A move is slowed to this share of the feed that would just do.
const SPARE: f64 = 0.98;
/// A peak is a mean over a short way, so the moves within this many tool radii before it have a part in it.
const RUN_UP: f64 = 0.06;

/// `lines` are those of each section. Each of the `overloads` is a line, and how many times too fast it is.
pub(super) fn slow_down(toolpath: &mut Toolpath, lines: &[Vec<usize>], overloads: &[(usize, f64)]) {
    for (section, lines) in toolpath.sections.iter_mut().zip(lines) {
        let blocks = section.blocks();
        let mut shares = vec![1.0f64; blocks.len()];
        for &(line, overload) in overloads
            .iter()
            .filter(|(line, _)| (lines[0]..lines[lines.len() - 1]).contains(line))
        {
            let owner = lines.partition_point(|&start| start <= line) - 1;
            let share = SPARE / overload;
            let mut left = RUN_UP * section.tool.diameter / 2.0 + blocks[owner].length();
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
            step.feed = step.feed.map(|feed| Move::written_feed(feed * share));
        }
    }
}
