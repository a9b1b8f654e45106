//! Keeps every piece of the stock held, by leaving a skin where a cut through it would set one free.
//!
//! A piece is held if a fixture grips it, if it goes on beyond all that is known of the stock, or if it keeps enough
//! of the blank's edge to be gripped as the blank was.

use super::Checked;
use crate::geometry::region::{self, difference, grow, intersection, union};
use crate::geometry::{MultiPolygon, Polygon};
use crate::job::{CHIP, Hold, KEPT_EDGE};
use crate::setup::Workpiece;
use geo::Area;
use kurbo::Rect;

/// The default skin, mm, and its largest share of the stock's thickness.
const SKIN: f64 = 0.5;
const SKIN_SHARE: f64 = 0.25;
/// A neck narrower than twice this many tool radii holds nothing.
const NECK: f64 = 1.0 / 12.0;
/// A piece thinner than twice this, mm, is swarf.
const SLIVER: f64 = 0.05;
/// Floors within this of each other, mm, may all be meant to go through.
const OVERCUT: f64 = 1.0;

/// The stock just above its bottom.
struct Underside {
    material: MultiPolygon,
    blank: MultiPolygon,
    grips: MultiPolygon,
    /// Beyond this, nothing is known.
    frame: Rect,
}

/// Tells each operation whether it goes through the stock, and gives it the skin that it needs.
pub(super) fn hold(all: &mut [Checked], workpiece: &Workpiece) {
    let Some(bottom) = workpiece.bottom.or_else(|| presumed_bottom(all)) else {
        return;
    };
    let goes_through = |one: &Checked| one.recipe.floor <= bottom + 1e-3;
    if workpiece.held_below || !all.iter().any(goes_through) {
        return;
    }
    let mut underside = Underside::new(all, workpiece, bottom);
    let mut thickness = SKIN.min(SKIN_SHARE * (workpiece.top - bottom));
    let mut highest_tab = bottom;
    for one in all {
        highest_tab = one
            .recipe
            .tabs
            .as_ref()
            .map_or(highest_tab, |tabs| tabs.top.max(highest_tab));
        if one.operation.holding.skin > 0.0 {
            thickness = one.operation.holding.skin;
        }
        one.recipe.through = goes_through(one).then_some(bottom);
        let Checked { recipe, kind, .. } = one;
        let top = ((bottom + thickness) * 1e3).round() / 1e3;
        // A surface's passes may part the waste anywhere, and would take tabs for stock. So they stay above both.
        if recipe.scallop.is_some() && !recipe.may_set_free {
            recipe.skin = Some(Hold {
                region: recipe.drawn.clone(),
                top: top.max(highest_tab),
                shade: 0.0,
            });
            continue;
        }
        if recipe.through.is_none() || !recipe.tool.mills() {
            continue;
        }
        let [areas, removed] = kind.cut_through(recipe, bottom);
        let removed =
            workpiece.clear_of_fixtures(&removed, recipe.tool, recipe.floor, recipe.tolerance);
        let neck = NECK * recipe.radius;
        if recipe.may_set_free {
            underside.material = difference(&underside.material, &removed);
            let loose = underside.loose(&underside.material, neck);
            underside.material =
                difference(&underside.material, &grow(&loose, 1.5 * neck, neck / 10.0));
            continue;
        }
        let skin = underside.cut(areas, &removed, neck);
        if !skin.0.is_empty() {
            recipe.skin = Some(Hold {
                region: skin,
                top,
                shade: 0.0,
            });
        }
    }
}

/// A profile is taken to go through a stock of no known thickness, unless other milling goes well below it.
fn presumed_bottom(all: &[Checked]) -> Option<f64> {
    let milling = all.iter().filter(|one| one.recipe.tool.mills());
    let lowest = milling.map(|one| one.recipe.floor).reduce(f64::min)?;
    let bottoms = all
        .iter()
        .filter_map(|one| one.kind.presumed_bottom(&one.recipe));
    bottoms.filter(|&z| z <= lowest + OVERCUT).reduce(f64::max)
}

impl Underside {
    fn new(all: &[Checked], workpiece: &Workpiece, bottom: f64) -> Self {
        let known = all
            .iter()
            .map(|one| &one.recipe.drawn)
            .chain(&workpiece.extent)
            .map(region::bounds);
        let margin = all.iter().map(|one| one.recipe.radius).fold(1.0, f64::max);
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
