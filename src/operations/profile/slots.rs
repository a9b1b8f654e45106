//! A profile cut as a slot: shallow laps, each entered by a ramp, which pass over the tabs.

use super::{Profile, equal_levels, passes};
use crate::engagement::Contact;
use crate::geometry::{Boundary, LineString, Polygon, Segment, flat, length_of, region, reversed};
use crate::job::{Direction, Recipe};
use crate::planner::feeds::{RAMP_LEAD, Way, Writer};
use crate::planner::walls::{WallPoint, Walls};
use crate::planner::{InProcess, Tally, Work, tour};
use crate::program::toolpath::{Role, Section};
use crate::setup::Void;
use crate::support::diagnostic::Diagnostic;
use crate::support::error::Error;
use crate::support::monitor::Progress;
use crate::support::units::Quantity;
use ordered_float::OrderedFloat;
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
    stock: InProcess<'a>,
    laps: Vec<Lap>,
}

/// A closed track, in the order of cutting.
#[derive(Clone)]
struct Lap {
    stretches: Vec<Stretch>,
    is_finishing: bool,
    /// The Z of the highest material along it, and of the highest between its tabs.
    top: f64,
    gap_top: f64,
    /// The Z that it goes down to over its tabs, and between them.
    tab_top: f64,
    floor: f64,
}

/// From one tab to the next, and on over that.
#[derive(Clone)]
struct Stretch {
    gap: Vec<Segment>,
    tab: Vec<Segment>,
}

fn toured(laps: Vec<Lap>) -> Vec<Lap> {
    let starts: Vec<_> = laps
        .iter()
        .map(|lap| lap.stretches[0].gap[0].start.at)
        .collect();
    tour(&starts)
        .into_iter()
        .map(|index| laps[index].clone())
        .collect()
}

impl<'a> Slots<'a> {
    pub fn new(
        profile: &'a Profile,
        recipe: &'a Recipe,
        stock: InProcess<'a>,
    ) -> Result<Self, Error> {
        let (tabs, no_tabs) = (
            Boundary::new(&profile.tabs),
            Boundary::new(&region::empty()),
        );
        let mut laps: BTreeMap<_, Vec<Lap>> = BTreeMap::new();
        for (leave, is_finishing) in passes(recipe) {
            let distance = recipe.radius + leave + recipe.tolerance / 3.0;
            for track in profile.tracks(distance, recipe.tolerance / 3.0) {
                let ring = Polygon::new(track.ring, Vec::new());
                let floor = recipe.floor_at(region::point(ring.exterior()[0]));
                // Where the tool cannot get down between the tabs, it stays above them.
                let between_tabs =
                    stretches(&ring, &tabs, recipe).map(|stretches| (stretches, floor));
                let over_tabs = || {
                    Some((
                        stretches(&ring, &no_tabs, recipe)?,
                        profile.tab_top.max(floor),
                    ))
                };
                let Some((stretches, floor)) = between_tabs.or_else(over_tabs) else {
                    continue;
                };
                let lap = Lap::new(stretches, floor, is_finishing, profile, recipe, &stock)?;
                let goes_through = recipe
                    .through
                    .is_some_and(|bottom| lap.floor <= bottom + 1e-3);
                if is_finishing && track.is_round_a_part && goes_through && recipe.may_set_free {
                    return Err(Error::parameter(
                        "finish",
                        "needs tabs or a skin, or the part is loose by then",
                    ));
                }
                laps.entry((Reverse(track.nesting), is_finishing))
                    .or_default()
                    .push(lap);
            }
        }
        // Only what a lap goes round can come loose by it, so that is roughed and finished first.
        let laps = laps.into_values().flat_map(toured).collect();
        Ok(Self {
            profile,
            recipe,
            stock,
            laps,
        })
    }

    fn cut_lap(&self, writer: &mut Writer, lap: &Lap) {
        let recipe = self.recipe;
        let Lap {
            top,
            gap_top,
            tab_top,
            floor,
            ..
        } = *lap;
        if top.min(gap_top) < floor + 1e-3 && top < tab_top + 1e-3 {
            return;
        }
        let whole = whole(&lap.stretches);
        let lead = RAMP_LEAD.min(recipe.feed_height);
        writer.descend(whole[0].start.at, Way::Fed, top, top + lead);
        let mut cutter = Cutter {
            writer,
            recipe,
            is_finishing: lap.is_finishing,
        };
        for [above, floor] in self.passes(top, tab_top, lap) {
            cutter.pass(&whole, above, floor);
        }
        for [above, floor] in self.passes(gap_top, floor, lap) {
            for stretch in &lap.stretches {
                let writer = &mut *cutter.writer;
                writer.feed(
                    flat(writer.position()),
                    writer.position()[2].min(above + lead),
                    Role::Plunge,
                );
                cutter.pass(&stretch.gap, above, floor);
                let writer = &mut *cutter.writer;
                let over = self.profile.tab_top + lead;
                writer.feed(flat(writer.position()), over, Role::Link);
                stretch
                    .tab
                    .iter()
                    .for_each(|piece| writer.follow(piece, over, Role::Link, recipe.feeds.nominal));
            }
        }
        writer.leave(Way::Fed);
    }

