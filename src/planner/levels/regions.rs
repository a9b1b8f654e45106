//! Where the tool's centre may go, and what that leaves of the stock.

use crate::geometry::region::{difference, grow, intersection, open, union};
use crate::geometry::{MultiPolygon, Polygon, region};
use crate::job::{CORNER, Recipe, SHORTEST_SLOT, rounded_centres};

/// The tool's centre stays about this many radii from the blank at most. Further out there may be a vice.
const ROOM_IN_AIR: f64 = 2.8;

/// Where the centre of a tool of `radius` may be, for `blank`.
pub(crate) fn near(blank: &MultiPolygon, radius: f64) -> MultiPolygon {
    grow(blank, ROOM_IN_AIR * radius, 0.004 * radius)
}

/// The regions of one pocket that share their stock.
#[derive(Clone)]
pub(crate) struct Group {
    /// Cleared by the operation's strategy.
    pub rough: MultiPolygon,
    /// Holds all of `rough`. Its walls are the ones to finish; empty without a finishing pass.
    pub finish: MultiPolygon,
    /// Holds all of both. Its walls are the ones to slot; empty without slotting.
    pub tight: MultiPolygon,
}

impl Group {
    /// Everywhere that the tool's centre goes.
    pub fn centres(&self) -> &MultiPolygon {
        [&self.tight, &self.finish]
            .into_iter()
            .find(|region| !region.0.is_empty())
            .unwrap_or(&self.rough)
    }

    /// The lowest that it is cut: the operation's floor, or the top of a skin.
    pub fn floor(&self, recipe: &Recipe) -> f64 {
        let outline = self.centres().0.first();
        outline.map_or(recipe.floor, |outline| {
            recipe.floor_at(region::point(outline.exterior()[0]))
        })
    }

    /// The image in the X axis.
    pub fn mirrored(&self) -> Self {
        let [rough, finish, tight] = [&self.rough, &self.finish, &self.tight].map(region::mirrored);
        Self {
            rough,
            finish,
            tight,
        }
    }
}

/// The tool's centre is kept `near` the blank, where that does not fill the pocket.
pub(crate) fn groups(pocket: &Polygon, near: Option<&MultiPolygon>, recipe: &Recipe) -> Vec<Group> {
    let (pocket, radius) = (MultiPolygon::from(pocket.clone()), recipe.radius);
    let centres = rounded_centres(&pocket, radius, recipe.leave, near);
    let path = recipe.path;
    let finishes = recipe.allowance > 0.0;
    if !finishes && !path.allow_slotting {
        let alone = |centres: Polygon| Group {
            rough: centres.into(),
            finish: region::empty(),
            tight: region::empty(),
        };
        return centres.into_iter().map(alone).collect();
    }
    let rough = if finishes {
        short_of_finish(&centres, recipe)
    } else {
        centres.clone()
    };
    let finish = if finishes { centres } else { region::empty() };
    let group = |outline: &Polygon| {
        let inside = |part: &&Polygon| {
            !intersection(&(*part).clone().into(), &outline.clone().into())
                .0
                .is_empty()
        };
        let rough = rough.iter().filter(inside).cloned().collect();
        let outline = outline.clone().into();
        match path.allow_slotting {
            true => Group {
                rough,
                finish: finish.iter().filter(inside).cloned().collect(),
                tight: outline,
            },
            false => Group {
                rough,
                finish: outline,
                tight: region::empty(),
            },
        }
    };
    if !path.allow_slotting {
        return finish.iter().map(group).collect();
    }
    // A little short of the radius, so that a channel exactly as wide as the tool has a region.
    let tight = grow(
        &pocket,
        -(recipe.leave + radius - recipe.tolerance / 3.0),
        recipe.tolerance / 3.0,
    );
    let is_near = |near| intersection(&tight, &grow(near, 1.5 * CORNER * radius, recipe.tolerance));
    near.map_or_else(|| tight.clone(), is_near)
        .iter()
        .filter(|outline| region::bounds(*outline).size().max_side() > SHORTEST_SLOT * radius / 2.0)
        .map(group)
        .collect()
}

/// The region to rough so that a finishing lap of `centres` stays within the engagement.
///
/// The allowance stays on the walls except in tight bends and channels, which are roughed to size:
/// there even a thin layer wraps round the tool.
fn short_of_finish(centres: &MultiPolygon, recipe: &Recipe) -> MultiPolygon {
    let (radius, allowance, tolerance) = (recipe.radius, recipe.allowance, recipe.tolerance / 3.0);
    // The radius of path at which the allowance, with its errors and scallops, engages 0.9 θ, by the law of cosines.
    let errors = (7.0 * recipe.tolerance).min(recipe.stepover / 11.0);
    let (gap, reach) = (
        radius - allowance - errors,
        radius * (0.9 * recipe.aim).cos(),
    );
    let tightest =
        ((radius * radius - gap * gap) / (2.0 * (gap - reach))).max(allowance + CORNER * radius);
    let core = grow(centres, -tightest, tolerance);
    let tight = difference(
        centres,
        &grow(&core, tightest + 2.0 * recipe.tolerance, tolerance),
    );
    let to_size = intersection(
        centres,
        &grow(&tight, tightest + allowance + 0.5 * radius, tolerance),
    );
    let rough = union(&grow(&core, tightest - allowance, tolerance), &to_size);
    // Blend the steps between the two, first the hollows and then the corners.
    let blended = intersection(
        &grow(&grow(&rough, radius, tolerance), -radius, tolerance),
        centres,
    );
    // Shrinking so ragged a region can leave a speck that grows back out through the wall.
    intersection(
        &open(&blended, 0.9 * CORNER * radius, tolerance),
        &grow(centres, tolerance, tolerance),
    )
}

/// `material` without the slivers that offsets leave along walls that are in fact clean.
pub(crate) fn without_slivers(material: &MultiPolygon, tolerance: f64) -> MultiPolygon {
    open(material, tolerance, tolerance / 2.0)
}

/// The air in `pocket`. It overlaps the walls and stops short of the material, by their errors.
pub(crate) fn air(pocket: &MultiPolygon, material: &MultiPolygon, tolerance: f64) -> MultiPolygon {
    difference(
        &grow(pocket, 1.5 * tolerance, tolerance / 4.0),
        &grow(material, 2.0 * tolerance, tolerance / 4.0),
    )
}
