//! Results go to standard output or to a file; warnings and errors to standard error.

use std::fmt::Display;
use std::io::{IsTerminal, Write};

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use anyhow::Result;
use cascade::engine::Error;

pub use crate::destination::{Destination, Format};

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

pub fn note(message: impl Display) {
    tell(annotate_snippets::Group::with_title(Level::NOTE.primary_title(message.to_string())));
}

pub fn report(error: &anyhow::Error) {
    let causes: Vec<String> = error.chain().map(ToString::to_string).collect();
    let title = Level::ERROR.primary_title(causes.join(": "));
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
