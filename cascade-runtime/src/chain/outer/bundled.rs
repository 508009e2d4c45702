//! The inner integrals at one vector of outer nodes, taken side by side.

use super::{Outer, Start};
use crate::kernel::{VECTORS, column, fixed};
use crate::number::{Arithmetic, Engine, LANES, Plain, Position, Scalar, Simd};
use crate::quadrature::{self, Bundle, Feature, Kind, LOOSEST, MASS_EFFECT, Orders, Pass, Rules};

/// A bundle is not tried if the thresholds alone err by this many times its aim. The four integrals share their allowance,
/// so up to a little over four times can still pass.
const HOPELESS: f64 = 5.0;
/// The relative error of a node's offset: a few dozen roundings.
const ROUNDING: f64 = 1e-14;

/// The ranges of the inner integrals, one to a lane.
pub(super) struct Ranges<E: Engine> {
    /// The place of the outer nodes in their columns.
    vector: usize,
    /// The outer masses, as offsets from an anchor, and the sizes of their weights.
    offsets: E::Lanes,
    pub weights: Plain<E>,
    /// The upper limit at that anchor.
    ceiling: Position<E::Scalar>,
    outer_mass: E::Lanes,
    lowest: Plain<E>,
    length: E::Lanes,
    /// How far the upper limit is above the pole.
    beyond_peak: E::Lanes,
}

impl<E: Engine> Ranges<E> {
    #[inline(always)]
    pub fn bundle(&self, engine: E, half_width: f64) -> Bundle<E> {
        Bundle::new(engine, self.length, self.beyond_peak, half_width)
    }

    /// A bound on the relative error from rounding. Nodes are offsets from the peak, so a range that is tiny beside its
    /// distance from there loses digits.
    #[inline(always)]
    fn rounding(&self, half_width: f64) -> Plain<E> {
        (E::plain(self.beyond_peak).abs().offset(half_width) / E::plain(self.length)).scale(ROUNDING)
    }
}

/// The four integrals.
pub(super) struct Sums<E: Engine> {
    pub integrals: E::Lanes,
    /// These three are summed with the outer weights.
    pub size: f64,
    pub error: f64,
    pub allowed: f64,
}

/// The amplitude of a threshold at `edge` that a rule still misses, where 1 is all of it. The rule starts at `lowest`, and
/// has its first node `step` above that.
///
/// A singularity at the distance d from an end converges as a power of exp(−√(d / step)); the first three terms of that
/// exponential bound it. Far above the threshold the mass terms themselves fall, and a square root of that is counted.
#[inline(always)]
fn unresolved<R: Arithmetic, T: Scalar>(amplitude: R, edge: &Feature<T>, lowest: R, step: R) -> R {
    let distance = lowest.offset(-edge.at.get().value()).at_least(0.0);
    let root = (distance / step.at_least(f64::MIN_POSITIVE)).sqrt();
    let exponential = (root * root.scale(0.5).offset(1.0)).offset(1.0);
    let fading = exponential * lowest.scale(1.0 / edge.size).at_least(1.0).sqrt().sqrt();
    amplitude / (fading * fading)
}

#[inline(always)]
fn any_exceeds<E: Engine>(errors: Plain<E>, limits: Plain<E>) -> bool {
    E::Simd::total((limits - errors).negative()) > 0.0
}

impl<E: Engine> Outer<'_, '_, E> {
    /// The inner integrals of one vector of nodes, if one panel each is enough.
    #[inline(always)]
    pub(super) fn bundled(&mut self, anchor: Position<E::Scalar>, vector: usize) -> Option<Sums<E>> {
        let ranges = self.ranges(anchor, vector);
        let bundle = ranges.bundle(self.inner.solver.job.engine, self.inner_half_width());
        Some(self.refine_bundle(&ranges, &bundle)?.1)
    }

    #[inline(always)]
    pub(super) fn ranges(&self, anchor: Position<E::Scalar>, vector: usize) -> Ranges<E> {
        let offsets = self.columns[column::OFFSET][vector];
        let solver = self.inner.solver;
        let engine = solver.job.engine;
        let ceiling = self.mass.minus(anchor);
        // On the diagonal both limits move with the outer mass.
        let (floor, moving_limits) = match self.start {
            Start::At(floor) => (floor, 1.0),
            Start::Diagonal => (anchor, 2.0),
        };
        Ranges {
            vector,
            offsets,
            weights: E::plain(self.columns[column::WEIGHT][vector]).abs(),
            ceiling,
            outer_mass: engine.splat(anchor.get()) + offsets,
            lowest: E::plain(engine.splat(floor.get()) + offsets.scale(moving_limits - 1.0)),
            length: engine.splat(ceiling.since(floor)) - offsets.scale(moving_limits),
            beyond_peak: engine.splat(ceiling.since(solver.pole(self.inner.line))) - offsets,
        }
    }

    #[inline(always)]
    pub(super) fn inner_half_width(&self) -> f64 {
        self.inner.solver.own_pole(self.inner.line).size
    }

