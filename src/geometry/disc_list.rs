//! A list of things that each lie in a disc, searched eight discs at a time with vector instructions.

use kurbo::Vec2;
use std::num::NonZero;
use wide::f32x8;

const LANES: usize = 8;
/// A search tests this many blocks of discs, with no branch, before it looks at any item.
const BATCH: usize = u64::BITS as usize / LANES;
/// Few lists end with fewer blocks than this.
const FIRST_BLOCKS: usize = 2;
/// The radius that marks a gap: it meets nothing.
const GAP: f32 = f32::NAN;

/// In single precision, so whoever makes one must allow for the rounding.
#[derive(Clone, Copy)]
pub(crate) struct Disc {
    x: f32,
    y: f32,
    pub radius: f32,
}

impl Disc {
    pub fn new(centre: Vec2, radius: f64) -> Self {
        Self {
            x: centre.x as f32,
            y: centre.y as f32,
            radius: radius as f32,
        }
    }

    /// The least disc about the same centre that holds `other` too.
    pub fn widened_round(self, other: Self) -> Self {
        let apart = ((self.x - other.x).powi(2) + (self.y - other.y).powi(2)).sqrt();
        Self {
            radius: self.radius.max(apart + other.radius),
            ..self
        }
    }
}

#[derive(Clone, Copy)]
struct Block<T> {
    x: f32x8,
    y: f32x8,
    radius: f32x8,
    items: [T; LANES],
}

impl<T> Block<T> {
    /// A bit for each lane that meets `disc`.
    #[inline]
    fn meeting(&self, disc: Disc) -> u64 {
        let (x, y, reach) = (self.x - disc.x, self.y - disc.y, self.radius + disc.radius);
        (x * x + y * y).simd_le(reach * reach).to_bitmask().into()
    }
}

/// The places that a batch of discs has picked, as bits counted from `first`.
struct Places {
    first: usize,
    bits: u64,
}

impl Iterator for Places {
    type Item = usize;

    fn next(&mut self) -> Option<usize> {
        let lowest = NonZero::new(self.bits)?.trailing_zeros();
        self.bits &= self.bits - 1;
        Some(self.first + lowest as usize)
    }
}

impl DoubleEndedIterator for Places {
    fn next_back(&mut self) -> Option<usize> {
        let highest = self.bits.checked_ilog2()?;
        self.bits ^= 1 << highest;
        Some(self.first + highest as usize)
    }
}

/// Keeps its order. What is dropped leaves a gap, until there are enough to close.
#[derive(Clone)]
pub(crate) struct DiscList<T> {
    blocks: Vec<Block<T>>,
    /// The places in use, gaps included.
    places: usize,
    gaps: usize,
}

impl<T> Default for DiscList<T> {
    fn default() -> Self {
        Self {
            blocks: Vec::new(),
            places: 0,
            gaps: 0,
        }
    }
}

impl<T: Copy> DiscList<T> {
    fn item(&self, place: usize) -> &T {
        &self.blocks[place / LANES].items[place % LANES]
    }

    fn get(&self, place: usize) -> Option<(Disc, &T)> {
        let (block, lane) = (&self.blocks[place / LANES], place % LANES);
        let disc = Disc {
            x: block.x.as_array()[lane],
            y: block.y.as_array()[lane],
            radius: block.radius.as_array()[lane],
        };
        (!disc.radius.is_nan()).then_some((disc, &block.items[lane]))
    }

    fn set(&mut self, place: usize, disc: Disc, item: T) {
        let (block, lane) = (&mut self.blocks[place / LANES], place % LANES);
        block.x.as_mut_array()[lane] = disc.x;
        block.y.as_mut_array()[lane] = disc.y;
        block.radius.as_mut_array()[lane] = disc.radius;
        block.items[lane] = item;
    }

    fn vacate(&mut self, place: usize) {
        self.blocks[place / LANES].radius.as_mut_array()[place % LANES] = GAP;
    }

    pub fn push(&mut self, disc: Disc, item: T) {
        if self.places.is_multiple_of(LANES) && 3 * self.gaps > self.places {
            self.retain_all(|_, _| true);
        }
        if self.places.is_multiple_of(LANES) {
            self.blocks.reserve_exact(if self.blocks.is_empty() {
                FIRST_BLOCKS
            } else {
                0
            });
            self.blocks.push(Block {
                x: f32x8::ZERO,
                y: f32x8::ZERO,
                radius: f32x8::splat(GAP),
                items: [item; LANES],
            });
        }
        self.set(self.places, disc, item);
        self.places += 1;
    }

