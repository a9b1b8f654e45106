//! The loose strokes that every reader produces, in millimetres.

use super::filter::{Filter, Style, Tag};
use super::paint::Paint;
use super::{Layer, Reader, Remark};
use crate::support::error::Error;
use crate::support::limits;
use kurbo::{Affine, Point};
use std::collections::BTreeMap;

/// How far a flattened curve may stray from the true one, mm.
const FLATNESS: f64 = 0.001;
const DEEPEST_SPLIT: u32 = 22;

pub(super) type Stroke = Vec<Point>;

/// What was read of a file.
#[derive(Clone, Debug, Default)]
pub(super) struct Lines {
    pub strokes: Vec<Stroke>,
    tags: Vec<(usize, Tag)>,
}

impl Lines {
    /// None in a file that has no tags.
    pub fn tag(&self, stroke: usize) -> Option<&Tag> {
        let (_, tag) =
            self.tags[..self.tags.partition_point(|&(first, _)| first <= stroke)].last()?;
        Some(tag)
    }

    /// Copies of the strokes that are drawn in `style`.
    pub fn in_style(&self, style: Style) -> impl Iterator<Item = Stroke> {
        let has_style =
            move |index: &usize| self.tag(*index).map_or(Style::Solid, |tag| tag.style) == style;
        (0..self.strokes.len())
            .filter(has_style)
            .map(|index| self.strokes[index].clone())
    }
}

pub(super) struct Sketch<'a> {
    /// A closed one ends on its first point.
    pub strokes: Vec<Stroke>,
    /// Each shape's tag, with the index of its first stroke.
    tags: Vec<(usize, Tag)>,
    /// What an SVG file shows.
    pub paint: Paint,
    pub units: String,
    /// The size of the drawing's unit, mm, and whether the file or the user has named it.
    pub unit: f64,
    pub is_unit_named: bool,
    pub layers: BTreeMap<String, Layer>,
    pub warnings: Vec<Remark>,
    /// From the coordinates that the reader gives to millimetres.
    pub transform: Affine,
    pub wanted: Filter<'a>,
    /// Of the shapes that are the stock or a fixture.
    unwanted: Vec<Filter<'a>>,
    vertices: usize,
    vertices_aside: usize,
    /// For each kind of thing skipped, the place of the first and the count.
    skipped: BTreeMap<String, (String, usize)>,
}

impl<'a> Sketch<'a> {
    pub fn new(reader: &'a Reader) -> Result<Self, Error> {
        Ok(Self {
            strokes: Vec::new(),
            tags: Vec::new(),
            paint: Paint::default(),
            units: String::new(),
            unit: 1.0,
            is_unit_named: true,
            layers: BTreeMap::new(),
            warnings: Vec::new(),
            transform: Affine::IDENTITY,
            wanted: Filter::new(&reader.wanted)?,
            unwanted: reader
                .unwanted
                .iter()
                .map(Filter::new)
                .collect::<Result<_, _>>()?,
            vertices: 0,
            vertices_aside: 0,
            skipped: BTreeMap::new(),
        })
    }

    /// Settles the unit from the user's choice, or else from the file's `own`. Returns it in millimetres, scaled.
    pub fn settle_unit(&mut self, reader: &Reader, own: Option<(&str, f64)>) -> f64 {
        let (name, size, source) = match (reader.units, own) {
            (Some(unit), _) => (unit.name(), unit.millimetres(), "as given"),
            (None, Some((name, size))) => (name, size, "from the file"),
            (None, None) => ("mm", 1.0, "assumed"),
        };
        self.units = format!("{name} ({source})");
        self.unit = size;
        self.is_unit_named = reader.units.is_some() || own.is_some();
        size * reader.scale
    }

    /// Whether to read a shape, which is `shown` or not. If so, the strokes that follow are its own.
    pub fn wants(&mut self, mut tag: Tag, shown: bool, place: impl FnOnce() -> String) -> bool {
        let is_asked_for = self.wanted.is_by_name();
        let is_other = !is_asked_for && self.unwanted.iter_mut().any(|filter| filter.passes(&tag));
        let mut read = self.wanted.passes(&tag) && (shown || is_asked_for) && !is_other;
        match tag.style {
            Style::Dashed | Style::Construction if is_asked_for => tag.style = Style::Solid,
            Style::Construction if read => {
                self.skip("a centre or phantom line", place);
                read = false;
            }
            _ => {}
        }
        if let Some(name) = tag.layers.first() {
            let layer = self.layers.entry(name.clone()).or_insert_with(|| Layer {
                name: name.clone(),
                shapes: 0,
                read,
            });
            layer.shapes += 1;
            layer.read |= read;
        }
        self.tags.extend(read.then_some((self.strokes.len(), tag)));
        read
    }

