//! Picks out the blocks that a closer look at some stretches of a program needs.

use super::task::Attention;
use crate::program::block::Block;
use rstar::primitives::Rectangle;
use rstar::{AABB, RTree};

/// This many radii of travel either side of a doubted block are measured too, so that no peak is cut in two.
const RUN_UP: f64 = 0.3;

/// The attention that each of `blocks` needs, where those on the `doubted` lines, in order, are to be measured.
///
/// `radius` is that of the largest tool.
pub(crate) fn focus(blocks: &[Block], doubted: &[usize], radius: f64) -> Vec<Attention> {
    let mut attention = vec![Attention::Skip; blocks.len()];
    for index in
        (0..blocks.len()).filter(|&index| doubted.binary_search(&blocks[index].line).is_ok())
    {
        let before = count_within(blocks[..index].iter().rev(), RUN_UP * radius);
        let after = count_within(blocks[index + 1..].iter(), RUN_UP * radius);
        attention[index - before..=index + after].fill(Attention::Measure);
    }
    let corners = |block: &Block, margin: f64| {
        let area = block.bounds().inflate(margin, margin);
        ([area.x0, area.y0], [area.x1, area.y1])
    };
    let measured = blocks
        .iter()
        .zip(&attention)
        .filter(|(_, attention)| **attention == Attention::Measure);
    let ground = measured
        .map(|(block, _)| corners(block, 2.2 * radius))
        .map(|(low, high)| Rectangle::from_corners(low, high));
    let ground = RTree::bulk_load(ground.collect());
    let last = attention
        .iter()
        .rposition(|&one| one == Attention::Measure)
        .unwrap_or(0);
    for (block, attention) in blocks.iter().zip(&mut attention).take(last) {
        let (low, high) = corners(block, 0.0);
        if *attention == Attention::Skip
            && ground
                .locate_in_envelope_intersecting(AABB::from_corners(low, high))
                .next()
                .is_some()
        {
            *attention = Attention::Skim;
        }
    }
    attention
}

/// How many of `blocks` it takes to go `distance`.
fn count_within<'a>(blocks: impl Iterator<Item = &'a Block>, distance: f64) -> usize {
    let starts = blocks.scan(0.0, |travelled, block| {
        Some(std::mem::replace(travelled, *travelled + block.length()))
    });
    starts.take_while(|&start| start < distance).count()
}
