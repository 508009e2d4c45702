//! Complex numbers over scalars, lanes or dual numbers.

use std::f64::consts::{FRAC_PI_2, PI, SQRT_2};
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
        let small = self.im.abs().scale(0.5) / large;
        Complex::new(self.re.if_negative(small, large), self.re.if_negative(large, small))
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
        Complex::new(root.re, self.im.if_negative(-root.im, root.im))
    }

    /// The angle from the real axis, between −π and π. A small one keeps its digits.
    #[inline(always)]
    pub fn angle(self) -> R {
        let acute = acute_angle(self.re.abs(), self.im.abs(), self.dot(self).sqrt());
        let upper = self.re.if_negative((-acute).offset(PI), acute);
        self.im.if_negative(-upper, upper)
    }

    /// The principal logarithm.
    #[inline(always)]
    pub fn ln(self) -> Self {
        Complex::new(self.dot(self).ln().scale(0.5), self.angle())
    }

    #[inline(always)]
    pub fn recip(self) -> Self {
        self.conj().times(self.dot(self).recip())
    }
}

/// The angle of a point in the first quadrant, which is `length` from the origin.
#[inline(always)]
fn acute_angle<R: Arithmetic>(x: R, y: R, length: R) -> R {
    const TAN_PI_8: f64 = SQRT_2 - 1.0;
    /// Pairs of terms of the arctangent's series that reach the last digit, for a tangent of at most that.
    const PAIRS: u32 = 10;
    // Half the angle is taken from the nearer of 0 and π/4.
    let bisector = (x + length).at_least(f64::MIN_POSITIVE);
    let flatness = bisector.scale(TAN_PI_8) - y;
    let tangent = flatness.if_negative(y - bisector, y) / flatness.if_negative(bisector + y, bisector);
    let square = tangent * tangent;
    let fourth = square * square;
    let mut series = square.scale(0.0);
    for pair in (0..PAIRS).rev().map(f64::from) {
        series = series.mul_add(fourth, square.scale(-2.0 / (4.0 * pair + 3.0)).offset(2.0 / (4.0 * pair + 1.0)));
    }
    series.mul_add(tangent, flatness.negative().scale(FRAC_PI_2))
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

#[test]
fn a_small_angle_keeps_its_digits() {
    assert!((Complex::new(2.0, -6e-20).angle() / -3e-20 - 1.0).abs() < 1e-15);
}