    /// The strokes, each with its tag.
    pub fn take_lines(&mut self) -> Lines {
        Lines {
            strokes: std::mem::take(&mut self.strokes),
            tags: std::mem::take(&mut self.tags),
        }
    }

    /// The strokes that `draw` adds, which are then no part of the sketch.
    pub fn aside(
        &mut self,
        draw: impl FnOnce(&mut Self) -> Result<(), Error>,
    ) -> Result<Vec<Stroke>, Error> {
        let (first, vertices) = (self.strokes.len(), self.vertices);
        draw(self)?;
        self.vertices_aside += std::mem::replace(&mut self.vertices, vertices) - vertices;
        limits::check_limit(
            "the number of vertices painted",
            self.vertices_aside as f64,
            8.0 * limits::VERTICES as f64,
        )?;
        Ok(self.strokes.split_off(first))
    }

    pub fn warn(&mut self, message: impl Into<String>) {
        self.warnings.push(Remark::new(message.into(), None));
    }

    /// Counts something that might be geometry but is not read.
    pub fn skip(&mut self, what: &str, place: impl FnOnce() -> String) {
        self.skipped
            .entry(what.to_owned())
            .or_insert_with(|| (place(), 0))
            .1 += 1;
    }

    pub fn skip_warnings(&self) -> impl Iterator<Item = Remark> {
        let message = |(what, (place, count)): (&String, &(String, usize))| match count {
            1 => format!("skipped {what} at {place}"),
            _ => format!("skipped {what} {count} times, first at {place}"),
        };
        self.skipped
            .iter()
            .map(move |skipped| Remark::new(message(skipped), None))
    }

    pub fn move_to(&mut self, point: Point) -> Result<(), Error> {
        self.strokes.push(Vec::new());
        self.line_to(point)
    }

    pub fn line_to(&mut self, point: Point) -> Result<(), Error> {
        self.push(self.transform * point)
    }

    fn push(&mut self, point: Point) -> Result<(), Error> {
        self.vertices += 1;
        limits::check_limit(
            "the number of vertices",
            self.vertices as f64,
            limits::VERTICES as f64,
        )?;
        limits::check_point(point.x, point.y)?;
        if let Some(stroke) = self
            .strokes
            .last_mut()
            .filter(|stroke| stroke.last() != Some(&point))
        {
            stroke.push(point);
        }
        Ok(())
    }

    pub fn close(&mut self) -> Result<(), Error> {
        self.strokes
            .last()
            .and_then(|stroke| stroke.first().copied())
            .map_or(Ok(()), |first| self.push(first))
    }

    /// Adds `curve` from 0, where the stroke must be, to 1. It may bend only one way in each of `pieces` equal parts.
    pub fn curve_to(&mut self, pieces: usize, curve: &dyn Fn(f64) -> Point) -> Result<(), Error> {
        let transform = self.transform;
        let place = |t: f64| (t, transform * curve(t));
        let mut from = place(0.0);
        let mut waiting: Vec<_> = (1..=pieces)
            .rev()
            .map(|piece| (place(piece as f64 / pieces as f64), 0))
            .collect();
        while let Some((to, depth)) = waiting.pop() {
            let middle = place((from.0 + to.0) / 2.0);
            let (chord, offset) = (to.1 - from.1, middle.1 - from.1);
            limits::check_point(middle.1.x, middle.1.y)?;
            let stray = if chord.length() > FLATNESS {
                chord.cross(offset).abs() / chord.length()
            } else {
                offset.length()
            };
            if stray > FLATNESS && depth < DEEPEST_SPLIT {
                waiting.extend([(to, depth + 1), (middle, depth + 1)]);
            } else {
                self.push(to.1)?;
                from = to;
            }
        }
        Ok(())
    }
}
