//! The width of a tree of decays.
//!
//! [`survey`] finds what is open and where it is singular. The lines are then worked through from the leaves up: an
//! on-shell one becomes a branching ratio, a deep off-shell one a [`table`], and the parent the result.

mod integrands;
mod outer;
mod singularities;
mod steps;
mod survey;
mod table;

use std::cell::Cell;

use smallvec::SmallVec;

use crate::Error;
use crate::kernel::Call;
use crate::number::{Arithmetic, Engine, Position, Scalar};
use crate::options::DEFAULT_TOLERANCE;
use crate::plan::{BranchKind, Plan, Run};
use crate::quadrature::{Feature, Goal};
use table::Table;

/// A process at one parameter point.
pub(crate) struct Job<'a, E: Engine> {
    pub engine: E,
    pub plan: &'a Plan,
    pub constants: &'a [E::Scalar],
    pub kernels: &'a dyn Fn(usize, Call<'_, E>),
}

/// A number and its absolute error.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Estimate<T> {
    pub value: T,
    pub error: f64,
}

/// What is known of a line at this parameter point.
#[derive(Clone, Copy)]
struct LineState<T> {
    /// The lowest mass that it takes, within its limit; none if it takes none.
    floor: Option<Position<T>>,
    /// The highest mass that it takes; none if no open channel produces it.
    top: Option<Position<T>>,
    /// The approximations in it and below it, which share the tolerance.
    stages: u32,
    /// Whether it is needed at so many masses that a table pays.
    busy: bool,
    /// Whether all its channels have on-shell daughters only.
    leaf: bool,
    table: Option<usize>,
    features: Run,
    /// For an on-shell line, its branching ratio; for a squared diagram, its width.
    ratio: T,
    /// The relative error of its form factors or its branching ratio.
    error: f64,
}

/// What is known of a channel at this parameter point.
#[derive(Clone, Copy)]
struct BranchState<T> {
    /// None if a coupling in it or below it is zero.
    threshold: Option<Position<T>>,
    /// The symmetry factor times the branching ratios of its on-shell daughters.
    factor: T,
}

/// The state of one evaluation. Small processes keep all of it on the stack.
pub(crate) struct Solver<'a, E: Engine> {
    job: &'a Job<'a, E>,
    lines: SmallVec<[LineState<E::Scalar>; 16]>,
    branches: SmallVec<[BranchState<E::Scalar>; 48]>,
    features: SmallVec<[Feature<E::Scalar>; 48]>,
    tables: Vec<Table<E::Scalar>>,
    /// The relative error allowed to each stage.
    share: f64,
    /// The relative error allowed to the result.
    tolerance: f64,
    /// The worst relative error among form factors that were integrated on demand.
    nested_error: Cell<f64>,
}

/// The estimates hold for most integrands. Widened by this much, within the tolerance, they hold for nearly all.
const MARGIN: f64 = 10.0;

/// Asking a stage for less only makes it chase rounding noise.
const FINEST_SHARE: f64 = 2e-14;

/// The width, with an error above the tolerance if that could not be reached.
pub(crate) fn solve<E: Engine>(job: &Job<'_, E>, tolerance: f64) -> Result<Estimate<E::Scalar>, Error> {
    // The error estimates are calibrated for answers that already have a few digits.
    let mut aim = tolerance.min(1e-3);
    let mut width = attempt(job, aim, tolerance)?;
    let room = |width: &Estimate<E::Scalar>| 0.95 * tolerance * width.value.value().abs();
    // Parts that cancel each other need more digits than their sum. A lattice sees to that itself.
    for _ in 0..if job.plan.default_tolerance() == DEFAULT_TOLERANCE { 4 } else { 0 } {
        if width.error <= room(&width) || width.error.is_nan() || aim < FINEST_SHARE {
            break;
        }
        aim *= (0.3 * room(&width) / width.error).max(1e-4);
        let finer = attempt(job, aim, tolerance)?;
        width = if finer.error < width.error { finer } else { break };
    }
    Ok(Estimate { error: width.error.max((MARGIN * width.error).min(room(&width))), ..width })
}

