//! The places where the check has failed a plan, at which the next one takes more care.

use super::Recipe;
use crate::geometry::{Boundary, MultiPolygon, Segment};
use kurbo::Point;
use std::collections::BTreeSet;

/// Each repair of a region lowers the engagement that is aimed at there by this share.
const CAUTION: f64 = 0.03;
/// Stock that a region leaves lies within this many tool radii of where the tool's centre goes.
const REACH: f64 = 1.2;

#[derive(Clone, Copy)]
pub(crate) struct Repair {
    pub at: Point,
    /// None if it may be the fault of any level.
    pub z: Option<f64>,
    pub is_a_plunge: bool,
    /// Which check found it, from 1.
    pub round: u8,
}

impl Recipe<'_> {
    /// Has the next plan take more care at one more place.
    pub fn add_repair(&mut self, repair: Repair) {
        let aim = (1.0 - CAUTION * f64::from(repair.round)) * self.aim;
        self.allowance = self.allowance.min(self.most_allowance(aim));
        self.repairs.push(repair);
    }

    /// Where a check has found a fault that no lighter cut would mend on a surface.
    pub fn places_hit(&self) -> impl Iterator<Item = Point> {
        self.repairs
            .iter()
            .filter(|repair| repair.z.is_none())
            .map(|repair| repair.at)
    }

    /// How many checks have failed the region of `centres`, between `top` and `floor`.
    pub fn repairs_of(&self, centres: &MultiPolygon, top: f64, floor: f64) -> usize {
        let region = std::cell::LazyCell::new(|| Boundary::new(centres));
        let mut rounds = BTreeSet::new();
        for repair in &self.repairs {
            let is_on_its_level = repair
                .z
                .is_none_or(|z| (floor..top).contains(&(z + self.precision.unit)));
            if is_on_its_level && region.clearance(repair.at) > -REACH * self.radius {
                rounds.insert(repair.round);
            }
        }
        rounds.len()
    }

    /// The same for a region that has had so many `repairs`.
    pub fn eased(&self, repairs: usize) -> Self {
        let share = 1.0 - CAUTION * repairs as f64;
        let return_engagement = self.return_engagement.map(|angle| share * angle);
        Self {
            aim: share * self.aim,
            return_engagement,
            ..self.clone()
        }
    }

    /// Coming down from a lift, the tool can graze a sliver that a level link would only brush.
    pub fn may_lift(&self, link: &[Segment]) -> bool {
        let mut plunges = self.repairs.iter().filter(|repair| repair.is_a_plunge);
        !plunges.any(|plunge| {
            link.iter()
                .any(|piece| piece.is_within(plunge.at, self.radius))
        })
    }
}
