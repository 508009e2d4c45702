//! The integrals at one vertex: none, one or two, as it has off-shell daughters.

use super::Solver;
use super::record::Record;
use crate::kernel::{Column, VECTORS, column, fixed};
use crate::number::{Arithmetic, Engine, Position, Scalar, Simd};
use crate::plan::{BranchKind, Components, Limit, MAX_COMPONENTS, Vertex};
use crate::quadrature::{
    self, Errors, Feature, Goal, Integral, Integrand, KeptIntegral, Kind, Panel, Range, Vectorized,
};

pub(super) type Workspace<E> = [Column<E>; column::COUNT];

#[inline(always)]
pub(super) fn workspace<E: Engine>(engine: E) -> Workspace<E> {
    // Any number would do. Zeros would become a call of `memset`, which is slow to start.
    [[engine.literal(1.0); VECTORS]; column::COUNT]
}

/// The squared denominator of a line.
#[derive(Clone, Copy)]
pub(super) struct Denominator<R> {
    pole: R,
    damping: R,
}

impl<R: Arithmetic> Denominator<R> {
    /// A node's weight, with the denominator and with the mass that ds brings.
    #[inline(always)]
    pub fn weigh(self, weight: R, mass: R, from_pole: R) -> R {
        let virtuality = from_pole * (mass + self.pole);
        weight * mass / virtuality.mul_add(virtuality, self.damping)
    }
}

