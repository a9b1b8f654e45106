//! Where a profile leaves tabs.

use super::Profile;
use super::band::Track;
use crate::geometry::{Boundary, Polygon, Pose, Segment, region};
use crate::job::{CHIP, Recipe, word_of_holding};
use crate::operations::{Checked, Operation, Shop};
use crate::support::error::Error;
use geo::Area;
use kurbo::Point;
use ordered_float::OrderedFloat;
use std::any::Any;

const USUAL_COUNT: u32 = 4;
/// The default height: this share of the depth, and no more than this, mm.
const HEIGHT_SHARE: f64 = 0.25;
const USUAL_HEIGHT: f64 = 1.5;
/// Places tried for a tab, to each tool diameter of its track.
const PLACES_PER_DIAMETER: f64 = 8.0;
/// A tab slides by up to this share of the spacing, to get away from corners.
const SLIDE: f64 = 0.45;

/// A track repeats an earlier profile if this share of it lies in that one's band.
const REPEATED: f64 = 0.9;

/// Gives `profile` its tabs across `tracks`, which lie in a band of `width`.
///
/// It keeps those of earlier profiles, and puts no more where they have left nothing to make one of.
pub(super) fn lay_out(
    profile: &mut Profile,
    tracks: &[Track],
    width: f64,
    operation: &Operation,
    recipe: &mut Recipe,
    shop: Shop,
) -> Result<(), Error> {
    let (asked, tool, workpiece) = (
        &operation.own.profile,
        operation.tool.diameter,
        shop.workpiece,
    );
    let (number, skin) = (operation.holding.tabs, operation.holding.skin);
    let length = asked.tab_width.unwrap_or(tool);
    let base = workpiece
        .bottom
        .unwrap_or(f64::MIN)
        .max(recipe.floor - skin);
    let top = base
        + asked
            .tab_height
            .unwrap_or((HEIGHT_SHARE * (recipe.top - base)).min(USUAL_HEIGHT));
    let is_asked = number.is_some() || asked.tab_spacing.is_some() || !asked.tab_points.is_empty();
    let goes_through = skin == 0.0
        && workpiece
            .bottom
            .is_none_or(|bottom| recipe.floor <= bottom + 1e-3);
    let is_needed = goes_through && !workpiece.held_below;
    let mut rounds: Vec<Round> = tracks
        .iter()
        .map(|track| Round::new(track, tool / PLACES_PER_DIAMETER))
        .collect();
    keep_earlier(profile, &mut rounds, top, recipe, shop.earlier);
    let mut tabbed_core = None;
    let kept = profile.tab_places.len();
    for &point in &asked.tab_points {
        let missing = || {
            Error::parameter(
                "tab-at",
                say!("no_outline", "no outline passes near {}", point),
            )
        };
        let (round, pose) = nearest(&rounds, point, width + tool).ok_or_else(missing)?;
        profile.tab_places.push((pose, length));
        rounds[round].has_tabs = true;
    }
    for (track, round) in tracks.iter().zip(&rounds) {
        let by_spacing = asked
            .tab_spacing
            .map(|spacing| ((round.length() / spacing).ceil() as u32).max(2));
        // Between two tabs, the tool needs room to go down and to ramp.
        let most = (round.length() / (length + 2.0 * width)) as u32;
        let has_a_core = || {
            let half = asked.channel_width.unwrap_or(tool) / 2.0;
            region::grow(&region::filled(&track.ring), -half, recipe.tolerance).unsigned_area()
                > CHIP / 4.0
        };
        let count = match number.or(by_spacing) {
            _ if !track.is_round_a_part && !has_a_core() => 0,
            _ if round.is_cut_already && (round.has_tabs || !is_asked) => 0,
            Some(count) => count,
            None if is_needed && !round.has_tabs => USUAL_COUNT.min(most),
            None => 0,
        };
        if count > most && track.is_round_a_part {
            let problem = say!(
                "no_room",
                "the outline at {} has room for {} tabs, not {}",
                round.places[0].at,
                most.to_string(),
                count.to_string()
            );
            return Err(Error::parameter("tabs", problem));
        }
        // Across a small window, a tab blocks the far side too.
        let mut choices = (1..=count.min(most))
            .rev()
            .map(|count| round.spread(count, length + 2.0 * tool));
        let places = choices
            .find(|places| track.is_round_a_part || round.is_left_open_by(places, length, width));
        let places = places.unwrap_or_default();
        if !is_asked && !track.is_round_a_part {
            tabbed_core = tabbed_core.or(places.first().map(|pose| pose.at));
        }
        profile
            .tab_places
            .extend(places.into_iter().map(|pose| (pose, length)));
    }
    if profile.tab_places.len() > kept {
        if !(recipe.floor + 0.005..recipe.top).contains(&top) {
            let problem = "must be more than the skin, and less than the stock's thickness";
            return Err(Error::parameter("tab-height", problem));
        }
        profile.tab_top = profile.tab_top.max(top);
    }
    if let Some(at) = tabbed_core {
        recipe.remarks.push(word_of_holding(
            say!("tabbed_core", "tabs stay on the core at {}", at),
            workpiece,
        ));
    }
    profile.tabs = region::union_of(
        profile
            .tab_places
            .iter()
            .map(|&(pose, length)| outline(pose, length, width)),
    );
    Ok(())
}

