//! The compiler of [cascade](https://docs.rs/cascade-decay), shared by its macros and its engine.
//!
//! Depend on `cascade-decay`. This crate's interface may change in any release.

mod algebra;
pub mod channels;
mod diagnostic;
mod diagrams;
pub mod emit;
mod expression;
mod helicity;
mod kernel;
mod kinematics;
pub mod limits;
mod loops;
pub mod model;
mod parameters;
mod polarisation;
mod propagators;
mod review;
mod syntax;
mod traces;

pub use diagnostic::{Diagnostic, Span};
pub use kernel::{Compilation, Kernel, Unrolled};
pub use model::Model;
pub use review::warnings;

/// The sizes of each particle's mass and width at these values of the inputs. One that has no value is NaN.
pub fn poles(model: &Model, inputs: &[f64]) -> Vec<(f64, f64)> {
    let mut parameters = parameters::Parameters::at(model, inputs);
    let size = |value: diagnostic::Result<expression::Value>| {
        value.ok().and_then(|own| own.as_number()).map_or(f64::NAN, f64::abs)
    };
    (0..model.particles.len()).map(|id| (size(parameters.mass(id)), size(parameters.stated_width(id)))).collect()
}

/// Compiles the text of a process, from its `let`s to its `where`.
///
/// # Errors
/// The first mistake in the text.
pub fn compile(text: &str, model: &Model) -> Result<Compilation, Diagnostic> {
    model.check_quotes(text)?;
    let process = syntax::process::process(text)?;
    let pattern = diagrams::Pattern::new(&process, model)?;
    let parameters = parameters::Parameters::new(model, &process.fixed)?;
    let forest = diagrams::Forest::new(&pattern, model)?;
    kernel::assemble(forest, parameters)
}
