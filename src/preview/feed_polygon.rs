//! The feeds and speeds that the limits allow, with the optimum.

use super::Preview;
use super::sheet::{ALARM, BLUE, FAINT, INK, Outline, PART, Sheet, WIDTH, round_figure, short};
use crate::cutting::Optimum;
use kurbo::{Point, Rect};

/// The plot reaches at most this factor either side of the optimum, since a side with no limit has no end.
const REACH: f64 = 20.0;

impl Optimum {
    /// The allowed polygon on logarithmic axes, each side named for its limit, and below it the cost against the removal rate.
    pub fn svg(&self, preview: &Preview) -> String {
        let mut sheet = Sheet::new();
        let top = sheet.heading(
            preview.title.as_deref(),
            &format!("Best: {:.0} mm/min at {:.0} rpm", self.feed, self.rpm),
        );
        let logs = |[speed, feed]: [f64; 2]| Point::new(speed.ln(), feed.ln());
        let (best, corners) = (
            logs([self.surface_speed, self.feed_per_tooth]),
            self.polygon.iter().map(|side| logs(side.0)),
        );
        let all = corners
            .clone()
            .fold(Rect::from_points(best, best), |all, corner| {
                all.union_pt(corner)
            });
        let shown = all
            .inflate(0.4, 0.3)
            .intersect(Rect::from_points(best, best).inflate(REACH.ln(), REACH.ln()));
        let frame = Rect::new(80.0, top + 10.0, WIDTH - 30.0, top + 530.0);
        let place = |at: Point| {
            Point::new(
                frame.x0 + frame.width() * (at.x - shown.x0) / shown.width(),
                frame.y1 - frame.height() * (at.y - shown.y0) / shown.height(),
            )
        };
        for speed in ticks(shown.x0, shown.x1) {
            let foot = place(Point::new(speed.ln(), shown.y0));
            sheet.stroke(
                Outline::through([foot, Point::new(foot.x, frame.y0)]),
                PART,
                1.0,
            );
            sheet.aligned(foot + (0.0, 18.0), &short(speed).to_string(), "middle", INK);
        }
        for feed in ticks(shown.y0, shown.y1) {
            let side = place(Point::new(shown.x0, feed.ln()));
            sheet.stroke(
                Outline::through([side, Point::new(frame.x1, side.y)]),
                PART,
                1.0,
            );
            sheet.aligned(side + (-6.0, 4.0), &short(feed).to_string(), "end", INK);
        }
        let corners: Vec<Point> = corners.collect();
        let sides: Vec<Vec<Point>> = (0..corners.len())
            .map(|index| within(corners[index], corners[(index + 1) % corners.len()], shown))
            .collect();
        sheet.fill(
            Outline::through(sides.iter().flatten().map(|&at| place(at))),
            "#2563c922",
        );
        for (side, name) in sides
            .iter()
            .zip(&self.polygon)
            .filter_map(|(side, limit)| Some((side, limit.1.as_ref()?)))
        {
            let inside: Vec<Point> = side
                .iter()
                .filter(|&&at| shown.inflate(-1e-9, -1e-9).contains(at))
                .map(|&at| place(at))
                .collect();
            let Some((&from, &to)) = inside
                .first()
                .zip(inside.last())
                .filter(|(from, to)| from != to)
            else {
                continue;
            };
            let (colour, outwards) = (
                if self.binding.contains(name) {
                    ALARM
                } else {
                    BLUE
                },
                (to - from).normalize().turn_90(),
            );
            sheet.stroke(Outline::through([from, to]), colour, 2.0);
            let anchor = if outwards.x.abs() < 0.3 {
                "middle"
            } else if outwards.x > 0.0 {
                "start"
            } else {
                "end"
            };
            sheet.aligned(
                from.midpoint(to) + outwards * 12.0 + (0.0, 4.0),
                name,
                anchor,
                colour,
            );
        }
        sheet.stroke(
            Outline::through(
                [
                    (frame.x0, frame.y0),
                    (frame.x0, frame.y1),
                    (frame.x1, frame.y1),
                ]
                .map(Point::from),
            ),
            FAINT,
            1.0,
        );
        sheet.ring(place(best), 6.0, INK);
        sheet.text(place(best) + (10.0, -10.0), "optimum");
        sheet.text(
            Point::new(frame.x0 + 6.0, frame.y0 + 4.0),
            "feed per tooth, mm",
        );
        sheet.aligned(
            Point::new(frame.center().x, frame.y1 + 38.0),
            "surface speed, m/min",
            "middle",
            INK,
        );
        let bottom = self.cost_plot(&mut sheet, frame.y1 + 42.0);
        sheet.finish(bottom)
    }

