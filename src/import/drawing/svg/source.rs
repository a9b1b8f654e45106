//! Checks an SVG file's own text for what `usvg` would pass over in silence.

use crate::import::drawing::sketch::Sketch;
use crate::support::error::Error;
use crate::support::limits;
use std::collections::HashMap;
use std::str::FromStr;
use usvg::roxmltree::{Document, Node};

const SHAPES: [&str; 7] = [
    "path", "rect", "circle", "ellipse", "line", "polyline", "polygon",
];
/// Elements whose contents show only where something refers to them.
const HOLDERS: [&str; 4] = ["defs", "metadata", "marker", "pattern"];

/// What is known of a file beyond its shapes.
pub(super) struct Source {
    /// Every id, with Inkscape's name for the element if it has one.
    pub labels: HashMap<String, Option<String>>,
    /// Whether the file has true arcs, which `usvg` turns into cubics.
    pub has_arcs: bool,
}

/// The XML parser recurses, so deep nesting is refused before it runs.
pub(super) fn check_nesting(text: &str) -> Result<(), Error> {
    let mut depth = 0;
    for tag in text
        .split('<')
        .skip(1)
        .filter(|tag| !tag.starts_with(['!', '?']))
    {
        let empty = tag
            .rsplit_once('>')
            .is_some_and(|(inside, _)| inside.ends_with('/'));
        depth = if tag.starts_with('/') {
            (depth - 1).max(0)
        } else {
            depth + i32::from(!empty)
        };
        limits::check_limit(
            "the nesting of SVG elements",
            f64::from(depth),
            limits::SVG_NESTING as f64,
        )?;
    }
    Ok(())
}

/// The program that wrote `document`, and its pixels to the inch, where those are not 96.
pub(super) fn exporter_dpi(document: &Document) -> Option<(&'static str, u32)> {
    let root = document.root_element();
    let says = |text: Option<&str>| {
        text.is_some_and(|text| {
            text.contains("Adobe Illustrator") || text.contains("AdobeIllustrator")
        })
    };
    let mut comments = document.descendants().filter(Node::is_comment);
    let names_a_layer = root.attribute("data-name").is_some()
        && root
            .attribute("id")
            .is_some_and(|id| id.starts_with("Layer_"));
    if comments.any(|comment| says(comment.text()))
        || root.namespaces().any(|space| says(Some(space.uri())))
        || names_a_layer
    {
        return Some(("Illustrator", 72));
    }
    let is_inkscapes = |space: Option<&str>| space.is_some_and(|space| space.contains("inkscape"));
    let version = root
        .attributes()
        .find(|found| found.name() == "version" && is_inkscapes(found.namespace()))?
        .value();
    let minor: u32 = version
        .strip_prefix("0.")?
        .split(|c: char| !c.is_ascii_digit())
        .next()?
        .parse()
        .ok()?;
    (minor < 92).then_some(("Inkscape before 0.92", 90))
}

impl Source {
    /// With `painted`, clips are read.
    pub fn new(document: &Document, painted: bool, sketch: &mut Sketch) -> Result<Self, Error> {
        let label = |node: Node| {
            node.attributes()
                .find(|found| found.name() == "label")
                .map(|label| label.value().to_owned())
        };
        let labels = document
            .descendants()
            .filter_map(|node| Some((node.attribute("id")?.to_owned(), label(node))))
            .collect();
        let mut source = Self {
            labels,
            has_arcs: false,
        };
        for element in document.descendants().filter(Node::is_element) {
            source.check(element)?;
            note_unread(element, painted, sketch);
        }
        Ok(source)
    }

    fn check(&mut self, element: Node) -> Result<(), Error> {
        let name = element.tag_name().name();
        self.has_arcs |= ["circle", "ellipse"].contains(&name)
            || element.has_attribute("rx")
            || element.has_attribute("ry");
        for attribute in element.attributes() {
            let value = attribute.value().trim();
            let valid = match attribute.name() {
                "transform" => value == "none" || svgtypes::Transform::from_str(value).is_ok(),
                "viewBox" => svgtypes::ViewBox::from_str(value).is_ok(),
                "href" if name == "use" => value
                    .strip_prefix('#')
                    .is_some_and(|id| self.labels.contains_key(id)),
                "d" if name == "path" => {
                    self.has_arcs |= value.contains(['a', 'A']);
                    svgtypes::PathParser::from(value).all(|segment| segment.is_ok())
                }
                "points" => {
                    let numbers: Result<Vec<f64>, _> =
                        svgtypes::NumberListParser::from(value).collect();
                    numbers.is_ok_and(|numbers| numbers.len() % 2 == 0)
                }
                size @ ("x" | "y" | "cx" | "cy" | "x1" | "y1" | "x2" | "y2" | "r" | "rx" | "ry"
                | "width" | "height")
                    if SHAPES.contains(&name) || ["svg", "use"].contains(&name) =>
                {
                    let signed = size.starts_with(['x', 'y', 'c']);
                    value == "auto"
                        || svgtypes::Length::from_str(value)
                            .is_ok_and(|length| signed || length.number >= 0.0)
                }
                _ => true,
            };
            if !valid {
                return Err(Error::drawing(format!(
                    "{}: <{name}> has a bad {}: `{value:.40}`",
                    place(element),
                    attribute.name()
                )));
            }
        }
        Ok(())
    }
}

fn place(element: Node) -> String {
    format!(
        "line {}",
        element.document().text_pos_at(element.range().start).row
    )
}

/// Notes `element` if it may show, but is no shape.
fn note_unread(element: Node, painted: bool, sketch: &mut Sketch) {
    let name = element.tag_name().name();
    let mend = match name {
        "text" | "flowRoot" | "foreignObject" => {
            "convert text to outlines, with Path > Object to Path in Inkscape or Type > Create Outlines in Illustrator"
        }
        "image" => "trace it to outlines, or remove it",
        "mask" => "make it a clip, or apply it to the shapes",
        "clipPath" if !painted => {
            return sketch.skip("<clipPath>, which --painted would apply,", || {
                place(element)
            });
        }
        _ => return,
    };
    sketch.skip(&format!("<{name}>"), || place(element));
    let is_hidden = |node: Node| {
        let style = node.attribute("style").unwrap_or_default().replace(' ', "");
        node.attribute("display") == Some("none")
            || style.contains("display:none")
            || (name != "mask" && HOLDERS.contains(&node.tag_name().name()))
    };
    let is_blank = name == "text"
        && element
            .descendants()
            .filter_map(|node| node.text())
            .all(|text| text.trim().is_empty());
    if sketch.paint.unreadable.is_none() && !is_blank && !element.ancestors().any(is_hidden) {
        sketch.paint.unreadable = Some(format!(
            "{}: <{name}> is part of what is painted, but has no outline; {mend}",
            place(element)
        ));
    }
}
