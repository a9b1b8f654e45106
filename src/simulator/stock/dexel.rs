//! Dexel stock: lines along X and along Y, each holding the stock's height with exact ends.
//!
//! Each line that the tool's rim crosses says whether the rim is in material there. Between a line that
//! says yes and one that says no, the moves that made the faces nearby give the exact end of the contact.

use super::dexel_line::DexelLine;
use super::faces::{Faces, Suspects};
use super::{Bite, Cuttable, Fragment, Stock, Tip};
use crate::geometry::raster::Scanlines;
use crate::geometry::{MultiPolygon, Pose, region, rotate};
use crate::program::block::Block;
use crate::setup::Nose;
use glam::DVec3;
use kurbo::{Point, Rect, Vec2};
use std::f64::consts::FRAC_1_SQRT_2;
use std::ops::Range;

/// The lines along one axis. Its coordinates are (along, across).
#[derive(Clone)]
struct Family {
    places: Scanlines,
    lines: Vec<DexelLine>,
    /// For each line that the last cut crossed: how far across from the tool's centre it lies, half its chord,
    /// and the depth of material at the chord's low and high end.
    acrosses: Vec<f64>,
    halves: Vec<f64>,
    depths: Vec<[f64; 2]>,
}

/// A point of the rim, from the tool's centre, and the depth of material there.
#[derive(Clone, Copy)]
struct Probe {
    offset: Vec2,
    depth: f64,
}

#[derive(Clone)]
pub(crate) struct DexelStock {
    families: [Family; 2],
    faces: Faces,
    radius: f64,
    /// How far above its tip the tool is at its full diameter. What a drill's point takes is left standing.
    /// A bull nose cuts as a cylinder.
    shoulder: f64,
    rim: Vec<Probe>,
}

/// A point in the coordinates of family 0 or 1, or back.
fn swapped(vector: Vec2, family: usize) -> Vec2 {
    if family == 0 {
        vector
    } else {
        Vec2::new(vector.y, vector.x)
    }
}

impl DexelStock {
    pub fn new(bounds: Rect, pitch: f64) -> Self {
        let families = [(bounds.y0, bounds.y1), (bounds.x0, bounds.x1)].map(|(low, high)| {
            let places = Scanlines::new(low, high, pitch);
            let (acrosses, halves, depths) = Default::default();
            Family {
                places,
                lines: vec![DexelLine::default(); places.count],
                acrosses,
                halves,
                depths,
            }
        });
        Self {
            families,
            faces: Faces::default(),
            radius: 0.0,
            shoulder: 0.0,
            rim: Vec::new(),
        }
    }

    /// The probes on the leading half of the rim, from right to left, as (ahead, left).
    fn gather_rim(&mut self, heading: Vec2) {
        let rim = &mut self.rim;
        rim.clear();
        // Counter-clockwise round the tool. Each family has the two quarters where its lines meet the rim squarely.
        for (index, end, backwards) in [(0, 1, false), (1, 1, true), (0, 0, true), (1, 0, false)] {
            let Family {
                acrosses,
                halves,
                depths,
                ..
            } = &self.families[index];
            let (sign, first) = (2.0 * end as f64 - 1.0, rim.len());
            if sign * swapped(heading, index).x < -FRAC_1_SQRT_2 {
                continue;
            }
            for ((&across, &half), depths) in acrosses.iter().zip(halves).zip(depths) {
                let offset = swapped(Vec2::new(sign * half, across), index);
                if half >= FRAC_1_SQRT_2 * self.radius && offset.dot(heading) > 0.0 {
                    rim.push(Probe {
                        offset: Vec2::new(offset.dot(heading), heading.cross(offset)),
                        depth: depths[end],
                    });
                }
            }
            if backwards {
                rim[first..].reverse();
            }
        }
        let rightmost =
            (1..rim.len()).find(|&index| rim[index].offset.y < rim[index - 1].offset.y - 1e-9);
        rim.rotate_left(rightmost.unwrap_or(0));
    }

