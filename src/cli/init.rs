//! `loligo init`.

use super::console::Console;
use crate::error::{Error, Result};
use crate::formats::output::file::Output;
use crate::formats::source::{PRESETS, preset};
use serde_json::{Value, json};
use std::path::PathBuf;

#[derive(Debug, clap::Args)]
pub struct Arguments {
    /// The new model file, as .toml [default: standard output]
    file: Option<PathBuf>,
    /// The preset to start from
    #[arg(long, value_name = "NAME", default_value = "squid")]
    preset: String,
    /// List the presets
    #[arg(long, conflicts_with_all = ["file", "preset"])]
    list: bool,
}

pub fn execute(arguments: Arguments, console: Console) -> Result<()> {
    if arguments.list {
        let row = |(name, text): &(&str, &str)| json!({ "preset": name, "about": text.lines().next().map(|line| line.trim_start_matches(['#', ' '])) });
        return console.facts(&json!({ "rows": PRESETS.iter().map(row).collect::<Value>() }));
    }
    let text = preset(&arguments.preset)?;
    let Some(path) = arguments.file.filter(|path| path.as_os_str() != "-") else { return console.print(text) };
    let name = path.to_string_lossy();
    if path.symlink_metadata().is_ok() {
        return Err(Error::input(format!("{name} already exists")).help("choose another name"));
    } else if preset(&name).is_ok() {
        return Err(Error::input(format!("{name} is a preset, not the name of a new file"))
            .help(format!("loligo init --preset {name} {name}.toml")));
    }
    Output::new(&path, &["toml"], &[])?.write(text.as_bytes())?;
    console.facts(&json!({ "files": [name] }))
}
