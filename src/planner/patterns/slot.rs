//! The circular and cycloid patterns for a straight slot, at the largest step that holds the engagement.

use super::tracer::Tracer;
use crate::geometry::{Pose, Segment, fit_arcs, region};
use crate::job::{Recipe, Slot, SlotPattern};
use crate::planner::adaptive::clearing::{self, Entries};
use crate::planner::linking::site::Site;
use crate::planner::route::{Route, Step};
use crate::planner::stock::Stock;
use crate::program::toolpath::Role;
use crate::support::error::Error;
use crate::support::monitor::Progress;
use kurbo::{Point, Vec2};
use std::f64::consts::{PI, TAU};

/// Halvings in the search for the step.
const SEARCH_ROUNDS: usize = 14;
/// Loops cut in each trial. The contact repeats from the second on.
const TRIAL_LOOPS: usize = 4;
const POSES_PER_LOOP: usize = 96;

pub(crate) fn clear(
    slot: Slot,
    site: &Site,
    stock: &mut Stock,
    recipe: &Recipe,
    progress: &Progress,
) -> Result<Route, Error> {
    let circle =
        slot.width / 2.0 - recipe.radius - recipe.leave - recipe.allowance - recipe.tolerance / 2.0;
    let pattern = Pattern {
        kind: slot.pattern,
        circle,
        tolerance: recipe.tolerance / 4.0,
    };
    // The first circle is opened by a spiral, whichever pattern follows.
    let first = region::capsule(Point::ZERO, Point::ZERO, circle, recipe.tolerance / 8.0);
    let entries = Entries::by_helix(recipe.helix_radius, &[Point::ZERO]);
    let mut route = clearing::clear(
        &Site::new(&first, site.style),
        stock,
        None,
        entries,
        progress,
    )?;

    let (mut good, mut bad) = (0.0, 2.0 * recipe.stepover);
    for _ in 0..SEARCH_ROUNDS {
        let step = (good + bad) / 2.0;
        *if pattern.peak(step, site, recipe)? <= recipe.aim {
            &mut good
        } else {
            &mut bad
        } = step;
    }
    let loops = (slot.length / good.max(1e-4 * recipe.radius)).ceil();
    let mut path = pattern.loops(slot.length / loops, loops as usize);
    // The loops leave scallops: on the far wall, and with a cycloid on both.
    let (end, start) = (pattern.foot(slot.length), pattern.foot(0.0));
    path.extend(Segment::arcs(end, circle.recip(), PI * circle));
    path.push(Segment::line(
        end.beside(2.0 * circle),
        start.beside(2.0 * circle),
    ));
    if slot.pattern == SlotPattern::Cycloid {
        path.extend(Segment::arcs(
            Pose::new(start.beside(2.0 * circle), -start.heading),
            circle.recip(),
            PI * circle,
        ));
        path.push(Segment::line(start.at, end.at));
    }
    let mut tracer = Tracer {
        site,
        stock,
        route: &mut route,
        helix_radius: recipe.helix_radius,
        progress,
    };
    tracer.enter(&path, 8.0 * recipe.tolerance, Role::Cut)?;
    tracer.follow(path, Role::Cut)?;
    tracer.stock.end_cut();
    Ok(route)
}

struct Pattern {
    kind: SlotPattern,
    circle: f64,
    tolerance: f64,
}

impl Pattern {
    /// Where a loop about (`x`, 0) starts.
    fn foot(&self, x: f64) -> Pose {
        Pose::new(Point::new(x, -self.circle), Vec2::new(1.0, 0.0))
    }

    fn loops(&self, step: f64, count: usize) -> Vec<Segment> {
        let mut path = Vec::new();
        for x in (0..count).map(|index| index as f64 * step) {
            if self.kind == SlotPattern::Circular {
                path.push(Segment::line(self.foot(x).at, self.foot(x + step).at));
                path.extend(Segment::arcs(
                    self.foot(x + step),
                    self.circle.recip(),
                    TAU * self.circle,
                ));
                continue;
            }
            let pose = |index: usize| {
                let share = index as f64 / POSES_PER_LOOP as f64;
                let tangent = Vec2::from_angle(TAU * share);
                let at = Point::new(x + step * share, 0.0) - tangent.turn_90() * self.circle;
                Pose::new(
                    at,
                    (tangent * (TAU * self.circle) + Vec2::new(step, 0.0)).normalize(),
                )
            };
            let poses: Vec<Pose> = (0..=POSES_PER_LOOP).map(pose).collect();
            let fits =
                |arc: &Segment, index: usize| arc.side_of(poses[index].at).abs() < self.tolerance;
            fit_arcs(&poses, 0.0, fits, &mut path);
        }
        path
    }

    /// The peak engagement at `step`, radians.
    fn peak(&self, step: f64, site: &Site, recipe: &Recipe) -> Result<f64, Error> {
        let air = region::capsule(
            Point::ZERO,
            Point::ZERO,
            self.circle + recipe.radius,
            recipe.tolerance / 40.0,
        );
        let bounds = region::bounds(&air).inflate(TRIAL_LOOPS as f64 * step, 0.0);
        let (mut stock, mut route) = (
            Stock::new(bounds, recipe.radius, &air.into()),
            Route::default(),
        );
        let monitor = crate::support::monitor::Monitor::new();
        let progress = &monitor.begin(crate::support::monitor::Stage::Planning, 1.0);
        let mut tracer = Tracer {
            site,
            stock: &mut stock,
            route: &mut route,
            helix_radius: 0.0,
            progress,
        };
        let fine = self
            .loops(step, TRIAL_LOOPS)
            .into_iter()
            .flat_map(|piece| piece.chunks(self.circle / 20.0));
        tracer.follow(fine, Role::Cut)?;
        let peak = |step: &Step| match step {
            Step::Cut(cut, _) => cut
                .samples
                .iter()
                .map(|sample| sample.contact.angle())
                .fold(0.0, f64::max),
            _ => 0.0,
        };
        Ok(route.steps().map(peak).fold(0.0, f64::max))
    }
}
