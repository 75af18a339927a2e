//! Writing a file so that nothing is lost: whole or not at all, and never over an input.
//!
//! The bytes go into a draft beside the file, which takes its place in one rename.

use crate::error::{Error, Result};
use crate::units::significant_figures;
use std::fmt::Display;
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

/// In bytes. File systems allow 255, and a checkpoint adds an ending of its own.
const LONGEST_NAME: usize = 230;

/// A place where a file can be written.
#[derive(Debug, Clone)]
pub struct OutputFile {
    /// As the user gave it.
    pub path: PathBuf,
    /// In lower case.
    pub extension: String,
    /// Where it really goes, if `path` is a link.
    target: PathBuf,
}

fn create_new(path: &Path) -> io::Result<File> {
    File::options().read(true).write(true).create_new(true).open(path)
}

impl OutputFile {
    /// Checks, without touching it, that `path` has one of `extensions`, can be written and is none of `inputs`.
    pub fn new(path: &Path, extensions: &[&str], inputs: &[PathBuf]) -> Result<OutputFile> {
        let output = OutputFile {
            path: path.to_owned(),
            extension: path.extension().unwrap_or_default().to_string_lossy().to_lowercase().replace("hdf5", "h5"),
            target: path.canonicalize().unwrap_or_else(|_| path.to_owned()),
        };
        if inputs.iter().any(|input| input.canonicalize().is_ok_and(|input| input == output.target)) {
            return Err(output.refusal("it is also an input").help("choose another name"));
        }
        if !extensions.contains(&output.extension.as_str()) {
            let help = format!("end it in .{}", extensions.join(" or ."));
            return Err(output.refusal("its ending does not say a format that fits").help(help));
        }
        output.check_writable()?;
        Ok(output)
    }

    fn check_writable(&self) -> Result<()> {
        if let Ok(existing) = self.target.metadata() {
            if !existing.is_file() {
                return Err(self.refusal("it is not an ordinary file"));
            }
            if existing.permissions().readonly() {
                return Err(self.refusal("it is read-only"));
            }
        }
        if self.target.file_name().is_some_and(|name| name.len() > LONGEST_NAME) {
            return Err(self.refusal("its name is too long"));
        }
        match tempfile::tempfile_in(self.folder()) {
            Ok(_) => Ok(()),
            Err(cause) => Err(self.refusal(cause.kind()).help("choose a folder that exists and that you may write to")),
        }
    }

    fn folder(&self) -> &Path {
        match self.target.parent() {
            Some(parent) if !parent.as_os_str().is_empty() => parent,
            _ => Path::new("."),
        }
    }

    /// The error for a place that is wrong before anything is written.
    fn refusal(&self, why: impl Display) -> Error {
        Error::input(format!("cannot write {}: {why}", self.path.display()))
    }

    /// The error for a write that failed.
    pub fn failure(&self, cause: impl Display) -> Error {
        Error::write(&self.path, cause)
    }

    /// The file whose name is this one's and then `ending`.
    pub fn with_ending(&self, ending: &str) -> OutputFile {
        let path = self.path.with_added_extension(ending);
        OutputFile { target: path.clone(), path, extension: ending.to_owned() }
    }

    /// Where interrupted work goes: `NAME.partial.h5`.
    pub fn partial(&self) -> OutputFile {
        let path = self.path.with_extension(format!("partial.{}", self.extension));
        OutputFile { target: path.clone(), path, extension: self.extension.clone() }
    }

    /// Refuses to begin a file that may take more `bytes` than are free.
    pub fn check_room(&self, bytes: f64) -> Result<()> {
        match fs4::available_space(self.folder()) {
            Ok(free) if bytes > free as f64 => {
                let [needed, free] = [bytes, free as f64].map(|bytes| significant_figures(bytes / 1e6, 3));
                let name = self.path.display();
                Err(Error::input(format!("writing {name} takes up to {needed} MB, and {free} MB are free")))
            }
            _ => Ok(()),
        }
    }

    /// A file beside this one, with a name of its own, that is removed when it is dropped.
    pub fn draft(&self) -> Result<NamedTempFile> {
        let draft = tempfile::Builder::new().prefix(".loligo-").suffix(".tmp").make_in(self.folder(), create_new);
        draft.map_err(|cause| self.failure(cause))
    }

    /// A draft under a name that a later run reuses if this one is killed. The caller holds the output's lock.
    pub fn reusable_draft(&self) -> Result<NamedTempFile> {
        let path = self.target.with_added_extension("tmp");
        _ = std::fs::remove_file(&path);
        let file = create_new(&path).map_err(|cause| self.failure(cause))?;
        let path = tempfile::TempPath::try_from_path(path).map_err(|cause| self.failure(cause))?;
        Ok(NamedTempFile::from_parts(file, path))
    }

    /// Puts a finished draft in its place, in one step.
    pub fn commit(&self, draft: NamedTempFile) -> Result<()> {
        File::open(draft.path()).and_then(|file| file.sync_all()).map_err(|cause| self.failure(cause))?;
        draft.persist(&self.target).map_err(|cause| self.failure(cause.error))?;
        Ok(())
    }

    pub fn write(&self, bytes: &[u8]) -> Result<()> {
        let mut draft = self.draft()?;
        draft.as_file_mut().write_all(bytes).map_err(|cause| self.failure(cause))?;
        self.commit(draft)
    }

    /// Removes the file, if it is there.
    pub fn remove(&self) {
        _ = std::fs::remove_file(&self.target);
    }
}
