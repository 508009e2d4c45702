//! Results go to standard output or to a file; warnings and errors to standard error.

use std::fmt::Display;
use std::io::{BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use anyhow::{Context, Result, bail};
use cascade::engine::{Error, write_atomically};

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub struct Destination {
    /// Writes to this file, atomically, and not to standard output
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Allows an output to replace one of the inputs
    #[arg(long)]
    force: bool,
}

impl Destination {
    /// Refuses to overwrite an input unasked, or to write two results to one file.
    pub fn check(&self, plot: Option<&Path>, inputs: &[PathBuf]) -> Result<()> {
        for path in self.output.as_deref().into_iter().chain(plot) {
            let is_input = path
                .canonicalize()
                .is_ok_and(|own| inputs.iter().any(|input| input.canonicalize().is_ok_and(|input| input == own)));
            if is_input && !self.force {
                bail!("{} is an input; choose another name, or add --force to replace it", path.display());
            }
        }
        if plot.is_some() && plot == self.output.as_deref() {
            bail!("--output and --plot name the same file");
        }
        Ok(())
    }

    pub fn write(&self, write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
        match &self.output {
            Some(path) => write_atomically(path, write).with_context(|| format!("{} was not written", path.display())),
            None => {
                let mut out = BufWriter::new(std::io::stdout().lock());
                write(&mut out)?;
                Ok(out.flush()?)
            }
        }
    }
}

pub fn print(text: impl Display) -> Result<()> {
    Ok(writeln!(std::io::stdout(), "{text}")?)
}

fn tell(group: annotate_snippets::Group<'_>) {
    let coloured = std::io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    let renderer = if coloured { Renderer::styled() } else { Renderer::plain() };
    // If standard error is closed, there is nowhere left to complain.
    let _ = writeln!(std::io::stderr(), "{}", renderer.render(&[group]));
}

pub fn warn(message: impl Display) {
    tell(annotate_snippets::Group::with_title(Level::WARNING.primary_title(message.to_string())));
}

pub fn report(error: &anyhow::Error) {
    let title = Level::ERROR.primary_title(format!("{error:#}"));
    tell(match error.downcast_ref() {
        Some(Error::Process { text, span, .. }) if text.get(span.clone()).is_some() => {
            title.element(Snippet::source(text).annotation(AnnotationKind::Primary.span(span.clone())))
        }
        _ => annotate_snippets::Group::with_title(title),
    });
}

/// A cell of text that a spreadsheet will not run as a formula.
pub fn csv_text(text: &str) -> String {
    let guarded = if text.starts_with(['=', '+', '-', '@', '\t', '\r']) { format!("'{text}") } else { text.to_owned() };
    if guarded.contains([',', '"', '\n', '\r']) { format!("\"{}\"", guarded.replace('"', "\"\"")) } else { guarded }
}
