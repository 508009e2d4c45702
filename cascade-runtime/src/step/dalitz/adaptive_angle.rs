//! The square of the sum of all diagrams, by one adaptive integral over a pair's mass and another over its angle.
//!
//! The inner variable is x = 1 + cos θ. The squared masses of the two other pairs are linear in it.

use super::slicing::{CrossedLine, Slicing, Split};
use crate::job::Estimate;
use crate::kernel::{Column, VECTORS};
use crate::number::{Arithmetic, Complex, Engine, LANES, Position, Scalar};
use crate::plan::Components;
use crate::quadrature::{self, Errors, Feature, Goal, Integrand, Kind, Panel, Range};
use crate::step::Interference;
use crate::step::amplitudes::{Complexes, Sum};
use crate::zeros;

/// The share of the tolerance that goes to each of the two integrals.
const SHARE: f64 = 0.45;
const PAIRS: [u8; 3] = [0b011, 0b101, 0b110];

/// A singularity in the mass of one pair.
#[derive(Clone, Copy)]
struct Singularity<T> {
    bits: u8,
    mass: T,
    width: T,
    kind: Kind,
}

/// The integrand over the mass of the pair.
struct Slices<'a, 'b, E: Engine> {
    step: &'b mut Interference<'a, E>,
    slicing: Slicing<E::Scalar>,
    /// Those of the two other pairs.
    crossed: Vec<Singularity<E::Scalar>>,
    /// Its floor is that of the whole, for each unit of the pair's mass.
    goal: Goal,
    sum: Sum<E>,
    terms: [Column<E>; 1],
}

/// The integrand over the angle, with the same mass in all lanes.
struct Slice<'a, 'b, E: Engine> {
    step: &'b mut Interference<'a, E>,
    order: [usize; 3],
    split: Split<E::Lanes>,
    /// That of each live diagram.
    denominators: Vec<CrossedLine<E::Lanes>>,
    sum: &'b mut Sum<E>,
    terms: [Column<E>; 1],
}

/// The width.
#[inline(never)]
pub(super) fn integrate<E: Engine>(step: &mut Interference<'_, E>, whole: Goal) -> Estimate<E::Scalar> {
    let engine = step.job.engine;
    let live = step.live;
    step.choose_kernels(|diagram| live.iter().any(|own| own.index == diagram));
    let (mut singularities, rounding) = singularities(step);
    let resting = resting(step);
    // Slices beside a polarised daughter never pass its singularity. And a pair without peaks of its own would leave all
    // to the inner integrals, which are many.
    let count = |bits: &u8| [&resting, &singularities].map(|all| all.iter().filter(|own| own.bits == *bits).count());
    let bits = PAIRS.into_iter().max_by_key(count).unwrap_or(PAIRS[0]);
    let slicing = Slicing::new(step, bits);
    singularities.extend(resting.into_iter().filter(|own| own.bits != bits));
    let (own, crossed): (Vec<_>, Vec<_>) = singularities.into_iter().partition(|own| own.bits == bits);

    let mut features = vec![slicing.rise()];
    features.extend(
        own.iter().map(|own| own.feature(Position::at(own.mass), Feature::pole(own.mass, own.width.value()).size)),
    );
    for other in &crossed {
        slicing.add_meetings(step, other.bits, (other.mass, other.width), whole.tolerance, &mut features);
    }
    quadrature::sort(&mut features);
    let range = slicing.range(step, &features);

    let goal = Goal { tolerance: SHARE * whole.tolerance, aim: SHARE * whole.aim, ..whole };
    let inner = Goal { floor: goal.floor / range.to.above(range.from), ..goal };
    let (sum, terms) = (Sum::new(step), [[engine.literal(0.0); VECTORS]]);
    let mut slices: &mut dyn Integrand<E> = &mut Slices { step, slicing, crossed, goal: inner, sum, terms };
    let integral = quadrature::integrate(engine, &range, goal, &mut slices);
    Estimate { value: integral.values[0], error: integral.errors[0] + rounding * integral.values[0].value() }
}