    /// Returns where the page goes on below.
    fn cost_plot(&self, sheet: &mut Sheet, top: f64) -> f64 {
        let Some((cost, last)) = self.cost_per_cm3.zip(self.cost_curve.last()) else {
            return top;
        };
        let frame = Rect::new(80.0, top + 24.0, WIDTH - 30.0, top + 264.0);
        let dearest = self
            .cost_curve
            .iter()
            .map(|point| point.cost_per_cm3)
            .fold(cost, f64::max)
            .min(3.0 * cost)
            * 1.05;
        let place = |rate: f64, cost: f64| {
            Point::new(
                frame.x0 + frame.width() * rate / last.removal_rate,
                frame.y1 - frame.height() * cost / dearest,
            )
        };
        let marks = |most: f64| {
            (0..)
                .map(move |tick| f64::from(tick) * round_figure(most / 4.0))
                .take_while(move |&value| value <= most)
                .take(12)
        };
        for rate in marks(last.removal_rate) {
            sheet.stroke(
                Outline::through([place(rate, 0.0), place(rate, dearest)]),
                PART,
                1.0,
            );
            sheet.aligned(
                place(rate, 0.0) + (0.0, 18.0),
                &short(rate).to_string(),
                "middle",
                INK,
            );
        }
        for cost in marks(dearest) {
            sheet.stroke(
                Outline::through([place(0.0, cost), place(last.removal_rate, cost)]),
                PART,
                1.0,
            );
            sheet.aligned(
                place(0.0, cost) + (-6.0, 4.0),
                &short(cost).to_string(),
                "end",
                INK,
            );
        }
        let curve = |only_allowed: bool| {
            let points = self
                .cost_curve
                .iter()
                .filter(|point| point.cost_per_cm3 <= dearest && (point.allowed || !only_allowed));
            Outline::through(points.map(|point| place(point.removal_rate, point.cost_per_cm3)))
        };
        sheet.dashed(curve(false), FAINT);
        sheet.stroke(curve(true), BLUE, 2.0);
        sheet.ring(place(self.removal_rate, cost), 6.0, INK);
        sheet.text(place(self.removal_rate, cost) + (8.0, -12.0), "optimum");
        sheet.text(
            Point::new(frame.x0 + 6.0, frame.y0 - 6.0),
            "cost of a cm³ at this feed per tooth; dashed beyond the limits",
        );
        sheet.aligned(
            Point::new(frame.center().x, frame.y1 + 38.0),
            "removal rate, cm³/min",
            "middle",
            INK,
        );
        frame.y1 + 42.0
    }
}

/// Round values whose logarithms are from `low` to `high`.
fn ticks(low: f64, high: f64) -> impl Iterator<Item = f64> {
    let values =
        (-6..7).flat_map(|power| [1.0, 2.0, 3.0, 5.0, 7.0].map(|digit| digit * 10f64.powi(power)));
    values.filter(move |value| (low..=high).contains(&value.ln()))
}

/// The side's ends and the places where it crosses the lines of `frame`, each moved into the frame.
fn within(from: Point, to: Point, frame: Rect) -> Vec<Point> {
    let inner = frame.inflate(-1e-6, -1e-6);
    let crossings = [inner.x0, inner.x1]
        .map(|x| (x - from.x) / (to.x - from.x))
        .into_iter()
        .chain([inner.y0, inner.y1].map(|y| (y - from.y) / (to.y - from.y)));
    let mut shares: Vec<f64> = crossings
        .filter(|share| (0.0..1.0).contains(share))
        .chain([0.0, 1.0])
        .collect();
    shares.sort_by(f64::total_cmp);
    shares
        .into_iter()
        .map(|share| from.lerp(to, share))
        .map(|at| {
            Point::new(
                at.x.clamp(frame.x0, frame.x1),
                at.y.clamp(frame.y0, frame.y1),
            )
        })
        .collect()
}
