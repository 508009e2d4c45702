//! `cascade explain`.

use anyhow::Result;
use cascade::engine::Markup;

use crate::output::{Destination, Format};
use crate::setup::ModelArguments;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  cascade explain \"H -> Z* Z*, Z* -> l l\" --latex --output zz.tex")]
pub struct Arguments {
    /// The process, as in the macro
    process: String,
    /// Writes a LaTeX document
    #[arg(long)]
    latex: bool,
    /// Also lists the compiled program
    #[arg(long)]
    program: bool,
    #[command(flatten)]
    model: ModelArguments,
    #[command(flatten)]
    destination: Destination,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let setup = arguments.model.load()?;
    arguments.destination.check(None, &setup.inputs)?;
    arguments.destination.check_format(if arguments.latex { Format::Latex } else { Format::Text })?;
    let markup = if arguments.latex { Markup::Latex } else { Markup::Text };
    let text = setup.model.explain(&arguments.process, markup.with_program(arguments.program))?;
    arguments.destination.write(|out| Ok(out.write_all(text.as_bytes())?))
}