/// The poles of the live diagrams, and the zeros that their formulas watch; and the relative error from rounding there.
fn singularities<E: Engine>(step: &Interference<'_, E>) -> (Vec<Singularity<E::Scalar>>, f64) {
    let (mut lines, mut watches) = (Vec::new(), Vec::new());
    for diagram in step.live.iter().map(|live| step.diagram(live)) {
        lines.extend(diagram.propagators[0].filter(|line| !lines.contains(line)));
        for watch in &step.job.plan.pair_watches[diagram.watches.range()] {
            watches.extend(Some(watch).filter(|watch| !watches.contains(watch)));
        }
    }
    let of_line = |line: usize| {
        let (mass, width) = step.pole(line);
        Singularity { bits: step.propagator(line).daughters, mass, width, kind: Kind::Peak }
    };
    let mut all: Vec<_> = lines.into_iter().map(of_line).collect();
    let mut rounding = 0.0f64;
    for watch in watches {
        let bits = watch.subject as u8;
        let Slicing { threshold, ceiling, .. } = Slicing::new(step, bits);
        let features = zeros::features(step.job, watch, threshold.get().value(), ceiling.get().value());
        rounding = rounding.max(zeros::rounding(&features, threshold, ceiling));
        all.extend(features.iter().map(|feature| {
            let width = Scalar::constant(2.0 * feature.half_width());
            Singularity { bits, mass: feature.at.get(), width, kind: feature.kind }
        }));
    }
    (all, rounding)
}

/// For each polarised daughter with a mass, the mass of the other two at which it rests. Its helicity has no axis there.
fn resting<E: Engine>(step: &Interference<'_, E>) -> Vec<Singularity<E::Scalar>> {
    let is_polarised =
        |place: &usize| step.daughters[*place].polarisation.is_some() && step.masses[*place].value() > 0.0;
    let singularity = |place: usize| {
        let (mass, width) = (step.parent - step.masses[place], Scalar::constant(0.0));
        Singularity { bits: 0b111 ^ 1 << place, mass, width, kind: Kind::Fall }
    };
    (0..3).filter(is_polarised).map(singularity).collect()
}

impl<T: Scalar> Singularity<T> {
    /// The same in another variable, where a peak has this half width.
    fn feature(&self, at: Position<T>, half_width: f64) -> Feature<T> {
        Feature::new(self.kind, at, if self.kind == Kind::Peak { half_width } else { f64::INFINITY })
    }
}

/// The range of x.
fn ends<T: Scalar>() -> [Position<T>; 2] {
    [0.0, 2.0].map(|end| Position::at(T::constant(end)))
}

impl<E: Engine> Slices<'_, '_, E> {
    /// dΓ/dm at one mass of the pair.
    fn slice(&mut self, mass: Position<E::Scalar>) -> Estimate<E::Scalar> {
        let engine = self.step.job.engine;
        let (split, measure) = engine.vectorize(
            #[inline(always)]
            || self.slicing.at_node(self.step, mass, engine.literal(0.0)),
        );
        let measure = E::scatter(measure)[0];
        if measure.value() <= 0.0 {
            return Estimate { value: Scalar::constant(0.0), error: 0.0 };
        }
        let mut features: Vec<_> = self.crossed.iter().map(|other| self.feature_in_angle(&split, other)).collect();
        quadrature::sort(&mut features);
        let [from, to] = ends();
        let range = Range { from, to, features: &features, ceiling: Feature::new(Kind::Fall, to, 0.0) };

        let lines = self.step.live.iter().map(|live| self.step.diagram(live).propagators[0]);
        let denominators = lines.map(|line| self.denominator(&split, mass, line)).collect();
        let (order, terms) = (self.slicing.order, self.terms);
        let mut slice: &mut dyn Integrand<E> =
            &mut Slice { step: self.step, order, split, denominators, sum: &mut self.sum, terms };
        let goal = Goal { floor: self.goal.floor / measure.value(), ..self.goal };
        let integral = quadrature::integrate(engine, &range, goal, &mut slice).times(measure);
        Estimate { value: integral.values[0], error: integral.errors[0] }
    }

    #[inline(never)]
    fn crossed_line(&self, split: &Split<E::Lanes>, bits: u8, pole: (E::Scalar, E::Scalar)) -> CrossedLine<E::Lanes> {
        self.step.job.engine.vectorize(
            #[inline(always)]
            || self.slicing.crossed_line(self.step, split, bits, pole),
        )
    }

