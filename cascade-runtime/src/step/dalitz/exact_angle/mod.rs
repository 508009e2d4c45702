//! At a fixed mass of one pair, the numerator is a polynomial in the cosine of that pair's decay angle, and a crossed
//! propagator is linear in it. So a few angles give that integral exactly, at any width, and one is left.
//!
//! The [`numerators`] come from polynomials where those are precise enough, and otherwise from amplitudes at every node.

mod numerators;
mod polynomial;

use smallvec::SmallVec;

use super::slicing::{Slicing, Split};
use crate::job::Estimate;
use crate::kernel::{Column, VECTORS};
use crate::number::{Arithmetic, Complex, Engine, Position, Scalar, Simd};
use crate::plan::Components;
use crate::quadrature::rule::{Gauss, legendre};
use crate::quadrature::{self, Errors, Feature, Goal, Integrand, LOOSEST, Panel};
use crate::step::amplitudes::Sum;
use crate::step::legendre::LineIntegrals;
use crate::step::{Interference, Live};
use numerators::Numerators;

type Few<T> = SmallVec<[T; 8]>;

/// The share of a pair's tolerance that the rounding of its polynomials may take in one panel, of which it has a dozen or so.
const NOISE_SHARE: f64 = 0.01;
/// A pair's terms are mostly a small part of the width, so its first attempt aims at this many times the error allowed.
const SLACK: f64 = 10.0;

/// The terms between the diagrams in which one pair is a line, and between those and the diagrams of later pairs.
struct Pair<'a, 'b, E: Engine> {
    step: &'b mut Interference<'a, E>,
    slicing: Slicing<E::Scalar>,
    own: Few<&'a Live<E::Scalar>>,
    /// The only one of those, if its square is known. Its propagator can then wait until the angle is integrated.
    alone: Option<&'a Live<E::Scalar>>,
    /// Each with its propagator.
    crossed: Few<(&'a Live<E::Scalar>, usize)>,
    goal: Goal,
    /// While these are precise enough, no node needs amplitudes.
    numerators: Option<Numerators<E>>,
    storage: &'b mut Storage<E>,
}

/// What the pairs use in turn.
struct Storage<E: Engine> {
    angles: &'static Gauss,
    /// From the values at the angles to Legendre coefficients, by angle and degree.
    projections: Vec<f64>,
    nodes: Vec<Node<E::Lanes>>,
    /// The sum of a pair's own diagrams, once there is a pair that needs it.
    sum: Option<Sum<E>>,
    /// The Legendre coefficients of each crossed term's numerator, by term, vector and degree.
    numerators: Vec<Complex<E::Lanes>>,
    /// Those of a pair's own diagrams, at one vector of nodes.
    propagators: Vec<Complex<E::Lanes>>,
    integrals: LineIntegrals<E>,
    terms: [Column<E>; 1],
}

/// One vector of a panel's nodes.
struct Node<R> {
    offset: R,
    weight: R,
    split: Split<R>,
}

impl<R: Arithmetic> Node<R> {
    /// One over the denominator of a diagram in which the pair is a line, or that has no line.
    #[inline(always)]
    fn propagator<E: Engine<Lanes = R>>(
        &self,
        step: &Interference<'_, E>,
        live: &Live<E::Scalar>,
        anchor: Position<E::Scalar>,
    ) -> Complex<R> {
        let engine = step.job.engine;
        let Some((pole, width)) = step.diagram(live).propagators[0].map(|index| step.pole(index)) else {
            return Complex::new(engine.literal(1.0), engine.literal(0.0));
        };
        let from_pole = engine.splat(anchor.since(Position::at(pole))) + self.offset;
        Complex::new(from_pole * (self.split.mass + engine.splat(pole)), engine.splat(pole * width)).recip()
    }
}

/// What the known squares leave out. Their sum is the floor of the `whole` goal.
pub(super) fn integrate<E: Engine>(step: &mut Interference<'_, E>, whole: Goal) -> Estimate<E::Scalar> {
    let mut rest: Few<_> = step.live.iter().collect();
    let mut total = Estimate { value: E::Scalar::constant(0.0), error: 0.0 };
    let storage = &mut Storage::new(step);
    let mut goal = Goal { tolerance: whole.tolerance / 3.0, aim: (SLACK * whole.aim).min(LOOSEST), ..whole };
    // A contact diagram has no line, and joins the first pair.
    while let Some(first) = rest.iter().map(|live| step.diagram(live).propagators[0]).reduce(Option::or) {
        let bits = first.map_or(0b011, |index| step.propagator(index).daughters);
        let line = |live: &Live<E::Scalar>| {
            step.diagram(live).propagators[0].filter(|index| step.propagator(*index).daughters != bits)
        };
        let crossed: Few<_> = rest.iter().filter_map(|live| Some((*live, line(live)?))).collect();
        let own: Few<_> = rest.iter().copied().filter(|live| line(live).is_none()).collect();
        let alone = own.first().copied().filter(|live| own.len() == 1 && live.square.is_some());
        if crossed.is_empty() && alone.is_some() {
            break;
        }
        step.choose_kernels(|diagram| rest.iter().any(|live| live.index == diagram));
        let slicing = Slicing::new(step, bits);
        let mut pair = Pair { slicing, step, own, alone, crossed, goal, numerators: None, storage };
        pair.numerators = pair.fit_numerators(NOISE_SHARE * goal.tolerance);
        let features = pair.features(whole.tolerance);
        let range = slicing.range(pair.step, &features);
        let integral = quadrature::integrate(pair.step.job.engine, &range, goal, &mut pair);
        total = Estimate { value: total.value + integral.values[0], error: total.error + integral.errors[0] };
        goal.floor = goal.floor.max(total.value.value());
        rest = pair.crossed.iter().map(|(live, _)| *live).collect();
    }
    total
}

impl<E: Engine> Storage<E> {
    fn new(step: &Interference<'_, E>) -> Self {
        let (count, zero) = (step.step.degree + 1, step.job.engine.literal(0.0));
        let (angles, mut projections) = (Gauss::with(count), Vec::with_capacity(count * count));
        for (cos, weight) in angles.nodes.into_iter().zip(angles.weights).take(count) {
            projections.extend((0u32..).zip(legendre(cos)).take(count).map(|(k, p)| (f64::from(k) + 0.5) * weight * p));
        }
        Storage {
            angles,
            projections,
            nodes: Vec::with_capacity(VECTORS),
            sum: None,
            numerators: Vec::new(),
            propagators: Vec::new(),
            integrals: LineIntegrals::new(step.job.engine, count),
            terms: [[zero; VECTORS]],
        }
    }
}

impl<E: Engine> Pair<'_, '_, E> {
    /// The pair's own poles, and the masses at which a crossed pole meets the edge of the Dalitz plot.
    fn features(&self, tolerance: f64) -> Vec<Feature<E::Scalar>> {
        let step = &*self.step;
        let mut features = vec![self.slicing.rise()];
        for (mass, width) in
            self.own.iter().filter_map(|live| step.diagram(live).propagators[0]).map(|index| step.pole(index))
        {
            // Interference has the pole of an amplitude, whose tails are long.
            features.push(Feature { lorentzian: false, ..Feature::pole(mass, width.value()) });
        }
        for &(_, index) in &self.crossed {
            self.slicing.add_meetings(
                step,
                step.propagator(index).daughters,
                step.pole(index),
                tolerance,
                &mut features,
            );
        }
        quadrature::sort(&mut features);
        features
    }

