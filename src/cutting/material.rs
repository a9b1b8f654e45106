//! Kienzle's model of cutting force.

use crate::engagement::Contact;
use crate::support::error::Error;
use crate::support::limits::check_range;
use std::f64::consts::{FRAC_PI_2, TAU};

/// Name, k_c1.1 in N/mm², and m_c. Each is the row of that VDI 3323 number in the table
/// "Material groups" of ISCAR's 2017 turning catalogue.
const TABLE: [(&str, f64, f64); 10] = [
    ("aluminium", 700.0, 0.25),          // 21: wrought, not hardenable, 60 HB
    ("aluminium-hardened", 800.0, 0.25), // 22: wrought, hardened, 100 HB
    ("brass", 700.0, 0.27),              // 27: 90 HB
    ("grey-iron", 1350.0, 0.28),         // 18: pearlitic, 250 HB
    ("mild-steel", 1350.0, 0.21),        // 1: under 0.25 % C, annealed, 125 HB
    ("carbon-steel", 1500.0, 0.22),      // 2: from 0.25 % C, annealed, 190 HB
    ("alloy-steel", 1775.0, 0.24),       // 6: low alloy, annealed, 200 HB
    ("tool-steel", 2450.0, 0.23),        // 10: high alloy, annealed, 200 HB
    ("stainless", 2150.0, 0.20),         // 14: austenitic, 180 HB
    ("titanium", 2110.0, 0.22),          // 37: alpha and beta alloys, Rm 1050
];

const RADIAL_RATIO: f64 = 0.3;

/// Five-point Gauss-Legendre nodes and weights on -1 to 1.
const GAUSS: [(f64, f64); 5] = [
    (-0.906_179_845_938_664, 0.236_926_885_056_189),
    (-0.538_469_310_105_683, 0.478_628_670_499_366),
    (0.0, 0.568_888_888_888_889),
    (0.538_469_310_105_683, 0.478_628_670_499_366),
    (0.906_179_845_938_664, 0.236_926_885_056_189),
];

/// A workpiece material: an edge `b` long, cutting a chip `h` thick, bears `kc · b · h^(1 − mc)` newtons.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Material {
    kc: f64,
    mc: f64,
    radial_ratio: f64,
}

impl Material {
    /// A material with the specific cutting force `kc` (k_c1.1, N/mm²) and the exponent `mc`.
    ///
    /// # Errors
    /// If either is out of range.
    pub fn new(kc: f64, mc: f64) -> Result<Self, Error> {
        check_range("kc", kc, 1.0, 20_000.0, "N/mm²")?;
        check_range("mc", mc, 0.0, 0.9, "")?;
        Ok(Self { kc, mc, radial_ratio: RADIAL_RATIO })
    }

    /// Sets the radial force on an edge, as a share of the tangential. The default is 0.3.
    ///
    /// # Errors
    /// If it is out of range.
    pub fn radial_ratio(self, radial_ratio: f64) -> Result<Self, Error> {
        check_range("radial-ratio", radial_ratio, 0.0, 2.0, "")?;
        Ok(Self { radial_ratio, ..self })
    }

    pub(super) fn radial_share(self) -> f64 {
        self.radial_ratio
    }

    /// One of [`Self::names`].
    ///
    /// # Errors
    /// If the table has no such material.
    pub fn named(name: &str) -> Result<Self, Error> {
        let wanted = name.trim().to_lowercase().replace("aluminum", "aluminium").replace(['_', ' '], "-");
        let unknown =
            || format!("`{name}` is not in the table, which has {}", Self::names().collect::<Vec<_>>().join(", "));
        let row = TABLE.iter().find(|row| row.0 == wanted).ok_or_else(|| Error::parameter("material", unknown()))?;
        Self::new(row.1, row.2)
    }

    /// The materials in the built-in table.
    pub fn names() -> impl Iterator<Item = &'static str> {
        TABLE.iter().map(|row| row.0)
    }

    /// k_c1.1, N/mm².
    pub fn kc(self) -> f64 {
        self.kc
    }

    /// m_c.
    pub fn mc(self) -> f64 {
        self.mc
    }

    /// Force and power rise with the feed to this power.
    pub(crate) fn exponent(self) -> f64 {
        1.0 - self.mc
    }

    /// The tangential force averaged over a turn of the tool, N, at 1 mm of depth and of feed per tooth.
    pub(crate) fn unit_mean_force(self, contact: &Contact, flutes: u32) -> f64 {
        let integral = |(right, left): (f64, f64)| {
            let (middle, half) = ((left.asin() + right.asin()) / 2.0, (left.asin() - right.asin()) / 2.0);
            half * GAUSS.iter().map(|(node, weight)| weight * self.tooth(middle + half * node)).sum::<f64>()
        };
        self.kc * f64::from(flutes) / TAU * contact.spans().map(integral).sum::<f64>()
    }

    /// One tooth's share of the full force, `angle` from straight ahead.
    fn tooth(self, angle: f64) -> f64 {
        angle.clamp(-FRAC_PI_2, FRAC_PI_2).cos().powf(self.exponent())
    }
}
