//! The inner integrals of a panel of outer nodes, from bundles whose rules are chosen once.

use smallvec::SmallVec;

use super::Outer;
use super::bundled::{Ranges, Sums};
use crate::chain::record::Record;
use crate::kernel::{VECTORS, column};
use crate::number::{Arithmetic, Engine, Position, Simd};
use crate::quadrature::{Bundle, Errors, KeptRules, LEAST_LOSS, LOOSEST, SHIFT_MARGIN};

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
        let engine = self.inner.solver.job.engine;
        let choose = |outer: &mut Self| outer.choose_bundles(anchor, vectors);
        let apply = |outer: &mut Self, kept: &KeptBundles| {
            engine.vectorize(
                #[inline(always)]
                || {
                    (kept.rules.len() == vectors).then(
                        #[inline(always)]
                        || outer.sum_bundles(anchor, kept),
                    )
                },
            )
        };
        record.follow(&record.bundles, self, choose, apply).unwrap_or_default()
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
            match rules {
                Some(rules) => {
                    let sums = self.sum_kept(&self.ranges(anchor, vector), bundle, rules);
                    self.columns[column::TERM][vector] = self.columns[column::WEIGHT][vector] * sums.integrals;
                    errors[0] += sums.error;
                }
                None => self.singly_out_of_line(anchor, vector, &mut errors),
            }
        }
        errors
    }

    #[inline(never)]
    fn singly_out_of_line(&mut self, anchor: Position<E::Scalar>, vector: usize, errors: &mut Errors) {
        self.inner.solver.job.engine.vectorize(
            #[inline(always)]
            || self.singly(anchor, vector, errors),
        );
    }

    #[inline(always)]
    fn sum_kept(&mut self, ranges: &Ranges<E>, bundle: &Bundle<E>, rules: &KeptRules) -> Sums<E> {
        let pass = bundle.start(rules, rules.rows());
        let neglected = self.neglected_thresholds(ranges, &pass);
        self.sum_bundle(ranges, pass, neglected)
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
            let sums = self.sum_kept(ranges, &bundle, &KeptRules::of(leaner));
            let shift = E::Simd::total(ranges.weights * E::plain(sums.integrals - finest.integrals).abs());
            error = sums.error.max(SHIFT_MARGIN * shift);
            if error <= allowed {
                orders = leaner;
            }
        }
        Some(KeptRules::of(orders))
    }
}
