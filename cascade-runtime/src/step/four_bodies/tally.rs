//! The sums of an integrand over the shifts of a growing lattice.

use super::integrand::Sample;
use super::lattice::{FIRST_LEVEL, LAST_LEVEL, Lattice, Point, SHIFTS};
use crate::check_interrupt;
use crate::kernel::VECTORS;
use crate::number::{Engine, LANES, Plain, Scalar};

/// The reported error in standard deviations, when those come from the shifts of this many lattices. It is Student's t at
/// 99.5%, which leaves room for stopping on a lucky estimate.
pub(super) fn confidence(lattices: f64) -> f64 {
    2.8 + 8.4 / (lattices * (SHIFTS - 1) as f64)
}

pub(super) fn mean<T: Scalar>(shifts: [T; SHIFTS]) -> T {
    shifts.into_iter().fold(T::constant(0.0), |sum, shift| sum + shift).scale(1.0 / SHIFTS as f64)
}

/// The reported error of that mean.
pub(super) fn scatter(shifts: [f64; SHIFTS]) -> f64 {
    let mean = mean(shifts);
    let spread = shifts.iter().map(|value| value - mean).fold(0.0, f64::hypot);
    confidence(1.0) * spread / ((SHIFTS * (SHIFTS - 1)) as f64).sqrt()
}

pub(super) struct Tally<T> {
    generator: [u64; 5],
    /// It gives each tally shifts of its own, so that their errors are independent.
    seed: usize,
    /// The work at one point, counted in amplitudes.
    pub point_cost: usize,
    level: u32,
    sums: [Sample<T>; SHIFTS],
}

impl<T: Scalar> Tally<T> {
    pub fn new(generator: [u64; 5], seed: usize, point_cost: usize) -> Self {
        let zero = Sample { term: T::constant(0.0), companion: T::constant(0.0) };
        Tally { generator, seed, point_cost, level: 0, sums: [zero; SHIFTS] }
    }

    /// The work of the next lattice; none after the largest.
    pub fn next_cost(&self) -> Option<f64> {
        let points = SHIFTS << self.level.max(FIRST_LEVEL);
        (self.level < LAST_LEVEL).then_some(points as f64 * self.point_cost as f64)
    }

    /// Takes the first lattice, or doubles the last. `sample` gets each of some `channels`, and a few vectors of points.
    pub fn refine<E: Engine<Scalar = T>, C>(
        &mut self,
        engine: E,
        channels: &[C],
        mut sample: impl FnMut(&C, &[Point<Plain<E>>], &mut Vec<Sample<[T; LANES]>>),
    ) {
        let mut lattice = Lattice::after(self.level, self.seed, self.generator);
        self.level = lattice.level;
        let mut points = Vec::with_capacity(VECTORS);
        let mut samples = Vec::with_capacity(VECTORS);
        while engine.vectorize(
            #[inline(always)]
            || lattice.fill(engine, &mut points),
        ) {
            check_interrupt();
            for channel in channels {
                sample(channel, &points, &mut samples);
                self.add(&samples);
            }
        }
    }

    fn add(&mut self, samples: &[Sample<[T; LANES]>]) {
        for (vector, sample) in samples.iter().enumerate() {
            let sums = &mut self.sums[vector * LANES % SHIFTS..];
            for ((sum, term), companion) in sums.iter_mut().zip(sample.term).zip(sample.companion) {
                // A point can round onto the very edge of phase space, where it has no weight.
                if term.is_finite() && companion.value().is_finite() {
                    *sum = Sample { term: sum.term + term, companion: sum.companion + companion };
                }
            }
        }
    }

    /// What each shift makes of the integrals, times `factor`.
    pub fn integrals(&self, factor: T) -> Sample<[T; SHIFTS]> {
        let scale = factor.scale((-f64::from(self.level)).exp2());
        Sample { term: self.sums.map(|sum| sum.term * scale), companion: self.sums.map(|sum| sum.companion * scale) }
    }
}
