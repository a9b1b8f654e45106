//! Tool life by the extended Taylor law, and what it costs.

use crate::support::error::Error;
use crate::support::limits::check_range;

/// The constants of `T^m = Cv · D^wv / (v · d^xv · fz^yv · w^zv · z^pv)`.
///
/// T is the life in minutes, v the surface speed in m/min and z the number of flutes.
/// The diameter D, depth d, feed per tooth fz and width w are in millimetres.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Taylor {
    cv: f64,
    m: f64,
    /// In the order of [`Self::EXPONENTS`].
    exponents: [f64; 5],
}

impl Taylor {
    /// The exponents of the diameter, depth, feed per tooth, width and flutes.
    pub const EXPONENTS: [&str; 5] = ["wv", "xv", "yv", "zv", "pv"];

    /// Taylor's plain law, with every other exponent zero.
    ///
    /// # Errors
    /// If either constant is out of range.
    pub fn new(cv: f64, m: f64) -> Result<Self, Error> {
        check_range("taylor cv", cv, 1e-12, 1e15, "")?;
        check_range("taylor m", m, 0.02, 0.98, "")?;
        Ok(Self {
            cv,
            m,
            exponents: [0.0; 5],
        })
    }

    /// Sets the exponent `name`, one of [`Self::EXPONENTS`].
    ///
    /// # Errors
    /// If the name is unknown or the value out of range.
    pub fn exponent(mut self, name: &str, value: f64) -> Result<Self, Error> {
        let unknown = || {
            Error::parameter(
                "taylor",
                format!("`{name}` is none of cv, m, {}", Self::EXPONENTS.join(", ")),
            )
        };
        let index = Self::EXPONENTS
            .iter()
            .position(|known| *known == name)
            .ok_or_else(unknown)?;
        check_range(&format!("taylor {name}"), value, -5.0, 5.0, "")?;
        self.exponents[index] = value;
        Ok(self)
    }

    #[cfg(feature = "files")]
    pub(super) fn life_exponent(self) -> f64 {
        self.m
    }

    pub(crate) fn for_cut(self, diameter: f64, flutes: u32, depth: f64, width: f64) -> LifeLaw {
        let [wv, xv, yv, zv, pv] = self.exponents;
        let constant = self.cv * diameter.powf(wv)
            / (depth.powf(xv) * width.powf(zv) * f64::from(flutes).powf(pv));
        LifeLaw {
            constant,
            m: self.m,
            yv,
        }
    }
}

/// As the `taylor` setting takes it: `cv=41,m=0.2,yv=0.4`.
impl std::fmt::Display for Taylor {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let short = |value: f64| (value * 1e4).round() / 1e4;
        let cv = if self.cv < 1.0 {
            format!("{:.4e}", self.cv)
        } else {
            short(self.cv).to_string()
        };
        write!(formatter, "cv={cv},m={}", short(self.m))?;
        let mut given = Self::EXPONENTS
            .iter()
            .zip(self.exponents)
            .filter(|(_, value)| short(*value) != 0.0);
        given.try_for_each(|(name, value)| write!(formatter, ",{name}={}", short(value)))
    }
}

/// `T^m = constant / (v · f^yv)`: the law for one tool, depth and width.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LifeLaw {
    pub constant: f64,
    pub m: f64,
    pub yv: f64,
}

impl LifeLaw {
    pub fn life(self, speed: f64, feed: f64) -> f64 {
        (self.constant / (speed * feed.powf(self.yv))).powf(self.m.recip())
    }

    /// The surface speed of least cost at `feed`, were nothing to limit it.
    pub fn economic_speed(self, feed: f64, minutes_per_tool: f64) -> f64 {
        self.constant
            / (feed.powf(self.yv) * ((self.m.recip() - 1.0) * minutes_per_tool).powf(self.m))
    }
}

/// What the machine's time and a tool cost, in any one currency.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rates {
    pub(crate) machine: f64,
    pub(crate) tool: f64,
    pub(crate) change: f64,
}

impl Rates {
    /// The cost of a minute on the machine, the cost of a tool, and the minutes it takes to change one.
    ///
    /// # Errors
    /// If a figure is out of range.
    pub fn new(machine_rate: f64, tool_cost: f64, change_time: f64) -> Result<Self, Error> {
        check_range("machine-rate", machine_rate, 1e-6, 1e9, "per minute")?;
        check_range("tool-cost", tool_cost, 0.0, 1e12, "")?;
        check_range("change-time", change_time, 0.0, 1e4, "minutes")?;
        Ok(Self {
            machine: machine_rate,
            tool: tool_cost,
            change: change_time,
        })
    }

    /// What a worn tool costs, in minutes of machine time.
    pub(crate) fn minutes_per_tool(self) -> f64 {
        self.tool / self.machine + self.change
    }

    pub(crate) fn cost(self, minutes: f64, wear: f64) -> f64 {
        self.machine * (minutes + wear * self.minutes_per_tool())
    }
}
