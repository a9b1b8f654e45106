//! The pieces of the method: the engagement formulas, the steering rule and its integrators.
//!
//! Angles are in degrees and lengths in millimetres.

mod contact;
mod contour;
mod integrator;
mod nominal;
mod offsetting;
mod relations;
mod rule;
mod spline;

pub use contour::Contour;
pub use integrator::Integrator;
pub use offsetting::{Join, OffsetPath, Offsetting, Stepping};
pub use relations::{Surface, engagement_for_stepover, stepover_for_engagement};

pub(crate) use contact::Contact;
pub(crate) use integrator::Course;
pub(crate) use nominal::Engagement;
pub(crate) use rule::Rule;
pub(crate) use spline::spline_pose;
