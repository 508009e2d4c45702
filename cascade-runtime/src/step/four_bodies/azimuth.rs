//! The exact mean over the azimuth between two pairs.
//!
//! Only the pairs of other pairings depend on it, and the numerators are short Fourier series in it. So a crossed
//! propagator can be replaced by as many of its own harmonics, which have no peak, and a few equal turns give the mean.

use crate::number::{Arithmetic, Complex};

/// The series Σ `first` · `ratio`^|k| e^(ikφ).
#[derive(Clone, Copy)]
pub(super) struct Harmonics<R> {
    pub first: Complex<R>,
    pub ratio: Complex<R>,
}

impl<R: Arithmetic> Harmonics<R> {
    /// Those of 1 / (`a` + `b` cos φ), for `a` in the upper half plane.
    #[inline(always)]
    pub fn new(a: Complex<R>, b: R) -> Self {
        // √(a² − b²) lies in the quadrant of a.
        let root = (a.plus(b) * a.plus(-b)).root_in_first_quadrant();
        let root = Complex::new(root.re * a.re.negative().scale(-2.0).offset(1.0), root.im);
        Harmonics { first: root.recip(), ratio: (a + root).recip().times(-b) }
    }

    /// The sum up to |k| = `degree`, at the azimuth with this cosine.
    #[inline(always)]
    pub fn truncated(self, degree: usize, cosine: R) -> Complex<R> {
        // `current` is 2 cos kφ.
        let twice = cosine + cosine;
        let (mut lower, mut current, mut power, mut sum) =
            (twice.scale(0.0).offset(2.0), twice, self.first, self.first);
        for _ in 0..degree {
            power = power * self.ratio;
            sum = sum + power.times(current);
            (lower, current) = (current, twice.mul_add(current, -lower));
        }
        sum
    }
}

#[test]
fn the_series_converges_to_the_propagator() {
    for (a, b) in [(Complex::new(0.3, 0.2), -1.0), (Complex::new(-0.7, 0.1), 1.0), (Complex::new(-2.0, 0.0), 1.5)] {
        let miss = Harmonics::new(a, b).truncated(400, 0.6) - a.plus(0.6 * b).recip();
        assert!(miss.dot(miss) < 1e-24, "{miss:?}");
    }
}
