//! Where the table and the figure of a space-clamped experiment go.

use crate::error::Result;
use crate::figure::chart::Figure;
use crate::figure::recipe::Recipe;
use crate::formats::stored::provenance::Provenance;
use crate::formats::stored::table::{TABLE_FORMATS, write_table};
use crate::jobs::job::Job;
use crate::jobs::outputs::{CheckedOutputs, Outputs};
use crate::measure::result::{Describe, Table};
use std::path::PathBuf;

pub struct Destination {
    outputs: CheckedOutputs,
    pub provenance: Provenance,
}

impl Destination {
    /// For a result that is made from `inputs`.
    pub fn new(outputs: &Outputs, provenance: Provenance, inputs: &[PathBuf], job: &Job) -> Result<Destination> {
        Ok(Destination { outputs: outputs.check(&TABLE_FORMATS, inputs, job)?, provenance })
    }

    /// Stores `rows`, and the figure that `draw` makes, if they are wanted. Gives the files.
    pub fn write(
        &self,
        rows: &[impl Describe],
        job: &Job,
        draw: impl FnOnce() -> Result<Figure>,
    ) -> Result<Vec<PathBuf>> {
        if let Some(output) = &self.outputs.data {
            write_table(output, &Table::of(rows), &self.provenance)?;
        }
        if let Some(figure) = &self.outputs.figure {
            figure.write(draw()?, Recipe::of(&self.provenance), job)?;
        }
        Ok(self.outputs.paths())
    }
}
