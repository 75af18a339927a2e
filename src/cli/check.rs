//! `loligo check`.

use super::console::{Console, facts_text};
use super::options::ModelArguments;
use super::run::set_up;
use crate::error::Result;
use crate::formats::output::file::check_size;
use crate::formats::stored::run::raw_bytes;
use crate::measure::run::{Run, describe};

#[derive(Debug, clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    model: ModelArguments,
}

pub fn execute(arguments: Arguments, console: Console) -> Result<()> {
    let loaded = arguments.model.load()?;
    let (document, mut built) = (&loaded.document, loaded.build(console)?);
    let run = Run::new(set_up(document, &mut built, console)?).map_err(|error| document.locate(error))?;
    check_size(raw_bytes(&run)).map_err(|error| document.locate(error))?;
    let mut facts = describe(&run.setup, &run.trial);
    facts["uncompressed_bytes"] = (raw_bytes(&run) as u64).into();
    if console.json {
        facts["model"] = built.to_json();
        return console.facts(&facts);
    }
    // As comments, so that the whole output is a model file.
    let comments: String = facts_text(&facts).lines().map(|line| format!("# {line}\n")).collect();
    console.print(&format!("{comments}\n{}", built.to_toml()))
}
