//! A waveform, potentials or times written into the model itself: a text of several lines in place of the name of a file.

use super::held::{Files, InputFile};
use crate::formats::input::model::items::item::{Item, Value};

const KEYS_OF_TABLES: [&str; 5] = [".waveform", ".potentials", ".times", ".diameter.file", ".radius.file"];
const ENDING: &str = ".csv";

/// The name under which the table at `key` is held, if it has no file. A member of a list keeps its table's name when it
/// moves up, so the name must be one that is not yet `written`.
pub fn name_in_memory(key: &str, written: &Item) -> String {
    let mut taken = Vec::new();
    written.walk(&mut |item| taken.extend(item.peek_text().filter(|text| text.ends_with(ENDING)).map(str::to_owned)));
    let mut names =
        (1..).map(|number| if number == 1 { format!("{key}{ENDING}") } else { format!("{number}-{key}{ENDING}") });
    names.find(|name| !taken.contains(name)).expect("there are more numbers than names")
}

/// Whether `name` is that of a table which never had a file.
fn is_name_in_memory(name: &str) -> bool {
    name.strip_suffix(ENDING).is_some_and(|key| KEYS_OF_TABLES.iter().any(|end| key.ends_with(end)))
}

/// The same, or one that its user has given a plain label such as `ramp` or `2.5 um`. A file's name has an ending.
pub fn needs_no_file(name: &str) -> bool {
    let is_ending = |ending: &str| ending.starts_with(char::is_alphabetic) && !ending.contains(' ');
    is_name_in_memory(name) || !name.rsplit_once('.').is_some_and(|(_, ending)| is_ending(ending))
}

fn for_each_table_key(item: &mut Item, visit: &mut impl FnMut(&str, &mut String)) {
    match (&mut item.value, &item.origin.key) {
        (Value::Text(text), Some(key)) if KEYS_OF_TABLES.iter().any(|end| key.ends_with(end)) => visit(key, text),
        _ => item.parts_mut().for_each(|part| for_each_table_key(part, visit)),
    }
}

/// Moves each table in `written` to `files`, and leaves its name.
pub fn take_inline_tables(written: &mut Item, mut files: Files) -> Files {
    let before = written.clone();
    for_each_table_key(written, &mut |key, text| {
        if text.contains('\n') {
            let name = name_in_memory(key, &before);
            files = files.with_file(InputFile { text: std::mem::replace(text, name.clone()).into(), name });
        }
    });
    files
}

/// The inverse of [`take_inline_tables`].
pub fn with_inline_tables(written: &Item, files: &Files) -> Item {
    let mut held = files.all();
    held.retain(|file| is_name_in_memory(&file.name));
    let mut whole = written.clone();
    for_each_table_key(&mut whole, &mut |_, text| {
        if let Some(file) = held.iter().find(|file| file.name == *text) {
            *text = file.text.to_string();
        }
    });
    whole
}
