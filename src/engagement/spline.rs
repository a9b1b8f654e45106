//! The cubic spline through two poses.

use crate::geometry::Pose;
use kurbo::{CubicBez, ParamCurve, ParamCurveDeriv};

/// The pose at `t`, from 0 to 1, on the cubic from `from` to `to` along their headings.
pub(crate) fn spline_pose(from: Pose, to: Pose, t: f64) -> Pose {
    // The handle that reproduces a circular arc: a third of the chord over cos²(turn / 4).
    let half_turn_cosine = ((1.0 + from.heading.dot(to.heading)) / 2.0).max(0.0).sqrt();
    let handle = from.at.distance(to.at) * 2.0 / (3.0 * (1.0 + half_turn_cosine));
    let cubic = CubicBez::new(
        from.at,
        from.at + from.heading * handle,
        to.at - to.heading * handle,
        to.at,
    );
    let velocity = cubic.deriv().eval(t).to_vec2();
    Pose::new(cubic.eval(t), velocity / velocity.length())
}
