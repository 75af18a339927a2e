//! The lines of an SWC file, each of which is one point.

use crate::error::{Error, Place, Result};
use crate::model::geometry::SOMA;
use crate::units::parse_number;

/// Id, type, x, y, z, radius and parent.
const COLUMNS: usize = 7;
/// The bound on a coordinate or a radius, in the file's unit.
const LARGEST_LENGTH: f64 = 1e15;

/// One point of a reconstruction. Lengths are in cm.
#[derive(Clone)]
pub struct SwcPoint {
    /// Its line in the file, counted from 1.
    pub line: usize,
    pub id: i64,
    /// What part of the cell it is in: 1 for the soma, 2 the axon, 3 a basal dendrite and 4 an apical one.
    pub swc_type: i64,
    pub place: [f64; 3],
    pub radius: f64,
    /// The id of its parent. The root's is negative, or 0 where no point has that id.
    pub parent_id: i64,
}

impl SwcPoint {
    pub fn is_soma(&self) -> bool {
        self.swc_type == SOMA
    }

    /// Reads the line with this number. `unit` is the length of the file's unit.
    fn parse(line: usize, content: &str, unit: f64) -> Result<SwcPoint> {
        let [id, swc_type, x, y, z, radius, parent_id, ..] = split_fields(content)[..] else {
            return Err(Error::input("a point needs seven columns: id, type, x, y, z, radius and parent"));
        };
        let place = [read_length(x, unit)?, read_length(y, unit)?, read_length(z, unit)?];
        Ok(SwcPoint {
            line,
            id: read_whole(id)?,
            swc_type: read_whole(swc_type)?,
            place,
            radius: read_length(radius, unit)?,
            parent_id: read_whole(parent_id)?,
        })
    }
}

/// The points of a file, in its order. There is at least one.
pub struct SwcFile<'a> {
    pub name: &'a str,
    pub text: &'a str,
    pub points: Vec<SwcPoint>,
}

impl<'a> SwcFile<'a> {
    /// Reads every line but comments, empty rows, and headings above the first point.
    pub fn parse(name: &'a str, text: &'a str, unit: f64) -> Result<SwcFile<'a>> {
        let mut points = Vec::new();
        for (line, whole_line) in (1..).zip(text.lines()) {
            let content = whole_line.split('#').next().unwrap_or_default().trim();
            let is_empty_row = content.chars().all(|c| c == ',' || c == ';');
            let is_heading = points.is_empty() && content.trim_start_matches('"').starts_with(char::is_alphabetic);
            if is_empty_row || is_heading {
                continue;
            }
            let point =
                SwcPoint::parse(line, content, unit).map_err(|error| error.at(Place::line(name, text, line)))?;
            points.push(point);
        }
        if points.is_empty() {
            return Err(Error::input(format!("{name} holds no SWC points")));
        }
        Ok(SwcFile { name, text, points })
    }

    /// An input error that points at the line of `point`.
    pub fn fault(&self, point: &SwcPoint, message: impl Into<String>) -> Error {
        Error::input(message).at(Place::line(self.name, self.text, point.line))
    }
}

/// The fields of a line, which spaces or semicolons part, or else commas. There are none if neither way fits.
/// Commas must make exactly seven fields, since more may come from decimal commas.
fn split_fields(content: &str) -> Vec<&str> {
    let spaced = content.split(|c: char| c.is_whitespace() || c == ';').filter(|field| !field.is_empty());
    let fields: Vec<&str> = spaced.map(|field| field.trim_end_matches(',')).collect();
    if fields.len() >= COLUMNS {
        return fields;
    }
    let fields: Vec<&str> = content.split(',').map(str::trim).collect();
    if fields.len() == COLUMNS { fields } else { Vec::new() }
}

fn read_number(field: &str) -> Result<f64> {
    parse_number(field.trim_matches('"'))
}

fn read_whole(field: &str) -> Result<i64> {
    let number = read_number(field)?;
    if number.fract() != 0.0 {
        return Err(Error::input(format!("ids and types are whole numbers, not {number}")));
    }
    // Plain digits are read again as an integer, since a float would round a long id.
    Ok(field.parse().unwrap_or(number as i64))
}

fn read_length(field: &str, unit: f64) -> Result<f64> {
    let number = read_number(field)?;
    if number.abs() < LARGEST_LENGTH {
        Ok(number * unit)
    } else {
        Err(Error::input(format!("{number:e} is too large for a coordinate or a radius")))
    }
}

pub fn distance([x0, y0, z0]: [f64; 3], [x1, y1, z1]: [f64; 3]) -> f64 {
    (x0 - x1).hypot(y0 - y1).hypot(z0 - z1)
}
