//! Chooses what is to be cut from a drawing's lines.

use super::Remark;
use super::faces::{self, Locator};
use super::flaws::Flaws;
use super::merge::merged;
use super::outlines::Linework;
use crate::geometry::{
    LineString, MultiPolygon, Polygon, TOUCHING, as_circle, nest, place, region,
};
use kurbo::Point;
use std::ops::RangeInclusive;

/// A circle may be this far outside a range of diameters, mm, as one that was drawn in inches is.
const DIAMETER_SLACK: f64 = 0.005;

/// The ways to choose, besides by name. They act in the order that they stand in.
#[derive(Clone, Debug, Default)]
pub(super) struct Choice {
    pub painted: bool,
    /// Outlines that are the stock's or a fixture's.
    pub others: Vec<LineString>,
    pub merge: bool,
    pub circles: Option<RangeInclusive<f64>>,
    pub part: bool,
    /// Whether the outermost outline is known to be a pocket's wall.
    pub islands: bool,
    pub picks: Vec<Point>,
    /// Whether it is stock or a fixture that is chosen, so that a part or a picked face has no holes.
    pub solid: bool,
}

/// What a choice comes to.
#[derive(Clone, Debug)]
pub(super) struct Chosen {
    pub region: MultiPolygon,
    /// What the outermost outlines go round, if they are a part's edge.
    #[cfg_attr(
        not(feature = "files"),
        expect(dead_code, reason = "only settings by name read it")
    )]
    pub part: Option<MultiPolygon>,
    /// The lines that it was made from.
    pub work: Linework,
    pub faults: Vec<Remark>,
    pub has_crossings: bool,
}

impl Choice {
    /// Whether it leaves every outline to be cut.
    pub fn takes_all(&self) -> bool {
        self.circles.is_none() && !self.part && self.picks.is_empty()
    }

    pub fn choose(&self, mut work: Linework, tolerance: f64, warnings: &mut Vec<Remark>) -> Chosen {
        let mut flaws = Flaws::default();
        let mut faults = Vec::new();
        if !self.others.is_empty() {
            work.drop_copies(&self.others, tolerance);
        }
        if self.merge {
            let (outlines, dangling) = merged(&work, tolerance);
            work = Linework {
                dangling,
                ..Linework::of_rings(outlines.into_iter())
            };
        }
        if let Some(diameters) = &self.circles {
            faults.extend(keep_circles(&mut work, diameters));
        }
        let rings = work.lines();
        let part = self.part.then(|| outermost(&rings));
        let region = match &part {
            _ if !self.picks.is_empty() => self.picked(&work, tolerance, &mut flaws, &mut faults),
            Some(edge) if self.solid => edge.clone(),
            Some(edge) => {
                let is_edge = |ring: &LineString| {
                    edge.iter()
                        .any(|part| region::bounds(part) == region::bounds(ring))
                };
                nest(
                    rings
                        .iter()
                        .filter(|ring| !is_edge(ring))
                        .cloned()
                        .collect(),
                    TOUCHING,
                )
            }
            None => nest(rings.clone(), TOUCHING),
        };
        if self.picks.is_empty() {
            flaws.add_junctions(&work.ambiguous);
            flaws.add_open(&work.dangling, &rings, tolerance);
            let loose = faces::clusters(&faces::lines_of(&[], work.dangling.iter()), tolerance);
            flaws.add_enclosures(
                loose
                    .iter()
                    .flat_map(|cluster| &cluster.cells)
                    .map(Polygon::exterior),
            );
            flaws.add_crossings(&rings);
        }
        let has_crossings = flaws.has_crossings();
        let cut = part
            .as_ref()
            .filter(|_| region.0.is_empty())
            .unwrap_or(&region);
        faults.extend(flaws.faults(
            cut,
            self.picks.is_empty() && self.circles.is_none(),
            tolerance,
            warnings,
        ));
        Chosen {
            region,
            part,
            work,
            faults,
            has_crossings,
        }
    }

    /// The faces round the picks.
    fn picked(
        &self,
        work: &Linework,
        tolerance: f64,
        flaws: &mut Flaws,
        faults: &mut Vec<Remark>,
    ) -> MultiPolygon {
        let rings = work.lines();
        let lines = faces::lines_of(&rings, work.loose().filter(|_| self.circles.is_none()));
        let faces = faces::faces(&lines, &faces::clusters(&lines, tolerance));
        let locator = Locator::new(&faces);
        let mut picked = std::collections::BTreeSet::new();
        for &point in &self.picks {
            let is_on_a_line = locator
                .near(point, TOUCHING)
                .any(|face| locator.boundary(face).distance(point) <= TOUCHING);
            let problem = match locator.smallest_round(point, |_| true) {
                _ if is_on_a_line => "lies on a line",
                Some(face) => {
                    picked.insert(face);
                    continue;
                }
                None => "is in no closed face; close its outline, or raise --join-tolerance",
            };
            faults.push(Remark::at(
                point,
                format!(
                    "the pick at {} {problem} (inspect shows a point for each face)",
                    place(point)
                ),
            ));
        }
        flaws.add_open(
            &faces::unused(work.loose(), &faces, tolerance),
            &rings,
            tolerance,
        );
        let shape = |face: usize| {
            if self.solid {
                Polygon::new(faces[face].exterior().clone(), Vec::new())
            } else {
                faces[face].clone()
            }
        };
        let union = faces::united(picked.into_iter().map(shape).collect());
        nest(region::rings(&union).cloned().collect(), TOUCHING)
    }
}

/// Drops the rings that are no circle of these `diameters`. Returns a fault if that is all of them.
fn keep_circles(work: &mut Linework, diameters: &RangeInclusive<f64>) -> Option<Remark> {
    let wanted = diameters.start() - DIAMETER_SLACK..=diameters.end() + DIAMETER_SLACK;
    let mut others = std::collections::BTreeSet::new();
    work.rings.retain(|ring| {
        let Some(diameter) = as_circle(&ring.line).map(|circle| 2.0 * circle.radius) else {
            return false;
        };
        others.insert((diameter * 100.0).round() as i64);
        wanted.contains(&diameter)
    });
    let sizes: Vec<String> = others
        .iter()
        .take(20)
        .map(|&hundredths| (hundredths as f64 / 100.0).to_string())
        .collect();
    let known = if sizes.is_empty() {
        "it has no circles".to_owned()
    } else {
        format!("its circles are {} mm across", sizes.join(", "))
    };
    work.rings.is_empty().then(|| {
        Remark::new(
            format!("the drawing has no circle of the size that --circles asks for; {known}"),
            None,
        )
    })
}

/// What the rings that lie inside no other go round.
pub(super) fn outermost(rings: &[LineString]) -> MultiPolygon {
    let nested = nest(rings.to_vec(), TOUCHING);
    let filled: Vec<Polygon> = nested
        .iter()
        .map(|pocket| Polygon::new(pocket.exterior().clone(), Vec::new()))
        .collect();
    let locator = Locator::new(&filled);
    // Nesting puts the largest first, so only an earlier one can go round another.
    let is_inside = |number: usize| {
        let mut probes = crate::geometry::probes(filled[number].exterior()).take(4);
        probes.all(|probe| {
            locator
                .smallest_round(probe, |other| other < number)
                .is_some()
        })
    };
    (0..filled.len())
        .filter(|&number| !is_inside(number))
        .map(|number| filled[number].clone())
        .collect()
}
