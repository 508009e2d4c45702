//! Rust source for processes and models, and explanations for people.
//!
//! A user's text reaches the output only as an escaped string literal, or as an identifier that was checked here.

mod chains;
mod explanation;
mod factoring;
mod glossary;
mod integrand;
mod kernel;
mod listing;
mod markup;
mod model;
mod notation;
mod process;
mod slopes;

pub use explanation::{Style, explanation};
pub use markup::Markup;
pub use model::params;
pub use process::{process, process_stub};

/// A Rust expression for `number`.
fn float(number: f64) -> String {
    if number.is_finite() { format!("{number:?}") } else { format!("f64::from_bits({:#x})", number.to_bits()) }
}
