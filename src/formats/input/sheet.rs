//! CSV files as spreadsheets and people write them, cut into rows of cells.
//!
//! Tabs, semicolons, commas or spaces may part the columns. Numbers may have decimal commas. There may be titles,
//! comments and blank lines.

use crate::error::{Error, Place, Result, excerpt};

/// How many columns a file may have. This settles what a comma means.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum ColumnCount {
    OneOrMore,
    TwoOrMore,
}

/// A row with at least one cell. Empty cells at its end are left off.
pub struct SheetRow {
    /// Its line in the file, counted from 1.
    pub line: usize,
    pub cells: Vec<String>,
}

/// The rows of a file that hold anything, titles and the header among them.
pub struct Sheet<'a> {
    name: &'a str,
    text: &'a str,
    pub rows: Vec<SheetRow>,
}

impl<'a> Sheet<'a> {
    /// Cuts `text` into rows. `name` is for messages.
    pub fn parse(name: &'a str, text: &'a str, columns: ColumnCount) -> Result<Sheet<'a>> {
        let dialect = Dialect::detect(text, columns);
        let mut sheet = Sheet { name, text, rows: Vec::new() };
        let mut lines = LineCounter::new(text);
        let mut marks = DecimalMarks::default();
        for record in dialect.reader(text).records() {
            let record = record.map_err(|cause| Error::input(format!("{name} is not a CSV file: {cause}")))?;
            let line = lines.advance_to(&record);
            marks.observe(&record, line);
            sheet.add_row(line, dialect.cells(&record));
        }
        marks.refuse_ambiguity(name, text)?;
        Ok(sheet)
    }

    /// Where `row` stands, for messages.
    pub fn place(&self, row: &SheetRow) -> Place {
        Place::line(self.name, self.text, row.line)
    }

    /// Adds a row unless it is empty or a comment.
    /// NumPy writes its header as a comment, so one that comes before the numbers and starts with a word is kept.
    fn add_row(&mut self, line: usize, mut cells: Vec<String>) {
        let is_comment = remove_comment_mark(&mut cells);
        let Some(first) = cells.first() else { return };
        let follows_numbers = self.rows.last().is_some_and(|row| starts_as_number(&row.cells[0]));
        if is_comment && (follows_numbers || starts_as_number(first)) {
            return;
        }
        self.rows.push(SheetRow { line, cells });
    }
}

/// Whether `cell` starts with a digit, after any sign and decimal point.
pub fn starts_as_number(cell: &str) -> bool {
    const MINUS_SIGN: char = '\u{2212}';
    cell.trim_start_matches(['+', '-', MINUS_SIGN, '.']).starts_with(|c: char| c.is_ascii_digit())
}

/// Takes the `#` off a row that is a comment, and says whether it was one.
fn remove_comment_mark(cells: &mut Vec<String>) -> bool {
    let Some(first) = cells.first() else { return false };
    let Some(comment) = first.strip_prefix('#') else { return false };
    if is_spreadsheet_error(first) {
        return false;
    }
    let comment = comment.trim().to_owned();
    if comment.is_empty() {
        cells.remove(0);
    } else {
        cells[0] = comment;
    }
    true
}

/// Whether a cell that starts with `#` is a failed formula, such as `#DIV/0!`, `#NAME?` or `#N/A`.
fn is_spreadsheet_error(cell: &str) -> bool {
    (cell.ends_with(['!', '?']) && !cell.contains(' ')) || cell == "#N/A"
}

/// How a file writes its cells.
struct Dialect {
    delimiter: char,
    /// Whether a comma in a number is certainly its decimal mark, as it is between semicolons.
    has_decimal_commas: bool,
}

impl Dialect {
    fn detect(text: &str, columns: ColumnCount) -> Dialect {
        // A file of one column has no delimiter, so it is cut at one that its numbers cannot hold.
        let single_column = Dialect { delimiter: ';', has_decimal_commas: false };
        match (find_delimiter(text), columns) {
            // No heading has a comma, though the numbers do: they are decimal commas.
            (Some(','), ColumnCount::OneOrMore) if !has_comma_in_headings(text) => single_column,
            (Some(delimiter), _) => Dialect { delimiter, has_decimal_commas: delimiter == ';' },
            (None, ColumnCount::OneOrMore) => single_column,
            (None, ColumnCount::TwoOrMore) => Dialect { delimiter: ' ', has_decimal_commas: false },
        }
    }

