//! The band that a profile cuts along its outlines.

use super::tabs;
use crate::geometry::region::{self, difference, grow, intersection};
use crate::geometry::{Boundary, LineString, MultiPolygon, Polygon, Pose};
use crate::job::{Hold, Recipe};
use crate::operations::fit::fitted;
use crate::operations::{Operation, Shop};
use crate::support::error::Error;
use geo::Contains;
use kurbo::Rect;

/// The band of a plain slot is this many tool radii wide: room for the check's slightly larger tool.
const SLOT_BAND: f64 = 2.25;
/// A slot is sure to clear this many tool radii from the wall.
const SURELY_CLEARED: f64 = 1.8;
/// Two readings of one outline lie within this of each other, mm.
const SAME_OUTLINE: f64 = 0.1;

/// A tool that would touch a tab is lifted, and so may leave stock this many radii from it: a diameter, and a gap too short to ramp in.
const TAB_SHADE: f64 = 2.3;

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
    pub fn new(operation: &Operation, recipe: &mut Recipe, shop: Shop) -> Result<Self, Error> {
        let (own, skin) = (&operation.own.profile, operation.holding.skin);
        operation.mill_walls(recipe)?;
        own.check(operation)?;
        let Recipe {
            radius,
            left_before: leave,
            tolerance,
            ..
        } = *recipe;
        if skin > 0.0 {
            recipe.floor = recipe.floor.max(
                shop.workpiece
                    .bottom
                    .unwrap_or(recipe.top - operation.levels.depth)
                    + skin,
            );
        }
        let width = own.channel_width.unwrap_or(SLOT_BAND * radius) + leave;
        let mut profile = Self::without_tabs(operation, recipe, width)?;
        let middle = if own.channel_width.is_some() {
            width / 2.0
        } else {
            leave + radius
        };
        let tracks = profile.tracks(middle, tolerance);
        tabs::lay_out(&mut profile, &tracks, width, operation, recipe, shop)?;
        recipe.keep_to(profile.band.clone());
        if !profile.tabs.0.is_empty() {
            recipe.tabs = Some(Hold {
                region: profile.tabs.clone(),
                top: profile.tab_top,
                shade: TAB_SHADE * radius + leave,
            });
        }
        if own.channel_width.is_some() {
            operation.refuse_a_previous_tool()?;
            profile.channel =
                (!operation.finishes()).then(|| profile.band_within(leave, tolerance / 3.0));
        } else {
            (recipe.is_slotted, recipe.clears) = (true, false);
            // The side of the band that the tool may not reach.
            recipe.spared = grow(
                &profile.room,
                recipe.tool.nose().height() - SURELY_CLEARED * radius - leave,
                tolerance,
            );
            recipe.check_fixtures(shop.workpiece, "profile")?;
        }
        Ok(profile)
    }

    fn without_tabs(operation: &Operation, recipe: &Recipe, width: f64) -> Result<Self, Error> {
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
        room = fitted(room, recipe);
        let mut band = difference(&room, &grow(&room, -width, recipe.tolerance));
        if is_outside {
            band = region::intersection(&band, &frame(3.0));
        }
        if let Some(only) = &operation.own.profile.only {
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
        Ok(Self {
            room,
            is_outside,
            band,
            channel: None,
            tabs: region::empty(),
            tab_top: recipe.floor,
            tab_places: Vec::new(),
        })
    }

    /// The band without what stays within `leave` of the outlines.
    pub fn band_within(&self, leave: f64, tolerance: f64) -> MultiPolygon {
        if leave > 0.0 {
            region::intersection(&self.band, &grow(&self.room, -leave, tolerance))
        } else {
            self.band.clone()
        }
    }

    /// What its laps cut, as a slot.
    pub(super) fn slots(&self, recipe: &Recipe) -> MultiPolygon {
        let Recipe {
            radius,
            leave,
            allowance,
            tolerance,
            ..
        } = *recipe;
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
