//! Diagrams that one map serves together.
//!
//! Every border between two shares slows the lattices down, so there should be few. In the frame of two pairs a line of
//! three daughters depends on a single cosine, so one map can follow all of those that do not resonate. What is left to
//! tell diagrams apart are their resonances and their light pairs. This also keeps a photon's diagrams, whose sum is far
//! smaller than each, in one family.

use super::grouping::{Grouping, pairing};
use crate::job::Estimate;
use crate::number::{Engine, Position, Scalar};
use crate::step::Interference;

/// A pole beyond a line's range, by up to this part of its length, still makes a peak.
const NEAR: f64 = 0.25;

#[derive(Clone)]
pub(super) struct Family {
    /// Places among the live diagrams.
    pub members: Vec<usize>,
    /// The lines that all members have, and that need a map of their own.
    pub peaks: Vec<usize>,
    pairing: Option<u8>,
}

/// Whether a line needs a map in its own mass.
fn is_peak<E: Engine>(step: &Interference<'_, E>, line: usize) -> bool {
    let place = step.pole_above_threshold(line) / Position::at(step.parent).above(step.threshold(0b1111));
    place < 1.0 + NEAR
        && match step.propagator(line).daughters.count_ones() {
            // A pair as heavy as the parent peaks where the other is soft, which every map allows for.
            2 => place > -NEAR && step.pole(line).0.value() < step.parent.value(),
            _ => place > 0.0,
        }
}

impl Family {
    /// The live diagrams, sorted into families. An exchange of identical particles turns each into itself or another.
    pub fn all<E: Engine>(step: &Interference<'_, E>, grouping: Grouping) -> Vec<Family> {
        let (mut families, peaks) = (Vec::<Family>::new(), |line: &usize| is_peak(step, *line));
        for (member, live) in step.live.iter().enumerate() {
            let mut peaks: Vec<usize> = step.diagram(live).propagators.into_iter().flatten().filter(peaks).collect();
            peaks.sort_unstable();
            let pairing = (grouping == Grouping::ByPairing).then(|| pairing(step.pair(member)));
            match families.iter_mut().find(|family| family.peaks == peaks && family.pairing == pairing) {
                Some(family) => family.members.push(member),
                None => families.push(Family { members: vec![member], peaks, pairing }),
            }
        }
        families
    }

    /// The sum of the members' squares, if all are known.
    pub fn squares<E: Engine>(&self, step: &Interference<'_, E>) -> Option<Estimate<E::Scalar>> {
        self.members.iter().try_fold(Estimate { value: E::Scalar::constant(0.0), error: 0.0 }, |sum, member| {
            let square = step.live[*member].square?;
            Some(Estimate { value: sum.value + square.value, error: sum.error + square.error })
        })
    }

    /// The member with the largest square.
    pub fn head<E: Engine>(&self, step: &Interference<'_, E>) -> usize {
        let size = |member: &usize| step.live[*member].square.map_or(0.0, |square| square.value.value());
        let largest = self.members.iter().map(size).fold(0.0, f64::max);
        // Equal squares differ by their errors, which must not decide.
        self.members.iter().copied().find(|member| size(member) >= 0.9 * largest).unwrap_or(self.members[0])
    }

    /// The members' lines of three daughters with no pole above their thresholds. They are largest where those are collinear.
    pub fn collinear_lines<E: Engine>(&self, step: &Interference<'_, E>) -> impl Iterator<Item = usize> {
        let triples = self.members.iter().filter_map(|member| step.line_of(*member, 3));
        triples.filter(|line| step.pole_above_threshold(*line) <= 0.0)
    }

    /// Whether an exchange of identical particles turns this into the other.
    pub fn mirrors<E: Engine>(&self, step: &Interference<'_, E>, other: &Family) -> bool {
        let kind = |member: &usize| step.diagram(&step.live[*member]).kind;
        other.members.iter().any(|member| kind(member) == kind(&self.members[0]))
    }
}
