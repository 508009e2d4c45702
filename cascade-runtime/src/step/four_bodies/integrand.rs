//! A family's squares, and its share of the squared amplitude, at the points of a lattice.

use std::f64::consts::TAU;

use super::azimuth::Harmonics;
use super::channel::{Channel, Event};
use super::grouping::Group;
use super::lattice::Point;
use crate::kernel::{Column, VECTORS};
use crate::number::{Arithmetic, Complex, Engine, LANES, Plain, Scalar};
use crate::step::Interference;
use crate::step::amplitudes::{Complexes, Sum};

/// For one vector of points, the weighted square and the weighted share.
type Terms<T> = [[T; LANES]; 2];

/// A line at each point.
#[derive(Clone)]
struct Line<E: Engine> {
    /// q² − m² + i m Γ. For a crossed line, without the azimuth's part.
    denominators: Complexes<E>,
    /// Its inverse is the `first`, unless the line is crossed.
    harmonics: [Harmonics<E::Lanes>; VECTORS],
}

/// The working storage.
pub(super) struct Integrand<E: Engine> {
    events: Vec<Event<E::Lanes>>,
    lines: Vec<Line<E>>,
    /// For each diagram, one over its denominators that are not crossed.
    factors: Vec<Complexes<E>>,
    sum: Sum<E>,
    /// The sum of one rival family.
    part: Sum<E>,
    terms: Vec<Terms<E::Scalar>>,
}

/// Sums over the turns.
struct Totals<E: Engine> {
    /// The squares of the family's diagrams.
    square: Column<E>,
    /// The square of their sum, which is its claim on the squared amplitude; and the claims of its rivals.
    claim: Column<E>,
    rivals: Column<E>,
    amplitude: Column<E>,
}

impl<E: Engine> Integrand<E> {
    pub fn new(step: &Interference<'_, E>) -> Self {
        let zero = Complex::new(step.job.engine.literal(0.0), step.job.engine.literal(0.0));
        let line = Line { denominators: [zero; VECTORS], harmonics: [Harmonics { first: zero, ratio: zero }; VECTORS] };
        Integrand {
            events: Vec::with_capacity(VECTORS),
            lines: vec![line; step.step.propagators.range().len()],
            factors: vec![[zero; VECTORS]; step.live.len()],
            sum: Sum::new(step),
            part: Sum::new(step),
            terms: Vec::with_capacity(VECTORS),
        }
    }

    /// The fewest turns that give what the most do. Counting powers of momenta gives about twice too many, because it
    /// cannot see which currents are conserved.
    pub fn turns_needed(
        &mut self,
        step: &mut Interference<'_, E>,
        channel: &Channel<E::Scalar>,
        group: &Group<E::Scalar>,
        tolerance: f64,
    ) -> usize {
        if group.crossed.is_empty() {
            return 1;
        }
        let (engine, most) = (step.job.engine, 2 * (step.step.degree + 2) + 1);
        let points = [0, 1].map(|seed| {
            let mut point = Point::scrambled(seed);
            point.cube = point.cube.map(|lanes| lanes.map(|y| 0.2 + 0.6 * y));
            point.moved(engine, [0.0; 4], (0.0, 1.0))
        });
        let mut ratios = |turns: usize| -> Vec<f64> {
            let terms = self.terms(step, channel, group, &points, turns).iter();
            terms
                .flat_map(|[square, share]| (0..LANES).map(|lane| share[lane].value() / square[lane].value()))
                .collect()
        };
        let exact = ratios(most);
        let close = |(rough, exact): (f64, &f64)| (rough - exact).abs() <= 1e-4 * tolerance * exact.abs();
        (3..most).step_by(2).find(|turns| ratios(*turns).into_iter().zip(&exact).all(close)).unwrap_or(most)
    }

    /// The terms at up to [`VECTORS`] vectors of points, each a mean over an odd number of turns.
    #[inline(never)]
    pub fn terms(
        &mut self,
        step: &mut Interference<'_, E>,
        channel: &Channel<E::Scalar>,
        group: &Group<E::Scalar>,
        points: &[Point<Plain<E>>],
        turns: usize,
    ) -> &[Terms<E::Scalar>] {
        let engine = step.job.engine;
        engine.vectorize(
            #[inline(always)]
            || channel.events(step, points, &mut self.events),
        );
        engine.vectorize(
            #[inline(always)]
            || self.find_denominators(step, channel, group, points),
        );
        engine.vectorize(
            #[inline(always)]
            || self.turn(step, channel, group, points, turns),
        );
        &self.terms
    }

