//! A whole part from above: the heights of the stock that is left, and the path at each level.

use super::map::{self, ColourScale};
use super::sheet::{ALARM, INK, Outline, Sheet, View, WIDTH};
use crate::geometry::flat;
use crate::simulator::Relief;
use crate::simulator::Sample;
use crate::simulator::simulation::{Scene, Simulation};
use crate::support::units::Units;
use kurbo::{Point, Rect};
use std::ops::RangeInclusive;

/// Points of the height map along its longer side.
const POINTS: usize = 360;
const SHADES: usize = 32;
/// The colours of the lowest stock and of the highest.
const COLOURS: [[f64; 3]; 2] = [[38.0, 58.0, 92.0], [244.0, 232.0, 200.0]];
/// Levels share a picture where there are more than this many.
const MOST_PICTURES: usize = 12;
const COLUMNS: usize = 3;

fn colour(shade: usize) -> String {
    let [low, high] = COLOURS;
    let [red, green, blue] = [0, 1, 2]
        .map(|part| (low[part] + (high[part] - low[part]) * shade as f64 / SHADES as f64) as u8);
    format!("#{red:02x}{green:02x}{blue:02x}")
}

fn z(height: f64) -> String {
    format!("Z{}", (height * 100.0).round() / 100.0 + 0.0)
}

/// Draws the stock that is left, with its key. Returns where the page goes on below.
pub(super) fn height_map(sheet: &mut Sheet, simulation: &Simulation, top: f64) -> f64 {
    let scene = &simulation.scene;
    let Some(relief) = scene
        .remains
        .as_ref()
        .map(|remains| remains.relief(POINTS, false))
    else {
        return top;
    };
    let view = View::fit(
        scene.bounds(),
        Rect::new(20.0, top, WIDTH - 20.0, top + 520.0),
    );
    for (shade, outline) in shaded_rows(&relief, scene.top, &view)
        .into_iter()
        .enumerate()
    {
        sheet.bars(outline, &colour(shade), relief.pitch * view.zoom + 0.7);
    }
    scene
        .fixtures
        .iter()
        .for_each(|fixture| sheet.fill(view.outline(fixture), map::FIXTURE));
    simulation
        .report
        .faults
        .iter()
        .for_each(|fault| sheet.ring(view.place(flat(fault.position)), 8.0, ALARM));

    let key = view.bottom() + 14.0;
    sheet.text(Point::new(20.0, key + 10.0), "stock left");
    let x = |shade: usize| 110.0 + 6.4 * shade as f64;
    (0..=SHADES).for_each(|shade| {
        sheet.block(
            Rect::new(x(shade), key, x(shade + 1) + 0.5, key + 11.0),
            &colour(shade),
        )
    });
    sheet.aligned(
        Point::new(x(0), key + 26.0),
        &z(relief.bottom.into()),
        "middle",
        INK,
    );
    sheet.aligned(
        Point::new(x(SHADES + 1), key + 26.0),
        &z(scene.top),
        "middle",
        INK,
    );
    sheet.scale_bar(
        &view,
        Point::new(WIDTH - 20.0, key + 9.0),
        Units::Millimetres,
    );
    key + 40.0
}

/// For each shade, the stretches of each row that have it.
fn shaded_rows(relief: &Relief, top: f64, view: &View) -> Vec<Outline> {
    let range = (top as f32 - relief.bottom).max(1e-3);
    let shade = |height: &f32| {
        (*height > relief.bottom).then(|| {
            (((height - relief.bottom) / range * SHADES as f32).round() as usize).min(SHADES)
        })
    };
    let mut outlines: Vec<Outline> = (0..=SHADES).map(|_| Outline::default()).collect();
    for (row, heights) in relief.heights.chunks_exact(relief.columns).enumerate() {
        let place = |column: f64| {
            view.place(relief.origin + (column * relief.pitch, row as f64 * relief.pitch))
        };
        let mut column = -0.5;
        for run in heights.chunk_by(|a, b| shade(a) == shade(b)) {
            let end = column + run.len() as f64;
            shade(&run[0]).inspect(|&shade| outlines[shade].line(place(column), place(end + 0.2)));
            column = end;
        }
    }
    outlines
}

/// Draws the path level by level, from the top down. Returns the last picture's view.
pub(super) fn levels(
    sheet: &mut Sheet,
    scene: &Scene,
    scale: ColourScale,
    mut top: f64,
) -> Option<View> {
    let width = (WIDTH - 40.0) / COLUMNS as f64;
    let mut last = None;
    for row in bands(scene).chunks(COLUMNS) {
        for (column, band) in row.iter().enumerate() {
            let left = 20.0 + width * column as f64;
            let view = View::fit(
                scene.bounds(),
                Rect::new(left, top + 20.0, left + width - 10.0, top + 260.0),
            );
            let name = if band.start() == band.end() {
                z(*band.end())
            } else {
                format!("{} to {}", z(*band.end()), z(*band.start()))
            };
            sheet.text(Point::new(view.frame.x0, top + 14.0), &name);
            scene
                .stock
                .iter()
                .for_each(|stock| sheet.fill(view.outline(stock), map::STOCK));
            map::path(sheet, scene, &view, scale, |sample| {
                band.contains(&level_of(sample))
            });
            last = Some(view);
        }
        top = last.map_or(top, |view| view.bottom());
    }
    last
}

fn level_of(sample: &Sample) -> f64 {
    (sample.at.z * 100.0).round() / 100.0
}

/// The heights that each picture shows.
fn bands(scene: &Scene) -> Vec<RangeInclusive<f64>> {
    let cutting = scene
        .trace
        .iter()
        .filter(|sample| !sample.entry && sample.engagement != 0.0 && sample.at.z < scene.top);
    let mut heights: Vec<f64> = cutting.map(level_of).collect();
    heights.dedup();
    heights.sort_by(|a, b| b.total_cmp(a));
    heights.dedup();
    heights
        .chunks(heights.len().div_ceil(MOST_PICTURES).max(1))
        .map(|band| band[band.len() - 1]..=band[0])
        .collect()
}
