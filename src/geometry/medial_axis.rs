//! The medial axis: the centres of the circles that touch a region's boundary twice from inside.

use super::region::point;
use super::{Boundary, region};
use crate::support::error::Error;
use crate::support::limits;
use geo::{Area, MultiPolygon, Polygon};
use kurbo::Point;
use spade::{DelaunayTriangulation, Point2, Triangulation};

/// An edge of the skeleton sees the two boundary points that make it at least this far apart, as a
/// share of the clearance. Lower keeps the twigs that run to every vertex of a flattened curve.
const LEAST_SEPARATION: f64 = 0.5;

/// A circle inside a region.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Circle {
    /// X and Y, mm.
    pub centre: [f64; 2],
    /// The clearance: the distance from the centre to the boundary, mm.
    pub radius: f64,
}

/// The Voronoi skeleton of a region, with the clearance at each node.
///
/// ```
/// use pocketmill::geometry::{MedialAxis, Polygon};
///
/// let pocket = Polygon::new(vec![(0., 0.), (50., 0.), (50., 20.), (0., 20.)].into(), vec![]);
/// let largest = MedialAxis::new(&pocket.into(), 0.5)?.largest_circle().unwrap();
/// assert!((largest.radius - 10.0).abs() < 0.01 && (largest.centre[1] - 10.0).abs() < 0.01);
/// # Ok::<(), pocketmill::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct MedialAxis {
    nodes: Vec<Circle>,
    edges: Vec<[usize; 2]>,
}

impl MedialAxis {
    /// Builds the Voronoi diagram of boundary points at most `spacing` apart and keeps what lies inside.
    ///
    /// At clearance `c`, centres and radii are good to about `spacing² / 8c`.
    /// Parts narrower than the spacing may be left out.
    ///
    /// # Errors
    /// If a coordinate is out of range, or the spacing is so fine that it passes the limit on vertices.
    pub fn new(region: &MultiPolygon, spacing: f64) -> Result<Self, Error> {
        region::check(region)?;
        let finest = (region::perimeter(region) / limits::VERTICES as f64).max(1e-6);
        limits::check_range("spacing", spacing, finest, limits::COORDINATE, "mm")?;
        Ok(Self::build(region, &Boundary::new(region), spacing))
    }

    pub(crate) fn build(region: &MultiPolygon, boundary: &Boundary, spacing: f64) -> Self {
        Self::of_points(boundary_points(region, spacing), boundary, spacing)
    }

    /// The axis of `points` along the `boundary`. Their gaps are within `spacing`, or under half the clearance there.
    pub(crate) fn of_points(
        points: impl IntoIterator<Item = Point>,
        boundary: &Boundary,
        spacing: f64,
    ) -> Self {
        let points = points
            .into_iter()
            .map(|at| spade::mitigate_underflow(Point2::new(at.x, at.y)))
            .collect();
        let Ok(mesh) = DelaunayTriangulation::<Point2<f64>>::bulk_load(points) else {
            return Self {
                nodes: Vec::new(),
                edges: Vec::new(),
            };
        };
        let (mut nodes, mut node_of_face) = (Vec::new(), vec![None; mesh.num_all_faces()]);
        for face in mesh.inner_faces() {
            let (centre, squared) = face.circumcircle();
            if squared.is_finite() && boundary.contains(Point::new(centre.x, centre.y)) {
                node_of_face[face.index()] = Some(nodes.len());
                nodes.push(Circle {
                    centre: centre.into(),
                    radius: squared.sqrt(),
                });
            }
        }
        let edges = mesh.undirected_edges().filter_map(|edge| {
            let sides = [edge.as_directed().face(), edge.as_directed().rev().face()];
            let pair = [
                node_of_face[sides[0].index()]?,
                node_of_face[sides[1].index()]?,
            ];
            let clearance = nodes[pair[0]].radius.min(nodes[pair[1]].radius);
            (edge.length_2().sqrt() > (LEAST_SEPARATION * clearance).max(1.01 * spacing))
                .then_some(pair)
        });
        Self {
            edges: edges.collect(),
            nodes,
        }
    }

    /// The inscribed circles that the skeleton runs through.
    pub fn nodes(&self) -> &[Circle] {
        &self.nodes
    }

    /// The skeleton's straight pieces, as indices into [`Self::nodes`].
    pub fn edges(&self) -> &[[usize; 2]] {
        &self.edges
    }

    /// The largest inscribed circle, unless the region is empty or narrower than the spacing.
    pub fn largest_circle(&self) -> Option<Circle> {
        self.nodes
            .iter()
            .copied()
            .max_by(|a, b| a.radius.total_cmp(&b.radius))
    }

    /// The largest circle in `pocket`, at a spacing that suits its size and its width.
    pub(crate) fn largest_circle_in(pocket: &Polygon) -> Circle {
        let region = MultiPolygon::from(pocket.clone());
        let boundary = Boundary::new(&region);
        let perimeter = region::perimeter(&region);
        let spacing = (pocket.unsigned_area() / perimeter / 20.0)
            .max(perimeter / 20_000.0)
            .max(1e-6);
        let centre = Self::build(&region, &boundary, spacing)
            .largest_circle()
            .map(|circle| circle.point());
        let centre = centre.unwrap_or_else(|| region::bounds(pocket).center());
        Circle {
            centre: [centre.x, centre.y],
            radius: boundary.clearance(centre).max(0.0),
        }
    }
}

impl Circle {
    pub(crate) fn point(&self) -> Point {
        Point::new(self.centre[0], self.centre[1])
    }
}

/// Evenly spaced points on each ring.
fn boundary_points(region: &MultiPolygon, spacing: f64) -> Vec<Point> {
    let mut points = Vec::new();
    for ring in region::rings(region) {
        let edges = || {
            ring.lines()
                .map(|line| (point(line.start), point(line.end)))
        };
        let length: f64 = edges().map(|(from, to)| from.distance(to)).sum();
        let step = length / (length / spacing).ceil().max(8.0);
        let mut next = step / 2.0;
        for (from, to) in edges() {
            let length = from.distance(to);
            while next < length {
                points.push(from.lerp(to, next / length));
                next += step;
            }
            next -= length;
        }
    }
    points
}
