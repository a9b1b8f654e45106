//! A flat route with its feeds, ready to be cut at any level.

use super::clearance::{Clearance, Way};
use super::{Span, runs, usable_speeds};
use crate::cutting::Limit;
use crate::engagement::Contact;
use crate::geometry::{Boundary, MultiPolygon, Segment};
use crate::job::Recipe;
use crate::planner::levels::SCALLOPS;
use crate::planner::route::Trail;
use crate::planner::{Band, Cut, Route, Step};
use crate::program::toolpath::Role;
use kurbo::{Point, Vec2};

/// A feed within this share of a steady pass's is that feed: the difference is the error of fitted arcs.
const NOMINAL_BAND: f64 = 0.02;

/// How much wider than planned a cut may be, in tool radii. In a very light cut, that is much of the chip.
const STOCK_ERROR: f64 = 1.5e-3;

/// Rounding the program may turn the path, and so raise the load and the chip, by up to this factor.
const ROUNDING_ROOM: f64 = 1.02;
/// With that error in its width, a cut may have this many times the nominal load. It binds only at small engagements.
const LOAD_ROOM: f64 = 1.035;
/// A turn of less than this, radians, stays within that room.
const UNFELT_LEAN: f64 = 1.5e-3;

/// A new block must save the time that this many tool radii take at the nominal feed. Less gives more blocks.
const WORTH_A_BLOCK: f64 = 0.007;
/// And at least this many seconds, since at a fast feed it would starve a sender.
const LEAST_SAVING: f64 = 1e-3;

pub(crate) enum Timed<'a> {
    /// Down through air.
    Plunge(Point, Way),
    Ramp(&'a [Segment]),
    Slot(&'a Trail),
    /// Up from where the last step ended.
    Retract(Way),
    Level {
        path: Segment,
        role: Role,
        feed: f64,
    },
}

/// Schedules `route`, which keeps within `centres`, for the levels of `band`.
pub(crate) fn schedule<'a>(
    route: &'a Route,
    centres: &MultiPolygon,
    band: &Band,
    recipe: &Recipe,
) -> Vec<Timed<'a>> {
    let room = Clearance {
        recipe,
        centres,
        air: Some(&band.air),
    };
    let (spans, ends) = spans(route, band, recipe);
    let (mut timed, mut first) = (Vec::with_capacity(2 * route.len()), 0);
    let mut here = None;
    let worth = (WORTH_A_BLOCK * recipe.radius / recipe.feeds.nominal).max(LEAST_SAVING / 60.0);
    for (index, (step, end)) in route.steps().zip(ends).enumerate() {
        let way = |point: Point| room.after(point, route.steps().take(index));
        let last = std::mem::replace(&mut here, step.paths().last().map(|path| path.end.at));
        let own = &spans[std::mem::replace(&mut first, end)..end];
        let descent = match step {
            Step::Link(path) => {
                timed.extend(in_runs(path, Role::Link, own, worth));
                continue;
            }
            Step::Cut(cut, role) => {
                timed.extend(in_runs(&cut.path, *role, own, worth));
                continue;
            }
            Step::Plunge(point) => Timed::Plunge(*point, way(*here.insert(*point))),
            Step::Slot(trail) => Timed::Slot(trail),
            Step::Ramp(track) => Timed::Ramp(track),
        };
        timed.extend(last.map(way).map(Timed::Retract));
        timed.push(descent);
    }
    timed.extend(here.map(|end| Timed::Retract(room.when_done(end))));
    super::fuse::fused(timed, recipe, worth, &Boundary::new(centres))
}

/// `path` in parts of one feed each. A new part must save `worth` minutes.
fn in_runs<'a>(
    path: &Segment,
    role: Role,
    spans: &[Span],
    worth: f64,
) -> impl Iterator<Item = Timed<'a>> {
    let mut done = 0.0;
    runs(spans, worth)
        .filter(|run| run.0 > 0.0)
        .map(move |(length, feed)| {
            let from = done;
            done += length;
            Timed::Level {
                path: path.part(from, done),
                role,
                feed,
            }
        })
}

