//! The pieces into which the squared amplitude is split.

use super::family::Family;
use super::symmetry::Exchange;
use crate::number::Engine;
use crate::step::Interference;

/// What a diagram's denominators cost at a point, and what the momenta do, counted in amplitudes.
const DIAGRAM_COST: usize = 8;
const POINT_COST: usize = 16;

/// A piece of the squared amplitude. The numbers are those of families.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub(super) enum Term {
    /// The square of a family's sum.
    Square(usize),
    /// The interference of two families, the lower number first.
    Crossed(usize, usize),
    /// The whole squared amplitude, times this family's part in the sum of all [`Term::Square`]s.
    Share(usize),
}

impl Term {
    /// The families whose peaks it has.
    pub fn peaked(self) -> impl Iterator<Item = usize> + Clone {
        match self {
            Term::Square(own) | Term::Share(own) => [Some(own), None],
            Term::Crossed(own, other) => [Some(own), Some(other)],
        }
        .into_iter()
        .flatten()
    }

    /// The live diagrams that it needs, in ascending order.
    pub fn diagrams(self, families: &[Family]) -> Vec<usize> {
        let mut diagrams: Vec<usize> = match self {
            Term::Share(_) => families.iter().flat_map(|family| &family.members).copied().collect(),
            _ => self.peaked().flat_map(|own| &families[own].members).copied().collect(),
        };
        diagrams.sort_unstable();
        diagrams
    }

    /// The work at one set of momenta, counted in amplitudes.
    pub fn cost<E: Engine>(self, step: &Interference<'_, E>, families: &[Family]) -> usize {
        let cost = |diagram: usize| step.amplitudes(&step.live[diagram]).len() + DIAGRAM_COST;
        POINT_COST + self.diagrams(families).into_iter().map(cost).sum::<usize>()
    }

    /// What an exchange of identical daughters turns it into.
    pub fn image(self, exchange: &Exchange) -> Term {
        let image = &exchange.families;
        match self {
            Term::Square(own) => Term::Square(image[own]),
            Term::Share(own) => Term::Share(image[own]),
            Term::Crossed(own, other) => Term::Crossed(image[own].min(image[other]), image[own].max(image[other])),
        }
    }
}
