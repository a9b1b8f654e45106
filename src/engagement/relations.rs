//! Stepover against engagement angle, in closed form.

use crate::support::error::Error;
use crate::support::limits::{COORDINATE, check_range};

/// The shape of the material's edge before the cut.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Surface {
    /// A straight edge.
    Straight,
    /// The inside of an arc of this radius, as in a bore.
    Concave(f64),
    /// The outside of an arc of this radius, as on a boss.
    Convex(f64),
}

impl Surface {
    /// Positive where concave.
    fn curvature(self) -> Result<f64, Error> {
        match self {
            Self::Straight => Ok(0.0),
            Self::Concave(radius) | Self::Convex(radius) => {
                check_range("radius", radius, 1e-6, f64::MAX, "mm")?;
                Ok(if matches!(self, Self::Concave(_)) {
                    1.0 / radius
                } else {
                    -1.0 / radius
                })
            }
        }
    }
}

/// The stepover at which a tool of diameter `tool` engages `engagement` degrees.
///
/// ```
/// use pocketmill::engagement::{stepover_for_engagement, Surface};
///
/// assert!((stepover_for_engagement(6.0, 60.0, Surface::Straight)? - 1.5).abs() < 1e-12);
/// assert!(stepover_for_engagement(6.0, 60.0, Surface::Concave(5.0))? < 0.8);
/// # Ok::<(), pocketmill::Error>(())
/// ```
///
/// # Errors
/// If a figure is out of range, or the arc is too tight for the angle.
pub fn stepover_for_engagement(tool: f64, engagement: f64, surface: Surface) -> Result<f64, Error> {
    check_range("tool", tool, 1e-6, COORDINATE, "mm")?;
    check_range("engagement", engagement, 0.0, 180.0, "degrees")?;
    let (radius, curvature) = (tool / 2.0, surface.curvature()?);
    let (ahead, across) = (
        radius * engagement.to_radians().sin(),
        radius * engagement.to_radians().cos(),
    );
    let stepover = radius
        - across
        - curvature * ahead * ahead / (1.0 + (1.0 - (curvature * ahead).powi(2)).sqrt());
    match stepover >= 0.0 {
        true => Ok(stepover),
        false => Err(Error::parameter(
            "radius",
            format!("too tight to engage {engagement}° of a {tool} mm tool"),
        )),
    }
}

/// The engagement in degrees of a tool of diameter `tool` at `stepover`: the inverse of [`stepover_for_engagement`].
///
/// # Errors
/// If a figure is out of range, or the tool cannot take that stepover on that arc.
pub fn engagement_for_stepover(tool: f64, stepover: f64, surface: Surface) -> Result<f64, Error> {
    check_range("tool", tool, 1e-6, COORDINATE, "mm")?;
    check_range("stepover", stepover, 0.0, tool, "mm")?;
    let (radius, curvature) = (tool / 2.0, surface.curvature()?);
    // The law of cosines in the triangle of the arc's centre, the tool's centre and the point of contact.
    let gap = radius - stepover;
    let path_scale = 1.0 - curvature * gap;
    let cosine = (gap - curvature * (gap * gap + radius * radius) / 2.0) / (radius * path_scale);
    match path_scale > 0.0 && cosine.abs() <= 1.0 + 1e-12 {
        true => Ok(cosine.clamp(-1.0, 1.0).acos().to_degrees()),
        false => Err(Error::parameter(
            "radius",
            format!("too tight for a {tool} mm tool at {stepover} mm stepover"),
        )),
    }
}
