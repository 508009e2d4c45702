//! Three bodies. At a fixed mass of one pair, the numerator is a polynomial in the cosine of that pair's decay angle, and
//! a crossed propagator is linear in it. So a few angles give that integral exactly, at any width, and one is left.

use super::amplitudes::{Complexes, Sum};
use super::kinematics::two_body;
use super::{Interference, Live};
use crate::chain::Estimate;
use crate::kernel::{Column, VECTORS};
use crate::number::{Arithmetic, Complex, Engine, LANES, Position, Scalar, complex_sqrt};
use crate::plan::Components;
use crate::quadrature::rule::{Gauss, legendre};
use crate::quadrature::{self, Errors, Feature, Goal, Integrand, Kind, LOOSEST, Panel, Range};

/// The terms between the diagrams in which one pair is a line, and between those and the diagrams of later pairs.
struct Pair<'a, 'b, E: Engine> {
    step: &'b mut Interference<'a, E>,
    /// The pair, then the third daughter.
    order: [usize; 3],
    threshold: Position<E::Scalar>,
    ceiling: Position<E::Scalar>,
    own: Vec<&'a Live<E::Scalar>>,
    /// Each with its propagator.
    crossed: Vec<(&'a Live<E::Scalar>, usize)>,
    sum: Sum<E>,
    /// One over the denominator of each own diagram.
    factors: Vec<Complexes<E>>,
    /// The Legendre coefficients of each crossed term's numerator, by term, vector and degree.
    numerators: Vec<Complex<E::Lanes>>,
    integrals: Vec<Complex<E::Lanes>>,
    terms: [Column<E>; 1],
}

/// What the known `squares` leave out.
pub(super) fn integrate<E: Engine>(
    step: &mut Interference<'_, E>,
    tolerance: f64,
    squares: f64,
) -> Estimate<E::Scalar> {
    let (mut rest, mut total): (Vec<_>, _) =
        (step.live.iter().collect(), Estimate { value: E::Scalar::constant(0.0), error: 0.0 });
    let (engine, zero) = (step.job.engine, step.job.engine.literal(0.0));
    // A contact diagram has no line, and joins the first pair.
    while let Some(first) = rest.iter().map(|live| step.diagram(live).propagators[0]).reduce(Option::or) {
        let bits = first.map_or(0b011, |index| step.propagator(index).daughters);
        let line = |live: &Live<E::Scalar>| {
            step.diagram(live).propagators[0].filter(|index| step.propagator(*index).daughters != bits)
        };
        let crossed: Vec<_> = rest.iter().filter_map(|live| Some((*live, line(live)?))).collect();
        let own: Vec<_> = rest.iter().copied().filter(|live| line(live).is_none()).collect();
        rest = crossed.iter().map(|(live, _)| *live).collect();
        if crossed.is_empty() && own.len() == 1 && own[0].square.is_some() {
            break;
        }
        let (third, degree) = (bits.trailing_ones() as usize, step.step.degree);
        let mut pair = Pair {
            order: [(third + 1) % 3, (third + 2) % 3, third],
            threshold: step.threshold(bits),
            ceiling: Position::at(step.parent).shifted(-step.masses[third]),
            sum: Sum::new(step),
            factors: vec![[Complex::new(engine.literal(1.0), zero); VECTORS]; own.len()],
            numerators: vec![Complex::new(zero, zero); crossed.len() * VECTORS * (degree + 1)],
            integrals: vec![Complex::new(zero, zero); degree + 1],
            terms: [[zero; VECTORS]],
            step,
            own,
            crossed,
        };
        let features = pair.features(tolerance);
        let ceiling = Feature::new(Kind::Fall, pair.ceiling, pair.step.masses[third].value());
        let range = Range { from: pair.threshold, to: pair.ceiling, features: &features, ceiling };
        // Interference is mostly a small part of the width, so the first attempt aims lower than the goal.
        let goal = Goal { tolerance: tolerance / 3.0, floor: squares, aim: (10.0 * tolerance).min(LOOSEST) };
        let integral = quadrature::integrate(pair.step.job.engine, &range, goal, &mut pair);
        total = Estimate { value: total.value + integral.values[0], error: total.error + integral.errors[0] };
    }
    total
}

impl<E: Engine> Pair<'_, '_, E> {
    /// The daughter of this pair that a crossed propagator holds, then the other one.
    fn sides(&self, propagator: usize) -> [usize; 2] {
        let [i, j, _] = self.order;
        if self.step.propagator(propagator).daughters >> i & 1 == 1 { [i, j] } else { [j, i] }
    }

