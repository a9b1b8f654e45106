//! Splits an operation's depth wherever the material that it finds changes shape.

use super::regions;
use crate::engagement::Contact;
use crate::geometry::MultiPolygon;
use crate::geometry::region::{self, difference, union};
use crate::job::Recipe;
use crate::planner::Cleared;
use crate::setup::Workpiece;
use crate::support::error::Error;
use crate::support::limits;

/// Floors closer than this, mm, are the same floor.
pub(crate) const SAME_FLOOR: f64 = 1e-3;
/// How thick the scallops and slivers on a wall may be, in geometric tolerances.
pub(crate) const SCALLOPS: f64 = 4.0;

/// A range of depth over which the material has one shape, so that one plan serves each level in it.
pub(crate) struct Band {
    /// The top of the band, then the floor of each level.
    pub heights: Vec<f64>,
    /// None if the whole pocket is material.
    pub(super) material: Option<MultiPolygon>,
    /// Where the tool is sure to meet nothing.
    pub air: MultiPolygon,
    /// The error in the material's outline, mm.
    tolerance: f64,
    /// From the stock's top to the band's, mm.
    above: f64,
}

impl Band {
    /// One level of `material` in `pocket`, from `top` to `floor`, under a stock whose top is `above` that.
    pub fn level(
        pocket: &MultiPolygon,
        material: MultiPolygon,
        [top, floor]: [f64; 2],
        above: f64,
        tolerance: f64,
    ) -> Self {
        let air = regions::air(pocket, &material, tolerance);
        Self {
            heights: vec![top, floor],
            material: Some(material),
            air,
            tolerance,
            above,
        }
    }
    /// The mean height of the material in `contact`, for a tool of `radius`, mm.
    ///
    /// The bands above were cut by other paths, whose scallops stand on the walls.
    pub fn depth_of(&self, contact: &Contact, radius: f64) -> f64 {
        if self.above <= 0.0 {
            return self.level_depth();
        }
        let scallops = Contact::from_side(SCALLOPS * self.tolerance / radius - 1.0);
        self.level_depth() + self.above * (scallops.angle() / contact.angle()).min(1.0)
    }
    /// How deep each of its levels is, mm.
    pub fn level_depth(&self) -> f64 {
        self.heights[0] - self.heights[1]
    }

    pub fn floor(&self) -> f64 {
        self.heights[self.heights.len() - 1]
    }

    /// How thick the scallops and slivers may be that the material's outline leaves out, mm.
    pub fn unseen(&self) -> f64 {
        if self.material.is_some() || self.above > 0.0 {
            SCALLOPS * self.tolerance
        } else {
            0.0
        }
    }
}

/// The bands from the stock's top to the floor, whatever the operation's own top: nothing above that is gone by itself.
pub(super) fn bands(
    recipe: &Recipe,
    workpiece: &Workpiece,
    earlier: &[Cleared],
) -> Result<Vec<Band>, Error> {
    let inside = recipe.floor() + SAME_FLOOR..workpiece.top - SAME_FLOOR;
    let voids = workpiece
        .voids_to(&recipe.pocket, workpiece.top)
        .map(|void| void.floor);
    let floors = earlier
        .iter()
        .map(|other| other.floor)
        .chain(voids)
        .chain([recipe.top]);
    let mut breaks: Vec<f64> = floors
        .filter(|z| inside.contains(z))
        .chain([workpiece.top, recipe.floor()])
        .collect();
    breaks.sort_by(|a, b| b.total_cmp(a));
    breaks.dedup_by(|a, b| *b - *a < SAME_FLOOR);
    breaks
        .windows(2)
        .map(|pair| band(recipe, workpiece, earlier, pair[0], pair[1]))
        .collect()
}

fn band(
    recipe: &Recipe,
    workpiece: &Workpiece,
    earlier: &[Cleared],
    top: f64,
    floor: f64,
) -> Result<Band, Error> {
    let deep_enough: Vec<&Cleared> = earlier
        .iter()
        .filter(|other| other.floor < floor + SAME_FLOOR)
        .collect();
    let voids = workpiece
        .voids_to(&recipe.pocket, floor)
        .map(|void| void.tolerance);
    let cut_before = deep_enough
        .iter()
        .map(|other| other.tolerance)
        .chain(voids)
        .fold(0.0, f64::max);
    let tolerance = recipe.tolerance.max(cut_before);

    let mut material = workpiece.material(&recipe.pocket, floor);
    if let Some(cleared) = deep_enough
        .iter()
        .map(|other| other.region.clone())
        .reduce(|all, more| union(&all, &more))
    {
        material = Some(difference(
            material.as_ref().unwrap_or(&recipe.pocket),
            &cleared,
        ));
    }
    if cut_before > 0.0 {
        material = material.map(|material| regions::without_slivers(&material, tolerance));
    }
    let air = material.as_ref().map_or_else(region::empty, |material| {
        regions::air(&recipe.pocket, material, tolerance)
    });
    let is_empty = material
        .as_ref()
        .is_some_and(|material| material.0.is_empty());
    let for_flutes = recipe
        .operation
        .tool
        .flute_length
        .map_or(1.0, |length| ((top - floor) / length - 1e-9).ceil());
    let count = if is_empty {
        1.0
    } else {
        recipe.level_count(top - floor).max(for_flutes)
    };
    limits::check_limit(
        "the number of levels in the stock above the top",
        count,
        limits::LEVELS as f64,
    )?;
    let heights = (0..=count as usize)
        .map(|level| top + (floor - top) * level as f64 / count)
        .collect();
    Ok(Band {
        heights,
        material,
        air,
        tolerance,
        above: workpiece.top - top,
    })
}
