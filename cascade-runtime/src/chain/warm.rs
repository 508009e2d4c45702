//! A width from the nodes of the one before, for as long as they meet the tolerance.

use super::effort::{Effort, largest_reported, with_margin};
use super::record::Record;
use super::{Setting, attempt, has_lattice, solve};
use crate::Error;
use crate::job::{Estimate, Job};
use crate::number::{Engine, Scalar};
use crate::quadrature::LOOSEST;

/// New nodes must meet this share of the tolerance. The rest lets their error grow as the parameters move.
const HEADROOM: f64 = 0.7;

/// What one plan keeps between evaluations.
#[derive(Default)]
pub(crate) struct Nodes {
    kept: Option<(Record, Effort)>,
    /// Whether a gradient has told apart two lines that have equal values. Widths then keep them apart too, so that both
    /// can use the same nodes.
    lines_apart: bool,
}

impl Nodes {
    /// The width, with an error above the tolerance if that could not be reached.
    pub fn solve<E: Engine>(&mut self, job: &Job<'_, E>, tolerance: f64) -> Result<Estimate<E::Scalar>, Error> {
        // Lattices keep nothing, and beside them the other integrals are free.
        if has_lattice(job.plan) {
            return solve(job, tolerance);
        }
        if E::HAS_SLOPES && !self.lines_apart && slopes_part_equal_lines(job) {
            *self = Nodes { kept: None, lines_apart: true };
        }
        match self.repeat(job, tolerance) {
            Some(width) => Ok(with_margin(width, tolerance)),
            None => self.choose(job, tolerance),
        }
    }

    /// The width from the kept nodes, if they meet the tolerance.
    fn repeat<E: Engine>(&mut self, job: &Job<'_, E>, tolerance: f64) -> Option<Estimate<E::Scalar>> {
        let (record, effort) = self.kept.as_mut()?;
        record.rewind();
        let setting = Setting { tolerance, record: Some(record), lines_apart: self.lines_apart };
        // A failure may come from stale nodes. If not, it comes again when new ones are chosen.
        let width = attempt(job, setting, &mut { *effort }).ok()?;
        (!record.is_stale() && meets(&width, tolerance.min(LOOSEST))).then_some(width)
    }

    /// The width from new nodes. They are kept if they have room to spare.
    #[cold]
    fn choose<E: Engine>(&mut self, job: &Job<'_, E>, tolerance: f64) -> Result<Estimate<E::Scalar>, Error> {
        self.kept = None;
        let checked = tolerance.min(LOOSEST);
        // Rules come in steps, so together they nearly always stay well inside their aim.
        let mut next = Some(Effort::first(job.plan, checked));
        while let Some(mut effort) = next {
            let record = Record::default();
            let setting = Setting { tolerance, record: Some(&record), lines_apart: self.lines_apart };
            let width = attempt(job, setting, &mut effort)?;
            if record.is_stale() || width.error.is_nan() {
                break;
            } else if meets(&width, HEADROOM * checked) {
                self.kept = Some((record, effort));
                return Ok(with_margin(width, tolerance));
            }
            next = effort.harder(&width, checked);
        }
        solve(job, tolerance)
    }
}

fn meets<T: Scalar>(width: &Estimate<T>, tolerance: f64) -> bool {
    width.value.is_finite() && width.error <= largest_reported(width, tolerance)
}

/// Whether two lines are equal at this parameter point, and their derivatives are not.
fn slopes_part_equal_lines<E: Engine>(job: &Job<'_, E>) -> bool {
    job.plan.lines.iter().filter_map(|line| line.alike).any(|(_, run)| {
        let mut differences = job.plan.differences[run.range()].iter().map(|index| job.constants[*index]);
        differences.clone().all(|difference| difference.value() == 0.0) && !differences.all(Scalar::vanishes)
    })
}
