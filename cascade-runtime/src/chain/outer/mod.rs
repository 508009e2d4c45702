//! The outer one of two integrals at a vertex.

mod bundled;
mod kept;
mod light_end;

use super::Solver;
use super::integrands::{Inner, Workspace, workspace};
use super::singularities::Features;
use crate::kernel::{Column, column, fixed};
use crate::number::{Arithmetic, Engine, LANES, Position, Scalar, Simd};
use crate::plan::{Components, Limit, MAX_COMPONENTS};
use crate::quadrature::{self, Errors, Feature, Goal, Integral, Integrand, Kind, LOOSEST, Panel};
use bundled::Sums;
pub(super) use kept::KeptBundles;
pub(super) use light_end::KeptLightEnd;

/// The share of a double integral's tolerance that goes to the inner one.
const INNER_SHARE: f64 = 0.6;
/// The share of that which the inner integrals may spend in proportion to their values. They divide the rest evenly, as
/// if there were `OUTER_NODES` of them.
const PROPORTIONAL: f64 = 0.6;
const OUTER_NODES: f64 = 50.0;
/// A bundle's masses are plain doubles, which is enough down to this tolerance.
const FINEST_BUNDLE: f64 = 5e-10;

impl<E: Engine> Solver<'_, E> {
    /// Integrates `inner` over the mass of `line` as well, for a parent of `mass`.
    #[inline(never)]
    pub(super) fn double_integral(
        &self,
        line: usize,
        inner: Inner<'_, E>,
        symmetric: bool,
        mass: Position<E::Scalar>,
        goal: Goal,
    ) -> Integral<E::Scalar> {
        let second = inner.line;
        let Some(second_floor) = self.lines[second].floor else { return Integral::zero() };
        let mut features = Features::new();
        let ceiling = self.outer_features([line, second], second_floor, symmetric, mass, &mut features);

        let is_free = self.job.plan.lines[second].limit == Limit::Free;
        let plain = self.lines[second].leaf && is_free && inner.components.count() == 1;
        let bundles = plain && goal.tolerance > FINEST_BUNDLE;
        let start = if symmetric { Start::Diagonal } else { Start::At(second_floor) };
        let own_goal = Goal::relative((1.0 - INNER_SHARE) * goal.tolerance);
        let goal = Goal::relative(PROPORTIONAL * INNER_SHARE * goal.tolerance);
        let light_end = match symmetric && plain {
            true => self.choose_light_end(second_floor, ceiling.at, &features, goal.tolerance),
            false => None,
        };
        self.job.engine.vectorize(
            #[inline(always)]
            || {
                let columns = &mut workspace(self.job.engine);
                let mut outer =
                    Outer { inner, line, mass, start, bundles, goal, seen: 0.0, last: 0.0, expected: None, columns };
                let mut sum =
                    self.over_mass(line, light_end.map(|end| end.cut), ceiling, &features, own_goal, &mut outer);
                if let Some(end) = light_end {
                    sum.add(&outer.below_cut(end, &features, own_goal, sum.values[0].value().abs()));
                }
                sum
            },
        )
    }

    /// Lists the features of the outer integrand, and returns its ceiling.
    #[inline(always)]
    fn outer_features(
        &self,
        [outer, inner]: [usize; 2],
        inner_floor: Position<E::Scalar>,
        symmetric: bool,
        mass: Position<E::Scalar>,
        features: &mut Features<E::Scalar>,
    ) -> Feature<E::Scalar> {
        // It also feels the inner line, through the inner integral's moving limit.
        self.features_of(inner).iter().rev().for_each(|feature| features.push(feature.mirrored(mass)));
        self.features_of(outer).iter().for_each(|feature| features.push(*feature));
        let mut ceiling = Feature::new(Kind::Fall, mass.minus(inner_floor), inner_floor.get().value());
        if symmetric {
            ceiling = Feature::new(Kind::Fall, mass.halved(), f64::INFINITY);
        } else if let Limit::Window(_, high) | Limit::Pinned(high) = self.job.plan.lines[inner].limit {
            ceiling.size = f64::INFINITY;
            features.extend(high.is_finite().then(|| Feature { at: mass.shifted(Scalar::constant(-high)), ..ceiling }));
        }
        // Kept panels know the features by their places, which must not change when two peaks pass each other.
        if self.record().is_none() {
            quadrature::sort(features);
        }
        ceiling
    }
}

/// Where the inner integrals start.
#[derive(Clone, Copy)]
enum Start<T> {
    /// At the outer line's mass. That is half of a symmetric square, so it counts twice.
    Diagonal,
    At(Position<T>),
}

/// The integrand over the mass of a vertex's first daughter, when both are off shell.
struct Outer<'a, 'b, E: Engine> {
    inner: Inner<'a, E>,
    line: usize,
    mass: Position<E::Scalar>,
    start: Start<E::Scalar>,
    /// Whether the inner integrals can be taken four at a time.
    bundles: bool,
    goal: Goal,
    /// The sum of the terms so far, and the last inner integral: they tell how much the next one matters.
    seen: f64,
    last: f64,
    /// The mean term, if trials have found it.
    expected: Option<f64>,
    columns: &'b mut Workspace<E>,
}

