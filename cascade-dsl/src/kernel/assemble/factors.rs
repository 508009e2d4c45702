//! Adds the factors of a corrected width to the plan.

use cascade_runtime::plan::Used;

use super::Assembler;
use crate::expression::Value;
use crate::kernel::Kernel;
use crate::kernel::lower::{Places, lower_constants};
use crate::parameters::Argument;
use crate::traces;

impl Assembler<'_> {
    /// Lists the factors at these places, which are those that the constants read. Returns the program of their operands.
    pub(super) fn add_factors(&mut self, places: &[usize]) -> Option<Kernel> {
        let all = self.tracer.corrections.take().filter(|_| !places.is_empty())?.factors;
        let factors: Vec<_> = places.iter().map(|place| all[*place]).collect();
        let strong =
            factors.iter().any(|factor| factor.scale().is_some()).then(|| traces::strong(&mut self.parameters));
        let mut operands = Places::default();
        let mut place = |value: Value| operands.of(self.parameters.graph.whole(value).node);
        self.plan.factors = factors.into_iter().map(|factor| factor.map(&mut place)).collect();
        self.plan.strong = strong.map(|strong| strong.map(place)).unwrap_or_default();
        self.plan.operands = operands.nodes.len();
        let (program, read) = lower_constants(&mut self.parameters.graph, &operands);
        self.plan.factor_inputs = self.used(read.inputs).into();
        Some(program)
    }

    pub(super) fn used(&mut self, inputs: Vec<usize>) -> Vec<Used> {
        let model = self.parameters.model;
        inputs
            .into_iter()
            .map(|index| Used { name: self.name(&Argument::at(index, model).name(model)), index })
            .collect()
    }
}
