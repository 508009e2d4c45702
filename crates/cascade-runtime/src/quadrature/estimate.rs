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

/// A light mass beside a square-root end. Its singularity converges far more slowly than the rest.
#[derive(Clone, Copy)]
pub(super) struct LightMass {
    over_first_node: f64,
    amplitude: f64,
}

impl LightMass {
    /// `first` is the nearest node's distance from the end, and the integral lies within `length` of it.
    #[inline(always)]
    pub fn new(mass: f64, first: f64, length: f64, at_threshold: bool) -> Option<Self> {
        // Beyond this ratio the mass is resolved. Its effects are quadratic, and larger at a threshold than at the end
        // of phase space.
        (mass <= 3000.0 * first).then(|| LightMass {
            over_first_node: mass / first,
            amplitude: (mass / length).powi(2) * if at_threshold { 100.0 } else { 2.0 },
        })
    }

    #[inline(always)]
    fn relative_error(self, tail: f64) -> f64 {
        // ρ⁻ⁿ for that singularity is exp(−1.7 q).
        let q = self.over_first_node.sqrt().sqrt();
        let damping = (1.0 + q * (0.425 + q * (0.09 + q * 0.013))).powi(-4);
        damping * (3.0 * tail).min(self.amplitude * damping)
    }
}

/// The error of a sum whose terms add up to `size` without their signs, from its last two pairs of coefficients.
#[inline(always)]
pub(super) fn error(size: f64, last: f64, before: f64, light: Option<LightMass>) -> f64 {
    if size == 0.0 {
        return 0.0;
    }
    // The last pair can be small by accident; the pair before it then speaks for it.
    let tail = last.max(0.15 * before) / size;
    size * (tail * (tail * tail.sqrt()).sqrt().clamp(HIDDEN, 1.0)
        + light.map_or(0.0, |light| light.relative_error(tail)))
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
    let last = magnitude::<E>(coefficients[0]) + magnitude::<E>(coefficients[1]);
    let error =
        error(size, last, magnitude::<E>(coefficients[2]) + magnitude::<E>(coefficients[3]), panel.light_mass());
    (total, if total.is_finite() { error } else { f64::NAN })
}

#[inline(always)]
fn magnitude<E: Engine>(lanes: <E::Simd as Simd>::Vector) -> f64 {
    let [a, b, c, d] = E::Simd::unload(lanes);
    ((a + c) + (b + d)).abs()
}
