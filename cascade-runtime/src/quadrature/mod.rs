//! Deterministic, adaptive integration over one invariant mass.
//!
//! The singularities are known in advance, so the first layout is nearly always the last. Refinement is the safety net.

mod adaptive;
mod bundle;
mod envelope;
mod estimate;
mod function;
mod kept;
mod layout;
mod light_mass;
mod narrow;
mod panel;
pub(crate) mod rule;

pub(crate) use adaptive::{integrate, more_vectors};
pub(crate) use bundle::{Bundle, KeptRules, Orders, Pass, Rules};
pub(crate) use envelope::Envelope;
pub use function::{Resonance, integrate_over_mass};
pub(crate) use kept::{KeptIntegral, LEAST_LOSS, Landmarks, SHIFT_MARGIN};
pub(crate) use layout::{Feature, Kind, MASS_EFFECT, Range, sort};
pub(crate) use panel::Panel;

use crate::kernel::Column;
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

    /// Says that a panel which was evaluated is to be replaced, for an integrand that keeps sums of its own. Before a
    /// [`restart`](Self::restart) it may go unsaid.
    #[inline(always)]
    fn discard(&mut self, _panel: &Panel<E::Scalar>) {}

    /// Says that all evaluations so far were trials. They found `integral`, and the final panels will have `nodes` nodes.
    fn restart(&mut self, _integral: &Integral<E::Scalar>, _nodes: usize) {}
}

/// An integrand that switches the instruction set on for itself, and so can be called through a pointer.
pub(crate) struct Vectorized<'a, E, I>(pub E, pub &'a mut I);

impl<E: Engine, I: Integrand<E>> Integrand<E> for Vectorized<'_, E, I> {
    fn components(&self) -> Components {
        self.1.components()
    }

    fn evaluate(&mut self, panel: &Panel<E::Scalar>) -> (&[Column<E>], Errors) {
        let Vectorized(engine, integrand) = self;
        engine.vectorize(
            #[inline(always)]
            move || integrand.evaluate(panel),
        )
    }

    fn restart(&mut self, integral: &Integral<E::Scalar>, nodes: usize) {
        self.1.restart(integral, nodes);
    }
}

/// Slow integrands share one copy of the quadrature through this.
impl<E: Engine> Integrand<E> for &mut (dyn Integrand<E> + '_) {
    fn components(&self) -> Components {
        (**self).components()
    }

    fn evaluate(&mut self, panel: &Panel<E::Scalar>) -> (&[Column<E>], Errors) {
        (**self).evaluate(panel)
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
