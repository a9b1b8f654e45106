//! The band that a profile cuts along its outlines.

use super::fit::fitted;
use super::goal::Bounds;
use super::{Operation, tabs};
use crate::geometry::region::{self, difference, grow, intersection};
use crate::geometry::{Boundary, LineString, MultiPolygon, Polygon, Pose};
use crate::support::error::Error;
use geo::Contains;
use kurbo::{Point, Rect};

/// The band of a plain slot is this many tool radii wide: room for the check's slightly larger tool.
const SLOT_BAND: f64 = 2.25;
/// A slot is sure to clear this many tool radii from the wall.
const SURELY_CLEARED: f64 = 1.8;
/// Two readings of one outline lie within this of each other, mm.
const SAME_OUTLINE: f64 = 0.1;

#[derive(Clone)]
pub(crate) struct Profile {
    /// The side of the outlines that the tool is on. Outside a part, it ends at a frame.
    room: MultiPolygon,
    is_outside: bool,
    /// The part of the room that the tool may enter.
    pub band: MultiPolygon,
    /// That of a channel, without the stock to leave, which stays on one side only.
    pub channel: Option<MultiPolygon>,
    pub tabs: MultiPolygon,
    /// The Z of their top.
    pub tab_top: f64,
    /// The middle of each on its track, and its length.
    pub(super) tab_places: Vec<(Pose, f64)>,
    /// A place on a core that has tabs which the user has not asked for.
    pub(super) tabbed_core: Option<Point>,
    /// The side of a slot's band that the tool may not reach.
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
        let Bounds {
            leave, tolerance, ..
        } = bounds;
        let radius = operation.tool.diameter / 2.0;
        let width = operation
            .profiling
            .channel_width
            .unwrap_or(SLOT_BAND * radius)
            + leave;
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
        if let Some(only) = &operation.profiling.only {
            let (only, near) = (
                Boundary::new(only),
                SAME_OUTLINE + operation.path.oversize.abs(),
            );
            let is_on = |ring: &LineString| {
                ring.lines()
                    .any(|side| only.is_near(region::point((side.start + side.end) / 2.0), near))
            };
            band.0.retain(|band| region::polygon_rings(band).any(is_on));
        }
        let mut profile = Self {
            room,
            is_outside,
            band,
            channel: None,
            tabs: region::empty(),
            tab_top: bounds.floor,
            tab_places: Vec::new(),
            tabbed_core: None,
            spared: region::empty(),
        };
        let middle = if operation.profiling.channel_width.is_some() {
            width / 2.0
        } else {
            leave + radius
        };
        let tracks = profile.tracks(middle, tolerance);
        tabs::lay_out(&mut profile, &tracks, width, operation, bounds)?;
        if operation.profiling.channel_width.is_none() {
            profile.spared = grow(
                &profile.room,
                corner - SURELY_CLEARED * radius - leave,
                tolerance,
            );
        } else if !operation.finishes() {
            profile.channel = Some(profile.band_within(leave, tolerance / 3.0));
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

    /// What a tool of `radius` cuts as a slot, `leave` from the outlines, after a lap `allowance` further out.
    pub(super) fn slots(
        &self,
        radius: f64,
        leave: f64,
        allowance: f64,
        tolerance: f64,
    ) -> MultiPolygon {
        let centres = grow(&self.room, -leave - radius, tolerance);
        let beyond = grow(&centres, -allowance - radius, tolerance);
        intersection(
            &self.band,
            &difference(&grow(&centres, radius, tolerance), &beyond),
        )
    }

    /// What stays in the band, beside the `leave`, because a tool of `radius` does not fit.
    pub fn out_of_reach(&self, radius: f64, leave: f64, tolerance: f64) -> MultiPolygon {
        // With a margin for the errors of offsetting, so that a clean wall shows no slivers.
        let reached = grow(
            &grow(&self.room, -leave - radius, tolerance),
            radius + 4.0 * tolerance,
            tolerance,
        );
        difference(&self.band_within(leave, tolerance), &reached)
    }

    /// Those at `distance` from the outlines.
    pub fn tracks(&self, distance: f64, tolerance: f64) -> Vec<Track> {
        let centres = grow(&self.room, -distance, tolerance);
        let own_rings = centres
            .iter()
            .flat_map(|polygon| region::polygon_rings(polygon).enumerate());
        let rings: Vec<(bool, Polygon)> = own_rings
            .map(|(index, ring)| (index > 0, Polygon::new(ring.clone(), Vec::new())))
            .collect();
        let boxes: Vec<Rect> = rings.iter().map(|(_, ring)| region::bounds(ring)).collect();
        let track = |(index, (is_round_a_part, ring)): (usize, &(bool, Polygon))| {
            let goes_round = |&other: &usize| {
                other != index
                    && boxes[other].contains_rect(boxes[index])
                    && rings[other].1.contains(&ring.exterior()[0])
            };
            let nesting = (0..rings.len()).filter(goes_round).count();
            Track {
                ring: ring.exterior().clone(),
                is_round_a_part: *is_round_a_part,
                nesting,
            }
        };
        let band = Boundary::new(&self.band);
        let is_the_frame = |track: &Track| self.is_outside && track.nesting == 0;
        let is_wanted =
            |track: &Track| !is_the_frame(track) && band.contains(region::point(track.ring[0]));
        rings
            .iter()
            .enumerate()
            .map(track)
            .filter(is_wanted)
            .collect()
    }
}
