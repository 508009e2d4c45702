//! Draws the masses of a channel's off-shell daughters from its integrand: the outer one first, then each inner one.

use smallvec::SmallVec;

use super::effort::FINEST_SHARE;
use super::general::{Nest, OverMass};
use super::integrands::workspace;
use super::interpolant::Interpolant;
use super::{BranchState, LineState, Setting, Solver, with_solver};
use crate::Error;
use crate::job::Job;
use crate::kernel::column;
use crate::number::{Engine, LANES, Position};
use crate::plan::{BranchKind, MAX_COMPONENTS, Step};
use crate::quadrature::{Envelope, Feature, Goal, Panel, Range};
use crate::random::{MAX_TRIALS, Random};
use crate::step::Live;

/// A solver that has worked through all lines below the parent, kept between events.
pub(crate) struct Solved {
    lines: Vec<LineState<f64>>,
    branches: Vec<BranchState<f64>>,
    features: SmallVec<[Feature<f64>; 48]>,
    interpolants: Vec<Interpolant<f64>>,
    share: f64,
    tolerance: f64,
}

/// What one channel of a line, at one mass, adds to one of its densities.
#[derive(Clone, Copy)]
pub(crate) struct Contribution {
    pub line: usize,
    /// Among the line's own.
    pub channel: usize,
    pub component: usize,
    pub mass: Position<f64>,
}

/// The daughters of a channel.
pub(crate) struct Drawn<E: Engine> {
    pub masses: SmallVec<[Position<f64>; 4]>,
    /// Empty for one that is on shell.
    pub densities: [SmallVec<[f64; MAX_COMPONENTS]>; 4],
    /// What a step's kernels read of its off-shell legs.
    pub fixed: Vec<E::Lanes>,
}

impl Solved {
    pub fn new<E: Engine<Scalar = f64>>(job: &Job<'_, E>, tolerance: f64) -> Result<Solved, Error> {
        with_solver(job, Setting::cold(tolerance), false, |solver| {
            let parent = job.plan.lines.len() - 1;
            solver.share = (tolerance / f64::from(solver.stages())).max(FINEST_SHARE);
            solver.lines.iter_mut().for_each(|line| line.needed_often = true);
            solver.work_upwards(parent)?;
            solver.weigh_branches(parent);
            Ok(Solved {
                lines: solver.lines.to_vec(),
                branches: solver.branches.to_vec(),
                features: solver.features.clone(),
                interpolants: std::mem::take(&mut solver.interpolants),
                share: solver.share,
                tolerance,
            })
        })
    }

    /// Runs `work` on the solver. `job` must be for the same plan and constants as at first.
    pub fn resume<E: Engine<Scalar = f64>, R>(
        &mut self,
        job: &Job<'_, E>,
        work: impl FnOnce(&Solver<'_, E>) -> R,
    ) -> R {
        let solver = Solver {
            job,
            lines: &mut self.lines,
            branches: &mut self.branches,
            features: &mut self.features,
            interpolants: std::mem::take(&mut self.interpolants),
            share: self.share,
            tolerance: self.tolerance,
            guessing: false,
            record: None,
            lines_apart: false,
        };
        let result = work(&solver);
        self.interpolants = solver.interpolants;
        result
    }
}

impl<E: Engine<Scalar = f64>> Solver<'_, E> {
    /// The channels of a line that are open at `mass`, numbered among its own.
    pub(crate) fn open_channels(&self, line: usize, mass: Position<f64>) -> impl Iterator<Item = usize> {
        self.open(line, mass).map(move |(branch, _)| branch - self.job.plan.lines[line].branches.0)
    }

    /// The diagrams of a step that have their couplings.
    pub(crate) fn live(&self, step: &Step) -> Vec<Live<f64>> {
        self.live_diagrams(step).map(|(index, _)| Live { index, square: None }).collect()
    }

    /// The part of the line that has the density, and that part's channel.
    fn part_and_branch(&self, Contribution { line, channel, component, .. }: Contribution) -> (usize, usize) {
        let lines = &self.job.plan.lines;
        let part = (component / MAX_COMPONENTS).checked_sub(1).map_or(line, |other| lines[line].parts.0 + other);
        (part, lines[part].branches.0 + channel)
    }

