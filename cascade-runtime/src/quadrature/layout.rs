//! Cuts a range into panels, so that each has at most one peak and one square-root end.

use super::geometric_mean;
use super::panel::{Outline, Variable};
use crate::number::{Position, Scalar};

/// How an integrand is singular.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// A pole or branch point off the real axis.
    Peak,
    /// A threshold: a power of the square root to its right.
    Rise,
    /// An end point: a power of the square root to its left.
    Fall,
}

/// A known singularity of an integrand.
#[derive(Clone, Copy, Debug)]
pub struct Feature<T> {
    /// Where it is.
    pub at: Position<T>,
    /// For a peak, its distance from the real axis. For an edge, the mass that causes it: as that goes to zero the edge
    /// becomes a regular point.
    pub size: f64,
    /// What it is.
    pub kind: Kind,
    /// The integrations that have smoothed it since it arose.
    pub age: u8,
    /// Whether it is a pair of simple poles, and no branch point.
    pub lorentzian: bool,
}

impl<T: Scalar> Feature<T> {
    /// A singularity where it arises.
    #[inline(always)]
    pub fn new(kind: Kind, at: Position<T>, size: f64) -> Self {
        Feature { at, size, kind, age: 0, lorentzian: false }
    }

    /// The pole of a propagator.
    #[inline(always)]
    pub fn pole(mass: T, width: f64) -> Self {
        let size = if width <= 4.0 * mass.value() { 0.5 * width } else { geometric_mean(mass.value(), width) };
        Feature { lorentzian: true, ..Feature::new(Kind::Peak, Position::at(mass), size) }
    }

    /// The distance from the real axis.
    #[inline(always)]
    pub fn half_width(&self) -> f64 {
        if self.kind == Kind::Peak { self.size } else { 0.0 }
    }

    /// The feature that the integral up to `total` − m has in the variable m.
    pub fn mirrored(&self, total: Position<T>) -> Self {
        let kind = match self.kind {
            Kind::Peak => Kind::Peak,
            Kind::Rise => Kind::Fall,
            Kind::Fall => Kind::Rise,
        };
        Feature { at: total.minus(self.at), kind, age: self.age.saturating_add(1), lorentzian: false, ..*self }
    }

    /// The distance of a peak from `point` in the complex plane.
    #[inline(always)]
    pub fn distance(&self, point: Position<T>) -> f64 {
        let along = self.at.above(point);
        (along * along + self.size * self.size).sqrt()
    }
}

/// Sorts features by position.
pub fn sort<T: Scalar>(features: &mut [Feature<T>]) {
    // An insertion sort: the lists are short and nearly sorted, and it needs no total order.
    for end in 1..features.len() {
        for i in (0..end).rev() {
            if features[i].at.above(features[i + 1].at) <= 0.0 {
                break;
            }
            features.swap(i, i + 1);
        }
    }
}

/// A range of masses and the singularities in and around it.
#[derive(Clone, Copy)]
pub struct Range<'a, T> {
    /// The lower limit.
    pub from: Position<T>,
    /// The upper limit.
    pub to: Position<T>,
    /// Sorted by position.
    pub features: &'a [Feature<T>],
    /// The end of phase space, at or above `to`. It is apart from the others because it moves with every outer node.
    pub ceiling: Feature<T>,
}

/// An edge farther from a panel than this share of its length is no obstacle to a Gauss rule.
const NEAR_EDGE: f64 = 0.15;
/// A light threshold is slight enough to come as close as this many of its own sizes.
const NEAR_THRESHOLD: f64 = 10.0;
/// Nor is a peak farther than this share.
const NEAR_PEAK: f64 = 0.6;
/// A light mass changes an integral by at most this many times its square over the square of the integral's extent. The
/// factor covers the logarithm.
pub const MASS_EFFECT: f64 = 10.0;
/// The share of the tolerance that may go to singularities which get no panel.
pub(super) const NEGLECTED_SHARE: f64 = 0.1;
/// No stretch is guessed to hold less of the integral than this, so that its rule keeps a few digits.
const LEAST_WEIGHT: f64 = 1e-3;

