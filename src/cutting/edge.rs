//! A spinning tool in a material.

use super::{Material, Taylor};
use crate::engagement::Contact;
use crate::setup::{Nose, Tool};
use crate::support::error::Error;
use crate::support::limits::check_range;
use std::f64::consts::TAU;

/// What a cut puts on the tool and the spindle.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Effort {
    /// The peak during a turn, N.
    pub force: f64,
    /// The mean, N·m.
    pub torque: f64,
    /// The mean, W.
    pub power: f64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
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
        rpm.map_or(Ok(()), |rpm| check_range("rpm", rpm, 1.0, 500_000.0, "per minute"))?;
        let edge =
            Self { radius: tool.diameter / 2.0, nose: tool.nose(), spin: tool.flutes.zip(rpm), material, taylor };
        if material.is_some() || taylor.is_some() {
            let name = if tool.flutes.is_none() { "flutes" } else { "rpm" };
            edge.spin.ok_or_else(|| Error::parameter(name, "must be given for force, power and tool life"))?;
        }
        Ok(edge)
    }

    /// mm, at `feed` mm/min.
    pub fn feed_per_tooth(&self, feed: f64) -> Option<f64> {
        self.spin.map(|(flutes, rpm)| feed / (f64::from(flutes) * rpm))
    }

    /// m/min.
    pub fn surface_speed(&self) -> Option<f64> {
        self.spin.map(|(_, rpm)| TAU * self.radius * rpm / 1000.0)
    }

    /// None without a material.
    pub fn effort(&self, contact: &Contact, depth: f64, feed: f64) -> Option<Effort> {
        let (material, (flutes, _)) = (self.material?, self.spin?);
        let scale = depth * self.feed_per_tooth(feed)?.powf(material.exponent());
        let mean = scale * material.unit_mean_force(contact, flutes);
        let force = scale * material.unit_peak_force(contact, flutes);
        Some(Effort { force, torque: mean * self.radius / 1000.0, power: mean * self.surface_speed()? / 60.0 })
    }

    /// Minutes that the tool would last in this cut; none without Taylor's constants.
    pub fn life(&self, width: f64, depth: f64, feed: f64) -> Option<f64> {
        let law = self.taylor?.for_cut(2.0 * self.radius, self.spin?.0, depth, width);
        Some(law.life(self.surface_speed()?, self.feed_per_tooth(feed)?))
    }
}
