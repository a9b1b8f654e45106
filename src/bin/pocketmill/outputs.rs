//! Writes files whole or not at all, and never over an input.

use crate::{Failure, arguments};
use clap::ArgMatches;
use std::io::Write;
use std::path::{Path, PathBuf};

const FLAGS: [&str; 8] = [
    "output",
    "sheet",
    "svg",
    "html",
    "report",
    "csv",
    "moves",
    "stock-out",
];

/// Prints `text`. A closed pipe is the reader's choice, and control characters in a name must not reach the terminal.
pub fn tell(text: &str, to_stderr: bool) {
    let text: String = text
        .chars()
        .map(|c| {
            if c.is_control() && c != '\n' {
                '\u{fffd}'
            } else {
                c
            }
        })
        .collect();
    let _ = if to_stderr {
        std::io::stderr().write_all(text.as_bytes())
    } else {
        std::io::stdout().write_all(text.as_bytes())
    };
}

enum Target {
    Stdout,
    /// A device or a pipe, which must be written in place.
    Special(PathBuf),
    File(PathBuf),
}

pub struct Outputs {
    targets: Vec<(&'static str, Target)>,
    /// Each input and output, with what to call it.
    taken: Vec<(PathBuf, String)>,
    ready: Vec<(usize, Vec<u8>)>,
    quiet: bool,
    /// Whether a file that is there already is an error.
    pub keeps_old_files: bool,
}

fn failure(path: &Path, problem: impl std::fmt::Display) -> Failure {
    Failure::BadInput(format!("{}: {problem}", path.display()))
}

impl Outputs {
    /// The outputs that the flags ask for, once it is known that none would overwrite an input or another.
    pub fn new(matches: &ArgMatches, inputs: &[PathBuf]) -> Result<Self, Failure> {
        let taken = inputs
            .iter()
            .filter_map(|path| Some((path.canonicalize().ok()?, "an input".to_owned())))
            .collect();
        let mut outputs = Self {
            targets: Vec::new(),
            taken,
            ready: Vec::new(),
            quiet: matches.get_flag("quiet"),
            keeps_old_files: false,
        };
        for (flag, path) in FLAGS
            .into_iter()
            .filter_map(|flag| Some((flag, arguments::path(matches, flag)?)))
        {
            outputs.claim(flag, path)?;
        }
        Ok(outputs)
    }

    fn claim(&mut self, flag: &'static str, path: &Path) -> Result<(), Failure> {
        let target = if path.as_os_str() == "-" {
            Target::Stdout
        } else {
            resolve(path)?
        };
        let identity = match &target {
            Target::Stdout => Some(path),
            Target::File(real) => Some(real.as_path()),
            Target::Special(_) => None,
        };
        if let Some((_, what)) = self
            .taken
            .iter()
            .find(|(other, _)| Some(other.as_path()) == identity)
        {
            return Err(failure(path, format!("--{flag} would overwrite {what}")));
        }
        self.taken
            .extend(identity.map(|real| (real.to_owned(), format!("the --{flag} file"))));
        self.targets.push((flag, target));
        Ok(())
    }

    /// Adds a file that goes with the one for `flag`, and has `suffix` after its stem. Returns its name.
    pub fn add_beside(
        &mut self,
        flag: &'static str,
        suffix: &str,
        contents: &str,
    ) -> Result<Option<String>, Failure> {
        let path = match self.targets.iter().find(|(own, _)| *own == flag) {
            None => return Ok(None),
            Some((_, Target::File(path))) => path,
            Some(_) => {
                return Err(Failure::BadInput(format!(
                    "--{flag} must name a file, as there are several to write"
                )));
            }
        };
        let mut name = path.file_stem().unwrap_or_default().to_owned();
        name.push(suffix);
        path.extension()
            .into_iter()
            .for_each(|ending| name.extend([".".as_ref(), ending]));
        self.claim(flag, &path.with_file_name(&name))?;
        self.ready.push((self.targets.len() - 1, contents.into()));
        Ok(Some(name.to_string_lossy().into_owned()))
    }

