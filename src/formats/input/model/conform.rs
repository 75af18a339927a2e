//! Checking a tree of items against the schema, and giving each value its type.

use super::item::{Item, Value, rivals};
use super::schema::{Key, Kind, MODEL, Range};
use crate::error::{Error, Result, excerpt, suggest};
use crate::units::{self, Dimension};

/// What other simulators call things, in lower case and without a suffix such as `_hh`.
const FOREIGN: [(&[&str], &str); 21] = [
    (&["ra", "ri", "rl", "resistivity"], "axon.axial_resistivity, such as \"35.4 ohm*cm\""),
    (&["cm"], "membrane.capacitance, such as \"1 uF/cm2\""),
    (&["diam"], "axon.diameter, such as \"476 um\""),
    (&["l"], "axon.length, such as \"10 cm\""),
    (&["nseg", "ncomp"], "simulation.dx, the length of a compartment, such as \"100 um\""),
    (&["celsius", "tempk", "temp"], "temperature, such as \"18.5 degC\", at the top of the file"),
    (&["tstop", "tfinal", "t_max"], "simulation.duration, such as \"10 ms\""),
    (&["v_init", "vinit"], "simulation.initial_potential, such as \"-65 mV\""),
    (&["gnabar", "gna"], "membrane.channels.na.conductance, such as \"120 mS/cm2\""),
    (&["gkbar", "gk"], "membrane.channels.k.conductance, such as \"36 mS/cm2\""),
    (&["gl", "gleak"], "membrane.channels.leak.conductance, such as \"0.3 mS/cm2\""),
    (&["ena"], "membrane.channels.na.reversal, such as \"50 mV\""),
    (&["ek"], "membrane.channels.k.reversal, such as \"-77 mV\""),
    (&["el"], "membrane.channels.leak.reversal, such as \"-54.4 mV\""),
    (&["g_pas", "rm"], "membrane.resistance, such as \"700 ohm*cm2\", with model = \"passive\""),
    (&["e_pas"], "membrane.resting_potential, such as \"-65 mV\", with model = \"passive\""),
    (&["amp", "amplitude"], "current, such as \"7 uA\", in a [[stimulus]]"),
    (&["dur"], "duration, such as \"0.2 ms\", in a [[stimulus]]"),
    (&["del", "delay"], "start, such as \"0.5 ms\", in a [[stimulus]]"),
    (&["secondorder"], "nothing: its method is always second order"),
    (&["iclamp", "seclamp", "stimuli"], "[[stimulus]]"),
];

/// The first table of the schema, by its dotted key, that has an entry `name`.
fn home(kind: &Kind, name: &str) -> Option<String> {
    match kind {
        Kind::Table(keys) if keys.iter().any(|key| key.0 == name) => Some(name.to_owned()),
        Kind::Table(keys) => keys.iter().find_map(|key| Some(format!("{}.{}", key.0, home(&key.1, name)?))),
        Kind::List(kind) => Some(format!("0.{}", home(kind, name)?)),
        Kind::Named(kind) => Some(format!("NAME.{}", home(kind, name)?)),
        _ => None,
    }
}

