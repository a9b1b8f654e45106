//! Measures the stock on a model's surface: at points all over the mesh, the distance to the nearest sweep of a tool.

use crate::geometry::solid::{Lines, Model, Surface};
use crate::geometry::{Boundary, flat};
use crate::setup::{Dropper, Nose};
use crate::simulator::Task;
use crate::support::report::SurfaceFinish;
use glam::DVec3;
use rayon::prelude::*;

/// The mesh gets about this many points.
const POINTS: f64 = 60_000.0;
/// A point is open from above if a needle of this radius comes down twice as far from it, mm.
const NEEDLE: f64 = 0.002;
/// Arcs are followed to within this, mm.
const CHORD: f64 = 5e-4;
/// The reciprocals of the plastic number and of its square, whose multiples fill a square evenly.
const PACES: [f64; 2] = [0.754_877_666_246_693, 0.569_840_290_998_053];

struct Spot {
    at: DVec3,
    /// It does not point down.
    normal: DVec3,
    /// The stock on it, mm. Once it is known to be finished, no more is asked.
    stock: f64,
    is_in_reach: bool,
}

/// None unless a task asks for a finish.
pub(crate) fn measure(part: &Surface, tasks: &[Task]) -> Option<SurfaceFinish> {
    let within = tasks
        .iter()
        .filter_map(|task| task.target.finish)
        .reduce(f64::min)?;
    let (mut spots, each) = spots(&part.model);
    start_from_the_blank(&mut spots, &tasks[0]);
    for task in tasks.iter().rev() {
        let (nose, sweeps) = (task.tool.nose(), sweeps(task));
        spots
            .par_iter_mut()
            .filter(|spot| spot.stock > within)
            .for_each(|spot| {
                spot.stock =
                    sweeps.clearance(flat(spot.at), within..spot.stock, |off_axis, depth| {
                        nose.distance(off_axis, spot.at.z + depth)
                    });
            });
    }
    let all = spots.len() as f64;
    spots.retain(|spot| spot.stock > within);
    find_what_is_in_reach(&mut spots, &part.model, tasks, within);
    let by_stock = |a: &&Spot, b: &&Spot| a.stock.total_cmp(&b.stock);
    let (in_reach, beyond): (Vec<&Spot>, Vec<&Spot>) =
        spots.iter().partition(|spot| spot.is_in_reach);
    let thickest = in_reach.iter().copied().max_by(by_stock);
    Some(SurfaceFinish {
        within_mm: within,
        area_mm2: all * each,
        finished_pct: 100.0 * (1.0 - spots.len() as f64 / all.max(1.0)),
        thickest_mm: thickest.map(|spot| spot.stock),
        thickest_at: thickest.map(|spot| spot.at.into()),
        unreachable_pct: 100.0 * beyond.len() as f64 / all.max(1.0),
        unreachable_at: beyond
            .iter()
            .copied()
            .max_by(by_stock)
            .map(|spot| spot.at.into()),
    })
}

/// Those that are open from above, and the area that each stands for.
fn spots(model: &Model) -> (Vec<Spot>, f64) {
    let each = model
        .triangles()
        .map(|triangle| triangle.normal().length() / 2.0)
        .sum::<f64>()
        / POINTS;
    let (mut spots, mut owed) = (Vec::new(), 0.5);
    for triangle in model.triangles() {
        let ([a, b, c], normal) = (triangle.0, triangle.normal());
        owed += normal.length() / 2.0 / each;
        while owed >= 1.0 {
            owed -= 1.0;
            let [u, v] = PACES.map(|pace| (0.5 + pace * spots.len() as f64).fract());
            let [u, v] = if u + v > 1.0 {
                [1.0 - u, 1.0 - v]
            } else {
                [u, v]
            };
            let normal = normal.normalize() * normal.z.signum();
            spots.push(Spot {
                at: a + (b - a) * u + (c - a) * v,
                normal,
                stock: f64::MAX,
                is_in_reach: false,
            });
        }
    }
    let needle = Dropper::new(
        model,
        Nose {
            radius: NEEDLE,
            corner: NEEDLE,
            ..Nose::default()
        },
    );
    let open = |spot: Spot| {
        // Nothing tells which side of an upright facet is the outside.
        let sides = if spot.normal.z < 1e-3 {
            &[1.0, -1.0][..]
        } else {
            &[1.0]
        };
        let mut normals = sides
            .iter()
            .map(|&side| spot.normal * DVec3::new(side, side, 1.0));
        let is_open = |&normal: &DVec3| {
            needle
                .land(flat(spot.at + normal * 2.0 * NEEDLE), spot.at.z + NEEDLE)
                .is_none()
        };
        Some(Spot {
            normal: normals.find(is_open)?,
            ..spot
        })
    };
    (spots.into_par_iter().filter_map(open).collect(), each)
}