    /// The pair's own poles, and the masses at which a crossed pole meets the edge of the Dalitz plot.
    fn features(&self, tolerance: f64) -> Vec<Feature<E::Scalar>> {
        let step = &*self.step;
        let mut features = vec![Feature::new(Kind::Rise, self.threshold, self.threshold.get().value())];
        for (mass, width) in
            self.own.iter().filter_map(|live| step.diagram(live).propagators[0]).map(|index| step.pole(index))
        {
            // Interference has the pole of an amplitude, whose tails are long.
            features.push(Feature { lorentzian: false, ..Feature::pole(mass, width.value()) });
        }
        // A logarithm needs no finer nodes than this.
        let blur = 1e-2 * tolerance * self.ceiling.above(self.threshold);
        for &(_, index) in self.crossed.iter().filter(|(_, index)| step.pole(*index).0.value() > 0.0) {
            let ((mass, width), [shared, other]) =
                (step.pole(index), self.sides(index).map(|daughter| step.masses[daughter]));
            let (s, third) = (Complex::new(mass * mass, -mass * width), step.masses[self.order[2]]);
            let kallen = |a: E::Scalar, b: E::Scalar| s.plus(-(a + b) * (a + b)) * s.plus(-(a - b) * (a - b));
            let root = |z: Complex<E::Scalar>| {
                let (re, im) = complex_sqrt(z.re, z.im);
                Complex::new(re, im)
            };
            let middle =
                s.plus(shared * shared - third * third) * s.scale(-1.0).plus(step.parent * step.parent - other * other);
            let spread = root(kallen(shared, third) * kallen(step.parent, other));
            for sign in [1.0, -1.0] {
                let edge =
                    root(((middle + spread.scale(sign)) * s.recip().scale(0.5)).plus(shared * shared + other * other));
                features.extend(
                    edge.re
                        .is_finite()
                        .then(|| Feature::new(Kind::Peak, Position::at(edge.re), edge.im.value().abs().max(blur))),
                );
            }
        }
        quadrature::sort(&mut features);
        features
    }

