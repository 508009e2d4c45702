//! Cuts an interpolant's masses at the singularities, and takes a rough sample at each cut.

use super::Axis;
use super::fit::{ROUGH, Sample, Sampler};
use crate::chain::Solver;
use crate::chain::singularities::{Features, tidy};
use crate::number::{Engine, Position, Scalar};
use crate::quadrature::{Feature, Kind, UNDERFLOW};

/// An interval of an axis.
#[derive(Clone, Copy)]
pub(super) struct Span<T> {
    pub axis: Axis<T>,
    /// The values of u at the lower mass and at the higher one, and the samples there.
    pub ends: [(f64, Sample<T>); 2],
    /// Whether it is a pure power law, which goes on down to the threshold.
    pub open: bool,
}

/// The length in u of a span beside a singularity. Farther from any, the spans grow.
const SHORTEST: f64 = 2.2;
const GROWTH: f64 = 1.6;

/// The singularities of the densities of `line`, in order.
pub(super) fn singularities<E: Engine>(
    solver: &Solver<'_, E>,
    line: usize,
    top: Position<E::Scalar>,
) -> Features<E::Scalar> {
    let mut features = Features::new();
    solver.density_features(line, top, &mut features);
    tidy(&mut features);
    features
}

/// The spans from the line's threshold to `top`, in ascending order of mass.
pub(super) fn cover<E: Engine>(
    sampler: &mut Sampler<'_, E>,
    top: Position<E::Scalar>,
    stations: &[Feature<E::Scalar>],
) -> Vec<Span<E::Scalar>> {
    let solver = sampler.solver;
    let features = singularities(solver, sampler.line, top);
    let nearest = |features: &[Feature<E::Scalar>], at| {
        let peaks = features.iter().filter(|peak| peak.kind == Kind::Peak);
        peaks.map(|peak| peak.distance(at)).filter(|distance| *distance > 0.0).fold(f64::INFINITY, f64::min)
    };

    // The anchors: every threshold, and every peak that is narrower than its distance to the anchor before.
    let mut anchors = Features::<E::Scalar>::new();
    for feature in features.iter().filter(|feature| top.above(feature.at) > 0.0) {
        let next_edge = features.iter().find(|edge| edge.kind == Kind::Rise && edge.at.above(feature.at) >= 0.0);
        let clear = |other: &Feature<E::Scalar>| feature.at.above(other.at).abs() > feature.size;
        if feature.kind == Kind::Rise || anchors.last().is_some_and(clear) && next_edge.is_none_or(clear) {
            anchors.push(*feature);
        }
    }
    anchors.push(Feature::new(Kind::Rise, top, 0.0));

    let masses = solver.job.plan.daughters.iter().map(|daughter| solver.constant(daughter.mass).value());
    let lightest = masses.filter(|mass| *mass > 0.0).fold(f64::INFINITY, f64::min);

    let mut spans = Vec::new();
    for pair in anchors.windows(2) {
        let (left, right) = (pair[0], pair[1]);
        let (length, blur) = (right.at.above(left.at), nearest(&features, right.at));
        let reach = if blur < 0.5 * length { 0.5 * length } else { length };
        let axis = |anchor, direction, shift: f64| Axis { anchor, direction, shift: shift.max(1e-100 * length) };
        if left.kind == Kind::Peak {
            beside_peak(sampler, axis(left.at, 1.0, nearest(&features, left.at)), reach, &mut spans);
        } else {
            let scale = nearest(solver.features_of(sampler.line), left.at).min(nearest(stations, left.at));
            above_threshold(sampler, left.at, reach.min(scale).min(lightest), reach, &mut spans);
        }
        if reach < length {
            beside_peak(sampler, axis(right.at, -1.0, blur), length - reach, &mut spans);
        }
    }
    spans
}

/// Covers the distances from 0 to `reach`.
fn beside_peak<E: Engine>(
    sampler: &mut Sampler<'_, E>,
    axis: Axis<E::Scalar>,
    reach: f64,
    spans: &mut Vec<Span<E::Scalar>>,
) {
    let (near, far) = (axis.shift.ln(), (reach + axis.shift).ln());
    let mut cuts = vec![far];
    if far - near > 1.3 * SHORTEST {
        descend(&mut cuts, near + SHORTEST.min(0.5 * (far - near)));
    }
    cuts.push(near);
    if axis.direction > 0.0 {
        cuts.reverse();
    }
    join(sampler, axis, &cuts, spans);
}

/// Covers the distances from 0 to `reach` above a threshold. Far below `scale` the densities are a pure power.
fn above_threshold<E: Engine>(
    sampler: &mut Sampler<'_, E>,
    anchor: Position<E::Scalar>,
    scale: f64,
    reach: f64,
    spans: &mut Vec<Span<E::Scalar>>,
) {
    let axis = Axis { anchor, direction: 1.0, shift: 0.0 };
    let mut start = (sampler.solver.share * scale).max(1e-60 * reach).ln();
    let mut lowest = sampler.at(axis.mass(start - 1.0), ROUGH);
    // A steep power underflows there. It then starts later, and what lies below is too small to matter.
    while lowest.entries[0].value() < 0.7 * UNDERFLOW.ln() && start < (1e-3 * scale).ln() {
        start += 3.0;
        lowest = sampler.at(axis.mass(start - 1.0), ROUGH);
    }
    let mut cuts = vec![reach.ln()];
    descend(&mut cuts, start);
    cuts.reverse();
    let first = spans.len();
    join(sampler, axis, &cuts, spans);
    spans.insert(first, Span { axis, ends: [(start - 1.0, lowest), spans[first].ends[0]], open: true });
}

/// Continues the cuts down to `end`, in growing steps.
fn descend(cuts: &mut Vec<f64>, end: f64) {
    let mut step = SHORTEST;
    while let Some(&cut) = cuts.last().filter(|cut| **cut - end > 1.3 * step) {
        cuts.push(cut - step.min(0.5 * (cut - end)));
        step *= GROWTH;
    }
    cuts.push(end);
}

/// Adds the spans between cuts, which are in ascending order of mass.
fn join<E: Engine>(
    sampler: &mut Sampler<'_, E>,
    axis: Axis<E::Scalar>,
    cuts: &[f64],
    spans: &mut Vec<Span<E::Scalar>>,
) {
    // A stretch that does not start at a threshold starts where the one before it ends.
    let shared = spans.last().filter(|_| axis.shift > 0.0).map(|span| span.ends[1].1);
    let mut lower = (cuts[0], shared.unwrap_or_else(|| sampler.at(axis.mass(cuts[0]), ROUGH)));
    for &cut in &cuts[1..] {
        let upper = (cut, sampler.at(axis.mass(cut), ROUGH));
        spans.push(Span { axis, ends: [lower, upper], open: false });
        lower = upper;
    }
}