/// Gives `profile` the tabs of earlier ones that lie in its way, unless its `own` recipe is to cut them off on the same outline.
///
/// Marks the `rounds` that those have cut to below `top`.
fn keep_earlier(
    profile: &mut Profile,
    rounds: &mut [Round],
    top: f64,
    own: &Recipe,
    all: &[Checked],
) {
    let own_band = Boundary::new(&profile.band);
    for Checked { recipe, kind, .. } in all {
        let Some(earlier) = (&**kind as &dyn Any).downcast_ref::<Profile>() else {
            continue;
        };
        let band = Boundary::new(&earlier.band);
        let mut is_repeated = false;
        for round in rounds.iter_mut() {
            let within = round.places.iter().filter(|pose| {
                band.clearance(pose.at) > -round.spacing * PLACES_PER_DIAMETER / 2.0
            });
            if within.count() as f64 > REPEATED * round.places.len() as f64 {
                is_repeated = true;
                round.is_cut_already |= recipe.floor < top - 1e-3;
            }
        }
        if (own.may_set_free && is_repeated) || earlier.tab_top < own.floor + 0.005 {
            continue;
        }
        for &(pose, length) in &earlier.tab_places {
            let is_known = profile
                .tab_places
                .iter()
                .any(|(other, _)| other.at.distance(pose.at) < length / 2.0);
            if is_known || own_band.clearance(pose.at) < -recipe.radius {
                continue;
            }
            let Some((round, near)) = nearest(rounds, pose.at, f64::MAX) else {
                continue;
            };
            // Across this profile's own band, and in line with the old tab.
            profile.tab_places.push((
                Pose::new(pose.beside(pose.local(near.at).y), pose.heading),
                length,
            ));
            profile.tab_top = profile.tab_top.max(earlier.tab_top.min(own.top));
            rounds[round].has_tabs |= is_repeated;
        }
    }
}

/// A tab of `length` across a band of `width`.
fn outline(pose: Pose, length: f64, width: f64) -> Polygon {
    let corner = |(ahead, left): (f64, f64)| {
        region::coord(pose.beside(left * 0.7 * width) + pose.heading * (ahead * length / 2.0))
    };
    Polygon::new(
        [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)]
            .map(corner)
            .into_iter()
            .collect(),
        Vec::new(),
    )
}

