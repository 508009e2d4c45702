//! Evaluates one channel of a table.
use cascade_runtime::Decay;
use cascade_runtime::kernel::{Call, Compiled, Evaluator};
use cascade_runtime::number::{Engine, Scalar};
use cascade_runtime::plan::Plan;

use crate::Compilation;
use crate::model::Point;

/// A compiled process, ready to evaluate at a [`Point`] of its model.
#[derive(Clone, Debug)]
pub struct Process {
    plan: Plan,
    constants: Evaluator,
    kernels: Vec<Evaluator>,
}

impl From<Compilation> for Process {
    fn from(compilation: Compilation) -> Process {
        let kernels = compilation.kernels.iter().map(|kernel| Evaluator::new(&kernel.program)).collect();
        Process { plan: compilation.plan, constants: Evaluator::new(&compilation.constants.program), kernels }
    }
}

impl Compiled for Process {
    fn plan(&self) -> &Plan {
        &self.plan
    }
    fn prepare<T: Scalar>(&self, inputs: &[T], constants: &mut [T]) {
        self.constants.prepare(inputs, constants);
    }
    fn kernel<E: Engine>(&self, index: usize, call: &mut Call<'_, E>) {
        self.kernels[index].run(call);
    }
}

impl Decay for Process {
    type Params = Point;
}
