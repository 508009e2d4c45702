//! The wave functions of the legs of a step.

use cascade_runtime::kernel::Function;

use crate::algebra::{Bases, Kind, State};
use crate::expression::{Complex, Graph, Value};
use crate::model::Spin;
use crate::propagators::{Momentum, Wave};

/// A complete set of states. They need not have definite helicity, so a massive particle takes its rest frame's axes.
pub(super) fn on_shell(spin: Spin, mass: Value, momentum: Momentum, incoming: bool, graph: &mut Graph) -> Vec<Wave> {
    match spin {
        Spin::Scalar => vec![vec![Complex::ONE]],
        Spin::Vector => polarisations(mass, momentum, graph),
        Spin::Fermion => {
            // v = γ5 u, and a negative mass exchanges the two.
            let negative = graph.apply(Function::Negative, mass);
            let sign =
                Complex::from(graph.add(Value::ONE, negative.scaled(-2.0)).scaled(if incoming { 1.0 } else { -1.0 }));
            spinors(mass, momentum, graph).map(|[a, b, c, d]| vec![a.mul(sign, graph), b.mul(sign, graph), c, d]).into()
        }
        Spin::Rarita | Spin::Tensor => {
            let vectors = [Vec::new()].into_iter().chain(polarisations(mass, momentum, graph)).collect();
            let spinors = on_shell(Spin::Fermion, mass, momentum, incoming, graph);
            let bases = Bases { vectors, spinors, one: Complex::ONE, zero: Complex::ZERO };
            let states = spin.kinds()[0].states().into_iter().take(if mass.is_zero() { 2 } else { spin.states() });
            states.map(|state| normalised(spin, &state, &bases, graph)).collect()
        }
    }
}

/// The states of each kind of a line with this invariant mass, in the order of [`Spin::kinds`].
pub(super) fn multiplets(
    spin: Spin,
    mass: Value,
    momentum: Momentum,
    incoming: bool,
    graph: &mut Graph,
) -> Vec<Vec<Wave>> {
    let along = momentum.map(|component| graph.div(component, mass).into()).into();
    let vectors = [along].into_iter().chain(polarisations(mass, momentum, graph)).collect();
    // u and −γ5 u come in; v = γ5 u and γ5 v go out.
    let signs = if incoming { [[1.0, 1.0], [1.0, -1.0]] } else { [[-1.0, 1.0], [1.0, 1.0]] };
    let plain = spinors(mass, momentum, graph);
    let signed = |halves: [f64; 2]| plain.map(|own| (0..4).map(|place| own[place].scaled(halves[place / 2])).collect());
    let bases = Bases { vectors, spinors: signs.map(signed).concat(), one: Complex::ONE, zero: Complex::ZERO };
    let of_kind = |kind: &Kind| kind.states().iter().map(|state| normalised(spin, state, &bases, graph)).collect();
    spin.kinds().iter().map(of_kind).collect()
}

fn normalised(spin: Spin, state: &State, bases: &Bases<Complex>, graph: &mut Graph) -> Wave {
    let wave = bases.wave(spin, state, |sum, factor, [a, b]| {
        let product = a.mul(*b, graph).mul(factor.into(), graph);
        sum.add(product, graph)
    });
    wave.into_iter().map(|entry| entry.scaled((state.norm as f64).sqrt().recip())).collect()
}

/// E + p_z of a massless particle, without a cancellation.
fn light_cone([energy, x, y, z]: Momentum, graph: &mut Graph) -> Value {
    let (size, across) = (graph.abs(z), Complex { re: x, im: y }.norm(graph));
    let (sum, forward) = (graph.add(energy, size), graph.add(z, size));
    let backward = graph.div(across, sum);
    graph.add(backward, forward)
}

fn spinors(mass: Value, momentum: Momentum, graph: &mut Graph) -> [[Complex; 4]; 2] {
    let [energy, x, y, z] = momentum;
    if mass.is_zero() {
        let plus = light_cone(momentum, graph);
        let root = graph.sqrt(plus);
        let across = Complex { re: x, im: y }.mul(graph.recip(root).into(), graph);
        return [
            [Complex::ZERO, Complex::ZERO, root.into(), across],
            [across.conj().scaled(-1.0), root.into(), Complex::ZERO, Complex::ZERO],
        ];
    }
    // ((E + m ∓ p·σ) ξ) / √(2 (E + m)).
    let size = graph.abs(mass);
    let sum = graph.add(energy, size);
    let root = graph.sqrt(sum).scaled(std::f64::consts::SQRT_2);
    let (along, across) = (graph.div(z, root), Complex { re: x, im: y }.mul(graph.recip(root).into(), graph));
    let (less, more) = (graph.sub(root.scaled(0.5), along).into(), graph.add(root.scaled(0.5), along).into());
    [[less, across.scaled(-1.0), more, across], [across.conj().scaled(-1.0), more, across.conj(), less]]
}

fn polarisations(mass: Value, momentum: Momentum, graph: &mut Graph) -> Vec<Wave> {
    let (energy, size) = (momentum[0], graph.abs(mass));
    let (first, second) = if mass.is_zero() {
        (energy.scaled(-1.0), light_cone(momentum, graph))
    } else {
        (size, graph.add(energy, size))
    };
    let state = |axis: usize| {
        let lead = graph.div(momentum[axis], first);
        let slope = graph.div(lead, second);
        [0, 1, 2, 3]
            .map(|mu| {
                Complex::from(match mu {
                    0 if mass.is_zero() => Value::ZERO,
                    3 if mass.is_zero() => lead,
                    0 => lead,
                    _ => {
                        let boost = graph.mul(slope, momentum[mu]);
                        graph.add(boost, if mu == axis { Value::ONE } else { Value::ZERO })
                    }
                })
            })
            .into()
    };
    (1..if mass.is_zero() { 3 } else { 4 }).map(state).collect()
}
