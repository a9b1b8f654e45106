//! The shape of a tool's cutting end.

/// A solid of revolution with its tip at the origin: flat out to `flat`, rising from there to `radius`, and upright above.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Nose {
    pub radius: f64,
    pub flat: f64,
    /// How much a cone rises for each unit of radius; none for a round corner.
    pub slope: Option<f64>,
}

impl Nose {
    pub fn is_flat(&self) -> bool {
        self.flat == self.radius
    }

    /// Whether it is a bull nose or a ball.
    pub fn is_rounded(&self) -> bool {
        self.slope.is_none() && !self.is_flat()
    }

    /// How far above the tip it reaches its full radius.
    pub fn height(&self) -> f64 {
        (self.radius - self.flat) * self.slope.unwrap_or(1.0)
    }

    pub fn radius_at(&self, height: f64) -> f64 {
        let (whole, height) = (self.height(), height.max(0.0));
        match self.slope {
            _ if height >= whole => self.radius,
            Some(slope) => self.flat + height / slope,
            None => self.flat + (height * (2.0 * whole - height)).sqrt(),
        }
    }

    /// The sine of the edge's lead angle at `height`: the share of the feed that makes the chip there.
    pub fn lead_at(&self, height: f64) -> f64 {
        match self.slope {
            _ if height >= self.height() => 1.0,
            Some(slope) => slope / slope.hypot(1.0),
            None => (self.radius_at(height) - self.flat) / self.height(),
        }
    }

    /// The distance to a point `off_axis` from its axis and `height` above its tip; negative inside.
    ///
    /// Beyond the edges of a cone it may be understated.
    pub fn distance(&self, off_axis: f64, height: f64) -> f64 {
        let out = off_axis - self.flat;
        if let Some(slope) = self.slope {
            return (off_axis - self.radius)
                .max(-height)
                .max((out * slope - height) / (slope * slope + 1.0).sqrt());
        }
        let below = self.height() - height;
        let to_core = if out > 0.0 && below > 0.0 {
            (out * out + below * below).sqrt()
        } else {
            out.max(below)
        };
        to_core - self.height()
    }
}
