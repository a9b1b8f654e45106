//! How long moves take on a machine with finite acceleration and full look-ahead.

/// How far a controller may cut a corner, mm: Grbl's default junction deviation.
const JUNCTION_DEVIATION: f64 = 0.01;

/// A stretch of path with one speed limit. Speeds are in mm/s.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Leg {
    pub length: f64,
    pub top: f64,
    /// The limit at the leg's start; after [`Motion::settle`], the speed there.
    pub entry: f64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Motion {
    /// mm/s².
    pub acceleration: f64,
    /// The speed of links and rapids, mm/s.
    pub fastest: f64,
}

impl Motion {
    /// The fastest that the machine can follow `curvature`.
    pub fn turning_speed(self, curvature: f64) -> f64 {
        (self.acceleration / curvature.abs()).sqrt().min(self.fastest)
    }

    /// The fastest that the machine can pass a corner where the headings have this dot product.
    pub fn corner_speed(self, cosine: f64) -> f64 {
        let half = ((1.0 + cosine) / 2.0).clamp(0.0, 1.0).sqrt();
        (self.acceleration * JUNCTION_DEVIATION * half / (1.0 - half)).sqrt().min(self.fastest)
    }

    pub fn speed_after(self, speed: f64, distance: f64) -> f64 {
        (speed * speed + 2.0 * self.acceleration * distance).sqrt()
    }

    /// Lowers each entry speed to what can be reached and stopped from, and returns the speed at the end.
    pub fn settle(self, legs: &mut [Leg], exit: f64) -> f64 {
        // In squares, so that no leg waits for the root of the last.
        let mut reachable = f64::INFINITY;
        for leg in legs.iter_mut() {
            leg.entry = leg.entry.min(leg.top).powi(2).min(reachable);
            reachable = (leg.entry + 2.0 * self.acceleration * leg.length).min(leg.top * leg.top);
        }
        let exit = exit.min(reachable.sqrt());
        let mut next = exit * exit;
        for leg in legs.iter_mut().rev() {
            next = leg.entry.min(next + 2.0 * self.acceleration * leg.length);
            leg.entry = next.sqrt();
        }
        exit
    }

    /// The most speed on a settled leg that is left at `exit`.
    pub fn peak_speed(self, leg: &Leg, exit: f64) -> f64 {
        ((leg.entry * leg.entry + exit * exit) / 2.0 + self.acceleration * leg.length).sqrt().min(leg.top)
    }

    /// Seconds on a settled leg that is left at `exit`.
    pub fn leg_seconds(self, leg: &Leg, exit: f64) -> f64 {
        let (ends, peak) = ((leg.entry * leg.entry + exit * exit) / 2.0, self.peak_speed(leg, exit));
        if peak <= 0.0 {
            return 0.0;
        }
        let cruise = leg.length - (peak * peak - ends) / self.acceleration;
        (2.0 * peak - leg.entry - exit) / self.acceleration + cruise / peak
    }

    /// Seconds on all of `legs`, leaving the last no faster than `exit`.
    pub fn seconds(self, legs: &mut [Leg], exit: f64) -> f64 {
        let mut next = self.settle(legs, exit);
        legs.iter().rev().map(|leg| self.leg_seconds(leg, std::mem::replace(&mut next, leg.entry))).sum()
    }

    /// Seconds for a straight move from rest to rest.
    pub fn hop_seconds(self, length: f64) -> f64 {
        self.leg_seconds(&Leg { length, top: self.fastest, entry: 0.0 }, 0.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const MOTION: Motion = Motion { acceleration: 1000.0, fastest: 100.0 };

    #[test]
    fn a_long_move_cruises_and_a_short_one_does_not() {
        assert!((MOTION.hop_seconds(110.0) - 1.2).abs() < 1e-12);
        assert!((MOTION.hop_seconds(0.4) - 0.04).abs() < 1e-12);
    }

    #[test]
    fn splitting_a_move_does_not_change_its_time() {
        let mut legs = [Leg { length: 1.1, top: 100.0, entry: 100.0 }; 100];
        legs[0].entry = 0.0;
        assert!((MOTION.seconds(&mut legs, 0.0) - 1.2).abs() < 1e-9);
    }
}
