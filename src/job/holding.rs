//! Keeps every piece of the stock held, by leaving a skin where a cut through it would set one free.
//!
//! A piece is held if a fixture grips it, if it goes on beyond all that is known of the stock, or if it keeps enough
//! of the blank's edge to be gripped as the blank was.

use super::{Goal, Recipe};
use crate::geometry::region::{self, difference, grow, intersection, union};
use crate::geometry::solid::{FLATNESS, Shadows};
use crate::geometry::{MultiPolygon, Polygon};
use crate::setup::Workpiece;
use geo::Area;
use kurbo::Rect;

/// A smaller piece, mm², is a chip.
pub(crate) const CHIP: f64 = 1.0;
/// The share of the blank's edge that a piece must keep.
pub(crate) const KEPT_EDGE: f64 = 0.5;
/// The default skin, mm, and its largest share of the stock's thickness.
const SKIN: f64 = 0.5;
const SKIN_SHARE: f64 = 0.25;
/// A neck narrower than twice this many tool radii holds nothing.
const NECK: f64 = 1.0 / 12.0;
/// A piece thinner than twice this, mm, is swarf.
const SLIVER: f64 = 0.05;
/// Floors within this of each other, mm, may all be meant to go through.
const OVERCUT: f64 = 1.0;

/// Material that must stay below a height: tabs, or a skin.
#[derive(Clone)]
pub(crate) struct Hold {
    pub region: MultiPolygon,
    pub top: f64,
    /// Stock within this of it may stand as high, since it keeps the tool off, mm.
    pub shade: f64,
}

impl Hold {
    /// Where stock may stand as high as its top.
    pub fn shaded(&self) -> MultiPolygon {
        if self.shade > 0.0 {
            grow(&self.region, self.shade, self.shade / 1000.0)
        } else {
            self.region.clone()
        }
    }
}

/// The stock just above its bottom.
struct Underside {
    material: MultiPolygon,
    blank: MultiPolygon,
    grips: MultiPolygon,
    /// Beyond this, nothing is known.
    frame: Rect,
}

/// Tells each of `recipes` whether it goes through the stock, and gives it the skin that it needs.
pub(super) fn hold(recipes: &mut [Recipe], workpiece: &Workpiece) {
    let Some(bottom) = workpiece.bottom.or_else(|| presumed_bottom(recipes)) else {
        return;
    };
    let goes_through = |recipe: &Recipe| recipe.floor() <= bottom + 1e-3;
    if workpiece.held_below || !recipes.iter().any(goes_through) {
        return;
    }
    let mut underside = Underside::new(recipes, workpiece, bottom);
    let mut thickness = SKIN.min(SKIN_SHARE * (workpiece.top - bottom));
    for recipe in recipes {
        if recipe.operation.profiling.skin > 0.0 {
            thickness = recipe.operation.profiling.skin;
        }
        if !goes_through(recipe) {
            continue;
        }
        recipe.through = Some(bottom);
        if matches!(recipe.goal, Goal::Drills(_)) {
            continue;
        }
        let (areas, removed) = recipe.cut_through(workpiece, bottom);
        let neck = NECK * recipe.radius;
        if recipe.may_set_free() {
            underside.material = difference(&underside.material, &removed);
            let loose = underside.loose(&underside.material, neck);
            underside.material =
                difference(&underside.material, &grow(&loose, 1.5 * neck, neck / 10.0));
            continue;
        }
        let skin = underside.cut(areas, &removed, neck);
        if !skin.0.is_empty() {
            let top = ((bottom + thickness) * 1e3).round() / 1e3;
            recipe.skin = Some(Hold {
                region: skin,
                top,
                shade: 0.0,
            });
        }
    }
}

/// A profile is taken to go through a stock of no known thickness, unless other milling goes well below it.
fn presumed_bottom(recipes: &[Recipe]) -> Option<f64> {
    let milling = || {
        recipes
            .iter()
            .filter(|recipe| !matches!(recipe.goal, Goal::Drills(_)))
    };
    let lowest = milling().map(Recipe::floor).reduce(f64::min)?;
    let profiles = milling().filter(|recipe| matches!(recipe.goal, Goal::Profile(_)));
    let depths = profiles.map(|recipe| recipe.top - recipe.operation.levels.depth);
    depths.filter(|&z| z <= lowest + OVERCUT).reduce(f64::max)
}

