//! Goes through an SVG file's shapes in the order that they are painted.

use super::curves;
use super::source::Source;
use crate::geometry::{MultiPolygon, place, region};
use crate::import::drawing::colour::Colour;
use crate::import::drawing::filter::{Style, Tag};
use crate::import::drawing::paint::area_of;
use crate::import::drawing::sketch::Sketch;
use crate::support::error::Error;
use crate::support::limits;
use kurbo::{Affine, BezPath, Cap, Join, Rect, Shape};

/// How far the outline of a wide stroke may stray, mm.
const STROKE_TOLERANCE: f64 = 1e-3;

/// What the groups round a shape give it.
#[derive(Clone)]
pub(super) struct Context {
    transform: Affine,
    layers: Vec<String>,
    ids: Vec<String>,
    clip: Option<MultiPolygon>,
}

impl Context {
    pub fn on_page(transform: Affine) -> Self {
        Self {
            transform,
            layers: Vec::new(),
            ids: Vec::new(),
            clip: None,
        }
    }
}

pub(super) struct Walk<'a, 'b> {
    pub source: Source,
    pub page: Rect,
    /// Whether to read shapes that have neither fill nor stroke.
    pub unpainted: bool,
    /// Whether strokes are painted even in a drawing of outlines.
    pub all_strokes: bool,
    pub sketch: &'a mut Sketch<'b>,
}

fn affine(own: usvg::Transform) -> Affine {
    Affine::new([own.sx, own.ky, own.kx, own.sy, own.tx, own.ty].map(f64::from))
}

/// None for a gradient or a pattern.
fn colour_of(paint: &usvg::Paint) -> Option<Colour> {
    if let usvg::Paint::Color(colour) = paint {
        Some(Colour::Rgb([colour.red, colour.green, colour.blue]))
    } else {
        None
    }
}

impl Walk<'_, '_> {
    pub fn group(&mut self, group: &usvg::Group, outer: &Context) -> Result<(), Error> {
        if group.opacity().get() == 0.0 {
            return Ok(());
        }
        let mut context = Context {
            transform: outer.transform * affine(group.transform()),
            ..outer.clone()
        };
        let id = Some(group.id().to_owned()).filter(|id| !id.is_empty());
        context
            .layers
            .extend(self.source.labels.get(group.id()).cloned().flatten());
        context.layers.extend(id.clone());
        context.ids.extend(id);
        if let Some(clip) = group.clip_path() {
            let own = self.clip(clip, context.transform)?;
            context.clip = Some(
                context
                    .clip
                    .map(|outer| region::intersection(&outer, &own))
                    .unwrap_or(own),
            );
        }
        for node in group.children() {
            match node {
                usvg::Node::Group(inner) => self.group(inner, &context)?,
                usvg::Node::Path(path) => self.path(path, &context)?,
                _ => {}
            }
        }
        Ok(())
    }

    /// What shows through `clip`.
    fn clip(&mut self, clip: &usvg::ClipPath, transform: Affine) -> Result<MultiPolygon, Error> {
        let own = self.silhouette(clip.root(), transform * affine(clip.transform()))?;
        match clip.clip_path() {
            Some(further) => Ok(region::intersection(&own, &self.clip(further, transform)?)),
            None => Ok(own),
        }
    }

    fn silhouette(&mut self, group: &usvg::Group, outer: Affine) -> Result<MultiPolygon, Error> {
        let transform = outer * affine(group.transform());
        let mut parts = Vec::new();
        for node in group.children() {
            match node {
                usvg::Node::Group(inner) => parts.extend(self.silhouette(inner, transform)?),
                usvg::Node::Path(path) if path.is_visible() => {
                    parts.extend(self.area(
                        &curves::bezier(path.data()),
                        transform,
                        is_even_odd(path),
                        self.source.has_arcs,
                    )?);
                }
                _ => {}
            }
        }
        let all = region::union_of(parts);
        match group.clip_path() {
            Some(clip) => Ok(region::intersection(&all, &self.clip(clip, transform)?)),
            None => Ok(all),
        }
    }

    fn area(
        &mut self,
        outline: &BezPath,
        transform: Affine,
        even_odd: bool,
        has_arcs: bool,
    ) -> Result<MultiPolygon, Error> {
        self.sketch.transform = transform;
        Ok(area_of(
            &self
                .sketch
                .aside(|sketch| curves::draw(outline, has_arcs, sketch))?,
            even_odd,
        ))
    }

    fn path(&mut self, path: &usvg::Path, context: &Context) -> Result<(), Error> {
        let outline = curves::bezier(path.data());
        let bounds = context
            .transform
            .transform_rect_bbox(outline.bounding_box());
        let painted = path.fill().is_some() || path.stroke().is_some();
        let white =
            path.fill().and_then(|fill| colour_of(fill.paint())) == Some(Colour::Rgb([255; 3]));
        let backdrop =
            white && path.stroke().is_none() && bounds.inflate(0.01, 0.01).contains_rect(self.page);
        if (backdrop || !painted) && !self.unpainted {
            let what = if painted {
                "a white backdrop"
            } else {
                "a shape with neither fill nor stroke"
            };
            self.sketch.skip(what, || place(bounds.center()));
            return Ok(());
        }
        if painted && !path.is_visible() {
            return Ok(());
        }
        let tag = tag_of(path, context);
        let covers = self.sketch.wanted.passes_in_any_colour(&tag);
        let first = self.sketch.strokes.len();
        let is_wanted = self.sketch.wants(tag, true, || place(bounds.center()));
        if is_wanted {
            self.sketch.transform = context.transform;
            curves::draw(&outline, self.source.has_arcs, self.sketch)?;
            self.close_or_note(path, first);
        }
        let is_by_colour = self.sketch.wanted.wants_colour(Colour::Index(7)).is_some();
        if !self.unpainted && (is_wanted || (covers && is_by_colour)) {
            self.paint(path, &outline, context)?;
        }
        Ok(())
    }

