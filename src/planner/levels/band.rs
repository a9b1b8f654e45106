//! A range of depth over which the material has one shape, so that one route serves each level in it.

use super::regions;
use crate::engagement::Contact;
use crate::geometry::{Boundary, MultiPolygon, region};
use crate::job::Recipe;
use crate::planner::feeds::Film;

/// How thick the scallops and slivers on a wall may be, in geometric tolerances.
pub(crate) const SCALLOPS: f64 = 4.0;

pub(crate) struct Band {
    /// The top of the band, then the floor of each level.
    pub heights: Vec<f64>,
    /// Where the tool is sure to meet nothing.
    pub air: Boundary,
    /// The blank, where that does not fill the pocket.
    pub blank: Option<MultiPolygon>,
    /// The Z that the tool rises to, to cross the band.
    pub crossing: f64,
    /// How thick the scallops and slivers may be that the material's outline leaves out, mm.
    pub unseen: f64,
    pub film: Option<Film>,
    /// Whether it is the thin layer that finishes a floor, which is cut in wide rows.
    pub is_a_skim: bool,
    /// From the stock's top to the band's, mm.
    above: f64,
}

impl Band {
    /// `material` is what there is in `pocket`, to within `tolerance`, under a stock whose top is at `top`.
    pub fn new(
        pocket: &MultiPolygon,
        material: &MultiPolygon,
        heights: Vec<f64>,
        top: f64,
        tolerance: f64,
        recipe: &Recipe,
    ) -> Self {
        let (is_whole, above) = (material == pocket, top - heights[0]);
        let air = if is_whole {
            region::empty()
        } else {
            regions::air(pocket, material, tolerance)
        };
        let band = Self {
            is_a_skim: recipe.finishes_floors
                && above > 0.0
                && heights[0] - heights[heights.len() - 1] < recipe.deepest_skim(),
            heights,
            air: Boundary::new(&air),
            blank: None,
            crossing: recipe.safe_z,
            unseen: if is_whole && above <= 0.0 {
                0.0
            } else {
                SCALLOPS * tolerance
            },
            film: None,
            above,
        };
        Self {
            film: Film::new(recipe, pocket, &band),
            ..band
        }
    }

    /// The mean height of the material in `contact`, for a tool of `radius`, mm.
    ///
    /// The bands above were cut by other paths, whose scallops stand on the walls.
    pub fn depth_of(&self, contact: &Contact, radius: f64) -> f64 {
        if self.above <= 0.0 {
            return self.level_depth();
        }
        let scallops = Contact::from_side(self.unseen / radius - 1.0);
        self.level_depth() + self.above * (scallops.angle() / contact.angle()).min(1.0)
    }

    /// How deep each of its levels is, mm.
    pub fn level_depth(&self) -> f64 {
        self.heights[0] - self.heights[1]
    }

    pub fn floor(&self) -> f64 {
        self.heights[self.heights.len() - 1]
    }
}
