//! Writes drilling cycles out as plain moves, as LinuxCNC makes them.

use super::line::{Code, Line};
use glam::DVec3;

/// A peck comes back to this far above the last one's floor, mm.
const PECK_GAP: f64 = 0.254;
const MOST_PECKS: f64 = 1e4;
const MOST_REPEATS: f64 = 1e4;

/// The words of a cycle, which hold from one hole to the next. Lengths are in mm, as they were written.
#[derive(Clone, Copy, Default)]
pub(super) struct Cycle {
    bottom: Option<f64>,
    retract: Option<f64>,
    peck: Option<f64>,
    /// The Z at which the first hole of the series began.
    initial: Option<f64>,
}

/// Where a line's holes are.
pub(super) struct Holes {
    /// The X and Y of the first, and the way from each to the next.
    pub first: [f64; 2],
    pub pitch: [f64; 2],
    /// What an absolute Z is measured from; none where Z is incremental.
    pub zero: Option<f64>,
    /// G99.
    pub stays_low: bool,
}

/// One move, and whether it is fed.
pub(super) type Stroke = (DVec3, bool);

impl Cycle {
    /// Takes up the words of `line`, whose unit is `scale` mm.
    pub fn note(&mut self, line: &Line, scale: f64) {
        for (letter, held) in [
            (b'Z', &mut self.bottom),
            (b'R', &mut self.retract),
            (b'Q', &mut self.peck),
        ] {
            *held = line.value(letter).map(|value| value * scale).or(*held);
        }
    }

    /// The moves of `line` from `at`.
    pub fn strokes(
        &mut self,
        code: Code,
        line: &Line,
        at: DVec3,
        holes: &Holes,
    ) -> Result<Vec<Stroke>, String> {
        let (bottom, retract) = self
            .bottom
            .zip(self.retract)
            .ok_or("the cycle needs both Z and R")?;
        let initial = *self.initial.get_or_insert(at.z);
        let retract = retract + holes.zero.unwrap_or(initial);
        let bottom = bottom + holes.zero.unwrap_or(retract);
        if retract.is_nan() || retract < bottom {
            return Err("the cycle's R is below its Z, or is not known".to_owned());
        }
        let repeats = line.value(b'L').or(line.value(b'K')).unwrap_or(1.0);
        if repeats.fract() != 0.0 || !(0.0..=MOST_REPEATS).contains(&repeats) {
            return Err(format!("{repeats} is not a number of holes"));
        }
        let mut strokes = Vec::new();
        let mut height = at.z;
        if initial < retract {
            height = retract;
            strokes.push((at.with_z(retract), false));
        }
        let clear = if holes.stays_low || initial < retract {
            retract
        } else {
            initial
        };
        let heights = self.heights(code, retract, bottom)?;
        if repeats * heights.len() as f64 > MOST_PECKS * 100.0 {
            return Err("the cycle has too many pecks".to_owned());
        }
        for hole in 0..repeats as u32 {
            let [x, y] = [0, 1].map(|axis| holes.first[axis] + f64::from(hole) * holes.pitch[axis]);
            let across = if hole == 0 && height > retract {
                height
            } else {
                clear
            };
            let way_in = [(across, false), (retract, false)];
            let way_out = (clear, code == 890);
            strokes.extend(
                way_in
                    .iter()
                    .chain(&heights)
                    .chain([&way_out])
                    .map(|&(z, is_fed)| (DVec3::new(x, y, z), is_fed)),
            );
        }
        Ok(strokes)
    }

    /// Each height that the tool goes to within one hole.
    fn heights(&self, code: Code, retract: f64, bottom: f64) -> Result<Vec<(f64, bool)>, String> {
        let mut heights = Vec::new();
        if code == 730 || code == 830 {
            let is_sound = |peck: &f64| *peck > 0.0 && (retract - bottom) / peck <= MOST_PECKS;
            let peck = self
                .peck
                .filter(is_sound)
                .ok_or("the cycle's Q is missing or too small")?;
            let floors = (1..)
                .map(|count| retract - f64::from(count) * peck)
                .take_while(|&floor| floor > bottom + 1e-9);
            for floor in floors {
                heights.push((floor, true));
                heights.extend((code == 830).then_some((retract, false)));
                heights.push((floor + PECK_GAP, false));
            }
        }
        heights.push((bottom, true));
        heights.extend((code == 850).then_some((retract, true)));
        Ok(heights)
    }
}
