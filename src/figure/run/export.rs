//! The numbers behind the traces, as CSV.

use super::View;
use crate::error::Result;
use crate::formats::output::file::Output;
use crate::formats::stored::run::Variable;
use crate::formats::stored::tables::Csv;
use crate::measure::table::Datum;
use crate::numerics::round_figures;
use crate::units::significant_figures;

impl View<'_> {
    /// A row for each sample, and a column for each variable at each chosen position; with none chosen, at all.
    pub fn write_csv(&self, output: &Output) -> Result<()> {
        let (run, geometry) = (self.run, &self.run.model.geometry);
        let sites = match (
            self.selection.at.is_empty(),
            self.selection.position.is_some() || self.selection.branch.is_some(),
        ) {
            (false, _) => self.chosen_sites(0)?,
            (true, true) => self.sites.clone(),
            (true, false) => (0..run.x.len()).collect(),
        };
        let chosen = self.selection.variable.as_ref().map(|name| run.variable(Some(name))).transpose()?;
        let own_columns =
            |own: &Variable| if own.off_fibre().is_some() { (0..own.width).collect() } else { sites.clone() };
        let variables = run.variables.iter().filter(|own| chosen.is_none_or(|chosen| chosen.name == own.name));
        let variables: Vec<(&Variable, Vec<usize>)> = variables.map(|own| (own, own_columns(own))).collect();
        let mut columns = vec!["time (ms)".to_owned()];
        for (variable, own) in &variables {
            columns.extend(own.iter().map(|&column| {
                let place = match variable.off_fibre() {
                    Some(thing) => format!("{thing} {column}"),
                    None if geometry.is_tree() => geometry.describe(self.position(column)),
                    None => format!("{} um", significant_figures(run.x[column], 9)),
                };
                format!("{} at {place} ({})", variable.name, variable.unit)
            }));
        }
        // Single precision is printed with the digits that it has.
        let datum = |value: f64| match run.model.record.double_precision {
            true => Datum::of(&value.into()),
            false => Datum::of(&(value as f32).to_string().parse().unwrap_or(f64::NAN).into()),
        };
        let mut draft = output.draft().map_err(|cause| output.failure(cause))?;
        let mut csv = Csv::new(draft.as_file_mut(), &columns).map_err(|cause| output.failure(cause))?;
        let each = ((1 << 19) / columns.len()).max(1);
        for first in self.rows.clone().step_by(each) {
            let block = first..self.rows.end.min(first + each);
            let mut rows: Vec<Vec<Datum>> =
                block.clone().map(|row| vec![Datum::Number(round_figures(run.time(row), 12))]).collect();
            for (variable, own) in &variables {
                run.scan(variable, block.clone(), |row, values| {
                    rows[row - first].extend(own.iter().map(|&column| datum(values[column])))
                })?;
            }
            rows.iter().try_for_each(|row| csv.row(row.iter())).map_err(|cause| output.failure(cause))?;
        }
        csv.finish().map_err(|cause| output.failure(cause))?;
        output.commit(draft)
    }
}
