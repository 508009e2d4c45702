//! A propagator in its line's rest frame. There it only joins multiplets of one size, so a small matrix holds it.

use super::{Propagator, Wave};
use crate::algebra::{Bases, Exact, Kind, Spin};
use crate::expression::{Complex, Graph, Value};

/// For each kind of a spin at the vertex that makes the line, how much it gets of each kind at the one that ends it.
pub(crate) struct Numerator(pub Vec<Vec<Complex>>);

/// The factors on the left half of a spinor, for the even ones and the odd ones: v and γ5 v where a line is made.
const LEFT_OF_DAUGHTER: [i64; 2] = [-1, 1];
/// The same on the right half: u and −γ5 u where it ends.
const RIGHT_OF_PARENT: [i64; 2] = [1, -1];
/// The spinors of those two vertices are together this many times the ones here.
const SPINOR_NORM: f64 = 0.5;

/// The state with this place in its multiplet, for spinors with these factors on their halves.
fn wave(spin: Spin, kind: Kind, place: usize, [left, right]: [[i64; 2]; 2]) -> Vec<Exact> {
    let unit = |place: usize| (0..4).map(|own| Exact::integer((own == place).into())).collect();
    let spinor = |place: usize| {
        let entry = |own: usize| if own % 2 == place % 2 { [left, right][own / 2][place / 2] } else { 0 };
        (0..4).map(|own| Exact::integer(entry(own))).collect()
    };
    let (vectors, spinors) = ((0..4).map(unit).collect(), (0..4).map(spinor).collect());
    let bases = Bases { vectors, spinors, one: Exact::ONE, zero: Exact::ZERO };
    bases.wave(spin, &kind.states()[place], |sum, coefficient, [a, b]| *sum + coefficient * *a * *b)
}

/// The vector whose product with a wave function gives the share of `wave` in it.
fn dual(wave: Vec<Exact>) -> Wave {
    let square = wave.iter().fold(Exact::ZERO, |sum, entry| sum + *entry * entry.conjugate());
    wave.into_iter().map(|entry| (entry.conjugate() * square.inverse()).into()).collect()
}

impl Propagator {
    /// For a line of this invariant mass.
    pub fn at_rest(&self, mass: Value, graph: &mut Graph) -> Numerator {
        let kinds = self.spin.kinds();
        let momentum = [mass, Value::ZERO, Value::ZERO, Value::ZERO];
        let mut matrix = vec![vec![Complex::ZERO; kinds.len()]; kinds.len()];
        for (column, ending) in kinds.iter().enumerate() {
            let source = dual(wave(self.spin, *ending, ending.partner_of_first(), [[1; 2], RIGHT_OF_PARENT]));
            let propagated = self.apply(momentum, &source, graph);
            let norm = ending.states()[0].norm as f64 / if self.spin.is_fermionic() { SPINOR_NORM } else { 1.0 };
            for (row, made) in kinds.iter().enumerate().filter(|(_, made)| made.size() == ending.size()) {
                let terms = dual(wave(self.spin, *made, 0, [LEFT_OF_DAUGHTER, [1; 2]])).into_iter().zip(&propagated);
                matrix[row][column] =
                    terms.fold(Complex::ZERO, |sum, (a, b)| sum.add(a.mul(*b, graph), graph)).scaled(norm);
            }
        }
        Numerator(matrix)
    }
}

impl Numerator {
    /// Its product with a matrix that has a row for each kind.
    pub fn times(&self, matrix: &[Vec<Complex>], graph: &mut Graph) -> Vec<Vec<Complex>> {
        let mut entry = |row: &[Complex], column: usize| {
            row.iter().zip(matrix).fold(Complex::ZERO, |sum, (own, other)| own.mul_add(other[column], sum, graph))
        };
        self.0.iter().map(|row| (0..matrix[0].len()).map(|column| entry(row, column)).collect()).collect()
    }
}
