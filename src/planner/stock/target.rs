//! The engagement that a pass holds, and how closely its contact is sampled.

use crate::engagement::Contact;
use crate::geometry::Segment;

// Lengths here are in tool radii.

/// Sample spacing on a steered path, while the contact is at its target.
const STEADY_SPACING: f64 = 0.6;
/// The same on any other path, whose contact may swell past the limit and fall back between two samples.
const WARY_SPACING: f64 = 0.08;
/// Sample spacing elsewhere.
const SPACING: f64 = 0.2;
const CLOSE_SPACING: f64 = 0.05;
const TRACED_SPACING: f64 = 0.03;
/// The most that the path turns between samples, radians.
const TURN_SPACING: f64 = 0.3;
/// Samples are added until the load changes by less than this share between neighbours. Finer gives faster feeds.
const LOAD_STEP: f64 = 0.2;
/// Below this share of the nominal load, the link feed is the limit.
const LEAST_LOAD: f64 = 0.1;
const FINEST_SPACING: f64 = 0.025;
/// Under this engagement, in radians, the cusps in the stock are shorter, and the spacings shrink with them.
const FULL_SPACING_FROM: f64 = 0.7;

/// The engagement to hold, as values of [`Contact::lead`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Target {
    /// Close enough to the target to steer from.
    pub near: f64,
    pub reached: f64,
    pub exact: f64,
    /// The most allowed, which leaves room for the error of fitted arcs.
    pub limit: f64,
    /// Of the nominal cut, in tool radii.
    pub width: f64,
    chip: f64,
    spacing: f64,
    steady_spacing: f64,
    finest_spacing: f64,
}

impl Target {
    /// `slack` is the error allowed in `engagement`; both are in radians.
    pub fn new(engagement: f64, slack: f64) -> Self {
        let lead = |excess: f64| -(engagement + excess * slack).cos();
        let nominal = Contact::straight(engagement);
        let (width, chip) = (nominal.width(), nominal.chip());
        let scale = (engagement / FULL_SPACING_FROM).min(1.0);
        Self {
            near: lead(-5.0),
            reached: lead(-0.5),
            exact: lead(0.0),
            limit: lead(1.0),
            width,
            chip,
            spacing: SPACING * scale,
            steady_spacing: WARY_SPACING * scale,
            finest_spacing: FINEST_SPACING * scale,
        }
    }

    /// With fewer samples, for a path on which steering has already followed the contact.
    pub fn steered(self) -> Self {
        Self {
            steady_spacing: STEADY_SPACING,
            ..self
        }
    }

    /// With samples close enough for the peak of the width where the contact passes a corner of the stock.
    pub fn closely(self) -> Self {
        Self {
            spacing: CLOSE_SPACING.min(self.spacing),
            ..self
        }
    }

    /// The same loads, with no limit on the angle.
    pub fn unlimited(self) -> Self {
        Self {
            exact: 2.0,
            limit: 2.0,
            reached: 2.0,
            near: 2.0,
            ..self
        }
    }

    /// With no limit, and samples close enough for a path that breaks through ribs of material at full width.
    pub fn traced(self) -> Self {
        Self {
            spacing: TRACED_SPACING.min(self.spacing),
            ..self.unlimited()
        }
    }

    /// The width of the cut over its chip.
    pub fn rate(&self) -> f64 {
        self.width / self.chip
    }

    /// The share of the nominal load or chip, whichever is more.
    pub fn load(&self, contact: &Contact) -> f64 {
        (contact.width() / self.width)
            .max(contact.chip() / self.chip)
            .max(LEAST_LOAD)
    }

    /// The step from a sample with `contact` to the next on `path`.
    pub fn step(&self, path: &Segment, contact: &Contact, radius: f64) -> f64 {
        let spacing = if contact.lead() >= self.near {
            self.steady_spacing
        } else {
            self.spacing
        };
        (spacing * radius).min(TURN_SPACING / path.curvature.abs())
    }

    /// Whether the feed would gain by a sample between two that are `gap` tool radii apart, or a peak may lie there.
    pub fn is_coarse(&self, contacts: [&Contact; 2], gap: f64) -> bool {
        gap > self.finest_spacing && {
            let loads = [self.load(contacts[0]), self.load(contacts[1])];
            let widths = [contacts[0].width(), contacts[1].width()];
            let (widening, load) = ((widths[0] - widths[1]).abs(), loads[0].max(loads[1]));
            let is_far = |[a, b]: [f64; 2]| (a - b).abs() > LOAD_STEP * a.max(b);
            // A graze opens and closes like a square root, so on a turn its chip and its width peak between samples.
            let grazes =
                load > LEAST_LOAD && !(contacts[0].is_from_side() && contacts[1].is_from_side());
            (loads[0] - loads[1]).abs().max(widening / self.width / 2.0) > LOAD_STEP * load
                || (grazes && (is_far(widths) || is_far(contacts.map(Contact::angle))))
        }
    }
}
