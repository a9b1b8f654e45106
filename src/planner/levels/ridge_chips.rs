//! The chips that a bull nose takes from the ridges on its own floor, which the whole tool's outline does not show.
//!
//! The corner is split into rings. Each has a stock of its own, cut at the ring's least radius.

use crate::engagement::Contact;
use crate::geometry::{MultiPolygon, Segment, region};
use crate::job::Recipe;
use crate::planner::route::{Cut, Sample, Step};
use crate::planner::stock::Stock;
use crate::planner::stock::target::Target;
use crate::planner::stock::view::View;
use crate::planner::style::Style;
use crate::program::toolpath::Role;
use kurbo::Rect;

/// A ridge this high, mm, is no ridge.
pub(super) const LEVEL: f64 = 0.004;
/// A ring whose chip is within this factor of the planned one has met only the foot of that cut.
const SAME_CHIP: f64 = 1.03;
/// A ridge's chip under this share of the feed per tooth needs no care.
const LEAST_CHIP: f64 = 0.05;
/// A link that meets a ridge is slowed within this many tool radii of it.
const AIR_SPACING: f64 = 0.2;

struct Ring {
    stock: Stock,
    /// Its thickest chip, as a share of what an upright edge takes from the same contact.
    steepest: f64,
    /// A cut of the same width reaches further round the ring than round the tool, and its chip reads this many times thicker.
    overstated: f64,
}

pub(super) struct RidgeChips {
    rings: Vec<Ring>,
    target: Target,
    scallop: f64,
    air_spacing: f64,
}

impl RidgeChips {
    /// For a level that began with `air`, and on which the tool's centre keeps within `bounds`.
    pub fn new(bounds: Rect, air: &MultiPolygon, recipe: &Recipe) -> Self {
        let nose = recipe.operation.tool.nose();
        let (least, most) = (nose.radius_at(LEVEL), nose.radius_at(recipe.level_depth()));
        let ring = |[flattest, steepest]: [f64; 2]| {
            let [inner, outer] =
                [flattest, steepest].map(|share| least.max(nose.flat + share * (most - nose.flat)));
            // The stock's own faces are upright, so the ring's outer edge meets them first.
            let air = region::grow(air, inner - outer, recipe.tolerance);
            Ring {
                stock: Stock::new(bounds, inner, &air),
                steepest,
                overstated: (recipe.radius / inner).sqrt(),
            }
        };
        // The lower ring is flat enough to meet anything at the nominal feed.
        let split = (recipe.feeds.chip / recipe.feeds.nominal).min(1.0);
        let shares = [[0.0, split], [split, 1.0]]
            .into_iter()
            .filter(|[flattest, steepest]| flattest < steepest);
        let style = Style::new(recipe, recipe.aim);
        Self {
            rings: shares.map(ring).collect(),
            target: style.target.unlimited(),
            scallop: style.scallop,
            air_spacing: AIR_SPACING * recipe.radius,
        }
    }

    /// Adds the chips of the ridges to the contacts of `step`, which is the route's next.
    pub fn add_to(&mut self, step: &mut Step) {
        if !matches!(step, Step::Cut(..)) {
            self.rings.iter_mut().for_each(|ring| ring.stock.end_cut());
        }
        if let Step::Link(path) = step
            && !self
                .rings
                .iter()
                .all(|ring| ring.stock.is_clear_along(path, self.scallop))
        {
            *step = Step::Cut(through_air(*path, self.air_spacing), Role::Cut);
        }
        for ring in &mut self.rings {
            if let Step::Cut(cut, _) = step {
                ring.add_to(cut, &self.target);
            }
            ring.stock.follow(step);
        }
    }
}

impl Ring {
    fn add_to(&mut self, cut: &mut Cut, target: &Target) {
        if cut
            .samples
            .iter()
            .all(|sample| sample.contact.chip() * SAME_CHIP >= self.steepest)
        {
            return;
        }
        let (met, _) = View {
            stock: &mut self.stock,
            mirrored: false,
        }
        .survey(&cut.path, None, target, &[]);
        for index in 1..cut.samples.len() {
            let [from, to] = [cut.samples[index - 1], cut.samples[index]];
            let planned = SAME_CHIP * from.contact.chip().max(to.contact.chip());
            let chip = thickest_chip(&met, from.distance, to.distance);
            if chip > (self.overstated * planned).max(LEAST_CHIP) && self.steepest * chip > planned
            {
                // A ridge is low, so its width is no load.
                cut.samples[index - 1].contact = from.contact.with_chip(self.steepest * chip);
            }
        }
    }
}

/// Among the samples of `cut` that span the way between two distances.
fn thickest_chip(cut: &Cut, from: f64, to: f64) -> f64 {
    let first = cut
        .samples
        .partition_point(|sample| sample.distance <= from)
        .saturating_sub(1);
    let last = cut.samples.partition_point(|sample| sample.distance < to);
    cut.samples
        .iter()
        .take(last + 1)
        .skip(first)
        .map(|sample| sample.contact.chip())
        .fold(0.0, f64::max)
}

fn through_air(path: Segment, spacing: f64) -> Cut {
    let count = (path.length / spacing).ceil().max(1.0) as u32;
    let sample = |index| Sample {
        distance: path.length * f64::from(index) / f64::from(count),
        contact: Contact::AIR,
    };
    Cut {
        path,
        samples: (0..=count).map(sample).collect(),
    }
}
