//! Choosing the two columns of a curve, and their units. A header that is there and is not understood is never passed
//! over in silence.

use super::axes::CurveAxes;
use super::header::Header;
use super::title::{Role, Title, is_unit_of, units_named_in};
use crate::error::{Error, Result, excerpt};
use crate::formats::input::tables::heading::is_unit;
use crate::formats::input::tables::sheet::starts_as_number;
use crate::formats::input::tables::vocabulary::Name;
use crate::units::Dimension;

/// Of times that name no unit.
const DEFAULT_TIME_UNIT: &str = "ms";

#[derive(Debug, Clone)]
pub struct Column {
    /// Counted from 0.
    pub index: usize,
    pub unit: Option<String>,
}

pub struct Columns {
    pub x: Column,
    pub y: Column,
    /// How many the file has.
    pub count: usize,
    /// Whether the first has no heading, and is taken to number the rows, as R's `write.table` does.
    pub has_unheaded_index: bool,
    /// Why the default unit may be wrong.
    pub doubt: Option<String>,
    /// Whether the second is headed as a voltage, but has no unit and so is a factor.
    pub is_voltage_in_name_only: bool,
}

/// A file's header and its first row of numbers.
pub struct Layout<'a> {
    pub header: &'a Header<'a>,
    pub first_row: &'a [String],
    pub delimiter: char,
    pub axes: CurveAxes,
}

fn refusal(why: impl Into<String>, axes: CurveAxes) -> Error {
    Error::input(why).help(format!("head the columns `{}`", axes.example()))
}

/// The only one of `candidates`, if there is just one.
fn only(candidates: &[usize]) -> Option<usize> {
    (candidates.len() == 1).then(|| candidates[0])
}

