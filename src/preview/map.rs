//! The pocket from above, with the path coloured by engagement.

use super::sheet::{ALARM, FAINT, INK, Outline, PART, Sheet, View, WIDTH, round_figure};
use crate::geometry::{Boundary, MedialAxis, MultiPolygon, flat, region};
use crate::simulator::Sample;
use crate::simulator::simulation::{Scene, Simulation};
use crate::support::units::Units;
use kurbo::{Point, Rect};
use std::collections::HashSet;

const ENTRY: &str = "#8a3ffc";
const LEFT: &str = "#f0a8ad";
const AXIS: &str = "#d6409f";
pub(super) const STOCK: &str = "#fbf6ea";
pub(super) const FIXTURE: &str = "#5b6b8c";
const UNMEASURED: &str = "#57606a";
/// From light cuts to heavy ones.
const RAMP: [[f64; 3]; 6] = [
    [49.0, 80.0, 190.0],
    [40.0, 160.0, 220.0],
    [50.0, 185.0, 120.0],
    [225.0, 190.0, 40.0],
    [240.0, 115.0, 30.0],
    [165.0, 15.0, 40.0],
];
const SHADES: usize = 30;
/// A contact under this many degrees is air.
const AIR: f32 = 2.0;

/// Colours for engagements from zero to `most` degrees.
#[derive(Clone, Copy)]
pub(super) struct ColourScale {
    most: f64,
}

impl ColourScale {
    pub fn up_to(engagement: f64) -> Self {
        Self {
            most: ((engagement * 1.25 / 15.0 - 1e-6).ceil() * 15.0).min(180.0),
        }
    }

    fn shade(self, engagement: f32) -> usize {
        ((f64::from(engagement) / self.most * SHADES as f64).round() as usize).min(SHADES)
    }
}

fn colour(shade: usize) -> String {
    let along = shade as f64 / SHADES as f64 * (RAMP.len() - 1) as f64;
    let low = (along as usize).min(RAMP.len() - 2);
    let [red, green, blue] = [0, 1, 2].map(|part| {
        (RAMP[low][part] + (RAMP[low + 1][part] - RAMP[low][part]) * (along - low as f64)) as u8
    });
    format!("#{red:02x}{green:02x}{blue:02x}")
}

pub(super) fn draw(
    sheet: &mut Sheet,
    simulation: &Simulation,
    space: Rect,
    scale: ColourScale,
    medial_axis: bool,
) -> View {
    let scene = &simulation.scene;
    let view = View::fit(scene.bounds(), space);
    sheet.block(view.frame, PART);
    let clipped = |pocket: &MultiPolygon| {
        region::intersection(
            pocket,
            &region::rectangle(scene.bounds().inflate(4.0 / view.zoom, 4.0 / view.zoom)),
        )
    };
    let pockets: Vec<MultiPolygon> = scene.pockets.iter().map(clipped).collect();
    pockets
        .iter()
        .for_each(|pocket| sheet.fill(view.outline(pocket), "#fff"));
    scene
        .stock
        .iter()
        .for_each(|stock| sheet.fill(view.outline(stock), STOCK));
    let mut left = Outline::default();
    for strip in scene
        .left
        .iter()
        .filter(|strip| (strip.to - strip.from) * view.zoom > 0.3)
    {
        left.line(
            view.place(Point::new(strip.from, strip.y)),
            view.place(Point::new(strip.to, strip.y)),
        );
    }
    sheet.stroke(left, LEFT, 1.2 * scene.strip_width * view.zoom);
    scene
        .fixtures
        .iter()
        .for_each(|fixture| sheet.fill(view.outline(fixture), FIXTURE));
    path(sheet, scene, &view, scale, |_| true);
    pockets
        .iter()
        .for_each(|pocket| sheet.stroke(view.outline(pocket), INK, 1.3));
    for pocket in pockets.iter().filter(|_| medial_axis) {
        let (axis, mut outline) = (
            MedialAxis::build(pocket, &Boundary::new(pocket), 3.0 / view.zoom),
            Outline::default(),
        );
        axis.edges().iter().for_each(|ends| {
            outline.line(
                view.place(axis.nodes()[ends[0]].point()),
                view.place(axis.nodes()[ends[1]].point()),
            )
        });
        sheet.stroke(outline, AXIS, 1.5);
    }
    simulation
        .report
        .faults
        .iter()
        .for_each(|fault| sheet.ring(view.place(flat(fault.position)), 8.0, ALARM));
    view
}

