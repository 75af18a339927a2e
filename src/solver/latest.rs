//! Keeping the latest few of something that is slow to make. Searches and sweeps ask for the same tables many times.

use std::sync::{Arc, Mutex, PoisonError};

const MOST_KEPT: usize = 32;

pub struct Latest<T> {
    kept: Mutex<Vec<Arc<T>>>,
}

impl<T> Latest<T> {
    pub const fn new() -> Self {
        Latest { kept: Mutex::new(Vec::new()) }
    }

    /// The one that `is_wanted`, which is made if it is not among them.
    pub fn find_or_make(&self, is_wanted: impl Fn(&T) -> bool, make: impl FnOnce() -> T) -> Arc<T> {
        let mut kept = self.kept.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(found) = kept.iter().find(|one| is_wanted(one)) {
            return found.clone();
        }
        kept.insert(0, Arc::new(make()));
        kept.truncate(MOST_KEPT);
        kept[0].clone()
    }
}
