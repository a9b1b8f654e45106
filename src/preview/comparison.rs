//! The strategies on one sheet, in one colour scale.

use super::map::ColourScale;
use super::sheet::{FAINT, INK, Outline, Sheet, View, WIDTH};
use super::{Preview, map};
use crate::tasks::compare::Comparison;
use kurbo::{Point, Rect};

impl Comparison {
    /// Each strategy's path, coloured on one scale, above the table of figures.
    pub fn svg(&self, preview: &Preview) -> String {
        let mut sheet = Sheet::new();
        let top = sheet.heading(
            preview.title.as_deref(),
            "The same pocket, tool and nominal stepover by each strategy",
        ) + 22.0;
        let (scale, width) = (
            ColourScale::up_to(180.0),
            (WIDTH - 30.0) / self.contenders.len() as f64,
        );
        let mut last: Option<View> = None;
        for row in [&self.contenders, &self.variants] {
            let top = last.map_or(top, |view| view.bottom() + 30.0);
            for (index, contender) in row.iter().enumerate() {
                let space = Rect::from_origin_size(
                    (20.0 + width * index as f64, top),
                    (width - 10.0, 420.0),
                );
                sheet.aligned(
                    Point::new(space.center().x, top - 7.0),
                    contender.name,
                    "middle",
                    INK,
                );
                last = Some(map::draw(
                    &mut sheet,
                    &contender.plan.outcome,
                    space,
                    scale,
                    preview.medial_axis,
                ));
            }
        }
        let fixtures = self
            .contenders
            .iter()
            .any(|contender| !contender.plan.outcome.scene.fixtures.is_empty());
        let shown = map::Shown {
            medial_axis: preview.medial_axis,
            faults: false,
            fixtures,
        };
        let mut y = last.map_or(top, |view| {
            map::legend(&mut sheet, &view, scale, view.bottom() + 18.0, shown)
        });
        for row in self.table() {
            y += 24.0;
            sheet.text(Point::new(20.0, y), &row[0]);
            for (cell, right) in row[1..]
                .iter()
                .zip([240.0, 380.0, 610.0, 790.0, WIDTH - 20.0])
            {
                sheet.aligned(Point::new(right, y), cell, "end", INK);
            }
            sheet.stroke(
                Outline::through([20.0, WIDTH - 20.0].map(|x| Point::new(x, y + 7.0))),
                FAINT,
                0.5,
            );
        }
        sheet.finish(y + 10.0)
    }
}
