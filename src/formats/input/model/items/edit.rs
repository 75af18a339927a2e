//! Setting and clearing one dotted key in a tree of items, as `--set` and sweeps do.

use super::item::{Item, NamedItem, Origin, Value, rivals};
use super::keys::{Address, KeyPath, KeyStep};
use super::kind::Kind;
use crate::error::{Error, Result};

/// Puts `item` at `path`, and makes the tables and lists on the way that are not there yet.
pub fn set_key(root: &mut Item, path: &KeyPath, item: Item) -> Result<()> {
    let (last, leading) = path.steps.split_last().expect("a key has at least one part");
    let origin = item.origin.clone();
    let mut parent = root;
    for step in leading {
        parent = child_or_insert(parent, step, &origin)?;
    }
    match &last.address {
        // A part of a formula takes the place of a plain value.
        Address::Name(name) if !parent.is_table() => {
            parent.value = Value::Table(Vec::new());
            parent.set(name, item);
        }
        Address::Name(name) => parent.set(name, item),
        Address::Index(_) => *child_or_insert(parent, last, &origin)? = item,
    }
    Ok(())
}

/// The keys in the table `old`, which stands at `key`, that `new` neither has nor says in another way.
pub fn keys_lost(old: &Item, new: &Item, key: &str) -> Vec<String> {
    let lost_in = |NamedItem { name, item }: &NamedItem| match new.get(name) {
        Some(kept) => keys_lost(item, kept, &format!("{key}.{name}")),
        None if rivals(name).iter().any(|rival| new.has(rival)) => Vec::new(),
        None => vec![format!("{key}.{name}")],
    };
    if new.is_table() { old.entries().iter().flat_map(lost_in).collect() } else { Vec::new() }
}

/// Removes what is at `path`, if anything is.
pub fn clear_key(root: &mut Item, path: &KeyPath) {
    let (last, leading) = path.steps.split_last().expect("a key has at least one part");
    let mut parent = root;
    for step in leading {
        let Some(child) = existing_child(parent, &step.address) else { return };
        parent = child;
    }
    match &last.address {
        Address::Name(name) => {
            parent.remove(name);
        }
        Address::Index(index) => {
            if let Value::List(members) = &mut parent.value
                && *index < members.len()
            {
                members.remove(*index);
            }
        }
    }
}

fn existing_child<'a>(parent: &'a mut Item, address: &Address) -> Option<&'a mut Item> {
    match address {
        Address::Name(name) => parent.get_mut(name),
        Address::Index(index) => match &mut parent.value {
            Value::List(members) => members.get_mut(*index),
            _ => None,
        },
    }
}

/// What `step` leads to from `parent`, made empty if it is not there. A list can grow by one member, at its end.
/// `origin` is that of the value being set.
fn child_or_insert<'a>(parent: &'a mut Item, step: &KeyStep, origin: &Origin) -> Result<&'a mut Item> {
    let index = match &step.address {
        Address::Name(name) => {
            // A part of a diameter replaces a radius, as the whole would.
            rivals(name).iter().for_each(|rival| drop(parent.remove(rival)));
            return Ok(parent.get_or_insert(name, empty_container(step, origin)));
        }
        Address::Index(index) => *index,
    };
    let Value::List(members) = &mut parent.value else {
        return Err(origin.blame(Error::input("this holds one value, not a list")));
    };
    if index > members.len() {
        let error = Error::input(format!("the list has {} members", members.len())).help("indices count from 0");
        return Err(origin.blame(error));
    }
    if index == members.len() {
        members.push(empty_container(step, origin));
    }
    Ok(&mut members[index])
}

/// An empty list or table to stand at `step`. Messages about it point at the setting that made it.
fn empty_container(step: &KeyStep, setting: &Origin) -> Item {
    let value = match step.kind.ungraded() {
        Kind::List(_) | Kind::OneOrList(_) => Value::List(Vec::new()),
        _ => Value::Table(Vec::new()),
    };
    Item { value, origin: Origin { key: Some(step.dotted.as_str().into()), place: setting.place.clone(), usage: None } }
}
