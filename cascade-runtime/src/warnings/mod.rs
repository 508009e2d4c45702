//! The checks behind [`Decay::warnings`](crate::Decay::warnings). Each says what to do about its finding.

mod cancellation;
mod drifting;

use std::collections::{BTreeMap, BTreeSet};

pub use cancellation::lost_digits;

use crate::chain::partial_widths;
use crate::job::Job;
use crate::kernel::Compiled;
use crate::number::{Portable, WithoutSlopes};
use crate::plan::{Plan, Used};
use crate::storage::Storage;
use crate::{Options, corrections};

/// A partial width may be this many times its total, because measured totals have corrections that tree level lacks.
const LARGEST_RATIO: f64 = 1.1;

/// There are none about the numbers of a point at which the width is an error.
pub(crate) fn all(process: &impl Compiled, params: &impl Storage, options: &Options) -> Vec<String> {
    let plan = process.plan();
    let read = |used: &Used| params.read(used.index);
    let mut inputs: Vec<f64> = plan.inputs.iter().map(read).collect();
    inputs.resize(plan.arguments(), f64::NAN);
    // A failure leaves the factors at NaN, and so the constants.
    drop(corrections::fill(process, options.corrected, read, &mut inputs[plan.inputs.len()..]));
    let constants = constants(process, &inputs);

    let mut warnings = cautions_at(plan, &constants);
    if options.corrected {
        warnings.extend(corrections::warnings(process, read));
    }
    if constants.iter().all(|constant| constant.is_finite()) {
        warnings.extend(totals_below_their_parts(process, &constants));
        warnings.extend(lost_digits(process, &inputs, 0.0));
    }
    warnings
}

/// The warnings that the compiler has prepared, as far as they apply at these inputs and factors.
pub fn cautions(process: &impl Compiled, inputs: &[f64]) -> Vec<String> {
    match process.plan() {
        plan if plan.cautions.is_empty() => Vec::new(),
        plan => cautions_at(plan, &constants(process, inputs)),
    }
}

fn constants(process: &impl Compiled, inputs: &[f64]) -> Vec<f64> {
    let mut constants = vec![0.0; process.plan().constants];
    process.prepare(inputs, &mut constants);
    constants
}

fn cautions_at(plan: &Plan, constants: &[f64]) -> Vec<String> {
    let applies = |condition: usize| constants[condition].abs() > 0.0;
    let cautions = plan.cautions.iter().filter(|caution| caution.condition.is_none_or(applies));
    let texts: BTreeSet<usize> = cautions.map(|caution| caution.text).collect();
    texts.into_iter().map(|text| plan.names[text].to_string()).collect()
}

/// Such a resonance makes more decays than it is made in.
fn totals_below_their_parts(process: &impl Compiled, constants: &[f64]) -> Vec<String> {
    let plan = process.plan();
    let job = Job {
        engine: WithoutSlopes(Portable),
        plan,
        constants,
        kernels: &|index, call| process.kernel(index, call),
        scratch: Default::default(),
    };
    let mut warnings = BTreeMap::new();
    for (line, partial) in partial_widths(&job).unwrap_or_default() {
        let line = &plan.lines[line];
        let total = constants[line.width];
        if partial > LARGEST_RATIO * total {
            let name = &plan.names[line.name];
            let remedy = match line.width_name.map(|name| &plan.names[name]) {
                Some(parameter) => format!("set `{parameter}` to the whole width, or to `auto`"),
                None => format!("give {name} its whole width in the model"),
            };
            let warning = format!(
                "the total width of {name}, {total:.4e} GeV, is below its partial width in this process, {partial:.4e} \
                 GeV, so the result is too large; {remedy}"
            );
            warnings.entry(line.width).or_insert(warning);
        }
    }
    warnings.into_values().collect()
}
