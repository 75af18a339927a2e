//! The state of a run as a flat list of 64-bit words, for checkpoints.
//!
//! Each part of a run has one `visit_state` method, which shows its values to a [`Snapshot`] in a fixed
//! order. The same method saves and restores, so the two cannot drift apart.

use crate::numerics::Point;

/// Takes down the values that it is shown, or puts earlier ones back into them.
#[derive(Debug)]
pub struct Snapshot {
    words: Vec<u64>,
    mode: Mode,
}

#[derive(Debug)]
enum Mode {
    Saving,
    /// `next` counts the words asked for so far. It passes the end if the snapshot is too short.
    Restoring {
        next: usize,
    },
}

impl Snapshot {
    /// An empty snapshot, which takes down each value that it is shown.
    pub fn saving() -> Snapshot {
        Snapshot { words: Vec::new(), mode: Mode::Saving }
    }

    /// A snapshot that overwrites each value that it is shown with the next of `words`.
    pub fn restoring(words: Vec<u64>) -> Snapshot {
        Snapshot { words, mode: Mode::Restoring { next: 0 } }
    }

    /// Saves or restores a whole number. Past the last word it restores zero, and [`Self::finish`] fails.
    pub fn count(&mut self, value: &mut u64) {
        match &mut self.mode {
            Mode::Saving => self.words.push(*value),
            Mode::Restoring { next } => {
                *value = self.words.get(*next).copied().unwrap_or(0);
                *next += 1;
            }
        }
    }

    /// Saves or restores a number, bit for bit.
    pub fn number(&mut self, value: &mut f64) {
        let mut bits = value.to_bits();
        self.count(&mut bits);
        *value = f64::from_bits(bits);
    }

    /// Saves or restores a yes or no.
    pub fn flag(&mut self, value: &mut bool) {
        let mut word = u64::from(*value);
        self.count(&mut word);
        *value = word != 0;
    }

    /// Saves or restores a list of at most `most` points: its length, and then each point.
    pub fn points(&mut self, points: &mut Vec<Point>, most: usize) {
        let mut length = points.len() as u64;
        self.count(&mut length);
        points.resize(most.min(length as usize), Point::default());
        for point in points {
            self.number(&mut point.x);
            self.number(&mut point.y);
        }
    }

    /// Saves or restores numbers that a run can do without. A restore that finds more or fewer of them
    /// skips those, and leaves `values` as they are.
    pub fn optional_numbers(&mut self, values: Vec<&mut f64>) {
        let mut count = values.len() as u64;
        self.count(&mut count);
        if let Mode::Restoring { next } = &mut self.mode
            && count != values.len() as u64
        {
            *next = next.saturating_add(count as usize);
            return;
        }
        for value in values {
            self.number(value);
        }
    }

    /// The words, unless a restore asked for more or fewer than there are.
    pub fn finish(self) -> Option<Vec<u64>> {
        match self.mode {
            Mode::Restoring { next } if next != self.words.len() => None,
            _ => Some(self.words),
        }
    }
}
