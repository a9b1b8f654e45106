//! The fastest feed that a contact allows.

use super::Edge;
use crate::engagement::Contact;
use crate::setup::Machine;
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
}

impl Limit {
    /// In the order of the variants.
    pub const NAMES: [&str; 7] = ["load", "chip", "force", "power", "link_feed", "ramp", "acceleration"];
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
    pub max_force: Option<f64>,
    pub max_power: Option<f64>,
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
        if edge.material.is_none() {
            machine.check_needs_no_material()?;
        }
        let nominal = Contact::straight(engagement);
        let mut chip = feed * nominal.chip();
        if let Some(thickest) = max_chip {
            check_range("max-chip", thickest, 1e-4, 10.0, "mm")?;
            chip = thickest
                / edge.feed_per_tooth(1.0).ok_or_else(|| Error::parameter("max-chip", "needs flutes and rpm"))?;
        }
        let (max_force, max_power, fastest) =
            (machine.max_force, machine.max_power, machine.motion(feed).fastest * 60.0);
        Ok(Self { edge, nominal: feed, fastest, load: feed * nominal.width(), chip, depth: None, max_force, max_power })
    }

    /// The rule for a cut whose section is `mean_depth` times its width, and which goes `depth` up the tool.
    pub fn at_depth(self, mean_depth: f64, depth: f64) -> Self {
        let Some(nominal) = self.depth else { return self };
        let nose = self.edge.nose;
        let thinning = nose.lead_at(nominal) / nose.lead_at(depth).max(1e-3);
        Self { load: self.load * nominal / mean_depth.max(1e-6), chip: self.chip * thinning, ..self }
    }

    /// The feed for a level cut `depth` deep.
    pub fn allowed(&self, contact: &Contact, depth: f64) -> (f64, Limit) {
        if contact.is_air() {
            return (self.fastest, Limit::LinkFeed);
        }
        let by_size = least((self.load / contact.width(), Limit::Load), (self.chip / contact.chip(), Limit::Chip));
        self.within_effort(least(by_size, (self.fastest, Limit::LinkFeed)), contact, depth)
    }

    /// Whether the depth of a cut can bear on its feed.
    pub fn limits_effort(&self) -> bool {
        self.max_force.is_some() || self.max_power.is_some()
    }

    /// `wanted`, or less where the force or the power would pass its limit.
    pub fn within_effort(&self, wanted: (f64, Limit), contact: &Contact, depth: f64) -> (f64, Limit) {
        let limited = self.edge.material.filter(|_| self.limits_effort());
        let Some((material, effort)) =
            limited.and_then(|material| Some((material, self.edge.effort(contact, depth, wanted.0)?)))
        else {
            return wanted;
        };
        let feed = |most: Option<f64>, now: f64| {
            most.map_or(f64::MAX, |most| wanted.0 * (most / now).powf(material.exponent().recip()))
        };
        least(
            wanted,
            least(
                (feed(self.max_force, effort.force), Limit::Force),
                (feed(self.max_power, effort.power), Limit::Power),
            ),
        )
    }
}

fn least(a: (f64, Limit), b: (f64, Limit)) -> (f64, Limit) {
    if b.0 < a.0 { b } else { a }
}