    #[inline(always)]
    fn find_denominators(
        &mut self,
        step: &Interference<'_, E>,
        channel: &Channel<E::Scalar>,
        group: &Group<E::Scalar>,
        points: &[Point<Plain<E>>],
    ) {
        let engine = step.job.engine;
        for (index, line) in step.step.propagators.range().zip(&mut self.lines) {
            let ((mass, width), crossed) = (step.pole(index), group.crosses(step.propagator(index).daughters));
            for (vector, (event, point)) in self.events.iter().zip(points).enumerate().take(VECTORS) {
                let [steady, swing] = channel.virtuality(step, event, index);
                let denominator = Complex::new(steady, engine.splat(mass * width));
                if crossed {
                    (line.denominators[vector], line.harmonics[vector]) =
                        (denominator, Harmonics::new(denominator, swing));
                } else {
                    line.harmonics[vector].first = denominator.plus(E::times(swing, point.azimuth[0])).recip();
                }
            }
        }
        for (live, factors) in step.live.iter().zip(&mut self.factors) {
            factors.fill(Complex::new(engine.literal(1.0), engine.literal(0.0)));
            let mut crossed = None;
            for index in step.diagram(live).propagators.into_iter().flatten() {
                let line = &self.lines[index - step.step.propagators.0];
                if !group.crosses(step.propagator(index).daughters) {
                    for (factor, harmonics) in factors.iter_mut().zip(&line.harmonics) {
                        *factor = *factor * harmonics.first;
                    }
                } else if let Some(earlier) = crossed.replace(line) {
                    // Two crossed pairs swing alike, so their product is a difference of the two, over this.
                    for (factor, (second, first)) in
                        factors.iter_mut().zip(line.denominators.iter().zip(&earlier.denominators))
                    {
                        *factor = (*second - *first).recip();
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn turn(
        &mut self,
        step: &mut Interference<'_, E>,
        channel: &Channel<E::Scalar>,
        group: &Group<E::Scalar>,
        points: &[Point<Plain<E>>],
        turns: usize,
    ) {
        let (engine, (sin, cos)) = (step.job.engine, (TAU / turns as f64).sin_cos());
        let zeros = [engine.literal(0.0); VECTORS];
        let mut totals = Totals::<E> { square: zeros, claim: zeros, rivals: zeros, amplitude: zeros };
        let (mut cosines, mut sines) = (zeros, zeros);
        for (vector, (event, point)) in self.events.iter().zip(points).enumerate().take(VECTORS) {
            (cosines[vector], sines[vector]) = (engine.lift(point.azimuth[0]), engine.lift(point.azimuth[1]));
            step.set_momentum(channel.order[2], vector, event.momenta[2]);
            step.set_momentum(channel.order[3], vector, event.momenta[3]);
        }
        for _ in 0..turns {
            for (vector, ((event, cosine), sine)) in self.events.iter().zip(&mut cosines).zip(&mut sines).enumerate() {
                (*cosine, *sine) = (cosine.scale(cos) - sine.scale(sin), sine.scale(cos) + cosine.scale(sin));
                step.set_momentum(channel.order[0], vector, event.momenta[0].swung([*cosine, *sine]));
                step.set_momentum(channel.order[1], vector, event.momenta[1].swung([*cosine, *sine]));
            }
            step.run_kernels(points.len());
            self.add_own(step, group, &mut totals);
            self.add_crossed(step, group, (turns / 2, &cosines), &mut totals.amplitude);
        }
        self.terms.clear();
        for (vector, event) in self.events.iter().enumerate().take(VECTORS) {
            let weight = event.weight.scale(1.0 / turns as f64);
            let part =
                totals.claim[vector] / (totals.claim[vector] + totals.rivals[vector]).at_least(f64::MIN_POSITIVE);
            self.terms.push([
                E::scatter(totals.square[vector] * weight),
                E::scatter(totals.amplitude[vector] * part * weight),
            ]);
        }
    }

    #[inline(always)]
    fn add_own(&mut self, step: &Interference<'_, E>, group: &Group<E::Scalar>, totals: &mut Totals<E>) {
        self.sum.clear();
        for &member in &group.family.members {
            accumulate(&mut totals.square, self.sum.add(step, &step.live[member], &self.factors[member]));
        }
        self.sum.add_square(&mut totals.claim);
        for rival in &group.rivals {
            if let [only] = rival.members[..] {
                accumulate(&mut totals.rivals, self.sum.add(step, &step.live[only], &self.factors[only]));
                continue;
            }
            self.part.clear();
            for &member in &rival.members {
                self.part.add(step, &step.live[member], &self.factors[member]);
            }
            self.part.add_square(&mut totals.rivals);
            self.sum.merge(&self.part);
        }
        self.sum.add_square(&mut totals.amplitude);
    }

    #[inline(always)]
    fn add_crossed(
        &self,
        step: &Interference<'_, E>,
        group: &Group<E::Scalar>,
        (degree, cosines): (usize, &Column<E>),
        total: &mut Column<E>,
    ) {
        for &(diagram, part) in &group.crossed {
            let (overlaps, part) =
                (self.sum.overlap(step, &step.live[diagram]), step.job.engine.splat(part.scale(2.0)));
            let mut lines = (step.diagram(&step.live[diagram]).propagators.into_iter().flatten())
                .filter(|index| group.crosses(step.propagator(*index).daughters))
                .map(|index| &self.lines[index - step.step.propagators.0].harmonics);
            let (first, second) = (lines.next(), lines.next());
            for (vector, total) in total.iter_mut().enumerate().take(self.events.len()) {
                let mut factor = self.factors[diagram][vector];
                if let Some(first) = first {
                    let mut series = first[vector].truncated(degree, cosines[vector]);
                    if let Some(second) = second {
                        series = series - second[vector].truncated(degree, cosines[vector]);
                    }
                    factor = factor * series;
                }
                *total = factor.dot(overlaps[vector].conj()).mul_add(part, *total);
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
