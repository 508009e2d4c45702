//! The outer one of two integrals at a vertex.

use super::integrands::{Inner, Workspace};
use crate::kernel::{Column, VECTORS, column, fixed};
use crate::number::{Arithmetic, Engine, LANES, Position, Scalar, Simd};
use crate::plan::{BranchKind, Components, Limit, MAX_COMPONENTS};
use crate::quadrature::{Bundle, Errors, Goal, Integrand, Kind, Panel};

/// Each inner integral may also err by the tolerance times the running total, over this many nodes.
const OUTER_NODES: f64 = 100.0;
/// A bundle's masses are plain doubles, which is enough down to this tolerance.
const FINEST_BUNDLE: f64 = 5e-10;

/// The integrand over the mass of a vertex's first daughter, when both are off shell.
pub(super) struct Outer<'a, E: Engine> {
    pub inner: Inner<'a, E>,
    pub line: usize,
    pub mass: Position<E::Scalar>,
    /// Whether to take only the half where this daughter is the lighter one, twice.
    pub symmetric: bool,
    pub goal: Goal,
    /// The sum of the terms so far, and the last inner integral: they tell how much the next one matters.
    pub seen: f64,
    pub last: f64,
    pub columns: &'a mut Workspace<E>,
}

impl<E: Engine> Outer<'_, E> {
    /// The goal of an inner integral that has this weight.
    #[inline(always)]
    fn goal(&self, weight: f64) -> Goal {
        if self.inner.components.count() > 1 || !(self.last > 0.0 && weight > 0.0) {
            return self.goal;
        }
        let floor = self.seen / (OUTER_NODES * weight);
        Goal { floor, aim: (self.goal.aim * (1.0 + floor / self.last)).min(1e-3), ..self.goal }
    }

    /// The inner integrals of one vector of nodes and their errors, if one panel each is enough.
    #[inline(always)]
    fn bundled(
        &mut self,
        anchor: Position<E::Scalar>,
        offsets: E::Lanes,
        weights: [f64; LANES],
    ) -> Option<(E::Lanes, [f64; LANES])> {
        let (solver, index) = (self.inner.solver, self.inner.line);
        let (engine, line, state) = (solver.job.engine, &solver.job.plan.lines[index], &solver.lines[index]);
        if !state.leaf
            || line.limit != Limit::Free
            || self.inner.components.count() > 1
            || self.goal.tolerance < FINEST_BUNDLE
        {
            return None;
        }
        let (pole, ceiling, features) = (solver.pole(index), self.mass.minus(anchor), solver.features_of(index));
        let (own, beyond_peak) = (engine.splat(anchor.get()) + offsets, engine.splat(ceiling.since(pole)) - offsets);
        let (floor, steps) = if self.symmetric { (anchor, 2.0) } else { (state.floor?, 1.0) };
        let length = engine.splat(ceiling.since(floor)) - offsets.scale(steps);

        // Thresholds get no panel here, so their effect counts as error: quadratic, and fading above them.
        let half_width = features.iter().find(|feature| feature.kind == Kind::Peak)?.size;
        let mut neglected = [0.0; LANES];
        for edge in features.iter().filter(|edge| edge.kind != Kind::Peak && edge.size > 0.0) {
            let from = E::plain(engine.splat(floor.get()) + offsets.scale(steps - 1.0));
            let scale = E::plain(length).recip().at_least(1.0 / pole.above(edge.at).abs()).scale(edge.size);
            let fading = from.scale(1.0 / edge.size).at_least(1.0).recip() * scale;
            for (sum, effect) in neglected.iter_mut().zip(E::Simd::unload(fading * fading)) {
                *sum += 10.0 * effect;
            }
        }
        let goals = weights.map(|weight| self.goal(weight));
        if !(0..LANES).all(|lane| neglected[lane] < 0.7 * goals[lane].aim) {
            return None;
        }
        let aim = goals.iter().fold(1.0, |least: f64, goal| least.min(goal.aim));
        let mut bundle = Bundle::new(engine, length, beyond_peak, half_width, aim)?;

        // The kernels' running mass is the upper end less t².
        let (top, zero) = (engine.splat(ceiling.get()) - offsets, engine.literal(0.0));
        let damping = pole.get() * solver.constant(line.width);
        let (pole, damping) = (engine.splat(pole.get()), engine.splat(damping * damping));
        (self.inner.fixed[fixed::ANCHOR], self.inner.fixed[fixed::GAP], self.inner.fixed[fixed::OUTER_MASS]) =
            (top, zero, own);
        for start in (0..bundle.nodes).step_by(VECTORS) {
            let (count, [offset, weight, forms @ ..]) = (VECTORS.min(bundle.nodes - start), &mut *self.inner.columns);
            for (node, (offset, weight)) in (start..start + count).zip(offset.iter_mut().zip(weight)) {
                let (gap, from_peak, own_weight) = bundle.node(node);
                let virtuality = from_peak * (top - gap + pole);
                (*offset, *weight) = (-gap, own_weight * (top - gap) / virtuality.mul_add(virtuality, damping));
            }
            forms[..line.components.count()].fill([zero; VECTORS]);
            for branch in line.branches.range() {
                let state = &solver.branches[branch];
                if let (Some(threshold), BranchKind::Vertex(vertex)) =
                    (state.threshold, solver.job.plan.branches[branch].kind)
                {
                    let gap = engine.splat(ceiling.since(threshold)) - offsets;
                    solver.call(vertex.kernel, &[top, gap, engine.splat(state.factor)], self.inner.columns, count);
                }
            }
            solver.call(self.inner.kernel, &self.inner.fixed, self.inner.columns, count);
            for (node, term) in (start..start + count).zip(&self.inner.columns[column::TERM]) {
                bundle.add(node, *term);
            }
        }
        let (integrals, mut errors) = bundle.finish(own);
        for (lane, value) in E::Simd::unload(E::plain(integrals)).into_iter().enumerate() {
            errors[lane] += neglected[lane] * value.abs();
        }
        // The four may share their allowance.
        let weighted = |of: &dyn Fn(usize) -> f64| (0..LANES).map(|lane| weights[lane] * of(lane)).sum::<f64>();
        let values = E::Simd::unload(E::plain(integrals));
        (weighted(&|lane| errors[lane]) <= self.goal.tolerance * weighted(&|lane| values[lane] + goals[lane].floor))
            .then_some((integrals, errors))
    }
}

