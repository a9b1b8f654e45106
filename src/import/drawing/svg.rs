//! SVG. `usvg` resolves styles, units, `use` and basic shapes; this checks what it would pass over in silence.

use super::Reader;
use super::sketch::Sketch;
use crate::support::error::Error;
use crate::support::limits;
use kurbo::{Affine, CubicBez, ParamCurve, Point, QuadBez};
use std::collections::HashMap;
use std::str::FromStr;
use usvg::roxmltree::{Document, Node, ParsingOptions};
use usvg::tiny_skia_path::PathSegment;

const SHAPES: [&str; 7] = ["path", "rect", "circle", "ellipse", "line", "polyline", "polygon"];
/// Arrowheads are not outlines.
const NO_MARKERS: &str =
    "* { marker-start: none !important; marker-mid: none !important; marker-end: none !important }";

pub(super) fn read(text: &str, reader: &Reader, sketch: &mut Sketch) -> Result<(), Error> {
    let bad = |problem: &dyn std::fmt::Display| Error::Drawing(format!("bad SVG: {problem}"));
    check_nesting(text)?;
    let options = ParsingOptions { allow_dtd: true, nodes_limit: limits::VERTICES as u32, ..ParsingOptions::default() };
    let document = Document::parse_with_options(text.trim_start(), options).map_err(|error| bad(&error))?;
    let label =
        |node: Node| node.attributes().find(|found| found.name() == "label").map(|label| label.value().to_owned());
    let labels =
        document.descendants().filter_map(|node| Some((node.attribute("id")?.to_owned(), label(node)))).collect();
    let mut walk = Walk { labels, has_arcs: false, page: kurbo::Rect::ZERO, unpainted: false, sketch };
    document.descendants().filter(Node::is_element).try_for_each(|element| walk.check(element))?;

    let pixel = reader.units.map_or(25.4 / reader.dpi, |unit| unit.millimetres());
    let width = document.root_element().attribute("width").unwrap_or_default().trim();
    walk.sketch.units = match ["mm", "cm", "in", "pt", "pc"].into_iter().find(|unit| width.ends_with(unit)) {
        Some(unit) => format!("{unit} (from the file)"),
        None => format!("pixels, {} to the inch", (25.4e4 / pixel).round() / 1e4),
    };
    if walk.sketch.units.starts_with("pixels") && reader.units.is_none() && reader.dpi == Reader::new().dpi {
        walk.sketch
            .warn("the drawing has no physical size, so 96 pixels are taken as an inch; give dpi if that is wrong");
    }
    let options = usvg::Options {
        dpi: (25.4 / pixel) as f32,
        style_sheet: Some(NO_MARKERS.to_owned()),
        ..usvg::Options::default()
    };
    let mut resolvers = usvg::Resolvers::default();
    // The default would open whatever file an image names.
    resolvers.image_href.resolve_string = Box::new(|_, _, _| None);
    resolvers.image_href.resolve_data = Box::new(|_, _, _, _| None);
    let tree = usvg::Tree::from_xmltree(&document, &options, &resolvers).map_err(|error| bad(&error))?;
    let (width, height) = (f64::from(tree.size().width()) * pixel, f64::from(tree.size().height()) * pixel);
    walk.page = kurbo::Rect::new(0.0, 0.0, width, height);
    let page = Affine::new([pixel, 0.0, 0.0, -pixel, 0.0, height]);
    walk.group(tree.root(), page, &[])?;
    if walk.sketch.strokes.is_empty() {
        walk.unpainted = true;
        walk.group(tree.root(), page, &[])?;
    }
    Ok(())
}

/// The XML parser recurses, so deep nesting is refused before it runs.
fn check_nesting(text: &str) -> Result<(), Error> {
    let mut depth = 0;
    for tag in text.split('<').skip(1).filter(|tag| !tag.starts_with(['!', '?'])) {
        let empty = tag.rsplit_once('>').is_some_and(|(inside, _)| inside.ends_with('/'));
        depth = if tag.starts_with('/') { (depth - 1).max(0) } else { depth + i32::from(!empty) };
        limits::check_limit("the nesting of SVG elements", f64::from(depth), limits::SVG_NESTING as f64)?;
    }
    Ok(())
}

struct Walk<'a, 'b> {
    /// Every id, with Inkscape's name for the element if it has one.
    labels: HashMap<String, Option<String>>,
    /// Whether the file has true arcs, which `usvg` turns into cubics.
    has_arcs: bool,
    page: kurbo::Rect,
    /// Whether to read shapes that have neither fill nor stroke.
    unpainted: bool,
    sketch: &'a mut Sketch<'b>,
}

impl Walk<'_, '_> {
    fn check(&mut self, element: Node) -> Result<(), Error> {
        let name = element.tag_name().name();
        let place = || format!("line {}", element.document().text_pos_at(element.range().start).row);
        self.has_arcs |=
            ["circle", "ellipse"].contains(&name) || element.has_attribute("rx") || element.has_attribute("ry");
        if ["text", "image", "foreignObject", "clipPath", "mask"].contains(&name) {
            self.sketch.skip(&format!("<{name}>"), place);
        }
        for attribute in element.attributes() {
            let value = attribute.value().trim();
            let valid = match attribute.name() {
                "transform" => value == "none" || svgtypes::Transform::from_str(value).is_ok(),
                "viewBox" => svgtypes::ViewBox::from_str(value).is_ok(),
                "href" if name == "use" => value.strip_prefix('#').is_some_and(|id| self.labels.contains_key(id)),
                "d" if name == "path" => {
                    self.has_arcs |= value.contains(['a', 'A']);
                    svgtypes::PathParser::from(value).all(|segment| segment.is_ok())
                }
                "points" => {
                    let numbers: Result<Vec<f64>, _> = svgtypes::NumberListParser::from(value).collect();
                    numbers.is_ok_and(|numbers| numbers.len() % 2 == 0)
                }
                size @ ("x" | "y" | "cx" | "cy" | "x1" | "y1" | "x2" | "y2" | "r" | "rx" | "ry" | "width"
                | "height")
                    if SHAPES.contains(&name) || ["svg", "use"].contains(&name) =>
                {
                    let signed = size.starts_with(['x', 'y', 'c']);
                    value == "auto"
                        || svgtypes::Length::from_str(value).is_ok_and(|length| signed || length.number >= 0.0)
                }
                _ => true,
            };
            if !valid {
                return Err(Error::Drawing(format!(
                    "{}: <{name}> has a bad {}: `{value:.40}`",
                    place(),
                    attribute.name()
                )));
            }
        }
        Ok(())
    }

