//! The walls as the tool's centre sees them: closed tangent curves with the pocket on their left.

use crate::geometry::{Polygon, Pose, Segment, SegmentGrid, region, smooth_ring};
use kurbo::{Point, Rect};

/// A path crosses a wall once it is this far beyond it, in tool radii. Running along a wall is then no crossing.
const FENCE: f64 = 5e-6;
/// Straight stretches longer than this many tool radii stay lines.
const STRAIGHT: f64 = 0.3;
/// How far an earlier pass may have cleaned beyond its end, over what a sharp turn off the wall would.
const REACHES: [f64; 4] = [1.35, 1.22, 1.12, 1.05];

/// A place on a wall.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct WallPoint {
    pub wall: usize,
    /// Distance round the wall from its start.
    pub along: f64,
}

impl WallPoint {
    pub fn advanced(self, distance: f64) -> Self {
        Self {
            along: self.along + distance,
            ..self
        }
    }
}

/// Where a path first leaves the walls.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hit {
    pub distance: f64,
    pub on: WallPoint,
}

/// Where done wall meets wall that a pass is about to cut.
#[derive(Clone, Copy)]
pub(crate) struct Seam {
    pub at: WallPoint,
    /// Whether the pass lies behind it.
    pub backwards: bool,
    /// The highest scallop that may stay there.
    pub height: f64,
}

struct NearPiece<'a> {
    piece: &'a Segment,
    start: WallPoint,
    distance: f64,
}

struct Wall {
    pieces: Vec<Segment>,
    /// Where each piece starts, and then the wall's length.
    starts: Vec<f64>,
}

pub(crate) struct Walls {
    walls: Vec<Wall>,
    index: SegmentGrid<WallPoint>,
    bounds: Rect,
    radius: f64,
}

impl Walls {
    pub fn new(centres: &Polygon, radius: f64, tolerance: f64) -> Self {
        let rings = region::polygon_rings(centres)
            .map(|ring| smooth_ring(ring, tolerance, STRAIGHT * radius));
        Self::from_pieces(
            rings.filter(|pieces| !pieces.is_empty()),
            region::bounds(centres),
            radius,
        )
    }

    fn from_pieces(rings: impl Iterator<Item = Vec<Segment>>, bounds: Rect, radius: f64) -> Self {
        let (mut walls, mut index) = (Vec::new(), SegmentGrid::new(bounds, radius));
        for (wall, pieces) in rings.enumerate() {
            let mut starts = vec![0.0];
            for piece in &pieces {
                let mut along = starts[starts.len() - 1];
                starts.push(along + piece.length);
                for chunk in piece.chunks(radius) {
                    index.insert(chunk, WallPoint { wall, along });
                    along += chunk.length;
                }
            }
            walls.push(Wall { pieces, starts });
        }
        Self {
            walls,
            index,
            bounds,
            radius,
        }
    }

    /// The image in the X axis. Each wall runs the other way round, so the pocket stays on its left.
    pub fn mirrored(&self) -> Self {
        let image = |wall: &Wall| {
            wall.pieces
                .iter()
                .rev()
                .map(|piece| piece.reversed().mirrored())
                .collect()
        };
        let bounds = Rect::new(
            self.bounds.x0,
            -self.bounds.y1,
            self.bounds.x1,
            -self.bounds.y0,
        );
        Self::from_pieces(self.walls.iter().map(image), bounds, self.radius)
    }

    pub fn pieces(&self) -> impl Iterator<Item = &Segment> {
        self.walls.iter().flat_map(|wall| &wall.pieces)
    }

    pub fn count(&self) -> usize {
        self.walls.len()
    }

    pub fn length(&self, wall: usize) -> f64 {
        self.walls[wall].starts[self.walls[wall].pieces.len()]
    }

    /// The same place on the [mirrored](Self::mirrored) walls.
    pub fn opposite(&self, point: WallPoint) -> WallPoint {
        WallPoint {
            along: self.length(point.wall) - point.along,
            ..point
        }
    }

    /// The piece that holds `point`, and how far along it that is.
    fn locate(&self, point: WallPoint) -> (usize, f64) {
        let (wall, along) = (
            &self.walls[point.wall],
            point.along.rem_euclid(self.length(point.wall)),
        );
        let piece = wall
            .starts
            .partition_point(|&start| start <= along)
            .clamp(1, wall.pieces.len())
            - 1;
        (piece, along - wall.starts[piece])
    }

    pub fn pose(&self, point: WallPoint) -> Pose {
        let (piece, distance) = self.locate(point);
        self.walls[point.wall].pieces[piece].pose_at(distance)
    }

