//! The passes of each strategy.

use super::field::Field;
use super::fronts::{Line, Zone};
use super::locations::{Location, Locations, Settling};
use super::pass::{self, Pass, Passes};
use super::steep::{GAP, Profiles, SHALLOWEST};
use crate::geometry::raster::Heights;
use crate::geometry::unit_at;
use crate::job::Strategy;
use crate::support::error::Error;
use crate::support::monitor::Progress;
use glam::{Mat2, Vec2};
use rayon::prelude::*;

/// From this slope, degrees, constant scallop goes by level passes.
const STEEP: f64 = 60.0;
/// Its other passes keep off slopes whose tangent is more than this.
const CLIFF: f32 = 4.7;
/// A turn of more than this between two points, radians, is a crease, which has a pass of its own.
const CREASE: f32 = 0.7;
/// The range of the square of how much closer than on a plane the passes are.
const CROWDING: (f32, f32) = (0.3, 8.0);
/// On a flat, a bull nose steps over by this many radii of its own flat as well.
const ON_A_FLAT: f64 = 1.4;

/// In the order of cutting.
pub(super) fn of(field: &Field, progress: &Progress) -> Result<Vec<Passes>, Error> {
    let reach = 1.5 * field.surfacing.spacing;
    let shallow = |all: Vec<Pass>| Passes { all, reach };
    let all = match field.recipe.path.strategy {
        Strategy::Parallel | Strategy::Zigzag => vec![shallow(rows(field))],
        Strategy::Waterline => {
            vec![Profiles::new(field, field.surfacing.slopes.start().max(0.5)).waterlines()]
        }
        Strategy::Pencil => vec![shallow(Profiles::new(field, STEEP).creases(STEEP + 10.0))],
        _ => {
            let walls = || {
                let profiles = Profiles::new(field, STEEP);
                (profiles.waterlines(), profiles.creases(STEEP))
            };
            let (mut passes, (walls, creases)) = rayon::join(|| constant_scallop(field), walls);
            passes.extend(creases);
            vec![walls, shallow(passes)]
        }
    };
    progress.advance(0.0).map(|()| all)
}

fn constant_scallop(field: &Field) -> Vec<Pass> {
    let (grid, level) = (&field.heights, STEEP.to_radians().cos() as f32);
    let wanted = grid.with(|index| {
        f32::from(field.nodes[index].is_wanted && field.nodes[index].normal.z > level)
    });
    let is_barred = |index: usize| {
        let lowest = [1, grid.columns.count]
            .map(|step| grid.values[index - step].min(grid.values[index + step]));
        field.nodes[index].normal.z * CLIFF < 1.0
            || grid.values[index] - lowest[0].min(lowest[1]) > CLIFF * field.pitch() as f32
            || !field.allows(field.location(index).tip)
    };
    dropped(
        Zone::new(&wanted, is_barred, metrics(field)).lines(),
        field.locations(),
    )
}

pub(super) fn dropped(lines: Vec<Line>, locations: Locations) -> Vec<Pass> {
    let pass = |Line {
                    points,
                    rank,
                    is_a_ridge,
                }: Line| {
        let coarse: Vec<Location> = points
            .into_iter()
            .map(|point| locations.at(point))
            .collect();
        Pass {
            locations: locations.refined(&coarse, Settling::Upright),
            rank,
            is_reversible: is_a_ridge,
        }
    };
    lines
        .into_par_iter()
        .map(pass)
        .filter(|pass| pass.length() > locations.longest)
        .collect()
}

