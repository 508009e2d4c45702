//! Sums of the kernels' amplitudes, a column of points at a time.
//!
//! The loops run over whole columns, which is quicker than counting. Nothing reads the results beyond the points in use.

use super::{Columns, Interference, Live};
use crate::kernel::{Column, VECTORS};
use crate::number::{Arithmetic, Complex, Engine};
use crate::plan::Amplitude;

/// A complex number at each point.
pub(super) type Complexes<E> = [Complex<<E as Engine>::Lanes>; VECTORS];

/// One state's amplitude of one diagram, without the denominators.
struct Stored<'a, E: Engine> {
    parts: [&'a Column<E>; 2],
    scales: [f64; 2],
}

impl<'a, E: Engine> Stored<'a, E> {
    #[inline(always)]
    fn new(step: &'a Interference<'_, E>, &Amplitude(_, re, im): &Amplitude) -> Self {
        let columns = step.columns.all();
        Stored { parts: [&columns[re.0], &columns[im.0]], scales: [re.1, im.1] }
    }

    #[inline(always)]
    fn at(&self, vector: usize) -> Complex<E::Lanes> {
        Complex::new(self.parts[0][vector].scale(self.scales[0]), self.parts[1][vector].scale(self.scales[1]))
    }
}

/// The sum of some diagrams, for each state.
pub(super) struct Sum<E: Engine> {
    states: Columns<Complex<E::Lanes>>,
    /// The states that a diagram has reached. In a chiral theory those are few.
    reached: Vec<bool>,
}

impl<E: Engine> Sum<E> {
    pub fn new(step: &Interference<'_, E>) -> Self {
        let count = step.step.states;
        Sum { states: Columns::new(step.job.engine, zero(step.job.engine), count), reached: vec![false; count] }
    }

    #[inline(always)]
    pub fn clear(&mut self) {
        self.reached.fill(false);
    }

    /// The sums of a state that is about to get a term.
    #[inline(always)]
    fn reach(&mut self, state: usize) -> (&mut Complexes<E>, bool) {
        (&mut self.states.all_mut()[state], std::mem::replace(&mut self.reached[state], true))
    }

    /// The sums of the states that were reached.
    #[inline(always)]
    fn sums(&self) -> impl Iterator<Item = (usize, &Complexes<E>)> {
        self.states.all().iter().enumerate().filter(|(state, _)| self.reached[*state])
    }

    /// Adds a diagram times `factors`, and returns the square of that.
    #[inline(always)]
    pub fn add(&mut self, step: &Interference<'_, E>, live: &Live<E::Scalar>, factors: &Complexes<E>) -> Column<E> {
        let mut squares = [step.job.engine.literal(0.0); VECTORS];
        for amplitude in step.amplitudes(live) {
            let (own, (sums, reached)) = (Stored::new(step, amplitude), self.reach(amplitude.0));
            for vector in 0..VECTORS {
                let term = own.at(vector) * factors[vector];
                squares[vector] = term.re.mul_add(term.re, term.im.mul_add(term.im, squares[vector]));
                sums[vector] = if reached { sums[vector] + term } else { term };
            }
        }
        squares
    }

    /// Adds another sum at the same points.
    #[inline(always)]
    pub fn merge(&mut self, other: &Self) {
        for (state, terms) in other.sums() {
            let (sums, reached) = self.reach(state);
            for (sum, term) in sums.iter_mut().zip(terms) {
                *sum = if reached { *sum + *term } else { *term };
            }
        }
    }

    /// Adds the square of the sum to `total`.
    #[inline(always)]
    pub fn add_square(&self, total: &mut Column<E>) {
        for (_, sums) in self.sums() {
            for (total, sum) in total.iter_mut().zip(sums) {
                *total = sum.re.mul_add(sum.re, sum.im.mul_add(sum.im, *total));
            }
        }
    }

    /// A diagram without its denominators, times the conjugate of the sum.
    #[inline(always)]
    pub fn overlap(&self, step: &Interference<'_, E>, live: &Live<E::Scalar>) -> Complexes<E> {
        let mut overlaps = [zero(step.job.engine); VECTORS];
        for amplitude in step.amplitudes(live).iter().filter(|entry| self.reached[entry.0]) {
            let (own, sums) = (Stored::new(step, amplitude), &self.states.all()[amplitude.0]);
            for (vector, overlap) in overlaps.iter_mut().enumerate() {
                *overlap = add_overlap(*overlap, own.at(vector), sums[vector]);
            }
        }
        overlaps
    }
}

impl<E: Engine> Interference<'_, E> {
    /// One diagram times the conjugate of another, both without their denominators.
    #[inline(always)]
    pub(super) fn overlap(&self, live: &Live<E::Scalar>, other: &Live<E::Scalar>) -> Complexes<E> {
        let (mut overlaps, mut others) = ([zero(self.job.engine); VECTORS], self.amplitudes(other).iter().peekable());
        // A diagram's amplitudes are in the order of their states.
        for amplitude in self.amplitudes(live) {
            while others.next_if(|entry| entry.0 < amplitude.0).is_some() {}
            let Some(partner) = others.next_if(|entry| entry.0 == amplitude.0) else { continue };
            let (own, partner) = (Stored::new(self, amplitude), Stored::new(self, partner));
            for (vector, overlap) in overlaps.iter_mut().enumerate() {
                *overlap = add_overlap(*overlap, own.at(vector), partner.at(vector));
            }
        }
        overlaps
    }
}

#[inline(always)]
fn zero<E: Engine>(engine: E) -> Complex<E::Lanes> {
    Complex::new(engine.literal(0.0), engine.literal(0.0))
}

/// `sum` + `a` · conj `b`.
#[inline(always)]
fn add_overlap<R: Arithmetic>(sum: Complex<R>, a: Complex<R>, b: Complex<R>) -> Complex<R> {
    Complex::new(a.re.mul_add(b.re, a.im.mul_add(b.im, sum.re)), a.im.mul_add(b.re, a.re.mul_add(-b.im, sum.im)))
}
