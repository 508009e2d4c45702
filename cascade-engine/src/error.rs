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

impl From<cascade_runtime::Error> for Error {
    fn from(error: cascade_runtime::Error) -> Error {
        Error::Runtime(error)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::Model { message } | Error::Process { message, .. } | Error::UnknownParticle { message, .. } => {
                f.write_str(message)
            }
            Error::Unsupported { particle, spin } => {
                write!(f, "`{particle}` has spin {spin}, which is not supported yet")
            }
            Error::TooManyDiagrams { channel, limit } => write!(
                f,
                "the table needs {channel}, which has more than {limit} diagrams, the limit; set some couplings to \
                 zero, or ask for the open pairs alone with `--two-body`"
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
