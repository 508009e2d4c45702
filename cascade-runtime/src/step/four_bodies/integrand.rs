//! A term of the squared amplitude at the points of a lattice.

use super::channel::Channel;
use super::event::Event;
use super::family::Family;
use super::lattice::Point;
use super::term::Term;
use crate::kernel::{Column, VECTORS};
use crate::number::{Arithmetic, Complex, Engine, LANES, Plain};
use crate::step::Interference;
use crate::step::amplitudes::{Complexes, Sum};

/// A term, and a second function at the same points that helps to judge it.
#[derive(Clone, Copy)]
pub(super) struct Sample<T> {
    pub term: T,
    pub companion: T,
}

impl<R: Arithmetic> Sample<R> {
    /// Times a weight, lane by lane.
    #[inline(always)]
    pub fn weighted<E: Engine<Lanes = R>>(self, weight: R) -> Sample<[E::Scalar; LANES]> {
        Sample { term: E::scatter(self.term * weight), companion: E::scatter(self.companion * weight) }
    }
}

/// The working storage.
pub(super) struct Integrand<'f, E: Engine> {
    families: &'f [Family],
    term: Term,
    /// The diagrams that the term needs, and their lines.
    diagrams: Vec<usize>,
    lines: Vec<usize>,
    events: Vec<Event<E::Lanes>>,
    /// For each line of the step, one over q² − m² + i m Γ.
    propagators: Vec<Complexes<E>>,
    /// For each diagram, the product of its propagators.
    factors: Vec<Complexes<E>>,
    sum: Sum<E>,
    /// The sum of one further family.
    part: Sum<E>,
}

impl<'f, E: Engine> Integrand<'f, E> {
    pub fn new(step: &Interference<'_, E>, families: &'f [Family]) -> Self {
        let zero = Complex::new(step.job.engine.literal(0.0), step.job.engine.literal(0.0));
        Integrand {
            families,
            term: Term::Square(0),
            diagrams: Vec::new(),
            lines: Vec::new(),
            events: Vec::with_capacity(VECTORS),
            propagators: vec![[zero; VECTORS]; step.step.propagators.range().len()],
            factors: vec![[zero; VECTORS]; step.live.len()],
            sum: Sum::new(step),
            part: Sum::new(step),
        }
    }

    /// Turns to a term. Only the kernels of its diagrams run from now on.
    pub fn select(&mut self, step: &mut Interference<'_, E>, term: Term) {
        self.term = term;
        self.diagrams = term.diagrams(self.families);
        self.lines = self.diagrams.iter().flat_map(|diagram| step.lines_of(*diagram)).collect();
        self.lines.sort_unstable();
        self.lines.dedup();
        let live = step.live;
        step.choose_kernels(|index| self.diagrams.binary_search_by_key(&index, |own| live[*own].index).is_ok());
    }

    /// Replaces `samples` by those at up to [`VECTORS`] vectors of points. Their companion is the sum of the
    /// squares of the first family's diagrams, whose integral may be known.
    #[inline(never)]
    pub fn sample(
        &mut self,
        step: &mut Interference<'_, E>,
        channel: &Channel<E::Scalar>,
        points: &[Point<Plain<E>>],
        samples: &mut Vec<Sample<[E::Scalar; LANES]>>,
    ) {
        let engine = step.job.engine;
        channel.events(step, points, &mut self.events);
        engine.vectorize(
            #[inline(always)]
            || {
                self.find_factors(step, channel, points);
                for (vector, (event, point)) in self.events.iter().zip(points).enumerate() {
                    let azimuth = [engine.lift(point.azimuth[0]), engine.lift(point.azimuth[1])];
                    event.set_momenta(step, &channel.frame, vector, azimuth);
                }
            },
        );
        step.run_kernels(points.len());
        samples.clear();
        engine.vectorize(
            #[inline(always)]
            || {
                let Sample { term, companion } = self.evaluate(step);
                for ((event, term), companion) in self.events.iter().zip(term).zip(companion) {
                    samples.push(Sample { term, companion }.weighted::<E>(event.weight));
                }
            },
        );
    }

