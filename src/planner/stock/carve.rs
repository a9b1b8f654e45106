//! Takes the tool's moves out of the stock.

use super::swath::{Swath, subtract};
use super::{Edge, Kind, LONGEST_EDGE, SHORTEST_EDGE, Stock, TRIM_BIAS};
use crate::geometry::{Pose, Segment};
use crate::planner::route::Step;
use kurbo::Point;
use std::f64::consts::PI;

/// An edge within this many tool radii of a wall's is one with it.
const ON_WALL: f64 = 5e-4;
/// A path is taken in pieces that turn by no more than this, radians, so that none meets its own sides.
const MOST_TURN: f64 = 0.5;

impl Stock {
    /// Removes what the tool sweeps along `path`. [`Self::end_cut`] must follow the last call of a cut.
    pub fn cut(&mut self, path: &Segment) {
        self.cut_between(path, [true; 2]);
    }

    /// The same for a whole cut along `path` that starts by going down into material.
    pub fn cut_from_above(&mut self, path: &[Segment]) {
        let Some(first) = path.first() else { return };
        self.end_cut();
        self.cut_in_pieces(path);
        self.end_cut();
        self.add_cap(first.start.reversed());
    }

    /// Removes what a `step` that is already planned is sure to take.
    pub fn follow(&mut self, step: &Step) {
        match step {
            // A link may be lifted.
            Step::Plunge(_) | Step::Link(_) => self.end_cut(),
            Step::Slot(trail) => self.cut_from_above(&trail.path),
            Step::Ramp(track) => {
                self.end_cut();
                self.cut_in_pieces(track);
            }
            Step::Cut(..) => self.cut_in_pieces(step.paths()),
        }
    }

    fn cut_in_pieces(&mut self, path: &[Segment]) {
        let pieces = path
            .iter()
            .flat_map(|piece| piece.chunks(MOST_TURN / piece.curvature.abs()));
        pieces.for_each(|piece| self.cut(&piece));
    }

    /// [`Self::cut`], where the tool is known to have touched material on at most these `sides`: right, and left.
    pub fn cut_between(&mut self, path: &Segment, sides: [bool; 2]) {
        let (radius, reach) = (self.radius, self.radius * (1.0 - TRIM_BIAS));
        let mut bites_behind = false;
        if !self.tip.is_some_and(|tip| runs_on(tip, path.start, radius)) {
            self.end_cut();
            // A start that is only a hair into the material trims the edges behind it, and must replace them.
            bites_behind = self.edges.any(path.start.at, reach, |edge| {
                edge.tag == Kind::Cut && edge.segment.is_within(path.start.at, reach)
            });
        }
        // The outer side is longer than the path, and is what must fit the grid.
        let stretch = 1.0 + path.curvature.abs() * self.radius;
        for chunk in path.chunks(LONGEST_EDGE * self.radius / stretch) {
            self.sweeps.insert(chunk);
            let right = chunk.offset(-radius);
            let undisturbed = self.trim(&chunk, right.as_ref());
            self.side_in_material =
                right.is_some_and(|right| sides[0] && self.add_right_side(right, undisturbed));
            if let Some(left) = chunk.reversed().offset(-radius).filter(|_| sides[1]) {
                self.add_exposed(left);
            }
        }
        if bites_behind {
            self.add_cap(path.start.reversed());
        }
        self.tip = Some(path.end);
    }

    /// Trims the edges by the sweep of `chunk`. Returns whether its `right` side keeps clear of every edge.
    fn trim(&mut self, chunk: &Segment, right: Option<&Segment>) -> bool {
        let (radius, reach, near) = (
            self.radius,
            self.radius * (1.0 - TRIM_BIAS),
            ON_WALL * self.radius,
        );
        let (swath, mut parts, mut beside_wall) = (
            Swath::new(chunk, reach),
            std::mem::take(&mut self.trimmed),
            false,
        );
        self.edges.retain(swath.centre, swath.radius, |edge| {
            let segment = &edge.segment;
            // The last side touches this sweep, but is not cut by it.
            if right.is_some_and(|right| runs_on(segment.end, right.start, radius)) {
                return true;
            }
            let Some([start, middle, end]) = swath.distances(edge) else {
                return true;
            };
            beside_wall |= edge.tag == Kind::Wall;
            // Every pass along a wall touches its edge, but few cut into it.
            (edge.tag == Kind::Wall && start.min(middle).min(end) > reach - near)
                || (start.max(middle).max(end) + segment.length / 4.0 > reach
                    && !subtract(segment, chunk, reach, |part| parts.push((part, edge.tag))))
        });
        let on_right = |point: Point| right.is_none_or(|right| right.is_within(point, near));
        let crossed = parts
            .iter()
            .any(|(part, _)| on_right(part.start.at) || on_right(part.end.at));
        for (part, kind) in parts.drain(..) {
            if beside_wall {
                self.add_edge(part, kind)
            } else {
                self.keep(part, kind)
            }
        }
        self.trimmed = parts;
        !beside_wall && !crossed
    }

