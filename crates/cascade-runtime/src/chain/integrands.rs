//! The integrals at one vertex: none, one or two, as it has off-shell daughters.

use super::Solver;
use super::singularities::Features;
use crate::kernel::{Call, Column, VECTORS, column, fixed};
use crate::number::{Arithmetic, Engine, LANES, Position, Scalar};
use crate::plan::{BranchKind, Components, Limit, MAX_COMPONENTS, Vertex};
use crate::quadrature::{self, Errors, Feature, Goal, Integral, Integrand, Kind, Panel, Range};

type Workspace<E> = [Column<E>; column::COUNT];

fn workspace<E: Engine>(engine: E) -> Workspace<E> {
    [[engine.literal(0.0); VECTORS]; column::COUNT]
}

/// The share of a double integral's tolerance that goes to the inner one.
const INNER_SHARE: f64 = 0.4;

/// Each inner integral may also err by the tolerance times the running total, over this many nodes.
const OUTER_NODES: f64 = 100.0;

impl<E: Engine> Solver<'_, E> {
    #[inline(always)]
    fn call(&self, kernel: usize, fixed: &[E::Scalar], columns: &mut Workspace<E>, vectors: usize) {
        (self.job.kernels)(
            kernel,
            Call { engine: self.job.engine, constants: self.job.constants, fixed, columns, vectors },
        );
    }

    /// The form factors of `line` at `mass`, from all its open channels.
    pub(super) fn integrate_line(&self, line: usize, mass: Position<E::Scalar>, goal: Goal) -> Integral<E::Scalar> {
        let mut sum = Integral::zero();
        for (branch, _) in self.open(line, mass) {
            if let BranchKind::Vertex(vertex) = self.job.plan.branches[branch].kind {
                let part = self.vertex(line, branch, vertex, mass, goal);
                sum.add(&part, self.branches[branch].factor, self.job.plan.lines[line].components);
            }
        }
        sum
    }

    /// What one open channel adds to the form factors of `line` at `mass`, before the channel's factor.
    pub(super) fn vertex(
        &self,
        line: usize,
        branch: usize,
        vertex: Vertex,
        mass: Position<E::Scalar>,
        goal: Goal,
    ) -> Integral<E::Scalar> {
        let (plan, zero) = (self.job.plan, E::Scalar::constant(0.0));
        let daughters = plan.daughters_of(&plan.branches[branch]);
        let mut fixed = [zero; fixed::COUNT];
        let mut columns = workspace(self.job.engine);
        let first_mass = self.constant(daughters[0].mass);

        let Some(second) = self.off_shell(&daughters[1]) else {
            fixed[fixed::ANCHOR] = mass.get();
            fixed[fixed::GAP] = mass.since(Position::at(first_mass).shifted(self.constant(daughters[1].mass)));
            fixed[fixed::FACTOR] = Scalar::constant(1.0);
            self.call(vertex.kernel, &fixed, &mut columns, 1);
            return Integral {
                values: std::array::from_fn(|k| E::scatter(columns[column::FORM + k][0])[0]),
                ..Integral::zero()
            };
        };

        fixed[fixed::PARENT] = mass.get();
        let components = plan.lines[line].components;
        let mut inner = Inner {
            solver: self,
            line: second,
            kernel: vertex.kernel,
            components,
            fixed,
            ceiling: mass,
            columns: &mut columns,
        };
        let Some(first) = self.off_shell(&daughters[0]) else {
            return inner.beside(mass, Position::at(first_mass), None, goal);
        };
        let Some(second_floor) = self.lines[second].floor else { return Integral::zero() };

        // The outer integrand also feels the inner line, through the inner integral's moving limit.
        let mut features: Features<E::Scalar> =
            self.features_of(second).iter().rev().map(|feature| feature.mirrored(mass)).collect();
        features.extend(self.features_of(first).iter().copied());
        let mut ceiling = Feature::new(Kind::Fall, mass.minus(second_floor), second_floor.get().value());
        if vertex.symmetric {
            ceiling = Feature::new(Kind::Fall, mass.halved(), f64::INFINITY);
        } else if let Limit::Window(_, high) | Limit::Pinned(high) = plan.lines[second].limit {
            ceiling.size = f64::INFINITY;
            features.extend(high.is_finite().then(|| Feature { at: mass.shifted(Scalar::constant(-high)), ..ceiling }));
        }
        quadrature::sort(&mut features);

        let mut outer = Outer {
            inner,
            line: first,
            mass,
            symmetric: vertex.symmetric,
            goal: Goal::relative(0.7 * INNER_SHARE * goal.tolerance),
            seen: 0.0,
            last: 0.0,
            columns: &mut workspace(self.job.engine),
        };
        self.over_mass(
            first,
            None,
            ceiling,
            &features,
            Goal::relative((1.0 - INNER_SHARE) * goal.tolerance),
            &mut outer,
        )
    }

    /// Integrates over the masses that `line` may take, above `from` if that is given.
    #[inline(always)]
    fn over_mass(
        &self,
        line: usize,
        from: Option<Position<E::Scalar>>,
        ceiling: Feature<E::Scalar>,
        features: &[Feature<E::Scalar>],
        goal: Goal,
        integrand: &mut impl Integrand<E>,
    ) -> Integral<E::Scalar> {
        let Some(from) = from.or(self.lines[line].floor).filter(|from| ceiling.at.above(*from) > 0.0) else {
            return Integral::zero();
        };
        if let Limit::Pinned(_) = self.job.plan.lines[line].limit {
            return quadrature::sample(&Panel::point(from), integrand);
        }
        let range = Range { from, to: self.capped(line, ceiling.at), features, ceiling };
        quadrature::integrate(self.job.engine, &range, goal, integrand)
    }

    /// Fills in a panel's offsets, its weights with the propagator of `line`, and that line's form factors.
    #[inline(always)]
    fn populate(&self, line: usize, panel: &Panel<E::Scalar>, columns: &mut Workspace<E>) {
        let (engine, state) = (self.job.engine, &self.lines[line]);
        let (pole, nodes) = (self.pole(line), panel.nodes(engine));
        let damping = pole.get() * self.constant(self.job.plan.lines[line].width);
        let (anchor, from_pole) = (engine.splat(panel.anchor.get()), engine.splat(panel.anchor.since(pole)));
        let (pole, damping) = (engine.splat(pole.get()), engine.splat(damping * damping));
        for vector in 0..panel.vectors.min(VECTORS) {
            let (offset, weight) = nodes.get(vector);
            let mass = anchor + offset;
            let virtuality = (from_pole + offset) * (mass + pole);
            columns[column::OFFSET][vector] = offset;
            columns[column::WEIGHT][vector] = weight * mass / virtuality.mul_add(virtuality, damping);
        }
        if state.leaf {
            self.leaf_form_factors(line, panel, columns);
        } else if let Some(table) = state.table {
            self.tables[table].look_up(engine, panel, columns);
        } else {
            self.nested_form_factors(line, panel, columns);
        }
    }

    #[inline(always)]
    fn leaf_form_factors(&self, line: usize, panel: &Panel<E::Scalar>, columns: &mut Workspace<E>) {
        let (engine, plan) = (self.job.engine, self.job.plan);
        for form in &mut columns[column::FORM..][..plan.lines[line].components.count()] {
            *form = [engine.literal(0.0); VECTORS];
        }
        let offsets = &columns[column::OFFSET];
        let highest = E::scatter(offsets[0])[0].value().max(E::scatter(offsets[panel.vectors - 1])[LANES - 1].value());
        for branch in plan.lines[line].branches.range() {
            let state = &self.branches[branch];
            if let (Some(threshold), BranchKind::Vertex(vertex)) = (state.threshold, plan.branches[branch].kind) {
                let gap = panel.anchor.since(threshold);
                if gap.value() + highest > 0.0 {
                    self.call(vertex.kernel, &[panel.anchor.get(), gap, state.factor], columns, panel.vectors);
                }
            }
        }
    }

    #[inline(never)]
    fn nested_form_factors(&self, line: usize, panel: &Panel<E::Scalar>, columns: &mut Workspace<E>) {
        let components = self.job.plan.lines[line].components;
        for vector in 0..panel.vectors {
            let offsets = E::scatter(columns[column::OFFSET][vector]);
            let integrals = offsets
                .map(|offset| self.integrate_line(line, panel.anchor.shifted(offset), Goal::relative(self.share)));
            for integral in &integrals {
                self.nested_error.set(self.nested_error.get().max(integral.relative_error(components)));
            }
            for k in 0..components.count() {
                columns[column::FORM + k][vector] =
                    self.job.engine.gather(integrals.map(|integral| integral.values[k]));
            }
        }
    }

    /// The form factors of `line` at one mass.
    #[cold]
    pub(super) fn form_factors_at(&self, line: usize, mass: Position<E::Scalar>) -> [E::Scalar; MAX_COMPONENTS] {
        let mut columns = workspace(self.job.engine);
        self.populate(line, &Panel::point(mass), &mut columns);
        std::array::from_fn(|k| E::scatter(columns[column::FORM + k][0])[0])
    }
}