    #[inline(always)]
    fn place_nodes(&mut self, panel: &Panel<E::Scalar>) {
        let engine = self.step.job.engine;
        let nodes = panel.nodes(engine);
        self.storage.nodes.clear();
        for vector in 0..panel.vectors {
            let (offset, weight) = nodes.get(vector);
            let (split, measure) = self.slicing.at_node(self.step, panel.anchor, offset);
            self.storage.nodes.push(Node { offset, weight: weight * measure, split });
        }
    }

    /// Writes the terms at the nodes, without their weights, from the amplitudes at every node and angle.
    #[inline(always)]
    fn terms_from_amplitudes(&mut self, anchor: Position<E::Scalar>) {
        let zero = self.step.job.engine.literal(0.0);
        let count = self.step.step.degree + 1;
        let vectors = self.storage.nodes.len();
        self.storage.terms = [[zero; VECTORS]];
        self.storage.numerators.clear();
        self.storage.numerators.resize(self.crossed.len() * vectors * count, Complex::new(zero, zero));
        let mut slots = [(0, 0); VECTORS];
        let mut filled = 0;
        for vector in 0..vectors {
            for angle in 0..count {
                slots[filled] = (vector, angle);
                filled += 1;
                if filled == VECTORS || (vector + 1, angle + 1) == (vectors, count) {
                    self.add_amplitudes(anchor, &slots[..std::mem::take(&mut filled)]);
                }
            }
        }
        self.add_crossed(anchor);
    }