impl Layout<'_> {
    /// `varies` says whether a column has more than one value.
    pub fn choose_columns(&self, varies: impl Fn(usize) -> bool) -> Result<Columns> {
        let count = self.first_row.len();
        let mut titles = self.header.titles(self.delimiter, count, self.axes);
        let mut has_unheaded_index = false;
        if titles.is_none() && count > 2 {
            titles = self.header.titles(self.delimiter, count - 1, self.axes);
            titles.iter_mut().for_each(|titles| titles.insert(0, Title::read("", self.axes)));
            has_unheaded_index = titles.is_some();
        }
        let is_headed = titles.is_some();
        let titles = titles.unwrap_or_else(|| vec![Title::absent(); count]);
        let [x, y] = self.choose_pair(&titles, varies)?;
        self.refuse_swap_by_remark(&titles, [x, y])?;
        // A radius that is taken for a diameter gives no sign of it.
        if self.axes.y() == Some(Dimension::Length) && titles[y].role != Role::Y {
            let wanted = self.axes.names_of_y()[0];
            return Err(refusal(format!("none of its columns is headed `{wanted}`, as its key is"), self.axes));
        }
        let mut columns = Columns {
            x: Column { index: x, unit: titles[x].unit.clone().or(self.header.length_unit.map(str::to_owned)) },
            y: Column { index: y, unit: self.unit_of_y(&titles[y])? },
            count,
            has_unheaded_index,
            doubt: None,
            is_voltage_in_name_only: self.axes == CurveAxes::Waveform
                && titles[y].unit.is_none()
                && Name::of(&titles[y].text).has("potential"),
        };
        if columns.x.unit.is_none() && self.axes.x() == Dimension::Time {
            columns.doubt = self.doubt_of_default(is_headed.then(|| &titles[x]))?;
            columns.x.unit = Some(DEFAULT_TIME_UNIT.into());
        }
        Ok(columns)
    }

    fn choose_pair(&self, titles: &[Title], varies: impl Fn(usize) -> bool) -> Result<[usize; 2]> {
        let mut numeric: Vec<usize> =
            (0..titles.len()).filter(|&column| starts_as_number(&self.first_row[column])).collect();
        // Some names of an index, such as `x` and `n`, may also head one of the two columns.
        while numeric.len() > 2
            && let Some(index) = numeric.iter().position(|&column| titles[column].role == Role::Index)
        {
            numeric.remove(index);
        }
        let with_role = |role: Role| -> Vec<usize> {
            numeric.iter().copied().filter(|&column| titles[column].role == role).collect()
        };
        let (mut named_x, named_y) = (with_role(Role::X), with_role(Role::Y));
        let mut others: Vec<usize> = numeric.iter().copied().filter(|column| !named_x.contains(column)).collect();
        if named_x.len() > 1 && !others.is_empty() {
            // Of the coordinates of a straight line, the one along it.
            named_x.retain(|&column| varies(column));
        }
        let x = match numeric[..] {
            [first, second] if named_x.len() != 1 => Some(if named_y == [first] { second } else { first }),
            _ => only(&named_x),
        };
        others = if numeric.len() == 2 { numeric.clone() } else { others };
        others.retain(|&column| Some(column) != x);
        match (x, only(&others).or(only(&named_y))) {
            (Some(x), Some(y)) => Ok([x, y]),
            _ => Err(refusal(
                format!("it has {} columns of numbers, and its headings do not say which two to take", numeric.len()),
                self.axes,
            )),
        }
    }

    /// A comment such as `# Units: ms` looks like two headings. It puts the columns out of order only if both are known.
    fn refuse_swap_by_remark(&self, titles: &[Title], [x, y]: [usize; 2]) -> Result<()> {
        let is_swapped_on_one_word = y < x && titles[y].role != Role::Y;
        match self.header.lines.last() {
            Some(line) if is_swapped_on_one_word && self.header.ends_in_comment => {
                Err(refusal(format!("`{}` may be a remark, or the headings of the columns", excerpt(line)), self.axes))
            }
            _ => Ok(()),
        }
    }

    fn unit_of_y(&self, title: &Title) -> Result<Option<String>> {
        let heading = excerpt(&title.text);
        match (&title.unit, self.axes) {
            (Some(unit), CurveAxes::Waveform) if is_unit_of(unit, Dimension::Voltage) => Ok(Some(unit.clone())),
            (Some(unit), CurveAxes::Waveform) if is_unit(unit) => {
                Err(Error::input(format!("the column `{heading}` is in {}, but must be a plain factor", excerpt(unit)))
                    .help("divide it by the amplitude, and give that in the model"))
            }
            (_, CurveAxes::Waveform) => Ok(None),
            (None, _) if title.text.eq_ignore_ascii_case("v") => {
                Err(Error::input("is `V` the name of this column, or its unit?")
                    .help("write potential (V) or potential (mV)"))
            }
            (unit, _) => Ok(unit.clone()),
        }
    }

    /// For times with no unit: an error if the header may name another than the default, and a doubt if it is unclear.
    fn doubt_of_default(&self, title: Option<&Title>) -> Result<Option<String>> {
        let Some(last_line) = self.header.lines.last() else { return Ok(None) };
        let is_other_unit =
            |unit: &&str| !unit.eq_ignore_ascii_case(DEFAULT_TIME_UNIT) && !unit.eq_ignore_ascii_case("msec");
        let other_unit_in = |text: &str| units_named_in(text, self.axes).into_iter().find(is_other_unit).map(excerpt);
        let heading = title.map_or(*last_line, |title| &title.text);
        if other_unit_in(heading).is_some() {
            return Err(refusal(
                format!("the unit of time in the heading `{}` is not understood", excerpt(heading)),
                self.axes,
            ));
        }
        if let Some(unit) = self.header.lines.iter().find_map(|line| other_unit_in(line)) {
            return Ok(Some(format!("its header mentions `{unit}`")));
        }
        if let Some(unit) =
            self.first_row.iter().filter(|cell| !starts_as_number(cell)).find_map(|cell| other_unit_in(cell))
        {
            return Ok(Some(format!("its first row mentions `{unit}`")));
        }
        let is_plain_time = title.is_some_and(|title| title.role == Role::X && title.is_understood);
        Ok((!is_plain_time).then(|| format!("its heading `{}` is not understood", excerpt(heading))))
    }
}