/// The integrand over the mass of a vertex's second daughter.
struct Inner<'a, E: Engine> {
    solver: &'a Solver<'a, E>,
    line: usize,
    kernel: usize,
    components: Components,
    fixed: [E::Scalar; fixed::COUNT],
    ceiling: Position<E::Scalar>,
    columns: &'a mut Workspace<E>,
}

impl<E: Engine> Inner<'_, E> {
    /// The integral when the first daughter has the mass `sibling`.
    #[inline(always)]
    fn beside(
        &mut self,
        parent: Position<E::Scalar>,
        sibling: Position<E::Scalar>,
        from: Option<Position<E::Scalar>>,
        goal: Goal,
    ) -> Integral<E::Scalar> {
        self.ceiling = parent.minus(sibling);
        let (solver, ceiling) = (self.solver, Feature::new(Kind::Fall, self.ceiling, sibling.get().value()));
        solver.over_mass(self.line, from, ceiling, solver.features_of(self.line), goal, self)
    }
}

impl<E: Engine> Integrand<E> for Inner<'_, E> {
    #[inline(always)]
    fn components(&self) -> Components {
        self.components
    }

    #[inline(always)]
    fn evaluate(&mut self, panel: &Panel<E::Scalar>) -> (&[Column<E>], Errors) {
        self.solver.populate(self.line, panel, self.columns);
        self.fixed[fixed::ANCHOR] = panel.anchor.get();
        self.fixed[fixed::GAP] = self.ceiling.since(panel.anchor);
        self.solver.call(self.kernel, &self.fixed, self.columns, panel.vectors);
        (&self.columns[column::TERM..], Errors::default())
    }
}

