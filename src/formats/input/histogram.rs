//! The diameters of a nerve's fibres from a CSV file: a diameter in each row, and how many fibres have it.

use super::number_table::{NumberColumn, read_columns};
use crate::error::{Error, Result};
use crate::model::nerve::FibreGroup;
use crate::units::{Dimension::Length, parse_number};

const EXAMPLE: &str = "diameter (um),fibres";
const MOST_IN_A_ROW: f64 = 1e9;

/// With no column of counts, each row is one fibre. `name` is for messages.
pub fn parse(name: &str, text: &str) -> Result<Vec<FibreGroup>> {
    let columns = read_columns(name, text, EXAMPLE)?;
    let is_size = |column: &&NumberColumn| {
        let heading = column.name.to_lowercase();
        heading.contains("diam") || heading.contains("radi") || Length.parse(&format!("1 {}", column.unit)).is_ok()
    };
    let (sizes, others): (Vec<&NumberColumn>, Vec<&NumberColumn>) = columns.iter().partition(is_size);
    let (&[sizes], [] | [_]) = (&sizes[..], &others[..]) else {
        let fault = Error::input(format!("{name} needs one column of diameters, and at most one other of numbers"));
        return Err(fault.help(format!("head them `{EXAMPLE}`")));
    };
    let diameter_per_size = if sizes.name.to_lowercase().contains("radi") { 2.0 } else { 1.0 };
    let sizes = sizes.quantities(Length)?;
    let counts = others.first().map_or(Ok(vec![1.0; sizes.len()]), |counts| counts.read_with(read_count))?;
    if sizes.iter().any(|&size| size.is_nan() || size <= 0.0) || counts.iter().any(|count| count.is_nan()) {
        return Err(Error::input(format!("every row of {name} needs a diameter above zero, and its number of fibres")));
    }
    let group = |(size, count): (f64, f64)| FibreGroup { diameter: diameter_per_size * size, count: count as u64 };
    Ok(sizes.into_iter().zip(counts).map(group).collect())
}

fn read_count(cell: &str) -> Result<f64> {
    match parse_number(cell)? {
        count if count.fract() == 0.0 && (0.0..=MOST_IN_A_ROW).contains(&count) => Ok(count),
        _ => Err(Error::input("a number of fibres is whole, from 0 to a billion")),
    }
}
