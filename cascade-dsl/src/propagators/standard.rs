//! The standard numerators, without their factor i. With B = g − q q / m², they are those of ALOHA:
//!
//! | spin | numerator |
//! |---|---|
//! | 1/2 | q̸ + m |
//! | 1 | −B |
//! | 3/2 | −(q̸ + m) B_μν − (γ_μ + q_μ / m) (q̸ − m) (γ_ν + q_ν / m) / 3 |
//! | 2 | (B_μρ B_νσ + B_μσ B_νρ) / 2 − B_μν B_ρσ / 3 |
//!
//! A massless boson has B = g, and for spin 2 a half in the place of the third.

use super::{Momentum, Wave};
use crate::algebra::Spin;
use crate::algebra::lorentz::{charge_conjugation, gamma, metric};
use crate::expression::{Complex, Graph, Value};

type Four = [Complex; 4];

struct Line<'g> {
    mass: Value,
    /// It flows away from the vertex that gets the wave, so in the formulas of fermions it is −q.
    momentum: Momentum,
    graph: &'g mut Graph,
}

pub(super) fn numerator(spin: Spin, mass: Value, momentum: Momentum, source: &[Complex], graph: &mut Graph) -> Wave {
    let mut line = Line { mass, momentum, graph };
    let rows = source.as_chunks::<4>().0;
    match spin {
        Spin::Scalar => source.into(),
        Spin::Fermion => line.slash_plus(mass, column(rows[0])).into(),
        Spin::Vector => line.minus_b(rows[0]).into(),
        Spin::Rarita => line.rarita([0, 1, 2, 3].map(|mu| column(rows[mu]))).concat(),
        Spin::Tensor => line.tensor([0, 1, 2, 3].map(|mu| rows[mu])).concat(),
    }
}

/// A vertex's open Dirac index as that of a column: times C⁻¹ = −C.
pub(super) fn column(source: Four) -> Four {
    [0u8, 1, 2, 3].map(|row| source[usize::from(row ^ 1)].scaled(-charge_conjugation(row) as f64))
}

fn transposed(matrix: [Four; 4]) -> [Four; 4] {
    [0, 1, 2, 3].map(|place| matrix.map(|row| row[place]))
}

impl Line<'_> {
    /// −B^μν times a vector with a lower index.
    fn minus_b(&mut self, source: Four) -> Four {
        let Line { mass, momentum, ref mut graph } = *self;
        let along = (0..4).fold(Complex::ZERO, |sum, mu| source[mu].mul_add(momentum[mu].into(), sum, graph));
        let along = if mass.is_zero() { Complex::ZERO } else { along.mul(graph.powi(mass, -2).into(), graph) };
        [0, 1, 2, 3].map(|mu| along.mul_add(momentum[mu].into(), source[mu].scaled(-metric(mu as u8) as f64), graph))
    }

    /// q̸ + `mass`, times a column.
    fn slash_plus(&mut self, mass: Value, column: Four) -> Four {
        let Line { momentum, ref mut graph, .. } = *self;
        [0u8, 1, 2, 3].map(|row| {
            let mut matrix = [Complex::ZERO; 4];
            matrix[usize::from(row)] = mass.into();
            for mu in 0..4 {
                let (place, entry) = gamma(mu, row);
                let term = Complex::from(entry).mul(momentum[usize::from(mu)].scaled(-metric(mu) as f64).into(), graph);
                matrix[usize::from(place)] = matrix[usize::from(place)].add(term, graph);
            }
            (0..4).fold(Complex::ZERO, |sum, place| matrix[place].mul_add(column[place], sum, graph))
        })
    }

    /// `sum` plus γ^μ + q^μ / m times a column.
    fn add_gamma_plus(&mut self, sum: Four, mu: u8, column: Four) -> Four {
        let graph = &mut *self.graph;
        let ratio = graph.div(self.momentum[usize::from(mu)], self.mass).scaled(-1.0);
        [0u8, 1, 2, 3].map(|row| {
            let (place, entry) = gamma(mu, row);
            let turned = Complex::from(entry).mul_add(column[usize::from(place)], sum[usize::from(row)], graph);
            column[usize::from(row)].mul_add(ratio.into(), turned, graph)
        })
    }

    /// It takes a column for each lower index.
    fn rarita(&mut self, source: [Four; 4]) -> [Four; 4] {
        let projected = transposed(transposed(source).map(|vector| self.minus_b(vector)));
        let trace = (0..4).fold([Complex::ZERO; 4], |sum, nu| self.add_gamma_plus(sum, nu, source[usize::from(nu)]));
        let middle = self.slash_plus(self.mass.scaled(-1.0), trace).map(|entry| entry.scaled(-1.0 / 3.0));
        [0u8, 1, 2, 3].map(|mu| {
            let first = self.slash_plus(self.mass, projected[usize::from(mu)]);
            self.add_gamma_plus(first, mu, middle)
        })
    }

    fn tensor(&mut self, source: [Four; 4]) -> [Four; 4] {
        let half = source.map(|row| self.minus_b(row));
        let both = transposed(half).map(|row| self.minus_b(row));
        let share = if self.mass.is_zero() { 1.0 / 2.0 } else { 1.0 / 3.0 };
        let trace = (0..4).fold(Complex::ZERO, |sum, mu| sum.add(half[mu][mu], self.graph)).scaled(-share);
        let unit = |mu: usize| [0, 1, 2, 3].map(|nu| if mu == nu { Complex::ONE } else { Complex::ZERO });
        let minus_b = [0, 1, 2, 3].map(|mu| self.minus_b(unit(mu)));
        let mut entry = |mu: usize, nu: usize| {
            let symmetric = both[mu][nu].add(both[nu][mu], self.graph).scaled(0.5);
            trace.mul_add(minus_b[mu][nu], symmetric, self.graph)
        };
        [0, 1, 2, 3].map(|mu| [0, 1, 2, 3].map(|nu| entry(mu.min(nu), mu.max(nu))))
    }
}
