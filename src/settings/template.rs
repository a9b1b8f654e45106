//! Writes a job file for the part in a drawing, with its depths and cutting data left to fill in.

use super::declarations::{DPI, JOIN_TOLERANCE, SCALE, TOOL, UNITS};
use super::drawings::Notes;
use super::units::Role;
use super::{JobTable, Settings, Source};
use crate::geometry::{MedialAxis, Polygon, as_circle, region};
use crate::job::largest_tool;
use crate::support::error::Error;
use std::collections::BTreeMap;

/// The end mill to write the job for, where the user names none, mm.
const USUAL_TOOL: f64 = 6.0;
/// A round hole under the first of these many diameters of the end mill is drilled, and one up to the second is bored.
const BORES: [f64; 2] = [1.05, 2.0];
const HEADING: &str = "# Fill in each feed, rpm and depth, and take the # from before it. Then: pocketmill plan THIS_FILE -o part.nc\n";
const CUTTING_DATA: &str = "\n# feed =        # mm/min\n# rpm =";
const DEPTH: &str = "\n# depth =";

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

        let blank = JobTable::default;
        let mut tools = vec![(
            "mill".to_owned(),
            blank()
                .set("diameter", mill)
                .set("number", 1)
                .remark(CUTTING_DATA),
        )];
        let mut operations = Vec::new();
        for (number, (size, count)) in (2..).zip(holes) {
            let diameter = size as f64 / 100.0;
            let operation = if diameter < BORES[0] * mill {
                let name = format!("drill-{diameter}");
                let drill = blank()
                    .set("type", "drill")
                    .set("diameter", diameter)
                    .set("number", number);
                tools.push((name.clone(), drill.remark(CUTTING_DATA)));
                blank().set("kind", "drill").set("tool", name)
            } else {
                blank().set("kind", "bore").set("tool", "mill")
            };
            let [least, most] = [diameter - 0.006, diameter + 0.006].map(short);
            operations.push(
                operation
                    .set("circles", format!("{least}..{most}"))
                    .remark(DEPTH)
                    .titled(&format!("{count} × {diameter} mm")),
            );
        }
        operations.extend(pockets.into_iter().map(|face| pocket(face, mill)));
        let profile = blank()
            .set("kind", "profile")
            .set("tool", "mill")
            .set("part", true)
            .set("tabs", 4);
        operations.push(
            profile
                .remark(&format!("{DEPTH}       # the stock's thickness"))
                .titled("the cut-out, last"),
        );
        let machine = blank()
            .set("post", "grbl")
            .remark(" # or linuxcnc, fanuc\n# stock-box = [X0, Y0, Z0, X1, Y1, Z1]");
        Ok(HEADING.to_owned()
            + &self
                .way_of_reading(drawing)
                .into_job(machine, tools, operations))
    }

    fn way_of_reading(&self, drawing: &str) -> JobTable {
        let mut top = JobTable::default().set("drawing", drawing);
        for name in [
            UNITS.name,
            DPI.name,
            SCALE.name,
            JOIN_TOLERANCE.name,
            "layer",
            "colour",
            "id",
        ] {
            top = match self.entries.get(name).map(|entry| &entry.values[..]) {
                None | Some([]) => top,
                Some([value]) => top.set(name, value),
                Some(values) => top.list(name, values),
            };
        }
        top
    }
}

fn pocket(face: &Polygon, mill: f64) -> JobTable {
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
    let window =
        format!("{DEPTH}\n# kind = \"profile\" # if it is a window, to cut round its core");
    JobTable::default()
        .set("tool", "mill")
        .list("pick", &[format!("{x},{y}")])
        .remark(&window)
        .titled(&what)
}
