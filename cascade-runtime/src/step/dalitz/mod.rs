//! Three bodies. The plot is cut into slices of one pair's mass ([`slicing`]). Along a slice, polynomial numerators
//! have an [`exact_angle`]; all others take an [`adaptive_angle`], which is some ten times slower.

mod adaptive_angle;
mod exact_angle;
mod slicing;

use super::Interference;
use crate::job::Estimate;
use crate::number::{Engine, Scalar};
use crate::quadrature::Goal;

/// The rounding error of the squares, which stays when the interference cancels them.
const CANCELLATION: f64 = 1e-14;
/// A second attempt aims at this share of the error allowed, so that it is nearly always the last.
const RETRY_SHARE: f64 = 0.3;
/// Terms that cancel to less than this share lose too many digits for a second attempt.
const DEEPEST_CANCELLATION: f64 = 1e-3;

/// The width, given the sum of the `squares` that are known.
pub(super) fn integrate<E: Engine>(
    step: &mut Interference<'_, E>,
    goal: Goal,
    squares: Estimate<E::Scalar>,
) -> Estimate<E::Scalar> {
    if !step.is_polynomial() {
        return adaptive_angle::integrate(step, goal);
    }
    if step.step.has_off_shell_leg || step.daughters.iter().any(|own| own.polarisation.is_some()) {
        return without_squares(step, goal);
    }
    let rest = exact_angle::integrate(step, Goal { floor: squares.value.value(), ..goal });
    Estimate {
        value: squares.value + rest.value,
        error: squares.error + rest.error + CANCELLATION * squares.value.value(),
    }
}

/// The exact angle adds up pairs of diagrams, which may cancel. The adaptive one adds amplitudes, and so has no such loss.
fn without_squares<E: Engine>(step: &mut Interference<'_, E>, goal: Goal) -> Estimate<E::Scalar> {
    let shortfall = |width: &Estimate<E::Scalar>| goal.tolerance * (width.value.value() + goal.floor) / width.error;
    let mut width = exact_angle::integrate(step, goal);
    if (DEEPEST_CANCELLATION..1.0).contains(&shortfall(&width)) {
        let tolerance = RETRY_SHARE * shortfall(&width) * goal.tolerance;
        width = exact_angle::integrate(step, Goal { tolerance, aim: tolerance, ..goal });
    }
    if shortfall(&width) < 1.0 { adaptive_angle::integrate(step, goal) } else { width }
}
