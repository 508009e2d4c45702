//! Complex numbers over scalars, lanes or dual numbers.

use std::f64::consts::{FRAC_PI_4, PI, SQRT_2};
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

    /// The sum of the sizes of its parts, which is at most √2 times its own.
    #[inline(always)]
    pub fn rough_size(self) -> R {
        self.re.abs() + self.im.abs()
    }

    /// The principal square root.
    #[inline(always)]
    pub fn sqrt(self) -> Self {
        let root = self.root_in_first_quadrant();
        Complex::new(root.re, root.im * sign(self.im))
    }

    /// The principal logarithm.
    #[inline(always)]
    pub fn ln(self) -> Self {
        let square = self.dot(self);
        let acute = acute_angle(self.re.abs(), self.im.abs(), square.sqrt());
        let upper = acute.mul_add(sign(self.re), self.re.negative().scale(PI));
        Complex::new(square.ln().scale(0.5), upper * sign(self.im))
    }

    #[inline(always)]
    pub fn recip(self) -> Self {
        self.conj().times(self.dot(self).recip())
    }
}

/// −1 for a negative number, else 1.
#[inline(always)]
fn sign<R: Arithmetic>(number: R) -> R {
    number.negative().scale(-2.0).offset(1.0)
}

/// The angle of a point in the first quadrant, which is `length` from the origin.
#[inline(always)]
fn acute_angle<R: Arithmetic>(x: R, y: R, length: R) -> R {
    const TAN_PI_8: f64 = SQRT_2 - 1.0;
    /// Pairs of terms of the arctangent's series that reach the last digit, for a tangent of at most that.
    const PAIRS: u32 = 10;
    // Half the angle, less π/8.
    let bisector = x + length;
    let tangent = (y - bisector.scale(TAN_PI_8)) / (bisector + y.scale(TAN_PI_8));
    let square = tangent * tangent;
    let fourth = square * square;
    let mut series = square.scale(0.0);
    for pair in (0..PAIRS).rev().map(f64::from) {
        series = series.mul_add(fourth, square.scale(-2.0 / (4.0 * pair + 3.0)).offset(2.0 / (4.0 * pair + 1.0)));
    }
    (series * tangent).offset(FRAC_PI_4)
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

#[test]
fn the_logarithm_has_the_angle_of_the_standard_library() {
    for step in -314..=314 {
        let (sin, cos) = (0.01 * f64::from(step)).sin_cos();
        let logarithm = Complex::new(3.0 * cos, 3.0 * sin).ln();
        assert!((logarithm.re - 3f64.ln()).abs() < 1e-15 && (logarithm.im - sin.atan2(cos)).abs() < 1e-15, "{step}");
    }
}
