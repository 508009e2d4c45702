//! Diagrams that one map serves together.
//!
//! In the frame of two pairs a line of three daughters depends on a single cosine, so one map can follow all of those that
//! do not resonate. What is left to tell diagrams apart are their resonances and their light pairs. This also keeps a
//! photon's diagrams, whose sum is far smaller than each, in one family.

use crate::job::Estimate;
use crate::number::{Engine, Scalar};
use crate::step::Interference;

/// Equal squares differ by their errors. Those within this factor of the largest count as equal to it.
const ALMOST: f64 = 0.9;

pub(super) struct Family {
    /// Places among the live diagrams.
    pub members: Vec<usize>,
    /// The lines that all members have, and that need a map of their own.
    pub peaks: Vec<usize>,
}

impl Family {
    /// The live diagrams, sorted into families.
    pub fn all<E: Engine>(step: &Interference<'_, E>) -> Vec<Family> {
        let mut families = Vec::<Family>::new();
        for member in 0..step.live.len() {
            let mut peaks: Vec<usize> = step.lines_of(member).filter(|line| step.is_peak(*line)).collect();
            peaks.sort_unstable();
            match families.iter_mut().find(|family| family.peaks == peaks) {
                Some(family) => family.members.push(member),
                None => families.push(Family { members: vec![member], peaks }),
            }
        }
        families
    }

    /// The daughters of each pair that peaks in one of `families`.
    pub fn peaked_pairs<E: Engine>(step: &Interference<'_, E>, families: &[Family]) -> impl Iterator<Item = u8> {
        families
            .iter()
            .flat_map(|family| &family.peaks)
            .map(|line| step.bits(*line))
            .filter(|bits| bits.count_ones() == 2)
    }

    /// The sum of the members' squares, if all are known.
    pub fn squares<E: Engine>(&self, step: &Interference<'_, E>) -> Option<Estimate<E::Scalar>> {
        self.members.iter().try_fold(Estimate { value: E::Scalar::constant(0.0), error: 0.0 }, |sum, member| {
            let square = step.live[*member].square?;
            Some(Estimate { value: sum.value + square.value, error: sum.error + square.error })
        })
    }

    /// The most that the square of the members' sum can be, by the triangle inequality; none if a square is unknown.
    pub fn largest_square<E: Engine>(&self, step: &Interference<'_, E>) -> Option<f64> {
        let norm = |member: &usize| step.live[*member].square.map(|own| (own.value.value().abs() + own.error).sqrt());
        Some(self.members.iter().map(norm).sum::<Option<f64>>()?.powi(2))
    }

    /// The member with the largest square.
    pub fn head<E: Engine>(&self, step: &Interference<'_, E>) -> usize {
        let size = |member: &usize| step.live[*member].square.map_or(0.0, |square| square.value.value());
        let largest = self.members.iter().map(size).fold(0.0, f64::max);
        self.members.iter().copied().find(|member| size(member) >= ALMOST * largest).unwrap_or(self.members[0])
    }

    /// The members' lines that are largest where three daughters are collinear.
    pub fn collinear_lines<E: Engine>(&self, step: &Interference<'_, E>) -> impl Iterator<Item = usize> {
        self.members.iter().flat_map(|member| step.lines_of(*member)).filter(|line| step.is_collinear(*line))
    }
}
