//! A profile cut as a slot: shallow laps, each entered by a ramp, which pass over the tabs.

use super::tour::tour;
use crate::engagement::Contact;
use crate::geometry::{Boundary, Polygon, Segment, length_of, place, region, reversed};
use crate::job::{Direction, Profile, Recipe};
use crate::planner::feeds::{RAMP_LEAD, Way, Writer};
use crate::planner::walls::{WallPoint, Walls};
use crate::planner::{Cleared, Cutting, Tally, Work};
use crate::program::block::flat;
use crate::program::gcode::Precision;
use crate::program::toolpath::Role;
use crate::setup::Workpiece;
use crate::support::error::Error;
use crate::support::monitor::Progress;
use std::cmp::Reverse;
use std::collections::BTreeMap;

// Lengths here are in tool radii.
/// A track or a gap between tabs that is shorter leaves no room to ramp.
const SHORTEST: f64 = 0.3;
/// A finishing lap slows this far before a corner, where the allowance wraps round the tool.
const BEFORE_A_CORNER: f64 = 1.5;

pub(crate) struct Slots<'a> {
    profile: &'a Profile,
    recipe: &'a Recipe<'a>,
    workpiece: &'a Workpiece,
    earlier: Vec<Cleared>,
    laps: Vec<Lap>,
    warnings: Vec<String>,
}

/// A closed track, in the order of cutting.
#[derive(Clone)]
struct Lap {
    stretches: Vec<Stretch>,
    is_finishing: bool,
}

/// From one tab to the next, and on over that.
#[derive(Clone)]
struct Stretch {
    gap: Vec<Segment>,
    tab: Vec<Segment>,
}

fn toured(laps: Vec<Lap>) -> Vec<Lap> {
    let starts: Vec<_> = laps.iter().map(|lap| lap.stretches[0].gap[0].start.at).collect();
    tour(&starts).into_iter().map(|index| laps[index].clone()).collect()
}

impl<'a> Slots<'a> {
    pub fn new(
        profile: &'a Profile,
        recipe: &'a Recipe,
        workpiece: &'a Workpiece,
        earlier: Vec<Cleared>,
    ) -> Result<Self, Error> {
        let tabs = Boundary::new(&profile.tabs);
        let goes_through = recipe.through(workpiece).is_some();
        let mut laps: BTreeMap<_, Vec<Lap>> = BTreeMap::new();
        let passes = [Some((recipe.allowance, false)), (recipe.allowance > 0.0).then_some((0.0, true))];
        for (allowance, is_finishing) in passes.into_iter().flatten() {
            let distance = recipe.radius + recipe.leave + allowance + recipe.tolerance / 3.0;
            for track in profile.tracks(distance, recipe.tolerance / 3.0) {
                let ring = Polygon::new(track.ring, Vec::new());
                let Some(lap) = Lap::new(&ring, &tabs, recipe, is_finishing) else { continue };
                if is_finishing && track.is_round_a_part && goes_through && lap.stretches[0].tab.is_empty() {
                    return Err(Error::parameter("finish", "needs tabs or a skin, or the part is loose by then"));
                }
                laps.entry((Reverse(track.nesting), is_finishing)).or_default().push(lap);
            }
        }
        // Only what a lap goes round can come loose by it, so that is roughed and finished first.
        let laps: Vec<Lap> = laps.into_values().flat_map(toured).collect();
        let is_cut = |band: &&Polygon| {
            laps.iter().any(|lap| geo::Contains::contains(*band, &region::coord(lap.stretches[0].gap[0].start.at)))
        };
        let too_small = |band: &Polygon| {
            format!(
                "the outline at {} is too small for the {} mm tool",
                place(region::bounds(band).center()),
                2.0 * recipe.radius
            )
        };
        let warnings = profile.band.iter().filter(|band| !is_cut(band)).map(too_small).collect();
        Ok(Self { profile, recipe, workpiece, earlier, laps, warnings })
    }

