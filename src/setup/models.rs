//! The stock that a model is cut from.

use super::{Origin, Setup, Stock};
use crate::geometry::Outlines;
use crate::geometry::region::{self, difference, grow};
use crate::geometry::solid::{Model, Shadows};
use crate::support::diagnostic::Diagnostic;
use crate::support::error::Error;
use crate::support::limits::check_range;
use crate::support::units::Quantity;

/// A model may stand this far out of its stock, mm: two meshes of one face differ by their facets.
const FACETS: f64 = 0.05;
/// A casting is compared with the model at this many heights.
const HEIGHTS: u32 = 8;

impl Setup {
    /// Gives `models` a stock if there is none, and refuses one that is not inside its stock.
    ///
    /// `outline` is the stock as a drawing gives it, and `top` the highest that the user gives.
    pub(crate) fn stock_models(
        &mut self,
        models: &[&Model],
        outline: Option<&Outlines>,
        top: Option<f64>,
    ) -> Result<(), Error> {
        let margin = self.stock_margin;
        check_range("stock-margin", margin, 0.0, 1000.0, "mm")?;
        if margin > 0.0 && (models.is_empty() || self.stock.is_some()) {
            return Err(Error::parameter(
                "stock-margin",
                "is for a model whose stock is not given",
            ));
        }
        let Some([low, high]) = models
            .iter()
            .map(|model| model.bounds)
            .reduce(|all, more| [all[0].min(more[0]), all[1].max(more[1])])
        else {
            return Ok(());
        };
        let stock = match (self.stock.take(), outline) {
            (Some(stock), _) => stock,
            (None, Some(outline)) => {
                Stock::outline(outline.region("stock")?, top.unwrap_or(high.z + margin))
                    .down_to(low.z)
            }
            (None, None) if (high - low).min_element() < 0.005 => {
                return Err(Error::drawing(
                    "the model is flat, and has no volume".to_owned(),
                ));
            }
            (None, None) => {
                // Nothing has said where the model's Z0 lies, so the tool is touched off on top.
                self.origin.get_or_insert(Origin::At([0.0; 2]));
                let top = (high.z + margin).max(top.unwrap_or(f64::MIN));
                let block = Stock::block(
                    [low.x - margin, low.y - margin, low.z],
                    [high.x + margin, high.y + margin, top],
                );
                self.stock = Some(block);
                return Ok(());
            }
        };
        for model in models {
            check_inside(model, &stock)?;
        }
        self.stock = Some(stock);
        Ok(())
    }
}

fn check_inside(model: &Model, stock: &Stock) -> Result<(), Error> {
    let refusal = |how: Diagnostic| {
        Err(Error::parameter(
            "stock",
            say!("outside_stock", "the model is not inside the stock: ").and(how),
        ))
    };
    let height = |name, z| Quantity::length(name, z).to(3).bare();
    let outline = stock.region()?;
    if model.top() > stock.top + FACETS {
        return refusal(say!(
            "",
            "its top is at Z{}, and the stock's at Z{}",
            height("model", model.top()),
            height("stock", stock.top)
        ));
    }
    if let Some(bottom) = stock
        .bottom
        .filter(|&bottom| model.bottom() < bottom - FACETS)
    {
        return refusal(say!(
            "",
            "its bottom is at Z{}, and the stock's at Z{}",
            height("model", model.bottom()),
            height("stock", bottom)
        ));
    }
    let outline = grow(&outline, FACETS, FACETS / 10.0);
    if stock.mesh().is_none()
        && difference(&region::rectangle(model.footprint()), &outline)
            .0
            .is_empty()
    {
        return Ok(());
    }
    let (shadows, casting) = (Shadows::new(model), stock.mesh().map(Shadows::new));
    for level in 0..if casting.is_some() { HEIGHTS } else { 1 } {
        let z =
            model.bottom() + (model.top() - model.bottom()) * f64::from(level) / f64::from(HEIGHTS);
        let section = match &casting {
            Some(casting) => grow(&casting.above(z), FACETS, FACETS / 10.0),
            None => outline.clone(),
        };
        if let Some(outside) = difference(&shadows.above(z + FACETS), &section).0.first() {
            return refusal(say!(
                "",
                "it stands out at {}, from Z{} up",
                region::point(outside.exterior()[0]),
                height("z", z)
            ));
        }
    }
    Ok(())
}
