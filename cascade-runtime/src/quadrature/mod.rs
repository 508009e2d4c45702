//! Deterministic, adaptive integration over one invariant mass.
//!
//! The singularities are known in advance, so the first layout is nearly always the last. Refinement is the safety net.

mod bundle;
mod estimate;
mod function;
mod layout;
mod light_mass;
mod narrow;
mod panel;
pub(crate) mod rule;

use smallvec::SmallVec;

pub(crate) use bundle::Bundle;
pub use function::{Resonance, integrate_over_mass};
pub(crate) use layout::{Feature, Kind, Range, sort};
pub(crate) use panel::Panel;

use crate::kernel::{Column, VECTORS};
use crate::number::{Engine, Scalar};
use crate::plan::{Components, MAX_COMPONENTS};

/// log₂ to within 0.01, from the bits of a positive number.
#[inline(always)]
fn rough_log2(x: f64) -> f64 {
    let bits = x.to_bits();
    let fraction = f64::from_bits(bits & ((1 << 52) - 1) | 1f64.to_bits()) - 1.0;
    f64::from((bits >> 52) as i32 - 1023) + fraction * (1.3466 - 0.3466 * fraction)
}

/// Out of line, because the compiler would otherwise take the roots before it knows that they are needed.
#[inline(never)]
pub(crate) fn geometric_mean(a: f64, b: f64) -> f64 {
    a.sqrt() * b.sqrt()
}

/// The natural digits of a relative error.
#[inline(always)]
fn digits_for(error: f64) -> f64 {
    -std::f64::consts::LN_2 * rough_log2(error)
}

/// The error estimates are calibrated for answers that have at least these digits.
pub(crate) const LOOSEST: f64 = 1e-3;

/// An error of this share of one that is inherited is not worth reducing. A larger share would compound in a deep chain.
pub(crate) const NEGLIGIBLE: f64 = 0.07;

/// Smaller integrals have lost digits to underflow, and are as good as zero.
pub(crate) const UNDERFLOW: f64 = 1e-280;

/// The absolute error of each component.
pub(crate) type Errors = [f64; MAX_COMPONENTS];

/// The integrals of a few functions.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Integral<T> {
    pub values: [T; MAX_COMPONENTS],
    pub errors: Errors,
}

impl<T: Scalar> Integral<T> {
    #[inline(always)]
    pub fn zero() -> Self {
        Integral { values: [T::constant(0.0); MAX_COMPONENTS], errors: [0.0; MAX_COMPONENTS] }
    }

    #[inline(always)]
    pub fn add(&mut self, other: &Self) {
        for k in 0..MAX_COMPONENTS {
            self.values[k] = self.values[k] + other.values[k];
            self.errors[k] += other.errors[k];
        }
    }

    #[inline(always)]
    pub fn times(self, factor: T) -> Self {
        Integral {
            values: self.values.map(|value| value * factor),
            errors: self.errors.map(|error| error * factor.value().abs()),
        }
    }

    /// The size against which the error of component `k` counts.
    #[inline(always)]
    pub fn scale(&self, k: usize, components: Components) -> f64 {
        let size = |k: usize| self.values[k].value().abs();
        if k < components.positive as usize { size(k) } else { geometric_mean(size(0), size(1)) }
    }

    /// The largest relative error among the components.
    pub fn relative_error(&self, components: Components) -> f64 {
        let relative = |k: usize| self.errors[k] / self.scale(k, components).max(UNDERFLOW);
        (0..components.count())
            .map(relative)
            .fold(0.0, |worst, next| if next > worst || next.is_nan() { next } else { worst })
    }
}

/// The accuracy asked of an integral.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Goal {
    /// The error allowed, relative to the integral plus `floor`.
    pub tolerance: f64,
    /// The size of what the integral will be added to.
    pub floor: f64,
    /// The relative error that the first attempt aims for.
    pub aim: f64,
}

impl Goal {
    pub fn relative(tolerance: f64) -> Self {
        Goal { tolerance, floor: 0.0, aim: tolerance }
    }
}

/// A function of one mass, evaluated a panel at a time.
pub(crate) trait Integrand<E: Engine> {
    fn components(&self) -> Components;

    /// The weighted values at the nodes, a column for each component, and the summed errors of those values.
    fn evaluate(&mut self, panel: &Panel<E::Scalar>) -> (&[Column<E>], Errors);

    /// Says that a panel which was evaluated is to be replaced, for an integrand that keeps sums of its own.
    #[inline(always)]
    fn discard(&mut self, _panel: &Panel<E::Scalar>) {}
}

