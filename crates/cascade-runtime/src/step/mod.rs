//! What the squared diagrams of a step leave out: the interference, and the squares of diagrams with a contact vertex.
//!
//! These come from helicity amplitudes, whose number grows only linearly with the diagrams. Three bodies are integrated
//! over the [`dalitz`] plot, four on a [`lattice`].

mod dalitz;
mod kinematics;
mod lattice;

use crate::chain::{Estimate, Job};
use crate::kernel::{Call, Column, VECTORS, column};
use crate::number::{Complex, Engine, Position, Scalar};
use crate::plan::{Amplitude, Daughter, Diagram, Propagator, Step};
use kinematics::Momentum;

/// A diagram that has its couplings, with its square if that is known.
pub(crate) struct Live<T> {
    pub index: usize,
    pub square: Option<T>,
}

/// One step at one parameter point.
pub(crate) struct Interference<'a, E: Engine> {
    job: &'a Job<'a, E>,
    step: &'a Step,
    live: &'a [Live<E::Scalar>],
    parent: E::Scalar,
    masses: Vec<E::Scalar>,
    /// The kernels that the live diagrams need, in order.
    kernels: Vec<usize>,
    columns: Vec<Column<E>>,
}

/// The rest of the width, to an absolute error of `tolerance` times the whole.
pub(crate) fn interference<E: Engine>(
    job: &Job<'_, E>,
    step: &Step,
    (parent, daughters): (E::Scalar, &[Daughter]),
    live: &[Live<E::Scalar>],
    tolerance: f64,
) -> Estimate<E::Scalar> {
    if live.len() < 2 && live.iter().all(|diagram| diagram.square.is_some()) {
        return Estimate { value: Scalar::constant(0.0), error: 0.0 };
    }
    let is_live = |diagram: &usize| live.binary_search_by_key(diagram, |own| own.index).is_ok();
    let sections = job.plan.sections[step.sections.range()].iter();
    let kernels = sections
        .filter(|section| job.plan.users[section.users.range()].iter().any(is_live))
        .map(|section| section.kernel)
        .collect();
    let masses = daughters.iter().map(|daughter| job.constants[daughter.mass]).collect();
    let columns = vec![[job.engine.literal(0.0); VECTORS]; step.columns];
    let mut interference = Interference { job, step, live, parent, masses, kernels, columns };
    if daughters.len() == 3 {
        dalitz::integrate(&mut interference, tolerance)
    } else {
        lattice::integrate(&mut interference, tolerance)
    }
}

impl<'a, E: Engine> Interference<'a, E> {
    fn diagram(&self, live: &Live<E::Scalar>) -> &'a Diagram {
        &self.job.plan.diagrams[live.index]
    }

    fn propagator(&self, index: usize) -> &'a Propagator {
        &self.job.plan.propagators[index]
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

    /// The sum of the known squares.
    fn squares(&self) -> f64 {
        self.live.iter().filter_map(|diagram| diagram.square).map(Scalar::value).sum()
    }

    /// The flux factor and the average over the parent's states.
    fn normalisation(&self) -> E::Scalar {
        E::Scalar::constant(0.5 * self.step.average) / self.parent
    }

    #[inline(always)]
    fn set_momentum(&mut self, daughter: usize, vector: usize, momentum: Momentum<E::Lanes>) {
        // The kernels' spinors are singular along −z, so the axis of the kinematics becomes x.
        let Momentum { energy, along, across, out } = momentum;
        for (component, value) in [energy, along, out, across].into_iter().enumerate() {
            self.columns[column::momentum(daughter, component)][vector] = value;
        }
    }

    /// Computes the amplitudes, without their denominators, from the momenta.
    fn run_kernels(&mut self, vectors: usize) {
        for kernel in &self.kernels {
            (self.job.kernels)(
                *kernel,
                Call {
                    engine: self.job.engine,
                    constants: self.job.constants,
                    fixed: &[],
                    columns: &mut self.columns,
                    vectors,
                },
            );
        }
    }

    #[inline(always)]
    fn amplitudes(&self, live: &Live<E::Scalar>) -> &'a [Amplitude] {
        &self.job.plan.amplitudes[self.diagram(live).amplitudes.range()]
    }

    #[inline(always)]
    fn amplitude(&self, &Amplitude(_, re, im): &Amplitude, vector: usize) -> Complex<E::Lanes> {
        use crate::number::Arithmetic;
        Complex::new(self.columns[re.0][vector].scale(re.1), self.columns[im.0][vector].scale(im.1))
    }

    /// Adds a diagram, times `factor`, to `sums`. Returns its square, and its interference with what was there.
    #[inline(always)]
    fn accumulate(
        &self,
        live: &Live<E::Scalar>,
        factor: Complex<E::Lanes>,
        vector: usize,
        sums: &mut [Complex<E::Lanes>],
    ) -> (E::Lanes, E::Lanes) {
        let zero = self.job.engine.literal(0.0);
        let (mut square, mut crossed) = (zero, zero);
        for entry in self.amplitudes(live) {
            let (amplitude, sum) = (self.amplitude(entry, vector) * factor, &mut sums[entry.0]);
            (square, crossed) = (square + amplitude.dot(amplitude), crossed + amplitude.dot(*sum));
            *sum = *sum + amplitude;
        }
        (square, crossed + crossed)
    }
}
