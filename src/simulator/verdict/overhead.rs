//! Looks for stock in the way of the shank and the holder.

use crate::geometry::{Boundary, MultiPolygon, region};
use crate::setup::Workpiece;
use crate::simulator::Task;
use crate::simulator::stock::{Cuttable, Tip};
use kurbo::Point;
use std::sync::OnceLock;

/// Stock within this of the shank, mm, only rubs: walls have scallops, and the drawing its tolerance.
const SKIN: f64 = 0.05;

/// How high the stock stands above the tip within reach of each part of the tool, mm.
///
/// Each is zero where it was known not to matter.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Overhead {
    pub in_shank: f64,
    pub beside_shank: f64,
    pub in_holder: f64,
}

impl Overhead {
    pub fn or_higher(self, other: Self) -> Self {
        Self {
            in_shank: self.in_shank.max(other.in_shank),
            beside_shank: self.beside_shank.max(other.beside_shank),
            in_holder: self.in_holder.max(other.in_holder),
        }
    }
}

/// The stock beyond the ground that the stock model holds. Nothing may cut it, so it stands at the top.
pub(crate) struct Surround<'a> {
    modelled: &'a MultiPolygon,
    workpiece: &'a Workpiece,
    boundary: OnceLock<Boundary>,
}

impl<'a> Surround<'a> {
    pub fn new(modelled: &'a MultiPolygon, workpiece: &'a Workpiece) -> Self {
        Self {
            modelled,
            workpiece,
            boundary: OnceLock::new(),
        }
    }

    fn is_within(&self, centre: Point, reach: f64) -> bool {
        match &self.workpiece.extent {
            Some(extent) => {
                let rest = self.boundary.get_or_init(|| {
                    Boundary::new(&region::open(
                        &region::difference(extent, self.modelled),
                        1e-3,
                        1e-3,
                    ))
                });
                rest.clearance(centre) > -reach
            }
            None => {
                self.boundary
                    .get_or_init(|| Boundary::new(self.modelled))
                    .clearance(centre)
                    < reach
            }
        }
    }

    /// Stock that stands less than `known` above the tip is no news to the holder.
    pub fn overhead(
        &self,
        stock: &mut dyn Cuttable,
        tip: Tip,
        task: &Task,
        known: f64,
    ) -> Overhead {
        let (tool, top) = (task.tool, task.top());
        let mut height_within = |reach: f64, least: f64| {
            let modelled = stock.highest(tip.pose.at, reach, tip.z + least..top);
            let highest = if modelled < top && self.is_within(tip.pose.at, reach) {
                top
            } else {
                modelled
            };
            (highest - tip.z).max(0.0)
        };
        let mut overhead = Overhead::default();
        if let Some(flutes) = tool.flute_length.filter(|&length| top - tip.z > length) {
            let (shank, radius) = (tool.shank_radius(), task.radius());
            let skin = if shank > radius {
                SKIN.min((shank - radius) / 2.0)
            } else {
                SKIN.min(radius / 4.0)
            };
            overhead.in_shank = height_within(shank.max(radius) - skin, flutes);
            overhead.beside_shank = height_within(shank + SKIN, flutes);
        }
        let known = known.min(tool.stick_out.unwrap_or(f64::MAX));
        if top - tip.z > known {
            overhead.in_holder = height_within(tool.holder_radius(), known);
        }
        overhead
    }
}
