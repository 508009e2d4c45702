//! Four bodies. The interference is shared out among the diagrams in proportion to their squares. Each diagram's share
//! is then its known square times the mean of a bounded ratio, taken on fixed lattices in that diagram's own variables.

use std::f64::consts::{PI, TAU};

use super::Interference;
use super::kinematics::{Event, two_body};
use crate::chain::Estimate;
use crate::kernel::VECTORS;
use crate::number::{Arithmetic, Complex, Engine, LANES, Position, Scalar};

/// Generates rank-1 lattices, each inside the next. It was the best of a random search, extended bit by bit to 2²²
/// points, in the worst-case error for periodic functions whose Fourier coefficients fall exponentially.
const GENERATOR: [u64; 5] = [1, 1_206_539, 2_593_639, 1_031_593, 4_055_735];
const FIRST_LEVEL: u32 = 6;
const LAST_LEVEL: u32 = 26;
/// The shifted copies of each lattice, whose scatter gives the error.
const SHIFTS: usize = 2 * LANES;
/// The reported error in standard deviations: Student's t at 99.5%, which leaves room for stopping on a lucky estimate.
const CONFIDENCE: f64 = 4.0;
/// The amplitudes, over all points, after which a step gives up: about a minute's work.
const BUDGET: usize = 1 << 33;

