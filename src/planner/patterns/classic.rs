//! The contour-parallel and direction-parallel strategies.

use super::tracer::Tracer;
use crate::geometry::{Polygon, Segment, region};
use crate::planner::walls::{WallPoint, Walls};
use crate::program::toolpath::Role;
use crate::support::error::Error;
use kurbo::Point;
use ordered_float::OrderedFloat;
use std::collections::BTreeMap;

/// Loops further apart than this many tool radii would leave pips in corners and at the centre.
const WIDEST_LOOP_SPACING: f64 = 0.95;
/// A zigzag goes this many tool radii along the wall to reach the next row, beyond twice the stepover.
const WALL_REACH: f64 = 6.0;

/// Loops at each offset of the walls, each after the ones inside it.
pub(crate) fn contour(tracer: &mut Tracer, stepover: f64) -> Result<(), Error> {
    let (site, radius) = (tracer.site, tracer.site.style.radius);
    let spacing = stepover.min(WIDEST_LOOP_SPACING * radius);
    let tolerance = (0.02 * spacing)
        .min(0.01 * radius)
        .max(site.style.tolerance);
    // Parents come before their children here, so cutting in reverse works outwards, branch by branch.
    let (mut nest, mut waiting): (Vec<Polygon>, Vec<Polygon>) =
        (Vec::new(), site.centres.0.clone());
    while let Some(outer) = waiting.pop() {
        tracer.progress.advance(0.0)?;
        waiting.extend(region::grow(
            &outer.clone().into(),
            -spacing,
            tolerance / 4.0,
        ));
        nest.push(outer);
    }
    for inner in nest.iter().skip(1).rev() {
        lap_walls(tracer, &Walls::new(inner, radius, tolerance), spacing)?;
    }
    lap_walls(tracer, &site.walls, spacing)
}

/// Laps each of `loops`, stepping onto it from floor that is within `spacing`.
fn lap_walls(tracer: &mut Tracer, loops: &Walls, spacing: f64) -> Result<(), Error> {
    let (site, reach) = (tracer.site, 2.1 * spacing);
    let mut left: Vec<usize> = (0..loops.count()).collect();
    loop {
        let here = tracer.position().unwrap_or_default();
        let nearest = left
            .iter()
            .enumerate()
            .map(|(index, &wall)| (index, loops.nearest_on(wall, here)));
        let Some((index, mut start)) =
            nearest.min_by_key(|(_, on)| OrderedFloat(loops.pose(*on).at.distance(here)))
        else {
            return Ok(());
        };
        let length = loops.length(left.swap_remove(index));
        tracer.stock.end_cut();
        if !tracer.has_stock(&loops.stretch(start, length).collect::<Vec<_>>()) {
            continue;
        }
        let to = loops.pose(start).at;
        let step = tracer
            .position()
            .filter(|from| (1e-7..reach).contains(&from.distance(to)));
        if step.is_some_and(|from| site.walls.hit(&Segment::line(from, to)).is_none()) {
            tracer.cut_to(to, Role::Cut)?;
        } else {
            let count = (length / site.style.radius).ceil() as usize;
            let places = (0..count).map(|index| WallPoint {
                along: start.along + length * index as f64 / count as f64,
                ..start
            });
            start = places
                .into_iter()
                .find(|&place| tracer.approach(loops.pose(place), reach).is_some())
                .unwrap_or(start);
            tracer.enter(
                &loops.stretch(start, length).collect::<Vec<_>>(),
                reach,
                Role::Cut,
            )?;
        }
        tracer.follow(loops.stretch(start, length), Role::Cut)?;
    }
}

