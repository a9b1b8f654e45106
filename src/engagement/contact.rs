//! The part of the tool's leading half circle that is in material.

/// More separate spans than this are joined, which can only overstate the contact.
const MOST_SPANS: usize = 3;

/// Arcs of the leading half circle, each held as its span across the direction of travel
/// in tool radii: -1 is the right-hand side and 1 the left. Spans run from right to left.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Contact {
    spans: [[f32; 2]; MOST_SPANS],
    count: u8,
}

impl Contact {
    pub const AIR: Self = Self {
        spans: [[0.0; 2]; MOST_SPANS],
        count: 0,
    };

    /// A straight cut that engages `angle` radians from the right-hand side.
    pub fn straight(angle: f64) -> Self {
        Self::from_side(-angle.cos())
    }

    /// One span, from the right-hand side to `left`.
    pub fn from_side(left: f64) -> Self {
        let left = left.min(1.0) as f32;
        if left > -1.0 {
            Self {
                spans: [[-1.0, left], [0.0; 2], [0.0; 2]],
                count: 1,
            }
        } else {
            Self::AIR
        }
    }

    /// Adds a span to the left of the others.
    pub fn push(&mut self, right: f64, left: f64) {
        let (span, count) = (
            [right.max(-1.0) as f32, left.min(1.0) as f32],
            usize::from(self.count),
        );
        if span[1] <= span[0] {
            return;
        }
        if count == MOST_SPANS || (count > 0 && self.spans[count - 1][1] >= span[0]) {
            self.spans[count - 1][1] = self.spans[count - 1][1].max(span[1]);
        } else {
            self.spans[count] = span;
            self.count += 1;
        }
    }

    pub fn spans(&self) -> impl DoubleEndedIterator<Item = (f64, f64)> {
        self.spans[..usize::from(self.count)]
            .iter()
            .map(|span| (f64::from(span[0]), f64::from(span[1])))
    }

    /// The spans for which `keep` holds.
    pub fn filtered(&self, keep: impl Fn(f64, f64) -> bool) -> Self {
        let mut kept = Self::AIR;
        self.spans()
            .filter(|span| keep(span.0, span.1))
            .for_each(|(right, left)| kept.push(right, left));
        kept
    }

    /// Each span grown at both ends by about `angle` round the rim.
    pub fn widened(&self, angle: f64) -> Self {
        let (mut wider, more) = (Self::AIR, |across: f64| {
            angle * (1.0 - across * across).sqrt()
        });
        self.spans()
            .for_each(|(right, left)| wider.push(right - more(right), left + more(left)));
        wider
    }

    pub fn mirrored(&self) -> Self {
        let mut image = Self::AIR;
        self.spans()
            .rev()
            .for_each(|(right, left)| image.push(-left, -right));
        image
    }

    pub fn is_air(&self) -> bool {
        self.count == 0
    }

    /// Whether there is no span but one from the right-hand side.
    pub fn is_from_side(&self) -> bool {
        self.spans().all(|span| span.0 == -1.0)
    }

    /// How far left the material reaches; -1 in air.
    pub fn lead(&self) -> f64 {
        self.spans().next_back().map_or(-1.0, |span| span.1)
    }

    /// The engagement angle, radians.
    pub fn angle(&self) -> f64 {
        self.spans().fold(0.0, |angle, (right, left)| {
            angle + left.asin() - right.asin()
        })
    }

    /// Area removed per unit of travel, in tool radii.
    pub fn width(&self) -> f64 {
        self.spans()
            .fold(0.0, |width, (right, left)| width + left - right)
    }

    /// The thickest chip, as a share of the feed per tooth.
    pub fn chip(&self) -> f64 {
        let nearest_ahead = self
            .spans()
            .map(|(right, left)| 0f64.clamp(right, left).abs())
            .fold(1.0, f64::min);
        (1.0 - nearest_ahead * nearest_ahead).sqrt()
    }

    /// Whether the material is mostly on the right, which is climb milling with M3.
    pub fn is_climb(&self) -> bool {
        self.spans()
            .map(|(right, left)| left * left - right * right)
            .sum::<f64>()
            <= 0.0
    }
}