pub(super) fn path(
    sheet: &mut Sheet,
    scene: &Scene,
    view: &View,
    scale: ColourScale,
    is_shown: impl Fn(&Sample) -> bool,
) {
    // The shades, and then these.
    let [unmeasured, link, rapid, entry] = [1, 2, 3, 4].map(|index| SHADES + index);
    let mut layers: Vec<Outline> = (0..=entry).map(|_| Outline::default()).collect();
    let (mut drawn, mut entries) = (HashSet::new(), Vec::new());
    for pair in scene.trace.windows(2).filter(|pair| is_shown(&pair[1])) {
        let (sample, ends) = (
            &pair[1],
            [&pair[0], &pair[1]].map(|sample| view.place(flat(sample.at))),
        );
        let layer = match sample.engagement {
            _ if sample.entry => entry,
            _ if sample.at.z >= scene.top => rapid,
            angle if angle.is_nan() => unmeasured,
            angle if angle < AIR => link,
            angle => scale.shade(angle),
        };
        entries.extend((sample.entry && !pair[0].entry).then_some(ends[1]));
        // Each level repeats the last.
        if drawn.insert((
            layer,
            ends.map(|end| [end.x, end.y].map(|value| (value * 10.0) as i32)),
        )) {
            layers[layer].line(ends[0], ends[1]);
        }
    }
    let stepover = scene
        .trace
        .first()
        .map_or(1.0, |sample| f64::from(sample.radius))
        * (1.0 - scene.engagement.to_radians().cos());
    let width = (0.35 * stepover * view.zoom).clamp(0.5, 1.8);
    let mut take = |layer: usize| std::mem::take(&mut layers[layer]);
    sheet.stroke(take(link), FAINT, 0.5 * width);
    (0..=SHADES).for_each(|shade| sheet.stroke(take(shade), &colour(shade), width));
    sheet.stroke(take(unmeasured), UNMEASURED, width);
    sheet.dashed(take(rapid), UNMEASURED);
    sheet.stroke(take(entry), ENTRY, width);
    entries.dedup_by(|a, b| a.distance(*b) < 1.0);
    entries
        .into_iter()
        .for_each(|at| sheet.ring(at, 3.0, ENTRY));
}

/// What a map has that not all do.
#[derive(Clone, Copy)]
pub(super) struct Shown {
    pub medial_axis: bool,
    pub faults: bool,
    pub fixtures: bool,
}

/// Returns where the page goes on below.
pub(super) fn legend(
    sheet: &mut Sheet,
    view: &View,
    scale: ColourScale,
    top: f64,
    shown: Shown,
) -> f64 {
    const BAR: f64 = 210.0;
    sheet.text(Point::new(20.0, top + 10.0), "engagement");
    let x = |share: f64| 110.0 + BAR * share.clamp(0.0, 1.0);
    for shade in 0..=SHADES {
        let [from, to] = [-0.5, 0.6].map(|side| x((shade as f64 + side) / SHADES as f64));
        sheet.block(Rect::new(from, top, to, top + 11.0), &colour(shade));
    }
    let step = if scale.most > 45.0 {
        15.0 * (scale.most / 90.0).ceil()
    } else {
        round_figure(scale.most / 3.0)
    };
    for angle in (0..=(scale.most / step) as u32).map(|tick| f64::from(tick) * step) {
        sheet.aligned(
            Point::new(x(angle / scale.most), top + 26.0),
            &format!("{angle}°"),
            "middle",
            INK,
        );
    }
    let keys = [
        ("wall", INK),
        ("link", FAINT),
        ("rapid", UNMEASURED),
        ("entry", ENTRY),
        ("stock left", LEFT),
    ];
    let extra = [
        shown.medial_axis.then_some(("medial axis", AXIS)),
        shown.faults.then_some(("fault", ALARM)),
        shown.fixtures.then_some(("fixture", FIXTURE)),
    ];
    for (index, (name, colour)) in keys
        .into_iter()
        .chain(extra.into_iter().flatten())
        .enumerate()
    {
        let at = Point::new(
            360.0 + 112.0 * (index % 4) as f64,
            top + 5.0 + 18.0 * (index / 4) as f64,
        );
        let sample = Outline::through([at, at + (20.0, 0.0)]);
        match name {
            "rapid" => sheet.dashed(sample, colour),
            "fault" => sheet.ring(at + (10.0, 0.0), 6.0, colour),
            _ => sheet.stroke(
                sample,
                colour,
                if [LEFT, FIXTURE].contains(&colour) {
                    7.0
                } else {
                    2.0
                },
            ),
        }
        sheet.text(at + (28.0, 4.0), name);
    }
    sheet.scale_bar(
        view,
        Point::new(WIDTH - 20.0, top + 9.0),
        Units::Millimetres,
    );
    top + 36.0
}