    fn feature_in_angle(&self, split: &Split<E::Lanes>, other: &Singularity<E::Scalar>) -> Feature<E::Scalar> {
        let line = self.crossed_line(split, other.bits, (other.mass, other.width));
        let [re, im, slope] = [line.lowest.re, line.lowest.im, line.slope].map(|lanes| E::scatter(lanes)[0]);
        let feature = other.feature(Position::at(-re / slope), (im / slope).value());
        if line.backwards { Feature { age: 0, ..feature.mirrored(ends()[1]) } } else { feature }
    }

    /// What the runtime divides a diagram by. It has no slope unless `line` is that of another pair.
    fn denominator(
        &self,
        split: &Split<E::Lanes>,
        mass: Position<E::Scalar>,
        line: Option<usize>,
    ) -> CrossedLine<E::Lanes> {
        let step = &*self.step;
        let engine = step.job.engine;
        let level = |re, im| CrossedLine {
            lowest: Complex::new(engine.splat(re), engine.splat(im)),
            slope: engine.literal(0.0),
            backwards: false,
        };
        let Some(line) = line.filter(|line| !step.propagator(*line).has_custom_denominator) else {
            return level(Scalar::constant(1.0), Scalar::constant(0.0));
        };
        let (bits, (pole, width)) = (step.propagator(line).daughters, step.pole(line));
        match bits >> self.slicing.order[2] & 1 {
            0 => level(mass.since(Position::at(pole)) * (mass.get() + pole), pole * width),
            _ => self.crossed_line(split, bits, (pole, width)),
        }
    }
}

impl<E: Engine> Integrand<E> for Slices<'_, '_, E> {
    fn components(&self) -> Components {
        Components::ONE
    }

    fn evaluate(&mut self, panel: &Panel<E::Scalar>) -> (&[Column<E>], Errors) {
        let engine = self.step.job.engine;
        let nodes = panel.nodes(engine);
        let mut errors = Errors::default();
        for vector in 0..panel.vectors {
            let (offsets, weights) = nodes.get(vector);
            let (offsets, weights) = (E::scatter(offsets), E::scatter(weights));
            let mut terms = weights;
            for lane in 0..LANES {
                let slice = self.slice(panel.anchor.shifted(offsets[lane]));
                terms[lane] = slice.value * weights[lane];
                errors[0] += slice.error * weights[lane].value().abs();
            }
            self.terms[0][vector] = engine.gather(terms);
        }
        (&self.terms, errors)
    }
}

impl<E: Engine> Slice<'_, '_, E> {
    #[inline(always)]
    fn fill_terms(&mut self, panel: &Panel<E::Scalar>) {
        let engine = self.step.job.engine;
        let nodes = panel.nodes(engine);
        let [from, to] = ends();
        // x and 2 − x, each with all its digits.
        let mut distances = [[engine.literal(1.0); VECTORS]; 2];
        let mut weights = distances[0];
        for vector in 0..panel.vectors {
            let offset;
            (offset, weights[vector]) = nodes.get(vector);
            let above = engine.splat(panel.anchor.since(from)) + offset;
            let below = engine.splat(to.since(panel.anchor)) - offset;
            let tilt = [above.offset(-1.0), (above * below).at_least(0.0).sqrt()];
            self.split.set_tilted(self.step, self.order, vector, tilt);
            (distances[0][vector], distances[1][vector]) = (above, below);
        }
        self.step.run_kernels(panel.vectors);

        self.sum.clear();
        for (live, line) in self.step.live.iter().zip(&self.denominators) {
            let mut factors: Complexes<E> = [line.lowest; VECTORS];
            for (factor, distance) in factors.iter_mut().zip(&distances[usize::from(line.backwards)]) {
                *factor = Complex::new(line.slope.mul_add(*distance, line.lowest.re), line.lowest.im).recip();
            }
            self.sum.add(self.step, live, &factors);
        }
        let mut squares = [engine.literal(0.0); VECTORS];
        self.sum.add_square(&mut squares);
        for ((term, square), weight) in self.terms[0].iter_mut().zip(squares).zip(weights) {
            *term = square * weight;
        }
    }
}

impl<E: Engine> Integrand<E> for Slice<'_, '_, E> {
    fn components(&self) -> Components {
        Components::ONE
    }

    fn evaluate(&mut self, panel: &Panel<E::Scalar>) -> (&[Column<E>], Errors) {
        self.step.job.engine.vectorize(
            #[inline(always)]
            || self.fill_terms(panel),
        );
        (&self.terms, Errors::default())
    }
}
