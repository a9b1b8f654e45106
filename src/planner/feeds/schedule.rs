//! Splits a move into as few constant feeds as will do.

use crate::setup::{Leg, Motion};

/// A new block must also save this share of its own time, so that a long steady cut is not split by noise.
const WORTH_A_SHARE: f64 = 0.005;

/// A short part of a move.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Span {
    pub length: f64,
    /// The most that the cut allows, mm/min.
    pub allowed: f64,
    /// The most that the machine could reach here, mm/min.
    pub usable: f64,
}

/// Lowers each span's usable feed to what the acceleration allows. On entry it holds the limit at the span's start.
pub(crate) fn usable_speeds(spans: &mut [Span], motion: Motion) {
    let leg = |span: &Span| motion.leg(span.length, span.allowed / 60.0, span.usable / 60.0);
    let mut legs: Vec<Leg> = spans.iter().map(leg).collect();
    let mut exit = motion.settle(&mut legs, 0.0);
    for (span, leg) in spans.iter_mut().zip(&legs).rev() {
        span.usable = 60.0 * motion.peak_speed(leg, std::mem::replace(&mut exit, leg.entry));
    }
}

/// Groups one move's `spans` into runs, each at the lowest feed along it. Yields each run's length and feed.
///
/// A new run must save `worth` minutes.
pub(crate) fn runs(mut spans: &[Span], worth: f64) -> impl Iterator<Item = (f64, f64)> {
    std::iter::from_fn(move || {
        let lost =
            |span: &Span, feed: f64| span.length * (feed.recip() - span.usable.recip()).max(0.0);
        let (mut feed, mut length, mut loss, mut count) = (spans.first()?.allowed, 0.0, 0.0, 0);
        for next in spans {
            let (lowest, longer) = (feed.min(next.allowed), length + next.length);
            let before = if lowest < feed {
                spans[..count].iter().map(|span| lost(span, lowest)).sum()
            } else {
                loss
            };
            if count > 0 && before + lost(next, lowest) > worth + WORTH_A_SHARE * longer / lowest {
                break;
            }
            (feed, length, loss, count) = (lowest, longer, before + lost(next, lowest), count + 1);
        }
        spans = &spans[count..];
        Some((length, feed))
    })
}
