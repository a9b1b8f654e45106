//! Fits tangent arcs to a run of poses.

use super::{MAX_SWEEP, Pose, Segment};

/// One arc from `from` to `to` if it arrives within `kink` radians of `to`'s heading, else two that do so exactly.
fn join(from: Pose, to: Pose, kink: f64) -> (Segment, Option<Segment>) {
    let single = Segment::through(from, to.at);
    if (single.end.heading - to.heading).hypot2() <= kink * kink {
        return (single, None);
    }
    // The joint that gives both arcs tangents of the same length.
    let chord = to.at - from.at;
    let along = chord.dot(from.heading + to.heading);
    let spread = 2.0 * (1.0 - from.heading.dot(to.heading));
    let tangent = chord.hypot2() / (along + (along * along + spread * chord.hypot2()).sqrt());
    let first = Segment::through(
        from,
        from.at.midpoint(to.at) + (from.heading - to.heading) * (tangent / 2.0),
    );
    (first, Some(Segment::through(first.end, to.at)))
}

/// Appends few tangent arcs that run from the first pose to the last, such that `fits` holds for
/// the index of each pose between and the arc beside it. Neighbouring poses are joined whatever `fits` says.
///
/// Returns where in `arcs` the last join starts, which more poses might have made longer.
pub(crate) fn fit_arcs(
    poses: &[Pose],
    kink: f64,
    fits: impl Fn(&Segment, usize) -> bool,
    arcs: &mut Vec<Segment>,
) -> usize {
    let attempt = |from: usize, to: usize| {
        let (first, second) = join(poses[from], poses[to], kink);
        let sweep = first.turn().abs() + second.map_or(0.0, |arc| arc.turn().abs());
        let good = |index: usize| {
            let at = poses[index].at;
            let beside = second
                .as_ref()
                .filter(|_| first.end.local(at).x > 0.0)
                .unwrap_or(&first);
            beside.spans(at, 1e-9) && fits(beside, index)
        };
        // An attempt that fails nearly always fails at its middle or its quarters.
        let mut likeliest = [2, 1, 3]
            .into_iter()
            .map(|quarter| from + (to - from) * quarter / 4);
        (sweep < MAX_SWEEP && (to - from < 8 || likeliest.all(good)) && (from + 1..to).all(good))
            .then_some((first, second))
    };
    let (mut from, mut stride, mut last_join) = (0, 8, arcs.len());
    while from + 1 < poses.len() {
        // Gallop from the last stride to a failure, then bisect, but not to the last pose: that buys little.
        let (mut good, mut bad, mut best) = (from + 1, poses.len(), None);
        let mut next = (from + stride).min(bad - 1);
        while next > good {
            match attempt(from, next) {
                Some(pair) => (good, best) = (next, Some(pair)),
                None => bad = next,
            }
            next = match bad == poses.len() {
                true => (2 * good - from).min(bad - 1),
                false if 8 * (bad - good) < good - from => good,
                false => (good + bad) / 2,
            };
        }
        let (first, second) = best.unwrap_or_else(|| join(poses[from], poses[good], kink));
        last_join = arcs.len();
        for arc in [Some(first), second]
            .into_iter()
            .flatten()
            .filter(|arc| arc.length > 1e-10)
        {
            if arc.turn().abs() <= MAX_SWEEP {
                arcs.push(arc);
            } else {
                arcs.extend(Segment::arcs(arc.start, arc.curvature, arc.length));
            }
        }
        (from, stride) = (good, (good - from).max(2));
    }
    last_join
}

#[cfg(test)]
mod tests {
    use super::*;
    use kurbo::{Point, Vec2};

    #[test]
    fn arcs_are_tangent_few_and_within_tolerance() {
        let pose = |x: f64| Pose::new(Point::new(x, x.sin()), Vec2::new(1.0, x.cos()).normalize());
        let poses: Vec<_> = (0..=600).map(|i| pose(f64::from(i) / 100.0)).collect();
        let mut arcs = Vec::new();
        fit_arcs(
            &poses,
            0.0,
            |arc, index| arc.side_of(poses[index].at).abs() < 1e-3,
            &mut arcs,
        );
        assert!(arcs.len() <= 24, "{} arcs", arcs.len());
        assert!(
            arcs.windows(2)
                .all(|pair| pair[0].end.turn_to(pair[1].start.heading).abs() < 1e-9)
        );
        assert!(
            poses
                .iter()
                .all(|pose| arcs.iter().any(|arc| arc.distance_squared(pose.at) < 1e-6))
        );
    }
}