/// Gives each spot its distance from the blank's own faces.
fn start_from_the_blank(spots: &mut [Spot], task: &Task) {
    let workpiece = task.workpiece;
    let (sides, casting) = (
        workpiece.extent.as_ref().map(Boundary::new),
        workpiece.mesh.as_ref().map(Surface::new),
    );
    spots.par_iter_mut().for_each(|spot| {
        let inside = sides
            .as_ref()
            .map_or(f64::MAX, |sides| sides.clearance(flat(spot.at)));
        spot.stock = inside.min(workpiece.top - spot.at.z);
        if let Some(casting) = casting
            .as_ref()
            .filter(|casting| spot.at.z - casting.model.bottom() > spot.stock)
        {
            spot.stock = casting.distance(spot.at, spot.stock);
        }
    });
}

/// The tip's path in the stock, upside down: the lower the tip, the nearer the tool.
fn sweeps(task: &Task) -> Lines {
    let mut lines = Vec::new();
    for block in task
        .blocks
        .iter()
        .filter(|block| block.lowest() < task.top())
    {
        let count = block
            .chords(CHORD)
            .max((block.flat_length() / task.tool.diameter).ceil() as usize);
        let at =
            |index: usize| block.at(index as f64 / count as f64).0 * DVec3::new(1.0, 1.0, -1.0);
        lines.extend((0..count).map(|index| [at(index), at(index + 1)]));
    }
    Lines::new(lines)
}

/// A tool reaches a spot if it can come `within` so far of it, and stay off the model and above the stock's bottom.
fn find_what_is_in_reach(spots: &mut [Spot], model: &Model, tasks: &[Task], within: f64) {
    let bottom = tasks[0].workpiece.bottom.unwrap_or(f64::MIN);
    let mut noses: Vec<Nose> = Vec::new();
    for nose in tasks
        .iter()
        .filter(|task| task.tool.mills())
        .map(|task| task.tool.nose())
    {
        noses.extend((!noses.contains(&nose)).then_some(nose));
    }
    for nose in noses {
        let dropper = Dropper::new(model, nose);
        spots
            .par_iter_mut()
            .filter(|spot| !spot.is_in_reach)
            .for_each(|spot| {
                // A flat end finishes only flats, which any part of it may cover, and upright walls.
                let is_level = spot.normal.z > 0.999_999;
                let turns = if is_level && nose.flat > 0.0 {
                    0..16
                } else {
                    0..0
                };
                let aside = turns.map(|turn| {
                    DVec3::X.rotate_z(f64::from(turn) * std::f64::consts::TAU / 16.0) * nose.flat
                });
                let mut tips = aside
                    .chain([-nose.touching(spot.normal)])
                    .map(|offset| spot.at + spot.normal * within + offset);
                spot.is_in_reach = (nose.is_rounded() || is_level || spot.normal.z < 1e-3)
                    && tips.any(|tip| tip.z > bottom && dropper.land(flat(tip), tip.z).is_none());
            });
    }
}
