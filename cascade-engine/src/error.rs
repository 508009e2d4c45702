//! What the engine can refuse.

use std::fmt;
use std::ops::Range;

/// Why the engine has no result.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Error {
    /// A model cannot be read.
    #[non_exhaustive]
    Model {
        /// The first mistake, with its file and line.
        message: String,
    },
    /// The text of a process has a mistake.
    #[non_exhaustive]
    Process {
        /// The text.
        text: String,
        /// The bytes of the offender in it.
        span: Range<usize>,
        /// What is wrong, and what to type.
        message: String,
    },
    /// The model has no such particle.
    #[non_exhaustive]
    UnknownParticle {
        /// The name that was given.
        name: String,
        /// The same, with the nearest names.
        message: String,
    },
    /// A parameter cannot be set or varied, because the model derives it.
    #[non_exhaustive]
    NotAnInput {
        /// The parameter.
        name: String,
        /// The inputs that it follows from; none for a constant.
        sources: Vec<String>,
    },
    /// A width that is `auto` cannot be computed.
    #[non_exhaustive]
    AutoWidth {
        /// The width parameter.
        parameter: String,
        /// Why not.
        reason: String,
    },
    /// A particle is of a kind that has no decay table yet.
    #[non_exhaustive]
    Unsupported {
        /// The particle.
        particle: String,
        /// Its spin.
        spin: String,
    },
    /// A table needs a final state that has more diagrams than the limit.
    #[non_exhaustive]
    TooManyDiagrams {
        /// The final state, as process text.
        channel: String,
        /// The most diagrams that it may have.
        limit: usize,
    },
    /// A mass or a width is NaN or infinite at this parameter point.
    #[non_exhaustive]
    NonFinitePole {
        /// The particle.
        particle: String,
    },
    /// One channel of a table has no width.
    #[non_exhaustive]
    Channel {
        /// The channel, as process text.
        channel: String,
        /// Why not.
        cause: cascade_runtime::Error,
    },
    /// A table cannot go into a card, because one of its particles has no PDG code.
    #[non_exhaustive]
    MissingCode {
        /// The table's parent.
        particle: String,
    },
    /// A parameter, an option or a card is at fault, as it could be for a process of the macro.
    Runtime(cascade_runtime::Error),
}

/// What an [`Error`] is about, for front ends that have error types of their own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A model cannot be read.
    Model,
    /// The text of a process has a mistake.
    Process,
    /// A card cannot be read or written.
    Card,
    /// The model has no such particle.
    Particle,
    /// The model has no such input.
    Parameter,
    /// An option or an argument makes no sense.
    Argument,
    /// It is past what cascade supports.
    Unsupported,
    /// There is no result at this parameter point, though there may be one at others.
    Point,
    /// The tolerance was not reached at this parameter point.
    NotConverged,
}

impl Error {
    /// What it is about.
    pub fn kind(&self) -> ErrorKind {
        match self {
            Error::Model { .. } => ErrorKind::Model,
            Error::Process { .. } => ErrorKind::Process,
            Error::MissingCode { .. } => ErrorKind::Card,
            Error::UnknownParticle { .. } => ErrorKind::Particle,
            Error::NotAnInput { .. } => ErrorKind::Parameter,
            Error::Unsupported { .. } => ErrorKind::Unsupported,
            Error::AutoWidth { .. } | Error::TooManyDiagrams { .. } | Error::NonFinitePole { .. } => ErrorKind::Point,
            Error::Channel { cause, .. } | Error::Runtime(cause) => kind_at_run_time(cause),
        }
    }
}

fn kind_at_run_time(error: &cascade_runtime::Error) -> ErrorKind {
    use cascade_runtime::Error::{Card, IncompleteCard, InvalidArgument, NotConverged, UnknownParameter};
    match error {
        Card { .. } | IncompleteCard { .. } => ErrorKind::Card,
        UnknownParameter { .. } => ErrorKind::Parameter,
        InvalidArgument { .. } => ErrorKind::Argument,
        NotConverged { .. } => ErrorKind::NotConverged,
        _ => ErrorKind::Point,
    }
}

impl From<cascade_runtime::Error> for Error {
    fn from(error: cascade_runtime::Error) -> Error {
        Error::Runtime(error)
    }
}

/// With `{:#}`, a mistake in a process is followed by its line, with the offender underlined.
impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::Process { text, span, message } if f.alternate() => {
                write!(f, "{message}{}", underlined(text, span.clone()).unwrap_or_default())
            }
            Error::Model { message } | Error::Process { message, .. } | Error::UnknownParticle { message, .. } => {
                f.write_str(message)
            }
            Error::NotAnInput { name, sources } if sources.is_empty() => {
                write!(f, "`{name}` is a constant; change it in the model, or in its restriction card")
            }
            Error::NotAnInput { name, sources } => {
                write!(f, "`{name}` is not an input: the model derives it. Use `{}`", sources.join("` or `"))
            }
            Error::AutoWidth { parameter, reason } => {
                write!(f, "`{parameter}` is `auto` and cannot be computed, so give it a number: {reason}")
            }
            Error::Unsupported { particle, spin } => {
                write!(f, "`{particle}` has spin {spin}, which is not supported yet")
            }
            Error::TooManyDiagrams { channel, limit } => write!(
                f,
                "the table needs {channel}, which has more than {limit} diagrams, the limit; set some couplings to \
                 zero, or ask for the open pairs alone with `--two-body` or `two_body`"
            ),
            Error::NonFinitePole { particle } => {
                write!(f, "the mass or the width of `{particle}` is not finite at these parameters")
            }
            Error::Channel { channel, cause } => write!(f, "{channel}: {cause}"),
            Error::MissingCode { particle } => {
                write!(f, "a DECAY block for `{particle}` needs the `pdg` code of each particle in it")
            }
            Error::Runtime(error) => error.fmt(f),
        }
    }
}

impl std::error::Error for Error {}

/// The line of `text` in which `span` starts, and marks below the span.
fn underlined(text: &str, span: Range<usize>) -> Option<String> {
    let before = text.get(..span.start)?.rsplit('\n').next()?;
    let rest = text.get(span.start..)?.lines().next().unwrap_or_default();
    let offender = text.get(span)?.lines().next().unwrap_or_default();
    let indent: String = before.chars().map(|c| if c == '\t' { c } else { ' ' }).collect();
    Some(format!("\n    {before}{rest}\n    {indent}{}", "^".repeat(offender.chars().count().max(1))))
}
