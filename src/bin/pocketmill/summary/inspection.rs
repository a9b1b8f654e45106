//! What a drawing or a model holds.

use super::{Lines, Ruler, counted};
use pocketmill::drawing::Inspection;
use pocketmill::{ModelInspection, Quantity, Units};

pub fn inspection(found: &Inspection, units: Units) -> String {
    let (mut lines, ruler) = (Lines::default(), Ruler(units));
    let size = |[x0, y0, x1, y1]: [f64; 4]| {
        let width = Quantity::length("", x1 - x0).to(3).bare().written(units);
        format!(
            "{width} × {} from {}",
            ruler.figure(y1 - y0, "mm", 3),
            ruler.point([x0, y0])
        )
    };
    lines.add("Format", found.format.clone());
    lines.add("Units", found.units.clone());
    lines.add("Size", size(found.bounds));
    for layer in &found.layers {
        lines.add(
            "Layer",
            format!(
                "{}: {} shapes{}",
                layer.name,
                layer.shapes,
                if layer.read { "" } else { ", not read" }
            ),
        );
    }
    (1..)
        .zip(&found.faces)
        .for_each(|(number, face)| lines.add(&format!("Face {number}"), face.written(units)));
    lines.add(
        "Outlines",
        found
            .pockets
            .iter()
            .map(|pocket| 1 + pocket.islands)
            .sum::<usize>()
            .to_string(),
    );
    for (number, pocket) in (1..).zip(&found.pockets) {
        let area = ruler.figure(pocket.area_mm2, "mm²", 1);
        lines.add(
            &format!("Pocket {number}"),
            format!(
                "{}, {area}, islands: {}",
                size(pocket.bounds),
                pocket.islands
            ),
        );
        let circle = format!(
            "in a circle of {} at {}",
            ruler.figure(pocket.inscribed_mm, "mm", 2),
            ruler.point(pocket.centre)
        );
        lines.add(
            "",
            format!(
                "largest tool {}, {circle}",
                ruler.length(pocket.largest_tool_mm)
            ),
        );
    }
    found
        .warnings
        .iter()
        .for_each(|warning| lines.add("Warning", warning.message.clone()));
    found
        .faults
        .iter()
        .for_each(|fault| lines.add("Fault", fault.message.clone()));
    lines.0
}

pub fn model(found: &ModelInspection, units: Units) -> String {
    let (mut lines, ruler) = (Lines::default(), Ruler(units));
    let [low, high] = found.bounds;
    let [width, length] = [0, 1].map(|axis| ruler.bare(high[axis] - low[axis]));
    lines.add(
        "Size",
        format!(
            "{width} × {length} × {}, in {}",
            ruler.length(high[2] - low[2]),
            counted(found.triangles, "triangle")
        ),
    );
    lines.add(
        "Extents",
        ruler.extents([low[0], low[1], low[2], high[0], high[1], high[2]]),
    );
    for flat in &found.flats {
        lines.add(
            "Flat",
            format!(
                "Z{}, {}",
                ruler.bare(flat.z),
                ruler.figure(flat.area_mm2, "mm²", 0)
            ),
        );
    }
    lines.add(
        "Inside radius",
        found
            .least_inside_radius_mm
            .map_or("none".to_owned(), |radius| {
                format!("{} at the least", ruler.length(radius))
            }),
    );
    lines.add(
        "Overhangs",
        format!("hide {}", ruler.figure(found.hidden_mm3, "mm³", 0)),
    );
    let unreachable = found
        .unreachable_mm3
        .map(|volume| format!("{} with this tool", ruler.figure(volume, "mm³", 0)));
    lines.add(
        "Out of reach",
        unreachable.unwrap_or("give --tool to find that".to_owned()),
    );
    lines.0
}
