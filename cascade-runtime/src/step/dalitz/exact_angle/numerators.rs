//! The product of two diagrams' numerators is a polynomial in the invariants. So the amplitudes are needed at only a few
//! points of the Dalitz plot, however many nodes the integral takes.
//!
//! A polynomial has the same absolute error everywhere, which is too much where a propagator magnifies a small numerator.
//! Its error is therefore integrated too.

use super::polynomial::{Chord, Grid, Polynomial, TIP, legendre_at};
use super::{Few, Pair, Split};
use crate::kernel::{Column, VECTORS};
use crate::number::{Arithmetic, Complex, Engine, LANES, Plain, Position, Scalar, Simd};
use crate::plan::Amplitude;
use crate::step::{Interference, Live};

/// With more terms than this for each diagram, amplitudes are quicker: they can be summed before they are multiplied.
const TERMS_FOR_A_DIAGRAM: usize = 6;
/// Each degree multiplies a polynomial's rounding error by about this much.
const NOISE_GROWTH: f64 = 8.0;
/// The sums that stay in registers while the states of a product go by.
const BLOCK: usize = VECTORS / 2;
/// The place of a term's real part.
const REAL: usize = 0;

/// The numerators of all terms of one pair.
pub(super) struct Numerators<E: Engine> {
    chart: Chart<E::Scalar>,
    /// In the order of their second diagrams.
    terms: Vec<Term<E::Scalar>>,
}

/// The second diagram times the conjugate of the first, summed over states and without their denominators.
struct Term<T> {
    /// Places among the pair's own diagrams, after which come the crossed ones.
    diagrams: [usize; 2],
    /// The real and the imaginary part, unless the amplitudes leave them empty.
    parts: [Option<Polynomial<T>>; 2],
}

/// The coordinates of a pair's Dalitz plot. With s = m², x follows s, and y follows (p − p′)·k, for the pair's daughters
/// p and p′ and the third daughter k.
struct Chart<T> {
    threshold: T,
    ceiling: T,
    /// The range of s.
    span: T,
    /// The middle of a chord is below the x axis by this, times (s − threshold²) (ceiling² − s) / s.
    sag: T,
    /// The factor that keeps y within about ±1.
    unit: f64,
}

impl<T: Scalar> Chart<T> {
    fn new<E: Engine<Scalar = T>>(pair: &Pair<'_, '_, E>) -> Self {
        let [first, second, third] = pair.slicing.order.map(|daughter| pair.step.masses[daughter]);
        let threshold = pair.slicing.threshold.get();
        let ceiling = pair.slicing.ceiling.get();
        let asymmetry = if threshold.value() > 0.0 { (first - second) / threshold } else { T::constant(0.0) };
        Chart {
            threshold,
            ceiling,
            span: pair.slicing.ceiling.since(pair.slicing.threshold) * (ceiling + threshold),
            sag: asymmetry * (pair.step.parent + third) / ceiling.scale(2.0),
            unit: 1.0,
        }
    }

    #[inline(always)]
    fn chord<E: Engine<Scalar = T>>(&self, engine: E, split: &Split<E::Lanes>) -> Chord<E::Lanes> {
        let above = split.above * (split.mass + engine.splat(self.threshold));
        let below = split.below * (split.mass + engine.splat(self.ceiling));
        Chord {
            x: (above - below) * engine.splat(self.span.recip().scale(TIP)),
            centre: engine.splat(self.sag.scale(-self.unit)) * above * below / (split.mass * split.mass),
            half: (split.decay[0].along * split.spectator).scale(2.0 * self.unit),
        }
    }

    /// The decay on the chords at `x`.
    #[inline(always)]
    fn split<E: Engine<Scalar = T>>(&self, pair: &Pair<'_, '_, E>, x: [f64; LANES]) -> Split<E::Lanes> {
        let engine = pair.step.job.engine;
        let span = engine.splat(self.span);
        let threshold = engine.splat(self.threshold);
        let above = E::times(span, engine.simd().load(x).scale(0.5 / TIP).offset(0.5));
        let mass = threshold.mul_add(threshold, above).sqrt();
        pair.slicing
            .split(pair.step, mass, above / (mass + threshold), (span - above) / (mass + engine.splat(self.ceiling)))
            .0
    }
}

