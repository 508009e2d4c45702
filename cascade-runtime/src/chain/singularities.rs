//! Where each line's integrand is singular: at its pole, and where its daughters can go on shell.

use smallvec::SmallVec;

use super::Solver;
use crate::number::{Engine, Position, Scalar};
use crate::plan::{Daughter, Limit, Run};
use crate::quadrature::{Feature, Kind, sort};

pub(super) type Features<T> = SmallVec<[Feature<T>; 32]>;

/// Each integration smooths a singularity by more than one derivative. After this many it is left to the adaptive
/// refinement, which keeps the lists short however deep the chain is.
const FORGOTTEN: u8 = 3;
/// Peaks narrower than this share of their mass stand out too far to be forgotten.
const SHARP: f64 = 1e-3;

impl<E: Engine> Solver<'_, E> {
    pub(super) fn features_of(&self, line: usize) -> &[Feature<E::Scalar>] {
        &self.features[self.lines[line].features.range()]
    }

    pub(super) fn own_pole(&self, line: usize) -> Feature<E::Scalar> {
        let line = &self.job.plan.lines[line];
        Feature::pole(self.constant(line.mass), self.constant(line.width).value())
    }

    /// Lists the features of a line: those of its form factors, and its pole.
    pub(super) fn find_features(&mut self, index: usize, top: Position<E::Scalar>) {
        let mut found = Features::new();
        self.form_factor_features(index, top, &mut found);
        found.push(self.own_pole(index));
        tidy(&mut found);
        let start = self.features.len();
        found.iter().for_each(|feature| self.features.push(*feature));
        self.lines[index].features = Run(start, self.features.len());
    }

    /// The singularities of a line's form factors: the sums of one from each daughter.
    pub(super) fn form_factor_features(&self, line: usize, top: Position<E::Scalar>, found: &mut Features<E::Scalar>) {
        let plan = self.job.plan;
        for (branch, threshold) in self.open(line, top) {
            let daughters = plan.daughters_of(&plan.branches[branch]);
            let limited = |line: usize| plan.lines[line].limit != Limit::Free;
            let sharp = !self.lines[line].last && daughters.iter().filter_map(|daughter| daughter.twin).any(limited);
            found.push(Feature::new(
                Kind::Rise,
                threshold,
                if sharp { f64::INFINITY } else { threshold.get().value() },
            ));
            if self.lines[line].leaf || daughters.iter().all(|daughter| self.off_shell(daughter).is_none()) {
                continue;
            }
            let (mut first, mut second) = (Features::new(), Features::new());
            self.contribution(&daughters[0], &mut first);
            self.contribution(&daughters[1], &mut second);
            for a in &first {
                found.extend(second.iter().filter_map(|b| combined(a, b)));
            }
        }
    }

    /// The features of a daughter, as its parent feels them.
    pub(super) fn contribution(&self, daughter: &Daughter, felt: &mut Features<E::Scalar>) {
        let edge = |mass: E::Scalar, size| Feature::new(Kind::Rise, Position::at(mass), size);
        let Some((line, floor)) = self.off_shell(daughter).and_then(|line| Some((line, self.lines[line].floor?)))
        else {
            return felt.push(edge(self.constant(daughter.mass), self.constant(daughter.mass).value()));
        };
        match self.job.plan.lines[line].limit {
            Limit::Free => {}
            Limit::Pinned(mass) => return felt.push(edge(Scalar::constant(mass), f64::INFINITY)),
            Limit::Window(_, high) => {
                felt.push(Feature::new(Kind::Rise, floor, f64::INFINITY));
                felt.extend(high.is_finite().then(|| edge(Scalar::constant(high), f64::INFINITY)));
            }
        }
        for feature in self.features_of(line) {
            // A peak that the line cannot reach acts from the nearest mass that it can.
            let at = self.capped(line, feature.at.max(floor));
            match feature.kind {
                Kind::Peak if feature.distance(at) > 0.0 || at.above(floor) > 0.0 => {
                    felt.push(Feature { at, size: feature.distance(at), ..*feature });
                }
                Kind::Rise if at.above(feature.at) == 0.0 => felt.push(*feature),
                _ => {}
            }
        }
    }
}

fn combined<T: Scalar>(a: &Feature<T>, b: &Feature<T>) -> Option<Feature<T>> {
    let (at, age) = (a.at.plus(b.at), a.age.max(b.age).saturating_add(1));
    let sum = match (a.kind, b.kind) {
        (Kind::Rise, Kind::Rise) => Feature::new(Kind::Rise, at, a.size + b.size),
        _ => Feature::new(Kind::Peak, at, a.half_width() + b.half_width()),
    };
    (age <= FORGOTTEN || sum.kind == Kind::Peak && sum.size < SHARP * at.get().value())
        .then_some(Feature { age, ..sum })
}

/// Sorts the features, and drops those that another one stands for.
pub(super) fn tidy<T: Scalar>(features: &mut Features<T>) {
    sort(features);
    let mut kept = 0;
    for index in 0..features.len() {
        let next = features[index];
        let Some(earlier) =
            features[..kept].iter_mut().rev().find(|earlier| earlier.kind == next.kind).filter(|earlier| {
                let reach = if next.kind == Kind::Peak { 0.5 * next.size.max(earlier.size) } else { 0.0 };
                next.at.above(earlier.at) <= reach
            })
        else {
            features[kept] = next;
            kept += 1;
            continue;
        };
        let age = earlier.age.min(next.age);
        // A pole beside another peak is neither a plain Lorentzian nor a plain threshold.
        let lorentzian = earlier.lorentzian && next.lorentzian;
        if (next.size < earlier.size) == (next.kind == Kind::Peak) {
            *earlier = next;
        }
        (earlier.age, earlier.lorentzian) = (age, lorentzian);
    }
    if kept < features.len() {
        features.truncate(kept);
        sort(features);
    }
}
