//! Sums of the kernels' amplitudes, a column of points at a time.

use super::{Interference, Live, filled};
use crate::kernel::{Column, VECTORS};
use crate::number::{Arithmetic, Complex, Engine};
use crate::plan::Amplitude;

/// A complex number at each point.
pub(super) type Complexes<E> = [Complex<<E as Engine>::Lanes>; VECTORS];

/// The sum of some diagrams, for each state.
pub(super) struct Sum<E: Engine> {
    states: Vec<Complexes<E>>,
    /// The states that a diagram has reached. In a chiral theory those are few.
    reached: Vec<bool>,
    vectors: usize,
}

impl<E: Engine> Sum<E> {
    pub fn new(step: &Interference<'_, E>) -> Self {
        let (zero, count) = (step.job.engine.literal(0.0), step.step.states);
        Sum {
            states: filled(step.job.engine, Complex::new(zero, zero), count),
            reached: vec![false; count],
            vectors: 0,
        }
    }

    /// Starts a sum at this many vectors of points.
    #[inline(always)]
    pub fn clear(&mut self, vectors: usize) {
        self.reached.fill(false);
        self.vectors = vectors;
    }

    /// Adds a diagram times `factors`, and returns the square of that.
    #[inline(always)]
    pub fn add(&mut self, step: &Interference<'_, E>, live: &Live<E::Scalar>, factors: &Complexes<E>) -> Column<E> {
        let (mut squares, vectors) = ([step.job.engine.literal(0.0); VECTORS], self.vectors.min(VECTORS));
        for &Amplitude(state, re, im) in step.amplitudes(live) {
            let (real, imaginary, sums) = (&step.columns[re.0], &step.columns[im.0], &mut self.states[state]);
            let reached = std::mem::replace(&mut self.reached[state], true);
            for vector in 0..vectors {
                let term = Complex::new(real[vector].scale(re.1), imaginary[vector].scale(im.1)) * factors[vector];
                squares[vector] = term.re.mul_add(term.re, term.im.mul_add(term.im, squares[vector]));
                sums[vector] = if reached { sums[vector] + term } else { term };
            }
        }
        squares
    }

    /// Adds another sum at the same points.
    #[inline(always)]
    pub fn merge(&mut self, other: &Self) {
        for (state, terms) in other.states.iter().enumerate().filter(|(state, _)| other.reached[*state]) {
            let reached = std::mem::replace(&mut self.reached[state], true);
            for (sum, term) in self.states[state].iter_mut().zip(terms).take(self.vectors) {
                *sum = if reached { *sum + *term } else { *term };
            }
        }
    }

    /// Adds the square of the sum to `total`.
    #[inline(always)]
    pub fn add_square(&self, total: &mut Column<E>) {
        for (sums, _) in self.states.iter().zip(&self.reached).filter(|(_, reached)| **reached) {
            for (total, sum) in total.iter_mut().zip(sums).take(self.vectors) {
                *total = sum.re.mul_add(sum.re, sum.im.mul_add(sum.im, *total));
            }
        }
    }

    /// A diagram without its denominators, times the conjugate of the sum.
    #[inline(always)]
    pub fn overlap(&self, step: &Interference<'_, E>, live: &Live<E::Scalar>) -> Complexes<E> {
        let zero = step.job.engine.literal(0.0);
        let mut overlaps = [Complex::new(zero, zero); VECTORS];
        for &Amplitude(state, re, im) in step.amplitudes(live).iter().filter(|entry| self.reached[entry.0]) {
            let (real, imaginary, sums) = (&step.columns[re.0], &step.columns[im.0], &self.states[state]);
            for vector in 0..self.vectors.min(VECTORS) {
                let (a, b) = (real[vector].scale(re.1), imaginary[vector].scale(im.1));
                let (sum, overlap) = (sums[vector], &mut overlaps[vector]);
                *overlap = Complex::new(
                    a.mul_add(sum.re, b.mul_add(sum.im, overlap.re)),
                    b.mul_add(sum.re, a.mul_add(-sum.im, overlap.im)),
                );
            }
        }
        overlaps
    }
}
