//! The feed and speed of least cost or least time for one milling cut.

use super::taylor::LifeLaw;
use super::window::{Bound, Window};
use super::{CostPoint, Edge, Effort, Material, Optimum, Rates, Taylor, rpm_for_surface_speed};
use crate::engagement::{Contact, Engagement};
use crate::setup::{Machine, Tool};
use crate::support::error::Error;
use crate::support::limits::check_range;
use kurbo::Point;

/// A tool that lasts less than this many minutes is no use, whatever the work.
const USELESS_LIFE: f64 = 1.0;
/// Steps along the curve of cost.
const CURVE_STEPS: u32 = 48;

choices! { /// What to make least.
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
    min_life: Option<f64>,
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
        /// The least surface speed, m/min. The default is the [material's](Material::speeds), where the other limits allow it.
        min_surface_speed: f64 => Some;
        /// The most surface speed, m/min. The default is the material's.
        max_surface_speed: f64 => Some;
        /// The least that the thickest chip may be, mm. Below it the tool rubs.
        min_chip: f64 => Some;
        /// The shortest tool life, minutes. It needs Taylor's constants.
        min_life: f64 => Some;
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
/// assert_eq!(best.binding, ["min-surface-speed", "max-power"]);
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

impl FeedProblem {
    /// A cut `depth` mm deep. The tool must have its flutes.
    pub fn new(tool: Tool, depth: f64, limits: FeedLimits) -> Self {
        let (engagement, machine, goal) = (Engagement::default(), Machine::new(), Goal::default());
        Self {
            tool,
            depth,
            limits,
            engagement,
            machine,
            material: None,
            taylor: None,
            rates: None,
            goal,
            budget: None,
        }
    }

    /// The engagement in degrees. The default is 60.
    #[must_use]
    pub fn engagement(self, degrees: f64) -> Self {
        Self {
            engagement: Engagement::Degrees(degrees),
            ..self
        }
    }

    /// Requires `volume` cm³ to be removed within `minutes`, tool changes included.
    #[must_use]
    pub fn time_budget(self, volume: f64, minutes: f64) -> Self {
        Self {
            budget: Some((volume, minutes)),
            ..self
        }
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
        let solver = Solver::new(self)?;
        let best = solver.walk(solver.weight);
        let Some((volume, budget)) = self.budget else {
            return solver.optimum(best, None);
        };
        check_range("volume", volume, 1e-6, 1e9, "cm³")?;
        check_range("time-budget", budget, 1e-6, 1e9, "minutes")?;
        let minutes = |at: Point| {
            volume / solver.rate(at)
                * (1.0 + solver.life(at).map_or(0.0, |life| solver.change / life))
        };
        let quickest = solver.walk(solver.change);
        if minutes(quickest) > budget {
            let limits = solver.window.binding(quickest).join(" and ");
            let cause = if limits.is_empty() {
                "tool life"
            } else {
                &limits
            };
            return Err(Error::parameter(
                "time-budget",
                format!(
                    "with {cause} the cut takes at least {:.3} minutes",
                    minutes(quickest)
                ),
            ));
        }
        if minutes(best) <= budget {
            return solver.optimum(best, None);
        }
        let (mut quick, mut cheap) = (solver.change, solver.weight);
        for _ in 0..60 {
            let middle = (quick + cheap) / 2.0;
            *if minutes(solver.walk(middle)) <= budget {
                &mut quick
            } else {
                &mut cheap
            } = middle;
        }
        solver.optimum(solver.walk(quick), Some("time-budget"))
    }

    /// The speeds that suit the material and the tool, unless the user has given a range.
    fn advised_speeds(&self) -> Option<[f64; 2]> {
        let [least, most] = self.material?.speeds(self.tool.material)?;
        let is_overruled =
            self.limits.max_surface_speed.is_some() || self.limits.min_surface_speed >= Some(most);
        (!is_overruled).then_some([least, most])
    }

    /// `unit` is the effort at a feed per tooth of 1 mm and a speed of 1 m/min, and `section` that of the cut, mm².
    fn bounds(
        &self,
        limits: &FeedLimits,
        contact: &Contact,
        section: f64,
        unit: Option<Effort>,
        law: Option<LifeLaw>,
    ) -> Result<Vec<Bound>, Error> {
        let machine = &self.machine;
        let rpm_per_speed = rpm_for_surface_speed(1.0, self.tool.diameter);
        let unit_feed = rpm_per_speed * f64::from(self.tool.flutes.unwrap_or(1));
        // Each limit bounds `factor · v^speed · f^feed`.
        let mut rows = vec![
            ("min-rpm", limits.min_rpm, 1.0, 0.0, rpm_per_speed),
            ("max-rpm", limits.max_rpm, 1.0, 0.0, rpm_per_speed),
            ("min-surface-speed", limits.min_surface_speed, 1.0, 0.0, 1.0),
            ("max-surface-speed", limits.max_surface_speed, 1.0, 0.0, 1.0),
            ("min-chip", limits.min_chip, 0.0, 1.0, contact.chip()),
            ("max-chip", limits.max_chip, 0.0, 1.0, contact.chip()),
            (
                "link-feed",
                Some(machine.motion(0.0).fastest * 60.0),
                1.0,
                1.0,
                unit_feed,
            ),
            (
                "max-removal",
                machine.max_removal,
                1.0,
                1.0,
                unit_feed * section / 1000.0,
            ),
        ];
        if let Some((material, unit)) = self.material.zip(unit) {
            rows.push((
                "max-force",
                machine.max_force,
                0.0,
                material.exponent(),
                unit.force,
            ));
            rows.push((
                "max-power",
                machine.max_power,
                1.0,
                material.exponent(),
                unit.power,
            ));
            rows.push((
                "max-deflection",
                machine.max_deflection,
                0.0,
                material.exponent(),
                unit.deflection,
            ));
        }
        let mut bounds = Vec::new();
        for (name, limit, speed, feed, factor) in rows {
            let Some(limit) = limit else { continue };
            check_range(name, limit, 1e-5, 1e7, "")?;
            let bound = if name.starts_with("min") {
                Bound::at_least
            } else {
                Bound::at_most
            };
            bounds.push(bound(name, speed, feed, limit / factor));
        }
        if let Some(life) = limits.min_life {
            check_range("min-life", life, 1e-3, 1e7, "minutes")?;
            let law = law.ok_or_else(|| Error::parameter("min-life", "needs taylor or trials"))?;
            bounds.push(Bound::at_most(
                "min-life",
                1.0,
                law.yv,
                law.constant / life.powf(law.m),
            ));
        }
        Ok(bounds)
    }
}

/// A problem that has been checked. Its points are the logarithms of surface speed and feed per tooth.
pub(super) struct Solver<'a> {
    problem: &'a FeedProblem,
    /// Turning at 1 m/min.
    edge: Edge,
    contact: Contact,
    /// Of the cut, mm².
    section: f64,
    window: Window,
    law: Option<LifeLaw>,
    /// Minutes to change a worn tool, and what one counts for towards the goal.
    pub change: f64,
    pub weight: f64,
}

