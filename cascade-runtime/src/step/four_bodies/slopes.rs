//! A check on the derivatives. A part that is too small to matter for the width can be all of a derivative, as for a weak
//! coupling, and then it needs points that the width did not.

use super::part::Workspace;
use super::split::Split;
use crate::job::Estimate;
use crate::number::{Engine, SLOPES, Scalar};

/// Derivatives may be off by this many times the tolerance. They have sharper peaks, and a fit needs fewer of their digits.
const LOOSENESS: f64 = 10.0;
/// The check may multiply the work by this. It needs a limit, since a derivative that is exactly zero never converges.
const MOST_EFFORT: f64 = 2.0;
/// It may always go on to this many amplitudes, which take some milliseconds. Where the width is one exact square, its own
/// work says nothing about that of a derivative.
const LEAST_BUDGET: f64 = 3e6;

/// The width of a finished split. A derivative stays that of the width's own rule, which is what a minimiser sees, unless
/// further points show it to be off.
pub(super) fn checked<E: Engine>(mut split: Split<E::Scalar>, work: &mut Workspace<'_, '_, E>) -> Estimate<E::Scalar> {
    let width = split.estimate();
    let tolerance = LOOSENESS * work.tolerance;
    split.sample_all(work);
    let budget = (MOST_EFFORT * split.spent).max(LEAST_BUDGET);
    while split.spent < budget && worst(&split, tolerance).is_some_and(|slope| split.advance_slope(work, slope)) {}

    let own = width.value.derivatives();
    let finer = split.estimate().value.derivatives();
    let holds = |slope: usize| (finer[slope] - own[slope]).abs() <= tolerance * finer[slope].abs();
    let derivatives = std::array::from_fn(|slope| if holds(slope) { own[slope] } else { finer[slope] });
    Estimate { value: width.value.with_derivatives(derivatives), ..width }
}

/// The derivative with the largest relative error, if that exceeds the tolerance.
fn worst<T: Scalar>(split: &Split<T>, tolerance: f64) -> Option<usize> {
    let errors = (0..SLOPES).map(|slope| (split.slope_error(slope) / split.slope_size(slope), slope));
    errors.filter(|(error, _)| *error > tolerance).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, slope)| slope)
}
