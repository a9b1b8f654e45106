//! What the operator must know before starting a program, in words that its header and the setup sheet share.

use crate::geometry::region;
use crate::program::gcode::Units;
use crate::simulator::simulation::Scene;
use kurbo::Rect;

/// Places within this of each other, mm, are the same.
const SAME_PLACE: f64 = 1e-3;

pub(crate) struct Briefing<'a> {
    pub scene: &'a Scene,
    pub units: Units,
}

impl Briefing<'_> {
    /// With its unit.
    pub fn length(&self, length: f64) -> String {
        format!("{} {}", self.figure(length), self.units.name())
    }

    fn figure(&self, length: f64) -> f64 {
        let steps = if self.units == Units::Inches {
            1e4
        } else {
            1e3
        };
        (length / self.units.millimetres() * steps).round() / steps + 0.0
    }

    pub fn span(&self, axis: char, from: f64, to: f64) -> String {
        format!("{axis} {} to {}", self.figure(from), self.figure(to))
    }

    pub fn sides(&self, area: Rect) -> String {
        format!(
            "{}, {}",
            self.span('X', area.x0, area.x1),
            self.span('Y', area.y0, area.y1)
        )
    }

    /// The stock's sides, and its height.
    pub fn stock(&self) -> [String; 2] {
        let Scene {
            extent,
            bottom,
            top,
            ..
        } = self.scene;
        let sides = match extent {
            Some(extent) => self.sides(region::bounds(extent)),
            None => "beyond the cut on every side".to_owned(),
        };
        let height = match bottom {
            Some(bottom) => self.span('Z', *bottom, *top),
            None => format!("top at Z {}", self.figure(*top)),
        };
        [sides, height]
    }

    /// Where X0 and Y0 are, and where Z0 is.
    pub fn zero(&self) -> [String; 2] {
        [
            format!("X0 Y0 {}", self.zero_in_plan()),
            format!("Z0 {}", self.zero_in_height()),
        ]
    }

    fn zero_in_plan(&self) -> String {
        let Some(stock) = self.scene.extent.as_ref().map(region::bounds) else {
            let [x, y, _] = self
                .scene
                .placement
                .shift
                .to_array()
                .map(|shift| self.figure(-shift));
            return format!("at X {x}, Y {y} of the drawing");
        };
        if stock.origin().to_vec2().length() < SAME_PLACE {
            "at the lower left corner of the stock".to_owned()
        } else if stock.center().to_vec2().length() < SAME_PLACE {
            "at the centre of the stock".to_owned()
        } else {
            format!(
                "at X {:+}, Y {:+} from lower left of the stock",
                self.figure(-stock.x0),
                self.figure(-stock.y0)
            )
        }
    }

    fn zero_in_height(&self) -> String {
        let Scene { top, bottom, .. } = *self.scene;
        if top.abs() < SAME_PLACE {
            "on top of the stock".to_owned()
        } else if bottom.is_some_and(|bottom| bottom.abs() < SAME_PLACE) {
            "at the bottom of the stock".to_owned()
        } else {
            format!(
                "{} {} the top of the stock",
                self.length(top.abs()),
                if top > 0.0 { "below" } else { "above" }
            )
        }
    }
}
