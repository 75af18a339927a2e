//! The files that a model names: reconstructions, channels, waveforms and potentials.

use crate::cache::Cache;
use crate::error::{Error, Result, excerpt};
use crate::formats::input::model::items::item::Item;
use crate::formats::input::{final_state, text};
use crate::limits;
use std::any::Any;
use std::collections::BTreeMap;
use std::hash::{Hash, Hasher};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// A file that a model names.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct InputFile {
    /// As the model writes it.
    pub name: String,
    pub text: Arc<String>,
}

/// The files of one model. Each is read once, so that every point of a sweep, and the stored copy, see the same text.
#[derive(Debug, Default)]
pub struct Files {
    /// Where relative paths start.
    folder: PathBuf,
    /// The same from the root, if it is to stay when the working folder changes.
    fixed_folder: Option<PathBuf>,
    /// Those that a build has used, by the name that the model gives them. A result stores these.
    texts: Mutex<BTreeMap<String, Arc<String>>>,
    /// What each name stood for when it was given: the file, and those that it includes.
    kept: BTreeMap<String, Vec<InputFile>>,
    /// If there are any, these stand in for the disk, which is then never looked at.
    in_place_of_disk: Option<Arc<[InputFile]>>,
    /// What has been made of them, and of the model that names them.
    pub cache: Cache,
}

/// A text that is told from others by where it is in memory, since it may be too long to compare.
struct SameText(Arc<String>);

impl PartialEq for SameText {
    fn eq(&self, other: &SameText) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for SameText {}

impl Hash for SameText {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Arc::as_ptr(&self.0).hash(state);
    }
}

fn from_the_root(folder: &Path) -> Option<PathBuf> {
    std::path::absolute(Path::new(".").join(folder)).ok()
}

/// A browser hands files over with no folders, so the last part of a name will do.
fn find(files: &[InputFile], name: &str) -> Result<Arc<String>> {
    let called = |name: &str| files.iter().find(|file| file.name == name);
    let found = called(name).or_else(|| called(name.rsplit(['/', '\\']).next()?));
    found.map(|file| file.text.clone()).ok_or_else(|| {
        Error::input(format!("the file {} was not opened with the model", excerpt(name))).help("open them together")
    })
}

impl Files {
    /// The files in `folder`, except that those `embedded` in a stored result stand in for the files of their names.
    pub fn new(folder: PathBuf, embedded: Vec<InputFile>) -> Files {
        let texts = embedded.into_iter().map(|file| (file.name, file.text)).collect();
        Files { folder, texts: Mutex::new(texts), ..Files::default() }
    }

    /// Those beside a model's file, which is in `folder`.
    pub fn beside(folder: &Path) -> Files {
        Files { folder: folder.to_owned(), fixed_folder: from_the_root(folder), ..Files::default() }
    }

    /// These and no others, for a model that may not read the disk.
    pub fn sealed(files: Vec<InputFile>) -> Files {
        Files { in_place_of_disk: Some(files.into()), ..Files::default() }
    }

    /// The same folder, with no texts.
    pub fn with_nothing_read(&self) -> Files {
        let (folder, fixed_folder) = (self.folder.clone(), self.fixed_folder.clone());
        Files { folder, fixed_folder, in_place_of_disk: self.in_place_of_disk.clone(), ..Files::default() }
    }

    /// The same, with these in place of what it has kept for each name. A name with no file is looked for again later.
    pub fn keeping(&self, kept: Vec<(String, Vec<InputFile>)>) -> Files {
        Files { kept: kept.into_iter().filter(|(_, files)| !files.is_empty()).collect(), ..self.holding(self.all()) }
    }

    /// What it has kept for `name`, if it need not read that file.
    pub fn kept_for(&self, name: &str) -> Option<Vec<InputFile>> {
        self.kept.get(name).cloned().or_else(|| self.holds(name).then(Vec::new))
    }

    fn kept_text(&self, name: &str) -> Option<Arc<String>> {
        let own = self.kept.get(name).into_iter().chain(self.kept.values());
        own.flatten().find(|file| file.name == name).map(|file| file.text.clone())
    }

