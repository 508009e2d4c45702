//! A panel's sum, and its error.
//!
//! An n-point Gauss rule errs by about the integrand's Legendre coefficient of degree 2n. The nodes show the coefficients
//! up to degree n − 1; their decay is carried part of the way there.

use super::light_mass::LightMass;
use super::panel::Panel;
use super::rule::Gauss;
use crate::kernel::Column;
use crate::number::{Arithmetic, Engine, LANES, Scalar, Simd};

/// However fast the visible coefficients fall, a weak singularity may lie under them, and its error is about this share
/// of the last one.
const HIDDEN: f64 = 1.6e-3;

/// The error of a sum whose terms add up to `size` without their signs, from its last two pairs of coefficients.
#[inline(always)]
pub(super) fn error<R: Arithmetic>(size: R, last: R, before: R, light: Option<LightMass<R>>) -> R {
    // The last pair can be small by accident; the pair before it then speaks for it.
    let tail = last.larger(before.scale(0.15)) / size.at_least(f64::MIN_POSITIVE);
    let smooth = tail * -(-(tail * tail.sqrt()).sqrt().at_least(HIDDEN)).at_least(-1.0);
    match light {
        Some(light) => size * (smooth + light.relative_error(tail)),
        None => size * smooth,
    }
}

/// The sum of `terms`, which include the weights, and its error.
#[inline(always)]
pub(super) fn sum<E: Engine>(engine: E, panel: &Panel<E::Scalar>, terms: &Column<E>) -> (E::Scalar, f64) {
    if panel.is_exact() {
        return (E::sum(terms[0]), 0.0);
    }
    let n = panel.vectors * LANES;
    let (simd, gauss) = (engine.simd(), Gauss::with(n));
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
    let ([a, b, c, d], total) = (coefficients, E::sum(total));
    let last = E::Simd::total(a).abs() + E::Simd::total(b).abs();
    let error =
        error(E::Simd::total(size), last, E::Simd::total(c).abs() + E::Simd::total(d).abs(), panel.light_mass());
    (total, if total.is_finite() { error } else { f64::NAN })
}
