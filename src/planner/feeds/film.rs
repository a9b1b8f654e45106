//! What an earlier tool may have left on the walls, too thin for the plan's outline of the material.

use super::Span;
use crate::engagement::Contact;
use crate::geometry::{Boundary, MultiPolygon, Segment};
use crate::job::Recipe;
use crate::planner::Band;

/// A link is tested in parts of this many tool radii.
const PART: f64 = 0.25;

pub(crate) struct Film {
    walls: Boundary,
    /// The tool may touch the film when its centre is this near a wall.
    reach: f64,
    part: f64,
    /// The feed at which it can be cut, mm/min.
    pub feed: f64,
}

impl Film {
    /// None if it could be cut at the link feed, as it can at all but small stepovers.
    pub fn new(recipe: &Recipe, pocket: &MultiPolygon, band: &Band) -> Option<Self> {
        let contact = Contact::from_side(band.unseen / recipe.radius - 1.0);
        let feed = recipe
            .feeds
            .allowed(&contact, band.depth_of(&contact, recipe.radius))
            .0;
        let reach = recipe.radius + recipe.leave + recipe.allowance + band.unseen;
        (feed < recipe.feeds.fastest).then(|| Self {
            walls: Boundary::new(pocket),
            reach,
            part: PART * recipe.radius,
            feed,
        })
    }

    /// The spans of a link along `path`, at `top` mm/min where it keeps clear.
    pub fn spans(&self, path: &Segment, top: f64) -> impl Iterator<Item = Span> {
        path.chunks(self.part).map(move |part| {
            let is_near = self
                .walls
                .is_near(part.middle().at, self.reach + part.length / 2.0);
            let allowed = if is_near { top.min(self.feed) } else { top };
            Span {
                length: part.length,
                allowed,
                usable: allowed,
            }
        })
    }
}
