//! Where each line's integrand is singular: at its pole, and where its daughters can go on shell.

use smallvec::SmallVec;

use super::Solver;
use crate::number::{Engine, Position, Scalar};
use crate::plan::{BranchKind, Daughter, Limit, Run, Step};
use crate::quadrature::{Feature, Kind, sort};
use crate::zeros;

pub(super) type Features<T> = SmallVec<[Feature<T>; 32]>;

/// For the daughters of a channel, the masses that are not integrated over.
pub(super) type Known<T> = SmallVec<[Option<Position<T>>; 4]>;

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
        let pole = Feature::pole(self.constant(line.mass), self.constant(line.width).value());
        Feature { lorentzian: !line.has_custom_denominator, ..pole }
    }

    /// Lists the features of a line: those of its densities, and its pole.
    pub(super) fn find_features(&mut self, index: usize, top: Position<E::Scalar>) {
        let mut found = Features::new();
        self.density_features(index, top, &mut found);
        if !self.job.plan.line_watches.is_empty() {
            self.lines[index].error = self.lines[index].floor.map_or(0.0, |floor| {
                let watched: Vec<_> = found.iter().copied().filter(|feature| feature.age == 0).collect();
                zeros::rounding(&watched, floor, top)
            });
        }
        found.push(self.own_pole(index));
        tidy(&mut found);
        let start = self.features.len();
        found.iter().for_each(|feature| self.features.push(*feature));
        self.lines[index].features = Run(start, self.features.len());
    }

    /// The singularities of a line's densities: the sums of one from each daughter.
    pub(super) fn density_features(&self, line: usize, top: Position<E::Scalar>, found: &mut Features<E::Scalar>) {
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
            if self.lines[line].leaf {
                continue;
            } else if let BranchKind::Step(step) = &plan.branches[branch].kind {
                self.step_features(step, daughters, found);
            } else if daughters.iter().any(|daughter| self.off_shell(daughter).is_some()) {
                let (mut first, mut second) = (Features::new(), Features::new());
                self.contribution(&daughters[0], &mut first);
                self.contribution(&daughters[1], &mut second);
                for a in &first {
                    found.extend(second.iter().filter_map(|b| combined(a, b)));
                }
            }
        }
        // A formula at the vertex that makes the line is watched here too, which does no harm.
        for watch in plan.line_watches.iter().filter(|watch| watch.subject == plan.lines[line].mass) {
            let floor = self.lines[line].floor.map_or(0.0, |floor| floor.get().value());
            found.extend(zeros::features(self.job, watch, floor, top.get().value()));
        }
    }

    /// Adds the masses of a step's parent from which its daughters and its lines can be on shell.
    #[inline(never)]
    fn step_features(&self, step: &Step, daughters: &[Daughter], found: &mut Features<E::Scalar>) {
        let all = (1 << daughters.len()) - 1;
        found.extend(
            self.sums(daughters, all, &[]).iter().map(|sum| Feature { age: sum.age.saturating_add(1), ..*sum }),
        );
        let poles = self.step_poles(step);
        for (bits, pole) in &poles {
            found.extend(shifted_by(&self.sums(daughters, all ^ bits, &[]), pole));
            let partners = poles.iter().filter(|(other, _)| *other == all ^ bits);
            found.extend(partners.filter_map(|(_, partner)| combined(pole, partner)));
        }
    }

    /// The poles of a step's massive lines, each with a bit for every daughter that it leads to.
    pub(super) fn step_poles(&self, step: &Step) -> Vec<(u8, Feature<E::Scalar>)> {
        let is_live = |line: &usize| self.live_diagrams(step).any(|(_, own)| own.propagators.contains(&Some(*line)));
        let lines = step.propagators.range().filter(is_live).map(|line| &self.job.plan.propagators[line]);
        let massive = lines.filter(|line| self.constant(line.mass).value() > 0.0);
        massive
            .map(|line| (line.daughters, Feature::pole(self.constant(line.mass), self.constant(line.width).value())))
            .collect()
    }

    /// The singularities of the summed mass of the daughters in `bits`.
    #[inline(never)]
    pub(super) fn sums(
        &self,
        daughters: &[Daughter],
        bits: u8,
        known: &[Option<Position<E::Scalar>>],
    ) -> Features<E::Scalar> {
        let mut sums = Features::from_slice(&[Feature::new(Kind::Rise, Position::at(Scalar::constant(0.0)), 0.0)]);
        for (place, daughter) in daughters.iter().enumerate().filter(|(place, _)| bits >> place & 1 == 1) {
            let mut felt = Features::new();
            match known.get(place) {
                Some(&Some(mass)) => felt.push(Feature::new(Kind::Rise, mass, mass.get().value())),
                _ => self.contribution(daughter, &mut felt),
            }
            // One integral takes them all, so they do not age here.
            let sum = |a: &Feature<_>, b: &Feature<_>| Feature { age: a.age.max(b.age), ..added(a, b) };
            sums = sums.iter().flat_map(|a| felt.iter().map(move |b| sum(a, b))).collect();
            tidy(&mut sums);
        }
        sums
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

/// The singularity of a sum of two masses.
#[inline(always)]
fn added<T: Scalar>(a: &Feature<T>, b: &Feature<T>) -> Feature<T> {
    let at = a.at.plus(b.at);
    match (a.kind, b.kind) {
        (Kind::Rise, Kind::Rise) => Feature::new(Kind::Rise, at, a.size + b.size),
        _ => Feature::new(Kind::Peak, at, a.half_width() + b.half_width()),
    }
}

/// The same after the integral over them, unless that leaves it too smooth to list.
fn combined<T: Scalar>(a: &Feature<T>, b: &Feature<T>) -> Option<Feature<T>> {
    let (sum, age) = (added(a, b), a.age.max(b.age).saturating_add(1));
    (age <= FORGOTTEN || sum.kind == Kind::Peak && sum.size < SHARP * sum.at.get().value())
        .then_some(Feature { age, ..sum })
}

/// Each of `sums`, [`combined`] with one more mass.
pub(super) fn shifted_by<T: Scalar>(sums: &[Feature<T>], further: &Feature<T>) -> Features<T> {
    sums.iter().filter_map(|sum| combined(sum, further)).collect()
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