/// A fixed pseudo-random number in [0, 1), from the finaliser of SplitMix64.
fn scrambled(seed: usize) -> f64 {
    let z = (seed as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    ((z ^ (z >> 31)) >> 11) as f64 / (1u64 << 53) as f64
}

/// One of the two masses of a channel, as its distance x from the end of its range.
#[derive(Clone, Copy)]
struct Axis<T> {
    daughters: u8,
    /// The mass is `end` + `direction` x.
    end: T,
    direction: f64,
    /// Nodes crowd around x = `centre`, down to the scale `width`.
    centre: T,
    width: T,
    /// The propagator whose pole is at the centre.
    pole: Option<usize>,
}

struct Channel<T> {
    live: usize,
    /// The diagrams that differ from this one only by an exchange of identical particles.
    copies: f64,
    /// A pair; then the other pair, or a triple that holds the first.
    axes: [Axis<T>; 2],
    /// The strongest resonance of another diagram that splits the first pair.
    crossed: Option<usize>,
    level: u32,
    /// For each shift, the sums of the weighted square, and of that times the ratio.
    sums: [[T; 2]; SHIFTS],
    estimate: Estimate<T>,
}

pub(super) fn integrate<E: Engine>(step: &mut Interference<'_, E>, tolerance: f64) -> Estimate<E::Scalar> {
    let (squares, count) = (step.squares(), step.live.len() as f64);
    let mut channels = Vec::<Channel<E::Scalar>>::new();
    for (index, live) in step.live.iter().enumerate() {
        let kind = step.diagram(live).kind;
        match channels.iter_mut().find(|channel| step.diagram(&step.live[channel.live]).kind == kind) {
            Some(channel) => channel.copies += 1.0,
            None => channels.push(Channel::new(step, index)),
        }
    }
    let cost: usize = step.live.iter().map(|live| step.amplitudes(live).len() + 16).sum();
    let mut spent = 0;
    for channel in &mut channels {
        // The ratio is below the number of diagrams, so a tiny square needs no points at all.
        match step.live[channel.live].square.map(|square| square.value() * count * channel.copies) {
            Some(bound) if bound < 0.01 * tolerance * squares / count => channel.estimate.error = bound,
            _ => spent += channel.refine(step),
        }
    }
    loop {
        let value = channels.iter().fold(E::Scalar::constant(0.0), |sum, channel| sum + channel.estimate.value);
        let error = channels.iter().map(|channel| channel.estimate.error).fold(0.0, f64::hypot);
        let gain = |channel: &&mut Channel<E::Scalar>| channel.estimate.error / (0.5 * f64::from(channel.level)).exp2();
        let next =
            channels.iter_mut().filter(|channel| channel.level < LAST_LEVEL).max_by(|a, b| gain(a).total_cmp(&gain(b)));
        match next {
            Some(channel) if error > tolerance * (squares + value.value()).abs() && spent * cost < BUDGET => {
                spent += channel.refine(step)
            }
            _ => return Estimate { value, error },
        }
    }
}

impl<T: Scalar> Channel<T> {
    fn new<E: Engine<Scalar = T>>(step: &Interference<'_, E>, live: usize) -> Self {
        let lines = step
            .diagram(&step.live[live])
            .propagators
            .into_iter()
            .flatten()
            .map(|index| (step.propagator(index).daughters, index));
        let holding = |size: u32| lines.clone().map(|line| line.0).find(|bits| bits.count_ones() == size);
        // A diagram with a contact vertex has fewer lines than there are masses to choose.
        let pair = holding(2).or(holding(3).map(|triple| triple & (triple - 1))).unwrap_or(0b0011);
        let spare = Position::at(step.parent).since(step.threshold(0b1111));
        let axes = [pair, holding(3).unwrap_or(0b1111 ^ pair)].map(|daughters| {
            let (end, direction) = match daughters.count_ones() {
                2 => (step.threshold(daughters), 1.0),
                _ => (Position::at(step.parent).minus(step.threshold(0b1111 ^ daughters)), -1.0),
            };
            let flat =
                Axis { daughters, end: end.get(), direction, centre: spare.scale(0.5), width: spare, pole: None };
            let Some((_, index)) = lines.clone().find(|line| line.0 == daughters) else { return flat };
            let (mass, width) = step.pole(index);
            let centre = Position::at(mass).since(end).scale(direction);
            let outside = (-centre.value()).max(centre.value() - spare.value()).max(0.0);
            let width = if mass.value() == 0.0 { mass } else { width.scale(0.5) }.offset(0.1 * outside);
            if width.value() == 0.0 || outside > 2.0 * spare.value() {
                flat
            } else {
                Axis { centre, width, pole: Some(index), ..flat }
            }
        });
        let resonates = |index: &usize| {
            let (bits, mass) = (step.propagator(*index).daughters, Position::at(step.pole(*index).0));
            (bits & pair).count_ones() == 1
                && (0.0..spare.value()).contains(&mass.above(step.threshold(bits)))
                && mass.get().value() > 0.0
        };
        let candidates = step.live.iter().filter_map(|other| {
            Some((other.square?.value(), step.diagram(other).propagators.into_iter().flatten().find(resonates)?))
        });
        let crossed =
            candidates.reduce(|best, next| if next.0 > 1.01 * best.0 { next } else { best }).map(|(_, index)| index);
        let zero = T::constant(0.0);
        Channel {
            live,
            crossed,
            copies: 1.0,
            axes,
            level: 0,
            sums: [[zero; 2]; SHIFTS],
            estimate: Estimate { value: zero, error: 0.0 },
        }
    }

    /// Doubles the lattice, and returns the number of new points.
    fn refine<E: Engine<Scalar = T>>(&mut self, step: &mut Interference<'_, E>) -> usize {
        let (first, stride) = if self.level == 0 { (0, 1) } else { (1, 2) };
        self.level = (self.level + 1).max(FIRST_LEVEL);
        let mut points = (first..1u64 << self.level).step_by(stride).peekable();
        let (zero, count) = (step.job.engine.literal(0.0), step.job.plan.propagators.len());
        let mut scratch = Scratch {
            sums: vec![Complex::new(zero, zero); step.step.states],
            inverses: vec![[Complex::new(zero, zero); VECTORS]; count],
        };
        while points.peek().is_some() {
            let batch: smallvec::SmallVec<[u64; VECTORS]> = points.by_ref().take(VECTORS * LANES / SHIFTS).collect();
            step.job.engine.vectorize(
                #[inline(always)]
                || self.sample(step, &batch, &mut scratch),
            );
        }

        let scale = step.normalisation().scale((-f64::from(self.level)).exp2());
        let mean = |k: usize| {
            self.sums.iter().fold(T::constant(0.0), |sum, shift| sum + shift[k]).scale(1.0 / SHIFTS as f64) * scale
        };
        let deviation = |of: &dyn Fn(&[T; 2]) -> f64| {
            let centre = self.sums.iter().map(of).sum::<f64>() / SHIFTS as f64;
            CONFIDENCE * scale.value() * self.sums.iter().map(|shift| of(shift) - centre).fold(0.0, f64::hypot)
                / ((SHIFTS * (SHIFTS - 1)) as f64).sqrt()
        };
        let (value, error) = match step.live[self.live].square {
            Some(square) if mean(0).value() > 0.0 => {
                let (ratio, found) = (mean(1) / mean(0), mean(0).value() / square.value());
                let scatter = deviation(&|shift| shift[1].value() - ratio.value() * shift[0].value()) / found;
                // Points that miss part of the known square may miss part of the interference too.
                (square * ratio, scatter + square.value() * (1.0 - found).powi(2).min(1.0))
            }
            Some(square) => (T::constant(0.0), square.value()),
            None => (mean(0) + mean(1), deviation(&|shift| shift[0].value() + shift[1].value())),
        };
        self.estimate = Estimate { value: value.scale(self.copies), error: error * self.copies };
        (SHIFTS << self.level) / stride
    }

    /// Adds lattice points, in all shifts, to the sums.
    #[inline(always)]
    fn sample<E: Engine<Scalar = T>>(
        &mut self,
        step: &mut Interference<'_, E>,
        points: &[u64],
        scratch: &mut Scratch<E>,
    ) {
        let (engine, vectors) = (step.job.engine, points.len() * SHIFTS / LANES);
        let (zero, mut weights) = (engine.literal(0.0), [engine.literal(0.0); VECTORS]);
        for (vector, weight) in weights.iter_mut().enumerate().take(vectors) {
            let (point, first_shift) = (points[vector * LANES / SHIFTS], vector * LANES % SHIFTS);
            let mut cube = [[0.0; LANES]; 5];
            for (dimension, coordinates) in cube.iter_mut().enumerate() {
                let base = (point * GENERATOR[dimension] % (1 << self.level)) as f64 / f64::from(1u32 << self.level);
                *coordinates = std::array::from_fn(|lane| {
                    (base + scrambled((self.live * SHIFTS + first_shift + lane) * 5 + dimension)).fract()
                });
            }
            *weight = self.place(step, cube, vector, scratch);
        }
        step.run_kernels(vectors);
        for (vector, weight) in weights.into_iter().enumerate().take(vectors) {
            scratch.sums.fill(Complex::new(zero, zero));
            let (mut own, mut squares, mut crossed) = (zero, zero, zero);
            for (index, live) in step.live.iter().enumerate() {
                let mut factor = Complex::new(engine.literal(1.0), zero);
                for line in step.diagram(live).propagators.into_iter().flatten() {
                    factor = factor * scratch.inverses[line][vector];
                }
                let terms = step.accumulate(live, factor, vector, &mut scratch.sums);
                (own, squares, crossed) =
                    (if index == self.live { terms.0 * weight } else { own }, squares + terms.0, crossed + terms.1);
            }
            let shares = E::scatter(own * (crossed / squares.at_least(f64::MIN_POSITIVE)));
            for ((sums, own), share) in self.sums[vector * LANES % SHIFTS..].iter_mut().zip(E::scatter(own)).zip(shares)
            {
                // A point can round onto the very edge of phase space, where it has no weight.
                if own.value() > 0.0 && share.is_finite() {
                    *sums = [sums[0] + own, sums[1] + share];
                }
            }
        }
    }

    /// Turns points of the unit cube into momenta and propagators, and returns their weights.
    #[inline(always)]
    fn place<E: Engine<Scalar = T>>(
        &self,
        step: &mut Interference<'_, E>,
        cube: [[f64; LANES]; 5],
        vector: usize,
        scratch: &mut Scratch<E>,
    ) -> E::Lanes {
        let engine = step.job.engine;
        let spare = Position::at(step.parent).since(step.threshold(0b1111));
        // The sharper line goes first, so that its peak is always within reach.
        let sharpness = |axis: &Axis<T>| {
            axis.width.value()
                + if (0.0..spare.value()).contains(&axis.centre.value()) { 0.0 } else { 2.0 * spare.value() }
        };
        let first = usize::from(sharpness(&self.axes[1]) < sharpness(&self.axes[0]));
        let (mut gap, mut weight) = (engine.splat(spare), engine.literal(1.0));
        let (mut distances, mut from_poles, mut masses) = ([gap; 2], [gap; 2], [gap; 2]);
        for (coordinate, line) in cube.into_iter().zip([first, 1 - first]) {
            let (axis, y) = (&self.axes[line], engine.gather(coordinate.map(T::constant)));
            let (centre, width) = (engine.splat(axis.centre), engine.splat(axis.width));
            let (from, to) = (asinh(-centre / width), asinh((gap - centre) / width));
            // The cubic makes the integrand periodic, and smooths its square-root ends.
            let growth = (to - from).mul_add(y * y * y.scale(-2.0).offset(3.0), from).exp();
            let from_pole = (width * (growth - growth.recip())).scale(0.5);
            distances[line] = (centre + from_pole).at_least(0.0);
            (from_poles[line], masses[line]) =
                (from_pole.scale(axis.direction), engine.splat(axis.end) + distances[line].scale(axis.direction));
            weight = weight
                * (width * (growth + growth.recip()) * (to - from) * y * (-y).offset(1.0) * masses[line])
                    .scale(3.0 / PI);
            gap = gap - distances[line];
        }

        // The same cubic for the cosines also crowds points where the crossed propagators peak.
        let mut cosines = [gap; 2];
        for (cosine, coordinate) in cosines.iter_mut().zip([cube[2], cube[3]]) {
            *cosine = engine.gather(coordinate.map(|y| T::constant(2.0 * y * y * (3.0 - 2.0 * y) - 1.0)));
            weight = weight * engine.gather(coordinate.map(|y| T::constant(6.0 * y * (1.0 - y))));
        }
        let sines =
            [(-cosines[0] * cosines[0]).offset(1.0).abs().sqrt(), (-cosines[1] * cosines[1]).offset(1.0).abs().sqrt()];
        let tilts = [[cosines[0], sines[0]], [cosines[1], sines[1]]];

        let (pair, other) = (self.axes[0].daughters, self.axes[1].daughters);
        let (lowest, highest) = (|bits: u8| bits.trailing_zeros() as usize, |bits: u8| bits.ilog2() as usize);
        let third = if other & pair == 0 { lowest(other) } else { lowest(other ^ pair) };
        let order = [lowest(pair), highest(pair), third, lowest(0b1111 ^ pair ^ (1 << third))];
        let own = [
            engine.splat(step.masses[order[0]]),
            engine.splat(step.masses[order[1]]),
            engine.splat(step.masses[order[2]]),
            engine.splat(step.masses[order[3]]),
        ];
        let (inner, inner_space) = two_body(distances[0], own[0], own[1]);
        let (middle, middle_space) = two_body(gap, masses[0], if other & pair == 0 { masses[1] } else { own[2] });
        let cascades = other & pair != 0;
        let (last, last_space) =
            if cascades { two_body(distances[1], masses[1], own[3]) } else { two_body(distances[1], own[2], own[3]) };
        let event = Event { order, inner, middle, last, masses, tilts, cascades };

        let turns = cube[4].map(|y| (TAU * y).sin_cos());
        let mut azimuth = [
            engine.gather(turns.map(|turn| T::constant(turn.1))),
            engine.gather(turns.map(|turn| T::constant(turn.0))),
        ];
        if let Some(index) = self.crossed {
            // The crossed line's squared mass is linear in the azimuth's cosine, so its peak can be mapped there.
            let ((mass, width), bits) = (step.pole(index), step.propagator(index).daughters);
            let (zero, one) = (engine.literal(0.0), engine.literal(1.0));
            let middle = event.square(bits, &event.momenta([zero, one]));
            let slope = event.square(bits, &event.momenta([one, zero])) - middle;
            let (excess, damping) = (engine.splat(mass * mass) - middle, engine.splat(mass * width));
            // The softening keeps the map smooth where the slope vanishes or the line is very narrow.
            let inverse = (slope * slope + excess.mul_add(excess, damping * damping).scale(1e-4)).recip();
            let (centre, width) = (
                excess * slope * inverse,
                (damping * damping * inverse + (excess * excess * inverse).scale(1e-4)).offset(1e-5).sqrt(),
            );
            let (from, to) = (asinh((-centre).offset(-1.0) / width), asinh((-centre).offset(1.0) / width));
            let (below, above) = (
                ((to - from) * azimuth[0].offset(1.0)).scale(0.5),
                ((to - from) * (-azimuth[0]).offset(1.0)).scale(0.5),
            );
            let growth = (from + below).exp();
            // The sine is √((1 + cos)(1 − cos)), from factors that do not cancel at the ends.
            let stretch = (chord(from, below) * chord(to, -above)).sqrt();
            weight = weight * (growth + growth.recip()).scale(0.5) / stretch;
            azimuth = [
                (width * (growth - growth.recip())).scale(0.5) + centre,
                (width * (to - from) * stretch * azimuth[1]).scale(0.5),
            ];
        }
        let momenta = event.momenta(azimuth);
        for (daughter, momentum) in order.into_iter().zip(momenta) {
            step.set_momentum(daughter, vector, momentum);
        }

        for index in step.step.propagators.range() {
            let (bits, (mass, width)) = (step.propagator(index).daughters, step.pole(index));
            let pole = engine.splat(mass);
            let virtuality = match self.axes.iter().position(|axis| axis.daughters == bits) {
                Some(line) if self.axes[line].pole == Some(index) => from_poles[line] * (masses[line] + pole),
                Some(line) => (masses[line] - pole) * (masses[line] + pole),
                None => event.square(bits, &momenta) - pole * pole,
            };
            scratch.inverses[index][vector] = Complex::new(virtuality, engine.splat(mass * width)).recip();
        }
        weight * inner_space * middle_space * last_space
    }
}

struct Scratch<E: Engine> {
    sums: Vec<Complex<E::Lanes>>,
    /// One over the denominator of each propagator.
    inverses: Vec<[Complex<E::Lanes>; VECTORS]>,
}

#[inline(always)]
fn asinh<R: Arithmetic>(x: R) -> R {
    (x.abs() + (x * x).offset(1.0).sqrt()).ln() * x.negative().scale(-2.0).offset(1.0)
}

/// (sinh(`start` + `step`) − sinh(`start`)) / `step`.
#[inline(always)]
fn chord<R: Arithmetic>(start: R, step: R) -> R {
    // Below this, sinh(x) / x is 1 to nine digits.
    let half = step.scale(0.5).abs().at_least(1e-4);
    let (middle, growth) = ((start + step.scale(0.5)).exp(), half.exp());
    ((middle + middle.recip()) * (growth - growth.recip()) / half).scale(0.25)
}
