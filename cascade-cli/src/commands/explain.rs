//! `cascade explain`.

use anyhow::Result;
use cascade_dsl::emit::{Markup, explanation};

use crate::output::Destination;
use crate::setup::ModelArguments;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  cascade explain \"H -> Z* Z*, Z* -> l l\" --latex --output zz.tex")]
pub struct Arguments {
    /// The process, as in the macro
    process: String,
    /// Writes a LaTeX document
    #[arg(long)]
    latex: bool,
    #[command(flatten)]
    model: ModelArguments,
    #[command(flatten)]
    destination: Destination,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let setup = arguments.model.load()?;
    arguments.destination.check(None, &setup.inputs)?;
    let text = explanation(
        &arguments.process,
        &setup.compile(&arguments.process)?,
        if arguments.latex { Markup::Latex } else { Markup::Text },
    );
    arguments.destination.write(|out| Ok(out.write_all(text.as_bytes())?))
}
