//! The two files that most jobs can write: their data, and a figure.

use super::figure_file::{FigureFile, FigureOutput};
use super::job::Job;
use crate::error::Result;
use crate::formats::output::file::OutputFile;
use std::path::PathBuf;

/// The files that a job is to write. By default there are none.
///
/// They are checked before any computing. Each is written whole or not at all, and never over an input.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Outputs {
    /// Where the data go: a run as `.h5`, and a table as `.csv` or `.h5`.
    pub data: Option<PathBuf>,
    /// The figure of the result.
    pub figure: Option<FigureFile>,
}

/// [`Outputs`] that can be written.
pub struct CheckedOutputs {
    pub data: Option<OutputFile>,
    pub figure: Option<FigureOutput>,
}

impl Outputs {
    /// `formats` are the endings that the data's file may have.
    pub(crate) fn check(&self, formats: &[&str], inputs: &[PathBuf], job: &Job) -> Result<CheckedOutputs> {
        Ok(CheckedOutputs {
            data: self.data.as_ref().map(|path| OutputFile::new(path, formats, inputs)).transpose()?,
            figure: FigureOutput::if_wanted(self.figure.as_ref(), inputs, job)?,
        })
    }
}

impl CheckedOutputs {
    pub fn paths(&self) -> Vec<PathBuf> {
        let figure = self.figure.as_ref().map(|figure| &figure.output);
        self.data.iter().chain(figure).map(|output| output.path.clone()).collect()
    }
}
