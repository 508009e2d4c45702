//! The kernel program: a plan for the runtime, and straight-line code for the constants and for each vertex.

mod assemble;
mod lower;
mod overview;
mod sections;

use cascade_runtime::kernel::Program;
use cascade_runtime::plan::Plan;
use cascade_runtime::spins::Spins;

pub(crate) use assemble::assemble;
pub(crate) use overview::overview;
pub use overview::{Coupling, Overview};

/// One straight-line program. Each register is written once.
#[derive(Clone, Debug)]
pub struct Kernel {
    /// What it computes, such as `Z* -> e+ e-`.
    pub title: String,
    /// The instructions.
    pub program: Program,
    /// The physicist's name of each register that has one.
    pub names: Vec<Option<String>>,
    /// How generated Rust holds it.
    pub unrolled: Unrolled,
}

/// Where generated Rust spells a kernel out. Elsewhere it is data for the runtime's evaluator, which runs at about half
/// the speed and costs the Rust compiler nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unrolled {
    /// For every number type.
    Always,
    /// In optimised builds, for values without derivatives in the best instruction set.
    ForSpeed,
    /// Nowhere.
    Never,
}

/// A process, ready to be written as Rust or evaluated.
#[derive(Clone, Debug)]
pub struct Compilation {
    /// The lines and vertices.
    pub plan: Plan,
    /// From the inputs to the constants.
    pub constants: Kernel,
    /// From the inputs to what its factors need, if it has any.
    pub operands: Option<Kernel>,
    /// The kernels that the plan refers to.
    pub kernels: Vec<Kernel>,
    /// What events need.
    pub spins: Spins,
    /// The lines whose widths a step has replaced.
    pub(crate) replaced_widths: Vec<(usize, ReplacedWidth)>,
}

/// The width of a line that does not take its particle's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ReplacedWidth {
    Zero,
    /// Its mass where it passes its pole, and elsewhere zero.
    Flattening,
}
