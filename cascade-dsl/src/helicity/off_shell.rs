//! The wave functions of off-shell legs. Their plain sum of squares gives what the densities of chains would.

use cascade_runtime::kernel::leg;

use super::waves::multiplets;
use crate::algebra::Spin;
use crate::expression::{Complex, Graph, Value};
use crate::propagators::{Momentum, Propagator, Wave};
use crate::traces::{Stored, density};

/// The share that is added to the diagonal of a density, so that rounding leaves it positive.
const ROUNDING: f64 = 1e-14;
/// Keeps a density that vanishes from dividing.
const TINY: f64 = 1e-290;

/// The sum of some waves with these coefficients.
fn combination<'w>(spin: Spin, terms: impl Iterator<Item = (Complex, &'w Wave)>, graph: &mut Graph) -> Wave {
    terms.fold(vec![Complex::ZERO; spin.components()], |sum, (coefficient, wave)| {
        sum.into_iter().zip(wave).map(|(sum, entry)| entry.mul_add(coefficient, sum, graph)).collect()
    })
}

/// The states of a parent at rest, in the mixture of kinds that the runtime chooses. They undo the flux of a width, and
/// have the average and the norm of a density.
pub(super) fn parent(spin: Spin, momentum: Momentum, graph: &mut Graph) -> Vec<Wave> {
    let mass = momentum[0];
    let flux = graph.sqrt(mass.scaled(2.0));
    let of_vectors = graph.powi(mass, -(spin.rank() as i32));
    let of_spinor = if spin.is_fermionic() { graph.recip(mass.scaled(2.0)) } else { Value::ONE };
    let norm = [of_vectors, of_spinor].into_iter().fold(flux, |product, factor| graph.mul(product, factor));
    let mut shares = Vec::new();
    for (place, kind) in spin.kinds().iter().enumerate() {
        let share = Complex { re: graph.fixed(leg::share(place)), im: graph.fixed(leg::share(place) + 1) };
        // Only an interference needs a phase, and it is put on the later kind.
        let is_later = spin.kinds()[..place].iter().any(|earlier| earlier.size() == kind.size());
        let share = if is_later { share } else { share.re.into() };
        shares.push(share.mul(norm.scaled((kind.size() as f64).sqrt().recip()).into(), graph));
    }
    let multiplets = multiplets(spin, mass, momentum, true, graph);
    let state = |place: usize| {
        let terms = shares.iter().zip(&multiplets).filter_map(|(share, waves)| Some((*share, waves.get(place)?)));
        combination(spin, terms, graph)
    };
    (0..spin.states()).map(state).collect()
}

/// The states of the daughter at `place`: its multiplets, mixed by its propagator times a root of its density.
pub(super) fn daughter(
    spin: Spin,
    (place, stored): (usize, &[Stored]),
    propagator: &Propagator,
    momentum: Momentum,
    graph: &mut Graph,
) -> Vec<Wave> {
    let mass = graph.fixed(leg::mass(place));
    let density = density::matrix(spin, stored, |component| graph.fixed(leg::form(place, component)));
    let mut root =
        cholesky(&density, if spin == Spin::Rarita { graph.fixed(leg::doubt(place)) } else { Value::ZERO }, graph);
    // One number that stands for several entries makes a matrix of rank one.
    if stored.len() > 1 && stored.iter().all(|own| own.component == 0) {
        root.iter_mut().for_each(|row| row.truncate(1));
    }
    let mixing = propagator.at_rest(mass, graph).times(&root, graph);

    // The runtime's weight lacks the 1/π of dm² / 2π.
    let norm = graph.powi(mass, spin.rank() as i32).scaled(std::f64::consts::PI.sqrt().recip());
    let multiplets = multiplets(spin, mass, momentum, false, graph);
    let mut waves = Vec::new();
    for (column, kind) in spin.kinds().iter().enumerate().take(root[0].len()) {
        let shares: Vec<Complex> = mixing.iter().map(|row| row[column].mul(norm.into(), graph)).collect();
        for state in (0..kind.size()).filter(|_| shares.iter().any(|share| !share.is_zero())) {
            let terms = shares.iter().zip(&multiplets).filter_map(|(share, waves)| Some((*share, waves.get(state)?)));
            waves.push(combination(spin, terms, graph));
        }
    }
    waves
}

/// The triangular L with L L† = `density`. A matrix beyond 2 × 2 that its errors have left indefinite would have no
/// stable root, so the diagonal grows by the relative error `doubt`.
fn cholesky(density: &[Vec<Complex>], doubt: Value, graph: &mut Graph) -> Vec<Vec<Complex>> {
    let count = density.len();
    let growth = graph.add(doubt, Value::number(1.0 + ROUNDING));
    let mut root = vec![vec![Complex::ZERO; count]; count];
    for column in (0..count).filter(|own| !density[*own][*own].is_zero()) {
        let rest = |start: Complex, row: usize, root: &[Vec<Complex>], graph: &mut Graph| {
            (0..column).fold(start, |rest, k| root[row][k].scaled(-1.0).mul_add(root[column][k].conj(), rest, graph))
        };
        let diagonal = graph.mul(density[column][column].re, growth);
        let square = rest(diagonal.into(), column, &root, graph).re;
        let positive = graph.positive(square);
        let floored = graph.add(positive, Value::number(TINY));
        let pivot = graph.sqrt(floored);
        root[column][column] = pivot.into();
        for row in column + 1..count {
            root[row][column] = rest(density[row][column], row, &root, graph).mul(graph.recip(pivot).into(), graph);
        }
    }
    root
}
