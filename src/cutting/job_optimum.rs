//! The feeds and speeds of least cost for a whole job, within a time budget and a limit on each tool's wear.
//!
//! Each limit is a price on time or on wear. At given prices every cut has its own optimum, so only the prices are searched.

use super::FeedProblem;
use super::Optimum;
use super::milling::Solver;
use crate::support::error::Error;
use kurbo::Point;

/// Halvings in the search for a price.
const ROUNDS: usize = 60;
/// No tool is worth more minutes than this.
const DEAREST: f64 = 1e12;

/// One operation's share of the job.
pub(crate) struct Workload {
    pub problem: FeedProblem,
    /// The same number for the same tool.
    pub tool: usize,
    /// The length of nominal cut that takes as long, and that which wears as much, mm.
    pub length: f64,
    pub wearing_length: f64,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct SharedLimits {
    /// The budget for the cuts, with the changes of worn tools, minutes.
    pub minutes: Option<f64>,
    /// What the rest of the job takes, minutes.
    pub fixed_minutes: f64,
    /// The share of its life that each tool may use.
    pub wear: Option<f64>,
}

struct Cut<'a> {
    workload: &'a Workload,
    solver: Solver<'a>,
    /// What a worn tool must count for at least, minutes, to keep its wear within the limit.
    least_weight: f64,
}

impl Cut<'_> {
    fn wear(&self, at: Point) -> f64 {
        self.solver.life(at).map_or(0.0, |life| {
            self.workload.wearing_length / self.solver.feed(at) / life
        })
    }

    fn minutes(&self, at: Point) -> f64 {
        self.workload.length / self.solver.feed(at) + self.wear(at) * self.solver.change
    }

    /// Its best point if a worn tool counts for `weight` minutes.
    fn at_weight(&self, weight: f64) -> Point {
        self.solver
            .walk(weight * self.workload.wearing_length / self.workload.length)
    }

    /// The same with `haste` from 0 for the least cost to 1 for the least time.
    fn at_haste(&self, haste: f64) -> Point {
        self.at_weight(self.weight(haste).max(self.least_weight))
    }

    fn weight(&self, haste: f64) -> f64 {
        self.solver.weight + haste * (self.solver.change - self.solver.weight)
    }
}

/// The least value from `low` to `high` for which `holds` does, as it does for all above that.
fn least(mut low: f64, mut high: f64, holds: impl Fn(f64) -> bool) -> f64 {
    if holds(low) {
        return low;
    }
    for _ in 0..ROUNDS {
        let middle = (low + high) / 2.0;
        *if holds(middle) { &mut high } else { &mut low } = middle;
    }
    high
}

impl SharedLimits {
    pub fn solve(&self, workloads: &[Workload]) -> Result<Vec<Optimum>, Error> {
        let cut = |workload| {
            Ok(Cut {
                workload,
                solver: Solver::new(&workload.problem)?,
                least_weight: 0.0,
            })
        };
        let mut cuts: Vec<Cut> = workloads.iter().map(cut).collect::<Result<_, Error>>()?;
        if let Some(most) = self.wear {
            let weights: Vec<f64> = workloads
                .iter()
                .map(|workload| least_weight(&cuts, workload.tool, most))
                .collect::<Result<_, _>>()?;
            cuts.iter_mut()
                .zip(weights)
                .for_each(|(cut, weight)| cut.least_weight = weight);
        }
        let minutes = |haste: f64| {
            self.fixed_minutes
                + cuts
                    .iter()
                    .map(|cut| cut.minutes(cut.at_haste(haste)))
                    .sum::<f64>()
        };
        let budget = self.minutes.unwrap_or(f64::INFINITY);
        if minutes(1.0) > budget {
            return Err(Error::parameter(
                "time-budget",
                format!(
                    "within its limits the job takes at least {:.2} minutes",
                    minutes(1.0)
                ),
            ));
        }
        let haste = least(0.0, 1.0, |haste| minutes(haste) <= budget);
        let optimum = |cut: &Cut| {
            let at = cut.at_haste(haste);
            let shared = if cut.least_weight > cut.weight(haste) {
                "max-wear"
            } else {
                "time-budget"
            };
            cut.solver.optimum(
                at,
                Some(shared).filter(|_| at != cut.at_weight(cut.weight(0.0))),
            )
        };
        cuts.iter().map(optimum).collect()
    }
}

