//! The integrals of any channel, one inside the other, over the masses of its off-shell daughters.
//!
//! They serve what the tuned ones do not: steps, form factors, custom propagators, and lines with several parts.

use smallvec::SmallVec;

use super::Solver;
use super::integrands::{Workspace, workspace};
use super::singularities::{Features, Known};
use crate::kernel::{Column, column, fixed, leg};
use crate::number::{Arithmetic, Engine, LANES, Position, Scalar};
use crate::plan::{Branch, BranchKind, Components, Daughter, MAX_COMPONENTS, MAX_PARTS};
use crate::quadrature::{self, Errors, Feature, Goal, Integral, Integrand, Kind, LOOSEST, Panel};

/// The share of an integral's tolerance that goes to its own rule, if its nodes are integrals too.
const OWN_SHARE: f64 = 0.4;
/// The share of the rest that those may spend in proportion to their values. They divide what is left evenly, as if
/// there were `NODES` of them.
const PROPORTIONAL: f64 = 0.6;
const NODES: f64 = 60.0;

/// That share, for an integral that has a `kernel` at its nodes or else further integrals.
fn own_share(kernel: Option<usize>) -> f64 {
    if kernel.is_some() { 1.0 } else { OWN_SHARE }
}

fn part_of(goal: Goal, share: f64) -> Goal {
    Goal { tolerance: share * goal.tolerance, aim: share * goal.aim, ..goal }
}

/// One channel at one mass of its parent, with what the integrals so far have chosen.
pub(super) struct Nest<'a, E: Engine> {
    pub solver: &'a Solver<'a, E>,
    pub line: usize,
    pub branch: &'a Branch,
    pub mass: Position<E::Scalar>,
    /// The masses of the on-shell daughters, and of the off-shell ones in outer integrals.
    pub known: Known<E::Scalar>,
    /// What the kernels read of those.
    pub fixed: Vec<E::Lanes>,
}

impl<E: Engine> Solver<'_, E> {
    /// What [`channel`](Self::channel) gives.
    #[inline(never)]
    pub(super) fn general_channel(
        &self,
        line: usize,
        branch: usize,
        mass: Position<E::Scalar>,
        goal: Goal,
    ) -> Integral<E::Scalar> {
        self.nest(line, branch, mass).integrate(goal)
    }

    pub(super) fn nest(&self, line: usize, branch: usize, mass: Position<E::Scalar>) -> Nest<'_, E> {
        let branch = &self.job.plan.branches[branch];
        let daughters = self.job.plan.daughters_of(branch);
        let on_shell = |own: &Daughter| self.off_shell(own).is_none().then(|| Position::at(self.constant(own.mass)));
        let (count, parent) = match branch.kind {
            BranchKind::Vertex(_) if on_shell(&daughters[0]).is_some() => (fixed::COUNT, fixed::PARENT),
            BranchKind::Vertex(_) => (fixed::OUTER_FORM + MAX_PARTS * MAX_COMPONENTS, fixed::PARENT),
            BranchKind::Step(_) => (leg::mass(daughters.len()), leg::PARENT_MASS),
        };
        let mut fixed = vec![self.job.engine.literal(0.0); count];
        fixed[parent] = self.job.engine.splat(mass.get());
        Nest { solver: self, line, branch, mass, known: daughters.iter().map(on_shell).collect(), fixed }
    }
}

