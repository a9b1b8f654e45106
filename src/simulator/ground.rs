//! The stock before a program and the part that it is to leave, as heights for a picture.

use super::simulation::Scene;
use crate::geometry::raster::{Heights, NOTHING};
use crate::geometry::solid::Model;
use crate::geometry::{MultiPolygon, region};
use kurbo::{Point, Rect};

/// The grid has about this many points.
const POINTS: f64 = 250_000.0;
const MOST_ALONG_A_SIDE: f64 = 2000.0;

/// Heights row after row, from the least Y. Where there is nothing they are `bottom`.
pub(crate) struct Ground {
    pub origin: Point,
    pub pitch: f64,
    pub columns: usize,
    pub bottom: f64,
    pub before: Vec<f32>,
    /// The lowest that the stock may be left, and the highest; none where nothing says what the part is.
    pub part: Option<[Vec<f32>; 2]>,
    /// How thick the stock is on the part at the end, where that is asked for; negative where there is no part.
    pub on_part: Option<Vec<f32>>,
}

impl Ground {
    /// `cut` holds all that the tool reaches. The stock on the part is told up to the `thickest`, if that is given.
    pub fn of(scene: &Scene, cut: Rect, thickest: Option<f64>) -> Self {
        let margin = cut.size().max_side() / 20.0;
        let extent = scene.extent.clone().unwrap_or_else(|| {
            let air = scene
                .pockets
                .iter()
                .zip(&scene.stock)
                .map(|(pocket, stock)| region::difference(pocket, stock));
            air.fold(
                region::rectangle(cut.inflate(margin, margin)),
                |rest, air| region::difference(&rest, &air),
            )
        });
        let mut before = grid(region::bounds(&extent));
        match &scene.mesh {
            Some(mesh) => before.raise_to(mesh),
            None => before.raise(&extent, scene.top),
        }
        let lowest = scene
            .trace
            .iter()
            .map(|sample| sample.at.z)
            .fold(scene.top - 1.0, f64::min);
        let bottom = scene.bottom.unwrap_or(lowest - (scene.top - lowest) / 2.0);
        let part = (scene.part.is_some() || !scene.floors.is_empty())
            .then(|| [&[], &scene.spared[..]].map(|spared| part(scene, spared, &before)));
        let on_part = || {
            Some(
                scene
                    .remains
                    .as_ref()?
                    .on_part(scene.part.as_ref()?, &before, thickest?)
                    .values[..before.count()]
                    .to_vec(),
            )
        };
        Self {
            on_part: on_part(),
            ..Self::new(&before, part.as_ref(), bottom)
        }
    }

    pub fn of_model(model: &Model) -> Self {
        let mut heights = grid(model.footprint());
        heights.raise_to(model);
        Self::new(&heights, None, model.bottom() - 0.02)
    }

    fn new(before: &Heights, part: Option<&[Heights; 2]>, bottom: f64) -> Self {
        let settled = |grid: &Heights| {
            grid.values[..grid.count()]
                .iter()
                .map(|z| z.max(bottom as f32))
                .collect()
        };
        Self {
            origin: before.place(0),
            pitch: before.columns.pitch,
            columns: before.columns.count,
            bottom,
            before: settled(before),
            on_part: None,
            part: part.map(|both| both.each_ref().map(settled)),
        }
    }
}

/// Its outermost points are all off `bounds`.
fn grid(bounds: Rect) -> Heights {
    let pitch = (bounds.area() / POINTS)
        .sqrt()
        .max(bounds.size().max_side() / MOST_ALONG_A_SIDE)
        .max(1e-3);
    Heights::over(bounds.inflate(2.0 * pitch, 2.0 * pitch), pitch)
}

/// The stock down to the floor of each pocket, but never where that is `spared`, or into the part's model.
fn part(scene: &Scene, spared: &[MultiPolygon], before: &Heights) -> Heights {
    let mut part = before.clone();
    if scene.floors.is_empty() {
        part.values.fill(NOTHING);
    }
    for (index, (pocket, &floor)) in scene.pockets.iter().zip(&scene.floors).enumerate() {
        let cut = spared.get(index).map_or_else(
            || pocket.clone(),
            |spared| region::difference(pocket, spared),
        );
        part.lower(&cut, floor);
    }
    scene.part.iter().for_each(|model| part.raise_to(model));
    part.combine(before, f32::min);
    part
}
