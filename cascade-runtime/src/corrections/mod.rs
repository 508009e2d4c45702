//! What turns a tree-level width into a corrected one: a factor on the couplings of each vertex.
//!
//! The compiler lists the [`Factor`]s of a process, and the program of its constants reads them after its inputs. They are 1
//! at tree level. Otherwise a second program gives the masses and couplings that they need.

mod dilogarithm;
mod factor;
mod quark_pairs;
mod running;
mod series;

use std::fmt;

pub use factor::Factor;
pub use running::{STANDARD_THRESHOLDS, Strong};
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use crate::kernel::Compiled;
use crate::number::Scalar;
use crate::plan::{Plan, Used};
use crate::{Error, Integrable};
use running::Running;

/// Above this α_s, which it has at 3 GeV, the last terms of the series are as large as those before them.
const LARGEST_COUPLING: f64 = 0.2535;

/// Something that a width has beyond tree level.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Correction {
    /// The decay has no vertex, and goes through one loop.
    Loop,
    /// α_s runs to the mass of the particle that decays.
    RunningAlphaS,
    /// So does a quark's Yukawa coupling.
    RunningYukawa,
    /// The QCD factor of a colour singlet's decay to quarks.
    QuarkPair,
    /// That of its decay to gluons.
    GluonPair,
    /// That of a heavy quark's decay to a quark and a vector.
    QuarkDecay,
    /// A real photon couples with α(0).
    RealPhoton,
}

impl fmt::Display for Correction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Correction::Loop => "one loop",
            Correction::RunningAlphaS => "running alpha_s",
            Correction::RunningYukawa => "running Yukawa",
            Correction::QuarkPair => "QCD for quarks",
            Correction::GluonPair => "QCD for gluons",
            Correction::QuarkDecay => "QCD for a heavy quark",
            Correction::RealPhoton => "alpha(0)",
        })
    }
}

/// Those of a process when it is corrected, each once.
pub fn list(plan: &Plan) -> Vec<Correction> {
    let mut all: Vec<_> = plan.factors.iter().flat_map(Factor::corrections).copied().collect();
    all.extend(plan.has_loop.then_some(Correction::Loop));
    all.sort_unstable();
    all.dedup();
    all
}

/// Fills in the factors of a process. `read` gives an input of the model.
///
/// # Errors
/// If an input that they need is not finite.
#[inline(always)]
pub fn fill<T: Integrable>(
    process: &impl Compiled,
    is_corrected: bool,
    read: impl Fn(&Used) -> T,
    factors: &mut [T],
) -> Result<(), Error> {
    if is_corrected && !factors.is_empty() {
        T::factors(process.plan(), &operands(process, &read)?, factors);
    } else {
        factors.fill(T::constant(1.0));
    }
    Ok(())
}

#[inline(never)]
fn operands<T: Scalar>(process: &impl Compiled, read: &dyn Fn(&Used) -> T) -> Result<Vec<T>, Error> {
    let plan = process.plan();
    let inputs: SmallVec<[T; 24]> = plan.factor_inputs.iter().map(read).collect();
    if let Some((used, _)) = plan.factor_inputs.iter().zip(&inputs).find(|(_, input)| !input.value().is_finite()) {
        return Err(Error::non_finite(&plan.names[used.name]));
    }
    let mut operands = vec![T::constant(0.0); plan.operands];
    process.prepare_operands(&inputs, &mut operands);
    Ok(operands)
}

pub(crate) fn evaluate<T: Scalar>(plan: &Plan, operands: &[T], factors: &mut [T]) {
    let running = Running::new(plan.strong.map(|place| operands[place]));
    for (value, factor) in factors.iter_mut().zip(plan.factors.iter()) {
        *value = factor.map(|place| operands[place]).value(&running);
    }
}

/// What limits the meaning of a corrected width.
pub fn warnings(process: &impl Compiled, read: impl Fn(&Used) -> f64) -> Vec<String> {
    let plan = process.plan();
    let Some(Ok(operands)) = (!plan.factors.is_empty()).then(|| operands(process, &read)) else { return Vec::new() };
    let scales = plan.factors.iter().filter_map(|factor| Some(operands[factor.scale()?]));
    let Some(lowest) = scales.reduce(f64::min) else { return Vec::new() };
    let coupling = std::f64::consts::PI * Running::new(plan.strong.map(|place| operands[place])).coupling(lowest);
    let failing = (!(0.0..=LARGEST_COUPLING).contains(&coupling)).then(|| {
        format!(
            "the QCD corrections are taken at {lowest:.3} GeV, where α_s is {coupling:.2} and their series fail; the \
             width needs hadrons there"
        )
    });
    let assumed = plan.strong.alpha_s.is_none().then(|| {
        format!(
            "the model has no strong coupling, so the corrections take α_s(m_Z) = {}; to choose it, add `param alpha_s \
             = … from SMINPUTS 3`",
            running::STANDARD_ALPHA_S
        )
    });
    failing.into_iter().chain(assumed).collect()
}
