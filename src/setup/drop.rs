//! Drops a tool onto a mesh, exactly: on facets, edges and vertices.
//!
//! The triangles lie in a tree with eight boxes to a node, and eight triangles to a leaf. Each eight are tested at once,
//! and the search goes first where the tool could land highest.

use super::{Lanes, Nose};
use crate::geometry::solid::{Model, Triangle};
use glam::{DVec2, DVec3};
use kurbo::Point;
use rayon::prelude::*;
use wide::f32x8;

/// Halvings in the search along an edge, which only a ball does without.
const ROUNDS: usize = 17;
/// The height of a miss.
const NOWHERE: f32 = f32::MIN;

/// Where a tool comes to rest.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Landing {
    /// Of its tip.
    pub z: f64,
    /// That of its own surface where it touches, pointing into it.
    pub normal: DVec3,
}

pub(crate) struct Dropper {
    nose: Nose,
    lanes: Lanes,
    /// Coordinates are in single precision, from here.
    origin: DVec3,
    leaves: Vec<Leaf>,
    /// The boxes round the leaves, then those round each eight of these, and so on.
    levels: Vec<Vec<Boxes>>,
}

#[derive(Clone, Copy)]
struct Boxes {
    low: [f32x8; 2],
    high: [f32x8; 3],
}

/// Eight triangles, each counter-clockwise from above.
struct Leaf {
    sides: [Side; 3],
    /// From the tool's tip to where it would touch their planes.
    touch: [f32x8; 3],
}

struct Side {
    from: [f32x8; 3],
    /// Seen from above.
    heading: [f32x8; 2],
    length: f32x8,
    slope: f32x8,
    /// The sine of that.
    lean: f32x8,
}

/// The highest landing so far, and the offset of its contact from the axis.
struct Search {
    axis: [f32; 2],
    z: f32,
    contact: Option<[f32; 2]>,
}

/// One figure of each of up to eight `items`. The last stands in for any that are missing.
fn lanes<T>(items: &[T], figure: impl Fn(&T) -> f64) -> f32x8 {
    f32x8::from(std::array::from_fn::<f32, 8, _>(|lane| {
        figure(&items[lane.min(items.len() - 1)]) as f32
    }))
}

/// Orders `triangles` so that each run of a power of eight lies close together.
fn cluster(triangles: &mut [(DVec2, u32)]) {
    if triangles.len() <= 8 {
        return;
    }
    let [low, high] = [DVec2::min, DVec2::max].map(|pick| {
        triangles
            .iter()
            .map(|one| one.0)
            .reduce(pick)
            .unwrap_or_default()
    });
    let (axis, half) = (
        (high - low).max_position(),
        triangles.len().next_power_of_two() / 2,
    );
    triangles.select_nth_unstable_by(half, |a, b| {
        a.0[axis].total_cmp(&b.0[axis]).then(a.1.cmp(&b.1))
    });
    let (first, second) = triangles.split_at_mut(half);
    rayon::join(|| cluster(first), || cluster(second));
}

fn enclosing(boxes: impl Iterator<Item = [DVec3; 2]>) -> [DVec3; 2] {
    boxes
        .reduce(|all, more| [all[0].min(more[0]), all[1].max(more[1])])
        .unwrap_or_default()
}

impl Dropper {
    pub fn new(model: &Model, nose: Nose) -> Self {
        let origin = model.bounds[0].midpoint(model.bounds[1]);
        let middle = |triangle: Triangle| (triangle.0.iter().sum::<DVec3>() / 3.0).truncate();
        let mut order: Vec<(DVec2, u32)> = model.triangles().map(middle).zip(0..).collect();
        cluster(&mut order);
        let leaf = |eight: &[(DVec2, u32)]| {
            let own = |&(_, index): &(DVec2, u32)| {
                let triangle = model.triangle(index as usize);
                let [a, b, c] = triangle.0.map(|corner| corner - origin);
                Triangle(if triangle.normal().z < 0.0 {
                    [a, c, b]
                } else {
                    [a, b, c]
                })
            };
            let triangles: Vec<Triangle> = eight.iter().map(own).collect();
            (
                Leaf::new(&triangles, nose),
                enclosing(triangles.iter().map(Triangle::bounds)),
            )
        };
        let (leaves, mut boxes): (Vec<Leaf>, Vec<[DVec3; 2]>) =
            order.par_chunks(8).map(leaf).unzip();
        let mut levels = Vec::new();
        while levels.is_empty() || boxes.len() > 1 {
            levels.push(boxes.chunks(8).map(Boxes::new).collect());
            boxes = boxes
                .chunks(8)
                .map(|eight| enclosing(eight.iter().copied()))
                .collect();
        }
        Self {
            nose,
            lanes: nose.in_lanes(),
            origin,
            leaves,
            levels,
        }
    }

    /// None if the tool gets down to `floor` with its axis at `axis`.
    pub fn land(&self, axis: Point, floor: f64) -> Option<Landing> {
        let [x, y, z] = (DVec3::new(axis.x, axis.y, floor) - self.origin)
            .as_vec3()
            .to_array();
        let mut search = Search {
            axis: [x, y],
            z,
            contact: None,
        };
        self.visit(self.levels.len() - 1, 0, &mut search);
        let offset = DVec2::from(search.contact?.map(f64::from));
        Some(Landing {
            z: f64::from(search.z) + self.origin.z,
            normal: self.nose.normal_at(offset),
        })
    }

