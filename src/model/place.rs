//! Places on the cell, read from text.

use super::geometry::{Geometry, Offset, Position, SOMA};
use crate::error::{Error, Result, excerpt, suggest};
use crate::units::{
    self,
    Dimension::{Fraction, Length},
};

/// The index of the section called `name`.
pub fn find_section(geometry: &Geometry, name: &str) -> Result<usize> {
    let names = || geometry.cable().into_iter().flat_map(|cable| cable.sections.iter()).map(|s| s.name.as_str());
    names()
        .position(|own| own.eq_ignore_ascii_case(name.trim()))
        .ok_or_else(|| Error::input(format!("there is no branch `{}`", excerpt(name))).help(suggest(name, names())))
}

/// A distance or a percentage along something of `length`, which is `None` while it is left to choose.
pub fn parse_offset(text: &str, length: Option<f64>) -> Result<Offset> {
    let units::Quantity { value, dimension } = units::parse(text, &[Length, Fraction])?;
    let (offset, end) = match dimension {
        Length => (Offset::Distance(value), length.unwrap_or(f64::INFINITY)),
        _ => (Offset::Fraction(value), 1.0),
    };
    if !(0.0..=end * (1.0 + 1e-9)).contains(&value) {
        let end = length.map_or(String::new(), |length| format!(", or from 0 to {}", Length.show(length)));
        return Err(Error::input(format!("{} is off the cable", excerpt(text)))
            .help(format!("give a position from 0 to 100 %{end}")));
    }
    Ok(offset)
}

/// Reads a position. `branch` is the section that a plain distance counts along.
pub fn parse_position(text: &str, geometry: &Geometry, branch: Option<usize>) -> Result<Position> {
    let lower = text.trim().to_lowercase();
    let numbered = |word: &str| lower.strip_prefix(word)?.trim_start_matches([' ', ':']).parse::<i64>().ok();
    let length = |section: usize| Some(geometry.section_length(section)).filter(|_| !geometry.has_open_length());
    let along = |section: usize, text: &str| Ok(Position { section, offset: parse_offset(text, length(section))? });
    let swc = geometry.cable().and_then(|cable| Some((cable, cable.swc_points.as_ref()?)));
    match (geometry, swc, numbered("point"), numbered("node")) {
        (_, Some((_, points)), Some(id), _) => {
            points.get(&id).copied().ok_or_else(|| Error::input(format!("the SWC file has no point {id}")))
        }
        (_, Some((cable, _)), ..) if lower == "soma" && cable.sections[0].swc_type == Some(SOMA) => Ok(Position::START),
        (Geometry::Myelinated(fibre), _, _, Some(node)) => match usize::try_from(node) {
            Ok(node) if fibre.open_length || node < fibre.nodes => {
                Ok(Position::at(0, node as f64 * fibre.dimensions.spacing))
            }
            _ => Err(Error::input(format!("the fibre has nodes 0 to {}", fibre.nodes - 1))),
        },
        _ if lower.starts_with(char::is_alphabetic) || lower.contains(':') => match lower.rsplit_once(':') {
            Some((name, rest)) => along(find_section(geometry, name)?, rest),
            None if find_section(geometry, &lower).is_ok() => {
                Err(Error::input("where on that branch?").help(format!("write \"{}: 50 %\"", excerpt(&lower))))
            }
            None => Err(Error::input(format!("this cell has no place `{}`", excerpt(text)))
                .help("write \"4 cm\", \"50 %\" or \"BRANCH: 50 %\"; \"soma\" and \"point 12\" need an SWC file")),
        },
        // On a reconstruction, a plain distance counts along the longest path from the root.
        (_, Some((cable, _)), ..) if branch.is_none() => {
            let path = cable.path_to(cable.farthest_tip());
            let end = |section: usize| cable.sections[section].end();
            let whole = end(path[path.len() - 1]);
            let distance = parse_offset(text, Some(whole))?.along(whole).min(whole);
            let section = path[path.partition_point(|&section| end(section) < distance).min(path.len() - 1)];
            Ok(Position::at(section, distance - cable.sections[section].start))
        }
        _ => along(branch.unwrap_or(0), text),
    }
}
