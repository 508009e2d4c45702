//! The functions that the maps of masses and of cosines share.

use crate::number::Arithmetic;

/// The least reach of a [`stretch`]. It keeps the map's digits where there is no peak to speak of.
const LEAST_REACH: f64 = 0.01;

/// A map of the unit interval that is logarithmic towards poles at −1/`low` and 1 + 1/`high`: u for `y`, and du/dy.
#[inline(always)]
pub(super) fn stretch<R: Arithmetic>(y: R, [low, high]: [R; 2]) -> [R; 2] {
    let (low, high) = (low.offset(LEAST_REACH), high.offset(LEAST_REACH));
    let top = high.offset(1.0);
    let length = (low.offset(1.0) * top).ln();
    let growth = (length * y).exp();
    let inverse = top.mul_add(low, growth * high).recip();
    let slope = length * growth * top * top.mul_add(low, high) * inverse * inverse;
    [top * growth.offset(-1.0) * inverse, slope]
}

/// x + √(1 + x²), without a cancellation.
#[inline(always)]
pub(super) fn exp_asinh<R: Arithmetic>(x: R) -> R {
    let large = x.abs() + (x * x).offset(1.0).sqrt();
    let negative = x.negative();
    negative.mul_add(large.recip(), (-negative).offset(1.0) * large)
}

/// A map of the unit interval onto itself that makes an integrand periodic, as a lattice needs it.
#[derive(Clone, Copy)]
pub(super) enum Ramp {
    /// There and back. It adds no weight of its own, but leaves kinks.
    Tent,
    /// Its slope vanishes at both ends, which also smooths a square root there.
    Cubic,
    /// Its slope vanishes twice as fast.
    Quintic,
}

impl Ramp {
    /// The point for `y`, and its weight.
    #[inline(always)]
    pub fn at<R: Arithmetic>(self, y: R) -> [R; 2] {
        let cubic = y * y * y.scale(-2.0).offset(3.0);
        let slope = y * y.scale(-6.0).offset(6.0);
        match self {
            Ramp::Tent => [y.scale(2.0).offset(-1.0).abs(), y.scale(0.0).offset(1.0)],
            Ramp::Cubic => [cubic, slope],
            Ramp::Quintic => [cubic + slope * slope * y.offset(-0.5).scale(1.0 / 6.0), slope * slope.scale(5.0 / 6.0)],
        }
    }
}