/// The integrand over the mass of a vertex's first daughter, when both are off shell.
struct Outer<'a, E: Engine> {
    inner: Inner<'a, E>,
    line: usize,
    mass: Position<E::Scalar>,
    /// Whether to take only the half where this daughter is the lighter one, twice.
    symmetric: bool,
    goal: Goal,
    /// The sum of the terms so far, and the last inner integral: they tell how much the next one matters.
    seen: f64,
    last: f64,
    columns: &'a mut Workspace<E>,
}

impl<E: Engine> Integrand<E> for Outer<'_, E> {
    #[inline(always)]
    fn components(&self) -> Components {
        self.inner.components
    }

    #[inline(always)]
    fn evaluate(&mut self, panel: &Panel<E::Scalar>) -> (&[Column<E>], Errors) {
        let (solver, count) = (self.inner.solver, self.inner.components.count());
        let forms = solver.job.plan.lines[self.line].components.count();
        solver.populate(self.line, panel, self.columns);
        let mut errors = Errors::default();
        for vector in 0..panel.vectors {
            let weights = self.columns[column::WEIGHT][vector].scale(if self.symmetric { 2.0 } else { 1.0 });
            let mut terms = [[E::Scalar::constant(0.0); LANES]; MAX_COMPONENTS];
            for (lane, offset) in E::scatter(self.columns[column::OFFSET][vector]).into_iter().enumerate() {
                let own = panel.anchor.shifted(offset);
                self.inner.fixed[fixed::OUTER_MASS] = own.get();
                for k in 0..forms {
                    self.inner.fixed[fixed::OUTER_FORM + k] = E::scatter(self.columns[column::FORM + k][vector])[lane];
                }
                let (weight, mut goal) = (E::scatter(weights)[lane].value().abs(), self.goal);
                if count == 1 && self.last > 0.0 && weight > 0.0 {
                    goal.floor = self.seen / (OUTER_NODES * weight);
                    goal.aim = (goal.aim * (1.0 + goal.floor / self.last)).min(1e-3);
                }
                let integral = self.inner.beside(self.mass, own, self.symmetric.then_some(own), goal);
                self.last = integral.values[0].value();
                self.seen += weight * self.last;
                for k in 0..count {
                    terms[k][lane] = integral.values[k];
                    errors[k] += integral.errors[k] * weight;
                }
            }
            for (column, terms) in self.columns[column::TERM..].iter_mut().zip(terms).take(count) {
                column[vector] = weights * solver.job.engine.gather(terms);
            }
        }
        (&self.columns[column::TERM..], errors)
    }
}
