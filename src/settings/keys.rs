//! What a setting is, how one is declared, and how one is found by name.

use super::Settings;
use super::declarations::ALL;
use super::kinds::Form;
use std::any::Any;
use std::marker::PhantomData;

use crate::support::error::Error;

/// What settings can be for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Purpose {
    /// Planning a pocket.
    Plan,
    /// Planning a straight slot.
    Slot,
    /// Comparing the strategies.
    Compare,
    /// Searching for the best way to cut.
    Tune,
    /// Verifying or refeeding a program.
    Verify,
    /// Choosing a feed and a speed.
    Feeds,
    /// Inspecting a drawing.
    Inspect,
}

/// One setting.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Key {
    /// Its name, as a flag without the dashes.
    pub name: &'static str,
    /// What its value looks like; none for a switch.
    pub value: Option<&'static str>,
    /// One line of help.
    pub help: &'static str,
    /// The heading that it is listed under.
    pub group: &'static str,
    /// Whether it may be given more than once.
    pub repeats: bool,
    pub(crate) form: Form,
    pub(crate) scope: Scope,
}

/// How much of a job a setting can differ over.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Scope {
    EachOperation,
    WholeJob,
}

/// The handle by which a setting of kind `K` is read.
pub(crate) struct Setting<K> {
    pub name: &'static str,
    pub kind: PhantomData<K>,
}

impl<K> Clone for Setting<K> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<K> Copy for Setting<K> {}

pub(crate) struct Declaration {
    pub name: &'static str,
    /// The first is the one to show.
    pub hints: &'static [&'static str],
    pub help: &'static str,
    pub group: &'static str,
    pub scope: Scope,
    pub form: Form,
    pub repeats: bool,
    pub purposes: &'static [Purpose],
    /// Hands the value to a builder, if the setting is declared to set something of its type.
    pub apply: fn(&Settings, &mut dyn Any) -> Result<(), Error>,
}

/// Declares settings, group by group. Each has:
///
/// - its help, as a doc comment;
/// - the constant to read it by, and its name;
/// - its kind of value, and after `as` what stands for the value in the help, if not the kind's own word;
/// - after `for`, the commands that take it;
/// - after `sets`, the builders' methods that take its value. Without any, it is read where it is needed.
macro_rules! declare {
    ($($group:literal, for $scope:ident {$(
        $(#[doc = $help:literal])+
        $handle:ident = $name:literal: $kind:ty $(as $hint:literal)?, for [$($purpose:ident),+] $(, sets [$($method:expr),+])?;
    )+})+) => {
        $($(pub(crate) const $handle: Setting<$kind> = Setting { name: $name, kind: std::marker::PhantomData };)+)+

        pub(crate) const DECLARATIONS: &[Declaration] = &[$($(Declaration {
            name: $handle.name,
            hints: &[$($hint,)? <$kind as Kind>::HINT],
            help: concat!($($help),+),
            group: $group,
            scope: Scope::$scope,
            form: <$kind as Kind>::FORM,
            repeats: <$kind as Kind>::REPEATS,
            purposes: &[$(Purpose::$purpose),+],
            apply: |_settings, _slot| {
                $($(_settings.apply($handle, _slot, $method)?;)+)?
                Ok(())
            },
        },)+)+];
    };
}

pub(crate) use declare;

impl Declaration {
    pub fn key(&self) -> Key {
        let Self {
            name,
            group,
            repeats,
            form,
            scope,
            ..
        } = *self;
        let value = (form != Form::Switch).then(|| self.hints[0].trim_end_matches('|'));
        Key {
            name,
            value,
            help: self.help.trim_start(),
            group,
            repeats,
            form,
            scope,
        }
    }
}

impl Key {
    /// The settings that serve `purpose`, in the order of their help.
    pub fn all(purpose: Purpose) -> impl Iterator<Item = Self> + Clone {
        ALL.iter()
            .copied()
            .filter(move |declared| declared.purposes.contains(&purpose))
            .map(Declaration::key)
    }

    /// Whether it holds for a whole job, and cannot differ between operations.
    pub fn is_for_whole_job(&self) -> bool {
        self.scope == Scope::WholeJob
    }

    /// Those of a plan, and the limits that a job is tuned within.
    pub(crate) fn of_job_files() -> impl Iterator<Item = Self> + Clone {
        let is_wanted = |declared: &&Declaration| {
            declared.purposes.contains(&Purpose::Plan)
                || (declared.purposes.contains(&Purpose::Tune) && declared.form != Form::Numbers)
        };
        ALL.iter().copied().filter(is_wanted).map(Declaration::key)
    }

    /// The setting `name` among `keys`, in which `_` may stand for `-`. The error suggests the nearest setting or `other` name.
    pub(crate) fn find(
        name: &str,
        keys: impl Iterator<Item = Self> + Clone,
        other: &[&'static str],
    ) -> Result<Self, Error> {
        let wanted = name.replace('_', "-").replace("color", "colour");
        keys.clone().find(|key| key.name == wanted).ok_or_else(|| {
            let likeness = |known: &str| {
                strsim::normalized_damerau_levenshtein(known, &wanted)
                    + strsim::jaro_winkler(known, &wanted)
            };
            let known = keys.map(|key| key.name).chain(other.iter().copied());
            let nearest = known
                .max_by(|a, b| likeness(a).total_cmp(&likeness(b)))
                .filter(|known| likeness(known) > 1.0);
            Error::parameter(
                name,
                nearest.map_or("unknown key".to_owned(), |known| {
                    format!("unknown key; did you mean `{known}`?")
                }),
            )
        })
    }
}
