//! State as a flat list of words, for checkpoints.
//!
//! Each part of a run has one `tape` method that visits its state in a fixed order, so saving and
//! restoring cannot drift apart.

/// Takes down the values that it is shown, or puts earlier ones back into them.
#[derive(Debug)]
pub enum Tape {
    Saving(Vec<u64>),
    /// The words, and how many have been asked for.
    Restoring(Vec<u64>, usize),
}

impl Tape {
    pub fn count(&mut self, value: &mut u64) {
        match self {
            Tape::Saving(words) => words.push(*value),
            Tape::Restoring(words, next) => {
                *value = words.get(*next).copied().unwrap_or(0);
                *next += 1;
            }
        }
    }

    pub fn number(&mut self, value: &mut f64) {
        let mut bits = value.to_bits();
        self.count(&mut bits);
        *value = f64::from_bits(bits);
    }

    pub fn flag(&mut self, value: &mut bool) {
        let mut word = u64::from(*value);
        self.count(&mut word);
        *value = word != 0;
    }

    /// A list of at most `most` pairs.
    pub fn pairs(&mut self, pairs: &mut Vec<(f64, f64)>, most: usize) {
        let mut length = pairs.len() as u64;
        self.count(&mut length);
        pairs.resize(most.min(length as usize), (0.0, 0.0));
        pairs.iter_mut().flat_map(|(a, b)| [a, b]).for_each(|value| self.number(value));
    }

    /// Values that a restore leaves as they are, if it finds another number of them.
    pub fn optional(&mut self, values: Vec<&mut f64>) {
        let mut count = values.len() as u64;
        self.count(&mut count);
        match self {
            Tape::Restoring(_, next) if count != values.len() as u64 => *next = next.saturating_add(count as usize),
            _ => values.into_iter().for_each(|value| self.number(value)),
        }
    }

    /// The words, unless a restore asked for more or fewer than there are.
    pub fn finish(self) -> Option<Vec<u64>> {
        match self {
            Tape::Saving(words) => Some(words),
            Tape::Restoring(words, asked) => (asked == words.len()).then_some(words),
        }
    }
}
