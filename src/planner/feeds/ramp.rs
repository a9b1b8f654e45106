//! The slope and the feed of a descent round a closed track.

use super::RAMP_LEAD;
use crate::cutting::Limit;
use crate::engagement::Contact;
use crate::geometry::{Pose, Segment, length_of};
use crate::job::Recipe;
use kurbo::{Point, Vec2};
use std::f64::consts::{PI, TAU};

/// Each block of a ramp goes down by at least this many of the program's last digits, so that none is level.
const LEAST_DROP: f64 = 3.0;
/// An oval is at most this many laps of the helix long, and one lap of it takes at most this share of the depth.
const LONGEST_LAP: f64 = 2.0;
const DEEPEST_LAP: f64 = 1.0 / 3.0;
/// The last lap goes down by at most this many tool radii, since the level lap takes what it leaves at full width.
const THICKEST_WEDGE: f64 = 0.49;
/// A ramp is charged this share more than its time, since it wears the tool's tip.
const WEAR: f64 = 0.3;

pub(super) struct Ramp {
    /// The drop for each unit of travel.
    pub slope: f64,
    /// mm/min.
    pub feed: f64,
}

impl Ramp {
    /// The steepest ramp down `depth` that keeps within the nominal chip and removal rate.
    pub fn new(track: &[Segment], depth: f64, recipe: &Recipe) -> Self {
        let Self { slope, feed } = Self::without_limits_on_effort(track, depth, recipe);
        let drop = slope * length_of(track);
        Self {
            slope,
            feed: recipe
                .feeds
                .within_effort((feed, Limit::Ramp), &Contact::straight(PI), drop)
                .0,
        }
    }

    fn without_limits_on_effort(track: &[Segment], depth: f64, recipe: &Recipe) -> Self {
        let (lap, precision) = (length_of(track), recipe.precision);
        let steepest = recipe.entry.ramp_angle.to_radians().tan();
        // Rounding moves each end of a block, so a short one needs some slope in hand.
        let block = track
            .iter()
            .map(|piece| precision.shortest_block(piece))
            .fold(f64::MAX, f64::min);
        let steepest = (steepest - precision.unit / block).max(0.5 * steepest);
        // At least one whole lap is in material, so the level lap meets only the ramp's own floor.
        let steepest = steepest.min(depth / lap);

        let wanted = wanted_feed(recipe);
        let reached = wanted.min(60.0 * recipe.motion.turning_speed(loosest_curvature(track)));
        // The rate of sinking at which the ramp removes as much as the nominal cut, mm/min.
        let sinking = recipe.removal_rate() / swept_area(track, lap, recipe.radius);
        let slope = (sinking / reached)
            .max(LEAST_DROP * precision.unit / block)
            .min(steepest);
        Self {
            slope,
            feed: wanted.min(sinking / slope),
        }
    }

    /// The slope of the last lap round `track`.
    pub fn last_slope(&self, track: &[Segment], radius: f64) -> f64 {
        self.slope.min(THICKEST_WEDGE * radius / length_of(track))
    }
}

/// The length of lap, mm, on which the steepest ramp down `depth` reaches the nominal removal rate; at least the helix's.
pub(crate) fn best_lap(recipe: &Recipe, depth: f64) -> f64 {
    let helix = TAU * recipe.helix_radius;
    // A model may need an entry in each cavity of each tier, so its cuts at full width stay as short as they can be.
    if recipe.entry.helix_diameter.is_some() || recipe.model.is_some() {
        return helix;
    }
    let drop = recipe.removal_rate() / (2.0 * recipe.radius * wanted_feed(recipe));
    let slope = recipe.entry.ramp_angle.to_radians().tan();
    (drop.min(DEEPEST_LAP * depth) / slope).clamp(helix, LONGEST_LAP * helix)
}

/// The seconds that a helix down `depth` is charged, beyond those that a pass would need for the same area.
pub(crate) fn helix_price(recipe: &Recipe, depth: f64) -> f64 {
    let (curvature, lap) = (recipe.helix_radius.recip(), TAU * recipe.helix_radius);
    let track: Vec<Segment> =
        Segment::arcs(Pose::new(Point::ZERO, Vec2::new(1.0, 0.0)), curvature, lap).collect();
    // A limit on force or power slows the passes too, and must not change the path.
    let Ramp { slope, feed } = Ramp::without_limits_on_effort(&track, depth, recipe);
    let speed = (feed / 60.0).min(recipe.motion.turning_speed(curvature));
    let ramping = ((depth + RAMP_LEAD) / slope + lap) / speed;
    let area_rate = (recipe.stepover * recipe.feeds.nominal).min(recipe.removal_rate() / depth);
    let passing = 60.0 * swept_area(&track, lap, recipe.radius) / area_rate;
    (1.0 + WEAR) * ramping - passing
}

/// mm/min.
fn wanted_feed(recipe: &Recipe) -> f64 {
    recipe
        .ramp_feed
        .unwrap_or(recipe.feeds.chip.min(recipe.feeds.nominal))
}

fn loosest_curvature(track: &[Segment]) -> f64 {
    track
        .iter()
        .map(|piece| piece.curvature.abs())
        .fold(f64::MAX, f64::min)
}

/// The area that the ramp's rate of sinking is multiplied by to give its highest removal rate, mm².
fn swept_area(track: &[Segment], lap: f64, radius: f64) -> f64 {
    let is_circle = track
        .iter()
        .all(|piece| (piece.curvature.abs() * lap - TAU).abs() < 1e-6);
    match is_circle {
        true if lap < TAU * radius => PI * (radius + lap / TAU).powi(2),
        true => 2.0 * radius * lap,
        // At the end of a leg, an oval or a to-and-fro ramp is a whole lap's drop deep. Where its legs overlap, the tip cuts too.
        false => {
            2.0 * radius * lap + PI * radius * radius * (1.0 - half_width(track) / radius).max(0.0)
        }
    }
}

/// The radius of an oval's ends; zero for a track that goes to and fro.
fn half_width(track: &[Segment]) -> f64 {
    let goes_round = track.iter().map(Segment::turn).sum::<f64>().abs() > PI;
    let tightest = track
        .iter()
        .map(|piece| piece.curvature.abs())
        .fold(0.0, f64::max);
    if goes_round { tightest.recip() } else { 0.0 }
}
