//! Where the tool's centre may go, and what that leaves of the stock.

use crate::geometry::region::{difference, grow, intersection, open, union};
use crate::geometry::{MultiPolygon, Polygon, region};
use crate::job::{CORNER, Recipe, SHORTEST_SLOT, geometric_tolerance};

/// The regions of one pocket that share their stock.
pub(crate) struct Group {
    /// Cleared by the operation's strategy.
    pub rough: MultiPolygon,
    /// Holds all of `rough`. Its walls are the ones to slot and to finish; none if there is neither.
    pub outline: Option<Polygon>,
}

impl Group {
    /// Everywhere that the tool's centre goes.
    pub fn centres(&self) -> MultiPolygon {
        self.outline.clone().map_or_else(|| self.rough.clone(), MultiPolygon::from)
    }
}

/// The centres of a tool that keeps `leave` from the walls of `pocket`, with corners rounded.
fn rounded_centres(pocket: &MultiPolygon, radius: f64, leave: f64) -> MultiPolygon {
    let tolerance = geometric_tolerance(radius) / 3.0;
    // A hair more, so that the errors of smoothing fall more on the side of leaving stock.
    grow(&grow(pocket, -(leave + radius + CORNER * radius + tolerance), tolerance), CORNER * radius, tolerance / 2.0)
}

/// What a tool of `radius` clears with its centre all over `centres`.
pub(crate) fn swept(centres: &MultiPolygon, radius: f64) -> MultiPolygon {
    grow(centres, radius, geometric_tolerance(radius) / 2.0)
}

/// What an earlier operation with a tool of `radius` would have cleared.
pub(crate) fn cleared_by(pocket: &MultiPolygon, radius: f64, leave: f64) -> MultiPolygon {
    swept(&rounded_centres(pocket, radius, leave), radius)
}

pub(crate) fn groups(pocket: &Polygon, recipe: &Recipe) -> Vec<Group> {
    let (pocket, radius) = (MultiPolygon::from(pocket.clone()), recipe.radius);
    let centres = rounded_centres(&pocket, radius, recipe.leave);
    let outlines = if recipe.operation.path.allow_slotting {
        // A little short of the radius, so that a channel exactly as wide as the tool has a region.
        let mut tight = grow(&pocket, -(recipe.leave + radius - recipe.tolerance / 3.0), recipe.tolerance / 3.0);
        tight.0.retain(|outline| region::bounds(outline).size().max_side() > SHORTEST_SLOT * radius / 2.0);
        tight
    } else if recipe.operation.path.finish {
        centres.clone()
    } else {
        return centres.into_iter().map(|centres| Group { rough: centres.into(), outline: None }).collect();
    };
    let rough = if recipe.operation.path.finish { short_of_finish(&centres, recipe) } else { centres };
    let group = |outline: Polygon| {
        let inside = |part: &&Polygon| !intersection(&(*part).clone().into(), &outline.clone().into()).0.is_empty();
        Group { rough: rough.iter().filter(inside).cloned().collect(), outline: Some(outline) }
    };
    outlines.into_iter().map(group).collect()
}

/// The region to rough so that a finishing lap of `centres` stays within the engagement.
///
/// The allowance stays on the walls except in tight bends and channels, which are roughed to size:
/// there even a thin layer wraps round the tool.
fn short_of_finish(centres: &MultiPolygon, recipe: &Recipe) -> MultiPolygon {
    let (radius, allowance, tolerance) = (recipe.radius, recipe.allowance, recipe.tolerance / 3.0);
    // The radius of path at which the allowance, with its errors and scallops, engages 0.9 θ, by the law of cosines.
    let errors = (7.0 * recipe.tolerance).min(recipe.stepover / 11.0);
    let (gap, reach) = (radius - allowance - errors, radius * (0.9 * recipe.aim).cos());
    let tightest = ((radius * radius - gap * gap) / (2.0 * (gap - reach))).max(allowance + CORNER * radius);
    let core = grow(centres, -tightest, tolerance);
    let tight = difference(centres, &grow(&core, tightest + 2.0 * recipe.tolerance, tolerance));
    let to_size = intersection(centres, &grow(&tight, tightest + allowance + 0.5 * radius, tolerance));
    let rough = union(&grow(&core, tightest - allowance, tolerance), &to_size);
    // Blend the steps between the two, first the hollows and then the corners.
    let blended = intersection(&grow(&grow(&rough, radius, tolerance), -radius, tolerance), centres);
    // Shrinking so ragged a region can leave a speck that grows back out through the wall.
    intersection(&open(&blended, 0.9 * CORNER * radius, tolerance), &grow(centres, tolerance, tolerance))
}

/// `material` without the slivers that offsets leave along walls that are in fact clean.
pub(crate) fn without_slivers(material: &MultiPolygon, tolerance: f64) -> MultiPolygon {
    open(material, tolerance, tolerance / 2.0)
}

/// The air in `pocket`. It overlaps the walls and stops short of the material, by their errors.
pub(crate) fn air(pocket: &MultiPolygon, material: &MultiPolygon, tolerance: f64) -> MultiPolygon {
    difference(&grow(pocket, 1.5 * tolerance, tolerance / 4.0), &grow(material, 2.0 * tolerance, tolerance / 4.0))
}
