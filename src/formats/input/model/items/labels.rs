//! What an axis or a table calls a key.

use super::keys::{Address, resolve};
use super::kind::Kind;
use super::schema::MODEL;
use super::substances::substance;
use crate::measure::result::Heading;
use crate::units::split_key;

/// What a person calls the key `dotted`: `outside potassium`, of `ions.k.outside`. It is `None` if that is no key, or if the
/// key's own parts say it as well.
pub fn plain_name(dotted: &str) -> Option<String> {
    let path = resolve(dotted).ok()?;
    let (mut parent, mut owner, mut place, mut phrase) = (&MODEL, None, String::new(), None);
    for (index, step) in path.steps.iter().enumerate() {
        match (&step.address, parent) {
            (Address::Name(name), Kind::Table(keys)) => phrase = keys.iter().find(|key| key.name == name)?.label,
            (Address::Name(name), Kind::Named(_)) if owner.is_none() => {
                owner = Some(substance(name).map_or(name.as_str(), |known| known.words[0]));
            }
            (Address::Index(member), Kind::List(_)) if index == 1 => {
                let list = &path.steps[0].dotted;
                place = if *member == 0 { format!("the {list}") } else { format!("{list} {member}") };
            }
            _ => return None,
        }
        parent = step.kind;
    }
    if path.steps[0].dotted == "soma" {
        place = "the soma".into();
    }
    let words = phrase?.replace("{}", owner.unwrap_or_default());
    let link = if path.dotted.matches('.').count() > 2 { "in" } else { "of" };
    Some(if place.is_empty() { words } else { format!("{words} {link} {place}") })
}

/// The heading of a sweep's parameter, under its plain name.
pub fn in_plain_words(column: &Heading) -> Heading {
    let label = plain_name(split_key(&column.key).name).or_else(|| plain_name(&column.key));
    Heading { label: label.map_or_else(|| column.label.clone(), Into::into), ..column.clone() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_have_plain_names() {
        let name = |key| plain_name(key).unwrap_or_default();
        assert_eq!(name("ions.k.outside"), "outside potassium");
        assert_eq!(name("region.0.membrane.channels.na.conductance"), "sodium conductance in the region");
        assert_eq!(name("stimulus.1.current"), "current of stimulus 1");
        assert_eq!(name("axon.radius"), "");
    }
}
