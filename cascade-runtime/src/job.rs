//! What every integrator starts from, and what it gives back.

use std::cell::RefCell;

use crate::kernel::{Call, Column};
use crate::number::Engine;
use crate::plan::Plan;

/// A process at one parameter point.
pub(crate) struct Job<'a, E: Engine> {
    pub engine: E,
    pub plan: &'a Plan,
    pub constants: &'a [E::Scalar],
    pub kernels: &'a dyn Fn(usize, &mut Call<'_, E>),
    pub scratch: RefCell<Vec<E::Lanes>>,
}

impl<E: Engine> Job<'_, E> {
    /// Runs a kernel on the first `vectors` of each column.
    #[inline(always)]
    pub fn call(&self, kernel: usize, fixed: &[E::Lanes], columns: &mut [Column<E>], vectors: usize) {
        let Job { engine, constants, ref scratch, .. } = *self;
        (self.kernels)(kernel, &mut Call { engine, constants, fixed, columns, vectors, scratch });
    }
}

/// A number and its absolute error.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Estimate<T> {
    pub value: T,
    pub error: f64,
}
