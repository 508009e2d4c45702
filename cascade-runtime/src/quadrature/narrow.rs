//! Peaks so narrow that the tolerance cannot see their shape. Resolving them would take a few nodes for every decade.

use smallvec::SmallVec;

use super::LOOSEST;
use super::layout::{Feature, Kind, NEGLECTED_SHARE, Range, sort};
use super::panel::Outline;
use crate::number::Scalar;

/// A rule that passes over a pole at the distance x misjudges it by this many times its half width over x.
const OVERSIGHT: f64 = 300.0;

impl<T: Scalar> Range<'_, T> {
    /// Whether [`lay_out_narrow`](Self::lay_out_narrow) may find anything to do.
    #[inline(always)]
    pub(super) fn has_narrow_peak(&self, tolerance: f64) -> bool {
        let limit = tolerance * self.to.above(self.from);
        self.features.iter().any(|peak| peak.kind == Kind::Peak && peak.size < limit)
    }

    /// The distance from a peak to the nearest end or other singularity. It is negative outside the range.
    fn clearance(&self, index: usize) -> f64 {
        let at = self.features[index].at;
        let others = self.features.iter().enumerate().filter(|(other, _)| *other != index);
        others.fold(at.above(self.from).min(self.to.above(at)), |nearest, (_, other)| {
            nearest.min(other.at.above(at).abs().max(other.half_width()))
        })
    }

    /// Hands over the outlines, each with the error that it should aim for. Returns a bound on the relative error from what
    /// was neglected.
    #[inline(never)]
    pub(super) fn lay_out_narrow(&self, tolerance: f64, aim: f64, keep: &mut dyn FnMut(Outline<T>, f64)) -> f64 {
        let slight = |index: usize| {
            let peak = &self.features[index];
            let clearance =
                (peak.kind == Kind::Peak && peak.age > 0 || peak.lorentzian).then(|| self.clearance(index))?;
            let error = peak.size / clearance * if peak.lorentzian { OVERSIGHT } else { 1.0 };
            (clearance > 0.0 && peak.size > 0.0 && error < NEGLECTED_SHARE * tolerance)
                .then_some((index, clearance, error))
        };
        let Some((index, clearance, error)) = (0..self.features.len()).find_map(slight) else {
            return self.lay_out(tolerance, |outline, weight| keep(outline, aim / weight));
        };
        let peak = self.features[index];
        if peak.lorentzian {
            // The pole is a point. What lies off the shell, an even rule can pass over, and it is mostly slight.
            let [from, to] = [-0.5, 0.5].map(|side| peak.at.shifted(T::constant(side * clearance)));
            keep(Outline::needle(peak.at, peak.size), aim);
            keep(Outline::bridge(peak.at, 0.5 * clearance), LOOSEST);
            let sides = [Range { to: from, ..*self }, Range { from: to, ..*self }];
            return sides.iter().fold(error, |worst, side| worst.max(side.lay_out_narrow(tolerance, LOOSEST, keep)));
        }
        // The threshold at which a narrow line goes on shell is an edge for both sides. The far end of the other side may be
        // close, so each side keeps that as a singularity.
        let mut side = |range: Self, replacements: &[Feature<T>]| {
            let mut features = SmallVec::<[Feature<T>; 40]>::from_slice(self.features);
            features.remove(index);
            features.extend_from_slice(replacements);
            sort(&mut features);
            Range { features: &features, ..range }.lay_out_narrow(tolerance, aim, keep)
        };
        let (rise, point) =
            (Feature::new(Kind::Rise, peak.at, peak.at.get().value()), |at| Feature::new(Kind::Peak, at, 0.0));
        let ceiling = Feature::new(Kind::Fall, peak.at, self.ceiling.at.above(peak.at));
        let above = side(Range { from: peak.at, ..*self }, &[rise, point(self.from)]);
        let below = side(Range { to: peak.at, ceiling, ..*self }, &[point(self.ceiling.at)]);
        error.max(above).max(below)
    }
}