/// The spans of all of `route`, and where those of each step end.
fn spans(route: &Route, band: &Band, recipe: &Recipe) -> (Vec<Span>, Vec<usize>) {
    let count = route
        .steps()
        .map(|step| {
            if let Step::Cut(cut, _) = step {
                cut.samples.len()
            } else {
                1
            }
        })
        .sum();
    let (mut spans, mut ends) = (Vec::with_capacity(count), Vec::with_capacity(route.len()));
    let mut heading: Option<Vec2> = None;
    for step in route.steps() {
        let first = spans.len();
        if let Step::Link(path) | Step::Cut(Cut { path, .. }, _) = step {
            let top = 60.0 * recipe.motion.turning_speed(path.curvature);
            match (step, &band.film) {
                (Step::Cut(cut, role), _) => spans.extend(cut_spans(cut, *role, recipe, band, top)),
                (_, Some(film)) => spans.extend(film.spans(path, top)),
                (_, None) => spans.push(Span {
                    length: path.length,
                    allowed: top,
                    usable: top,
                }),
            }
            let corner = heading.replace(path.end.heading).map_or(0.0, |last| {
                recipe.motion.corner_speed(last.dot(path.start.heading))
            });
            spans[first..]
                .iter_mut()
                .take(1)
                .for_each(|span| span.usable = 60.0 * corner);
        } else {
            heading = None;
        }
        ends.push(spans.len());
    }
    usable_speeds(&mut spans, recipe.motion);
    (spans, ends)
}

fn cut_spans(
    cut: &Cut,
    role: Role,
    recipe: &Recipe,
    band: &Band,
    top: f64,
) -> impl Iterator<Item = Span> {
    let rule = match band.is_a_skim && role == Role::Finish {
        true => recipe
            .feeds
            .by_volume(recipe.level_depth(), recipe.deepest_skim()),
        false => recipe.feeds.by_width(band.level_depth()),
    };
    let top = if role == Role::Finish {
        top.min(recipe.finish_feed)
    } else {
        top
    };
    let width_error = STOCK_ERROR.max(recipe.precision.unit.max(band.unseen) / recipe.radius);
    let steady = match recipe.return_engagement.filter(|_| role == Role::Return) {
        Some(engagement) => rule.by_size(&Contact::straight(engagement)).0,
        None => rule.nominal,
    };
    // A light cut is fed so fast that the scallops of earlier passes add much to its removal rate.
    let scallops = SCALLOPS * recipe.tolerance;
    let lean = Some(recipe.lean).filter(|&lean| lean > UNFELT_LEAN);
    let mut samples = cut.samples.iter().map(move |sample| {
        let depth = if rule.limits_effort() {
            band.depth_of(&sample.contact, recipe.radius)
        } else {
            0.0
        };
        let feed = match rule.allowed(&sample.contact, depth) {
            (feed, Limit::Load | Limit::Chip) if (feed / steady - 1.0).abs() < NOMINAL_BAND => {
                rule.within_effort((steady, Limit::Load), &sample.contact, depth)
                    .0
            }
            (feed, _) if sample.contact.is_air() => {
                band.film.as_ref().map_or(feed, |film| film.feed)
            }
            (feed, _) => {
                feed.min(rule.chip / (sample.contact.chip().powi(2) + 2.0 * width_error).sqrt())
            }
        };
        let width = sample.contact.width();
        let feed = if width > 0.0 {
            feed.min(LOAD_ROOM * rule.load / (width + width_error))
        } else {
            feed
        };
        let section = (width * recipe.radius + scallops) * depth;
        let feed = rule
            .max_removal
            .map_or(feed, |most| feed.min(most / section));
        let as_written = lean.map_or(f64::MAX, |lean| {
            rule.allowed(&sample.contact.widened(lean), depth).0
        });
        (
            sample.distance,
            feed.min(top).min(ROUNDING_ROOM * as_written),
        )
    });
    let first = samples.next().unwrap_or_default();
    samples.scan(first, |last, next| {
        let (length, allowed) = (next.0 - last.0, last.1.min(next.1));
        *last = next;
        Some(Span {
            length,
            allowed,
            usable: allowed,
        })
    })
}
