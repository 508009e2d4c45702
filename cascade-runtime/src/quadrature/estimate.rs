//! A panel's sum, and its error.
//!
//! An n-point Gauss rule errs by about the integrand's Legendre coefficient of degree 2n. The nodes show the coefficients
//! up to degree n − 1; their decay is carried part of the way there.

use super::panel::Panel;
use super::rule::Gauss;
use crate::kernel::Column;
use crate::number::{Arithmetic, Engine, LANES, Scalar, Simd};

/// However fast the visible coefficients fall, a weak singularity may lie under them, and its error is about this share
/// of the last one.
const HIDDEN: f64 = 1.6e-3;
/// Below this share of the sum, the last coefficient leaves only the hidden error: just under `HIDDEN` to the power 4/3.
const CONVERGED: f64 = 1.87e-4;
/// The last pair of coefficients can be small by accident. This share of the pair before then speaks for it.
const TWO_DEGREES: f64 = 0.15;

/// The last coefficients' share of a sum whose terms add up to `size` without their signs.
#[inline(always)]
pub(super) fn tail<R: Arithmetic>(size: R, last: R, before: R) -> R {
    last.larger(before.scale(TWO_DEGREES)) / size.at_least(f64::MIN_POSITIVE)
}

/// The relative error for a smooth integrand. A steady fall would give the square of `tail`; the power 7/4 is safer.
#[inline(always)]
pub(super) fn smooth_error<R: Arithmetic>(tail: R) -> R {
    tail * -(-(tail * tail.sqrt()).sqrt().at_least(HIDDEN)).at_least(-1.0)
}

/// The sum of `terms`, which include the weights, and its error.
#[inline(always)]
pub(super) fn sum<E: Engine>(engine: E, panel: &Panel<E::Scalar>, terms: &Column<E>) -> (E::Scalar, f64) {
    if panel.is_exact() {
        return (E::sum(terms[0]), 0.0);
    }
    let simd = engine.simd();
    let gauss = Gauss::with(panel.vectors * LANES);
    let mut total = engine.literal(0.0);
    let mut size = simd.splat(0.0);
    let mut coefficients = [size; 4];
    for (vector, &term) in terms.iter().enumerate().take(panel.vectors) {
        total = total + term;
        size = size + E::plain(term).abs();
        for (coefficient, probe) in coefficients.iter_mut().zip(&gauss.probes) {
            *coefficient = E::plain(term).mul_add(simd.load(probe[vector]), *coefficient);
        }
    }
    let total = E::sum(total);
    let size = E::Simd::total(size);
    let [a, b, c, d] = coefficients;
    let tail = tail(
        size,
        E::Simd::total(a).abs() + E::Simd::total(b).abs(),
        E::Simd::total(c).abs() + E::Simd::total(d).abs(),
    );
    // Most panels are spared the wait for two square roots.
    let smooth = if tail < CONVERGED { tail * HIDDEN } else { slow_error(tail) };
    let error = size * panel.light_mass().map_or(smooth, |light| smooth + light.relative_error(tail));
    (total, if total.is_finite() { error } else { f64::NAN })
}

/// Out of line, because the compiler would otherwise take the roots before it knows that they are needed.
#[inline(never)]
fn slow_error(tail: f64) -> f64 {
    smooth_error(tail)
}
