//! The channels of a decay table, compiled from particles and diagrams in place of text.
//!
//! Each is valid wherever its [`Zeros`] hold, and reads the [`Argument`]s that its plan lists.

use std::sync::Arc;

pub use crate::diagrams::Subtree;
use crate::diagrams::{self, Forest};
use crate::kernel::{self, Compilation};
pub use crate::kernel::{Coupling, Overview};
pub use crate::loops::{Induced, Loops};
use crate::model::{Model, ParticleId};
use crate::parameters::Parameters;
pub use crate::parameters::{Argument, Zeros};

/// A daughter, and the pairs that it decays to if it is off shell.
pub type Daughter<'a> = (ParticleId, &'a [&'a [ParticleId]]);

/// The masses, the widths and the sizes of the couplings.
pub fn overview(model: &Model, zeros: &Zeros) -> Overview {
    kernel::overview(Parameters::for_table(model, zeros))
}

/// A decay to two daughters.
///
/// # Errors
/// What is not supported.
pub fn pair(
    model: &Model,
    zeros: &Zeros,
    parent: ParticleId,
    daughters: [Daughter<'_>; 2],
) -> Result<Compilation, String> {
    kernel::assemble(Forest::pair(parent, daughters), Parameters::for_table(model, zeros))
        .map_err(|error| error.message)
}

/// The diagrams from a parent to three or four daughters, among the vertices that `couples` accepts. There are none if
/// they are more than [`DIAGRAMS`](crate::limits::DIAGRAMS).
pub fn diagrams(
    model: &Model,
    parent: ParticleId,
    daughters: &[ParticleId],
    couples: impl Fn(ParticleId, &[ParticleId]) -> bool,
) -> Option<Vec<Arc<Subtree>>> {
    diagrams::diagrams_among(model, parent, daughters, |particle, children, _| couples(particle, children)).ok()
}

/// The sum of some of those diagrams. Each has a switch, numbered by its place in `diagrams`.
///
/// # Errors
/// What is not supported.
pub fn step(
    model: &Model,
    zeros: &Zeros,
    parent: ParticleId,
    daughters: &[ParticleId],
    diagrams: Vec<Arc<Subtree>>,
) -> Result<Compilation, String> {
    let forest = Forest::step(parent, daughters, diagrams);
    kernel::assemble(forest, Parameters::for_table(model, zeros)).map_err(|error| error.message)
}
