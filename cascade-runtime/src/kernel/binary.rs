//! The functions of two real numbers that derived parameters and loops call.

use std::cell::LazyCell;

use num_complex::Complex64;

use super::{Analytic, Loop};
use crate::number::Scalar;

/// An imaginary part below this share of the real one is rounding, as in the square of a root.
const ROUNDING: f64 = 1e-12;

/// A function of a and b.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    /// The angle of the point (b, a).
    Atan2,
    /// This and the next three are never simplified, so they keep the signs of zeros.
    Add,
    Sub,
    Mul,
    Div,
    /// What is left of a after whole multiples of b. It has the sign of b.
    Modulo,
    /// |a| to the power b.
    Power,
    /// a, if a + i b is real; else NaN.
    Real,
    /// The parts of a function of a + i b.
    Re(Analytic),
    Im(Analytic),
    /// The parts of a loop function, at a = M / 2m and b = m_V / M.
    LoopRe(Loop),
    LoopIm(Loop),
}

impl Binary {
    pub(super) fn all() -> impl Iterator<Item = Binary> {
        use Binary::*;
        let parts = Analytic::ALL.into_iter().flat_map(|function| [Re(function), Im(function)]);
        let loops = [Loop::Scalar, Loop::Fermion, Loop::OddFermion, Loop::Vector];
        let loops = loops.into_iter().flat_map(|function| [LoopRe(function), LoopIm(function)]);
        [Atan2, Add, Sub, Mul, Div, Modulo, Power, Real].into_iter().chain(parts).chain(loops)
    }

    /// The function at `a` and `b`.
    #[inline]
    pub fn apply<T: Scalar>(self, a: T, b: T) -> T {
        let x = a.value();
        let y = b.value();
        match self {
            Binary::Atan2 => a.atan2(b),
            Binary::Add => a + b,
            Binary::Sub => a - b,
            Binary::Mul => a * b,
            Binary::Div => a / b,
            Binary::Modulo => {
                let rest = if x % y != 0.0 && (x < 0.0) != (y < 0.0) { x % y + y } else { x % y };
                with_slopes(rest.copysign(y), [a, b], || [1.0, -(x / y).floor()])
            }
            Binary::Power => {
                let power = x.abs().powf(y);
                let by_exponent = if power == 0.0 { 0.0 } else { power * x.abs().ln() };
                with_slopes(power, [a, b], || [y * x.abs().powf(y - 1.0) * x.signum(), by_exponent])
            }
            Binary::Real if y.abs() <= ROUNDING * x.abs() => a,
            Binary::Real => T::constant(f64::NAN),
            Binary::Re(function) => part(function, [a, b], |z| z.re),
            Binary::Im(function) => part(function, [a, b], |z| z.im),
            Binary::LoopRe(function) => {
                with_slopes(function.part(false, x, y), [a, b], || function.slopes(false, x, y))
            }
            Binary::LoopIm(function) => with_slopes(function.part(true, x, y), [a, b], || function.slopes(true, x, y)),
        }
    }
}

/// `then` unless `condition` is zero, else `otherwise`. The other side may be anything, even NaN.
#[inline]
pub fn select<T: Scalar>(condition: T, then: T, otherwise: T) -> T {
    match condition.value() {
        0.0 => otherwise,
        undecided if undecided.is_nan() => condition,
        _ => then,
    }
}

fn part<T: Scalar>(function: Analytic, parts: [T; 2], pick: fn(Complex64) -> f64) -> T {
    let z = Complex64::new(parts[0].value(), parts[1].value());
    let value = function.at(z);
    with_slopes(pick(value), parts, || {
        let slope = function.slope(z, value);
        [pick(slope), pick(slope * Complex64::I)]
    })
}

/// `value`, with the derivatives that follow from its partial `slopes` by two `arguments`.
fn with_slopes<T: Scalar>(value: f64, arguments: [T; 2], slopes: impl Fn() -> [f64; 2]) -> T {
    let slopes = LazyCell::new(slopes);
    let change = arguments[0].chain(0.0, || slopes[0]) + arguments[1].chain(0.0, || slopes[1]);
    change.chain(value, || 1.0)
}
