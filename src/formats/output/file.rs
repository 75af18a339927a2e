//! Writing files so that nothing is lost: whole or not at all, never over an input, and one writer at a time.

use crate::error::{Error, Result};
use crate::limits;
use crate::units::significant_figures;
use std::fs::{File, TryLockError};
use std::io::Write;
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

const SMALLER: &str = "raise record.interval or record.spacing, record fewer variables, or shorten simulation.duration";

/// Refuses a recording that is past the limit.
pub fn check_size(bytes: f64) -> Result<()> {
    limits::check(bytes, limits::OUTPUT_BYTES, "bytes of output").map_err(|error| error.key("record").help(SMALLER))
}

/// A place where a file can be written.
#[derive(Debug, Clone)]
pub struct Output {
    pub path: PathBuf,
    /// In lower case.
    pub extension: String,
    /// Where it really goes, if `path` is a link.
    target: PathBuf,
}

fn folder(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

impl Output {
    /// Checks, without touching it, that `path` has one of `extensions`, can be written and is none of `inputs`.
    pub fn new(path: &Path, extensions: &[&str], inputs: &[PathBuf]) -> Result<Output> {
        let name = path.display();
        let refusal = |why: &dyn std::fmt::Display| Error::input(format!("cannot write {name}: {why}"));
        let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        if inputs.iter().any(|input| input.canonicalize().is_ok_and(|input| input == target)) {
            return Err(refusal(&"it is also an input").help("choose another name"));
        }
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase().replace("hdf5", "h5");
        if !extensions.contains(&extension.as_str()) {
            return Err(refusal(&"its ending does not say a format that fits")
                .help(format!("end it in .{}", extensions.join(" or ."))));
        }
        match target.metadata() {
            Ok(found) if !found.is_file() => return Err(refusal(&"it is not an ordinary file")),
            Ok(found) if found.permissions().readonly() => return Err(refusal(&"it is read-only")),
            _ if target.file_name().is_some_and(|name| name.len() > 230) => {
                return Err(refusal(&"its name is too long"));
            }
            _ => {}
        }
        let output = Output { path: path.to_owned(), extension, target };
        tempfile::tempfile_in(folder(&output.target))
            .map_err(|cause| refusal(&cause.kind()).help("choose a folder that exists and that you may write to"))?;
        Ok(output)
    }

    /// The output whose name is this one's and then `ending`.
    pub fn with_ending(&self, ending: &str) -> Output {
        let path = self.path.with_added_extension(ending);
        Output { target: path.clone(), path, extension: ending.to_owned() }
    }

    /// Where interrupted work goes: `NAME.partial.h5`.
    pub fn partial(&self) -> Output {
        let path = self.path.with_extension(format!("partial.{}", self.extension));
        Output { target: path.clone(), path, extension: self.extension.clone() }
    }

    pub fn failure(&self, cause: impl std::fmt::Display) -> Error {
        Error::write(&self.path, cause)
    }

    /// Refuses an output that takes more `room`, in bytes, than is free.
    pub fn check_room(&self, room: f64) -> Result<()> {
        match fs4::available_space(folder(&self.target)) {
            Ok(free) if room > free as f64 => {
                let [room, free] = [room, free as f64].map(|bytes| significant_figures(bytes / 1e6, 3));
                let name = self.path.display();
                Err(Error::input(format!("writing {name} takes up to {room} MB, and {free} MB are free")).help(SMALLER))
            }
            _ => Ok(()),
        }
    }

    /// A file beside it that is removed when dropped. It has a name of its own.
    pub fn draft(&self) -> std::io::Result<NamedTempFile> {
        let open = |path: &Path| File::options().read(true).write(true).create_new(true).open(path);
        tempfile::Builder::new().prefix(".loligo-").suffix(".tmp").make_in(folder(&self.target), open)
    }

    /// The same, under a name that a later run reuses if this one is killed. The caller holds the [`Lock`].
    pub fn fixed_draft(&self) -> Result<NamedTempFile> {
        let path = self.target.with_added_extension("tmp");
        _ = std::fs::remove_file(&path);
        let file = File::options().read(true).write(true).create_new(true).open(&path);
        let path = tempfile::TempPath::try_from_path(path).map_err(|cause| self.failure(cause))?;
        Ok(NamedTempFile::from_parts(file.map_err(|cause| self.failure(cause))?, path))
    }

    /// Puts a finished draft in its place, in one step.
    pub fn commit(&self, draft: NamedTempFile) -> Result<()> {
        File::open(draft.path()).and_then(|file| file.sync_all()).map_err(|cause| self.failure(cause))?;
        draft.persist(&self.target).map(drop).map_err(|cause| self.failure(cause.error))
    }

    pub fn write(&self, bytes: &[u8]) -> Result<()> {
        let mut draft = self.draft().map_err(|cause| self.failure(cause))?;
        draft.as_file_mut().write_all(bytes).map_err(|cause| self.failure(cause))?;
        self.commit(draft)
    }

    pub fn remove(&self) {
        _ = std::fs::remove_file(&self.target);
    }
}

/// A file that only this process has open for writing. It ends with the process, however that ends.
pub struct Lock {
    pub file: File,
    pub place: Output,
}

impl Lock {
    /// Opens the file at `place`, keeping what it holds. `output` is what it guards.
    pub fn take(place: Output, output: &Output) -> Result<Lock> {
        loop {
            let file = File::options().read(true).append(true).create(true).open(&place.path);
            let file = file.map_err(|cause| place.failure(cause))?;
            // Some network file systems have no locks; the rename at the end still keeps a result whole.
            if let Err(TryLockError::WouldBlock) = file.try_lock() {
                return Err(output.failure("another loligo is writing it; wait for that, or choose another name"));
            }
            // The last holder may have removed the file between the opening and the locking.
            if same_file::Handle::from_path(&place.path).ok()
                == file.try_clone().and_then(same_file::Handle::from_file).ok()
            {
                return Ok(Lock { file, place });
            }
        }
    }
}
