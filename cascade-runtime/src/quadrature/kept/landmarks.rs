//! The ends and singularities of a range, as they lay when its panels were chosen.
//!
//! Kept panels are tied to these marks, and move with them. A panel's nodes show its error only if no singularity has
//! come among them unseen, so the marks must also keep their order and roughly their distances.

use smallvec::SmallVec;

use crate::number::{Arithmetic, Position, Scalar};
use crate::quadrature::{Feature, Kind, Range};

/// A distance or a size may change by this share. A cut lies at most half way from its own mark to the next, so below a
/// half it cannot reach that one.
const MAX_DRIFT: f64 = 1.0 / 3.0;
/// Marks that are closer than this share of their mass are one sum of masses, added up in two orders.
const COINCIDENT: f64 = 1e-28;

/// The marks are the lower limit, the upper limit, the ceiling, and from this number on the features.
const FIRST_FEATURE: usize = 3;

impl<T: Scalar> Range<'_, T> {
    fn marks(&self) -> std::ops::Range<usize> {
        0..FIRST_FEATURE + self.features.len()
    }

    /// The position of a mark.
    #[inline(always)]
    pub fn position(&self, mark: usize) -> Position<T> {
        match mark {
            0 => self.from,
            1 => self.to,
            _ => self.singularity(mark).at,
        }
    }

    /// The feature of a mark that is not a limit.
    #[inline(always)]
    pub(super) fn singularity(&self, mark: usize) -> &Feature<T> {
        self.features.get(mark.wrapping_sub(FIRST_FEATURE)).unwrap_or(&self.ceiling)
    }

    fn singular_marks(&self) -> std::ops::Range<usize> {
        FIRST_FEATURE - 1..self.marks().end
    }

    fn half_width(&self, mark: usize) -> f64 {
        self.singularity(mark).half_width()
    }

    /// The mark of the singularity that has exactly this position and size.
    pub(super) fn mark_of(&self, at: Position<T>, size: f64) -> Option<usize> {
        self.singular_marks().find(|&mark| self.position(mark).above(at) == 0.0 && self.singularity(mark).size == size)
    }

    /// The mark that `at` was copied from. Where an edge and a peak coincide, it is the edge.
    pub fn mark_at(&self, at: Position<T>) -> usize {
        let exact = self.marks().filter(|&mark| self.position(mark).above(at) == 0.0);
        exact
            .min_by(|a, b| self.half_width(*a).total_cmp(&self.half_width(*b)))
            .unwrap_or_else(|| self.nearest_mark(at))
    }

    /// The mark nearest to `at` in the complex plane.
    pub(super) fn nearest_mark(&self, at: Position<T>) -> usize {
        let squared_distance = |mark: &usize| self.position(*mark).above(at).powi(2) + self.half_width(*mark).powi(2);
        self.marks().min_by(|a, b| squared_distance(a).total_cmp(&squared_distance(b))).unwrap_or(0)
    }
}

/// A number, and the scale on which a change of it counts.
#[derive(Clone, Copy)]
struct Measure {
    value: f64,
    inverse_scale: f64,
}

impl Measure {
    fn new(value: f64, scale: f64) -> Self {
        Measure { value, inverse_scale: 1.0 / scale.clamp(f64::MIN_POSITIVE, f64::MAX) }
    }

    #[inline(always)]
    fn drift(self, now: f64) -> f64 {
        // Sizes may be infinite.
        if now == self.value { 0.0 } else { (now - self.value).abs() * self.inverse_scale }
    }
}

/// What a range looked like.
pub(crate) struct Landmarks {
    /// Of the ceiling and each feature: its kind, whether it is a Lorentzian, and its size.
    singularities: Vec<(Kind, bool, Measure)>,
    /// Two marks, and how far the second lies above the first.
    gaps: Vec<(usize, usize, Measure)>,
}

impl Landmarks {
    pub fn of<T: Scalar>(range: &Range<T>) -> Self {
        let singularities = range.singular_marks().map(|mark| range.singularity(mark));
        let singularities = singularities.map(|own| (own.kind, own.lorentzian, Measure::new(own.size, own.size)));
        Landmarks { singularities: singularities.collect(), gaps: gaps(range) }
    }

    /// The largest relative change of a distance or a size; none if `range` is no longer alike.
    #[inline(never)]
    pub fn drift<T: Scalar>(&self, range: &Range<T>) -> Option<f64> {
        if self.singularities.len() != range.singular_marks().len() {
            return None;
        }
        let mut alike = true;
        let mut drift = 0.0;
        for (now, (kind, lorentzian, size)) in
            [&range.ceiling].into_iter().chain(range.features).zip(&self.singularities)
        {
            alike &= now.kind == *kind && now.lorentzian == *lorentzian;
            drift = size.drift(now.size).at_least(drift);
        }
        for &(lower, upper, gap) in &self.gaps {
            drift = gap.drift(range.position(upper).above(range.position(lower))).at_least(drift);
        }
        (alike && drift <= MAX_DRIFT).then_some(drift)
    }
}

/// The gaps to watch. One with a sharper mark inside it is left out, since it follows from its two parts.
fn gaps<T: Scalar>(range: &Range<T>) -> Vec<(usize, usize, Measure)> {
    let mut sorted = SmallVec::<[usize; 16]>::new();
    for mark in range.marks() {
        sorted.insert(sorted.partition_point(|other| range.position(mark).above(range.position(*other)) >= 0.0), mark);
    }
    let mut gaps = Vec::with_capacity(2 * sorted.len());
    for (place, &lower) in sorted.iter().enumerate() {
        let mut sharpest_inside = f64::INFINITY;
        for &upper in &sorted[place + 1..] {
            let [below, above] = [lower, upper].map(|mark| range.half_width(mark));
            if sharpest_inside > below.min(above) {
                let gap = range.position(upper).above(range.position(lower));
                let noise = COINCIDENT * range.position(upper).get().value().abs();
                gaps.push((lower, upper, Measure::new(gap, gap.abs() + below + above + noise)));
            }
            sharpest_inside = sharpest_inside.min(above);
        }
    }
    gaps
}