    fn cut_lap(&self, writer: &mut Writer, lap: &Lap) {
        let recipe = self.recipe;
        let whole: Vec<Segment> =
            lap.stretches.iter().flat_map(|stretch| stretch.gap.iter().chain(&stretch.tab)).copied().collect();
        let top = writer.ground_under(&whole, self.workpiece.top).map_or(self.workpiece.top, |(z, _)| z);
        if top < recipe.floor() + 1e-3 {
            return;
        }
        let has_tabs = !lap.stretches[0].tab.is_empty();
        let tab_top = if has_tabs { self.profile.tab_top.min(top) } else { recipe.floor() };
        let lead = RAMP_LEAD.min(recipe.feed_height);
        writer.descend(whole[0].start.at, Way::Fed, top, top + lead);
        let mut cutter = Cutter { writer, recipe, is_finishing: lap.is_finishing };
        for [above, floor] in self.passes(top, tab_top, lap) {
            cutter.pass(&whole, above, floor);
        }
        for [above, floor] in self.passes(tab_top, recipe.floor(), lap) {
            for stretch in &lap.stretches {
                let writer = &mut *cutter.writer;
                writer.feed(flat(writer.position()), writer.position()[2].min(above + lead), Role::Plunge);
                cutter.pass(&stretch.gap, above, floor);
                let writer = &mut *cutter.writer;
                writer.feed(flat(writer.position()), tab_top + lead, Role::Link);
                stretch
                    .tab
                    .iter()
                    .for_each(|piece| writer.follow(piece, tab_top + lead, Role::Link, recipe.feeds.nominal));
            }
        }
        writer.leave(Way::Fed);
    }

    /// The top and the floor of each pass from `top` down to `floor`.
    fn passes(&self, top: f64, floor: f64, lap: &Lap) -> impl Iterator<Item = [f64; 2]> {
        let finishing = self.recipe.operation.levels.finish_stepdown.unwrap_or(f64::MAX).min(self.recipe.level_depth());
        let deepest = if lap.is_finishing { finishing } else { self.recipe.slot_depth() };
        let count = ((top - floor) / deepest - 1e-6).ceil().max(0.0);
        (0..count as usize).map(move |pass| [pass, pass + 1].map(|done| top + (floor - top) * done as f64 / count))
    }
}

impl Lap {
    /// None if there is no room to ramp.
    fn new(ring: &Polygon, tabs: &Boundary, recipe: &Recipe, is_finishing: bool) -> Option<Self> {
        let walls = Walls::new(ring, recipe.radius, recipe.tolerance);
        let length = Some(&walls).filter(|walls| walls.count() > 0)?.length(0);
        let at = |along: f64| WallPoint { wall: 0, along };
        let path = |from: f64, to: f64| walls.stretch(at(from), to - from).collect::<Vec<_>>();
        let room = |along: f64| -tabs.clearance(walls.pose(at(along)).at) - recipe.radius;

        let mut gaps = free_stretches(length, recipe.tolerance, room);
        gaps.retain(|[from, to]| to - from > SHORTEST * recipe.radius);
        let first = gaps.first()?[0];
        let next_start = |index: usize| gaps.get(index + 1).map_or(first + length, |gap| gap[0]);
        let stretch = |(index, &[from, to]): (usize, &[f64; 2])| Stretch {
            gap: path(from, to),
            tab: path(to, next_start(index)),
        };
        let mut stretches: Vec<Stretch> = gaps.iter().enumerate().map(stretch).collect();
        if recipe.operation.path.direction == Direction::Conventional {
            let count = stretches.len();
            let backwards = |index: usize| Stretch {
                gap: reversed(&stretches[index].gap),
                tab: reversed(&stretches[(index + count - 1) % count].tab),
            };
            stretches = (0..count).rev().map(backwards).collect();
        }
        Some(Self { stretches, is_finishing })
    }
}

