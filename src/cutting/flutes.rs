//! The forces on a tool's flutes as it turns, by slices along its axis.
//!
//! Angles run round the leading half of the rim, from zero on the right. A helical slice spans a range of them,
//! so its force is a difference of running integrals, whatever its length.

use super::Material;
use crate::engagement::Contact;
use crate::setup::Nose;
use smallvec::SmallVec;
use std::cell::RefCell;
use std::f64::consts::{FRAC_PI_2, PI, TAU};

/// Steps of the running integrals over the half turn.
const STEPS: usize = 256;
/// Slices of a corner radius or a ball, each of the same angle.
const NOSE_SLICES: u32 = 6;
/// The peak is looked for at each kink, and at this many more turns of the tool between two teeth.
const TURNS: u32 = 12;
/// A slice that winds less than this, radians, is straight.
const STRAIGHT: f64 = 2e-3;

/// With c the chip to Kienzle's power: c, c sin p and c cos p, at the angle p.
type Terms = [f64; 3];

/// The peaks over a turn, N, at a feed per tooth of 1 mm.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Forces {
    pub tangential: f64,
    pub resultant: f64,
    /// At right angles to the wall.
    pub normal: f64,
}

#[derive(Clone, Copy)]
pub(super) struct Flutes {
    pub count: u32,
    /// How far a flute winds round for each millimetre up, radians.
    pub winding: f64,
    pub nose: Nose,
    pub material: Material,
}

struct Slice {
    /// How far round its lower and its upper end are from the tip, radians.
    lags: [f64; 2],
    /// The length of straight edge that would bear as much, mm.
    length: f64,
    /// Over the tool's.
    radius: f64,
}

thread_local! {
    /// The running integrals for the exponent that was used last.
    static INTEGRALS: RefCell<(f64, Vec<Terms>)> = const { RefCell::new((f64::NAN, Vec::new())) };
}

fn terms(angle: f64, exponent: f64) -> Terms {
    let (sine, cosine) = angle.sin_cos();
    let chip = sine.max(0.0).powf(exponent);
    [chip, chip * sine, chip * cosine]
}

fn plus(a: Terms, b: Terms, times: f64) -> Terms {
    [
        a[0] + times * b[0],
        a[1] + times * b[1],
        a[2] + times * b[2],
    ]
}

fn integrals(exponent: f64) -> Vec<Terms> {
    let step = PI / STEPS as f64;
    let mut table = vec![[0.0; 3]];
    for index in 0..STEPS {
        table.push(plus(
            table[index],
            terms((index as f64 + 0.5) * step, exponent),
            step,
        ));
    }
    table
}

/// The part of the rim that is in material.
struct Arcs<'a> {
    spans: SmallVec<[[f64; 2]; 3]>,
    table: &'a [Terms],
    exponent: f64,
}

impl Arcs<'_> {
    fn up_to(&self, angle: f64) -> Terms {
        let place = angle / PI * STEPS as f64;
        let index = (place as usize).min(STEPS - 1);
        let share = place - index as f64;
        plus(
            plus([0.0; 3], self.table[index], 1.0 - share),
            self.table[index + 1],
            share,
        )
    }

    /// The mean of the terms over the angles from `from` to `to`, which may be many turns.
    fn mean(&self, from: f64, to: f64) -> Terms {
        let mut sum = [0.0; 3];
        if to - from < STRAIGHT {
            let angle = (from + 1e-9).rem_euclid(TAU);
            let is_cutting = self
                .spans
                .iter()
                .any(|&[start, end]| start <= angle && angle <= end + 2e-9);
            return if is_cutting {
                terms(angle, self.exponent)
            } else {
                sum
            };
        }
        let turns = (from / TAU).floor() * TAU;
        let whole = ((to - from) / TAU).floor();
        let (low, high) = (from - turns, to - turns - whole * TAU);
        for &[start, end] in &self.spans {
            for (first, last, times) in [
                (start, end, whole),
                (low.max(start), high.min(end), 1.0),
                (start, (high - TAU).min(end), 1.0),
            ] {
                if first < last && times > 0.0 {
                    sum = plus(
                        sum,
                        plus(self.up_to(last), self.up_to(first), -1.0),
                        times / (to - from),
                    );
                }
            }
        }
        sum
    }
}

impl Flutes {
    /// Those of a cut `depth` deep. The last is the highest.
    fn slices(&self, depth: f64) -> SmallVec<[Slice; 8]> {
        let nose = self.nose;
        let rounded = nose.height().min(depth);
        let mut slices = SmallVec::new();
        let height = |slice: u32| {
            rounded * (1.0 - (FRAC_PI_2 * f64::from(slice) / f64::from(NOSE_SLICES)).cos())
        };
        for [low, high] in (0..NOSE_SLICES)
            .filter(|_| rounded > 0.0)
            .map(|slice| [height(slice), height(slice + 1)])
        {
            let [inner, outer] = [low, high].map(|height| nose.radius_at(height));
            let length = (high - low).hypot(outer - inner);
            let thinning = ((high - low) / length).powf(self.material.exponent());
            slices.push(Slice {
                lags: [low, high].map(|height| height * self.winding),
                length: length * thinning,
                radius: (inner + outer) / 2.0 / nose.radius,
            });
        }
        slices.extend((depth > rounded).then(|| Slice {
            lags: [rounded, depth].map(|height| height * self.winding),
            length: depth - rounded,
            radius: 1.0,
        }));
        slices
    }

