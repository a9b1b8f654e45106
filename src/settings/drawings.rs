//! Reads the drawings that settings name.

use super::declarations::{LAYER, STOCK, STOCK_LAYER};
use super::keys::Setting;
use super::kinds::{Many, Text};
use super::{Settings, Source};
use crate::import::drawing::Reader;
use crate::job::Outlines;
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
        self.load(source, &self.reader()?, notes)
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
