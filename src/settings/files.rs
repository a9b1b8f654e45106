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

    /// Every file that has been read for these settings, so that no output need overwrite one.
    pub fn files_read(&self) -> Vec<PathBuf> {
        self.files_read.lock().map(|files| files.clone()).unwrap_or_default()
    }

    fn given(&self, path: &Path) -> Option<&Vec<u8>> {
        let by_name = || self.files_given.get(Path::new(path.to_str()?.rsplit(['/', '\\']).next()?));
        self.files_given.get(path).or_else(|| by_name().filter(|_| !HAS_A_DISK))
    }

    pub(super) fn has_file(&self, path: &Path) -> bool {
        self.given(path).is_some() || path.is_file()
    }

    pub(super) fn read(&self, path: &Path) -> Result<Cow<'_, [u8]>, Error> {
        if let Some(contents) = self.given(path) {
            let what = format!("{}: the size in bytes", path.display());
            return limits::check_limit(&what, contents.len() as f64, limits::FILE_BYTES as f64)
                .map(|()| contents.into());
        }
        if !HAS_A_DISK {
            return Err(Error::File(format!("{}: this file has not been given; add it to the others", path.display())));
        }
        self.files_read.lock().iter_mut().for_each(|files| files.push(path.to_owned()));
        text::read_file(path).map(Cow::Owned)
    }

    pub(super) fn read_text(&self, path: &Path) -> Result<String, Error> {
        self.read(path).map(|bytes| text::decode(&bytes))
    }
}

const HAS_A_DISK: bool = cfg!(not(all(target_family = "wasm", target_os = "unknown")));
