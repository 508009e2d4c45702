//! Wave functions and the numerators of propagators.

use cascade_runtime::kernel::Function;

use crate::algebra::lorentz::{charge_conjugation, gamma, metric};
use crate::expression::{Complex, Graph, Value};
use crate::model::Spin;

/// Contravariant components.
pub(super) type Momentum = [Value; 4];
/// A scalar uses only the first component.
pub(super) type Wave = [Complex; 4];

/// A complete set of states. They need not have definite helicity, so a massive particle takes its rest frame's axes.
pub(super) fn external(spin: Spin, mass: Value, momentum: Momentum, incoming: bool, graph: &mut Graph) -> Vec<Wave> {
    match spin {
        Spin::Scalar => vec![[Complex::ONE; 4]],
        Spin::Vector => polarisations(mass, momentum, graph),
        Spin::Fermion => {
            // v = γ5 u, and a negative mass exchanges the two.
            let negative = graph.apply(Function::Negative, mass);
            let sign =
                Complex::from(graph.add(Value::ONE, negative.scaled(-2.0)).scaled(if incoming { 1.0 } else { -1.0 }));
            spinors(mass, momentum, graph).map(|[a, b, c, d]| [a.mul(sign, graph), b.mul(sign, graph), c, d]).to_vec()
        }
    }
}

/// E + p_z of a massless particle, without a cancellation.
fn light_cone([energy, x, y, z]: Momentum, graph: &mut Graph) -> Value {
    let (size, across) = (graph.abs(z), Complex { re: x, im: y }.norm(graph));
    let (sum, forward) = (graph.add(energy, size), graph.add(z, size));
    let backward = graph.div(across, sum);
    graph.add(backward, forward)
}

fn spinors(mass: Value, momentum: Momentum, graph: &mut Graph) -> [Wave; 2] {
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
        [0, 1, 2, 3].map(|mu| {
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
    };
    (1..if mass.is_zero() { 3 } else { 4 }).map(state).collect()
}

/// Takes a vertex's open index through the numerator of a line that carries `momentum` towards it.
pub(super) fn propagate(spin: Spin, mass: Value, momentum: Momentum, source: Wave, graph: &mut Graph) -> Wave {
    let wave = match spin {
        Spin::Scalar => source,
        Spin::Vector => {
            let along = (0..4).fold(Complex::ZERO, |sum, mu| source[mu].mul_add(momentum[mu].into(), sum, graph));
            let along = if mass.is_zero() { Complex::ZERO } else { along.mul(graph.powi(mass, -2).into(), graph) };
            [0, 1, 2, 3]
                .map(|mu| along.mul_add(momentum[mu].into(), source[mu].scaled(-metric(mu as u8) as f64), graph))
        }
        // (m − q̸) C⁻¹, with C⁻¹ = −C.
        Spin::Fermion => {
            let column = [0u8, 1, 2, 3].map(|row| source[usize::from(row ^ 1)].scaled(-charge_conjugation(row) as f64));
            [0u8, 1, 2, 3].map(|row| {
                let mut matrix = [Complex::ZERO; 4];
                matrix[usize::from(row)] = mass.into();
                for mu in 0..4 {
                    let (place, entry) = gamma(mu, row);
                    let term =
                        Complex::from(entry).mul(momentum[usize::from(mu)].scaled(-metric(mu) as f64).into(), graph);
                    matrix[usize::from(place)] = matrix[usize::from(place)].add(term, graph);
                }
                (0..4).fold(Complex::ZERO, |sum, place| matrix[place].mul_add(column[place], sum, graph))
            })
        }
    };
    wave.map(Complex::times_i)
}