    fn reader<'a>(&self, text: &'a str) -> csv::Reader<&'a [u8]> {
        csv::ReaderBuilder::new()
            .delimiter(self.delimiter as u8)
            .has_headers(false)
            .flexible(true)
            .from_reader(text.as_bytes())
    }

    fn cells(&self, record: &csv::StringRecord) -> Vec<String> {
        let mut cells: Vec<String> = record.iter().map(|field| self.cell(field)).collect();
        if self.delimiter == ' ' {
            // A run of spaces is one delimiter.
            cells.retain(|cell| !cell.is_empty());
        }
        while cells.last().is_some_and(String::is_empty) {
            cells.pop();
        }
        cells
    }

    fn cell(&self, field: &str) -> String {
        let cell = field.trim().trim_matches('"');
        if self.has_decimal_commas && starts_as_number(cell) && !cell.contains('.') {
            cell.replacen(',', ".", 1)
        } else {
            cell.to_owned()
        }
    }
}

/// The lines that are neither comments nor mere punctuation.
fn content_lines(text: &str) -> impl DoubleEndedIterator<Item = &str> {
    text.lines().filter(|line| !line.starts_with('#') && line.contains(char::is_alphanumeric))
}

/// The first of tab, semicolon and comma that stands in both of the last two lines, which are surely data.
fn find_delimiter(text: &str) -> Option<char> {
    let last_lines: Vec<String> = content_lines(text).rev().take(2).map(without_quoted_parts).collect();
    ['\t', ';', ','].into_iter().find(|&mark| last_lines.iter().all(|line| line.trim_end().contains(mark)))
}

fn without_quoted_parts(line: &str) -> String {
    line.split('"').step_by(2).collect()
}

fn has_comma_in_headings(text: &str) -> bool {
    content_lines(text).take_while(|line| !starts_as_number(line)).any(|line| line.contains(','))
}

/// Finds the line of each record in turn. The CSV reader places a record at the blank lines before it.
struct LineCounter<'a> {
    bytes: &'a [u8],
    /// The byte at which the last record starts.
    offset: usize,
    /// The line of that byte, counted from 1.
    line: usize,
}

impl<'a> LineCounter<'a> {
    fn new(text: &'a str) -> Self {
        LineCounter { bytes: text.as_bytes(), offset: 0, line: 1 }
    }

    /// The line on which the next `record` starts.
    fn advance_to(&mut self, record: &csv::StringRecord) -> usize {
        let reported = record.position().map_or(self.offset, |position| position.byte() as usize);
        let blank_lines = self.bytes[reported..].iter().take_while(|&&byte| byte == b'\n').count();
        let start = reported + blank_lines;
        self.line += self.bytes[self.offset..start].iter().filter(|&&byte| byte == b'\n').count();
        self.offset = start;
        self.line
    }
}

/// What the numbers of a file show about its decimal mark. Where commas are decimal, a point before three digits may
/// mark thousands, so that `1.200` is either 1.2 or 1200.
#[derive(Default)]
struct DecimalMarks {
    has_comma: bool,
    /// The first number whose point may mark thousands.
    first_grouped: Option<NumberOnLine>,
}

struct NumberOnLine {
    text: String,
    line: usize,
}

impl DecimalMarks {
    fn observe(&mut self, record: &csv::StringRecord, line: usize) {
        for number in record.iter().map(str::trim).filter(|field| starts_as_number(field)) {
            self.has_comma |= number.contains(',');
            if self.first_grouped.is_none() && point_may_mark_thousands(number) {
                self.first_grouped = Some(NumberOnLine { text: excerpt(number), line });
            }
        }
    }

    fn refuse_ambiguity(&self, name: &str, text: &str) -> Result<()> {
        match &self.first_grouped {
            Some(number) if self.has_comma => Err(Error::input(format!(
                "`{}` is ambiguous: this file has decimal commas, so the point may mark thousands",
                number.text
            ))
            .help("save it with no thousands separators")
            .at(Place::line(name, text, number.line))),
            _ => Ok(()),
        }
    }
}

fn point_may_mark_thousands(number: &str) -> bool {
    let Some((before, after)) = number.trim_start_matches('-').split_once('.') else { return false };
    let digits_after = after.bytes().take_while(u8::is_ascii_digit).count();
    !before.starts_with('0') && digits_after == 3
}
