//! The inner integrals of a panel of outer nodes, from bundles whose rules are chosen once.

use smallvec::SmallVec;

use super::Outer;
use super::bundled::{Ranges, Sums};
use crate::chain::record::Record;
use crate::kernel::{VECTORS, column};
use crate::number::{Arithmetic, Engine, Position, Simd};
use crate::quadrature::{Errors, KeptRules, LEAST_LOSS, LOOSEST, Pass, Rules, SHIFT_MARGIN};

/// The bundles of one outer panel. The outer integral watches their peak and their thresholds, as features of its own.
pub(in crate::chain) struct KeptBundles {
    /// That of the peak, when the rules were chosen.
    half_width: f64,
    /// For each vector of outer nodes; none where the four integrals are taken singly.
    rules: Vec<Option<KeptRules>>,
}

impl<E: Engine> Outer<'_, '_, E> {
    /// As [`inner_integrals`](Self::inner_integrals), from the record's next bundles and whatever their error.
    #[inline(never)]
    pub(super) fn kept_bundles(&mut self, record: &Record, anchor: Position<E::Scalar>, vectors: usize) -> Errors {
        self.inner.solver.job.engine.vectorize(
            #[inline(always)]
            || {
                let errors = record.follow(
                    &record.bundles,
                    self,
                    |outer| outer.choose_bundles(anchor, vectors),
                    #[inline(always)]
                    |outer, kept| {
                        if kept.rules.len() == vectors { Some(outer.sum_bundles(anchor, kept)) } else { None }
                    },
                );
                errors.unwrap_or_default()
            },
        )
    }

    #[inline(always)]
    fn sum_bundles(&mut self, anchor: Position<E::Scalar>, kept: &KeptBundles) -> Errors {
        let engine = self.inner.solver.job.engine;
        // A loop of their own lets the processor overlap the square roots of all bundles.
        let mut bundles = SmallVec::<[_; VECTORS]>::new();
        for vector in 0..kept.rules.len() {
            bundles.push(self.ranges(anchor, vector).bundle(engine, kept.half_width));
        }
        let mut errors = Errors::default();
        for (vector, (bundle, rules)) in bundles.iter().zip(&kept.rules).enumerate() {
            let Some(rules) = rules else {
                self.singly_out_of_line(anchor, vector, &mut errors);
                continue;
            };
            let sums = self.sum_pass(&self.ranges(anchor, vector), rules.start(*bundle));
            self.columns[column::TERM][vector] = self.columns[column::WEIGHT][vector] * sums.integrals;
            errors[0] += sums.error;
        }
        errors
    }

    #[inline(always)]
    fn sum_pass(&mut self, ranges: &Ranges<E>, pass: Pass<E, impl Rules>) -> Sums<E> {
        let neglected = self.neglected_thresholds(ranges, &pass);
        self.sum_bundle(ranges, pass, neglected)
    }

    #[inline(never)]
    fn singly_out_of_line(&mut self, anchor: Position<E::Scalar>, vector: usize, errors: &mut Errors) {
        self.inner.solver.job.engine.vectorize(
            #[inline(always)]
            || self.singly(anchor, vector, errors),
        );
    }

    fn choose_bundles(&mut self, anchor: Position<E::Scalar>, vectors: usize) -> KeptBundles {
        let half_width = self.inner_half_width();
        let rules = (0..vectors).map(|vector| {
            self.inner.solver.job.engine.vectorize(
                #[inline(always)]
                || self.leanest_rules(&self.ranges(anchor, vector), half_width),
            )
        });
        KeptBundles { half_width, rules: rules.collect() }
    }

    /// The rules with the fewest nodes that meet the goal.
    #[inline(always)]
    fn leanest_rules(&mut self, ranges: &Ranges<E>, half_width: f64) -> Option<KeptRules> {
        let bundle = ranges.bundle(self.inner.solver.job.engine, half_width);
        let (mut orders, finest) = self.refine_bundle(ranges, &bundle)?;
        // However little the integrals matter, their estimate holds only if they have a few digits.
        let allowed = finest.allowed.min(LOOSEST * finest.size);
        let mut error = finest.error;
        while let Some(leaner) = orders.leaner().filter(|_| LEAST_LOSS * error <= allowed) {
            let sums = self.sum_pass(ranges, leaner.start(bundle));
            let shift = E::Simd::total(ranges.weights * E::plain(sums.integrals - finest.integrals).abs());
            error = sums.error.max(SHIFT_MARGIN * shift);
            if error <= allowed {
                orders = leaner;
            }
        }
        Some(KeptRules::of(orders))
    }
}
