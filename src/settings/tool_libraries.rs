//! Reads the tool tables and libraries of other programs, as the settings of each tool.
//!
//! A tool of a shape that cannot be simulated is left out, so that a program which calls it is refused.

use super::declarations::*;
use crate::program::gcode::type_named;
use crate::setup::ToolType;
use serde_json::Value;
use std::io::{Cursor, Read};

/// Names and values.
pub(super) type Listing = Vec<(&'static str, String)>;

/// A tool table whose diameters are all under this is in inches, most likely.
const LEAST_METRIC: f64 = 1.0;

/// LinuxCNC's table: `T1 P1 Z0 D6 ;name`. Its lengths are in the machine's unit, which it does not give.
pub(super) fn linuxcnc(text: &str, inches: Option<bool>) -> Result<Vec<Listing>, String> {
    let mut rows = Vec::new();
    for (number, line) in (1..).zip(text.split(['\n', '\r'])) {
        let (words, name) = line.split_once(';').unwrap_or((line, ""));
        let value = |letter: char| {
            let found =
                words.split_whitespace().find_map(|word| word.strip_prefix([letter, letter.to_ascii_lowercase()]));
            found
                .map(|text| {
                    text.parse::<f64>().map_err(|_| format!("line {number}: `{letter}{text}` has no valid number"))
                })
                .transpose()
        };
        match (value('T')?, value('D')?) {
            (None, _) if !words.trim().is_empty() => {
                return Err(format!("line {number} has no T, so this is no tool table"));
            }
            (Some(tool), Some(diameter)) if diameter > 0.0 && tool >= 1.0 => rows.push((tool, diameter, name.trim())),
            _ => {}
        }
    }
    if inches.is_none() && !rows.is_empty() && rows.iter().all(|&(_, diameter, _)| diameter <= LEAST_METRIC) {
        return Err("every diameter is 1 or less; give --tool-table-units mm or inch".to_owned());
    }
    let scale = if inches == Some(true) { 25.4 } else { 1.0 };
    let listing = |(number, diameter, name): (f64, f64, &str)| {
        let mut listing = vec![(TOOL.name, (diameter * scale).to_string()), (TOOL_NUMBER.name, number.to_string())];
        let lower = name.to_lowercase();
        listing.push((TOOL_TYPE.name, type_named(&lower)?.name().to_owned()));
        listing.extend(lower.contains("ball").then(|| (CORNER_RADIUS.name, (diameter * scale / 2.0).to_string())));
        listing.extend((!name.is_empty()).then(|| (TOOL_NAME.name, name.to_owned())));
        Some(listing)
    };
    Ok(rows.into_iter().filter_map(listing).collect())
}

/// The JSON in one of Fusion's `.tools` archives.
pub(super) fn unpacked(bytes: &[u8]) -> Result<Vec<u8>, String> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(|error| error.to_string())?;
    let file = archive.by_name("tools.json").map_err(|_| "this archive has no tools.json")?;
    let mut json = Vec::new();
    file.take(crate::support::limits::FILE_BYTES as u64).read_to_end(&mut json).map_err(|error| error.to_string())?;
    Ok(json)
}

/// One of the `data` of a Fusion library. Its feed and speed are taken only if it has just one preset.
pub(super) fn fusion(tool: &Value) -> Option<Listing> {
    let scale = if tool["unit"] == "inches" { 25.4 } else { 1.0 };
    let tool_type = type_named(&format!("{} ", tool["type"].as_str()?))?;
    let geometry = &tool["geometry"];
    let preset =
        tool["start-values"]["presets"].as_array().filter(|all| all.len() == 1).map_or(&Value::Null, |all| &all[0]);
    let length = |value: &Value| value.as_f64().map(|value| value * scale);
    let diameter = length(&geometry["DC"])?;
    let is_ball = tool["type"] == "ball end mill";
    let is_mill = tool_type == ToolType::EndMill;
    let figures = [
        (TOOL.name, Some(diameter)),
        (TOOL_NUMBER.name, tool["post-process"]["number"].as_f64()),
        (FLUTES.name, geometry["NOF"].as_f64()),
        (FLUTE_LENGTH.name, length(&geometry["LCF"])),
        (SHANK_DIAMETER.name, length(&geometry["SFDM"]).filter(|_| geometry["LCF"].is_number())),
        (STICK_OUT.name, length(&geometry["LB"]).filter(|&out| Some(out) >= length(&geometry["LCF"]))),
        (CORNER_RADIUS.name, if is_ball { Some(diameter / 2.0) } else { length(&geometry["RE"]).filter(|_| is_mill) }),
        (
            POINT_ANGLE.name,
            geometry["SIG"].as_f64().or(geometry["TA"].as_f64().map(|half| 2.0 * half)).filter(|_| !is_mill),
        ),
        (TIP_DIAMETER.name, length(&geometry["tip-diameter"]).filter(|_| tool_type == ToolType::Chamfer)),
        (RPM.name, preset["n"].as_f64()),
        (FEED.name, length(&preset[if tool_type == ToolType::Drill { "v_f_plunge" } else { "v_f" }])),
    ];
    Some(listing(tool_type, tool["description"].as_str(), figures))
}

/// A FreeCAD tool bit, which is number `number` of its library.
pub(super) fn freecad(bit: &Value, number: Option<f64>) -> Option<Listing> {
    let shape = bit["shape"].as_str()?.to_lowercase();
    let tool_type = type_named(&shape)?;
    let figure = |name: &str| {
        let value = &bit["parameter"][name];
        let with_unit =
            |text: &str| super::quantity::parse(&text.replace(',', ".").replace('°', ""), super::quantity::LENGTH).ok();
        value.as_f64().or_else(|| with_unit(value.as_str()?))
    };
    let diameter = figure("Diameter")?;
    let corner = match () {
        () if shape.contains("ball") => Some(diameter / 2.0),
        () if shape.contains("bull") => {
            Some(figure("CornerRadius").or(figure("FlatRadius").map(|flat| diameter / 2.0 - flat))?)
        }
        () => None,
    };
    let flute_length = figure("CuttingEdgeHeight").filter(|_| tool_type == ToolType::EndMill);
    let figures = [
        (TOOL.name, Some(diameter)),
        (TOOL_NUMBER.name, number),
        (FLUTES.name, figure("Flutes")),
        (FLUTE_LENGTH.name, flute_length),
        (SHANK_DIAMETER.name, flute_length.and(figure("ShankDiameter"))),
        (CORNER_RADIUS.name, corner),
        (POINT_ANGLE.name, figure("TipAngle").or(figure("CuttingEdgeAngle"))),
        (TIP_DIAMETER.name, figure("TipDiameter")),
    ];
    Some(listing(tool_type, bit["name"].as_str(), figures))
}

/// Libraries write zero for what they do not know.
fn listing<const N: usize>(
    tool_type: ToolType,
    name: Option<&str>,
    figures: [(&'static str, Option<f64>); N],
) -> Listing {
    let known =
        figures.into_iter().filter_map(|(key, value)| Some((key, value.filter(|&value| value > 0.0)?.to_string())));
    let name = name.filter(|name| !name.is_empty()).map(|name| (TOOL_NAME.name, name.to_owned()));
    known.chain(name).chain([(TOOL_TYPE.name, tool_type.name().to_owned())]).collect()
}