    /// Adds the amplitudes at up to [`VECTORS`] `slots`, each a vector of nodes and an angle, to the terms among the pair's
    /// own diagrams and to the numerators of the crossed ones.
    #[inline(always)]
    fn add_amplitudes(&mut self, anchor: Position<E::Scalar>, slots: &[(usize, usize)]) {
        let engine = self.step.job.engine;
        let count = self.step.step.degree + 1;
        let Storage { angles, projections, nodes, sum, numerators, terms: [terms], .. } = self.storage;
        for (slot, &(vector, angle)) in slots.iter().enumerate() {
            nodes[vector].split.set_momenta(self.step, self.slicing.order, slot, angles.nodes[angle]);
        }
        self.step.run_kernels(slots.len());

        if self.alone.is_none() {
            let sum = sum.get_or_insert_with(|| Sum::new(self.step));
            sum.clear();
            let mut among_own = [engine.literal(0.0); VECTORS];
            for live in &self.own {
                let mut factors = [Complex::new(engine.literal(1.0), engine.literal(0.0)); VECTORS];
                for (factor, &(vector, _)) in factors.iter_mut().zip(slots) {
                    *factor = nodes[vector].propagator(self.step, live, anchor);
                }
                let squares = sum.add(self.step, live, &factors);
                for (rest, square) in among_own.iter_mut().zip(&squares).filter(|_| live.square.is_some()) {
                    *rest = *rest - *square;
                }
            }
            sum.add_square(&mut among_own);
            for (rest, &(vector, angle)) in among_own.iter().zip(slots) {
                terms[vector] = terms[vector] + rest.scale(angles.weights[angle]);
            }
        }
        for ((live, _), numerators) in self.crossed.iter().zip(numerators.chunks_mut(nodes.len() * count)) {
            let overlaps = match (self.alone, &sum) {
                (None, Some(sum)) => sum.overlap(self.step, live),
                _ => self.step.overlap(live, self.own[0]),
            };
            for (overlap, &(vector, angle)) in overlaps.iter().zip(slots) {
                for (coefficient, projection) in
                    numerators[vector * count..][..count].iter_mut().zip(&projections[angle * count..])
                {
                    *coefficient = *coefficient + overlap.scale(*projection);
                }
            }
        }
    }

    /// Stores the integrals of the Legendre polynomials over a crossed propagator, at one vector of nodes. They take the
    /// angle of the daughter that it holds. Says whether that is the pair's second, whose cosine runs backwards.
    #[inline(always)]
    fn integrate_crossed(&mut self, vector: usize, propagator: usize) -> bool {
        let step = &*self.step;
        let split = &self.storage.nodes[vector].split;
        let line = self.slicing.crossed_line(step, split, step.propagator(propagator).daughters, step.pole(propagator));
        self.storage.integrals.set_line(step.job.engine, line.lowest, line.slope);
        line.backwards
    }

    /// Adds the crossed terms, integrated over the angle.
    #[inline(always)]
    fn add_crossed(&mut self, anchor: Position<E::Scalar>) {
        let zero = self.step.job.engine.literal(0.0);
        let count = self.step.step.degree + 1;
        let vectors = self.storage.nodes.len();
        for term in 0..self.crossed.len() {
            for vector in 0..vectors {
                let backwards = self.integrate_crossed(vector, self.crossed[term].1);
                let Storage { nodes, numerators, integrals, terms: [terms], .. } = self.storage;
                let numerator = &numerators[(term * vectors + vector) * count..];
                let mut mean = Complex::new(zero, zero);
                for (degree, (coefficient, integral)) in numerator.iter().zip(integrals.get()).enumerate() {
                    let copies = if backwards && degree % 2 == 1 { -2.0 } else { 2.0 };
                    mean = mean + (*coefficient * *integral).scale(copies);
                }
                let real = match self.alone {
                    Some(live) => mean.dot(nodes[vector].propagator(self.step, live, anchor)),
                    None => mean.re,
                };
                terms[vector] = terms[vector] + real;
            }
        }
    }

    /// Gives the terms their weights. Returns the sum of their sizes.
    #[inline(always)]
    fn weigh_terms(&mut self) -> f64 {
        let mut size = self.step.job.engine.simd().splat(0.0);
        for (term, node) in self.storage.terms[0].iter_mut().zip(&self.storage.nodes) {
            *term = *term * node.weight;
            size = size + E::plain(*term).abs();
        }
        E::Simd::total(size)
    }

    /// Writes a panel's weighted terms from the polynomials, and returns their error. Once that is too large, there are no
    /// more polynomials.
    #[inline(always)]
    fn by_polynomials(&mut self, anchor: Position<E::Scalar>) -> Option<f64> {
        let numerators = self.numerators.take()?;
        let error = self.terms_from(&numerators, anchor);
        let allowed = NOISE_SHARE * self.goal.tolerance * (self.goal.floor + self.weigh_terms());
        (error <= allowed).then(|| {
            self.numerators = Some(numerators);
            error
        })
    }

    /// Writes a panel's weighted terms from the amplitudes.
    #[inline(never)]
    fn by_amplitudes(&mut self, anchor: Position<E::Scalar>) {
        self.step.job.engine.vectorize(
            #[inline(always)]
            || {
                self.terms_from_amplitudes(anchor);
                self.weigh_terms();
            },
        );
    }
}

impl<E: Engine> Integrand<E> for Pair<'_, '_, E> {
    fn components(&self) -> Components {
        Components::ONE
    }

    #[inline(never)]
    fn evaluate(&mut self, panel: &Panel<E::Scalar>) -> (&[Column<E>], Errors) {
        let error = self.step.job.engine.vectorize(
            #[inline(always)]
            || {
                self.place_nodes(panel);
                self.by_polynomials(panel.anchor)
            },
        );
        let mut errors = Errors::default();
        match error {
            Some(error) => errors[0] = error,
            None => self.by_amplitudes(panel.anchor),
        }
        (&self.storage.terms, errors)
    }
}