impl<'a, E: Engine> Pair<'a, '_, E> {
    /// One of the pair's own diagrams, or beyond those a crossed one.
    fn member(&self, place: usize) -> &'a Live<E::Scalar> {
        self.own.get(place).copied().unwrap_or_else(|| self.crossed[place - self.own.len()].0)
    }

    /// The places of the two diagrams in each term that the known squares leave out.
    fn products(&self) -> Few<[usize; 2]> {
        let all = (0..self.own.len() + self.crossed.len())
            .flat_map(|second| (0..self.own.len().min(second + 1)).map(move |first| [first, second]));
        all.filter(|&[first, second]| first != second || self.own[first].square.is_none()).collect()
    }

    /// The polynomials, if they promise to be quicker than amplitudes and to keep the `relative` error.
    pub(super) fn fit_numerators(&mut self, relative: f64) -> Option<Numerators<E>> {
        let degree = self.step.step.degree;
        let products = self.products();
        let few = products.len() <= TERMS_FOR_A_DIAGRAM * (self.own.len() + self.crossed.len());
        let precise = f64::EPSILON * NOISE_GROWTH.powi(degree as i32) < relative;
        (few && precise && degree < VECTORS).then(|| {
            self.step.job.engine.vectorize(
                #[inline(always)]
                || self.sample(&Grid::new(degree + 1), &products),
            )
        })
    }

    #[inline(always)]
    fn sample(&mut self, grid: &Grid, products: &[[usize; 2]]) -> Numerators<E> {
        let engine = self.step.job.engine;
        let mut chart = Chart::new(self);
        let mut splits = Vec::with_capacity(grid.vectors);
        let mut reach = 0.0;
        for x in &grid.chords.nodes.as_chunks().0[..grid.vectors] {
            let split = chart.split(self, *x);
            let chord = chart.chord(engine, &split);
            let ends = E::Simd::unload(E::plain(chord.centre).abs() + E::plain(chord.half));
            reach = ends.into_iter().fold(reach, f64::max);
            splits.push(split);
        }
        chart.unit = 1.0 / reach;

        // By term, part, vector of chords and power of y.
        let samples = grid.vectors * grid.count;
        let mut powers = vec![engine.literal(0.0); products.len() * 2 * samples];
        let mut filled: Few<_> = products.iter().map(|_| [false; 2]).collect();
        for (vector, split) in splits.iter().enumerate() {
            for (slot, cos) in grid.angles.nodes[..grid.count].iter().enumerate() {
                split.set_momenta(self.step, self.slicing.order, slot, *cos);
            }
            self.step.run_kernels(grid.count);
            let chord = chart.chord(engine, split);
            for (term, [first, second]) in products.iter().enumerate() {
                // A square is real.
                let parts = if first == second { 1 } else { 2 };
                for (part, filled) in filled[term].iter_mut().enumerate().take(parts) {
                    let values = &mut powers[(2 * term + part) * samples + vector * grid.count..][..grid.count];
                    let diagrams = [self.member(*first), self.member(*second)];
                    for (block, values) in values.chunks_mut(BLOCK).enumerate() {
                        *filled = write_product(self.step, diagrams, part, block, values);
                    }
                    if *filled {
                        grid.to_powers(&chord, values);
                    }
                }
            }
        }

        let projections = grid.projections();
        let mut terms = Vec::with_capacity(products.len());
        for (term, &diagrams) in products.iter().enumerate() {
            let mut parts = [None, None];
            for part in (0..2).filter(|part| filled[term][*part]) {
                parts[part] = Some(grid.fit(engine, &projections, &powers[(2 * term + part) * samples..]));
            }
            terms.push(Term { diagrams, parts });
        }
        Numerators { chart, terms }
    }

    /// Writes the terms at the nodes, without their weights. Returns the error of their weighted sum.
    #[inline(always)]
    pub(super) fn terms_from(&mut self, numerators: &Numerators<E>, anchor: Position<E::Scalar>) -> f64 {
        let engine = self.step.job.engine;
        let count = self.step.step.degree + 1;
        let zero = engine.literal(0.0);
        let mut in_x = [zero; VECTORS];
        let mut series = [zero; VECTORS];
        let mut error = E::plain(zero);
        for vector in 0..self.storage.nodes.len() {
            let node = &self.storage.nodes[vector];
            let weight = E::plain(node.weight).abs();
            let chord = numerators.chart.chord(engine, &node.split);
            legendre_at(engine, chord.x, &mut in_x[..count]);
            self.set_propagators(vector, anchor);
            let mut sum = zero;
            for terms in numerators.terms.chunk_by(|a, b| a.diagrams[1] == b.diagrams[1]) {
                let second = terms[0].diagrams[1];
                let chord = self.integrate_denominator(vector, second, chord);
                let integrals = self.storage.integrals.get();
                for term in terms {
                    // A term between two diagrams stands for its conjugate too.
                    let copies = if term.diagrams[0] == second { 1.0 } else { 2.0 };
                    let propagator = self.storage.propagators[term.diagrams[0]].scale(copies);
                    let (mean, noise) = term.integrate(engine, &chord, &in_x, integrals, &mut series);
                    sum = sum + mean.dot(propagator);
                    error = (noise * size::<E>(&propagator)).mul_add(weight, error);
                }
            }
            self.storage.terms[0][vector] = sum;
        }
        E::Simd::total(error)
    }

    /// Stores the propagators of the pair's own diagrams at one vector of nodes.
    #[inline(always)]
    fn set_propagators(&mut self, vector: usize, anchor: Position<E::Scalar>) {
        let node = &self.storage.nodes[vector];
        self.storage.propagators.clear();
        for live in &self.own {
            self.storage.propagators.push(node.propagator(self.step, live, anchor));
        }
    }

    /// Stores the integrals of the Legendre polynomials over the denominator of one diagram. Returns `chord` in the
    /// direction that they take.
    #[inline(always)]
    fn integrate_denominator(&mut self, vector: usize, place: usize, chord: Chord<E::Lanes>) -> Chord<E::Lanes> {
        let Some(term) = place.checked_sub(self.own.len()) else {
            self.storage.integrals.set_constant(self.storage.propagators[place]);
            return chord;
        };
        let backwards = self.integrate_crossed(vector, self.crossed[term].1);
        Chord { half: if backwards { -chord.half } else { chord.half }, ..chord }
    }
}

