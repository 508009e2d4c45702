//! The wave functions of off-shell legs. Their plain sum of squares gives what the densities of chains would.

use cascade_runtime::kernel::leg;

use super::waves::{Motion, combination, multiplets, polarised};
use crate::algebra::Spin;
use crate::expression::{Complex, Graph, Value};
use crate::propagators::{Propagator, Wave};
use crate::traces::{Leg, Stored, density};

/// The share that is added to the diagonal of a density, so that rounding leaves it positive.
const ROUNDING: f64 = 1e-14;
/// Keeps a density that vanishes from dividing.
const TINY: f64 = 1e-290;

/// What the square of a parent's amplitude needs to undo the flux of a width, and to have the norm of a density.
pub(super) fn parent_norm(spin: Spin, mass: Value, graph: &mut Graph) -> Value {
    let of_vectors = -2 * spin.rank() as i32;
    match spin.is_fermionic() {
        true => graph.powi(mass, of_vectors - 1).scaled(0.5),
        false => graph.powi(mass, of_vectors + 1).scaled(2.0),
    }
}

/// The states of a parent at rest, in the mixture of kinds that the runtime chooses. They have their norm and their average.
pub(super) fn parent(spin: Spin, mass: Value, graph: &mut Graph) -> Vec<Wave> {
    let squared_norm = parent_norm(spin, mass, graph);
    let norm = graph.sqrt(squared_norm);
    let mut shares = Vec::new();
    for (place, kind) in spin.kinds().iter().enumerate() {
        let share = Complex { re: graph.fixed(leg::share(place)), im: graph.fixed(leg::share(place) + 1) };
        // Only an interference needs a phase, and it is put on the later kind.
        let is_later = spin.kinds()[..place].iter().any(|earlier| earlier.size() == kind.size());
        let share = if is_later { share } else { share.re.into() };
        shares.push(share.mul(norm.scaled((kind.size() as f64).sqrt().recip()).into(), graph));
    }
    let multiplets = multiplets(spin, mass, Motion::at_rest(mass), true, graph);
    let state = |place: usize| {
        let terms = shares.iter().zip(&multiplets).filter_map(|(share, waves)| Some((*share, waves.get(place)?)));
        combination(spin, terms, graph)
    };
    (0..spin.states()).map(state).collect()
}

/// A root of the density whose numbers `component` gives, and whose relative error is `doubt`.
pub(super) fn root(
    spin: Spin,
    stored: &[Stored],
    component: impl FnMut(usize) -> Value,
    doubt: Value,
    graph: &mut Graph,
) -> Vec<Vec<Complex>> {
    let mut root = cholesky(&density::matrix(spin, stored, component), doubt, graph);
    if Stored::are_shared(stored) {
        root.iter_mut().for_each(|row| row.truncate(1));
    }
    root
}

/// The same for the daughter at `place` of a step.
pub(super) fn root_in_step(spin: Spin, stored: &[Stored], place: usize, graph: &mut Graph) -> Vec<Vec<Complex>> {
    let count = stored.iter().map(|own| own.component + 1).max().unwrap_or(0);
    let components: Vec<Value> = (0..count).map(|component| graph.fixed(leg::form(place, component))).collect();
    let doubt = if spin == Spin::Rarita { graph.fixed(leg::doubt(place)) } else { Value::ZERO };
    root(spin, stored, |component| components[component], doubt, graph)
}

/// The states of a daughter of this invariant `mass`: its multiplets, mixed by its propagator times a root of its density.
pub(super) fn daughter(
    leg: &Leg,
    mass: Value,
    root: &[Vec<Complex>],
    propagator: &Propagator,
    motion: Motion,
    graph: &mut Graph,
) -> Vec<Wave> {
    let spin = leg.spin;
    let mixing = propagator.at_rest(mass, graph).times(root, graph);

    // The runtime's weight lacks the 1/π of dm² / 2π.
    let norm = graph.powi(mass, spin.rank() as i32).scaled(std::f64::consts::PI.sqrt().recip());
    let all = multiplets(spin, mass, motion, false, graph).into_iter();
    let multiplets: Vec<_> = all.map(|waves| polarised(leg, waves.len(), waves, motion, graph)).collect();
    let mut waves = Vec::new();
    for (column, kind) in spin.kinds().iter().enumerate().take(root[0].len()) {
        let shares: Vec<Complex> = mixing.iter().map(|row| row[column].mul(norm.into(), graph)).collect();
        for state in (0..kind.size()).filter(|_| !root[column][column].is_zero()) {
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
