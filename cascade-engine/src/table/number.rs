//! The numbers of a table. The rules are written once, for plain numbers and for numbers with derivatives.

use std::iter::Sum;
use std::ops::{Add, AddAssign, Sub};

use cascade_runtime::Integrable;
use cascade_runtime::number::{Dual, SLOPES};

pub(super) trait Number: Integrable {
    /// An input whose derivative with respect to parameter k is 1 wherever `varied(k)`.
    fn input(value: f64, varied: impl Fn(usize) -> bool) -> Self;
    fn slopes(&self) -> &[f64];

    fn zero() -> Self {
        Self::constant(0.0)
    }

    fn one() -> Self {
        Self::constant(1.0)
    }

    /// 1 − `self`.
    fn complement(self) -> Self {
        Self::one() - self
    }

    fn squared(self) -> Self {
        self * self
    }

    fn is_positive(self) -> bool {
        self.value() > 0.0
    }

    /// Unlike `larger`, it keeps the derivatives of one of two equal numbers.
    fn max(self, other: Self) -> Self {
        if other.value() > self.value() { other } else { self }
    }

    fn min(self, other: Self) -> Self {
        if other.value() < self.value() { other } else { self }
    }

    fn total(terms: impl IntoIterator<Item = Self>) -> Self {
        terms.into_iter().fold(Self::zero(), Self::add)
    }
}

impl Number for f64 {
    fn input(value: f64, _: impl Fn(usize) -> bool) -> f64 {
        value
    }
    fn slopes(&self) -> &[f64] {
        &[]
    }
}

impl Number for Dual<f64> {
    fn input(value: f64, varied: impl Fn(usize) -> bool) -> Self {
        Dual { value, slopes: std::array::from_fn::<_, SLOPES, _>(|k| f64::from(varied(k))) }
    }
    fn slopes(&self) -> &[f64] {
        &self.slopes
    }
}

/// A width, or a correction to one, with its absolute error.
#[derive(Clone, Copy)]
pub(super) struct Amount<T> {
    pub value: T,
    pub error: f64,
}

impl<T: Number> Amount<T> {
    pub fn zero() -> Self {
        Amount { value: T::zero(), error: 0.0 }
    }

    pub fn size(self) -> f64 {
        self.value.value()
    }

    pub fn times(self, factor: T) -> Self {
        Amount { value: self.value * factor, error: self.error * factor.value().abs() }
    }

    /// `self` at weight 0, and `other` at weight 1.
    pub fn towards(self, other: Self, weight: T) -> Self {
        self.times(weight.complement()) + other.times(weight)
    }

    pub fn min(self, other: Self) -> Self {
        if other.size() < self.size() { other.chosen_over(self) } else { self.chosen_over(other) }
    }

    pub fn max(self, other: Self) -> Self {
        if other.size() > self.size() { other.chosen_over(self) } else { self.chosen_over(other) }
    }

    /// With the error that is left if the choice was wrong.
    fn chosen_over(self, other: Self) -> Self {
        let margin = (self.size() - other.size()).abs();
        Amount { error: self.error.max(other.error - margin), ..self }
    }
}

impl<T: Number> Add for Amount<T> {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Amount { value: self.value + other.value, error: self.error + other.error }
    }
}

impl<T: Number> Sub for Amount<T> {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Amount { value: self.value - other.value, error: self.error + other.error }
    }
}

impl<T: Number> AddAssign for Amount<T> {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl<T: Number> Sum for Amount<T> {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Amount::zero(), Self::add)
    }
}
