//! The number types that kernels are generic over: scalars, SIMD lanes, and dual numbers of either.
//!
//! Everything that touches lanes is `#[inline(always)]`: a call that leaves the function compiled for AVX2 loses its
//! instruction set, and runs ten times slower.

mod complex;
mod dispatch;
mod dual;
mod engine;
mod position;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod registers;
mod simd;

use std::ops::{Add, Div, Mul, Neg, Sub};

pub(crate) use complex::Complex;
pub(crate) use dispatch::{dispatch, with_engines};
pub use dual::{Dual, SLOPES};
pub use engine::{Engine, Plain, WithSlopes, WithoutSlopes};
pub use position::Position;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
pub use registers::Native;
pub use simd::{LANES, Portable, Simd};

/// The operations that a kernel may use.
pub trait Arithmetic:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self> + Neg<Output = Self>
{
    /// `self * b + c`, fused where the hardware can.
    fn mul_add(self, b: Self, c: Self) -> Self;
    /// `self * factor`.
    fn scale(self, factor: f64) -> Self;
    /// `self + term`.
    fn offset(self, term: f64) -> Self;
    /// `1 / self`.
    fn recip(self) -> Self;
    /// The square root.
    fn sqrt(self) -> Self;
    /// The absolute value.
    fn abs(self) -> Self;
    /// The larger of `self` and `floor`.
    fn at_least(self, floor: f64) -> Self;
    /// The larger of the two.
    fn larger(self, other: Self) -> Self;
    /// 1 where `self` is negative, else 0.
    fn negative(self) -> Self;
    /// `then` where `self` is negative, else `otherwise`. The one that is not taken need not be a number.
    fn if_negative(self, then: Self, otherwise: Self) -> Self;
    /// The natural logarithm of a positive number.
    fn ln(self) -> Self;
    /// The exponential.
    fn exp(self) -> Self;
}

/// One number, with or without derivatives.
pub trait Scalar: Arithmetic + Send + Sync + 'static {
    /// A number that does not depend on the parameters.
    fn constant(value: f64) -> Self;
    /// The number without its derivatives.
    fn value(self) -> f64;
    /// Its derivatives, which are zero if it carries none.
    #[inline(always)]
    fn derivatives(self) -> [f64; SLOPES] {
        [0.0; SLOPES]
    }
    /// The number with other derivatives, if it carries any.
    #[inline(always)]
    fn with_derivatives(self, _derivatives: [f64; SLOPES]) -> Self {
        self
    }
    /// Whether the number and its derivatives are all zero.
    fn vanishes(self) -> bool;
    /// Whether the number and its derivatives are all finite.
    fn is_finite(self) -> bool;
    /// f(`self`), given f and f′ at its value.
    fn chain(self, value: f64, slope: impl FnOnce() -> f64) -> Self;
    /// The angle of the point (`x`, `self`).
    fn atan2(self, x: Self) -> Self;
}

impl Arithmetic for f64 {
    // Not fused: without the hardware instruction a fused multiply-add is a slow library call.
    #[inline(always)]
    fn mul_add(self, b: f64, c: f64) -> f64 {
        self * b + c
    }
    #[inline(always)]
    fn scale(self, factor: f64) -> f64 {
        self * factor
    }
    #[inline(always)]
    fn offset(self, term: f64) -> f64 {
        self + term
    }
    #[inline(always)]
    fn recip(self) -> f64 {
        1.0 / self
    }
    #[inline(always)]
    fn sqrt(self) -> f64 {
        f64::sqrt(self)
    }
    #[inline(always)]
    fn abs(self) -> f64 {
        f64::abs(self)
    }
    #[inline(always)]
    fn at_least(self, floor: f64) -> f64 {
        if self < floor { floor } else { self }
    }
    #[inline(always)]
    fn larger(self, other: f64) -> f64 {
        self.at_least(other)
    }
    #[inline(always)]
    fn negative(self) -> f64 {
        if self < 0.0 { 1.0 } else { 0.0 }
    }
    #[inline(always)]
    fn if_negative(self, then: f64, otherwise: f64) -> f64 {
        if self < 0.0 { then } else { otherwise }
    }
    #[inline(always)]
    fn ln(self) -> f64 {
        f64::ln(self)
    }
    #[inline(always)]
    fn exp(self) -> f64 {
        f64::exp(self)
    }
}

impl Scalar for f64 {
    #[inline(always)]
    fn constant(value: f64) -> f64 {
        value
    }
    #[inline(always)]
    fn value(self) -> f64 {
        self
    }
    #[inline(always)]
    fn vanishes(self) -> bool {
        self == 0.0
    }
    #[inline(always)]
    fn is_finite(self) -> bool {
        f64::is_finite(self)
    }
    #[inline(always)]
    fn chain(self, value: f64, _: impl FnOnce() -> f64) -> f64 {
        value
    }
    #[inline(always)]
    fn atan2(self, x: f64) -> f64 {
        f64::atan2(self, x)
    }
}

/// The square root of `re + i im` that has a positive real part.
#[inline(always)]
pub fn complex_sqrt<T: Scalar>(re: T, im: T) -> (T, T) {
    let large = ((re * re + im * im).sqrt() + re.abs()).scale(0.5).sqrt();
    if large.value() == 0.0 {
        return (large, large);
    }
    let small = im.scale(0.5) / large;
    match (re.value() >= 0.0, im.value() >= 0.0) {
        (true, _) => (large, small),
        (false, true) => (small, large),
        (false, false) => (-small, -large),
    }
}
