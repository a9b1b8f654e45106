//! A list of things that each lie in a disc, searched eight discs at a time with vector instructions.

use kurbo::Vec2;
use wide::f32x8;

const LANES: usize = 8;

/// In single precision, so whoever makes one must allow for the rounding.
#[derive(Clone, Copy)]
pub(super) struct Disc {
    x: f32,
    y: f32,
    radius: f32,
}

impl Disc {
    pub fn new(centre: Vec2, radius: f64) -> Self {
        Self { x: centre.x as f32, y: centre.y as f32, radius: radius as f32 }
    }
}

/// A lane with no disc has a radius that is not a number, and so meets nothing.
#[derive(Clone, Copy)]
struct Discs {
    x: f32x8,
    y: f32x8,
    radius: f32x8,
}

impl Discs {
    const NONE: Self = Self { x: f32x8::ZERO, y: f32x8::ZERO, radius: f32x8::NAN };

    fn get(&self, lane: usize) -> Option<Disc> {
        let [x, y, radius] = [&self.x, &self.y, &self.radius].map(|lanes| lanes.as_array()[lane]);
        (!radius.is_nan()).then_some(Disc { x, y, radius })
    }

    fn set(&mut self, lane: usize, disc: Disc) {
        self.x.as_mut_array()[lane] = disc.x;
        self.y.as_mut_array()[lane] = disc.y;
        self.radius.as_mut_array()[lane] = disc.radius;
    }

    fn clear(&mut self, lane: usize) {
        self.radius.as_mut_array()[lane] = f32::NAN;
    }

    /// A bit for each lane that meets `disc`.
    #[inline]
    fn meeting(&self, disc: Disc) -> u32 {
        let (x, y, reach) = (self.x - disc.x, self.y - disc.y, self.radius + disc.radius);
        (x * x + y * y).simd_le(reach * reach).to_bitmask()
    }
}

/// Keeps its order. What is dropped leaves a gap, until there are enough to close.
#[derive(Clone)]
pub(super) struct Shelf<T> {
    discs: Vec<Discs>,
    items: Vec<T>,
    gaps: usize,
}

impl<T> Default for Shelf<T> {
    fn default() -> Self {
        Self { discs: Vec::new(), items: Vec::new(), gaps: 0 }
    }
}

impl<T: Copy> Shelf<T> {
    pub fn push(&mut self, disc: Disc, item: T) {
        if self.items.len().is_multiple_of(LANES) && 3 * self.gaps > self.items.len() {
            self.retain_all(|_, _| true);
        }
        let place = self.items.len();
        if place.is_multiple_of(LANES) {
            self.discs.push(Discs::NONE);
            self.items.reserve(LANES);
        }
        self.discs[place / LANES].set(place % LANES, disc);
        self.items.push(item);
    }

    /// The places, from `first` on and for as many as have a bit, of the items whose discs meet `disc`.
    #[inline]
    fn meeting(&self, first: usize, disc: Disc) -> impl Iterator<Item = usize> + use<T> {
        let batch = self.discs[first / LANES..].iter().take(BATCH / LANES);
        let mut bits = batch.rfold(0u64, |bits, discs| bits << LANES | u64::from(discs.meeting(disc)));
        std::iter::from_fn(move || {
            let lowest = std::num::NonZero::new(bits)?.trailing_zeros();
            bits &= bits - 1;
            Some(first + lowest as usize)
        })
    }

    /// Whether `test` holds for any item whose disc meets `disc`.
    #[inline]
    pub fn any<'a>(&'a self, disc: Disc, test: &mut impl FnMut(&'a T) -> bool) -> bool {
        let mut first = 0;
        while first < self.items.len() {
            for place in self.meeting(first, disc) {
                if test(&self.items[place]) {
                    return true;
                }
            }
            first += BATCH;
        }
        false
    }

    /// Drops the items whose discs meet `disc` and for which `keep` fails.
    #[inline]
    pub fn retain(&mut self, disc: Disc, keep: &mut impl FnMut(&T) -> bool) {
        let mut first = 0;
        while first < self.items.len() {
            for place in self.meeting(first, disc) {
                if !keep(&self.items[place]) {
                    self.discs[place / LANES].clear(place % LANES);
                    self.gaps += 1;
                }
            }
            first += BATCH;
        }
    }

    /// Drops the items for which `keep` fails, and closes the gaps.
    pub fn retain_all(&mut self, mut keep: impl FnMut(Disc, &T) -> bool) {
        let mut count = 0;
        for place in 0..self.items.len() {
            let disc = self.discs[place / LANES].get(place % LANES);
            if let Some(disc) = disc.filter(|&disc| keep(disc, &self.items[place])) {
                self.discs[place / LANES].clear(place % LANES);
                self.discs[count / LANES].set(count % LANES, disc);
                self.items[count] = self.items[place];
                count += 1;
            } else {
                self.discs[place / LANES].clear(place % LANES);
            }
        }
        self.items.truncate(count);
        self.discs.truncate(count.div_ceil(LANES));
        self.gaps = 0;
    }

    /// Whether `item`, which lies in `disc`, is here.
    pub fn holds(&self, disc: Disc, item: &T) -> bool
    where
        T: PartialEq,
    {
        self.any(Disc { radius: 0.0, ..disc }, &mut |other| other == item)
    }

    pub fn iter(&self) -> impl Iterator<Item = (Disc, &T)> {
        self.items
            .iter()
            .enumerate()
            .filter_map(move |(place, item): (usize, &T)| Some((self.discs[place / LANES].get(place % LANES)?, item)))
    }
}
const BATCH: usize = 64;
