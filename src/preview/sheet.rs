//! An SVG page, and views of millimetre space on it.

use crate::geometry::{MultiPolygon, region};
use crate::support::units::{Quantity, Units};
use kurbo::{Affine, Point, Rect};
use std::fmt::Write;
use svg::node::element::{Circle, Path, Rectangle, Text};
use svg::{Document, Node};

pub(super) const WIDTH: f64 = 960.0;
pub(super) const INK: &str = "#22272e";
pub(super) const FAINT: &str = "#aab1ba";
pub(super) const ALARM: &str = "#d1242f";
pub(super) const BLUE: &str = "#2563c9";
pub(super) const PART: &str = "#e3e6ea";

/// Path data in page units, as short steps from point to point.
#[derive(Default)]
pub(super) struct Outline {
    data: String,
    /// In tenths of a page unit.
    pen: Option<[i64; 2]>,
}

impl Outline {
    pub fn line(&mut self, from: Point, to: Point) {
        let [from, to] =
            [from, to].map(|at| [at.x, at.y].map(|value| (value * 10.0).round() as i64));
        let tenths = |value: i64| value as f64 / 10.0;
        if self.pen != Some(from) {
            let _ = write!(self.data, "M{} {}l", tenths(from[0]), tenths(from[1]));
        } else if from == to {
            return;
        }
        let _ = write!(
            self.data,
            "{} {} ",
            tenths(to[0] - from[0]),
            tenths(to[1] - from[1])
        );
        self.pen = Some(to);
    }

    pub fn through(points: impl IntoIterator<Item = Point>) -> Self {
        let mut outline = Self::default();
        outline.add(points);
        outline
    }

    pub fn add(&mut self, points: impl IntoIterator<Item = Point>) {
        self.pen = None;
        points.into_iter().reduce(|from, to| {
            self.line(from, to);
            to
        });
    }
}

/// Where millimetre space lies on the page.
#[derive(Clone, Copy)]
pub(super) struct View {
    transform: Affine,
    pub frame: Rect,
    /// Page units to the millimetre.
    pub zoom: f64,
}

impl View {
    /// `bounds` as large as fits at the top of `space`, with Y up.
    pub fn fit(bounds: Rect, space: Rect) -> Self {
        let bounds = bounds.inflate(
            0.02 * bounds.size().max_side().max(1e-3),
            0.02 * bounds.size().max_side().max(1e-3),
        );
        let zoom = (space.width() / bounds.width()).min(space.height() / bounds.height());
        let frame = Rect::from_origin_size(
            (space.center().x - zoom * bounds.width() / 2.0, space.y0),
            bounds.size() * zoom,
        );
        Self {
            transform: Affine::new([
                zoom,
                0.0,
                0.0,
                -zoom,
                frame.x0 - zoom * bounds.x0,
                frame.y0 + zoom * bounds.y1,
            ]),
            frame,
            zoom,
        }
    }

    pub fn place(&self, point: Point) -> Point {
        self.transform * point
    }

    pub fn bottom(&self) -> f64 {
        self.frame.y1
    }

    pub fn outline(&self, shape: &MultiPolygon) -> Outline {
        let mut outline = Outline::default();
        region::rings(shape)
            .for_each(|ring| outline.add(ring.coords().map(|&at| self.place(region::point(at)))));
        outline
    }
}

pub(super) struct Sheet(Document);

/// The largest of 1, 2 and 5 times a power of ten that is within `most`.
pub(super) fn round_figure(most: f64) -> f64 {
    let power = 10f64.powf(most.log10().floor());
    [5.0, 2.0, 1.0]
        .into_iter()
        .map(|digit| digit * power)
        .find(|figure| *figure <= most)
        .unwrap_or(power)
}

/// `value` without the noise of binary fractions.
pub(super) fn short(value: f64) -> f64 {
    (value * 1e6).round() / 1e6
}

impl Sheet {
    pub fn new() -> Self {
        let paper = Rectangle::new()
            .set("width", "100%")
            .set("height", "100%")
            .set("fill", "#fff");
        let document = Document::new()
            .set("font-family", "sans-serif")
            .set("font-size", 13)
            .set("fill", INK);
        Self(
            document
                .set("stroke-linejoin", "round")
                .set("stroke-linecap", "round")
                .add(paper),
        )
    }

