//! Finds where a form factor or a custom propagator is singular, so that the quadrature knows that in advance.

use crate::job::Job;
use crate::kernel::{VECTORS, column};
use crate::number::{Arithmetic, Engine, LANES, Position, Scalar};
use crate::plan::Watch;
use crate::quadrature::{Feature, Kind};

/// The masses in one call of a kernel.
const POINTS: usize = VECTORS * LANES;
/// The search is even in the logarithm of the distance from its start, which sees light resonances and heavy ones alike.
/// With these numbers, it tells zeros apart whose distances differ by a tenth.
const DECADES: f64 = 6.0;
const SEARCH_CALLS: usize = 3;
/// The search runs between these multiples of a range's ends, since a peak beyond an end still matters.
const REACH: [f64; 2] = [0.5, 1.5];
/// These leave a millionth of the distance, and the secant then squares that.
const NARROWINGS: usize = 3;

/// A watched formula at one mass.
#[derive(Clone, Copy)]
struct Sample<T> {
    mass: f64,
    /// Real and imaginary.
    parts: [T; 2],
}

/// The singularities that `watch` causes in and around a range of masses.
#[cold]
pub(crate) fn features<E: Engine>(job: &Job<'_, E>, watch: &Watch, from: f64, to: f64) -> Vec<Feature<E::Scalar>> {
    let (start, length) = (REACH[0] * from, REACH[1] * to - REACH[0] * from);
    let ratio = 10f64.powf(DECADES / (SEARCH_CALLS * POINTS - 1) as f64);
    let mut distance = length * 10f64.powf(-DECADES) / ratio;
    let mut next_mass = |_| {
        distance *= ratio;
        start + distance
    };
    let mut samples = Vec::with_capacity(SEARCH_CALLS * POINTS);
    for _ in 0..SEARCH_CALLS {
        samples.extend(sample(job, watch, std::array::from_fn(&mut next_mass)));
    }

    let mut features = Vec::new();
    for part in 0..2 {
        for bracket in brackets(&samples, part) {
            let (zero, half_width) = zero(job, watch, bracket, part);
            let at = Position::at(zero);
            match watch.divides {
                true => features.push(Feature::new(Kind::Peak, at, half_width)),
                false => features.extend([Kind::Fall, Kind::Rise].map(|kind| Feature::new(kind, at, f64::INFINITY))),
            }
        }
    }
    features.retain(|feature| feature.at.get().is_finite() && !feature.size.is_nan());
    features
}

/// The relative error that a rounded mass causes under the narrowest of the peaks between `from` and `to`.
pub(crate) fn rounding<T: Scalar>(features: &[Feature<T>], from: Position<T>, to: Position<T>) -> f64 {
    let is_inside =
        |peak: &&Feature<T>| peak.kind == Kind::Peak && peak.at.above(from) > 0.0 && to.above(peak.at) > 0.0;
    let errors = features.iter().filter(is_inside).map(|peak| f64::EPSILON * peak.at.get().value() / peak.size);
    errors.fold(0.0, f64::max).min(1.0)
}

#[inline(never)]
fn sample<E: Engine>(job: &Job<'_, E>, watch: &Watch, masses: [f64; POINTS]) -> [Sample<E::Scalar>; POINTS] {
    let mut columns = [[job.engine.literal(0.0); VECTORS]; column::COUNT];
    for (offsets, masses) in columns[column::OFFSET].iter_mut().zip(masses.as_chunks().0) {
        *offsets = job.engine.gather(masses.map(Scalar::constant));
    }
    job.call(watch.kernel, &[], &mut columns, VECTORS);
    let part = |part: usize, point: usize| E::scatter(columns[column::TERM + part][point / LANES])[point % LANES];
    std::array::from_fn(|point| Sample { mass: masses[point], parts: [part(0, point), part(1, point)] })
}

/// The neighbours between which one part changes its sign. One that only leaves zero, as at a threshold, does not.
fn brackets<T: Scalar>(samples: &[Sample<T>], part: usize) -> Vec<[Sample<T>; 2]> {
    let signed: Vec<_> = samples.iter().filter(|sample| sample.parts[part].value().abs() > 0.0).collect();
    let is_negative = |sample: &Sample<T>| sample.parts[part].value() < 0.0;
    signed
        .windows(2)
        .filter(|pair| is_negative(pair[0]) != is_negative(pair[1]))
        .map(|pair| [*pair[0], *pair[1]])
        .collect()
}

/// The zero of one part, and how far the other part moves the whole formula's zero off the real axis.
fn zero<E: Engine>(
    job: &Job<'_, E>,
    watch: &Watch,
    mut bracket: [Sample<E::Scalar>; 2],
    part: usize,
) -> (E::Scalar, f64) {
    for _ in 0..NARROWINGS {
        let [from, to] = bracket.map(|end| end.mass);
        let masses = std::array::from_fn(|point| from + (to - from) * point as f64 / (POINTS - 1) as f64);
        bracket = brackets(&sample(job, watch, masses), part).first().copied().unwrap_or(bracket);
    }
    let [low, high] = bracket;
    let rise = |part: usize| (high.parts[part] - low.parts[part]).value();
    let run = high.mass - low.mass;
    let fraction = low.parts[part].scale(-1.0 / rise(part));
    let other = low.parts[1 - part].value() + fraction.value() * rise(1 - part);
    (fraction.scale(run).offset(low.mass), (other * run / rise(part)).abs())
}
