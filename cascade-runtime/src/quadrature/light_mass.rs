//! The part of a panel's error that its nodes cannot show.

use crate::number::Arithmetic;

/// A light mass beside a square-root end. Its singularity converges far more slowly than the rest.
#[derive(Clone, Copy)]
pub(super) struct LightMass<R> {
    over_first_node: R,
    amplitude: R,
}

/// A mass of this many times the first node's distance from the end is resolved.
pub(super) const RESOLVED: f64 = 3000.0;

impl<R: Arithmetic> LightMass<R> {
    /// `first` is the nearest node's distance from the end, and the integral lies within 1 / `inverse_length` of it.
    #[inline(always)]
    pub fn new(mass: R, first: R, inverse_length: R, at_threshold: bool) -> Self {
        // Its effects are quadratic, and larger at a threshold than at the end of phase space.
        let ratio = mass * inverse_length;
        LightMass {
            over_first_node: mass / first,
            amplitude: (ratio * ratio).scale(if at_threshold { 100.0 } else { 2.0 }),
        }
    }

    #[inline(always)]
    pub fn relative_error(self, tail: R) -> R {
        // ρ⁻ⁿ for that singularity is exp(−1.7 q).
        let q = self.over_first_node.sqrt().sqrt();
        let root = (q * (q * q.scale(0.013).offset(0.09)).offset(0.425)).offset(1.0).recip();
        let damping = (root * root) * (root * root);
        -damping * tail.scale(-3.0).larger(-self.amplitude * damping)
    }
}