    /// The same, with `file` in place of any other of its name.
    pub fn with_file(&self, file: InputFile) -> Files {
        self.holding(self.all().into_iter().chain([file]).collect())
    }

    fn holding(&self, files: Vec<InputFile>) -> Files {
        let texts = Mutex::new(files.into_iter().map(|file| (file.name, file.text)).collect());
        Files { texts, kept: self.kept.clone(), cache: self.cache.clone(), ..self.with_nothing_read() }
    }

    /// The same, except that those which are `stale` will be read from the disk, if they are there.
    pub fn without(&self, is_stale: impl Fn(&str) -> bool) -> Files {
        let stays = |name: &str| !(is_stale(name) && self.is_on_disk(name));
        let mut files = self.holding(self.all().into_iter().filter(|file| stays(&file.name)).collect());
        files.kept.retain(|name, _| stays(name));
        files
    }

    /// Whether the text of `name` is known already.
    pub fn holds(&self, name: &str) -> bool {
        self.lock().contains_key(name) || self.kept.contains_key(name)
    }

    /// Where the file that the model calls `name` is on disk.
    pub fn path(&self, name: &str) -> PathBuf {
        let has_moved = |fixed: &&PathBuf| from_the_root(&self.folder).as_ref() != Some(fixed);
        self.fixed_folder.as_ref().filter(has_moved).unwrap_or(&self.folder).join(name)
    }

    /// All whose texts it has, whether or not a build has used them.
    pub fn all_held(&self) -> Vec<InputFile> {
        let mut held = self.all();
        held.extend(self.kept.values().flatten().cloned());
        held.sort_by(|a, b| a.name.cmp(&b.name));
        held.dedup_by(|later, first| later.name == first.name);
        held
    }

    /// Those embedded or read so far, in the order of their names.
    pub fn all(&self) -> Vec<InputFile> {
        self.lock().iter().map(|(name, text)| InputFile { name: name.clone(), text: text.clone() }).collect()
    }

    /// The file that `item` names.
    pub fn read(&self, item: &Item) -> Result<InputFile> {
        let name = item.text_or_empty();
        let used = self.lock().get(name).cloned();
        let text = match used.or_else(|| self.kept_text(name)) {
            Some(text) => text,
            None => self.read_from_disk(name, item).map_err(|error| item.blame(error))?,
        };
        Ok(InputFile { name: name.to_owned(), text: self.lock().entry(name.to_owned()).or_insert(text).clone() })
    }

    /// What `parse` makes of the file that `item` names. For one `manner` of reading it, that is done once.
    pub fn parse<T: Any + Send + Sync>(
        &self,
        item: &Item,
        manner: String,
        parse: impl FnOnce(&InputFile) -> Result<T>,
    ) -> Result<Arc<T>> {
        /// A sweep over the manner, such as over a cell's unit, must not keep every reading.
        const MOST_KEPT: usize = 16;
        let file = self.read(item)?;
        let key = (file.name.clone(), SameText(file.text.clone()), manner);
        self.cache.find_or_make(key, MOST_KEPT, |_| parse(&file).map_err(|error| item.blame(error)))
    }

    pub fn is_on_disk(&self, name: &str) -> bool {
        self.in_place_of_disk.as_ref().map_or_else(|| self.path(name).exists(), |files| find(files, name).is_ok())
    }

    fn read_from_disk(&self, name: &str, file_key: &Item) -> Result<Arc<String>> {
        if let Some(files) = &self.in_place_of_disk {
            return find(files, name);
        }
        let path = self.path(name);
        let is_a_run = file_key.origin.key.as_deref() == Some("simulation.start_from");
        match if is_a_run { final_state::extract(&path) } else { text::read(&path, limits::DATA_BYTES) } {
            Err(error) if !path.exists() => Err(error.help("paths are relative to the model file")),
            result => result.map(Arc::new),
        }
    }

    fn lock(&self) -> MutexGuard<'_, BTreeMap<String, Arc<String>>> {
        self.texts.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
