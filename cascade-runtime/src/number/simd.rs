//! Four lanes of `f64`: what an instruction set must offer, and plain arrays for any processor.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::Arithmetic;

/// The points evaluated at once.
pub const LANES: usize = 4;

/// Proof that an instruction set is available.
pub trait Simd: Copy + Send + Sync + 'static {
    /// The lanes of this instruction set.
    type Vector: Arithmetic;
    /// Whether this architecture has no better one.
    const WIDEST: bool;
    /// Lanes from an array.
    fn load(self, values: [f64; LANES]) -> Self::Vector;
    /// The same number in every lane.
    fn splat(self, value: f64) -> Self::Vector;
    /// An array from lanes.
    fn unload(vector: Self::Vector) -> [f64; LANES];
    /// The sum over lanes.
    #[inline(always)]
    fn total(vector: Self::Vector) -> f64 {
        let [a, b, c, d] = Self::unload(vector);
        (a + c) + (b + d)
    }
    /// Runs `work`, which must be `#[inline(always)]`, with this instruction set switched on.
    fn vectorize<R>(self, work: impl FnOnce() -> R) -> R;
    /// The same, with any further registers that the processor has. That may compile `work` twice.
    #[inline(always)]
    fn vectorize_kernel<R>(self, work: impl FnOnce() -> R) -> R {
        self.vectorize(work)
    }
}

/// Scalar arithmetic, for any processor.
#[derive(Clone, Copy, Debug)]
pub struct Portable;

#[derive(Clone, Copy, Debug)]
pub struct Array([f64; LANES]);

impl Simd for Portable {
    type Vector = Array;
    const WIDEST: bool = cfg!(not(any(target_arch = "x86_64", target_arch = "aarch64")));
    #[inline(always)]
    fn load(self, values: [f64; LANES]) -> Array {
        Array(values)
    }
    #[inline(always)]
    fn splat(self, value: f64) -> Array {
        Array([value; LANES])
    }
    #[inline(always)]
    fn unload(vector: Array) -> [f64; LANES] {
        vector.0
    }
    #[inline(always)]
    fn vectorize<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }
}

macro_rules! lane_by_lane {
    ($(fn $name:ident(self $(, $lanes:ident: Self)* $(; $plain:ident)?) = $scalar:path;)*) => {$(
        #[inline]
        fn $name(self $(, $lanes: Self)* $(, $plain: f64)?) -> Self {
            Array([
                $scalar(self.0[0] $(, $lanes.0[0])* $(, $plain)?),
                $scalar(self.0[1] $(, $lanes.0[1])* $(, $plain)?),
                $scalar(self.0[2] $(, $lanes.0[2])* $(, $plain)?),
                $scalar(self.0[3] $(, $lanes.0[3])* $(, $plain)?),
            ])
        }
    )*};
}

macro_rules! array_operators {
    ($($operator:ident $name:ident($($other:ident)?)),*) => {$(
        impl $operator for Array {
            type Output = Self;
            lane_by_lane! { fn $name(self $(, $other: Self)?) = $operator::$name; }
        }
    )*};
}
array_operators!(Add add(b), Sub sub(b), Mul mul(b), Div div(b), Neg neg());

impl Arithmetic for Array {
    lane_by_lane! {
        fn mul_add(self, b: Self, c: Self) = Arithmetic::mul_add;
        fn scale(self; factor) = Arithmetic::scale;
        fn offset(self; term) = Arithmetic::offset;
        fn at_least(self; floor) = Arithmetic::at_least;
        fn larger(self, other: Self) = Arithmetic::larger;
        fn recip(self) = Arithmetic::recip;
        fn sqrt(self) = Arithmetic::sqrt;
        fn abs(self) = Arithmetic::abs;
        fn negative(self) = Arithmetic::negative;
        fn if_negative(self, then: Self, otherwise: Self) = Arithmetic::if_negative;
        fn ln(self) = Arithmetic::ln;
        fn exp(self) = Arithmetic::exp;
    }
}