fn least_weight(cuts: &[Cut], tool: usize, most: f64) -> Result<f64, Error> {
    let wear = |weight: f64| {
        cuts.iter()
            .filter(|cut| cut.workload.tool == tool)
            .map(|cut| cut.wear(cut.at_weight(weight)))
            .sum::<f64>()
    };
    if wear(DEAREST) > most {
        return Err(Error::parameter(
            "max-wear",
            format!(
                "at its slowest, a tool uses {:.3} of its life",
                wear(DEAREST)
            ),
        ));
    }
    Ok(least(0.0, DEAREST.ln(), |log| wear(log.exp_m1()) <= most).exp_m1())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cutting::{FeedLimits, Goal, Rates, Taylor};
    use crate::setup::Tool;

    #[test]
    fn no_choice_on_a_grid_costs_less_within_the_limits() {
        let rates = Rates::new(1.0, 30.0, 2.0).unwrap();
        let workload = |(tool, diameter, depth, length): (usize, f64, f64, f64)| {
            let law = Taylor::new(160.0, 0.25)
                .unwrap()
                .exponent("yv", 0.35)
                .unwrap()
                .exponent("xv", 0.2)
                .unwrap();
            let limits = FeedLimits::new()
                .min_chip(0.02)
                .max_chip(0.06)
                .min_rpm(2000.0)
                .max_rpm(9000.0);
            let problem = FeedProblem::new(Tool::new(diameter).flutes(3), depth, limits)
                .taylor(law)
                .rates(rates)
                .goal(Goal::Cost);
            Workload {
                problem,
                tool,
                length,
                wearing_length: 0.8 * length,
            }
        };
        let workloads = [
            (0, 10.0, 8.0, 9000.0),
            (0, 10.0, 2.0, 14_000.0),
            (1, 5.0, 3.0, 12_000.0),
        ]
        .map(workload);
        let solvers = workloads
            .each_ref()
            .map(|workload| Solver::new(&workload.problem).unwrap());
        // Minutes of cutting, and wear.
        let spent = |index: usize, at: Point| {
            let feed = solvers[index].feed(at);
            [
                workloads[index].length / feed,
                workloads[index].wearing_length / feed / solvers[index].life(at).unwrap(),
            ]
        };
        let choices = [0, 1, 2].map(|index| {
            let lowest = (2000.0 * std::f64::consts::PI * [10.0, 10.0, 5.0][index] / 1000.0).ln();
            let at_chip = |chip: f64, steps: u32| {
                let speed =
                    move |step: u32| lowest + 4.5f64.ln() * f64::from(step) / f64::from(steps);
                (0..=steps).map(move |step| Point::new(speed(step), (chip / 0.75f64.sqrt()).ln()))
            };
            let points = at_chip(0.06, 300).chain(at_chip(0.04, 30));
            points.map(|at| spent(index, at)).collect::<Vec<_>>()
        });
        let mut costs = Vec::new();
        for (budget, most) in [
            (None, None),
            (Some(38.0), None),
            (None, Some(0.2)),
            (Some(47.0), Some(0.2)),
        ] {
            let cost = |[a, b, c]: [[f64; 2]; 3]| {
                let (minutes, wear) = (a[0] + b[0] + c[0], a[1] + b[1] + c[1]);
                let is_allowed = minutes + 2.0 * wear <= budget.unwrap_or(1e9) + 1e-6
                    && (a[1] + b[1]).max(c[1]) <= most.unwrap_or(1e9) + 1e-9;
                if is_allowed {
                    rates.cost(minutes, wear)
                } else {
                    f64::INFINITY
                }
            };
            let pairs = choices[0]
                .iter()
                .flat_map(|&a| choices[1].iter().map(move |&b| (a, b)));
            let on_grid = pairs
                .flat_map(|(a, b)| choices[2].iter().map(move |&c| cost([a, b, c])))
                .fold(f64::INFINITY, f64::min);
            let best = SharedLimits {
                minutes: budget,
                wear: most,
                fixed_minutes: 0.0,
            }
            .solve(&workloads)
            .unwrap();
            let found = cost([0, 1, 2].map(|index| {
                spent(
                    index,
                    Point::new(
                        best[index].surface_speed.ln(),
                        best[index].feed_per_tooth.ln(),
                    ),
                )
            }));
            assert!(
                found <= on_grid + 1e-9 && on_grid < 1.003 * found,
                "{found} and {on_grid} for {budget:?} and {most:?}"
            );
            costs.push(found);
        }
        assert!(
            costs[1..].iter().all(|cost| *cost > 1.001 * costs[0]),
            "each limit binds: {costs:?}"
        );
    }
}