impl<T: Scalar> Range<'_, T> {
    /// A bound on the relative error of treating `edge` as a regular point.
    #[inline(always)]
    fn effect(&self, edge: &Feature<T>, allowed: f64) -> f64 {
        let over = |length: f64| MASS_EFFECT * (edge.size / length).powi(2);
        let length = self.to.above(self.from);
        if MASS_EFFECT * edge.size * edge.size > allowed * length * length {
            return f64::INFINITY;
        }
        let peaks = self.features.iter().filter(|feature| feature.kind == Kind::Peak);
        over(peaks.fold(length, |nearest, peak| nearest.min(peak.distance(edge.at))))
    }

    /// Hands over the outlines, each with a guess at the most of the integral that it holds. Returns a bound on the relative
    /// error from the edges that were too slight to matter.
    #[inline(always)]
    pub(super) fn lay_out(&self, tolerance: f64, mut keep: impl FnMut(Outline<T>, f64)) -> f64 {
        let allowed = NEGLECTED_SHARE * tolerance;
        let mut neglected = 0.0f64;
        let mut matters = |edge: &Feature<T>| {
            edge.kind != Kind::Peak && edge.size > 0.0 && {
                let effect = self.effect(edge, allowed);
                neglected = neglected.max(if effect <= allowed { effect } else { 0.0 });
                effect > allowed
            }
        };
        let ceiling = matters(&self.ceiling).then_some(&self.ceiling);
        let mut from = self.from;
        loop {
            let (mut to, mut below, mut above) = (self.to, None, ceiling);
            for edge in self.features.iter().filter(|edge| matters(edge)) {
                if edge.at.above(from) <= 0.0 {
                    below = if edge.kind == Kind::Rise { Some(edge) } else { below };
                    continue;
                }
                to = to.min(edge.at);
                if edge.kind == Kind::Fall && above.is_none_or(|nearest| nearest.at.above(edge.at) > 0.0) {
                    above = Some(edge);
                }
            }
            self.between_edges(from, to, below, above, &mut keep);
            if self.to.above(to) > 0.0 {
                from = to;
            } else {
                return neglected;
            }
        }
    }

    #[inline(always)]
    fn between_edges(
        &self,
        from: Position<T>,
        to: Position<T>,
        below: Option<&Feature<T>>,
        above: Option<&Feature<T>>,
        keep: &mut impl FnMut(Outline<T>, f64),
    ) {
        let length = to.above(from);
        let mut first = below
            .filter(|edge| from.above(edge.at) < (NEAR_EDGE * length).min(NEAR_THRESHOLD * edge.size))
            .map(|edge| Variable::RootAbove(edge.at, edge.size));
        let last = above
            .filter(|edge| edge.at.above(to) < NEAR_EDGE * length)
            .map(|edge| Variable::RootBelow(edge.at, edge.size));

        // Each peak is seen from the nearest point of the range. Of two that overlap, the narrower one's map serves both.
        let mut start = from;
        let mut current: Option<(&Feature<T>, Position<T>, f64)> = None;
        for peak in self.features.iter().filter(|feature| feature.kind == Kind::Peak) {
            let foot = peak.at.max(from).min(to);
            let reach = peak.distance(foot);
            if reach > NEAR_PEAK * length || reach == 0.0 {
                continue;
            }
            if let Some((earlier, earlier_foot, earlier_reach)) = current {
                if foot.above(earlier_foot) > reach.max(earlier_reach) {
                    let cut = earlier_foot.shifted(foot.since(earlier_foot).scale(0.5));
                    keep(
                        Outline::interval(
                            start,
                            cut,
                            first.take().unwrap_or(Variable::Mass),
                            Some((earlier.at, earlier.size)),
                        ),
                        1.0,
                    );
                    start = cut;
                } else if earlier_reach <= reach {
                    continue;
                }
            }
            current = Some((peak, foot, reach));
        }

        let peak = current.map(|(peak, ..)| (peak.at, peak.size));
        // Below a threshold, a short stretch without a peak holds little.
        let weight = if peak.is_none() && self.to.above(to) > 0.0 {
            (length / self.to.above(self.from)).max(LEAST_WEIGHT)
        } else {
            1.0
        };
        if let (Some(first), Some(_)) = (first, last) {
            // Two square-root ends need two panels. The cut stays clear of the peak.
            let foot = current.map_or(from, |(_, foot, _)| foot);
            let far_end = if foot.above(from) > 0.5 * length { from } else { to };
            let cut = foot.shifted(far_end.since(foot).scale(0.5));
            keep(Outline::interval(start, cut, first, peak), weight);
            start = cut;
        }
        keep(Outline::interval(start, to, last.or(first).unwrap_or(Variable::Mass), peak), weight);
    }
}