    /// The top and the floor of each pass from `top` down to `floor`.
    fn passes(&self, top: f64, floor: f64, lap: &Lap) -> impl Iterator<Item = [f64; 2]> {
        let finishing = self
            .recipe
            .levels
            .finish_stepdown
            .unwrap_or(f64::MAX)
            .min(self.recipe.level_depth());
        let deepest = if lap.is_finishing {
            finishing
        } else {
            self.recipe.slot_depth()
        };
        equal_levels(top, floor, ((top - floor) / deepest - 1e-6).ceil())
    }
}

impl Lap {
    fn new(
        stretches: Vec<Stretch>,
        floor: f64,
        is_finishing: bool,
        profile: &Profile,
        recipe: &Recipe,
        stock: &InProcess,
    ) -> Result<Self, Error> {
        let (whole, start) = (whole(&stretches), stretches[0].gap[0].start.at);
        let highest = stock.workpiece.top;
        let height = |stock: &InProcess, path: &[Segment]| {
            stock
                .floor_under(path, recipe)
                .map_or(highest, |(z, _)| z.min(highest))
        };
        let wall = height(&stock.wide(), &whole);
        recipe.check_slot(wall - floor, start)?;
        // A finishing lap takes all of the wall, however little stands on it.
        let top = if is_finishing {
            wall
        } else {
            height(stock, &whole)
        };
        let tab_top = if stretches[0].tab.is_empty() {
            floor
        } else {
            profile.tab_top.min(top).max(floor)
        };
        let in_gaps = stretches.iter().map(|stretch| height(stock, &stretch.gap));
        let gap_top = if is_finishing {
            tab_top
        } else {
            in_gaps.fold(floor, f64::max).min(tab_top)
        };
        Ok(Self {
            stretches,
            is_finishing,
            top,
            gap_top,
            tab_top,
            floor,
        })
    }
}

fn whole(stretches: &[Stretch]) -> Vec<Segment> {
    stretches
        .iter()
        .flat_map(|stretch| stretch.gap.iter().chain(&stretch.tab))
        .copied()
        .collect()
}

/// `ring` from tab to tab, in the direction of cutting; none if there is no room to ramp.
fn stretches(ring: &Polygon, tabs: &Boundary, recipe: &Recipe) -> Option<Vec<Stretch>> {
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
    let stretches: Vec<Stretch> = gaps.iter().enumerate().map(stretch).collect();
    if recipe.path.direction == Direction::Climb {
        return Some(stretches);
    }
    let count = stretches.len();
    let backwards = |index: usize| Stretch {
        gap: reversed(&stretches[index].gap),
        tab: reversed(&stretches[(index + count - 1) % count].tab),
    };
    Some((0..count).rev().map(backwards).collect())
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
        stretches
            .last_mut()
            .into_iter()
            .for_each(|last| last[1] += to);
    }
    stretches
}

