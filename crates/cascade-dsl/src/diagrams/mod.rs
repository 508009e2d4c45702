//! From the text of a process to the trees that it stands for.
//!
//! [`pattern`] binds each step to an occurrence. [`forest`] fills the labels in with the particles that the model allows.

mod forest;
mod missing;
mod pattern;

pub(crate) use forest::{ClassId, Forest};
pub(crate) use pattern::Pattern;
