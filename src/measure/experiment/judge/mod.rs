//! What became of the spike in a trial. `run` and `velocity` share this judgement.

mod fate;
mod origins;
mod outcome;
mod speed;
mod verdict;

pub use fate::{judge, verdict_without_running};
pub use outcome::Outcome;
pub use speed::END_MARGIN;
pub use verdict::{Front, FrontEnd, Verdict};