fn attempt<E: Engine>(job: &Job<'_, E>, aim: f64, tolerance: f64) -> Result<Estimate<E::Scalar>, Error> {
    let mut solver = Solver {
        job,
        lines: SmallVec::new(),
        branches: SmallVec::new(),
        features: SmallVec::new(),
        tables: Vec::new(),
        share: 0.0,
        tolerance,
        nested_error: Cell::new(0.0),
    };
    solver.survey()?;
    let stages = solver.lines.last().map_or(1, |parent| parent.stages.max(1));
    // Beside a lattice the other integrals are free, and its squares must outlast the interference's cancellations.
    let portion = if job.plan.diagrams.is_empty() || solver.lattices() == 0 { 0.94 } else { 1e-3 };
    solver.share = (portion * aim / f64::from(stages)).max(FINEST_SHARE);
    solver.climb()
}

impl<E: Engine> Solver<'_, E> {
    fn constant(&self, index: usize) -> E::Scalar {
        self.job.constants[index]
    }

    /// The channels of a line that are open at `mass`, with their thresholds.
    fn open(&self, line: usize, mass: Position<E::Scalar>) -> impl Iterator<Item = (usize, Position<E::Scalar>)> {
        let branches = self.job.plan.lines[line].branches.range();
        branches.filter_map(move |branch| {
            Some((branch, self.branches[branch].threshold.filter(|at| mass.above(*at) > 0.0)?))
        })
    }

    fn climb(&mut self) -> Result<Estimate<E::Scalar>, Error> {
        let plan = self.job.plan;
        let mut width = Estimate { value: E::Scalar::constant(0.0), error: 0.0 };
        for (index, line) in plan.lines.iter().enumerate() {
            let Some(top) = self.lines[index].top else { continue };
            self.weigh_branches(index);
            if line.off_shell {
                self.find_features(index, top);
                if self.lines[index].busy && !self.lines[index].leaf {
                    let table = Table::build(self, index, top);
                    self.lines[index].error += table.error;
                    self.lines[index].table = Some(self.tables.len());
                    self.tables.push(table);
                }
                if !self.lines[index].leaf {
                    self.check_collinear(index)?;
                }
                continue;
            }
            let partial = self.on_shell_width(index, top);
            if index + 1 == plan.lines.len() {
                width = partial;
            } else {
                self.lines[index].ratio =
                    if line.is_parent { partial.value } else { partial.value / self.constant(line.width) };
                self.lines[index].error = partial.error / partial.value.value().abs().max(f64::MIN_POSITIVE);
            }
        }
        Ok(width)
    }

    /// Multiplies each channel by its daughters' branching ratios, and lets the line inherit their errors.
    fn weigh_branches(&mut self, line: usize) {
        let plan = self.job.plan;
        for index in plan.lines[line].branches.range() {
            let mut error = 0.0;
            for daughter in plan.daughters_of(&plan.branches[index]).iter().filter_map(|daughter| daughter.twin) {
                error += self.lines[daughter].error;
                if !plan.lines[daughter].off_shell {
                    self.branches[index].factor = self.branches[index].factor * self.lines[daughter].ratio;
                }
            }
            self.lines[line].error = self.lines[line].error.max(error);
        }
    }

    fn on_shell_width(&self, line: usize, mass: Position<E::Scalar>) -> Estimate<E::Scalar> {
        let mut width = Estimate { value: E::Scalar::constant(0.0), error: 0.0 };
        for (branch, _) in self.open(line, mass) {
            let part = match &self.job.plan.branches[branch].kind {
                BranchKind::Step(step) => self.step(step, &self.job.plan.branches[branch], mass.get()),
                BranchKind::Vertex(vertex) => {
                    let integral = self.vertex(line, branch, *vertex, mass, Goal::relative(self.share));
                    Estimate { value: integral.values[0], error: integral.errors[0] }
                }
            };
            width.value = part.value.mul_add(self.branches[branch].factor, width.value);
            width.error += part.error * self.branches[branch].factor.value().abs();
        }
        width.error += (self.lines[line].error + self.nested_error.take()) * width.value.value().abs();
        width
    }
}
