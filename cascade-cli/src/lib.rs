//! The `cascade` command. It evaluates the same kernel programs as the macro, on the same runtime.
//!
//! It is a library so that the Python package can install it too. That interface may change in any release.

mod commands;
mod computed;
mod destination;
mod output;
mod plot;
mod progress;
mod scan;
mod settings;
mod setup;
mod shard;
mod windows;

use std::ffi::OsString;
use std::io::{ErrorKind, Write};

use clap::{CommandFactory, Parser};

/// Decay widths, decay tables, scans and events. Units are GeV.
#[derive(Parser)]
#[command(name = "cascade", version, after_help = EXAMPLES)]
enum Command {
    /// The width of one process
    Width(commands::width::Arguments),
    /// All decays of a particle, with branching ratios and the lifetime
    Table(commands::table::Arguments),
    /// A width or a decay table at many parameter points
    Scan(scan::Arguments),
    /// dΓ/dm of an off-shell line
    Spectrum(commands::spectrum::Arguments),
    /// Unweighted events with all spin correlations, as a Les Houches file or as JSON
    Events(commands::events::Arguments),
    /// The diagrams, the unrolled traces and the remaining integrals of a process
    Explain(commands::explain::Arguments),
    /// A model's particles, labels and parameters
    Particles(commands::particles::Arguments),
    /// Prints the built-in Standard Model, as a model file to copy and edit
    Model,
    /// Prints completions for a shell
    Completions { shell: clap_complete::Shell },
}

const EXAMPLES: &str = "Examples:
  cascade width \"H -> Z* Z*, Z* -> l l\" --set m_h=125.2 --gradient m_h
  cascade table n2 --model ufo_mssm --card param_card.dat --slha
  cascade scan --table H --vary m_h=100:400:61 --plot ratios.svg
  cascade spectrum \"H -> Z* Z*, Z* -> l l\" --line \"Z*\" --masses 1:120:120
  cascade events \"t{+} -> b W+*, W+* -> e+ ve\" --count 10000 --seed 1 -o top.lhe
  cascade explain \"H -> t b~ W-\" --latex";

fn execute(command: Command) -> anyhow::Result<()> {
    match command {
        Command::Width(arguments) => commands::width::run(&arguments),
        Command::Table(arguments) => commands::table::run(&arguments),
        Command::Scan(arguments) => scan::run(&arguments),
        Command::Spectrum(arguments) => commands::spectrum::run(&arguments),
        Command::Events(arguments) => commands::events::run(&arguments),
        Command::Explain(arguments) => commands::explain::run(&arguments),
        Command::Particles(arguments) => commands::particles::run(&arguments),
        Command::Model => output::print(cascade::engine::Model::STANDARD_TEXT.trim_end()),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Command::command(), "cascade", &mut script);
            Ok(std::io::stdout().write_all(&script)?)
        }
    }
}

/// Runs the command on these arguments, of which the first is its own name. Returns the exit status, or exits at once
/// after `--help` or a wrong argument.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let result = execute(Command::parse_from(arguments)).and_then(|()| Ok(std::io::stdout().flush()?));
    match result {
        Ok(()) => 0,
        // The reader has seen enough, as `head` does.
        Err(error)
            if error.downcast_ref::<std::io::Error>().is_some_and(|error| error.kind() == ErrorKind::BrokenPipe) =>
        {
            0
        }
        Err(error) => {
            output::report(&error);
            1
        }
    }
}
