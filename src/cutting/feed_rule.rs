//! The fastest feed that a contact allows.

use super::Edge;
use crate::engagement::Contact;
use crate::setup::Machine;
use crate::support::diagnostic::Diagnostic;
use crate::support::error::Error;
use crate::support::limits::check_range;

/// What holds the feed down.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Limit {
    Load,
    Chip,
    Force,
    Power,
    LinkFeed,
    Ramp,
    Acceleration,
    Deflection,
    Removal,
}

impl Limit {
    /// In the order of the variants.
    pub const NAMES: [&str; 9] = [
        "load",
        "chip",
        "force",
        "power",
        "link_feed",
        "ramp",
        "acceleration",
        "deflection",
        "removal",
    ];
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct FeedRule {
    pub edge: Edge,
    /// The feed of the nominal straight cut, mm/min.
    pub nominal: f64,
    pub fastest: f64,
    /// The most that feed times [`Contact::width`] may be.
    pub load: f64,
    /// The most that feed times [`Contact::chip`] may be.
    pub chip: f64,
    /// That of the nominal cut, mm, where load goes by volume; none where it goes by width alone.
    pub depth: Option<f64>,
    /// That of the nominal cut, mm, where a shallower one may run faster, as far as its chip allows.
    pub faster_under: Option<f64>,
    pub max_force: Option<f64>,
    pub max_power: Option<f64>,
    pub max_deflection: Option<f64>,
    /// mm³/min.
    pub max_removal: Option<f64>,
    /// Radians.
    pub engagement: f64,
}

impl FeedRule {
    /// `engagement` is in radians.
    pub fn new(
        edge: Edge,
        machine: &Machine,
        feed: f64,
        engagement: f64,
        max_chip: Option<f64>,
    ) -> Result<Self, Error> {
        edge.check_limits_of(machine)?;
        let nominal = Contact::straight(engagement);
        let mut chip = feed * nominal.chip();
        if let Some(thickest) = max_chip {
            check_range("max-chip", thickest, 1e-4, 10.0, "mm")?;
            chip = thickest
                / edge
                    .feed_per_tooth(1.0)
                    .ok_or_else(|| Error::parameter("max-chip", "needs flutes and rpm"))?;
        }
        Ok(Self {
            edge,
            nominal: feed,
            fastest: machine.motion(feed).fastest * 60.0,
            load: feed * nominal.width(),
            chip,
            depth: None,
            faster_under: None,
            max_force: machine.max_force,
            max_power: machine.max_power,
            max_deflection: machine.max_deflection,
            max_removal: machine.max_removal.map(|rate| 1000.0 * rate),
            engagement,
        })
    }

    /// For a nominal cut `depth` deep, where a limit hangs on the force.
    pub fn warning_of_straight_flutes(&self, depth: f64) -> Option<Diagnostic> {
        self.max_force.or(self.max_deflection)?;
        self.edge.warning_of_straight_flutes(
            &Contact::straight(self.engagement),
            depth,
            self.nominal,
        )
    }

    /// The rule for a cut `depth` deep whose load goes by width.
    pub fn by_width(self, depth: f64) -> Self {
        let gain = self
            .faster_under
            .map_or(1.0, |nominal| (nominal / depth.max(1e-6)).max(1.0));
        Self {
            load: gain * self.load,
            ..self
        }
    }

    /// The rule for a cut `depth` deep that may remove as much as one that is `nominal` deep.
    pub fn by_volume(self, nominal: f64, depth: f64) -> Self {
        Self {
            load: self.load * nominal / depth.max(1e-6),
            ..self
        }
    }

    /// The rule for a cut whose section is `mean_depth` times its width, and which goes `depth` up the tool.
    pub fn at_depth(self, mean_depth: f64, depth: f64) -> Self {
        let Some(nominal) = self.depth else {
            return self.by_width(mean_depth);
        };
        let nose = self.edge.nose;
        let thinning = nose.lead_at(nominal) / nose.lead_at(depth).max(1e-3);
        Self {
            chip: self.chip * thinning,
            ..self.by_volume(nominal, mean_depth)
        }
    }

    /// The feed at which a rounded end, whose chip is this `share` of the feed per tooth, takes the thickest allowed.
    ///
    /// A nominal cut of no given depth is taken to be `depth` deep.
    pub fn by_rounded_chip(&self, share: f32, depth: f64) -> f64 {
        self.chip
            * self
                .edge
                .nose
                .lead_at(self.depth.unwrap_or(depth))
                .max(1e-3)
            / f64::from(share)
    }

    /// The feed for a level cut `depth` deep.
    pub fn allowed(&self, contact: &Contact, depth: f64) -> (f64, Limit) {
        if contact.is_air() {
            return (self.fastest, Limit::LinkFeed);
        }
        self.within_effort(self.by_size(contact), contact, depth)
    }

    /// The feed for a `contact` in material, before any limit on effort.
    pub fn by_size(&self, contact: &Contact) -> (f64, Limit) {
        let by_size = least(
            (self.load / contact.width(), Limit::Load),
            (self.chip / contact.chip(), Limit::Chip),
        );
        least(by_size, (self.fastest, Limit::LinkFeed))
    }

    /// Whether the depth of a cut can bear on its feed.
    pub fn limits_effort(&self) -> bool {
        self.max_force
            .or(self.max_power)
            .or(self.max_deflection)
            .or(self.max_removal)
            .is_some()
    }

    /// `wanted`, or less where the force, the power, the deflection or the removal rate would pass its limit.
    pub fn within_effort(
        &self,
        wanted: (f64, Limit),
        contact: &Contact,
        depth: f64,
    ) -> (f64, Limit) {
        let by_removal = |most: f64| {
            least(
                wanted,
                (
                    most / (contact.width() * self.edge.radius * depth),
                    Limit::Removal,
                ),
            )
        };
        let wanted = self.max_removal.map_or(wanted, by_removal);
        let limited = self.edge.material.filter(|_| {
            self.max_force
                .or(self.max_power)
                .or(self.max_deflection)
                .is_some()
        });
        let Some((material, effort)) = limited
            .and_then(|material| Some((material, self.edge.effort(contact, depth, wanted.0)?)))
        else {
            return wanted;
        };
        let feed = |most: Option<f64>, now: f64| {
            most.map_or(f64::MAX, |most| {
                wanted.0 * (most / now).powf(material.exponent().recip())
            })
        };
        let limits = [
            (feed(self.max_force, effort.force), Limit::Force),
            (feed(self.max_power, effort.power), Limit::Power),
            (
                feed(self.max_deflection, effort.deflection),
                Limit::Deflection,
            ),
        ];
        limits.into_iter().fold(wanted, least)
    }
}

fn least(a: (f64, Limit), b: (f64, Limit)) -> (f64, Limit) {
    if b.0 < a.0 { b } else { a }
}
