//! The feed and speed of least cost or least time for one milling cut.

use super::window::{Bound, Window};
use super::{Material, Rates, Taylor, rpm_for_surface_speed};
use crate::engagement::{Contact, Engagement};
use crate::setup::{Machine, Tool};
use crate::support::error::Error;
use crate::support::limits::check_range;
use kurbo::Point;

choices! {
    /// What to make least.
    Goal {
        /// Machining time, with the time to change worn tools where their life is known.
        #[default]
        Time = "time",
        /// The cost of machine time and tools. It needs Taylor's constants and the rates.
        Cost = "cost",
    }
}

/// The range that the spindle, the tool and the chip allow. Force, power and feed come from the [`Machine`].
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct FeedLimits {
    min_rpm: Option<f64>,
    max_rpm: Option<f64>,
    min_surface_speed: Option<f64>,
    max_surface_speed: Option<f64>,
    min_chip: Option<f64>,
    pub(crate) max_chip: Option<f64>,
}

impl FeedLimits {
    /// No limits yet.
    pub fn new() -> Self {
        Self::default()
    }

    setters! {
        /// The slowest spindle speed.
        min_rpm: f64 => Some;
        /// The fastest spindle speed.
        max_rpm: f64 => Some;
        /// The least surface speed, m/min.
        min_surface_speed: f64 => Some;
        /// The most surface speed, m/min.
        max_surface_speed: f64 => Some;
        /// The least that the thickest chip may be, mm. Below it the tool rubs.
        min_chip: f64 => Some;
        /// The most that the thickest chip may be, mm.
        max_chip: f64 => Some;
    }
}

/// One straight cut whose feed and speed are to be chosen.
///
/// ```
/// use pocketmill::cutting::{FeedLimits, FeedProblem, Material};
/// use pocketmill::{Machine, Tool};
///
/// let best = FeedProblem::new(Tool::new(6.0).flutes(3), 6.0, FeedLimits::new().max_rpm(18_000.0).max_chip(0.05))
///     .material(Material::named("aluminium")?)
///     .machine(Machine::new().max_power(400.0))
///     .solve()?;
/// assert_eq!(best.binding, ["max-chip", "max-power"]);
/// # Ok::<(), pocketmill::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct FeedProblem {
    tool: Tool,
    depth: f64,
    limits: FeedLimits,
    engagement: Engagement,
    machine: Machine,
    pub(crate) material: Option<Material>,
    pub(crate) taylor: Option<Taylor>,
    pub(crate) rates: Option<Rates>,
    goal: Goal,
    budget: Option<(f64, f64)>,
}

/// The best feed and speed, and what follows from them.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Optimum {
    /// mm/min.
    pub feed: f64,
    /// Per minute.
    pub rpm: f64,
    /// mm.
    pub feed_per_tooth: f64,
    /// m/min.
    pub surface_speed: f64,
    /// cm³/min.
    pub removal_rate: f64,
    /// The removal rate of least cost at this feed per tooth if nothing limited the speed, cm³/min.
    pub optimal_removal_rate: Option<f64>,
    /// The peak force, N.
    pub force_n: Option<f64>,
    /// The mean power at the cut, W.
    pub power_w: Option<f64>,
    /// Tool life, minutes.
    pub life_min: Option<f64>,
    /// The cost of removing a cubic centimetre.
    pub cost_per_cm3: Option<f64>,
    /// The limits that hold the optimum where it is. With none, tool life does.
    pub binding: Vec<String>,
    /// The corners of the allowed polygon as surface speed and feed per tooth, with the limit from each to the next.
    pub polygon: Vec<([f64; 2], Option<String>)>,
}

impl Optimum {
    /// The optimum as indented JSON.
    pub fn to_json(&self) -> String {
        crate::support::json::pretty(self)
    }
}