    /// The wall from `from` onwards, for `length`.
    pub fn stretch(&self, from: WallPoint, length: f64) -> impl Iterator<Item = Segment> + '_ {
        let (first, mut skip) = self.locate(from);
        let mut left = length;
        let pieces = &self.walls[from.wall].pieces;
        let parts = pieces[first..]
            .iter()
            .chain(pieces.iter().cycle())
            .map_while(move |piece| {
                let start = std::mem::take(&mut skip);
                let part =
                    (left > 1e-9).then(|| piece.part(start, piece.length.min(start + left)))?;
                left -= part.length;
                Some(part)
            });
        parts.filter(|part| part.length > 1e-9)
    }

    /// How much of the wall from `seam`, up to `most`, the tool may skip between two sharp turns.
    pub fn skippable(&self, seam: Seam, most: f64) -> f64 {
        let Seam {
            at: from,
            backwards,
            height,
        } = seam;
        let longest = (8.0 * self.radius * height).sqrt().min(most);
        let start = WallPoint {
            along: from.along - if backwards { longest } else { 0.0 },
            ..from
        };
        // A bend to the left deepens the scallop, and so does a waist, where the wall turns right more tightly than the tool.
        let bend = |piece: Segment| piece.curvature.max(-piece.curvature - 1.5 / self.radius);
        let tightest = self.stretch(start, longest).map(bend).fold(0.0, f64::max);
        longest.min((8.0 * self.radius * height / (1.0 + tightest * self.radius)).sqrt())
    }

    /// How much it may skip from `seam` if it meets the wall on an arc of `radius`, since a wider turn cleans more.
    ///
    /// `is_material` shows how much the pass on the other side has cleaned.
    pub fn skippable_from(
        &self,
        seam: Seam,
        radius: f64,
        is_material: impl Fn(Point) -> bool,
    ) -> f64 {
        let half = self.skippable(seam, f64::MAX) / 2.0;
        let is_clean = |reach: &f64| {
            let place = seam.at.advanced(if seam.backwards {
                -reach * half
            } else {
                reach * half
            });
            !is_material(self.pose(place).beside(seam.height - self.radius))
        };
        let earlier = REACHES.into_iter().find(is_clean).unwrap_or(1.0);
        half * (earlier + (1.0 + (radius / self.radius).min(1.0)).sqrt())
    }

    /// Visits each short piece of wall near `centre`, with the place where it starts.
    pub fn visit(&self, centre: Point, distance: f64, mut visit: impl FnMut(&Segment, WallPoint)) {
        self.index
            .visit(centre, distance, |piece| visit(&piece.segment, piece.tag));
    }

    /// The nearest place on any wall within `distance`, and how far off it is.
    pub fn nearest(&self, point: Point, distance: f64) -> Option<(WallPoint, f64)> {
        let near = self.nearest_piece(point, distance)?;
        Some((
            near.start.advanced(near.piece.nearest(point)),
            near.distance,
        ))
    }

    /// How far `point` is from the nearest wall, up to `most`.
    pub fn distance(&self, point: Point, most: f64) -> f64 {
        self.nearest_piece(point, most)
            .map_or(most, |near| near.distance)
    }

    fn nearest_piece(&self, point: Point, most: f64) -> Option<NearPiece<'_>> {
        let mut best = None;
        let mut least = most * most;
        self.index.visit(point, most, |piece| {
            let squared = piece.segment.distance_squared(point);
            if squared < least {
                best = Some(piece);
                least = squared;
            }
        });
        best.map(|piece| NearPiece {
            piece: &piece.segment,
            start: piece.tag,
            distance: least.sqrt(),
        })
    }

    /// The nearest place on one wall.
    pub fn nearest_on(&self, wall: usize, point: Point) -> WallPoint {
        let pieces = self.walls[wall].pieces.iter().zip(&self.walls[wall].starts);
        let nearest = pieces.min_by(|a, b| {
            a.0.distance_squared(point)
                .total_cmp(&b.0.distance_squared(point))
        });
        WallPoint {
            wall,
            along: nearest.map_or(0.0, |(piece, start)| start + piece.nearest(point)),
        }
    }

    /// Where `path` first crosses a wall on its way out of the pocket.
    pub fn hit(&self, path: &Segment) -> Option<Hit> {
        let mut travelled = 0.0;
        path.chunks(2.0 * self.radius).find_map(|chunk| {
            let mut first: Option<Hit> = None;
            self.visit(
                chunk.middle().at,
                chunk.length / 2.0 + FENCE * self.radius,
                |piece, start| {
                    let Some(fence) = piece.offset(-FENCE * self.radius) else {
                        return;
                    };
                    for point in chunk.crossings(&fence, 1e-9) {
                        let distance =
                            travelled + chunk.distance_along(point).clamp(0.0, chunk.length);
                        let outwards = fence.heading_at(point).cross(chunk.heading_at(point)) < 0.0;
                        if outwards && first.is_none_or(|hit| distance < hit.distance) {
                            first = Some(Hit {
                                distance,
                                on: WallPoint {
                                    along: start.along + piece.nearest(point),
                                    ..start
                                },
                            });
                        }
                    }
                },
            );
            travelled += chunk.length;
            first
        })
    }

    /// The radius of the largest circle, up to `most`, that touches the wall at `point` from inside.
    pub fn room(&self, point: WallPoint, most: f64) -> f64 {
        let (pose, mut radius) = (self.pose(point), most);
        for _ in 0..6 {
            // A wall point at (x ahead, y left) allows (x² + y²) / 2y.
            let Some((intruder, _)) = self.nearest(pose.beside(radius), 0.98 * radius) else {
                break;
            };
            let local = pose.local(self.pose(intruder).at);
            radius = (local.hypot2() / (2.0 * local.y)).clamp(0.0, radius);
        }
        radius
    }
}
