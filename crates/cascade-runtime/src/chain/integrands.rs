//! The integrals at one vertex: none, one or two, as it has off-shell daughters.

use super::Solver;
use super::outer::Outer;
use super::singularities::Features;
use crate::kernel::{Call, Column, VECTORS, column, fixed};
use crate::number::{Arithmetic, Engine, LANES, Position, Scalar};
use crate::plan::{BranchKind, Components, Limit, MAX_COMPONENTS, Vertex};
use crate::quadrature::{self, Errors, Feature, Goal, Integral, Integrand, Kind, Panel, Range};

pub(super) type Workspace<E> = [Column<E>; column::COUNT];

fn workspace<E: Engine>(engine: E) -> Workspace<E> {
    [[engine.literal(0.0); VECTORS]; column::COUNT]
}

/// The share of a double integral's tolerance that goes to the inner one.
const INNER_SHARE: f64 = 0.4;

impl<E: Engine> Solver<'_, E> {
    #[inline(always)]
    pub(super) fn call(&self, kernel: usize, fixed: &[E::Lanes], columns: &mut Workspace<E>, vectors: usize) {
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
        let (plan, engine) = (self.job.plan, self.job.engine);
        let daughters = plan.daughters_of(&plan.branches[branch]);
        let mut fixed = [engine.literal(0.0); fixed::COUNT];
        let mut columns = workspace(self.job.engine);
        let first_mass = self.constant(daughters[0].mass);

        let Some(second) = self.off_shell(&daughters[1]) else {
            fixed[fixed::ANCHOR] = engine.splat(mass.get());
            fixed[fixed::GAP] =
                engine.splat(mass.since(Position::at(first_mass).shifted(self.constant(daughters[1].mass))));
            fixed[fixed::FACTOR] = engine.splat(Scalar::constant(1.0));
            self.call(vertex.kernel, &fixed, &mut columns, 1);
            return Integral {
                values: std::array::from_fn(|k| E::scatter(columns[column::FORM + k][0])[0]),
                ..Integral::zero()
            };
        };

        fixed[fixed::PARENT] = engine.splat(mass.get());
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
    pub(super) fn populate(&self, line: usize, panel: &Panel<E::Scalar>, columns: &mut Workspace<E>) {
        let (engine, state) = (self.job.engine, &self.lines[line]);
        let (pole, nodes) = (self.pole(line), panel.nodes(engine));
        let damping = pole.get() * self.constant(self.job.plan.lines[line].width);
        let (anchor, from_pole) = (engine.splat(panel.anchor.get()), engine.splat(panel.anchor.since(pole)));
        let (pole, damping) = (engine.splat(pole.get()), engine.splat(damping * damping));
        let [offsets, weights, ..] = &mut *columns;
        for (vector, (own, weighted)) in offsets.iter_mut().zip(weights).enumerate().take(panel.vectors) {
            let (offset, weight) = nodes.get(vector);
            let mass = anchor + offset;
            let virtuality = (from_pole + offset) * (mass + pole);
            *own = offset;
            *weighted = weight * mass / virtuality.mul_add(virtuality, damping);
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
                    self.call(
                        vertex.kernel,
                        &[engine.splat(panel.anchor.get()), engine.splat(gap), engine.splat(state.factor)],
                        columns,
                        panel.vectors,
                    );
                }
            }
        }
    }

    #[inline(never)]
    fn nested_form_factors(&self, line: usize, panel: &Panel<E::Scalar>, columns: &mut Workspace<E>) {
        let components = self.job.plan.lines[line].components;
        for (vector, offsets) in columns[column::OFFSET].into_iter().enumerate().take(panel.vectors) {
            let offsets = E::scatter(offsets);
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
pub(super) struct Inner<'a, E: Engine> {
    pub solver: &'a Solver<'a, E>,
    pub line: usize,
    pub kernel: usize,
    pub components: Components,
    pub fixed: [E::Lanes; fixed::COUNT],
    pub ceiling: Position<E::Scalar>,
    pub columns: &'a mut Workspace<E>,
}

impl<E: Engine> Inner<'_, E> {
    /// The integral when the first daughter has the mass `sibling`.
    #[inline(always)]
    pub(super) fn beside(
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
        self.fixed[fixed::ANCHOR] = self.solver.job.engine.splat(panel.anchor.get());
        self.fixed[fixed::GAP] = self.solver.job.engine.splat(self.ceiling.since(panel.anchor));
        self.solver.call(self.kernel, &self.fixed, self.columns, panel.vectors);
        (&self.columns[column::TERM..], Errors::default())
    }
}