impl<'a> Solver<'a> {
    pub fn new(problem: &'a FeedProblem) -> Result<Self, Error> {
        let FeedProblem {
            tool,
            depth,
            machine,
            material,
            taylor,
            rates,
            goal,
            ..
        } = problem;
        tool.check()?;
        machine.check()?;
        check_range("depth", *depth, 0.005, 2000.0, "mm")?;
        let flutes = tool
            .flutes
            .ok_or_else(|| Error::parameter("flutes", "must be given to choose a feed"))?;
        if *goal == Goal::Cost && (taylor.is_none() || rates.is_none()) {
            return Err(Error::parameter(
                "goal",
                "least cost needs taylor, machine-rate and tool-cost",
            ));
        }
        let contact = Contact::straight(problem.engagement.radians(tool.diameter)?);
        let mut edge = Edge::new(tool, Some(1.0), *material, None)?;
        edge.spin = Some((flutes, rpm_for_surface_speed(1.0, tool.diameter)));
        edge.check_limits_of(machine)?;
        let width = contact.width() * tool.diameter / 2.0;
        let law = taylor.map(|taylor| taylor.for_cut(tool.diameter, flutes, *depth, width));
        let within = |limits: FeedLimits| {
            Window::new(problem.bounds(
                &limits,
                &contact,
                width * depth,
                edge.unit_effort(&contact, *depth),
                law,
            )?)
        };
        let window = match problem.advised_speeds() {
            None => within(problem.limits)?,
            Some([least, most]) => {
                // A spindle that cannot reach the range is no reason to refuse the cut.
                let capped = problem.limits.max_surface_speed(most);
                within(capped.min_surface_speed(capped.min_surface_speed.unwrap_or(least)))
                    .or_else(|_| within(capped))?
            }
        };
        let change = rates.map_or(0.0, |rates| rates.change);
        let weight = rates
            .filter(|_| *goal == Goal::Cost)
            .map_or(change, Rates::minutes_per_tool);
        Ok(Self {
            problem,
            edge,
            contact,
            section: width * depth,
            window,
            law,
            change,
            weight,
        })
    }

    /// The best point if a worn tool counts for `weight` minutes.
    pub fn walk(&self, weight: f64) -> Point {
        self.window.walk(self.law, weight)
    }

    /// mm/min.
    pub fn feed(&self, at: Point) -> f64 {
        let tool = &self.problem.tool;
        at.y.exp()
            * f64::from(tool.flutes.unwrap_or(1))
            * rpm_for_surface_speed(at.x.exp(), tool.diameter)
    }

    /// cm³/min.
    fn rate(&self, at: Point) -> f64 {
        self.feed(at) * self.section / 1000.0
    }

    pub fn life(&self, at: Point) -> Option<f64> {
        self.law.map(|law| law.life(at.x.exp(), at.y.exp()))
    }

