//! The band that a profile cuts along its outlines.

use super::fit::fitted;
use super::goal::Bounds;
use super::{Operation, tabs};
use crate::geometry::region::{self, difference, grow};
use crate::geometry::{LineString, MultiPolygon, Polygon};
use crate::support::error::Error;
use geo::Contains;
use kurbo::Rect;

/// The band of a plain slot is this many tool radii wide: room for the check's slightly larger tool.
const SLOT_BAND: f64 = 2.25;
/// A slot is sure to clear this many tool radii from the wall.
const SURELY_CLEARED: f64 = 1.8;

#[derive(Clone)]
pub(crate) struct Profile {
    /// The side of the outlines that the tool is on. Outside a part, it ends at a frame.
    room: MultiPolygon,
    is_outside: bool,
    /// The part of the room that the tool may enter.
    pub band: MultiPolygon,
    pub tabs: MultiPolygon,
    /// The Z of their top.
    pub tab_top: f64,
    /// Where material may stay in the band.
    pub spared: MultiPolygon,
}

/// A closed line at one distance from the outlines, with the room on its left.
pub(crate) struct Track {
    pub ring: LineString,
    /// Whether it goes round material that is kept, and not round a core that is waste.
    pub is_round_a_part: bool,
    /// How many other tracks go round it.
    pub nesting: usize,
}

impl Profile {
    pub(super) fn new(operation: &Operation, bounds: Bounds) -> Result<Self, Error> {
        let Bounds { leave, tolerance, .. } = bounds;
        let radius = operation.tool.diameter / 2.0;
        let width = operation.profiling.channel_width.unwrap_or(SLOT_BAND * radius) + leave;
        let corner = operation.tool.corner_radius;
        let edge = operation.pocket.part.clone();
        let is_outside = edge.is_some() || operation.blank.outside;
        let mut room = edge.map_or_else(|| operation.pocket.region("profile"), Ok)?;
        let drawn = region::bounds(&room);
        let frame = |widths: f64| {
            let margin = widths * (width + operation.path.oversize.abs());
            region::rectangle(drawn.inflate(margin, margin))
        };
        if is_outside {
            room = difference(&frame(6.0), &room);
        }
        room = fitted(room, operation, tolerance);
        let mut band = difference(&room, &grow(&room, -width, tolerance));
        if is_outside {
            band = region::intersection(&band, &frame(3.0));
        }
        let mut profile =
            Self { room, is_outside, band, tabs: region::empty(), tab_top: bounds.floor, spared: region::empty() };
        let middle = if operation.profiling.channel_width.is_some() { width / 2.0 } else { leave + radius };
        (profile.tabs, profile.tab_top) = tabs::lay_out(&profile.tracks(middle, tolerance), width, operation, bounds)?;
        profile.spared = grow(&profile.tabs, 1.2 * radius + leave + corner, tolerance);
        if operation.profiling.channel_width.is_none() {
            profile.spared = region::union(
                &profile.spared,
                &grow(&profile.room, corner - SURELY_CLEARED * radius - leave, tolerance),
            );
        }
        Ok(profile)
    }

    /// The band without what stays within `leave` of the outlines.
    pub fn band_within(&self, leave: f64, tolerance: f64) -> MultiPolygon {
        if leave > 0.0 {
            region::intersection(&self.band, &grow(&self.room, -leave, tolerance))
        } else {
            self.band.clone()
        }
    }

    /// Those at `distance` from the outlines.
    pub fn tracks(&self, distance: f64, tolerance: f64) -> Vec<Track> {
        let centres = grow(&self.room, -distance, tolerance);
        let own_rings = centres.iter().flat_map(|polygon| region::polygon_rings(polygon).enumerate());
        let rings: Vec<(bool, Polygon)> =
            own_rings.map(|(index, ring)| (index > 0, Polygon::new(ring.clone(), Vec::new()))).collect();
        let boxes: Vec<Rect> = rings.iter().map(|(_, ring)| region::bounds(ring)).collect();
        let track = |(index, (is_round_a_part, ring)): (usize, &(bool, Polygon))| {
            let goes_round = |&other: &usize| {
                other != index
                    && boxes[other].contains_rect(boxes[index])
                    && rings[other].1.contains(&ring.exterior()[0])
            };
            let nesting = (0..rings.len()).filter(goes_round).count();
            Track { ring: ring.exterior().clone(), is_round_a_part: *is_round_a_part, nesting }
        };
        let is_the_frame = |track: &Track| self.is_outside && track.nesting == 0;
        rings.iter().enumerate().map(track).filter(|track| !is_the_frame(track)).collect()
    }
}
