//! Finds the stock that the tool should have removed and did not.

use crate::geometry::{MultiPolygon, region};
use crate::job::SHORTEST_SLOT;
use crate::simulator::{Fragment, Sample, Task};
use crate::support::fault::{Fault, FaultKind};
use kurbo::Point;
use std::collections::BTreeMap;

/// Material thinner than this against a wall is the drawing's tolerance, mm.
const SKIN: f64 = 0.025;
/// Less than this in all is nothing missed, mm².
const MOST_MISSED: f64 = 0.02;
const MOST_PATCHES: usize = 20;

/// The floor that a tool of the task's reach could clear, less the skin; none if any stock may stay.
pub(crate) fn easy_reach(task: &Task) -> Option<MultiPolygon> {
    let (pocket, reach) = task.target.pocket.zip(task.target.reach)?;
    let tolerance = crate::job::geometric_tolerance(task.radius());
    let unclamped =
        task.workpiece
            .clear_of_fixtures(pocket, task.tool, task.target.floor, 2.0 * tolerance);
    let mut centres = region::grow(&unclamped, -(reach + task.target.leave), tolerance / 2.0);
    // A hole that is hardly wider than the tool can be drilled, but not milled.
    let narrowest = SHORTEST_SLOT * task.radius() / 2.0 - 2.0 * (reach - task.radius()).abs();
    centres
        .0
        .retain(|part| region::bounds(part).size().max_side() > narrowest);
    let flat = (reach - task.tool.corner_radius).max(reach / 20.0);
    let easy = region::grow(&centres, flat - SKIN.min(flat / 2.0), tolerance);
    Some(
        task.target
            .spared
            .map(|spared| region::difference(&easy, spared))
            .unwrap_or(easy),
    )
}

/// The area of `fragments`, and a fault for each of the largest patches if that is too much.
pub(crate) fn judge(
    fragments: &[Fragment],
    pitch: f64,
    task: &Task,
    trace: &[Sample],
) -> (f64, Vec<Fault>) {
    // For each square about the tool's size: the area, and the longest fragment's length and middle.
    let mut patches: BTreeMap<[i64; 2], (f64, f64, Point)> = BTreeMap::new();
    for fragment in fragments {
        let (length, middle) = (
            fragment.to - fragment.from,
            Point::new((fragment.from + fragment.to) / 2.0, fragment.y),
        );
        let patch = patches
            .entry([middle.x, middle.y].map(|at| (at / (4.0 * task.radius())).floor() as i64))
            .or_default();
        *patch = if length > patch.1 {
            (patch.0, length, middle)
        } else {
            *patch
        };
        patch.0 += length * pitch;
    }
    let total = patches.values().fold(0.0, |sum, patch| sum + patch.0);
    let mut patches: Vec<_> = patches
        .into_values()
        .filter(|_| total > MOST_MISSED)
        .collect();
    patches.sort_by(|a, b| b.0.total_cmp(&a.0));
    let fault = |&(area, _, at): &(f64, f64, Point)| {
        let position = [at.x, at.y, task.target.floor];
        let line = crate::simulator::meter::trace::line_nearest(trace, position.into());
        Fault {
            kind: FaultKind::Missed,
            line,
            position,
            value: area,
            limit: MOST_MISSED,
        }
    };
    (
        total,
        patches.iter().take(MOST_PATCHES).map(fault).collect(),
    )
}
