//! The machine's limits.

use super::motion::Motion;
use crate::support::error::Error;
use crate::support::limits::check_range;

const LINK_FEED: f64 = 6000.0;

/// How fast the machine moves and how hard it may cut.
#[derive(Clone, Debug, PartialEq)]
pub struct Machine {
    pub(crate) link_feed: Option<f64>,
    pub(crate) acceleration: f64,
    pub(crate) safe_height: f64,
    pub(crate) feed_height: f64,
    pub(crate) clearance_height: Option<f64>,
    pub(crate) min_rpm: Option<f64>,
    pub(crate) max_rpm: Option<f64>,
    pub(crate) max_force: Option<f64>,
    pub(crate) max_power: Option<f64>,
    pub(crate) max_deflection: Option<f64>,
    pub(crate) max_removal: Option<f64>,
}

impl Default for Machine {
    fn default() -> Self {
        Self {
            link_feed: None,
            acceleration: 1000.0,
            safe_height: 5.0,
            feed_height: 1.0,
            clearance_height: None,
            min_rpm: None,
            max_rpm: None,
            max_force: None,
            max_power: None,
            max_deflection: None,
            max_removal: None,
        }
    }
}

impl Machine {
    /// A machine with the defaults that each method names.
    pub fn new() -> Self {
        Self::default()
    }

    setters! {
            /// The fastest feed, mm/min, used in the clear and taken as the speed of rapids.
            /// The default is 6000, or the cutting feed if that is more.
            link_feed: f64 => Some;
            /// The acceleration along and across the path, mm/s². The default is 1000.
            acceleration: f64;
            /// How far above the stock's top rapids run, mm. The default is 5.
            safe_height: f64;
            /// How far above material rapids stop, and the tool is fed, mm. The default is 1.
            feed_height: f64;
            /// How far above the stock's top the tool starts, changes and ends, where it is not sent home, mm.
            /// The default is the safe height. It is raised to clear every fixture.
            clearance_height: f64 => Some;
            /// The slowest spindle speed. A slower operation is sped up, and its feeds follow.
            min_rpm: f64 => Some;
            /// The fastest spindle speed. A faster operation is slowed, and its feeds follow.
            max_rpm: f64 => Some;
            /// The most cutting force allowed, N. It needs a [`Material`](crate::cutting::Material).
            max_force: f64 => Some;
            /// The most power allowed at the cut, W. It needs a [`Material`](crate::cutting::Material).
            max_power: f64 => Some;
    /// The most that the tool's tip may bend from the wall, mm. It needs a material and the tool's stick-out.
    max_deflection: f64 => Some;
    /// The highest removal rate, cm³/min.
    max_removal: f64 => Some;
        }

    pub(crate) fn check(&self) -> Result<(), Error> {
        self.link_feed.map_or(Ok(()), |feed| check_range("link-feed", feed, 1.0, 1e6, "mm/min"))?;
        check_range("acceleration", self.acceleration, 1.0, 1e7, "mm/s²")?;
        check_range("safe-height", self.safe_height, 0.01, 2000.0, "mm")?;
        check_range("feed-height", self.feed_height, 0.01, 2000.0, "mm")?;
        self.clearance_height.map_or(Ok(()), |height| check_range("clearance-height", height, 0.01, 2000.0, "mm"))?;
        self.min_rpm.map_or(Ok(()), |rpm| check_range("min-rpm", rpm, 0.0, 500_000.0, "per minute"))?;
        let slowest = self.min_rpm.unwrap_or(0.0).max(1.0);
        self.max_rpm.map_or(Ok(()), |rpm| check_range("max-rpm", rpm, slowest, 1e7, "per minute"))?;
        self.max_deflection.map_or(Ok(()), |bend| check_range("max-deflection", bend, 1e-5, 100.0, "mm"))?;
        self.max_removal.map_or(Ok(()), |rate| check_range("max-removal", rate, 1e-4, 1e7, "cm³/min"))?;
        self.max_force.map_or(Ok(()), |force| check_range("max-force", force, 0.01, 1e7, "N"))?;
        self.max_power.map_or(Ok(()), |power| check_range("max-power", power, 0.01, 1e7, "W"))
    }

    pub(crate) fn check_needs_no_material(&self) -> Result<(), Error> {
        let limit = self
            .max_force
            .map(|_| "max-force")
            .or(self.max_power.map(|_| "max-power"))
            .or(self.max_deflection.map(|_| "max-deflection"));
        limit.map_or(Ok(()), |name| Err(Error::parameter(name, "needs the material: give material, or kc and mc")))
    }

    pub(crate) fn without_limits_on_effort(&self) -> Self {
        Self { max_force: None, max_power: None, max_deflection: None, max_removal: None, ..self.clone() }
    }

    /// The speed nearest to `rpm` that the spindle can turn at.
    pub(crate) fn spindle_speed(&self, rpm: f64) -> f64 {
        rpm.max(self.min_rpm.unwrap_or(rpm)).min(self.max_rpm.unwrap_or(f64::MAX))
    }

    /// The machine's motion in a job whose nominal feed is `feed`.
    pub(crate) fn motion(&self, feed: f64) -> Motion {
        Motion { acceleration: self.acceleration, fastest: self.link_feed.unwrap_or(LINK_FEED.max(feed)) / 60.0 }
    }
}