/// At each point, what makes the square of a step's length along the surface, in spacings, from the step in points.
///
/// Passes that are s apart leave scallops of s²(1 − rκ)/8r, where r is the tool's corner and κ the bulge of the
/// surface that its tip follows. So a step counts for more in a hollow, and for less on a dome.
fn metrics(field: &Field) -> Vec<Mat2> {
    let Field {
        surfacing,
        nose,
        heights: grid,
        ..
    } = field;
    let width = grid.columns.count as isize;
    let ways = [
        (1, Vec2::X),
        (width, Vec2::Y),
        (width + 1, Vec2::ONE),
        (1 - width, Vec2::new(1.0, -1.0)),
    ];
    let squares = ways.map(|(step, way)| {
        let along = |index: usize| {
            let normal = field.nodes[index].normal;
            way.length_squared()
                + (normal.truncate().dot(way) / normal.z.max(CLIFF.recip())).powi(2)
        };
        let crowding = if surfacing.holds_scallop {
            crowding(field, step, way).blurred()
        } else {
            grid.with(|_| 1.0)
        };
        grid.with(|index| along(index) * crowding.values[index].max(CROWDING.0))
    });
    let metric = |index: usize| {
        let is_level = field.nodes[index].normal.z > 0.999_999 && surfacing.holds_scallop;
        let spacing = surfacing.spacing + if is_level { ON_A_FLAT * nose.flat } else { 0.0 };
        let [xx, yy, rising, falling] = squares.each_ref().map(|all| all.values[index]);
        let most = 0.97 * (xx * yy).sqrt();
        let xy = ((rising - falling) / 4.0).clamp(-most, most);
        Mat2::from_cols_array(&[xx, xy, xy, yy]) * (field.pitch() / spacing).powi(2) as f32
    };
    (0..grid.count()).into_par_iter().map(metric).collect()
}

/// 1 − rκ along one `way` across the grid, which is `step` indices.
fn crowding(field: &Field, step: isize, way: Vec2) -> Heights {
    let (grid, corner) = (&field.heights, field.nose.corner as f32);
    let to = |index: usize, sign: isize| {
        let other = index
            .checked_add_signed(sign * step)
            .filter(|&other| other < grid.count())?;
        let chord = (way * (sign as f64 * field.pitch()) as f32)
            .extend(grid.values[other] - grid.values[index]);
        let turn = field.nodes[other].normal - field.nodes[index].normal;
        (turn.length() < CREASE).then(|| {
            (1.0 - corner * turn.dot(chord) / chord.length_squared()).clamp(0.0, CROWDING.1)
        })
    };
    grid.with(|index| {
        to(index, 1)
            .unwrap_or(1.0)
            .midpoint(to(index, -1).unwrap_or(1.0))
    })
}

/// Straight rows, each as close to the last as its steepest place needs.
fn rows(field: &Field) -> Vec<Pass> {
    let (grid, locations, spacing) = (&field.heights, field.locations(), field.surfacing.spacing);
    let heading = unit_at(field.recipe.pass_angle(field.surfacing.model.footprint()));
    let right = -heading.turn_90();
    let wanted = || (0..grid.count()).filter(|&index| field.nodes[index].is_wanted);
    let span = |way: kurbo::Vec2| {
        let places = || wanted().map(|index| grid.place(index).to_vec2().dot(way));
        places().fold(f64::MAX, f64::min) - field.pitch() / 2.0
            ..places().fold(f64::MIN, f64::max) + field.pitch() / 2.0
    };
    let (along, across) = (span(heading), span(right));
    if across.is_empty() {
        return Vec::new();
    }
    let mut density =
        vec![0.0; ((across.end - across.start) / (1.5 * field.pitch())).ceil() as usize];
    let part = (across.end - across.start) / density.len() as f64;
    let (metrics, sideways) = (metrics(field), Vec2::new(right.x as f32, right.y as f32));
    for index in wanted() {
        let passes = f64::from(
            sideways
                .dot(metrics[index].inverse() * sideways)
                .sqrt()
                .recip(),
        ) * part
            / field.pitch();
        let own =
            &mut density[((grid.place(index).to_vec2().dot(right) - across.start) / part) as usize];
        *own = passes
            .min(part / spacing / SHALLOWEST.to_radians().sin())
            .max(*own);
    }
    let count = ((along.end - along.start) / (0.8 * locations.longest)).ceil();
    let row = |(rank, offset): (usize, f64)| {
        let place = |index: usize| {
            (right * offset
                + heading * (along.start + (along.end - along.start) * index as f64 / count))
                .to_point()
        };
        let coarse: Vec<Location> = (0..=count as usize)
            .map(|index| locations.at(place(index)))
            .collect();
        let wanted = coarse
            .iter()
            .map(|location| field.is_wanted(location))
            .collect();
        let is_reversible = field.recipe.path.strategy == Strategy::Zigzag;
        let mut parts = Pass {
            locations: coarse,
            rank,
            is_reversible,
        }
        .where_wanted(wanted, GAP);
        parts.iter_mut().for_each(|part| {
            part.locations = locations.refined(&part.locations, Settling::Upright)
        });
        parts
    };
    pass::levels(across, &density)
        .into_par_iter()
        .enumerate()
        .flat_map_iter(row)
        .collect()
}
