//! Masses held to twice the working precision.

use super::Scalar;

/// A point on the mass axis. Differences of nearby positions are exact, so a splitting of 1e-7 or a width of 1e-18 of
/// the mass keeps all its digits.
#[derive(Clone, Copy, Debug)]
pub struct Position<T> {
    high: T,
    low: f64,
}

impl<T: Scalar> Position<T> {
    /// The position `mass`.
    #[inline(always)]
    pub fn at(mass: T) -> Self {
        Position { high: mass, low: 0.0 }
    }

    /// The position, rounded.
    #[inline(always)]
    pub fn get(self) -> T {
        self.high.offset(self.low)
    }

    /// `self + step`, with the rounding error kept (Knuth's two-sum).
    #[inline(always)]
    pub fn shifted(self, step: T) -> Self {
        let high = self.high + step;
        let taken = high.value() - self.high.value();
        let lost = (self.high.value() - (high.value() - taken)) + (step.value() - taken);
        Position { high, low: self.low + lost }
    }

    /// `self + other`.
    #[inline(always)]
    pub fn plus(self, other: Self) -> Self {
        Position { high: self.high, low: self.low + other.low }.shifted(other.high)
    }

    /// `self - other`.
    #[inline(always)]
    pub fn minus(self, other: Self) -> Self {
        Position { high: self.high, low: self.low - other.low }.shifted(-other.high)
    }

    /// `self / 2`.
    #[inline(always)]
    pub fn halved(self) -> Self {
        Position { high: self.high.scale(0.5), low: 0.5 * self.low }
    }

    /// `self - origin`, rounded.
    #[inline(always)]
    pub fn since(self, origin: Self) -> T {
        (self.high - origin.high).offset(self.low - origin.low)
    }

    /// `self - origin`, without derivatives.
    #[inline(always)]
    pub fn above(self, origin: Self) -> f64 {
        (self.high.value() - origin.high.value()) + (self.low - origin.low)
    }

    /// The lower of the two.
    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        if self.above(other) > 0.0 { other } else { self }
    }

    /// The higher of the two.
    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        if self.above(other) < 0.0 { other } else { self }
    }
}
