//! What a recorder hands over: blocks of samples, and what their values are.

/// What the columns of a recorded variable run over.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Columns {
    /// The recorded positions.
    Sites,
    /// The voltage clamps.
    Clamps,
    /// The points in the medium.
    Contacts,
}

/// One recorded dataset: a row for each sample, and `width` columns.
#[derive(Debug, Clone)]
pub struct RecordedVariable {
    pub name: String,
    pub unit: String,
    pub columns: Columns,
    pub width: usize,
}

/// An upward crossing of the spike threshold.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SpikeTime {
    /// In ms, interpolated between steps.
    pub time: f64,
    /// The index of the recorded position.
    pub site: usize,
}

impl SpikeTime {
    /// By time, and then by site.
    pub fn in_order(&self, other: &SpikeTime) -> std::cmp::Ordering {
        self.time.total_cmp(&other.time).then(self.site.cmp(&other.site))
    }
}

/// Consecutive samples.
#[derive(Debug, Clone, Default)]
pub struct Block {
    /// When each sample was taken, in ms.
    pub times: Vec<f64>,
    /// For each recorded variable, its rows one after another.
    pub values: Vec<Vec<f64>>,
    /// The spikes that came meanwhile, in order of time and then of site.
    pub spikes: Vec<SpikeTime>,
}

impl Block {
    /// Empties the block, and keeps its room.
    pub(super) fn clear(&mut self) {
        self.times.clear();
        self.spikes.clear();
        for values in &mut self.values {
            values.clear();
        }
    }
}
