//! The width of a tree of decays.
//!
//! [`survey`] finds what is open and where it is singular. The lines are then worked through from the leaves up: an
//! on-shell one becomes a branching ratio, a deep off-shell one a [`interpolant`], and the parent the result.

mod integrands;
mod interpolant;
mod outer;
mod resonances;
mod singularities;
mod steps;
mod survey;

use smallvec::SmallVec;

use crate::Error;
use crate::job::{Estimate, Job};
use crate::number::{Arithmetic, Engine, Position, Scalar};
use crate::options::DEFAULT_TOLERANCE;
use crate::plan::{BranchKind, Limit, Run};
use crate::quadrature::{Feature, Goal, LOOSEST};
use interpolant::Interpolant;
pub(crate) use resonances::partial_widths;

/// What is known of a line at this parameter point.
#[derive(Clone, Copy)]
struct LineState<T> {
    /// The lowest mass that it takes, within its limit; none if it takes none.
    floor: Option<Position<T>>,
    /// The highest mass that it takes; none if no open channel produces it.
    top: Option<Position<T>>,
    /// The approximations in it and below it, which share the tolerance.
    stages: u32,
    /// Whether it is needed at so many masses that an interpolant pays.
    needed_often: bool,
    /// Whether all its channels have on-shell daughters only.
    leaf: bool,
    /// Whether none of those decays either.
    last: bool,
    interpolant: Option<usize>,
    features: Run,
    /// For an on-shell line, its branching ratio; for a squared diagram, its width.
    ratio: T,
    /// The relative error of its branching ratio, or the one that branching ratios below it cause.
    error: f64,
}

impl<T: Scalar> LineState<T> {
    fn closed() -> Self {
        let (features, ratio) = (Run::default(), T::constant(0.0));
        LineState {
            floor: None,
            top: None,
            stages: 0,
            needed_often: false,
            leaf: true,
            last: true,
            interpolant: None,
            features,
            ratio,
            error: 0.0,
        }
    }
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
    lines: &'a mut [LineState<E::Scalar>],
    branches: &'a mut [BranchState<E::Scalar>],
    features: &'a mut SmallVec<[Feature<E::Scalar>; 48]>,
    interpolants: Vec<Interpolant<E::Scalar>>,
    /// The relative error allowed to each stage.
    share: f64,
    /// The relative error allowed to the result.
    tolerance: f64,
    /// Whether interpolants may spare the masses that seem unimportant.
    guessing: bool,
}

/// The estimates hold for most integrands. Widened by this much, within the tolerance, they hold for nearly all.
const MARGIN: f64 = 10.0;

/// Enough to drop the guess, and then to go from the loosest aim to the finest.
const RETRIES: usize = 5;

/// Asking a stage for less only makes it chase rounding noise.
const FINEST_SHARE: f64 = 2e-14;

/// The width, with an error above the tolerance if that could not be reached.
pub(crate) fn solve<E: Engine>(job: &Job<'_, E>, tolerance: f64) -> Result<Estimate<E::Scalar>, Error> {
    let (mut aim, plan) = (tolerance.min(LOOSEST), job.plan);
    // An interpolant's guess at where it matters knows nothing of windows.
    let mut guessing = plan.lines.iter().all(|line| line.limit == Limit::Free);
    let mut width = attempt(job, aim, tolerance, &mut guessing)?;
    let room = |width: &Estimate<E::Scalar>| 0.95 * tolerance * width.value.value().abs();
    // Parts that cancel each other need more digits than their sum, and a guess can be wrong.
    let mut latest = width;
    for retry in 0..RETRIES {
        let exhausted = aim < FINEST_SHARE && !guessing;
        let has_lattice = || plan.default_tolerance() != DEFAULT_TOLERANCE;
        if width.error <= room(&width) || width.error.is_nan() || exhausted || has_lattice() {
            break;
        }
        let shortfall = 0.3 * room(&latest) / latest.error;
        if guessing && (retry > 0 || shortfall < 1e-3) {
            guessing = false;
        } else {
            aim *= shortfall.max(1e-4);
        }
        latest = attempt(job, aim, tolerance, &mut guessing)?;
        width = if latest.error < width.error { latest } else { width };
    }
    Ok(Estimate { error: width.error.max((MARGIN * width.error).min(room(&width))), ..width })
}

/// Clears `guessing` if there was no interpolant to guess for.
fn attempt<E: Engine>(
    job: &Job<'_, E>,
    aim: f64,
    tolerance: f64,
    guessing: &mut bool,
) -> Result<Estimate<E::Scalar>, Error> {
    with_solver(job, tolerance, *guessing, |solver| {
        // Beside a lattice the other integrals are free.
        let portion = if job.plan.diagrams.is_empty() || solver.lattices() == 0 { 0.94 } else { 1e-3 };
        solver.share = (portion * aim / f64::from(solver.stages())).max(FINEST_SHARE);
        let width = solver.work_upwards(job.plan.lines.len());
        *guessing &= !solver.interpolants.is_empty();
        width
    })
}

