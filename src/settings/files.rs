//! The files that settings name: on disk, or handed over as bytes where there is no disk.

use super::Settings;
use crate::support::error::Error;
use crate::support::{limits, text};
use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

impl Settings {
    /// Gives the contents of the file `name`, which is then not read from disk.
    ///
    /// Where there is no disk, as in a browser, a path with folders finds a file that was given by its bare name.
    pub fn add_file(&mut self, name: impl Into<PathBuf>, contents: Vec<u8>) {
        Arc::make_mut(&mut self.files_given).insert(name.into(), contents);
    }

    /// Every file that has been read for these settings, from disk or as it was given.
    pub fn files_read(&self) -> Vec<PathBuf> {
        self.files_read
            .lock()
            .map(|files| files.clone())
            .unwrap_or_default()
    }

    fn given(&self, path: &Path) -> Option<(&PathBuf, &Vec<u8>)> {
        let found = self.files_given.get_key_value(path);
        if found.is_some() || HAS_A_DISK {
            return found;
        }
        self.files_given
            .get_key_value(Path::new(path.to_str()?.rsplit(['/', '\\']).next()?))
    }

    fn note_read(&self, path: &Path) {
        self.files_read
            .lock()
            .iter_mut()
            .for_each(|files| files.push(path.to_owned()));
    }

    pub(super) fn has_file(&self, path: &Path) -> bool {
        self.given(path).is_some() || path.is_file()
    }

    pub(super) fn read(&self, path: &Path) -> Result<Cow<'_, [u8]>, Error> {
        if let Some((name, contents)) = self.given(path) {
            self.note_read(name);
            let what = format!("{}: the size in bytes", path.display());
            return limits::check_limit(&what, contents.len() as f64, limits::FILE_BYTES as f64)
                .map(|()| contents.into());
        }
        if !HAS_A_DISK {
            return Err(Error::file(format!(
                "{}: this file has not been given; add it to the others",
                path.display()
            )));
        }
        self.note_read(path);
        text::read_file(path).map(Cow::Owned)
    }

    pub(super) fn read_text(&self, path: &Path) -> Result<String, Error> {
        self.read(path).map(|bytes| text::decode(&bytes))
    }
}

const HAS_A_DISK: bool = cfg!(not(all(target_family = "wasm", target_os = "unknown")));
