//! The `loligo` command.

fn main() -> std::process::ExitCode {
    loligo::command_line()
}
