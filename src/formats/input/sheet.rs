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

fn is_unit(unit: &str) -> bool {
    units::parse(&format!("1 {unit}"), &Dimension::ALL).is_ok()
}

/// A heading without its unit, and the unit: `time (ms)`, `time [ms]`, `time_ms`, `time/ms` or `time ms`.
pub fn split_heading(heading: &str) -> (&str, &str) {
    if let Some((name, unit)) = heading.split_once(['(', '[']) {
        return (name.trim(), unit.trim().trim_end_matches([')', ']']).trim());
    }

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
        let (mut line, mut counted, mut has_decimal_comma, mut grouped) = (1, 0, false, None);
        for record in reader.records() {
            let record = record.map_err(|cause| Error::input(format!("{name} is not a CSV file: {cause}")))?;
            let start = record.position().map_or(counted, |position| position.byte() as usize);
            let start = start + text.as_bytes()[start..].iter().take_while(|&&b| b == b'\n').count();
            line += text.as_bytes()[counted..start].iter().filter(|&&b| b == b'\n').count();
            counted = start;
            // Where commas are decimal, a point before three digits marks thousands.
            let is_number = |cell: &&str| starts_as_number(cell.trim());
            has_decimal_comma |= record.iter().filter(is_number).any(|cell| cell.contains(','));
            let is_grouped = |cell: &&str| {
                let digits = |rest: &str| rest.bytes().take_while(u8::is_ascii_digit).count();
                cell.trim()
                    .trim_start_matches('-')
                    .split_once('.')
                    .is_some_and(|(whole, rest)| !whole.starts_with('0') && digits(rest) == 3)
            };
            grouped = grouped.or(record.iter().filter(is_number).find(is_grouped).map(|cell| (line, excerpt(cell))));
            let cell = |cell: &str| match cell.trim().trim_matches('"') {
                cell if found == Some(';') && starts_as_number(cell) && !cell.contains('.') => {
                    cell.replacen(',', ".", 1)
                }
                cell => cell.to_owned(),
            };
            let mut cells: Vec<String> =
                record.iter().map(cell).filter(|c| delimiter != ' ' || !c.is_empty()).collect();
            while cells.pop_if(|cell| cell.is_empty()).is_some() {}
            // NumPy writes its header as a comment, so one that is not yet among the data may be that.
            let is_cell_error =
                |first: &&String| first.ends_with(['!', '?']) && !first.contains(' ') || *first == "#N/A";
            let comment = cells
                .first()
                .filter(|first| !is_cell_error(first))
                .and_then(|first| first.strip_prefix('#'))
                .map(|rest| rest.trim().to_owned());
            let is_early = rows.last().is_none_or(|last: &Row| !starts_as_number(&last.cells[0]));
            if let Some(rest) = &comment {
                cells.splice(..1, Some(rest.clone()).filter(|rest| !rest.is_empty()));
            }
            if cells.first().is_some_and(|first| comment.is_none() || (is_early && !starts_as_number(first))) {
                rows.push(Row { line, cells });
            }
        }
        if let Some((line, cell)) = grouped.filter(|_| has_decimal_comma) {
            return Err(Error::input(format!(
                "`{cell}` is ambiguous: this file has decimal commas, so the point may mark thousands"
            ))
            .help("save it with no thousands separators")
            .at(Place::line(name, text, line)));
        }
        Ok(Sheet { name, text, rows })
    }

    pub fn place(&self, row: &Row) -> Place {
        Place::line(self.name, self.text, row.line)
    }

    /// The unit that the last of the rows `above` the data to name one gives `column`; empty if none does.
    fn unit<'b>(&self, above: &'b [Row], column: usize) -> Result<&'b str> {
        for row in above.iter().rev().take(2) {
            // Cut at spaces, a heading with its unit would shift the columns.
            let (cell, fits) = (row.cells.get(column).map_or("", String::as_str), row.cells.len() == 2);
            let names_unit = |cell: &String| !split_heading(cell).1.is_empty() || is_unit(cell);
            if row.cells.len() > 2 && row.cells.iter().any(|cell| cell.len() > 1 && names_unit(cell)) {
                return Err(Error::input("this heading names units, but does not have two columns")
                    .help("keep two, with the time or position first; if spaces part them, write a unit as in time_s")
                    .at(self.place(row)));
            } else if fits && column == 1 && cell.eq_ignore_ascii_case("v") {
                return Err(Error::input("is `V` the name of this column, or its unit?")
                    .help("write potential (V) or potential (mV)")
                    .at(self.place(row)));
            } else if fits && is_unit(cell) && (column == 0 || cell.len() > 1) && cell != "t" {
                return Ok(cell);
            } else if fits && !split_heading(cell).1.is_empty() {
                return Ok(split_heading(cell).1);
            }
        }
        Ok("")
    }

    /// Two columns of numbers, the first rising. Times with no unit are in ms; other quantities need theirs.
    pub fn curve(&self, dimensions: [Option<Dimension>; 2]) -> Result<Vec<(f64, f64)>> {
        let is_data = |row: &Row| row.cells.len() > 1 && row.cells.iter().take(2).all(|cell| starts_as_number(cell));
        let first = self.rows.iter().position(is_data).unwrap_or(self.rows.len());
        let above = &self.rows[..first];
        let has_number = |row: &&Row| {
            row.cells.len() <= 2
                && !is_unit(&row.cells[0])
                && row.cells.iter().any(|cell| units::parse_number(cell).is_ok())
        };
        if let Some(row) = above.last().filter(has_number) {
            return Err(Error::input("this row does not hold two finite numbers").at(self.place(row)));
        }
        let mut units = [self.unit(above, 0)?, self.unit(above, 1)?];
        if units[0].is_empty() && dimensions[0] == Some(Dimension::Time) {
            units[0] = "ms";
        }
        if dimensions[1].is_none() && is_unit(units[1]) {
            return Err(Error::input(format!(
                "the second column of {} is in {}, but must be a plain factor",
                self.name,
                excerpt(units[1])
            ))
            .help("put the time first and the factor second, and give the amplitude in the model"));
        }
        let mut samples: Vec<(f64, f64)> = Vec::new();
        for row in &self.rows[first..] {
            let value = |column: usize| match (dimensions[column], &row.cells[column]) {
                (None, cell) => units::parse_number(cell),
                (Some(dimension), cell) if cell.ends_with(|c: char| c.is_alphabetic()) => dimension.parse(cell),
                (Some(dimension), _) if units[column].is_empty() => {
                    Err(Error::input(format!("column {} has no unit", column + 1))
                        .help(format!("give it in a header, as in `name ({})`", dimension.unit())))
                }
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
            "seconds,f\n0,0.5\n0.00125,-1",
            "# time (s),f\n0,0.5\n# a note\n0.00125,-1",
            "time,f\ns,1\n0,0.5\n0.00125,-1",
            "# time_s f\n0 0.5\n0.00125 -1",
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
        for text in [
            "t;f\n0;0,5\n\n1.200;1\n",
            "t,f\n0,1\n\n#N/A,1\n2,1",
            "\n\n\nO,1\n5,1\n6,1",
            "\n\n\n# time (s) f\n5 1\n6 1",
            "t,f\n0,1\n\n1,x\n",
            "t,f\n0,1\n\n0,2\n",
            "t,f\n0,1\n\n1,2,5\n",
            "t,f\n\n\n0,nan\n1,1\n2,1",
        ] {
            assert!(waveform(text).unwrap_err().to_string().contains("w.csv:4"), "{text}");
        }
    }
}
