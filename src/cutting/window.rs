//! The convex polygon of feeds and speeds that the limits allow, and the Somló–Girnt walk along its boundary.

use super::taylor::LifeLaw;
use crate::support::error::Error;
use kurbo::{Point, Vec2};

/// The polygon starts as this square of (ln v, ln f), far outside any real limit.
const FRAME: f64 = 25.0;
const SLACK: f64 = 1e-9;

/// `v^normal.x · f^normal.y ≤ e^most`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bound {
    pub name: &'static str,
    pub normal: Vec2,
    pub most: f64,
}

impl Bound {
    /// `v^speed · f^feed ≤ most`.
    pub fn at_most(name: &'static str, speed: f64, feed: f64, most: f64) -> Self {
        Self {
            name,
            normal: Vec2::new(speed, feed),
            most: most.ln(),
        }
    }

    pub fn at_least(name: &'static str, speed: f64, feed: f64, least: f64) -> Self {
        Self::at_most(name, -speed, -feed, least.recip())
    }

    pub fn excess(&self, point: Point) -> f64 {
        self.normal.dot(point.to_vec2()) - self.most
    }
}

pub(super) struct Window {
    pub bounds: Vec<Bound>,
    /// (ln v, ln f), counter-clockwise.
    pub corners: Vec<Point>,
}

impl Window {
    pub fn new(bounds: Vec<Bound>) -> Result<Self, Error> {
        let corners = clip(&bounds);
        if !corners.is_empty() {
            return Ok(Self { bounds, corners });
        }
        // Drop each limit that the clash does not need.
        let mut clash = bounds;
        for index in (0..clash.len()).rev() {
            let spared = clash.remove(index);
            if !clip(&clash).is_empty() {
                clash.insert(index, spared);
            }
        }
        let names: Vec<&str> = clash.iter().map(|bound| bound.name).collect();
        Err(Error::parameter(
            &names.join(" and "),
            "no feed and speed meets these limits together",
        ))
    }

    /// The (ln v, ln f) of least `(1 + minutes_per_tool / T) / (v f)`.
    pub fn walk(&self, law: Option<LifeLaw>, minutes_per_tool: f64) -> Point {
        let output = |point: &Point| point.x + point.y;
        let count = self.corners.len();
        // Of equally productive corners, the one with more feed wears less, unless feed costs more life than speed does.
        let prefers_feed = law.is_none_or(|law| law.yv <= 1.0);
        let rank = |index: usize| {
            output(&self.corners[index])
                + if prefers_feed { 1e-7 } else { -1e-7 } * self.corners[index].y
        };
        let first = (0..count)
            .max_by(|&a, &b| rank(a).total_cmp(&rank(b)))
            .unwrap_or(0);
        let mut here = self.corners[first];
        let Some(law) = law.filter(|_| minutes_per_tool > 0.0) else {
            return here;
        };
        let log_life = |point: Point| (law.constant.ln() - point.x - law.yv * point.y) / law.m;
        for next in (1..count).map(|step| {
            self.corners[(first + if prefers_feed { step } else { count - step }) % count]
        }) {
            let lost = output(&here) - output(&next);
            if lost < -SLACK {
                break;
            }
            if lost > SLACK {
                let gained = log_life(next) - log_life(here);
                let stationary_life = minutes_per_tool * (gained / lost - 1.0);
                if stationary_life <= log_life(here).exp() {
                    break;
                }
                let share = (stationary_life.ln() - log_life(here)) / gained;
                if share < 1.0 {
                    return here.lerp(next, share);
                }
                here = next;
            }
        }
        here
    }

    /// The limits that `point` is at.
    pub fn binding(&self, point: Point) -> Vec<&'static str> {
        self.bounds
            .iter()
            .filter(|bound| bound.excess(point) > -1e-6)
            .map(|bound| bound.name)
            .collect()
    }

    /// Whether only the frame holds `point`, on the speed axis and on the feed axis.
    pub fn unbounded(point: Point) -> [bool; 2] {
        [point.x, point.y].map(|value| value.abs() > FRAME - 1e-6)
    }
}