impl<E: Engine> Solver<'_, E> {
    /// The densities of `line` at `mass`, from all its open channels.
    pub(super) fn integrate_line(
        &self,
        line: usize,
        mass: Position<E::Scalar>,
        goal: Goal,
        columns: &mut Workspace<E>,
    ) -> Integral<E::Scalar> {
        let mut sum = Integral::zero();
        for (branch, _) in self.open(line, mass) {
            sum.add(&self.channel(line, branch, mass, goal, columns).times(self.branches[branch].factor));
        }
        sum
    }

    /// What one open channel adds to the densities of `line` at `mass`, before the channel's factor.
    #[inline(always)]
    pub(super) fn channel(
        &self,
        line: usize,
        branch: usize,
        mass: Position<E::Scalar>,
        goal: Goal,
        columns: &mut Workspace<E>,
    ) -> Integral<E::Scalar> {
        match self.job.plan.branches[branch].kind {
            BranchKind::Vertex(vertex) if !vertex.is_general => self.vertex(line, branch, vertex, mass, goal, columns),
            _ => self.general_channel(line, branch, mass, goal),
        }
    }

    #[inline(never)]
    fn vertex(
        &self,
        line: usize,
        branch: usize,
        vertex: Vertex,
        mass: Position<E::Scalar>,
        goal: Goal,
        columns: &mut Workspace<E>,
    ) -> Integral<E::Scalar> {
        self.job.engine.vectorize(
            #[inline(always)]
            || {
                let (plan, engine) = (self.job.plan, self.job.engine);
                let daughters = plan.daughters_of(&plan.branches[branch]);
                let mut fixed = [engine.literal(0.0); fixed::COUNT];
                let first_mass = self.constant(daughters[0].mass);

                let Some(second) = self.off_shell(&daughters[1]) else {
                    fixed[fixed::ANCHOR] = engine.splat(mass.get());
                    fixed[fixed::GAP] =
                        engine.splat(mass.since(Position::at(first_mass).shifted(self.constant(daughters[1].mass))));
                    fixed[fixed::FACTOR] = engine.splat(Scalar::constant(1.0));
                    columns[column::OFFSET..column::TERM].iter_mut().for_each(|column| column[0] = engine.literal(0.0));
                    self.job.call(vertex.kernel, &fixed, columns, 1);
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
                    columns,
                };
                let Some(first) = self.off_shell(&daughters[0]) else {
                    return inner.beside(mass, Position::at(first_mass), None, goal);
                };
                let symmetric = vertex.symmetric && self.original(first) == self.original(second);
                self.double_integral(first, inner, symmetric, mass, goal)
            },
        )
    }

    /// Integrates over the masses that `line` may take, above `from` if that is given.
    #[inline(always)]
    pub(super) fn over_mass(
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
        match self.record() {
            None => quadrature::integrate(self.job.engine, &range, goal, integrand),
            Some(record) => self.kept_integral(record, &range, goal, &mut Vectorized(self.job.engine, integrand)),
        }
    }

    /// [`over_mass`](Self::over_mass) from the line's floor, compiled once for all integrands that can afford a call.
    pub(super) fn over_mass_apart(
        &self,
        line: usize,
        ceiling: Feature<E::Scalar>,
        features: &[Feature<E::Scalar>],
        goal: Goal,
        mut integrand: &mut dyn Integrand<E>,
    ) -> Integral<E::Scalar> {
        self.over_mass(line, None, ceiling, features, goal, &mut integrand)
    }

    /// The sum of the record's next panels, whatever their error.
    #[inline(never)]
    fn kept_integral(
        &self,
        record: &Record,
        range: &Range<E::Scalar>,
        goal: Goal,
        integrand: &mut dyn Integrand<E>,
    ) -> Integral<E::Scalar> {
        let engine = self.job.engine;
        engine.vectorize(
            #[inline(always)]
            || {
                let integral = record.follow(
                    &record.integrals,
                    integrand,
                    |integrand| KeptIntegral::choose(engine, range, goal, integrand),
                    #[inline(always)]
                    |integrand, kept| kept.integrate(engine, range, integrand),
                );
                integral.unwrap_or(Integral::zero())
            },
        )
    }

    #[inline(always)]
    pub(super) fn denominator(&self, line: usize) -> Denominator<E::Lanes> {
        let (engine, pole) = (self.job.engine, self.pole(line).get());
        let damping = pole * self.constant(self.job.plan.lines[line].width);
        Denominator { pole: engine.splat(pole), damping: engine.splat(damping * damping) }
    }

    /// Fills in a panel's offsets, its weights with the propagator of `line`, and that line's densities.
    #[inline(always)]
    pub(super) fn populate(&self, line: usize, panel: &Panel<E::Scalar>, columns: &mut Workspace<E>) {
        let (engine, state) = (self.job.engine, &self.lines[line]);
        let (denominator, nodes) = (self.denominator(line), panel.nodes(engine));
        let (anchor, from_pole) = (engine.splat(panel.anchor.get()), engine.splat(panel.anchor.since(self.pole(line))));
        let [offsets, weights, ..] = &mut *columns;
        for (vector, (own, weighted)) in offsets.iter_mut().zip(weights).enumerate().take(panel.vectors) {
            let (offset, weight) = nodes.get(vector);
            (*own, *weighted) = (offset, denominator.weigh(weight, anchor + offset, from_pole + offset));
        }
        if state.leaf {
            self.leaf_densities(line, panel.anchor, engine.literal(0.0), columns, panel.vectors);
        } else if let Some(interpolant) = state.interpolant {
            match self.record() {
                None => self.interpolants[interpolant].look_up(engine, panel, columns),
                Some(record) => self.interpolants[interpolant].look_up_as_recorded(engine, record, panel, columns),
            }
        } else {
            self.nested_densities(line, panel, columns);
        }
    }

    /// The densities of a line with on-shell daughters, at `anchor` + `shift` + the offsets.
    #[inline(always)]
    pub(super) fn leaf_densities(
        &self,
        line: usize,
        anchor: Position<E::Scalar>,
        shift: E::Lanes,
        columns: &mut Workspace<E>,
        vectors: usize,
    ) {
        let (engine, plan) = (self.job.engine, self.job.plan);
        for form in &mut columns[column::FORM..][..plan.lines[line].components.count()] {
            // Negative, for the reason in `workspace`.
            *form = [-engine.literal(0.0); VECTORS];
        }
        let offsets = &columns[column::OFFSET];
        let [a, b, c, d] =
            E::Simd::unload(E::plain(offsets[0]).larger(E::plain(offsets[vectors - 1])) + E::plain(shift));
        let (highest, mass) = (a.larger(b).larger(c.larger(d)), engine.splat(anchor.get()) + shift);
        for branch in plan.lines[line].branches.range() {
            let state = &self.branches[branch];
            if let (Some(threshold), BranchKind::Vertex(vertex)) = (state.threshold, plan.branches[branch].kind) {
                let gap = anchor.since(threshold);
                if gap.value() + highest > 0.0 {
                    self.job.call(
                        vertex.kernel,
                        &[mass, engine.splat(gap) + shift, engine.splat(state.factor)],
                        columns,
                        vectors,
                    );
                }
            }
        }
    }

    #[inline(never)]
    fn nested_densities(&self, line: usize, panel: &Panel<E::Scalar>, columns: &mut Workspace<E>) {
        let (components, goal) = (self.job.plan.lines[line].components, Goal::relative(self.share));
        let mut below = workspace(self.job.engine);
        for (vector, offsets) in columns[column::OFFSET].into_iter().enumerate().take(panel.vectors) {
            let integrals = E::scatter(offsets)
                .map(|offset| self.integrate_line(line, panel.anchor.shifted(offset), goal, &mut below));
            let doubts = integrals.map(|integral| Scalar::constant(integral.relative_error(components)));
            columns[column::DOUBT][vector] = self.job.engine.gather(doubts);
            for k in 0..components.count() {
                columns[column::FORM + k][vector] =
                    self.job.engine.gather(integrals.map(|integral| integral.values[k]));
            }
        }
    }

    /// What the errors of the densities of `line` add to those of the terms.
    #[inline(always)]
    pub(super) fn inherited(
        &self,
        line: usize,
        components: Components,
        columns: &Workspace<E>,
        vectors: usize,
    ) -> Errors {
        let mut errors = Errors::default();
        if self.lines[line].leaf {
            return errors;
        }
        for (error, terms) in errors.iter_mut().zip(&columns[column::TERM..]).take(components.positive.into()) {
            let mut sum = self.job.engine.simd().splat(0.0);
            for (term, doubt) in terms.iter().zip(&columns[column::DOUBT]).take(vectors) {
                sum = E::plain(*term).abs().mul_add(E::plain(*doubt), sum);
            }
            *error = E::Simd::total(sum);
        }
        if components.signed > 0 {
            let mean = quadrature::geometric_mean(errors[0], errors[1]);
            errors[components.positive.into()..components.count()].fill(mean);
        }
        errors
    }

    /// The densities of `line` at one mass.
    #[cold]
    pub(super) fn densities_at(&self, line: usize, mass: Position<E::Scalar>) -> [E::Scalar; MAX_COMPONENTS] {
        let mut columns = workspace(self.job.engine);
        self.populate_apart(line, &Panel::point(mass), &mut columns);
        std::array::from_fn(|k| E::scatter(columns[column::FORM + k][0])[0])
    }

    /// [`populate`](Self::populate), compiled once for the callers that can afford a call. It leaves a custom denominator
    /// to the kernels.
    #[inline(never)]
    pub(super) fn populate_apart(&self, line: usize, panel: &Panel<E::Scalar>, columns: &mut Workspace<E>) {
        let engine = self.job.engine;
        engine.vectorize(
            #[inline(always)]
            || {
                self.populate(line, panel, columns);
                if self.job.plan.lines[line].has_custom_denominator {
                    let (nodes, anchor) = (panel.nodes(engine), engine.splat(panel.anchor.get()));
                    for (vector, weighted) in columns[column::WEIGHT].iter_mut().enumerate().take(panel.vectors) {
                        let (offset, weight) = nodes.get(vector);
                        *weighted = weight * (anchor + offset);
                    }
                }
            },
        );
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
        self.solver.job.call(self.kernel, &self.fixed, self.columns, panel.vectors);
        (&self.columns[column::TERM..], self.solver.inherited(self.line, self.components, self.columns, panel.vectors))
    }
}
