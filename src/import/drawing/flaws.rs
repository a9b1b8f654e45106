//! What is wrong with a drawing's lines, and whether that bears on what is to be cut.

use super::Remark;
use super::chain::{self, Chain};
use super::overlap::{Edges, length, probes};
use super::sketch::Stroke;
use crate::geometry::{Boundary, LineString, MultiPolygon, TOUCHING, crossings, place, region};
use geo::{Contains, ConvexHull};
use kurbo::Point;

/// An open line nearly closes if its ends are within this share of its length. Three sides of a square do.
const NEARLY_CLOSED: f64 = 0.5;
/// Open lines belong to one broken outline if their ends are within this share of the shorter one's length.
const BROKEN_GAP: f64 = 0.25;
/// No more strays, or flaws that lie elsewhere, are told of one by one.
const MOST_WARNINGS: usize = 10;

pub(super) struct Flaw {
    what: String,
    /// What would resolve it.
    mend: &'static str,
    at: Point,
    /// The line that has it, or just its place.
    line: Stroke,
}

#[derive(Default)]
pub(super) struct Flaws {
    flaws: Vec<Flaw>,
    strays: Vec<Remark>,
}

impl Flaws {
    pub fn add_crossings(&mut self, rings: &[LineString]) {
        for at in crossings(&rings.iter().collect::<Vec<_>>(), TOUCHING) {
            let mend = "--merge joins them, and --pick takes one face";
            self.flaws.push(Flaw {
                what: format!("outlines cross at {}", place(at)),
                mend,
                at,
                line: vec![at],
            });
        }
    }

    pub fn add_junctions(&mut self, ambiguous: &[Stroke]) {
        for line in ambiguous {
            let what = format!(
                "three or more lines meet at {}, so the outline is ambiguous",
                place(line[0])
            );
            self.flaws.push(Flaw {
                what,
                mend: "--merge joins the faces, and --pick takes one",
                at: line[0],
                line: line.clone(),
            });
        }
    }

    /// Adds the `areas` that lines enclose without being an outline.
    pub fn add_enclosures<'a>(&mut self, areas: impl Iterator<Item = &'a LineString>) {
        for area in areas {
            let line: Stroke = area.coords().map(|&at| region::point(at)).collect();
            let what = format!("lines that cross enclose an area at {}", place(line[0]));
            self.flaws.push(Flaw {
                what,
                mend: "--pick takes a face with its islands, and --merge makes it an outline",
                at: line[0],
                line,
            });
        }
    }

    /// Adds a flaw for each of the `open` lines that may be a broken outline. The rest are strays.
    pub fn add_open(&mut self, open: &[Stroke], rings: &[LineString], tolerance: f64) {
        let outlines = std::cell::LazyCell::new(|| {
            let rings: Vec<Stroke> = rings
                .iter()
                .map(|ring| ring.coords().map(|&at| region::point(at)).collect())
                .collect();
            Edges::new(rings.iter())
        });
        let lengths: Vec<f64> = open.iter().map(|stroke| length(stroke)).collect();
        for Chain {
            points,
            closed,
            widest_gap,
        } in chain::join(open, |stroke| BROKEN_GAP * lengths[stroke], false)
        {
            let (start, end) = (points[0], points[points.len() - 1]);
            let share = start.distance(end) / length(&points);
            let span = format!("from {} to {}", place(start), place(end));
            if closed || share < NEARLY_CLOSED {
                let (from, to) = widest_gap.filter(|_| closed).unwrap_or((end, start));
                let gap = format!(
                    "a gap of {:.3} mm from {} to {}",
                    from.distance(to),
                    place(from),
                    place(to)
                );
                let mend = "close it, raise --join-tolerance, or --pick a face whose lines cross";
                self.flaws.push(Flaw {
                    what: format!("an outline is not closed: it has {gap}"),
                    mend,
                    at: from,
                    line: points,
                });
            } else if share < 0.95
                && [start, end]
                    .iter()
                    .all(|&at| outlines.near(at, tolerance).next().is_some())
            {
                let mend = "--pick takes one face, and --merge both";
                self.flaws.push(Flaw {
                    what: format!("an open line {span} may bound an island"),
                    mend,
                    at: start,
                    line: points,
                });
            } else {
                self.strays
                    .push(Remark::at(start, format!("skipped a stray line {span}")));
            }
        }
    }

    /// Whether any outlines cross.
    pub fn has_crossings(&self) -> bool {
        self.flaws.iter().any(|flaw| flaw.line.len() == 1)
    }

    /// Returns the flaws that lie in `cut`, or with `by_nesting` touch or could enclose any of it. The rest are warnings.
    pub fn faults(
        self,
        cut: &MultiPolygon,
        by_nesting: bool,
        tolerance: f64,
        warnings: &mut Vec<Remark>,
    ) -> Vec<Remark> {
        let boundary = std::cell::LazyCell::new(|| Boundary::new(cut));
        let bears = |flaw: &Flaw| {
            let least = if by_nesting || flaw.line.len() == 1 {
                -tolerance
            } else {
                tolerance
            };
            let hull = || {
                flaw.line
                    .iter()
                    .map(|&at| region::coord(at))
                    .collect::<LineString>()
                    .convex_hull()
            };
            let encloses = |hull: geo::Polygon| {
                let bounds = region::bounds(&hull);
                let mut near = cut
                    .iter()
                    .filter(|pocket| region::bounds(*pocket).overlaps(bounds));
                near.any(|pocket| {
                    region::polygon_rings(pocket)
                        .flat_map(LineString::coords)
                        .any(|corner| hull.contains(corner))
                })
            };
            cut.0.is_empty()
                || probes(&flaw.line).any(|probe| boundary.clearance(probe) > least)
                || (by_nesting && flaw.line.len() > 2 && encloses(hull()))
        };
        let (faults, elsewhere): (Vec<Flaw>, Vec<Flaw>) = self.flaws.into_iter().partition(bears);
        let passed_over = |flaw: Flaw| {
            Remark::at(
                flaw.at,
                format!("passed over a flaw outside what is cut: {}", flaw.what),
            )
        };
        add_some(
            warnings,
            elsewhere.into_iter().map(passed_over),
            "flaws outside what is cut",
        );
        add_some(warnings, self.strays.into_iter(), "stray lines");
        faults
            .into_iter()
            .map(|flaw| Remark::at(flaw.at, format!("{} ({})", flaw.what, flaw.mend)))
            .collect()
    }
}

fn add_some(
    warnings: &mut Vec<Remark>,
    mut all: impl ExactSizeIterator<Item = Remark>,
    what: &str,
) {
    warnings.extend(all.by_ref().take(MOST_WARNINGS));
    warnings.extend(
        (all.len() > 0).then(|| Remark::new(format!("skipped {} more {what}", all.len()), None)),
    );
}