/// The key of a table that `typed` means.
pub fn lookup(keys: &'static [Key], typed: &str) -> Result<&'static Key> {
    let name = typed.trim().to_lowercase().replace(['-', ' '], "_");
    keys.iter().find(|key| key.0 == name).ok_or_else(|| {
        let foreign = FOREIGN.iter().find(|(names, _)| names.contains(&name.trim_end_matches("_hh")));
        let help = match (foreign, home(&MODEL, &name)) {
            (Some((_, ours)), _) => format!("loligo calls this {ours}"),
            (None, Some(key)) if !key.contains('.') => format!("`{key}` belongs at the top, outside every table"),
            (None, Some(key)) => format!("it belongs in another table, such as {key}"),
            (None, None) => suggest(&name, keys.iter().map(|key| key.0)),
        };
        Error::input(format!("unknown key `{}`", excerpt(typed))).help(help)
    })
}

/// A name that the user chose, in lower case.
pub fn own_name(typed: &str) -> Result<String> {
    let fit = |c: char| c.is_ascii_alphanumeric() || c == '_' || c == '-';
    if typed.is_empty() || typed.len() > 64 || !typed.chars().all(fit) {
        return Err(Error::input(format!("`{}` cannot be a name", excerpt(typed)))
            .help("use up to 64 letters, digits, - and _"));
    }
    Ok(typed.to_lowercase())
}

pub fn is_auto(item: &Item) -> bool {
    item.as_text().is_some_and(|text| text.trim().eq_ignore_ascii_case("auto"))
}

fn within(value: f64, range: Range) -> Result<f64> {
    match range {
        _ if !value.is_finite() => Err(Error::input("it must be a finite number")),
        Range::Positive if value <= 0.0 => Err(Error::input("it must be above zero").help("give a positive value")),
        Range::NotNegative if value < 0.0 => Err(Error::input("it cannot be negative").help("give zero or more")),
        _ => Ok(value),
    }
}

/// A value that is no table and no list.
fn scalar(value: &Value, kind: &Kind) -> Result<Value> {
    let text = match value {
        Value::Text(text) => text.trim().to_owned(),
        Value::Number(value) => format!("{value:?}"),
        Value::Whole(value) => value.to_string(),
        Value::Flag(value) => value.to_string(),
        Value::Quantity(value, dimension) => dimension.exact(*value),
        Value::List(_) | Value::Table(_) => return Err(Error::input("this takes one value, not a list or a table")),
    };
    Ok(match *kind {
        Kind::Quantity(dimensions, range) => {
            let units::Quantity { value, dimension } = units::parse(&text, dimensions)?;
            if dimension == Dimension::Temperature {
                units::check_temperature(value)?;
            }
            Value::Quantity(within(value, range)?, dimension)
        }
        Kind::Reversal if text.eq_ignore_ascii_case("nernst") => Value::Text("nernst".into()),
        Kind::Reversal => scalar(value, &Kind::Quantity(kind.dimensions(), Range::Any))?,
        Kind::Number(range) => Value::Number(within(units::parse_number(&text)?, range)?),
        Kind::Whole(range) => match within(units::parse_number(&text)?, range)? {
            number if number.fract() != 0.0 => return Err(Error::input(format!("{text} is not a whole number"))),
            number => Value::Whole(text.parse().unwrap_or(number as i64)),
        },
        Kind::Flag => Value::Flag(text.to_lowercase().parse().map_err(|_| Error::input("write true or false"))?),
        Kind::Choice(choices) => match choices.iter().find(|choice| choice.eq_ignore_ascii_case(&text)) {
            Some(choice) => Value::Text((*choice).into()),
            None => {
                let error = Error::input(format!("`{}` is not a choice here", excerpt(&text)));
                return Err(error.help(suggest(&text, choices.iter().copied())));
            }
        },
        _ => Value::Text(text),
    })
}

fn table(entries: Vec<(String, Item)>, kind: &Kind, key: &str) -> Result<Value> {
    const MOST_NAMES: usize = 256;
    let mut checked: Vec<(String, Item)> = Vec::new();
    for (typed, item) in entries {
        let join = |name: &str| if key.is_empty() { name.to_owned() } else { format!("{key}.{name}") };
        let named = match kind {
            Kind::Table(keys) => lookup(keys, &typed).map(|key| (key.0.to_owned(), &key.1)),
            Kind::Named(_) if checked.len() == MOST_NAMES => Err(Error::input(format!("the limit is {MOST_NAMES}"))),
            Kind::Named(kind) => own_name(&typed).map(|name| (name, *kind)),
            _ => unreachable!("only tables have entries"),
        };
        let (name, own) = named.map_err(|error| item.blame(error.key(join(&excerpt(&typed)))))?;
        if is_auto(&item) {
            continue;
        }
        let item = conform(item, own, &join(&name))?;
        let excludes = |other: &str| matches!(kind, Kind::Table(_)) && rivals(&name).any(|rival| rival == other);
        match checked.iter().find(|(other, _)| *other == name || excludes(other)) {
            Some((other, _)) if *other == name => return Err(item.fault("it is given twice")),
            Some((other, _)) => {
                return Err(item.fault(format!("`{name}` and `{other}` are both given")).help("keep one of them"));
            }
            None => checked.push((name, item)),
        }
    }
    Ok(Value::Table(checked))
}

/// `item` as a value of `kind`, to stand at `key`.
pub fn conform(mut item: Item, kind: &Kind, key: &str) -> Result<Item> {
    item.key = Some(key.into());
    let list = |members: Vec<Item>, kind: &Kind| {
        let each = members.into_iter().enumerate().map(|(i, member)| conform(member, kind, &format!("{key}.{i}")));
        each.collect::<Result<_>>().map(Value::List)
    };
    let part = |value: Value| Item { value, key: None, place: item.place.clone() };
    let parts = |text: &str| text.trim_matches(['[', ']']).split(',').map(|p| part(Value::Text(p.into()))).collect();
    let value = match (std::mem::replace(&mut item.value, Value::Flag(false)), kind) {
        (Value::Table(entries), Kind::Table(_) | Kind::Named(_)) => table(entries, kind, key),
        (Value::List(_), Kind::Table(_) | Kind::Named(_)) => {
            Err(Error::input("there is only one such table").help(format!("write [{key}], with single brackets")))
        }
        (_, Kind::Table(_) | Kind::Named(_)) => {
            Err(Error::input("this is a table, not a value").help(format!("write [{key}], and its keys below it")))
        }
        (Value::List(members), Kind::List(kind) | Kind::OneOrList(kind)) => list(members, kind),
        (Value::Text(text), Kind::List(kind)) => list(parts(&text), kind),
        (Value::Text(text), Kind::OneOrList(kind)) if text.starts_with('[') => list(parts(&text), kind),
        (value, Kind::List(kind)) => list(vec![part(value)], kind),
        (value, Kind::OneOrList(kind)) => scalar(&value, kind),
        (value, _) => scalar(&value, kind),
    };
    item.value = value.map_err(|error| item.blame(error))?;
    Ok(item)
}

/// A dotted key in its proper spelling, and its type.
pub fn resolve(typed: &str) -> Result<(String, &'static Kind)> {
    let (mut kind, mut names) = (&MODEL, Vec::new());
    for part in typed.trim().split('.') {
        let (name, next) = match kind {
            Kind::Table(keys) => lookup(keys, part).map(|key| (key.0.to_owned(), &key.1))?,
            Kind::Named(next) => (own_name(part)?, *next),
            Kind::List(next) | Kind::OneOrList(next) => match part.parse::<usize>() {
                Ok(index) => (index.to_string(), *next),
                Err(_) => {
                    let list = names.join(".");
                    return Err(Error::input(format!("`{list}` is a list, so an index must follow"))
                        .help(format!("write {list}.0.{}", excerpt(part))));
                }
            },
            _ => return Err(Error::input(format!("`{}` is a value, with no keys in it", names.join(".")))),
        };
        names.push(name);
        kind = next;
    }
    Ok((names.join("."), kind))
}

/// Puts `item` at the path `names`, which [`resolve`] has passed, in `parent`, or with `None` removes what is there.
pub fn put(parent: &mut Item, kind: &Kind, names: &[&str], item: Option<Item>, like: &Item) -> Result<()> {
    let (name, rest) = (names[0], &names[1..]);
    let next = match kind {
        Kind::Table(keys) => &lookup(keys, name)?.1,
        Kind::Named(next) | Kind::List(next) | Kind::OneOrList(next) => *next,
        _ => unreachable!("a resolved key leads through tables and lists"),
    };
    if item.is_none() && !parent.has(name) {
        return Ok(());
    }
    let is_list = matches!(next, Kind::List(_) | Kind::OneOrList(_));
    let blank = Item {
        value: if is_list { Value::List(Vec::new()) } else { Value::Table(Vec::new()) },
        key: like.key.as_ref().and_then(|key| key.rsplitn(names.len(), '.').last()).map(Into::into),
        place: like.place.clone(),
    };
    if matches!(kind, Kind::Table(_) | Kind::Named(_)) {
        match item {
            _ if !rest.is_empty() => return put(parent.or_insert(name, blank), next, rest, item, like),
            Some(item) => parent.set(name, item),
            None => _ = parent.remove(name),
        }
        return Ok(());
    }
    let Value::List(members) = &mut parent.value else { return Err(like.fault("this holds one value, not a list")) };
    let index: usize = name.parse().unwrap_or(usize::MAX);
    if index > members.len() {
        return Err(like.fault(format!("the list has {} members", members.len())).help("indices count from 0"));
    }
    if index == members.len() {
        members.push(blank);
    }
    match item {
        _ if !rest.is_empty() => return put(&mut members[index], next, rest, item, like),
        Some(item) => members[index] = item,
        None => _ = members.remove(index),
    }
    Ok(())
}
