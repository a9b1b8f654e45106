//! The ways of cutting a region that are planned and timed against each other. Their number follows from the settings alone.

use crate::job::{Effort, Recipe};

#[derive(Clone, Copy)]
pub(crate) struct Way {
    /// Whether it cuts on the way back too, and how much of a return's lost time it counts against one.
    pub returns: Option<f64>,
    /// Whether passes turn back as soon as they meet a wall, and a last lap takes the scallops.
    pub laps_walls: bool,
    /// Opens it by slots, along the part of its axis whose clearance grows no faster than this.
    pub slots: Option<f64>,
    /// Over the recipe's minimum radius.
    pub exits: f64,
    /// Whether it enters at the end of the widest part where it would do so in the middle, and the reverse.
    pub is_contrary: bool,
    /// Whether other wide places get a spiral too, where that seems to pay.
    pub has_more_spirals: bool,
}

impl Way {
    pub const PLAIN: Self = Self {
        returns: None,
        laps_walls: false,
        slots: None,
        exits: 1.0,
        is_contrary: false,
        has_more_spirals: true,
    };

    /// Those for a region that has had so many `repairs`. Fronts that meet are the hardest to steer by, so it has fewer.
    pub fn after(repairs: usize, recipe: &Recipe) -> Vec<Self> {
        let one_spiral = |way: Self| Self {
            has_more_spirals: false,
            ..way
        };
        match repairs {
            0 => Self::all(recipe),
            1 => Self::all(recipe).into_iter().map(one_spiral).collect(),
            _ => vec![one_spiral(Self::PLAIN)],
        }
    }

    /// The first is the plain one, which the others must beat.
    pub fn all(recipe: &Recipe) -> Vec<Self> {
        let path = &recipe.path;
        if !recipe.holds_engagement() {
            return vec![Self::PLAIN];
        }
        // The clearance grows by the cosine of half the angle between a point's two nearest walls: 100°, 140° and 60°.
        let slopes: &[f64] = if path.effort == Effort::Quick {
            &[0.64]
        } else {
            &[0.64, 0.34, 0.87]
        };
        let mut ways = vec![Self::PLAIN];
        ways.extend(
            slopes
                .iter()
                .filter(|_| path.slot_clearing)
                .map(|&slope| Self {
                    slots: Some(slope),
                    ..Self::PLAIN
                }),
        );
        let with_returns = |way: Self| {
            // With no returns to save, another spiral only costs.
            let way = Self {
                has_more_spirals: false,
                ..way
            };
            let short_turns = Self {
                laps_walls: true,
                ..way
            };
            let choices = [
                (short_turns, 1.0),
                (way, 1.0),
                (short_turns, 0.0),
                (way, 2.5),
            ];
            let count = if way.slots.is_some() || path.effort == Effort::Quick {
                1
            } else {
                choices.len()
            };
            choices
                .into_iter()
                .take(count)
                .map(|(way, return_penalty)| Self {
                    returns: Some(return_penalty),
                    ..way
                })
        };
        ways.extend(
            ways.clone()
                .into_iter()
                .filter(|_| path.both_ways)
                .flat_map(with_returns),
        );
        if path.effort == Effort::Thorough {
            let exits: &[f64] = if path.min_radius.is_some() {
                &[1.0]
            } else {
                &[1.0, 0.6, 1.7]
            };
            let varied = |way: Self| {
                let entries = [false, true]
                    .into_iter()
                    .filter(move |is_contrary| !is_contrary || way.slots.is_none());
                entries.flat_map(move |is_contrary| {
                    exits.iter().map(move |&exits| Self {
                        exits,
                        is_contrary,
                        ..way
                    })
                })
            };
            ways = ways.into_iter().flat_map(varied).collect();
            ways.push(Self {
                has_more_spirals: false,
                ..Self::PLAIN
            });
        }
        ways
    }
}
