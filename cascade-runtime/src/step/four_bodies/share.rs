//! One family's share of the width, and its error.

use super::channel::Channel;
use super::grouping::{Group, Grouping};
use super::integrand::Integrand;
use super::lattice::{LAST_LEVEL, Lattice, SHIFTS};
use crate::job::Estimate;
use crate::kernel::VECTORS;
use crate::number::{Engine, LANES, Scalar};
use crate::step::Interference;

/// The reported error in standard deviations, when those come from the shifts of this many lattices. It is Student's t at
/// 99.5%, which leaves room for stopping on a lucky estimate.
pub(super) fn confidence(lattices: f64) -> f64 {
    2.8 + 8.4 / (lattices * (SHIFTS - 1) as f64)
}

pub(super) struct Share<T> {
    /// The families that differ from this one only by an exchange of identical particles.
    pub copies: f64,
    grouping: Grouping,
    pub group: Group<T>,
    channels: Vec<Channel<T>>,
    /// The azimuths at each point, once those are known.
    turns: Option<usize>,
    level: u32,
    /// For each shift, the weighted sums of the diagrams' squares and of the share.
    sums: [[T; 2]; SHIFTS],
    /// Of one copy.
    estimate: Estimate<T>,
}

impl<T: Scalar> Share<T> {
    /// Before any point a share is its diagrams' squares, and the error is a bound. A tiny one may stay so.
    pub fn new<E: Engine<Scalar = T>>(step: &Interference<'_, E>, group: Group<T>, grouping: Grouping) -> Self {
        let (zero, squares) = (T::constant(0.0), group.family.squares(step));
        let square = |live: usize| step.live[live].square.map_or(f64::INFINITY, |square| square.value.value());
        let crossed: f64 = group.crossed.iter().map(|(other, part)| part.value().powi(2) * square(*other)).sum();
        let own: f64 = group.family.members.iter().map(|member| square(*member)).sum();
        let bound = (step.live.len() * group.family.members.len()) as f64 * (own + 2.0 * (own * crossed).sqrt());
        let value = squares.map_or(zero, |squares| squares.value);
        Share {
            channels: Channel::covering(step, &group),
            copies: 1.0,
            grouping,
            group,
            turns: None,
            level: 0,
            sums: [[zero; 2]; SHIFTS],
            estimate: Estimate { value, error: bound.min(1e300) },
        }
    }

    pub fn estimate(&self) -> Estimate<T> {
        Estimate { value: self.estimate.value.scale(self.copies), error: self.estimate.error * self.copies }
    }

    /// What doubling the lattice gains for its cost; none at the largest.
    pub fn gain(&self) -> Option<f64> {
        (self.level < LAST_LEVEL).then(|| self.estimate().error / (0.5 * f64::from(self.level.max(5))).exp2())
    }

    /// Doubles the lattice, and returns the number of new momenta.
    pub fn refine<E: Engine<Scalar = T>>(
        &mut self,
        step: &mut Interference<'_, E>,
        integrand: &mut Integrand<E>,
        tolerance: f64,
    ) -> usize {
        let (engine, group) = (step.job.engine, &self.group);
        let turns =
            *self.turns.get_or_insert_with(|| integrand.turns_needed(step, &self.channels[0], group, tolerance));
        let (mut lattice, mut points, mut momenta) =
            (Lattice::after(self.level, group.family.members[0], self.grouping), Vec::with_capacity(VECTORS), 0);
        self.level = lattice.level;
        while engine.vectorize(
            #[inline(always)]
            || lattice.fill(engine, &mut points),
        ) {
            for channel in &self.channels {
                momenta += points.len() * LANES * turns;
                for (vector, [squares, shares]) in
                    integrand.terms(step, channel, group, &points, turns).iter().enumerate()
                {
                    for ((sums, square), share) in
                        self.sums[vector * LANES % SHIFTS..].iter_mut().zip(squares).zip(shares)
                    {
                        // A point can round onto the very edge of phase space, where it has no weight.
                        if square.value() > 0.0 && share.is_finite() {
                            *sums = [sums[0] + *square, sums[1] + *share];
                        }
                    }
                }
            }
        }
        self.estimate = self.mean(step);
        momenta
    }

    fn mean<E: Engine<Scalar = T>>(&self, step: &Interference<'_, E>) -> Estimate<T> {
        let scale = step.normalisation().scale((-f64::from(self.level)).exp2());
        let [sampled, share] = [0, 1].map(|k| {
            self.sums.iter().fold(T::constant(0.0), |sum, shift| sum + shift[k]).scale(1.0 / SHIFTS as f64) * scale
        });
        // The scatter of the share less a multiple of the square.
        let scatter = |multiple: f64| {
            let values = self.sums.map(|[square, share]| share.value() - multiple * square.value());
            let centre = values.iter().sum::<f64>() / SHIFTS as f64;
            let spread = values.iter().map(|value| value - centre).fold(0.0, f64::hypot);
            confidence(1.0) * scale.value() * spread / ((SHIFTS * (SHIFTS - 1)) as f64).sqrt()
        };
        let Some(square) = self.group.family.squares(step) else {
            return Estimate { value: share, error: scatter(0.0) };
        };
        if sampled.value() <= 0.0 {
            return Estimate { error: square.value.value(), ..square };
        }
        // Points that miss part of the known square may miss part of the share too, and then even its size is unsure.
        let (ratio, found) = (share / sampled, sampled.value() / square.value.value());
        let missed = (1.0 - found).powi(2).min(1.0);
        let doubt = square.value.value() * (missed * ratio.value().abs() + missed.powi(6));
        // Most of a collinear diagram's square can cancel against others. Elsewhere it has the shape of the share, and
        // the noise of the two cancels in their ratio.
        match self.group.family.collinear_lines(step).next() {
            Some(_) => Estimate { value: share, error: scatter(0.0) + doubt },
            None => Estimate {
                value: square.value * ratio,
                error: scatter(ratio.value()) / found + doubt + square.error * ratio.value().abs(),
            },
        }
    }
}