/// Where `room` is positive round a closed track of `length`, to within `tolerance`. It changes no faster than the distance.
fn free_stretches(length: f64, tolerance: f64, room: impl Fn(f64) -> f64) -> Vec<[f64; 2]> {
    let mut stretches: Vec<[f64; 2]> = Vec::new();
    let (mut along, mut was_free) = (0.0, false);
    while along < length {
        let here = room(along);
        let end = (along + here).min(length);
        match stretches.last_mut().filter(|_| was_free) {
            _ if here <= 0.0 => {}
            Some(last) => last[1] = end,
            None => stretches.push([along, end]),
        }
        was_free = here > 0.0;
        along += here.abs().max(tolerance);
    }
    // The track's seam is no end.
    if let [[0.0, to], .., [_, end]] = stretches[..]
        && end == length
    {
        stretches.remove(0);
        stretches.last_mut().into_iter().for_each(|last| last[1] += to);
    }
    stretches
}

struct Cutter<'a, 'w> {
    writer: &'a mut Writer<'w>,
    recipe: &'a Recipe<'a>,
    is_finishing: bool,
}

impl Cutter<'_, '_> {
    /// Takes `path` from `above` down to `floor`. The tool is over its start.
    fn pass(&mut self, path: &[Segment], above: f64, floor: f64) {
        let depth = above - floor;
        self.writer.ramp_out_and_back(path, floor, depth);
        if !self.is_finishing {
            let feed = self.writer.slot_feed(depth, 0.0);
            return path.iter().for_each(|piece| self.writer.follow(piece, floor, Role::Slot, feed));
        }
        self.finish(path, floor, depth);
        let is_closed = path[0].start.at.distance(path[path.len() - 1].end.at) < self.recipe.tolerance;
        for _ in 0..self.recipe.operation.path.spring_passes {
            let back = if is_closed { Vec::new() } else { reversed(path) };
            back.iter()
                .chain(path)
                .for_each(|piece| self.writer.follow(piece, floor, Role::Finish, self.recipe.finish_feed));
        }
    }

    fn finish(&mut self, path: &[Segment], floor: f64, depth: f64) {
        let recipe = self.recipe;
        let contact = Contact::from_side((2.0 * recipe.allowance / recipe.radius - 1.0).min(1.0));
        let feed = recipe.feeds.allowed(&contact, depth).0.min(recipe.finish_feed).min(recipe.feeds.chip);
        let in_corners = self.writer.slot_feed(depth, 0.0).min(feed);
        let hand = if recipe.operation.path.direction == Direction::Climb { 1.0 } else { -1.0 };
        let reach = BEFORE_A_CORNER * recipe.radius;
        // Backwards, so that the way to the next corner is known. A tab's face is one too.
        let mut to_corner = 0.0;
        let mut feeds = Vec::new();
        for piece in path.iter().rev() {
            if hand * piece.curvature * recipe.radius > 1.0 {
                to_corner = -piece.length;
            }
            let fast = (to_corner + piece.length - reach).clamp(0.0, piece.length);
            feeds.extend([(piece.part(fast, piece.length), in_corners), (piece.part(0.0, fast), feed)]);
            to_corner += piece.length;
        }
        feeds.iter().rev().for_each(|(piece, feed)| self.writer.follow(piece, floor, Role::Finish, *feed));
    }
}

impl Work for Slots<'_> {
    fn recipe(&self) -> &Recipe<'_> {
        self.recipe
    }

    /// Nothing: a later tool that crosses a slot is better off not counting on it.
    fn cleared(&self) -> Vec<Cleared> {
        Vec::new()
    }

    fn tally(&self) -> Tally {
        let stretches = self.laps.iter().filter(|lap| !lap.is_finishing).flat_map(|lap| &lap.stretches);
        let Recipe { top, radius, .. } = self.recipe;
        let side = |one: &Stretch| {
            length_of(&one.gap) * (top - self.recipe.floor()) + length_of(&one.tab) * (top - self.profile.tab_top)
        };
        Tally::of_volume(2.0 * radius * stretches.map(side).sum::<f64>(), self.recipe)
    }

    fn warnings(&self) -> &[String] {
        &self.warnings
    }

    fn cut(&self, precision: Precision, progress: &Progress) -> Result<Option<Cutting>, Error> {
        let mut writer = Writer::new(self.recipe, self.workpiece, &self.earlier, precision);
        for lap in &self.laps {
            self.cut_lap(&mut writer, lap);
            progress.advance(0.0)?;
        }
        Ok(writer.finish().map(|section| Cutting { section, highest: self.recipe.top }))
    }
}
