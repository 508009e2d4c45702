//! What can go wrong at run time.

use std::fmt;

use crate::Width;

/// Why there is no width.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Error {
    /// An off-shell line reaches its pole, and has no width to keep the integral finite.
    #[non_exhaustive]
    ZeroWidthPole {
        /// The line, such as `W+*`.
        line: String,
        /// The width parameter to set, if the particle has one.
        parameter: Option<String>,
    },
    /// An on-shell particle decays, but has no total width to give it a branching ratio.
    #[non_exhaustive]
    NoTotalWidth {
        /// The particle.
        particle: String,
        /// The width parameter to set, if the particle has one.
        parameter: Option<String>,
    },
    /// The width is infinite at tree level.
    #[non_exhaustive]
    Infrared {
        /// The line whose mass integral diverges.
        line: String,
        /// How it diverges.
        divergence: Divergence,
    },
    /// A parameter that the process needs is NaN or infinite.
    #[non_exhaustive]
    NonFinite {
        /// The input or derived parameter.
        parameter: String,
        /// For a derived one, the first few inputs that it follows from.
        inputs: Vec<String>,
    },
    /// The process needs a width that a card left as `auto`.
    #[non_exhaustive]
    Unset {
        /// The width parameter.
        parameter: String,
    },
    /// A card cannot be read or written.
    #[non_exhaustive]
    Card {
        /// The file.
        file: String,
        /// The line, from 1, if one line is at fault.
        line: Option<usize>,
        /// What is wrong.
        message: String,
    },
    /// A card that should give all parameters does not.
    #[non_exhaustive]
    IncompleteCard {
        /// The file.
        file: String,
        /// The parameters that it lacks.
        parameters: Vec<String>,
    },
    /// The parameters are finite, but the width overflows or divides by zero.
    #[non_exhaustive]
    Singular {
        /// The parameters that are zero, and so the likely cause.
        zeros: Vec<String>,
    },
    /// The tolerance was not reached.
    #[non_exhaustive]
    NotConverged {
        /// The best value, with its error.
        best: Width,
        /// The relative tolerance that was asked for.
        tolerance: f64,
    },
    /// The model has no such parameter.
    #[non_exhaustive]
    UnknownParameter {
        /// The name that was given.
        name: String,
        /// The nearest name that exists.
        suggestion: Option<String>,
    },
    /// An option or argument makes no sense.
    #[non_exhaustive]
    InvalidArgument {
        /// What is wrong, and what would be right.
        message: String,
    },
}

/// The kinds of infrared divergence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Divergence {
    /// An on-shell particle radiates a massless vector.
    Soft,
    /// A massless line splits into massless particles.
    Collinear,
}

impl Error {
    #[doc(hidden)]
    pub fn non_finite(parameter: &str) -> Self {
        Error::NonFinite { parameter: parameter.to_owned(), inputs: Vec::new() }
    }

    #[doc(hidden)]
    pub fn invalid(message: String) -> Self {
        Error::InvalidArgument { message }
    }
}

impl Width {
    /// The width, if it is finite and meets the tolerance.
    pub(crate) fn checked(self, tolerance: f64) -> Result<Self, Error> {
        if !(self.value.is_finite() && self.error.is_finite()) {
            Err(Error::Singular { zeros: Vec::new() })
        } else if self.error <= tolerance * self.value.abs() {
            Ok(self)
        } else {
            Err(Error::NotConverged { best: self, tolerance })
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let remedy = |parameter: &Option<String>| match parameter {
            Some(name) => format!("set `{name}` to a positive value"),
            None => "give the particle a width parameter in the model, and do not fix it to 0".to_owned(),
        };
        match self {
            Error::ZeroWidthPole { line, parameter } => {
                write!(f, "the line `{line}` reaches its pole, and its width is zero: {}", remedy(parameter))?;
                f.write_str(if parameter.is_none() { "; or leave its diagrams out with `without`" } else { "" })
            }
            Error::NoTotalWidth { particle, parameter } => write!(
                f,
                "the on-shell `{particle}` needs a total width for its branching ratio: {}",
                remedy(parameter)
            ),
            Error::Infrared { line, divergence: Divergence::Soft } => write!(
                f,
                "infrared divergence on the line `{line}`: an on-shell particle radiates a soft massless vector. \
                 That is a radiative correction: compute the decay without the radiation"
            ),
            Error::Infrared { line, divergence: Divergence::Collinear } => write!(
                f,
                "infrared divergence on the line `{line}`: it is massless and splits into collinear massless \
                 particles. Give those their masses, or leave the line out with `without`"
            ),
            Error::NonFinite { parameter, inputs } if inputs.is_empty() => {
                write!(f, "the parameter `{parameter}` is not finite: check it, or the inputs that it is derived from")
            }
            Error::NonFinite { parameter, inputs } => write!(
                f,
                "the parameter `{parameter}` is not finite here, or not real: check `{}`, from which it is derived",
                inputs.join("`, `")
            ),
            Error::Singular { zeros } if zeros.is_empty() => {
                write!(f, "the width overflows: check the sizes of the parameters")
            }
            Error::Singular { zeros } => write!(
                f,
                "the width is not finite here, and `{}` = 0. A massive vector needs a mass: to make it massless, fix \
                 that mass with `where`",
                zeros.join("` = `")
            ),
            Error::NotConverged { best, tolerance } => {
                write!(f, "the relative tolerance {tolerance:e} was not reached; the best value is {best}")
            }
            Error::UnknownParameter { name, suggestion } => {
                write!(f, "the model has no input parameter `{name}`")?;
                suggestion.iter().try_for_each(|nearest| write!(f, "; did you mean `{nearest}`?"))
            }
            Error::Unset { parameter } => write!(
                f,
                "the process needs the width `{parameter}`, which the card leaves as `auto`: set it, or compute it with a decay table"
            ),
            Error::Card { file, line: Some(line), message } => write!(f, "{file}:{line}: {message}"),
            Error::Card { file, line: None, message } => write!(f, "{file}: {message}"),
            Error::IncompleteCard { file, parameters } => {
                write!(f, "{file} lacks {}; add them, or keep their defaults with `apply_card`", parameters.join(", "))
            }
            Error::InvalidArgument { message } => f.write_str(message),
        }
    }
}

impl std::error::Error for Error {}

/// The candidate that `name` is most likely a misspelling of, if any is close.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    // Longer than any real name; the distance takes quadratic time.
    if name.len() > 100 {
        return None;
    }
    let plain = |text: &str| text.to_lowercase().replace('_', "");
    let typed = plain(name);
    let scored = candidates.into_iter().map(|candidate| {
        let unshared = name.len() - name.bytes().zip(candidate.bytes()).take_while(|(a, b)| a == b).count();
        (strsim::osa_distance(&typed, &plain(candidate)), unshared, strsim::osa_distance(name, candidate), candidate)
    });
    let (distance, .., best) = scored.min_by_key(|&(distance, unshared, exact, _)| (distance, unshared, exact))?;
    (distance <= typed.len().div_ceil(2)).then_some(best)
}
