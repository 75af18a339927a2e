//! TOML text as a tree of items.

use super::item::{Item, Value};
use crate::error::{Error, Place, Result, excerpt};
use std::ops::Range;
use std::sync::Arc;

struct Reader {
    /// The byte at which each line starts, and its place.
    lines: Vec<(usize, Arc<Place>)>,
}

impl Reader {
    fn item(&self, value: Value, span: Option<Range<usize>>) -> Item {
        let line = |span: Range<usize>| self.lines.partition_point(|line| line.0 <= span.start).checked_sub(1);
        Item { value, key: None, place: span.and_then(line).map(|line| self.lines[line].1.clone()) }
    }

    fn table(&self, table: &dyn toml_edit::TableLike, span: Option<Range<usize>>) -> Item {
        let entry = |(name, item): (&str, &toml_edit::Item)| {
            let span = table.key(name).and_then(toml_edit::Key::span);
            let item = match item {
                toml_edit::Item::Value(value) => self.value(value, span),
                toml_edit::Item::Table(table) => self.table(table, span),
                toml_edit::Item::ArrayOfTables(tables) => {
                    self.item(Value::List(tables.iter().map(|table| self.table(table, table.span())).collect()), span)
                }
                toml_edit::Item::None => Item::table(),
            };
            (name.to_owned(), item)
        };
        self.item(Value::Table(table.iter().map(entry).collect()), span)
    }

    fn value(&self, value: &toml_edit::Value, span: Option<Range<usize>>) -> Item {
        let own = match value {
            toml_edit::Value::String(text) => Value::Text(text.value().clone()),
            toml_edit::Value::Integer(value) => Value::Whole(*value.value()),
            toml_edit::Value::Float(value) => Value::Number(*value.value()),
            toml_edit::Value::Boolean(value) => Value::Flag(*value.value()),
            toml_edit::Value::Datetime(value) => Value::Text(value.value().to_string()),
            toml_edit::Value::Array(list) => Value::List(list.iter().map(|v| self.value(v, v.span())).collect()),
            toml_edit::Value::InlineTable(table) => return self.table(table, span),
        };
        self.item(own, span)
    }
}

/// The line as it should have been typed, if that can be guessed.
fn mend(line: &str) -> Option<String> {
    let straight = line.replace(['\u{2018}', '\u{2019}'], "'");
    let (code, _) = straight.split_once('#').unwrap_or((&straight, ""));
    let (key, value) = code.split_once('=').or_else(|| code.split_once(':'))?;
    let bare = value.trim().trim_matches(['"', '\'']);
    let mended = match bare.strip_prefix('[').and_then(|list| list.strip_suffix(']')) {
        Some(list) => format!("{:?}", list.split(',').map(|v| v.trim().trim_matches(['"', '\''])).collect::<Vec<_>>()),
        None => format!("\"{}\"", bare.replace('\\', "/")),
    };
    let mended = format!("{} = {mended}", key.trim());
    (!bare.is_empty() && mended != code.trim() && mended.parse::<toml_edit::DocumentMut>().is_ok()).then_some(mended)
}

/// Reads a document. Curly quotes and no-break spaces are taken as plain ones. With no `source`,
/// it is not the user's text, and its items have no place.
pub fn parse(source: Option<&str>, text: &str) -> Result<Item> {
    let name = source.unwrap_or_default();
    let plain = text.replace(['\u{201c}', '\u{201d}', '\u{201e}'], "\"").replace(['\u{a0}', '\u{202f}'], " ");
    let (text, parsed) = match toml_edit::Document::parse(text) {
        Ok(document) => (text, Ok(document)),
        Err(_) => (plain.as_str(), toml_edit::Document::parse(plain.as_str())),
    };
    let document = parsed.map_err(|fault| {
        let place = Place::at(name, text, fault.span().map_or(0, |span| span.start));
        let error = Error::input(format!("this is not valid TOML: {}", excerpt(fault.message())));
        match (place.text.trim(), mend(&place.text)) {
            (line, _) if line.starts_with('[') && fault.message().contains("duplicate") => {
                error.help("a table stands once; several stimuli are each headed [[stimulus]]")
            }
            (_, Some(line)) => error.help(format!("write {}", excerpt(&line))),
            _ => error,
        }
        .at(place)
    })?;
    let mut start = 0;
    let line = |(i, line): (usize, &str)| {
        let place = Place { source: name.to_owned(), line: Some(i + 1), text: excerpt(line) };
        start += line.len();
        (!place.text.is_empty()).then(|| (start - line.len(), Arc::new(place)))
    };
    let lines = text.split_inclusive('\n').take_while(|_| source.is_some());
    let reader = Reader { lines: lines.enumerate().filter_map(line).collect() };
    Ok(reader.table(document.as_table(), None))
}

/// The value of a `--set`: TOML if it is that, else the text as it stands.
pub fn parse_value(text: &str, place: Place) -> Item {
    let reader = Reader { lines: vec![(0, Arc::new(place))] };
    let mut item = match text.trim().parse::<toml_edit::Value>() {
        Ok(value) => reader.value(&value, None),
        Err(_) => text.trim().trim_matches(['\u{201c}', '\u{201d}']).into(),
    };
    item.place = Some(reader.lines[0].1.clone());
    item
}
