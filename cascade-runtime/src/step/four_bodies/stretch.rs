//! A map of the unit interval that is logarithmic towards a pole beyond either end.

use crate::number::Arithmetic;

/// The point u for `y`, and du/dy. The poles are at −1/`low` and 1 + 1/`high`.
#[inline(always)]
pub(super) fn stretch<R: Arithmetic>(y: R, [low, high]: [R; 2]) -> (R, R) {
    // The floor keeps the map's digits where there is no peak to speak of.
    let (low, high) = (low.offset(0.01), high.offset(0.01));
    let length = (low.offset(1.0) * high.offset(1.0)).ln();
    let (growth, top) = ((length * y).exp(), high.offset(1.0));
    let inverse = top.mul_add(low, growth * high).recip();
    let slope = length * growth * top * top.mul_add(low, high) * inverse * inverse;
    (top * growth.offset(-1.0) * inverse, slope)
}
