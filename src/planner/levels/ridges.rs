//! The ridges that a bull nose leaves on a floor, where its corner has passed and its flat has not.
//!
//! Further passes take them off.

use crate::engagement::Contact;
use crate::geometry::{MultiPolygon, Segment, region};
use crate::job::Recipe;
use crate::planner::adaptive::clearing::{self, Entries};
use crate::planner::linking::site::Site;
use crate::planner::route::{Cut, Route, Sample, Step};
use crate::planner::stock::Stock;
use crate::planner::style::Style;
use crate::program::toolpath::Role;
use crate::support::error::Error;
use crate::support::monitor::Progress;
use kurbo::Point;

/// A ridge this high, mm, is no ridge.
const LEVEL: f64 = 0.004;
/// A ridge is so low that the flat may take it at this engagement, radians, which needs few loops.
const ENGAGEMENT: f64 = 2.0;

/// Adds to `route`, which has cleared `centres` with the whole tool, the passes that its flat still needs.
pub(super) fn level(
    route: &mut Route,
    centres: &MultiPolygon,
    air: &MultiPolygon,
    recipe: &Recipe,
    progress: &Progress,
) -> Result<(), Error> {
    let radius = recipe.tool.nose().radius_at(LEVEL);
    let style = Style {
        radius,
        ..Style::new(recipe, ENGAGEMENT)
    };
    let mut stock = Stock::new(region::bounds(centres), radius, air);
    stock.search_for_fronts();
    for step in route.steps() {
        stock.follow(step);
    }
    stock.end_cut();

    // The corner meets more than the flat does, so every move keeps within the nominal feed.
    let corner = recipe.tool.nose().height();
    let across = (radius * (1.0 - ENGAGEMENT.cos()) + 2.0 * corner).min(2.0 * recipe.radius);
    let widest = across * (corner / recipe.level_depth()).min(1.0);
    let contact = Contact::from_side(widest.max(recipe.stepover) / recipe.radius - 1.0);
    let at_nominal_feed = |path: Segment| {
        let samples = [0.0, path.length].map(|distance| Sample { distance, contact });
        Step::Cut(
            Cut {
                path,
                samples: samples.to_vec(),
            },
            Role::Finish,
        )
    };
    for polygon in centres {
        let entries = Entries::by_helix(recipe.helix_radius, &[]);
        let site = Site::new(polygon, &style);
        let passes = clearing::clear(&site, &mut stock, None, entries, progress)?;
        stock.end_cut();
        for step in passes.steps() {
            let entry = match step {
                Step::Plunge(point) => Some(*point),
                Step::Ramp(track) => Some(track[0].start.at),
                _ => None,
            };
            let way_there = |to: Point| {
                let from = route
                    .end_pose()
                    .map(|pose| pose.at)
                    .filter(|&from| from != to && site.boundary.contains(from.lerp(to, 0.01)));
                let across = from
                    .map(|from| Segment::line(from, to))
                    .filter(|line| centres.0.len() == 1 && site.walls.hit(line).is_none());
                across.map_or(Step::Plunge(to), Step::Link)
            };
            route.extend(
                entry
                    .map(way_there)
                    .into_iter()
                    .chain(step.paths().iter().copied().map(at_nominal_feed)),
            );
        }
    }
    Ok(())
}
