//! Plots of engagement and feed along the path.

use super::sheet::{BLUE, FAINT, INK, Outline, PART, Sheet, WIDTH, round_figure, short};
use crate::simulator::Sample;
use crate::simulator::simulation::Scene;
use kurbo::{Point, Rect};

const HEIGHT: f64 = 80.0;

/// Returns where the page goes on below.
pub(super) fn along_path(sheet: &mut Sheet, scene: &Scene, top: f64) -> f64 {
    let length = scene
        .trace
        .last()
        .map_or(1.0, |last| f64::from(last.distance))
        .max(1e-3);
    let frame = |top: f64| Rect::new(70.0, top + 20.0, WIDTH - 30.0, top + 20.0 + HEIGHT);
    let mut lower = frame(top);
    if scene.trace.iter().any(|sample| sample.engagement > 0.0) {
        let engagement = |sample: &Sample| {
            if sample.entry {
                f32::NAN
            } else {
                sample.engagement
            }
        };
        plot(
            sheet,
            lower,
            "engagement, degrees",
            "#e07016",
            &scene.trace,
            engagement,
        );
        lower = frame(lower.y1 + 10.0);
    }
    plot(
        sheet,
        lower,
        "feed reached, mm/min",
        BLUE,
        &scene.trace,
        |sample| sample.reached,
    );
    if scene.trace.iter().any(|sample| sample.deflection > 0.0) {
        lower = frame(lower.y1 + 10.0);
        plot(
            sheet,
            lower,
            "deflection, µm",
            "#1a7f37",
            &scene.trace,
            |sample| 1000.0 * sample.deflection,
        );
    }
    let step = round_figure(length / 5.0);
    for distance in (0..=(length / step) as u32).map(|tick| f64::from(tick) * step) {
        let foot = Point::new(lower.x0 + lower.width() * distance / length, lower.y1);
        sheet.stroke(Outline::through([foot, foot + (0.0, 4.0)]), FAINT, 1.0);
        sheet.aligned(
            foot + (0.0, 18.0),
            &short(distance).to_string(),
            "middle",
            INK,
        );
    }
    sheet.aligned(
        Point::new(lower.center().x, lower.y1 + 34.0),
        "distance along the path, mm",
        "middle",
        INK,
    );
    lower.y1 + 36.0
}

/// Each column of the page spans the least and the most of the samples in it, so that no peak is lost.
fn plot(
    sheet: &mut Sheet,
    frame: Rect,
    name: &str,
    colour: &str,
    trace: &[Sample],
    value: impl Fn(&Sample) -> f32,
) {
    let (count, length) = (
        frame.width() as usize,
        trace.last().map_or(1.0, |last| last.distance).max(1e-3),
    );
    let (mut columns, mut first) = (vec![(f32::MAX, f32::MIN); count + 1], 0);
    for sample in trace {
        let last = ((sample.distance / length * count as f32) as usize).min(count);
        columns[first..=last]
            .iter_mut()
            .for_each(|span| *span = (span.0.min(value(sample)), span.1.max(value(sample))));
        first = last;
    }
    let peak = columns
        .iter()
        .map(|span| f64::from(span.1))
        .fold(1.0, f64::max);
    let step = round_figure(peak / 2.0);
    let y = |value: f64| frame.y1 - frame.height() * value / (1.1 * peak);
    for level in (0..=(1.1 * peak / step) as u32).map(|tick| f64::from(tick) * step) {
        sheet.stroke(
            Outline::through([frame.x0, frame.x1].map(|x| Point::new(x, y(level)))),
            PART,
            1.0,
        );
        sheet.aligned(
            Point::new(frame.x0 - 6.0, y(level) + 4.0),
            &short(level).to_string(),
            "end",
            INK,
        );
    }
    let mut outline = Outline::default();
    for (index, span) in columns
        .iter()
        .enumerate()
        .filter(|(_, span)| span.0 <= span.1)
    {
        outline.add(
            [span.0, span.1].map(|value| Point::new(frame.x0 + index as f64, y(value.into()))),
        );
    }
    sheet.stroke(outline, colour, 1.1);
    sheet.aligned(Point::new(frame.x0, frame.y0 - 4.0), name, "start", colour);
}