    fn cost(&self, at: Point) -> Option<f64> {
        Some(self.problem.rates?.cost(1.0, self.life(at)?.recip()) / self.rate(at))
    }

    /// The figures at `best`, where another limit may `also` bind.
    pub fn optimum(&self, best: Point, also: Option<&str>) -> Result<Optimum, Error> {
        let unlimited = match Window::unbounded(best) {
            [false, false] => None,
            [true, false] if best.x > 0.0 => Some(("max-rpm", "speed")),
            _ if best.y < -10.0 && best.x > 0.0 => Some(("min-chip", "feed per tooth")),
            _ => Some(("max-chip", "feed per tooth")),
        };
        if let Some((name, what)) = unlimited {
            return Err(Error::parameter(
                name,
                format!("must be given: nothing else limits the {what}"),
            ));
        }
        let FeedProblem {
            tool, depth, rates, ..
        } = self.problem;
        let (speed, tooth) = (best.x.exp(), best.y.exp());
        let effort = self
            .edge
            .effort(&self.contact, *depth, self.feed(Point::new(0.0, best.y)));
        let economic = self.law.zip(*rates).map(|(law, rates)| {
            Point::new(
                law.economic_speed(tooth, rates.minutes_per_tool()).ln(),
                best.y,
            )
        });
        let economic = economic.filter(|at| self.rate(*at).is_finite());
        Ok(Optimum {
            feed: self.feed(best),
            rpm: rpm_for_surface_speed(speed, tool.diameter),
            feed_per_tooth: tooth,
            surface_speed: speed,
            removal_rate: self.rate(best),
            optimal_removal_rate: economic.map(|at| self.rate(at)),
            force_n: effort.map(|effort| effort.force),
            resultant_n: effort.map(|effort| effort.resultant),
            normal_force_n: effort.map(|effort| effort.normal),
            deflection_mm: effort
                .map(|effort| effort.deflection)
                .filter(|bend| !bend.is_nan()),
            power_w: effort.map(|effort| effort.power * speed),
            life_min: self.life(best),
            cost_per_cm3: self.cost(best),
            binding: self
                .window
                .binding(best)
                .into_iter()
                .chain(also)
                .map(str::to_owned)
                .collect(),
            polygon: polygon(&self.window),
            cost_curve: self.cost_curve(best, economic.unwrap_or(best)),
            warnings: self.warnings(best, effort),
        })
    }

    /// From well below the lower of the two speeds to somewhat above the higher.
    fn cost_curve(&self, best: Point, economic: Point) -> Vec<CostPoint> {
        let (low, high) = (
            best.x.min(economic.x) - 0.9,
            best.x.max(economic.x.min(best.x + 2.0)) + 0.4,
        );
        let point = |step: u32| {
            let at = Point::new(
                low + (high - low) * f64::from(step) / f64::from(CURVE_STEPS),
                best.y,
            );
            let allowed = self
                .window
                .bounds
                .iter()
                .all(|bound| bound.excess(at) < 1e-6);
            Some(CostPoint {
                removal_rate: self.rate(at),
                cost_per_cm3: self.cost(at)?,
                allowed,
            })
        };
        (0..=CURVE_STEPS).filter_map(point).collect()
    }

    fn warnings(&self, best: Point, effort: Option<Effort>) -> Vec<String> {
        let FeedProblem {
            depth,
            machine,
            budget,
            ..
        } = self.problem;
        let work = budget.map_or(USELESS_LIFE, |(volume, _)| volume / self.rate(best));
        let short = self.life(best).filter(|&life| life < work);
        let short = short.map(|life| {
            format!(
                "the tool lasts {life:.2} minutes, and will not outlast its work; give min-life"
            )
        });
        let straight = machine.max_force.or(machine.max_deflection);
        let straight = straight.and_then(|_| {
            self.edge.warning_of_straight_flutes(
                &self.contact,
                *depth,
                self.feed(Point::new(0.0, best.y)),
            )
        });
        let speed = best.x.exp();
        let slow = self.problem.advised_speeds().filter(|[least, _]| speed < 0.999 * least).map(|[least, most]| {
            format!("the limits hold the speed to {speed:.0} m/min, under the {least} to {most} that is advised for this material")
        });
        let bent = effort.and_then(|effort| self.problem.tool.warning_of_bend(effort.deflection));
        short
            .into_iter()
            .chain(slow)
            .chain(
                straight
                    .into_iter()
                    .chain(bent)
                    .map(|warning| warning.message),
            )
            .collect()
    }
}

fn polygon(window: &Window) -> Vec<([f64; 2], Option<String>)> {
    let corners = &window.corners;
    let side = |index: usize| {
        let limit = window
            .binding(corners[index].midpoint(corners[(index + 1) % corners.len()]))
            .pop();
        (
            [corners[index].x.exp(), corners[index].y.exp()],
            limit.map(str::to_owned),
        )
    };
    (0..corners.len()).map(side).collect()
}
