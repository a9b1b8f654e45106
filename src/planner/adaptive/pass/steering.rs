//! Steers a pass by the rule: adaptive steps, cubic splines through them, and tangent arcs along the splines.

use super::{Mode, Pass, Stop};
use crate::engagement::{Course, spline_pose};
use crate::geometry::{Pose, Segment, fit_arcs};
use kurbo::{Point, Vec2};
use std::cell::Cell;

/// The longest step, in settling lengths (r sin θ). Explicit steps of over two are unstable.
const LONGEST_STEP: f64 = 0.6;
/// The shortest step, in tool radii.
const SHORTEST_STEP: f64 = 1e-3;
/// The same for a first-order step, for each radian of slack. A longer one leans too far for arcs to fit a tight turn.
const SHORTEST_PLAIN_STEP: f64 = 0.015;
/// The most that a step may turn, radians.
const MOST_TURN: f64 = 0.2;
/// The most that a step's chord may lean off the mean of its tangents, as a share of the slack in engagement.
const MOST_LEAN: f64 = 0.15;
/// The same for a stretch's first step, whose lean holds half of the error in the heading that it starts with.
const FIRST_LEAN: f64 = 0.5;
/// The share of the slack that fitting arcs may use. The rest is for the error of the steps.
const FIT_SHARE: f64 = 0.8;
/// A step this short, in tool radii, that still turns right too tightly means the material has fallen away.
const DECISIVE_STEP: f64 = 0.02;
/// A shortest step that turns by more than this, in radians, has met a jump in the contact.
const JUMP: f64 = 0.05;
/// A stretch ends after this much turning, in radians, so that the stock can catch up.
const STRETCH_TURN: f64 = 2.0;
/// Or after this many tool radii.
const STRETCH_LENGTH: f64 = 60.0;
/// The arcs that such an end cuts short are left to the next stretch, if they are under this share of the length.
const LONGEST_STUB: f64 = 0.3;
/// A stretch may run this many tool radii past a wall unawares. Its arcs are stopped at the wall all the same.
const OVERRUN: f64 = 0.1;
/// One arc replaces two if it ends this near the right heading, in radians.
const UNFELT_KINK: f64 = 5e-4;

/// Why a stretch ends.
#[derive(Clone, Copy, PartialEq)]
enum Ending {
    /// It is long enough, and the next will go on from it.
    Pause,
    Wall,
    /// The rule has no answer.
    Stuck,
}

struct Stride<'a, 'b> {
    pass: &'b Pass<'b>,
    /// The stretch so far. The step starts at its end.
    nodes: &'a [Pose],
    /// The edge that the contact was last on.
    cursor: &'a Cell<Option<&'b Segment>>,
    from: Pose,
    length: f64,
}

impl Course for Stride<'_, '_> {
    fn start(&self) -> Vec2 {
        self.from.heading
    }

    fn velocity_after(&self, velocity: Vec2, share: f64) -> Option<Vec2> {
        let Pass { view, style, .. } = self.pass;
        let pose = Pose::new(
            self.from.at + velocity * (self.length * share),
            self.from.heading,
        );
        let in_wake = |point: Point, reach: f64| {
            self.nodes
                .iter()
                .any(|node| node.at.distance_squared(point) < reach * reach)
                || self
                    .pass
                    .held()
                    .iter()
                    .any(|cut| cut.path.is_within(point, reach))
        };
        view.lead(pose, self.cursor, &style.target, in_wake)
            .map(|to_contact| style.rule.heading(to_contact))
    }
}

