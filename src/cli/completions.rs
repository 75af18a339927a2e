//! Completion scripts for shells. A model may be a preset or a file, which `clap` cannot say by itself.

use crate::presets;
use clap::Command;
use clap::builder::PossibleValuesParser;
use clap_complete::Shell;

/// `command` with the `names` of the presets as the values of each argument that takes one.
fn offering_presets(command: Command, names: &[&'static str]) -> Command {
    let offer = |argument: clap::Arg| match argument.get_id().as_str() {
        "model" | "preset" => argument.value_parser(PossibleValuesParser::new(names)),
        _ => argument,
    };
    command.mut_args(offer).mut_subcommands(|subcommand| offering_presets(subcommand, names))
}

fn takes_a_model(command: &Command) -> bool {
    command.get_positionals().any(|argument| argument.get_id() == "model")
        || command.get_subcommands().any(takes_a_model)
}

pub fn script(shell: Shell, command: Command) -> String {
    let names: Vec<&'static str> = presets().rows.iter().map(|row| row.preset).collect();
    let mut command = offering_presets(command, &names);
    let with_model: Vec<&str> =
        command.get_subcommands().filter(|sub| takes_a_model(sub)).map(Command::get_name).collect();
    let (names, with_model) = (names.join(" "), with_model.join(" "));

    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "loligo", &mut script);
    let script = String::from_utf8_lossy(&script).into_owned();
    match shell {
        // Bash falls back on files by itself, and fish always offers them.
        Shell::Zsh => script.replace(&format!(":({names})'"), &format!(":{{compadd {names}; _files}}'")),
        Shell::Fish => {
            format!("{script}complete -c loligo -n '__fish_seen_subcommand_from {with_model}' -a '{names}'\n")
        }
        _ => script,
    }
}