/// Rows along the region's longer side, joined along the walls, then a lap of the walls.
pub(crate) fn zigzag(tracer: &mut Tracer, stepover: f64) -> Result<(), Error> {
    let (site, walls) = (tracer.site, &tracer.site.walls);
    let rows = rows(walls, region::bounds(&site.centres), stepover);
    let key = |end: WallPoint| (end.wall, OrderedFloat(end.along));
    let ends = rows.iter().flat_map(|&[first, second]| {
        [
            (key(first), [first, second]),
            (key(second), [second, first]),
        ]
    });
    let mut ends: BTreeMap<_, [WallPoint; 2]> = ends.collect();
    let mut unstarted = rows.iter();
    let mut here: Option<WallPoint> = None;
    loop {
        let along_wall = here.and_then(|here| {
            let length = walls.length(here.wall);
            let on_wall = || {
                ends.range(
                    key(WallPoint {
                        along: f64::MIN,
                        ..here
                    })..key(WallPoint {
                        along: f64::MAX,
                        ..here
                    }),
                )
            };
            let after = ends
                .range(key(here)..)
                .next()
                .filter(|end| end.0.0 == here.wall)
                .or(on_wall().next())?
                .1;
            let before = ends
                .range(..key(here))
                .next_back()
                .filter(|end| end.0.0 == here.wall)
                .or(on_wall().next_back())?
                .1;
            let gaps = [after[0].along - here.along, here.along - before[0].along]
                .map(|gap| gap.rem_euclid(length));
            let (row, path): (_, Vec<Segment>) = match gaps[0] <= gaps[1] {
                true => (*after, walls.stretch(here, gaps[0]).collect()),
                false => {
                    let forwards: Vec<Segment> = walls.stretch(before[0], gaps[1]).collect();
                    (
                        *before,
                        forwards.iter().rev().map(Segment::reversed).collect(),
                    )
                }
            };
            (gaps[0].min(gaps[1]) < 2.0 * stepover + WALL_REACH * site.style.radius)
                .then_some((row, path))
        });
        let fresh = || {
            unstarted
                .find(|row| ends.contains_key(&key(row[0])))
                .map(|row| (*row, None))
        };
        let Some((row, path)) = along_wall
            .map(|(row, path)| (row, Some(path)))
            .or_else(fresh)
        else {
            break;
        };
        for end in row {
            ends.remove(&key(end));
        }
        let line = Segment::line(walls.pose(row[0]).at, walls.pose(row[1]).at);
        here = None;
        if tracer.has_stock(&[line]) || !tracer.stock.began_with_air() {
            match path {
                Some(path) => tracer.follow(path, Role::Cut)?,
                None => {
                    let wall: Vec<Segment> =
                        walls.stretch(row[0], walls.length(row[0].wall)).collect();
                    tracer.enter(&wall, 3.0 * stepover, Role::Cut)?;
                }
            }
            tracer.follow([line], Role::Cut)?;
            here = Some(row[1]);
        }
    }
    lap_walls(tracer, walls, stepover)
}

/// The two ends of each stretch of row that lies within the walls.
fn rows(walls: &Walls, bounds: kurbo::Rect, stepover: f64) -> Vec<[WallPoint; 2]> {
    let count = (bounds.size().min_side() / stepover).ceil();
    let (wide, mut rows) = (bounds.inflate(1.0, 1.0), Vec::new());
    for share in (1..count as usize).map(|index| index as f64 / count) {
        let at = bounds
            .origin()
            .lerp(Point::new(bounds.x1, bounds.y1), share);
        let mut rest = match bounds.width() >= bounds.height() {
            true => Segment::line(Point::new(wide.x0, at.y), Point::new(wide.x1, at.y)),
            false => Segment::line(Point::new(at.x, wide.y0), Point::new(at.x, wide.y1)),
        };
        while let Some(end) = walls.hit(&rest) {
            let start = walls.hit(&rest.part(0.0, end.distance).reversed());
            rows.extend(
                start
                    .filter(|start| start.distance > stepover / 10.0)
                    .map(|start| [start.on, end.on]),
            );
            rest = rest.part(end.distance + 1e-6, rest.length);
        }
    }
    rows
}
