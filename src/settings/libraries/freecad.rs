//! FreeCAD's tool bits.

use super::Listing;
use crate::settings::declarations::*;
use crate::settings::quantity::{self, ANGLE, LENGTH as LENGTHS, PLAIN};
use crate::setup::ToolType;
use serde_json::Value;

#[derive(Clone, Copy)]
enum Shape {
    Flat,
    Ball,
    Bull,
    Pointed(ToolType),
}

/// The shapes that are understood, by the letters of their names. An importer of Fusion's tools gives them its names.
const SHAPES: [(&[&str], Shape); 5] = [
    (&["endmill", "fusionflatendmill"], Shape::Flat),
    (&["ballend", "fusionballendmill"], Shape::Ball),
    (&["bullnose", "torus", "fusionbullnoseendmill"], Shape::Bull),
    (
        &["drill", "fusiondrill", "fusionspotdrill"],
        Shape::Pointed(ToolType::Drill),
    ),
    (
        &["chamfer", "vbit", "fusionchamfermill", "fusioncountersink"],
        Shape::Pointed(ToolType::Chamfer),
    ),
];

/// A tool bit, which is number `number` of its library.
pub(super) fn bit(bit: &Value, number: Option<f64>) -> Listing {
    Listing::new(bit["name"].as_str(), number).described(|listing| describe(listing, Bit(bit)))
}

#[derive(Clone, Copy)]
struct Bit<'a>(&'a Value);

impl<'a> Bit<'a> {
    fn shape(self) -> Result<Shape, String> {
        let file = self.0["shape"]
            .as_str()
            .and_then(|path| path.rsplit(['/', '\\']).next()?.split('.').next());
        let name = self.0["shape-type"].as_str().or(file).unwrap_or_default();
        let letters = name
            .to_lowercase()
            .replace(|c: char| !c.is_alphabetic(), "");
        let known = SHAPES
            .iter()
            .find(|(names, _)| names.contains(&letters.as_str()));
        known
            .map(|&(_, shape)| shape)
            .ok_or_else(|| format!("`{name}` is no shape that is simulated"))
    }

    /// Older files have some of these among their attributes.
    fn value(self, name: &str) -> &'a Value {
        self.0["parameter"]
            .get(name)
            .unwrap_or(&self.0["attribute"][name])
    }

    /// FreeCAD writes numbers as the user's language does.
    fn figure(self, name: &str, units: quantity::Units) -> Result<Option<f64>, String> {
        match self.value(name) {
            Value::String(text) if !text.trim().is_empty() => {
                quantity::parse(&text.replace(',', "."), units)
                    .map(Some)
                    .map_err(|problem| format!("its {name}: {problem}"))
            }
            value => Ok(value.as_f64()),
        }
    }

    fn length(self, name: &str) -> Result<Option<f64>, String> {
        self.figure(name, LENGTHS)
    }
}

fn describe(listing: &mut Listing, bit: Bit) -> Result<(), String> {
    let shape = bit.shape()?;
    let diameter = bit
        .length("Diameter")?
        .filter(|&diameter| diameter > 0.0)
        .ok_or("it has no Diameter")?;
    listing.length(TOOL.name, Some(diameter));
    listing.figure(FLUTES.name, bit.figure("Flutes", PLAIN)?, "");
    match shape {
        Shape::Flat => {}
        Shape::Ball => listing.length(CORNER_RADIUS.name, Some(diameter / 2.0)),
        Shape::Bull => {
            let given = bit.length("CornerRadius")?.or(bit.length("TorusRadius")?);
            let corner = given.or(bit.length("FlatRadius")?.map(|flat| diameter / 2.0 - flat));
            listing.length(
                CORNER_RADIUS.name,
                Some(corner.ok_or("it has no CornerRadius")?),
            );
        }
        Shape::Pointed(tool_type) => {
            let angle = bit
                .figure("TipAngle", ANGLE)?
                .or(bit.figure("CuttingEdgeAngle", ANGLE)?);
            listing.set(TOOL_TYPE.name, tool_type.name());
            listing.figure(
                POINT_ANGLE.name,
                Some(angle.ok_or("it has no TipAngle or CuttingEdgeAngle")?),
                "",
            );
            listing.length(TIP_DIAMETER.name, bit.length("TipDiameter")?);
        }
    }
    // On a pointed tool, that height is only of the part above its cone.
    if let Some(flutes) = bit
        .length("CuttingEdgeHeight")?
        .filter(|&length| length > 0.0)
        && !matches!(shape, Shape::Pointed(_))
    {
        listing.length(FLUTE_LENGTH.name, Some(flutes));
        listing.length(SHANK_DIAMETER.name, bit.length("ShankDiameter")?);
    }
    if bit
        .value("Material")
        .as_str()
        .is_some_and(|material| material.eq_ignore_ascii_case("hss"))
    {
        listing.set(TOOL_MATERIAL.name, "hss");
    }
    if bit.value("SpindleDirection") == "Reverse" {
        listing.set(HAND.name, "left");
    }
    Ok(())
}
