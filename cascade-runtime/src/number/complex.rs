//! Complex numbers over scalars, lanes or dual numbers.

use std::ops::{Add, Mul, Sub};

use super::Arithmetic;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Complex<R> {
    pub re: R,
    pub im: R,
}

impl<R: Arithmetic> Complex<R> {
    #[inline(always)]
    pub fn new(re: R, im: R) -> Self {
        Complex { re, im }
    }

    #[inline(always)]
    pub fn scale(self, factor: f64) -> Self {
        Complex::new(self.re.scale(factor), self.im.scale(factor))
    }

    #[inline(always)]
    pub fn times(self, factor: R) -> Self {
        Complex::new(self.re * factor, self.im * factor)
    }

    #[inline(always)]
    pub fn plus(self, term: R) -> Self {
        Complex::new(self.re + term, self.im)
    }

    #[inline(always)]
    pub fn conj(self) -> Self {
        Complex::new(self.re, -self.im)
    }

    /// The real part of the product with the conjugate of `other`.
    #[inline(always)]
    pub fn dot(self, other: Self) -> R {
        self.re.mul_add(other.re, self.im * other.im)
    }

    /// The square root of this number or of its conjugate, whichever has no negative part.
    #[inline(always)]
    pub fn root_in_first_quadrant(self) -> Self {
        let large = (self.dot(self).sqrt() + self.re.abs()).scale(0.5).sqrt();
        let (small, left) = (self.im.abs().scale(0.5) / large, self.re.negative());
        let right = (-left).offset(1.0);
        Complex::new(large.mul_add(right, small * left), small.mul_add(right, large * left))
    }

    #[inline(always)]
    pub fn recip(self) -> Self {
        self.conj().times(self.dot(self).recip())
    }
}

impl<R: Arithmetic> Add for Complex<R> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Complex::new(self.re + other.re, self.im + other.im)
    }
}

impl<R: Arithmetic> Sub for Complex<R> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Complex::new(self.re - other.re, self.im - other.im)
    }
}

impl<R: Arithmetic> Mul for Complex<R> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Complex::new(self.im.mul_add(-other.im, self.re * other.re), self.re.mul_add(other.im, self.im * other.re))
    }
}
