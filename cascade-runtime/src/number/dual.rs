//! Forward differentiation, over scalars or lanes.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::{Arithmetic, Scalar};

/// The derivatives carried in one pass.
pub const SLOPES: usize = 4;

/// A number and its derivatives.
#[derive(Clone, Copy, Debug)]
pub struct Dual<R> {
    /// The number.
    pub value: R,
    /// Its derivatives.
    pub slopes: [R; SLOPES],
}

// A macro, because the closures of `array::from_fn` are not reliably inlined.
macro_rules! dual {
    ($value:expr, |$k:ident| $slope:expr) => {
        Dual { value: $value, slopes: [dual!(@ $k, 0, $slope), dual!(@ $k, 1, $slope), dual!(@ $k, 2, $slope), dual!(@ $k, 3, $slope)] }
    };
    (@ $k:ident, $index:literal, $slope:expr) => {{
        let $k = $index;
        $slope
    }};
}
pub(super) use dual;

impl<R: Arithmetic> Dual<R> {
    #[inline(always)]
    fn through(self, value: R, slope: R) -> Self {
        dual!(value, |k| self.slopes[k] * slope)
    }
}

impl<R: Arithmetic> Add for Dual<R> {
    type Output = Self;
    #[inline(always)]
    fn add(self, b: Self) -> Self {
        dual!(self.value + b.value, |k| self.slopes[k] + b.slopes[k])
    }
}

impl<R: Arithmetic> Sub for Dual<R> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, b: Self) -> Self {
        dual!(self.value - b.value, |k| self.slopes[k] - b.slopes[k])
    }
}

impl<R: Arithmetic> Mul for Dual<R> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, b: Self) -> Self {
        dual!(self.value * b.value, |k| self.slopes[k].mul_add(b.value, self.value * b.slopes[k]))
    }
}

impl<R: Arithmetic> Div for Dual<R> {
    type Output = Self;
    #[inline(always)]
    fn div(self, b: Self) -> Self {
        let inverse = b.value.recip();
        let value = self.value * inverse;
        dual!(value, |k| b.slopes[k].mul_add(-value, self.slopes[k]) * inverse)
    }
}

impl<R: Arithmetic> Neg for Dual<R> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        dual!(-self.value, |k| -self.slopes[k])
    }
}

impl<R: Arithmetic> Arithmetic for Dual<R> {
    #[inline(always)]
    fn mul_add(self, b: Self, c: Self) -> Self {
        let value = self.value.mul_add(b.value, c.value);
        dual!(value, |k| self.slopes[k].mul_add(b.value, self.value.mul_add(b.slopes[k], c.slopes[k])))
    }
    #[inline(always)]
    fn scale(self, factor: f64) -> Self {
        dual!(self.value.scale(factor), |k| self.slopes[k].scale(factor))
    }
    #[inline(always)]
    fn offset(self, term: f64) -> Self {
        Dual { value: self.value.offset(term), slopes: self.slopes }
    }
    #[inline(always)]
    fn recip(self) -> Self {
        let inverse = self.value.recip();
        dual!(inverse, |k| self.slopes[k] * inverse * -inverse)
    }
    #[inline(always)]
    fn sqrt(self) -> Self {
        let root = self.value.sqrt();
        // The floor keeps 0 × ∞ out of a closed channel, whose slopes are zero.
        self.through(root, root.scale(2.0).at_least(1e-150).recip())
    }
    #[inline(always)]
    fn abs(self) -> Self {
        self.through(self.value.abs(), self.value.negative().scale(-2.0).offset(1.0))
    }
    #[inline(always)]
    fn at_least(self, floor: f64) -> Self {
        self.through(self.value.at_least(floor), (-self.value).offset(floor).negative())
    }
    #[inline(always)]
    fn larger(self, other: Self) -> Self {
        let (theirs, ours) = ((self.value - other.value).negative(), (other.value - self.value).negative());
        dual!(self.value.larger(other.value), |k| self.slopes[k].mul_add(ours, other.slopes[k] * theirs))
    }
    #[inline(always)]
    fn negative(self) -> Self {
        let value = self.value.negative();
        Dual { value, slopes: [value.scale(0.0); SLOPES] }
    }
    #[inline(always)]
    fn if_negative(self, then: Self, otherwise: Self) -> Self {
        let value = self.value.if_negative(then.value, otherwise.value);
        dual!(value, |k| self.value.if_negative(then.slopes[k], otherwise.slopes[k]))
    }
    #[inline(always)]
    fn ln(self) -> Self {
        self.through(self.value.ln(), self.value.recip())
    }
    #[inline(always)]
    fn exp(self) -> Self {
        let value = self.value.exp();
        self.through(value, value)
    }
}

impl Scalar for Dual<f64> {
    #[inline(always)]
    fn constant(value: f64) -> Self {
        Dual { value, slopes: [0.0; SLOPES] }
    }
    #[inline(always)]
    fn value(self) -> f64 {
        self.value
    }
    #[inline(always)]
    fn derivatives(self) -> [f64; SLOPES] {
        self.slopes
    }
    #[inline(always)]
    fn with_derivatives(self, slopes: [f64; SLOPES]) -> Self {
        Dual { slopes, ..self }
    }
    #[inline(always)]
    fn vanishes(self) -> bool {
        self.value == 0.0 && self.slopes == [0.0; SLOPES]
    }
    #[inline(always)]
    fn is_finite(self) -> bool {
        self.value.is_finite() && self.slopes.iter().all(|slope| slope.is_finite())
    }
    #[inline(always)]
    fn chain(self, value: f64, slope: impl FnOnce() -> f64) -> Self {
        if self.slopes == [0.0; SLOPES] { Self::constant(value) } else { self.through(value, slope()) }
    }
    fn atan2(self, x: Self) -> Self {
        let inverse = 1.0 / (x.value * x.value + self.value * self.value).max(f64::MIN_POSITIVE);
        dual!(self.value.atan2(x.value), |k| (x.value * self.slopes[k] - self.value * x.slopes[k]) * inverse)
    }
}
