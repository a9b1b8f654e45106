//! Keeps track of the offsets that a program sets. Positions are held in the coordinates that it first cuts in.

use super::line::{Code, Line};
use glam::DVec3;
use std::collections::BTreeMap;

/// The code, and its P word.
pub(super) type WorkOffset = (Code, Option<f64>);

const FIRST: WorkOffset = (540, None);
const UNKNOWN: DVec3 = DVec3::NAN;

#[derive(Default)]
pub(super) struct Offsets {
    active: Option<WorkOffset>,
    /// What G10 L2 has set each work offset to, by its number. NaN where it has not.
    given: BTreeMap<u32, DVec3>,
    /// How far the work offset has moved.
    moved: DVec3,
    /// That of G92 and G52; none until the program sets it.
    local: Option<DVec3>,
}

/// The tool's place, and whether it is too late to choose where zero is.
pub(super) struct Whereabouts<'a> {
    pub at: &'a mut DVec3,
    pub has_cut: bool,
}

fn number_of((code, extended): WorkOffset) -> Option<u32> {
    extended.is_none().then(|| {
        if code > 590 {
            code - 584
        } else {
            code / 10 - 53
        }
    })
}

impl Offsets {
    /// What is added to an absolute coordinate.
    pub fn shift(&self) -> DVec3 {
        self.moved + self.local.unwrap_or_default()
    }

    fn given_for(&self, offset: WorkOffset) -> DVec3 {
        number_of(offset)
            .and_then(|number| self.given.get(&number))
            .copied()
            .unwrap_or(UNKNOWN)
    }

    pub fn select(&mut self, offset: WorkOffset, tool: Whereabouts) -> Result<(), String> {
        // A program that has cut without naming its offset is most likely in the first.
        let before = self.active.replace(offset).unwrap_or(FIRST);
        if before == offset {
            return Ok(());
        }
        if !tool.has_cut {
            *tool.at = UNKNOWN;
            self.moved = DVec3::ZERO;
            return Ok(());
        }
        let [old, new] = [before, offset].map(|offset| self.given_for(offset));
        self.moved = self.moved + new - old;
        match self.moved.is_nan() {
            true => Err(format!(
                "G{}: a second work offset is not supported unless G10 L2 sets both",
                f64::from(offset.0) / 10.0
            )),
            false => Ok(()),
        }
    }

    /// G92.1. Returns whether what it clears is known.
    pub fn clear_local(&mut self) -> bool {
        self.local
            .as_mut()
            .map(|local| *local = DVec3::ZERO)
            .is_some()
    }

    /// G10, G52 or G92, with the lengths of its `axes`.
    pub fn set(
        &mut self,
        code: Code,
        line: &Line,
        axes: [Option<f64>; 3],
        tool: Whereabouts,
    ) -> Result<(), String> {
        let given = (0..3).filter_map(|axis| Some((axis, axes[axis]?)));
        if code == 520 {
            given.for_each(|(axis, value)| self.local.get_or_insert_default()[axis] = value);
            return Ok(());
        }
        let active = number_of(self.active.unwrap_or(FIRST));
        let number = line
            .value(b'P')
            .map(|number| number as u32)
            .filter(|&number| number > 0)
            .or(active);
        let is_absolute = match line.value(b'L') {
            _ if code == 920 => false,
            _ if line.value(b'R').is_some_and(|turn| turn != 0.0) => {
                return Err("G10 with R is not supported".to_owned());
            }
            Some(2.0) => true,
            Some(20.0) => false,
            _ => {
                return Err(
                    "G10 is supported only with L2 and L20, which set work offsets".to_owned(),
                );
            }
        };
        for (axis, value) in given {
            let is_active = code == 920 || number == active;
            let change = match number
                .filter(|_| code == 100)
                .map(|number| self.given.entry(number).or_insert(UNKNOWN))
            {
                Some(held) if is_absolute => value - std::mem::replace(&mut held[axis], value),
                Some(held) => {
                    held[axis] = f64::NAN;
                    tool.at[axis] - value - self.shift()[axis]
                }
                None if is_absolute => f64::NAN,
                None => tool.at[axis] - value - self.shift()[axis],
            };
            match change.is_nan() {
                _ if !is_active => {}
                false if code == 920 => self.local.get_or_insert_default()[axis] += change,
                false => self.moved[axis] += change,
                true if tool.has_cut => {
                    return Err(format!(
                        "G{}: the coordinates change by an amount that the program does not give",
                        code / 10
                    ));
                }
                true => {
                    tool.at[axis] = if is_absolute {
                        f64::NAN
                    } else {
                        value + self.shift()[axis]
                    }
                }
            }
        }
        Ok(())
    }
}