    pub(crate) fn size_of(&self, contribution: Contribution) -> f64 {
        let (part, index) = self.part_and_branch(contribution);
        let branch = &self.job.plan.branches[index];
        let integral = match &branch.kind {
            BranchKind::Step(step) if !step.has_off_shell_leg => self.step(step, branch, contribution.mass).value,
            _ => {
                let (goal, columns) = (Goal::relative(self.share), &mut workspace(self.job.engine));
                self.channel(part, index, contribution.mass, goal, columns).values
                    [contribution.component % MAX_COMPONENTS]
            }
        };
        integral * self.branches[index].factor
    }

    /// None if the contribution vanishes. The envelope of the outer mass is made unless it is `kept`, and left there.
    pub(crate) fn draw(
        &self,
        contribution: Contribution,
        kept: &mut Option<Envelope>,
        random: &mut Random,
    ) -> Option<Drawn<E>> {
        let (part, index) = self.part_and_branch(contribution);
        let branch = &self.job.plan.branches[index];
        let daughters = self.job.plan.daughters_of(branch);
        let masses = daughters.iter().map(|own| Position::at(self.constant(own.mass))).collect();
        let mut drawn = Drawn { masses, densities: Default::default(), fixed: Vec::new() };
        let runs = daughters.iter().any(|own| self.off_shell(own).is_some());
        if runs || matches!(branch.kind, BranchKind::Step(_)) {
            let mut nest = self.nest(part, index, contribution.mass);
            let wanted = (contribution.component % MAX_COMPONENTS, Goal::relative(self.share));
            if runs {
                let envelope = kept.get_or_insert_with(|| nest.envelope(wanted));
                nest.draw(wanted, envelope, &mut drawn, random)?;
            }
            drawn.fixed = nest.fixed;
        }
        Some(drawn)
    }
}

/// A component of the integrand, and the goal of its integrals.
type Wanted = (usize, Goal);

impl<E: Engine<Scalar = f64>> Nest<'_, E> {
    /// That of the next mass which is not known.
    fn envelope(&mut self, (component, goal): Wanted) -> Envelope {
        let solver = self.solver;
        let Some((place, line)) = self.running().next() else { return Envelope::empty() };
        let features = self.features(place, line);
        let mut integrand = self.over_mass(place, line, goal);
        let ceiling = integrand.edge();
        let Some(from) = solver.lines[line].floor.filter(|from| ceiling.at.above(*from) > 0.0) else {
            return Envelope::empty();
        };
        let range = Range { from, to: solver.capped(line, ceiling.at), features: &features, ceiling };
        Envelope::new(solver.job.engine, &range, goal, (&mut integrand, component))
    }

    /// Draws the masses that are not known, the next of them under `envelope`.
    fn draw(&mut self, wanted: Wanted, envelope: &Envelope, drawn: &mut Drawn<E>, random: &mut Random) -> Option<()> {
        let (place, line) = self.running().next()?;
        let mut integrand = self.over_mass(place, line, wanted.1);
        for _ in 0..MAX_TRIALS {
            let (mass, bound) = envelope.propose(random)?;
            let (value, inner) = integrand.at_one_mass(mass, wanted);
            if random.accepts_weighing(value, bound) {
                (drawn.masses[place], drawn.densities[place]) = (mass, integrand.densities());
                return inner.map_or(Some(()), |inner| integrand.nest.draw(wanted, &inner, drawn, random));
            }
        }
        None
    }
}

impl<E: Engine<Scalar = f64>> OverMass<'_, '_, E> {
    /// The integrand, and the envelope of the next mass if there is one.
    fn at_one_mass(&mut self, mass: Position<f64>, wanted: Wanted) -> (f64, Option<Envelope>) {
        let (panel, (component, goal)) = (Panel::point(mass), wanted);
        // A point spreads its weight over the lanes.
        let whole = |lanes: E::Lanes| LANES as f64 * E::scatter(lanes)[0];
        self.populate(&panel);
        if let Some(kernel) = self.kernel {
            self.call_kernel(kernel, &panel);
            return (whole(self.columns[0][column::TERM + component][0]), None);
        }
        self.choose(mass, 0);
        let weight = whole(self.columns[0][column::WEIGHT][0]);
        if self.nest.running().next().is_none() {
            return (weight * self.nest.step_forms(goal).values[component], None);
        }
        let inner = self.nest.envelope(wanted);
        (weight * inner.integral, Some(inner))
    }

    fn densities(&self) -> SmallVec<[f64; MAX_COMPONENTS]> {
        let forms = self.columns.iter().flat_map(|part| &part[column::FORM..column::TERM]);
        forms.map(|form| E::scatter(form[0])[0]).collect()
    }
}
