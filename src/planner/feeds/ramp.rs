//! The slope and the feed of a descent round a closed track.

use crate::cutting::Limit;
use crate::engagement::Contact;
use crate::geometry::Segment;
use crate::job::Recipe;
use crate::program::gcode::Precision;
use std::f64::consts::{PI, TAU};

/// Each block of a ramp goes down by at least this many of the program's last digits, so that none is level.
const LEAST_DROP: f64 = 3.0;

pub(super) struct Ramp {
    /// The drop for each unit of travel.
    pub slope: f64,
    /// mm/min.
    pub feed: f64,
}

impl Ramp {
    /// The steepest ramp down `depth` that keeps within the nominal chip and removal rate.
    pub fn new(track: &[Segment], depth: f64, recipe: &Recipe, precision: Precision) -> Self {
        let lap: f64 = track.iter().map(|piece| piece.length).sum();
        let steepest = recipe.operation.entry.ramp_angle.to_radians().tan();
        // Rounding moves each end of a block, so a short one needs some slope in hand.
        let block = track.iter().map(|piece| precision.shortest_block(piece)).fold(f64::MAX, f64::min);
        let steepest = (steepest - precision.unit / block).max(0.5 * steepest);
        // At least one whole lap is in material, so the level lap meets only the ramp's own floor.
        let steepest = steepest.min(depth / lap);

        let rule = &recipe.feeds;
        let wanted = recipe.ramp_feed.unwrap_or(rule.chip.min(rule.nominal));
        let reached = wanted.min(60.0 * recipe.motion.turning_speed(loosest_curvature(track)));
        // The rate of sinking at which the ramp removes as much as the nominal cut, mm/min.
        let sinking = recipe.removal_rate() / swept_area(track, lap, recipe.radius);
        let slope = (sinking / reached).max(LEAST_DROP * precision.unit / block).min(steepest);
        let feed = wanted.min(sinking / slope);
        Self { slope, feed: rule.within_effort((feed, Limit::Ramp), &Contact::straight(PI), slope * lap).0 }
    }
}

fn loosest_curvature(track: &[Segment]) -> f64 {
    track.iter().map(|piece| piece.curvature.abs()).fold(f64::MAX, f64::min)
}

/// The area that the ramp's rate of sinking is multiplied by to give its highest removal rate, mm².
fn swept_area(track: &[Segment], lap: f64, radius: f64) -> f64 {
    let is_circle = track.iter().all(|piece| (piece.curvature.abs() * lap - TAU).abs() < 1e-6);
    match is_circle {
        true if lap < TAU * radius => PI * (radius + lap / TAU).powi(2),
        true => 2.0 * radius * lap,
        // At the end of a leg, an oval or a to-and-fro ramp is a whole lap's drop deep.
        false => 2.0 * radius * lap + PI * radius * radius,
    }
}