    fn visit(&self, level: usize, node: usize, search: &mut Search) {
        let mut highest = self.levels[level][node]
            .highest(search.axis, &self.lanes)
            .to_array();
        loop {
            let lane = (1..8).fold(0, |best, lane| {
                if highest[lane] > highest[best] {
                    lane
                } else {
                    best
                }
            });
            if std::mem::replace(&mut highest[lane], NOWHERE) <= search.z {
                return;
            }
            match level {
                0 => self.leaves[8 * node + lane].land(&self.lanes, search),
                _ => self.visit(level - 1, 8 * node + lane, search),
            }
        }
    }
}

impl Boxes {
    fn new(boxes: &[[DVec3; 2]]) -> Self {
        let mut high = [0, 1, 2].map(|axis| lanes(boxes, |own| own[1][axis]));
        let mut tops = high[2].to_array();
        tops[boxes.len()..].fill(NOWHERE);
        high[2] = tops.into();
        Self {
            low: [0, 1].map(|axis| lanes(boxes, |own| own[0][axis])),
            high,
        }
    }

    /// The highest that the tool could land on anything in each.
    #[inline]
    fn highest(&self, axis: [f32; 2], nose: &Lanes) -> f32x8 {
        let gap = |k: usize| {
            (self.low[k] - axis[k])
                .fast_max(axis[k] - self.high[k])
                .fast_max(f32x8::ZERO)
        };
        resting(nose, gap(0) * gap(0) + gap(1) * gap(1), self.high[2])
    }
}

/// The tip's height on points at `heights`, whose distances from the axis have these `squares`.
#[inline]
fn resting(nose: &Lanes, squares: f32x8, heights: f32x8) -> f32x8 {
    // A steep edge is touched at the very rim, which rounding must not lose.
    let is_under = squares.simd_lt(f32x8::splat(nose.radius * nose.radius * 1.000_002));
    is_under.select(heights - nose.rise(squares), f32x8::splat(NOWHERE))
}

impl Leaf {
    fn new(triangles: &[Triangle], nose: Nose) -> Self {
        let side = |index: usize| {
            let ways: Vec<DVec3> = triangles
                .iter()
                .map(|own| own.0[(index + 1) % 3] - own.0[index])
                .collect();
            Side {
                from: [0, 1, 2].map(|axis| lanes(triangles, |own| own.0[index][axis])),
                heading: [0, 1]
                    .map(|axis| lanes(&ways, |way| way.truncate().normalize_or(DVec2::X)[axis])),
                length: lanes(&ways, |way| way.truncate().length()),
                slope: lanes(&ways, |way| way.z / way.truncate().length().max(1e-9)),
                lean: lanes(&ways, |way| way.normalize_or_zero().z),
            }
        };
        let touches: Vec<DVec3> = triangles
            .iter()
            .map(|own| nose.touching(own.normal().normalize_or(DVec3::Z)))
            .collect();
        Self {
            sides: [0, 1, 2].map(side),
            touch: [0, 1, 2].map(|axis| lanes(&touches, |touch| touch[axis])),
        }
    }

    fn land(&self, nose: &Lanes, search: &mut Search) {
        let [x, y, rise] = self.touch;
        // The corners, from where the tool would touch the plane. Each weighs as the area that lies opposite.
        let [a, b, c] = self.sides.each_ref().map(|side| {
            [
                side.from[0] - search.axis[0] - x,
                side.from[1] - search.axis[1] - y,
            ]
        });
        let [u, v, w] = [[b, c], [c, a], [a, b]].map(|[p, q]| p[0] * q[1] - p[1] * q[0]);
        let z = (u * self.sides[0].from[2] + v * self.sides[1].from[2] + w * self.sides[2].from[2])
            / (u + v + w);
        let is_inside = u.fast_min(v).fast_min(w).simd_ge(f32x8::ZERO)
            & (u + v + w).simd_gt(f32x8::splat(1e-6));
        search.offer(is_inside.select(z - rise, f32x8::splat(NOWHERE)), || [x, y]);
        for side in &self.sides {
            side.land(nose, search);
        }
    }
}

impl Side {
    /// Along a line the tip's height is concave, so the best of a side is that of its line, or else its nearer end.
    #[inline]
    fn land(&self, nose: &Lanes, search: &mut Search) {
        let ([x, y], [east, north]) = ([0, 1].map(|k| self.from[k] - search.axis[k]), self.heading);
        let (start, aside) = (x * east + y * north, y * east - x * north);
        let half_chord = (nose.radius * nose.radius - aside * aside)
            .fast_max(f32x8::ZERO)
            .sqrt();
        let best = if nose.corner == 0.0 && nose.slope.is_none() {
            half_chord.copysign(self.slope)
        } else if nose.flat == 0.0 && nose.slope.is_none() {
            half_chord * self.lean
        } else {
            let nearest = start.fast_max(f32x8::ZERO).fast_min(start + self.length);
            let top = self.from[2] + (self.slope * self.length).fast_max(f32x8::ZERO);
            if resting(nose, aside * aside + nearest * nearest, top)
                .simd_gt(f32x8::splat(search.z))
                .none()
            {
                return;
            }
            self.tangent(nose, aside, half_chord)
        };
        let gone = (best - start).fast_max(f32x8::ZERO).fast_min(self.length);
        let along = best.fast_max(start).fast_min(start + self.length);
        let z = resting(
            nose,
            aside * aside + along * along,
            self.from[2] + self.slope * gone,
        );
        search.offer(z, || [x + east * gone, y + north * gone]);
    }

