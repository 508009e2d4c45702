//! Polynomials over the Dalitz plot, from their values along a few of its chords.
//!
//! The coordinates x and y are linear in the invariants. On a chord the pair's mass, and so x, is fixed, and y is linear
//! in the cosine of its decay angle. The plot is convex and the x axis joins its tips, so it has much the same shape at
//! any masses.

use crate::kernel::{Column, VECTORS};
use crate::number::{Arithmetic, Engine, LANES, Scalar, Simd};
use crate::quadrature::rule::{Gauss, legendre};

/// The plot reaches from −`TIP` to `TIP` in x, and the samples stay within ±1. Chords nearer to a tip are short, and would
/// magnify the rounding of their values.
pub(super) const TIP: f64 = 1.25;

/// The rounding in the coefficients that are kept, with its growth towards the tips, over that in those that must vanish.
const NOISE_MARGIN: f64 = 10.0;

/// The points at which y = `centre` + `half` cos θ.
#[derive(Clone, Copy)]
pub(super) struct Chord<R> {
    pub x: R,
    pub centre: R,
    pub half: R,
}

/// Σ c(a, k) Pₐ(x) yᵏ, over a + k < `count`.
pub(super) struct Polynomial<T> {
    /// By k, then a.
    coefficients: Vec<T>,
    count: usize,
    /// A bound on its error anywhere in the plot.
    pub noise: f64,
}

/// Where polynomials of degree `count` − 1 are sampled: on whole vectors of chords, at `count` angles on each.
pub(super) struct Grid {
    pub count: usize,
    pub vectors: usize,
    pub chords: &'static Gauss,
    pub angles: &'static Gauss,
}

impl Grid {
    pub fn new(count: usize) -> Self {
        let vectors = count.div_ceil(LANES);
        Grid { count, vectors, chords: Gauss::with(vectors * LANES), angles: Gauss::with(count) }
    }

    /// From the values on the chords to Legendre coefficients in x, by degree and chord.
    pub fn projections(&self) -> Vec<f64> {
        let chords = self.vectors * LANES;
        let mut projections = vec![0.0; chords * chords];
        for chord in 0..chords {
            for (degree, p) in legendre(self.chords.nodes[chord]).take(chords).enumerate() {
                projections[degree * chords + chord] = (degree as f64 + 0.5) * self.chords.weights[chord] * p;
            }
        }
        projections
    }

    /// Turns the values at the angles into the coefficients of the powers of y, by Newton's divided differences.
    #[inline(always)]
    pub fn to_powers<R: Arithmetic>(&self, chord: &Chord<R>, values: &mut [R]) {
        let cosines = &self.angles.nodes;
        let inverse = chord.half.recip();
        for order in 1..self.count {
            for k in (order..self.count).rev() {
                values[k] = ((values[k] - values[k - 1]) * inverse).scale(1.0 / (cosines[k] - cosines[k - order]));
            }
        }
        for angle in (0..self.count - 1).rev() {
            let minus_y = chord.half.scale(-cosines[angle]) - chord.centre;
            for k in angle..self.count - 1 {
                values[k] = minus_y.mul_add(values[k + 1], values[k]);
            }
        }
    }

    /// The polynomial that has these coefficients of the powers of y, by vector of chords and power.
    ///
    /// The samples give more coefficients than its degree allows. Those should vanish, and so they measure its error.
    #[inline(always)]
    pub fn fit<E: Engine>(&self, engine: E, projections: &[f64], powers: &[E::Lanes]) -> Polynomial<E::Scalar> {
        let mut coefficients = Vec::with_capacity(self.count * (self.count + 1) / 2);
        let mut noise = 0.0;
        for k in 0..self.count {
            for (degree, projection) in projections.chunks(self.vectors * LANES).enumerate() {
                let mut sum = engine.literal(0.0);
                for (vector, weights) in projection.as_chunks().0.iter().enumerate() {
                    sum = E::times_add(powers[vector * self.count + k], engine.simd().load(*weights), sum);
                }
                let size = E::Simd::total(E::plain(sum)).abs();
                if degree + k < self.count {
                    coefficients.push(E::sum(sum));
                    noise += f64::EPSILON * size;
                } else {
                    noise += size;
                }
            }
        }
        Polynomial { coefficients, count: self.count, noise: NOISE_MARGIN * noise }
    }
}

/// By n: the weights of Pₙ in x Pₙ₋₁ and in x Pₙ₊₁.
const LADDER: [[f64; 2]; VECTORS] = {
    let mut ladder = [[0.0; 2]; VECTORS];
    let mut degree = 0;
    while degree < VECTORS {
        let n = degree as f64;
        ladder[degree] = [n / (2.0 * n - 1.0), (n + 1.0) / (2.0 * n + 3.0)];
        degree += 1;
    }
    ladder
};

/// Fills `values` with P₀(x), P₁(x), …
#[inline(always)]
pub(super) fn legendre_at<E: Engine>(engine: E, x: E::Lanes, values: &mut [E::Lanes]) {
    let mut lower = engine.literal(0.0);
    let mut current = engine.literal(1.0);
    for (degree, value) in values.iter_mut().enumerate() {
        let ratio = degree as f64 / (degree + 1) as f64;
        *value = current;
        current = (x * current).scale(1.0 + ratio) - lower.scale(ratio);
        lower = *value;
    }
}

impl<T: Scalar> Polynomial<T> {
    /// Writes its Legendre coefficients in cos θ along `chord` to `series`, by Horner's rule in y. `in_x` holds the Pₐ(x).
    #[inline(always)]
    pub fn along<E>(&self, engine: E, chord: &Chord<E::Lanes>, in_x: &[E::Lanes], series: &mut Column<E>)
    where
        E: Engine<Scalar = T>,
    {
        let mut rest = &self.coefficients[..];
        for length in 1..=self.count {
            times_y(chord, &mut series[..length], engine.literal(0.0));
            let own;
            (rest, own) = rest.split_at(rest.len() - length);
            let mut constant = series[0] + engine.splat(own[0]);
            for (coefficient, p) in own.iter().zip(in_x).skip(1) {
                constant = engine.splat(*coefficient).mul_add(*p, constant);
            }
            series[0] = constant;
        }
    }
}

/// Multiplies a Legendre series in cos θ by y. Its last place is free for the new degree.
#[inline(always)]
fn times_y<R: Arithmetic>(chord: &Chord<R>, series: &mut [R], zero: R) {
    let top = series.len() - 1;
    series[top] = zero;
    let mut lower = zero;
    for n in 0..top {
        let [up, down] = LADDER[n];
        let neighbours = lower.scale(up) + series[n + 1].scale(down);
        lower = series[n];
        series[n] = chord.half.mul_add(neighbours, chord.centre * lower);
    }
    series[top] = chord.half * lower.scale(LADDER[top][0]);
}