/// Runs `work` on a solver that has made its survey.
#[inline(always)]
fn with_solver<E: Engine, R>(
    job: &Job<'_, E>,
    tolerance: f64,
    guessing: bool,
    work: impl FnOnce(&mut Solver<'_, E>) -> Result<R, Error>,
) -> Result<R, Error> {
    // The solver only borrows these, because moving them would copy kilobytes.
    let mut lines = SmallVec::<[_; 16]>::new();
    let mut branches = SmallVec::<[_; 48]>::new();
    let mut features = SmallVec::new();
    job.plan.lines.iter().for_each(|_| lines.push(LineState::closed()));
    for branch in job.plan.branches.iter() {
        branches.push(BranchState { threshold: None, factor: Scalar::constant(branch.weight) });
    }
    let mut solver = Solver {
        job,
        lines: &mut lines,
        branches: &mut branches,
        features: &mut features,
        interpolants: Vec::new(),
        share: 0.0,
        tolerance,
        guessing,
    };
    solver.survey()?;
    work(&mut solver)
}

impl<E: Engine> Solver<'_, E> {
    fn constant(&self, index: usize) -> E::Scalar {
        self.job.constants[index]
    }

    /// The first line that equals `line` at this parameter point, slopes included.
    fn original(&self, line: usize) -> usize {
        let plan = self.job.plan;
        let equal = |run: Run| plan.differences[run.range()].iter().all(|index| self.constant(*index).vanishes());
        plan.lines[line].alike.filter(|(_, run)| equal(*run)).map_or(line, |(original, _)| original)
    }

    /// The approximations that share the tolerance.
    fn stages(&self) -> u32 {
        self.lines.last().map_or(1, |parent| parent.stages.max(1))
    }

    /// The channels of a line that are open at `mass`, with their thresholds.
    fn open(&self, line: usize, mass: Position<E::Scalar>) -> impl Iterator<Item = (usize, Position<E::Scalar>)> {
        let branches = self.job.plan.lines[line].branches.range();
        branches.filter_map(move |branch| {
            Some((branch, self.branches[branch].threshold.filter(|at| mass.above(*at) > 0.0)?))
        })
    }

    /// Works through the first `count` lines. Returns the width, if the parent is among them.
    fn work_upwards(&mut self, count: usize) -> Result<Estimate<E::Scalar>, Error> {
        let plan = self.job.plan;
        let mut width = Estimate { value: E::Scalar::constant(0.0), error: 0.0 };
        for (index, line) in plan.lines.iter().enumerate() {
            if let Some(top) = self.lines[index].top.filter(|_| line.off_shell) {
                self.find_features(index, top);
            }
        }
        for (index, line) in plan.lines[..count].iter().enumerate() {
            let Some(top) = self.lines[index].top else { continue };
            if !self.lines[index].last {
                self.weigh_branches(index);
            }
            if line.off_shell {
                if self.lines[index].needed_often && !self.lines[index].leaf {
                    let original = &self.lines[self.original(index)];
                    let shared = original.interpolant.filter(|_| original.top.is_some_and(|own| own.above(top) == 0.0));
                    self.lines[index].interpolant = Some(shared.unwrap_or_else(|| {
                        let interpolant = Interpolant::build(self, index, top);
                        self.interpolants.push(interpolant);
                        self.interpolants.len() - 1
                    }));
                }
                if !self.lines[index].leaf {
                    self.check_onset(index)?;
                }
                continue;
            }
            let partial = self.job.engine.vectorize(
                #[inline(always)]
                || self.on_shell_width(index, top),
            );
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

    #[inline(always)]
    fn on_shell_width(&self, line: usize, mass: Position<E::Scalar>) -> Estimate<E::Scalar> {
        let mut width = Estimate { value: E::Scalar::constant(0.0), error: 0.0 };
        let mut columns = integrands::workspace(self.job.engine);
        for (branch, _) in self.open(line, mass) {
            let part = match &self.job.plan.branches[branch].kind {
                BranchKind::Step(step) => self.step(step, &self.job.plan.branches[branch], mass.get()),
                BranchKind::Vertex(vertex) => {
                    let integral = self.vertex(line, branch, *vertex, mass, Goal::relative(self.share), &mut columns);
                    Estimate { value: integral.values[0], error: integral.errors[0] }
                }
            };
            width.value = part.value.mul_add(self.branches[branch].factor, width.value);
            width.error += part.error * self.branches[branch].factor.value().abs();
        }
        width.error += self.lines[line].error * width.value.value().abs();
        width
    }
}