    #[inline(always)]
    fn find_factors(&mut self, step: &Interference<'_, E>, channel: &Channel<E::Scalar>, points: &[Point<Plain<E>>]) {
        let engine = step.job.engine;
        let first_line = step.step.propagators.0;
        for &line in &self.lines {
            let (mass, width) = step.pole(line);
            let damping = engine.splat(mass * width);
            for ((propagator, event), point) in
                self.propagators[line - first_line].iter_mut().zip(&self.events).zip(points)
            {
                *propagator = Complex::new(channel.virtuality(step, event, line, point.azimuth[0]), damping).recip();
            }
        }
        for &diagram in &self.diagrams {
            let factors = &mut self.factors[diagram];
            factors.fill(Complex::new(engine.literal(1.0), engine.literal(0.0)));
            for line in step.lines_of(diagram).filter(|line| !step.propagator(*line).has_custom_denominator) {
                for (factor, propagator) in factors.iter_mut().zip(&self.propagators[line - first_line]) {
                    *factor = *factor * *propagator;
                }
            }
        }
    }

    /// The term from the amplitudes, without weights.
    #[inline(always)]
    fn evaluate(&mut self, step: &Interference<'_, E>) -> Sample<Column<E>> {
        let (Term::Square(own) | Term::Share(own) | Term::Crossed(own, _)) = self.term;
        let zeros = [step.job.engine.literal(0.0); VECTORS];
        let mut sample = Sample { term: zeros, companion: zeros };
        self.sum.clear();
        for &member in &self.families[own].members {
            accumulate(&mut sample.companion, self.sum.add(step, &step.live[member], &self.factors[member]));
        }
        match self.term {
            Term::Square(_) => self.sum.add_square(&mut sample.term),
            Term::Share(_) => self.add_share(step, own, &mut sample.term),
            Term::Crossed(_, other) => self.add_crossed(step, other, &mut sample.term),
        }
        sample
    }

    /// Adds the share of the family that is in `self.sum`.
    #[inline(always)]
    fn add_share(&mut self, step: &Interference<'_, E>, own: usize, total: &mut Column<E>) {
        let zeros = [step.job.engine.literal(0.0); VECTORS];
        let mut claim = zeros;
        self.sum.add_square(&mut claim);
        let mut claims = claim;
        for (_, rival) in self.families.iter().enumerate().filter(|(index, _)| *index != own) {
            if let [only] = rival.members[..] {
                accumulate(&mut claims, self.sum.add(step, &step.live[only], &self.factors[only]));
                continue;
            }
            self.part.clear();
            for &member in &rival.members {
                self.part.add(step, &step.live[member], &self.factors[member]);
            }
            self.part.add_square(&mut claims);
            self.sum.merge(&self.part);
        }
        let mut whole = zeros;
        self.sum.add_square(&mut whole);
        for (vector, total) in total.iter_mut().enumerate() {
            *total = whole[vector].mul_add(claim[vector] / claims[vector].at_least(f64::MIN_POSITIVE), *total);
        }
    }

    /// Adds the interference of `self.sum` with another family.
    #[inline(always)]
    fn add_crossed(&self, step: &Interference<'_, E>, other: usize, total: &mut Column<E>) {
        for &member in &self.families[other].members {
            let overlaps = self.sum.overlap(step, &step.live[member]);
            for ((total, factor), overlap) in total.iter_mut().zip(&self.factors[member]).zip(overlaps) {
                *total = *total + factor.dot(overlap.conj()).scale(2.0);
            }
        }
    }
}

#[inline(always)]
fn accumulate<R: Arithmetic>(totals: &mut [R; VECTORS], terms: [R; VECTORS]) {
    for (total, term) in totals.iter_mut().zip(terms) {
        *total = *total + term;
    }
}
