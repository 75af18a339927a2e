//! The lines above the numbers of a curve, as a heading for each column.

use super::axes::CurveAxes;
use super::title::{Role, Title};
use crate::formats::input::sheet::COMMENT_MARKS;

/// No more than this many of the lines above the numbers are looked at.
const MOST_LINES: usize = 64;
/// Only the start of a longer line is.
const LONGEST_LINE: usize = 4096;

pub struct Header<'a> {
    /// Those that hold anything, without the marks of comments. The last is just above the numbers.
    pub lines: Vec<&'a str>,
    /// The unit of COMSOL's coordinates, if it is a file of that program.
    pub length_unit: Option<&'a str>,
}

/// Cuts `line` at each `delimiter` that is not within quotes or brackets.
fn split(line: &str, delimiter: char) -> Vec<String> {
    let mut cells = vec![String::new()];
    let (mut is_quoted, mut is_bracketed) = (false, false);
    for letter in line.chars() {
        is_quoted ^= letter == '"';
        is_bracketed = matches!(letter, '(' | '[') || (is_bracketed && !matches!(letter, ')' | ']'));
        if letter == delimiter && !is_quoted && !is_bracketed {
            cells.push(String::new());
        } else if letter != '"'
            && let Some(cell) = cells.last_mut()
        {
            cell.push(letter);
        }
    }
    let mut cells: Vec<String> = cells.iter().map(|cell| cell.trim().to_owned()).collect();
    while cells.last().is_some_and(String::is_empty) {
        cells.pop();
    }
    cells
}

/// Cuts `line` at spaces, but keeps a name together with what follows it in `time (s)`, `time in s` and `V (V) @ t=0`.
fn split_at_spaces(line: &str) -> Vec<String> {
    let mut cells: Vec<String> = Vec::new();
    let mut goes_on = false;
    for word in split(line, ' ').into_iter().filter(|word| !word.is_empty()) {
        let is_link = matches!(word.as_str(), "in" | "@" | "/");
        match cells.last_mut() {
            Some(cell) if goes_on || is_link || (word.starts_with(['(', '[']) && !cell.ends_with([')', ']'])) => {
                *cell += &format!(" {word}");
            }
            _ => cells.push(word),
        }
        goes_on = is_link;
    }
    cells
}

/// `line` as `count` headings. NumPy's header is whatever its user typed, so it need not be parted as the rows are.
fn headings_in(line: &str, delimiter: char, count: usize) -> Option<Vec<String>> {
    let wide_gaps = line.split("  ").map(|cell| cell.trim().to_owned()).filter(|cell| !cell.is_empty());
    let marks = [delimiter, ',', ';', '\t'].into_iter().filter(|&mark| mark != ' ');
    let mut ways = marks.map(|mark| split(line, mark)).chain([wide_gaps.collect(), split_at_spaces(line)]);
    ways.find(|cells| cells.len() == count)
}

impl<'a> Header<'a> {
    /// What stands in `text` above the line `first_sample`.
    pub fn above(text: &'a str, first_sample: usize) -> Header<'a> {
        let bare = |line: &'a str| {
            let line = &line[..line.floor_char_boundary(LONGEST_LINE)];
            line.trim_start_matches(COMMENT_MARKS).trim_matches(' ')
        };
        let mut lines: Vec<&str> = text.lines().take(first_sample - 1).map(bare).collect();
        lines.retain(|line| line.contains(char::is_alphanumeric));
        lines.drain(..lines.len().saturating_sub(MOST_LINES));
        let unit_in =
            |line: &&'a str| Some(line.strip_prefix("Length unit")?.trim_matches([':', ',', ';', '"', ' ', '\t']));
        Header { length_unit: lines.iter().find_map(unit_in), lines }
    }

    /// A title for each of `count` columns, from the last two lines, if the last has that many.
    pub fn titles(&self, delimiter: char, count: usize, axes: CurveAxes) -> Option<Vec<Title>> {
        let titles_in = |line: &str| -> Option<Vec<Title>> {
            Some(headings_in(line, delimiter, count)?.iter().map(|cell| Title::read(cell, axes)).collect())
        };
        let (last, earlier) = self.lines.split_last()?;
        let above = earlier.last().filter(|_| self.length_unit.is_none()).and_then(|line| titles_in(line));
        let Some(above) = above.filter(|titles| titles.iter().any(|title| title.role == Role::X)) else {
            return titles_in(last);
        };
        // A row of units may stop short, where a column has none.
        let mut units = headings_in(last, delimiter, count).unwrap_or_else(|| split(last, delimiter));
        units.resize(count.max(units.len()), String::new());
        let below = units.iter().zip(above).map(|(cell, above)| Title::read(cell, axes).below(above));
        (units.len() == count).then(|| below.collect())
    }
}
