//! Processes and parameters that are known only at run time: the same kernel programs, evaluated and not compiled.

use std::sync::Arc;

use cascade_runtime::Decay;
use cascade_runtime::kernel::{Call, Compiled, Evaluator};
use cascade_runtime::number::{Engine, Scalar};
use cascade_runtime::plan::Plan;
use cascade_runtime::storage::{Input, Storage};

use crate::{Compilation, Model};

/// The values of a model's inputs.
#[derive(Clone, Debug, PartialEq)]
pub struct Point {
    inputs: Arc<[Input]>,
    values: Vec<f64>,
}

impl Model {
    /// The inputs at their defaults.
    pub fn point(&self) -> Point {
        let inputs = self
            .inputs
            .iter()
            .map(|input| Input { name: input.name.clone().into(), place: input.place.clone().into() });
        Point { inputs: inputs.collect(), values: self.inputs.iter().map(|input| input.default).collect() }
    }
}

impl Storage for Point {
    fn inputs(&self) -> &[Input] {
        &self.inputs
    }
    fn read(&self, index: usize) -> f64 {
        self.values.get(index).copied().unwrap_or(f64::NAN)
    }
    fn write(&mut self, index: usize, value: f64) {
        self.values[index] = value;
    }
}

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
