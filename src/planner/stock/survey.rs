//! Measures the contact along a proposed move, and stops it where the engagement would pass its limit.

use super::target::Target;
use super::view::View;
use super::{Edge, GRAZE, Kind};
use crate::engagement::Contact;
use crate::geometry::Segment;
use crate::planner::route::{Cut, Sample};
use kurbo::Point;
use smallvec::SmallVec;

// Lengths here are in tool radii.

/// A path is surveyed this much at a time, since most stop early.
const WINDOW: f64 = 1.8;
/// How closely the place where the limit is reached is found.
const STOP_RESOLUTION: f64 = 5e-4;
/// Samples are taken this far before and after a landmark: it may be the first of some material, or the last.
const BESIDE_LANDMARK: f64 = 0.002;

/// A list that seldom needs the heap: a plan makes thousands.
type Few<T> = SmallVec<[T; 24]>;

/// A part of the path, and the stock about it.
#[derive(Default)]
struct Window<'a> {
    /// How far along the path it ends.
    end: f64,
    edges: Few<&'a Edge>,
    /// How far along the path the tool meets each landmark of the stock, and how far left, in order.
    landmarks: Few<(f64, f64)>,
}

impl View<'_> {
    /// Follows `path` from the contact `start`, if that is known, for as long as `target` allows.
    /// Returns whether it got to the end.
    pub fn survey(
        &self,
        path: &Segment,
        start: Option<Contact>,
        target: &Target,
        wake: &[Cut],
    ) -> (Cut, bool) {
        let (mut samples, mut from) = (Few::new(), 0.0);
        samples.extend(start.map(|contact| Sample {
            distance: 0.0,
            contact,
        }));
        let mut chunks = path.chunks(WINDOW * self.stock.radius()).peekable();
        let (mut window, mut whole) = (Window::default(), true);
        while let Some(chunk) = chunks.next().filter(|_| whole) {
            window.end = if chunks.peek().is_some() {
                from + chunk.length
            } else {
                path.length
            };
            self.fill(&mut window, &chunk, from);
            whole = self.sample(path, &window, target, wake, &mut samples);
            from = window.end;
        }
        (
            Cut {
                path: path.part(0.0, samples[samples.len() - 1].distance),
                samples: samples.to_vec(),
            },
            whole,
        )
    }

    /// Fills `window` for `chunk`, which starts at `from` along its path.
    fn fill<'a>(
        &'a self,
        Window {
            edges, landmarks, ..
        }: &mut Window<'a>,
        chunk: &Segment,
        from: f64,
    ) {
        let (radius, real) = (self.stock.radius(), self.real(chunk));
        // Inside the rim that makes contact, so that a landmark which the tool only grazes is still to come.
        let rim = radius * (1.0 - 2.0 * GRAZE);
        edges.clear();
        landmarks.clear();
        let mut mark = |point: Point| {
            if let Some(centre) = real
                .circle_crossings(point, rim, BESIDE_LANDMARK * radius)
                .enters
            {
                let left = real.heading_at(centre).cross(point - centre) / radius;
                landmarks.push((
                    from + real.distance_along(centre),
                    if self.mirrored { -left } else { left },
                ));
            }
        };
        self.stock.visit_swept(&real, |edge, [start, middle, end]| {
            let segment = &edge.segment;
            // Edges mostly come in order, each from the end of the last.
            let joins = |last: &&Edge| {
                last.segment.end.at.distance_squared(segment.start.at) <= (GRAZE * radius).powi(2)
            };
            if start < rim && !edges.last().is_some_and(joins) {
                mark(segment.start.at);
            }
            if end < rim {
                mark(segment.end.at);
            }
            // An edge on the left can be grazed between its ends, so its nearest point counts too.
            if edge.tag == Kind::Cut && real.rough_side_of(edge.middle) > 0.0 {
                mark((0..3).fold(edge.middle, |point, _| {
                    segment.nearest_point(real.nearest_point(point))
                }));
            } else if middle < rim {
                mark(edge.middle);
            }
            edges.push(edge);
        });
        landmarks.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    }

    /// Adds the samples in `window`. Returns whether they reach its end.
    fn sample(
        &self,
        path: &Segment,
        window: &Window,
        target: &Target,
        wake: &[Cut],
        samples: &mut Few<Sample>,
    ) -> bool {
        let (radius, end, mut landmarks) = (self.stock.radius(), window.end, &window.landmarks[..]);
        let beside = BESIDE_LANDMARK * radius;
        let sample = |distance: f64| {
            let pose = if distance < path.length {
                path.pose_at(distance)
            } else {
                path.end
            };
            let in_wake = |point: Point, reach: f64| {
                let own = Segment {
                    end: pose,
                    length: distance,
                    ..*path
                };
                wake.iter()
                    .map(|cut| &cut.path)
                    .chain([&own])
                    .any(|path| path.is_within(point, reach))
            };
            Sample {
                distance,
                contact: self.contact(pose, &window.edges, target, in_wake),
            }
        };
        samples.extend(samples.is_empty().then(|| sample(0.0)));
        let (mut last, mut waiting) = (samples[samples.len() - 1], Few::<Sample>::new());
        // Once a sample is over the limit: the nearest such distance, and the lead at which to stop short of it.
        let mut over: Option<(f64, f64)> = None;
        while last.distance < end {
            landmarks = &landmarks[landmarks
                .iter()
                .take_while(|passed| passed.0 + beside <= last.distance)
                .count()..];
            let surprise = |until: f64| first_surprise(landmarks, beside, &last, until);
            let sample_by = |distance: f64| sample(surprise(distance).unwrap_or(distance));
            let next = match (waiting.pop(), over) {
                (Some(next), _) => surprise(next.distance).map_or(next, |sooner| {
                    waiting.push(next);
                    sample(sooner)
                }),
                (None, Some((distance, _))) => {
                    let reached = last.contact.lead() >= target.reached && last.distance > 0.0;
                    if reached || distance - last.distance < STOP_RESOLUTION * radius {
                        break;
                    }
                    sample_by((last.distance + distance) / 2.0)
                }
                (None, None) => {
                    sample_by((last.distance + target.step(path, &last.contact, radius)).min(end))
                }
            };
            if next.contact.lead() > over.map_or(target.limit, |(_, lead)| lead) {
                over = Some((next.distance, target.exact.max(last.contact.lead())));
                waiting.clear();
            } else if target.is_coarse(
                [&last.contact, &next.contact],
                (next.distance - last.distance) / radius,
            ) {
                waiting.push(next);
                waiting.push(sample((last.distance + next.distance) / 2.0));
            } else {
                last = next;
                samples.push(last);
            }
        }
        over.is_none()
    }
}

/// The first distance after `last` and short of `until` that is `beside` a landmark which its contact did not foretell.
fn first_surprise(landmarks: &[(f64, f64)], beside: f64, last: &Sample, until: f64) -> Option<f64> {
    let foretold = |across: f64| {
        last.contact
            .spans()
            .any(|(right, left)| across >= right && across <= left + 0.01 * (left - right))
    };
    let ahead = landmarks
        .iter()
        .take_while(|landmark| landmark.0 - beside < until);
    let places = ahead
        .filter(|landmark| !foretold(landmark.1))
        .flat_map(|landmark| [landmark.0 - beside, landmark.0 + beside]);
    places
        .filter(|&place| last.distance < place && place < until)
        .reduce(f64::min)
}
