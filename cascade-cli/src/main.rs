//! The `cascade` command.

fn main() -> std::process::ExitCode {
    cascade_cli::run(std::env::args_os()).into()
}
