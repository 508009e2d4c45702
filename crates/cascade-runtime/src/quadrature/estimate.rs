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
const HIDDEN: f64 = 4e-3;

/// The error that a light mass beside a square-root end can leave, over n⁸: the worst case over that mass.
const LIGHT_MASS: f64 = 12.0;

/// The sum of `terms`, which include the weights, and its error.
#[inline(always)]
pub(super) fn sum<E: Engine>(engine: E, panel: &Panel<E::Scalar>, terms: &Column<E>) -> (E::Scalar, f64) {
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
    let (total, size) = (E::sum(total), magnitude::<E>(size));
    if size == 0.0 {
        return (total, 0.0);
    }
    let inverse = 1.0 / size;
    let last = (magnitude::<E>(coefficients[0]) + magnitude::<E>(coefficients[1])) * inverse;
    let before = (magnitude::<E>(coefficients[2]) + magnitude::<E>(coefficients[3])) * inverse;
    // The last pair can be small by accident; the pair before it then speaks for it.
    let tail = last.max(0.15 * before);
    let light_mass = if panel.root == 0.0 { 0.0 } else { LIGHT_MASS / (n as f64).powi(8) };
    let relative = tail * tail.sqrt().clamp(HIDDEN, 1.0) + light_mass;
    (total, if total.is_finite() { size * relative } else { f64::NAN })
}

#[inline(always)]
fn magnitude<E: Engine>(lanes: <E::Simd as Simd>::Vector) -> f64 {
    let [a, b, c, d] = E::Simd::unload(lanes);
    ((a + c) + (b + d)).abs()
}