    #[inline(always)]
    fn fill(&mut self, panel: &Panel<E::Scalar>) {
        let (engine, [i, j, k], count) = (self.step.job.engine, self.order, self.step.step.degree + 1);
        let (zero, nodes, gauss) = (engine.literal(0.0), panel.nodes(engine), Gauss::with(count));
        let masses =
            [engine.splat(self.step.masses[0]), engine.splat(self.step.masses[1]), engine.splat(self.step.masses[2])];
        let (above, below) =
            (engine.splat(panel.anchor.since(self.threshold)), engine.splat(self.ceiling.since(panel.anchor)));
        let (anchor, normalisation) = (engine.splat(panel.anchor.get()), engine.splat(self.step.normalisation()));
        let start = two_body(above, zero, zero).0;
        let (mut outer, mut inner, mut offsets, mut weights) =
            ([start; VECTORS], [start; VECTORS], [zero; VECTORS], [zero; VECTORS]);
        for vector in 0..panel.vectors {
            let (offset, weight) = nodes.get(vector);
            let (production, decay) =
                (two_body(below - offset, anchor + offset, masses[k]), two_body(above + offset, masses[i], masses[j]));
            (outer[vector], inner[vector], offsets[vector]) = (production.0, decay.0, offset);
            weights[vector] =
                (weight * (anchor + offset) * production.1 * decay.1 * normalisation).scale(0.5 / std::f64::consts::PI);
            self.terms[0][vector] = zero;
            self.step.set_momentum(k, vector, production.0[1]);
        }
        self.numerators.fill(Complex::new(zero, zero));
        for (live, factors) in self.own.iter().zip(&mut self.factors) {
            let Some((mass, width)) = self.step.diagram(live).propagators[0].map(|index| self.step.pole(index)) else {
                continue;
            };
            let (from_pole, beyond) =
                (engine.splat(panel.anchor.since(Position::at(mass))), anchor + engine.splat(mass));
            for (factor, &offset) in factors.iter_mut().zip(&offsets).take(panel.vectors) {
                *factor = Complex::new((from_pole + offset) * (beyond + offset), engine.splat(mass * width)).recip();
            }
        }

        for (&cos, &weight) in gauss.nodes.iter().zip(&gauss.weights).take(count) {
            let angle = [engine.literal(cos), engine.literal((1.0 - cos * cos).sqrt())];
            for vector in 0..panel.vectors {
                for (daughter, momentum) in [(i, inner[vector][0]), (j, inner[vector][1])] {
                    self.step.set_momentum(
                        daughter,
                        vector,
                        momentum.tilted(angle).boosted(outer[vector][0], anchor + offsets[vector]),
                    );
                }
            }
            self.step.run_kernels(panel.vectors);
            let projections: smallvec::SmallVec<[f64; 8]> =
                legendre(cos).take(count).enumerate().map(|(degree, p)| (degree as f64 + 0.5) * weight * p).collect();
            self.sum.clear(panel.vectors);
            let mut among_own = [zero; VECTORS];
            for (live, factors) in self.own.iter().zip(&self.factors) {
                let squares = self.sum.add(self.step, live, factors);
                for (rest, square) in among_own.iter_mut().zip(squares).filter(|_| live.square.is_some()) {
                    *rest = *rest - square;
                }
            }
            if self.own.len() > 1 || self.own[0].square.is_none() {
                self.sum.add_square(&mut among_own);
                for (term, rest) in self.terms[0].iter_mut().zip(among_own).take(panel.vectors) {
                    *term = *term + rest.scale(weight);
                }
            }
            for ((live, _), numerators) in self.crossed.iter().zip(self.numerators.chunks_mut(VECTORS * count)) {
                let overlaps = self.sum.overlap(self.step, live);
                for (coefficients, overlap) in numerators.chunks_mut(count).zip(&overlaps).take(panel.vectors) {
                    for (coefficient, projection) in coefficients.iter_mut().zip(&projections) {
                        *coefficient = *coefficient + overlap.scale(*projection);
                    }
                }
            }
        }

        for vector in 0..panel.vectors {
            // The third daughter in the pair's rest frame.
            let spectator = outer[vector][0].along * engine.splat(self.step.parent) / (anchor + offsets[vector]);
            let (energy, size) = (spectator.mul_add(spectator, masses[k] * masses[k]).sqrt(), inner[vector][0].along);
            for (term, &(_, index)) in self.crossed.iter().enumerate() {
                let (shared, (mass, width)) = (self.sides(index)[0], self.step.pole(index));
                let (own, threshold) = (masses[shared], self.step.threshold(self.step.propagator(index).daughters));
                // The least value of p·p′, as a quotient that does not cancel.
                let largest = inner[vector][usize::from(shared == j)].energy.mul_add(energy, size * spectator);
                let least = (own * own * energy * energy + masses[k] * masses[k] * size * size)
                    / largest.at_least(f64::MIN_POSITIVE);
                let from_pole = engine.splat(threshold.since(Position::at(mass)) * (threshold.get() + mass));
                let lowest = Complex::new(from_pole + (least - own * masses[k]).scale(2.0), engine.splat(mass * width));
                legendre_integrals(engine, lowest, (size * spectator).scale(2.0), &mut self.integrals);
                let mut sum = zero;
                for (degree, (coefficient, integral)) in
                    self.numerators[(term * VECTORS + vector) * count..].iter().zip(&self.integrals).enumerate()
                {
                    sum = sum
                        + coefficient.dot(integral.conj()).scale(if shared == j && degree % 2 == 1 {
                            -2.0
                        } else {
                            2.0
                        });
                }
                self.terms[0][vector] = self.terms[0][vector] + sum;
            }
            self.terms[0][vector] = self.terms[0][vector] * weights[vector];
        }
    }
}

/// ∫ Pₖ(x) dx / (`lowest` + `slope` (1 + x)) over [−1, 1], for each k: Legendre's functions of the second kind.
#[inline(always)]
fn legendre_integrals<E: Engine>(
    engine: E,
    lowest: Complex<E::Lanes>,
    slope: E::Lanes,
    integrals: &mut [Complex<E::Lanes>],
) {
    // Beyond three half lengths the continued fraction needs ten more terms. Within, the recurrence is stable upwards.
    const NEAR: f64 = 3.0;
    const EXTRA: usize = 10;
    let (zero, middle) = (engine.literal(0.0), lowest.plus(slope));
    let near = E::scatter(middle.dot(middle) - (slope * slope).scale(NEAR * NEAR));
    if near.iter().any(|excess| excess.value() >= 0.0) {
        let (inverse, mut ratio) = (middle.recip(), Complex::new(zero, zero));
        let w = inverse.times(-slope);
        for k in (1..integrals.len() + EXTRA).rev() {
            ratio = w.scale(k as f64)
                * (w * ratio).scale(-(k as f64 + 1.0)).plus(engine.literal(2.0 * k as f64 + 1.0)).recip();
            if let Some(slot) = integrals.get_mut(k) {
                *slot = ratio;
            }
        }
        integrals[0] = inverse.scale(2.0) * (w * ratio).scale(-1.0).plus(engine.literal(1.0)).recip();
        for k in 1..integrals.len() {
            integrals[k] = integrals[k] * integrals[k - 1];
        }
    }
    if near.iter().all(|excess| excess.value() >= 0.0) {
        return;
    }
    let highest = middle.plus(slope);
    let (turn, inverse) = (highest * lowest.conj(), slope.at_least(1e-150).recip());
    let (re, im, mut angles) = (E::scatter(turn.re), E::scatter(turn.im), [E::Scalar::constant(0.0); LANES]);
    for lane in (0..LANES).filter(|lane| near[*lane].value() < 0.0) {
        angles[lane] = im[lane].atan2(re[lane]);
    }
    let logarithm = Complex::new(
        (highest.dot(highest).at_least(1e-300).ln() - lowest.dot(lowest).at_least(1e-300).ln()).scale(0.5),
        engine.gather(angles),
    );
    let (z, mut below, mut current) = (middle.times(-inverse), Complex::new(zero, zero), logarithm.times(inverse));
    for (k, integral) in integrals.iter_mut().enumerate() {
        for (kept, new) in [(&mut integral.re, current.re), (&mut integral.im, current.im)] {
            let (mut lanes, new) = (E::scatter(*kept), E::scatter(new));
            (0..LANES).filter(|lane| near[*lane].value() < 0.0).for_each(|lane| lanes[lane] = new[lane]);
            *kept = engine.gather(lanes);
        }
        let next = ((z * current).scale(2.0 * k as f64 + 1.0) - below.scale(k as f64)).scale(1.0 / (k as f64 + 1.0));
        (below, current) = (current, if k == 0 { next.plus(inverse.scale(2.0)) } else { next });
    }
}

impl<E: Engine> Integrand<E> for Pair<'_, '_, E> {
    fn components(&self) -> Components {
        Components::ONE
    }

    fn evaluate(&mut self, panel: &Panel<E::Scalar>) -> (&[Column<E>], Errors) {
        self.step.job.engine.vectorize(
            #[inline(always)]
            || self.fill(panel),
        );
        (&self.terms, Errors::default())
    }
}
