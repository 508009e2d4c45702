//! A process that was compiled from text at run time.

use std::collections::BTreeSet;

use cascade_dsl::Compilation;
use cascade_runtime::kernel::{Call, Compiled};
use cascade_runtime::number::{Engine, Scalar};
use cascade_runtime::plan::Plan;
use cascade_runtime::{Decay, Error, Options, Parameters};

use crate::evaluated::Evaluated;
use crate::params::Params;

/// Fixed widths get a warning if they change a gauge-invariant width by more than this.
const NOTICED: f64 = 0.01;

/// A compiled process. [`Decay`] lists what it can do; the numbers are those of the macro.
#[derive(Clone, Debug)]
pub struct Process {
    evaluated: Evaluated,
    defaults: Params,
    gauge_breaking: Vec<String>,
}

impl Process {
    pub(crate) fn new(mut compilation: Compilation, defaults: Params) -> Process {
        let gauge_breaking = std::mem::take(&mut compilation.gauge_breaking);
        Process { evaluated: compilation.into(), defaults, gauge_breaking }
    }

    /// The particle that decays, as process text spells it.
    pub fn parent(&self) -> String {
        self.plan().spelling(self.plan().lines.len() - 1)
    }

    /// The starred lines, such as `Z*`, which spectra and windows may name.
    pub fn off_shell_lines(&self) -> Vec<String> {
        let plan = self.plan();
        let starred = (0..plan.lines.len()).filter(|line| plan.lines[*line].off_shell);
        starred.map(|line| plan.spelling(line)).collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// The inputs that the width depends on. One that `where` fixes is not among them.
    pub fn inputs(&self) -> Vec<String> {
        self.plan().inputs.iter().map(|used| self.plan().names[used.name].to_string()).collect()
    }

    /// What limits the meaning of the width at `params`. It may compute widths, so keep it out of a fit's loop.
    pub fn warnings(&self, params: &Params) -> Vec<String> {
        self.broken_gauge_invariance(params).into_iter().collect()
    }

    /// Compares the process with and without the widths of the legs that radiate a pair.
    fn broken_gauge_invariance(&self, params: &Params) -> Option<String> {
        let mut stable = params.clone();
        let zeroed: Vec<&String> = self.gauge_breaking.iter().filter(|name| stable.set(name, 0.0).is_ok()).collect();
        if stable == *params {
            return None;
        }
        let options = Options::default().tolerance(NOTICED / 4.0);
        let fixed = self.width_with(params, &options).ok()?;
        let invariant = self.width_with(&stable, &options).ok()?;
        let flags: Vec<String> = zeroed.iter().map(|name| format!("--set {name}=0")).collect();
        ((fixed.value - invariant.value).abs() > NOTICED * invariant.value).then(|| {
            format!(
                "an on-shell particle radiates a photon or gluon here, and its fixed width breaks gauge invariance: \
                 the result is {fixed:.2}, but {invariant:.2} with {}",
                flags.join(" ")
            )
        })
    }
}

impl Compiled for Process {
    fn plan(&self) -> &Plan {
        self.evaluated.plan()
    }
    fn prepare<T: Scalar>(&self, inputs: &[T], constants: &mut [T]) {
        self.evaluated.prepare(inputs, constants);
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
