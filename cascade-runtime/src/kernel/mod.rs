//! The interface between the quadrature and the unrolled traces.
//!
//! A kernel works on whole columns of points. The quadrature is therefore compiled once, in this crate, and serves both
//! generated Rust and the [`Program`] evaluator.

mod analytic;
mod binary;
mod evaluator;
mod function;
mod lanewise;
mod loops;
mod program;
mod schedule;

use std::cell::RefCell;

pub use analytic::Analytic;
pub use binary::{Binary, select};
pub use evaluator::Evaluator;
pub use function::Function;
pub use lanewise::lane_by_lane;
pub use loops::Loop;
pub use program::{Instruction, Op, Program};

use crate::number::{Engine, Scalar};
use crate::plan::{MAX_COMPONENTS, Plan};
use crate::spins::Spins;

/// The vectors of lanes in a column.
pub const VECTORS: usize = 12;

/// One quantity at each node of a panel.
pub type Column<E> = [<E as Engine>::Lanes; VECTORS];

/// The columns that a chain's kernels use.
pub mod column {
    use super::MAX_COMPONENTS;
    /// The running mass, as an offset from the panel's anchor.
    pub const OFFSET: usize = 0;
    /// The quadrature weight, with the propagator.
    pub const WEIGHT: usize = 1;
    /// The densities of the running line. A vertex with on-shell daughters adds to these.
    pub const FORM: usize = 2;
    /// The weighted densities of the parent.
    pub const TERM: usize = FORM + MAX_COMPONENTS;
    /// The relative error of the running line's densities. No kernel reads it.
    pub const DOUBT: usize = TERM + MAX_COMPONENTS;
    pub const COUNT: usize = DOUBT + 1;

    /// A density of the running line. Each of its parts has [`COUNT`] columns of its own.
    pub const fn form(component: usize) -> usize {
        component / MAX_COMPONENTS * COUNT + FORM + component % MAX_COMPONENTS
    }

    /// In a step of three or four daughters: the contravariant components of their momenta, in the parent's rest frame.
    pub const fn momentum(daughter: usize, component: usize) -> usize {
        4 * daughter + component
    }
}

/// The numbers that stay the same through one call of a chain's kernel.
pub mod fixed {
    use super::MAX_COMPONENTS;
    /// The running mass at the anchor.
    pub const ANCHOR: usize = 0;
    /// The parent's mass less the daughters' at the anchor.
    pub const GAP: usize = 1;
    /// With on-shell daughters: a factor on the result.
    pub const FACTOR: usize = 2;
    /// With an off-shell daughter: the parent's mass.
    pub const PARENT: usize = 2;
    /// With two off-shell daughters: the outer one's mass and densities.
    pub const OUTER_MASS: usize = 3;
    pub const OUTER_FORM: usize = 4;
    pub const COUNT: usize = OUTER_FORM + MAX_COMPONENTS;
}

/// The numbers that stay the same through the integral of a step with off-shell legs.
pub mod leg {
    use crate::plan::{MAX_COMPONENTS, MAX_KINDS, MAX_PARTS};
    pub const PARENT_MASS: usize = 0;
    /// A daughter's mass, its doubt and its densities.
    const FOR_A_DAUGHTER: usize = 2 + MAX_PARTS * MAX_COMPONENTS;

    /// The real part of how much of one kind is in the parent's state. The imaginary part follows.
    pub const fn share(kind: usize) -> usize {
        1 + 2 * kind
    }

    pub const fn mass(daughter: usize) -> usize {
        share(MAX_KINDS) + daughter * FOR_A_DAUGHTER
    }

    /// The relative error of a daughter's densities.
    pub const fn doubt(daughter: usize) -> usize {
        mass(daughter) + 1
    }

    pub const fn form(daughter: usize, component: usize) -> usize {
        mass(daughter) + 2 + component
    }
}

/// The arguments of a kernel. They go by reference, because copying them so soon after they are written stalls the processor.
pub struct Call<'a, E: Engine> {
    pub engine: E,
    pub constants: &'a [E::Scalar],
    pub fixed: &'a [E::Lanes],
    pub columns: &'a mut [Column<E>],
    /// How much of each column is in use.
    pub vectors: usize,
    /// Storage that the [`Evaluator`] keeps from call to call. Generated code leaves it empty.
    pub scratch: &'a RefCell<Vec<E::Lanes>>,
}

/// A process as the compiler leaves it.
pub trait Compiled: Sync {
    /// Its lines and vertices.
    #[doc(hidden)]
    fn plan(&self) -> &Plan;
    /// What events need.
    #[doc(hidden)]
    fn spins(&self) -> &Spins;
    /// Computes the constants of a parameter point from [`Plan::inputs`], which [`Plan::factors`] follow.
    #[doc(hidden)]
    fn prepare<T: Scalar>(&self, inputs: &[T], constants: &mut [T]);
    /// Computes what those factors need, from [`Plan::factor_inputs`].
    #[doc(hidden)]
    fn prepare_operands<T: Scalar>(&self, _inputs: &[T], _operands: &mut [T]) {}
    /// Runs one kernel.
    #[doc(hidden)]
    fn kernel<E: Engine>(&self, index: usize, call: &mut Call<'_, E>);
}
