//! Finds a derived parameter that has lost its digits to cancellation.
//!
//! The constants are computed once more, with a rounding error put into every operation. If that moves them, the width
//! is computed both ways.

use super::drifting::Drifting;
use crate::evaluate::Integrable;
use crate::kernel::{Call, Compiled};
use crate::number::{Engine, Scalar};
use crate::plan::{Derived, Plan};
use crate::spins::Spins;

/// The relative change from which a parameter or a width counts as moved.
const NOTICED: f64 = 1e-6;

/// A warning, if rounding changes the width at these values of the plan's inputs and factors, and by more than `negligible` GeV.
pub fn lost_digits(process: &impl Compiled, inputs: &[f64], negligible: f64) -> Option<String> {
    let plan = process.plan();
    let inputs: Vec<Drifting> = inputs.iter().copied().map(Drifting::constant).collect();
    let mut constants = vec![Drifting::constant(0.0); plan.constants];
    process.prepare(&inputs, &mut constants);
    if constants.iter().all(|constant| constant.relative_drift() <= NOTICED) {
        return None;
    }
    let change = change_of_width(process, &constants, negligible)?;
    let extent = if change < 0.1 { format!("by about {change:.0e} of itself") } else { "entirely".to_owned() };
    let culprit = culprit(plan, &constants, change)
        .map_or("a coupling or a mass".to_owned(), |derived| format!("the parameter `{}`", plan.names[derived.name]));
    Some(format!(
        "{culprit} loses its digits to cancellation at this point, so the width may be wrong {extent}; rewrite its \
         formula without the difference of nearly equal numbers, or make it an input"
    ))
}

/// The first that has moved about as much as the width.
fn culprit<'a>(plan: &'a Plan, constants: &[Drifting], change: f64) -> Option<&'a Derived> {
    // A width goes with up to the eighth power of a coupling.
    const STEEPEST: f64 = 8.0;
    plan.derived.iter().find(|derived| constants[derived.constant].relative_drift() >= change / STEEPEST)
}

/// None if it is not to be noticed.
fn change_of_width(process: &impl Compiled, constants: &[Drifting], negligible: f64) -> Option<f64> {
    // Both integrals take the same nodes unless they differ much, so their errors cancel.
    const TOLERANCE: f64 = 1e-2;
    let width = |value: fn(&Drifting) -> f64| {
        let prepared = Prepared { process, constants: constants.iter().map(value).collect() };
        let inputs = vec![1.0; process.plan().inputs.len()];
        Some(f64::width(&prepared, &inputs, TOLERANCE).ok()?.0)
    };
    let plain = width(|constant| constant.value())?;
    let moved = width(Drifting::moved)?;
    let difference = (plain - moved).abs();
    Some(difference / plain.max(moved)).filter(|change| *change > NOTICED && difference > negligible)
}

/// A process whose constants are given.
struct Prepared<'a, P> {
    process: &'a P,
    constants: Vec<f64>,
}

impl<P: Compiled> Compiled for Prepared<'_, P> {
    fn plan(&self) -> &Plan {
        self.process.plan()
    }
    fn spins(&self) -> &Spins {
        self.process.spins()
    }
    fn prepare<T: Scalar>(&self, _: &[T], constants: &mut [T]) {
        constants.iter_mut().zip(&self.constants).for_each(|(constant, given)| *constant = T::constant(*given));
    }
    fn kernel<E: Engine>(&self, index: usize, call: &mut Call<'_, E>) {
        self.process.kernel(index, call);
    }
}
