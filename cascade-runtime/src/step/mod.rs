//! The width of a step: its squared diagrams, which are chains, and what those leave out.
//!
//! The rest comes from helicity [`amplitudes`], whose number grows only linearly with the diagrams. Three bodies are
//! integrated over the [`dalitz`] plot, and [`four_bodies`] on lattices.

mod amplitudes;
mod dalitz;
mod four_bodies;
mod kinematics;
mod legendre;
mod sampling;

use crate::job::{Estimate, Job};
use crate::kernel::{VECTORS, column};
use crate::number::{Engine, Position, Scalar};
use crate::plan::{Amplitude, Daughter, Diagram, Propagator, Section, Step};
use crate::quadrature::Goal;
use kinematics::Momentum;
pub(crate) use sampling::{Mixture, Point, Sampler};

/// A diagram that has its couplings, with its square if that is known.
pub(crate) struct Live<T> {
    pub index: usize,
    pub square: Option<Estimate<T>>,
}

/// The particles that enter and leave a step.
pub(crate) struct Legs<'a, E: Engine> {
    pub parent: Position<E::Scalar>,
    pub daughters: &'a [Daughter],
    pub masses: &'a [Position<E::Scalar>],
    /// What the kernels read of those that are off shell.
    pub fixed: &'a [E::Lanes],
}

/// One step at one parameter point.
pub(crate) struct Interference<'a, E: Engine> {
    job: &'a Job<'a, E>,
    step: &'a Step,
    live: &'a [Live<E::Scalar>],
    parent: E::Scalar,
    /// The parent's mass, moved by what the daughters' have lost to rounding. Its distance from their sum is exact.
    top: Position<E::Scalar>,
    daughters: &'a [Daughter],
    masses: Vec<E::Scalar>,
    fixed: &'a [E::Lanes],
    /// The kernels to run, in order.
    kernels: Vec<usize>,
    columns: Columns<E::Lanes>,
}

/// The width. What the squares leave out is found to an absolute error of the tolerance times the whole.
pub(crate) fn width<E: Engine>(
    job: &Job<'_, E>,
    step: &Step,
    legs: Legs<'_, E>,
    live: &[Live<E::Scalar>],
    goal: Goal,
) -> Estimate<E::Scalar> {
    let mut squares = Estimate { value: E::Scalar::constant(0.0), error: 0.0 };
    for Estimate { value, error } in live.iter().filter_map(|diagram| diagram.square) {
        squares = Estimate { value: squares.value + value, error: squares.error + error };
    }
    if live.len() < 2 && live.iter().all(|diagram| diagram.square.is_some()) {
        return squares;
    }
    let interference = &mut Interference::new(job, step, legs, live);
    match interference.daughters.len() {
        4 => four_bodies::integrate(interference, goal),
        _ => dalitz::integrate(interference, goal, squares),
    }
}

/// Columns in one flat vector. A vector of arrays would be filled by copying each, at several times the cost.
struct Columns<T>(Vec<T>);

impl<T: Copy> Columns<T> {
    fn new<E: Engine>(engine: E, number: T, count: usize) -> Self {
        let mut cells = Vec::with_capacity(count * VECTORS);
        engine.vectorize(
            #[inline(always)]
            || cells.extend(std::iter::repeat_n(number, count * VECTORS)),
        );
        Columns(cells)
    }

    #[inline(always)]
    fn all(&self) -> &[[T; VECTORS]] {
        self.0.as_chunks().0
    }

    #[inline(always)]
    fn all_mut(&mut self) -> &mut [[T; VECTORS]] {
        self.0.as_chunks_mut().0
    }
}

impl<'a, E: Engine> Interference<'a, E> {
    fn new(job: &'a Job<'a, E>, step: &'a Step, legs: Legs<'a, E>, live: &'a [Live<E::Scalar>]) -> Self {
        let Legs { parent, daughters, masses, fixed } = legs;
        let columns = Columns::new(job.engine, job.engine.literal(0.0), step.columns);
        let top = masses.iter().fold(parent, |top, mass| top.shifted(Position::at(mass.get()).since(*mass)));
        let (parent, masses) = (parent.get(), masses.iter().map(|mass| mass.get()).collect());
        Interference { job, step, live, parent, top, daughters, masses, fixed, kernels: Vec::new(), columns }
    }

    fn diagram(&self, live: &Live<E::Scalar>) -> &'a Diagram {
        &self.job.plan.diagrams[live.index]
    }

    fn propagator(&self, index: usize) -> &'a Propagator {
        &self.job.plan.propagators[index]
    }

    /// Whether no live diagram has a form factor or a custom propagator.
    fn is_polynomial(&self) -> bool {
        self.live.iter().all(|live| self.diagram(live).is_polynomial)
    }

    /// The mass and the width of a propagator.
    fn pole(&self, index: usize) -> (E::Scalar, E::Scalar) {
        (self.job.constants[self.propagator(index).mass], self.job.constants[self.propagator(index).width])
    }

    /// The sum of the masses of the daughters in a set of bits.
    fn threshold(&self, daughters: u8) -> Position<E::Scalar> {
        let masses = self.masses.iter().enumerate().filter(|(place, _)| daughters >> place & 1 == 1);
        masses.fold(Position::at(Scalar::constant(0.0)), |sum, (_, mass)| sum.shifted(*mass))
    }

    /// The flux factor and the average over the parent's states.
    fn normalisation(&self) -> E::Scalar {
        E::Scalar::constant(0.5 * self.step.average) / self.parent
    }

    #[inline(always)]
    fn set_momentum(&mut self, daughter: usize, vector: usize, momentum: Momentum<E::Lanes>) {
        // The kernels' spinors are singular along −z, so the axis of the kinematics becomes x.
        if let [energy, x, y, z, ..] = &mut self.columns.all_mut()[column::momentum(daughter, 0)..] {
            (energy[vector], x[vector], y[vector], z[vector]) =
                (momentum.energy, momentum.along, momentum.out, momentum.across);
        }
    }

    /// Limits the kernels to those that these diagrams need.
    fn choose_kernels(&mut self, wanted: impl Fn(usize) -> bool) {
        let plan = self.job.plan;
        let needed = |section: &&Section| plan.users[section.users.range()].iter().any(|diagram| wanted(*diagram));
        self.kernels.clear();
        self.kernels
            .extend(plan.sections[self.step.sections.range()].iter().filter(needed).map(|section| section.kernel));
    }

    /// Computes the amplitudes, without their denominators, from the momenta.
    fn run_kernels(&mut self, vectors: usize) {
        for kernel in &self.kernels {
            self.job.call(*kernel, self.fixed, self.columns.all_mut(), vectors);
        }
    }

    #[inline(always)]
    fn amplitudes(&self, live: &Live<E::Scalar>) -> &'a [Amplitude] {
        &self.job.plan.amplitudes[self.diagram(live).amplitudes.range()]
    }
}