    /// Replaces the last item by what `join` makes of it. Returns whether there was one, and `join` made anything.
    pub fn replace_last(&mut self, join: impl FnOnce(Disc, T) -> Option<(Disc, T)>) -> bool {
        let last = self.places.checked_sub(1).and_then(|place| self.get(place));
        let joined = last.and_then(|(disc, &item)| join(disc, item));
        joined
            .inspect(|&(disc, item)| self.set(self.places - 1, disc, item))
            .is_some()
    }

    fn batches(&self) -> std::ops::Range<usize> {
        0..self.blocks.len().div_ceil(BATCH)
    }

    #[inline]
    fn meeting(&self, batch: usize, disc: Disc) -> Places {
        let blocks = self.blocks[batch * BATCH..].iter().take(BATCH);
        Places {
            first: batch * BATCH * LANES,
            bits: blocks.rfold(0, |bits, block| bits << LANES | block.meeting(disc)),
        }
    }

    /// Whether `test` holds for any item whose disc meets `disc`.
    #[inline]
    pub fn any<'a>(&'a self, disc: Disc, test: &mut impl FnMut(&'a T) -> bool) -> bool {
        for batch in self.batches() {
            for place in self.meeting(batch, disc) {
                if test(self.item(place)) {
                    return true;
                }
            }
        }
        false
    }

    /// The first that `find` makes of the items whose discs meet `disc`, going from the newest.
    #[inline]
    pub fn find_newest<U>(&self, disc: Disc, mut find: impl FnMut(T) -> Option<U>) -> Option<U> {
        self.batches().rev().find_map(|batch| {
            self.meeting(batch, disc)
                .rev()
                .find_map(|place| find(*self.item(place)))
        })
    }

    /// Drops the items whose discs meet `disc` and for which `keep` fails.
    #[inline]
    pub fn retain(&mut self, disc: Disc, keep: &mut impl FnMut(&T) -> bool) {
        for batch in self.batches() {
            for place in self.meeting(batch, disc) {
                if !keep(self.item(place)) {
                    self.vacate(place);
                    self.gaps += 1;
                }
            }
        }
    }

    /// Drops the items for which `keep` fails, and closes the gaps.
    pub fn retain_all(&mut self, mut keep: impl FnMut(Disc, &T) -> bool) {
        let mut count = 0;
        for place in 0..self.places {
            if let Some((disc, &item)) = self.get(place).filter(|&(disc, item)| keep(disc, item)) {
                self.set(count, disc, item);
                count += 1;
            }
        }
        (count..self.places).for_each(|place| self.vacate(place));
        self.blocks.truncate(count.div_ceil(LANES));
        (self.places, self.gaps) = (count, 0);
    }

    pub fn iter(&self) -> impl Iterator<Item = (Disc, &T)> {
        (0..self.places).filter_map(|place| self.get(place))
    }

    pub fn items(&self) -> impl Iterator<Item = &T> {
        self.iter().map(|(_, item)| item)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    proptest! {
        #![proptest_config(Config { cases: 64, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

        #[test]
        fn it_finds_what_a_plain_list_does(changes in prop::collection::vec((0..40i32, 0..40i32, 0..6i32, 0..5), 0..400)) {
            let (mut list, mut plain) = (DiscList::default(), Vec::new());
            for (id, (x, y, radius, change)) in changes.into_iter().enumerate() {
                let disc = Disc::new(Vec2::new(x.into(), y.into()), radius.into());
                let meets = |item: &(usize, [i32; 3])| {
                    let [other_x, other_y, other_radius] = item.1;
                    (x - other_x).pow(2) + (y - other_y).pow(2) <= (radius + other_radius).pow(2)
                };
                let mut seen = Vec::new();
                list.any(disc, &mut |&item| {
                    seen.push(item);
                    false
                });
                prop_assert_eq!(seen, plain.iter().copied().filter(meets).collect::<Vec<_>>());
                prop_assert_eq!(list.find_newest(disc, Some), plain.iter().copied().rfind(meets));
                if change == 0 {
                    list.retain(disc, &mut |item| item.0 % 4 == 0);
                    plain.retain(|item| !meets(item) || item.0 % 4 == 0);
                } else {
                    list.push(disc, (id, [x, y, radius]));
                    plain.push((id, [x, y, radius]));
                }
            }
            prop_assert!(list.items().eq(&plain));
        }
    }
}
