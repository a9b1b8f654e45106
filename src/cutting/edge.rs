//! A spinning tool in a material.

use super::flutes::Flutes;
use super::{Material, Taylor};
use crate::engagement::Contact;
use crate::setup::{Machine, Nose, Tool};
use crate::support::diagnostic::Diagnostic;
use crate::support::error::Error;
use crate::support::limits::check_range;
use crate::support::units::Quantity;
use std::f64::consts::{PI, TAU};

/// The flutes leave a tool as stiff as a rod of this share of its diameter.
const CORE: f64 = 0.8;

/// What a cut puts on the tool and the spindle.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Effort {
    /// The peaks during a turn, N: of the tangential forces' sum, of the resultant, and of its part normal to the wall.
    pub force: f64,
    pub resultant: f64,
    pub normal: f64,
    /// How far that bends the tip, mm; NaN if the stick-out is not known.
    pub deflection: f64,
    /// The mean, N·m.
    pub torque: f64,
    /// The mean, W.
    pub power: f64,
}

impl Effort {
    pub const UNKNOWN: Self = Self {
        force: f64::NAN,
        resultant: f64::NAN,
        normal: f64::NAN,
        deflection: f64::NAN,
        torque: f64::NAN,
        power: f64::NAN,
    };

    pub fn times(self, factor: f64) -> Self {
        Self {
            force: self.force * factor,
            resultant: self.resultant * factor,
            normal: self.normal * factor,
            deflection: self.deflection * factor,
            torque: self.torque * factor,
            power: self.power * factor,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    /// Degrees; none if it is not known, and the flutes are then straight.
    pub helix: Option<f64>,
    stick_out: Option<f64>,
    /// Young's modulus, N/mm².
    stiffness: f64,
    pub radius: f64,
    pub nose: Nose,
    /// Flutes and spindle speed, where both are known.
    pub spin: Option<(u32, f64)>,
    pub material: Option<Material>,
    pub taylor: Option<Taylor>,
}

impl Edge {
    pub fn new(
        tool: &Tool,
        rpm: Option<f64>,
        material: Option<Material>,
        taylor: Option<Taylor>,
    ) -> Result<Self, Error> {
        rpm.map_or(Ok(()), |rpm| {
            check_range("rpm", rpm, 1.0, 500_000.0, "per minute")
        })?;
        let edge = Self {
            radius: tool.diameter / 2.0,
            nose: tool.nose(),
            spin: tool.flutes.zip(rpm),
            material,
            taylor,
            helix: tool.helix_angle,
            stick_out: tool.stick_out,
            stiffness: tool.material.stiffness(),
        };
        if material.is_some() || taylor.is_some() {
            let name = if tool.flutes.is_none() {
                "flutes"
            } else {
                "rpm"
            };
            edge.spin.ok_or_else(|| {
                Error::parameter(name, "must be given for force, power and tool life")
            })?;
        }
        Ok(edge)
    }

    /// mm, at `feed` mm/min.
    pub fn feed_per_tooth(&self, feed: f64) -> Option<f64> {
        self.spin
            .map(|(flutes, rpm)| feed / (f64::from(flutes) * rpm))
    }

    /// m/min.
    pub fn surface_speed(&self) -> Option<f64> {
        self.spin.map(|(_, rpm)| TAU * self.radius * rpm / 1000.0)
    }

    /// Refuses a limit that it cannot be held to.
    pub fn check_limits_of(&self, machine: &Machine) -> Result<(), Error> {
        if self.material.is_none() {
            machine.check_needs_no_material()?;
        }
        match machine.max_deflection.is_some() && self.stick_out.is_none() {
            true => Err(Error::parameter(
                "max-deflection",
                "needs the tool's stick-out",
            )),
            false => Ok(()),
        }
    }

    /// None without a material.
    pub fn effort(&self, contact: &Contact, depth: f64, feed: f64) -> Option<Effort> {
        Some(self.unit_effort(contact, depth)?.times(self.scale(feed)?))
    }

    /// The effort at `feed` over that at a feed per tooth of 1 mm.
    pub fn scale(&self, feed: f64) -> Option<f64> {
        Some(self.feed_per_tooth(feed)?.powf(self.material?.exponent()))
    }

    /// At a feed per tooth of 1 mm.
    pub fn unit_effort(&self, contact: &Contact, depth: f64) -> Option<Effort> {
        let (material, (count, _)) = (self.material?, self.spin?);
        let winding = self
            .helix
            .map_or(0.0, |angle| angle.to_radians().tan() / self.radius);
        let flutes = Flutes {
            count,
            winding,
            nose: self.nose,
            material,
        };
        let peaks = flutes.peaks(contact, depth);
        let mean = flutes.depth_for_torque(depth) * material.unit_mean_force(contact, count);
        Some(Effort {
            force: peaks.tangential,
            resultant: peaks.resultant,
            normal: peaks.normal,
            deflection: peaks.normal * self.compliance(depth),
            torque: mean * self.radius / 1000.0,
            power: mean * self.surface_speed()? / 60.0,
        })
    }

    /// How far the tip of a cantilever bends, mm/N, when it is loaded halfway up a cut `depth` deep.
    fn compliance(&self, depth: f64) -> f64 {
        let Some(length) = self.stick_out else {
            return f64::NAN;
        };
        let arm = length - depth.min(length) / 2.0;
        let second_moment = PI * (2.0 * CORE * self.radius).powi(4) / 64.0;
        arm * arm * (3.0 * length - arm) / (6.0 * self.stiffness * second_moment)
    }

    /// Says what a usual helix would do to the force of a cut, if this tool's is not known.
    pub fn warning_of_straight_flutes(
        &self,
        contact: &Contact,
        depth: f64,
        feed: f64,
    ) -> Option<Diagnostic> {
        const USUAL_HELIX: f64 = 30.0;
        let straight = self
            .effort(contact, depth, feed)
            .filter(|_| self.helix.is_none())?
            .force;
        let helical = Self {
            helix: Some(USUAL_HELIX),
            ..*self
        }
        .effort(contact, depth, feed)?
        .force;
        let [straight, helical] = [("straight", straight), ("helical", helical)]
            .map(|(name, force)| Quantity::new(name, force, "N").to(0));
        let helix = Quantity::new("helix", USUAL_HELIX, "°");
        Some(say!(
            "straight_flutes",
            "with no helix-angle the flutes are taken to be straight, and bear {} in this cut; a {} helix would bear {}",
            straight,
            helix,
            helical
        ))
    }

    /// Minutes that the tool would last in this cut; none without Taylor's constants.
    pub fn life(&self, width: f64, depth: f64, feed: f64) -> Option<f64> {
        let law = self
            .taylor?
            .for_cut(2.0 * self.radius, self.spin?.0, depth, width);
        Some(law.life(self.surface_speed()?, self.feed_per_tooth(feed)?))
    }
}
