//! The partial widths that a process gives its resonances, to hold against their totals.

use super::integrands::workspace;
use super::{Setting, Solver, with_solver};
use crate::Error;
use crate::job::Job;
use crate::number::{Engine, Scalar};
use crate::quadrature::Goal;

/// Enough to tell a partial width from a total that is too small.
const TOLERANCE: f64 = 1e-3;

/// Each line that reaches its pole, with the width of its channels there.
pub(crate) fn partial_widths<E: Engine>(job: &Job<'_, E>) -> Result<Vec<(usize, f64)>, Error> {
    with_solver(job, Setting::cold(TOLERANCE), false, |solver| {
        let below_parent = job.plan.lines.len().saturating_sub(1);
        solver.share = TOLERANCE;
        solver.work_upwards(below_parent)?;
        Ok((0..below_parent).filter_map(|line| Some((line, solver.partial_width(line)?))).collect())
    })
}

impl<E: Engine> Solver<'_, E> {
    fn partial_width(&self, index: usize) -> Option<f64> {
        let line = &self.job.plan.lines[index];
        let pole = self.pole(index);
        let mass = pole.get().value();
        if line.is_parent || self.lines[index].top?.above(pole) < 0.0 || mass == 0.0 {
            return None;
        }
        if !line.off_shell {
            return Some(self.lines[index].ratio.value() * self.constant(line.width).value());
        }
        let forms = self.integrate_line(index, pole, Goal::relative(TOLERANCE), &mut workspace(self.job.engine));
        let on_pole = line.on_pole;
        // The sign of a fermion's mass picks one of two densities, and the plan has only its size.
        let form = forms.values[..on_pole.candidates.into()].iter().map(|form| form.value()).reduce(f64::min)?;
        Some(on_pole.factor * mass.powi(on_pole.power.into()) * form)
    }
}
