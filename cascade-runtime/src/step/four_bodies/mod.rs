//! Four bodies. The diagrams are sorted by [`family`], and the squared amplitude is shared out among those in proportion to
//! their own squares. Each [`share`] is integrated on a [`lattice`], in the map of that family's [`channel`].
//!
//! That converges fast unless lines of two diagrams resonate at once. Such lines belong to different *pairings* of the
//! daughters, and a second [`grouping`] keeps those apart, which makes the [`azimuth`] exact. The two then race.

mod axis;
mod azimuth;
mod channel;
mod family;
mod grouping;
mod integrand;
mod lattice;
mod share;
mod stretch;

use super::Interference;
use crate::job::Estimate;
use crate::number::{Engine, Scalar};
use family::Family;
use grouping::Grouping;
use integrand::Integrand;
use share::{Share, confidence};

/// The amplitudes, over all points, after which a step gives up: about a minute's work.
const BUDGET: usize = 1 << 34;
/// The momenta that the first grouping takes alone. After that the second gets at least as many, at half the cost each.
const HEAD_START: usize = 1 << 16;

/// The width under one grouping.
struct Contender<T> {
    shares: Vec<Share<T>>,
    /// The momenta so far.
    spent: usize,
}

impl<T: Scalar> Contender<T> {
    fn new<E: Engine<Scalar = T>>(step: &Interference<'_, E>, grouping: Grouping) -> Self {
        let (mut shares, families) = (Vec::<Share<T>>::new(), Family::all(step, grouping));
        for family in &families {
            let same = |share: &&mut Share<T>| share.group.family.mirrors(step, family);
            match shares.iter_mut().find(same).filter(|_| grouping.is_symmetric(step)) {
                Some(share) => share.copies += 1.0,
                None => shares.push(Share::new(step, grouping.group(step, family, &families), grouping)),
            }
        }
        Contender { shares, spent: 0 }
    }

    fn estimate(&self) -> Estimate<T> {
        let parts = self.shares.iter().map(Share::estimate);
        let value = parts.clone().fold(T::constant(0.0), |sum, part| sum + part.value);
        let error = parts.clone().map(|part| part.error).fold(0.0, f64::hypot);
        // Several scatters tell their sum better than one tells itself. This is Welch's count of how many weigh in.
        let pooled = 1.0 / parts.map(|part| (part.error / error).powi(4)).sum::<f64>();
        Estimate { value, error: error * confidence(pooled.max(1.0)) / confidence(1.0) }
    }

    fn relative_error(&self) -> f64 {
        let Estimate { value, error } = self.estimate();
        if error == 0.0 { 0.0 } else { error / value.value().abs() }
    }

    /// A guess at the momenta that reach the tolerance. Beside a crossed resonance, errors fall like this power.
    fn forecast(&self, tolerance: f64) -> f64 {
        self.spent as f64 * (self.relative_error() / tolerance).powf(1.5)
    }

    /// Doubles the lattice that gains most from it. Returns whether there was one.
    fn advance<E: Engine<Scalar = T>>(
        &mut self,
        step: &mut Interference<'_, E>,
        integrand: &mut Integrand<E>,
        tolerance: f64,
    ) -> bool {
        let open = self.shares.iter_mut().filter_map(|share| Some((share.gain()?, share)));
        let Some((_, share)) = open.max_by(|a, b| a.0.total_cmp(&b.0)) else { return false };
        self.spent += share.refine(step, integrand, tolerance);
        true
    }
}

/// The width, to a relative error of `tolerance`.
pub(super) fn integrate<E: Engine>(step: &mut Interference<'_, E>, tolerance: f64) -> Estimate<E::Scalar> {
    let budget = BUDGET / step.live.iter().map(|live| step.amplitudes(live).len() + 16).sum::<usize>();
    let (mut integrand, mut first, mut second) =
        (Integrand::new(step), Contender::new(step, Grouping::Together), None::<Contender<_>>);
    loop {
        if second.is_none() && first.spent > HEAD_START && grouping::pairings_resonate(step) {
            second = Some(Contender::new(step, Grouping::ByPairing));
        }
        let spent = first.spent + second.as_ref().map_or(0, |second| second.spent);
        let best = second.as_ref().filter(|second| second.relative_error() < first.relative_error()).unwrap_or(&first);
        let (width, reached) = (best.estimate(), best.relative_error() <= tolerance);
        let due = |second: &&mut Contender<_>| {
            second.spent + HEAD_START < first.spent || second.forecast(tolerance) < first.forecast(tolerance)
        };
        let next = match second.as_mut().filter(due) {
            Some(second) => second,
            None => &mut first,
        };
        if reached || width.error.is_nan() || spent > budget || !next.advance(step, &mut integrand, tolerance) {
            return width;
        }
    }
}