impl<E: Engine> Outer<'_, '_, E> {
    /// What each inner integral may count as part of its own term, when it judges its error.
    #[inline(always)]
    fn allowance(&self) -> f64 {
        match self.expected {
            None => self.seen * ((1.0 - PROPORTIONAL) / (PROPORTIONAL * OUTER_NODES)),
            Some(mean) => mean * ((1.0 - PROPORTIONAL) / PROPORTIONAL),
        }
    }

    /// The goal of an inner integral that has this weight.
    #[inline(always)]
    fn goal(&self, weight: f64) -> Goal {
        if self.inner.components.count() > 1 || !(self.last > 0.0 && weight > 0.0) {
            return self.goal;
        }
        let floor = self.allowance() / weight;
        Goal { floor, aim: (self.goal.aim * (1.0 + floor / self.last)).min(LOOSEST), ..self.goal }
    }

    /// Writes the terms of the nodes whose offsets, weights and densities are in the columns. `places` lists the first
    /// few vectors, in the order in which to take them. Returns their errors.
    #[inline(always)]
    fn inner_integrals(&mut self, anchor: Position<E::Scalar>, places: impl ExactSizeIterator<Item = usize>) -> Errors {
        if let Some(record) = self.inner.solver.record().filter(|_| self.bundles) {
            return self.kept_bundles(record, anchor, places.len());
        }
        let mut errors = Errors::default();
        for vector in places {
            let sums = if self.bundles { self.bundled(anchor, vector) } else { None };
            let Some(Sums { integrals, error, .. }) = sums else {
                self.singly(anchor, vector, &mut errors);
                continue;
            };
            let weighted = self.columns[column::WEIGHT][vector];
            self.columns[column::TERM][vector] = weighted * integrals;
            self.seen += E::Simd::total(E::plain(weighted) * E::plain(integrals));
            self.last = E::Simd::unload(E::plain(integrals))[0];
            errors[0] += error;
        }
        errors
    }

    /// The inner integrals of one vector of nodes, one at a time. Adds their weighted errors to `errors`.
    #[inline(always)]
    fn singly(&mut self, anchor: Position<E::Scalar>, vector: usize, errors: &mut Errors) {
        let solver = self.inner.solver;
        let engine = solver.job.engine;
        let count = self.inner.components.count();
        let forms = solver.job.plan.lines[self.line].components.count();
        let weighted = self.columns[column::WEIGHT][vector];
        let weights = E::Simd::unload(E::plain(weighted).abs());
        let mut terms = [[E::Scalar::constant(0.0); LANES]; MAX_COMPONENTS];
        for (lane, offset) in E::scatter(self.columns[column::OFFSET][vector]).into_iter().enumerate().rev() {
            let own = anchor.shifted(offset);
            let goal = self.goal(weights[lane]);
            self.inner.fixed[fixed::OUTER_MASS] = engine.splat(own.get());
            for k in 0..forms {
                self.inner.fixed[fixed::OUTER_FORM + k] =
                    engine.splat(E::scatter(self.columns[column::FORM + k][vector])[lane]);
            }
            let from = match self.start {
                Start::Diagonal => own,
                Start::At(lowest) => lowest,
            };
            let integral = self.inner.beside(self.mass, own, Some(from), goal);
            self.last = integral.values[0].value();
            self.seen += weights[lane] * self.last;
            for k in 0..count {
                terms[k][lane] = integral.values[k];
                errors[k] += integral.errors[k] * weights[lane];
            }
        }
        for (column, terms) in self.columns[column::TERM..].iter_mut().zip(terms).take(count) {
            column[vector] = weighted * engine.gather(terms);
        }
    }
}

impl<E: Engine> Integrand<E> for Outer<'_, '_, E> {
    #[inline(always)]
    fn components(&self) -> Components {
        self.inner.components
    }

    #[inline(always)]
    fn evaluate(&mut self, panel: &Panel<E::Scalar>) -> (&[Column<E>], Errors) {
        let solver = self.inner.solver;
        let copies = if matches!(self.start, Start::Diagonal) { 2.0 } else { 1.0 };
        solver.populate(self.line, panel, self.columns);
        for weight in &mut self.columns[column::WEIGHT][..panel.vectors] {
            *weight = weight.scale(copies);
        }
        let errors = self.inner_integrals(panel.anchor, (0..panel.vectors).rev());
        let inherited = solver.inherited(self.line, self.inner.components, self.columns, panel.vectors);
        (&self.columns[column::TERM..], std::array::from_fn(|k| errors[k] + inherited[k]))
    }

    fn restart(&mut self, integral: &Integral<E::Scalar>, nodes: usize) {
        self.expected = Some(integral.values[0].value().abs() / nodes as f64);
    }
}