/// The round that passes nearest to `point`, if that is `within` reach, and the place on it.
fn nearest(rounds: &[Round], point: Point, within: f64) -> Option<(usize, Pose)> {
    let places = rounds
        .iter()
        .enumerate()
        .flat_map(|(index, round)| round.places.iter().map(move |pose| (index, pose)));
    let (index, pose) = places.min_by_key(|(_, pose)| OrderedFloat(pose.at.distance(point)))?;
    let slide = pose
        .local(point)
        .x
        .clamp(-rounds[index].spacing, rounds[index].spacing);
    (pose.at.distance(point) < within).then(|| (index, pose.advanced(0.0, slide)))
}

/// Evenly spaced places round a track.
struct Round {
    places: Vec<Pose>,
    spacing: f64,
    /// Whether it has tabs that are placed by the user or by an earlier profile.
    has_tabs: bool,
    /// Whether an earlier profile has cut it to below where a new tab would reach.
    is_cut_already: bool,
}

impl Round {
    fn new(track: &Track, most_spacing: f64) -> Self {
        let edges = track.ring.lines().filter(|line| line.start != line.end);
        let edges: Vec<Segment> = edges
            .map(|line| Segment::line(region::point(line.start), region::point(line.end)))
            .collect();
        let length: f64 = edges.iter().map(|edge| edge.length).sum();
        let spacing = length / (length / most_spacing).ceil();
        let (mut places, mut ahead) = (Vec::new(), spacing / 2.0);
        for edge in edges {
            while ahead < edge.length {
                places.push(edge.pose_at(ahead));
                ahead += spacing;
            }
            ahead -= edge.length;
        }
        Self {
            places,
            spacing,
            has_tabs: false,
            is_cut_already: false,
        }
    }

    fn length(&self) -> f64 {
        self.spacing * self.places.len() as f64
    }

    /// Whether the tool can get down between tabs of `length` at `places`, in a band of `width`.
    fn is_left_open_by(&self, places: &[Pose], length: f64, width: f64) -> bool {
        let tabs = Boundary::new(&region::union_of(
            places.iter().map(|&pose| outline(pose, length, width)),
        ));
        let open = self
            .places
            .iter()
            .filter(|pose| tabs.clearance(pose.at) < -width / 2.0);
        open.count() as f64 * self.spacing
            > (places.len() as f64 * width / 2.0).min(self.length() / 3.0)
    }

    /// `count` places, about evenly apart, where the track is straightest over `window`.
    fn spread(&self, count: u32, window: f64) -> Vec<Pose> {
        let total = self.places.len() as i64;
        let at = |index: i64| self.places[index.rem_euclid(total) as usize];
        let reach = (window / self.spacing / 2.0).ceil() as i64;
        let turning = |middle: i64| {
            (middle - reach..middle + reach)
                .map(|index| at(index).turn_to(at(index + 1).heading).abs())
                .sum::<f64>()
        };
        let turns: Vec<f64> = (0..if count > 0 { total } else { 0 })
            .map(turning)
            .collect();
        let apart = total as f64 / f64::from(count);
        let slide = ((SLIDE * apart) as i64)
            .min(apart as i64 / 2 - reach)
            .max(0);
        // Sliding by the whole spacing is as bad as a tenth of a radian.
        let best_near = |even: i64| {
            let cost = |index: i64| {
                turns[index.rem_euclid(total) as usize] + 0.1 * (index - even).abs() as f64 / apart
            };
            (even - slide..=even + slide)
                .map(|index| (OrderedFloat(cost(index)), index))
                .min()
                .unwrap_or_default()
        };
        let from = |first: f64| {
            (0..count).map(move |tab| best_near((apart * (first + f64::from(tab))) as i64))
        };
        let starts = (0..8).map(|eighth| f64::from(eighth) / 8.0);
        let best = starts
            .min_by_key(|&first| from(first).map(|(cost, _)| cost).sum::<OrderedFloat<f64>>());
        from(best.unwrap_or_default())
            .map(|(_, index)| at(index))
            .collect()
    }
}