    /// Adds to `suspects` the makers of the faces round the rim between two probes.
    fn note_faces(&self, pose: Pose, between: [Vec2; 2], suspects: &mut Suspects) {
        let middle = rotate(between[0].lerp(between[1], 0.5), pose.heading) + pose.at.to_vec2();
        let reach = 1.2 * self.pitch() + (between[0] - between[1]).length() / 2.0;
        for (index, family) in self.families.iter().enumerate() {
            let centre = swapped(middle, index);
            for line in family.places.between(centre.y - reach, centre.y + reach) {
                let makers = family.lines[line]
                    .near(centre.x, reach)
                    .map(|mark| mark.maker);
                makers
                    .filter(|&maker| self.faces.counts(maker))
                    .for_each(|maker| suspects.add(maker));
            }
        }
    }

    /// How far left the contact ends, in tool radii, going from probe `inner` towards the air beyond probe `outer`.
    ///
    /// None if all of those probes are on the scallops that the discs of earlier steps left, and a true sweep would not.
    fn contact_end(&self, pose: Pose, inner: usize, outer: usize, leftwards: bool) -> Option<f64> {
        let mut suspects = self.faces.lately();
        let side = Vec2::new(0.0, if leftwards { self.radius } else { -self.radius });
        let beyond = if leftwards {
            self.rim.get(outer + 1)
        } else {
            self.rim.get(outer.wrapping_sub(1))
        };
        let (mut clear, mut at_side) =
            (beyond.map_or(side, |probe| probe.offset), beyond.is_none());
        for step in 0..=inner.abs_diff(outer) {
            let solid = self.rim[if leftwards {
                outer - step
            } else {
                outer + step
            }]
            .offset;
            // Material usually runs right to the tool's side, and where it stops just short the width is the same.
            if at_side && inner.abs_diff(outer) > 1 {
                return Some(side.y / self.radius);
            }
            self.note_faces(pose, [solid, clear], &mut suspects);
            let on_rim = |share: f64| {
                let chord = solid.lerp(clear, share);
                chord * (self.radius / chord.length())
            };
            if let Some(share) = self.faces.material_end(
                &suspects,
                |share| pose.at + rotate(on_rim(share), pose.heading),
                at_side,
            ) {
                return Some(on_rim(share).y / self.radius);
            }
            (clear, at_side) = (solid, false);
        }
        None
    }

    /// Takes the disc at `tip` out of the lines. Returns its area and volume.
    fn remove(&mut self, tip: Tip) -> Bite {
        let (mut bite, width) = (Bite::default(), self.pitch() / 2.0);
        let tip = Tip {
            z: tip.z + self.shoulder,
            ..tip
        };
        self.faces.step(tip);
        for (index, family) in self.families.iter_mut().enumerate() {
            let (length, section) = family.cut(
                swapped(tip.pose.at.to_vec2(), index),
                self.radius,
                tip.z,
                &mut self.faces,
            );
            (bite.area, bite.volume) = (bite.area + length * width, bite.volume + section * width);
        }
        bite
    }
}

impl Family {
    /// Cuts each line that a disc crosses. Returns the length and the section removed.
    fn cut(&mut self, centre: Vec2, radius: f64, z: f64, faces: &mut Faces) -> (f64, f64) {
        let Self {
            places,
            lines,
            acrosses,
            halves,
            depths,
        } = self;
        let range = places.between(centre.y - radius, centre.y + radius);
        acrosses.clear();
        halves.clear();
        depths.clear();
        // Loops with no branch, which compile to vector instructions.
        acrosses.extend(range.clone().map(|line| places.position(line) - centre.y));
        halves.extend(
            acrosses
                .iter()
                .map(|across| (radius * radius - across * across).abs().sqrt()),
        );
        depths.resize(range.len(), [0.0; 2]);
        let (mut length, mut section) = (0.0, 0.0);
        for ((line, half), depths) in lines[range].iter_mut().zip(halves.iter()).zip(depths) {
            if !line.is_clear(centre.x - half, centre.x + half, z) {
                let trim = line.cut(centre.x - half, centre.x + half, z, faces);
                (length, section, *depths) =
                    (length + trim.length, section + trim.section, trim.ends);
            }
        }
        (length, section)
    }
}

impl Stock for DexelStock {
    fn pitch(&self) -> f64 {
        self.families[0].places.pitch
    }

    fn grain(&self) -> f64 {
        0.0
    }