impl Pass<'_> {
    /// Cuts one stretch at the target engagement.
    pub fn steer(&mut self) -> Mode {
        let (nodes, ending) = self.integrate();
        let start = self.pose;
        for arc in self.fit(&nodes, ending) {
            let (cut, stop) = self.try_move(&arc, self.contact, &self.style.target.steered());
            self.push(cut);
            match stop {
                Stop::Complete => {}
                Stop::AtWall(hit) => return Mode::Exit(hit),
                Stop::AtLimit
                    if start.at.distance(self.pose.at) > DECISIVE_STEP * self.style.radius =>
                {
                    return self.steer_or_seek();
                }
                Stop::AtLimit => return Mode::Seek,
            }
        }
        if ending == Ending::Stuck {
            Mode::Seek
        } else {
            Mode::Steer
        }
    }

    /// The poses of one stretch.
    fn integrate(&self) -> (Vec<Pose>, Ending) {
        let style = self.style;
        let shortest = if style.integrator.order() > 1 {
            SHORTEST_STEP
        } else {
            SHORTEST_PLAIN_STEP * style.slack
        };
        let (shortest, longest) = (
            shortest * style.radius,
            LONGEST_STEP * style.radius * style.rule.sine(),
        );
        let (mut nodes, cursor) = (Vec::with_capacity(64), Cell::new(None));
        nodes.push(self.pose);
        let mut length = (0.05 * style.radius).min(longest);
        let (mut last, mut turned, mut travelled) = (None, 0.0, 0.0);
        // Where the path was last seen within the walls, and how much further it may go before the next look.
        let (mut inside, mut clear) = (self.pose.at, 0.0);
        while turned < STRETCH_TURN && travelled < STRETCH_LENGTH * style.radius {
            let from = nodes[nodes.len() - 1];
            let step = Stride {
                pass: self,
                nodes: &nodes,
                cursor: &cursor,
                from,
                length,
            };
            let velocity = style.integrator.mean_velocity(
                &step,
                last.map(|(heading, before)| (heading, length / before)),
            );
            let next = velocity.and_then(|velocity| {
                Some(Pose::new(
                    from.at + velocity * length,
                    step.velocity_after(velocity, 1.0)?,
                ))
            });
            let turn = next.map_or(f64::NEG_INFINITY, |next| from.turn_to(next.heading));
            // On a true step the chord bisects the tangents. How far it leans is the error in engagement.
            let lean = next.map_or(0.0, |next| {
                (from.heading + next.heading).cross(next.at - from.at).abs() / (2.0 * length)
            });
            // The first step also takes up the error in the heading that the stretch starts with.
            let excused = if last.is_none() {
                5.0 * style.slack
            } else {
                0.0
            };
            let too_tight = turn < -(length / style.min_radius + excused + style.slack / 4.0);
            let spare = if last.is_none() {
                FIRST_LEAN
            } else {
                MOST_LEAN
            } * style.slack
                / lean;
            let scale = (if style.integrator.order() > 1 {
                spare.sqrt()
            } else {
                spare
            })
            .min(MOST_TURN / turn.abs());
            let too_far =
                scale < 1.0 && (last.is_some() || turn.abs() > excused || length > 4.0 * shortest);
            if (too_tight && length > DECISIVE_STEP * style.radius)
                || (too_far && !too_tight && length > shortest)
            {
                length = (length * (0.8 * scale).clamp(0.25, 0.6)).max(shortest);
                continue;
            }
            let jumps = too_far && turn > JUMP;
            let Some(next) = next.filter(|_| !too_tight && !jumps) else {
                return (nodes, Ending::Stuck);
            };
            nodes.push(next);
            clear -= length;
            if clear <= 0.0 {
                // No wall lies between if the nearest is further off than the last look was.
                let nearest = self.walls.distance(next.at, style.radius);
                if nearest.powi(2) <= inside.distance_squared(next.at)
                    && self.walls.hit(&Segment::line(inside, next.at)).is_some()
                {
                    return (nodes, Ending::Wall);
                }
                (inside, clear) = (next.at, nearest.max(OVERRUN * style.radius));
            }
            (last, turned, travelled) = (
                Some((from.heading, length)),
                turned + turn.abs(),
                travelled + length,
            );
            length = (length * (0.85 * scale).min(3.0)).clamp(shortest, longest);
        }
        (nodes, Ending::Pause)
    }

    fn fit(&self, nodes: &[Pose], ending: Ending) -> Vec<Segment> {
        let style = self.style;
        let mut poses = Vec::with_capacity(2 * nodes.len());
        poses.push(nodes[0]);
        for pair in nodes.windows(2) {
            // First-order steps are too short to need a pose between them, and too rough to give a good one.
            if style.integrator.order() > 1
                && pair[0].heading.cross(pair[1].heading).abs() > MOST_TURN / 2.0
            {
                poses.push(spline_pose(pair[0], pair[1], 0.5));
            }
            poses.push(pair[1]);
        }
        let settling = style.radius * style.rule.sine();
        let fits = |arc: &Segment, index: usize| {
            let pose = poses[index];
            // On a tight turn the material wraps round the tool, and a small offset changes the contact more.
            let offset = arc.rough_side_of(pose.at) * (1.0 + arc.curvature.max(0.0) * style.radius)
                / settling;
            arc.heading_at(pose.at).cross(pose.heading).abs() + offset.abs()
                <= FIT_SHARE * style.slack
        };
        let mut arcs = Vec::new();
        let last_join = fit_arcs(&poses, UNFELT_KINK, fits, &mut arcs);
        let length = |arcs: &[Segment]| arcs.iter().map(|arc| arc.length).sum::<f64>();
        if ending == Ending::Pause && length(&arcs[last_join..]) < LONGEST_STUB * length(&arcs) {
            arcs.truncate(last_join);
        }
        arcs
    }
}
