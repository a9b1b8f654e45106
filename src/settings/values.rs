//! Reads settings as the kinds of value that they hold, and hands them to builders.

use super::Settings;
use super::declarations::{ALL, RIVALS};
use super::keys::Setting;
use super::kinds::{Kind, Many, Text};
use crate::support::diagnostic::Diagnostic;
use crate::support::error::Error;
use std::any::Any;
use std::path::PathBuf;

impl Settings {
    pub(super) fn fault(&self, name: &str, problem: impl Into<Diagnostic>) -> Error {
        let origin = self
            .entries
            .get(name)
            .and_then(|entry| entry.origin.as_deref());
        Error::parameter(name, problem).placed(origin.unwrap_or_default())
    }

    pub(super) fn check_rivals(&self) -> Result<(), Error> {
        let clash = RIVALS
            .iter()
            .find(|(a, b)| self.entries.contains_key(a) && self.entries.contains_key(b));
        clash.map_or(Ok(()), |(a, b)| {
            Err(self.fault(b, format!("is another way to give {a}; give only one")))
        })
    }

    pub(super) fn has<K>(&self, setting: Setting<K>) -> bool {
        self.text(setting).is_some()
    }

    /// The value as it was written.
    pub(super) fn text<K>(&self, setting: Setting<K>) -> Option<&str> {
        self.entries
            .get(setting.name)?
            .values
            .first()
            .map(String::as_str)
    }

    pub(super) fn path(&self, setting: Setting<Text>) -> Option<PathBuf> {
        Some(
            self.entries
                .get(setting.name)?
                .folder
                .join(self.text(setting)?),
        )
    }

    pub(super) fn paths(&self, setting: Setting<Many<Text>>) -> Vec<PathBuf> {
        let entry = self.entries.get(setting.name);
        entry
            .into_iter()
            .flat_map(|entry| entry.values.iter().map(|name| entry.folder.join(name)))
            .collect()
    }

    pub(super) fn all<K: Kind>(&self, setting: Setting<K>) -> Result<Vec<K::Value>, Error> {
        let texts = self
            .entries
            .get(setting.name)
            .into_iter()
            .flat_map(|entry| &entry.values);
        texts
            .map(|text| K::parse(text).map_err(|problem| self.fault(setting.name, problem)))
            .collect()
    }

    pub(super) fn get<K: Kind>(&self, setting: Setting<K>) -> Result<Option<K::Value>, Error> {
        Ok(self.all(setting)?.pop())
    }

    pub(super) fn required<K: Kind>(&self, setting: Setting<K>) -> Result<K::Value, Error> {
        self.get(setting)?.ok_or_else(|| missing(setting.name))
    }

    /// `builder`, once each setting that is declared to set something of its type has done so.
    pub(super) fn applied<B: 'static>(&self, builder: B) -> Result<B, Error> {
        let mut slot = Some(builder);
        for declaration in ALL
            .iter()
            .filter(|declared| self.entries.contains_key(declared.name))
        {
            (declaration.apply)(self, &mut slot)?;
        }
        slot.ok_or_else(|| Error::Internal("a setting lost its builder".to_owned()))
    }

    /// Calls `method` with each value of `setting`, if `slot` holds the builder that the method is for.
    pub(crate) fn apply<K: Kind, B: 'static>(
        &self,
        setting: Setting<K>,
        slot: &mut dyn Any,
        method: fn(B, K::Value) -> B,
    ) -> Result<(), Error> {
        if let Some(slot) = slot.downcast_mut::<Option<B>>() {
            let values = self.all(setting)?;
            *slot = slot
                .take()
                .map(|builder| values.into_iter().fold(builder, method));
        }
        Ok(())
    }
}

pub(super) fn missing(name: &str) -> Error {
    let rival = RIVALS.iter().find(|&&(first, _)| first == name);
    let other = rival.map_or(String::new(), |(_, second)| format!(" (or {second})"));
    Error::parameter(
        name,
        format!("must be given{other}, since no default is safe"),
    )
}

/// Calls a builder's method only if there is a value for it.
pub(super) trait With: Sized {
    fn with<T>(self, value: Option<T>, method: impl FnOnce(Self, T) -> Self) -> Self {
        match value {
            Some(value) => method(self, value),
            None => self,
        }
    }
}

impl<T> With for T {}
