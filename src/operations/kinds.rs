//! The list of kinds. To add one, give it a folder, and name it here.

use super::{Kind, Operation, Shop, bore, drill, face, finish, pocket, profile, roughing, surface};
use crate::engagement::Engagement;
use crate::job::Recipe;
use crate::support::error::Error;
use kurbo::Vec2;

choices! {
    /// What an operation does with its outlines.
    OperationKind {
        /// Clears all that they enclose, or roughs a model.
        #[default]
        Pocket = "pocket",
        /// Cuts along them: outside a part, and otherwise inside.
        Profile = "profile",
        /// Drills at circles or points.
        Drill = "drill",
        /// Mills round holes on a helix.
        Bore = "bore",
        /// Takes the top off the stock.
        Face = "face",
        /// Takes the walls and the floor of a roughed pocket to size.
        Finish = "finish",
        /// Finishes a model's slopes with a ball or a bull nose.
        Surface = "surface",
    }
}

/// The settings of each kind that has any. A builder's methods come in any order, so it holds them all.
#[derive(Clone, Debug, Default)]
pub(crate) struct OwnSettings {
    pub roughing: roughing::Settings,
    pub profile: profile::Settings,
    pub drill: drill::Settings,
    pub surface: surface::Settings,
}

impl OwnSettings {
    /// Moves the places that they name.
    pub fn shift(&mut self, by: Vec2) {
        self.drill
            .points
            .iter_mut()
            .chain(&mut self.profile.tab_points)
            .for_each(|point| *point += by);
    }
}

/// The same by name.
#[cfg(feature = "files")]
pub(crate) mod flags {
    use super::{drill, profile, roughing, surface};
    pub(crate) use drill::flags::{AT, PREDRILL, PREDRILL_FEED, PREDRILL_RPM};
    pub(crate) use profile::flags::{TAB_SPACING, TABS};
    pub(crate) use surface::flags::SCALLOP;

    pub(crate) const OF_EACH_KIND: &[&[crate::settings::Declaration]] = &[
        roughing::flags::DECLARATIONS,
        profile::flags::DECLARATIONS,
        drill::flags::DECLARATIONS,
        surface::flags::DECLARATIONS,
    ];
}

impl OperationKind {
    /// That of the nominal cut, where the user has `given` one or none for a tool of this `diameter`.
    pub(crate) fn engagement(self, given: Option<Engagement>, diameter: f64) -> Engagement {
        match (self, given) {
            (Self::Face, None) => Engagement::Stepover(face::STEPOVER * diameter),
            // The stepover spaces the passes, and says nothing of what the tool can take.
            (Self::Surface, Some(Engagement::Stepover(_))) => Engagement::default(),
            _ => given.unwrap_or_default(),
        }
    }
}

impl Operation {
    pub(super) fn nominal_engagement(&self) -> Engagement {
        self.kind
            .engagement(self.cut.engagement, self.tool.diameter)
    }
    /// Its own type, which has changed the usual `recipe` to suit itself.
    pub(super) fn typed(&self, recipe: &mut Recipe, shop: Shop) -> Result<Box<dyn Kind>, Error> {
        drill::refuse_stray_points(self)?;
        Ok(match (self.kind, &self.model) {
            (OperationKind::Pocket, Some(model)) => {
                Box::new(roughing::Roughing::new(model, self, recipe, shop)?)
            }
            (OperationKind::Surface, _) => Box::new(surface::Surfacing::new(self, recipe, shop)?),
            (OperationKind::Face, _) => face::new(self, recipe, shop)?,
            (_, Some(_)) => {
                return Err(Error::parameter(
                    "kind",
                    "is for drawings; a model takes pocket, face or surface",
                ));
            }
            (OperationKind::Pocket, _) => Box::new(pocket::Pocket::new(self, recipe, shop)?),
            (OperationKind::Profile, _) => Box::new(profile::Profile::new(self, recipe, shop)?),
            (OperationKind::Drill, _) => Box::new(drill::Drilling::new(self, recipe, shop)?),
            (OperationKind::Bore, _) => Box::new(bore::Boring::new(self, recipe, shop)?),
            (OperationKind::Finish, _) => Box::new(finish::new(self, recipe, shop)?),
        })
    }

    /// What the report calls it.
    pub(crate) fn kind_name(&self) -> &'static str {
        if self.kind == OperationKind::Pocket && self.model.is_some() {
            "model"
        } else {
            self.kind.name()
        }
    }

    /// What it comes to after the `earlier` ones.
    pub(crate) fn after(self, earlier: &[Self]) -> Vec<Self> {
        match self.kind {
            OperationKind::Finish if self.model.is_none() => {
                finish::of_what_is_roughed(earlier, self)
            }
            OperationKind::Profile => vec![finish::second_profile(earlier, self)],
            _ => vec![self],
        }
    }
}