    fn group(&mut self, group: &usvg::Group, outer: Affine, layers: &[String]) -> Result<(), Error> {
        let own = group.transform();
        let transform = outer * Affine::new([own.sx, own.ky, own.kx, own.sy, own.tx, own.ty].map(f64::from));
        let mut layers = layers.to_vec();
        layers.extend(self.labels.get(group.id()).cloned().flatten());
        layers.extend(Some(group.id().to_owned()).filter(|id| !id.is_empty()));
        for node in group.children().iter().filter(|_| group.opacity().get() > 0.0) {
            match node {
                usvg::Node::Group(inner) => self.group(inner, transform, &layers)?,
                usvg::Node::Path(path) => {
                    self.sketch.transform = transform;
                    self.path(path, &layers)?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn path(&mut self, path: &usvg::Path, layers: &[String]) -> Result<(), Error> {
        let (sketch, bounds) = (&mut *self.sketch, path.data().bounds());
        let bounds =
            kurbo::Rect::new(bounds.left().into(), bounds.top().into(), bounds.right().into(), bounds.bottom().into());
        let bounds = sketch.transform.transform_rect_bbox(bounds);
        let painted = path.fill().is_some() || path.stroke().is_some();
        let white = path
            .fill()
            .is_some_and(|fill| matches!(fill.paint(), usvg::Paint::Color(colour) if *colour == usvg::Color::white()));
        let backdrop = white && path.stroke().is_none() && bounds.inflate(0.01, 0.01).contains_rect(self.page);
        if (backdrop || !painted) && !self.unpainted {
            let what = if painted { "a white backdrop" } else { "a shape with neither fill nor stroke" };
            sketch.skip(what, || crate::geometry::place(bounds.center()));
            return Ok(());
        }
        if (painted && !path.is_visible())
            || !sketch.wants(&layers.iter().map(String::as_str).collect::<Vec<_>>(), true)
        {
            return Ok(());
        }
        // A fill with no stroke shows as closed, so it is.
        let closes = path.stroke().is_none() && path.fill().is_some() && path.data().len() > 2;
        let point = |at: usvg::tiny_skia_path::Point| Point::new(at.x.into(), at.y.into());
        let (mut here, first_stroke) = (Point::ZERO, sketch.strokes.len());
        for segment in path.data().segments() {
            match segment {
                PathSegment::MoveTo(to) => sketch.move_to(point(to))?,
                PathSegment::LineTo(to) => sketch.line_to(point(to))?,
                PathSegment::QuadTo(a, to) => {
                    sketch.curve_to(2, &|t| QuadBez::new(here, point(a), point(to)).eval(t))?
                }
                PathSegment::CubicTo(a, b, to) => {
                    let cubic = CubicBez::new(here, point(a), point(b), point(to));
                    match true_arc(cubic).filter(|_| self.has_arcs) {
                        Some(arc) => sketch.curve_to(2, &arc)?,
                        None => sketch.curve_to(8, &|t| cubic.eval(t))?,
                    }
                }
                PathSegment::Close => sketch.close()?,
            }
            if let PathSegment::MoveTo(to)
            | PathSegment::LineTo(to)
            | PathSegment::QuadTo(_, to)
            | PathSegment::CubicTo(_, _, to) = segment
            {
                here = point(to);
            }
        }
        for stroke in sketch.strokes[first_stroke..].iter_mut().filter(|stroke| closes && stroke.len() > 2) {
            stroke.extend(stroke.first().copied().filter(|first| Some(first) != stroke.last()));
        }
        Ok(())
    }
}

/// The circular or elliptical arc that `cubic` stands for, if it is the usual stand-in for one.
///
/// The stand-in strays by up to 0.03 % of the radius, which on a large arc is a gouge. Both its handles
/// go the share `(4/3) tan(α/4) / tan(α/2)` of the way to where the tangents meet, for a sweep of α.
fn true_arc(cubic: CubicBez) -> Option<impl Fn(f64) -> Point> {
    let (first, second, chord) = (cubic.p1 - cubic.p0, cubic.p2 - cubic.p3, cubic.p3 - cubic.p0);
    let shares = [first.cross(second) / chord.cross(second), first.cross(second) / chord.cross(first)];
    let (share, apex) = ((shares[0] + shares[1]) / 2.0, cubic.p0 + first / shares[0]);
    let quarter_tangent_squared = 1.0 - 1.5 * share;
    let weight = (1.0 - quarter_tangent_squared) / (1.0 + quarter_tangent_squared);
    ((shares[0] - shares[1]).abs() < 2e-4 && (0.49..0.66).contains(&share)).then_some(move |t: f64| {
        let weights = [(1.0 - t) * (1.0 - t), 2.0 * t * (1.0 - t) * weight, t * t];
        cubic.p0 + ((apex - cubic.p0) * weights[1] + chord * weights[2]) / weights.iter().sum::<f64>()
    })
}