    /// Adds what is exposed of a cut's right `side`. Returns whether its end is.
    fn add_right_side(&mut self, side: Segment, undisturbed: bool) -> bool {
        // A side that starts in material, and meets no edge, stays in material.
        if undisturbed && self.side_in_material {
            self.keep(side, Kind::Cut);
            return true;
        }
        if !undisturbed && self.is_on_wall(&side) {
            return false;
        }
        self.add_exposed(side);
        self.edges
            .any(side.end.at, SHORTEST_EDGE * self.radius, |edge| {
                edge.segment.end == side.end
            })
    }

    /// Removes what has been cut from a copy too. Neither may have a cut in progress.
    pub fn merge(&mut self, copy: Self) {
        let cut_by_other = [
            copy.sweeps.bounds_beyond(&self.sweeps),
            self.sweeps.bounds_beyond(&copy.sweeps),
        ];
        self.sweeps.merge(copy.sweeps);
        for (edges, cut) in self
            .edges
            .keep_common(copy.edges)
            .into_iter()
            .zip(cut_by_other)
        {
            for Edge {
                segment,
                middle,
                tag,
            } in edges
            {
                let is_cut_into = |point: Point| {
                    self.sweeps
                        .covering(point, self.radius * (1.0 - ON_WALL))
                        .is_some()
                };
                let in_doubt = cut.inflate(segment.length, segment.length).contains(middle);
                match tag {
                    Kind::Cut if in_doubt => self.add_exposed(segment),
                    // What is left of it comes from the stock that trimmed it.
                    Kind::Wall
                        if [segment.start.at, middle, segment.end.at]
                            .into_iter()
                            .any(is_cut_into) => {}
                    _ => self.edges.insert(segment, tag),
                }
            }
        }
    }

    /// Closes the edge round the tool's last position.
    pub fn end_cut(&mut self) {
        self.side_in_material = false;
        if let Some(tip) = self.tip.take() {
            self.add_cap(tip);
        }
    }

    /// Adds what is exposed of the half circle ahead of `pose`.
    fn add_cap(&mut self, pose: Pose) {
        let (radius, start) = (
            self.radius,
            Pose::new(pose.beside(-self.radius), pose.heading),
        );
        for arc in Segment::arcs(start, radius.recip(), PI * radius) {
            arc.chunks(LONGEST_EDGE * radius)
                .for_each(|arc| self.add_exposed(arc));
        }
    }

    /// Adds the parts of `edge` that border material.
    fn add_exposed(&mut self, edge: Segment) {
        let (reach, well_inside) = (
            self.radius * (1.0 - TRIM_BIAS),
            self.radius * (1.0 - 2.0 * TRIM_BIAS),
        );
        let mut parts = std::mem::take(&mut self.scratch);
        parts.push(edge);
        while let Some(part) = parts.pop() {
            if part.length < SHORTEST_EDGE * self.radius / 8.0 {
                continue;
            }
            let probes = [part.middle().at, part.start.at, part.end.at];
            let mut covers = probes
                .into_iter()
                .filter_map(|probe| self.sweeps.covering(probe, well_inside));
            let shorter = |rest: &Segment| rest.length < part.length;
            if !covers.any(|path| {
                subtract(&part, path, reach, |rest| {
                    parts.extend(Some(rest).filter(shorter))
                })
            }) {
                self.add_outside_air(part);
            }
        }
        self.scratch = parts;
    }

    fn add_outside_air(&mut self, edge: Segment) {
        let Some(air) = &self.air else {
            return self.add_edge(edge, Kind::Cut);
        };
        let mut cuts = vec![0.0, edge.length];
        air.edges
            .visit(edge.middle().at, edge.length / 2.0, |shore| {
                let crossings = edge.crossings(&shore.segment, 1e-9);
                cuts.extend(
                    crossings.map(|point| edge.distance_along(point).clamp(0.0, edge.length)),
                );
            });
        cuts.sort_by(f64::total_cmp);
        let parts = cuts
            .windows(2)
            .filter(|span| span[1] > span[0])
            .map(|span| edge.part(span[0], span[1]));
        let parts: Vec<_> = parts
            .filter(|part| !air.region.contains(part.middle().at))
            .collect();
        parts
            .into_iter()
            .for_each(|part| self.add_edge(part, Kind::Cut));
    }

    /// Adds `edge` unless a wall's edge stands for it.
    fn add_edge(&mut self, edge: Segment, kind: Kind) {
        if kind == Kind::Wall || !self.is_on_wall(&edge) {
            self.keep(edge, kind);
        }
    }

    fn is_on_wall(&self, edge: &Segment) -> bool {
        let near = ON_WALL * self.radius;
        let on_wall = |point: Point| {
            self.edges.any(point, near, |wall| {
                wall.tag == Kind::Wall && wall.segment.is_within(point, near)
            })
        };
        on_wall(edge.end.at) && on_wall(edge.start.at) && on_wall(edge.middle().at)
    }

    fn keep(&mut self, edge: Segment, kind: Kind) {
        if edge.length >= SHORTEST_EDGE * self.radius / 8.0 {
            self.edges.insert(edge, kind);
        }
    }
}

/// Whether a path that reaches `end` goes on from `start`, with no gap in the edges of a tool of `radius`.
fn runs_on(end: Pose, start: Pose, radius: f64) -> bool {
    let gap = SHORTEST_EDGE * radius;
    end.at.distance_squared(start.at) < gap * gap
        && (end.heading - start.heading).hypot2() < SHORTEST_EDGE.powi(2)
}
