//! Kienzle's model of cutting force.

use crate::engagement::Contact;
use crate::setup::ToolMaterial;
use crate::support::error::Error;
use crate::support::limits::check_range;
use std::f64::consts::{FRAC_PI_2, TAU};

/// A material of the built-in table. docs/physics.md names the source of each figure.
#[derive(Debug, PartialEq)]
struct Row {
    name: &'static str,
    /// k_c1.1, N/mm².
    kc: f64,
    mc: f64,
    /// The least and the most cutting speed of an end mill of carbide, and of high-speed steel, m/min.
    carbide: [f64; 2],
    hss: [f64; 2],
}

/// Each with its VDI 3323 group.
#[rustfmt::skip]
static TABLE: [Row; 10] = [
    // 21: wrought, not hardenable, 60 HB
    Row { name: "aluminium", kc: 700.0, mc: 0.25, carbide: [200.0, 700.0], hss: [76.0, 152.0] },
    // 22: wrought, hardened, 100 HB
    Row { name: "aluminium-hardened", kc: 800.0, mc: 0.25, carbide: [200.0, 700.0], hss: [76.0, 152.0] },
    // 27: 90 HB
    Row { name: "brass", kc: 700.0, mc: 0.27, carbide: [91.0, 274.0], hss: [46.0, 137.0] },
    // 18: pearlitic, 250 HB
    Row { name: "grey-iron", kc: 1350.0, mc: 0.28, carbide: [150.0, 265.0], hss: [15.0, 30.0] },
    // 1: under 0.25 % C, annealed, 125 HB
    Row { name: "mild-steel", kc: 1350.0, mc: 0.21, carbide: [210.0, 300.0], hss: [21.0, 37.0] },
    // 2: from 0.25 % C, annealed, 190 HB
    Row { name: "carbon-steel", kc: 1500.0, mc: 0.22, carbide: [200.0, 250.0], hss: [24.0, 30.0] },
    // 6: low alloy, annealed, 200 HB
    Row { name: "alloy-steel", kc: 1775.0, mc: 0.24, carbide: [160.0, 240.0], hss: [9.0, 18.0] },
    // 10: high alloy, annealed, 200 HB
    Row { name: "tool-steel", kc: 2450.0, mc: 0.23, carbide: [130.0, 200.0], hss: [12.0, 21.0] },
    // 14: austenitic, 180 HB
    Row { name: "stainless", kc: 2150.0, mc: 0.20, carbide: [60.0, 110.0], hss: [9.0, 18.0] },
    // 37: alpha and beta alloys, Rm 1050
    Row { name: "titanium", kc: 2110.0, mc: 0.22, carbide: [60.0, 90.0], hss: [12.0, 18.0] },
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
    row: Option<&'static Row>,
}

impl Material {
    /// A material with the specific cutting force `kc` (k_c1.1, N/mm²) and the exponent `mc`.
    ///
    /// # Errors
    /// If either is out of range.
    pub fn new(kc: f64, mc: f64) -> Result<Self, Error> {
        check_range("kc", kc, 1.0, 20_000.0, "N/mm²")?;
        check_range("mc", mc, 0.0, 0.9, "")?;
        Ok(Self {
            kc,
            mc,
            radial_ratio: RADIAL_RATIO,
            row: None,
        })
    }

    /// Sets the radial force on an edge, as a share of the tangential. The default is 0.3.
    ///
    /// # Errors
    /// If it is out of range.
    pub fn radial_ratio(self, radial_ratio: f64) -> Result<Self, Error> {
        check_range("radial-ratio", radial_ratio, 0.0, 2.0, "")?;
        Ok(Self {
            radial_ratio,
            ..self
        })
    }

    pub(super) fn radial_share(self) -> f64 {
        self.radial_ratio
    }

    /// One of [`Self::names`].
    ///
    /// # Errors
    /// If the table has no such material.
    pub fn named(name: &str) -> Result<Self, Error> {
        let wanted = name
            .trim()
            .to_lowercase()
            .replace("aluminum", "aluminium")
            .replace(['_', ' '], "-");
        let unknown = || {
            format!(
                "`{name}` is not in the table, which has {}",
                Self::names().collect::<Vec<_>>().join(", ")
            )
        };
        let row = TABLE
            .iter()
            .find(|row| row.name == wanted)
            .ok_or_else(|| Error::parameter("material", unknown()))?;
        Ok(Self {
            row: Some(row),
            ..Self::new(row.kc, row.mc)?
        })
    }

    /// The materials in the built-in table.
    pub fn names() -> impl Iterator<Item = &'static str> {
        TABLE.iter().map(|row| row.name)
    }

    /// Its name, if it is from the table.
    pub fn name(self) -> Option<&'static str> {
        Some(self.row?.name)
    }

    /// The least and the most cutting speed that are advised for a `tool` in it, m/min, if it is from the table.
    pub fn speeds(self, tool: ToolMaterial) -> Option<[f64; 2]> {
        let row = self.row?;
        Some(if tool == ToolMaterial::Hss {
            row.hss
        } else {
            row.carbide
        })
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
            let (middle, half) = (
                (left.asin() + right.asin()) / 2.0,
                (left.asin() - right.asin()) / 2.0,
            );
            half * GAUSS
                .iter()
                .map(|(node, weight)| weight * self.tooth(middle + half * node))
                .sum::<f64>()
        };
        self.kc * f64::from(flutes) / TAU * contact.spans().map(integral).sum::<f64>()
    }

    /// One tooth's share of the full force, `angle` from straight ahead.
    fn tooth(self, angle: f64) -> f64 {
        angle
            .clamp(-FRAC_PI_2, FRAC_PI_2)
            .cos()
            .powf(self.exponent())
    }
}
