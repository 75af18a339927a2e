//! CSV files as spreadsheets and people write them.

use crate::error::{Error, Place, Result, excerpt};
use crate::units::{self, Dimension};

pub struct Row {
    pub line: usize,
    pub cells: Vec<String>,
}

/// The rows that hold anything, titles and the header among them.
pub struct Sheet<'a> {
    name: &'a str,
    text: &'a str,
    pub rows: Vec<Row>,
}

fn starts_as_number(cell: &str) -> bool {
    cell.trim_start_matches(['+', '-', '\u{2212}', '.']).starts_with(|c: char| c.is_ascii_digit())
}

/// A heading without its unit, and the unit: `time (ms)`, `time [ms]`, `time_ms`, `time/ms` or `time ms`.
pub fn split_heading(heading: &str) -> (&str, &str) {
    if let Some((name, unit)) = heading.split_once(['(', '[']) {
        return (name.trim(), unit.trim().trim_end_matches([')', ']']).trim());
    }
    let is_unit = |unit: &str| units::parse(&format!("1 {unit}"), &Dimension::ALL).is_ok();
    let ending = |marks: &[char]| heading.rsplit_once(marks).filter(|(_, unit)| is_unit(unit.trim()));
    match (units::split_key(heading), heading.split_once(['/', ' ']).filter(|(_, unit)| is_unit(unit.trim()))) {
        (_, Some((name, unit))) => (name.trim(), unit.trim_start_matches(['/', ' '])),
        ((_, ""), None) => ending(&['_', ' ']).unwrap_or((heading, "")),
        (known, None) => known,
    }
}

