//! Reads the drawings that settings name.

use super::declarations::*;
use super::keys::Setting;
use super::kinds::{Many, Text};
use super::{Settings, Source};
use crate::geometry::Outlines;
use crate::geometry::region;
use crate::import::drawing::Reader;
use crate::setup::{Fixture, Setup};
use crate::support::error::Error;

impl Settings {
    /// The drawing reader that the settings describe.
    ///
    /// # Errors
    /// If a setting is bad, as for each of these methods.
    pub fn reader(&self) -> Result<Reader, Error> {
        self.reader_of(LAYER)
    }

    fn reader_of(&self, layers: Setting<Many<Text>>) -> Result<Reader, Error> {
        Ok(self.all(layers)?.into_iter().fold(self.applied(Reader::new())?, Reader::layer))
    }

    /// What is to be cut in `source`. The drawing's warnings are added to `notes`.
    pub(super) fn pocket(&self, source: &Source, notes: &mut Vec<String>) -> Result<Outlines, Error> {
        // Layers that hold the stock or a fixture hold no pocket.
        let mut others = if self.has(STOCK) || self.stock.is_some() { Vec::new() } else { self.all(STOCK_LAYER)? };
        for fixture in self.fixtures.iter().chain([self]).filter(|fixture| !fixture.has(FIXTURE)) {
            others.extend(fixture.all(FIXTURE_LAYER)?);
        }
        self.load(source, &others.into_iter().fold(self.reader()?, Reader::without_layer), notes)
    }

    /// The stock and the fixtures. A fixture that names only a layer is in the drawing of `pocket`.
    pub(super) fn setup(&self, pocket: Option<&Source>, notes: &mut Vec<String>) -> Result<Setup, Error> {
        let mut setup = self.applied(Setup::new())?;
        for settings in self.fixtures.iter().chain([self]) {
            let mut sources: Vec<Source> = settings.paths(FIXTURE).into_iter().map(Source::File).collect();
            if sources.is_empty() && settings.has(FIXTURE_LAYER) {
                let drawing = pocket.filter(|source| !matches!(source, Source::Region(_)));
                sources.push(
                    drawing.ok_or_else(|| settings.fault(FIXTURE_LAYER.name, "needs a drawing: give fixture"))?.clone(),
                );
            }
            for source in &sources {
                let mut fixture =
                    settings.applied(Fixture::new(region::empty(), settings.required(FIXTURE_HEIGHT)?))?;
                fixture.outline = settings.load(source, &settings.reader_of(FIXTURE_LAYER)?, notes)?;
                setup = setup.fixture(fixture);
            }
        }
        match setup.fixtures.is_empty() && self.has(FIXTURE_HEIGHT) {
            true => Err(self.fault(FIXTURE_HEIGHT.name, "needs a fixture: give fixture or fixture-layer")),
            false => Ok(setup),
        }
    }

    pub(super) fn stock(&self, pocket: &Source, notes: &mut Vec<String>) -> Result<Option<Outlines>, Error> {
        let in_pockets_drawing = self.has(STOCK_LAYER).then(|| pocket.clone());
        let source = self.stock.clone().or(self.path(STOCK).map(Source::File)).or(in_pockets_drawing);
        source.map(|source| self.load(&source, &self.reader_of(STOCK_LAYER)?, notes)).transpose()
    }

    fn load(&self, source: &Source, reader: &Reader, notes: &mut Vec<String>) -> Result<Outlines, Error> {
        let drawing = match source {
            Source::Region(region) => return Ok(Outlines::new(region.clone())),
            Source::Bytes(bytes) => reader.read(bytes)?,
            Source::File(path) => {
                self.note_read(path);
                reader.open(path)?
            }
        };
        notes.extend(drawing.warnings());
        drawing.region().cloned().map(Outlines::uncrossed)
    }
}
