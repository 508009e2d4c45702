//! A process that was compiled from text at run time.

use std::collections::BTreeSet;

use cascade_dsl::Compilation;
use cascade_runtime::kernel::{Call, Compiled};
use cascade_runtime::number::{Engine, Scalar};
use cascade_runtime::plan::Plan;
use cascade_runtime::spins::Spins;
use cascade_runtime::{Decay, Error};

use crate::evaluated::Evaluated;
use crate::params::Params;

/// A compiled process. [`Decay`] lists what it can do; the numbers are those of the macro.
#[derive(Clone, Debug)]
pub struct Process {
    evaluated: Evaluated,
    defaults: Params,
}

impl Process {
    pub(crate) fn new(compilation: Compilation, defaults: Params) -> Process {
        Process { evaluated: compilation.into(), defaults }
    }

    /// The particle that decays, as process text spells it.
    pub fn parent(&self) -> String {
        self.plan().spelling(self.plan().lines.len() - 1)
    }

    /// The starred lines, such as `Z*`, which spectra and windows may name.
    pub fn off_shell_lines(&self) -> Vec<String> {
        let plan = self.plan();
        let mut starred = BTreeSet::new();
        let mut reached = BTreeSet::from([plan.lines.len() - 1]);
        // The lines inside a step of three or four daughters are no daughters, so they are not reached.
        while let Some(index) = reached.pop_last() {
            let line = &plan.lines[index];
            starred.extend(line.off_shell.then(|| plan.spelling(index)));
            let daughters = plan.branches[line.branches.range()].iter().flat_map(|branch| plan.daughters_of(branch));
            reached.extend(daughters.filter_map(|daughter| daughter.line));
        }
        starred.into_iter().collect()
    }

    /// The inputs that the tree-level width depends on. One that `where` fixes is not among them.
    pub fn inputs(&self) -> Vec<String> {
        self.plan().inputs.iter().map(|used| self.plan().names[used.name].to_string()).collect()
    }
}

impl Compiled for Process {
    fn plan(&self) -> &Plan {
        self.evaluated.plan()
    }
    fn spins(&self) -> &Spins {
        self.evaluated.spins()
    }
    fn prepare<T: Scalar>(&self, inputs: &[T], constants: &mut [T]) {
        self.evaluated.prepare(inputs, constants);
    }
    fn prepare_operands<T: Scalar>(&self, inputs: &[T], operands: &mut [T]) {
        self.evaluated.prepare_operands(inputs, operands);
    }
    fn kernel<E: Engine>(&self, index: usize, call: &mut Call<'_, E>) {
        self.evaluated.kernel(index, call);
    }
}

impl Decay for Process {
    type Params = Params;

    fn check_model(&self, params: &Params) -> Result<(), Error> {
        self.defaults.check_same_model(params)
    }
}
