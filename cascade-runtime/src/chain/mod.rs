//! The width of a tree of decays.
//!
//! [`survey`] finds what is open and where it is singular. The lines are then worked through from the leaves up: an
//! on-shell one becomes a branching ratio, a deep off-shell one a [`interpolant`], and the parent the result.

mod drawing;
mod effort;
mod general;
mod integrands;
mod interpolant;
mod off_shell_steps;
mod outer;
mod record;
mod resonances;
mod singularities;
mod steps;
mod survey;
mod warm;

use smallvec::SmallVec;

use crate::Error;
use crate::job::{Estimate, Job};
use crate::number::{Arithmetic, Engine, Position, Scalar};
use crate::options::DEFAULT_TOLERANCE;
use crate::plan::{BranchKind, Plan, Run};
use crate::quadrature::{Feature, Goal};
pub(crate) use drawing::{Contribution, Drawn, Solved};
use effort::{Effort, FINEST_SHARE, allowed_error, with_margin};
use interpolant::{Interpolant, KeptInterpolant};
use record::Record;
pub(crate) use resonances::partial_widths;
pub(crate) use warm::Nodes;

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
    /// Whether all its channels have two daughters, both on shell.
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
    record: Option<&'a Record>,
    lines_apart: bool,
}

/// What stays the same through all attempts at a width.
#[derive(Clone, Copy)]
struct Setting<'a> {
    /// The relative error allowed to the result.
    tolerance: f64,
    /// Where the choice of nodes is written, or read from.
    record: Option<&'a Record>,
    /// Whether lines that are equal only at this parameter point count as different.
    lines_apart: bool,
}

impl Setting<'_> {
    fn cold(tolerance: f64) -> Self {
        Setting { tolerance, record: None, lines_apart: false }
    }
}

/// The share of the aim that the stages divide. It is just inside the error that is allowed.
const STAGES_SHARE: f64 = 0.94;
/// Beside a lattice the other integrals are free, so they get only this share.
const SHARE_BESIDE_LATTICE: f64 = 1e-3;

/// The width, with an error above the tolerance if that could not be reached.
pub(crate) fn solve<E: Engine>(job: &Job<'_, E>, tolerance: f64) -> Result<Estimate<E::Scalar>, Error> {
    let mut effort = Effort::first(job.plan, tolerance);
    let mut latest = attempt(job, Setting::cold(tolerance), &mut effort)?;
    let mut best = latest;
    while best.error > allowed_error(&best, tolerance) && !has_lattice(job.plan) {
        let Some(harder) = effort.harder(&latest, tolerance) else { break };
        effort = harder;
        latest = attempt(job, Setting::cold(tolerance), &mut effort)?;
        best = if latest.error < best.error { latest } else { best };
    }
    Ok(with_margin(best, tolerance))
}

fn has_lattice(plan: &Plan) -> bool {
    plan.default_tolerance() != DEFAULT_TOLERANCE
}

/// Stops the guessing of `effort` if there was no interpolant to guess for.
fn attempt<E: Engine>(
    job: &Job<'_, E>,
    setting: Setting<'_>,
    effort: &mut Effort,
) -> Result<Estimate<E::Scalar>, Error> {
    with_solver(job, setting, effort.guessing, |solver| {
        let portion =
            if job.plan.diagrams.is_empty() || solver.lattices() == 0 { STAGES_SHARE } else { SHARE_BESIDE_LATTICE };
        solver.share = (portion * effort.aim / f64::from(solver.stages())).max(FINEST_SHARE);
        let width = solver.work_upwards(job.plan.lines.len());
        effort.guessing &= !solver.interpolants.is_empty();
        width
    })
}

/// Runs `work` on a solver that has made its survey.
#[inline(always)]
fn with_solver<E: Engine, R>(
    job: &Job<'_, E>,
    Setting { tolerance, record, lines_apart }: Setting<'_>,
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
        record,
        lines_apart,
    };
    solver.survey()?;
    work(&mut solver)
}

impl<'a, E: Engine> Solver<'a, E> {
    /// The record, if the integrals are to follow one now.
    #[inline(always)]
    fn record(&self) -> Option<&'a Record> {
        self.record.filter(|record| !record.is_paused())
    }

    /// Runs `work`, whose integrals are no part of the width, as if there were no record.
    fn unrecorded<R>(&self, work: impl FnOnce() -> R) -> R {
        match self.record {
            Some(record) => record.pause(work),
            None => work(),
        }
    }

    fn constant(&self, index: usize) -> E::Scalar {
        self.job.constants[index]
    }

    /// The first line that equals `line` at this parameter point, slopes included.
    fn original(&self, line: usize) -> usize {
        let plan = self.job.plan;
        let equal = |run: Run| plan.differences[run.range()].iter().all(|index| self.constant(*index).vanishes());
        plan.lines[line]
            .alike
            .filter(|(_, run)| !self.lines_apart && equal(*run))
            .map_or(line, |(original, _)| original)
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
                    self.lines[index].interpolant = self.interpolate(index, top);
                }
                if !self.lines[index].leaf {
                    self.unrecorded(|| self.check_onset(index))?;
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

    /// The place of an interpolant of `line`, which may be that of an equal line. There is none if the record is stale.
    fn interpolate(&mut self, line: usize, top: Position<E::Scalar>) -> Option<usize> {
        let original = &self.lines[self.original(line)];
        if original.interpolant.is_some() && original.top.is_some_and(|own| own.above(top) == 0.0) {
            return original.interpolant;
        }
        let interpolant = match self.record() {
            None => Interpolant::build(self, line, top),
            Some(record) => record.follow(
                &record.interpolants,
                self,
                |solver| KeptInterpolant::choose(solver, line, top),
                |solver, kept| kept.sample(solver, line, top),
            )?,
        };
        self.interpolants.push(interpolant);
        Some(self.interpolants.len() - 1)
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
                BranchKind::Step(step) if !step.has_off_shell_leg => {
                    self.step(step, &self.job.plan.branches[branch], mass)
                }
                _ => {
                    let integral = self.channel(line, branch, mass, Goal::relative(self.share), &mut columns);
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