    pub fn wants(&self, flag: &str) -> bool {
        self.targets.iter().any(|target| target.0 == flag)
    }

    /// Makes the contents for `flag`, if it was given.
    pub fn add<T: Into<Vec<u8>>>(&mut self, flag: &str, contents: impl FnOnce() -> T) {
        self.ready.extend(
            self.targets
                .iter()
                .position(|target| target.0 == flag)
                .map(|index| (index, contents().into())),
        );
    }

    /// Writes everything, and then prints the warnings and `summary`.
    pub fn finish(self, summary: &str, warnings: &[String]) -> Result<(), Failure> {
        // Every file is complete beside its place before any takes that place.
        let mut staged = Vec::new();
        for (index, contents) in &self.ready {
            if let Target::File(path) = &self.targets[*index].1 {
                staged.push((
                    stage(path, contents).map_err(|error| failure(path, error))?,
                    path,
                ));
            }
        }
        for (index, contents) in &self.ready {
            match &self.targets[*index].1 {
                Target::Stdout => {
                    let written = std::io::stdout()
                        .write_all(contents)
                        .and_then(|()| std::io::stdout().flush());
                    let closed = |error: std::io::Error| {
                        if error.kind() == std::io::ErrorKind::BrokenPipe {
                            Ok(())
                        } else {
                            Err(error)
                        }
                    };
                    written
                        .or_else(closed)
                        .map_err(|error| failure(Path::new("standard output"), error))?;
                }
                Target::Special(path) => {
                    std::fs::write(path, contents).map_err(|error| failure(path, error))?
                }
                Target::File(_) => {}
            }
        }
        for (file, path) in staged {
            let saved = if self.keeps_old_files {
                file.persist_noclobber(path)
            } else {
                file.persist(path)
            };
            saved.map_err(|error| match error.error.kind() {
                std::io::ErrorKind::AlreadyExists => {
                    failure(path, "this file exists, and is not overwritten")
                }
                _ => failure(path, error.error),
            })?;
        }
        warnings
            .iter()
            .for_each(|warning| tell(&format!("warning: {warning}\n"), true));
        if !self.quiet {
            tell(
                summary,
                self.targets
                    .iter()
                    .any(|target| !matches!(target.1, Target::File(_))),
            );
        }
        Ok(())
    }
}

/// Where `path` really leads, through any links.
fn resolve(path: &Path) -> Result<Target, Failure> {
    match path.metadata() {
        Ok(found) if found.is_dir() => Err(failure(path, "this is a folder")),
        Ok(found) if !found.is_file() => Ok(Target::Special(path.to_owned())),
        Ok(_) => path
            .canonicalize()
            .map(Target::File)
            .map_err(|error| failure(path, error)),
        Err(_) => {
            let folder = path
                .parent()
                .filter(|folder| !folder.as_os_str().is_empty())
                .unwrap_or(Path::new("."));
            let folder = folder
                .canonicalize()
                .map_err(|error| failure(path, format!("its folder cannot be used: {error}")))?;
            Ok(Target::File(
                folder.join(
                    path.file_name()
                        .ok_or_else(|| failure(path, "this names no file"))?,
                ),
            ))
        }
    }
}

fn stage(path: &Path, contents: &[u8]) -> std::io::Result<tempfile::NamedTempFile> {
    // Made as any new file is, so that it gets the usual permissions and not a temporary file's.
    let create = |path: &Path| std::fs::File::create_new(path);
    let mut file =
        tempfile::Builder::new().make_in(path.parent().unwrap_or(Path::new(".")), create)?;
    if let Ok(old) = path.metadata() {
        file.as_file().set_permissions(old.permissions())?;
    }
    file.write_all(contents).map(|()| file)
}
