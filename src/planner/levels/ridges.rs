//! The ridges that a bull nose leaves on a floor, where its corner has passed and its flat has not.
//!
//! Fast moves slow down over them, and further passes take them off.

use crate::engagement::Contact;
use crate::geometry::{MultiPolygon, Segment, region};
use crate::job::Recipe;
use crate::planner::adaptive::clearing::{self, Entries};
use crate::planner::linking::site::Site;
use crate::planner::route::{Cut, Route, Sample, Step};
use crate::planner::stock::Stock;
use crate::planner::stock::view::View;
use crate::planner::style::Style;
use crate::program::toolpath::Role;
use crate::support::error::Error;
use crate::support::monitor::Progress;

/// A ridge this high, mm, is no ridge.
const LEVEL: f64 = 0.004;
/// The stock hears of a cut after this much turning, radians.
const COMMIT_TURN: f64 = 0.5;
/// A ridge is so low that the flat may take it at this engagement, radians, which needs few loops.
const ENGAGEMENT: f64 = 2.0;
/// A cut with under this share of another's chip is light enough to be fed too fast for it.
const LIGHT: f64 = 0.9;
/// A ridge's chip under this share of the feed per tooth needs no care.
const LEAST_CHIP: f64 = 0.05;
/// A link that meets a ridge is slowed within this many tool radii of it.
const AIR_SPACING: f64 = 0.2;

/// Adds to `route`, which has cleared `centres` with the whole tool, the passes that its flat still needs.
pub(super) fn level(
    route: &mut Route,
    centres: &MultiPolygon,
    air: &MultiPolygon,
    recipe: &Recipe,
    progress: &Progress,
) -> Result<(), Error> {
    let radius = recipe.operation.tool.nose().radius_at(LEVEL);
    let style = Style { radius, ..Style::new(recipe, ENGAGEMENT) };
    let bounds = region::bounds(centres);
    // With any air at all, the stock is searched for fronts. This lies out of the tool's reach.
    let elsewhere =
        region::rectangle(kurbo::Rect::from_origin_size((bounds.x1 + 9.0 * radius, bounds.y0), (radius, radius)));
    let mut stock = Stock::new(bounds, radius, &air.iter().cloned().chain(elsewhere).collect());
    for step in route.steps_mut() {
        if matches!(step, Step::Plunge(_) | Step::Ramp(_) | Step::Link(_)) {
            stock.end_cut();
        }
        mind_ridges(step, &mut stock, &style, recipe);
        match step {
            // It may be lifted.
            Step::Link(_) => {}
            Step::Slot(trail) => stock.cut_from_above(&trail.path),
            _ => step
                .paths()
                .iter()
                .flat_map(|path| path.chunks(COMMIT_TURN / path.curvature.abs()))
                .for_each(|piece| stock.cut(&piece)),
        }
    }
    stock.end_cut();

    // The corner meets more than the flat does, so every move keeps to the nominal feed, or less on a shallow floor.
    let corner = recipe.operation.tool.corner_radius;
    let across = (radius * (1.0 - ENGAGEMENT.cos()) + 2.0 * corner).min(2.0 * recipe.radius);
    let widest = across * (corner / recipe.level_depth()).min(1.0);
    let contact = Contact::from_side(widest.max(recipe.stepover) / recipe.radius - 1.0);
    let at_nominal_feed = |path: Segment| {
        let samples = [0.0, path.length].map(|distance| Sample { distance, contact });
        Step::Cut(Cut { path, samples: samples.to_vec() }, Role::Finish)
    };
    for polygon in centres {
        let entries = Entries::by_helix(recipe.helix_radius, &[]);
        let site = Site::new(polygon, &style);
        let mut before = stock.clone();
        let passes = clearing::clear(&site, &mut stock, None, entries, progress)?;
        stock.end_cut();
        for step in passes.steps() {
            let entry = match step {
                Step::Plunge(point) => Some(*point),
                Step::Ramp(track) => Some(track[0].start.at),
                _ => None,
            };
            if let Some(to) = entry {
                let from = route
                    .end_pose()
                    .map(|pose| pose.at)
                    .filter(|&from| from != to && site.boundary.contains(from.lerp(to, 0.01)));
                let across = from
                    .map(|from| Segment::line(from, to))
                    .filter(|line| centres.0.len() == 1 && site.walls.hit(line).is_none());
                let mut way = across.map_or(Step::Plunge(to), Step::Link);
                mind_ridges(&mut way, &mut before, &style, recipe);
                route.push(way);
            }
            route.extend(step.paths().iter().copied().map(at_nominal_feed));
        }
    }
    Ok(())
}

/// Makes the feed of `step` suit the ridges in the flat's `stock`, which the whole tool's outline does not show.
///
/// Where the flat is in the clear, so is the corner above it.
fn mind_ridges(step: &mut Step, stock: &mut Stock, style: &Style, recipe: &Recipe) {
    let near_nominal = Contact::straight(LIGHT * recipe.aim).chip();
    let (mut cut, role) = match step {
        Step::Link(path) if !stock.is_clear_along(path, style.scallop) => (through_air(*path, recipe), Role::Cut),
        Step::Cut(cut, role) if cut.samples.iter().any(|sample| sample.contact.chip() < near_nominal) => {
            (cut.clone(), *role)
        }
        _ => return,
    };
    let (flats, _) = View { stock, mirrored: false }.survey(&cut.path, None, &style.target.unlimited(), &[]);
    // The same width of cut reaches this much further round the flat, where the edge is too shallow to feel it.
    let overstated = (recipe.radius / style.radius).sqrt();
    for index in 1..cut.samples.len() {
        let [from, to] = [cut.samples[index - 1], cut.samples[index]];
        let chip = thickest_chip(&flats, from.distance, to.distance) / overstated;
        // A ridge is low, so its width is no load: the nominal feed always serves.
        let ridge = Contact::straight(chip.asin().min(recipe.aim));
        let is_lighter = |own: Contact| own.chip() < LIGHT * ridge.chip() && own.width() < ridge.width();
        if chip > LEAST_CHIP && is_lighter(from.contact) && is_lighter(to.contact) {
            cut.samples[index - 1].contact = ridge;
        }
    }
    *step = Step::Cut(cut, role);
}

/// Among the samples of `cut` that span the way between two distances.
fn thickest_chip(cut: &Cut, from: f64, to: f64) -> f64 {
    let first = cut.samples.partition_point(|sample| sample.distance <= from).saturating_sub(1);
    let last = cut.samples.partition_point(|sample| sample.distance < to);
    cut.samples.iter().take(last + 1).skip(first).map(|sample| sample.contact.chip()).fold(0.0, f64::max)
}

fn through_air(path: Segment, recipe: &Recipe) -> Cut {
    let count = (path.length / (AIR_SPACING * recipe.radius)).ceil().max(1.0) as u32;
    let sample = |index| Sample { distance: path.length * f64::from(index) / f64::from(count), contact: Contact::AIR };
    Cut { path, samples: (0..=count).map(sample).collect() }
}