/// `path` as lines that stray from it by `tolerance` at most.
fn flattened(path: &[Segment], tolerance: f64) -> LineString {
    let chords = path.iter().flat_map(|piece| {
        piece.chunks(
            (8.0 * tolerance / piece.curvature.abs())
                .sqrt()
                .min(piece.length),
        )
    });
    std::iter::once(path[0].start.at)
        .chain(chords.map(|chord| chord.end.at))
        .map(region::coord)
        .collect()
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
            return path
                .iter()
                .for_each(|piece| self.writer.follow(piece, floor, Role::Slot, feed));
        }
        self.finish(path, floor, depth);
        let is_closed =
            path[0].start.at.distance(path[path.len() - 1].end.at) < self.recipe.tolerance;
        for _ in 0..self.recipe.path.spring_passes {
            let back = if is_closed {
                Vec::new()
            } else {
                reversed(path)
            };
            back.iter().chain(path).for_each(|piece| {
                self.writer
                    .follow(piece, floor, Role::Finish, self.recipe.finish_feed)
            });
        }
    }

    fn finish(&mut self, path: &[Segment], floor: f64, depth: f64) {
        let recipe = self.recipe;
        let contact = Contact::from_side((2.0 * recipe.allowance / recipe.radius - 1.0).min(1.0));
        let feed = recipe
            .feeds
            .allowed(&contact, depth)
            .0
            .min(recipe.finish_feed)
            .min(recipe.feeds.chip);
        let in_corners = self.writer.slot_feed(depth, 0.0).min(feed);
        let hand = if recipe.path.direction == Direction::Climb {
            1.0
        } else {
            -1.0
        };
        let reach = BEFORE_A_CORNER * recipe.radius;
        // Backwards, so that the way to the next corner is known. A tab's face is one too.
        let mut to_corner = 0.0;
        let mut feeds = Vec::new();
        for piece in path.iter().rev() {
            if hand * piece.curvature * recipe.radius > 1.0 {
                to_corner = -piece.length;
            }
            let fast = (to_corner + piece.length - reach).clamp(0.0, piece.length);
            feeds.extend([
                (piece.part(fast, piece.length), in_corners),
                (piece.part(0.0, fast), feed),
            ]);
            to_corner += piece.length;
        }
        feeds
            .iter()
            .rev()
            .for_each(|(piece, feed)| self.writer.follow(piece, floor, Role::Finish, *feed));
    }
}

impl Work for Slots<'_> {
    fn voids(&self) -> Vec<Void> {
        let Recipe {
            radius,
            tolerance,
            tool,
            ..
        } = *self.recipe;
        let mut paths: BTreeMap<_, Vec<LineString>> = BTreeMap::new();
        for lap in &self.laps {
            paths
                .entry(OrderedFloat(lap.tab_top))
                .or_default()
                .push(flattened(&whole(&lap.stretches), tolerance / 4.0));
            if lap.floor < lap.tab_top {
                let gaps = lap
                    .stretches
                    .iter()
                    .map(|stretch| flattened(&stretch.gap, tolerance / 4.0));
                paths
                    .entry(OrderedFloat(lap.floor))
                    .or_default()
                    .extend(gaps);
            }
        }
        let slot = |(floor, paths): (OrderedFloat<f64>, Vec<LineString>)| {
            // A hair wider, so that the same tool on the same track is known to fit.
            let slot = region::along(
                geo::MultiLineString(paths),
                radius + tolerance / 2.0,
                tolerance / 4.0,
            );
            Void::new(slot, floor.0 + tool.nose().height(), tolerance).narrow()
        };
        paths.into_iter().map(slot).collect()
    }

    fn tally(&self) -> Tally {
        let Recipe {
            radius,
            leave,
            tolerance,
            ..
        } = *self.recipe;
        let mut side = 0.0;
        for lap in self.laps.iter().filter(|lap| !lap.is_finishing) {
            let gaps: f64 = lap
                .stretches
                .iter()
                .map(|stretch| length_of(&stretch.gap))
                .sum();
            side += length_of(&whole(&lap.stretches)) * (lap.top - lap.tab_top).max(0.0)
                + gaps * (lap.gap_top - lap.floor);
        }
        let unreached = self.profile.out_of_reach(radius, leave, tolerance);
        Tally {
            out_of_reach: self.stock.workpiece.standing(&unreached, self.recipe.floor),
            ..Tally::of_volume(2.0 * radius * side, self.recipe)
        }
    }

    fn warnings(&self, _: &Tally) -> Vec<Diagnostic> {
        let starts: Vec<_> = self
            .laps
            .iter()
            .map(|lap| region::coord(lap.stretches[0].gap[0].start.at))
            .collect();
        let uncut = self.profile.band.iter().filter(|band| {
            !starts
                .iter()
                .any(|start| geo::Contains::contains(*band, start))
        });
        let tool = Quantity::length("tool", self.recipe.tool.diameter);
        uncut
            .map(|band| {
                say!(
                    "too_small",
                    "the outline at {} is too small for the {} tool",
                    region::bounds(band).center(),
                    tool
                )
            })
            .collect()
    }

    fn cut(&self, progress: &Progress) -> Result<Option<Section>, Error> {
        let mut writer = Writer::new(self.recipe, self.stock.clone());
        for lap in &self.laps {
            self.cut_lap(&mut writer, lap);
            progress.advance(0.0)?;
        }
        Ok(writer.finish())
    }
}
