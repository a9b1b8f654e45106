//! Joins short cuts into one arc where that hardly changes the path, since a controller needs time for each block.

use super::timed::Timed;
use crate::geometry::{Boundary, Pose, Segment};
use crate::job::Recipe;
use crate::program::toolpath::Role;

/// How far the joined arc may head off the path, as a share of the engagement.
const LEAN: f64 = 0.012;
/// How far it may stray, as a share of the geometric tolerance.
const STRAY: f64 = 0.6;
/// The next pass takes what it leaves, so it also strays by no more than this share of the stepover; and where no wall is near, by this.
const STRAY_AT_MOST: f64 = 0.006;
const STRAY_IN_THE_OPEN: f64 = 0.003;
/// A move of fewer of the program's last digits is a speck.
const SPECK: f64 = 6.0;
const MOST_PIECES: usize = 6;
/// The most that it turns, radians.
const MOST_TURN: f64 = 2.5;

/// `worth` is the minutes that a block must save by its own feed. `walls` bound the tool's centre.
pub(super) fn fused<'a>(
    mut steps: Vec<Timed<'a>>,
    recipe: &Recipe,
    worth: f64,
    walls: &Boundary,
) -> Vec<Timed<'a>> {
    join_specks(&mut steps, SPECK * recipe.precision.unit);
    // The force on a wall changes too quickly with the heading to allow any lean.
    if recipe.feeds.max_deflection.is_some() {
        return steps;
    }
    // What the last step was made of, each with its feed.
    let mut pieces: Vec<(Segment, f64)> = Vec::new();
    steps.dedup_by(|step, last| {
        let Timed::Level {
            path,
            role: role @ (Role::Cut | Role::Return),
            feed,
        } = *step
        else {
            pieces.clear();
            return false;
        };
        pieces.push((path, feed));
        if let Timed::Level {
            path,
            role: last_role,
            feed,
        } = last
            && *last_role == role
            && let Some(joined) = as_one(&pieces, recipe, worth, walls)
        {
            (*path, *feed) = joined;
            return true;
        }
        pieces.drain(..pieces.len() - 1);
        false
    });
    steps
}

/// Makes one line of each run of moves that are shorter than a `speck`, since rounding could turn those any way.
fn join_specks(steps: &mut Vec<Timed>, speck: f64) {
    steps.dedup_by(|step, last| match (step, last) {
        (
            Timed::Level {
                path: next,
                role: next_role,
                feed: next_feed,
            },
            Timed::Level { path, role, feed },
        ) if role == next_role && path.length.max(next.length) < speck => {
            (*path, *feed) = (
                Segment::line(path.start.at, next.end.at),
                feed.min(*next_feed),
            );
            true
        }
        _ => false,
    });
}

/// The arc through the ends and the middle of `pieces`, and its feed, if it can stand for them.
fn as_one(
    pieces: &[(Segment, f64)],
    recipe: &Recipe,
    worth: f64,
    walls: &Boundary,
) -> Option<(Segment, f64)> {
    let [(first, _), .., (last, _)] = pieces else {
        return None;
    };
    let feed = pieces
        .iter()
        .map(|&(_, feed)| feed)
        .fold(f64::MAX, f64::min);
    let lost: f64 = pieces
        .iter()
        .map(|(piece, own)| piece.length * (feed.recip() - own.recip()))
        .sum();
    if pieces.len() > MOST_PIECES || lost > worth {
        return None;
    }
    let arc = Segment::by_three_points(
        first.start.at,
        pieces[pieces.len() / 2].0.start.at,
        last.end.at,
    );
    let poses = |piece: &Segment| [piece.start, piece.middle(), piece.end];
    let leans = |pose: Pose| (arc.heading_at(pose.at) - pose.heading).length() >= LEAN * recipe.aim;
    let keeps_near = |piece: &Segment| {
        let stray = poses(piece)
            .into_iter()
            .map(|pose| arc.side_of(pose.at).abs())
            .fold(0.0, f64::max);
        let is_in_the_open = || !walls.is_near(piece.middle().at, piece.length / 2.0 + stray);
        stray < (STRAY * recipe.tolerance).min(STRAY_AT_MOST * recipe.stepover)
            || (stray < STRAY_IN_THE_OPEN * recipe.stepover && is_in_the_open())
    };
    let mut paths = pieces.iter().map(|(piece, _)| piece);
    let is_close = arc.turn().abs() < MOST_TURN
        && !paths.clone().flat_map(poses).any(leans)
        && paths.all(keeps_near);
    is_close.then_some((arc, feed))
}