impl FeedProblem {
    /// A cut `depth` mm deep. The tool must have its flutes.
    pub fn new(tool: Tool, depth: f64, limits: FeedLimits) -> Self {
        let (engagement, machine, goal) = (Engagement::default(), Machine::new(), Goal::default());
        Self { tool, depth, limits, engagement, machine, material: None, taylor: None, rates: None, goal, budget: None }
    }

    /// The engagement in degrees. The default is 60.
    #[must_use]
    pub fn engagement(self, degrees: f64) -> Self {
        Self { engagement: Engagement::Degrees(degrees), ..self }
    }

    /// Requires `volume` cm³ to be removed within `minutes`, tool changes included.
    #[must_use]
    pub fn time_budget(self, volume: f64, minutes: f64) -> Self {
        Self { budget: Some((volume, minutes)), ..self }
    }

    setters! {
        /// The limits on feed, force and power.
        machine: Machine;
        /// The workpiece's material.
        material: Material => Some;
        /// The tool's life in it.
        taylor: Taylor => Some;
        /// What time and tools cost.
        rates: Rates => Some;
        /// What to make least.
        goal: Goal;
    }

    /// Walks the boundary of the allowed polygon to the optimum.
    ///
    /// # Errors
    /// If a figure is missing or out of range, if limits clash (they are named), or if nothing limits the cut.
    pub fn solve(&self) -> Result<Optimum, Error> {
        self.tool.check()?;
        self.machine.check()?;
        check_range("depth", self.depth, 0.005, 2000.0, "mm")?;
        let flutes = self.tool.flutes.ok_or_else(|| Error::parameter("flutes", "must be given to choose a feed"))?;
        if self.goal == Goal::Cost && (self.taylor.is_none() || self.rates.is_none()) {
            return Err(Error::parameter("goal", "least cost needs taylor, machine-rate and tool-cost"));
        }
        let contact = Contact::straight(self.engagement.radians(self.tool.diameter)?);
        let window = Window::new(self.bounds(&contact, flutes)?)?;
        let width = contact.width() * self.tool.diameter / 2.0;
        let law = self.taylor.map(|taylor| taylor.for_cut(self.tool.diameter, flutes, self.depth, width));
        let feed_at =
            |speed: f64, tooth: f64| tooth * f64::from(flutes) * rpm_for_surface_speed(speed, self.tool.diameter);
        let rate_at = |speed: f64, tooth: f64| feed_at(speed, tooth) * width * self.depth / 1000.0;
        let life_at = |point: Point| law.map(|law| law.life(point.x.exp(), point.y.exp()));
        let change = self.rates.map_or(0.0, |rates| rates.change);
        let weight = self.rates.filter(|_| self.goal == Goal::Cost).map_or(change, Rates::minutes_per_tool);

        let mut best = window.walk(law, weight);
        let mut binding = window.binding(best);
        if let Some((volume, budget)) = self.budget {
            check_range("volume", volume, 1e-6, 1e9, "cm³")?;
            check_range("time-budget", budget, 1e-6, 1e9, "minutes")?;
            let minutes = |at: Point| {
                volume / rate_at(at.x.exp(), at.y.exp()) * (1.0 + life_at(at).map_or(0.0, |life| change / life))
            };
            let least = minutes(window.walk(law, change));
            if least > budget {
                let limits = window.binding(window.walk(law, change)).join(" and ");
                let cause = if limits.is_empty() { "tool life" } else { &limits };
                return Err(Error::parameter(
                    "time-budget",
                    format!("with {cause} the cut takes at least {least:.3} minutes"),
                ));
            }
            if minutes(best) > budget {
                let (mut quick, mut cheap) = (change, weight);
                for _ in 0..60 {
                    let middle = (quick + cheap) / 2.0;
                    *if minutes(window.walk(law, middle)) <= budget { &mut quick } else { &mut cheap } = middle;
                }
                best = window.walk(law, quick);
                binding = [window.binding(best), vec!["time-budget"]].concat();
            }
        }
        match Window::unbounded(best) {
            [false, false] => {}
            [true, false] if best.x > 0.0 => {
                return Err(Error::parameter("max-rpm", "must be given: nothing else limits the speed"));
            }
            _ => return Err(Error::parameter("max-chip", "must be given: nothing else limits the feed per tooth")),
        }

        let (speed, tooth) = (best.x.exp(), best.y.exp());
        let scale = |material: Material| self.depth * tooth.powf(material.exponent());
        let (rate, life) = (rate_at(speed, tooth), life_at(best));
        let economic =
            |(law, rates): (super::taylor::LifeLaw, Rates)| law.economic_speed(tooth, rates.minutes_per_tool());
        Ok(Optimum {
            feed: feed_at(speed, tooth),
            rpm: rpm_for_surface_speed(speed, self.tool.diameter),
            feed_per_tooth: tooth,
            surface_speed: speed,
            removal_rate: rate,
            optimal_removal_rate: law
                .zip(self.rates)
                .map(|known| rate_at(economic(known), tooth))
                .filter(|rate| rate.is_finite()),
            force_n: self.material.map(|material| scale(material) * material.unit_peak_force(&contact, flutes)),
            power_w: self
                .material
                .map(|material| scale(material) * material.unit_mean_force(&contact, flutes) * speed / 60.0),
            life_min: life,
            cost_per_cm3: self.rates.zip(life).map(|(rates, life)| rates.cost(1.0, life.recip()) / rate),
            binding: binding.into_iter().map(str::to_owned).collect(),
            polygon: polygon(&window),
        })
    }