impl<'a, E: Engine> Nest<'a, E> {
    pub fn daughters(&self) -> &'a [Daughter] {
        self.solver.job.plan.daughters_of(self.branch)
    }

    /// The place and the line of each daughter whose mass is not known, from the outer integral inwards.
    pub fn running(&self) -> impl Iterator<Item = (usize, usize)> {
        let unknown = self.daughters().iter().enumerate().filter(|(place, _)| self.known[*place].is_none());
        unknown.filter_map(|(place, daughter)| Some((place, self.solver.off_shell(daughter)?)))
    }

    /// Integrates over all masses that are not known.
    fn integrate(&mut self, goal: Goal) -> Integral<E::Scalar> {
        let Some((place, line)) = self.running().next() else { return self.step_forms(goal) };
        let (solver, features) = (self.solver, self.features(place, line));
        let mut integrand = self.over_mass(place, line, goal);
        let own_goal = part_of(goal, own_share(integrand.kernel));
        solver.over_mass_apart(line, integrand.edge(), &features, own_goal, &mut integrand)
    }

    /// The integrand over the first of those masses.
    pub fn over_mass(&mut self, place: usize, line: usize, goal: Goal) -> OverMass<'_, 'a, E> {
        let solver = self.solver;
        let floors = self.running().skip(1).filter_map(|(_, line)| solver.lines[line].floor);
        let ceiling = self.known.iter().flatten().copied().chain(floors).fold(self.mass, Position::minus);
        let kernel = match self.branch.kind {
            BranchKind::Vertex(vertex) if self.running().count() == 1 => Some(vertex.kernel),
            _ => None,
        };
        let own = &solver.job.plan.lines[line];
        OverMass {
            parts: [line].into_iter().chain(own.parts.range()).collect(),
            columns: vec![workspace(solver.job.engine); 1 + own.parts.range().len()],
            nest: self,
            place,
            ceiling,
            kernel,
            inner_goal: part_of(goal, PROPORTIONAL * (1.0 - own_share(kernel))),
            seen: goal.floor,
            last: 0.0,
        }
    }

    /// The singularities in the mass of one daughter: those of its `line`, and where it leaves room for other peaks.
    pub fn features(&self, place: usize, line: usize) -> Features<E::Scalar> {
        let solver = self.solver;
        let mut features = Features::from_slice(solver.features_of(line));
        let others = ((1 << self.known.len()) - 1) ^ (1 << place);
        if self.known.iter().filter(|mass| mass.is_none()).count() > 1 {
            let sums = solver.sums(self.daughters(), others, &self.known);
            features.extend(sums.iter().map(|sum| sum.mirrored(self.mass)));
        }
        if let BranchKind::Step(step) = &self.branch.kind {
            self.add_step_features(step, place, &mut features);
        }
        // Kept panels know the features by their places, which must not change when two peaks pass each other.
        if solver.record().is_none() {
            quadrature::sort(&mut features);
        }
        features
    }
}

/// The integrand over the mass of one daughter.
pub(super) struct OverMass<'n, 'a, E: Engine> {
    pub nest: &'n mut Nest<'a, E>,
    place: usize,
    /// Its line, then that line's parts; and the columns of each.
    parts: SmallVec<[usize; 8]>,
    pub columns: Vec<Workspace<E>>,
    ceiling: Position<E::Scalar>,
    /// That of a vertex, if this is its last integral.
    pub kernel: Option<usize>,
    inner_goal: Goal,
    /// The sum of the terms so far, and the last inner integral: they tell how much the next one matters.
    seen: f64,
    last: f64,
}

/// One lane of a column.
fn at<E: Engine>(column: &Column<E>, node: usize) -> E::Scalar {
    E::scatter(column[node / LANES])[node % LANES]
}

impl<E: Engine> OverMass<'_, '_, E> {
    /// The relative error of the densities at a node.
    fn doubt(&self, node: usize) -> f64 {
        let is_exact = self.nest.solver.lines[self.parts[0]].leaf;
        let doubts = self.columns.iter().filter(|_| !is_exact).map(|own| at::<E>(&own[column::DOUBT], node).value());
        doubts.fold(0.0, f64::max)
    }

    /// The upper end of the mass.
    pub fn edge(&self) -> Feature<E::Scalar> {
        // Only beside one daughter is it known which mass causes the edge.
        let cause = if self.kernel.is_some() { self.nest.mass.above(self.ceiling) } else { f64::INFINITY };
        Feature::new(Kind::Fall, self.ceiling, cause)
    }

    pub fn populate(&mut self, panel: &Panel<E::Scalar>) {
        for (part, columns) in self.parts.iter().zip(&mut self.columns) {
            self.nest.solver.populate_apart(*part, panel, columns);
        }
    }

    pub fn call_kernel(&mut self, kernel: usize, panel: &Panel<E::Scalar>) {
        let job = self.nest.solver.job;
        self.nest.fixed[fixed::ANCHOR] = job.engine.splat(panel.anchor.get());
        self.nest.fixed[fixed::GAP] = job.engine.splat(self.ceiling.since(panel.anchor));
        job.call(kernel, &self.nest.fixed, self.columns.as_flattened_mut(), panel.vectors);
    }

