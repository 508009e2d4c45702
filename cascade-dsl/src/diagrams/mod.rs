//! From the text of a process to the trees that it stands for.
//!
//! [`pattern`] binds each step to an occurrence. [`forest`] fills the labels in with the particles that the model allows.
//! [`generate`] finds the diagrams of a step with three or four daughters.

mod forest;
mod generate;
mod missing;
mod pattern;
mod polarised;

pub(crate) use forest::{Class, ClassId, Forest, LineWidth};
pub use generate::Subtree;
pub(crate) use generate::{diagrams, diagrams_among};
pub(crate) use pattern::Pattern;