    /// How far along its line, from the point nearest the axis, the tool rises just as steeply as the line.
    fn tangent(&self, nose: &Lanes, aside: f32x8, half_chord: f32x8) -> f32x8 {
        let (mut along, mut step) = (f32x8::ZERO, half_chord);
        for _ in 0..ROUNDS {
            step *= 0.5;
            let further = along + step;
            let distance = (aside * aside + further * further).sqrt();
            along = (nose.steepness(distance) * further)
                .simd_lt(self.slope.abs() * distance)
                .select(further, along);
        }
        along.copysign(self.slope)
    }
}

impl Search {
    #[inline]
    fn offer(&mut self, heights: f32x8, contacts: impl FnOnce() -> [f32x8; 2]) {
        if heights.simd_gt(f32x8::splat(self.z)).any() {
            let heights = heights.to_array();
            let lane = (1..8).fold(0, |best, lane| {
                if heights[lane] > heights[best] {
                    lane
                } else {
                    best
                }
            });
            (self.z, self.contact) = (
                heights[lane],
                Some(contacts().map(|all| all.to_array()[lane])),
            );
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::solid::Surface;
    use crate::setup::Tool;

    fn tools() -> [Nose; 3] {
        let tool = || Tool::new(6.0);
        [
            tool().corner_radius(3.0),
            tool().corner_radius(1.0),
            tool().corner_radius(0.5).point_angle(20.0),
        ]
        .map(|tool| tool.nose())
    }

    #[track_caller]
    fn assert_lands(corners: [[f64; 3]; 3], heights: [f64; 3]) {
        let model = Model::new(&corners, &[[0, 1, 2]]).unwrap();
        for (nose, height) in tools().into_iter().zip(heights) {
            let z = Dropper::new(&model, nose)
                .land(Point::ZERO, -99.0)
                .unwrap()
                .z;
            assert!(
                (z - height).abs() < 1e-4,
                "{nose:?} lands at {z}, not {height}"
            );
        }
    }

    /// The tapered ball's rise, `distance` from its axis, on its flank.
    fn on_the_flank(distance: f64) -> f64 {
        let half = 10f64.to_radians();
        distance / half.tan() - 0.5 / half.sin() + 0.5
    }

    #[test]
    fn on_a_facet() {
        // A slope of 3 in 4, whose secant is 1.25.
        assert_lands(
            [
                [-20.0, -20.0, -15.0],
                [-20.0, 20.0, -15.0],
                [20.0, 0.0, 15.0],
            ],
            [0.75, 1.75, 0.125],
        );
    }

    #[test]
    fn on_a_vertex() {
        let spike = [[2.6, 0.0, 0.0], [9.0, 1.0, -50.0], [9.0, -1.0, -50.0]];
        assert_lands(spike, [2.24f64.sqrt() - 3.0, -0.2, -on_the_flank(2.6)]);
    }

    #[test]
    fn on_an_edge() {
        let level = [[2.6, -9.0, 0.0], [2.6, 9.0, 0.0], [2.6, 0.0, -50.0]];
        assert_lands(level, [2.24f64.sqrt() - 3.0, -0.2, -on_the_flank(2.6)]);
        let under_the_axis = [[-20.0, 0.0, -15.0], [20.0, 0.0, 15.0], [0.0, 0.0, -50.0]];
        assert_lands(under_the_axis, [0.75, 1.75, 0.125]);
    }

    #[test]
    fn a_tool_that_has_landed_just_touches_the_mesh() {
        let corner = |index: u32| {
            [0.37, 0.61, 0.83].map(|pace| 12.0 * (f64::from(index * index) * pace).sin())
        };
        let corners: Vec<[f64; 3]> = (0..300).map(corner).collect();
        let triangles: Vec<[u32; 3]> = (0..100)
            .map(|index| [0, 1, 2].map(|corner| 3 * index + corner))
            .collect();
        let model = Model::new(&corners, &triangles).unwrap();
        let surface = Surface::new(&model);
        for nose in tools() {
            let dropper = Dropper::new(&model, nose);
            for axis in (300..600).map(|index| crate::geometry::flat(corner(index))) {
                let z = dropper.land(axis, -99.0).unwrap().z;
                let gap = surface.clearance(axis, 1.0, |off_axis, height| {
                    nose.distance(off_axis, height - z)
                });
                assert!(gap.abs() < 2e-4, "{nose:?} at {axis}: {gap}");
            }
        }
    }
}
