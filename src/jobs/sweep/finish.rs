//! The last step of a sweep and of a merge.

use crate::error::Result;
use crate::figure::sweep::{default_figure, find_column};
use crate::jobs::completed::Completed;
use crate::jobs::job::Job;
use crate::jobs::outputs::CheckedOutputs;
use crate::measure::sweep::Sweep;

/// Draws a sweep whose table has been written, and warns of any point that failed.
pub fn draw_and_complete(sweep: Sweep, outputs: &CheckedOutputs, job: Job) -> Result<Completed<Sweep>> {
    if let Some(figure) = &outputs.figure {
        figure.write(&default_figure(&sweep, find_column(&sweep, None)?, None, &figure.appearance)?)?;
    }
    job.warn(sweep.failure_warning());
    Ok(job.complete(sweep, outputs.paths()))
}
