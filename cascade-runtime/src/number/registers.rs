//! Four lanes in the processor's vector registers: one of AVX2, or two of NEON.
//!
//! AVX-512 holds the same four lanes in twice as many registers. Kernels gain from that, since they keep many values at
//! once. The quadrature keeps few and is slow to compile, so it stays with AVX2.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};
use std::ops::{Add, Div, Mul, Neg, Sub};

#[cfg(target_arch = "x86_64")]
use fearless_simd::Avx2 as Token;
#[cfg(target_arch = "aarch64")]
use fearless_simd::Neon as Token;
use fearless_simd::{Level, f64x4, prelude::*, u64x4};

use super::LANES;

/// AVX2 with fused multiply-add, or NEON.
#[derive(Clone, Copy, Debug)]
pub struct Native(Token);

impl Native {
    /// The proof, if this processor has the instructions.
    #[inline]
    pub fn detect() -> Option<Self> {
        #[cfg(target_arch = "x86_64")]
        return Level::new().as_avx2().map(Native);
        #[cfg(target_arch = "aarch64")]
        return Level::new().as_neon().map(Native);
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Register(f64x4<Token>);

impl super::Simd for Native {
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
    // The operations are still those of AVX2, so the results have the same bits.
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    fn vectorize_kernel<R>(self, work: impl FnOnce() -> R) -> R {
        match Level::new().as_avx512() {
            Some(avx512) => avx512.vectorize(work),
            None => self.0.vectorize(work),
        }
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
    fn like(self, value: f64) -> f64x4<Token> {
        f64x4::splat(self.0.simd, value)
    }

    /// Σ `coefficients[k]` xᵏ, as even and odd halves that run side by side.
    #[inline(always)]
    fn series<const N: usize>(self, coefficients: [f64; N]) -> f64x4<Token> {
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
    fn if_negative(self, then: Self, otherwise: Self) -> Self {
        Register(self.0.simd_lt(0.0).select(then.0, otherwise.0))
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
    let Some(simd) = Native::detect() else { return };
    for step in -3000..3000 {
        let x = f64::from(step) * 0.2137;
        let exponential = Native::unload(simd.splat(x).exp())[0];
        assert!((exponential / x.exp() - 1.0).abs() < 2e-16 * (4.0 + x.abs()), "exp {x}");
        assert!((Native::unload(simd.splat(x.exp()).ln())[0] - x).abs() < 4e-16 * (1.0 + x.abs()), "ln exp {x}");
    }
    assert_eq!(Native::unload(simd.splat(-1e4).exp())[0], 0.0);
}

/// Every operation of the lanes, on each pair of arguments.
#[cfg(test)]
#[inline(always)]
fn every_operation<S: super::Simd>(simd: S, arguments: [[f64; LANES]; 2]) -> [[f64; LANES]; 17] {
    use super::Arithmetic;
    let [a, b] = arguments.map(|lanes| simd.load(lanes));
    let arithmetic = [a + b, a - b, a * b, a / b, -a, a.mul_add(a, b * b), a.scale(0.3), a.offset(0.3), a.recip()];
    let choices = [a.abs(), a.at_least(0.3), a.larger(b), a.negative(), b.if_negative(a, b)];
    let functions = [a.abs().sqrt(), a.abs().ln(), a.exp()];
    let mut all = arithmetic.into_iter().chain(choices).chain(functions);
    std::array::from_fn(|_| S::unload(all.next().expect("there are seventeen")))
}

#[test]
fn every_instruction_set_matches_the_portable_lanes() {
    use super::{Portable, Simd};
    let Some(simd) = Native::detect() else { return };
    for step in 0..500 {
        let x = 0.0137 + f64::from(step) * 0.0213;
        let arguments = std::hint::black_box([[x, -x, 1e-3 * x, -0.7], [1.9, x * x, -x, -1e5 * x]]);
        let ours = simd.vectorize(
            #[inline(always)]
            || every_operation(simd, arguments),
        );
        let in_kernels = simd.vectorize_kernel(
            #[inline(always)]
            || every_operation(simd, arguments),
        );
        assert_eq!(in_kernels, ours);
        for (ours, expected) in ours.as_flattened().iter().zip(every_operation(Portable, arguments).as_flattened()) {
            assert!((ours - expected).abs() <= 4e-15 * expected.abs(), "{ours} is not {expected} at {arguments:?}");
        }
    }
}
