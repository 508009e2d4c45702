//! A step with off-shell legs, once their masses are chosen.
//!
//! Its kernels turn a daughter's densities into wave functions, so the step stays one sum of squares. A density
//! of the parent is that sum for one state of the parent, and an interference follows from a mixed state.

use super::general::Nest;
use super::singularities::{Features, shifted_by};
use crate::job::Estimate;
use crate::kernel::leg;
use crate::number::{Arithmetic, Complex, Engine, Position, Scalar};
use crate::plan::{BranchKind, MAX_KINDS, Step};
use crate::quadrature::{Feature, Goal, Integral};
use crate::step::{self, Legs, Live};

/// A conserved current leaves only rounding in a density. This share of the line's first kind is added to the
/// others, which keeps them smooth. It is far above the square of that rounding, and far below any tolerance.
const PEDESTAL: f64 = 1e-18;
/// The size of the second state in a mixture, beside the first. At 1, the two could cancel.
const ADMIXTURE: f64 = 0.5;

impl<E: Engine> Nest<'_, E> {
    /// The densities of the parent, or its width if it is on shell.
    pub(super) fn step_forms(&mut self, goal: Goal) -> Integral<E::Scalar> {
        let mut forms = Integral::zero();
        let BranchKind::Step(step) = &self.branch.kind else { return forms };
        if self.known.iter().flatten().copied().fold(self.mass, Position::minus).get().value() <= 0.0 {
            return forms;
        }
        let line = &self.solver.job.plan.lines[self.line];
        let mut store = |k: usize, Estimate { value, error }| (forms.values[k], forms.errors[k]) = (value, error);
        if !line.off_shell {
            store(0, self.sum_of_squares(step, goal));
            return forms;
        }
        let squares = self.squares(step, line.components.positive.into(), goal);
        squares.iter().enumerate().for_each(|(k, square)| store(k, *square));
        for part in 0..usize::from(line.components.signed) {
            store(squares.len() + part, self.interference(step, [squares[0], squares[1]], part, goal));
        }
        forms
    }

    /// The first `count` densities, which are positive.
    fn squares(&mut self, step: &Step, count: usize, goal: Goal) -> Vec<Estimate<E::Scalar>> {
        let one = Complex::new(E::Scalar::constant(1.0), E::Scalar::constant(0.0));
        let leading = self.in_state(step, &[(0, one)], goal);
        let pedestal = leading.value.scale(PEDESTAL);
        let square = |kind: &u8| match kind {
            0 => leading,
            _ => {
                let own = self.in_state(step, &[(*kind, one)], Goal { floor: pedestal.value(), ..goal });
                Estimate { value: own.value + pedestal, ..own }
            }
        };
        step.kinds[..count].iter().map(square).collect()
    }

    /// The real `part` of the interference between the first two kinds, or with 1 the imaginary one.
    fn interference(
        &mut self,
        step: &Step,
        squares: [Estimate<E::Scalar>; 2],
        part: usize,
        goal: Goal,
    ) -> Estimate<E::Scalar> {
        let zero = E::Scalar::constant(0.0);
        if !squares.iter().all(|square| square.value.value() > 0.0) {
            return Estimate { value: zero, error: 0.0 };
        }
        let [first, second] = squares.map(|square| square.value.sqrt());
        let admixture = second.recip().scale(ADMIXTURE);
        let turned = if part == 0 { Complex::new(admixture, zero) } else { Complex::new(zero, admixture) };
        let state = [(step.kinds[0], Complex::new(first.recip(), zero)), (step.kinds[1], turned)];
        let mixed = self.in_state(step, &state, Goal { floor: 0.0, ..goal });

        let unit = (first * second).scale(0.5 / ADMIXTURE);
        let [first_error, second_error] = squares.map(|square| square.error / square.value.value());
        let error = mixed.error + first_error + ADMIXTURE * ADMIXTURE * second_error;
        Estimate { value: mixed.value.offset(-1.0 - ADMIXTURE * ADMIXTURE) * unit, error: error * unit.value() }
    }

    /// The sum for a parent that has these shares of some kinds.
    fn in_state(&mut self, step: &Step, shares: &[(u8, Complex<E::Scalar>)], goal: Goal) -> Estimate<E::Scalar> {
        let engine = self.solver.job.engine;
        self.fixed[leg::share(0)..leg::share(MAX_KINDS)].fill(engine.literal(0.0));
        for (kind, share) in shares {
            let place = leg::share(usize::from(*kind));
            (self.fixed[place], self.fixed[place + 1]) = (engine.splat(share.re), engine.splat(share.im));
        }
        self.sum_of_squares(step, goal)
    }

    fn sum_of_squares(&self, step: &Step, goal: Goal) -> Estimate<E::Scalar> {
        let live: Vec<_> = self.solver.live_diagrams(step).map(|(index, _)| Live { index, square: None }).collect();
        let masses: Vec<_> = self.known.iter().flatten().copied().collect();
        let legs = Legs { parent: self.mass, daughters: self.daughters(), masses: &masses, fixed: &self.fixed };
        step::width(self.solver.job, step, legs, &live, goal)
    }

    /// Adds the masses of the daughter at `place` beyond which a line of the step cannot be on shell.
    pub(super) fn add_step_features(&self, step: &Step, place: usize, features: &mut Features<E::Scalar>) {
        let solver = self.solver;
        let all = (1 << self.known.len()) - 1;
        let own = 1 << place;
        for (bits, pole) in solver.step_poles(step) {
            // Either the daughter is among the line's products, or it is made beside the line.
            let (others, total, peak) = match bits & own {
                0 => (all ^ bits ^ own, self.mass, pole),
                _ => (bits ^ own, pole.at, Feature { at: Position::at(Scalar::constant(0.0)), ..pole }),
            };
            let sums = shifted_by(&solver.sums(self.daughters(), others, &self.known), &peak);
            features.extend(sums.iter().map(|sum| sum.mirrored(total)));
        }
    }
}