impl Recipe<'_> {
    /// Whether the user has asked for pieces to come free.
    pub fn may_set_free(&self) -> bool {
        self.operation.profiling.tabs == Some(0)
    }

    /// The separate areas that it works in at the stock's `bottom`, and all that it may remove there.
    fn cut_through(&self, workpiece: &Workpiece, bottom: f64) -> (MultiPolygon, MultiPolygon) {
        let (areas, removed) = match &self.goal {
            Goal::Model(solid) => {
                let areas = difference(
                    &self.drawn,
                    &Shadows::new(&solid.model).above(bottom + FLATNESS),
                );
                (areas.clone(), areas)
            }
            Goal::Profile(profile) if self.is_slotted() => {
                let slots = profile.slots(self.radius, self.leave, self.allowance, self.tolerance);
                (self.drawn.clone(), difference(&slots, &profile.tabs))
            }
            Goal::Profile(profile) => (self.drawn.clone(), difference(&self.drawn, &profile.tabs)),
            _ => (self.drawn.clone(), self.drawn.clone()),
        };
        (
            areas,
            workpiece.clear_of_fixtures(
                &removed,
                &self.operation.tool,
                self.floor(),
                self.tolerance,
            ),
        )
    }
}

impl Underside {
    fn new(recipes: &[Recipe], workpiece: &Workpiece, bottom: f64) -> Self {
        let known = recipes
            .iter()
            .map(|recipe| &recipe.drawn)
            .chain(&workpiece.extent)
            .map(region::bounds);
        let margin = recipes
            .iter()
            .map(|recipe| recipe.radius)
            .fold(1.0, f64::max);
        let frame = known
            .reduce(|all, more| all.union(more))
            .unwrap_or_default()
            .inflate(margin, margin);
        let all = region::rectangle(frame.inflate(margin, margin));
        Self {
            material: workpiece.standing(&all, bottom),
            grips: region::union_of(
                workpiece
                    .fixtures
                    .iter()
                    .flat_map(|fixture| fixture.grip(bottom)),
            ),
            blank: workpiece.blank(&all).unwrap_or(all),
            frame,
        }
    }

    /// Takes `removed` away, but for those of `areas` that must keep a skin. Returns them.
    fn cut(&mut self, areas: MultiPolygon, removed: &MultiPolygon, neck: f64) -> MultiPolygon {
        let mut skin = region::empty();
        let mut left = difference(&self.material, removed);
        // A hole in a loose piece seldom matters, so the first round looks only at what lies round each.
        for spares_holes in [true, false] {
            let mut loose = self.loose(&left, neck);
            if loose.0.is_empty() {
                break;
            }
            if spares_holes {
                loose = loose
                    .iter()
                    .flat_map(|piece| region::filled(piece.exterior()))
                    .collect();
            }
            let rim = |piece: &Polygon| {
                difference(
                    &grow(&piece.clone().into(), 2.0 * neck, neck / 10.0),
                    &piece.clone().into(),
                )
            };
            let rims = region::union_of(loose.iter().flat_map(rim));
            skin = union(
                &skin,
                &areas
                    .iter()
                    .filter(|area| overlaps(area, &rims))
                    .cloned()
                    .collect(),
            );
            left = difference(&self.material, &difference(removed, &skin));
        }
        self.material = left;
        skin
    }

    /// The pieces of `material` that nothing holds, each smaller by up to `neck` all round.
    fn loose(&self, material: &MultiPolygon, neck: f64) -> MultiPolygon {
        let shrunk = |region: &MultiPolygon, by: f64| grow(region, -by, neck / 10.0);
        let edge = |blank: &Polygon| {
            let whole = region::filled(blank.exterior());
            difference(&shrunk(&whole, neck), &shrunk(&whole, 2.0 * neck))
        };
        let edges: Vec<MultiPolygon> = self.blank.iter().map(edge).collect();
        let is_loose = |piece: &Polygon| {
            let whole = MultiPolygon::from(piece.clone());
            let keeps = |edge: &MultiPolygon| {
                intersection(edge, &whole).unsigned_area() > KEPT_EDGE * edge.unsigned_area()
            };
            piece.unsigned_area() + neck * (region::perimeter(&whole) + 3.0 * neck) > CHIP / 2.0
                && self.frame.contains_rect(region::bounds(piece))
                && !overlaps(piece, &self.grips)
                && !edges.iter().any(keeps)
        };
        let cores = shrunk(material, neck);
        let thin = material
            .iter()
            .filter(|piece| !overlaps(piece, &cores))
            .cloned()
            .collect();
        shrunk(&thin, SLIVER)
            .into_iter()
            .chain(cores)
            .filter(is_loose)
            .collect()
    }
}

fn overlaps(area: &Polygon, others: &MultiPolygon) -> bool {
    let bounds = region::bounds(area);
    let near: MultiPolygon = others
        .iter()
        .filter(|other| region::bounds(*other).overlaps(bounds))
        .cloned()
        .collect();
    !near.0.is_empty() && !intersection(&near, &area.clone().into()).0.is_empty()
}