    fn bounds(&self, contact: &Contact, flutes: u32) -> Result<Vec<Bound>, Error> {
        let (limits, rpm_per_speed) = (&self.limits, rpm_for_surface_speed(1.0, self.tool.diameter));
        let fastest = Some(self.machine.motion(0.0).fastest * 60.0);
        // Each limit bounds `factor · v^speed · f^feed`.
        let mut rows = vec![
            ("min-rpm", limits.min_rpm, 1.0, 0.0, rpm_per_speed),
            ("max-rpm", limits.max_rpm, 1.0, 0.0, rpm_per_speed),
            ("min-surface-speed", limits.min_surface_speed, 1.0, 0.0, 1.0),
            ("max-surface-speed", limits.max_surface_speed, 1.0, 0.0, 1.0),
            ("min-chip", limits.min_chip, 0.0, 1.0, contact.chip()),
            ("max-chip", limits.max_chip, 0.0, 1.0, contact.chip()),
            ("link-feed", fastest, 1.0, 1.0, rpm_per_speed * f64::from(flutes)),
        ];
        if let Some(material) = self.material {
            let (force, mean) = (material.unit_peak_force(contact, flutes), material.unit_mean_force(contact, flutes));
            rows.push(("max-force", self.machine.max_force, 0.0, material.exponent(), self.depth * force));
            rows.push(("max-power", self.machine.max_power, 1.0, material.exponent(), self.depth * mean / 60.0));
        } else {
            self.machine.check_needs_no_material()?;
        }
        let given =
            rows.into_iter().filter_map(|(name, limit, speed, feed, factor)| Some((name, limit?, speed, feed, factor)));
        given
            .map(|(name, limit, speed, feed, factor)| {
                check_range(name, limit, 1e-5, 1e7, "")?;
                let bound = if name.starts_with("min") { Bound::at_least } else { Bound::at_most };
                Ok(bound(name, speed, feed, limit / factor))
            })
            .collect()
    }
}

fn polygon(window: &Window) -> Vec<([f64; 2], Option<String>)> {
    let corners = &window.corners;
    let side = |index: usize| {
        let limit = window.binding(corners[index].midpoint(corners[(index + 1) % corners.len()])).pop();
        ([corners[index].x.exp(), corners[index].y.exp()], limit.map(str::to_owned))
    };
    (0..corners.len()).map(side).collect()
}