    pub fn finish(self, height: f64) -> String {
        let height = height.ceil() + 10.0;
        format!(
            "{}\n",
            self.0
                .set("viewBox", (0, 0, WIDTH, height))
                .set("width", WIDTH)
                .set("height", height)
        )
    }

    /// Returns where the page goes on below.
    pub fn heading(&mut self, title: Option<&str>, line: &str) -> f64 {
        let top = if title.is_some() { 48.0 } else { 26.0 };
        if let Some(title) = title {
            self.0.append(
                label(Point::new(20.0, 28.0), title)
                    .set("font-size", 17)
                    .set("font-weight", "bold"),
            );
        }
        self.text(Point::new(20.0, top), line);
        top + 14.0
    }

    pub fn text(&mut self, at: Point, text: &str) {
        self.0.append(label(at, text));
    }

    /// `anchor` is `start`, `middle` or `end`.
    pub fn aligned(&mut self, at: Point, text: &str, anchor: &str, colour: &str) {
        self.0.append(
            label(at, text)
                .set("text-anchor", anchor)
                .set("fill", colour),
        );
    }

    pub fn stroke(&mut self, outline: Outline, colour: &str, width: f64) {
        self.path(outline, |path| {
            path.set("fill", "none")
                .set("stroke", colour)
                .set("stroke-width", short(width))
        });
    }

    /// Strokes with square ends, which meet without a seam.
    pub fn bars(&mut self, outline: Outline, colour: &str, width: f64) {
        self.path(outline, |path| {
            path.set("stroke", colour)
                .set("stroke-width", short(width))
                .set("stroke-linecap", "butt")
        });
    }

    pub fn dashed(&mut self, outline: Outline, colour: &str) {
        self.path(outline, |path| {
            path.set("fill", "none")
                .set("stroke", colour)
                .set("stroke-dasharray", "5 4")
        });
    }

    pub fn fill(&mut self, outline: Outline, colour: &str) {
        self.path(outline, |path| {
            path.set("fill", colour).set("fill-rule", "evenodd")
        });
    }

    fn path(&mut self, outline: Outline, style: impl FnOnce(Path) -> Path) {
        if !outline.data.is_empty() {
            self.0.append(style(Path::new().set("d", outline.data)));
        }
    }

    pub fn block(&mut self, area: Rect, colour: &str) {
        let corners = [
            (area.x0, area.y0),
            (area.x1, area.y0),
            (area.x1, area.y1),
            (area.x0, area.y1),
        ];
        self.fill(Outline::through(corners.map(Point::from)), colour);
    }

    pub fn ring(&mut self, centre: Point, radius: f64, colour: &str) {
        let tenths = |value: f64| (value * 10.0).round() / 10.0;
        let circle = Circle::new()
            .set("cx", tenths(centre.x))
            .set("cy", tenths(centre.y))
            .set("r", tenths(radius));
        self.0.append(
            circle
                .set("fill", "none")
                .set("stroke", colour)
                .set("stroke-width", 2),
        );
    }

    /// A bar of a round length in millimetres, ending at `right`.
    pub fn scale_bar(&mut self, view: &View, right: Point, units: Units) {
        let length = round_figure(120.0 / view.zoom / units.millimetres()) * units.millimetres();
        let left = right - (length * view.zoom, 0.0);
        self.stroke(
            Outline::through([left - (0.0, 5.0), left, right, right - (0.0, 5.0)]),
            INK,
            1.5,
        );
        self.aligned(
            left.midpoint(right) + (0.0, 16.0),
            &Quantity::length("", length).written(units),
            "middle",
            INK,
        );
    }
}

/// The `svg` crate escapes markup. XML has no way at all to hold most control characters.
fn label(at: Point, text: &str) -> Text {
    let text: String = text
        .chars()
        .map(|c| {
            if c.is_control() || ('\u{fffe}'..='\u{ffff}').contains(&c) {
                '\u{fffd}'
            } else {
                c
            }
        })
        .collect();
    Text::new(text)
        .set("x", at.x.round())
        .set("y", at.y.round())
}