impl<'a> Sheet<'a> {
    /// `several` says that there must be more than one column, which settles what a comma means.
    pub fn parse(name: &'a str, text: &'a str, several: bool) -> Result<Sheet<'a>> {
        let holds_data = |line: &&str| !line.starts_with('#') && line.contains(char::is_alphanumeric);
        let unquoted = |line: &str| line.split('"').step_by(2).collect::<String>();
        let last: Vec<String> = text.lines().rev().filter(holds_data).take(2).map(unquoted).collect();
        let found = ['\t', ';', ','].into_iter().find(|&mark| last.iter().all(|line| line.trim_end().contains(mark)));
        // One column with decimal commas: no heading has a comma, though the numbers do.
        let mut headings = text.lines().filter(holds_data).take_while(|line| !starts_as_number(line));
        let lone = !several && found == Some(',') && headings.all(|line| !line.contains(','));
        let delimiter = found.filter(|_| !lone).unwrap_or(if several { ' ' } else { ';' });
        let mut reader = csv::ReaderBuilder::new()
            .delimiter(delimiter as u8)
            .has_headers(false)
            .flexible(true)
            .from_reader(text.as_bytes());
        let mut rows = Vec::new();
        let (mut line, mut counted) = (1, 0);
        for record in reader.records() {
            let record = record.map_err(|cause| Error::input(format!("{name} is not a CSV file: {cause}")))?;
            let start = record.position().map_or(counted, |position| position.byte() as usize);
            let start = start + text.as_bytes()[start..].iter().take_while(|&&b| b == b'\n').count();
            line += text.as_bytes()[counted..start].iter().filter(|&&b| b == b'\n').count();
            counted = start;
            let cell = |cell: &str| match cell.trim().trim_matches('"') {
                cell if found == Some(';') && starts_as_number(cell) && !cell.contains('.') => {
                    cell.replacen(',', ".", 1)
                }
                cell => cell.to_owned(),
            };
            let mut cells: Vec<String> =
                record.iter().map(cell).filter(|c| delimiter != ' ' || !c.is_empty()).collect();
            while cells.pop_if(|cell| cell.is_empty()).is_some() {}
            if cells.first().is_some_and(|first| !first.starts_with('#')) {
                rows.push(Row { line, cells });
            }
        }
        Ok(Sheet { name, text, rows })
    }

    pub fn place(&self, row: &Row) -> Place {
        Place::line(self.name, self.text, row.line)
    }

    /// Two columns of numbers, the first rising. A column with no unit is in its dimension's usual one.
    pub fn curve(&self, dimensions: [Option<Dimension>; 2]) -> Result<Vec<(f64, f64)>> {
        let is_data = |row: &Row| row.cells.len() > 1 && row.cells.iter().take(2).all(|cell| starts_as_number(cell));
        let first = self.rows.iter().position(is_data).unwrap_or(self.rows.len());
        let header = first.checked_sub(1).map(|i| &self.rows[i]);
        if let Some(row) = header.filter(|row| units::parse_number(&row.cells[0]).is_ok()) {
            return Err(Error::input("this row does not hold two finite numbers").at(self.place(row)));
        }
        let unit = |column: usize| {
            let named = header.and_then(|row| row.cells.get(column)).map_or("", |cell| split_heading(cell).1);
            if named.is_empty() { dimensions[column].map_or("", Dimension::unit) } else { named }
        };
        let units = [unit(0), unit(1)];
        if let (Some(row), None) = (header, dimensions[1])
            && units::parse(&format!("1 {}", units[1]), &Dimension::ALL).is_ok()
        {
            return Err(Error::input(format!(
                "the second column is in {}, but must be a plain factor",
                excerpt(units[1])
            ))
            .help("leave its unit out, and give the amplitude in the model")
            .at(self.place(row)));
        }
        let mut samples: Vec<(f64, f64)> = Vec::new();
        for row in &self.rows[first..] {
            let value = |column: usize| match (dimensions[column], &row.cells[column]) {
                (None, cell) => units::parse_number(cell),
                (Some(dimension), cell) if cell.ends_with(|c: char| c.is_alphabetic()) => dimension.parse(cell),
                (Some(dimension), cell) => dimension.parse(&format!("{cell} {}", units[column])),
            };
            let sample = match row.cells.len() {
                2 => value(0).and_then(|x| Ok((x, value(1)?))),
                count => Err(Error::input(format!("this row has {count} columns, not 2"))),
            };
            let sample = sample.map_err(|error| error.at(self.place(row)))?;
            if samples.last().is_some_and(|last| last.0 >= sample.0) {
                return Err(Error::input("the first column must rise from row to row").at(self.place(row)));
            }
            samples.push(sample);
        }
        if samples.len() < 2 {
            return Err(Error::input(format!("{} needs at least two rows of two numbers", self.name)));
        }
        Ok(samples)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn waveform(text: &str) -> Result<Vec<(f64, f64)>> {
        Sheet::parse("w.csv", text, true)?.curve([Some(Dimension::Time), None])
    }

    #[test]
    fn ordinary_forms_give_the_same_numbers() {
        for text in [
            "time (ms),factor\n0,0.5\n1.25,-1\n",
            "0,0.5\n1.25,-1",
            "My pulse\n\ntime_us;factor\n0;0,5\n;\n1250;-1\n\n",
            "t/s\tf\n0\t0,5\n0,00125\t\u{2212}1\n",
            "# made by numpy\n0.0e0 5.0e-1\n1.25e0  -1e0\n",
            "time [ms];f\n0;0,5\n1,250;-1\n",
            "\"time\",\"f\",\n\"0\",\"0,5\",\n1.25 ms, -1,\n",
        ] {
            assert_eq!(waveform(text).unwrap(), [(0.0, 0.5), (1.25, -1.0)], "{text}");
        }
    }

    #[test]
    fn a_bad_row_is_named_by_its_line() {
        for text in ["t,f\n0,1\n\n1,x\n", "t,f\n0,1\n\n0,2\n", "t,f\n0,1\n\n1,2,5\n", "t,f\n\n\n0,nan\n1,1\n2,1"] {
            assert!(waveform(text).unwrap_err().to_string().contains("w.csv:4"), "{text}");
        }
    }
}
