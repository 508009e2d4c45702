//! A number that carries a simulated rounding error.

use std::ops::{Add, Div, Mul, Neg, Sub};

use crate::number::{Arithmetic, Scalar};

#[derive(Clone, Copy)]
pub(super) struct Drifting {
    value: f64,
    drift: f64,
}

impl Drifting {
    pub fn moved(&self) -> f64 {
        self.value + self.drift
    }

    pub fn relative_drift(&self) -> f64 {
        if self.drift == 0.0 { 0.0 } else { (self.drift / self.value).abs() }
    }

    /// With a new error of up to one unit in the last place. That depends only on the operands, so two equal results
    /// still cancel exactly.
    fn rounded(value: f64, drift: f64, operands: [f64; 2]) -> Drifting {
        // The multiplier of Fibonacci hashing.
        const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;
        let mixed = |operand: f64| operand.abs().to_bits().wrapping_mul(GOLDEN).rotate_left(32);
        let hash = mixed(operands[0]).wrapping_add(mixed(operands[1])).wrapping_mul(GOLDEN);
        let share = hash as i64 as f64 / i64::MAX as f64;
        Drifting { value, drift: drift + share * f64::EPSILON * value }
    }
}

impl Add for Drifting {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Drifting::rounded(self.value + other.value, self.drift + other.drift, [self.value, other.value])
    }
}

impl Sub for Drifting {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Drifting {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        let drift = self.drift * other.moved() + self.value * other.drift;
        Drifting::rounded(self.value * other.value, drift, [self.value, other.value])
    }
}

impl Div for Drifting {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        let value = self.value / other.value;
        Drifting::rounded(value, (self.drift - value * other.drift) / other.moved(), [self.value, other.value])
    }
}

impl Neg for Drifting {
    type Output = Self;
    fn neg(self) -> Self {
        Drifting { value: -self.value, drift: -self.drift }
    }
}

impl Arithmetic for Drifting {
    fn mul_add(self, b: Self, c: Self) -> Self {
        self * b + c
    }
    fn scale(self, factor: f64) -> Self {
        self * Self::constant(factor)
    }
    fn offset(self, term: f64) -> Self {
        self + Self::constant(term)
    }
    fn recip(self) -> Self {
        Self::constant(1.0) / self
    }
    fn sqrt(self) -> Self {
        let root = self.value.sqrt();
        self.chain(root, || 1.0 / (root + self.moved().abs().sqrt()).max(f64::MIN_POSITIVE))
    }
    fn abs(self) -> Self {
        if self.value < 0.0 || self.value == 0.0 && self.drift < 0.0 { -self } else { self }
    }
    fn at_least(self, floor: f64) -> Self {
        self.larger(Self::constant(floor))
    }
    fn larger(self, other: Self) -> Self {
        if self.value < other.value { other } else { self }
    }
    fn negative(self) -> Self {
        Self::constant(self.value.negative())
    }
    fn if_negative(self, then: Self, otherwise: Self) -> Self {
        if self.value < 0.0 { then } else { otherwise }
    }
    fn ln(self) -> Self {
        self.chain(self.value.ln(), || 1.0 / self.value)
    }
    fn exp(self) -> Self {
        self.chain(self.value.exp(), || self.value.exp())
    }
}

impl Scalar for Drifting {
    fn constant(value: f64) -> Self {
        Drifting { value, drift: 0.0 }
    }
    fn value(self) -> f64 {
        self.value
    }
    fn vanishes(self) -> bool {
        self.value == 0.0 && self.drift == 0.0
    }
    fn is_finite(self) -> bool {
        self.value.is_finite()
    }
    fn chain(self, value: f64, slope: impl FnOnce() -> f64) -> Self {
        let drift = if self.drift == 0.0 { 0.0 } else { slope() * self.drift };
        Drifting::rounded(value, drift, [self.value, value])
    }
    fn atan2(self, x: Self) -> Self {
        let norm = (x.value * x.value + self.value * self.value).max(f64::MIN_POSITIVE);
        let drift = (x.value * self.drift - self.value * x.drift) / norm;
        Drifting::rounded(self.value.atan2(x.value), drift, [self.value, x.value])
    }
}
