//! The spin sums of a vertex with a polarised daughter.
//!
//! The traces would give a helicity as half the sum plus or minus a square root, and lose the digits of a suppressed
//! one. So these are squares of its amplitudes.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use cascade_runtime::kernel::{column, fixed};

use super::off_shell;
use super::pair::{Multiplet, Pair, multiplets};
use crate::algebra::Kind;
use crate::expression::{Complex, Graph, Value};
use crate::parameters::Parameters;
use crate::traces::{self, Basis, Form, Leg, Rule, Stored, density};

/// The kinds of the three legs, in an amplitude and in its conjugate.
type Kinds = [[Kind; 2]; 3];

/// What [`Tracer::trace`](traces::Tracer::trace) gives without polarisations.
pub(crate) fn forms(
    rule: &Rule,
    legs: [&Leg; 3],
    parameters: &mut Parameters<'_>,
) -> Result<Vec<(Form, Value)>, String> {
    let all_forms = Form::all(legs[0].spin).into_iter().enumerate();
    let stored = all_forms.map(|(component, form)| Stored { form, component, sign: 1.0 }).collect();
    let parent = Leg { off_shell: legs[0].off_shell.as_ref().map(|_| (Basis::Full, stored)), ..legs[0].clone() };
    let legs = [&parent, legs[1], legs[2]];
    let (masses, gap) = traces::masses(legs, &mut parameters.graph);
    let gap = parameters.graph.positive(gap);
    let pair = Pair::new(rule, legs, (masses, gap), parameters)?;

    let graph = &mut parameters.graph;
    let mut sums = BTreeMap::<Form, Value>::new();
    for (kinds, product) in products(&pair, legs, graph) {
        let densities = [1, 2].map(|place| density_of(legs[place], place, kinds[place], graph));
        let term = densities.into_iter().fold(product, |term, density| term.mul(density, graph));
        let [kind, other] = kinds[0];
        let parts = match &parent.off_shell {
            None => vec![(Form::SINGLE, term.re)],
            Some(_) if kind == other => vec![(Form::Square(kind), term.re)],
            Some(_) => vec![(Form::Real(kind, other), term.re), (Form::Imaginary(kind, other), term.im)],
        };
        for (form, part) in parts {
            let sum = sums.entry(form).or_insert(Value::ZERO);
            *sum = graph.add(*sum, part.scaled(1.0 / kind.size() as f64));
        }
    }
    let factor = normalisation(&pair, legs, masses[0], graph).scaled(1.0 / rule.parent_colours());
    let nonzero = sums.into_iter().filter(|(_, sum)| !sum.is_zero());
    Ok(nonzero.map(|(form, sum)| (form, graph.mul(sum, factor))).collect())
}

/// Each amplitude times the conjugate of those that a density joins it to, summed over the states of the multiplets.
fn products(pair: &Pair, legs: [&Leg; 3], graph: &mut Graph) -> BTreeMap<Kinds, Complex> {
    let states_of = |own: Multiplet| (0..own.size).map(move |state| (own.kind, (own.size, state)));
    let states = legs.map(|leg| multiplets(leg).into_iter().flat_map(states_of).collect::<Vec<_>>());
    let mut groups = BTreeMap::<_, Vec<([Kind; 3], Complex)>>::new();
    for (number, amplitude) in &pair.amplitudes {
        let mut rest = *number;
        let [first, second, parent] = [1, 2, 0].map(|leg| {
            let own = states[leg][rest % states[leg].len()];
            rest /= states[leg].len();
            own
        });
        let kinds = [parent.0, first.0, second.0];
        groups.entry((rest, parent.1, first.1, second.1)).or_default().push((kinds, *amplitude));
    }
    let mut products = BTreeMap::new();
    for group in groups.values() {
        for ((left, a), (right, b)) in group.iter().flat_map(|a| group.iter().map(move |b| (a, b))) {
            if left[0] <= right[0] {
                let sum = products.entry([0, 1, 2].map(|leg| [left[leg], right[leg]])).or_insert(Complex::ZERO);
                let product = if left == right { a.norm(graph).into() } else { a.mul(b.conj(), graph) };
                *sum = sum.add(product, graph);
            }
        }
    }
    products
}

/// The entry between two `kinds` of the density of the daughter at `place`.
fn density_of(leg: &Leg, place: usize, kinds: [Kind; 2], graph: &mut Graph) -> Complex {
    let Some((_, stored)) = &leg.off_shell else { return Complex::ONE };
    let matrix = density::matrix(leg.spin, stored, |component| traces::component(place, component, graph));
    let [row, column] = kinds.map(|kind| leg.spin.kinds().iter().position(|own| *own == kind).unwrap_or(0));
    matrix[row][column]
}

/// The phase space p / 4πM, the flux 1 / 2M, the norm of an off-shell parent's states, and the kernel's weight.
fn normalisation(pair: &Pair, legs: [&Leg; 3], mass: Value, graph: &mut Graph) -> Value {
    let weight = if legs[2].off_shell.is_some() { graph.load(column::WEIGHT) } else { graph.fixed(fixed::FACTOR) };
    let norm = if legs[0].off_shell.is_some() { off_shell::parent_norm(legs[0].spin, mass, graph) } else { Value::ONE };
    let factors = [graph.powi(mass, -2), norm, pair.momentum, weight];
    factors.into_iter().fold(Value::number(1.0 / (8.0 * PI)), |product, factor| graph.mul(product, factor))
}