    fn add(&mut self, region: &MultiPolygon, top: f64) {
        let maker = self.faces.add_edges(region::edges(region));
        for (index, family) in self.families.iter_mut().enumerate() {
            let swap = |point: Point| swapped(point.to_vec2(), index).to_point();
            let crossings = family
                .places
                .crossings(region::edges(region).map(|(from, to)| (swap(from), swap(to))));
            for (line, crossings) in family.lines.iter_mut().zip(crossings) {
                for pair in crossings.chunks_exact(2).filter(|pair| pair[0] < pair[1]) {
                    line.fill(pair[0], pair[1], top, maker);
                }
            }
        }
    }

    fn load(&mut self, blocks: &[Block], nose: Nose) {
        self.radius = nose.radius;
        self.shoulder = nose.slope.map_or(0.0, |_| nose.height());
        self.faces.load(blocks, nose.radius, self.shoulder);
    }

    fn copy(&self) -> Option<Box<dyn Stock>> {
        Some(Box::new(self.clone()))
    }

    fn line_count(&self) -> usize {
        self.families.iter().map(|family| family.lines.len()).sum()
    }

    fn highest_in(&self, area: Rect) -> f64 {
        let Family { places, lines, .. } = &self.families[0];
        lines[places.between(area.y0, area.y1)]
            .iter()
            .map(|line| line.highest(area.x0, area.x1))
            .fold(f64::NEG_INFINITY, f64::max)
    }

    fn sample(&self, near: Point) -> DVec3 {
        let Family { places, lines, .. } = &self.families[0];
        let line = places.nearest(near.y);
        DVec3::new(
            near.x,
            places.position(line),
            lines[line].highest(near.x, near.x),
        )
    }

    fn standing(&self, region: &MultiPolygon, floor: f64) -> Vec<Fragment> {
        let Family { places, lines, .. } = &self.families[0];
        let mut fragments = Vec::new();
        for (number, crossings) in places.crossings(region::edges(region)).iter().enumerate() {
            let stretches = crossings
                .chunks_exact(2)
                .flat_map(|pair| lines[number].above(floor, pair[0], pair[1]));
            fragments.extend(stretches.map(|(from, to)| Fragment {
                y: places.position(number),
                from,
                to,
            }));
        }
        fragments
    }
}

impl Cuttable for DexelStock {
    fn skim(&mut self, tip: Tip) {
        self.remove(tip);
    }

    fn cut(&mut self, tip: Tip) -> Bite {
        let (mut bite, pose) = (self.remove(tip), tip.pose);
        if bite.area == 0.0 {
            return bite;
        }
        self.gather_rim(pose.heading);
        let (mut next, mut solid) = (0, 0.0);
        // Each probe stands for a width that goes as how far ahead it is.
        let mut section = 0.0;
        let mut width = 0.0;
        while let Some(first) = (next..self.rim.len()).find(|&index| self.rim[index].depth > 0.0) {
            next = (first..self.rim.len())
                .find(|&index| self.rim[index].depth == 0.0)
                .unwrap_or(self.rim.len());
            let left = self.contact_end(pose, first, next - 1, true);
            if let Some((left, right)) =
                left.and_then(|left| Some((left, self.contact_end(pose, next - 1, first, false)?)))
            {
                bite.contact.push(right, left);
                bite.depth += self.rim[first..next]
                    .iter()
                    .map(|probe| probe.depth)
                    .sum::<f64>();
                solid += (next - first) as f64;
                for probe in &self.rim[first..next] {
                    section += probe.depth * probe.offset.x;
                    width += probe.offset.x;
                }
            }
        }
        let depth = bite.depth / f64::max(solid, 1.0);
        Bite {
            depth,
            mean_depth: section / f64::max(width, 1e-12),
            ..bite
        }
    }

    fn highest(&mut self, centre: Point, reach: f64, of_interest: Range<f64>) -> f64 {
        let mut highest = f64::NEG_INFINITY;
        for (index, family) in self.families.iter().enumerate() {
            let centre = swapped(centre.to_vec2(), index);
            for line in family.places.between(centre.y - reach, centre.y + reach) {
                let half = (reach * reach - (family.places.position(line) - centre.y).powi(2))
                    .max(0.0)
                    .sqrt();
                highest = highest.max(family.lines[line].highest(centre.x - half, centre.x + half));
                if highest >= of_interest.end {
                    return highest;
                }
            }
        }
        highest
    }
}
