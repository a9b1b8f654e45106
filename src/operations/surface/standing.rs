//! The top of the stock at each point of the field, as the passes lower it.

use crate::geometry::flat;
use crate::geometry::raster::Heights;
use crate::setup::{Lanes, Nose};
use glam::DVec3;
use kurbo::Point;
use wide::f32x8;

pub(super) struct Standing {
    pub heights: Heights,
}

impl Standing {
    /// mm³.
    pub fn volume_above(&self, floor: f64) -> f64 {
        let heights = self
            .heights
            .values
            .iter()
            .map(|&height| (f64::from(height) - floor).max(0.0));
        heights.sum::<f64>() * self.heights.rows.pitch.powi(2)
    }

    /// Takes away what `nose` sweeps along `tips`.
    pub fn cut(&mut self, nose: Nose, tips: impl IntoIterator<Item = DVec3>) {
        let Heights { rows, columns, .. } = self.heights;
        let (grid, lanes) = (
            Heights {
                rows,
                columns,
                values: Vec::new(),
            },
            nose.in_lanes(),
        );
        for tip in tips {
            under(&grid, flat(tip), &lanes, |index, rise| {
                if let Some(own) = self.heights.values[index..].first_chunk_mut::<8>() {
                    *own = f32x8::from(*own).fast_min(rise + tip.z as f32).to_array();
                }
            });
        }
    }

    /// The Z of the tip of `nose` as it rests on the stock, with its axis at `axis`.
    pub fn resting(&self, nose: Nose, axis: Point) -> f64 {
        let mut highest = f32x8::splat(f32::MIN);
        under(&self.heights, axis, &nose.in_lanes(), |index, rise| {
            if let Some(&own) = self.heights.values[index..].first_chunk::<8>() {
                highest = highest.fast_max(f32x8::from(own) - rise);
            }
        });
        highest
            .to_array()
            .into_iter()
            .fold(f32::MIN, f32::max)
            .into()
    }
}

/// Visits the points of `grid` that lie under a tool, eight at a time, with how far above its tip it is at each.
#[inline]
fn under(grid: &Heights, axis: Point, nose: &Lanes, mut visit: impl FnMut(usize, f32x8)) {
    let Heights { rows, columns, .. } = grid;
    let radius = f64::from(nose.radius);
    let steps = f32x8::from([0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]);
    for row in rows.between(axis.y - radius, axis.y + radius) {
        let square = (rows.position(row) - axis.y).powi(2);
        let half = (radius * radius - square).max(0.0).sqrt();
        let chord = columns.between(axis.x - half, axis.x + half);
        for column in chord.clone().step_by(8) {
            let x = steps * columns.pitch as f32 + (columns.position(column) - axis.x) as f32;
            let is_under = steps.simd_lt(f32x8::splat((chord.end - column) as f32));
            visit(
                row * columns.count + column,
                is_under.select(nose.rise(x * x + square as f32), f32x8::splat(1e30)),
            );
        }
    }
}
