//! Draws one channel of a line, with its masses and momenta in a standard orientation, and finds its amplitudes.

use num_complex::Complex64;
use smallvec::SmallVec;

use super::{Place, Walk};
use crate::chain::{Contribution, Drawn};
use crate::events::record::Product;
use crate::events::states::States;
use crate::kernel::{Evaluator, Program, leg};
use crate::momentum::{self, Momentum};
use crate::number::{Engine, Position};
use crate::plan::{Branch, BranchKind, MAX_COMPONENTS, MAX_KINDS, MAX_PARTS, Step};
use crate::quadrature::Envelope;
use crate::spins::{Spins, argument};
use crate::step::{Legs, Mixture, Point, Sampler};

/// A line inside a step is listed in the event if it lies within this many widths of its pole, as in MadGraph.
const RESONANT: f64 = 15.0;

/// What stays the same for a channel of an on-shell line. Each is found when it is first needed.
#[derive(Default)]
pub(crate) struct Kept {
    pub size: Option<f64>,
    envelope: Option<Envelope>,
    mixture: Option<Mixture>,
}

/// The programs of the vertices.
pub(crate) struct Programs {
    evaluators: Vec<Evaluator>,
    /// The masses of the last call, then the constants.
    arguments: Vec<f64>,
    results: Vec<f64>,
}

impl Programs {
    /// `arguments` are those of the program of the constants.
    pub fn new(spins: &Spins, arguments: &[f64]) -> Programs {
        let evaluator = |text: &str| Evaluator::new(&Program::decode(text));
        let mut all = vec![0.0; argument::COUNT + spins.constants];
        evaluator(&spins.prepare).prepare(arguments, &mut all[argument::COUNT..]);
        Programs {
            evaluators: spins.programs.iter().map(|own| evaluator(own)).collect(),
            arguments: all,
            results: Vec::new(),
        }
    }

    fn amplitudes(&mut self, program: usize, masses: [Position<f64>; 3], count: usize) -> Vec<Complex64> {
        self.arguments[argument::MASSES..][..3].copy_from_slice(&masses.map(Position::get));
        self.arguments[argument::GAP] = masses[0].above(masses[1].plus(masses[2])).max(0.0);
        self.results.clear();
        self.results.resize(2 * count, 0.0);
        self.evaluators[program].prepare(&self.arguments, &mut self.results);
        self.results.as_chunks().0.iter().map(|&[re, im]| Complex64::new(re, im)).collect()
    }
}

/// A decay in its parent's rest frame.
pub(super) struct Kinematics<E: Engine> {
    pub drawn: Drawn<E>,
    pub momenta: SmallVec<[Momentum; 4]>,
    /// The lines inside a step: those of one diagram, picked in proportion to its square.
    pub lines: SmallVec<[Product; 2]>,
}

