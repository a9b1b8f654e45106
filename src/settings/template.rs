//! Writes a job file for the part in a drawing, with its depths and cutting data left to fill in.

use super::declarations::{DPI, JOIN_TOLERANCE, SCALE, TOOL, UNITS};
use super::drawings::Notes;
use super::units::Role;
use super::{Settings, Source};
use crate::geometry::{MedialAxis, Polygon, as_circle, region};
use crate::job::largest_tool;
use crate::support::error::Error;
use std::collections::BTreeMap;
use std::fmt::Write;

/// The end mill to write the job for, where the user names none, mm.
const USUAL_TOOL: f64 = 6.0;
/// A round hole under the first of these many diameters of the end mill is drilled, and one up to the second is bored.
const BORES: [f64; 2] = [1.05, 2.0];
const CUTTING_DATA: &str = "# feed =        # mm/min\n# rpm =\n";

/// `text` as a TOML string.
fn quoted(text: &str) -> String {
    serde_json::to_string(text)
        .unwrap_or_default()
        .replace('\u{7f}', "\\u007f")
}

fn short(length: f64) -> f64 {
    (length * 1e3).round() / 1e3 + 0.0
}

impl Settings {
    /// The text of a job file that drills, bores, pockets and cuts out the part in `source`, and names that as `drawing`.
    ///
    /// # Errors
    /// If a setting is bad, or the drawing shows no part.
    pub fn job_template(&self, source: &Source, drawing: &str) -> Result<String, Error> {
        let mill = self.get(TOOL)?.unwrap_or(USUAL_TOOL);
        crate::setup::Tool::new(mill).check()?;
        let mut whole = self.clone();
        whole.set("part", "true")?;
        let outlines = whole.pocket(source, Role::Part, &mut Notes::default())?;
        let inside = if outlines.rings().0.is_empty() {
            region::empty()
        } else {
            outlines.region("drawing")?
        };

        // How many round holes there are of each diameter, in hundredths of a millimetre.
        let mut holes: BTreeMap<i64, usize> = BTreeMap::new();
        let mut pockets = Vec::new();
        for face in &inside {
            match as_circle(face.exterior()).filter(|circle| {
                face.interiors().is_empty() && 2.0 * circle.radius <= BORES[1] * mill
            }) {
                Some(circle) => {
                    *holes
                        .entry((200.0 * circle.radius).round() as i64)
                        .or_default() += 1
                }
                None => pockets.push(face),
            }
        }

        let mut text = self.heading(drawing);
        let _ = write!(
            text,
            "\n[tools.mill]\ndiameter = {mill}\nnumber = 1\n{CUTTING_DATA}"
        );
        let mut operations = String::new();
        for (number, (diameter, count)) in (2..).zip(
            holes
                .into_iter()
                .map(|(size, count)| (size as f64 / 100.0, count)),
        ) {
            let (kind, tool) = if diameter < BORES[0] * mill {
                ("drill", format!("drill-{diameter}"))
            } else {
                ("bore", "mill".to_owned())
            };
            if kind == "drill" {
                let _ = write!(
                    text,
                    "\n[tools.\"{tool}\"]\ntype = \"drill\"\ndiameter = {diameter}\nnumber = {number}\n{CUTTING_DATA}"
                );
            }
            let [least, most] = [diameter - 0.006, diameter + 0.006].map(short);
            let _ = write!(
                operations,
                "\n[[operations]] # {count} × {diameter} mm\nkind = \"{kind}\"\ntool = \"{tool}\"\ncircles = \"{least}..{most}\"\n# depth =\n"
            );
        }
        operations.extend(pockets.into_iter().map(|face| pocket(face, mill)));
        let profile = "\n[[operations]] # the cut-out, last\nkind = \"profile\"\ntool = \"mill\"\npart = true\ntabs = 4\n# depth =       # the stock's thickness\n";
        Ok(text + &operations + profile)
    }

    fn heading(&self, drawing: &str) -> String {
        let mut text = format!(
            "# Fill in each feed, rpm and depth, and take the # from before it. Then: pocketmill plan THIS_FILE -o part.nc\nversion = 1\ndrawing = {}\n",
            quoted(drawing)
        );
        for name in [
            UNITS.name,
            DPI.name,
            SCALE.name,
            JOIN_TOLERANCE.name,
            "layer",
            "colour",
            "id",
        ] {
            let values: Vec<String> = self
                .entries
                .get(name)
                .iter()
                .flat_map(|entry| &entry.values)
                .map(|value| quoted(value))
                .collect();
            let _ = match &values[..] {
                [] => Ok(()),
                [value] => writeln!(text, "{name} = {value}"),
                _ => writeln!(text, "{name} = [{}]", values.join(", ")),
            };
        }
        text + "\n[machine]\npost = \"grbl\" # or linuxcnc, fanuc\n# stock-box = [X0, Y0, Z0, X1, Y1, Z1]\n"
    }
}

fn pocket(face: &Polygon, mill: f64) -> String {
    let circle = MedialAxis::largest_circle_in(face);
    let size = region::bounds(face).size();
    let largest = largest_tool(circle.radius, false);
    let fit = if largest < mill {
        format!("; it needs a tool of {largest} mm or less")
    } else {
        String::new()
    };
    let [x, y] = circle.centre.map(short);
    let what = format!(
        "a pocket of {} × {} mm{fit}",
        short(size.width),
        short(size.height)
    );
    format!(
        "\n[[operations]] # {what}\n# kind = \"profile\" # if it is a window, to cut round its core\ntool = \"mill\"\npick = [\"{x},{y}\"]\n# depth =\n"
    )
}