impl<T: Scalar> Term<T> {
    /// Its integral along `chord` over a denominator that has these `integrals`, and the error of that.
    #[inline(always)]
    fn integrate<E: Engine<Scalar = T>>(
        &self,
        engine: E,
        chord: &Chord<E::Lanes>,
        in_x: &[E::Lanes],
        integrals: &[Complex<E::Lanes>],
        series: &mut Column<E>,
    ) -> (Complex<E::Lanes>, Plain<E>) {
        let zero = engine.literal(0.0);
        let mut mean = Complex::new(zero, zero);
        let mut error = E::plain(zero);
        for (part, polynomial) in self.parts.iter().enumerate() {
            let Some(polynomial) = polynomial else { continue };
            polynomial.along(engine, chord, in_x, series);
            let mut sum = Complex::new(zero, zero);
            for (coefficient, integral) in series.iter().zip(integrals) {
                sum.re = coefficient.mul_add(integral.re, sum.re);
                sum.im = coefficient.mul_add(integral.im, sum.im);
                error = error + size::<E>(integral).scale(polynomial.noise);
            }
            mean = if part == REAL { sum } else { mean + Complex::new(-sum.im, sum.re) };
        }
        (mean, error)
    }
}

/// A bound on the modulus.
#[inline(always)]
fn size<E: Engine>(number: &Complex<E::Lanes>) -> Plain<E> {
    E::plain(number.re).abs() + E::plain(number.im).abs()
}

/// Writes one part of the second diagram times the conjugate of the first, for one block of a column. Says whether it had
/// any terms.
#[inline(always)]
fn write_product<E: Engine>(
    step: &Interference<'_, E>,
    [first, second]: [&Live<E::Scalar>; 2],
    part: usize,
    block: usize,
    values: &mut [E::Lanes],
) -> bool {
    let column = |place: usize| &step.columns.all()[place].as_chunks::<BLOCK>().0[block];
    let mut sums = [step.job.engine.literal(0.0); BLOCK];
    let mut partners = step.amplitudes(first).iter().peekable();
    let mut filled = false;
    // A diagram's amplitudes are in the order of their states.
    for &Amplitude(state, re, im) in step.amplitudes(second) {
        while partners.next_if(|partner| partner.0 < state).is_some() {}
        let Some(&Amplitude(_, their_re, their_im)) = partners.next_if(|partner| partner.0 == state) else { continue };
        let products = match part {
            REAL => [(re, their_re, 1.0), (im, their_im, 1.0)],
            _ => [(im, their_re, 1.0), (re, their_im, -1.0)],
        };
        for ((ours, our_scale), (theirs, their_scale), sign) in products {
            let scale = sign * our_scale * their_scale;
            if scale != 0.0 {
                filled = true;
                for ((sum, ours), theirs) in sums.iter_mut().zip(column(ours)).zip(column(theirs)) {
                    *sum = ours.scale(scale).mul_add(*theirs, *sum);
                }
            }
        }
    }
    values.iter_mut().zip(sums).for_each(|(value, sum)| *value = sum);
    filled
}