impl<'a, E: Engine<Scalar = f64>> Walk<'a, E> {
    /// Draws from a contribution to the density of the parent's multiplet of this `kind`.
    pub(super) fn kinematics(
        &mut self,
        place: &Place,
        (contribution, kind): (Contribution, usize),
        legs: &[States<'_>],
    ) -> Option<(Kinematics<E>, Vec<Complex64>)> {
        let branch = self.branch(place, contribution.channel);
        let kept = self.kept_place(place, contribution.channel);
        let mut passing = None;
        let envelope = kept.map_or(&mut passing, |kept| &mut self.kept[kept].envelope);
        let drawn = self.solver.draw(contribution, envelope, &mut self.random)?;
        if let BranchKind::Step(step) = &branch.kind {
            let kept = kept.filter(|_| !step.has_off_shell_leg);
            return self.of_step((branch, step), (place.mass, kind), legs, drawn, kept);
        }
        let masses = [place.mass, drawn.masses[0], drawn.masses[1]];
        let channel = &self.spins.channels[branch.spins?];
        let count = channel.colours * legs.iter().map(|leg| leg.count).product::<usize>();
        let amplitudes = self.programs.amplitudes(channel.program?, masses, count);
        let momenta = SmallVec::from_slice(&momentum::two_body(masses, [0.0, 0.0, 1.0]));
        Some((Kinematics { drawn, momenta, lines: SmallVec::new() }, amplitudes))
    }

    fn of_step(
        &mut self,
        (branch, step): (&'a Branch, &'a Step),
        (mass, kind): (Position<f64>, usize),
        legs: &[States<'_>],
        mut drawn: Drawn<E>,
        kept: Option<usize>,
    ) -> Option<(Kinematics<E>, Vec<Complex64>)> {
        let (job, live) = (self.job, self.solver.live(step));
        let daughters = job.plan.daughters_of(branch);
        choose_kind(job.engine, &mut drawn.fixed, kind);
        let as_drawn = Legs { parent: mass, daughters, masses: &drawn.masses, fixed: &drawn.fixed };
        let mut sampler = Sampler::new(job, step, as_drawn, &live);
        let mut passing = None;
        let mixture =
            kept.map_or(&mut passing, |kept| &mut self.kept[kept].mixture).get_or_insert_with(|| sampler.survey());
        let (point, mut values) = sampler.draw(mixture, &mut self.random)?;
        if step.has_off_shell_leg {
            let at_point = |fixed: &[E::Lanes]| {
                let legs = Legs { parent: mass, daughters, masses: &drawn.masses, fixed };
                Sampler::new(job, step, legs, &live).at(&point).amplitudes
            };
            values.amplitudes = without_densities(job.engine, legs, drawn.fixed.clone(), at_point);
        }
        let diagram = &job.plan.diagrams[live[self.random.pick(values.squares.iter().copied())?].index];
        let lines = diagram.propagators.into_iter().flatten().map(|line| self.line_inside(line, &point)).collect();
        let momenta = SmallVec::from_slice(&point.momenta[..daughters.len()]);
        Some((Kinematics { drawn, momenta, lines }, values.amplitudes))
    }

    fn line_inside(&self, line: usize, point: &Point) -> Product {
        let line = &self.job.plan.propagators[line];
        let [pole, width] = [line.mass, line.width].map(|own| self.job.constants[own]);
        let mass = point.masses[usize::from(line.daughters)];
        let is_listed = pole > 0.0 && mass.above(Position::at(pole)).abs() < RESONANT * width;
        Product { name: line.name, bits: line.daughters, mass: mass.get(), is_listed }
    }
}

/// Puts a step's off-shell parent into the states of one kind.
fn choose_kind<E: Engine>(engine: E, fixed: &mut [E::Lanes], kind: usize) {
    fixed[leg::share(0)..leg::share(MAX_KINDS)].fill(engine.literal(0.0));
    fixed[leg::share(kind)] = engine.literal(1.0);
}

/// A step's amplitudes between all states of its legs. Its kernels, which `evaluate` runs, have the daughters' densities
/// built in and one kind of the parent at a time.
fn without_densities<E: Engine>(
    engine: E,
    legs: &[States<'_>],
    mut fixed: Vec<E::Lanes>,
    evaluate: impl Fn(&[E::Lanes]) -> Vec<Complex64>,
) -> Vec<Complex64> {
    let (daughters, parent) = (&legs[..legs.len() - 1], legs[legs.len() - 1]);
    for (place, daughter) in daughters.iter().enumerate() {
        fixed[leg::doubt(place)..leg::form(place, MAX_PARTS * MAX_COMPONENTS)].fill(engine.literal(0.0));
        daughter.multiplets.iter().for_each(|own| fixed[leg::form(place, own.component)] = engine.literal(1.0));
    }
    let of_kind = |kind: usize| {
        choose_kind(engine, &mut fixed, kind);
        evaluate(&fixed)
    };
    let kinds: Vec<Vec<Complex64>> = parent.multiplets.iter().map(|own| own.kind).map(of_kind).collect();
    let final_states: usize = daughters.iter().map(|own| own.count).product();
    // The kernels have room for the parent's own multiplet, which is the first and the largest.
    let block = final_states * parent.multiplets[0].size;
    let mut amplitudes = Vec::new();
    for start in (0..kinds[0].len()).step_by(block) {
        for (own, multiplet) in kinds.iter().zip(parent.multiplets) {
            let without_average = (multiplet.size as f64).sqrt();
            amplitudes.extend(own[start..][..final_states * multiplet.size].iter().map(|own| own * without_average));
        }
    }
    amplitudes
}
