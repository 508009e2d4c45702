//! Four lanes of `f64`: in AVX2 registers where the processor has them, and in plain arrays elsewhere.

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
}

/// Scalar arithmetic, for any processor.
#[derive(Clone, Copy, Debug)]
pub struct Portable;

#[derive(Clone, Copy, Debug)]
pub struct Array([f64; LANES]);

impl Simd for Portable {
    type Vector = Array;
    const WIDEST: bool = cfg!(not(target_arch = "x86_64"));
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
        fn ln(self) = Arithmetic::ln;
        fn exp(self) = Arithmetic::exp;
    }
}

#[cfg(target_arch = "x86_64")]
pub use avx2::Avx2;

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

    use fearless_simd::{Level, f64x4, prelude::*, u64x4};

    use super::{Add, Div, LANES, Mul, Neg, Sub};

    /// AVX2 with fused multiply-add.
    #[derive(Clone, Copy, Debug)]
    pub struct Avx2(fearless_simd::Avx2);

    impl Avx2 {
        /// The proof, if this processor has the instructions.
        #[inline]
        pub fn detect() -> Option<Self> {
            Level::new().as_avx2().map(Avx2)
        }
    }

    #[derive(Clone, Copy, Debug)]
    pub struct Register(f64x4<fearless_simd::Avx2>);

    impl super::Simd for Avx2 {
        type Vector = Register;
        const WIDEST: bool = true;
        #[inline(always)]
        fn load(self, values: [f64; LANES]) -> Register {
            Register(values.simd_into(self.0))
        }
        #[inline(always)]
        fn splat(self, value: f64) -> Register {
            Register(f64x4::splat(self.0, value))
        }
        #[inline(always)]
        fn unload(vector: Register) -> [f64; LANES] {
            vector.0.into()
        }
        #[inline(always)]
        fn vectorize<R>(self, work: impl FnOnce() -> R) -> R {
            self.0.vectorize(work)
        }
    }

    macro_rules! register_operators {
        ($($operator:ident $name:ident($($other:ident)?)),*) => {$(
            impl $operator for Register {
                type Output = Self;
                #[inline(always)]
                fn $name(self $(, $other: Self)?) -> Self {
                    Register($operator::$name(self.0 $(, $other.0)?))
                }
            }
        )*};
    }
    register_operators!(Add add(b), Sub sub(b), Mul mul(b), Div div(b), Neg neg());

    impl Register {
        #[inline(always)]
        fn like(self, value: f64) -> f64x4<fearless_simd::Avx2> {
            f64x4::splat(self.0.simd, value)
        }

        /// Σ `coefficients[k]` xᵏ, as even and odd halves that run side by side.
        #[inline(always)]
        fn series<const N: usize>(self, coefficients: [f64; N]) -> f64x4<fearless_simd::Avx2> {
            let square = self.0 * self.0;
            let (mut even, mut odd) = (self.like(coefficients[N - 2]), self.like(coefficients[N - 1]));
            for k in (0..N / 2 - 1).rev() {
                even = even.mul_add(square, coefficients[2 * k]);
                odd = odd.mul_add(square, coefficients[2 * k + 1]);
            }
            odd.mul_add(self.0, even)
        }
    }

    /// Adding 2⁵² to a small integer leaves it in the low bits of the sum.
    const TWO_TO_52: f64 = (1u64 << 52) as f64;

    /// 1/k!: enough terms of eˣ for |x| ≤ ln 2 / 2.
    const EXPONENTIAL: [f64; 14] = {
        let (mut terms, mut k) = ([1.0; 14], 1);
        while k < 14 {
            terms[k] = terms[k - 1] / k as f64;
            k += 1;
        }
        terms
    };

    /// 2/(2k+1): enough terms of 2 atanh(x)/x for |x| ≤ 3 − 2√2.
    const ATANH: [f64; 10] = {
        let (mut terms, mut k) = ([0.0; 10], 0);
        while k < 10 {
            terms[k] = 2.0 / (2 * k + 1) as f64;
            k += 1;
        }
        terms
    };

    impl super::Arithmetic for Register {
        #[inline(always)]
        fn mul_add(self, b: Self, c: Self) -> Self {
            Register(self.0.mul_add(b.0, c.0))
        }
        #[inline(always)]
        fn scale(self, factor: f64) -> Self {
            Register(self.0 * factor)
        }
        #[inline(always)]
        fn offset(self, term: f64) -> Self {
            Register(self.0 + term)
        }
        #[inline(always)]
        fn recip(self) -> Self {
            Register(self.like(1.0) / self.0)
        }
        #[inline(always)]
        fn sqrt(self) -> Self {
            Register(self.0.sqrt())
        }
        #[inline(always)]
        fn abs(self) -> Self {
            Register(self.0.abs())
        }
        #[inline(always)]
        fn at_least(self, floor: f64) -> Self {
            Register(self.like(floor).max(self.0))
        }
        #[inline(always)]
        fn larger(self, other: Self) -> Self {
            Register(other.0.max(self.0))
        }
        #[inline(always)]
        fn negative(self) -> Self {
            Register(self.0.simd_lt(0.0).select(self.like(1.0), self.like(0.0)))
        }
        #[inline(always)]
        fn ln(self) -> Self {
            // Split off the power of two that leaves a mantissa between 1/√2 and √2.
            let bits: u64x4<_> = self.0.bitcast();
            let biased = (bits + (1f64.to_bits() - FRAC_1_SQRT_2.to_bits())) >> 52;
            let mantissa: f64x4<_> = (bits + 1f64.to_bits() - (biased << 52)).bitcast();
            let exponent = (biased | TWO_TO_52.to_bits()).bitcast::<f64x4<_>>() - (TWO_TO_52 + 1023.0);
            let x = (mantissa - 1.0) / (mantissa + 1.0);
            Register(exponent.mul_add(LN_2, x * Register(x * x).series(ATANH)))
        }
        #[inline(always)]
        fn exp(self) -> Self {
            // At the lower limit the exponent field is zero, so the result underflows to exactly 0.
            let x = self.like(709.0).min(self.like(-1023.0 * LN_2).max(self.0));
            let exponent = (x * LOG2_E).round_ties_even();
            let power: f64x4<_> = ((exponent + (TWO_TO_52 + 1023.0)).bitcast::<u64x4<_>>() << 52).bitcast();
            Register(Register(exponent.mul_add(-LN_2, x)).series(EXPONENTIAL) * power)
        }
    }

    #[test]
    fn logarithm_and_exponential_match_the_standard_library() {
        use super::{Arithmetic, Simd};
        let Some(simd) = Avx2::detect() else { return };
        for step in -3000..3000 {
            let x = f64::from(step) * 0.2137;
            let exponential = Avx2::unload(simd.splat(x).exp())[0];
            assert!((exponential / x.exp() - 1.0).abs() < 2e-16 * (4.0 + x.abs()), "exp {x}");
            assert!((Avx2::unload(simd.splat(x.exp()).ln())[0] - x).abs() < 4e-16 * (1.0 + x.abs()), "ln exp {x}");
        }
        assert_eq!(Avx2::unload(simd.splat(-1e4).exp())[0], 0.0);
    }
}
