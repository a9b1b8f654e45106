//! One dexel line: the height of the stock along it, as steps at exact positions.

use super::LEVEL;
use super::faces::Faces;

/// A place where the height changes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mark {
    pub at: f64,
    /// The height from here to the next mark.
    pub height: f64,
    /// What made this face: a move, or an edge of the stock.
    pub maker: u32,
}

/// What one cut found on a line.
#[derive(Clone, Copy, Default)]
pub(crate) struct Trim {
    /// The depth of material at each end of the cut.
    pub ends: [f64; 2],
    pub length: f64,
    pub section: f64,
}

/// A stretch of a line that is no higher than `height`.
#[derive(Clone, Copy, Default)]
struct Clearing {
    from: f64,
    to: f64,
    height: f64,
}

#[derive(Clone, Default)]
pub(crate) struct DexelLine {
    /// Where the tool last met nothing.
    clearing: Clearing,
    marks: Vec<Mark>,
    /// Where the last search ended. The next is seldom far off.
    cursor: usize,
}

impl DexelLine {
    /// How many marks are at or before `at`.
    #[inline]
    fn find(&self, at: f64) -> usize {
        let fits = self.marks.get(self.cursor).is_none_or(|mark| mark.at > at)
            && (self.cursor == 0
                || self
                    .marks
                    .get(self.cursor - 1)
                    .is_some_and(|mark| mark.at <= at));
        if fits {
            self.cursor
        } else {
            self.marks.partition_point(|mark| mark.at <= at)
        }
    }

    #[inline]
    fn height_before(&self, index: usize) -> f64 {
        index
            .checked_sub(1)
            .map_or(f64::NEG_INFINITY, |last| self.marks[last].height)
    }

    /// Whether a cut is known at a glance to meet nothing.
    #[inline]
    pub fn is_clear(&self, low: f64, high: f64, z: f64) -> bool {
        let Clearing { from, to, height } = self.clearing;
        (from < low) & (high < to) & (height <= z + LEVEL)
    }

    /// Lowers the stock to `z` from `low` to `high`, and notes in `faces` the makers of the faces that go.
    #[inline]
    pub fn cut(&mut self, low: f64, high: f64, z: f64, faces: &mut Faces) -> Trim {
        let (first, maker) = (self.find(low), faces.current());
        self.cursor = first;
        let before = self.height_before(first);
        let depth = |height: f64| if height > z + LEVEL { height - z } else { 0.0 };
        let inside = self.marks[first..]
            .iter()
            .take(2)
            .take_while(|mark| mark.at < high)
            .count();
        // Nearly every cut meets nothing, or pushes one face along.
        match inside {
            0 if depth(before) == 0.0 => {
                let from = first
                    .checked_sub(1)
                    .map_or(f64::MIN, |last| self.marks[last].at);
                self.clearing = Clearing {
                    from,
                    to: self.marks.get(first).map_or(f64::MAX, |mark| mark.at),
                    height: before,
                };
                Trim::default()
            }
            1 if before == z && depth(self.marks[first].height) > 0.0 => {
                let mark = &mut self.marks[first];
                let length = high - std::mem::replace(&mut mark.at, high);
                faces.note(std::mem::replace(&mut mark.maker, maker));
                Trim {
                    ends: [0.0, mark.height - z],
                    length,
                    section: length * (mark.height - z),
                }
            }
            1 if self.marks[first].height == z && depth(before) > 0.0 => {
                let mark = &mut self.marks[first];
                let length = std::mem::replace(&mut mark.at, low) - low;
                faces.note(std::mem::replace(&mut mark.maker, maker));
                Trim {
                    ends: [before - z, 0.0],
                    length,
                    section: length * (before - z),
                }
            }
            _ => {
                self.marks[first..]
                    .iter()
                    .take_while(|mark| mark.at < high)
                    .for_each(|mark| faces.note(mark.maker));
                self.reshape(first, low, high, maker, |height| {
                    if depth(height) > 0.0 { z } else { height }
                })
            }
        }
    }

    /// Raises the stock to `top` from `low` to `high`.
    pub fn fill(&mut self, low: f64, high: f64, top: f64, maker: u32) {
        self.clearing = Clearing::default();
        self.reshape(self.find(low), low, high, maker, |height| height.max(top));
    }

    /// Applies `change` to the heights from `low`, which has `first` marks before it, to `high`.
    fn reshape(
        &mut self,
        first: usize,
        low: f64,
        high: f64,
        maker: u32,
        change: impl Fn(f64) -> f64,
    ) -> Trim {
        let last = first
            + self.marks[first..]
                .iter()
                .take_while(|mark| mark.at < high)
                .count();
        let (before, after) = (self.height_before(first), self.height_before(last));
        let lowered = |height: f64| {
            if change(height) < height {
                height - change(height)
            } else {
                0.0
            }
        };
        let mut trim = Trim {
            ends: [lowered(before), lowered(after)],
            ..Trim::default()
        };
        let (mut from, mut height, mut changed) = (low, before, false);
        for index in first..=last {
            let to = if index < last {
                self.marks[index].at
            } else {
                high
            };
            changed |= change(height) != height;
            if lowered(height) > 0.0 {
                trim.length += to - from;
                trim.section += (to - from) * lowered(height);
            }
            (from, height) = (to, self.height_before((index + 1).min(last)));
        }
        if changed {
            self.marks[first..last]
                .iter_mut()
                .for_each(|mark| mark.height = change(mark.height));
            self.marks.insert(
                last,
                Mark {
                    at: high,
                    height: after,
                    maker,
                },
            );
            self.marks.insert(
                first,
                Mark {
                    at: low,
                    height: change(before),
                    maker,
                },
            );
            for index in (first..last + 2).rev() {
                if self.marks[index].height == self.height_before(index) {
                    self.marks.remove(index);
                }
            }
        }
        trim
    }

    pub fn highest(&self, low: f64, high: f64) -> f64 {
        let first = self.find(low);
        let inside = self.marks[first..].iter().take_while(|mark| mark.at < high);
        inside
            .map(|mark| mark.height)
            .fold(self.height_before(first), f64::max)
    }

    /// The marks within `reach` of `at`.
    pub fn near(&self, at: f64, reach: f64) -> impl Iterator<Item = &Mark> {
        self.marks[self.find(at - reach)..]
            .iter()
            .take_while(move |mark| mark.at < at + reach)
    }

    /// The stretches between `low` and `high` that are higher than `floor`.
    pub fn above(&self, floor: f64, low: f64, high: f64) -> impl Iterator<Item = (f64, f64)> {
        let pairs = self.marks[self.find(low).saturating_sub(1)..]
            .windows(2)
            .take_while(move |pair| pair[0].at < high);
        pairs
            .filter(move |pair| pair[0].height > floor)
            .map(move |pair| (pair[0].at.max(low), pair[1].at.min(high)))
    }
}
