//! The loose strokes that every reader produces, in millimetres.

use super::{Layer, Reader, Remark};
use crate::support::error::Error;
use crate::support::limits;
use kurbo::{Affine, Point};
use std::collections::BTreeMap;

/// How far a flattened curve may stray from the true one, mm.
const FLATNESS: f64 = 0.001;
const DEEPEST_SPLIT: u32 = 22;

pub(super) type Stroke = Vec<Point>;

pub(super) struct Sketch<'a> {
    /// A closed one ends on its first point.
    pub strokes: Vec<Stroke>,
    pub units: String,
    pub layers: BTreeMap<String, Layer>,
    pub warnings: Vec<Remark>,
    /// From the coordinates that the reader gives to millimetres.
    pub transform: Affine,
    wanted: &'a [String],
    unwanted: &'a [String],
    matched: Vec<bool>,
    vertices: usize,
    /// For each kind of thing skipped, the place of the first and the count.
    skipped: BTreeMap<String, (String, usize)>,
}

impl<'a> Sketch<'a> {
    pub fn new(wanted: &'a [String], unwanted: &'a [String]) -> Self {
        let (strokes, units, layers, warnings, skipped) = Default::default();
        let matched = vec![false; wanted.len()];
        Self {
            strokes,
            units,
            layers,
            warnings,
            transform: Affine::IDENTITY,
            wanted,
            unwanted,
            matched,
            vertices: 0,
            skipped,
        }
    }

    /// Settles the unit from the user's choice, or else from the file's `own`. Returns it in millimetres.
    pub fn settle_unit(&mut self, reader: &Reader, own: Option<(&str, f64)>) -> f64 {
        let (name, size, source) = match (reader.units, own) {
            (Some(unit), _) => (unit.name(), unit.millimetres(), "as given"),
            (None, Some((name, size))) => (name, size, "from the file"),
            (None, None) => ("mm", 1.0, "assumed"),
        };
        self.units = format!("{name} ({source})");
        size
    }

    /// Whether to read a shape that is in all of `layers`, innermost last, and is shown or not.
    pub fn wants(&mut self, layers: &[&str], shown: bool) -> bool {
        let is_on = |name: &String| layers.iter().any(|layer| layer.to_lowercase() == name.to_lowercase());
        let mut read = shown && self.wanted.is_empty() && !self.unwanted.iter().any(is_on);
        for (wanted, matched) in self.wanted.iter().zip(&mut self.matched) {
            if is_on(wanted) {
                (read, *matched) = (true, true);
            }
        }
        if let Some(&name) = layers.first() {
            let layer =
                self.layers.entry(name.to_owned()).or_insert_with(|| Layer { name: name.to_owned(), shapes: 0, read });
            (layer.shapes, layer.read) = (layer.shapes + 1, layer.read || read);
        }
        read
    }

    pub fn check_layers(&self) -> Result<(), Error> {
        let Some((missing, _)) = self.wanted.iter().zip(&self.matched).find(|(_, matched)| !**matched) else {
            return Ok(());
        };
        let names: Vec<&str> = self.layers.keys().take(30).map(String::as_str).collect();
        let known = if names.is_empty() {
            "it has no layers".to_owned()
        } else {
            format!("its layers are {}", names.join(", "))
        };
        Err(Error::parameter("layer", format!("the drawing has nothing on `{missing}`; {known}")))
    }

    pub fn warn(&mut self, message: impl Into<String>) {
        self.warnings.push(Remark::new(message.into(), None));
    }

    /// Counts something that might be geometry but is not read.
    pub fn skip(&mut self, what: &str, place: impl FnOnce() -> String) {
        self.skipped.entry(what.to_owned()).or_insert_with(|| (place(), 0)).1 += 1;
    }

    pub fn skip_warnings(&self) -> impl Iterator<Item = Remark> {
        let message = |(what, (place, count)): (&String, &(String, usize))| match count {
            1 => format!("skipped {what} at {place}"),
            _ => format!("skipped {what} {count} times, first at {place}"),
        };
        self.skipped.iter().map(move |skipped| Remark::new(message(skipped), None))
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
        limits::check_limit("the number of vertices", self.vertices as f64, limits::VERTICES as f64)?;
        limits::check_point(point.x, point.y)?;
        if let Some(stroke) = self.strokes.last_mut().filter(|stroke| stroke.last() != Some(&point)) {
            stroke.push(point);
        }
        Ok(())
    }

    pub fn close(&mut self) -> Result<(), Error> {
        self.strokes.last().and_then(|stroke| stroke.first().copied()).map_or(Ok(()), |first| self.push(first))
    }

    /// Adds `curve` from 0, where the stroke must be, to 1. It may bend only one way in each of `pieces` equal parts.
    pub fn curve_to(&mut self, pieces: usize, curve: &dyn Fn(f64) -> Point) -> Result<(), Error> {
        let transform = self.transform;
        let place = |t: f64| (t, transform * curve(t));
        let mut from = place(0.0);
        let mut waiting: Vec<_> = (1..=pieces).rev().map(|piece| (place(piece as f64 / pieces as f64), 0)).collect();
        while let Some((to, depth)) = waiting.pop() {
            let middle = place((from.0 + to.0) / 2.0);
            let (chord, offset) = (to.1 - from.1, middle.1 - from.1);
            limits::check_point(middle.1.x, middle.1.y)?;
            let stray =
                if chord.length() > FLATNESS { chord.cross(offset).abs() / chord.length() } else { offset.length() };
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
