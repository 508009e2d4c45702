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
const HIDDEN: f64 = 1e-3;

/// The relative error from a light mass beside a square-root end, whose singularity converges far more slowly.
#[inline(always)]
fn light_mass<T: Scalar>(panel: &Panel<T>, tail: f64) -> f64 {
    let Some((over_first_node, over_length)) = panel.light_mass() else { return 0.0 };
    // ρ⁻ⁿ for that singularity is exp(−1.7 q), with q the fourth root of the first ratio.
    let q = over_first_node.sqrt().sqrt();
    let damping = (1.0 + q * (0.425 + q * (0.09 + q * 0.013))).powi(-4);
    // Mass effects are quadratic, with larger coefficients at a threshold than at the end of phase space.
    let amplitude = over_length * over_length * if panel.root > 0.0 { 100.0 } else { 2.0 };
    damping * (3.0 * tail).min(amplitude * damping)
}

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
    let error = size * (tail * (tail * tail.sqrt()).sqrt().clamp(HIDDEN, 1.0) + light_mass(panel, tail));
    (total, if total.is_finite() { error } else { f64::NAN })
}

#[inline(always)]
fn magnitude<E: Engine>(lanes: <E::Simd as Simd>::Vector) -> f64 {
    let [a, b, c, d] = E::Simd::unload(lanes);
    ((a + c) + (b + d)).abs()
}
