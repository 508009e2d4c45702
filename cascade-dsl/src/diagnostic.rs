//! Errors in a process or a model, with their place in its text.

use std::fmt;

/// A range of bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    /// The first byte.
    pub start: usize,
    /// One past the last.
    pub end: usize,
}

impl Span {
    /// From the start of `self` to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }

    pub(crate) fn error(self, message: impl Into<String>) -> Diagnostic {
        Diagnostic { span: self, message: message.into() }
    }
}

impl From<pest::Span<'_>> for Span {
    fn from(span: pest::Span<'_>) -> Span {
        Span { start: span.start(), end: span.start() + span.as_str().trim_end().len() }
    }
}

/// One mistake.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    /// The offender.
    pub span: Span,
    /// What is wrong, and what to type.
    pub message: String,
}

impl Diagnostic {
    /// The message, headed by the line and column in `text`, which is the content of `file`.
    pub fn in_file(&self, file: impl fmt::Display, text: &str) -> String {
        let before = text.get(..self.span.start).unwrap_or(text);
        let column = before.rsplit('\n').next().map_or(0, |line| line.chars().count());
        format!("{file}:{}:{}: {}", before.matches('\n').count() + 1, column + 1, self.message)
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Diagnostic {}

pub(crate) type Result<T> = std::result::Result<T, Diagnostic>;

/// "did you mean `x`?", or else `otherwise`.
pub(crate) fn suggest<'a>(
    name: &str,
    known: impl IntoIterator<Item = &'a str>,
    otherwise: impl FnOnce() -> String,
) -> String {
    cascade_runtime::nearest(name, known).map_or_else(otherwise, |nearest| format!("did you mean `{nearest}`?"))
}

/// The first few items, with commas.
pub(crate) fn list(items: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    const SHOWN: usize = 24;
    let items: Vec<_> = items.into_iter().collect();
    let shown = items.iter().take(SHOWN).map(AsRef::as_ref).collect::<Vec<_>>().join(", ");
    if items.len() > SHOWN { format!("{shown}, and {} more", items.len() - SHOWN) } else { shown }
}
