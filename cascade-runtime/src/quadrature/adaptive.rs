//! Lays out the panels of an integral, and refines the worst until their sum meets the goal.

use smallvec::SmallVec;

use super::panel::{Outline, Panel};
use super::{Errors, Goal, Integral, Integrand, NEGLIGIBLE, Range, UNDERFLOW, digits_for, estimate};
use crate::kernel::VECTORS;
use crate::number::{Engine, Scalar};
use crate::plan::{Components, MAX_COMPONENTS};

/// Refinements before an integral gives up, which it does when rounding noise sets the error.
const MAX_REFINEMENTS: usize = 60;
/// One more vector and a fifth more nodes gain about this factor. A panel that misses by more gets half as many again.
const NEAR_MISS: f64 = 30.0;
/// Whatever the layout has neglected, the panels keep this share of the tolerance.
const PANEL_SHARE: f64 = 0.5;
/// An error this small is the rounding of an integral that has underflowed.
const LOST: f64 = 1e-16 * UNDERFLOW;

/// A panel and its sum.
pub(super) struct Piece<T> {
    pub panel: Panel<T>,
    /// With the error of this panel's own rule, which refinement can reduce.
    pub sum: Integral<T>,
    /// The error of the values at the nodes, which it cannot.
    inherited: Errors,
}

pub(super) type Pieces<T> = SmallVec<[Piece<T>; 48]>;

impl<T: Scalar> Piece<T> {
    #[inline(always)]
    pub fn new(panel: Panel<T>) -> Self {
        Piece { panel, sum: Integral::zero(), inherited: Errors::default() }
    }

    #[inline(always)]
    pub fn evaluate<E: Engine<Scalar = T>>(&mut self, engine: E, integrand: &mut (impl Integrand<E> + ?Sized)) {
        let count = integrand.components().count();
        let (columns, inherited) = integrand.evaluate(&self.panel);
        self.inherited = inherited;
        for (k, column) in columns.iter().enumerate().take(count) {
            (self.sum.values[k], self.sum.errors[k]) = estimate::sum(engine, &self.panel, column);
        }
    }
}

/// The sum of some pieces, with its three kinds of error apart.
pub(super) struct Total<T> {
    /// With the errors of the rules.
    pub sum: Integral<T>,
    inherited: Errors,
    /// The relative error from the singularities that the layout passed over.
    neglected: f64,
    components: Components,
}

impl<T: Scalar> Total<T> {
    #[inline(always)]
    pub fn of(pieces: &[Piece<T>], neglected: f64, components: Components) -> Self {
        let mut total = Total { sum: Integral::zero(), inherited: Errors::default(), neglected, components };
        for piece in pieces {
            total.sum.add(&piece.sum);
            total.inherited.iter_mut().zip(piece.inherited).for_each(|(sum, own)| *sum += own);
        }
        total
    }

    /// Evaluates a panel that will not be refined.
    #[inline(always)]
    pub fn add_panel<E: Engine<Scalar = T>>(&mut self, engine: E, panel: &Panel<T>, integrand: &mut dyn Integrand<E>) {
        let (columns, inherited) = integrand.evaluate(panel);
        for (k, column) in columns.iter().enumerate().take(self.components.count().min(MAX_COMPONENTS)) {
            let (value, error) = estimate::sum(engine, panel, column);
            self.sum.values[k] = self.sum.values[k] + value;
            self.sum.errors[k] += error;
            self.inherited[k] += inherited[k];
        }
    }

    /// The error that `goal` leaves to the rules, in component `k`.
    #[inline(always)]
    pub fn allowed(&self, k: usize, goal: Goal) -> f64 {
        let tolerance = (goal.tolerance - self.neglected).max(PANEL_SHARE * goal.tolerance);
        (tolerance * (self.sum.scale(k, self.components) + goal.floor)).max(NEGLIGIBLE * self.inherited[k])
    }

    /// The integral, with all its errors.
    #[inline(always)]
    pub fn integral(mut self) -> Integral<T> {
        for (k, inherited) in self.inherited.into_iter().enumerate().take(self.components.count()) {
            self.sum.errors[k] += inherited + self.neglected * self.sum.scale(k, self.components);
        }
        self.sum
    }
}

/// The vectors of nodes to try when the error was `excess` times the one allowed.
#[inline(always)]
pub(crate) fn more_vectors(vectors: usize, excess: f64) -> usize {
    vectors + 1 + vectors / if excess > NEAR_MISS { 2 } else { 5 }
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
            let mut pieces = Pieces::new();
            let neglected = outlines(
                range,
                goal,
                #[inline(always)]
                |outline, digits| Panel::new(outline).settle(digits, &mut |panel| pieces.push(Piece::new(panel))),
            );
            refine(engine, &mut pieces, neglected, goal, integrand).integral()
        },
    )
}

/// Hands over the outlines of `range`, each with the digits that it should aim for. Returns a bound on the relative error
/// from what was neglected.
#[inline(always)]
pub(super) fn outlines<T: Scalar>(range: &Range<T>, goal: Goal, mut keep: impl FnMut(Outline<T>, f64)) -> f64 {
    if range.has_narrow_peak(goal.tolerance) {
        return range.lay_out_narrow(goal.tolerance, goal.aim, &mut |outline, aim| keep(outline, digits_for(aim)));
    }
    let digits = digits_for(goal.aim);
    range.lay_out(
        goal.tolerance,
        #[inline(always)]
        |outline, weight| keep(outline, digits - digits_for(weight)),
    )
}

/// Evaluates new `pieces`, and replaces the worst until their sum meets `goal` or stops improving.
#[inline(always)]
pub(super) fn refine<E: Engine>(
    engine: E,
    pieces: &mut Pieces<E::Scalar>,
    neglected: f64,
    goal: Goal,
    integrand: &mut (impl Integrand<E> + ?Sized),
) -> Total<E::Scalar> {
    let components = integrand.components();
    let mut pending = 0;
    let mut refinements = 0;
    loop {
        // From the top down: the panels of light thresholds come last, when it is known how little they matter.
        for piece in pieces[pending..].iter_mut().rev() {
            piece.evaluate(engine, integrand);
        }
        let total = Total::of(pieces, neglected, components);
        let failing = (0..components.count()).find(|&k| total.sum.errors[k] > total.allowed(k, goal).max(LOST));
        let Some(k) = failing.filter(|_| refinements < MAX_REFINEMENTS) else { return total };

        refinements += 1;
        let error = |i: usize| pieces[i].sum.errors[k];
        let worst = (0..pieces.len()).fold(0, |worst, i| if error(i) > error(worst) { i } else { worst });
        let mut panel = pieces.swap_remove(worst).panel;
        integrand.discard(&panel);
        pending = pieces.len();
        panel.vectors = more_vectors(panel.vectors, total.sum.errors[k] / total.allowed(k, goal));
        if panel.vectors > VECTORS && panel.divides() {
            panel.halves(digits_for(goal.aim), |half| pieces.push(Piece::new(half)));
        } else {
            panel.vectors = panel.vectors.min(VECTORS);
            pieces.push(Piece::new(panel));
        }
    }
}
