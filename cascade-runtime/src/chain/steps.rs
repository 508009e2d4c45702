//! A step of three or four daughters inside a chain: its squared diagrams are lines like any other.

use smallvec::SmallVec;

use super::Solver;
use crate::error::{Divergence, Error};
use crate::job::Estimate;
use crate::number::{Arithmetic, Engine, Position, Scalar};
use crate::plan::{Branch, BranchKind, Daughter, Diagram, Step};
use crate::quadrature::Goal;
use crate::step::{self, Legs, Live};

/// Lattice points are dear, and their error already counts against the whole width. So they get most of the tolerance.
const LATTICE_SHARE: f64 = 0.94;

impl<'a, E: Engine> Solver<'a, E> {
    /// The diagrams whose couplings are not zero. One whose coupling only has a slope still interferes in a gradient.
    pub(super) fn live_diagrams(&self, step: &Step) -> impl Iterator<Item = (usize, &'a Diagram)> + use<'a, E> {
        let job = self.job;
        step.diagrams
            .range()
            .map(|index| (index, &job.plan.diagrams[index]))
            .filter(|(_, diagram)| !job.constants[diagram.strength].vanishes())
    }

    /// Opens the squares of a step, and checks the lines of the diagrams that have none.
    pub(super) fn open_step(&mut self, step: &Step, branch: &Branch, spare: Position<E::Scalar>) -> Result<(), Error> {
        let plan = self.job.plan;
        let daughters = plan.daughters_of(branch);
        let lines: SmallVec<[_; 4]> = daughters.iter().filter_map(|daughter| self.off_shell(daughter)).collect();
        lines.iter().for_each(|line| self.lines[*line].needed_often |= lines.len() > 1);
        for (_, diagram) in self.live_diagrams(step) {
            if let Some((square, _)) = diagram.square {
                self.lines[square].top = self.lines[square].floor;
                continue;
            }
            let propagators = diagram.propagators.into_iter().flatten().map(|index| &plan.propagators[index]);
            for propagator in propagators.filter(|own| !own.has_custom_denominator) {
                let (floor, bodies) = self.least_products(daughters, propagator.daughters);
                let (pole, line) =
                    (Position::at(self.constant(propagator.mass)), || format!("{}*", plan.names[propagator.name]));
                // The phase space of three bodies cancels a pole at their threshold. If all are massless it needs the
                // help of a fermion's numerator.
                let cancelled =
                    pole.above(floor) == 0.0 && bodies >= 3 && (propagator.fermion || pole.get().value() != 0.0);
                let reached = pole.above(floor) >= 0.0 && floor.plus(spare).above(pole) >= 0.0 && !cancelled;
                if propagator.soft || reached && pole.get().value() == 0.0 {
                    return Err(Error::Infrared {
                        line: line(),
                        divergence: if propagator.soft { Divergence::Soft } else { Divergence::Collinear },
                    });
                } else if reached && self.constant(propagator.width).value() == 0.0 {
                    return Err(Error::ZeroWidthPole {
                        line: line(),
                        parameter: propagator.width_name.map(|name| plan.names[name].to_string()),
                    });
                }
            }
        }
        Ok(())
    }

    /// The lowest summed mass of the daughters in `bits`, and the fewest final particles that they lead to.
    fn least_products(&self, daughters: &[Daughter], bits: u8) -> (Position<E::Scalar>, usize) {
        let chosen = daughters.iter().enumerate().filter(|(place, _)| bits >> place & 1 == 1);
        chosen.fold((Position::at(E::Scalar::constant(0.0)), 0), |(sum, bodies), (_, daughter)| {
            match self.off_shell(daughter).and_then(|line| self.lines[line].floor) {
                Some(floor) => (sum.plus(floor), bodies + 2),
                None => (sum.shifted(self.constant(daughter.mass)), bodies + 1),
            }
        })
    }

    /// The width of an open step with all its legs on shell, before its channel's factor.
    pub(super) fn step(&self, step: &Step, branch: &Branch, mass: Position<E::Scalar>) -> Estimate<E::Scalar> {
        let square = |(line, orderings): (usize, f64)| {
            let value = self.lines[line].ratio.scale(orderings);
            Estimate { value, error: self.lines[line].error * value.value() }
        };
        let live: Vec<_> = self
            .live_diagrams(step)
            .map(|(index, diagram)| Live { index, square: diagram.square.map(square) })
            .collect();
        let daughters = self.job.plan.daughters_of(branch);
        let tolerance = match if daughters.len() == 4 { self.lattices() } else { 0 } {
            0 => self.share,
            lattices => LATTICE_SHARE * self.tolerance.min(1e-2) / f64::from(lattices),
        };
        let masses: SmallVec<[_; 4]> = daughters.iter().map(|own| Position::at(self.constant(own.mass))).collect();
        step::width(
            self.job,
            step,
            Legs { parent: mass, daughters, masses: &masses, fixed: &[] },
            &live,
            Goal::relative(tolerance),
        )
    }

    /// The most four-body steps that one tree can hold, if they are to get most of the tolerance. Inside an integral over
    /// a mass they are stages like any other, since its rule cannot be finer than its nodes.
    pub(super) fn lattices(&self) -> u32 {
        let plan = self.job.plan;
        let is_inside = |branch: &Branch| matches!(branch.kind, BranchKind::Step(step) if step.has_off_shell_leg);
        if plan.branches.iter().any(|branch| branch.daughters.range().len() == 4 && is_inside(branch)) {
            return 0;
        }
        let has_lattice = |line: &&crate::plan::Line| {
            plan.branches[line.branches.range()].iter().any(|branch| branch.daughters.range().len() == 4)
        };
        let places = |line: usize| {
            plan.branches
                .iter()
                .map(|branch| plan.daughters_of(branch).iter().filter(|daughter| daughter.twin == Some(line)).count())
                .max()
        };
        let lines =
            plan.lines.iter().enumerate().filter(|(index, line)| self.lines[*index].top.is_some() && has_lattice(line));
        lines.map(|(index, _)| places(index).unwrap_or(0).max(1) as u32).sum()
    }
}
