//! Cutter radius compensation: moves the path to one side, round outside corners and short of inside ones.

use super::Program;
use crate::geometry::{Bend, Pose, flat, raised};
use crate::program::block::Block;
use crate::support::error::Error;
use kurbo::Point;
use std::f64::consts::TAU;

/// Ends this close, mm, already meet.
const MEETS: f64 = 2e-3;

/// Which way the path is moved.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Compensation {
    pub left: bool,
    /// What the program gives, mm; none for the tool's own.
    pub radius: Option<f64>,
}

impl Program {
    /// Replaces the programmed path by that of the tool's centre. `radii` are those of each of its tools.
    pub fn compensate(&mut self, radii: &[f64]) -> Result<(), Error> {
        if self.modes.iter().all(|modes| modes.compensation.is_none()) {
            return Ok(());
        }
        let shift_of = |index: usize| {
            let Compensation { left, radius } = self.modes[index].compensation?;
            let tool = self
                .tools
                .partition_point(|tool| tool.first_block <= index)
                .saturating_sub(1);
            Some(radius.unwrap_or(radii[tool]) * if left { 1.0 } else { -1.0 })
        };
        let shifts: Vec<Option<f64>> = (0..self.blocks.len()).map(shift_of).collect();
        let (mut blocks, mut modes, mut starts) = (Vec::new(), Vec::new(), Vec::new());
        let mut off_path: Option<Point> = None;
        let mut last_shift = None;
        for (index, (&block, &shift)) in self.blocks.iter().zip(&shifts).enumerate() {
            let fault = |problem: &str| Error::Program {
                line: block.line,
                problem: format!("cutter compensation: {problem}"),
            };
            let mut later = (index + 1..shifts.len())
                .take_while(|&next| shifts[next] == shift)
                .map(|next| &self.blocks[next]);
            let start = off_path.unwrap_or(flat(block.from));
            let parts = match shift {
                _ if block.flat_length() < 1e-9 => vec![between(&block, start, start)],
                Some(shift) if last_shift == Some(shift) => beside(
                    &block,
                    later.find(|next| next.flat_length() > 1e-9),
                    start,
                    shift,
                )
                .map_err(fault)?,
                _ if block.bend.is_some() && (shift.is_some() || off_path.is_some()) => {
                    return Err(fault("it begins or ends on an arc"));
                }
                Some(shift) => {
                    let lead = later
                        .find(|next| next.flat_length() > 1e-9)
                        .map_or(pose(&block, 1.0), |next| pose(next, 0.0));
                    vec![between(&block, start, lead.beside(shift))]
                }
                None => vec![between(&block, start, flat(block.to))],
            };
            starts.push(blocks.len());
            let is_moved = shift.is_some() || off_path.is_some();
            last_shift = if block.flat_length() > 1e-9 {
                shift
            } else {
                last_shift.and(shift)
            };
            off_path = parts
                .last()
                .map(|last| flat(last.to))
                .filter(|&end| end != flat(block.to));
            blocks.extend(parts.into_iter().filter(|part| part.length() > 1e-9));
            modes.resize(
                blocks.len(),
                super::Modes {
                    whole: self.modes[index].whole || is_moved,
                    ..self.modes[index]
                },
            );
        }
        self.tools.iter_mut().for_each(|tool| {
            tool.first_block = starts
                .get(tool.first_block)
                .copied()
                .unwrap_or(blocks.len())
        });
        self.blocks = blocks;
        self.modes = modes;
        Ok(())
    }
}

fn pose(block: &Block, share: f64) -> Pose {
    let (at, heading) = block.at(share);
    Pose::new(flat(at), heading)
}

/// `block` with other ends. An arc keeps its centre, and turns as nearly as it can as far as it did.
fn between(block: &Block, from: Point, to: Point) -> Block {
    let bend = block.bend.map(|old| {
        let bend = Bend::new(from, to, old.centre, old.sweep < 0.0);
        Bend {
            sweep: bend.sweep + ((old.sweep - bend.sweep) / TAU).round() * TAU,
            ..bend
        }
    });
    Block {
        from: raised(from, block.from.z),
        to: raised(to, block.to.z),
        bend,
        ..*block
    }
}

/// The path `shift` to the left of `block`, from `start` to where that of `next` begins.
fn beside(
    block: &Block,
    next: Option<&Block>,
    start: Point,
    shift: f64,
) -> Result<Vec<Block>, &'static str> {
    const TOO_LARGE: &str = "the tool is too large for this corner";
    if block
        .bend
        .is_some_and(|bend| bend.radii[0] - shift * bend.sweep.signum() < -MEETS)
    {
        return Err(TOO_LARGE);
    }
    let corner = pose(block, 1.0);
    let own_end = corner.beside(shift);
    let onward = next
        .map(|next| (next, pose(next, 0.0)))
        .filter(|(_, lead)| lead.beside(shift).distance(own_end) > MEETS);
    let Some((next, lead)) = onward else {
        return Ok(vec![between(block, start, own_end)]);
    };
    let turn = corner.turn_to(lead.heading);
    if turn * shift < 0.0 || turn.abs() > TAU / 2.0 - 1e-6 {
        let end = lead.beside(shift);
        let bend = Some(Bend::new(own_end, end, corner.at, shift > 0.0));
        let z = block.to.z;
        let round = Block {
            from: raised(own_end, z),
            to: raised(end, z),
            bend,
            ..*block
        };
        return Ok(vec![between(block, start, own_end), round]);
    }
    let end =
        meeting([block, next], shift, own_end.midpoint(lead.beside(shift))).ok_or(TOO_LARGE)?;
    let moved = between(block, start, end);
    let runs_forwards = match moved.bend.zip(block.bend) {
        Some((new, old)) => new.sweep * old.sweep > 0.0,
        None => (end - start).dot(corner.heading) > -MEETS,
    };
    if runs_forwards {
        Ok(vec![moved])
    } else {
        Err(TOO_LARGE)
    }
}

/// The point near `guess` that is `shift` to the left of both `blocks`, by Newton's method.
fn meeting(blocks: [&Block; 2], shift: f64, mut guess: Point) -> Option<Point> {
    for _ in 0..50 {
        let [(first, first_miss), (second, second_miss)] = blocks.map(|block| match block.bend {
            None => (
                pose(block, 0.0).heading.turn_90(),
                shift - pose(block, 0.0).local(guess).y,
            ),
            Some(Bend {
                centre,
                radii,
                sweep,
                ..
            }) => (
                (centre - guess).normalize() * sweep.signum(),
                shift - (radii[0] - centre.distance(guess)) * sweep.signum(),
            ),
        });
        if first_miss.abs().max(second_miss.abs()) < 1e-9 {
            return Some(guess);
        }
        guess +=
            (first.turn_90() * second_miss - second.turn_90() * first_miss) / first.cross(second);
    }
    None
}
