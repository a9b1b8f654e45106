//! Cuts at full width, in shallow passes that are each entered by a ramp or from an earlier slot.

use super::writer::{Level, Writer};
use crate::cutting::Limit;
use crate::engagement::Contact;
use crate::geometry::{Segment, flat, length_of, reversed};
use crate::job::Recipe;
use crate::planner::route::Trail;
use crate::program::toolpath::Role;
use std::f64::consts::PI;

/// A piece of a ramp that is shorter than this many tool radii is level, since rounding can tilt it any way.
const SPECK: f64 = 0.03;

impl Writer<'_> {
    /// The feed of a cut at full width, `depth` deep, that goes down by `slope`.
    pub fn slot_feed(&self, depth: f64, slope: f64) -> f64 {
        let Recipe { feeds, radius, .. } = self.recipe;
        let section = 2.0 * radius * depth + PI * radius * radius * slope;
        let feed = feeds
            .chip
            .min(feeds.nominal)
            .min(self.recipe.removal_rate() / section);
        feeds
            .within_effort((feed, Limit::Load), &Contact::straight(PI), depth)
            .0
    }

    pub(super) fn slot(&mut self, trail: &Trail, level: &Level) {
        let recipe = self.recipe;
        let count = recipe.slot_passes(level.top - level.floor);
        let depth = (level.top - level.floor) / count as f64;
        let is_backwards = |pass: usize| !trail.is_closed && (count - pass).is_multiple_of(2);
        let ways = [trail.path.clone(), reversed(&trail.path)];
        let start = ways[usize::from(is_backwards(0))][0].start.at;
        self.descend(
            start,
            self.way_down_to(start, level),
            level.top,
            self.ramp_start(level.top),
        );
        let feed = self.slot_feed(depth + self.fillet(level.top) / 5.0, 0.0);
        for pass in 0..count {
            let floor = level.floor + depth * (count - 1 - pass) as f64;
            let end = usize::from(is_backwards(pass));
            if trail.open_ends[end] {
                self.feed(flat(self.position()), floor, Role::Plunge);
            } else {
                self.ramp_out_and_back(&ways[end], floor, depth);
            }
            ways[end]
                .iter()
                .for_each(|piece| self.follow(piece, floor, Role::Slot, feed));
        }
    }

    /// Goes down to `floor`, out along `path` and back to its start, through material that is `depth` deep.
    pub fn ramp_out_and_back(&mut self, path: &[Segment], floor: f64, depth: f64) {
        let recipe = self.recipe;
        let speck = SPECK * recipe.radius;
        let run_of = |piece: &Segment| {
            if piece.length > speck {
                piece.length
            } else {
                0.0
            }
        };
        let block = path
            .iter()
            .map(|piece| recipe.precision.shortest_block(piece).max(speck))
            .fold(recipe.radius, f64::min);
        let steepest = recipe.entry.ramp_angle.to_radians().tan();
        let slope = (steepest - recipe.precision.unit / block).max(0.5 * steepest);

        let drop = self.position()[2] - floor;
        let mut left = (drop / slope / 2.0).max(2.0 * speck);
        let mut out = Vec::new();
        for piece in path {
            if left > 0.0 {
                out.push(piece.part(0.0, piece.length.min(left.max(2.0 * speck))));
                left -= run_of(&out[out.len() - 1]);
            }
        }
        // A track made only of specks sinks along them all, gently.
        let is_all_specks = out.iter().map(run_of).sum::<f64>() < length_of(&out) / 4.0;
        let run_of = |piece: &Segment| {
            if is_all_specks {
                piece.length
            } else {
                run_of(piece)
            }
        };
        let run = 2.0 * out.iter().map(run_of).sum::<f64>();
        let turns = (drop / (if is_all_specks { 0.5 * slope } else { slope } * run) - 1e-6)
            .ceil()
            .max(1.0);
        let slope = drop / (turns * run);
        let most = recipe.ramp_feed.unwrap_or(f64::MAX);
        // On its first way out, it is at most half as deep.
        let feeds = [0.5, 1.0].map(|share| {
            self.slot_feed(depth.min(share * drop / turns), slope)
                .min(most)
        });

        let back = reversed(&out);
        let mut to_go = turns * run;
        for (index, piece) in (0..turns as usize)
            .flat_map(|_| out.iter().chain(&back))
            .enumerate()
        {
            to_go -= run_of(piece);
            let z = if to_go < 1e-9 {
                floor
            } else {
                floor + slope * to_go
            };
            self.follow(piece, z, Role::Ramp, feeds[usize::from(index >= out.len())]);
        }
    }
}
