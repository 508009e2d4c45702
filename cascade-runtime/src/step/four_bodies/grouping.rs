//! Which diagrams share a squared amplitude among themselves.
//!
//! Four daughters form two pairs in three ways. A diagram belongs to the pairing in which it has a line.

use super::family::Family;
use crate::number::{Engine, Position, Scalar};
use crate::step::Interference;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Grouping {
    Together,
    /// Each pairing takes its own square, and a fixed part of its interference with the others.
    ByPairing,
}

/// The live diagrams, as one family sees them.
pub(super) struct Group<T> {
    pub family: Family,
    /// The families that it shares with.
    pub rivals: Vec<Family>,
    /// Each with this group's part of the interference between the two.
    pub crossed: Vec<(usize, T)>,
    pairing: u8,
}

impl<E: Engine> Interference<'_, E> {
    /// A live diagram's line that holds this many daughters.
    pub(super) fn line_of(&self, live: usize, daughters: u32) -> Option<usize> {
        let mut lines = self.diagram(&self.live[live]).propagators.into_iter().flatten();
        lines.find(|line| self.propagator(*line).daughters.count_ones() == daughters)
    }

    /// A pair of daughters that a live diagram joins. With a contact vertex there is a choice.
    pub(super) fn pair(&self, live: usize) -> u8 {
        let bits = |daughters: u32| self.line_of(live, daughters).map(|line| self.propagator(line).daughters);
        bits(2).or(bits(3).map(|triple| triple & (triple - 1))).unwrap_or(0b0011)
    }

    pub(super) fn pole_above_threshold(&self, line: usize) -> f64 {
        Position::at(self.pole(line).0).above(self.threshold(self.propagator(line).daughters))
    }
}

/// The one of a pair and its complement that holds the first daughter.
pub(super) fn pairing(pair: u8) -> u8 {
    if pair & 1 == 1 { pair } else { 0b1111 ^ pair }
}

/// Whether pairs of two pairings can be on shell.
pub(super) fn pairings_resonate<E: Engine>(step: &Interference<'_, E>) -> bool {
    let spare = Position::at(step.parent).above(step.threshold(0b1111));
    let lines = step.live.iter().flat_map(|live| step.diagram(live).propagators.into_iter().flatten());
    let resonant = lines.filter(|line| (0.0..spare).contains(&step.pole_above_threshold(*line)));
    let mut pairings =
        resonant.map(|line| step.propagator(line).daughters).filter(|bits| bits.count_ones() == 2).map(pairing);
    pairings.next().is_some_and(|first| pairings.any(|other| other != first))
}

impl Grouping {
    /// Whether diagrams that differ by an exchange of identical particles get equal shares. One without a pair joins an
    /// arbitrary pairing, which spoils that.
    pub fn is_symmetric<E: Engine>(self, step: &Interference<'_, E>) -> bool {
        self == Grouping::Together || (0..step.live.len()).all(|live| step.line_of(live, 2).is_some())
    }

    pub fn group<E: Engine>(self, step: &Interference<'_, E>, family: &Family, all: &[Family]) -> Group<E::Scalar> {
        let (own, mut crossed) = (pairing(step.pair(family.members[0])), Vec::new());
        let shares = |other: &&Family| self == Grouping::Together || pairing(step.pair(other.members[0])) == own;
        let rivals = all.iter().filter(shares).filter(|other| other.members != family.members).cloned().collect();
        if self == Grouping::Together {
            return Group { family: family.clone(), rivals, crossed, pairing: own };
        }
        let members = |bits: u8| (0..step.live.len()).filter(move |other| pairing(step.pair(*other)) == bits);
        // The larger of two pairings has the better map for their interference.
        let size = |bits: u8| {
            members(bits).try_fold(E::Scalar::constant(0.0), |sum, other| Some(sum + step.live[other].square?.value))
        };
        for other in [0b0011, 0b0101, 0b1001].into_iter().filter(|other| *other != own) {
            let sizes = size(own).zip(size(other)).filter(|(ours, theirs)| ours.value() + theirs.value() > 0.0);
            let part = sizes.map_or(Scalar::constant(0.5), |(ours, theirs)| ours / (ours + theirs));
            crossed.extend(members(other).map(|diagram| (diagram, part)));
        }
        Group { family: family.clone(), rivals, crossed, pairing: own }
    }
}

impl<T> Group<T> {
    /// Whether the line that holds these daughters is integrated exactly over the azimuth.
    pub fn crosses(&self, daughters: u8) -> bool {
        !self.crossed.is_empty() && daughters.count_ones() == 2 && pairing(daughters) != self.pairing
    }
}