fn clip(bounds: &[Bound]) -> Vec<Point> {
    let frame = [
        (-FRAME, -FRAME),
        (FRAME, -FRAME),
        (FRAME, FRAME),
        (-FRAME, FRAME),
    ]
    .map(Point::from)
    .to_vec();
    bounds.iter().fold(frame, |corners, bound| {
        let mut kept = Vec::new();
        for (index, &from) in corners.iter().enumerate() {
            let to = corners[(index + 1) % corners.len()];
            let (start, end) = (bound.excess(from), bound.excess(to));
            kept.extend((start <= SLACK).then_some(from));
            kept.extend(
                (start.min(end) < -SLACK && start.max(end) > SLACK)
                    .then(|| from.lerp(to, start / (start - end))),
            );
        }
        kept
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};
    use std::f64::consts::PI;

    /// Somló and Girnt's turning example: feed, spindle speed, life and cost.
    fn turning(depth: f64, power_limit: bool) -> [f64; 4] {
        let speed_per_rpm = PI * 250.0 / 1000.0;
        let mut bounds = vec![
            Bound::at_least("slowest", 1.0, 0.0, 63.0 * speed_per_rpm),
            Bound::at_most("fastest", 1.0, 0.0, 1400.0 * speed_per_rpm),
            Bound::at_least("thinnest", 0.0, 1.0, 0.096 * depth.powf(0.6)),
            Bound::at_most("thickest", 0.0, 1.0, (0.287 * depth.powf(0.6)).min(0.35)),
        ];
        bounds.extend(power_limit.then(|| {
            Bound::at_most(
                "power",
                1.0,
                0.75,
                107_700.0 * speed_per_rpm / (250.0 * depth),
            )
        }));
        let law = LifeLaw {
            constant: 445.6 / depth.powf(0.18),
            m: 0.2,
            yv: 0.35,
        };
        let best = Window::new(bounds).unwrap().walk(Some(law), 6.5);
        let (speed, feed) = (best.x.exp(), best.y.exp());
        let (rpm, life) = (speed / speed_per_rpm, law.life(speed, feed));
        [
            feed,
            rpm,
            life,
            2.0 * 100.0 / (rpm * feed) * (1.0 + 6.5 / life),
        ]
    }

    #[test]
    fn the_turning_example_comes_out_to_its_printed_digits() {
        let rows = [
            (false, 1.0, ["0.287", "457.7", "26", "1.90"]),
            (false, 2.0, ["0.35", "376.92", "26", "1.895"]),
            (false, 5.0, ["0.35", "319.61", "26", "2.235"]),
            (true, 3.0, ["0.35", "315.58", "43.88", "2.08"]),
            (true, 4.0, ["0.35", "236.68", "142.72", "2.52"]),
            (true, 5.0, ["0.35", "189.35", "356.3", "3.07"]),
        ];
        for (power_limit, depth, printed) in rows {
            for (value, printed) in turning(depth, power_limit).into_iter().zip(printed) {
                let digits = printed
                    .split_once('.')
                    .map_or(0, |(_, decimals)| decimals.len());
                assert_eq!(format!("{value:.digits$}"), printed, "depth {depth}");
            }
        }
    }

    proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() })]
        #[test]
        fn no_point_of_a_grid_beats_the_walk(
            slanted in prop::collection::vec((-1.0..1.0f64, -1.0..1.0f64, 0.05..1.5f64), 0..5),
            (m, yv, life, minutes) in (0.1..0.6f64, 0.0..0.95f64, -3.0..8.0f64, 0.5..60.0f64),
        ) {
            let square = [(1.0, 0.0, 1.0), (-1.0, 0.0, 1.0), (0.0, 1.0, 1.0), (0.0, -1.0, 1.0)];
            let bounds = square.into_iter().chain(slanted).map(|(x, y, most)| Bound { name: "", normal: Vec2::new(x, y), most });
            let window = Window::new(bounds.collect()).unwrap();
            let law = LifeLaw { constant: (m * life).exp(), m, yv };
            let cost = |at: Point| (1.0 + minutes / law.life(at.x.exp(), at.y.exp())) / (at.x + at.y).exp();
            let allowed = |at: &Point| window.bounds.iter().all(|bound| bound.excess(*at) < 1e-7);
            let grid = (0..=100).flat_map(|i| (0..=100).map(move |j| Point::new(f64::from(i) / 50.0 - 1.0, f64::from(j) / 50.0 - 1.0)));
            let searched = grid.filter(allowed).map(cost).fold(f64::MAX, f64::min);
            let best = window.walk(Some(law), minutes);
            prop_assert!(allowed(&best));
            prop_assert!(cost(best) <= searched * (1.0 + 1e-9), "{} against {searched}", cost(best));
        }
    }
}
