//! The compiler of [cascade](https://docs.rs/cascade-decay), shared by its macros and its engine.
//!
//! Depend on `cascade-decay`. This crate's interface may change in any release.

mod algebra;
mod diagnostic;
mod diagrams;
pub mod emit;
mod expression;
mod helicity;
mod kernel;
pub mod limits;
pub mod model;
mod parameters;
mod syntax;
pub mod table;
mod traces;

pub use diagnostic::{Diagnostic, Span};
pub use kernel::{Compilation, Kernel, Unrolled};
pub use model::Model;

/// Compiles the text of a process, from its `let`s to its `where`.
///
/// # Errors
/// The first mistake in the text.
pub fn compile(text: &str, model: &Model) -> Result<Compilation, Diagnostic> {
    let process = syntax::process::process(text)?;
    let pattern = diagrams::Pattern::new(&process, model)?;
    let parameters = parameters::Parameters::new(model, &process.fixed)?;
    let forest = diagrams::Forest::new(&pattern, model)?;
    kernel::assemble(forest, parameters)
}