    /// The relative error that each integral aims for: looser as its weight is smaller.
    #[inline(always)]
    fn aims(&self, weights: Plain<E>) -> Plain<E> {
        let gain = if self.last > 0.0 { self.allowance() / self.last } else { 0.0 };
        let loosening = weights.at_least(f64::MIN_POSITIVE).recip().scale(gain).offset(1.0);
        -loosening.scale(-self.goal.aim).at_least(-LOOSEST)
    }

    /// The first rules that meet the goal, and their sums.
    #[inline(always)]
    pub(super) fn refine_bundle(&mut self, ranges: &Ranges<E>, bundle: &Bundle<E>) -> Option<(Orders, Sums<E>)> {
        let aims = self.aims(ranges.weights);
        if any_exceeds::<E>(ranges.rounding(self.inner_half_width()), aims) {
            return None;
        }
        let mut orders = bundle.orders(E::Simd::unload(aims))?;
        loop {
            let pass = orders.start(*bundle);
            let neglected = self.neglected_thresholds(ranges, &pass);
            if any_exceeds::<E>(neglected, aims.scale(HOPELESS)) {
                return None;
            }
            let sums = self.sum_bundle(ranges, pass, neglected);
            if sums.error <= sums.allowed {
                return Some((orders, sums));
            } else if orders.rows == VECTORS || sums.error.is_nan() {
                return None;
            }
            orders.rows = quadrature::more_vectors(orders.rows, sums.error / sums.allowed).min(VECTORS);
        }
    }

    /// A bound on the relative error from the inner line's thresholds, which get no panel here.
    #[inline(always)]
    pub(super) fn neglected_thresholds(&self, ranges: &Ranges<E>, pass: &Pass<E, impl Rules>) -> Plain<E> {
        let solver = self.inner.solver;
        let pole = solver.pole(self.inner.line);
        let mut neglected = solver.job.engine.simd().splat(0.0);
        for edge in solver.features_of(self.inner.line).iter().filter(|edge| edge.kind != Kind::Peak && edge.size > 0.0)
        {
            // The integral lies within the range, and within reach of the pole.
            let inverse_extent = E::plain(ranges.length).recip().at_least(1.0 / pole.above(edge.at).abs());
            let ratio = unresolved(inverse_extent.scale(edge.size), edge, ranges.lowest, pass.last_step());
            neglected = ratio.mul_add(ratio.scale(MASS_EFFECT), neglected);
        }
        neglected
    }

    #[inline(always)]
    fn evaluate_pass(&mut self, ranges: &Ranges<E>, pass: &mut Pass<E, impl Rules>) {
        const ROWS_IN_A_COLUMN: usize = VECTORS / LANES;
        let solver = self.inner.solver;
        let engine = solver.job.engine;
        let denominator = solver.denominator(self.inner.line);
        // The kernels' running mass is the upper end less t².
        let top = engine.splat(ranges.ceiling.get()) - ranges.offsets;
        self.inner.fixed[fixed::ANCHOR] = top;
        self.inner.fixed[fixed::GAP] = engine.literal(0.0);
        self.inner.fixed[fixed::OUTER_MASS] = ranges.outer_mass;
        let forms = &self.columns[column::FORM..][..solver.job.plan.lines[self.line].components.count()];
        for (form, column) in self.inner.fixed[fixed::OUTER_FORM..].iter_mut().zip(forms) {
            *form = column[ranges.vector];
        }
        for first in (0..pass.rows).step_by(ROWS_IN_A_COLUMN) {
            let rows = first..pass.rows.min(first + ROWS_IN_A_COLUMN);
            let [offsets, weights, ..] = &mut *self.inner.columns;
            let slots = offsets.as_chunks_mut::<LANES>().0.iter_mut().zip(weights.as_chunks_mut::<LANES>().0);
            for (row, (offsets, weights)) in rows.clone().zip(slots) {
                for place in 0..LANES {
                    let node = pass.node(row, place);
                    offsets[place] = -node.below_end;
                    weights[place] = denominator.weigh(node.weight, top - node.below_end, node.above_peak);
                }
            }
            let vectors = rows.len() * LANES;
            solver.leaf_densities(self.inner.line, ranges.ceiling, -ranges.offsets, self.inner.columns, vectors);
            solver.job.call(self.inner.kernel, &self.inner.fixed, self.inner.columns, vectors);
            for (row, terms) in rows.zip(self.inner.columns[column::TERM].as_chunks().0) {
                pass.add(row, terms);
            }
        }
    }

    /// The sums of `pass`, which errs by the share `neglected` beyond its own estimate.
    #[inline(always)]
    pub(super) fn sum_bundle(
        &mut self,
        ranges: &Ranges<E>,
        mut pass: Pass<E, impl Rules>,
        neglected: Plain<E>,
    ) -> Sums<E> {
        self.evaluate_pass(ranges, &mut pass);
        let (integrals, errors) = pass.finish(E::plain(ranges.outer_mass));
        let terms = ranges.weights * E::plain(integrals).abs();
        let size = E::Simd::total(terms);
        Sums {
            integrals,
            size,
            error: E::Simd::total(neglected.mul_add(terms, ranges.weights * errors)),
            // The four share their allowance.
            allowed: self.goal.tolerance * (size + LANES as f64 * self.allowance()),
        }
    }
}
