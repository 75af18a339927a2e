//! `loligo init`.

use super::console::Console;
use super::failure::Status;
use crate::{preset_text, presets, write_preset};
use std::path::PathBuf;

#[derive(Debug, clap::Args)]
pub struct InitArguments {
    /// The new model file, as .toml [default: standard output]
    file: Option<PathBuf>,
    /// The preset to start from
    #[arg(long, value_name = "NAME", default_value = "squid")]
    preset: String,
    /// List the presets
    #[arg(long, conflicts_with_all = ["file", "preset"])]
    list: bool,
}

impl InitArguments {
    pub fn execute(self, console: &Console) -> Status {
        match self.file {
            _ if self.list => console.print(&presets()),
            Some(path) if path.as_os_str() != "-" => console.print(&write_preset(&self.preset, path)?),
            _ => console.print_text(preset_text(&self.preset)?),
        }
    }
}
