//! One step of the steering rule's initial value problem.

use kurbo::Vec2;

choices! {
    /// How the direction of each step is chosen.
    Integrator {
        /// The tangent at the start. First order.
        Euler = "euler",
        /// The tangent at the end of an Euler step. First order.
        EulerCromer = "euler-cromer",
        /// The tangent at the step's own end, by fixed-point iteration. First order.
        ImplicitEuler = "implicit-euler",
        /// The tangent after half an Euler step. Second order.
        #[default]
        ImprovedEuler = "improved-euler",
        /// The mean of the tangents at the start and at the end of an Euler step. Second order.
        Trapezoid = "trapezoid",
        /// Extrapolated from the tangents at this point and the last. Second order.
        AdamsBashforth = "adams-bashforth",
        /// The classical four stages. Fourth order.
        RungeKutta = "runge-kutta",
    }
}

/// One step's view of the material: the planner's live stock, or a known contour.
pub(crate) trait Course {
    /// The path's velocity at the start of the step.
    fn start(&self) -> Vec2;
    /// The path's velocity after `share` of the step at `velocity`; none where the tool loses the material.
    fn velocity_after(&self, velocity: Vec2, share: f64) -> Option<Vec2>;
}

const FIXED_POINT_ROUNDS: usize = 20;

impl Integrator {
    /// The order of convergence: halving the step divides the error in position by two to this power.
    pub fn order(self) -> u32 {
        match self {
            Self::Euler | Self::EulerCromer | Self::ImplicitEuler => 1,
            Self::ImprovedEuler | Self::Trapezoid | Self::AdamsBashforth => 2,
            Self::RungeKutta => 4,
        }
    }

    /// The velocity to hold for the whole step.
    ///
    /// `last` is the velocity at the start of the previous step, and this step's size over that one's.
    pub(crate) fn mean_velocity(
        self,
        course: &impl Course,
        last: Option<(Vec2, f64)>,
    ) -> Option<Vec2> {
        let start = course.start();
        match (self, last) {
            (Self::Euler, _) => Some(start),
            (Self::EulerCromer, _) => course.velocity_after(start, 1.0),
            (Self::ImplicitEuler, _) => {
                let mut velocity = start;
                for _ in 0..FIXED_POINT_ROUNDS {
                    let change = course.velocity_after(velocity, 1.0)? - velocity;
                    // Half steps keep the iteration contracting on steps as long as the tool's radius.
                    velocity += change / 2.0;
                    if change.length() <= 1e-3 * (velocity - start).length() {
                        break;
                    }
                }
                Some(velocity)
            }
            (Self::ImprovedEuler, _) | (Self::AdamsBashforth, None) => {
                course.velocity_after(start, 0.5)
            }
            (Self::Trapezoid, _) => Some((start + course.velocity_after(start, 1.0)?) / 2.0),
            (Self::AdamsBashforth, Some((last, ratio))) => {
                Some(start + (start - last) * (ratio / 2.0))
            }
            (Self::RungeKutta, _) => {
                let second = course.velocity_after(start, 0.5)?;
                let third = course.velocity_after(second, 0.5)?;
                let fourth = course.velocity_after(third, 1.0)?;
                Some((start + (second + third) * 2.0 + fourth) / 6.0)
            }
        }
    }
}
