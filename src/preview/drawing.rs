//! A drawing as it was understood, with its faults marked.

use super::Preview;
use super::sheet::{ALARM, BLUE, INK, Outline, PART, Sheet, View, WIDTH};
use crate::geometry::region;
use crate::import::drawing::Drawing;
use crate::support::units::Units;
use kurbo::{Point, Rect};

const WARNING: &str = "#b26a00";
const FACE: &str = "#1a7f37";
const MOST_LISTED: usize = 20;

impl Drawing {
    /// The pockets with the largest tool that fits each, every face by number, loose lines, and each fault and warning by number.
    pub fn svg(&self, preview: &Preview) -> String {
        let (mut sheet, inspection, size) = (Sheet::new(), self.inspect(), self.bounds().size());
        let summary = format!(
            "{}, {} · {:.3} × {:.3} mm",
            inspection.format, inspection.units, size.width, size.height
        );
        let top = sheet.heading(preview.title.as_deref(), &summary);
        let view = View::fit(
            self.bounds(),
            Rect::new(20.0, top, WIDTH - 20.0, top + 640.0),
        );
        sheet.block(view.frame, PART);
        sheet.fill(view.outline(self.chosen_region()), "#fff");
        let mut rings = Outline::default();
        self.rings()
            .for_each(|ring| rings.add(ring.coords().map(|&at| view.place(region::point(at)))));
        sheet.stroke(rings, INK, 1.3);
        let mut loose = Outline::default();
        self.loose()
            .for_each(|stroke| loose.add(stroke.iter().map(|&point| view.place(point))));
        sheet.stroke(loose, WARNING, 1.5);
        let at = |[x, y]: [f64; 2]| view.place(Point::new(x, y));
        for pocket in &inspection.pockets {
            sheet.ring(
                at(pocket.centre),
                pocket.largest_tool_mm / 2.0 * view.zoom,
                BLUE,
            );
            sheet.aligned(
                at(pocket.centre) + (0.0, 20.0),
                &format!("Ø {}", pocket.largest_tool_mm),
                "middle",
                BLUE,
            );
        }
        for (number, face) in (1..).zip(&inspection.faces) {
            sheet.ring(at(face.pick), 1.5, FACE);
            sheet.aligned(
                at(face.pick) + (5.0, -5.0),
                &number.to_string(),
                "start",
                FACE,
            );
        }
        let mut y = view.bottom() + 22.0;
        sheet.scale_bar(&view, Point::new(WIDTH - 20.0, y), Units::Millimetres);
        sheet.aligned(
            Point::new(20.0, y),
            "White is cut. Ø is the largest tool that fits, mm.",
            "start",
            BLUE,
        );
        y += 14.0;
        for (number, face) in (1..=MOST_LISTED).zip(&inspection.faces) {
            y += 18.0;
            sheet.aligned(
                Point::new(20.0, y),
                &format!("Face {number}: {face}"),
                "start",
                FACE,
            );
        }
        let remarks = inspection
            .faults
            .iter()
            .map(|fault| (fault, ALARM))
            .chain(inspection.warnings.iter().map(|warning| (warning, WARNING)));
        for (number, (remark, colour)) in (1..).zip(remarks) {
            if let Some(point) = remark.at.map(at) {
                sheet.ring(point, 9.0, colour);
                sheet.aligned(point + (11.0, -8.0), &number.to_string(), "start", colour);
            }
            if number <= MOST_LISTED {
                y += 18.0;
                sheet.aligned(
                    Point::new(20.0, y),
                    &format!("{number}. {}", remark.message),
                    "start",
                    colour,
                );
            }
        }
        sheet.finish(y + 6.0)
    }
}