    /// Gives the daughter the mass and the densities of a node.
    pub fn choose(&mut self, anchor: Position<E::Scalar>, node: usize) {
        let engine = self.nest.solver.job.engine;
        let mass = anchor.shifted(at::<E>(&self.columns[0][column::OFFSET], node));
        let (mass_place, first_form) = match self.nest.branch.kind {
            BranchKind::Vertex(_) => (fixed::OUTER_MASS, fixed::OUTER_FORM),
            BranchKind::Step(_) => {
                self.nest.fixed[leg::doubt(self.place)] = engine.literal(self.doubt(node).min(1.0));
                (leg::mass(self.place), leg::form(self.place, 0))
            }
        };
        self.nest.known[self.place] = Some(mass);
        self.nest.fixed[mass_place] = engine.splat(mass.get());
        for component in 0..self.columns.len() * MAX_COMPONENTS {
            let form = at::<E>(&self.columns.as_flattened()[column::form(component)], node);
            self.nest.fixed[first_form + component] = engine.splat(form);
        }
    }

    /// The goal of an inner integral that has this weight.
    fn goal(&self, weight: f64) -> Goal {
        if self.components().count() > 1 || !(self.last > 0.0 && weight > 0.0) {
            return Goal { floor: 0.0, ..self.inner_goal };
        }
        let floor = self.seen * (1.0 - PROPORTIONAL) / (PROPORTIONAL * NODES * weight);
        Goal { floor, aim: (self.inner_goal.aim * (1.0 + floor / self.last)).min(LOOSEST), ..self.inner_goal }
    }

    /// Writes the terms from an inner integral at each node, and returns their errors.
    fn inner_integrals(&mut self, panel: &Panel<E::Scalar>) -> Errors {
        let engine = self.nest.solver.job.engine;
        let mut errors = Errors::default();
        for vector in (0..panel.vectors).rev() {
            let mut terms = [Integral::zero(); LANES];
            for (lane, term) in terms.iter_mut().enumerate().rev() {
                let weight = at::<E>(&self.columns[0][column::WEIGHT], vector * LANES + lane);
                // A rule of one point fills only one lane.
                if weight.vanishes() {
                    continue;
                }
                crate::check_interrupt();
                self.choose(panel.anchor, vector * LANES + lane);
                let integral = self.nest.integrate(self.goal(weight.value().abs()));
                self.last = integral.values[0].value();
                self.seen += self.last * weight.value().abs();
                *term = integral.times(weight);
            }
            for (k, error) in errors.iter_mut().enumerate() {
                self.columns[0][column::TERM + k][vector] = engine.gather(terms.map(|term| term.values[k]));
                *error += terms.iter().map(|term| term.errors[k]).sum::<f64>();
            }
        }
        self.nest.known[self.place] = None;
        errors
    }

    /// Leaves the largest doubt of all parts in the columns of the first.
    fn pool_doubts(&mut self, vectors: usize) {
        let Some((first, others)) = self.columns.split_first_mut() else { return };
        for other in others {
            for (pooled, own) in first[column::DOUBT].iter_mut().zip(&other[column::DOUBT]).take(vectors) {
                *pooled = pooled.larger(*own);
            }
        }
    }
}

impl<E: Engine> Integrand<E> for OverMass<'_, '_, E> {
    fn components(&self) -> Components {
        self.nest.solver.job.plan.lines[self.nest.line].components
    }

    fn evaluate(&mut self, panel: &Panel<E::Scalar>) -> (&[Column<E>], Errors) {
        let solver = self.nest.solver;
        self.populate(panel);
        let mut errors = Errors::default();
        match self.kernel {
            Some(kernel) => self.call_kernel(kernel, panel),
            None => errors = self.inner_integrals(panel),
        }
        if !solver.lines[self.parts[0]].leaf {
            self.pool_doubts(panel.vectors);
            let inherited = solver.inherited(self.parts[0], self.components(), &self.columns[0], panel.vectors);
            errors.iter_mut().zip(inherited).for_each(|(error, inherited)| *error += inherited);
        }
        (&self.columns[0][column::TERM..], errors)
    }
}
