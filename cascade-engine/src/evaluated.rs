//! The compiler's kernel programs, evaluated and not compiled to Rust.

use cascade_dsl::Compilation;
use cascade_runtime::kernel::{Call, Compiled, Evaluator};
use cascade_runtime::number::{Engine, Scalar};
use cascade_runtime::plan::Plan;
use cascade_runtime::spins::Spins;

#[derive(Clone, Debug)]
pub(crate) struct Evaluated {
    plan: Plan,
    spins: Spins,
    constants: Evaluator,
    operands: Option<Evaluator>,
    kernels: Vec<Evaluator>,
}

impl From<Compilation> for Evaluated {
    fn from(compilation: Compilation) -> Evaluated {
        let kernels = compilation.kernels.iter().map(|kernel| Evaluator::new(&kernel.program)).collect();
        let constants = Evaluator::new(&compilation.constants.program);
        let operands = compilation.operands.map(|kernel| Evaluator::new(&kernel.program));
        Evaluated { plan: compilation.plan, spins: compilation.spins, constants, operands, kernels }
    }
}

impl Compiled for Evaluated {
    fn plan(&self) -> &Plan {
        &self.plan
    }
    fn spins(&self) -> &Spins {
        &self.spins
    }
    fn prepare<T: Scalar>(&self, inputs: &[T], constants: &mut [T]) {
        self.constants.prepare(inputs, constants);
    }
    fn prepare_operands<T: Scalar>(&self, inputs: &[T], operands: &mut [T]) {
        self.operands.iter().for_each(|program| program.prepare(inputs, operands));
    }
    fn kernel<E: Engine>(&self, index: usize, call: &mut Call<'_, E>) {
        self.kernels[index].run(call);
    }
}