    /// The depth of a flat end mill's cut that takes the same torque.
    pub fn depth_for_torque(&self, depth: f64) -> f64 {
        if self.nose.is_flat() {
            depth
        } else {
            self.slices(depth)
                .iter()
                .map(|slice| slice.length * slice.radius)
                .sum()
        }
    }

    pub fn peaks(&self, contact: &Contact, depth: f64) -> Forces {
        if contact.is_air() || depth <= 0.0 {
            return Forces::default();
        }
        let exponent = self.material.exponent();
        INTEGRALS.with_borrow_mut(|(known, table)| {
            if *known != exponent {
                *known = exponent;
                *table = integrals(exponent);
            }
            let spans = contact
                .spans()
                .map(|(right, left)| [right, left].map(|across| across.asin() + FRAC_PI_2))
                .collect();
            self.peaks_on(
                &Arcs {
                    spans,
                    table,
                    exponent,
                },
                &self.slices(depth),
            )
        })
    }

    fn peaks_on(&self, arcs: &Arcs, slices: &[Slice]) -> Forces {
        let pitch = TAU / f64::from(self.count);
        let lag = slices.last().map_or(0.0, |slice| slice.lags[1]);
        let (kc, radial) = (self.material.kc(), self.material.radial_share());
        let at = |turn: f64| {
            let mut sum = [0.0; 3];
            for tooth in (0..self.count).map(|tooth| turn + pitch * f64::from(tooth)) {
                sum = slices.iter().fold(sum, |sum, slice| {
                    plus(
                        sum,
                        arcs.mean(tooth + slice.lags[0], tooth + slice.lags[1]),
                        kc * slice.length,
                    )
                });
            }
            let [tangential, sines, cosines] = sum;
            let normal = sines + radial * cosines;
            Forces {
                tangential,
                resultant: (normal * normal + (cosines - radial * sines).powi(2)).sqrt(),
                normal: normal.abs(),
            }
        };
        // A sum peaks as a flute's end enters or leaves, with the flutes set evenly about the thickest chip, or else gently.
        let ends = arcs
            .spans
            .iter()
            .flatten()
            .flat_map(|&end| [end, end - lag]);
        let even = [0.0, pitch / 2.0].map(|offset| FRAC_PI_2 - lag / 2.0 + offset);
        let between = (0..TURNS).map(|turn| pitch * f64::from(turn) / f64::from(TURNS));
        ends.chain(even)
            .chain(between)
            .map(at)
            .fold(Forces::default(), |most, next| Forces {
                tangential: most.tangential.max(next.tangential),
                resultant: most.resultant.max(next.resultant),
                normal: most.normal.max(next.normal),
            })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::setup::Tool;

    fn flutes(tool: &Tool, helix: f64) -> Flutes {
        Flutes {
            count: 3,
            winding: helix.to_radians().tan() / 3.0,
            nose: tool.nose(),
            material: Material::new(700.0, 0.25).unwrap(),
        }
    }

    /// The same peaks from a thousand slices at each of 720 turns.
    fn summed(flutes: &Flutes, engagement: f64, depth: f64) -> [f64; 2] {
        let at = |turn: f64| {
            let mut sums = [0.0; 2];
            for (tooth, slice) in (0..3)
                .flat_map(|tooth| (0..1000).map(move |slice| (f64::from(tooth), f64::from(slice))))
            {
                let height = depth * (slice + 0.5) / 1000.0;
                let angle = (turn + tooth * TAU / 3.0 + height * flutes.winding).rem_euclid(TAU);
                let lead = flutes.nose.lead_at(height);
                let force = if angle < engagement {
                    700.0 * (angle.sin() * lead).powf(0.75) * depth / 1000.0 / lead
                } else {
                    0.0
                };
                sums = [
                    sums[0] + force,
                    sums[1] + force * (angle.sin() + 0.3 * angle.cos()),
                ];
            }
            sums
        };
        (0..720)
            .map(|turn| at(TAU / 3.0 * f64::from(turn) / 720.0))
            .fold([0.0; 2], |most, next| {
                [most[0].max(next[0]), most[1].max(next[1])]
            })
    }

    #[test]
    fn few_slices_give_what_many_do() {
        for (corner, helix, engagement, depth) in [
            (0.0, 45.0, 2.5, 25.0),
            (0.0, 20.0, 1.9, 4.0),
            (1.0, 30.0, 1.0, 5.0),
            (3.0, 30.0, 3.1, 2.0),
        ] {
            let flutes = flutes(&Tool::new(6.0).corner_radius(corner), helix);
            let found = flutes.peaks(&Contact::straight(engagement), depth);
            let [tangential, normal] = summed(&flutes, engagement, depth);
            assert!(
                (found.tangential / tangential - 1.0).abs() < 0.015
                    && (found.normal / normal - 1.0).abs() < 0.015,
                "{found:?} {tangential} {normal}"
            );
        }
    }
}