impl<E: Engine> Integrand<E> for Outer<'_, E> {
    #[inline(always)]
    fn components(&self) -> Components {
        self.inner.components
    }

    #[inline(always)]
    fn evaluate(&mut self, panel: &Panel<E::Scalar>) -> (&[Column<E>], Errors) {
        let (solver, count) = (self.inner.solver, self.inner.components.count());
        let (engine, forms) = (solver.job.engine, solver.job.plan.lines[self.line].components.count());
        solver.populate(self.line, panel, self.columns);
        let mut errors = Errors::default();
        for vector in (0..panel.vectors).rev() {
            let (offsets, weighted) = (
                self.columns[column::OFFSET][vector],
                self.columns[column::WEIGHT][vector].scale(if self.symmetric { 2.0 } else { 1.0 }),
            );
            let weights = E::Simd::unload(E::plain(weighted).abs());
            for k in 0..forms {
                self.inner.fixed[fixed::OUTER_FORM + k] = self.columns[column::FORM + k][vector];
            }
            if let Some((integrals, own_errors)) = self.bundled(panel.anchor, offsets, weights) {
                for (lane, value) in E::Simd::unload(E::plain(integrals)).into_iter().enumerate().rev() {
                    (self.last, self.seen) = (value, self.seen + weights[lane] * value);
                    errors[0] += weights[lane] * own_errors[lane];
                }
                self.columns[column::TERM][vector] = weighted * integrals;
                continue;
            }

            let mut terms = [[E::Scalar::constant(0.0); LANES]; MAX_COMPONENTS];
            for (lane, offset) in E::scatter(offsets).into_iter().enumerate().rev() {
                let (own, goal) = (panel.anchor.shifted(offset), self.goal(weights[lane]));
                self.inner.fixed[fixed::OUTER_MASS] = engine.splat(own.get());
                for k in 0..forms {
                    self.inner.fixed[fixed::OUTER_FORM + k] =
                        engine.splat(E::scatter(self.columns[column::FORM + k][vector])[lane]);
                }
                let integral = self.inner.beside(self.mass, own, self.symmetric.then_some(own), goal);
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
        (&self.columns[column::TERM..], errors)
    }
}