struct Piece<T> {
    panel: Panel<T>,
    /// With the error of this panel's own rule, which refinement can reduce.
    sum: Integral<T>,
    /// The error of the values at the nodes, which it cannot.
    inherited: Errors,
}

/// The vectors of nodes to try when the error was `excess` times the one allowed.
#[inline(always)]
pub(crate) fn more_vectors(vectors: usize, excess: f64) -> usize {
    vectors + 1 + vectors / if excess > 30.0 { 2 } else { 5 }
}

/// Refinements before an integral gives up, which it does when rounding noise sets the error.
const MAX_REFINEMENTS: usize = 60;

#[inline(always)]
fn evaluate<E: Engine>(engine: E, piece: &mut Piece<E::Scalar>, integrand: &mut impl Integrand<E>) {
    let count = integrand.components().count();
    let (columns, inherited) = integrand.evaluate(&piece.panel);
    piece.inherited = inherited;
    for (k, column) in columns.iter().enumerate().take(count) {
        (piece.sum.values[k], piece.sum.errors[k]) = estimate::sum(engine, &piece.panel, column);
    }
}

/// The integrand's value at one mass.
pub(crate) fn sample<E: Engine>(panel: &Panel<E::Scalar>, integrand: &mut impl Integrand<E>) -> Integral<E::Scalar> {
    let (mut sum, count) = (Integral::zero(), integrand.components().count());
    let (columns, errors) = integrand.evaluate(panel);
    for (value, column) in sum.values.iter_mut().zip(columns).take(count) {
        *value = E::sum(column[0]);
    }
    Integral { errors, ..sum }
}

/// Integrates over `range`. The errors returned exceed the goal if it could not be met.
pub(crate) fn integrate<E: Engine>(
    engine: E,
    range: &Range<E::Scalar>,
    goal: Goal,
    integrand: &mut impl Integrand<E>,
) -> Integral<E::Scalar> {
    engine.vectorize(
        #[inline(always)]
        || {
            let components = integrand.components();
            let digits = digits_for(goal.aim);
            let fresh = |panel| Piece { panel, sum: Integral::zero(), inherited: [0.0; MAX_COMPONENTS] };
            let mut pieces = SmallVec::<[Piece<E::Scalar>; 48]>::new();
            let neglected = if range.has_narrow_peak(goal.tolerance) {
                let mut keep =
                    |panel: Panel<_>, aim| panel.settle(digits_for(aim), &mut |panel| pieces.push(fresh(panel)));
                range.lay_out_narrow(goal.tolerance, goal.aim, &mut keep)
            } else {
                range.lay_out(
                    goal.tolerance,
                    #[inline(always)]
                    |panel, weight| panel.settle(digits - digits_for(weight), &mut |panel| pieces.push(fresh(panel))),
                )
            };

            let mut pending = 0;
            let mut refinements = 0;
            loop {
                // From the top down: the panels of light thresholds come last, when it is known how little they matter.
                for piece in pieces[pending..].iter_mut().rev() {
                    evaluate(engine, piece, integrand);
                }
                let (mut total, mut inherited) = (Integral::zero(), Errors::default());
                for piece in &pieces {
                    total.add(&piece.sum);
                    inherited.iter_mut().zip(piece.inherited).for_each(|(sum, own)| *sum += own);
                }
                let allowed = |k: usize| {
                    let tolerance = (goal.tolerance - neglected).max(0.5 * goal.tolerance);
                    (tolerance * (total.scale(k, components) + goal.floor)).max(NEGLIGIBLE * inherited[k])
                };
                let failing = (0..components.count()).find(|&k| total.errors[k] > allowed(k).max(1e-16 * UNDERFLOW));
                let Some(k) = failing.filter(|_| refinements < MAX_REFINEMENTS) else {
                    for (k, inherited) in inherited.into_iter().enumerate().take(components.count()) {
                        total.errors[k] += inherited + neglected * total.scale(k, components);
                    }
                    return total;
                };

                refinements += 1;
                let error = |i: usize| pieces[i].sum.errors[k];
                let worst = (0..pieces.len()).fold(0, |worst, i| if error(i) > error(worst) { i } else { worst });
                let excess = total.errors[k] / allowed(k);
                let mut panel = pieces.swap_remove(worst).panel;
                integrand.discard(&panel);
                pending = pieces.len();
                panel.vectors = more_vectors(panel.vectors, excess);
                if panel.vectors > VECTORS && panel.divides() {
                    panel.halves(digits, |half| pieces.push(fresh(half)));
                } else {
                    panel.vectors = panel.vectors.min(VECTORS);
                    pieces.push(fresh(panel));
                }
            }
        },
    )
}