    /// Closes the strokes from `first` on if they show as closed, and notes an outline that has no fill.
    fn close_or_note(&mut self, path: &usvg::Path, first: usize) {
        let strokes = &mut self.sketch.strokes[first..];
        if path.fill().is_none() {
            self.sketch.paint.has_bare_outline |= strokes
                .iter()
                .any(|stroke| stroke.len() > 3 && stroke.first() == stroke.last());
        } else if path.stroke().is_none() {
            for stroke in strokes.iter_mut().filter(|stroke| stroke.len() > 2) {
                stroke.extend(
                    stroke
                        .first()
                        .copied()
                        .filter(|first| Some(first) != stroke.last()),
                );
            }
        }
    }

    fn paint(
        &mut self,
        path: &usvg::Path,
        outline: &BezPath,
        context: &Context,
    ) -> Result<(), Error> {
        if self.sketch.paint.has_bare_outline && !self.all_strokes {
            return Ok(());
        }
        let mut coats = Vec::new();
        if let Some(fill) = path.fill().filter(|fill| fill.opacity().get() > 0.0) {
            coats.push((
                self.area(
                    outline,
                    context.transform,
                    is_even_odd(path),
                    self.source.has_arcs,
                )?,
                fill.paint(),
                false,
            ));
        }
        if let Some(stroke) = path.stroke().filter(|stroke| stroke.opacity().get() > 0.0) {
            let band = self.area(
                &self.band(outline, stroke, context.transform)?,
                context.transform,
                false,
                false,
            )?;
            let place = if path.paint_order() == usvg::PaintOrder::FillAndStroke {
                coats.len()
            } else {
                0
            };
            coats.insert(place, (band, stroke.paint(), true));
        }
        for (area, paint, is_stroke) in coats {
            let colour = colour_of(paint);
            let is_wanted = self
                .sketch
                .wanted
                .wants_colour(colour.unwrap_or(Colour::Index(0)));
            let bare =
                is_wanted.map_or(colour.is_some_and(Colour::is_white), |is_wanted| !is_wanted);
            let shown = context
                .clip
                .as_ref()
                .map(|clip| region::intersection(&area, clip))
                .unwrap_or(area);
            self.sketch.paint.add(shown, bare, is_stroke);
        }
        Ok(())
    }

    /// The outline of what `stroke` paints along `outline`.
    fn band(
        &self,
        outline: &BezPath,
        stroke: &usvg::Stroke,
        transform: Affine,
    ) -> Result<BezPath, Error> {
        let join = match stroke.linejoin() {
            usvg::LineJoin::Round => Join::Round,
            usvg::LineJoin::Bevel => Join::Bevel,
            usvg::LineJoin::Miter | usvg::LineJoin::MiterClip => Join::Miter,
        };
        let cap = match stroke.linecap() {
            usvg::LineCap::Butt => Cap::Butt,
            usvg::LineCap::Round => Cap::Round,
            usvg::LineCap::Square => Cap::Square,
        };
        let dashes: Vec<f64> = stroke
            .dasharray()
            .unwrap_or_default()
            .iter()
            .map(|&length| length.into())
            .collect();
        if !dashes.is_empty() {
            let count = outline.perimeter(1e-3) / dashes.iter().sum::<f64>();
            limits::check_limit(
                "the number of dashes in a stroke",
                count,
                limits::VERTICES as f64 / 20.0,
            )?;
        }
        let style = kurbo::Stroke::new(stroke.width().get().into())
            .with_join(join)
            .with_caps(cap)
            .with_miter_limit(stroke.miterlimit().get().into())
            .with_dashes(stroke.dashoffset().into(), dashes);
        let tolerance = (STROKE_TOLERANCE / transform.determinant().abs().sqrt())
            .max(1e-7 * outline.bounding_box().size().max_side());
        Ok(kurbo::stroke(
            curves::refined(outline, self.source.has_arcs),
            &style,
            &kurbo::StrokeOpts::default(),
            tolerance,
        ))
    }
}

fn is_even_odd(path: &usvg::Path) -> bool {
    path.fill()
        .is_some_and(|fill| fill.rule() == usvg::FillRule::EvenOdd)
}

fn tag_of(path: &usvg::Path, context: &Context) -> Tag {
    let paints = path
        .fill()
        .map(usvg::Fill::paint)
        .into_iter()
        .chain(path.stroke().map(usvg::Stroke::paint));
    let is_dashed = path.fill().is_none()
        && path
            .stroke()
            .is_some_and(|stroke| stroke.dasharray().is_some());
    let own_id = Some(path.id().to_owned()).filter(|id| !id.is_empty());
    Tag {
        layers: context.layers.clone(),
        ids: context.ids.iter().cloned().chain(own_id).collect(),
        colours: paints.filter_map(colour_of).collect(),
        style: if is_dashed {
            Style::Dashed
        } else {
            Style::Solid
        },
    }
}
